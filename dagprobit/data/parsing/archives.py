"""Through compression, archives and folders to a file. Nothing is unpacked to a path that an archive names."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any

from dagprobit.data.decisions import Log
from dagprobit.data.names import make_unique
from dagprobit.data.parsing.source import File, Source, name_of, names_of, require_size, spool, stream_of
from dagprobit.errors import InputError

MAX_FILES = 50_000
MAX_TOTAL_BYTES = 8_000_000_000
"""Of all the files that are read from one archive or folder, after decompression."""

_MOST_LAYERS = 5
_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d": bz2.open,
    rb"\xfd7zXZ": lzma.open,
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
_CLUTTER = re.compile(
    r"(^|/)(__MACOSX/|case_lists/|aux_info/|\.[^/.]|~\$|meta_[^/]+$|readme|licen[cs]e)", re.IGNORECASE
)
_NO_TABLE = re.compile(r"\.(ba[mi]|cram|sam|f(ast)?q|json|log|out|html?|pdf|png|jpe?g|parcel)(\.gz)?$", re.IGNORECASE)
_EXPRESSION_NAME = re.compile(r"expr|mrna|rna.?seq|count|tpm|fpkm|proteingroups|npx|cq.results|\.gct|\.h5ad", re.I)
_OTHER_ASSAY = re.compile(r"gene_panel|mutation|cna\b|methyl|clinical|timeline|mirna", re.IGNORECASE)
SHEET_NAME = re.compile(r"clinical|sample|patient|pheno|meta|coldata|design|series_matrix|\.cls", re.IGNORECASE)

Member = tuple[str, int, Callable[[ExitStack], IO[bytes]]]
"""A file's name, its size, and how to open it."""


@dataclass
class Folder:
    """An archive, a folder or a list of files."""

    name: str
    sizes: dict[str, int]
    """By the path within the folder."""
    openers: dict[str, Callable[[ExitStack], IO[bytes]]]
    layer: int
    is_packed: bool
    unpacked_bytes: int = 0

    @contextmanager
    def open(self, member: str) -> Iterator["File | Folder"]:
        name = PurePosixPath(member).name
        require_size(name, self.sizes[member])
        with ExitStack() as stack:
            with _damage_explained(self.name):
                stream = self.openers[member](stack)
                file = spool(name, stream, stack) if self.is_packed else File(name, stream)
            found = _innermost(file, self.layer + 1, stack)
            self.unpacked_bytes += found.stream.seek(0, os.SEEK_END) if isinstance(found, File) else 0
            self.require_room(self.unpacked_bytes)
            yield found

    def beginning(self, member: str, size: int) -> bytes:
        """The first bytes of a file, decompressed, without unpacking the rest."""
        with ExitStack() as stack, _damage_explained(member):
            stream = self.openers[member](stack)
            stream.seek(0)
            decompressor = _decompressor(stream.read(8))
            stream.seek(0)
            return (decompressor(stream) if decompressor else stream).read(size)

    def require_room(self, size: int) -> None:
        if size > MAX_TOTAL_BYTES:
            raise InputError(
                f"The files of {self.name} hold more than the limit of {MAX_TOTAL_BYTES / 1e9:g} GB, counted after "
                "decompression. Bring fewer samples, or merge them into one table."
            )

    def likeliest(self, log: Log) -> str:
        """The file that is the matrix, or the sample sheet if the log is for that, by its name and size."""

        def merit(member: str) -> tuple[bool, bool, bool, bool, int]:
            base = PurePosixPath(member).name.lower()
            named = bool((SHEET_NAME if log.is_for_sample_sheet else _EXPRESSION_NAME).search(base))
            fitting = log.is_for_sample_sheet or not _OTHER_ASSAY.search(base)
            return named, fitting, not named and "matrix" in base, "zscore" not in base, self.sizes[member]

        return max(self.sizes, key=merit)

    def choose(self, log: Log) -> str:
        if len(self.sizes) == 1:
            return next(iter(self.sizes))
        member = log.choose("member", self.likeliest(log), list(self.sizes))
        log.note(f"Read {member}, one of {len(self.sizes):,} files in {self.name}.")
        return member


@contextmanager
def unpacked(source: Source) -> Iterator[File | Folder]:
    """The source without its compression. An upload is read from its start and left open."""
    if isinstance(source, list | tuple) and len(source) == 1:
        (source,) = source
    with ExitStack() as stack:
        if isinstance(source, list | tuple):
            yield _folder("the selection", _listed(source, stack), 0, is_packed=False)
        elif isinstance(source, str | os.PathLike) and source != "" and _is_folder(source):
            yield _folder(name_of(source), _walked(Path(source).expanduser()), 0, is_packed=False)
        else:
            yield _innermost(File(name_of(source), stream_of(source, stack)), 0, stack)  # type: ignore[arg-type]


