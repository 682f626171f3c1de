"""The protein tables of DIA-NN, FragPipe, Spectronaut and Proteome Discoverer, whose samples stand among statistics."""

import re

import numpy as np

from dagprobit.data.decisions import Log
from dagprobit.data.formats import long
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import Matrix, no_annotations
from dagprobit.data.names import counted
from dagprobit.data.parsing.cells import annotations
from dagprobit.data.parsing.columns import header_at, ranked, read_columns
from dagprobit.data.parsing.cycles import INTENSITY
from dagprobit.data.parsing.grid import Rows
from dagprobit.errors import InputError

_DIANN_FACTS = r"protein(group|ids|names)|genes|firstproteindescription|n(proteotypic)?sequences"
# For each program: the column of ids, and the quantities with the preferred one first.
_PROGRAMS = {
    "FragPipe": (
        "Protein ID",
        {"MaxLFQ Intensity": r"(.+) MaxLFQ Intensity", "Intensity": r"(.+)(?<!MaxLFQ)(?<!Unique)(?<!Total) Intensity"},
    ),
    "Spectronaut": ("PG.Protein(Groups|Accessions)", {"PG.Quantity": r"(?:\[\d+\] )?(.+)\.PG\.Quantity"}),
    "Proteome Discoverer": (
        "Accession",
        {
            "Abundances (Normalized)": r"Abundances \(?Normalized\)?:? (.+)",
            "Abundance": r"Abundance:? (F\d.+)",
            "Abundances (Grouped)": r"Abundances \(?Grouped\)?:? (?!CV|Count|Standard)(.+)",
        },
    ),
}
_FOREIGN = r"(rev|decoy|contam|cont|con|crap)[_-].*"
_RAW_FILE = re.compile(r"\.(raw|d|mzml|wiff|dia|htrms)$", re.IGNORECASE)


def _layout(header: list[str]) -> tuple[str, str, dict[str, dict[str, str]]] | None:
    """The program, its column of ids, and for each quantity the column of each sample."""
    if len(marks := ranked(header, "proteingroup", "genes")) == 2 and not ranked(header, "precursorid"):
        facts = set(ranked(header, _DIANN_FACTS))
        runs = [name for name in header if name and name not in facts]
        names = [_RAW_FILE.sub("", re.split(r"[/\\]", run)[-1]) for run in runs]
        samples = dict(zip(names if len(set(names)) == len(runs) else runs, runs, strict=True))
        return ("DIA-NN", marks[0], {"MaxLFQ": samples}) if samples and not ranked(runs, "run|filename") else None
    for program, (id_name, quantities) in _PROGRAMS.items():
        if ids := [name for name in header[:30] if re.fullmatch(id_name, name)]:
            kinds = {
                kind: {found[1]: name for name in header if (found := re.fullmatch(pattern, name))}
                for kind, pattern in quantities.items()
            }
            if kinds := {kind: samples for kind, samples in kinds.items() if len(samples) > 1}:
                return program, ids[0], kinds
    return None


def _header_index(rows: Rows) -> int | None:
    tops = ((i, cells) for i, (_, cells) in enumerate(rows.head[:8]))
    named = (i for i, cells in tops if re.search("(?i)protein|accession", " ".join(cells[:30] + cells[-10:])))
    return next((i for i in named if _layout(header_at(rows.head, i))), None)


def _read(rows: Rows, log: Log) -> Matrix | None:
    index = _header_index(rows) or 0
    header = header_at(rows.head, index)
    if (layout := _layout(header)) is None or long.is_refused(log):
        return None
    program, ids, kinds = layout
    kind = log.choose("value_column", next(iter(kinds)), list(kinds))
    table = read_columns(rows, header, rows.head[index][0], log)
    samples = {name: label for name, label in kinds[kind].items() if not table.holds_text(label)}
    if not samples:
        return None
    marks = [table.says(label, _FOREIGN) for label in (ids, *ranked(table.labels, "protein"))]
    marks += [table.says(label, r"true|\+") for label in ranked(table.labels, "contaminant")]
    foreign = np.logical_or.reduce(marks)
    if foreign.all():
        raise InputError(f"{rows.name} holds only decoys and contaminants. Check the search.")
    table = table.rows(~foreign)
    log.note(
        f"This is {program}'s table of proteins: the samples are its '{kind}' columns. "
        f"Left out {counted(int(foreign.sum()), 'row')} of decoys and contaminants."
    )
    symbols = ranked(table.labels, "(pg)?genes?|genesymbol")
    features = {"Gene symbol": [cell.partition(";")[0] for cell in table.cells(symbols[0])]} if symbols else {}
    return Matrix(
        np.array([table.numbers(label, log) for label in samples.values()]),
        list(samples),
        table.cells(ids),
        no_annotations(len(samples)),
        annotations(features, len(table)),
        scale=INTENSITY,
    )


FORMAT = TableFormat(
    "DIA-NN, FragPipe, Spectronaut, Proteome Discoverer", lambda rows: _header_index(rows) is not None, _read
)
