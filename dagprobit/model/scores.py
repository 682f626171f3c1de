"""A gene's regression on its parents: its score, and draws of its parameters."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from dagprobit.model.adjustment import regress, sample_groups
from dagprobit.model.algebra import cholesky, gather, row, solve_upper
from dagprobit.model.compiled import inlined, kernel
from dagprobit.model.priors import Prior
from dagprobit.model.rules import Rules


class GeneModel(NamedTuple):
    """All that the posterior of the gene graph depends on. With k parents P and residual sum of squares r,

    score(v | P) = constant[k] − ½ log|S_PP| − power[k] log r,

    which is the log marginal likelihood plus the log prior odds of k edges. A gene is scored on the samples in which
    no experiment set it. Genes with the same samples form a group, and group 0 has all samples.
    """

    scatter: np.ndarray  # per group: S = XᵀX + gI
    constant: np.ndarray  # per group
    power: np.ndarray  # per group: the posterior shape of the variance, s + n/2
    group: np.ndarray  # per gene
    g: float
    free: np.ndarray  # [parent, child]: the edges that a move may add or remove


def gene_model(
    levels: np.ndarray, prior: Prior, rules: Rules, design: np.ndarray | None = None, is_set: np.ndarray | None = None
) -> GeneModel:
    """`levels` and `is_set` are samples × genes, and `design` samples × covariates.

    An outcome that came first is one more column of `levels`.
    """
    p = levels.shape[1]
    group, rows = sample_groups(np.zeros(levels.shape, bool) if is_set is None else is_set)
    design = np.zeros((len(levels), 0)) if design is None else design
    scatter, n = np.empty((len(rows), p, p)), np.empty((len(rows), 1))
    for number, chosen in enumerate(rows):
        residuals, rank = levels, 1
        if design.size or len(rows) > 1:
            _, residuals, rank = regress(levels[chosen], design[chosen])
        scatter[number], n[number] = scatter_matrix(residuals.T, prior.g), len(residuals) - rank + 1
    k = np.arange(p + 1)
    shape = (prior.a - len(rules.free) + k + 1) / 2
    power = shape + n / 2
    constant = (
        -n / 2 * np.log(2 * np.pi)
        + k * (np.log(prior.g) / 2 + prior.edge_log_odds)
        + gammaln(power)
        - gammaln(shape)
        + shape * np.log(prior.g / 2)
        + power * np.log(2)
    )
    return GeneModel(scatter, constant, power, group, prior.g, rules.free[:p, :p].copy())


def scatter_matrix(columns: np.ndarray, g: float) -> np.ndarray:
    """XᵀX + gI from genes × samples."""
    return columns @ columns.T + g * np.eye(len(columns))


@inlined
def family_score(model: GeneModel, family: np.ndarray, k: int, factor: np.ndarray) -> float:
    """The score of the gene `family[k]` with the parents `family[:k]`. Leaves their Cholesky factor in `factor`."""
    group = model.group[family[k]]
    gather(model.scatter[group], family, k + 1, factor)
    half_log_determinant = cholesky(factor, k + 1, model.g)
    log_root = math.log(factor[row(k) + k])
    return model.constant[group, k] - half_log_determinant - (2 * model.power[group, k] - 1) * log_root


@kernel
def draw_family(
    model: GeneModel, gene: int, k: int, factor: np.ndarray, weights: np.ndarray, rng: np.random.Generator
) -> float:
    """Draw the coefficients into `weights[:k]` and return the variance, for the family that was scored last."""
    variance = factor[row(k) + k] ** 2 / (2 * rng.standard_gamma(model.power[model.group[gene], k]))
    for i in range(k):
        weights[i] = factor[row(k) + i] + math.sqrt(variance) * rng.standard_normal()
    solve_upper(factor, k, weights)
    return variance
