"""Any text file or worksheet as rows, and small ones as tables of strings."""

from collections.abc import Callable

import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.formats import h5ad, parquet, r
from dagprobit.data.formats.declaration import Book
from dagprobit.data.formats.excel import Workbook
from dagprobit.data.parsing.archives import opened
from dagprobit.data.parsing.cells import tidy
from dagprobit.data.parsing.grid import Rows, extent, is_comment
from dagprobit.data.parsing.header import find_table
from dagprobit.data.parsing.source import File, Source, require_values
from dagprobit.data.parsing.text import text_rows
from dagprobit.errors import InputError

_BOOKS: list[tuple[Callable[[File], bool], Callable[[File], Book]]] = [
    (File.is_workbook, Workbook),
    (r.recognises, r.Objects),
    (parquet.recognises, parquet.Table),
]


def rows_of(file: File, log: Log) -> Rows:
    if h5ad.recognises(file):
        raise InputError(f"{file.name} is an HDF5 file, which can only be the matrix. Give a CSV or Excel table here.")
    for recognises, open_book in _BOOKS:
        if not recognises(file):
            continue
        book = open_book(file)
        return book.rows(book.choose(book.first_filled(), log), log)
    return text_rows(file, log)


def read_table(source: Source, header: bool = True) -> pd.DataFrame:
    """Any small delimited or Excel file as trimmed strings, with "" for an empty cell.

    Comments and empty rows are skipped, and so is a title above the header. Without `header`, the first row is data
    too and the columns are numbered from 0.
    """
    log = Log({"decimal": "point"})  # cells stay text, so an unclear decimal mark is no reason to stop
    with opened(source, log) as file:
        rows = rows_of(file, log)
        lines = (cells for _, cells in rows if not is_comment(cells[0]) and not cells[0].startswith("sep="))
        if header:
            grid = find_table(rows, log, small=True)
            return pd.DataFrame({label: grid.column(j) for j, label in enumerate(grid.labels)})
        table = [list(map(tidy, cells[: extent(cells)])) for cells in lines]
    if not table:
        raise InputError(f"{file.name} holds only empty lines or comments. Save it again with its rows.")
    width = max(map(len, table))
    require_values(file.name, len(table), width)
    return pd.DataFrame([cells + [""] * (width - len(cells)) for cells in table])
