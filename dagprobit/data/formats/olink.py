"""Olink's NPX files: the wide sheet of NPX Manager and Signature, and the long table of Explore."""

import numpy as np

from dagprobit.data.decisions import Log
from dagprobit.data.formats import long, spreading
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import Matrix, expression_values
from dagprobit.data.names import counted, make_unique
from dagprobit.data.parsing.cells import annotations, tidy
from dagprobit.data.parsing.columns import header_at, ranked, read_columns, squeezed
from dagprobit.data.parsing.cycles import CT, EXPRESSION
from dagprobit.data.parsing.grid import Grid, Row, Rows, extent
from dagprobit.errors import InputError, listing

_ABOVE = r"panel(version)?|assay|uniprot(id)?|olinkid|unit|genename"
_BELOW = r"(max|plate)?lod.*|missing(data)?freq.*|normali[sz]ation|[lu]loq|assaywarning|(lowest|highest)quantifiable.*"
_CONTROL = r"(inc(ubation)?|det(ection)?|ext(ension)?|amp(lification)?)(ctrl|control)\d*"
_BELOW_LIMIT = ("<lod", "< lod", "<lloq", "< lloq", "<lql", "< lql")
_VALUES = ("npx", "quantifiedvalue", "pcnormalizednpx|extnpx|counts?|ct")


def _recognises(rows: Rows) -> bool:
    head = rows.head
    return {"assay", "olinkid"} <= {squeezed(cells[0]) for _, cells in head[:12]} or _long_header(head) is not None


def _long_header(head: list[Row]) -> int | None:
    for index, (_, cells) in enumerate(head[:5]):
        if len(cells) < 100 and len(ranked(cells, "sampleid", "olinkid", "assay")) == 3 and ranked(cells, *_VALUES):
            return index
    return None


def _read(rows: Rows, log: Log) -> Matrix:
    head = rows.head
    index = _long_header(head)
    matrix = _wide(rows, head, log) if index is None else _long(rows, head, index, log)
    controls = ranked(matrix.gene_names, _CONTROL)
    if controls:
        log.note(f"Left out the control assays: {listing(controls)}.")
    flags = matrix.samples[ranked(matrix.samples, r"qcwarning\d*|sampleqc")].astype(str)
    if flagged := int(flags.apply(lambda column: column.str.match("(?i)warn|fail")).any(axis=1).sum()):
        log.warn(f"Olink's quality control warns of {counted(flagged, 'sample')}. Filter them by '{flags.columns[0]}'.")
    return matrix.with_genes(~np.isin(matrix.gene_names, controls))


def _long(rows: Rows, head: list[Row], index: int, log: Log) -> Matrix:
    table = read_columns(rows, header_at(head, index), head[index][0], log)
    sample, key, assay = ranked(table.labels, "sampleid", "olinkid", "assay")[:3]
    measures = ranked(table.labels, *_VALUES)
    value = log.choose("value_column", measures[0], measures)
    log.note(f"This is a long Olink table, whose values are in '{value}'.")
    # By OlinkID, since a protein that is on two panels is measured twice, on two scales.
    matrix = spreading.spread(table, [sample], key, table.numbers(value, log), [*measures, assay], log)
    names = dict(zip(table.cells(key), table.cells(assay), strict=True))
    matrix.features[key] = matrix.gene_names
    matrix.gene_names = [names[name] or name for name in matrix.gene_names]
    matrix.scale = long.scale_of(value)
    return matrix


def _wide(rows: Rows, head: list[Row], log: Log) -> Matrix:
    above = {tidy(cells[0]): (line, cells) for line, cells in head[:12] if ranked(cells[:1], _ABOVE)}
    header = above[ranked(above, "assay")[0]][1]
    header, start = header[: extent(header)], max(line for line, _ in above.values())
    grid = Grid(rows, header, (row for row in rows if row[0] > start), log, pad=True)
    if len(grid) == 0:
        raise InputError(f"{rows.name} names Olink's assays but holds no samples. Export it again.")
    facts = {label: [*map(tidy, cells), *[""] * len(header)] for label, (_, cells) in above.items()}
    ids, keys = grid.column(0), facts[ranked(facts, "olinkid")[0]]
    assays = np.array(
        [j for j in range(1, len(header)) if "OID" in keys[j].upper() and not grid.header[j].startswith("QC ")],
        dtype=int,
    )
    footer = set(ranked(ids, _BELOW))
    samples = np.array([i for i, name in enumerate(ids) if name and name not in footer], dtype=int)
    values = expression_values(grid, samples, assays, log, _BELOW_LIMIT)

    features = {label: [cells[j] for j in assays] for label, cells in facts.items() if squeezed(label) != "assay"}
    features |= {name: grid.cells(i, assays) for i, name in enumerate(ids) if name in footer}
    others = sorted(set(range(1, len(header))) - set(assays))
    labels = make_unique(grid.header[j] or grid.labels[j] for j in others)
    described = {label: grid.cells(samples, j) for label, j in zip(labels, others, strict=True)}
    is_ct = any(squeezed(cells[0]) == "ctdata" for _, cells in head[:3])
    log.note("This is an Olink sheet. Values below the limit of detection are kept as measured.")
    return Matrix(
        values,
        [ids[i] for i in samples],
        [grid.header[j] for j in assays],
        annotations(described, len(samples), grid.decimal),
        annotations(features, len(assays), grid.decimal),
        scale=CT if is_ct else EXPRESSION,
    )


FORMAT = TableFormat("Olink", _recognises, _read, in_parts=True)
