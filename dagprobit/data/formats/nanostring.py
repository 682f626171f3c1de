"""NanoString nCounter: an RCC file for each sample, and the tables of nSolver and the RCC Collector."""

import re
from itertools import dropwhile, takewhile

import numpy as np

from dagprobit.data.decisions import Log
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import Matrix, expression_values
from dagprobit.data.names import counted, file_stem, make_unique
from dagprobit.data.parsing.cells import annotations, is_number, tidy
from dagprobit.data.parsing.columns import header_at, ranked, read_columns
from dagprobit.data.parsing.cycles import COUNTS
from dagprobit.data.parsing.grid import Grid, Row, Rows, extent
from dagprobit.data.parsing.vocabulary import is_summary
from dagprobit.errors import InputError, listing

_CLASS_HEADER = "codeclass|class(name)?|probeclass"
_GENE_CLASS = re.compile(r"endogenous\d?s?|housekeeping|invariant", re.IGNORECASE)
_CONTROL_CLASS = re.compile(r"positive\d?|negative\d?|ligation|spike.?in|binding|purification|message|reserved", re.I)
_CONTROL_NAME = re.compile(r"(POS_[A-F]|NEG_[A-H])([ ._]?\(?[\d.]+\)?)?")
_PROBE_NAME = ("(probe|gene)?name", "gene|probe|(gene)?symbol")
_PROBE_FACT = (
    r"accession.*|nsprobeid|probeid|analytetype|species.*|.*flag|target.*|.*samplesabove.*|annotation|comments?"
    r"|(avg|average|mean|min|max|median|total)(counts?)?|cv|std?dev.*|sd|.*threshold|.*correction.*|column\d+"
)


def is_rcc(head: list[Row]) -> bool:
    firsts = {cells[0].strip() for _, cells in head}
    return "<Lane_Attributes>" in firsts or {"<Header>", "<Sample_Attributes>"} <= firsts


def _recognises(rows: Rows) -> bool:
    head = rows.head
    return is_rcc(head) or _class_place(head) is not None


def _is_class(cell: str) -> bool:
    return bool(_GENE_CLASS.fullmatch(cell.strip()) or _CONTROL_CLASS.fullmatch(cell.strip()))


def _class_place(head: list[Row]) -> tuple[int, int] | None:
    """The first row of a probe, and the column with its class."""
    width = extent(head[-1][1]) if head else 0
    for j in sorted({*range(12), *range(max(0, width - 6), width)}):
        cells = [row[j].strip() if j < len(row) else "" for _, row in head]
        probes = [i for i, cell in enumerate(cells) if _is_class(cell)]
        if len(probes) < 3 or probes[0] == 0 or len(probes) < 0.7 * (len(head) - probes[0]):
            continue
        # Positive and Negative alone may be a receptor status.
        if any(_GENE_CLASS.fullmatch(cells[i]) for i in probes) or ranked(cells, "codeclass"):
            is_long = any(ranked(row[:20], "counts?") for _, row in head[: probes[0]])
            headings = [i for i in range(probes[0]) if ranked([cells[i]], _CLASS_HEADER)]
            is_odd = headings and all(cells[headings[-1] : probes[0]])  # the first probes are of an unknown class
            return None if is_long else (headings[-1] + 1 if is_odd else probes[0], j)
    return None


def _read(rows: Rows, log: Log) -> Matrix:
    head = rows.head
    place = None if is_rcc(head) else _class_place(head)
    return _rcc(rows, log) if place is None else _table(rows, head, *place, log)


def _rcc(rows: Rows, log: Log) -> Matrix:
    lines = iter(rows)
    facts, section = {}, ""
    for _, cells in takewhile(lambda row: row[1][0].strip() != "<Code_Summary>", lines):
        if cells[0].startswith("<"):
            section = cells[0].strip("<> ").removesuffix("_Attributes")
        elif section in ("Sample", "Lane") and extent(cells) > 1:
            facts[f"{section} ID" if cells[0] == "ID" else tidy(cells[0])] = [tidy(cells[1])]
    line, header = next((row for row in lines if extent(row[1]) > 2), (0, []))
    body = list(takewhile(lambda row: not row[1][0].startswith("<"), lines))
    if not any(cells[0].strip() == "</Code_Summary>" for _, cells in dropwhile(lambda row: row[0] <= line, rows)):
        raise InputError(
            f"{rows.name} is cut short: an RCC file closes its counts with </Code_Summary>. Copy it again."
        )
    if len(ranked(header, "codeclass", "name", "count")) != 3:
        raise InputError(f"{rows.name} lacks the columns CodeClass, Name and Count of an RCC file. Copy it again.")
    table = read_columns(rows, list(map(tidy, header)), line, log, body)
    kind, name, count = ranked(table.labels, "codeclass", "name", "count")[:3]
    if table.says(kind, r"endogenous\ds").any():
        raise InputError(f"{rows.name} is a PlexSet lane, which holds eight samples. Bring nSolver's table of them.")
    features = {label: table.cells(label) for label in table.labels if label not in (name, count)}
    log.note("These are NanoString's RCC files, with the raw counts of one sample each.")
    return Matrix(
        table.numbers(count, log)[None],
        [file_stem(rows.name.rpartition("/")[2])],
        table.cells(name),
        annotations(facts, 1),
        annotations(features, len(table)),
        scale=COUNTS,
    )


