"""Causal effects, draw by draw.

Cut the edges into the genes A that are set, and let t_v be the total effect of v on the latent value. Then

    P(Y = 1 | do(X_A = x)) = Φ((Σ_{s in A} t_s x_s − θ) / τ),    τ² = 1 + Σ_{v not in A} t_v² σ²_v

With covariates, each sample adds an offset of its own to the numerator, and the risk is the mean over the samples.
"""

import math

import numpy as np
from scipy.special import ndtr

from dagprobit.model.adjustment import LeastSquares
from dagprobit.model.compiled import entry, kernel
from dagprobit.model.draws import Draws
from dagprobit.model.normal import normal_cdf

GRID_STEP = 0.25  # of `mean_over_offsets`, in units of τ. Its risks are then within 1e-4


@kernel
def _back_substitute(draws: Draws, edges: np.ndarray, count: int, is_set: np.ndarray, total: np.ndarray) -> None:
    """Fill `total` from `edges[:count]`, which run from the outcome upwards."""
    for i in range(count):
        total[draws.parent[edges[i]]] = 0.0
    for i in range(count):
        edge = edges[i]
        if not is_set[draws.child[edge]]:
            total[draws.parent[edge]] += draws.weight[edge] * total[draws.child[edge]]


@kernel
def _upstream_edges(draws: Draws, draw: int, edges: np.ndarray, total: np.ndarray) -> int:
    """List the edges that lead to the outcome, from it upwards, and leave the total effects in `total`."""
    for node in range(len(total)):
        total[node] = 0.0
    total[len(total) - 1] = 1.0
    count = 0
    for edge in range(draws.start[draw + 1] - 1, draws.start[draw] - 1, -1):
        if total[draws.child[edge]] != 0:
            total[draws.parent[edge]] += draws.weight[edge] * total[draws.child[edge]]
            edges[count] = edge
            count += 1
    return count


@kernel
def _spread(variance: np.ndarray, is_set: np.ndarray, total: np.ndarray) -> float:
    squared = 1.0
    for gene in range(len(variance)):
        squared += 0.0 if is_set[gene] else total[gene] ** 2 * variance[gene]
    return math.sqrt(squared)


@entry
def _joint_lines(draws: Draws, genes: np.ndarray, edges: np.ndarray, slopes: np.ndarray, spread: np.ndarray) -> None:
    nodes = draws.variance.shape[1] + 1
    total, is_set = np.zeros(nodes), np.zeros(nodes, np.bool_)
    for gene in genes:
        is_set[gene] = True
    for draw in range(len(spread)):
        _back_substitute(draws, edges, _upstream_edges(draws, draw, edges, total), is_set, total)
        spread[draw] = _spread(draws.variance[draw], is_set, total)
        for j in range(len(genes)):
            slopes[draw, j] = total[genes[j]]


@entry
def _single_lines(draws: Draws, edges: np.ndarray, totals: np.ndarray, spreads: np.ndarray) -> None:
    genes = draws.variance.shape[1]
    total, is_set = np.zeros(genes + 1), np.zeros(genes + 1, np.bool_)
    for draw in range(len(totals)):
        count = _upstream_edges(draws, draw, edges, total)
        untouched = _spread(draws.variance[draw], is_set, total)
        for gene in range(genes):
            totals[draw, gene], spreads[draw, gene] = total[gene], untouched
        for gene in range(genes):
            if totals[draw, gene] != 0:
                is_set[gene] = True
                _back_substitute(draws, edges, count, is_set, total)
                spreads[draw, gene] = _spread(draws.variance[draw], is_set, total)
                is_set[gene] = False


def _edge_room(draws: Draws) -> np.ndarray:
    return np.zeros(draws.edge_counts.max(initial=0), np.int64)


