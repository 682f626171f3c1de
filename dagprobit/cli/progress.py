"""A progress bar for `fit` and `resume`."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars

from dagprobit.cli import console
from dagprobit.fitting import Callback
from dagprobit.sampling.driver import Progress


@contextmanager
def progress_bar() -> Iterator[Callback]:
    """The `progress` callback. It also ends the run on SIGTERM, so that a cluster's time limit loses no draws."""
    columns = (
        bars.SpinnerColumn(),
        bars.BarColumn(20),
        bars.TaskProgressColumn(),
        bars.TextColumn("{task.description}"),
    )
    display = bars.Progress(*columns, console=console.err, transient=True, disable=not console.err.is_terminal)
    task = display.add_task("Starting", total=1)

    def report(progress: Progress) -> bool:
        display.update(task, completed=min(progress.fraction, 0.99), description=status(progress))
        return terminated.is_set()

    console.say("Sampling. Ctrl-C stops the run and keeps the draws so far.")
    with termination() as terminated, display:
        yield report


@contextmanager
def termination(interrupt: bool = False) -> Iterator[threading.Event]:
    """An event that SIGTERM sets, instead of ending the process. With `interrupt`, so does the first Ctrl-C."""
    terminated = threading.Event()

    def on_signal(number: int, frame: object) -> None:
        if number == signal.SIGINT and terminated.is_set():
            raise KeyboardInterrupt
        terminated.set()

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [signal.SIGTERM, *[signal.SIGINT] * interrupt] if is_main else []
    earlier = {number: signal.signal(number, on_signal) for number in numbers}
    try:
        yield terminated
    finally:
        for number, handler in earlier.items():
            if handler is not None:
                signal.signal(number, handler)


def status(progress: Progress) -> str:
    if progress.stage == "compiling":
        return "Preparing the sampler (slow only the first time)"
    if progress.stage == "searching":
        return "Searching all genes" + ("" if progress.error is None else f", error {progress.error:.3f}")
    if progress.error is None or progress.remaining_seconds is None:
        return "Warming up"
    return f"error {progress.error:.3f}, goal {progress.precision:g}, about {progress.remaining_seconds:,.0f} s left"
