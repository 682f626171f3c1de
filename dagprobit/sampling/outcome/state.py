"""The state of the outcome's chain."""

from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import packed
from dagprobit.model.compiled import kernel
from dagprobit.model.probit import OutcomeModel, log_likelihood, log_slope_prior, predict


class Regression(NamedTuple):
    """The latent value's equation, and room to work in."""

    is_parent: np.ndarray  # per gene
    slope: np.ndarray  # per gene; read for parents only
    threshold: np.ndarray  # one value
    parents: np.ndarray  # a parent set under consideration, with its values below
    values: np.ndarray
    factor: np.ndarray
    predictor: np.ndarray  # per sample
    latent: np.ndarray  # per sample
    products: np.ndarray  # per gene


def new_regression(is_parent: np.ndarray, slope: np.ndarray, threshold: float, samples: int) -> Regression:
    p = len(is_parent)
    room = (np.zeros(p + 1, np.int64), np.zeros(p + 1), packed(p + 1), np.zeros(samples), np.zeros(samples))
    return Regression(is_parent.copy(), slope.copy(), np.array([threshold], float), *room, np.zeros(p))


@kernel
def list_parents(state: Regression) -> int:
    """Fill `parents` and, with their slopes, `values`; return their number."""
    k = 0
    for gene in range(len(state.is_parent)):
        if state.is_parent[gene]:
            state.parents[k], state.values[k] = gene, state.slope[gene]
            k += 1
    return k


@kernel
def adopt(state: Regression, k: int, slopes: np.ndarray) -> None:
    """Make `parents[:k]` the outcome's parents, with these slopes."""
    for gene in range(len(state.is_parent)):
        state.is_parent[gene] = False
    for j in range(k):
        state.is_parent[state.parents[j]], state.slope[state.parents[j]] = True, slopes[j]


@kernel
def log_density(model: OutcomeModel, state: Regression, k: int, slopes: np.ndarray, threshold: float) -> float:
    """The log posterior of `parents[:k]` with these parameters, the latent values integrated out."""
    predict(model, state.parents, k, slopes, state.predictor)
    return log_likelihood(model.sign, state.predictor, -threshold) + log_slope_prior(model, slopes, k)
