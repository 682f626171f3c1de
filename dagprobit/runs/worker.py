"""The process that does one job: `python -m dagprobit.runs.worker JOB_FOLDER`."""

from __future__ import annotations

import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import BaseFileLock, FileLock

import dagprobit
from dagprobit.analysis import ANALYSES, find
from dagprobit.errors import InputError
from dagprobit.executors import open_executor
from dagprobit.places import on_page
from dagprobit.runs import queue
from dagprobit.runs.folders import RECORD, write_json
from dagprobit.runs.jobs import FIT, READY, Job, Status
from dagprobit.runs.store import StoredRun

if TYPE_CHECKING:
    from dagprobit.posterior import Posterior
    from dagprobit.sampling.driver import Progress

FIRST_CHECKPOINT_SECONDS = 3.0
FIRST_SEARCH_CHECKPOINT_SECONDS = 30.0  # it holds the whole matrix, and most searches end sooner
CHECKPOINT_SECONDS = 10.0
CHECKPOINT_SHARE = 0.05  # of the time, at most


class _NothingToKeep(Exception):
    """Stopped before the first draw."""


class Worker:
    def __init__(self, job: Job) -> None:
        self.job, self.run = job, StoredRun(job.folder.parent)
        self.status = Status("queued")
        self.next_checkpoint = FIRST_CHECKPOINT_SECONDS

    def report(self, **changes: Any) -> None:
        self.status = replace(self.status, **changes)
        with suppress(InputError):  # the work goes on: the disk may have room again by its end
            write_json(self.job.status_file, asdict(self.status))

    def work(self, ticket: BaseFileLock) -> None:
        try:
            if (slot := queue.await_slot(ticket, self._while_queued)) is None:
                raise _NothingToKeep
            self.report(state="starting")
            if self.job.kind == FIT:
                self._fit()
            else:
                self._analyse()
            slot.release()
        except _NothingToKeep:
            self.report(state="stopped")
        except InputError as error:
            labels = ANALYSES[self.job.kind].labels if self.job.kind in ANALYSES else None
            self.report(state="failed", message=on_page(error, labels))
        except MemoryError:
            self.report(state="failed", message="The computer ran out of memory. Use fewer genes or samples.")
        except Exception as error:
            self.report(state="failed", message=f"An unexpected fault: {type(error).__name__}: {error}")
            traceback.print_exc()

    def _while_queued(self, ahead: int) -> bool:
        if ahead != self.status.ahead:
            self.report(ahead=ahead)
        return self.job.is_stopping

    def _fit(self) -> None:
        options, changes = self.run.options(), self.job.options()
        if self.run.is_search:
            self.next_checkpoint = FIRST_SEARCH_CHECKPOINT_SECONDS
        if self.run.revision is None:
            sample: Callable[..., Posterior] = dagprobit.discover if self.run.is_search else dagprobit.fit
            posterior = sample(**self.run.study().arguments(), **options | changes, progress=self._while_fitting)
        else:
            changes.setdefault("max_seconds", options.get("max_seconds"))
            posterior = dagprobit.resume(self.run.posterior(), **changes, progress=self._while_fitting)
        posterior.save(self.run.posterior_file)
        self.report(
            state="stopped" if posterior.stopped_by == "user" else "finished",
            message="",
            seconds=posterior.seconds,
            converged=posterior.diagnostics().converged,
            trace=[],
        )

    def _while_fitting(self, progress: Progress[Posterior]) -> bool:
        if progress.stage == "compiling" and self.job.is_stopping:
            raise _NothingToKeep
        if progress.snapshot and progress.seconds >= self.next_checkpoint and progress.fraction < 1:
            began = time.monotonic()
            try:
                progress.snapshot().save(self.run.posterior_file)
                self.status = replace(self.status, message="")
            except InputError as error:
                self.status = replace(self.status, message=f"No checkpoint could be saved. {error}")
            pause = max(CHECKPOINT_SECONDS, (time.monotonic() - began) / CHECKPOINT_SHARE)
            self.next_checkpoint = progress.seconds + pause
        self.report(
            state="compiling" if progress.stage == "compiling" else "running",
            stage=progress.stage,
            fraction=progress.fraction,
            seconds=progress.seconds,
            remaining_seconds=progress.remaining_seconds,
            error=progress.error,
            precision=progress.precision,
            trace=progress.trace.round(1).tolist(),
        )
        return self.job.is_stopping

    def _analyse(self) -> None:
        analysis = find(self.job.kind)
        posterior, began = self.run.posterior(), time.monotonic()

        def progress(done: int, total: int) -> bool:
            seconds = time.monotonic() - began
            self.report(
                done=done,
                total=total,
                fraction=done / max(total, 1),
                seconds=seconds,
                remaining_seconds=seconds * (total - done) / done if done else None,
            )
            return self.job.is_stopping

        self.report(state="running")
        scheduler = os.environ.get("DAGPROBIT_SCHEDULER") if analysis.refits else None
        with open_executor(scheduler) if scheduler else nullcontext() as executor:
            ending = self.run.store.compute(analysis, posterior, self.job.options(), progress, executor)
        self.report(state="finished" if ending.is_whole else "stopped")

    def leave_when_deleted(self) -> None:
        while (self.run.folder / RECORD).exists():
            time.sleep(queue.POLL_SECONDS)
        if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)  # with any processes that an analysis started
        os._exit(0)


def main(folder: Path) -> None:
    worker = Worker(Job(folder))
    with FileLock(worker.job.lock_file):
        ticket = queue.take_ticket(folder.parents[2] / "queue")
        write_json(worker.job.status_file, asdict(worker.status))
        os.write(1, READY)
        os.dup2(2, 1)  # the starter now closes the pipe, so whatever is printed goes to the log
        threading.Thread(target=worker.leave_when_deleted, daemon=True).start()
        worker.work(ticket)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
