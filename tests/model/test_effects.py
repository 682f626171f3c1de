import numpy as np
import pytest
from scipy.special import ndtr

from dagprobit.model.effects import intervention_risk, single_effects
from dagprobit.model.simulation import Truth, random_truth, simulate


def some_truth(seed):
    rng = np.random.default_rng(seed)
    return Truth(random_truth(6, rng, 0.5, (0.3, 1.0)).weights, rng.uniform(0.3, 2, 6), rng.normal())


def proposition_3_1(truth, gene, level):
    """The paper's route: from the covariance matrix, by adjusting for the gene's parents."""
    mixing = np.linalg.inv(np.eye(7) - truth.weights)
    sigma = mixing.T @ np.diag([*truth.variance, 1]) @ mixing
    parents = np.flatnonzero(truth.weights[:, gene])
    family = [gene, *parents]
    gamma = np.linalg.solve(sigma[np.ix_(family, family)], sigma[family, 6])
    delta2, rest = sigma[6, 6] - gamma @ sigma[family, 6], gamma[1:]
    t = np.linalg.inv(sigma[np.ix_(parents, parents)]) + np.outer(rest, rest) / delta2
    tau2 = delta2 / (1 - rest @ np.linalg.solve(t, rest) / delta2)
    return 1 - ndtr((truth.threshold - gamma[0] * level) / np.sqrt(tau2))


@pytest.mark.parametrize("seed", range(10))
def test_single_genes_match_proposition_3_1(seed):
    truth = some_truth(seed)
    exact = [proposition_3_1(truth, gene, 0.8) for gene in range(6)]
    totals, spreads = single_effects(truth.as_draws())
    assert ndtr((0.8 * totals[0] - truth.threshold) / spreads[0]) == pytest.approx(exact, abs=1e-10)
    assert [intervention_risk(truth.as_draws(), [gene], [0.8])[0] for gene in range(6)] == pytest.approx(exact)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("levels", [{}, {2: 1.0}, {0: -1.0, 4: 0.5}, {1: 1.0, 3: -0.5, 5: 2.0}])
def test_risk_matches_simulating_the_intervention(seed, levels):
    truth, samples = some_truth(seed), 100_000
    risk = intervention_risk(truth.as_draws(), list(levels), list(levels.values()))[0]
    events = simulate(truth, samples, np.random.default_rng(seed), set_to=levels)[1]
    assert abs(events.mean() - risk) < 4 * np.sqrt(risk * (1 - risk) / samples)


def test_a_gene_without_a_path_has_exactly_no_effect():
    weights = np.zeros((4, 4))
    weights[0, 1], weights[0, 2], weights[2, 3] = 2, -3, 0.5
    assert single_effects(Truth(weights, np.ones(3)).as_draws())[0].tolist() == [[-1.5, 0, 0.5]]
