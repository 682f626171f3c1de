"""What the names of annotations and of their levels say."""

import re

import pandas as pd

from dagprobit.data.parsing.cells import says_unknown
from dagprobit.data.preparation.outcome import labels_of


def words_of(name: object) -> list[str]:
    """In lower case, however they are joined: OS_MONTHS, t.dmfs, survivalTime."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})", " ", str(name)).casefold())


def numbers_in(column: pd.Series) -> pd.Series | None:
    """The column as floats, if it holds nothing but numbers and words for a missing value."""
    if column.dtype.kind in "biuf":
        return column.astype(float)
    labels = labels_of(column)
    numbers = pd.to_numeric(labels, errors="coerce").astype(float)
    others = labels[numbers.isna()].dropna().unique()
    is_blank = all(says_unknown(text) or not text.strip("'-.") for text in others)  # the GDC writes '--
    return numbers if is_blank and numbers.notna().any() else None
