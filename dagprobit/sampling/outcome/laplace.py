"""Moves with the latent values integrated out, guided by a normal approximation for each parent set.

They keep the chain moving when the classes nearly separate, or when collinear genes compete for one strong effect. A
parameter vector is the intercept −θ followed by the slopes.
"""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import cholesky, copy, dot, row, solve_lower, solve_upper
from dagprobit.model.compiled import kernel
from dagprobit.model.probit import LOG_ROOT_TWO_PI, OutcomeModel, log_normal_cdf, predict
from dagprobit.sampling.graph import accepts
from dagprobit.sampling.outcome.state import Regression, adopt, list_parents, log_density

NEWTON_STEPS = 25
WALK_STEPS = 4


class LaplaceRoom(NamedTuple):
    """Room to work in."""

    mode: np.ndarray
    step: np.ndarray
    point: np.ndarray
    moved: np.ndarray
    gradient: np.ndarray  # per sample
    curvature: np.ndarray


def new_laplace_room(genes: int, samples: int) -> LaplaceRoom:
    return LaplaceRoom(*np.zeros((4, genes + 2)), *np.zeros((2, samples)))


@kernel
def _approximate(model: OutcomeModel, state: Regression, room: LaplaceRoom, k: int) -> float:
    """Leave the mode for `parents[:k]` in `room.mode` and the Hessian's factor L in `state.factor`; return log|L|.

    Newton's method always starts at zero, so the result depends on the parents alone, converged or not.
    """
    mode, step, factor, samples = room.mode, room.step, state.factor, len(model.sign)
    for j in range(k + 1):
        mode[j] = 0.0
    log_determinant = 0.0
    for _ in range(NEWTON_STEPS):
        predict(model, state.parents, k, mode[1:], state.predictor)
        step[0], factor[0] = 0.0, 0.0
        for i in range(samples):
            margin = model.sign[i] * (state.predictor[i] + mode[0])
            hazard = math.exp(-0.5 * margin * margin - LOG_ROOT_TWO_PI - log_normal_cdf(margin))
            room.gradient[i], room.curvature[i] = model.sign[i] * hazard, hazard * (hazard + margin)
            step[0] += room.gradient[i]
            factor[0] += room.curvature[i]
        for a in range(1, k + 1):
            column = model.columns[state.parents[a - 1]]
            step[a] = dot(column, room.gradient, samples) - model.g * mode[a]
            for i in range(samples):
                state.latent[i] = column[i] * room.curvature[i]
            factor[row(a)] = dot(column, room.curvature, samples)
            for b in range(1, a + 1):
                factor[row(a) + b] = dot(state.latent, model.columns[state.parents[b - 1]], samples)
            factor[row(a) + a] += model.g
        log_determinant = cholesky(factor, k + 1, min(model.g, 1e-3))
        solve_lower(factor, k + 1, step)
        distance = dot(step, step, k + 1)
        solve_upper(factor, k + 1, step)
        for j in range(k + 1):
            mode[j] += step[j]
        if distance < 0.05:
            break
    return log_determinant


@kernel
def _load_point(state: Regression, point: np.ndarray, k: int) -> None:
    point[0] = -state.threshold[0]
    for j in range(k):
        point[j + 1] = state.slope[state.parents[j]]


@kernel
def jump(
    model: OutcomeModel, state: Regression, room: LaplaceRoom, removed: int, added: int, rng: np.random.Generator
) -> None:
    """Propose to lose one parent and gain another; either may be NO_GENE. The caller's choice must be symmetric.

    The parameters keep their standardised place under the two approximations, the changing gene's coming last.
    """
    parents, point, moved = state.parents, room.point, room.moved
    shared = np.int64(0)
    for j in range(list_parents(state)):
        parents[shared] = parents[j]
        shared += parents[j] != removed
    old_k, new_k = shared + (removed >= 0), shared + (added >= 0)
    parents[shared] = removed
    _load_point(state, point, old_k)
    log_ratio = _approximate(model, state, room, old_k) - log_density(model, state, old_k, point[1:], -point[0])
    for j in range(old_k + 1):
        moved[j] = 0.0
        for i in range(j, old_k + 1):
            moved[j] += state.factor[row(i) + j] * (point[i] - room.mode[i])
    if new_k > old_k:
        moved[new_k] = rng.standard_normal()
    elif new_k == old_k and model.scatter[removed, added] < 0:
        moved[new_k] = -moved[new_k]
    log_ratio += (new_k - old_k) * (0.5 * moved[shared + 1] ** 2 + LOG_ROOT_TWO_PI)
    parents[shared] = added
    log_ratio -= _approximate(model, state, room, new_k)
    solve_upper(state.factor, new_k + 1, moved)
    for j in range(new_k + 1):
        moved[j] += room.mode[j]
    if accepts(log_ratio + log_density(model, state, new_k, moved[1:], -moved[0]), rng):
        adopt(state, new_k, moved[1:])
        state.threshold[0] = -moved[0]


@kernel
def walk(model: OutcomeModel, state: Regression, room: LaplaceRoom, rng: np.random.Generator) -> None:
    """Metropolis steps for the parameters: shaped like the approximation, and in turn along their common scale."""
    point, moved, k = room.point, room.moved, list_parents(state)
    _load_point(state, point, k)
    _approximate(model, state, room, k)
    density = log_density(model, state, k, point[1:], -point[0])
    for step in range(WALK_STEPS):
        log_scale = 0.0
        if step % 2:
            log_scale = rng.standard_normal() * rng.random() / math.sqrt(k + 1)
        for j in range(k + 1):
            moved[j] = 0.0 if step % 2 else 2 * rng.standard_normal() / math.sqrt(k + 1)
        solve_upper(state.factor, k + 1, moved)
        for j in range(k + 1):
            moved[j] += point[j] * math.exp(log_scale)
        new_density = log_density(model, state, k, moved[1:], -moved[0])
        if accepts(new_density - density + (k + 1) * log_scale, rng):
            copy(moved, point, k + 1)
            density = new_density
    adopt(state, k, point[1:])
    state.threshold[0] = -point[0]
