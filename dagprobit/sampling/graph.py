"""The gene graph of one chain, and the operations that moves share."""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.algebra import packed
from dagprobit.model.compiled import inlined, int64, kernel, unsigned
from dagprobit.model.scores import GeneModel, family_score

NO_GENE = -1


class Graph(NamedTuple):
    """A DAG on the genes. Parents are kept in ascending order, so that `edges` alone determines the rest."""

    edges: np.ndarray  # bool, [parent, child]
    parents: np.ndarray  # gene v has the parents parents[v, :degree[v]]
    degree: np.ndarray
    score: np.ndarray
    # Room to work in.
    family: np.ndarray
    factor: np.ndarray
    queue: np.ndarray
    cursor: np.ndarray
    seen: np.ndarray  # all False between operations


def new_graph(edges: np.ndarray) -> Graph:
    """Its scores are not yet set: see `rescore`."""
    p = len(edges)
    parents = np.argsort(~edges.T, axis=1, kind="stable").astype(np.int16, order="C")
    family, queue, cursor = np.zeros((3, p + 1), np.int64)
    count = edges.sum(axis=0, dtype=np.int64)
    return Graph(edges.copy(), parents, count, np.zeros(p), family, packed(p + 1), queue, cursor, np.zeros(p, bool))


@inlined
def pick(count: int, rng: np.random.Generator) -> int:
    """A uniform index below `count`, at a fraction of the cost of `rng.integers`."""
    return int(rng.random() * count)


@inlined
def from_pool(pool: np.ndarray, genes: int, rng: np.random.Generator) -> int:
    """Mostly from the pool, but any gene can come up."""
    point = rng.random() * 1.25
    return int64(pool[int(point * len(pool))]) if point < 1 else min(int((point - 1) * 4 * genes), genes - 1)


@inlined
def accepts(log_ratio: float, rng: np.random.Generator) -> bool:
    """The Metropolis-Hastings decision. A NaN is rejected."""
    return log_ratio >= 0 or (log_ratio > -40 and rng.random() < math.exp(log_ratio))


@inlined
def toggle(graph: Graph, parent: int, child: int) -> None:
    """Add the edge, or remove it if it is there. The caller sees to acyclicity and to the score."""
    parents, count = graph.parents[child], graph.degree[child]
    place = 0
    while place < count and parents[place] < parent:
        place += 1
    if graph.edges[parent, child]:
        for i in range(place, count - 1):
            parents[i] = parents[i + 1]
        graph.degree[child] -= 1
    else:
        for i in range(count, place, -1):
            parents[i] = parents[i - 1]
        parents[place] = parent
        graph.degree[child] += 1
    graph.edges[parent, child] = not graph.edges[parent, child]


@inlined
def score_with(model: GeneModel, graph: Graph, child: int, removed: int, added: int) -> float:
    """The child's score if it lost one parent and gained another. Either may be NO_GENE."""
    k = 0
    for i in range(graph.degree[child]):
        if graph.parents[child, i] != removed:
            graph.family[k] = graph.parents[child, i]
            k += 1
    if added >= 0:
        graph.family[k] = added
        k += 1
    graph.family[k] = child
    return family_score(model, graph.family, k, graph.factor)


@kernel
def rescore(model: GeneModel, graph: Graph) -> None:
    for gene in range(len(graph.degree)):
        graph.score[gene] = score_with(model, graph, gene, NO_GENE, NO_GENE)


@kernel
def has_detour(graph: Graph, source: int, target: int) -> bool:
    """Whether a path of two or more edges leads from `source` to `target`."""
    graph.queue[0] = target
    head, tail, found = 0, 1, False
    while head < tail and not found:
        gene = graph.queue[head]
        for i in range(graph.degree[gene]):
            parent = graph.parents[gene, i]
            if parent == source:
                found |= head > 0
            elif not graph.seen[parent]:
                graph.seen[parent] = True
                graph.queue[tail] = parent
                tail += 1
        head += 1
    for i in range(tail):
        graph.seen[graph.queue[i]] = False
    return found


@inlined
def append_ancestry(graph: Graph, gene: int, order: np.ndarray, length: int) -> int:
    """Append the gene and its ancestors to `order`, parents first, passing over and adding to `graph.seen`."""
    if graph.seen[unsigned(gene)]:
        return length
    graph.seen[unsigned(gene)] = True
    top, place, depth = int64(gene), 0, 0
    while True:
        if place < graph.degree[unsigned(top)]:
            parent = int64(graph.parents[unsigned(top), unsigned(place)])
            place += 1
            if not graph.seen[unsigned(parent)]:
                graph.seen[unsigned(parent)] = True
                graph.queue[unsigned(depth)], graph.cursor[unsigned(depth)] = top, place
                top, place, depth = parent, 0, depth + 1
        else:
            order[unsigned(length)] = top
            length, depth = length + 1, depth - 1
            if depth < 0:
                return length
            top, place = graph.queue[unsigned(depth)], graph.cursor[unsigned(depth)]


@kernel
def sort_topologically(graph: Graph, order: np.ndarray) -> None:
    length = 0
    for gene in range(len(graph.degree)):
        length = append_ancestry(graph, gene, order, length)
    for gene in range(len(graph.degree)):
        graph.seen[gene] = False


@kernel
def tally_edges(graph: Graph, tally: np.ndarray, weight: float) -> None:
    for child in range(len(graph.degree)):
        for i in range(graph.degree[child]):
            tally[graph.parents[child, i], child] += weight
