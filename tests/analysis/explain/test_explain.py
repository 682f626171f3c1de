from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from dagprobit import explain, fit, gene_roles
from dagprobit.analysis import likeliest_paths, roles_reading
from dagprobit.analysis.explain.association import associations
from dagprobit.model.simulation import Truth, random_truth, simulate
from dagprobit.model.study import Study
from tests.small_runs import censored, knocked_out


@pytest.fixture(scope="module")
def roles(posterior):
    return gene_roles(posterior)


def three_nodes(edges, samples=800):
    weights = np.zeros((3, 3))
    for edge, weight in edges.items():
        weights[edge] = weight
    return simulate(Truth(weights, np.ones(2)), samples, np.random.default_rng(0))


def test_roles_come_out_as_constructed(posterior, roles):
    assert roles["role"].to_dict() == {
        **dict.fromkeys(["middle", "cause"], "driver"),
        **dict.fromkeys(["first", "helper 1"], "possible driver"),  # a learned arrow alone makes no driver
        **dict.fromkeys(["marker", "collider"], "marker"),
        **dict.fromkeys(["idle", "helper 2"], "no evidence"),
    }
    assert roles_reading(posterior, roles).startswith("Drivers of y: middle, cause. Possible")


def test_a_chain_acts_indirectly(posterior, experiment):
    first = explain(posterior, "first")
    numbers = first.numbers
    true_effect = experiment({"first": numbers["high_level"]}) - experiment({"first": numbers["low_level"]})
    assert numbers["indirect"] == pytest.approx(true_effect, abs=0.06)
    assert numbers["direct"] == pytest.approx(0, abs=0.01)
    assert first.paths.loc[0, "path"] == ("first", "middle", "y")
    assert first.paths.loc[0, "probability"] > 0.95
    assert first.paths.loc[0, "effect"] == pytest.approx(0.7 / 2, rel=0.2)
    assert "first → middle → y" in first.route


def test_the_parts_add_up(roles):
    assert (roles["direct"] + roles["indirect"]).to_numpy() == pytest.approx(roles["total"].to_numpy())
    assert roles.loc["cause", "direct"] == pytest.approx(roles.loc["cause", "total"], abs=0.01)


@pytest.mark.parametrize(("gene", "sign"), [("marker", -1), ("collider", 1)])
def test_a_marker_is_seen_but_does_nothing(roles, gene, sign):
    assert sign * roles.loc[gene, "association"] > 0.15
    assert roles.loc[gene, "total"] == pytest.approx(0, abs=0.01)
    assert roles.loc[gene, "p_upstream"] < 0.1
    assert "looks like a marker" in roles.loc[gene, "reading"]


def test_without_confounding_seeing_is_doing(roles):
    assert roles.loc["cause", "association"] == pytest.approx(roles.loc["cause", "total"], abs=0.06)


def test_a_direction_that_data_cannot_show_is_left_open_until_it_is_known():
    data = three_nodes({(0, 1): 1, (0, 2): 1})
    assert "could be a marker or a driver" in explain(fit(*data, iterations=256), "G2").reading
    assert explain(fit(*data, tiers=[["G1"]], iterations=256), "G2").role == "marker"
    assumed = explain(fit(*data, required=[("G2", "G1"), ("G1", "y")], iterations=256), "G2")
    assert "assumed, not learned" in assumed.reading
    assert assumed.paths.loc[0, "assumed"] == 2


def test_a_confounder_can_reverse_what_is_seen():
    run = fit(*three_nodes({(0, 1): 1, (0, 2): 2.5, (1, 2): -0.6}), tiers=[["G1"]], iterations=256)
    reading = explain(run, "G2").reading
    assert "turning it up lowers" in reading
    assert "points the other way" in reading


def test_paths_match_counting_them_in_every_draw():
    rng = np.random.default_rng(3)
    run = fit(*simulate(random_truth(6, rng, 0.7, (0.3, 0.6)), 60, rng), iterations=128, chains=4)
    names, counts = run.problem.names, Counter()
    for draw in range(run.draws.size):
        graph = nx.from_numpy_array(run.draws.weight_matrix(draw), create_using=nx.DiGraph)
        counts.update(tuple(names[node] for node in path) for path in nx.all_simple_paths(graph, 0, 6))
    paths = likeliest_paths(run, "G1", top=6)
    found = (paths["probability"] * run.draws.size).round().tolist()
    assert len(found) == 6
    assert found == [count for _, count in counts.most_common(6)] == [counts[path] for path in paths["path"]]


def test_a_gene_without_a_path(small):
    run = fit(small.genes, small.outcome, forbidden=[("G3", other) for other in ("G1", "G2", "y")], iterations=32)
    explanation = explain(run, "G3")
    assert explanation.paths.empty
    assert explanation.route.startswith("No single path")


def test_association_survives_separation_and_allows_for_many_genes():
    genes = pd.DataFrame(np.random.default_rng(0).standard_normal((60, 300)))
    table = associations(Study(genes, (genes[0] > 0).astype(int)), genes.quantile(0.1), genes.quantile(0.9))
    assert table.loc[0, "association"] > 0.95
    assert (table["association_q"] < 0.05).sum() <= 2


def test_an_arrow_that_an_experiment_decides_makes_a_driver_and_a_learned_one_does_not(roles):
    assert gene_roles(knocked_out())["role"].to_dict() == {"A": "driver", "B": "driver", "C": "no evidence"}
    assert "learned from observation" in roles.loc["first", "reading"]


def test_with_follow_up_and_covariates_the_parts_add_up_and_seeing_allows_for_censoring():
    row = gene_roles(censored()).loc["B"]
    assert row["direct"] + row["indirect"] == pytest.approx(row["total"])
    assert row["association"] == pytest.approx(row["total"], abs=0.06)
    assert "relapse within 5 years" in row["reading"]
