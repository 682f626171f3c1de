"""qPCR with a row per well: QuantStudio and SDS, Bio-Rad CFX, LightCycler, Fluidigm, OpenArray, or a tidy table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, dropwhile, islice, takewhile

import numpy as np
import pandas as pd
import pyarrow as pa

from dagprobit.data.decisions import Log
from dagprobit.data.formats import long, single_gene, spreading
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import UNDETECTED, Matrix
from dagprobit.data.formats.spreading import GENE_NAMES, SAMPLE_NAMES, Keys
from dagprobit.data.names import counted
from dagprobit.data.parsing.cells import MISSING_NUMBER, is_number, tidy
from dagprobit.data.parsing.columns import Columns, header_at, ranked, read_columns, squeezed
from dagprobit.data.parsing.cycles import CONTROL_WELL, CT, EXPRESSION, NO_SIGNAL
from dagprobit.data.parsing.grid import Row, Rows, extent
from dagprobit.errors import InputError, listing

_CYCLES = (
    r"(raw|throughhole)?(c[tqp]|crt)(s|values?|wert|值|(d|delta)rn?|sybr|fam)?"
    r"|(thresholdcycle|cyclethreshold|quantificationcycle|crossingpoint)(c[tqp])?",
    r"(mean|avg|average|median)(c[tqp]|crt)|(c[tqp]|crt)(mean|avg|average|median)",
    r"(c[tqp])(rep)?\d",
    r"(eq(uivalent)?|adj(usted)?|corr(ected)?)c[tq](mean)?|c[tq](adj(usted)?|corr(ected)?)",
)
_DERIVED = (r"(avg|mean)?(delta|d)c[tqp](mean)?", r"(deltadelta|dd)c[tqp]", "rq|relativequantity|expression")
_WELL = r"wells?(position|id|no|set)?|pos(ition)?|chamberid|throughholeaddress"
_WELL_CELL = re.compile(r"\d+|[A-Z]{1,2} ?\d{1,2}([a-h]\d)?|S\d+-A\d+", re.IGNORECASE)
_KIND = r"task|content|(sample|well|target|assay|assayassay)?type"
_CONTROL_KIND = r"(ntc|nrt|nac|std|standard|blank|(neg|pos)(ative|itive)?[ _]?(ctrl|control)|no rt.*)([ -]*\d+)?"
_REFERENCE_KIND = r"endo(genous control)?|ref(erence)?|housekeeping|normali[sz]er"
_HIGHEST_CYCLE = 60  # Fluidigm writes 999 for no signal
_LONGEST_PREAMBLE = 3000  # SDS spends four lines on each plate of a study
_NTC_ALARM = 35
_MOST_CYCLES_APART = 2


@dataclass
class _Start:
    header: list[str]
    line: int


def _recognises(rows: Rows) -> bool:
    head = rows.head
    sections = any(cells[0].strip() in ("[Sample Setup]", "[Raw Data]", "[Amplification Data]") for _, cells in head)
    return sections or rows.first_cell().startswith("SDS 2.") or _is_heat_map(head) or _start(head) is not None


def _holds_cycles(names: list[str], below: list[Row]) -> bool:
    places = [names.index(name) for name in ranked(names, *_CYCLES)]
    cells = (
        {tidy(row[j]).lower() for _, row in below[:40] for j in places if j < len(row)} - MISSING_NUMBER - {"0", "999"}
    )
    return not cells or any(is_number(cell) and (not cell.isdecimal() or float(cell) > 9) for cell in cells)


def _is_header(names: list[str], below: list[Row]) -> bool:
    if len(names) > 150 or not ranked(names, *_CYCLES):
        return False
    genes = ranked(names, *GENE_NAMES)
    # CP is also a gene, and CT a scan, a stage or a control.
    is_export = bool(genes and ranked(names, _WELL) and ranked(names, *SAMPLE_NAMES))
    if not _holds_cycles(names, below) or (not is_export and spreading.has_gene_columns(names, below)):
        return False
    if len(names) > 2 and ranked(names, _WELL) and (genes or ranked(names, *SAMPLE_NAMES, "name|fluor|dye")):
        is_a_gene = not genes and "CP" in names and sum(map(str.isupper, names)) > 2
        return not is_a_gene and len(ranked(names, r"[a-z]{2,5}\d+[a-z]?")) < 6
    if not genes:
        return single_gene.is_header(names, ranked(names, *_CYCLES), below)
    if len(names) < 3 or len(ranked(names, r"[a-z]{2,5}\d+[a-z]?")) > len(ranked(names, _CYCLES[2])) + 1:
        return False
    # In a wide table each gene comes once, and CT may stand for a control.
    column = names.index(genes[0])
    cells = [cells[column] for _, cells in below if column < len(cells)]
    return bool(ranked(names, *SAMPLE_NAMES)) or len(set(cells)) < len(cells) / 1.5


def _two_part_name(group: str, name: str) -> str:
    if group in ("Chamber", "Sample", "Ct", "Tm"):
        return f"{group} {name}"
    return f"Assay {name}" if name in ("Name", "Type") else name


def _start(head: list[Row]) -> _Start | None:
    for index, (line, cells) in enumerate(head):
        # RDML's spreadsheet format goes on with a numbered column for each cycle.
        named = cells[:7] if cells[:4] == ["Well", "Sample", "Sample Type", "Target"] else cells
        if not 2 <= len(cells) <= 150 or any(is_number(cell.strip()) for cell in named):
            continue
        names = header_at(head, index)
        if re.fullmatch("nocolou?rname", squeezed("".join(names[:3]))):  # a Rotor-Gene has numbered tubes
            names[0] = "Well"
        if index and "Value" in names and {"Sample", "Ct"} <= set(map(tidy, above := head[index - 1][1])):
            # Fluidigm spreads each name over two rows, and heads the assay's by its dye.
            groups = [*map(tidy, above), *[""] * len(names)]
            names = [_two_part_name(group, name) for group, name in zip(groups, names, strict=False)]
        if _is_header(names, head[index + 1 :]):
            return _Start(names, line)
    return _without_header(head)


def _without_header(head: list[Row]) -> _Start | None:
    """A TaqMan card as SDS saves it without a header: number, well, flag, sample, gene, task and Ct."""
    names = ["Index", "Well", "Flag", "Sample", "Detector", "Task", "Ct"]
    rows = [list(map(tidy, cells)) for _, cells in head[:20] if len(cells) >= len(names)]
    if len(rows) < max(3, len(head[:20])):
        return None
    fits = all(_WELL_CELL.fullmatch(cells[1]) and cells[5] in ("Target", "Endogenous Control") for cells in rows)
    return _Start(names, 0) if fits else None


def _is_heat_map(head: list[Row]) -> bool:
    return any(squeezed("".join(cells[:2])) == "exporttypeheatmapresults" for _, cells in head[:15])


def _heat_map(rows: Rows, log: Log) -> Columns:
    """Fluidigm's other export: the assays in a row, then a numbered row for each sample, then blocks of quality."""

    def names_assays(row: Row) -> bool:
        cells = [cell.strip() for cell in row[1][: extent(row[1])]]
        return len(cells) > 2 and not any(cells[:2]) and not all(map(str.isdecimal, cells[2:]))

    below = dropwhile(lambda row: not names_assays(row), rows)
    line, assays = next(below, (0, []))
    body = (
        (number, [cells[1], assay, cell])
        for number, cells in takewhile(lambda row: row[1][0].strip().isdecimal(), below)
        for assay, cell in zip(assays[2:], cells[2:], strict=False)
    )
    return read_columns(rows, ["Sample", "Assay", "Ct"], line, log, body)


