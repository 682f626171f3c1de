"""From a path, an upload or bytes, through any compression or archive, to one seekable stream."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from dagprobit.data.decisions import Log
from dagprobit.errors import InputError

Source = str | os.PathLike[str] | bytes | IO[bytes]

MAX_BYTES = 2_000_000_000
"""The largest file, counted after decompression."""
MAX_VALUES = 120_000_000
"""The most cells in one table."""
MAX_COLUMNS = 500_000
MAX_ANNOTATIONS = 20_000_000
"""The most cells that describe samples and genes. They are held as text, which takes more room than numbers."""

_CHUNK = 1 << 22
_MOST_LAYERS = 4
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (
    OSError,
    EOFError,
    ValueError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zipfile.BadZipFile,
    tarfile.TarError,
)
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|case_lists/|\.[^/]+$|meta_[^/]+$|readme|licen[cs]e)", re.IGNORECASE)
_MATRIX_NAME = re.compile(r"expr|mrna|rna.?seq|count|matrix|tpm|fpkm|\.gct|\.h5ad", re.IGNORECASE)
SHEET_NAME = re.compile(r"clinical|sample|patient|pheno|meta|coldata|design|series_matrix|\.cls", re.IGNORECASE)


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
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return Path(name).name if isinstance(name, str | os.PathLike) else "the upload"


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


def require_values(name: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_VALUES:
        raise InputError(
            f"{name} has {rows:,} × {columns:,} cells, more than the limit of {MAX_VALUES:,}. "
            "Keep fewer genes or samples in it."
        )


@contextmanager
def opened(source: Source, log: Log) -> Iterator[File]:
    """The innermost file. An upload is read from its start and left open."""
    with ExitStack() as stack:
        file = File(name_of(source), _stream(source, stack))
        for _ in range(_MOST_LAYERS):
            size = file.stream.seek(0, os.SEEK_END)
            require_size(file.name, size)
            if size == 0:
                raise InputError(f"{file.name} is empty. Save or download it again.")
            try:
                inner = _unpack(file, log, stack)
            except InputError:
                raise
            except _DAMAGE as error:
                raise InputError(
                    f"{file.name} cannot be unpacked: it is damaged, cut short or locked by a password. "
                    "Download it again, or unpack it yourself."
                ) from error
            if inner is None:
                yield file
                return
            file = inner
        raise InputError(f"{name_of(source)} is packed too many times over. Unpack it first.")


def _stream(source: Source, stack: ExitStack) -> IO[bytes]:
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
    return stream if stream.seekable() else _spool(name_of(source), stream, stack).stream


def _spool(name: str, stream: IO[bytes], stack: ExitStack) -> File:
    """Counts while it copies, since the size that a packed file declares can be wrong."""
    copy = stack.enter_context(tempfile.SpooledTemporaryFile(16 * _CHUNK))  # noqa: SIM115
    while chunk := stream.read(_CHUNK):
        require_size(name, copy.tell() + len(chunk))
        copy.write(chunk)
    return File(name, copy)


def _unpack(file: File, log: Log, stack: ExitStack) -> File | None:
    head = file.head()
    for magic, decompressor in _DECOMPRESSORS.items():
        if re.sub(rb"^BZh\d", b"BZh9", head).startswith(magic):
            return _spool(file.name, decompressor(file.stream), stack)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not file.is_workbook():
        archive = stack.enter_context(zipfile.ZipFile(file.stream))
        sizes = {info.filename: info.file_size for info in archive.infolist() if not info.is_dir()}
        if "[Content_Types].xml" in sizes:
            raise InputError(f"{file.name} is an Office document but no workbook. Save the table as .xlsx or CSV.")
        member = _choose_member(file.name, sizes, log)
        return _spool(PurePosixPath(member).name, archive.open(member), stack)
    if head[257:263] in (b"ustar\0", b"ustar "):
        tar = stack.enter_context(tarfile.open(fileobj=file.stream))  # noqa: SIM115
        member = _choose_member(file.name, {info.name: info.size for info in tar if info.isfile()}, log)
        return _spool(PurePosixPath(member).name, tar.extractfile(member) or io.BytesIO(), stack)
    return None


def _choose_member(name: str, sizes: dict[str, int], log: Log) -> str:
    members = [member for member in sizes if not _CLUTTER.search(member)] or list(sizes)
    if not members:
        raise InputError(f"The archive {name} holds no file. Download it again.")
    wanted = SHEET_NAME if log.is_for_sample_sheet else _MATRIX_NAME

    def merit(member: str) -> tuple[bool, bool, int]:
        base = PurePosixPath(member).name
        return bool(wanted.search(base)), "zscore" not in base.lower(), sizes[member]

    member = members[0]
    if len(members) > 1:
        member = log.choose("member", max(members, key=merit), members)
        log.note(f"Read {member}, one of {len(members):,} files in {name}.")
    require_size(member, sizes[member])
    return member
