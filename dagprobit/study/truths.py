"""Simulated data sets, each with the graph and the intervention risks that a fit should find."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dagprobit.model.effects import single_effects
from dagprobit.model.simulation import Truth, random_truth, simulate
from dagprobit.study.design import Scenario

WEAK_SIZES = (0.2, 0.5)
TAIL_DEGREES = 3
TAIL_DRAWS = 100_000  # a true risk then has a standard error of at most 0.0016
CONFOUNDED_GENES = 3


@dataclass(frozen=True)
class Case:
    genes: pd.DataFrame
    outcome: pd.Series
    truth: Truth  # a hidden gene, if there is one, comes after the observed ones
    tail_noise: np.ndarray | None = None  # draws × nodes, where the noise is not normal

    @property
    def edges(self) -> np.ndarray:
        """The true edges among the observed genes and the outcome, [parent, child]."""
        seen = [*range(self.genes.shape[1]), -1]
        return self.truth.weights[np.ix_(seen, seen)] != 0

    @property
    def has_effect(self) -> np.ndarray:
        return single_effects(self.truth.as_draws())[0][0, : self.genes.shape[1]] != 0

    def risks(self, levels: np.ndarray) -> np.ndarray:
        """The true risk with one gene at a time set to a level. Both arrays are levels × genes."""
        totals, spreads = (values[0, : levels.shape[1]] for values in single_effects(self.truth.as_draws()))
        margins = levels * totals - self.truth.threshold
        if self.tail_noise is None:
            return ndtr(margins / spreads)
        risks = np.empty(levels.shape)
        for gene in range(levels.shape[1]):
            rest = np.sort(self.tail_noise @ self._noise_loadings(gene))
            risks[:, gene] = 1 - np.searchsorted(rest, -margins[:, gene]) / len(rest)
        return risks

    def _noise_loadings(self, gene: int) -> np.ndarray:
        """What each node's unit noise adds to the latent value while this gene is set."""
        cut = self.truth.weights.copy()
        cut[:, gene] = 0
        loadings = np.linalg.inv(np.eye(len(cut)) - cut)[:, -1] * np.sqrt(np.append(self.truth.variance, 1))
        loadings[gene] = 0
        return loadings


def draw_case(scenario: Scenario, rng: np.random.Generator) -> Case:
    """The samples are drawn again until both classes occur, since no fit takes fewer."""
    observed, heavy = scenario.q - 1, scenario.truth == "heavy_tails"
    truth = random_truth(observed, rng, sizes=WEAK_SIZES) if scenario.truth == "weak" else random_truth(observed, rng)
    if scenario.truth == "confounded":
        truth = _with_confounder(truth, rng)
    while True:
        noise = heavy_noise(scenario.n, scenario.q, rng) if heavy else None
        genes, outcome = simulate(truth, scenario.n, rng, noise=noise)
        if outcome.nunique() == 2:
            tail_noise = heavy_noise(TAIL_DRAWS, scenario.q, rng) if heavy else None
            return Case(genes.iloc[:, :observed], outcome, truth, tail_noise)


def heavy_noise(samples: int, nodes: int, rng: np.random.Generator) -> np.ndarray:
    """Student's t, scaled to unit variance."""
    return rng.standard_t(TAIL_DEGREES, (samples, nodes)) * np.sqrt(1 - 2 / TAIL_DEGREES)


def _with_confounder(truth: Truth, rng: np.random.Generator) -> Truth:
    """One more gene, a parent of the outcome and of a few others."""
    hidden = len(truth.variance)
    weights = np.insert(np.insert(truth.weights, hidden, 0, axis=0), hidden, 0, axis=1)
    children = [*rng.choice(hidden, min(CONFOUNDED_GENES, hidden), replace=False), -1]
    weights[hidden, children] = rng.uniform(1, 2, len(children)) * rng.choice([-1, 1], len(children))
    return Truth(weights, np.append(truth.variance, 1), truth.threshold)