def _wells(rows: Rows, start: _Start) -> Iterator[Row]:
    """The rows of wells, from a file that may hold several plates, other sections and a summary."""
    well = start.header.index(ranked(start.header, _WELL)[0])
    below = (row for row in rows if row[0] > start.line)
    first = list(islice(below, 5))
    numbered = any(well < len(cells) and _WELL_CELL.fullmatch(cells[well].strip()) for _, cells in first)
    needed = [
        start.header.index(found[0])
        for names in (SAMPLE_NAMES, GENE_NAMES, _CYCLES)
        if (found := ranked(start.header, *names))
    ]

    def is_filled_in(cells: list[str]) -> bool:
        values = [cells[j].strip() if j < len(cells) else "" for j in needed]
        return len(values) == 3 and all(values) and is_number(values[2]) and not is_number(values[1])

    inside = True
    for line, cells in chain(first, below):
        if well < len(cells) and _WELL_CELL.fullmatch(cells[well].strip()):
            if inside:
                yield line, cells
        elif list(map(tidy, cells[: extent(cells)])) == start.header[: extent(start.header)]:
            inside = True
        elif cells[0].startswith("[") or (extent(cells) > 2 and ranked(cells, _WELL, *GENE_NAMES)):
            inside = False
        elif inside and extent(cells) > 2 and (not numbered or is_filled_in(cells)):
            yield line, cells


