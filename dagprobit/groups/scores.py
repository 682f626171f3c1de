"""A gene's score when its equation may differ between K groups.

The equation is in one of four states: its coefficients are shared or each group's own, and so is its noise variance.
The score is the plain one on the pooled samples, times a mixture of the states' Bayes factors. With k parents, let r be
the pooled residual sum of squares, r_j that of group j alone, R = Σ r_j, and D = r − R what own coefficients gain.

Own coefficients. The groups' d = (K − 1) k departures from the pooled coefficients get Zellner's prior with factor c.
    That puts R + D / (1 + c) in the place of r, and costs (1 + c)^(−d/2). This is exact.
Own variances. With Bartlett's statistic M, they gain exp(c / (1 + c) × M / 2), and cost (1 + c)^(−(K − 1)/2). D is then
    divided by its expected size against that under one variance, as in Welch's test. No closed form is exact here.
"""

from typing import NamedTuple

import numpy as np

from dagprobit.model.adjustment import regress, sample_groups
from dagprobit.model.compiled import entry, kernel
from dagprobit.model.scores import GeneModel
from dagprobit.sampling import wide

OWN_COEFFICIENTS, OWN_VARIANCES = 0.1, 0.2  # the prior probabilities, per equation
DEPARTURE = 0.5  # the prior size of a group's departure, in the child's noise per standard deviation of a parent
VARIANCE_FREEDOM = 4.0  # a group's variance is drawn towards the pooled one as by this many samples
STATES = 4  # 1 for own coefficients + 2 for own variances

_LOG_ODDS = tuple(float(np.log2(chance / (1 - chance))) for chance in (OWN_COEFFICIENTS, OWN_VARIANCES))


class GroupModel(NamedTuple):
    """The first axis is that of `GeneModel.scatter`: the sets of samples in which no experiment set a gene."""

    scatter: np.ndarray  # sets × K × genes × genes; over the groups they add up to the pooled model's
    freedom: np.ndarray  # sets × K: the samples, less the rank of the constant and the covariates
    c: np.ndarray  # per set


class Families(NamedTuple):
    """Many parent sets of one gene along the last axis, with room to weigh them. Logarithms are to base 2."""

    size: np.ndarray
    residual: np.ndarray  # K + 1: r_j, and last r
    log_determinant: np.ndarray  # K + 1: of S over the parents
    states: np.ndarray  # 4: log weights, to be added to constant[k] − ½ log|S_PP|
    spread: np.ndarray  # K
    sums: np.ndarray  # 5


def new_families(groups: int, count: int) -> Families:
    rows = (groups + 1, groups + 1, STATES, groups, 5)
    return Families(np.zeros(count, np.int64), *(np.zeros((number, count)) for number in rows))


def group_model(
    levels: np.ndarray, design: np.ndarray, is_set: np.ndarray, members: np.ndarray, g: float
) -> GroupModel:
    """`members` is groups × samples. Each group has its own means, and its own coefficients of the covariates."""
    rows, p = sample_groups(is_set)[1], levels.shape[1]
    scatter = np.tile(g / len(members) * np.eye(p), (len(rows), len(members), 1, 1))
    freedom = np.zeros(scatter.shape[:2])
    for place in np.ndindex(freedom.shape):
        if (chosen := rows[place[0]] & members[place[1]]).any():
            _, residuals, rank = regress(levels[chosen], design[chosen])
            scatter[place] += residuals.T @ residuals
            freedom[place] = len(residuals) - rank
    total = np.maximum(freedom.sum(axis=1), 1)
    typical = (total - (freedom**2).sum(axis=1) / total) / (len(members) - 1)  # n₀ of the analysis of variance
    return GroupModel(scatter, freedom, DEPARTURE**2 * typical)


@kernel
def _power_of_two(x: float) -> float:
    mantissa, exponent = wide.from_log2(x)
    return mantissa * wide.power_of_two(exponent)


