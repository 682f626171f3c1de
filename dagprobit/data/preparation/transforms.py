"""Scales on which expression is roughly Gaussian, and which of them a matrix needs."""

import numpy as np
from scipy.special import ndtri

from dagprobit.errors import InputError

TRANSFORMS = {
    "none": "None: the values are logged already",
    "log2": "log2(value + 1)",
    "log2_ratio": "log2(value), for ratios and relative quantities",
    "log_cpm": "log2 counts per million",
    "rank_normal": "Rank-normal scores",
}

# With fewer genes a column total is no measure of sequencing depth, and dividing by it makes genes correlate.
_FEWEST_GENES_FOR_CPM = 50


def probe(values: np.ndarray) -> np.ndarray:
    """Evenly spread finite values, enough to judge the scale."""
    some = values[:: max(1, values.shape[0] // 200), :: max(1, values.shape[1] // 2500)]
    return some[np.isfinite(some)]


def stray_limit(values: np.ndarray) -> float:
    """Among values that look logged, the size beyond which a few cells are slips or codes, such as 999; else inf."""
    ordered = np.sort(np.abs(values))
    few = max(2, len(ordered) // 500)
    if len(ordered) < 10 * few:
        return np.inf
    top, body = ordered[-few - 1 :], ordered[:-few]
    is_logged = top[0] < 50 and top[0] < 8 * np.median(body) and np.mean(body == np.round(body)) < 0.5
    gaps = np.flatnonzero(top[1:] > 3 * top[:-1])
    return float(3 * top[gaps[0]]) if is_logged and len(gaps) else np.inf


def _without_strays(values: np.ndarray) -> np.ndarray:
    some = probe(values)
    return some[np.abs(some) <= stray_limit(some)]


def _skewness(values: np.ndarray) -> np.ndarray:
    centred = values - np.nanmean(values, axis=0)
    return np.nanmean(centred**3, axis=0) / np.nanmean(centred**2, axis=0) ** 1.5


def _are_ratios(values: np.ndarray) -> bool:
    """Unlogged values such as 2^−ΔΔCt, in which adding 1 would flatten all below 1. Logged counts have many zeros."""
    some = values[:: max(1, len(values) // 200), :: max(1, values.shape[1] // 300)]
    known = some[np.isfinite(some)]
    if len(some) < 8 or known.size == 0 or known.min() < 0 or np.mean(known == 0) > 0.02 or np.median(known) > 10:
        return False
    some = np.where((some > 0) & (some < 1e9), some, np.nan)
    some = some[:, np.fmax.reduce(some, axis=0) > 1.01 * np.fmin.reduce(some, axis=0)]
    if some.size == 0:
        return False
    raw, logged = np.median(_skewness(some)), np.median(_skewness(np.log(some)))
    return bool(raw > 0.9 and abs(logged) < raw / 2 and np.median(np.nanstd(np.log2(some), axis=0)) > 0.6)


def suggest(values: np.ndarray, are_counts: bool = False) -> tuple[str, str]:
    """The transform for a samples × genes matrix, and a sentence that says why."""
    some = _without_strays(values)
    if some.size == 0:
        return "none", "There are no values to transform."
    low, high = np.quantile(some, [0.01, 0.99])
    positive = some[some > 0]
    # Estimated counts (RSEM, Salmon) are fractional only where reads map to several genes.
    if some.min() >= 0 and (are_counts or (some.max() > 25 and np.mean(positive == np.round(positive)) > 0.5)):
        if values.shape[1] >= _FEWEST_GENES_FOR_CPM:
            return "log_cpm", "The values look like raw counts, so log2 counts per million is suggested."
        return "log2", "The values look like counts, of too few genes to give library sizes, so log2 is suggested."
    if _are_ratios(values):
        return "log2_ratio", "The values are small, positive and skewed, as fold changes are, so log2 is suggested."
    if (high > 100 and high > -3 * low) or (some.min() >= 0 and some.max() > 100):
        return "log2", f"The values reach {some.max():,.0f} and look unlogged, so log2 is suggested."
    return "none", "The values look logged or standardised already, so no transform is suggested."


def looks_like_log2(values: np.ndarray) -> bool:
    """Whether the values span the range of log2 intensities or counts; z-scores and log ratios do not."""
    some = _without_strays(values)
    return bool(some.size and 10 < some.max() < 25 and some.mean() > 2 and np.any(some != np.round(some)))


def library_sizes(values: np.ndarray) -> np.ndarray:
    if np.any(values < 0):
        raise InputError("Counts per million need counts, but the matrix has negative values. Use another transform.")
    return np.sum(values, axis=1, where=np.isfinite(values))


def apply(transform: str, values: np.ndarray, libraries: np.ndarray | None = None) -> np.ndarray:
    """Transform samples × genes; NaN stays NaN. `libraries` holds each sample's total count, for `log_cpm`."""
    if transform == "log2":
        return np.log2(np.maximum(values, 0) + 1)
    if transform == "log2_ratio":
        lowest = np.fmin.reduce(np.where(values > 0, values, np.nan), axis=0)
        return np.log2(np.maximum(values, lowest / 2))
    if transform == "log_cpm" and libraries is not None:
        return np.log2((values + 0.5) / (libraries[:, None] + 1) * 1e6)  # as in voom (Law et al. 2014)
    if transform == "rank_normal":
        from scipy.stats import rankdata  # slow to import, and seldom needed

        ranks = rankdata(values, axis=0, nan_policy="omit")
        return ndtri((ranks - 0.5) / np.isfinite(values).sum(axis=0))
    return values
