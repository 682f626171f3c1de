"""The data of one run, checked once, with the change between the input's units and the model's."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, listing, with_near_miss

MAX_GENES = 2_000
MAX_SAMPLES = 50_000
MAX_VALUES = 20_000_000
MAX_MAGNITUDE = 1e100  # beyond it, sums of squares overflow
MAX_UNSCALED = 1e6  # beyond it, the prior's g is lost in rounding beside XᵀX


@dataclass(frozen=True)
class Problem:
    """Genes (samples × genes, in the input's units) and a 0/1 outcome with the same index."""

    genes: pd.DataFrame
    outcome: pd.Series
    standardize: bool

    @cached_property
    def names(self) -> list[str]:
        """Of all nodes: the genes, then the outcome."""
        return [*self.genes.columns, str(self.outcome.name)]

    @property
    def _values(self) -> np.ndarray:
        """In one memory layout. Versions of pandas differ in theirs, and a sum rounded otherwise changes a run."""
        return np.ascontiguousarray(self.genes.to_numpy())

    @cached_property
    def centre(self) -> np.ndarray:
        return self._values.mean(axis=0) if self.standardize else np.zeros(self.genes.shape[1])

    @cached_property
    def scale(self) -> np.ndarray:
        return self._values.std(axis=0, ddof=1) if self.standardize else np.ones(self.genes.shape[1])

    @cached_property
    def levels(self) -> np.ndarray:
        """The genes in the model's units."""
        return (self._values - self.centre) / self.scale

    def to_model(self, gene: Any, levels: Any) -> np.ndarray:
        """Levels of the gene or genes with these indices, from the input's units into the model's."""
        return (np.asarray(levels, float) - self.centre[gene]) / self.scale[gene]

    def gene_index(self, name: str) -> int:
        if str(name) not in self.genes.columns:
            raise InputError(f"This run has no gene {with_near_miss(name, self.genes.columns)}. Use one of its genes.")
        return int(self.genes.columns.get_loc(str(name)))


def checked_problem(genes: Any, outcome: Any, standardize: bool) -> Problem:
    """Refuse data that the model cannot use, naming the cause."""
    if not isinstance(genes, pd.DataFrame):
        if np.ndim(genes) != 2:
            raise InputError("The genes must be a table with a row per sample and a column per gene.")
        genes = pd.DataFrame(genes).rename(columns=lambda number: f"G{number + 1}")
    _check_size(*genes.shape)
    table = _checked_genes(genes, MAX_MAGNITUDE if standardize else MAX_UNSCALED)
    events = _checked_outcome(outcome, genes.index)
    if events.name in table.columns:
        raise InputError(f"The name '{events.name}' is both a gene and the outcome. Remove it from the genes.")
    return Problem(table, events.set_axis(table.index), standardize)


def _check_size(samples: int, genes: int) -> None:
    if genes < 1 or samples < 3:
        raise InputError(f"There are {genes} genes and {samples} samples. A run needs at least 1 gene and 3 samples.")
    if genes > MAX_GENES:
        raise InputError(
            f"There are {genes:,} genes, and the limit is {MAX_GENES:,}. "
            "Choose a list of genes, or the most variable ones: 20 to 100 work best."
        )
    if samples > MAX_SAMPLES:
        raise InputError(f"There are {samples:,} samples, and the limit is {MAX_SAMPLES:,}. Use a random subset.")
    if samples * genes > MAX_VALUES:
        raise InputError(
            f"{samples:,} samples × {genes:,} genes is past the limit of {MAX_VALUES:,} values. Choose fewer genes."
        )


def _checked_genes(genes: pd.DataFrame, largest: float) -> pd.DataFrame:
    names = pd.Index([str(name) for name in genes.columns])

    def refuse(faulty: Any, fault: str, remedy: str) -> None:
        if np.any(faulty):
            raise InputError(f"{fault}: {listing(names[np.asarray(faulty)].unique())}. {remedy}")

    refuse(names.duplicated(), "Duplicate gene names", "Rename or merge them.")
    is_number = [pd.api.types.is_any_real_numeric_dtype(kind) or kind.kind == "b" for kind in genes.dtypes]
    holds_text = [not known and not _converts(genes.iloc[:, j]) for j, known in enumerate(is_number)]
    refuse(holds_text, "These columns are not numeric", "Leave them out of the genes.")
    values = np.array(genes.to_numpy(float, na_value=np.nan), order="C")
    refuse(np.isnan(values).any(axis=0), "Missing values in", "Fill them in, or drop those samples or genes.")
    refuse(np.isinf(values).any(axis=0), "Infinite values in", "A logarithm of zero gives these: add 1 before it.")
    size = np.abs(values).max(axis=0)
    refuse(size > largest, f"Values beyond ±{largest:g} in", "Take logarithms or rescale those genes.")
    is_constant = np.ptp(values, axis=0) <= np.maximum(1e-14 * size, 1 / MAX_MAGNITUDE)
    refuse(is_constant, "Constant genes", "They carry no information: leave them out.")
    table = pd.DataFrame(values, index=genes.index.map(str), columns=names)
    table.attrs = genes.attrs
    return table


def _converts(column: pd.Series) -> bool:
    return column.dtype.kind == "O" and pd.to_numeric(column, errors="coerce").isna().equals(column.isna())


def _checked_outcome(outcome: Any, samples: pd.Index) -> pd.Series:
    if np.ndim(outcome) != 1:
        raise InputError("The outcome must be one column of 0 and 1, with a value per sample.")
    if len(outcome) != len(samples):
        raise InputError(f"The outcome has {len(outcome)} values for {len(samples)} samples. Give one per sample.")
    if not isinstance(outcome, pd.Series):
        outcome = pd.Series(list(outcome), index=samples)
    name = "outcome" if outcome.name is None else str(outcome.name)
    if not outcome.index.equals(samples):
        unlabelled = pd.RangeIndex(len(samples))
        if samples.is_unique and set(outcome.index) == set(samples):
            outcome = outcome.loc[samples]
        elif not (outcome.index.equals(unlabelled) or samples.equals(unlabelled)):
            raise InputError("The outcome and the genes are labelled with different samples. Give them the same index.")
    if outcome.isna().any():
        missing = listing(samples[outcome.isna().to_numpy()])
        raise InputError(f"The outcome '{name}' is missing for these samples: {missing}. Drop them.")
    if not outcome.isin([0, 1]).all():
        raise InputError(
            f"The outcome '{name}' must be binary, 0 or 1, but holds {listing(outcome.unique())}. "
            "Choose its event and control levels with `prepare`."
        )
    if outcome.nunique() < 2:
        raise InputError(f"The outcome '{name}' has one class only. A run needs both events and controls.")
    return pd.Series(outcome.to_numpy().astype(np.int64), name=name)
