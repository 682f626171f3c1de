"""Moves that change one or two edges. Their genes are chosen without looking at the graph, so each is symmetric."""

import numpy as np

from dagprobit.model.compiled import inlined, int64, kernel, unsigned
from dagprobit.model.scores import GeneModel
from dagprobit.sampling.graph import NO_GENE, Graph, accepts, has_detour, score_with, toggle


@inlined
def exchange_parent(model: GeneModel, graph: Graph, child: int, u: int, w: int, rng: np.random.Generator) -> None:
    """If one of u and w is a parent of the child, propose the other in its place."""
    if graph.edges[u, child] != graph.edges[w, child] and model.free[u, child] and model.free[w, child]:
        removed, added = (u, w) if graph.edges[u, child] else (w, u)
        _propose(model, graph, child, removed, added, rng)


@inlined
def flip_edge(model: GeneModel, graph: Graph, parent: int, child: int, rng: np.random.Generator) -> None:
    """Propose to add the edge, or to delete it if it is there."""
    if model.free[parent, child]:
        removed, added = (parent, NO_GENE) if graph.edges[parent, child] else (NO_GENE, parent)
        _propose(model, graph, child, removed, added, rng)


@inlined
def reverse_edge(model: GeneModel, graph: Graph, u: int, v: int, rng: np.random.Generator) -> None:
    """If u and v are linked, propose the other direction."""
    if graph.edges[v, u]:
        u, v = v, u
    if graph.edges[u, v] and model.free[u, v] and model.free[v, u]:
        new_v, new_u = score_with(model, graph, v, u, NO_GENE), score_with(model, graph, u, NO_GENE, v)
        if accepts(new_v + new_u - graph.score[v] - graph.score[u], rng) and not has_detour(graph, u, v):
            toggle(graph, u, v)
            toggle(graph, v, u)
            graph.score[u], graph.score[v] = new_u, new_v


@kernel
def turn_covered_edges(graph: Graph, pairs: np.ndarray, rng: np.random.Generator) -> None:
    """Reverse, mostly, each edge among the pairs whose two ends have the same other parents.

    That gives a Markov-equivalent graph, so nothing needs scoring. The scores in `graph` are left out of date.
    """
    for pair in range(len(pairs)):
        u, v = unsigned(pairs[pair, 0]), unsigned(pairs[pair, 1])
        u, v = (v, u) if graph.edges[v, u] else (u, v)
        if graph.edges[u, v] & (graph.degree[v] == graph.degree[u] + 1):
            shared = 0
            for i in range(graph.degree[u]):
                shared += graph.edges[unsigned(graph.parents[u, i]), v]
            if shared == graph.degree[u] and rng.random() < 0.75:
                toggle(graph, int64(u), int64(v))
                toggle(graph, int64(v), int64(u))


@kernel
def _propose(model: GeneModel, graph: Graph, child: int, removed: int, added: int, rng: np.random.Generator) -> None:
    if added >= 0 and graph.edges[child, added]:
        return
    score = score_with(model, graph, child, removed, added)
    # The search for a cycle comes last, because few proposals get that far.
    if accepts(score - graph.score[child], rng) and not (added >= 0 and has_detour(graph, child, added)):
        if removed >= 0:
            toggle(graph, removed, child)
        if added >= 0:
            toggle(graph, added, child)
        graph.score[child] = score
