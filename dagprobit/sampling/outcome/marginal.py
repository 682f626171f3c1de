"""Moves with the latent values integrated out.

They keep the chain moving when the classes nearly separate, or when collinear genes compete for one strong effect. A
normal approximation shapes each proposal, and one pass over the exact likelihood decides on it.
"""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import cholesky, copy, dot, gather, solve_lower, solve_upper
from dagprobit.model.compiled import kernel
from dagprobit.model.ordered import interval_derivatives, interval_slope, move_gaps, set_bounds
from dagprobit.model.probit import OutcomeModel, predict
from dagprobit.sampling.graph import accepts
from dagprobit.sampling.outcome.state import Regression, adopt, list_parents, log_density, refresh_density, scale_knots

# For `hmc_step`, in the approximation's standard deviations.
SHORTEST_STEP, STEP_RANGE = 0.15, 8.0
TRAVEL = 4.0
MOST_LEAPS = 16
# For `jump`, so that a poor approximation cannot bar a good proposal.
SCREEN_TRUST, SCREEN_LIMIT = 0.8, 4.0


class Approximation(NamedTuple):
    """The log posterior of all slopes b, and last the intercept, as shift·b − ½ bᵀ precision b."""

    precision: np.ndarray
    shift: np.ndarray


def quadratic_terms(model: OutcomeModel, knots: np.ndarray, predictors: np.ndarray) -> np.ndarray:
    """Each sample's log likelihood as linear·x − ½ curvature x², on average over draws × samples of x = Xβ − θ.

    `knots` are less θ. Returns the two rows `curvature` and `linear`.
    """
    lower, upper = (
        np.where(np.isfinite(places), np.interp(places, np.arange(len(knots)), knots), places)
        for places in (model.order.lower, model.order.upper)
    )
    slope, curvature = (values.mean(axis=0) for values in interval_derivatives(lower, upper, predictors))
    return np.array([curvature, slope + curvature * predictors.mean(axis=0)])


def approximate(model: OutcomeModel, terms: np.ndarray) -> Approximation:
    design = np.vstack([model.columns, np.ones(model.columns.shape[1])])
    shift = design @ terms[1]
    design *= np.sqrt(terms[0])
    return Approximation(design @ design.T + model.g * np.eye(len(design)), shift)


@kernel
def _load(state: Regression, last: int) -> int:
    """List the intercept and the parents in `nodes`, with their values in `point`, and count them.

    The parent `last` is not counted, and stands right behind the others.
    """
    state.nodes[0], state.point[0], count = len(state.is_parent), -state.threshold[0], 1
    for j in range(list_parents(state)):
        state.nodes[count], state.point[count] = state.parents[j], state.values[j]
        count += state.parents[j] != last
    if last >= 0:
        state.nodes[count], state.point[count] = last, state.slope[last]
    return count


@kernel
def _condition(model: OutcomeModel, normal: Approximation, state: Regression, shared: int, gene: int) -> float:
    """The approximate mean of the gene's slope beside the first `shared` nodes, over its standard deviation.

    Leaves in `direction` the change of all parameters per standard deviation of that slope.
    """
    state.nodes[shared] = gene
    gather(normal.precision, state.nodes, shared + 1, state.factor)
    cholesky(state.factor, shared + 1, model.g)
    for j in range(shared + 1):
        state.values[j], state.direction[j] = normal.shift[state.nodes[j]], j == shared
    solve_lower(state.factor, shared + 1, state.values)
    solve_upper(state.factor, shared + 1, state.direction)
    return state.values[shared]


@kernel
def _decide(model: OutcomeModel, state: Regression, size: int, log_ratio: float, rng: np.random.Generator) -> bool:
    """Accept or reject the first `size` of `nodes` and `point`."""
    copy(state.nodes[1:], state.parents, size - 1)
    density = log_density(model, state, size - 1, state.point[1:], -state.point[0])
    if not accepts(density - state.density[0] + log_ratio, rng):
        return False
    adopt(state, size - 1, state.point[1:])
    state.threshold[0], state.density[0] = -state.point[0], density
    return True


@kernel
def _log_spread(offset: float) -> float:
    """The log density of a logistic distribution, whose long tails make up for an approximation that is too narrow."""
    return -abs(offset) - 2 * math.log1p(math.exp(-abs(offset)))


@kernel
def _log_odds(model: OutcomeModel, gene: int, mean: float, log_width: float) -> float:
    """Of the gene as a further parent, by the approximation. `mean` is in units of its slope's standard deviation."""
    return 0.5 * mean * mean + log_width + 0.5 * math.log(model.g) + model.edge_log_odds[gene]


