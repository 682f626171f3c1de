"""From a path, an upload or bytes to a seekable stream, and the limits on its size."""

import io
import os
import tempfile
import zipfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import IO

from dagprobit.data.names import counted
from dagprobit.errors import InputError

OneSource = str | os.PathLike[str] | bytes | IO[bytes]
Source = OneSource | Sequence[OneSource]
"""A file, a folder, or a list of files."""

MAX_BYTES = 2_000_000_000
"""The largest file, counted after decompression."""
MAX_VALUES = 120_000_000
"""The most cells in one table."""
MAX_COLUMNS = 500_000
MAX_ANNOTATIONS = 20_000_000
"""The most cells that describe samples and genes. They are held as text, which takes more room than numbers."""

_CHUNK = 1 << 22


@dataclass
class File:
    name: str
    stream: IO[bytes]

    def head(self, size: int = 4096) -> bytes:
        self.stream.seek(0)
        head = self.stream.read(size)
        self.stream.seek(0)
        return head

    def is_workbook(self) -> bool:
        head = self.head(8)
        if not head.startswith(b"PK"):
            return head.startswith(b"\xd0\xcf\x11\xe0")
        if not zipfile.is_zipfile(self.stream):
            return False
        with zipfile.ZipFile(self.stream) as archive:
            return not {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist())


def name_of(source: Source) -> str:
    if isinstance(source, list | tuple):
        first, *others = names_of(source) or ["the empty list"]
        return f"{first} and {counted(len(others), 'other file')}" if others else first
    name = _path_of(source)
    return "the upload" if name is None else name.name or name.resolve().name


def names_of(sources: Sequence[OneSource]) -> list[str]:
    """The names of several files, with the folders that tell them apart, as in `S1/quant.sf`."""
    paths = [(_path_of(source) or Path(f"upload {i + 1}")).parts for i, source in enumerate(sources)]
    levels = zip(*(parts[:-1] for parts in paths), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, levels)))
    return ["/".join(parts[shared:]) for parts in paths]


def _path_of(source: object) -> Path | None:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(name) if isinstance(name, str | os.PathLike) else None


def require_size(name: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} holds more than the limit of {MAX_BYTES / 1e9:g} GB, counted after decompression. "
            "Keep fewer genes or samples in it, or round its values."
        )


def require_columns(name: str, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, more than the limit of {MAX_COLUMNS:,}. "
            "Keep fewer genes in it, or save it with genes in rows."
        )


def require_annotations(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_ANNOTATIONS:
        raise InputError(
            f"{name} describes its samples and genes in more than the limit of {MAX_ANNOTATIONS:,} cells. "
            "Keep fewer samples or annotations in it."
        )


def require_rows(name: str, rows: int, limit: int) -> None:
    if rows > limit:
        raise InputError(f"{name} has more than the limit of {limit:,} lines for its layout. Keep fewer rows in it.")


def require_values(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_VALUES:
        raise InputError(
            f"{name} has {rows:,} × {columns:,} cells, more than the limit of {MAX_VALUES:,}. "
            "Keep fewer genes or samples in it."
        )


def stream_of(source: OneSource, stack: ExitStack) -> IO[bytes]:
    """An upload is left open."""
    if isinstance(source, bytes | bytearray):
        return io.BytesIO(source)
    if isinstance(source, io.TextIOBase):
        return io.BytesIO(source.read().encode())
    if isinstance(source, str | os.PathLike):
        path = Path(source).expanduser()
        try:
            stream: IO[bytes] = stack.enter_context(path.open("rb"))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            raise InputError(f"Cannot open {path}: {cause.lower()}. Give the path of a file.") from error
    elif hasattr(source, "read"):
        stream = source
    else:
        raise InputError(f"Cannot read a {type(source).__name__}. Give a path, an open binary file or bytes.")
    return stream if stream.seekable() else spool(name_of(source), stream, stack).stream


def spool(name: str, stream: IO[bytes], stack: ExitStack) -> File:
    """Counts while it copies, since the size that a packed file declares can be wrong."""
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(16 * _CHUNK))  # noqa: SIM115
    while chunk := stream.read(_CHUNK):
        require_size(name, copy.tell() + len(chunk))
        try:
            copy.write(chunk)
            copy.flush()
        except OSError as error:
            with suppress(OSError):  # closing tries to write again
                copy.close()
            raise InputError(
                f"There is no room to unpack {name}: the folder for temporary files is full or locked. "
                "Free some disk space, or unpack the file yourself."
            ) from error
    return File(name, copy)
