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


def _latent_study(samples: int = 300) -> tuple[pd.DataFrame, np.ndarray, np.random.Generator]:
    """A → B → the latent outcome, and C on its own."""
    rng = np.random.default_rng(1)
    a, b, c, noise = rng.standard_normal((4, samples))
    return pd.DataFrame({"A": a, "B": a + b, "C": c}), 0.8 * (a + b) + noise, rng


def follow_up_data(samples: int = 300) -> dict:
    """Arguments of `fit`. Half of the samples relapse within 5 years, and many are lost before that is known."""
    genes, latent, rng = _latent_study(samples)
    onset, loss = 5 * np.exp(-latent), rng.uniform(0, 15, samples)
    time, age = pd.Series(np.minimum(onset, loss), name="years"), pd.DataFrame({"age": rng.normal(60, 9, samples)})
    outcome = pd.Series(onset <= loss, name="relapse").astype(int)
    return {"genes": genes, "outcome": outcome, "time": time, "horizon": 5, "covariates": age}


@cache
def censored() -> Posterior:
    return dagprobit.fit(**follow_up_data(), iterations=256, chains=4)


@cache
def graded() -> Posterior:
    genes, latent, _ = _latent_study()
    size = pd.Series(np.exp(latent), name="size")
    return dagprobit.fit(genes, (size > 2).astype(int).rename("large"), measure=size, iterations=256, chains=4)


@cache
def treated() -> Posterior:
    """The treatment raises A by 2, A lowers B, and C does not respond."""
    a, b, c = np.random.default_rng(2).standard_normal((3, 200))
    outcome = pd.Series([0, 1] * 100, name="treatment")
    genes = pd.DataFrame({"A": a + 2 * outcome, "B": b - a - 2 * outcome, "C": c})
    return dagprobit.fit(genes, outcome, outcome_is="cause", iterations=256, chains=4)


@cache
def knocked_out() -> Posterior:
    """A → B → relapse, with A knocked out in 60 samples."""
    a, b, c, noise = np.random.default_rng(3).standard_normal((4, 300))
    targets = pd.Series(["A_KO"] * 60 + ["control"] * 240, name="knockout")
    a[:60] = a[:60] / 4 - 2
    genes, outcome = pd.DataFrame({"A": a, "B": a + b, "C": c}), pd.Series(a + b + noise > 0, name="relapse")
    return dagprobit.fit(genes, outcome.astype(int), targets=targets, iterations=256, chains=4)


def marker_knocked_down() -> dict:
    """Arguments of `fit`. MARKER follows a hidden cause. It and CAUSE are each knocked down in 60 samples."""
    hidden, marker, cause, other, noise = np.random.default_rng(4).standard_normal((5, 400))
    marker = hidden + marker / 2
    marker[:60], cause[60:120] = other[:60] / 4 - 2, other[60:120] / 4 - 2
    genes = pd.DataFrame({"MARKER": marker, "CAUSE": cause, "OTHER": other[::-1]})
    outcome = pd.Series(1.5 * hidden + cause + noise > 0, name="relapse").astype(int)
    return {"genes": genes, "outcome": outcome, "targets": np.repeat(["MARKER", "CAUSE", "control"], [60, 60, 280])}


def wide_table(samples: int = 120, genes: int = 250) -> pd.DataFrame:
    """A file's worth of genes, too many to be fitted whole, of which G7 drives `relapse`."""
    rng = np.random.default_rng(5)
    table = pd.DataFrame(rng.normal(8, 1, (samples, genes)).round(3)).add_prefix("G").rename(index="s{}".format)
    relapse = np.where(2 * (table["G7"] - 8) + rng.standard_normal(samples) > 0, "yes", "no")
    return table.assign(relapse=relapse, batch=rng.choice(["a", "b"], samples)).rename_axis("sample")
