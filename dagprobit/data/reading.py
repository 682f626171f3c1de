"""The front door: recognise the format, read the matrix, and join a sample sheet to it."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.data.dataset import Dataset
from dagprobit.data.decisions import Log
from dagprobit.data.formats.catalogue import read_matrix
from dagprobit.data.formats.matrix import UNDETECTED, Matrix
from dagprobit.data.formats.parts import FILE_COLUMN, is_group
from dagprobit.data.formats.sheets import has_outcome
from dagprobit.data.formats.tables import rows_of
from dagprobit.data.names import counted, looks_like_date, make_unique
from dagprobit.data.parsing.archives import SHEET_NAME, opened
from dagprobit.data.parsing.source import Source, name_of, names_of
from dagprobit.data.preparation.outcome import candidates
from dagprobit.data.preparation.sample_sheet import SampleSheet, join, read_sheet
from dagprobit.data.preparation.tissue import with_tissue
from dagprobit.data.scale import settle
from dagprobit.errors import InputError, listing

_MOST_SHEETS_TRIED = 12


def read(source: Source, samples: Source | None = None, **overrides: Any) -> Dataset:
    """Read one table, or a matrix and a sample sheet, each a path, a binary upload or bytes.

    A file for each sample or plate comes as a folder, an archive or a list.

    The format is recognised by content. Every guess is a sentence in the result's `notes`, and an entry in its
    `decisions` that names the keyword argument that overrides it; `OPTIONS` lists them all.
    """
    log = Log(overrides)
    # The sheet's ids tell which way round the matrix lies, and the matrix's ids then tell how to read the sheet.
    glance = None
    if samples is not None:
        with suppress(InputError):
            glance = _read_sheet(samples, log.for_sample_sheet().trial(), ())
    matrix = read_matrix(source, log, glance.known if glance else None)
    matrix, scale = settle(matrix, bool((matrix.values == UNDETECTED).any()), log)
    undetected = _take_undetected(matrix, log)
    sheet = _sheet_beside(source, matrix, log) if samples is None else _best_sheet(samples, matrix, log)
    annotations = matrix.samples
    if sheet is not None:
        annotations = _side_by_side(annotations, join(matrix, sheet, log), log)
    elif set(annotations) <= {FILE_COLUMN}:
        annotations = _groups_from_ids(matrix, log)
    for option in log.unused():
        log.note(f"The option {option} does not apply to these files, and was ignored.")

    ids = make_unique(matrix.sample_ids or (str(i + 1) for i in range(len(matrix.values))))
    genes = make_unique(matrix.gene_names)
    _remark_on(matrix, 0 if undetected is None else int(undetected.sum()), log)
    return Dataset(
        expression=pd.DataFrame(matrix.values, pd.Index(ids), pd.Index(genes), copy=False),
        samples=with_tissue(annotations.set_axis(pd.Index(ids))),
        features=matrix.features.set_axis(pd.Index(genes)),
        gene_names=matrix.gene_names,
        notes=log.notes,
        decisions=log.decisions,
        source=name_of(source),
        samples_source=None if samples is None else name_of(samples),
        overrides={option: value for option, value in log.overrides.items() if option not in log.unused()},
        warnings=log.warnings,
        scale=scale,
        undetected=undetected,
        references=matrix.references,
        doubtful=matrix.doubtful,
        files=names_of(source) if isinstance(source, list | tuple) else [],
    )


def _take_undetected(matrix: Matrix, log: Log) -> np.ndarray | None:
    """Where the file says that there was no signal. The values become NaN there."""
    undetected = matrix.values == UNDETECTED
    if not undetected.any():
        return None
    matrix.values = np.where(undetected, np.nan, matrix.values)
    log.note(f"Took {counted(int(undetected.sum()), 'value')} without a signal for below detection, not for missing.")
    return undetected


def _read_sheet(source: Source, log: Log, ids: Sequence[str]) -> SampleSheet:
    with opened(source, log) as file:
        return read_sheet(rows_of(file, log), log, ids)


def _other_parts(log: Log) -> list[dict[str, str]]:
    """The worksheets, or else the files of an archive, that a reading passed over."""
    for option in ("sheet", "member"):
        if (made := log.decision(option)) and len(made.choices) > 1:
            others = [choice for choice in made.choices if choice != made.value and not is_group(choice)]
            likely = [choice for choice in others if SHEET_NAME.search(choice.rpartition("/")[2])]
            tried = likely if likely and option == "member" else others
            member = log.decision("member") if option == "sheet" else None
            if member and is_group(member.value):
                continue
            fixed = {"member": member.value} if member else {}
            return [fixed | {option: choice} for choice in tried[:_MOST_SHEETS_TRIED]]
    return []


def _readable_sheets(source: Source, parts: list[dict[str, str]], ids: Sequence[str], log: Log) -> list[SampleSheet]:
    sheets = []
    for part in parts:
        with suppress(InputError):
            sheets.append(_read_sheet(source, log.for_sample_sheet().trial(**part), ids))
    return sheets


def _fit(sheet: SampleSheet, matrix: Matrix) -> tuple[bool, int, int]:
    """Whether the sheet has most samples, how many outcomes it offers, and how many samples it has."""
    count = len(matrix.values)
    matched = count * (len(sheet.table) == count) if sheet.in_matrix_order else sheet.known(matrix.sample_ids or [])
    return matched > count / 2, sum(bool(found.levels) for found in candidates(sheet.table)), matched


def _best_sheet(source: Source, matrix: Matrix, log: Log) -> SampleSheet:
    ids, first = matrix.sample_ids or [], log.for_sample_sheet().trial()
    try:
        sheets = [_read_sheet(source, first, ids)]
    except InputError:
        if not (sheets := _readable_sheets(source, _other_parts(first), ids, log)):
            raise
    else:
        sheets += _readable_sheets(source, _other_parts(first), ids, log)
    return sheets[0] if len(sheets) == 1 else max(sheets, key=lambda sheet: _fit(sheet, matrix))


def _sheet_beside(source: Source, matrix: Matrix, log: Log) -> SampleSheet | None:
    """A sample sheet in the matrix's own workbook or archive, if the matrix has no outcome or the user names one."""
    if log.given("samples_sheet") is not None or log.given("samples_member") is not None:
        return _best_sheet(source, matrix, log)
    parts = _other_parts(log)
    if not parts or has_outcome(matrix):
        return None
    sheets = _readable_sheets(source, parts, matrix.sample_ids or [], log)
    fitting = [sheet for sheet in sheets if all(_fit(sheet, matrix))]
    return max(fitting, key=lambda sheet: _fit(sheet, matrix), default=None)


