import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit import InputError
from dagprobit.model.simulation import Truth, simulate
from dagprobit.posterior.network import median_dag


@pytest.fixture(scope="module")
def posterior():
    """G1 → G3 ← G2, G3 → y, and G4 apart; in units ten times the model's, shifted by 100."""
    weights = np.zeros((5, 5))
    weights[0, 2], weights[1, 2], weights[2, 4] = 1, -1, 0.8
    genes, outcome = simulate(Truth(weights, np.ones(4)), 1000, np.random.default_rng(0))
    return dagprobit.fit(10 * genes + 100, outcome, iterations=300)


def test_the_median_dag_is_the_truth_with_coefficients_in_the_inputs_units(posterior):
    weights = nx.get_edge_attributes(posterior.median_dag(), "weight")
    assert weights == pytest.approx({("G1", "G3"): 1, ("G2", "G3"): -1, ("G3", "y"): 0.08}, rel=0.15)


def test_effects_have_the_true_signs_and_cover_the_true_sizes(posterior):
    effects = posterior.effects()
    assert effects.index[[0, -1]].tolist() == ["G3", "G4"]
    assert min(effects.at["G1", "p_raises"], effects.at["G2", "p_lowers"], effects.at["G4", "p_none"]) > 0.95
    assert effects.at["G1", "p_direct"] < 0.1 < 0.99 < effects.at["G3", "p_direct"]
    assert effects[["p_raises", "p_lowers", "p_none"]].sum(axis=1).to_numpy() == pytest.approx(1)
    band = posterior.effect_curve("G3", [110], interval=0.999).iloc[0]
    assert band["lower"] < 0.788 < band["upper"]  # Φ(0.8)


def test_all_views_of_one_intervention_agree(posterior):
    row, level = posterior.effects().loc["G1"], posterior.genes["G1"].iloc[3]
    difference = posterior.intervene({"G1": row["high_level"]}) - posterior.intervene({"G1": row["low_level"]})
    assert difference.mean() == pytest.approx(row["risk_difference"])
    assert np.quantile(difference, [0.025, 0.975]) == pytest.approx(row[["lower", "upper"]].to_numpy())
    risk = posterior.intervene({"G1": level}).mean()
    assert posterior.effect_curve("G1", level)["mean"].item() == pytest.approx(risk)
    assert posterior.observed_risks()["G1"].iloc[3] == pytest.approx(risk, abs=1e-4)
    assert posterior.intervene({}).mean() == pytest.approx(posterior.outcome.mean(), abs=0.02)


def test_setting_the_mediator_screens_off_its_parents(posterior):
    low, high = (posterior.intervene({"G3": 100, "G1": level}) for level in (80, 120))
    assert np.median(high - low) == 0


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda run: run.intervene({"g1": 1}), "did you mean 'G1'"),
        (lambda run: run.intervene({"y": 1}), "no gene 'y'"),
        (lambda run: run.intervene({"G1": np.nan}), "finite number"),
        (lambda run: run.effect_curve("TP53"), "no gene 'TP53'"),
        (lambda run: run.effects(interval=95), "between 0 and 1"),
        (lambda run: run.median_dag(2), "from 0 to 1"),
    ],
)
def test_bad_questions_are_refused_by_cause(posterior, ask, cause):
    with pytest.raises(InputError, match=cause):
        ask(posterior)


def test_a_cycle_loses_its_weakest_edge_and_an_open_direction_is_kept_as_a_link():
    rows = [("A", "B", 0.9, 0), ("B", "C", 0.7, 0), ("C", "A", 0.6, 0), ("C", "D", 0.48, 0.47), ("D", "C", 0.47, 0.48)]
    edges = pd.DataFrame(rows, columns=["parent", "child", "probability", "reverse"])
    edges = edges.assign(either=edges["probability"] + edges["reverse"], weight=1.0, assumed=False)
    graph = median_dag(edges, list("ABCD"), 0.5)
    assert list(graph.edges) == [("A", "B"), ("B", "C")]
    assert graph.graph["dropped"] == [("C", "A", 0.6)]
    assert graph.graph["undirected"] == [("C", "D", pytest.approx(0.95))]
