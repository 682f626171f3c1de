"""Sums over parent sets. For each gene and each subset of its candidate parents, a table holds the total weight of the
parent sets within that subset, so that a block move can sum parents out with one look-up."""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import cholesky, dot, gather, row
from dagprobit.model.compiled import inlined, kernel, unsigned
from dagprobit.model.scores import GeneModel
from dagprobit.sampling import wide
from dagprobit.sampling.graph import Graph

PLAIN_RANGE = 900  # powers of two


class Tables(NamedTuple):
    """Bit j of a subset stands for `candidates[gene, j]`. A gene's other parents stay as they are.

    The tables lie end to end, so an entry's high bits name the gene and its low bits the subset. Entry 0 has no weight.
    """

    candidates: np.ndarray
    width: np.ndarray  # the number of each gene's candidates
    is_plain: np.ndarray  # per gene: whether its exponents are all 0, and its mantissas at most 1
    mantissa: np.ndarray  # per entry, as wide numbers, up to a factor per gene
    exponent: np.ndarray


class TableRoom(NamedTuple):
    """Room for filling one gene's table."""

    boost: np.ndarray  # a factor on each candidate's weight
    minors: np.ndarray
    weight: np.ndarray
    reciprocal: np.ndarray


def new_tables(genes: int, width: int) -> Tables:
    candidates, exponent = np.zeros((genes, width), np.int64), np.zeros(genes + 1 << width, np.int64)
    exponent[0] = wide.ZERO_EXPONENT
    return Tables(candidates, np.zeros(genes, np.int64), np.zeros(genes, bool), np.zeros(len(exponent)), exponent)


@inlined
def first_entry(tables: Tables, gene: int) -> int:
    return gene + 1 << tables.candidates.shape[1]


@inlined
def is_candidate(tables: Tables, gene: int, parent: int) -> bool:
    found = False
    for j in range(tables.width[gene]):
        found |= tables.candidates[gene, j] == parent
    return found


def new_table_room(width: int) -> TableRoom:
    sets = 1 << width
    return TableRoom(np.ones(width), np.zeros(4 * sets), np.zeros(sets), np.zeros(sets))


