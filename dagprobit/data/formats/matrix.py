"""What every format's reader returns."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.names import counted
from dagprobit.data.parsing.cells import is_number
from dagprobit.data.parsing.cycles import NO_SIGNAL
from dagprobit.data.parsing.grid import Grid
from dagprobit.errors import InputError, listing

UNDETECTED = float(np.finfo(float).max)
"""Stands in `Matrix.values` for a cell that says Undetermined or the like: measured, but below detection."""
_MOST_CELLS_OF_A_PANEL = 2_000_000  # a Grid keeps the text of no more


@dataclass
class Matrix:
    values: np.ndarray
    """Samples × genes."""
    sample_ids: list[str] | None
    """None if the file names no samples."""
    gene_names: list[str]
    samples: pd.DataFrame
    features: pd.DataFrame
    """Like `samples`, in the order of `values`; the index does not count."""
    scale: str | None = None
    """A key of `SCALES`, if the format says what its values are."""
    format: str = ""
    """The name of the format that read it, or "" for a plain table."""
    remarks: str = ""
    """What the file says of itself, such as its name and title, which may hint at the scale."""
    references: list[str] = field(default_factory=list)
    """The genes that the file marks as reference genes."""
    doubtful: list[str] = field(default_factory=list)
    """Genes that `prepare` takes only if they are listed, such as likely contaminants."""

    def with_genes(self, keep: np.ndarray) -> "Matrix":
        names = [name for name, kept in zip(self.gene_names, keep, strict=True) if kept]
        return replace(self, values=self.values[:, keep], gene_names=names, features=self.features[keep])

    def with_samples(self, keep: np.ndarray) -> "Matrix":
        ids = self.sample_ids and [name for name, kept in zip(self.sample_ids, keep, strict=True) if kept]
        return replace(self, values=self.values[keep], sample_ids=ids, samples=self.samples[keep])


def no_annotations(count: int) -> pd.DataFrame:
    return pd.DataFrame(index=range(count))


def averaged(cells: np.ndarray, values: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Samples × genes from values and their flat positions. Replicates without a signal do not enter the mean."""
    size, seen = shape[0] * shape[1], ~np.isnan(values) & (values != UNDETECTED)
    count = np.bincount(cells[seen], minlength=size)
    with np.errstate(invalid="ignore"):
        means = np.bincount(cells[seen], values[seen], minlength=size) / count
    silent = cells[values == UNDETECTED]
    means[silent[count[silent] == 0]] = UNDETECTED
    return means.reshape(shape)


def expression_values(
    grid: Grid, rows: np.ndarray, columns: np.ndarray, log: Log, silent_marks: Collection[str] = ()
) -> np.ndarray:
    """The numbers in these rows and columns. A word among them is missing, and the user is told.

    `silent_marks` are the format's own words, in lower case, for a value below detection.
    """
    if len(rows) == 0 or len(columns) == 0:
        raise InputError(
            f"Found no expression values in {grid.name}, whose columns are {listing(grid.labels, 5)}. "
            "If it is a sample sheet, give it together with the matrix; else check the separator and decimal mark."
        )
    strays = np.argwhere(grid.is_word[np.ix_(rows, columns)])
    if silent_marks and len(strays):
        strays = strays[
            [text.lower() not in silent_marks for text in grid.cells(rows[strays[:, 0]], columns[strays[:, 1]])]
        ]
    examples = []
    for i, j in strays[:200]:
        (text,) = grid.cells(rows[i], columns[j])
        examples.append(f"'{text[:40]}' (line {grid.lines[rows[i]]}, column {grid.labels[columns[j]]})")
        if is_number(text):
            raise InputError(
                f"In {grid.name}, {examples[-1]} is not a number with the decimal mark '{grid.decimal}'. "
                "Use one decimal mark throughout, or set the option decimal."
            )
    if examples:
        log.warn(
            f"Read {counted(len(strays), 'cell')} of text among the numbers as missing: {', '.join(examples[:3])}."
        )
    values = grid.block(rows, columns)
    if values.size <= _MOST_CELLS_OF_A_PANEL and (holes := np.isnan(values)).any():
        down, across = np.nonzero(holes)
        # Among anything but cycles, >40 is above the assay's range.
        are_cycles = np.sum((values > 15) & (values <= 45)) > 0.6 * (~holes).sum()
        marks = {mark for mark in NO_SIGNAL if are_cycles or not mark.startswith(">")} | set(silent_marks)
        silent = np.array([text.lower() in marks for text in grid.cells(rows[down], columns[across])])
        values = values.copy()
        values[down[silent], across[silent]] = UNDETECTED
    return values
