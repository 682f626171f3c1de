"""A layered drawing of a DAG by Sugiyama's method: assign layers, order each to avoid crossings, then space it.

Graphviz does this better but is a system package, and NetworkX's `multipartite_layout` neither orders a layer nor
routes an edge around the nodes that it passes.
"""

import random
from collections import defaultdict
from collections.abc import Hashable, Mapping
from functools import lru_cache
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

GAP = 18  # between two nodes of a layer
BEND_GAP = 12  # beside an edge that passes through a layer
FILL = 0.85  # of a layer's width that nodes may take; the rest is for passing edges
SINKING, LAYER_COST = 0.1, 1.5  # of a node being a layer higher, and of a further layer, in edge lengths
STEPS_PER_NODE, MOST_STEPS = 150, 6000
MOST_STARTS, ORDERING_WORK = 20, 1200  # fewer starts for more nodes and bends
SWEEPS = 6
MOST_STRETCH = 1.35  # of a narrow drawing
BEND_WEIGHT = 6  # against one for each edge of a node, so that nodes give way and long edges run straight

Rows = list[list[Hashable]]  # the nodes and bends of each layer, from left to right
Point = tuple[float, int]  # x, and the layer counted from the top


class Layout(NamedTuple):
    nodes: dict[str, Point]
    routes: dict[tuple[str, str], list[Point]]  # a point in each layer from the parent to the child
    width: float  # x runs from 0 to this: the width asked for, or more if the edges need it

    def upside_down(self) -> "Layout":
        """The layout of the graph with every edge reversed."""
        lowest = max(layer for _, layer in self.nodes.values())
        nodes = {node: (x, lowest - layer) for node, (x, layer) in self.nodes.items()}
        routes = {(b, a): [(x, lowest - layer) for x, layer in route[::-1]] for (a, b), route in self.routes.items()}
        return Layout(nodes, routes, self.width)


def layered(graph: nx.DiGraph, widths: Mapping[str, float], width: float, last: str) -> Layout:
    """Every edge points down, and `last`, which has no children, is alone at the bottom."""
    return _layered(tuple((node, widths[node]) for node in graph), tuple(graph.edges), width, last)


