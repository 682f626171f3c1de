"""The true risks, against interventions that are carried out in simulation."""

import numpy as np
import pytest

from dagprobit.model.simulation import simulate
from dagprobit.study import Scenario
from dagprobit.study.truths import draw_case, heavy_noise


@pytest.mark.parametrize("truth", ["standard", "weak", "heavy_tails", "confounded"])
def test_true_risks_are_those_of_an_experiment(truth):
    rng, samples = np.random.default_rng(3), 100_000
    cases = (draw_case(Scenario("harder", 6, 50, truth), rng) for _ in range(50))
    case = next(case for case in cases if case.has_effect.sum() >= 3)
    assert case.genes.shape == (50, 5)
    for gene, risk in enumerate(case.risks(np.full((1, 5), 0.8))[0]):
        noise = heavy_noise(samples, 6, rng) if truth == "heavy_tails" else None
        _, outcome = simulate(case.truth, samples, rng, set_to={gene: 0.8}, noise=noise)
        assert outcome.mean() == pytest.approx(risk, abs=0.009)  # four standard errors of the difference


def test_the_confounder_is_hidden_and_drives_the_outcome():
    case = draw_case(Scenario("harder", 8, 50, "confounded"), np.random.default_rng(0))
    hidden = case.truth.weights[7] != 0
    assert hidden[-1] and hidden[:7].sum() == 3
    assert case.edges.sum() == np.count_nonzero(case.truth.weights) - 4


def test_even_three_samples_have_both_classes():
    cases = [draw_case(Scenario("small_n", 4, 3), np.random.default_rng(seed)) for seed in range(30)]
    assert {case.outcome.nunique() for case in cases} == {2}
