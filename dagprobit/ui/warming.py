"""Compiling the samplers while the user reads the first page: `python -m dagprobit.ui.warming`.

A run that starts meanwhile does not repeat the work, since the cache of compiled code has a lock for each function.
"""

import atexit
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

import dagprobit
from dagprobit.examples import EXAMPLES


@cache
def start() -> "subprocess.Popen[bytes] | None":
    """Once per server. If it fails, the first run compiles for itself, and reports any trouble."""
    with suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-m", __name__],
            cwd=Path(dagprobit.__file__).parents[1],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        atexit.register(process.terminate)
        return process
    return None


def is_at_work() -> bool:
    process = start()
    return process is not None and process.poll() is None


def import_the_rest() -> None:
    """Call it once the page is drawn, so that the next click need not wait for pandas and numba."""
    for module in ("ui.preparing", "fitting"):
        import_module(f"dagprobit.{module}")


def compile_samplers() -> None:
    """By a real run, so that exactly the code that a user's run needs is compiled."""
    dagprobit.fit(**EXAMPLES["paper"].study(), iterations=16, chains=4).effects()


if __name__ == "__main__":
    compile_samplers()
