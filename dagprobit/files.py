"""Writing a file so that a crash or a full disk leaves the earlier one whole."""

import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from dagprobit.errors import InputError

_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 1, 2, 2, 3) if os.name == "nt" else ()


def _replace(draft: Path, target: Path) -> None:
    """Windows refuses while anyone has the target open: a page that is reading it, or a virus scanner."""
    for pause in _PAUSES:
        try:
            draft.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    draft.replace(target)


@contextmanager
def replacing(path: str | Path) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of `path` once the block has ended without an error."""
    target = Path(path)
    draft = target.parent / f".{secrets.token_hex(8)}.part"
    try:
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            _replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        reason = error.strerror or error
        remedy = "Close any program that has it open" if isinstance(error, PermissionError) else "Free some space"
        raise InputError(f"{target} cannot be written: {reason}. {remedy}, or choose another place.") from error
