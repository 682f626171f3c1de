"""Each move alone must turn exact draws from the posterior into exact draws, and must change some of them."""

import numpy as np
import pytest
from numba import njit
from scipy import stats

from dagprobit.model.priors import Prior
from dagprobit.model.rules import build_rules
from dagprobit.model.scores import gene_model
from dagprobit.sampling.auto import new_workspace
from dagprobit.sampling.graph import new_graph, pick, rescore, toggle
from dagprobit.sampling.moves.block import redraw_block, sum_over_orders
from dagprobit.sampling.moves.edge import exchange_parent, flip_edge, reverse_edge, turn_covered_edges
from dagprobit.sampling.moves.whole import new_whole, prepare_whole, redraw_whole
from dagprobit.sampling.tables import draw_candidates, fill_table
from tests.oracles import all_dags, dag_posterior, standardized, weak_data

FLIP, REVERSE, EXCHANGE, BLOCK, WHOLE, TURN, WIDE_BLOCK = range(7)
NO_RULES, RULES = ((), ()), (((1, 0), (2, 3), (3, 2)), ((0, 2),))


@njit
def apply_move(move, size, dags, model, graph, workspace, whole, ranked, chance, pairs, rng):
    """Move each of the DAGs ten times, in place."""
    tables, block, room = workspace.tables, workspace.block, workspace.block_room
    for dag in dags:
        for u in range(4):
            for v in range(4):
                if graph.edges[u, v] != dag[u, v]:
                    toggle(graph, u, v)
        rescore(model, graph)
        for _ in range(10):
            u, v, w = pick(4, rng), pick(4, rng), pick(4, rng)
            if move == FLIP:
                flip_edge(model, graph, u, v, rng)
            elif move == REVERSE:
                reverse_edge(model, graph, u, v, rng)
            elif move == EXCHANGE:
                exchange_parent(model, graph, u, v, w, rng)
            elif move == TURN:
                turn_covered_edges(graph, pairs, rng)
            elif move == WHOLE:
                redraw_whole(graph, whole, room, 1, rng)
            else:
                for gene in range(4):
                    draw_candidates(graph, tables, workspace.table_room, gene, ranked[gene], chance[gene], rng)
                    fill_table(model, graph, tables, workspace.table_room, gene)
                    tables.is_plain[gene] &= move != WIDE_BLOCK
                    block.members[gene] = (u + gene) % 4 ^ v
                sum_over_orders(graph, tables, block, room, size)
                redraw_block(graph, tables, block, room, size, 2, rng)
        for u in range(4):
            for v in range(4):
                dag[u, v] = graph.edges[u, v]


def assert_keeps_posterior(move, rules, size=4, width=3, draws=40_000):
    rng, levels, (forbidden, required) = np.random.default_rng(move), standardized(weak_data()[0]), rules
    exact = dag_posterior(levels, 0.7, forbidden=forbidden, required=required)
    named = [[(str(u), str(v)) for u, v in edges] for edges in rules]
    model = gene_model(levels, Prior(6, 1 / 30, 0.7), build_rules("0123y", *named))
    before = all_dags(4)[rng.choice(len(exact), draws, p=exact)]
    graph, whole = new_graph(before[0]), new_whole(model)
    prepare_whole(model, graph, whole)
    chance = rng.choice([0.2, 0.6, 1.0], (4, 4)) * model.free.T
    ranked = np.argsort(-chance, axis=1)
    after, offer = before.copy(), (ranked, np.take_along_axis(chance, ranked, 1))
    pairs = np.argwhere(np.triu(model.free & model.free.T)).copy()
    apply_move(move, size, after, model, graph, new_workspace(4, width), whole, *offer, pairs, rng)

    number = {dag.tobytes(): i for i, dag in enumerate(all_dags(4))}
    counts = np.bincount([number[dag.tobytes()] for dag in after], minlength=len(exact))  # a cycle is a KeyError
    assert not counts[exact == 0].any()
    bins = np.where(exact * draws >= 10, np.arange(len(exact)) + 1, 0)
    seen, expected = np.bincount(bins, counts), np.bincount(bins, exact * draws)
    assert stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue > 1e-4
    assert (before != after).any(axis=(1, 2)).mean() > 0.02


@pytest.mark.parametrize("rules", [NO_RULES, RULES])
@pytest.mark.parametrize("move", [FLIP, REVERSE, EXCHANGE, TURN, WHOLE, WIDE_BLOCK])
def test_move_keeps_the_posterior(move, rules):
    assert_keeps_posterior(move, rules)


@pytest.mark.parametrize("rules", [NO_RULES, RULES])
@pytest.mark.parametrize("width", [2, 3], ids=["some parents kept", "all candidates fit"])
@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_block_move_keeps_the_posterior(size, width, rules):
    assert_keeps_posterior(BLOCK, rules, size, width)
