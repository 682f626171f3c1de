"""Workbooks: .xlsx, .xls, .xlsb and .ods."""

import datetime
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from dagprobit.data.decisions import Log
from dagprobit.data.parsing.grid import Rows
from dagprobit.data.parsing.source import File, require_values
from dagprobit.errors import InputError

MAX_WORKBOOK_BYTES = 500_000_000
"""After decompression. Lower than for text, because a sheet is held in memory several times over."""


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust parser is no Exception
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged, cut short or locked by a password. "
            "Open it in Excel and save it again, as .xlsx or CSV."
        ) from error


class Workbook:
    def __init__(self, file: File) -> None:
        self.name = file.name
        with _explained(file.name):
            if file.head().startswith(b"PK"):
                _require_room(file)
            file.stream.seek(0)
            self._book = CalamineWorkbook.from_filelike(file.stream)
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or self.sheets
        if not sheets:
            raise InputError(f"{file.name} has no worksheet. Save the table as .xlsx or CSV.")

    def rows(self, sheet: str) -> Rows:
        with _explained(self.name):
            table = self._book.get_sheet_by_name(sheet)
            top, cells = (table.start or (0, 0))[0], table.to_python()
        name = self.name if len(self.sheets) == 1 else f"{self.name}, sheet '{sheet}',"
        return Rows(name, lambda: ((i, list(map(_text, row))) for i, row in enumerate(cells, top + 1)), len(cells))

    def choose(self, guess: str, log: Log) -> str:
        sheet = log.choose("sheet", guess, self.sheets)
        if len(self.sheets) > 1:
            log.note(f"Read the sheet '{sheet}', one of {len(self.sheets)} in {self.name}.")
        return sheet

    def first_filled(self) -> str:
        return next((sheet for sheet in self.visible[:-1] if self.rows(sheet).count), self.visible[-1])


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    return " ".join(str(cell).splitlines())


def _require_room(file: File) -> None:
    """The parser allocates the whole rectangle up to the farthest value, and would abort the process on a vast one."""
    with zipfile.ZipFile(file.stream) as archive:
        if sum(info.file_size for info in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise InputError(
                f"{file.name} holds more than the limit for workbooks, {MAX_WORKBOOK_BYTES / 1e6:g} MB after "
                "decompression. Save the sheet as CSV, which may be larger."
            )
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                continue
            letters, last_row = {b"A"}, 0
            with archive.open(member) as sheet:
                while chunk := sheet.read(1 << 22):
                    if found := re.findall(rb'<c r="([A-Z]{1,3})(\d+)"[^>/]*>', chunk):
                        letters.update(column for column, _ in found)
                        last_row = max(last_row, int(found[-1][1]))
            width = max(sum((code - 64) * 26**power for power, code in enumerate(name[::-1])) for name in letters)
            require_values(f"A sheet of {file.name}, up to its farthest value,", last_row, width)
