"""MaxQuant's proteinGroups.txt, also after R or Perseus has rewritten its header."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from dagprobit.data.decisions import Log
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import Matrix
from dagprobit.data.names import counted
from dagprobit.data.parsing.cells import annotations, tidy
from dagprobit.data.parsing.columns import Columns, header_at, ranked, read_columns
from dagprobit.data.parsing.cycles import INTENSITY
from dagprobit.data.parsing.grid import Row, Rows, is_comment
from dagprobit.errors import InputError, listing

_QUANTITIES = {
    "LFQ intensity": r"LFQ[ ._]intensity",
    "Reporter intensity corrected": r"Reporter[ ._]intensity[ ._]corrected",
    "Reporter intensity": r"Reporter[ ._]intensity(?![ ._](?:corrected|count|not))",
    "Ratio H/L normalized": r"Ratio[ ._]H[/._]L[ ._]normalized",
    "Intensity": r"Intensity",
    "iBAQ": r"iBAQ(?![ ._]peptides$)",
}
_IDS = ("t?proteinids", "t?majorityproteinids")
_NUMBERS = re.compile(r"[\d;]*")
_FEATURES = "t?(majorityproteinids|proteinnames|genenames)"


def _recognises(rows: Rows) -> bool:
    return _header_index(rows.head) is not None or "Type" in _perseus_rows(rows.head)


def _perseus_rows(head: list[Row]) -> dict[str, list[str]]:
    """Under its header, Perseus gives each column's type, and the samples' groups."""
    found = ((re.fullmatch(r"#!\{(?:[CN]:)?(.+?)\}(.*)", cells[0]), cells) for _, cells in head[1:30])
    return {mark[1]: [*map(tidy, [mark[2], *cells[1:]])] for mark, cells in found if mark}


def _header_index(head: list[Row]) -> int | None:
    for index, (_, cells) in enumerate(head[:8]):
        if not re.search("(?i)intensity|ibaq|ratio", " ".join(cells)):
            continue
        kinds = _quantities(list(map(tidy, cells)))
        # A table that was trimmed for a paper may have lost the ids' own column.
        is_trimmed = "LFQ intensity" in kinds and (len(kinds) > 1 or ranked(cells, "reverse|(unique)?peptides|score"))
        if kinds and (ranked(cells, *_IDS) or is_trimmed) and not ranked(cells, "sequence|localizationprob"):
            return index
    return None


def _quantities(header: list[str]) -> dict[str, dict[str, str]]:
    """For each kind of quantity, the column of each sample."""
    kinds = {}
    for kind, pattern in _QUANTITIES.items():
        found = {match[1]: name for name in header if (match := re.fullmatch(f"{pattern}[ ._](.+)", name, re.I))}
        # Beside 'Intensity H liver' and 'Reporter intensity 1 liver', 'H' and '1' are sums over the experiments.
        firsts = {re.split("[ ._]", sample)[0] for sample in found if re.search("[ ._]", sample)}
        found = {
            sample: name
            for sample, name in found.items()
            if not (sample in firsts and re.fullmatch(r"\d+|[LMH]", sample))
        }
        if found:
            kinds[kind] = found
    return kinds


def _flagged(table: Columns, name: str) -> np.ndarray:
    marks = [table.says(label, r"'?\+|true") for label in ranked(table.labels, name)]
    return np.logical_or.reduce([np.zeros(len(table), dtype=bool), *marks])


def _has_values(header: list[str], columns: Iterable[str], below: list[Row]) -> bool:
    places = [header.index(name) for name in columns]
    return any(cells[j].strip("0., ") for _, cells in below for j in places if j < len(cells))


def _is_overflow(cells: list[str], last: int) -> bool:
    """Excel continues a cell of over 32,767 characters, such as a list of spectra, on a line of its own."""
    return not any(cells[last:]) and ";" in "".join(cells[:6]) and all(map(_NUMBERS.fullmatch, cells[:2]))


def _read(rows: Rows, log: Log) -> Matrix:
    head = rows.head
    index = _header_index(head) or 0
    header, line = header_at(head, index), head[index][0]
    marks = {label: dict(zip(header, cells, strict=False)) for label, cells in _perseus_rows(head).items()}
    types = marks.pop("Type", {})
    kinds = _quantities(header) or {"main": {name: name for name, mark in types.items() if mark in ("E", "M")}}
    if not any(kinds.values()):
        raise InputError(f"{rows.name} is a matrix of Perseus without main columns. Make the samples' columns main.")
    # Where label-free quantification was off or failed, its columns hold only zeros.
    filled = (kind for kind, columns in kinds.items() if _has_values(header, columns.values(), head[index + 1 :]))
    kind = log.choose("value_column", next(chain(filled, kinds)), list(kinds))
    # Only what is needed: the lists of peptides and spectra are most of the file.
    wanted = (
        [*ranked(header, *_IDS, "proteins?(id|groups?)?|uniprot.*|accession", _FEATURES, "gene(symbol)?s?")]
        or [name for name, mark in types.items() if mark == "T"][:1]
        or header[:1]
    )
    wanted += [*ranked(header, "c?(reverse|(potential)?contaminant|onlyidentifiedbysite)")]
    wanted += kinds[kind].values()
    described = {label: [cells.get(name, "") for name in kinds[kind].values()] for label, cells in marks.items()}
    places, last = [header.index(name) for name in wanted], max(map(header.index, kinds[kind].values()))

    overflow: list[int] = []

    def body() -> Iterator[Row]:
        for number, cells in rows:
            if number > line and len(cells) > 1 and not is_comment(cells[0]):
                if _is_overflow(cells, last):
                    overflow.append(number)
                    continue
                if len(cells) <= last:
                    raise InputError(f"Line {number} of {rows.name} lacks some intensities. Copy the whole file again.")
                yield number, [cells[j] if j < len(cells) else "" for j in places]

    table = read_columns(rows, wanted, line, log, body())
    if overflow:
        log.note(f"Skipped the lines into which a spreadsheet spilled overlong lists of ids: {listing(overflow, 3)}.")
    ids = table.labels[0]
    reversed_ids = table.says(ids, "rev__.*")
    decoys = _flagged(table, "c?reverse") if ranked(table.labels, "c?reverse") else reversed_ids
    if unmarked := int((reversed_ids & ~decoys).sum()):
        log.warn(
            f"The column Reverse does not mark {counted(unmarked, 'row')} with a decoy's id. Check that the table was "
            "not sorted in part, which would put the values beside the wrong proteins."
        )
    contaminants = _flagged(table, "c?(potential)?contaminant") & ~decoys
    log.note(
        f"This is MaxQuant's table of protein groups: the samples are its '{kind}' columns. "
        f"Left out {counted(int(decoys.sum()), 'decoy')} and {counted(int(contaminants.sum()), 'contaminant')}."
    )
    table = table.rows(~(decoys | contaminants))
    if len(table) == 0:
        raise InputError(f"{rows.name} holds only decoys and contaminants. Check MaxQuant's search.")
    names = table.cells(ids)
    doubtful = [
        names[i] for i in np.flatnonzero(_flagged(table, "c?onlyidentifiedbysite") | table.says(ids, "(con|rev)__.*"))
    ]
    if doubtful:
        log.note(
            f"{counted(len(doubtful), 'protein')}, known only by a modified site or named as a contaminant or decoy, "
            f"will be used only if you list them: {listing((name.partition(';')[0] for name in doubtful), 3)}."
        )
    features = {label: table.cells(label) for label in ranked(table.labels, _FEATURES) if label != ids}
    for label in ranked(features, "t?genenames"):
        features[label] = [cell.partition(";")[0] for cell in features[label]]
    return Matrix(
        np.array([table.numbers(label, log) for label in kinds[kind].values()]),
        list(kinds[kind]),
        names,
        annotations({label: cells for label, cells in described.items() if any(cells)}, len(kinds[kind])),
        annotations(features, len(table)),
        scale=INTENSITY,
        doubtful=doubtful,
    )


FORMAT = TableFormat("MaxQuant", _recognises, _read)
