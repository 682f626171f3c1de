"""Runs that the tests of figures, sentences, exports and commands share. Each is sampled once."""

from functools import cache

import numpy as np
import pandas as pd

import dagprobit
from dagprobit import Posterior
from dagprobit.model.simulation import Truth, random_truth, simulate

NAMES = ["UP", "DOWN", "DRIVER", "LEFT", "RIGHT", "ALONE"]
AWKWARD = ["<b>x</b>", "=1+1", "[a](b)", 'a"b', "$x$ %{y} &amp;", "../end\\"]
AWKWARD_OUTCOME = '<i>$y$</i>"""'


def known_data(names: list[str] = NAMES, outcome: str = "relapse") -> tuple[pd.DataFrame, pd.Series]:
    """UP raises and DOWN lowers DRIVER, which raises the outcome. No data can direct LEFT — RIGHT."""
    weights = np.zeros((7, 7))
    weights[[0, 1, 2, 3], [2, 2, 6, 4]] = 1, -1, 1, 1
    genes, events = simulate(Truth(weights, np.ones(6)), 300, np.random.default_rng(3))
    return genes.set_axis(names, axis=1), events.rename(outcome)


@cache
def known() -> Posterior:
    posterior = dagprobit.fit(*known_data(), edge_prior=0.2)
    assert posterior.diagnostics().converged
    return posterior


@cache
def awkward() -> Posterior:
    """Too short to converge, and with the edge from the fourth gene to the fifth required."""
    return dagprobit.fit(*known_data(AWKWARD, AWKWARD_OUTCOME), iterations=100, required=[(AWKWARD[3], AWKWARD[4])])


@cache
def wide() -> Posterior:
    rng = np.random.default_rng(0)
    truth = random_truth(60, rng)
    return dagprobit.fit(*simulate(truth, 200, rng), iterations=8, chains=2)


@cache
def tiniest() -> Posterior:
    """One gene without effect, one chain, one sweep."""
    genes, outcome = known_data()
    return dagprobit.fit(genes[["ALONE"]], outcome, iterations=1, chains=1, forbidden=[("ALONE", "relapse")])
