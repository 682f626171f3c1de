"""Missing values, genes that the model cannot use, and traits that weaken its answers."""

import numpy as np
import pandas as pd

from dagprobit.data.names import counted, looks_like_date
from dagprobit.errors import InputError, listing

MISSING_RULES = {
    "median": "Fill with the gene's median; drop genes missing in over 20% of samples",
    "drop_samples": "Drop the samples with a missing value",
    "drop_genes": "Drop the genes with a missing value",
    "refuse": "Stop, and name the genes",
}
_MOST_MISSING = 0.2
_SAME = 1 - 1e-12  # as a correlation


def too_sparse(share_missing: np.ndarray, rule: str) -> np.ndarray:
    """The genes that the rule drops."""
    return share_missing > {"median": _MOST_MISSING, "drop_genes": 0.0}.get(rule, 1 - 1e-12)


def is_constant(values: np.ndarray) -> np.ndarray:
    return ~(np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0))


def settle_missing(genes: pd.DataFrame, rule: str, warnings: list[str]) -> pd.DataFrame:
    holes = genes.isna()
    total = int(holes.to_numpy().sum())
    if total == 0:
        return genes
    found = f"{counted(total, 'missing or infinite value')} in {listing(genes.columns[holes.any()])}"
    if rule == "refuse":
        raise InputError(f"Found {found}. Fill them in, or choose another rule for missing values.")
    if rule == "drop_samples":
        lost = genes.index[holes.any(axis=1)]
        warnings.append(f"Dropped {counted(len(lost), 'sample')} ({listing(lost, 5)}) for {found}.")
        return genes.drop(index=lost)
    warnings.append(f"Filled {found} with the gene's median.")
    return pd.DataFrame(np.where(holes, np.nanmedian(genes, axis=0), genes), genes.index, genes.columns)


def drop_unusable(
    genes: pd.DataFrame, outcome: pd.Series, warnings: list[str], keep_copies: bool = False
) -> pd.DataFrame:
    """Without constant genes, copies of an earlier gene, and the outcome under another name.

    A search keeps copies: it reports them as a set, where dropping all but one would make that one a winner.
    """
    constant = is_constant(genes.to_numpy())
    if constant.any():
        warnings.append(f"Dropped because constant: {listing(genes.columns[constant])}.")
        genes = genes.loc[:, ~constant]
    if genes.shape[1] == 0:
        return genes
    with_outcome = _standardised(outcome.to_numpy(float)) @ _standardised(genes.to_numpy()) / len(genes)
    leaks = np.abs(with_outcome) > _SAME
    if leaks.any():
        warnings.append(f"Dropped because equal to the outcome: {listing(genes.columns[leaks])}.")
    if keep_copies:
        return genes.loc[:, ~leaks]
    original = (np.abs(_correlations(genes.to_numpy())) > _SAME).argmax(axis=0)
    copies = (original < np.arange(len(original))) & ~leaks
    if copies.any():
        pairs = (f"{genes.columns[j]} (of {genes.columns[original[j]]})" for j in np.flatnonzero(copies))
        warnings.append(f"Dropped as exact copies: {listing(pairs)}.")
    return genes.loc[:, ~(leaks | copies)]


def _standardised(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean(axis=0)
    centred /= np.abs(centred).max(axis=0)  # so that no square overflows or vanishes
    return centred / centred.std(axis=0)


def _correlations(values: np.ndarray) -> np.ndarray:
    scores = _standardised(values)
    return scores.T @ scores / len(scores)


def few_events(outcome: pd.Series) -> list[str]:
    events, controls = int(outcome.sum()), int((1 - outcome).sum())
    counts = f"{counted(events, 'event')} and {counted(controls, 'control')}"
    return [f"With only {counts}, links to the outcome will be very uncertain."] if min(events, controls) < 10 else []


def cautions(genes: pd.DataFrame, stored: pd.DataFrame) -> list[str]:
    """What a user should know of these genes before trusting a fit. `stored` is `genes` before the transform."""
    found, names, values = [], genes.columns, genes.to_numpy()
    correlations = np.triu(_correlations(values), 1)
    first, second = np.nonzero(np.abs(correlations) > 0.95)
    if len(first):
        pairs = (f"{names[i]} with {names[j]}" for i, j in zip(first, second, strict=True))
        found.append(
            f"Near-duplicate genes (correlation beyond 0.95) share their effect: {listing(pairs, 5)}. "
            "Consider keeping one of each pair."
        )
    skewed = np.abs((_standardised(values) ** 3).mean(axis=0)) > 2
    if skewed.any():
        found.append(
            f"Strongly skewed, where the model assumes a bell shape: {listing(names[skewed])}. "
            "Consider a log transform or rank-normal scores."
        )
    zeros = (stored == 0).mean() > 0.3
    if zeros.any():
        found.append(f"Zero in over 30% of samples, which no transform repairs: {listing(names[zeros])}.")
    if dates := [name for name in names if looks_like_date(name.split(" (")[0])]:
        found.append(f"These names look like gene symbols that Excel turned into dates: {listing(dates)}.")
    return found