@kernel
def draw_candidates(
    graph: Graph,
    tables: Tables,
    room: TableRoom,
    gene: int,
    ranked: np.ndarray,
    chance: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Offer the gene its present parents, and each other gene `ranked[j]` with probability `chance[j]`.

    The offer is an auxiliary variable. Given it, a parent set's weight is divided by its members' chances, and that
    keeps the posterior exact. When more genes are offered than a table has room for, the last keep their state.
    """
    width = 0
    for j in range(len(ranked)):
        if width == tables.candidates.shape[1] or chance[j] == 0:
            break
        if chance[j] >= 1 or graph.edges[ranked[j], gene] or rng.random() < chance[j]:
            tables.candidates[gene, width], room.boost[width] = ranked[j], 1 / chance[j]
            width += 1
    tables.width[gene] = width


@kernel
def _slot(a: int, b: int, width: int) -> int:
    """Where the 2^a values of the matrix entry (a, b), a ≤ b ≤ width, begin in `minors`."""
    return ((width + 3 - a) << a) - (width + 3) + ((b - a) << a)


@kernel
def _condition_on_kept(
    scatter: np.ndarray, g: float, graph: Graph, tables: Tables, minors: np.ndarray, gene: int
) -> int:
    """Start `minors` with S over the candidates and the gene, given its other parents, and return their number."""
    family, factor, width = graph.family, graph.factor, tables.width[gene]
    kept = 0
    for i in range(graph.degree[gene]):
        if not is_candidate(tables, gene, graph.parents[gene, i]):
            family[kept] = graph.parents[gene, i]
            kept += 1
    for j in range(width):
        family[kept + j] = tables.candidates[gene, j]
    family[kept + width] = gene
    if kept:
        gather(scatter, family, kept + width + 1, factor)
        cholesky(factor, kept + width + 1, g)
    for a in range(width + 1):
        for b in range(a, width + 1):
            explained = dot(factor[row(kept + a) :], factor[row(kept + b) :], kept)
            minors[_slot(a, b, width)] = scatter[family[kept + a], family[kept + b]] - explained
    return kept


@kernel
def regress_on_subsets(scatter: np.ndarray, g: float, graph: Graph, tables: Tables, room: TableRoom, gene: int) -> int:
    """Regress the gene on all 2^width parent sets at a constant cost each, and return the number of parents it keeps.

    Leaves r at `residual_slot`, the boosts times |S_PP|^−½ given the kept parents in `room.weight`, and their factor in
    `graph.factor`. Step j doubles the sets: those with candidate j take the Schur complement of those without it.
    """
    minors, weight, reciprocal, width = room.minors, room.weight, room.reciprocal, tables.width[gene]
    kept = _condition_on_kept(scatter, g, graph, tables, minors, gene)
    weight[0] = 1.0
    for j in range(width):
        sets, pivots, boost = 1 << j, _slot(j, j, width), room.boost[j]
        for s in range(sets):
            reciprocal[s] = 1 / max(minors[unsigned(pivots + s)], g)
        for s in range(sets):
            weight[unsigned(sets + s)] = weight[s] * boost * math.sqrt(reciprocal[s])
        for a in range(j + 1, width + 1):
            for b in range(a, width + 1):
                left, right, old = _slot(j, a, width), _slot(j, b, width), _slot(a, b, width)
                for s in range(sets):
                    explained = minors[unsigned(left + s)] * minors[unsigned(right + s)] * reciprocal[s]
                    minors[unsigned(old + sets + s)] = minors[unsigned(old + s)] - explained
    return kept


@kernel
def residual_slot(width: int) -> int:
    """Where the sets' residual sums of squares begin in `minors`."""
    return _slot(width, width, width)


@kernel
def fill_table(model: GeneModel, graph: Graph, tables: Tables, room: TableRoom, gene: int) -> None:
    """Score all parent sets, and sum them over subsets."""
    kept = regress_on_subsets(model.scatter[model.group[gene]], model.g, graph, tables, room, gene)
    width = tables.width[gene]
    residual = room.minors[residual_slot(width) :]
    constant, power = model.constant[model.group[gene]], model.power[model.group[gene]]
    for s in range(1 << width):
        residual[s] = wide.log2(max(residual[s], model.g))
    for s in range(1 << width):
        k = unsigned(kept + wide.bit_count(s))
        residual[s] = constant[k] * (1 / wide.LN_2) - power[k] * residual[s]
    store_weights(tables, room, gene)


@kernel
def store_weights(tables: Tables, room: TableRoom, gene: int) -> None:
    """Make the gene's table from `room.weight`, times two to the power of what stands at `residual_slot`."""
    width, first, weight = tables.width[gene], first_entry(tables, gene), room.weight
    residual, mantissa, exponent = room.minors[residual_slot(width) :], tables.mantissa[first:], tables.exponent[first:]
    for s in range(1 << width):
        m, e = wide.from_log2(residual[s])
        mantissa[s], exponent[s] = wide.normalised(m * weight[s], e)
    tables.is_plain[gene] = _sum_over_subsets(mantissa, exponent, width)


@inlined
def _sum_over_subsets(mantissa: np.ndarray, exponent: np.ndarray, width: int) -> bool:
    """In place, and True if in plain floats. They will do unless some set far outweighs the empty one."""
    base, top = exponent[0], exponent[0]
    for s in range(1 << width):
        top = max(top, exponent[s])
    if top - base > PLAIN_RANGE or width < 2:
        for j in range(width):
            for pair in range(1 << width - 1):
                without = pair + (pair >> j << j)
                a, b = unsigned(without), unsigned(without + (1 << j))
                mantissa[b], exponent[b] = wide.add(mantissa[a], exponent[a], mantissa[b], exponent[b])
        return False
    for s in range(1 << width):
        mantissa[s], exponent[s] = mantissa[s] * wide.power_of_two(exponent[s] - top), 0
    for four in range(1 << width - 2):
        a, b, c, d = unsigned(4 * four), unsigned(4 * four + 1), unsigned(4 * four + 2), unsigned(4 * four + 3)
        mantissa[b] += mantissa[a]
        mantissa[d] += mantissa[b] + mantissa[c]
        mantissa[c] += mantissa[a]
    for j in range(2, width):
        for four in range(1 << width - 3):
            without = 4 * four + (4 * four >> j << j)
            wide.add_four(mantissa, without, without + (1 << j))
    scale = 1 / mantissa[(1 << width) - 1]
    for s in range(1 << width):
        mantissa[s] *= scale
    return True


@inlined
def draw_parents(tables: Tables, entry: int, rng: np.random.Generator) -> int:
    """Draw a subset of the entry's candidates in proportion to its weight, one candidate at a time.

    The weight of the sets that hold all candidates chosen so far comes from the table by inclusion and exclusion. Its
    rounding error is small against the total, so it can only misplace sets that are almost never drawn.
    """
    mantissa, exponent = tables.mantissa, tables.exponent
    top, point = exponent[unsigned(entry)], rng.random() * mantissa[unsigned(entry)]
    undecided, chosen = entry & (1 << tables.candidates.shape[1]) - 1, 0
    while undecided:
        bit = 1 << 63 - wide.leading_zeros(undecided)  # the likely ones last, which keeps the sums short
        undecided, entry = undecided ^ bit, entry ^ bit
        without, dropped = 0.0, chosen
        while True:
            subset = unsigned(entry | (chosen ^ dropped))
            term = mantissa[subset] * wide.power_of_two(exponent[subset] - top)
            without += -term if wide.bit_count(dropped) & 1 else term
            if dropped == 0:
                break
            dropped = (dropped - 1) & chosen
        if point >= without:
            point -= without
            chosen |= bit
    return chosen
