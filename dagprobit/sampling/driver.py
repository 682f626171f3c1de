"""The driver: advances a run on threads until it is done, out of time or stopped, and reports on the way.

All work happens in the background, so the calling thread is always free to report and to take Ctrl-C.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from dagprobit.cores import available_cores
from dagprobit.sampling.convergence import MIN_SWEEPS, target_error
from dagprobit.sampling.run import Run

REPORT_SECONDS = 0.25
STEP_SECONDS = 0.1
PATIENCE_SECONDS = 0.4  # for the current step, once the run must end
TRACE_POINTS = 200

Result = TypeVar("Result")


@dataclass(frozen=True)
class Progress(Generic[Result]):
    """What the `progress` callback receives."""

    stage: str  # "compiling", then "searching" in `discover`, then "sampling"
    seconds: float  # spent sampling in this call
    iterations: int  # sweeps of each chain, those before a `resume` included
    error: float | None  # the largest Monte Carlo error of an edge probability so far
    precision: float  # the error to reach
    remaining_seconds: float | None  # an estimate
    fraction: float  # of the work, from 0 to 1; an estimate
    trace: np.ndarray  # the log posterior after warm-up, chains × up to 200 points
    snapshot: Callable[[], Result] | None  # the result so far, once there is one. Call it inside the callback


class Driver(Generic[Result]):
    """`finish` turns the run, the seconds spent and the reason for stopping into the result."""

    def __init__(
        self,
        start: Callable[[], Run],
        finish: Callable[[Run, float, str], Result],
        progress: Callable[[Progress[Result]], Any] | None,
        precision: float,
    ) -> None:
        self.start, self.finish, self.progress, self.precision = start, finish, progress, target_error(precision)
        self.run: Run | None = None
        self.task: Future[None] = Future()
        self.began = math.inf
        self.deadline = math.inf
        self.first_sweep = 0
        self.stopped = False
        self.next_report = 0.0

    def drive(self, threads: int | None) -> Result:
        self._perform(self._set_up)
        run = self.run
        assert run is not None
        self.began, self.first_sweep = time.monotonic(), run.sweeps
        self.deadline = self.began + (run.settings.max_seconds or math.inf)
        workers = min(threads or available_cores(), run.settings.chains)
        with ThreadPoolExecutor(workers) as pool:
            stride = 1
            while not run.finished and (run.sweeps == 0 or not (self.stopped or time.monotonic() > self.deadline)):
                sweeps, began = run.sweeps, time.monotonic()
                self._perform(run.advance, stride, pool.map if workers > 1 else map)
                pace = (run.sweeps - sweeps) / max(time.monotonic() - began, 1e-6)
                stride = max(1, min(int(pace * STEP_SECONDS), 4 * stride))
        if run.finished:
            reason = "iterations" if run.settings.iterations else "precision"
        else:
            reason = "user" if self.stopped else "time"
        self._report()
        return self.finish(run, self.seconds, reason)

    @property
    def seconds(self) -> float:
        return max(0.0, time.monotonic() - self.began)

    def _set_up(self) -> None:
        run = self.start()
        run.prepare()
        self.run = run

    def _perform(self, work: Callable[..., None], *arguments: Any) -> None:
        """Do the work on a daemon thread, which unlike a pool's cannot hold up the exit while numba compiles."""
        task: Future[None] = Future()
        self.task = task

        def attempt() -> None:
            try:
                work(*arguments)
                task.set_result(None)
            except BaseException as error:
                task.set_exception(error)

        threading.Thread(target=attempt, daemon=True).start()
        while True:
            try:
                wait([task], timeout=REPORT_SECONDS / 2)
                if time.monotonic() >= self.next_report and not (task.done() and task.exception()):
                    self._report()
                if task.done():
                    return task.result()
                if self.run and time.monotonic() > self.deadline + PATIENCE_SECONDS:
                    self.run.sampler.halt[0] = True
            except KeyboardInterrupt:
                if self.run is None:  # there is nothing to keep yet
                    raise
                self._stop()
            except BaseException:
                if self.run:
                    self.run.sampler.halt[0] = True
                raise

    def _stop(self) -> None:
        self.stopped, self.deadline = True, min(self.deadline, time.monotonic())

    def _report(self) -> None:
        self.next_report = time.monotonic() + REPORT_SECONDS
        try:
            if self.progress and self.progress(self._progress()):
                self._stop()
        except StopIteration:
            self._stop()

    def _progress(self) -> Progress[Result]:
        run = self.run
        if run is None or not (history := run.closed).segments:
            stage = "compiling" if run is None else "sampling"
            return Progress(stage, self.seconds, 0, None, self.precision, None, 0.0, np.zeros((0, 0)), None)
        error, seconds, trace = float(history.errors.max()), self.seconds, history.trace()
        needed = run.settings.iterations or max(history.sweeps * (error / self.precision) ** 2, MIN_SWEEPS)
        needed = run.sweeps if run.finished else max(needed, run.sweeps * 1.05 if not run.settings.iterations else 0)
        remaining = seconds * (needed - run.sweeps) / max(run.sweeps - self.first_sweep, 1)
        remaining = max(0.0, min(remaining, self.deadline - time.monotonic()))

        def snapshot() -> Result:
            self.task.result()
            return self.finish(run, self.seconds, "checkpoint")

        fraction = seconds / (seconds + remaining) if seconds else 0.0
        thinned = trace[:, :: math.ceil(trace.shape[1] / TRACE_POINTS)]
        return Progress("sampling", seconds, run.sweeps, error, self.precision, remaining, fraction, thinned, snapshot)
