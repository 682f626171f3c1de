"""One sample's file, as HTSeq, STAR, Salmon, kallisto, RSEM, featureCounts, StringTie and the GDC write it."""

from dataclasses import dataclass, replace

import numpy as np

from dagprobit.data.decisions import Log
from dagprobit.data.formats import long, repeated
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import Matrix, no_annotations
from dagprobit.data.formats.parts import sample_names
from dagprobit.data.formats.spreading import GENE_NAMES, SAMPLE_NAMES
from dagprobit.data.parsing import vocabulary as words
from dagprobit.data.parsing.cells import MISSING_NUMBER, annotations, is_number, tidy
from dagprobit.data.parsing.columns import Columns, header_at, ranked, read_columns, squeezed
from dagprobit.data.parsing.cycles import COUNTS
from dagprobit.data.parsing.grid import Rows, extent, is_comment
from dagprobit.errors import InputError

_STRANDS = ["unstranded", "stranded_first", "stranded_second"]
# The columns that give a tool away: the ids, then the measures with the preferred one first.
_TOOLS = {
    "Salmon": ("Name", "NumReads", "TPM"),
    "kallisto": ("target_id", "est_counts", "tpm"),
    "RSEM, by transcript": ("transcript_id", "expected_count", "TPM", "FPKM", "IsoPct"),
    "RSEM": ("gene_id", "expected_count", "TPM", "FPKM"),
    "RSEM, as TCGA ran it": ("gene_id", "raw_count", "scaled_estimate"),
    "STAR, as the GDC runs it": ("gene_id", *_STRANDS, "tpm_unstranded", "fpkm_unstranded", "fpkm_uq_unstranded"),
    "the GDC's miRNA pipeline": ("miRNA_ID", "read_count", "reads_per_million_miRNA_mapped"),
    "StringTie": ("Gene ID", "TPM", "FPKM", "Coverage"),
    "StringTie, for Ballgown": ("t_name", "FPKM", "cov"),
    "Cufflinks": ("tracking_id", "FPKM"),
}
_MOST_COLUMNS = 20
_GENE_FACTS = r"gene(name|shortname|type|symbol)|symbol|geneid"
_STRANDED_SHARE = 0.8


@dataclass
class _Layout:
    tool: str | None
    header: list[str]
    line: int
    """Of the header, or 0 if there is none."""
    ids: str
    measures: list[str]


def _tool(header: list[str], line: int) -> _Layout | None:
    spelled = {squeezed(name): name for name in header}
    for tool, names in _TOOLS.items():
        if len(spelled) == len(header) and all(squeezed(name) in spelled for name in names):
            ids, *measures = (spelled[squeezed(name)] for name in names)
            # A long table of many samples may keep the tool's columns.
            return None if ranked(header, *SAMPLE_NAMES) else _Layout(tool, header, line, ids, measures)
    return None


def _layout(rows: Rows) -> _Layout | None:
    head = [row for row in rows.head if not is_comment(row[1][0]) or ranked(row[1][:1], "gene(id)?|name")]
    if len(head) < 3 or not 2 <= extent(head[-1][1]) <= _MOST_COLUMNS:
        return None
    line, first = head[0][0], list(map(tidy, head[0][1][: extent(head[0][1])]))
    if len(first) == 4 and first[0] == "N_unmapped":
        return _Layout("STAR", ["gene", *_STRANDS], line - 1, "gene", _STRANDS)
    if len(first) in (2, 3) and is_number(first[-1]) and not words.is_id_header(first[0]):
        if len(first) == 3 and any(is_number(cells[1].strip()) for _, cells in head[:3] if len(cells) > 1):
            return None
        whole = all(cells[extent(cells) - 1].strip().isdecimal() for _, cells in head)
        header = ["gene", *["symbol"] * (len(first) - 2), "count" if whole else "value"]
        return _Layout("HTSeq" if whole and len(head) > 50 else None, header, line - 1, "gene", header[-1:])
    for index in range(min(5, len(head))):
        if (layout := _tool(header_at(head, index), head[index][0])) is not None:
            return layout
    header = repeated.without_sample(header_at(head, 0))
    header[0] = header[0].lstrip("# ") or "(row names)"

    def is_numeric(j: int) -> bool:
        cells = [tidy(cells[j]) for _, cells in head[1:30] if j < len(cells)]
        return any(map(is_number, cells)) and all(is_number(cell) or cell.lower() in MISSING_NUMBER for cell in cells)

    numeric = [name for j, name in enumerate(header) if j and is_numeric(j) and not words.is_gene_fact(name)]
    measures = numeric if len(numeric) == 1 else long.value_names(numeric)
    is_place = ranked(header[:1], "wells?(position)?|pos(ition)?")
    ids = next(iter(ranked(header, *GENE_NAMES)), header[0]) if is_place else header[0]
    is_sheet = words.is_sample_header(header[0]) or len({cells[0] for _, cells in head}) < 0.8 * len(head)
    if not measures or len(numeric) > len(measures) + 3 or is_sheet or len(set(header)) < len(header) or "" in header:
        return None
    return _Layout(None, header, line, ids, measures)


