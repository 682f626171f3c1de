"""The outcome's equation: the latent value's regression on its parents and the covariates."""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import cholesky, dot, gather, solve_lower, solve_upper
from dagprobit.model.compiled import kernel
from dagprobit.model.normal import LOG_ROOT_TWO_PI
from dagprobit.model.ordered import Ordering
from dagprobit.model.priors import Prior
from dagprobit.model.rules import Rules
from dagprobit.model.scores import scatter_matrix


class OutcomeModel(NamedTuple):
    """All that the posterior of the outcome's parents depends on. A covariate is a parent that no move removes."""

    columns: np.ndarray  # (the genes, then the covariates) × samples, less `centre`
    centre: np.ndarray
    order: Ordering
    scatter: np.ndarray
    g: float
    edge_log_odds: np.ndarray  # per column
    free: np.ndarray  # per gene: whether a move may make it a parent, or remove it


def outcome_model(levels: np.ndarray, order: Ordering, prior: Prior, rules: Rules, centred: bool) -> OutcomeModel:
    """`levels` is samples × (genes, then covariates).

    Centring them only shifts the threshold, whose prior is flat, and makes it independent of the slopes.
    """
    centre = levels.mean(axis=0) if centred else np.zeros(levels.shape[1])
    columns = np.ascontiguousarray((levels - centre).T)
    scatter, free = scatter_matrix(columns, prior.g), rules.free[:-1, -1].copy()
    return OutcomeModel(columns, centre, order, scatter, prior.g, np.full(len(columns), prior.edge_log_odds), free)


@kernel
def _log_edge_prior(model: OutcomeModel, parents: np.ndarray, k: int) -> float:
    """With the √g that each coefficient's density has."""
    total = 0.5 * k * math.log(model.g)
    for j in range(k):
        total += model.edge_log_odds[parents[j]]
    return total


@kernel
def log_slope_prior(model: OutcomeModel, parents: np.ndarray, slopes: np.ndarray, k: int) -> float:
    """The log prior of k edges into the outcome, with their coefficients."""
    return _log_edge_prior(model, parents, k) - k * LOG_ROOT_TWO_PI - 0.5 * model.g * dot(slopes, slopes, k)


@kernel
def predict(model: OutcomeModel, parents: np.ndarray, k: int, slopes: np.ndarray, predictor: np.ndarray) -> None:
    """Write Xβ into `predictor`."""
    for i in range(len(predictor)):
        predictor[i] = 0.0
    for j in range(k):
        column, slope = model.columns[parents[j]], slopes[j]
        for i in range(len(predictor)):
            predictor[i] += slope * column[i]


@kernel
def latent_score(
    model: OutcomeModel, parents: np.ndarray, k: int, products: np.ndarray, factor: np.ndarray, fitted: np.ndarray
) -> float:
    """log m(Z | P) with the prior odds of k edges, less the terms that every parent set shares."""
    gather(model.scatter, parents, k, factor)
    half_log_determinant = cholesky(factor, k, model.g)
    for j in range(k):
        fitted[j] = products[parents[j]]
    solve_lower(factor, k, fitted)
    return _log_edge_prior(model, parents, k) - half_log_determinant + 0.5 * dot(fitted, fitted, k)


@kernel
def draw_slopes(k: int, factor: np.ndarray, fitted: np.ndarray, rng: np.random.Generator) -> None:
    """Turn the `fitted` that `latent_score` left into a draw of β."""
    for j in range(k):
        fitted[j] += rng.standard_normal()
    solve_upper(factor, k, fitted)