def joint_effects(draws: Draws, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """t (draws × the genes given) and τ (draws), when those genes are set together."""
    slopes, spread = np.zeros((draws.size, len(genes))), np.zeros(draws.size)
    _joint_lines(draws, np.asarray(genes, np.int64), _edge_room(draws), slopes, spread)
    return slopes, spread


def single_effects(draws: Draws) -> tuple[np.ndarray, np.ndarray]:
    """t and τ, both draws × genes, when each gene is set alone. t is exactly 0 without a path to the outcome."""
    totals, spreads = np.zeros_like(draws.variance), np.zeros_like(draws.variance)
    _single_lines(draws, _edge_room(draws), totals, spreads)
    return totals, spreads


def intervention_risk(draws: Draws, genes: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The risk in each draw when `genes` are set to `levels`."""
    slopes, spread = joint_effects(draws, genes)
    return ndtr((slopes @ levels - draws.threshold) / spread)


@entry
def mean_risk(total: np.ndarray, spread: np.ndarray, threshold: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """One gene's risk at each level, averaged over the draws."""
    sums, unmoved = np.zeros(len(levels)), 0.0
    for draw in range(len(total)):
        if total[draw] == 0:
            unmoved += normal_cdf(-threshold[draw] / spread[draw])
        else:
            for i in range(len(levels)):
                sums[i] += normal_cdf((total[draw] * levels[i] - threshold[draw]) / spread[draw])
    for i in range(len(levels)):
        sums[i] = (sums[i] + unmoved) / len(total)
    return sums


@entry
def mean_over_offsets(margins: np.ndarray, spread: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """[d, j]: the mean over i of Φ((margins[d, j] + offsets[d, i]) / spread[d]).

    Φ is smooth, so cubic interpolation can move the samples' weights to a short grid that serves all margins.
    """
    samples = offsets.shape[1]
    risks, grid = np.zeros(margins.shape), np.zeros(samples)
    for draw in range(len(spread)):
        own, step = offsets[draw], GRID_STEP * spread[draw]
        least, most = own[0], own[0]
        for i in range(samples):
            least, most = min(least, own[i]), max(most, own[i])
        is_gridded = (most - least) / step + 5 < samples
        points = int((most - least) / step) + 5 if is_gridded else samples
        for point in range(points):
            grid[point] = 0.0 if is_gridded else 1.0
        for i in range(samples if is_gridded else 0):
            place = (own[i] - least) / step
            point, t = int(place), place - int(place)
            grid[point] -= t * (t - 1) * (t - 2) / 6
            grid[point + 1] += (t + 1) * (t - 1) * (t - 2) / 2
            grid[point + 2] -= (t + 1) * t * (t - 2) / 2
            grid[point + 3] += (t + 1) * t * (t - 1) / 6
        for j in range(margins.shape[1]):
            total = 0.0
            for point in range(points):
                offset = least + (point - 1) * step if is_gridded else own[point]
                total += grid[point] * normal_cdf((margins[draw, j] + offset) / spread[draw])
            risks[draw, j] = min(max(total / samples, 0.0), 1.0)
    return risks


@entry
def _propagate(
    draws: Draws,
    chosen: np.ndarray,
    start: np.ndarray,
    origin: np.ndarray,
    group: np.ndarray,
    wanted: np.ndarray,
    found: np.ndarray,
) -> None:
    values, (nodes, columns) = np.zeros(start.shape), start.shape
    for place in range(len(chosen)):
        for node in range(nodes):
            for j in range(columns):
                values[node, j] = start[node, j]
        for edge in range(draws.start[chosen[place]], draws.start[chosen[place] + 1]):
            parent, child = draws.parent[edge], draws.child[edge]
            for j in range(columns if group[child] >= 0 else 0):
                values[child, j] += draws.weight[edge] * (values[parent, j] - origin[group[child], parent, j])
        for i in range(len(wanted)):
            for j in range(columns):
                found[place, i, j] = values[wanted[i], j]


def downstream_changes(draws: Draws, nodes: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Draws × all nodes: how far each moves when `nodes` are set and moved by `changes`. Exactly 0 without a path."""
    count = draws.variance.shape[1] + 1
    start, group, found = np.zeros((count, 1)), np.zeros(count, np.int64), np.zeros((draws.size, count, 1))
    start[nodes, 0], group[nodes] = changes, -1
    _propagate(draws, np.arange(draws.size), start, np.zeros((1, count, 1)), group, np.arange(count), found)
    return found[:, :, 0]


def outcome_responses(draws: Draws) -> np.ndarray:
    """Draws × genes: the total effect on each of an outcome that came first."""
    return downstream_changes(draws, np.array([draws.variance.shape[1]]), np.ones(1))[:, :-1]


def implied_means(draws: Draws, chosen: np.ndarray, fits: LeastSquares, nodes: np.ndarray) -> np.ndarray:
    """The chosen draws × `nodes` × (constant, covariates): each node's mean when no gene is set, as coefficients.

    Given its weights w, the covariates' coefficients in gene v's equation are B_v − Σ_u w_u B_u, with B the least
    squares fits on the samples of v. For the outcome, this is the part of Z's mean that comes through the genes.
    """
    origin = np.pad(fits.coefficients, ((0, 1), (0, 1), (0, 0)))  # the outcome's equation is a group without fits
    group = np.append(fits.group, len(origin) - 1)
    found = np.zeros((len(chosen), len(nodes), origin.shape[2]))
    if found.size:
        start = origin[group, np.arange(len(group))]
        _propagate(draws, chosen, start, origin, group, np.array(nodes, np.int64), found)
    return found
