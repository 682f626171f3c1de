"""Annotations from a second table, joined to the matrix by sample id."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dagprobit.data.decisions import AmbiguousInput, Log
from dagprobit.data.formats import cls, geo, soft
from dagprobit.data.formats.matrix import Matrix
from dagprobit.data.names import counted, make_unique
from dagprobit.data.parsing.cells import annotations, is_number, tidy
from dagprobit.data.parsing.grid import Grid, Rows, extent, is_comment
from dagprobit.data.parsing.header import find_table
from dagprobit.data.parsing.vocabulary import is_id_header, is_sample_header
from dagprobit.data.preparation.matching import METHODS, best_method, match
from dagprobit.data.preparation.outcome import labels_of
from dagprobit.data.preparation.tissue import tissue_of
from dagprobit.errors import InputError, listing

_IN_ROWS, _IN_COLUMNS = "samples_in_rows", "samples_in_columns"
_MOST_ID_COLUMNS = 25


@dataclass
class SampleSheet:
    name: str
    table: pd.DataFrame
    log: Log
    """How it was read; adopted only if the sheet is used."""
    in_matrix_order: bool = False

    @cached_property
    def ids(self) -> dict[str, list[str]]:
        """The columns that could hold ids, the likeliest first."""
        if self.in_matrix_order:
            return {}
        variety, given = self.table.nunique(), self.log.given("id_column")
        names = [
            name for name in self.table if name == given or is_id_header(name) or self._could_be_ids(name, variety)
        ]
        names.sort(key=lambda name: (name != given, not is_sample_header(name)))
        return {name: list(labels_of(self.table[name]).fillna("")) for name in names[:_MOST_ID_COLUMNS]}

    def _could_be_ids(self, name: str, variety: pd.Series) -> bool:
        column = self.table[name]
        if name == self.table.columns[0]:
            return True
        return variety[name] == len(column) if column.dtype.kind != "O" else variety[name] >= 0.5 * column.count() > 0

    def known(self, ids: Sequence[str]) -> int:
        """How many of these ids the sheet has, estimated from a part of them if they are very many."""
        step = 1 + len(ids) // 2000
        return step * max((best_method(ids[::step], column)[1] for column in self.ids.values()), default=0)


def read_sheet(rows: Rows, log: Log, ids: Sequence[str] = ()) -> SampleSheet:
    """With the matrix's `ids`, a sheet that lies on its side or has no header is recognised too."""
    if cls.recognises(rows):
        return SampleSheet(rows.name, cls.read_annotations(rows, log), log, in_matrix_order=True)
    if soft.recognises(rows):
        log.note("This is a GEO SOFT file; the samples' characteristics are sorted by key.")
        return SampleSheet(rows.name, soft.read_annotations(rows), log)
    if geo.recognises(rows):
        log.note("This is a GEO series matrix; the samples' characteristics are sorted by key.")
        return SampleSheet(rows.name, geo.read_annotations(rows), log)
    if (sheet := _with_ids_in_a_row(rows, log, ids)) is not None:
        return sheet
    trial = log.trial()
    grid = find_table(rows, trial, small=True)
    named = match(ids, grid.header, "relaxed")
    if len(named) == 1 and log.given("header_row") is None:
        trial = log.trial(header_row=0)
        grid = find_table(rows, trial, small=True)
    log.adopt(trial)
    sideways = len(named) > max(1, len(match(ids, grid.column(0), "relaxed")))
    if log.choose("orientation", _IN_COLUMNS if sideways else _IN_ROWS, [_IN_ROWS, _IN_COLUMNS]) == _IN_ROWS:
        columns = {label: grid.column(j) for j, label in enumerate(grid.labels)}
    else:
        log.note("Each column is a sample.")
        names, places = make_unique([grid.labels[0], *grid.column(0)]), np.arange(1, len(grid.header))
        columns = {names[0]: grid.header[1:]} | {name: grid.cells(i, places) for i, name in enumerate(names[1:])}
    return SampleSheet(rows.name, annotations(columns, len(next(iter(columns.values()))), grid.decimal), log)


