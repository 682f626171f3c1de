"""GEO's series matrix: `!Sample_` lines with a cell per sample, then a table between two marker lines."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.geo_keys import Pair, by_key, pairs_in
from dagprobit.data.formats.matrix import Matrix, expression_values, no_annotations
from dagprobit.data.names import make_unique
from dagprobit.data.parsing.cells import annotations, tidy
from dagprobit.data.parsing.grid import Grid, Row, Rows, extent
from dagprobit.data.parsing.source import require_annotations
from dagprobit.errors import InputError

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"


def recognises(rows: Rows) -> bool:
    firsts = [cells[0].strip() for _, cells in islice(rows, 5)]
    return any(first.startswith(("!Series_", "!Sample_", _BEGIN)) for first in firsts)


def read_annotations(rows: Rows) -> pd.DataFrame:
    """A row per sample: the characteristics under their keys, then the other fields."""
    lines = []
    for _, cells in rows:
        if cells[0].strip() == _BEGIN:
            break
        if cells[0].startswith("!Sample_"):
            lines.append((cells[0].strip().removeprefix("!Sample_"), list(map(tidy, cells[1:]))))
    count = extent(dict(lines).get("geo_accession", []))
    require_annotations(rows.name, count, len(lines))
    characteristics: list[list[Pair]] = [[] for _ in range(count)]
    fields: dict[str, list[str]] = {}
    descriptions = iter(make_unique(["description"] * len(lines)))
    for field, cells in lines:
        if field.startswith("contact_"):
            continue
        if field == "description":  # kept apart, since one such line may name the columns of the counts file
            field = next(descriptions)
        channel = "" if field.endswith("_ch1") else f" ({field[-3:]})"
        for sample, cell in enumerate(cells[:count]):
            pairs = pairs_in(cell) if field.startswith("characteristics") else []
            characteristics[sample] += [(key + channel, value) for key, value in pairs]
            if cell and not pairs:
                column = fields.get(field) or fields.setdefault(field, [""] * count)
                column[sample] = f"{column[sample]}; {cell}" if column[sample] not in ("", cell) else cell
    traits = by_key(characteristics)
    table = annotations(traits | {f"Sample_{k}" if k in traits else k: v for k, v in fields.items()}, count)
    return table[sorted(table, key=lambda name: name != "geo_accession")]


def _table(rows: Rows) -> Iterator[Row]:
    inside = False
    for row in rows:
        first = row[1][0].strip()
        if first == _END:
            return
        if inside:
            yield row
        inside = inside or first == _BEGIN
    raise InputError(f"{rows.name} is cut short: a series matrix ends with the line {_END}. Download it again.")


def read_matrix(rows: Rows, log: Log) -> Matrix:
    body = _table(rows)
    _, header = next(body, (0, []))
    grid = Grid(rows, header[: extent(header)], body, log) if header else None
    if grid is None or len(grid) == 0:
        raise InputError(
            f"{rows.name} describes the samples but holds no expression values. For sequencing studies, GEO keeps the "
            "counts in a separate file, among the supplementary files on the series page. "
            "Give that file as the data and this one as the sample sheet."
        )
    values = expression_values(grid, np.arange(len(grid)), np.arange(1, len(grid.header)), log)
    ids, samples = grid.header[1:], read_annotations(rows)
    if "geo_accession" in samples:
        samples = samples.drop_duplicates("geo_accession").set_index("geo_accession")
    log.note("This is a GEO series matrix: each row is a probe, and the samples' characteristics are sorted by key.")
    types = " ".join(cell for _, cells in rows.head if cells[0].strip() == "!Series_type" for cell in cells[1:])
    return Matrix(values.T, ids, grid.column(0), samples.reindex(ids), no_annotations(len(grid)), remarks=types)


FORMAT = TableFormat("GEO series matrix", recognises, read_matrix)
