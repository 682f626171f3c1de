"""How each gene goes with the outcome on its own, which is what makes a marker."""

import numpy as np
import pandas as pd
from scipy import linalg, special, stats

from dagprobit.discovery.design import Adjustment
from dagprobit.model.study import Study
from dagprobit.posterior.claims import outcome_score

FALSE_DISCOVERIES = 0.05


def outcome_residual(study: Study, given: np.ndarray) -> np.ndarray:
    """The outcome's score less its regression on `given` (samples × columns); 0 for a sample that says nothing."""
    score = outcome_score(study)
    known = np.isfinite(score)
    return np.where(known, score - given @ np.linalg.lstsq(given[known], score[known])[0], 0)


def z_of(correlation: np.ndarray, freedom: int) -> np.ndarray:
    """A standard normal value if there is no correlation: the signed root of the likelihood ratio."""
    squared = np.minimum(np.square(correlation, dtype=float), 1 - 1e-12)
    return np.sign(correlation) * np.sqrt(-max(freedom - 0.5, 0) * np.log1p(-squared))


def association(study: Study, adjustment: Adjustment, levels: np.ndarray) -> np.ndarray:
    """z per row of `levels`, which are adjusted for the covariates. It is positive where events have more."""
    return partial_z(study, levels, adjustment.axes)


def changes(study: Study) -> pd.Series:
    """Each gene's mean in events less that in controls, given the covariates, in the input's units."""
    residual = outcome_residual(study, Adjustment(study).axes)
    return pd.Series(residual @ study.genes.to_numpy() / (residual @ residual), study.genes.columns)


def q_values(z: np.ndarray) -> np.ndarray:
    """The false discovery rate at which each would be called (Benjamini and Hochberg 1995)."""
    return stats.false_discovery_control(2 * special.ndtr(-np.abs(z)))


def partial_z(study: Study, levels: np.ndarray, given: np.ndarray) -> np.ndarray:
    """`association` with the columns of `given`, a constant among them, held fixed; 0 for a row that they explain."""
    axes = linalg.orth(given.astype(float), 1e-6)
    residual, squares = outcome_residual(study, axes), np.einsum("ij,ij->i", levels, levels)
    left = squares - ((levels @ axes.astype(np.float32)) ** 2).sum(axis=1)
    lengths = np.sqrt(np.where(left > 1e-4 * squares, left, np.inf) * max(residual @ residual, 1e-30))
    return z_of(levels @ residual.astype(np.float32) / lengths, len(residual) - axes.shape[1] - 1)
