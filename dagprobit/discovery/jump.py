"""The move between sets of parents: drop up to two, add up to two, with Z integrated out.

Given Z, or given the background, a gene is all but locked in or out. So a gene enters along a line on which the
background and the parent most like it give up what the gene takes over, and its slope is proposed from a Laplace
approximation on that line. Leaving retraces the line. Each step is a shear, so there is no Jacobian.
"""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.discovery.model import SLOPE_FREEDOM, SLOPE_SCALE, SearchModel, State, copy_scaled, log_density, overlap
from dagprobit.discovery.vectors import add_rows, along_line
from dagprobit.model.compiled import kernel

LOGISTIC_SCALE = 0.62  # in standard errors. The slope's proposal is logistic, since its posterior is skewed
MOST_NEWTON_STEPS = 8
NO_SLOT = -1

# (parents dropped, genes added). Each kind is listed as often as its reverse.
KINDS = np.array([(0, 1), (1, 0)] * 5 + [(1, 1)] * 5 + [(0, 2), (2, 0), (1, 2), (2, 1), (2, 2)])


class Proposal(NamedTuple):
    """What the search has learned. It changes how fast the chains mix, and not what they sample."""

    chance: np.ndarray  # per gene: of being offered as a parent; 0 if it may not be added
    cumulative: np.ndarray
    information: float  # on its Z that a typical sample holds, from 0 to 1
    tries: int  # jumps in a round


@kernel
def _set_line(model: SearchModel, state: State, gene: int) -> tuple[int, float]:
    """Leave the change per unit of slope in `by_sample` and `by_axis`. Return the parent that yields, and how far."""
    trial, partner, share, best = state.trial, NO_SLOT, 0.0, 0.0
    for slot in range(trial.size[0]):
        parent = trial.parents[slot]
        common, own = overlap(model, state.shrinkage, gene, parent), overlap(model, state.shrinkage, parent, parent)
        likeness = common * common / own * (1 - 1e-15 * parent)  # ties must not depend on the order of the slots
        if likeness > best:
            partner, share, best = slot, common / own, likeness
    other = gene if partner == NO_SLOT else trial.parents[partner]
    for i in range(len(state.by_sample)):
        state.by_sample[i] = model.genes[gene, i] - share * model.genes[other, i]
    for axis in range(len(state.by_axis)):
        state.by_axis[axis] = state.shrinkage[axis] * (share * model.loadings[other, axis] - model.loadings[gene, axis])
    add_rows(state.by_sample, model.basis, state.by_axis)
    return partner, share


@kernel
def _laplace(state: State, partner: int, share: float) -> tuple[float, float]:
    """The centre and scale of the slope's proposal, by Newton's method along the line. Any result would be valid."""
    pull = 0.0 if partner == NO_SLOT else share * state.trial.slopes[partner] / SLOPE_SCALE**2
    stiffness = share * share / SLOPE_SCALE**2
    for axis in range(len(state.by_axis)):
        weighted = state.by_axis[axis] / state.variance[axis]
        pull -= state.trial.axes[axis] * weighted
        stiffness += state.by_axis[axis] * weighted
    centre, curvature = 0.0, 1.0
    for _ in range(MOST_NEWTON_STEPS):
        gradient, curvature = along_line(state.lower, state.upper, state.trial.predictor, state.by_sample, centre)
        prior = (SLOPE_FREEDOM + 1) / (SLOPE_FREEDOM * SLOPE_SCALE**2 + centre * centre)
        curvature += stiffness + prior
        change = (gradient + pull - (stiffness + prior) * centre) / curvature
        centre += change
        if change * change * curvature < 1:
            break
    return centre, LOGISTIC_SCALE / math.sqrt(curvature)


@kernel
def _slide(state: State, partner: int, share: float, step: float) -> None:
    trial = state.trial
    if partner != NO_SLOT:
        trial.slopes[partner] -= step * share
    for axis in range(len(trial.axes)):
        trial.axes[axis] += step * state.by_axis[axis]
    for i in range(len(trial.predictor)):
        trial.predictor[i] += step * state.by_sample[i]


@kernel
def _step(model: SearchModel, state: State, proposal: Proposal, gene: int, rng: np.random.Generator) -> float:
    """Add the gene to the trial, or drop a parent if it is negative. Return the step's log proposal ratio."""
    trial, adding, slope = state.trial, gene >= 0, 0.0
    choices = trial.size[0] - model.required + adding
    if not adding:
        slot, last = model.required + int(rng.random() * choices), trial.size[0] - 1
        gene, slope = trial.parents[slot], trial.slopes[slot]
        trial.parents[slot], trial.slopes[slot], trial.size[0] = trial.parents[last], trial.slopes[last], last
    partner, share = _set_line(model, state, gene)
    if not adding:
        _slide(state, partner, share, -slope)
    centre, scale = _laplace(state, partner, share)
    if adding:
        uniform = rng.random()
        slope = centre + scale * math.log(uniform / (1 - uniform))
        _slide(state, partner, share, slope)
        trial.parents[trial.size[0]], trial.slopes[trial.size[0]] = gene, slope
        trial.size[0] += 1
    distance = abs(slope - centre) / scale
    entering = math.log(proposal.chance[gene] * choices / scale) - distance - 2 * math.log1p(math.exp(-distance))
    return -entering if adding else entering


@kernel
def _offer(state: State, proposal: Proposal, rng: np.random.Generator) -> int:
    """A gene that is no parent, or −1."""
    target, low, high = rng.random() * proposal.cumulative[-1], 0, len(proposal.cumulative) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if proposal.cumulative[middle] <= target else (low, middle)
    for slot in range(state.now.size[0]):
        if state.now.parents[slot] == low:
            return -1
    return low if proposal.chance[low] > 0 else -1


@kernel
def jump(model: SearchModel, state: State, proposal: Proposal, rng: np.random.Generator) -> None:
    for axis in range(len(state.variance)):
        state.shrinkage[axis] = 1 - 1 / (1 + proposal.information * state.variance[axis])
    current = log_density(model, state, state.now)
    for _ in range(proposal.tries):
        kind = int(rng.random() * len(KINDS))
        dropped, added = KINDS[kind, 0], KINDS[kind, 1]
        first, second = _offer(state, proposal, rng), _offer(state, proposal, rng)
        if dropped > state.now.size[0] - model.required:
            continue
        if (added > 0 and first < 0) or (added > 1 and (second < 0 or second == first)):
            continue
        copy_scaled(state.now, state.trial, 1.0)
        ratio = 0.0
        for step in range(dropped + added):
            ratio += _step(model, state, proposal, -1 if step < dropped else first if step == dropped else second, rng)
        proposed = log_density(model, state, state.trial)
        if math.log(rng.random()) < proposed - current + ratio:
            copy_scaled(state.trial, state.now, 1.0)
            current = proposed
