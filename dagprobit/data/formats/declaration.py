"""How a format is declared. Each file of this package ends with its `FORMAT`, and `catalogue` lists them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from dagprobit.data.decisions import Log
from dagprobit.data.formats.matrix import Matrix
from dagprobit.data.parsing.archives import Folder
from dagprobit.data.parsing.grid import Rows
from dagprobit.data.parsing.source import File


class Book(Protocol):
    """A file with several named tables, such as a workbook. Each is then read as a text file would be."""

    name: str
    sheets: list[str]
    visible: list[str]

    def rows(self, sheet: str, log: Log | None = None) -> Rows: ...

    def choose(self, guess: str, log: Log) -> str: ...

    def first_filled(self) -> str: ...


@dataclass(frozen=True)
class TableFormat:
    """A layout of rows, whether they come from text, a worksheet, a data frame or Parquet."""

    name: str
    """As the first column of the table in docs/files.md has it."""
    recognises: Callable[[Rows], bool]
    """Judges by `rows.head`, and must be quick: every table is shown to it."""
    read: Callable[[Rows, Log], Matrix | None]
    """None, if the whole table turns out to be something else, passes it on to the next format."""
    in_parts: bool = False
    """Whether several such files, such as the plates of a study, make one matrix."""


@dataclass(frozen=True)
class FileFormat:
    """A binary format, known by its first bytes."""

    name: str
    recognises: Callable[[File], bool]
    read: Callable[[File, Log], Matrix | Book]


@dataclass(frozen=True)
class FolderFormat:
    """A format of several files, which come as a folder, an archive or a list."""

    name: str
    recognises: Callable[[Folder], bool]
    read: Callable[[Folder, Log], Matrix]
