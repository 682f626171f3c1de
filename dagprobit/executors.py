"""Where independent fits run: on processes of this machine, or on a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from numbers import Integral
from typing import Any

from dagprobit import __version__
from dagprobit.cores import available_cores
from dagprobit.errors import InputError, listing

CONNECT_SECONDS = 5
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@contextmanager
def open_executor(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor]:
    """An executor on `workers` local processes (by default one per core), or on the Dask scheduler at that address.

    Leaving the block abandons unfinished work, so collect the results inside it. Local processes import the main
    script again: a script must call this under `if __name__ == "__main__":`.
    """
    if workers is not None and (isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1):
        raise InputError(f"workers must be a whole number of 1 or more, not {workers!r}.")
    if scheduler is not None and workers is not None:
        raise InputError("workers counts local processes, and a cluster has its own. Give a scheduler or workers.")
    with _local_processes(workers) if scheduler is None else _cluster(scheduler) as executor:
        yield executor


@contextmanager
def _local_processes(workers: int | None) -> Iterator[Executor]:
    context = multiprocessing.get_context("spawn")  # a fork would copy locks that other threads hold
    lifeline, our_end = context.Pipe(duplex=False)
    pool = _Pool(int(workers or available_cores()), context, _serve_while_open, (lifeline,))
    try:
        yield pool
    except BrokenProcessPool as error:
        raise InputError(
            "A worker process ended abruptly. If memory ran out, use fewer workers. "
            "In a script, start the work under `if __name__ == '__main__':`."
        ) from error
    finally:
        our_end.close()
        pool.shutdown(cancel_futures=True)
        lifeline.close()


class _Pool(ProcessPoolExecutor):
    def submit(self, work: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        with _worker_inheritance():  # this is where the pool starts its processes
            return super().submit(work, *arguments, **keywords)


@contextmanager
def _worker_inheritance() -> Iterator[None]:
    """One BLAS thread and deafness to Ctrl-C. A worker imports numpy before its initializer could see to either."""
    before = {name: os.environ.get(name) for name in THREAD_LIMITS}
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}) if hasattr(signal, "pthread_sigmask") else None
    os.environ.update(dict.fromkeys(THREAD_LIMITS, "1"))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
        if mask is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve_while_open(lifeline: Connection) -> None:
    """End this worker when the pipe's other end closes, which it does even if the parent is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _cluster(scheduler: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask, from the extra 'cluster': pip install 'dagprobit[cluster]'"
        ) from error
    if not isinstance(scheduler, str) or not scheduler.strip():
        raise InputError(f"scheduler must be an address such as tcp://127.0.0.1:8786, not {scheduler!r}.")

    class Session(Client):
        def __del__(self) -> None:
            """Dask's own would hang for ten seconds on a client that never connected. This one is closed below."""

    try:
        client = Session(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler} ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        ) from error
    try:
        _check_workers(client, scheduler)
        yield client.get_executor(pure=False)
    except KilledWorker as error:
        raise InputError(f"Several workers of {scheduler} died on the same fit. Give them more memory.") from error
    except (CancelledError, OSError) as error:
        if client.status == "running":
            raise
        raise InputError(f"The connection to the scheduler at {scheduler} was lost. Start it and try again.") from error
    finally:
        client.close()


def _check_workers(client: Any, scheduler: str) -> None:
    # A local function travels by value, so it also runs on a worker that lacks this package.
    def installed() -> str:
        import dagprobit

        return dagprobit.__version__

    versions = client.run(installed, on_error="return")
    if not versions:  # no error, since an adaptive cluster starts workers only once there is work
        logging.getLogger(__name__).warning("The scheduler at %s has no workers yet. Waiting for one.", scheduler)
    # A connection error is from a worker that has just left, and will get no work.
    if unfit := [name for name, found in versions.items() if found != __version__ and not isinstance(found, OSError)]:
        raise InputError(f"These workers lack dagprobit {__version__}: {listing(unfit)}. Install it there.")
