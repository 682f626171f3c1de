"""The formats, and the way from a source to the one that reads it."""

from contextlib import suppress

import numpy as np

from dagprobit.data.decisions import Log
from dagprobit.data.formats import (
    cls,
    gct,
    geo,
    h5ad,
    long,
    matrix_market,
    maxquant,
    nanostring,
    olink,
    parquet,
    parts,
    per_sample,
    proteins,
    qpcr,
    r,
    repeated,
    sheets,
    soft,
    strangers,
    table,
)
from dagprobit.data.formats.declaration import Book, FileFormat, FolderFormat, TableFormat
from dagprobit.data.formats.excel import Workbook
from dagprobit.data.formats.matrix import Matrix
from dagprobit.data.formats.spreading import GENE_NAMES
from dagprobit.data.names import counted
from dagprobit.data.parsing.archives import Folder, unpacked
from dagprobit.data.parsing.columns import ranked
from dagprobit.data.parsing.grid import Rows
from dagprobit.data.parsing.source import File, Source
from dagprobit.data.parsing.text import text_rows
from dagprobit.data.parsing.vocabulary import is_summary
from dagprobit.errors import InputError, listing

FORMATS = (
    matrix_market.FORMAT,
    h5ad.FORMAT,
    r.FORMAT,
    parquet.FORMAT,
    FileFormat("Excel", File.is_workbook, lambda file, _: Workbook(file)),
    soft.FORMAT,
    geo.FORMAT,
    gct.FORMAT,
    maxquant.FORMAT,
    proteins.FORMAT,
    olink.FORMAT,
    nanostring.FORMAT,
    qpcr.FORMAT,
    per_sample.FORMAT,
    long.FORMAT,
)
"""The first that recognises a source reads it. What none takes is read as a plain table."""

_TABLES = [form for form in FORMATS if isinstance(form, TableFormat)]
_FILES = [form for form in FORMATS if isinstance(form, FileFormat)]
_FOLDERS = [form for form in FORMATS if isinstance(form, FolderFormat)]
_LARGEST_PLATE_BYTES = 20_000_000
_MOST_MEASURES = 8


def read_matrix(source: Source, log: Log, known: table.Known | None) -> Matrix:
    with unpacked(source) as found:
        matrix = nanostring.without_controls(_read(found, log, known), log)
    if matrix.values.size == 0:
        raise InputError(f"{found.name} holds no expression values. Check that the whole table was saved.")
    return matrix


def _read(found: File | Folder, log: Log, known: table.Known | None) -> Matrix:
    if isinstance(found, Folder):
        return _from_folder(found, log, known)
    for form in _FILES:
        if form.recognises(found):
            content = form.read(found, log)
            return content if isinstance(content, Matrix) else _from_book(content, log, known)
    return _from_rows(text_rows(found, log), log, known)


def _from_rows(rows: Rows, log: Log, known: table.Known | None) -> Matrix:
    for form in _TABLES:
        if form.recognises(rows) and (matrix := form.read(rows, log)) is not None:
            matrix.format, matrix.remarks = form.name, f"{rows.name} {matrix.remarks}"
            return _without_summaries(matrix, log)
    if cls.recognises(rows):
        raise InputError(
            f"{rows.name} is a CLS file of classes. Give it as the sample sheet, with its GCT as the data."
        )
    if log.given("orientation") is None:
        strangers.refuse(rows)
    narrowed, measure = repeated.one_column_each(rows, log)
    matrix = table.read_matrix(narrowed, log, known)
    header = made.value if (made := log.decision("header_row")) else 0
    above = [cells[:1] if line == header else cells[:60] for line, cells in rows.head if line <= header]
    titles = dict.fromkeys(cell for cells in above for j, cell in enumerate(cells) if j < 3 or cells.count(cell) == 1)
    matrix.scale, matrix.remarks = long.scale_of(measure), " ".join([rows.name, *titles, matrix.remarks])
    log.record("layout", long.WIDE, [long.WIDE, long.LONG])
    _doubt_the_layout(matrix, log)
    return matrix


def _without_summaries(matrix: Matrix, log: Log) -> Matrix:
    """A row of totals or of units, as people add them to a program's table."""
    keep = np.ones(len(matrix.gene_names), dtype=bool)
    for j in {*range(len(keep))[:3], *range(len(keep))[-3:]}:
        name = matrix.gene_names[j]
        keep[j] = not (is_summary(name) or (not name and np.isnan(matrix.values[:, j]).all()))
    if keep.all():
        return matrix
    log.note(
        f"Dropped rows that are no genes: {listing(matrix.gene_names[j] or '(blank)' for j in np.flatnonzero(~keep))}."
    )
    return matrix.with_genes(keep)


def _doubt_the_layout(matrix: Matrix, log: Log) -> None:
    """A table with a row per value that no format recognised comes out as a thin matrix."""
    names = matrix.gene_names if len(matrix.values) <= 2 else matrix.sample_ids or []
    is_thin = min(matrix.values.shape) <= 2 and len(set(names)) < max(matrix.values.shape) >= 12
    samples, genes = matrix.values.shape
    crossed = [matrix.samples[name].nunique() for name in ranked(map(str, matrix.samples), *GENE_NAMES)]
    names_genes = genes <= _MOST_MEASURES and any(3 < count <= samples / 3 for count in crossed)
    if (is_thin or names_genes) and not long.is_refused(log):
        log.warn(
            f"Read only {counted(genes, 'gene') if genes < samples else counted(samples, 'sample')}. If the table has "
            "a row for each sample and gene, set the layout to long."
        )


def _from_folder(folder: Folder, log: Log, known: table.Known | None) -> Matrix:
    for form in _FOLDERS:
        if form.recognises(folder):
            return form.read(folder, log)

    def read_part(file: File | Folder, trial: Log, kind: str) -> Matrix:
        if kind == per_sample.FORMAT.name and isinstance(file, File):
            return per_sample.read_sample(text_rows(file, trial), trial)
        return _read(file, trial, None)

    if (merged := parts.read_together(folder, log, _kind_of_part, read_part)) is not None:
        return merged
    parts.require_no_series(folder, member := folder.choose(log), log)
    with folder.open(member) as found:
        return _read(found, log, known)


def _kind_of_part(folder: Folder, member: str) -> parts.Kind | None:
    """What a file shares with the other parts of its matrix; None for a file that is no such part."""
    with suppress(InputError):
        start = parts.beginning(folder, member)
        if not start.head().startswith((b"PK", b"\xd0\xcf")):
            tables = [text_rows(start, Log())]
        elif folder.sizes[member] < _LARGEST_PLATE_BYTES:
            with folder.open(member) as file:
                book = Workbook(file) if isinstance(file, File) else None
                tables = [book.rows(sheet) for sheet in sheets.main_sheets(book)[:3]] if book else []
        else:
            return None
        for rows in tables:
            if rows.separator and (shape := per_sample.shape(rows)) and not nanostring.is_rcc(rows.head):
                return per_sample.FORMAT.name, shape
            if form := next((form for form in _TABLES if form.in_parts and form.recognises(rows)), None):
                return form.name, ""
    return None


def _from_book(book: Book, log: Log, known: table.Known | None) -> Matrix:
    def read_sheet(sheet: str, trial: Log) -> Matrix:
        whole = book.matrix(sheet, trial) if isinstance(book, r.Objects) else None
        return whole or _from_rows(book.rows(sheet, trial), trial, known)

    return sheets.read_book(book, read_sheet, [form.name for form in _TABLES if form.in_parts], log, known)