@kernel
def jump(
    model: OutcomeModel, normal: Approximation, state: Regression, removed: int, added: int, rng: np.random.Generator
) -> None:
    """Propose to lose one parent and gain another; either may be NO_GENE. The caller's choice must be symmetric.

    The other parameters shift to make up for the change, which is a shear and so has no Jacobian. In an exchange the
    new slope takes the old one's standardised place. The approximation's own odds screen a proposal first, which spares
    most passes over the samples (Christen and Fox 2005).
    """
    shared, point, direction = _load(state, removed), state.point, state.direction
    log_ratio, screen = 0.0, 0.0
    if removed >= 0:
        mean = _condition(model, normal, state, shared, removed)
        steps = point[shared] / direction[shared]
        offset, log_width = steps - mean, math.log(direction[shared])
        log_ratio -= log_width
        screen -= _log_odds(model, removed, mean, log_width)
        for j in range(shared):
            point[j] -= steps * direction[j]
    else:
        uniform = rng.random()
        offset = math.log(uniform / (1 - uniform))
    if added >= 0:
        if removed >= 0 and normal.precision[removed, added] < 0:
            offset = -offset
        mean, point[shared] = _condition(model, normal, state, shared, added), 0.0
        log_width = math.log(direction[shared])
        log_ratio += log_width
        screen += _log_odds(model, added, mean, log_width)
        for j in range(shared + 1):
            point[j] += (mean + offset) * direction[j]
    screen = min(max(SCREEN_TRUST * screen, -SCREEN_LIMIT), SCREEN_LIMIT)
    if accepts(screen, rng):
        log_ratio += ((removed >= 0) * 1.0 - (added >= 0)) * _log_spread(offset)
        _decide(model, state, shared + (added >= 0), log_ratio - screen, rng)


@kernel
def _kick(model: OutcomeModel, state: Regression, size: int, time: float) -> None:
    """Add the log posterior's gradient × `time` to the momentum in `values`, in the approximation's coordinates."""
    force, slopes, samples = state.direction, state.latent, len(state.latent)
    predict(model, state.parents, size - 1, state.point[1:], state.predictor)
    intercept, total = state.point[0], 0.0
    for i in range(samples):
        slopes[i] = interval_slope(state.lower[i], state.upper[i], state.predictor[i] + intercept)
        total += slopes[i]
    force[0] = total
    for j in range(1, size):
        force[j] = dot(model.columns[state.nodes[j]], slopes, samples) - model.g * state.point[j]
    solve_lower(state.factor, size, force)
    for j in range(size):
        state.values[j] += time * force[j]


@kernel
def hmc_step(model: OutcomeModel, normal: Approximation, state: Regression, rng: np.random.Generator) -> None:
    """Hamiltonian Monte Carlo for all parameters, with the approximation as the mass matrix.

    The step is random, because separated classes put walls into the posterior that only a short step turns at.
    """
    size, momentum = _load(state, -1), state.values
    gather(normal.precision, state.nodes, size, state.factor)
    cholesky(state.factor, size, model.g)
    for j in range(size):
        momentum[j] = rng.standard_normal()
    energy, step = 0.5 * dot(momentum, momentum, size), SHORTEST_STEP * STEP_RANGE ** rng.random()
    leaps = 1 + min(int(rng.random() * TRAVEL / step), MOST_LEAPS)
    for leap in range(leaps + 1):
        _kick(model, state, size, step if 0 < leap < leaps else step / 2)
        if leap < leaps:
            copy(momentum, state.direction, size)
            solve_upper(state.factor, size, state.direction)
            for j in range(size):
                state.point[j] += step * state.direction[j]
    _decide(model, state, size, energy - 0.5 * dot(momentum, momentum, size), rng)


@kernel
def stretch(model: OutcomeModel, state: Regression, rng: np.random.Generator) -> None:
    """Scale all parameters alike: when the classes separate, the likelihood barely fixes their size."""
    size = _load(state, -1)
    unknowns = size + len(state.knots) - 1
    log_scale = 2 * rng.standard_normal() * rng.random() / math.sqrt(size)
    for j in range(size):
        state.point[j] *= math.exp(log_scale)
    scale_knots(model, state, math.exp(log_scale))
    if not _decide(model, state, size, unknowns * log_scale, rng):
        scale_knots(model, state, math.exp(-log_scale))


@kernel
def knot_step(model: OutcomeModel, state: Regression, rng: np.random.Generator) -> None:
    """Move the gaps between the ordered thresholds of a time or a measure."""
    knots = state.knots
    if len(knots) > 1:
        predict(model, state.parents, list_parents(state), state.values, state.predictor)
        for knot in range(len(knots)):
            knots[knot] += state.threshold[0]
        move_gaps(model.order, state.predictor, knots, state.lower, state.upper, rng)
        state.threshold[0] = knots[model.order.cut]
        for knot in range(len(knots)):
            knots[knot] -= state.threshold[0]
        set_bounds(model.order, knots, state.lower, state.upper)
        refresh_density(model, state)
