"""Compiling the samplers while the user reads the first page."""

import gc
from functools import cache
from importlib import import_module

from dagprobit import precompiling


@cache
def start() -> list[precompiling.Process]:
    """Once per server."""
    return precompiling.start()


def is_at_work() -> bool:
    return any(process.poll() is None for process in start())


@cache
def import_the_rest() -> None:
    """Call it once the page is drawn, so that the next click need not wait for pandas and numba."""
    for module in ("ui.preparing", "discovery.discovering"):
        import_module(f"dagprobit.{module}")
    set_modules_aside()


@cache
def set_modules_aside() -> None:
    """Streamlit collects garbage after each click, and would spend most of the click's time on the modules' objects."""
    gc.collect()
    gc.freeze()
