"""What every format's reader returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.names import counted
from dagprobit.data.parsing.cells import is_number
from dagprobit.data.parsing.grid import Grid
from dagprobit.errors import InputError, listing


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


def expression_values(grid: Grid, rows: np.ndarray, columns: np.ndarray, log: Log) -> np.ndarray:
    """The numbers in these rows and columns. A word among them is missing, and the user is told."""
    if len(rows) == 0 or len(columns) == 0:
        raise InputError(
            f"Found no expression values in {grid.name}, whose columns are {listing(grid.labels, 5)}. "
            "If it is a sample sheet, give it together with the matrix; else check the separator and decimal mark."
        )
    strays = np.argwhere(grid.is_word[np.ix_(rows, columns)])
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
    return grid.block(rows, columns)
