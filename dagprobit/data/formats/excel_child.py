"""Parses a workbook in a process of its own, since the parser aborts when a damaged file makes it ask for vast memory.

Run by its path, so that it starts without importing the package. It reads pickles and answers each with one: to
(the workbook's bytes, a memory limit) with (name, whether visible) for each worksheet; to a sheet's name with
(row number from 1, cells) for each row that is not empty.
"""

import io
import pickle
import sys
from contextlib import suppress

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def _limit_memory(size: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows and macOS have no such limit
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _answer(value: object) -> None:
    pickle.dump(value, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def main() -> None:
    content, most_bytes = pickle.load(sys.stdin.buffer)
    _limit_memory(most_bytes)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    _answer([(sheet.name, sheet.visible == SheetVisibleEnum.Visible) for sheet in sheets])
    while sys.stdin.buffer.peek():
        table = book.get_sheet_by_name(pickle.load(sys.stdin.buffer))
        rows = enumerate(table.to_python(), (table.start or (0, 0))[0] + 1)
        _answer([(number, cells) for number, cells in rows if cells.count("") < len(cells)])


if __name__ == "__main__":
    main()
