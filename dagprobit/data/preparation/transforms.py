"""Scales on which expression is roughly Gaussian, and which of them a matrix needs."""

import numpy as np
from scipy.special import ndtri

from dagprobit.errors import InputError

TRANSFORMS = {
    "none": "None: the values as stored",
    "log2": "log2(value + 1)",
    "log_cpm": "log2 counts per million",
    "rank_normal": "Rank-normal scores",
}

# With fewer genes a column total is no measure of sequencing depth, and dividing by it makes genes correlate.
_FEWEST_GENES_FOR_CPM = 50


def _probe(values: np.ndarray) -> np.ndarray:
    """Evenly spread finite values, enough to judge the scale."""
    probe = values[:: max(1, values.shape[0] // 200), :: max(1, values.shape[1] // 2500)]
    return probe[np.isfinite(probe)]


def suggest(values: np.ndarray) -> tuple[str, str]:
    """The transform for a samples × genes matrix, and a sentence that says why."""
    probe = _probe(values)
    if probe.size == 0:
        return "none", "There are no values to transform."
    low, high = np.quantile(probe, [0.01, 0.99])
    positive = probe[probe > 0]
    # Estimated counts (RSEM, Salmon) are fractional only where reads map to several genes.
    if probe.min() >= 0 and probe.max() > 25 and np.mean(positive == np.round(positive)) > 0.5:
        if values.shape[1] >= _FEWEST_GENES_FOR_CPM:
            return "log_cpm", "The values look like raw counts, so log2 counts per million is suggested."
        return "log2", "The values look like counts, of too few genes to give library sizes, so log2 is suggested."
    if (high > 100 and high > -3 * low) or (probe.min() >= 0 and probe.max() > 100):
        return "log2", f"The values reach {probe.max():,.0f} and look unlogged, so log2 is suggested."
    return "none", "The values look logged or standardised already, so no transform is suggested."


def looks_like_log2(values: np.ndarray) -> bool:
    """Whether the values span the range of log2 intensities or counts; z-scores and log ratios do not."""
    probe = _probe(values)
    return bool(probe.size and 10 < probe.max() < 25 and probe.mean() > 2 and np.any(probe != np.round(probe)))


def library_sizes(values: np.ndarray) -> np.ndarray:
    if np.any(values < 0):
        raise InputError("Counts per million need counts, but the matrix has negative values. Use another transform.")
    return np.sum(values, axis=1, where=np.isfinite(values))


def apply(transform: str, values: np.ndarray, libraries: np.ndarray | None = None) -> np.ndarray:
    """Transform samples × genes; NaN stays NaN. `libraries` holds each sample's total count, for `log_cpm`."""
    if transform == "log2":
        return np.log2(np.maximum(values, 0) + 1)
    if transform == "log_cpm" and libraries is not None:
        return np.log2((values + 0.5) / (libraries[:, None] + 1) * 1e6)  # as in voom (Law et al. 2014)
    if transform == "rank_normal":
        from scipy.stats import rankdata  # slow to import, and seldom needed

        ranks = rankdata(values, axis=0, nan_policy="omit")
        return ndtri((ranks - 0.5) / np.isfinite(values).sum(axis=0))
    return values
