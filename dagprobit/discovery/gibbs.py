"""The moves that keep the parents: Gibbs steps through Z, and a change of the common scale."""

import math

import numpy as np

from dagprobit.discovery.model import (
    LEADING,
    SLOPE_FREEDOM,
    SLOPE_SCALE,
    STRONG_CHANCE,
    STRONG_SPREAD,
    SearchModel,
    State,
    copy_scaled,
    log_background_prior,
    log_density,
    log_normal_density,
    overlap,
    set_variances,
)
from dagprobit.discovery.vectors import add_multiple, add_rows, single_dot
from dagprobit.model.compiled import kernel
from dagprobit.model.normal import normal_between
from dagprobit.model.ordered import move_gaps, set_bounds


@kernel
def set_predictor(model: SearchModel, state: State) -> None:
    now, total = state.now, state.by_sample
    for i in range(len(total)):
        total[i] = 0.0
    for axis in range(len(now.axes)):
        state.by_axis[axis] = now.axes[axis]
    add_rows(total, model.basis, state.by_axis)
    for slot in range(now.size[0]):
        add_multiple(total, model.genes[now.parents[slot]], now.slopes[slot])
    for i in range(len(total)):
        now.predictor[i] = total[i]


@kernel
def _draw_variances(model: SearchModel, state: State, along: np.ndarray, rng: np.random.Generator) -> None:
    """`along` is Z less the genes' part, on each axis. With c integrated out, its variance is that of c, plus 1."""
    extra = len(state.lower) * STRONG_SPREAD**2
    for axis in range(model.fixed, min(model.fixed + LEADING, len(along))):
        weak = 1 + state.background[0] * model.strength[axis]
        evidence = 0.5 * along[axis] ** 2 * (1 / weak - 1 / (weak + extra))
        against = (1 - STRONG_CHANCE) / STRONG_CHANCE * math.sqrt(1 + extra / weak) * math.exp(-evidence)
        state.is_strong[axis] = rng.random() * (1 + against) < 1
    background, current = state.background[0], -math.inf
    for attempt in range(3):  # the first only evaluates the present value
        proposed = background * math.exp((0.0, 2.0, 0.5)[attempt] * rng.standard_normal())
        set_variances(model, state, proposed)
        density = log_normal_density(along, state.variance, 1.0) + log_background_prior(proposed)
        if math.log(rng.random()) < density - current:
            background, current = proposed, density
    set_variances(model, state, background)


@kernel
def draw_coefficients(model: SearchModel, state: State, rng: np.random.Generator) -> None:
    """Draw Z; then v and each β with c integrated out; then c."""
    now, noise, along = state.now, state.by_sample, state.trial.axes
    for i in range(len(noise)):
        noise[i] = normal_between(state.lower[i] - now.predictor[i], state.upper[i] - now.predictor[i], rng)
    for axis in range(len(along)):
        along[axis] = now.axes[axis] + single_dot(model.basis[axis], noise)
    _draw_variances(model, state, along, rng)
    for axis in range(len(along)):
        state.shrinkage[axis] = 1 - 1 / (1 + state.variance[axis])
    for slot in range(now.size[0]):
        gene, slope = now.parents[slot], now.slopes[slot]
        own = overlap(model, state.shrinkage, gene, gene)
        product = single_dot(model.genes[gene], noise) + slope * own
        for axis in range(len(along)):
            product += model.loadings[gene, axis] * (now.axes[axis] - state.shrinkage[axis] * along[axis])
        # Student's t is a normal whose precision is gamma distributed, and for a whole freedom a sum of squares.
        squares = 0.0
        for _ in range(int(SLOPE_FREEDOM) + 1):
            squares += rng.standard_normal() ** 2
        precision = own + squares / (SLOPE_FREEDOM * SLOPE_SCALE**2 + slope * slope)
        now.slopes[slot] = (product + math.sqrt(precision) * rng.standard_normal()) / precision
        add_multiple(noise, model.genes[gene], slope - now.slopes[slot])
        for axis in range(len(along)):
            along[axis] += (slope - now.slopes[slot]) * model.loadings[gene, axis]
    for axis in range(len(along)):
        kept = state.variance[axis] / (1 + state.variance[axis])
        now.axes[axis] = kept * along[axis] + math.sqrt(kept) * rng.standard_normal()
    set_predictor(model, state)


@kernel
def _scale_bounds(model: SearchModel, state: State, factor: float) -> None:
    for knot in range(len(state.thresholds)):
        state.thresholds[knot] *= factor
    set_bounds(model.ordering, state.thresholds, state.lower, state.upper)
    set_variances(model, state, state.background[0] * factor * factor)


@kernel
def rescale(model: SearchModel, state: State, rng: np.random.Generator) -> None:
    """Multiply all coefficients, the thresholds and √v alike: the direction in which steps through Z are slowest."""
    current = log_density(model, state, state.now) + log_background_prior(state.background[0])
    factor = math.exp(rng.standard_normal() * 2.5 / math.sqrt(len(state.lower)))
    copy_scaled(state.now, state.trial, factor)
    _scale_bounds(model, state, factor)
    proposed = log_density(model, state, state.trial) + log_background_prior(state.background[0])
    scaled = state.now.size[0] + len(state.now.axes) + len(state.thresholds) - 1
    if math.log(rng.random()) < proposed - current + scaled * math.log(factor):
        copy_scaled(state.trial, state.now, 1.0)
    else:
        _scale_bounds(model, state, 1 / factor)


@kernel
def move_thresholds(model: SearchModel, state: State, rng: np.random.Generator) -> None:
    """Move the gaps, and hand what the cut has moved to the constant."""
    now = state.now
    if len(state.thresholds) == 1:
        return
    move_gaps(model.ordering, now.predictor, state.thresholds, state.lower, state.upper, rng)
    shift = state.thresholds[model.ordering.cut]
    for knot in range(len(state.thresholds)):
        state.thresholds[knot] -= shift
    for i in range(len(now.predictor)):
        now.predictor[i] -= shift
    now.axes[0] -= shift * math.sqrt(len(now.predictor))
    set_bounds(model.ordering, state.thresholds, state.lower, state.upper)
