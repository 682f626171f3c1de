"""Seeing: how the outcome goes with each gene alone, with no network and no adjustment."""

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtr, ndtri
from scipy.stats import false_discovery_control

from dagprobit.analysis.what_if.intervention import TAILS
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import censoring_weights
from dagprobit.posterior.claims import outcome_score, partial_p_values

PRIOR_PRECISION = (
    0.1  # of the slope per standard deviation: weak, but it keeps a gene that separates the classes finite
)
NEWTON_STEPS = 50
SIMULATIONS = 4000


def associations(study: Study, low: pd.Series, high: pd.Series) -> pd.DataFrame:
    """By a probit regression on each gene: the risk in samples at its `high` level less that at its `low` one.

    The columns are `association`, its 95% interval, and `association_q`, the false discovery rate at which the
    gene's correlation with the outcome stands out among these genes (Benjamini and Hochberg 1995). With follow-up,
    the samples that were followed long enough stand in for the others.
    """
    genes, weights = study.genes, np.ones(len(study.genes))
    if study.time is not None:
        weights = censoring_weights(study, np.zeros(len(genes)))
        weights *= weights.sum() / (weights @ weights)  # so that they add up to what the samples are worth
    centre, scale, events = genes.mean(), genes.std(), study.events.fillna(0).to_numpy()
    values = ((genes - centre) / scale).to_numpy()
    ends = np.array([((level - centre) / scale).reindex(genes.columns) for level in (low, high)])
    mode, precision = _probit_fits(values, events, weights)
    noise = np.random.default_rng(0).standard_normal((2, SIMULATIONS))
    rows = []
    for gene, root in enumerate(np.linalg.cholesky(np.linalg.inv(precision))):
        intercept, slope = np.column_stack([mode[gene], mode[gene][:, None] + root @ noise])
        difference = ndtr(intercept + slope * ends[1, gene]) - ndtr(intercept + slope * ends[0, gene])
        rows.append([difference[0], *np.quantile(difference[1:], TAILS)])
    table = pd.DataFrame(rows, genes.columns, ["association", "association_lower", "association_upper"])
    known = np.isfinite(score := outcome_score(study))
    p_values = partial_p_values(genes[known], score[known], np.ones((known.sum(), 1)))
    table["association_q"] = false_discovery_control(p_values)
    return table


def _probit_fits(values: np.ndarray, events: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each gene's intercept and slope (genes × 2) and their precision (genes × 2 × 2), by Newton's method."""
    sign = 2.0 * events[:, None] - 1
    mode = np.tile([ndtri(np.average(events, weights=weights).clip(1e-6, 1 - 1e-6)), 0.0], (values.shape[1], 1))
    for _ in range(NEWTON_STEPS):
        margin = sign * (mode[:, 0] + values * mode[:, 1])
        hazard = np.exp(-0.5 * margin**2 - log_ndtr(margin)) / np.sqrt(2 * np.pi)
        pull, weight = weights[:, None] * sign * hazard, weights[:, None] * hazard * (hazard + margin)
        gradient = np.column_stack([pull.sum(axis=0), (pull * values).sum(axis=0) - PRIOR_PRECISION * mode[:, 1]])
        plain, mixed, square = ((weight * values**power).sum(axis=0) for power in range(3))
        precision = np.array([[plain, mixed], [mixed, square + PRIOR_PRECISION]]).transpose(2, 0, 1)
        step = np.linalg.solve(precision, gradient[..., None])[..., 0]
        mode += step
        if np.abs(step).max() < 1e-6:
            break
    return mode, precision
