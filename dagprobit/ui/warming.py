"""Compiling the samplers while the user reads the first page."""

from functools import cache
from importlib import import_module

from dagprobit import precompiling


@cache
def start() -> list[precompiling.Process]:
    """Once per server."""
    return precompiling.start()


def is_at_work() -> bool:
    return any(process.poll() is None for process in start())


def import_the_rest() -> None:
    """Call it once the page is drawn, so that the next click need not wait for pandas and numba."""
    for module in ("ui.preparing", "discovery.discovering"):
        import_module(f"dagprobit.{module}")