def shape(rows: Rows) -> str | None:
    """What the files of one study's samples have in common, after any known tool; None if this is no such file."""
    if (layout := _layout(rows)) is None:
        return None
    # A lone measure may be headed by the sample's name, as in featureCounts.
    names = ("" if [name] == layout.measures else name for name in layout.header[1:])
    return "|".join([layout.tool if layout.tool in _TOOLS else "", *names])


def _strand(table: Columns, log: Log) -> str:
    """In a stranded library nearly all reads count on one strand, and counting both loses the overlapping genes."""
    first, second = (np.nansum(table.numbers(name, log.trial())) for name in _STRANDS[1:])
    if max(first, second) > _STRANDED_SHARE * (first + second):
        return _STRANDS[1 if first > second else 2]
    return _STRANDS[0]


def read_sample(rows: Rows, log: Log) -> Matrix:
    """A matrix of one row, without a sample id."""
    if (layout := _layout(rows)) is None:
        raise InputError(f"{rows.name} is not laid out as the other samples' files are. Copy it again.")
    table = read_columns(rows, layout.header, layout.line, log)
    table = table.rows(~table.matches(layout.ids, words.UNCOUNTED))
    if len(table) == 0:
        raise InputError(f"{rows.name} lists no genes. Copy it again.")
    measure = layout.measures[0]
    if len(layout.measures) > 1:
        # The GDC counts every library as unstranded, to keep its projects alike.
        guess = _strand(table, log) if layout.tool == "STAR" else measure
        measure = log.choose("value_column", guess, layout.measures)
        if measure not in layout.measures:
            raise InputError(f"{rows.name} lacks the column '{measure}' of the other files. Bring files alike.")
    origin = f"The values are from {layout.tool}" if layout.tool else "Each file holds one sample"
    log.note(f"{origin}; read the column '{measure}'." if len(layout.measures) > 1 else f"{origin}.")
    names = table.cells(layout.ids)
    if layout.ids in ("Name", "target_id", "transcript_id", "t_name") and names[0].startswith(
        ("ENST", "ENSMUST", "NM_", "NR_")
    ):
        log.warn(
            "The rows are transcripts, not genes. For genes, give a table of transcripts and symbols as the probe "
            "map, and add up the rows of each gene."
        )
    facts = {label: table.cells(label) for label in ranked(table.labels, _GENE_FACTS) if label != layout.ids}
    scale = COUNTS if "Length" in layout.header and layout.header[0] == "Geneid" else None
    return Matrix(
        table.numbers(measure, log)[None],
        None,
        names,
        no_annotations(1),
        annotations(facts, len(names)) if facts else no_annotations(len(names)),
        scale=scale or (long.scale_of(measure) if len(layout.measures) > 1 or long.is_cycle(measure) else None),
    )


def _recognises(rows: Rows) -> bool:
    return (layout := _layout(rows)) is not None and layout.tool is not None


def _read_alone(rows: Rows, log: Log) -> Matrix | None:
    if long.is_refused(log):
        return None
    trial = log.trial()
    matrix = read_sample(rows, trial)
    if len(set(matrix.gene_names)) < len(matrix.gene_names) / 1.5:
        return None  # several samples' files, one below the other
    log.adopt(trial)
    log.warn(f"{rows.name} holds one sample. Bring the files of all samples: together, as a folder or as an archive.")
    return replace(matrix, sample_ids=sample_names([rows.name]))


FORMAT = TableFormat("A file per sample", _recognises, _read_alone)
