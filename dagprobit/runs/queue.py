"""Who is alive, and whose turn it is.

Both rest on file locks, which the operating system releases when their holder dies, however it dies. The queue thus
needs no server: workers keep their order through a restart of the dashboard, and among several dashboards.
"""

import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from dagprobit.runs.folders import most_at_once

POLL_SECONDS = 0.2
LOOK_SECONDS = 0.02  # another onlooker holds a free lock for far less than this


def is_held(path: Path) -> bool:
    if not path.exists():
        return False
    try:
        with FileLock(path).acquire(timeout=LOOK_SECONDS, poll_interval=LOOK_SECONDS / 2):
            return False
    except Timeout:
        return True
    except OSError:
        return False


def take_ticket(folder: Path) -> BaseFileLock:
    """A place at the end of the queue."""
    folder.mkdir(exist_ok=True)
    ticket = FileLock(folder / f"{time.time_ns():020}-{secrets.token_hex(4)}.ticket")
    ticket.acquire()
    return ticket


def await_slot(ticket: BaseFileLock, gives_up: Callable[[int], bool]) -> BaseFileLock | None:
    """Wait for the right to work, which lasts until the lock is released. `gives_up` is told how many wait ahead."""
    own = Path(ticket.lock_file)
    slots = [FileLock(own.parent / f"{number}.slot") for number in range(most_at_once())]
    try:
        while True:
            ahead = sum(_is_waiting(other) for other in own.parent.glob("*.ticket") if other.name < own.name)
            for slot in [] if ahead else slots:
                with suppress(Timeout):
                    slot.acquire(blocking=False)
                    return slot
            if gives_up(ahead):
                return None
            time.sleep(POLL_SECONDS)
    finally:
        ticket.release()
        _discard(own)


def _is_waiting(ticket: Path) -> bool:
    if is_held(ticket):
        return True
    _discard(ticket)
    return False


def _discard(ticket: Path) -> None:
    with suppress(OSError):
        ticket.unlink()
