"""A path, an upload or bytes."""

import os
from pathlib import Path
from typing import IO

Source = str | os.PathLike[str] | bytes | IO[bytes]
MAX_BYTES = 2_000_000_000
MAX_VALUES = 120_000_000


def name_of(source: Source) -> str:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(name).name if isinstance(name, str | os.PathLike) else "the upload"
