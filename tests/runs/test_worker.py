import errno
import io
import json
import os

import pandas as pd
import psutil
import pytest

import dagprobit
from dagprobit import InputError, runs
from dagprobit.analysis import Sensitivity
from dagprobit.analysis.sensitivity import compute
from dagprobit.runs import queue, worker
from dagprobit.runs.folders import write_json
from tests.small_runs import wide_table

ENDLESS = {"precision": 1e-9, "max_seconds": 600}


def process_of(job):
    (found,) = (
        child
        for child in psutil.Process().children()
        if child.status() != psutil.STATUS_ZOMBIE and str(job.folder) in child.cmdline()
    )
    return found


def work_here(job, home, **options):
    """Do the job in this process, where the test can meddle."""
    job.folder.mkdir(exist_ok=True)
    write_json(job.request_file, {"options": options})
    worker.Worker(job).work(queue.take_ticket(home / "queue"))
    return job.status()


@pytest.mark.slow
def test_the_worker_gives_the_same_numbers_as_fit_and_an_analysis_is_kept_with_the_run(data, ended):
    options = {"seed": 5, "required": [("C", "A")], "tiers": [["C"], ["A"]]}
    expected = dagprobit.fit(*data, **options)
    run = runs.create(*data, "run", options)
    run.start()
    assert (ended(run.fit).state, run.fit.status().converged) == ("finished", True)
    pd.testing.assert_frame_equal(run.posterior().edge_probabilities(), expected.edge_probabilities())

    run.job("model_fit").start()
    assert ended(run.job("model_fit")).state == "finished"
    assert list(run.analyses()) == ["model_fit"]
    assert json.loads(run.analyses()["model_fit"])


def test_a_search_is_stored_continued_and_adopted_as_a_search(home):
    data = dagprobit.read(io.BytesIO(wide_table().to_csv().encode()))
    study = data.prepare_study("relapse", top="all", covariates="batch")
    options = {"include": ["G100"], "network_size": 4, "chains": 4}
    expected = dagprobit.discover(**study, **options, iterations=32)
    run = runs.create(study.pop("genes"), study.pop("outcome"), "run", study | options, is_search=True)
    assert work_here(run.fit, home, iterations=16).state == work_here(run.fit, home, iterations=32).state == "finished"
    pd.testing.assert_frame_equal(run.posterior().drivers(), expected.drivers())

    with run.posterior_file.open("rb") as file:
        adopted = runs.adopt(file, "again")
    assert (adopted.is_search, adopted.record().genes, adopted.options()["include"]) == (True, 250, ["G100"])
    assert list(adopted.study().covariates) == ["batch"]


@pytest.mark.slow
def test_a_killed_worker_shows_as_interrupted_and_goes_on_from_its_checkpoint(data, wait_until, ended):
    run = runs.create(*data, "run", ENDLESS)
    run.start()
    run.start()  # a double click, after which there must still be one process
    wait_until(lambda: run.revision)
    process_of(run.fit).kill()
    assert ended(run.fit).state == "interrupted"
    checkpoint = run.posterior()

    run.start()
    wait_until(lambda: run.fit.status().trace)
    run.fit.stop()
    assert ended(run.fit).state == "stopped"
    assert run.posterior().iterations > checkpoint.iterations
    assert run.posterior().seconds > checkpoint.seconds


def test_runs_beyond_the_limit_wait_their_turn(data, monkeypatch, wait_until, ended):
    monkeypatch.setenv("DAGPROBIT_MAX_RUNS", "1")
    first, second, third, fourth = started = [runs.create(*data, "run", ENDLESS) for _ in range(4)]
    for run in started:
        run.start()
    wait_until(lambda: fourth.fit.status().ahead == 2)
    assert [run.fit.status().state == "queued" for run in started] == [False, True, True, True]

    process_of(second.fit).kill()
    wait_until(lambda: fourth.fit.status().ahead == 1)
    first.delete()
    wait_until(lambda: third.fit.status().state != "queued")
    assert fourth.fit.status().state == "queued"
    fourth.fit.stop()
    assert (ended(fourth.fit).state, fourth.revision) == ("stopped", None)
    assert not first.folder.exists()


def test_a_wrong_limit_is_refused_by_name(data, monkeypatch):
    monkeypatch.setenv("DAGPROBIT_MAX_RUNS", "many")
    with pytest.raises(InputError, match="DAGPROBIT_MAX_RUNS"):
        runs.create(*data, "run").start()


def test_a_disk_that_fills_up_fails_the_run_and_leaves_its_earlier_result(data, home, monkeypatch):
    run = runs.create(*data, "run", {"iterations": 64})
    assert work_here(run.fit, home).state == "finished"
    sync = os.fsync

    def room_for_small_files(descriptor):
        if os.fstat(descriptor).st_size > 20_000:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", room_for_small_files)
    status = work_here(run.fit, home, iterations=512)
    assert (status.state, "No space left" in status.message) == ("failed", True)
    assert run.posterior().iterations == 64


def test_a_damaged_status_counts_as_interrupted(data):
    run = runs.create(*data, "run")
    run.fit.folder.mkdir()
    run.fit.status_file.write_bytes(b"\0\0")
    assert run.fit.status().state == "interrupted"


def test_an_analysis_gets_its_options_reports_progress_and_can_be_stopped(data, home, monkeypatch):
    run = runs.create(*data, "run", {"iterations": 64})
    work_here(run.fit, home)
    job = run.job("sensitivity")

    def counting(posterior, resamples, progress, **others):
        for done in range(resamples + 1):
            if done == 2 < resamples:
                job.stop_file.touch()
            if progress(done, resamples):
                break
        return Sensitivity("", "relapse", pd.DataFrame(), pd.DataFrame(), pd.DataFrame({"n": range(done)}), resamples)

    def kept():
        result = Sensitivity.from_json(job.result())
        return len(result.refits), result.planned

    counting.__annotations__["return"] = Sensitivity
    monkeypatch.setattr(compute, "compute", counting)
    status = work_here(job, home, resamples=10)
    assert (status.state, status.done, status.total, kept()) == ("stopped", 2, 10, (2, 10))

    job.stop_file.unlink()
    status = work_here(job, home, resample=1)
    assert (status.state, "did you mean 'resamples'" in status.message, kept()) == ("failed", True, (2, 10))

    assert (work_here(job, home, resamples=2).state, kept()) == ("finished", (2, 2))
    assert (work_here(job, home, resamples=10).state, kept()) == ("stopped", (2, 2))