@kernel
def weigh_states(pooled: GeneModel, model: GroupModel, rows: int, families: Families, count: int) -> None:
    """Fill `states` for the first `count` families. The loops are short, so that each is vectorised."""
    freedom, c, size, states = model.freedom[rows], model.c[rows], families.size, families.states
    within, left, fit, spreads, welch = (
        families.sums[0],
        families.sums[1],
        families.sums[2],
        families.sums[3],
        families.sums[4],
    )
    groups, total, log_cost, power = len(freedom), 0.0, 0.5 * wide.log2(1 + c), pooled.power[rows, 0]
    for s in range(count):
        within[s] = left[s] = fit[s] = spreads[s] = welch[s] = 0.0
    for j in range(groups):
        residual, spread, log_determinant, own = (
            families.residual[j],
            families.spread[j],
            families.log_determinant[j],
            freedom[j],
        )
        total += own
        for s in range(count):
            within[s] += residual[s]
            left[s] += max(own - size[s], 0.0)
        for s in range(count):
            fit[s] += max(own - size[s], 0.0) * wide.log2(residual[s] / max(own - size[s], 1.0))
        for s in range(count):
            spread[s] = _power_of_two(log_determinant[s] / max(size[s], 1))
        for s in range(count):
            spreads[s] += spread[s]
    for j in range(groups):
        residual, spread, own = families.residual[j], families.spread[j], freedom[j]
        for s in range(count):
            # A group sways D less, the more its parents' spread lets it sway the pooled coefficients.
            variance = (residual[s] * left[s] / within[s] + VARIANCE_FREEDOM) / (
                max(own - size[s], 0.0) + VARIANCE_FREEDOM
            )
            welch[s] += (1 - spread[s] / spreads[s]) * variance / (groups - 1)
    for s in range(count):
        bartlett = left[s] * wide.log2(within[s] / max(left[s], 1.0)) - fit[s]
        fit[s] = _LOG_ODDS[1] - (groups - 1) * log_cost + c / (1 + c) * bartlett / 2
    residual = families.residual[groups]
    for state in range(STATES):
        own_coefficients, own_variances, weights = state & 1, state >> 1, states[state]
        for s in range(count):
            gain = max(residual[s] - within[s], 0.0) / (1 + own_coefficients * c) / (1 + own_variances * (welch[s] - 1))
            weights[s] = -(power + size[s] / 2) * wide.log2(within[s] + gain)
        for s in range(count):
            departures = max(total - left[s] - size[s], 0.0)
            weights[s] += own_coefficients * (_LOG_ODDS[0] - departures * log_cost) + own_variances * fit[s]


@kernel
def mix_states(states: np.ndarray, count: int, mixed: np.ndarray) -> None:
    """The logarithm of the sum of the four weights."""
    a, b, c, d = states[0], states[1], states[2], states[3]
    for s in range(count):
        top = max(max(a[s], b[s]), max(c[s], d[s]))
        pairs = _power_of_two(a[s] - top) + _power_of_two(b[s] - top)
        mixed[s] = top + wide.log2(pairs + _power_of_two(c[s] - top) + _power_of_two(d[s] - top))


@entry
def _weigh(pooled: GeneModel, model: GroupModel, rows: int, families: Families) -> None:
    weigh_states(pooled, model, rows, families, len(families.size))


def state_probabilities(pooled: GeneModel, model: GroupModel, rows: int, nodes: np.ndarray) -> np.ndarray:
    """Families × states. `nodes` is families × (the parents, then the child), of genes with the samples `rows`."""
    families, blocks = new_families(model.scatter.shape[1], len(nodes)), family_scatter(model, rows, nodes)
    factors = np.linalg.cholesky(np.concatenate([blocks, blocks.sum(axis=0, keepdims=True)]))
    pivots = np.einsum("...ii->...i", factors) ** 2
    families.size[:], families.residual[:] = nodes.shape[1] - 1, pivots[..., -1]
    families.log_determinant[:] = np.log2(pivots[..., :-1]).sum(axis=-1)
    _weigh(pooled, model, rows, families)
    weights = np.exp2(families.states - families.states.max(axis=0))
    return (weights / weights.sum(axis=0)).T


def family_scatter(model: GroupModel, rows: int, nodes: np.ndarray) -> np.ndarray:
    """K × families × nodes × nodes."""
    return model.scatter[rows][:, nodes[:, :, None], nodes[:, None, :]]
