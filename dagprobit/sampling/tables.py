"""Sums over parent sets. For each gene and each subset of its candidate parents, a table holds the total weight of the
parent sets within that subset, so that a block move can sum parents out with one look-up."""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import cholesky, dot, gather, row
from dagprobit.model.compiled import inlined, int64, kernel, unsigned
from dagprobit.model.scores import GeneModel
from dagprobit.sampling import wide
from dagprobit.sampling.graph import Graph


class Tables(NamedTuple):
    """Bit j of a subset stands for `candidates[gene, j]`. A gene's other parents stay as they are."""

    candidates: np.ndarray
    width: np.ndarray  # the number of each gene's candidates
    mantissa: np.ndarray  # genes × subsets, as wide numbers
    exponent: np.ndarray


class TableRoom(NamedTuple):
    """Room for filling one gene's table."""

    boost: np.ndarray  # a factor on each candidate's weight
    minors: np.ndarray
    weight: np.ndarray
    reciprocal: np.ndarray
    exponent: np.ndarray


def new_tables(genes: int, width: int) -> Tables:
    candidates, shape = np.zeros((genes, width), np.int64), (genes, 1 << width)
    return Tables(candidates, np.zeros(genes, np.int64), np.zeros(shape), np.zeros(shape, np.int32))


def new_table_room(width: int) -> TableRoom:
    sets = 1 << width
    return TableRoom(np.ones(width), np.zeros(4 * sets), np.zeros(sets), np.zeros(sets), np.zeros(sets, np.int32))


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
def _condition_on_kept(model: GeneModel, graph: Graph, tables: Tables, minors: np.ndarray, gene: int) -> int:
    """Start `minors` with S over the candidates and the gene, given its other parents, and return their number."""
    family, factor, width = graph.family, graph.factor, tables.width[gene]
    kept = 0
    for i in range(graph.count[gene]):
        is_candidate = False
        for j in range(width):
            is_candidate |= tables.candidates[gene, j] == graph.parents[gene, i]
        if not is_candidate:
            family[kept] = graph.parents[gene, i]
            kept += 1
    for j in range(width):
        family[kept + j] = tables.candidates[gene, j]
    family[kept + width] = gene
    if kept:
        gather(model.scatter, family, kept + width + 1, factor)
        cholesky(factor, kept + width + 1, model.g)
    for a in range(width + 1):
        for b in range(a, width + 1):
            explained = dot(factor[row(kept + a) :], factor[row(kept + b) :], kept)
            minors[_slot(a, b, width)] = model.scatter[family[kept + a], family[kept + b]] - explained
    return kept


@kernel
def fill_table(model: GeneModel, graph: Graph, tables: Tables, room: TableRoom, gene: int) -> None:
    """Score all 2^width parent sets at a constant cost each, and sum them over subsets.

    Step j doubles the sets: those with candidate j take the Schur complement of those without it.
    """
    minors, weight, reciprocal, width = room.minors, room.weight, room.reciprocal, tables.width[gene]
    kept = _condition_on_kept(model, graph, tables, minors, gene)
    weight[0] = 1.0
    for j in range(width):
        sets, pivots, boost = 1 << j, _slot(j, j, width), room.boost[j]
        for s in range(sets):
            reciprocal[s] = 1 / max(minors[unsigned(pivots + s)], model.g)
        for s in range(sets):
            weight[unsigned(sets + s)] = weight[s] * boost * math.sqrt(reciprocal[s])
        for a in range(j + 1, width + 1):
            for b in range(a, width + 1):
                left, right, old = _slot(j, a, width), _slot(j, b, width), _slot(a, b, width)
                for s in range(sets):
                    explained = minors[unsigned(left + s)] * minors[unsigned(right + s)] * reciprocal[s]
                    minors[unsigned(old + sets + s)] = minors[unsigned(old + s)] - explained
    residual = minors[_slot(width, width, width) :]
    for s in range(1 << width):
        residual[s], weight[s] = wide.log2(max(residual[s], model.g)), wide.log2(weight[s])
    for s in range(1 << width):
        k = unsigned(kept + wide.bit_count(s))
        residual[s] = weight[s] + model.constant[k] * (1 / wide.LN_2) - model.power[k] * residual[s]
    # Each pass of the sum moves the numbers between two places, and the last must leave them in the table.
    here, there = (tables.mantissa[gene], tables.exponent[gene]), (weight, room.exponent)
    if width % 2:
        here, there = there, here
    for s in range(1 << width):
        here[0][s], here[1][s] = wide.from_log2(residual[s])
    for _ in range(width):
        _sum_over_lowest_bit(here[0], here[1], there[0], there[1], 1 << width - 1)
        here, there = there, here


@kernel
def _sum_over_lowest_bit(m: np.ndarray, e: np.ndarray, new_m: np.ndarray, new_e: np.ndarray, half: int) -> None:
    """Add each set without the lowest candidate to the set with it, and rotate that candidate to the highest bit."""
    for s in range(half):
        even, odd, upper = unsigned(2 * s), unsigned(2 * s + 1), unsigned(half + s)
        mantissa, exponent = wide.add(m[even], int64(e[even]), m[odd], int64(e[odd]))
        new_m[s], new_e[s], new_m[upper], new_e[upper] = m[even], e[even], mantissa, exponent


@inlined
def draw_parents(tables: Tables, gene: int, available: int, rng: np.random.Generator) -> int:
    """Draw a subset of `available` in proportion to its weight, one candidate at a time.

    The weight of the sets that hold all candidates chosen so far comes from the table by inclusion and exclusion. Its
    rounding error is small against the total, so it can only misplace sets that are almost never drawn.
    """
    mantissa, exponent = tables.mantissa[gene], tables.exponent[gene]
    top, left = exponent[available], mantissa[available]
    point, undecided, chosen = rng.random() * left, available, 0
    while undecided:
        bit = 1 << 63 - wide.leading_zeros(undecided)  # the likely ones last, which keeps the sums short
        undecided ^= bit
        without, dropped = 0.0, chosen
        while True:
            subset = unsigned(undecided | (chosen ^ dropped))
            term = mantissa[subset] * wide.power_of_two(int64(exponent[subset] - top))
            without += -term if wide.bit_count(dropped) & 1 else term
            if dropped == 0:
                break
            dropped = (dropped - 1) & chosen
        if point >= without:
            point -= without
            chosen |= bit
    return chosen