def _table(rows: Rows, head: list[Row], log: Log) -> Columns:
    if _is_heat_map(head):
        return _heat_map(rows, log)
    start = _start(head) or _start(list(islice(dropwhile(lambda row: row[1][0].strip() != "[Results]", rows), 20)))
    start = start or _start(list(islice(rows, _LONGEST_PREAMBLE)))
    if start is None:
        raise InputError(
            f"{rows.name} is a qPCR export without Ct values. Export it again from the instrument's software, "
            "with the Results."
        )
    if not ranked(start.header, *GENE_NAMES) and (titled := single_gene.titled(rows, start.line)):
        log.warn(f"{rows.name} names no targets, so the title above each of its tables is taken for the gene.")
        return read_columns(rows, ["Target", *start.header], start.line, log, titled)
    if ranked(start.header, _WELL):
        return read_columns(rows, start.header, start.line, log, _wells(rows, start))
    return spreading.unmerged(read_columns(rows, start.header, start.line, log), log)


def _read(rows: Rows, log: Log) -> Matrix | None:
    trial = log.trial()
    matrix = None if long.is_refused(log) else _by_well(rows, trial)
    if matrix is not None:
        log.adopt(trial)
    return matrix


def _by_well(rows: Rows, log: Log) -> Matrix | None:
    table = _table(rows, rows.head, log)
    log.record("layout", long.LONG, [long.WIDE, long.LONG])
    cycles = [label for label in ranked(table.labels, *_CYCLES) if table.some(label)] or ranked(table.labels, *_CYCLES)
    replicates = ranked(cycles, _CYCLES[2])
    choices = [*cycles, *ranked(table.labels, *_DERIVED)]
    value = log.choose("value_column", cycles[0], choices)
    table = _without_controls(table, cycles[0], log)
    gene, samples = _keys(table, choices, log)
    if (
        samples
        and not ranked(table.labels, _WELL)
        and table.variety(samples[0]) == len(table) > table.variety(gene) > 1
    ):
        return None  # a row per sample
    log.note(
        f"This is a qPCR table with a row per well: the samples are named by {listing(map(repr, samples))}, "
        f"the genes by '{gene}', and the values are in '{value}'."
    )
    if f"{value} (2)" in table.labels:  # one heading, several times
        if f"{gene} (2)" in table.labels:
            raise InputError(
                f"{table.name} has several tables of '{value}' side by side. Put them one below the other."
            )
        replicates = [label for label in cycles if label == value or label.startswith(f"{value} (")]
    columns = replicates if value in replicates and log.given("value_column") is None else [value]
    numbers = np.concatenate([_cycles(table, label, label in cycles, log) for label in columns])
    stacked = {label: pa.chunked_array(text.chunks * len(columns)) for label, text in table.text.items()}
    table = Columns(table.name, stacked, table.decimal)
    matrix = spreading.spread(table, samples, gene, numbers, choices, log)
    matrix.scale = CT if value in cycles else long.scale_of(value) or EXPRESSION
    marked = np.logical_or.reduce([table.says(label, _REFERENCE_KIND) for label in ranked(table.labels, _KIND)])
    codes, names = table.codes(gene)
    matrix.references = [names[code] for code in np.unique(codes[marked])] if np.any(marked) else []
    matrix.references += [
        name for name in _endogenous_controls(rows) if name in names and name not in matrix.references
    ]
    if value in cycles:
        _check_replicates(table, [*samples, gene], numbers, log)
    return matrix


def _endogenous_controls(rows: Rows) -> list[str]:
    """Applied Biosystems' software names them in a line of their own, above or below the wells."""
    lines = ("=".join(cells[:2]) for _, cells in islice(rows, 200_000) if "ndogenous" in cells[0])
    found = (re.fullmatch(r"[*# ]*endogenous controls?\s*[=:](.*)", line, re.IGNORECASE) for line in lines)
    return [name.strip("= ") for match in found if match for name in match[1].split(",")]


def _check_replicates(table: Columns, keys: list[str], cycles: np.ndarray, log: Log) -> None:
    wells = pd.Series(np.where(cycles < _NTC_ALARM, cycles, np.nan)).groupby([table.codes(key)[0] for key in keys])
    ranges = (wells.max() - wells.min())[wells.count() > 1]
    if apart := [codes for codes, width in ranges.items() if width > _MOST_CYCLES_APART]:
        names = (" ".join(table.codes(key)[1][code] for key, code in zip(keys, codes, strict=True)) for codes in apart)
        log.warn(
            f"Replicate wells lie more than {_MOST_CYCLES_APART} cycles apart in {len(apart):,} of {len(ranges):,} "
            f"cases: {listing(names, 3)}. Check for a failed well, or for different samples under one name."
        )


