"""Compile ahead of need and on two cores: `python -m dagprobit.precompiling`.

numba compiles one function at a time per process, so the work is shared among processes, which leave their code in the
cache. A run that starts meanwhile repeats none of it, since the cache has a lock for each function.
"""

import atexit
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pkgutil import resolve_name

Process = subprocess.Popen[bytes]

# A job is a function that calls compiled code as a run does. Each list is one process's work, the most needed first.
GRAPH = ["dagprobit.sampling.warm_up:graph"]
OUTCOME = ["dagprobit.sampling.warm_up:outcome", "dagprobit.sampling.warm_up:effects"]
LATER = ["dagprobit.groups.warm_up:graph", "dagprobit.sampling.warm_up:paper"]
SEARCH = ["dagprobit.discovery.search:warm_up"]


def start(*lanes: Sequence[str]) -> list[Process]:
    """A process for each list of jobs, by default for all. If one fails, a run compiles for itself and reports why."""
    processes, quiet = [], subprocess.DEVNULL
    paths = {"PYTHONPATH": os.pathsep.join(path or os.curdir for path in sys.path)}  # to find this very package
    for jobs in lanes or (GRAPH + LATER, OUTCOME + SEARCH):
        with suppress(OSError):
            command = [sys.executable, "-P", "-m", "dagprobit.precompiling", *jobs]
            processes.append(subprocess.Popen(command, env=os.environ | paths, stdin=quiet, stdout=quiet, stderr=quiet))
            atexit.register(_end, processes[-1])
    return processes


def _end(process: Process) -> None:
    process.terminate()
    process.wait()


def precompile() -> bool:
    """Compile all that is not yet in the cache, and return whether that worked."""
    return {process.wait() for process in start()} == {0}


if __name__ == "__main__":
    if hasattr(os, "nice"):
        os.nice(4)  # a page or a run that the user waits for comes first
    for job in sys.argv[1:]:
        resolve_name(job)()
    sys.exit(0 if sys.argv[1:] or precompile() else 1)