def _table(rows: Rows, head: list[Row], first: int, kind: int, log: Log) -> Matrix:
    """Rows above the probes name and describe the samples; one of them may head the columns of the probes too."""
    width = max(extent(cells) for _, cells in head[first:])
    heading = next(
        (i for i in range(first) if ranked(head[i][1][max(0, kind - 6) : kind + 6], _CLASS_HEADER, *_PROBE_NAME)), None
    )
    above = [(list(map(tidy, cells)) + [""] * width)[:width] for _, cells in head[:first]]
    labels = [""] * width
    if heading is not None:
        above[heading] = labels = (header_at([head[heading], *head[first:]], 0) + [""] * width)[:width]
    grid = Grid(rows, labels, (row for row in rows if row[0] >= head[first][0]), log, pad=True)
    probes = np.flatnonzero([bool(cell) and not is_summary(cell) for cell in grid.column(kind)])
    numeric = (~np.isnan(grid.numbers[probes])).sum(axis=0) > grid.is_word[probes].sum(axis=0)
    facts = set(ranked(labels, _PROBE_FACT))
    counts = [j for j in range(width) if numeric[j] and labels[j] not in facts]
    columns = np.array([j for j in counts if j > kind] or counts, dtype=int)  # what precedes the class is a row number
    values = expression_values(grid, probes, columns, log)

    described = {next(filter(None, cells[: columns[0]]), ""): [cells[j] for j in columns] for cells in above}
    ids = [labels[j] for j in columns]
    if not all(ids) or all(map(is_number, ids)):
        whole = [label for label, cells in described.items() if all(cells) and len(set(cells)) == len(cells)]
        ids = described[next(iter(ranked(whole, "filename", "sample(id|name)") or whole))] if whole else ids
    if not all(ids):
        raise InputError(f"No row of {rows.name} names all the samples. Export it again with the file names.")
    texts = [j for j in range(width) if not numeric[j] and j != kind and any(grid.cells(probes, j))]
    named = ranked(labels, *_PROBE_NAME)
    name = labels.index(named[0]) if named else next(iter(texts), kind)
    features = {"CodeClass": grid.cells(probes, kind)} | {
        grid.labels[j]: grid.cells(probes, j) for j in texts if j != name
    }
    described = {label: cells for label, cells in described.items() if label and any(cells) and cells != ids}
    log.note("This is a NanoString table: each row is a probe, and each column of counts a sample.")
    return Matrix(
        values.T,
        ids,
        grid.cells(probes, name),
        annotations(dict(zip(make_unique(described), described.values(), strict=True)), len(ids), grid.decimal),
        annotations(features, len(probes), grid.decimal),
    )


def without_controls(matrix: Matrix, log: Log) -> Matrix:
    """The control probes are no genes, in whichever format nCounter's counts arrive."""
    names, classes = matrix.gene_names, [""] * len(matrix.gene_names)
    for label in ranked(map(str, matrix.features), _CLASS_HEADER):
        cells = matrix.features[label].astype(str).tolist()
        classes = cells if any(map(_GENE_CLASS.fullmatch, cells)) else classes
    by_name = np.array([name[:4] in ("POS_", "NEG_") and bool(_CONTROL_NAME.fullmatch(name)) for name in names])
    controls = (by_name & (by_name.sum() >= 4)) | [bool(kind and _CONTROL_CLASS.fullmatch(kind)) for kind in classes]
    controls |= [name.startswith("NegProbe-") or name == "Negative Probe" for name in names]  # GeoMx
    matrix.references += [name for name, kind in zip(names, classes, strict=True) if kind.lower() == "housekeeping"]
    if not controls.any():
        return matrix
    dropped = [names[j] for j in np.flatnonzero(controls)]
    log.note(f"Left out NanoString's {counted(len(dropped), 'control probe')}: {listing(dropped, 4)}.")
    return matrix.with_genes(~controls)


FORMAT = TableFormat("NanoString", _recognises, _read, in_parts=True)
