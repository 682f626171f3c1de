"""Local processes, and a real Dask scheduler with two worker processes on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import dagprobit
from dagprobit import InputError, executors
from dagprobit.analysis import sensitivity
from dagprobit.executors import open_executor
from dagprobit.model.simulation import random_truth, simulate
from dagprobit.study import Design, Scenario, run_study
from dagprobit.study.design import Budget

PATIENCE = 120  # only a hang takes this long
ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(dagprobit.__file__).parent.parent), "OMP_NUM_THREADS": "1"}
BUSY_PARENT = """
import os, time
from dagprobit.executors import open_executor
try:
    with open_executor(workers=1) as executor:
        worker = executor.submit(os.getpid).result()
        naps = [executor.submit(time.sleep, 3600) for _ in range(9)]
        print(worker, flush=True)
        naps[0].result()
except KeyboardInterrupt:
    print("stopped")
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def python(*arguments, **options):
    with subprocess.Popen([sys.executable, *map(str, arguments)], env=ENVIRONMENT, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.slow
def test_workers_have_one_blas_thread_and_the_caller_keeps_its_own(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "7")
    with open_executor(workers=1) as executor:
        assert executor.submit(os.getenv, "OPENBLAS_NUM_THREADS").result() == "1"
        assert os.environ["OPENBLAS_NUM_THREADS"] == "7"
        worker = executor.submit(os.getpid).result()
    assert has_ended(worker)


@pytest.mark.skipif(os.name == "nt", reason="needs process groups")
@pytest.mark.parametrize("ending", ["ctrl-c", "kill"])
def test_busy_workers_end_with_their_parent(ending):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A test run in the background inherits deafness to Ctrl-C.
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + BUSY_PARENT
    with python("-c", script, start_new_session=True, **pipes) as parent:
        worker = int(parent.stdout.readline())
        if ending == "ctrl-c":
            os.killpg(parent.pid, signal.SIGINT)  # as a terminal does, to the workers too
            assert parent.communicate(timeout=PATIENCE) == ("stopped\n", "")
        else:
            parent.kill()
        assert until(lambda: has_ended(worker))


@pytest.mark.slow
def test_a_dead_local_worker_is_explained():
    with pytest.raises(InputError, match="ended abruptly"), open_executor(workers=1) as executor:
        executor.submit(os._exit, 1).result()


@pytest.mark.parametrize("given", [{"workers": 0}, {"workers": 1.5}, {"workers": 2, "scheduler": "127.0.0.1:1"}])
def test_unusable_worker_counts_are_refused(given):
    with pytest.raises(InputError, match="workers"), open_executor(**given):
        pass


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dagprobit\[cluster\]"), open_executor("127.0.0.1:1"):
        pass


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"No Dask scheduler answers at {address}"), open_executor(address):
            pass


class Cluster:
    def __init__(self, stack, folder):
        self.stack, self.folder, self.workers = stack, folder, {}
        self.scheduler = self._start("scheduler", "--port=0", "--dashboard-address=127.0.0.1:0", "--no-dashboard")
        self.address = until(self._announced)
        distributed = pytest.importorskip("distributed")
        self.client = stack.enter_context(distributed.Client(self.address, set_as_default=False))

    def _start(self, *arguments):
        common = ("--host=127.0.0.1", "--scheduler-file", self.folder / "scheduler.json")
        return self.stack.enter_context(python("-m", "dask", *arguments, *common, cwd=self.folder))

    def _announced(self):
        with suppress(OSError, ValueError):
            return json.loads((self.folder / "scheduler.json").read_text())["address"]

    def have_two_workers(self):
        options = ("--nthreads=1", "--no-nanny", "--no-dashboard", "--local-directory", self.folder)
        while len(self.workers) < 2:
            process = self._start("worker", *options, "--death-timeout=60", "--dashboard-address=127.0.0.1:0")
            self.workers[process.pid] = process
        until(lambda: set(self.client.run(os.getpid).values()) == set(self.workers))

    def lose_a_busy_worker(self):
        address = until(lambda: next((name for name, tasks in self.client.processing().items() if tasks), None))
        self.workers.pop(self.client.run(os.getpid, workers=[address])[address]).kill()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    pytest.importorskip("distributed")
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path_factory.mktemp("cluster"))


def losing_a_worker(cluster):
    """A progress callback that kills one of two workers after the first result."""
    cluster.have_two_workers()

    def progress(done, total):
        if done and len(cluster.workers) == 2:
            assert done < total
            cluster.lose_a_busy_worker()

    return progress


@pytest.mark.slow
def test_the_study_survives_a_lost_worker_with_the_same_numbers(cluster, tmp_path):
    budget = Budget(64, 128, 4, 2, paper_iterations=2_000, fixed_sweeps=32, prior_sets=1, short_sweeps=32)
    design = Design((Scenario("main", 6, 60), Scenario("prior", 3, 20, "prior")), budget)
    local = run_study(tmp_path / "local", 5, design=design, workers=1)
    spread = run_study(tmp_path / "far", 5, design=design, scheduler=cluster.address, progress=losing_a_worker(cluster))
    assert len(cluster.workers) == 1
    assert list(spread) == list(local)
    for name in local:
        tables = (found[name].filter(regex="^(?!cpu_)") for found in (local, spread))
        pd.testing.assert_frame_equal(*tables, check_exact=True)


@pytest.mark.slow
def test_sensitivity_survives_a_lost_worker_with_the_same_numbers(cluster):
    rng = np.random.default_rng(3)
    posterior = dagprobit.fit(*simulate(random_truth(4, rng, sizes=(0.5, 1)), 60, rng), chains=4, iterations=512)
    with open_executor(cluster.address) as executor:
        spread = sensitivity(posterior, resamples=6, executor=executor, progress=losing_a_worker(cluster))
    assert len(cluster.workers) == 1
    assert len(spread.refits) == 10 and not spread.refits["failed"].any()
    assert spread.to_json() == sensitivity(posterior, resamples=6).to_json()


def test_workers_of_another_version_are_refused(cluster, monkeypatch):
    if not cluster.workers:
        cluster.have_two_workers()
    monkeypatch.setattr(executors, "__version__", "0.0.0")
    with pytest.raises(InputError, match=r"lack dagprobit 0\.0\.0"), open_executor(cluster.address):
        pass


def test_a_lost_scheduler_is_explained(tmp_path, monkeypatch, caplog):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 2)
    with ExitStack() as stack:
        doomed = Cluster(stack, tmp_path)
        doomed.client.close()
        with pytest.raises(InputError, match="was lost"), open_executor(doomed.address) as executor:
            waiting = executor.submit(os.getpid)
            doomed.scheduler.kill()
            waiting.result(PATIENCE)
    assert "no workers yet" in caplog.text
