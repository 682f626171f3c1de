"""A layered drawing of a DAG by Sugiyama's method: assign layers, order each to avoid crossings, then space it.

Graphviz does this better but is a system package, and NetworkX's `multipartite_layout` neither orders a layer nor
routes an edge around the nodes that it passes.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

GAP = 18  # between two nodes of a layer
BEND_GAP = 12  # beside an edge that passes through a layer
FILL = 0.8  # of a layer's width that nodes may take; the rest is for passing edges
SWEEPS = 12

Point = tuple[float, int]  # x, and the layer counted from the top


class Layout(NamedTuple):
    nodes: dict[str, Point]
    routes: dict[tuple[str, str], list[Point]]  # a point in each layer from the parent to the child
    width: float  # x runs from 0 to this: the width asked for, or more if the edges need it


def layered(graph: nx.DiGraph, widths: Mapping[str, float], width: float, last: str) -> Layout:
    """Every edge points down, and `last`, which has no children, is alone at the bottom."""
    layer = _assign_layers(graph, widths, FILL * width, last)
    rows: list[list[Hashable]] = [[] for _ in range(layer[last] + 1)]
    pieces = nx.DiGraph()  # the graph with a bend in every layer that an edge passes
    pieces.add_nodes_from(graph)
    paths = {(a, b): [a, *((a, b, level) for level in range(layer[a] + 1, layer[b])), b] for a, b in graph.edges}
    for path in paths.values():
        nx.add_path(pieces, path)
    # Depth first, so that each component starts as one block and a tree starts without crossings.
    for node in nx.dfs_preorder_nodes(pieces.to_undirected()):
        rows[node[2] if isinstance(node, tuple) else layer[node]].append(node)
    rows = _untangled(pieces, rows)
    room = {node: BEND_GAP if isinstance(node, tuple) else widths[node] + GAP for node in pieces}
    width = max(width, *(sum(room[node] for node in row) for row in rows))
    x = _spaced(pieces, rows, room, width)
    routes = {edge: [(x[node], layer[edge[0]] + i) for i, node in enumerate(path)] for edge, path in paths.items()}
    return Layout({node: (x[node], layer[node]) for node in graph}, routes, width)


def _assign_layers(graph: nx.DiGraph, widths: Mapping[str, float], capacity: float, last: str) -> dict[str, int]:
    wish = {node: level for level, nodes in enumerate(nx.topological_generations(graph)) for node in nodes}
    for node in reversed(list(wish)):
        if graph.out_degree(node) >= max(graph.in_degree(node), 1):  # moving it down shortens its edges
            wish[node] = min(wish[child] for child in graph[node]) - 1
    layer: dict[str, int] = {}
    used: dict[int, float] = defaultdict(float)
    # The outcome's component is placed first and the layers are filled upwards, so it ends up next to the outcome.
    components = sorted(
        nx.weakly_connected_components(graph), key=lambda part: (last not in part, -len(part), min(part))
    )
    for part in components:
        nodes = sorted(part - {last}, key=lambda node: (-wish[node], not graph.has_edge(node, last), node))
        if not nodes:
            continue
        depth = {node: wish[nodes[0]] - wish[node] for node in nodes}
        needed = np.bincount(list(depth.values()), [widths[node] + GAP for node in nodes])
        start = 0
        while any(used[start + i] and used[start + i] + need > capacity for i, need in enumerate(needed)):
            start += 1
        for node in nodes:
            level = max([start + depth[node], *(layer[child] + 1 for child in graph[node] if child != last)])
            while used[level] and used[level] + widths[node] + GAP > capacity:
                level += 1
            layer[node] = level
            used[level] += widths[node] + GAP
    top = max(layer.values(), default=-1)
    return {node: top - level for node, level in layer.items()} | {last: top + 1}


def _untangled(pieces: nx.DiGraph, rows: list[list[Hashable]]) -> list[list[Hashable]]:
    """Sort each layer by the mean place of its neighbours, downwards and upwards in turn, and keep the best order."""
    place = {node: i for row in rows for i, node in enumerate(row)}

    def crossings() -> int:
        ends = (np.array([(place[a], place[b]) for a in row for b in pieces[a]]).reshape(-1, 2) for row in rows)
        return sum(int(((e[:, :1] < e[:, 0]) & (e[:, 1:] > e[:, 1])).sum()) for e in ends)

    def crossed(left: Hashable, right: Hashable) -> int:
        sides = (pieces.pred, pieces.succ)
        return sum(place[a] > place[b] for side in sides for a in side[left] for b in side[right])

    best, fewest = [list(row) for row in rows], crossings()
    for sweep in range(SWEEPS):
        side = pieces.succ if sweep % 2 else pieces.pred
        for row in rows[::-1] if sweep % 2 else rows:
            key = {node: sum(place[other] for other in side[node]) / len(side[node]) for node in row if side[node]}
            moved = iter(sorted(key, key=key.__getitem__))
            row[:] = [next(moved) if node in key else node for node in row]
            place.update({node: i for i, node in enumerate(row)})
        for row in rows * 2:
            for i, j in pairwise(range(len(row))):
                if crossed(row[j], row[i]) < crossed(row[i], row[j]):
                    row[i], row[j] = row[j], row[i]
                    place[row[i]], place[row[j]] = i, j
        if (count := crossings()) < fewest:
            best, fewest = [list(row) for row in rows], count
    return best


def _spaced(
    pieces: nx.DiGraph, rows: list[list[Hashable]], room: Mapping[Hashable, float], width: float
) -> dict[Hashable, float]:
    """Move each node towards its neighbours. Least squares without overlap is an isotonic regression."""
    x: dict[Hashable, float] = {}
    for sweep in range(2 * SWEEPS):
        for row in filter(None, rows[::-1] if sweep % 2 else rows):
            sizes = np.array([room[node] for node in row])
            packed, slack = np.cumsum(sizes) - sizes / 2, width - sizes.sum()
            shift = np.full(len(row), slack / 2)
            if sweep:
                near = [[x[other] for other in nx.all_neighbors(pieces, node)] or [width / 2] for node in row]
                wanted = np.array([sum(places) / len(places) for places in near])
                shift = np.clip(isotonic_regression(wanted - packed).x, 0, slack)
            x.update(zip(row, (packed + shift).tolist(), strict=True))
    left, right = min(x[node] - room[node] / 2 for node in x), max(x[node] + room[node] / 2 for node in x)
    return {node: place + (width - left - right) / 2 for node, place in x.items()}
