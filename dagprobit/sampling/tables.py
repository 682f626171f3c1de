"""Sums over parent sets. For each gene and each subset of its candidate parents, a table holds the total weight of the
parent sets within that subset, so that a block move can sum parents out with one look-up."""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import cholesky, dot, gather, row
from dagprobit.model.compiled import kernel
from dagprobit.model.scores import GeneModel
from dagprobit.sampling import wide
from dagprobit.sampling.graph import Graph

LOG2_E = 1 / math.log(2)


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


def new_tables(genes: int, width: int) -> Tables:
    candidates, shape = np.zeros((genes, width), np.int64), (genes, 1 << width)
    return Tables(candidates, np.zeros(genes, np.int64), np.zeros(shape), np.zeros(shape, np.int32))


def new_table_room(width: int) -> TableRoom:
    return TableRoom(np.ones(width), np.zeros(4 << width), np.zeros(1 << width), np.zeros(1 << width))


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
    kept = np.int64(0)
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
        sets = 1 << j
        pivots, doubled = minors[_slot(j, j, width) :], weight[sets:]
        for s in range(sets):
            reciprocal[s] = 1 / max(pivots[s], model.g)
            doubled[s] = weight[s] * room.boost[j] * math.sqrt(reciprocal[s])
        for a in range(j + 1, width + 1):
            for b in range(a, width + 1):
                left, right = minors[_slot(j, a, width) :], minors[_slot(j, b, width) :]
                without, with_j = minors[_slot(a, b, width) :], minors[_slot(a, b, width) + sets :]
                for s in range(sets):
                    with_j[s] = without[s] - left[s] * right[s] * reciprocal[s]
    residual, mantissa, exponent = minors[_slot(width, width, width) :], tables.mantissa[gene], tables.exponent[gene]
    for s in range(1 << width):
        k = kept + wide.bit_count(s)
        bits = LOG2_E * (model.constant[k] - model.power[k] * math.log(max(residual[s], model.g)) + math.log(weight[s]))
        whole = math.floor(bits)
        mantissa[s], exponent[s] = math.exp((bits - whole) / LOG2_E), whole
    _sum_over_subsets(mantissa, exponent, width)


@kernel
def _sum_over_subsets(mantissa: np.ndarray, exponent: np.ndarray, width: int) -> None:
    for j in range(width):
        step = 1 << j
        for low in range(0, 1 << width, 2 * step):
            m0, e0, m1, e1 = mantissa[low:], exponent[low:], mantissa[low + step :], exponent[low + step :]
            for s in range(step):
                m1[s], e1[s] = wide.add(m1[s], np.int64(e1[s]), m0[s], np.int64(e0[s]))


@kernel
def draw_parents(tables: Tables, gene: int, available: int, rng: np.random.Generator) -> int:
    """Draw a subset of `available` in proportion to its weight, one candidate at a time.

    The weight of the sets that hold all candidates chosen so far comes from the table by inclusion and exclusion. Its
    rounding error is small against the total, so it can only misplace sets that are almost never drawn.
    """
    mantissa, exponent = tables.mantissa[gene], tables.exponent[gene]
    top, left = exponent[available], mantissa[available]
    point, undecided, chosen = rng.random() * left, available, np.int64(0)
    while undecided:
        bit = undecided & -undecided
        undecided ^= bit
        without, dropped = 0.0, chosen
        while True:
            subset = undecided | (chosen ^ dropped)
            term = mantissa[subset] * wide.power_of_two(np.int64(exponent[subset] - top))
            without += -term if wide.bit_count(dropped) & 1 else term
            if dropped == 0:
                break
            dropped = (dropped - 1) & chosen
        if point >= without:
            point -= without
            chosen |= bit
    return chosen
