"""Refits of a search of the whole matrix."""

from functools import cache

import numpy as np
import pandas as pd

import dagprobit
from dagprobit.analysis import find
from dagprobit.analysis.records import fingerprint
from dagprobit.analysis.store import Store

QUICK = {"iterations": 64, "chains": 4, "network_size": 3}


def matrix(effect):
    """G0 acts on the outcome, and G1 is all but a copy of it."""
    rng = np.random.default_rng(0)
    genes = pd.DataFrame(rng.standard_normal((100, 400))).add_prefix("G")
    genes["G1"] = genes["G0"] + 0.01 * genes["G1"]
    return genes, pd.Series(effect * genes["G0"] + rng.standard_normal(100) > 0, name="y").astype(int)


@cache
def search():
    return dagprobit.discover(*matrix(2), **QUICK)


def test_a_set_is_a_finding_that_holds():
    result = dagprobit.sensitivity(search(), edge_factors=[0.25], g_factors=[], resamples=1)
    (found,) = result.findings[result.findings["kind"] == "set"].itertuples()
    assert (found.parent in ("G0", "G1"), found.verdict, found.lowest > 0.95) == (True, "holds throughout", True)


def test_cross_validation_searches_again_so_that_chosen_genes_flatter_nothing():
    genes, outcome = matrix(0)
    luckiest = genes.corrwith(outcome).abs().nlargest(8).index
    chosen = dagprobit.fit(genes[luckiest], outcome, required=[(gene, "y") for gene in luckiest], iterations=32)
    honest = dagprobit.discover(genes, outcome, include=luckiest, **QUICK)
    assert dagprobit.model_fit(honest, folds=2).auc < 0.62 < 0.7 < dagprobit.model_fit(chosen, folds=2).auc
    assert dagprobit.model_fit(search(), folds=2).auc > 0.85


def test_a_result_belongs_to_the_whole_matrix_and_to_its_network(tmp_path):
    genes = search().whole.genes
    others = [
        dagprobit.fitting.refit(search(), search().whole.select(genes.columns.drop(search().drivers().index[-1]))),
        dagprobit.fitting.refit(search(), expected_drivers=2),
    ]
    assert len({fingerprint(run) for run in (search(), *others)}) == 3
    store = Store(tmp_path)
    store.compute(find("model_fit"), search(), {}, lambda done, total: True)
    store.set_questions("explain", [{"genes": ["G399"]}])
    answers = [store.contents(print).answers(run) for run in (search(), others[1])]
    assert ["model_fit" in [answer.analysis.name for answer in own] for own in answers] == [True, False]
