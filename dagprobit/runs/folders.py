"""The data folder, its settings, and the versioned JSON files in it."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from dagprobit.errors import InputError
from dagprobit.files import replacing

FORMAT_VERSION = 1
RECORD = "run.json"


def data_folder() -> Path:
    """`DAGPROBIT_HOME`, or else the platform's usual place for a user's data."""
    setting = os.environ.get("DAGPROBIT_HOME")
    return Path(setting).expanduser().absolute() if setting else user_data_path("dagprobit", appauthor=False)


def most_at_once() -> int:
    """`DAGPROBIT_MAX_RUNS`, or else the number of cores."""
    setting = os.environ.get("DAGPROBIT_MAX_RUNS", "").strip()
    if not setting:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not setting.isdecimal() or int(setting) < 1:
        raise InputError(f"DAGPROBIT_MAX_RUNS must be a whole number of 1 or more, not '{setting}'.")
    return int(setting)


@contextmanager
def writing() -> Iterator[None]:
    """Turns a refusal by the disk into a message."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"The data folder cannot be written: {error.strerror or error}. "
            "Free some space, or set DAGPROBIT_HOME to another folder."
        ) from error


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    text = json.dumps({"format_version": FORMAT_VERSION, **content}, default=_plain)
    with replacing(path) as file:
        file.write(text.encode())


def _plain(value: Any) -> Any:
    """NumPy's numbers and arrays, sets and generators, as JSON knows them."""
    return value.tolist() if hasattr(value, "tolist") else list(value)


def read_json(path: Path, *required: str) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
        is_newer = content.pop("format_version") > FORMAT_VERSION
    except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise damaged(path) from error
    if is_newer:
        raise InputError("This run was stored by a newer dagprobit. Upgrade to open it.")
    if not all(key in content for key in required):
        raise damaged(path)
    return content


def damaged(path: Path) -> InputError:
    return InputError(f"This run's file {path.name} is damaged or missing. Other runs are not affected.")
