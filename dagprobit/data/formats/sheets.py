"""Which sheets of a workbook, or objects of an R file, hold the matrix."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

from dagprobit.data.decisions import AmbiguousInput, Log
from dagprobit.data.formats import per_sample
from dagprobit.data.formats.declaration import Book
from dagprobit.data.formats.excel import Workbook
from dagprobit.data.formats.matrix import Matrix
from dagprobit.data.formats.parts import Pile, is_group
from dagprobit.data.formats.table import Known
from dagprobit.data.parsing.columns import squeezed
from dagprobit.data.preparation.outcome import candidates
from dagprobit.errors import InputError, listing

Readings = dict[str, tuple[Matrix, Log]]

# What a qPCR instrument exports beside its results.
_SIDE_SHEET = re.compile(
    r"(?i)sample setup|(raw|amplification|multicomponent) data|melt .*|run information|.* analysis results?"
)


def has_outcome(matrix: Matrix) -> bool:
    return any(candidate.levels for candidate in candidates(matrix.samples))


def main_sheets(book: Book) -> list[str]:
    has_results = "Results" in book.visible or "0" in book.visible
    return [sheet for sheet in book.visible if not (has_results and _SIDE_SHEET.fullmatch(sheet))]


def read_book(
    book: Book, read: Callable[[str, Log], Matrix], plates: Collection[str], log: Log, known: Known | None
) -> Matrix:
    """The best sheet. Those that complete it are joined to it if their format is among `plates`, and else offered."""
    given = log.given("sheet")
    wants_all = given is None or (given not in book.sheets and is_group(str(given)))
    tried = main_sheets(book) if wants_all else [log.checked("sheet", given, book.sheets)]
    readings = _readings(book, tried, read, log)
    if isinstance(book, Workbook):
        plates = [*plates, *_name_lone_samples(readings)]
    best = _best(readings, known)
    matrix, trial = readings[best]
    parts = _completing(best, readings, matrix.format in plates) if isinstance(book, Workbook) else [best]
    together = f"all {len(parts)} sheets like {parts[0]}"
    choices = [together, *book.sheets]
    are_joined = len(parts) > 1 and (matrix.format in plates or given is not None)
    if are_joined:
        log.choose("sheet", together, choices)
        log.warn(f"Read the sheets {listing(parts)} as one matrix. If they are separate studies, choose one sheet.")
    else:
        book.choose(best, log)
        if others := [sheet for sheet in parts if sheet != best]:
            log.decisions[-1] = replace(log.decisions[-1], choices=tuple(choices))
            log.warn(
                f"Not read: the further samples or genes of {listing(map(repr, others))}. If they belong to this "
                f"study, set the option sheet to '{together}'."
            )
    if failures := [sheet for sheet in tried if sheet not in readings]:
        log.note(f"Not readable as expression: the sheets {listing(failures)}. Choose one to see why.")
    alike = [sheet for sheet, (other, _) in readings.items() if sheet not in parts and other.format == matrix.format]
    if alike and matrix.format in plates:
        log.warn(f"The sheets {listing(alike)} were not read. If they are further plates, save each as a file.")
    if are_joined:
        return _joined(book.name, {sheet: readings[sheet] for sheet in parts}, log)
    log.adopt(trial)
    matrix.remarks += f" {best}"
    return matrix


def _readings(book: Book, sheets: list[str], read: Callable[[str, Log], Matrix], log: Log) -> Readings:
    readings: Readings = {}
    failures: list[InputError] = []
    for sheet in sheets:
        trial = log.trial()
        try:
            readings[sheet] = read(sheet, trial), trial
        except InputError as error:
            failures.append(error)
    if readings:
        return readings
    asked = [error for error in failures if isinstance(error, AmbiguousInput)]
    if asked or len(failures) == 1:
        raise [*asked, *failures][0]
    reasons = " ".join(error.marked for error in failures[:3])
    raise InputError(f"No sheet of {book.name} holds a table of expression. {reasons}")


def _name_lone_samples(readings: Readings) -> list[str]:
    """Where several sheets hold one sample each, all under one heading, they name it. Returns their format."""
    lone = {sheet: matrix for sheet, (matrix, _) in readings.items() if len(matrix.values) == 1}
    if len(lone) < 3 or len({tuple(matrix.sample_ids or ()) for matrix in lone.values()}) > 1:
        return []
    for sheet, matrix in lone.items():
        matrix.remarks += f" {' '.join(matrix.sample_ids or ())}"
        matrix.sample_ids, matrix.format = [sheet], per_sample.FORMAT.name
    return [per_sample.FORMAT.name]


def _layout(matrix: Matrix, log: Log) -> list[object]:
    """What tells a further plate from a summary of the plates."""
    made = (log.decision(option) for option in ("gene_column", "value_column"))
    return [matrix.format, matrix.scale, *(squeezed(decision.value) for decision in made if decision)]


def _best(readings: Readings, known: Known | None) -> str:
    """Of the sheets with many genes: one that the sample sheet fits, else one with an outcome, else the largest."""
    most_genes = max(len(matrix.gene_names) for matrix, _ in readings.values())

    def merit(sheet: str) -> tuple[bool, bool, bool, int]:
        matrix = readings[sheet][0]
        many = len(matrix.gene_names) >= min(10, most_genes / 2) and len(matrix.values) > 3
        fits = bool(known and known(matrix.sample_ids or []))
        return many, fits, bool(matrix.format) or has_outcome(matrix), matrix.values.size

    return max(readings, key=merit)


def _completing(best: str, readings: Readings, are_plates: bool) -> list[str]:
    """The best sheet, and those with further genes of its samples or further samples of its genes, but no copies."""
    first, layout = readings[best][0], _layout(*readings[best])
    names = {
        sheet: (set(matrix.sample_ids), set(matrix.gene_names))
        for sheet, (matrix, log) in readings.items()
        if matrix.sample_ids
        and _layout(matrix, log) == layout
        and matrix.values.size > (0 if are_plates else first.values.size / 5)
    }
    parts = [best] if best in names else []
    for part in parts:  # grows, since a plate may share its samples or genes only with a later one
        for sheet, (samples, genes) in names.items():
            down, across = len(samples & names[part][0]) / len(samples), len(genes & names[part][1]) / len(genes)
            if sheet in parts or max(down, across) < 0.8:
                continue
            # Each plate may repeat a reference gene or a calibrator.
            repeats = max(len(samples & names[other][0]) * len(genes & names[other][1]) for other in parts)
            if repeats <= len(samples) * len(genes) / 2:
                parts.append(sheet)
    return [sheet for sheet in readings if sheet in parts] or [best]


def _joined(name: str, readings: Readings, log: Log) -> Matrix:
    pile = Pile(name, "sheets")
    for sheet, (matrix, trial) in readings.items():
        if not matrix.format and "sheet" not in matrix.samples:  # its name may be the samples' group
            matrix.samples["sheet"] = sheet
        pile.add(matrix, sheet, trial, log)
    matrix = pile.merged(log)
    if "sheet" in matrix.samples and matrix.samples["sheet"].nunique() == 1:
        matrix.samples = matrix.samples.drop(columns="sheet")
    matrix.remarks = " ".join(part.remarks for part, _ in readings.values())
    return matrix
