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
    density: np.ndarray  # one value: `log_density` of the above, as of the last `refresh_density` or marginal move
    parents: np.ndarray  # a parent set under consideration, with its values below
    values: np.ndarray
    nodes: np.ndarray  # the same with the intercept in front
    point: np.ndarray
    direction: np.ndarray
    products: np.ndarray  # per gene
    factor: np.ndarray
    predictor: np.ndarray  # per sample
    latent: np.ndarray  # per sample


def new_regression(is_parent: np.ndarray, slope: np.ndarray, threshold: float, samples: int) -> Regression:
    p = len(is_parent)
    return Regression(
        is_parent.copy(),
        slope.copy(),
        threshold=np.array([threshold], float),
        density=np.zeros(1),
        parents=np.zeros(p + 1, np.int64),
        values=np.zeros(p + 2),
        nodes=np.zeros(p + 2, np.int64),
        point=np.zeros(p + 2),
        direction=np.zeros(p + 2),
        products=np.zeros(p),
        factor=packed(p + 2),
        predictor=np.zeros(samples),
        latent=np.zeros(samples),
    )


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


@kernel
def refresh_density(model: OutcomeModel, state: Regression) -> None:
    state.density[0] = log_density(model, state, list_parents(state), state.values, state.threshold[0])
