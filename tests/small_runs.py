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


@cache
def adjusted() -> Posterior:
    """A batch raises MIDDLE, MARKER and the outcome; TOP → MIDDLE → relapse. In a quarter, siTOP lowered TOP by 3."""
    rng, samples = np.random.default_rng(0), 600
    late, is_set = rng.random(samples) < 0.4, np.arange(samples) < 150
    genes = pd.DataFrame(rng.standard_normal((samples, 4)), columns=["TOP", "MIDDLE", "BOTTOM", "MARKER"])
    genes["TOP"] += late - (3 + late) * is_set
    genes["MIDDLE"] += 0.8 * genes["TOP"] + 1.5 * late
    genes["BOTTOM"] -= genes["MIDDLE"]
    genes["MARKER"] += 3 * late
    outcome = pd.Series(0.6 * genes["MIDDLE"] + late + rng.standard_normal(samples) > 0.5, name="relapse").astype(int)
    batch, targets = pd.Series(np.where(late, "late", "early"), name="batch"), np.where(is_set, "siTOP", "control")
    return dagprobit.fit(genes, outcome, covariates=batch, targets=targets, iterations=128, chains=4)


@cache
def followed() -> Posterior:
    """log(time) = 2 − 0.8 A + noise. High B goes with short follow-up, and causes nothing."""
    rng = np.random.default_rng(0)
    genes = pd.DataFrame(rng.standard_normal((500, 2)), columns=["A", "B"])
    death, left = (
        np.exp(2 - 0.8 * genes["A"] + rng.standard_normal(500)),
        rng.uniform(0, np.where(genes["B"] > 0, 5, 20)),
    )
    outcome, time = (death <= left).astype(int).rename("relapse"), np.minimum(death, left).rename("years")
    return dagprobit.fit(genes, outcome, time=time, horizon=5, iterations=128, chains=4)


@cache
def responding() -> Posterior:
    """The outcome raises FIRST by 2, which lowers SECOND by half of that."""
    rng, outcome = np.random.default_rng(0), pd.Series(np.arange(400) % 4 == 0, name="tumour").astype(int)
    genes = pd.DataFrame(rng.standard_normal((400, 3)), columns=["FIRST", "SECOND", "ALONE"])
    genes["FIRST"] += 2 * outcome
    genes["SECOND"] -= 0.5 * genes["FIRST"]
    return dagprobit.fit(genes, outcome, outcome_is="cause", iterations=128, chains=4)
