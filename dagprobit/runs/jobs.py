"""A long piece of work on a run, seen from outside its process."""

import shutil
import subprocess
import sys
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from filelock import FileLock

from dagprobit import analysis
from dagprobit.analysis.store import Store
from dagprobit.errors import InputError
from dagprobit.runs.folders import most_at_once, read_json, write_json, writing
from dagprobit.runs.queue import is_held

FIT = "fit"
ANALYSES = tuple(name for name, declared in analysis.ANALYSES.items() if declared.is_slow)
ACTIVE = ("queued", "starting", "compiling", "running")
READY = b"ready\n"
FULL_BYTES = 20_000_000
_IMPORT_ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Status:
    """`state` is "new", one of `ACTIVE`, or how the job ended: "finished", "stopped", "interrupted" or "failed"."""

    state: str = "new"
    message: str = ""  # why it failed, or a trouble on the way
    ahead: int = 0  # in the queue
    fraction: float = 0.0
    seconds: float = 0.0
    remaining_seconds: float | None = None
    # Of an analysis:
    done: int = 0
    total: int = 0
    # Of a fit:
    stage: str = ""  # as in `Progress`
    error: float | None = None
    precision: float | None = None
    trace: list[list[float]] = field(default_factory=list)
    converged: bool = False

    @property
    def is_active(self) -> bool:
        return self.state in ACTIVE


@dataclass(frozen=True)
class Job:
    folder: Path

    @property
    def kind(self) -> str:
        return self.folder.name

    @property
    def lock_file(self) -> Path:
        """Held by the worker for as long as it lives."""
        return self.folder / "worker.lock"

    @property
    def request_file(self) -> Path:
        return self.folder / "request.json"

    @property
    def status_file(self) -> Path:
        return self.folder / "status.json"

    @property
    def stop_file(self) -> Path:
        return self.folder / "stop"

    @property
    def result_file(self) -> Path:
        return Store(self.folder.parent).path(self.kind)

    @property
    def uploads(self) -> Path:
        """The folder for files that the job's options name."""
        return self.folder / "uploads"

    def start(self, options: Mapping[str, Any] | None = None) -> None:
        """Join the queue, in a new process. Does nothing while the job is active, so a double click is harmless."""
        most_at_once()  # a wrong setting is refused here, where the user sees it
        with writing():
            self.folder.mkdir(exist_ok=True)
            with FileLock(self.folder / "start.lock"):
                if self.status().is_active:
                    return
                with FileLock(self.lock_file):  # a worker that has just reported its end may not have left yet
                    self.stop_file.unlink(missing_ok=True)
                    write_json(self.request_file, {"options": dict(options or {})})
                self._spawn()

    def _spawn(self) -> None:
        # In a session of its own, the worker is spared the Ctrl-C that ends the server.
        flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0) | getattr(subprocess, "CREATE_NO_WINDOW", 0)
        with (self.folder / "log.txt").open("wb") as log:
            worker = subprocess.Popen(
                [sys.executable, "-m", "dagprobit.runs.worker", str(self.folder)],
                cwd=_IMPORT_ROOT,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                start_new_session=True,
                creationflags=flags,
            )
        threading.Thread(target=worker.wait, daemon=True).start()
        assert worker.stdout is not None
        with worker.stdout as lines:
            if READY not in lines:
                raise InputError(f"The work could not be started. {self._likely_cause() or 'See its log.txt.'}")

    def stop(self) -> None:
        if self.status().is_active:
            with writing():
                self.stop_file.touch()

    @property
    def is_stopping(self) -> bool:
        return self.stop_file.exists()

    def status(self) -> Status:
        status = self._reported()
        if not status.is_active or is_held(self.lock_file):
            return status
        status = self._reported()  # it may have ended properly between the two looks
        return replace(status, state="interrupted", message=self._likely_cause()) if status.is_active else status

    def _reported(self) -> Status:
        if not self.status_file.exists():
            return Status()
        try:
            content = read_json(self.status_file)
        except InputError:
            return Status("starting")  # a live worker soon writes it anew, and without one it counts as interrupted
        return Status(**{item.name: content[item.name] for item in fields(Status) if item.name in content})

    def _likely_cause(self) -> str:
        """A worker on a full disk cannot leave word of it."""
        is_full = self.folder.is_dir() and shutil.disk_usage(self.folder).free < FULL_BYTES
        return "The disk is full. Free some space first." if is_full else ""

    def options(self) -> dict[str, Any]:
        return read_json(self.request_file, "options")["options"]

    def result(self) -> str | None:
        """An analysis's latest result, as JSON."""
        return Store(self.folder.parent).text(self.kind)