def _keys(table: Columns, measures: list[str], log: Log) -> tuple[str, list[str]]:
    """The columns that name the gene and the sample. A plate without targets is one gene, named by its file."""
    keys = Keys(table)
    keys.exclude(measures)
    filled = list(keys.levels)
    gene = keys.named((r"(assay)?(target|detector|assay|gene?)(name)?", *GENE_NAMES), filled)
    if gene is None and (gene := keys.named(("fluor|dye|reporter",))) and log.given("gene_column") is None:
        log.warn(f"{table.name} names no targets, so each dye is taken for a gene.")
    if gene is None and log.given("gene_column") is None:
        gene, name = "(the file's name)", single_gene.own_name(table.name)
        table.text[gene] = pa.chunked_array([pa.repeat(name, len(table))])
        table.labels.append(gene)
        log.warn("A table that names no targets is taken for one gene, which is named after its file or sheet.")
    gene = log.choose("gene_column", gene, table.labels)
    german = ["probe"] * (squeezed(gene) == "gen")  # where Probe is the sample
    named = keys.named((*SAMPLE_NAMES, "name|id", "description", *german), [label for label in filled if label != gene])
    guess = keys.split([named], gene, is_named=True) if named else keys.samples_for(gene)
    if (not guess or (not named and ranked(table.labels, *SAMPLE_NAMES))) and log.given("sample_columns") is None:
        raise InputError(
            f"{table.name} holds Ct values, but does not say which sample is in each well. Name the samples in the "
            "instrument's plate setup and export again, or add a column Sample."
        )
    return gene, log.choose_many("sample_columns", guess, table.labels)


def _without_controls(table: Columns, cycle: str, log: Log) -> Columns:
    def any_says(pattern: str | re.Pattern[str], *names: str) -> np.ndarray:
        found = [table.says(label, pattern) for label in ranked(table.labels, *names)]
        return np.logical_or.reduce([np.zeros(len(table), dtype=bool), *found])

    names = (*SAMPLE_NAMES, "name")
    controls = any_says(_CONTROL_KIND, _KIND) | any_says(CONTROL_WELL, *names)
    controls |= any_says("-rt|rt-|no[ _-]?rt|minus[ _-]?rt", "prep(type)?|rt|template")
    omitted = any_says("true|yes|checked|1", "omit(ted)?|excluded?|throughholeoutlier") | any_says(
        "false|no|0", "include"
    )
    if controls.any():
        log.note(f"Left out {counted(int(controls.sum()), 'well')} of controls and standards.")
        blank = any_says("ntc.*|no.?template.*|water|h2o", _KIND, *names)
        if early := int((_cycles(table, cycle, True, log.trial())[blank] < _NTC_ALARM).sum()):
            log.warn(
                f"In {counted(early, 'well')} without template there is a signal before cycle {_NTC_ALARM}. "
                "Check the plate for contamination."
            )
    if omitted.any():
        log.note(f"Left out {counted(int(omitted.sum()), 'well')} that the file marks as omitted.")
    if (controls | omitted).all():
        raise InputError(f"{table.name} holds only controls, standards and omitted wells. Bring the samples' plates.")
    return table.rows(~(controls | omitted))


def _cycles(table: Columns, label: str, is_ct: bool, log: Log) -> np.ndarray:
    """The number in each well, or UNDETECTED."""
    numbers = table.numbers(label, log)
    silent = table.is_in(label, NO_SIGNAL)
    if is_ct:
        silent |= (numbers <= 0) | (numbers > _HIGHEST_CYCLE)
        if ranked(table.labels, _WELL):  # an instrument leaves the cell empty, or writes N/A or NaN
            silent |= table.is_in(label, MISSING_NUMBER)
    for call in ranked(table.labels, "ctcall"):
        if (failed := table.says(call, "fail") & ~silent).any():
            log.note(f"Read {counted(int(failed.sum()), 'Ct value')} as missing, since the curve failed its check.")
            numbers[failed] = np.nan
    numbers[silent] = UNDETECTED
    return numbers


FORMAT = TableFormat("qPCR by well", _recognises, _read, in_parts=True)
