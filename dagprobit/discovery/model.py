"""The search's model, and the state of one of its chains.

    Z = Σ_{j in P} β_j x_j + Σ_k c_k f_k + noise,    noise ~ N(0, 1)

x_j are the adjusted genes and f_k the axes of `Design.basis`, so the second sum holds the constant, the covariates and
the background. Each sample says that its Z lies between two bounds. docs/discovery.md gives the reasons for the priors.
"""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.discovery.vectors import single_dot
from dagprobit.model.compiled import kernel
from dagprobit.model.ordered import Ordering, interval_log_likelihood

SLOPE_SCALE, SLOPE_FREEDOM = 0.6, 4.0  # β is Student's t
COVARIATE_SPREAD = 2.5
BACKGROUND_SPREAD = 1.5  # the mean of √v, which is exponential
LEADING, STRONG_CHANCE, STRONG_SPREAD = 20, 0.05, 1.0  # a leading programme may also act as strongly as a gene does
FLAT_VARIANCE = 1e16

_SLOPE_CONSTANT = (
    math.lgamma((SLOPE_FREEDOM + 1) / 2)
    - math.lgamma(SLOPE_FREEDOM / 2)
    - math.log(SLOPE_SCALE * math.sqrt(SLOPE_FREEDOM * math.pi))
)


class SearchModel(NamedTuple):
    genes: np.ndarray  # genes × samples, single precision like the next two
    basis: np.ndarray  # axes × samples
    loadings: np.ndarray  # genes × axes
    strength: np.ndarray  # per axis; 0 for the constant and the covariates
    fixed: int  # the number of those
    ordering: Ordering
    required: int  # the number of parents that a rule demands; they come first in every state
    size_prior: np.ndarray  # the log prior of one particular set of k further parents


class Coefficients(NamedTuple):
    """What a jump between sets of parents changes."""

    size: np.ndarray  # one number: how much of `parents` and `slopes` is in use
    parents: np.ndarray
    slopes: np.ndarray
    axes: np.ndarray  # c
    predictor: np.ndarray  # per sample: the mean of Z


class State(NamedTuple):
    now: Coefficients
    trial: Coefficients
    background: np.ndarray  # one number: v
    is_strong: np.ndarray  # per axis
    variance: np.ndarray  # per axis: of the prior of c, which follows from the two above
    thresholds: np.ndarray  # the one at the cut is 0
    lower: np.ndarray  # per sample: the bounds of Z, which follow from the thresholds
    upper: np.ndarray
    by_sample: np.ndarray  # workspaces, in single precision
    by_axis: np.ndarray
    shrinkage: np.ndarray


def size_prior(free: int, expected: float) -> np.ndarray:
    """Beta-binomial with this mean: the share of genes that are parents is Beta(1, b), and is integrated out."""
    b, k = max(free / expected - 1, 1.0), np.arange(free)
    return np.concatenate([[0.0], np.cumsum(np.log((k + 1) / (b + free - k - 1)))])


def new_state(model: SearchModel) -> State:
    (genes, axes), samples = model.loadings.shape, model.basis.shape[1]
    now, trial = (
        Coefficients(np.zeros(1, np.int64), np.zeros(genes, np.int64), *map(np.zeros, (genes, axes, samples)))
        for _ in range(2)
    )
    bounds, workspaces = np.zeros((2, samples)), (np.zeros(size, np.float32) for size in (samples, axes, axes))
    scales = np.ones(1), np.zeros(axes, bool), np.zeros(axes)
    return State(now, trial, *scales, model.ordering.start.copy(), *bounds, *workspaces)


@kernel
def set_variances(model: SearchModel, state: State, background: float) -> None:
    samples = len(state.lower)
    state.background[0] = background
    for axis in range(len(state.variance)):
        state.variance[axis] = background * model.strength[axis] + state.is_strong[axis] * samples * STRONG_SPREAD**2
    for axis in range(model.fixed):
        state.variance[axis] = samples * COVARIATE_SPREAD**2 if axis else FLAT_VARIANCE


@kernel
def log_normal_density(values: np.ndarray, variance: np.ndarray, extra: float) -> float:
    """Of independent values with the variances `variance + extra`, up to a constant."""
    squares, logs, product = 0.0, 0.0, 1.0
    for axis in range(len(values)):
        squares += values[axis] ** 2 / (variance[axis] + extra)
        product *= variance[axis] + extra
        if not 1e-100 < product < 1e100:
            logs, product = logs + math.log(product), 1.0
    return -0.5 * (squares + logs + math.log(product))


@kernel
def log_background_prior(background: float) -> float:
    """The density of log v."""
    return 0.5 * math.log(background) - math.sqrt(background) / BACKGROUND_SPREAD


@kernel
def log_density(model: SearchModel, state: State, at: Coefficients) -> float:
    """The log posterior of these coefficients at the state's variances and thresholds, with Z integrated out."""
    size = at.size[0]
    total = model.size_prior[size - model.required] + size * _SLOPE_CONSTANT
    for slot in range(size):
        total -= (SLOPE_FREEDOM + 1) / 2 * math.log1p((at.slopes[slot] / SLOPE_SCALE) ** 2 / SLOPE_FREEDOM)
    total += log_normal_density(at.axes, state.variance, 0.0)
    return total + interval_log_likelihood(state.lower, state.upper, at.predictor, 0.0)


@kernel
def copy_scaled(source: Coefficients, target: Coefficients, factor: float) -> None:
    target.size[0] = source.size[0]
    for slot in range(source.size[0]):
        target.parents[slot], target.slopes[slot] = source.parents[slot], factor * source.slopes[slot]
    for axis in range(len(source.axes)):
        target.axes[axis] = factor * source.axes[axis]
    for i in range(len(source.predictor)):
        target.predictor[i] = factor * source.predictor[i]


@kernel
def overlap(model: SearchModel, shrinkage: np.ndarray, first: int, second: int) -> float:
    """The product of two genes, less the part that the background would take over."""
    shared, own, other = np.float32(0), model.loadings[first], model.loadings[second]
    for axis in range(len(shrinkage)):
        shared += shrinkage[axis] * own[axis] * other[axis]
    return single_dot(model.genes[first], model.genes[second]) - float(shared)
