"""Parses a workbook, as a script of parsing/isolation.py: calamine aborts when a file makes it ask for vast memory."""

from collections.abc import Generator
from typing import IO

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def answers(stream: IO[bytes]) -> Generator[list, str, None]:
    """First each worksheet's name and whether it is visible; then, for a name, its filled rows with their numbers."""
    book = CalamineWorkbook.from_filelike(stream)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    name = yield [(sheet.name, sheet.visible == SheetVisibleEnum.Visible) for sheet in sheets]
    while True:
        table = book.get_sheet_by_name(name)
        rows = enumerate(table.to_python(), (table.start or (0, 0))[0] + 1)
        name = yield [(number, cells) for number, cells in rows if cells.count("") < len(cells)]
