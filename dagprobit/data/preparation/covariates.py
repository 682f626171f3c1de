"""Annotations as covariates: numbers or categories."""

import re

import numpy as np
import pandas as pd

from dagprobit.data.preparation.outcome import known_levels, labels_of
from dagprobit.data.preparation.words import numbers_in, words_of

MISSING_RULE = (
    "A sample with a missing value is kept: it forms a category of its own, or gets the mean and an offset of its own."
)
_BATCH = re.compile(
    r"\b(batch|plate|run|lane|chip|slide|array|flow ?cell|site|cent(er|re)|hospital|lab|cohort|study|series|date"
    r"|scan|kit|operator|platform|library|protocol)\b"
)
_CODED = re.compile(r"\b(id|patient|donor|subject|individual|pair|mouse|litter|cage|type|subtype|group|cluster|race)\b")
_MOST_CODES = 5


def is_batch(name: str) -> bool:
    """Whether the name speaks of how or where samples were processed."""
    return _BATCH.search(" ".join(words_of(name))) is not None


def as_covariate(column: pd.Series) -> pd.Series:
    """Floats or categories, with `Unknown` and the like as missing.

    Batch 3 is not three times batch 1, so whole numbers are categories if they are few, or named as codes.
    """
    numbers = numbers_in(column)
    if numbers is not None:
        is_whole = bool(np.all(numbers.dropna() % 1 == 0))
        title = " ".join(words_of(column.name))
        is_code = (_BATCH.search(title) or _CODED.search(title)) and numbers.nunique() <= numbers.count() / 2
        if not (is_whole and (is_code or 2 < numbers.nunique() <= _MOST_CODES)):
            return numbers
        column = numbers
    labels = labels_of(column)
    levels = known_levels(labels_of(column.dropna().drop_duplicates().sort_values()).unique())
    return labels.where(labels.isin(levels)).astype(pd.CategoricalDtype(levels))


def described(covariate: pd.Series) -> str:
    is_category = isinstance(covariate.dtype, pd.CategoricalDtype)
    return f"{covariate.name} ({f'{covariate.nunique():,} categories' if is_category else 'a number'})"