def _groups_from_ids(matrix: Matrix, log: Log) -> pd.DataFrame:
    """Ids such as tumour_1 and normal_1 are often all that says which sample is which."""
    groups = [re.sub(r"[\W_]*(rep)?[\W_]*\d+$", "", name) for name in matrix.sample_ids or []]
    sizes = Counter(groups)
    if not 2 <= len(sizes) <= 10 or min(sizes.values()) < 2 or "" in sizes:
        return matrix.samples
    log.note(f"The samples have no annotation, so their ids were made into one, 'group': {listing(sizes)}.")
    return matrix.samples.assign(group=np.array(groups, dtype=object))


def _side_by_side(own: pd.DataFrame, joined: pd.DataFrame, log: Log) -> pd.DataFrame:
    """The sample sheet's columns keep their names, since the user brought it for them."""
    own = own.drop(columns=[name for name in own if name in joined and own[name].tolist() == joined[name].tolist()])
    if shared := [name for name in own if name in joined]:
        log.note(f"Both files have {listing(shared)}. The matrix's own are marked '(matrix)'.")
    own = own.rename(columns={name: f"{name} (matrix)" for name in shared})
    both = pd.concat([joined.reset_index(drop=True), own.reset_index(drop=True)], axis=1)
    return both.set_axis(make_unique(both.columns), axis=1)


def _remark_on(matrix: Matrix, undetected: int, log: Log) -> None:
    if repeated := [name for name, count in Counter(matrix.sample_ids or []).items() if count > 1]:
        log.warn(f"These sample ids occur more than once, and were kept apart as 'id (2)': {listing(repeated)}.")
    names = Counter(matrix.gene_names)
    if repeated := [name for name, count in names.items() if count > 1 and not looks_like_date(name)]:
        log.note(
            f"These genes occur more than once, and stay apart as 'name (2)' until the rule for duplicates "
            f"merges them: {listing(repeated)}."
        )
    dates = [name for name in names if looks_like_date(name)]
    numbers = [name for name in names if name.isdecimal()]
    if len(numbers) < len(names) / 50:  # among symbols, 44256 is Excel's day number for 1 March 2021
        dates += [name for name in numbers if len(name) == 5 and 36_500 < int(name) < 48_000]
    if dates:
        log.note(
            f"These names look like gene symbols that Excel turned into dates: {listing(dates)}. "
            "They were kept apart and not restored, because 1-Mar can be MARCH1 or MARC1."
        )
    missing, infinite = int(np.isnan(matrix.values).sum()) - undetected, int(np.isinf(matrix.values).sum())
    if missing or infinite:
        found = [counted(n, f"{kind} value") for n, kind in ((missing, "missing"), (infinite, "infinite")) if n]
        log.note(f"The matrix has {' and '.join(found)}, which the rule for missing values will handle.")
