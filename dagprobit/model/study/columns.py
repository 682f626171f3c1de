"""The checks of the genes and the outcome, and the matching of any column to the samples."""

from typing import Any

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, listing

MAX_GENES = 2_000
MAX_SAMPLES = 50_000
MAX_VALUES = 20_000_000
MAX_MATRIX_VALUES = 400_000_000  # for a search
MAX_MAGNITUDE = 1e100  # beyond it, sums of squares overflow
MAX_UNSCALED = 1e6  # beyond it, the prior's g is lost in rounding beside XᵀX


def checked_genes(genes: Any, standardize: bool, limited: bool) -> pd.DataFrame:
    """Floats, with samples and genes named by text. Without `limited`, any number of genes, constant ones too."""
    _check_size(genes.shape[0], genes.shape[1], limited)
    return _checked_levels(genes, MAX_MAGNITUDE if standardize else MAX_UNSCALED, limited)


def as_table(genes: Any) -> pd.DataFrame:
    if isinstance(genes, pd.DataFrame):
        return genes
    if np.ndim(genes) != 2:
        raise InputError("The genes must be a table with a row per sample and a column per gene.")
    return pd.DataFrame(genes).rename(columns=lambda number: f"G{number + 1}")


def _check_size(samples: int, genes: int, limited: bool) -> None:
    if genes < 1 or samples < 3:
        raise InputError(f"There are {genes} genes and {samples} samples. A run needs at least 1 gene and 3 samples.")
    if limited and genes > MAX_GENES:
        raise InputError(
            f"There are {genes:,} genes, and the limit is {MAX_GENES:,}. "
            "Search them all with discover, or choose a list of genes: 20 to 100 work best."
        )
    if samples > MAX_SAMPLES:
        raise InputError(f"There are {samples:,} samples, and the limit is {MAX_SAMPLES:,}. Use a random subset.")
    if samples * genes > (most := MAX_VALUES if limited else MAX_MATRIX_VALUES):
        raise InputError(
            f"{samples:,} samples × {genes:,} genes is past the limit of {most:,} values. Choose fewer genes."
        )


def _checked_levels(genes: pd.DataFrame, largest: float, must_vary: bool) -> pd.DataFrame:
    names = pd.Index([str(name) for name in genes.columns])

    def refuse(faulty: Any, fault: str, remedy: str) -> None:
        if np.any(faulty):
            raise InputError(f"{fault}: {listing(names[np.asarray(faulty)].unique())}. {remedy}")

    refuse(names.duplicated(), "Duplicate gene names", "Rename or merge them.")
    is_number = [pd.api.types.is_any_real_numeric_dtype(kind) or kind.kind == "b" for kind in genes.dtypes]
    holds_text = [not known and not holds_numbers(genes.iloc[:, j]) for j, known in enumerate(is_number)]
    refuse(holds_text, "These columns are not numeric", "Leave them out of the genes.")
    values = np.array(genes.to_numpy(float, na_value=np.nan), order="C")
    refuse(np.isnan(values).any(axis=0), "Missing values in", "Fill them in, or drop those samples or genes.")
    refuse(np.isinf(values).any(axis=0), "Infinite values in", "A logarithm of zero gives these: add 1 before it.")
    size = np.abs(values).max(axis=0)
    refuse(size > largest, f"Values beyond ±{largest:g} in", "Take logarithms or rescale those genes.")
    is_constant = np.ptp(values, axis=0) <= np.maximum(1e-14 * size, 1 / MAX_MAGNITUDE)
    refuse(is_constant & must_vary, "Constant genes", "They carry no information: leave them out.")
    table = pd.DataFrame(values, index=genes.index.map(str), columns=names)
    table.attrs = genes.attrs
    return table


def holds_numbers(column: pd.Series) -> bool:
    return column.dtype.kind == "O" and pd.to_numeric(column, errors="coerce").isna().equals(column.isna())


def aligned(values: Any, samples: pd.Index, what: str) -> Any:
    """A Series or DataFrame in the order of the samples, which it names by text. `what` begins a sentence."""
    if isinstance(values, str | dict) or not hasattr(values, "__len__"):
        raise InputError(f"{what} must hold a value per sample, such as a column of a table, not {values!r:.60}.")
    if len(values) != len(samples):
        raise InputError(f"{what} has {len(values)} values for {len(samples)} samples. Give one per sample.")
    if isinstance(values, np.ndarray) and values.ndim == 2:
        values = pd.DataFrame(values, samples).rename(columns=lambda number: f"column {number + 1}")
    elif not isinstance(values, pd.Series | pd.DataFrame):
        values = pd.Series(values if isinstance(values, pd.Categorical) else list(values), samples)
    names, unlabelled = samples.map(str), pd.RangeIndex(len(samples))
    if not (own := values.index.map(str)).equals(names):
        if names.is_unique and set(own) == set(names):
            values = values.set_axis(own).loc[names]
        elif not (values.index.equals(unlabelled) or samples.equals(unlabelled)):
            raise InputError(f"{what} and the genes are labelled with different samples. Give them the same index.")
    return values.set_axis(names)


def one_column(values: Any, default_name: str) -> pd.Series:
    """An aligned value as a Series that has a name."""
    if isinstance(values, pd.DataFrame):
        if values.shape[1] != 1:
            raise InputError(f"The {default_name} must be one column, not {values.shape[1]}. Choose one.")
        values = values.iloc[:, 0]
    return values.rename(default_name if values.name is None else str(values.name))


def as_numbers(column: pd.Series, what: str) -> pd.Series:
    """Floats, with NaN for a missing value."""
    if not (pd.api.types.is_any_real_numeric_dtype(column) or column.dtype.kind == "b" or holds_numbers(column)):
        text = column[pd.to_numeric(column.astype(str), errors="coerce").isna()].dropna()
        raise InputError(f"{what} '{column.name}' must hold numbers, but holds {listing(text.unique(), 4)}.")
    values = pd.to_numeric(column.astype(object) if column.dtype.kind == "O" else column)
    numbers = pd.Series(values.to_numpy(float, na_value=np.nan), column.index, name=column.name)
    if (huge := numbers.abs() > MAX_MAGNITUDE).any():
        raise InputError(f"{what} '{column.name}' is infinite for {listing(column.index[huge])}. Correct those values.")
    return numbers


def some_samples(chosen: pd.Series) -> str:
    """The samples that are True, counted and named."""
    count = int(chosen.sum())
    return f"{count:,} sample{'' if count == 1 else 's'} ({listing(chosen.index[chosen.to_numpy()], 4)})"


def checked_outcome(outcome: Any, samples: pd.Index, has_time: bool) -> pd.Series:
    """With follow-up times, every sample may have had the event."""
    if np.ndim(outcome) != 1:
        raise InputError("The outcome must be one column of 0 and 1, with a value per sample.")
    outcome = one_column(aligned(outcome, samples, "The outcome"), "outcome")
    name = outcome.name
    if outcome.isna().any():
        missing = listing(samples[outcome.isna().to_numpy()])
        raise InputError(f"The outcome '{name}' is missing for these samples: {missing}. Drop them.")
    if not outcome.isin([0, 1]).all():
        raise InputError(
            f"The outcome '{name}' must be binary, 0 or 1, but holds {listing(outcome.unique())}. "
            "Choose its event and control levels with `prepare`."
        )
    if outcome.nunique() < 2 and not (has_time and (outcome == 1).all()):
        raise InputError(f"The outcome '{name}' has one class only. A run needs both events and controls.")
    return pd.Series(outcome.to_numpy().astype(np.int64), outcome.index, name=name)
