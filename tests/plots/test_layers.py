from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from dagprobit.plots.layers import layered


@pytest.mark.parametrize(("size", "density"), [(1, 0), (2, 1), (12, 0.6), (30, 0), (40, 0.06)])
def test_edges_point_down_and_nothing_overlaps(size, density):
    rng = np.random.default_rng(size)
    graph = nx.relabel_nodes(nx.DiGraph(np.triu(rng.random((size, size)) < density, 1)), str)
    widths, last = {node: rng.uniform(48, 200) for node in graph}, str(size - 1)
    layout = layered(graph, widths, 860, last)

    assert all(layout.nodes[node][1] < layout.nodes[last][1] for node in graph if node != last)
    for node, (x, _) in layout.nodes.items():
        assert widths[node] / 2 <= x <= layout.width - widths[node] / 2
    for (a, (xa, ya)), (b, (xb, yb)) in combinations(layout.nodes.items(), 2):
        assert ya != yb or abs(xa - xb) > (widths[a] + widths[b]) / 2
    for (a, b), route in layout.routes.items():
        assert (route[0], route[-1]) == (layout.nodes[a], layout.nodes[b])
        assert set(np.diff([layer for _, layer in route])) == {1}
        for x, layer in route[1:-1]:
            assert all(y != layer or abs(x - at) > widths[node] / 2 for node, (at, y) in layout.nodes.items())
    assert layered(graph, widths, 860, last) == layout


def test_a_wide_layer_is_folded_to_fit():
    graph = nx.DiGraph((f"G{i}", "y") for i in range(20))
    layout = layered(graph, dict.fromkeys(graph, 70), 860, "y")
    assert layout.width < 1000
    assert layout.nodes["y"][1] >= 3


def test_a_tree_has_no_crossings():
    graph = nx.relabel_nodes(nx.balanced_tree(2, 3, nx.DiGraph).reverse(), str)
    routes = layered(graph, dict.fromkeys(graph, 48), 860, "0").routes.values()
    steps = [(route[0][1], route[0][0], route[1][0]) for route in routes]
    assert all(a[0] != b[0] or (a[1] - b[1]) * (a[2] - b[2]) >= 0 for a, b in combinations(steps, 2))
