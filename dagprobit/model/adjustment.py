"""Covariates and experiments in the genes' equations: the samples that each gene is fitted on, and least squares."""

from typing import NamedTuple

import numpy as np

RANK_TOLERANCE = 1e-8  # of a singular value, against the largest that standardised covariates have


class LeastSquares(NamedTuple):
    """The regressions of all genes on the covariates, within each group of samples."""

    coefficients: np.ndarray  # groups × genes × (constant, covariates); no columns for a plain study
    group: np.ndarray  # per gene: the group whose samples its equation is fitted on


def sample_groups(is_set: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each gene's group, and groups × samples: those in which its genes were not set. Group 0 has all samples."""
    numbers = {np.zeros(len(is_set), bool).tobytes(): 0}
    group = np.array([numbers.setdefault(column.tobytes(), len(numbers)) for column in is_set.T], np.int64)
    return group, ~np.array([np.frombuffer(key, bool) for key in numbers])


def regress(levels: np.ndarray, design: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Least squares on a constant and the design: (constant, covariates) × genes, the residuals, and the rank.

    What these samples cannot tell, such as the effect of a batch that none of them is from, counts as no effect.
    """
    mean, centre = levels.mean(axis=0), design.mean(axis=0)
    left, sizes, right = np.linalg.svd(design - centre, full_matrices=False)
    rank = int((sizes > RANK_TOLERANCE * np.sqrt(len(design))).sum())
    projected = left[:, :rank].T @ (levels - mean)
    slopes = (right[:rank].T / sizes[:rank]) @ projected
    return np.vstack([mean - centre @ slopes, slopes]), levels - mean - left[:, :rank] @ projected, rank + 1


def least_squares(levels: np.ndarray, design: np.ndarray, is_set: np.ndarray) -> LeastSquares:
    """`levels` and `is_set` are samples × genes, and `design` samples × covariates."""
    group, rows = sample_groups(is_set)
    if len(rows) == 1 and not design.size:
        return LeastSquares(np.zeros((1, len(group), 0)), group)
    return LeastSquares(np.array([regress(levels[chosen], design[chosen])[0].T for chosen in rows]), group)
