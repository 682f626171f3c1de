"""Searches of a small matrix, one for each kind of answer. Each is sampled once.

The columns are probes, p0 to p299, and probe pN measures the gene GN. A programme moves p200 to p299, and goes with the
annotation `subtype`.
"""

from functools import cache

import numpy as np
import pandas as pd

import dagprobit

SAMPLES, GENES = 240, 300


def _draws():
    rng = np.random.default_rng(5)
    genes = pd.DataFrame(rng.standard_normal((SAMPLES, GENES))).add_prefix("p")
    return genes, *rng.standard_normal((2, SAMPLES)), rng.normal(60, 9, SAMPLES)


def _search(outcome_of, change=None, labels=None, **options):
    genes, programme, noise, age = _draws()
    genes.iloc[:, 200:] += programme[:, None]
    genes["p1"] += genes["p0"]
    outcome = pd.Series(outcome_of(genes, programme) + noise > 0, name="relapse").astype(int)
    genes = change(genes, outcome) if change else genes
    genes.attrs["dagprobit"] = {"labels": {f"p{n}": f"G{n}" for n in range(GENES)} | (labels or {})}
    subtype = pd.DataFrame({"subtype": np.where(programme > 0, "basal", "luminal"), "age": age})
    settings = {"network_size": 5, "iterations": 64, "search_iterations": 512, "chains": 4}
    return dagprobit.discover(genes, outcome, annotations=subtype, **settings | options)


@cache
def with_driver():
    """G0 → relapse, and G0 → G1, which is so a marker."""
    return _search(lambda genes, _: 1.2 * genes["p0"])


@cache
def with_set():
    """p0 drives, and p2 is a second probe of its gene."""

    def twin(genes, _):
        return genes.assign(p2=genes["p0"] + 0.01 * genes["p2"])

    return _search(lambda genes, _: 1.2 * genes["p0"], twin, {"p2": "G0"})


@cache
def with_stand_in():
    """The subtype raises the risk, and G9 follows it closely."""

    def follower(genes, _):
        return genes.assign(p9=genes["p9"] + 12 * (programme > 0))

    programme = _draws()[1]
    return _search(lambda *_: 2.5 * ((programme > 0) - 0.5), follower)


def _responding(genes, outcome):
    return genes + 2 * np.outer(outcome, np.isin(np.arange(GENES), range(10, 16)))


@cache
def with_consequences():
    """The outcome raises G10 to G15 by 2."""
    return _search(lambda *_: 0, _responding)


@cache
def with_programme():
    return _search(lambda _, programme: programme)


@cache
def came_first():
    """As `with_consequences`, and the search is told so."""
    return _search(lambda *_: 0, _responding, outcome_is="cause")