@contextmanager
def opened(source: Source, log: Log) -> Iterator[File]:
    """One file: of several, the likeliest or the one that the option `member` names."""
    with ExitStack() as stack:
        found = stack.enter_context(unpacked(source))
        while isinstance(found, Folder):
            found = stack.enter_context(found.open(found.choose(log)))
        yield found


@contextmanager
def _damage_explained(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(
            f"{name} cannot be unpacked: it is damaged, cut short or locked by a password. "
            "Download it again, or unpack it yourself."
        ) from error


def _is_folder(path: str | os.PathLike[str]) -> bool:
    try:
        return Path(path).expanduser().is_dir()
    except (OSError, RuntimeError):  # a name that is too long, or an unknown user's home
        return False


def _decompressor(head: bytes) -> Callable[[IO[bytes]], Any] | None:
    return next((opener for magic, opener in _DECOMPRESSORS.items() if re.match(magic, head)), None)


def _innermost(file: File, first_layer: int, stack: ExitStack) -> File | Folder:
    for layer in range(first_layer, _MOST_LAYERS):
        size = file.stream.seek(0, os.SEEK_END)
        require_size(file.name, size)
        if size == 0:
            raise InputError(f"{file.name} is empty. Save or download it again.")
        with _damage_explained(file.name):
            head = file.head()
            if decompressor := _decompressor(head):
                file = spool(file.name, decompressor(file.stream), stack)
            elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not file.is_workbook():
                return _folder(file.name, _zipped(file, stack), layer, is_packed=True)
            elif head[257:263] in (b"ustar\0", b"ustar "):
                return _folder(file.name, _tarred(file, stack), layer, is_packed=True)
            else:
                return file
    raise InputError(f"{file.name} is packed too many times over. Unpack it first.")


def _folder(name: str, members: Iterable[Member | None], layer: int, is_packed: bool) -> Folder:
    """None stands for an entry that is no file, such as a link. It is never followed, but counts for the limit."""
    entries = list(islice(members, MAX_FILES + 1))
    if len(entries) > MAX_FILES:
        raise InputError(f"{name} holds more than the limit of {MAX_FILES:,} files. Bring only those with the data.")
    files = [entry for entry in entries if entry is not None]
    files = [entry for entry in files if not (_CLUTTER.search(entry[0]) or _NO_TABLE.search(entry[0]))] or files
    if not files:
        raise InputError(f"{name} holds no file. Check that it is the right one, and complete.")
    return Folder(
        name, {path: size for path, size, _ in files}, {path: opener for path, _, opener in files}, layer, is_packed
    )


def _zipped(file: File, stack: ExitStack) -> Iterator[Member | None]:
    archive = stack.enter_context(zipfile.ZipFile(file.stream))
    names = set(archive.namelist())
    if "[Content_Types].xml" in names:
        raise InputError(f"{file.name} is an Office document but no workbook. Save the table as .xlsx or CSV.")
    if "rdml_data.xml" in names or any(name.startswith("apldbio/") for name in names):
        raise InputError(
            f"{file.name} is a qPCR instrument's own run file. Open it in the instrument's software, and export the "
            "results with their Ct values as Excel or text."
        )
    for info in archive.infolist():
        opener = lambda stack, info=info: stack.enter_context(archive.open(info))  # noqa: E731
        yield None if info.filename.endswith("/") else (info.filename.replace("\\", "/"), info.file_size, opener)


def _tarred(file: File, stack: ExitStack) -> Iterator[Member | None]:
    archive = stack.enter_context(tarfile.open(fileobj=file.stream, mode="r:"))  # noqa: SIM115
    for info in archive:
        opener = lambda _, info=info: archive.extractfile(info) or io.BytesIO()  # noqa: E731
        yield (info.name, info.size, opener) if info.isfile() else None


def _walked(top: Path) -> Iterator[Member | None]:
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield None
        for path in (Path(folder, name) for name in sorted(names)):
            opener = lambda stack, path=path: stream_of(path, stack)  # noqa: E731
            yield (path.relative_to(top).as_posix(), path.stat().st_size, opener) if path.is_file() else None


def _listed(sources: list[Any] | tuple[Any, ...], stack: ExitStack) -> Iterator[Member]:
    names = names_of(sources)
    if len(set(names)) < len(names):
        repeated = next(name for name, unique in zip(names, make_unique(names), strict=True) if name != unique)
        raise InputError(
            f"Several of the files are called {repeated}, so their names do not tell the samples apart. "
            "Pack their folders into one zip archive and bring that."
        )
    for name, source in zip(names, sources, strict=True):
        if not isinstance(source, str | os.PathLike):
            source = stream_of(source, stack)  # a stream that cannot seek can be read only once
        with ExitStack() as briefly:  # so that a thousand paths are not open at once
            size = stream_of(source, briefly).seek(0, os.SEEK_END)
        yield name, size, lambda stack, source=source: stream_of(source, stack)  # type: ignore[misc]
