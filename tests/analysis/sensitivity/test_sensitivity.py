import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, fit, model_fit, sensitivity
from dagprobit.analysis import ModelFit, Sensitivity, refits
from tests.small_runs import censored, knocked_out, treated


@pytest.fixture(scope="module")
def result(small):
    return sensitivity(small, resamples=5)


def test_strong_findings_hold_throughout(small, result):
    verdicts = result.findings.set_index("finding")["verdict"]
    assert set(verdicts[["G2 raises the risk", "G2 acts directly on y", "G1 and G2 are linked"]]) == {
        "holds throughout"
    }
    assert "G3 raises the risk" not in verdicts
    assert result.complete
    assert result.warnings == []
    assert "Holding in all 9 refits: " in result.reading
    assert result.refits["edge_prior"].iloc[:3].tolist() == pytest.approx([0.2, 0.8, 0.5])
    assert (result.refits["g"] / small.settings.g).iloc[2:5].tolist() == pytest.approx([0.1, 10, 1])
    assert result.refits["samples"].iloc[4:].tolist() == [96] * 5


def test_a_link_that_rests_on_one_sample_does_not_hold_throughout(small):
    genes = small.genes.assign(G4=np.random.default_rng(5).standard_normal(len(small.genes)))
    genes.loc["0", ["G3", "G4"]] = 12
    run = fit(genes, small.outcome, precision=0.02, chains=4)
    link = sensitivity(run, g_factors=[], resamples=5).findings.set_index("finding").loc["G3 and G4 are linked"]
    assert (link["held_priors"], link["held_resamples"], link["verdict"]) == (2, 4, "mostly holds")
    assert link["lowest"] < 0.5 < link["probability"]


def test_a_finding_that_rests_on_the_prior_is_fragile(small):
    run = fit(small.genes, small.outcome, edge_prior=0.999, precision=0.02, chains=4)
    findings = sensitivity(run, edge_factors=[1e-3], g_factors=[], resamples=0).findings.set_index("finding")
    assert findings.loc["G3 acts directly on y", "verdict"] == "fragile"
    assert findings.loc["G2 acts directly on y", "verdict"] == "holds throughout"


def test_rules_are_kept_and_are_no_findings(small):
    run = fit(small.genes, small.outcome, required=[("G1", "G2")], precision=0.02, chains=4)
    findings = sensitivity(run, g_factors=[], resamples=0).findings.set_index("finding")
    assert findings.loc["G1 raises the risk", "lowest"] > 0.95
    assert not findings["kind"].isin(["link", "direction"]).any()


@pytest.mark.slow
def test_processes_give_the_same_numbers_as_threads(small, result):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert sensitivity(small, resamples=5, executor=executor).to_json() == result.to_json()
        assert model_fit(small, folds=3, executor=executor).to_json() == model_fit(small, folds=3).to_json()


def test_a_stop_keeps_what_has_ended(small, result):
    with ThreadPoolExecutor(1) as executor:
        partial = sensitivity(small, resamples=200, executor=executor, progress=lambda done, total: done >= 2)
    assert 2 <= len(partial.refits) < partial.planned == 204
    assert "Stopped after" in partial.warnings[0]
    assert partial.probabilities.iloc[0, :2].tolist() == result.probabilities.iloc[0, :2].tolist()


def test_a_stop_before_any_refit_claims_nothing(small):
    empty = Sensitivity.from_json(sensitivity(small, progress=lambda done, total: True).to_json())
    assert set(empty.findings["verdict"]) == {"not checked"}
    assert empty.reading.startswith("No refit")


def test_refits_that_fail_or_do_not_converge_are_reported(small, monkeypatch):
    genes = small.genes.assign(rare=np.arange(len(small.genes)) == 0)
    run = fit(genes, small.outcome, iterations=8)
    monkeypatch.setattr(refits, "MIN_SWEEPS", 8)
    rough, failed = sensitivity(run, edge_factors=[], g_factors=[], resamples=5).warnings
    assert rough.startswith("4 refits did not converge")
    assert "Constant genes: rare" in failed


def test_json_gives_the_result_back(small, result):
    restored = Sensitivity.from_json(result.to_json())
    for table in ("findings", "probabilities", "refits"):
        pd.testing.assert_frame_equal(getattr(restored, table), getattr(result, table))
    assert restored.belongs_to(small)
    assert not restored.belongs_to(fit(small.genes, small.outcome, edge_prior=0.1, iterations=8))
    assert not replace(restored, planned=10).complete


def test_foreign_json_is_refused(result):
    with pytest.raises(InputError, match="newer"):
        Sensitivity.from_json(json.dumps(json.loads(result.to_json()) | {"version": 99}))
    for text in (result.to_json(), result.to_json()[:100], "[]"):
        with pytest.raises(InputError, match="not a model fit result"):
            ModelFit.from_json(text)


@pytest.mark.parametrize(
    "arguments",
    [{"resamples": -1}, {"edge_factors": [0]}, {"g_factors": 3}, {"executor": 4}, {"progress": "yes"}, {"seed": 0.5}],
)
def test_faulty_arguments_are_named(small, arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        sensitivity(small, **arguments)


@pytest.mark.parametrize(
    ("run", "findings"),
    [
        (censored, {"B raises the risk", "B acts directly on relapse"}),
        (knocked_out, {"A → B", "A raises the risk"}),
        (treated, {"A rises with treatment", "B falls with treatment", "A responds directly to treatment"}),
    ],
)
def test_refits_keep_all_that_is_known_of_the_samples(run, findings):
    plan = refits.plan_refit(run(), 0, slice(100))
    assert plan.study.keywords().keys() == run().study.keywords().keys()
    table = sensitivity(run(), edge_factors=[], g_factors=[], resamples=1).findings
    assert findings <= set(table["finding"][table["verdict"] == "holds throughout"])
