"""Workbooks: .xlsx, .xls, .xlsb and .ods."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from dagprobit.data.decisions import Log
from dagprobit.data.formats.excel_gaps import Cells, narrowed, without_strays
from dagprobit.data.names import counted
from dagprobit.data.parsing.cells import choose_decimal, is_number, plain
from dagprobit.data.parsing.grid import Rows
from dagprobit.data.parsing.isolation import Isolated
from dagprobit.data.parsing.source import File
from dagprobit.errors import InputError, listing

MAX_WORKBOOK_BYTES = 500_000_000
"""After decompression. Lower than for text, because a sheet is held in memory several times over."""

_WITH_COMMA = re.compile(r"\s*[+\-−]?(\d*|\d{1,3}([. \xa0\u202f]\d{3})+),\d+([eE][+-]?\d+)?\s*")


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zipfile reports damage with many types, and the parser by ending its process
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, cut short, locked by a password, or has values "
            "scattered far from its table. Copy the table into a new workbook, and save that as .xlsx or CSV."
        ) from error


class Workbook:
    def __init__(self, file: File) -> None:
        self.name = file.name
        with _explained(file.name):
            self._size = _unpacked_size(file)
            file.stream.seek(0)
            content = file.stream.read()
            self._content = narrowed(file.name, content) if content.startswith(b"PK") else content
            self._parser: Isolated | None = self._start()
            sheets = self._parser.first_answer
        self.sheets = [name for name, _ in sheets]
        self.visible = [name for name, is_visible in sheets if is_visible] or self.sheets
        if not sheets:
            raise InputError(f"{file.name} has no worksheet. Save the table as .xlsx or CSV.")

    def _start(self) -> Isolated:
        return Isolated(Path(__file__).with_name("excel_parser.py"), self._content, self._size)

    def _cells(self, sheet: str) -> Cells:
        with _explained(self.name):
            # A sheet that ends the parser must not cost the other sheets.
            parser, self._parser = self._parser or self._start(), None
            cells, self._parser = parser.ask(sheet), parser
        return cells

    def rows(self, sheet: str, log: Log | None = None) -> Rows:
        name, log = self.name if len(self.sheets) == 1 else f"{self.name}, sheet '{sheet}',", log or Log()
        table, strays = without_strays(self._cells(sheet))
        if strays:
            found = listing((f"'{_text(cell)[:40]}'" for cell in strays), 5)
            log.warn(f"Left out {counted(len(strays), 'cell')} that lay apart from the table: {found}.")
        _read_decimal_commas(name, table, log)
        return Rows(name, lambda: ((number, list(map(_text, cells))) for number, cells in table), len(table))

    def choose(self, guess: str, log: Log) -> str:
        sheet = log.choose("sheet", guess, self.sheets)
        if len(self.sheets) > 1:
            log.note(f"Read the sheet '{sheet}', one of {len(self.sheets)} in {self.name}.")
        return sheet

    def first_filled(self) -> str:
        return next((sheet for sheet in self.visible[:-1] if self._cells(sheet)), self.visible[-1])


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    return plain(" ".join(str(cell).splitlines()))


def _has_comma(cell: object) -> bool:
    return isinstance(cell, str) and "," in cell and _WITH_COMMA.fullmatch(plain(cell)) is not None


def _read_decimal_commas(name: str, table: Cells, log: Log) -> None:
    """Numbers stored as text get a decimal point, in place. A column of words, where 1,2 may be a list, is spared."""
    columns = {j for _, cells in table for j, cell in enumerate(cells) if type(cell) is str and _has_comma(cell)}

    def holds_numbers(j: int) -> bool:
        texts = [text for _, cells in table[:: 1 + len(table) // 100] if (text := _text(cells[j]).strip())]
        return 2 * sum(is_number(text) or _has_comma(text) for text in texts) >= len(texts)

    if not (numeric := sorted(filter(holds_numbers, columns))):
        return
    # A true fraction says nothing of the mark in the text, but a whole number beside 1,234 makes that doubtful.
    telling = (
        (number, ["", *("" if isinstance(cells[j], float) and cells[j] % 1 else _text(cells[j]) for j in numeric)])
        for i, (number, cells) in enumerate(table)
        if i < 20 or any(_has_comma(cells[j]) for j in numeric)
    )
    if choose_decimal(name, list(islice(telling, 200)), "\t", log) == ",":
        for _, cells in table:
            for j in numeric:
                if _has_comma(cells[j]):
                    cells[j] = re.sub(r"[.\s]", "", plain(cells[j])).replace(",", ".")


def _unpacked_size(file: File) -> int:
    if file.head().startswith(b"PK"):
        with zipfile.ZipFile(file.stream) as archive:
            size = sum(info.file_size for info in archive.infolist())
    else:
        size = file.stream.seek(0, io.SEEK_END)
    if size > MAX_WORKBOOK_BYTES:
        raise InputError(
            f"{file.name} holds more than the limit for workbooks, {MAX_WORKBOOK_BYTES / 1e6:g} MB after "
            "decompression. Save the sheet as CSV, which may be larger."
        )
    return size
