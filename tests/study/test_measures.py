"""The measures, against answers worked out by hand or by another route."""

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from dagprobit.study import measures


def graph(nodes, *edges):
    matrix = np.zeros((nodes, nodes), bool)
    for edge in edges:
        matrix[edge] = True
    return matrix


def test_area_is_the_chance_that_a_true_edge_outranks_a_false_one():
    rng = np.random.default_rng(0)
    edges = np.triu(rng.random((12, 12)) < 0.3, 1)
    probabilities = np.round(0.3 * edges + 0.7 * rng.random((12, 12)), 1)
    true, false = probabilities[edges], probabilities[~edges & ~np.eye(12, dtype=bool)]
    expected = 100 * mannwhitneyu(true, false).statistic / (len(true) * len(false))
    assert measures.area(*measures.roc(probabilities, edges)) == pytest.approx(expected)


def test_a_reversed_edge_costs_the_directed_area_only():
    edges = graph(4, (0, 1), (1, 3))
    turned = graph(4, (1, 0), (1, 3)).astype(float)
    assert measures.area(*measures.roc(turned, edges)) == pytest.approx(70)  # sensitivity 1/2, specificity 9/10
    assert measures.area(*measures.skeleton_roc(turned, edges)) == pytest.approx(100)


def test_a_graph_without_edges_has_no_area():
    assert np.isnan(measures.area(*measures.roc(np.zeros((3, 3)), graph(3))))


def test_a_chain_leaves_directions_open_and_a_collider_does_not():
    shares = measures.class_probabilities(graph(7, (0, 1), (1, 2), (3, 5), (4, 5), (2, 6)))
    expected = graph(7, (3, 5), (4, 5), (2, 6)).astype(float)
    expected[0, 1], expected[1, 0], expected[1, 2], expected[2, 1] = 1 / 3, 2 / 3, 2 / 3, 1 / 3
    np.testing.assert_allclose(shares, expected)


def test_parents_are_cut_at_one_half():
    probabilities = np.zeros((5, 5))
    probabilities[:4, 4] = [0.5, 0.49, 0.9, 0.1]
    assert measures.parents_right(probabilities, graph(5, (0, 4), (1, 4), (2, 4))) == 0.75


def test_bins_hold_every_possible_edge_once():
    probabilities = np.array([[0, 0.78, 1], [0.2, 0, 0.82], [0, 0, 0]])
    bins = measures.binned(probabilities, graph(3, (0, 1), (0, 2)))
    around = bins["bin_from"].index(0.75)
    assert sum(bins["edges"]) == 4
    assert [bins[name][around] for name in ("edges", "true_edges", "expected")] == pytest.approx([2, 1, 1.6])
    assert bins["true_edges"][-1] == 1
