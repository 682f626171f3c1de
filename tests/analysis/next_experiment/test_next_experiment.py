import numpy as np
import pytest

import dagprobit
from dagprobit import InputError
from dagprobit.analysis import find
from dagprobit.analysis.blocks import Figure
from dagprobit.analysis.next_experiment.compute import _covariance_when_set, _standardised_model
from dagprobit.model.simulation import Truth, simulate
from tests import small_runs


def test_an_open_direction_is_settled_by_either_of_its_genes_and_by_no_other(small):
    """G2 acts on y, and G1 does so only if its link points to G2."""
    result = dagprobit.next_experiment(small, size=200)
    ranking = result.ranking
    assert set(ranking.index[:2]) == {"G1", "G2"}
    assert list(ranking["about"][:2]) == ["G1", "G1"]
    assert ranking.loc["G3", "teaches"] < 0.1
    assert (ranking["from_genes"] <= ranking["teaches"] + 1e-12).all()
    assert result.reading.startswith(f"Turning {ranking.index[0]} down in 200 samples")


def test_a_decisive_experiment_removes_the_variance_between_the_directions(small):
    totals, _ = _standardised_model(small, np.arange(3))
    effects, forward = totals[:, :-1, -1], totals[:, 0, 1] != 0
    between = forward.var() * ((effects[forward].mean(axis=0) - effects[~forward].mean(axis=0)) ** 2).sum()
    share = between / effects.var(axis=0).sum()
    teaches = [dagprobit.next_experiment(small, size=size).ranking.loc["G1", "from_genes"] for size in (1, 10, 1000)]
    assert teaches[0] < teaches[1] < teaches[2] == pytest.approx(share, abs=0.05)


def test_the_noise_of_an_experiment_is_that_of_simulated_samples():
    weights = np.zeros((4, 4))
    weights[[0, 1, 0, 2], [1, 2, 2, 3]] = 1, -0.5, 0.8, 1
    totals = np.linalg.inv(np.eye(4) - weights)[None]
    expected = _covariance_when_set(totals, totals.transpose(0, 2, 1) @ totals, 1)
    genes, _ = simulate(Truth(weights, np.ones(3)), 100_000, np.random.default_rng(0), {1: -2.0})
    np.testing.assert_allclose(expected[:3, :3], genes.cov(), atol=0.03)


def test_many_genes_and_no_effect_are_both_said():
    wide = find("next_experiment").answer(small_runs.wide())
    assert (len(wide.result.ranking), wide.result.left_out) == (40, 20)
    assert all(block.make().data for block in wide.blocks if isinstance(block, Figure))
    assert "none is worth an experiment" in dagprobit.next_experiment(small_runs.tiniest()).reading


@pytest.mark.parametrize("wrong", [{"size": 0}, {"shift": 0}, {"shift": float("nan")}, {"shift": 1e9}])
def test_an_experiment_that_cannot_be_made_is_refused(small, wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        dagprobit.next_experiment(small, **wrong)