@lru_cache(maxsize=16)  # a page, the report and a file show the same graph
def _layered(
    nodes: tuple[tuple[str, float], ...], edges: tuple[tuple[str, str], ...], width: float, last: str
) -> Layout:
    graph, widths = nx.DiGraph(), dict(nodes)
    graph.add_nodes_from(widths)
    graph.add_edges_from(edges)
    layer = _assign_layers(graph, widths, FILL * width, last)
    pieces = nx.DiGraph()  # the graph with a bend in every layer that an edge passes
    pieces.add_nodes_from(graph)
    paths = {(a, b): [a, *((a, b, level) for level in range(layer[a] + 1, layer[b])), b] for a, b in graph.edges}
    for path in paths.values():
        nx.add_path(pieces, path)
    level = {node: node[2] if isinstance(node, tuple) else layer[node] for node in pieces}
    rng, starts = random.Random(0), max(1, min(MOST_STARTS, ORDERING_WORK // len(pieces)))
    _, rows = min((_untangled(pieces, _first_order(pieces, level, rng)) for _ in range(starts)), key=itemgetter(0))
    room = {node: BEND_GAP if isinstance(node, tuple) else widths[node] + GAP for node in pieces}
    width = max(width, *(sum(room[node] for node in row) for row in rows))
    x = _spaced(pieces, rows, room, width)
    routes = {edge: [(x[node], layer[edge[0]] + i) for i, node in enumerate(path)] for edge, path in paths.items()}
    return Layout({node: (x[node], layer[node]) for node in graph}, routes, width)


def _assign_layers(graph: nx.DiGraph, widths: Mapping[str, float], capacity: float, last: str) -> dict[str, int]:
    """Short edges in few layers, none of them too wide. That is NP-hard, so anneal; seeded, to give one picture."""
    rng, nodes = random.Random(0), [node for node in graph if node != last]
    above, below = ({node: list(side[node]) for node in graph} for side in (graph.pred, graph.succ))
    height = {last: 0}
    for node in reversed(list(nx.topological_sort(graph))):
        height.setdefault(node, 1 + max((height[child] for child in below[node]), default=0))
    # The summed length of the edges is linear in the heights.
    pull = {node: len(below[node]) - len(above[node]) + SINKING for node in nodes}

    def cost(heights: dict[str, int]) -> float:
        used: dict[int, float] = defaultdict(float)
        for node in nodes:
            used[heights[node]] += widths[node] + GAP
        excess = sum(max(0, width - capacity) for width in used.values())
        return sum(pull[node] * heights[node] for node in nodes) + LAYER_COST * max(used, default=0) + excess / 10

    def shifted(step: int) -> dict[str, int]:
        """A random connected group moved by one layer, with the nodes that it pushes ahead of it."""
        group = [rng.choice(nodes)]
        for _ in range(rng.choice((0, 0, 1, 3, 8, 20))):
            node = rng.choice(group)
            group += [other for other in above[node] + below[node] if other not in group and other != last]
        for node in group:
            ahead = (above if step > 0 else below)[node]
            group += [other for other in ahead if height[other] == height[node] + step and other not in group]
        moved = {node: height[node] + step for node in group}
        return height | moved if min(moved.values()) > 0 else height

    current, steps = cost(height), min(STEPS_PER_NODE * len(nodes), MOST_STEPS)
    for step in range(steps):
        proposed = cost(proposal := shifted(rng.choice((-1, 1))))
        if proposed <= current + 1.2 * (1 - step / steps) ** 2 * rng.expovariate(1):
            height, current = proposal, proposed
    levels = sorted(set(height.values()), reverse=True)
    return {node: levels.index(height[node]) for node in graph}


def _first_order(pieces: nx.DiGraph, level: Mapping[Hashable, int], rng: random.Random) -> Rows:
    """Depth first from a random node, so that each component starts as one block and a branch stays together."""
    links = nx.Graph()
    links.add_nodes_from(rng.sample(list(pieces), len(pieces)))
    links.add_edges_from(rng.sample(list(pieces.edges), len(pieces.edges)))
    rows: Rows = [[] for _ in range(max(level.values()) + 1)]
    for node in nx.dfs_preorder_nodes(links):
        rows[level[node]].append(node)
    return rows


def _untangled(pieces: nx.DiGraph, rows: Rows) -> tuple[int, Rows]:
    """Sort each layer by the mean place of its neighbours, down and up in turn: the crossings, and the order."""
    above, below = ({node: list(side[node]) for node in pieces} for side in (pieces.pred, pieces.succ))
    place = {node: i for row in rows for i, node in enumerate(row)}

    def crossings() -> int:
        ends = (np.array([(place[a], place[b]) for a in row for b in below[a]]).reshape(-1, 2) for row in rows)
        return sum(int(((e[:, :1] < e[:, 0]) & (e[:, 1:] > e[:, 1])).sum()) for e in ends)

    def crossed(left: Hashable, right: Hashable) -> int:
        return sum(place[a] > place[b] for side in (above, below) for a in side[left] for b in side[right])

    best, fewest = [list(row) for row in rows], crossings()
    for sweep in range(SWEEPS):
        side = below if sweep % 2 else above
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
    return fewest, best


def _spaced(pieces: nx.DiGraph, rows: Rows, room: Mapping[Hashable, float], width: float) -> dict[Hashable, float]:
    """Move each node towards its neighbours. Least squares without overlap is an isotonic regression."""
    x: dict[Hashable, float] = {}
    for sweep in range(4 * SWEEPS):
        for row in filter(None, rows[::-1] if sweep % 2 else rows):
            sizes = np.array([room[node] for node in row])
            packed, slack = np.cumsum(sizes) - sizes / 2, width - sizes.sum()
            shift = np.full(len(row), slack / 2)
            if sweep:
                near = [[x[other] for other in nx.all_neighbors(pieces, node)] or [width / 2] for node in row]
                wanted = np.array([sum(places) / len(places) for places in near])
                weights = [
                    BEND_WEIGHT if isinstance(node, tuple) else len(at) for node, at in zip(row, near, strict=True)
                ]
                shift = np.clip(isotonic_regression(wanted - packed, weights=weights).x, 0, slack)
            x.update(zip(row, (packed + shift).tolist(), strict=True))
    left, right = min(x[node] - room[node] / 2 for node in x), max(x[node] + room[node] / 2 for node in x)
    stretch = min(MOST_STRETCH, width / (right - left))
    return {node: width / 2 + stretch * (place - (left + right) / 2) for node, place in x.items()}
