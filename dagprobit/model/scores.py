"""A gene's regression on its parents: its score, and draws of its parameters."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from dagprobit.model.algebra import cholesky, gather, row, solve_upper
from dagprobit.model.compiled import inlined, kernel
from dagprobit.model.priors import Prior
from dagprobit.model.rules import Rules


class GeneModel(NamedTuple):
    """All that the posterior of the gene graph depends on. With k parents P and residual sum of squares r,

    score(v | P) = constant[k] − ½ log|S_PP| − power[k] log r,

    which is the log marginal likelihood plus the log prior odds of k edges.
    """

    scatter: np.ndarray  # S = XᵀX + gI
    constant: np.ndarray
    power: np.ndarray  # the posterior shape of the variance, s + n/2
    g: float
    free: np.ndarray  # [parent, child]: the edges that a move may add or remove


def gene_model(levels: np.ndarray, prior: Prior, rules: Rules) -> GeneModel:
    """`levels` is samples × genes."""
    n, p = levels.shape
    k = np.arange(p + 1)
    shape = (prior.a - (p + 1) + k + 1) / 2
    power = shape + n / 2
    constant = (
        -n / 2 * np.log(2 * np.pi)
        + k * (np.log(prior.g) / 2 + prior.edge_log_odds)
        + gammaln(power)
        - gammaln(shape)
        + shape * np.log(prior.g / 2)
        + power * np.log(2)
    )
    return GeneModel(scatter_matrix(levels.T, prior.g), constant, power, prior.g, rules.free[:p, :p].copy())


def scatter_matrix(columns: np.ndarray, g: float) -> np.ndarray:
    """XᵀX + gI from genes × samples."""
    return columns @ columns.T + g * np.eye(len(columns))


@inlined
def family_score(model: GeneModel, family: np.ndarray, k: int, factor: np.ndarray) -> float:
    """The score of the gene `family[k]` with the parents `family[:k]`. Leaves their Cholesky factor in `factor`."""
    gather(model.scatter, family, k + 1, factor)
    half_log_determinant = cholesky(factor, k + 1, model.g)
    return model.constant[k] - half_log_determinant - (2 * model.power[k] - 1) * math.log(factor[row(k) + k])


@kernel
def draw_family(model: GeneModel, k: int, factor: np.ndarray, weights: np.ndarray, rng: np.random.Generator) -> float:
    """Draw the coefficients into `weights[:k]` and return the variance, for the family that was scored last."""
    variance = factor[row(k) + k] ** 2 / (2 * rng.standard_gamma(model.power[k]))
    for i in range(k):
        weights[i] = factor[row(k) + i] + math.sqrt(variance) * rng.standard_normal()
    solve_upper(factor, k, weights)
    return variance
