"""How each gene goes with the outcome on its own, which is what makes a marker."""

import numpy as np
from scipy import special, stats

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
    residual = outcome_residual(study, adjustment.axes)
    lengths = np.sqrt(np.einsum("ij,ij->i", levels, levels) * (residual @ residual))
    correlation = levels @ residual.astype(np.float32) / np.maximum(lengths, 1e-30)
    return z_of(correlation, len(residual) - adjustment.axes.shape[1] - 1)


def q_values(z: np.ndarray) -> np.ndarray:
    """The false discovery rate at which each would be called (Benjamini and Hochberg 1995)."""
    return stats.false_discovery_control(2 * special.ndtr(-np.abs(z)))