def _with_ids_in_a_row(rows: Rows, log: Log, ids: Sequence[str]) -> SampleSheet | None:
    """A column per patient, as Firehose has it: any row may hold the ids, and they may only start the samples'."""
    if log.given("orientation") == _IN_ROWS or log.given("header_row") is not None:
        return None
    ids, head = ids[:: 1 + len(ids) // 300], [(line, [*map(tidy, cells)]) for line, cells in rows.head]
    distinct = [(line, cells) for line, cells in head if len(set(cells)) > max(3, 0.9 * len(cells))]
    distinct = [(line, cells) for line, cells in distinct if not is_number(cells[1])][:20]
    found = {line: best_method(ids, cells[1:])[1] for line, cells in distinct}
    line = max(found, key=found.__getitem__, default=0)
    if not found or found[line] < max(4, min(len(ids), len(dict(head)[line])) / 20):
        return None
    grid = Grid(
        rows, [""] * extent(dict(head)[line]), (row for row in rows if not is_comment(row[1][0])), log, pad=True
    )
    log.choose("orientation", _IN_COLUMNS, [_IN_ROWS, _IN_COLUMNS])
    log.note(f"Each column is a sample, named in row {line}.")
    names, places = make_unique(name or "id" for name in grid.column(0)), np.arange(1, len(grid.header))
    order = sorted(range(len(grid)), key=lambda i: grid.lines[i] != line)
    columns = {names[i]: grid.cells(i, places) for i in order}
    return SampleSheet(rows.name, annotations(columns, len(places), grid.decimal), log)


def join(matrix: Matrix, sheet: SampleSheet, log: Log) -> pd.DataFrame:
    """The sheet's rows in the order of the matrix's samples, empty for a sample that it lacks."""
    log.adopt(sheet.log)
    count = len(matrix.values)
    if sheet.in_matrix_order or log.given("id_matching") == "position":
        if len(sheet.table) != count:
            raise InputError(
                f"{sheet.name} describes {len(sheet.table):,} samples by position, but the matrix has {count:,}. "
                "Check that the two files belong together."
            )
        log.record("id_matching", "position", ["position"] if sheet.in_matrix_order else [*METHODS, "position"])
        log.note(f"The samples were matched with {sheet.name} by position.")
        return sheet.table
    if matrix.sample_ids is None:
        raise _unmatched("The matrix has no column of sample ids to join the sample sheet by.", count, sheet, log)
    if not sheet.ids:
        raise InputError(f"{sheet.name} describes no samples. Check that it is complete.")
    return _join_by_id(_ids_to_join_by(matrix, matrix.sample_ids, sheet, log), sheet, log)


def _ids_to_join_by(matrix: Matrix, ids: list[str], sheet: SampleSheet, log: Log) -> list[str]:
    """The samples' ids, or failing those an annotation, such as GEO's title, that the sheet goes by."""
    if sheet.known(ids) == 0:
        for name, column in matrix.samples.items():
            if column.dtype.kind == "O" and column.nunique() > len(ids) / 2:
                others = list(labels_of(column).fillna(""))
                if sheet.known(others) > len(ids) / 2:
                    log.note(f"The sample sheet goes by the annotation '{name}', not by the samples' ids.")
                    return others
    return ids


def _unmatched(problem: str, count: int, sheet: SampleSheet, log: Log) -> InputError | AmbiguousInput:
    if len(sheet.table) == count:
        problem += " Give both files the same ids, unless you are sure that their samples are in the same order."
        return log.ambiguous("id_matching", problem, ["position"])
    return InputError(f"{problem} Give both files the same ids.")


def _join_by_id(ids: list[str], sheet: SampleSheet, log: Log) -> pd.DataFrame:
    fits = {name: best_method(ids, column) for name, column in sheet.ids.items()}
    guess = max(fits, key=lambda name: (fits[name][1], len(match(ids, sheet.ids[name], "exact"))))
    column = log.for_sample_sheet().choose("id_column", guess, list(fits))
    method = log.choose("id_matching", fits[column][0], [*METHODS, "position"])
    found = match(ids, sheet.ids[column], method)
    if not found:
        problem = (
            f"No sample of the matrix ({listing(ids, 3)}) is in the sample sheet {sheet.name}, "
            f"whose column '{column}' holds {listing(sheet.ids[column], 3)}."
        )
        raise _unmatched(problem, len(ids), sheet, log)
    lacking = [name for name in ids if name not in found]
    log.note(
        f"Matched {len(ids) - len(lacking):,} of {counted(len(ids), 'sample')} with the column '{column}' "
        f"of the sample sheet, {METHODS[method]}."
    )
    if lacking:
        report = log.warn if len(lacking) > len(ids) / 2 else log.note
        report(f"Not in the sample sheet, and so without its annotations: {listing(lacking)}.")
    used = set(found.values())
    if spare := [name for name in dict.fromkeys(sheet.ids[column]) if name and name not in used]:
        log.note(f"In the sample sheet but not in the matrix: {listing(spare)}.")
    # `prepare` sees to normal tissue.
    rows = [row for row, kind in zip(found.values(), tissue_of(found), strict=True) if kind != "normal"]
    if method == "prefix" and len(set(rows)) < len(rows):
        log.warn(
            f"{len(rows):,} samples share {counted(len(set(rows)), 'row')} of the sample sheet, as several samples of "
            "one patient would. The model takes samples to be independent."
        )
    table = sheet.table.set_axis(pd.Index(sheet.ids[column]))
    table = _one_row_each(table[table.index.isin(used)], log)
    return table.drop(columns=[column] * (method != "prefix")).reindex([found.get(name) for name in ids])


def _one_row_each(table: pd.DataFrame, log: Log) -> pd.DataFrame:
    if table.index.is_unique:
        return table
    groups = table.groupby(level=0)
    disagree = groups.nunique() > 1
    repeated = f"The sample sheet has several rows for {listing(table.index[table.index.duplicated()].unique(), 5)}"
    if disagree.any(axis=None):
        log.warn(
            f"{repeated}. Where they disagree, in {listing(table.columns[disagree.any()], 5)}, the value is missing."
        )
    else:
        log.note(f"{repeated}; they agree.")
    return groups.first().mask(disagree)
