"""Cell Ranger's folder: matrix.mtx with a row per feature and a column per barcode, and a file that names each."""

import io
import re

import numpy as np

from dagprobit.data.decisions import Log
from dagprobit.data.formats.declaration import FolderFormat
from dagprobit.data.formats.matrix import Matrix, no_annotations
from dagprobit.data.names import counted
from dagprobit.data.parsing import source
from dagprobit.data.parsing.archives import Folder
from dagprobit.data.parsing.cells import annotations, tidy
from dagprobit.data.parsing.cycles import COUNTS
from dagprobit.data.parsing.source import File, require_values
from dagprobit.data.parsing.text import text_rows
from dagprobit.data.parsing.vocabulary import is_id_header
from dagprobit.errors import InputError, listing

_MATRIX = re.compile(r"(.*?)(matrix|counts?)?\.mtx(\.gz)?", re.IGNORECASE)
_GENES, _BARCODES = "features|genes|_rows", "barcodes|cells|_cols"
_START = re.compile(
    rb"%%MatrixMarket matrix coordinate (integer|real) general\s*\n(?:%.*\n|\s*\n)*\s*(\d+)\s+(\d+)\s+(\d+)\s", re.I
)


def _matrices(folder: Folder) -> list[str]:
    return sorted((member for member in folder.sizes if _MATRIX.fullmatch(member)), key=lambda m: "filtered" not in m)


def _names(folder: Folder, matrix: str, kind: str) -> list[list[str]]:
    """The rows of the list that lies beside a matrix."""
    found = _MATRIX.fullmatch(matrix)
    start, place = found[1] if found else "", matrix.rpartition("/")[0]
    beside = [m for m in folder.sizes if m.rpartition("/")[0] == place and re.search(kind, m[len(place) :], re.I)]
    beside = [member for member in beside if not _MATRIX.fullmatch(member)]
    own = [member for member in beside if member.startswith(start)] or beside[: len(beside) == 1]
    if not own:
        wanted = kind.partition("|")[0]
        raise InputError(f"{matrix} comes without its list of {wanted}. Bring {wanted}.tsv from the same folder too.")
    with folder.open(min(own, key=len)) as file:
        if not isinstance(file, File):
            raise InputError(f"{file.name} is an archive, not a list of names. Unpack it first.")
        return [list(map(tidy, cells)) for _, cells in text_rows(file, Log())]


def _without_header(rows: list[list[str]]) -> list[list[str]]:
    """R and pandas add a header, and may number the rows."""
    if not is_id_header(rows[0][0]):
        return rows
    is_numbered = all(len(cells) > 1 and cells[0] in (str(i), str(i + 1)) for i, cells in enumerate(rows[1:]))
    return [cells[is_numbered:] for cells in rows[1:]]


def _read(folder: Folder, log: Log) -> Matrix:
    from scipy.io import mmread  # slow to import, and seldom needed

    matrices = _matrices(folder)
    member = log.choose("member", matrices[0], [*matrices, *(name for name in folder.sizes if name not in matrices)])
    if member not in matrices:
        raise InputError(f"{member} is no matrix. Choose one of {listing(matrices)}.")
    if others := [name for name in matrices if name != member and "raw" not in name]:
        log.warn(f"Read {member} alone, and not {listing(others, 3)}. To use all, merge them into one .h5ad file.")
    genes, barcodes = _names(folder, member, _GENES), _names(folder, member, _BARCODES)
    with folder.open(member) as file:
        content = file.head(source.MAX_BYTES) if isinstance(file, File) else b""
    damaged = InputError(f"{member} is damaged, cut short, or no sparse Matrix Market file of numbers. Copy it again.")
    start = _START.match(content[:100_000])
    # The parser reserves memory for as many entries as the file declares, and trusts the rest to be numbers.
    if (
        start is None
        or int(start[4]) > len(content) / 5
        or content[start.end() :].translate(None, b"0123456789+-.eE \t\r\n")
    ):
        raise damaged
    shape = int(start[2]), int(start[3])
    if sorted(shape) != sorted([len(genes), len(barcodes)]):
        genes, barcodes = (_without_header(rows) if len(rows) - 1 in shape else rows for rows in (genes, barcodes))
    is_turned = shape != (len(genes), len(barcodes))
    if is_turned and shape != (len(barcodes), len(genes)):
        raise InputError(
            f"{member} has {shape[0]:,} × {shape[1]:,} values, but its lists name {len(genes):,} genes and "
            f"{len(barcodes):,} barcodes. Bring the three files of one folder."
        )
    try:
        counts = mmread(io.BytesIO(content + b"\n"))
    except (ValueError, OverflowError) as error:
        raise damaged from error
    counts = (counts if is_turned else counts.T).astype(float).tocsc()
    keep = np.ones(len(genes), dtype=bool)
    if len(genes) * len(barcodes) > source.MAX_VALUES:
        keep = np.diff(counts.indptr) > 0
        log.note(f"Left out {counted(int((~keep).sum()), 'gene')} without any count, to stay within the size limit.")
    require_values(member, int(keep.sum()), len(barcodes))
    genes = [[*cells, "", ""] for cells, kept in zip(genes, keep, strict=True) if kept]
    described = {"symbol": [cells[1] for cells in genes], "feature type": [cells[2] for cells in genes]}
    log.note("This is a Matrix Market folder, as Cell Ranger writes it: each barcode is a sample.")
    log.warn("The model takes samples to be independent, and the cells of one donor are not.")
    return Matrix(
        counts[:, keep].toarray(),
        [cells[0] for cells in barcodes],
        [cells[0] for cells in genes],
        no_annotations(len(barcodes)),
        annotations({label: cells for label, cells in described.items() if any(cells)}, len(genes)),
        scale=COUNTS if start[1].lower() == b"integer" else None,
        doubtful=[cells[0] for cells in genes if cells[2].endswith("Capture")],
    )


FORMAT = FolderFormat("10x Matrix Market", lambda folder: bool(_matrices(folder)), _read)
