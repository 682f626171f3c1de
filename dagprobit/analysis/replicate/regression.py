"""One gene's effect in one cohort, by the same regression in both."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtri, stdtr

from dagprobit.model.ordered import Ordering

PRIOR_PRECISION = 0.25  # of a slope per standard deviation: weak, but a gene that separates the classes stays finite
NEWTON_STEPS = 100
PROGRAMMES, PROGRAMME_GENES = 5, 2000


class Estimate(NamedTuple):
    value: float = np.nan
    error: float = np.nan

    @property
    def interval(self) -> tuple[float, float]:
        return self.value - 1.96 * self.error, self.value + 1.96 * self.error


def probit_slope(order: Ordering, design: np.ndarray) -> Estimate:
    """Of the first column of samples × predictors, on the latent scale, under the likelihood of the run itself.

    Each sample's Z = design · slopes + noise lies between two thresholds. The log posterior is concave in slopes and
    thresholds together, so Newton's method finds its mode, and its curvature there gives the standard error.
    """
    knots, slopes = np.arange(len(order.start)), design.shape[1]
    places = np.array([order.lower, order.upper])
    # Ends × samples × parameters: an end of a sample's interval, less its mean, is linear in the parameters.
    ends = np.array([np.hstack([-design, np.maximum(0, 1 - np.abs(end[:, None] - knots))]) for end in places])
    prior = np.r_[np.full(slopes, PRIOR_PRECISION), np.full(len(knots), 1e-6)]

    def at(point: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        bounds = np.where(np.isfinite(places), ends @ point, 100 * np.sign(places))
        if np.any(bounds[0] >= bounds[1]):
            return -np.inf, bounds, bounds
        far, near = log_ndtr(np.where(bounds.sum(axis=0) > 0, -bounds[::-1], bounds))  # in the tail that keeps digits
        log_mass = near + np.log(-np.expm1(np.minimum(far - near, -1e-300)))
        return log_mass.sum() - 0.5 * prior @ point**2, bounds, log_mass

    point = np.r_[np.zeros(slopes), order.start]
    for _ in range(NEWTON_STEPS):
        height, bounds, log_mass = at(point)
        pulls = np.exp(-0.5 * bounds**2 - log_mass) / np.sqrt(2 * np.pi) * [[-1], [1]]
        gradients = np.einsum("es,esp->sp", pulls, ends)
        bends = sum((end.T * weight) @ end for end, weight in zip(ends, pulls * bounds, strict=True))
        precision = gradients.T @ gradients + bends + np.diag(prior)
        step = np.linalg.solve(precision, gradients.sum(axis=0) - prior * point)
        while np.abs(step).max() > 1e-7 and not at(point + step)[0] >= height:
            step /= 2
        if np.abs(step).max() <= 1e-7:
            break
        point += step
    return Estimate(point[0], np.sqrt(np.linalg.inv(precision)[0, 0]))


def mean_difference(scores: np.ndarray, events: np.ndarray, covariates: np.ndarray) -> Estimate:
    """Events less controls, given the covariates. The error is widened so that value / error has Student's tail."""
    others = np.column_stack([np.ones(len(scores)), covariates])
    both = np.column_stack([events, scores])
    fit, _, rank, _ = np.linalg.lstsq(others, both, rcond=None)
    x, y = (both - others @ fit).T
    freedom = len(x) - rank - 1
    if freedom < 1 or x @ x < 1e-9:
        return Estimate()
    value = x @ y / (x @ x)
    error = np.sqrt(max(np.sum((y - value * x) ** 2), 1e-12) / freedom / (x @ x))
    z = -ndtri(max(stdtr(freedom, -abs(value) / error), 1e-300))
    return Estimate(value, abs(value) / z if z > 1e-6 else error)


def programmes(levels: pd.DataFrame, count: int) -> np.ndarray:
    """Samples × the leading principal components of the most variable genes, each with variance 1."""
    values = levels.to_numpy(float)
    spread = np.nanstd(values, axis=0)
    chosen = np.argsort(-spread, kind="stable")[:PROGRAMME_GENES]
    scores = np.nan_to_num((values[:, chosen] - np.nanmean(values[:, chosen], axis=0)) / spread[chosen])
    if len(scores) > len(chosen):
        components = scores @ np.linalg.eigh(scores.T @ scores)[1][:, -count:]
    else:
        components = np.linalg.eigh(scores @ scores.T)[1][:, -count:]
    return components / components.std(axis=0)
