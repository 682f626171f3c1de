"""`fit` and `resume`: what they refuse, that a seed decides the result, and how a run is watched and stopped."""

import os
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit import InputError
from dagprobit.resources import EXAMPLE
from tests.oracles import weak_data

GENES, OUTCOME = weak_data()


def assert_same_run(first, second):
    assert first.edge_probabilities().equals(second.edge_probabilities())
    assert all(np.array_equal(a, b) for a, b in zip(first.draws, second.draws, strict=True))


def test_the_example_converges_on_il8():
    posterior = dagprobit.fit(*dagprobit.read(EXAMPLE).prepare(outcome="metastasis"), max_seconds=np.inf)
    assert (posterior.diagnostics().converged, posterior.stopped_by) == (True, "precision")
    assert posterior.edge_probabilities().at["IL8", "metastasis"] == pytest.approx(0.62, abs=0.04)
    assert posterior.effects().index[0] == "IL8"


@pytest.mark.parametrize(
    ("genes", "outcome", "cause"),
    [
        (GENES, OUTCOME * 0, "one class only"),
        (GENES, OUTCOME + 1, "must be binary"),
        (GENES, OUTCOME.map({0: "no", 1: "yes"}), "must be binary"),
        (GENES, OUTCOME.where(OUTCOME.index != 7), "missing for these samples: 7"),
        (GENES, OUTCOME[1:], "29 values for 30 samples"),
        (GENES.rename(index="a{}".format), OUTCOME.rename(index="b{}".format), "different samples"),
        (GENES, OUTCOME.rename("G2"), "'G2' is both"),
        (GENES.assign(G2=np.nan), OUTCOME, "Missing values in: G2"),
        (GENES.assign(G3=-np.inf), OUTCOME, "Infinite values in: G3"),
        (GENES.assign(G1=0.1), OUTCOME, "Constant genes: G1"),
        (GENES.assign(G4="high"), OUTCOME, "not numeric: G4"),
        (GENES.rename(columns={"G2": "G1"}), OUTCOME, "Duplicate gene names: G1"),
        (GENES[[]], OUTCOME, "at least 1 gene"),
        (np.zeros((30, 2001)), OUTCOME, "limit is 2,000"),
        (np.zeros((50_001, 1)), OUTCOME, "limit is 50,000"),
    ],
)
def test_unusable_data_is_refused_by_cause(genes, outcome, cause):
    with pytest.raises(InputError, match=cause):
        dagprobit.fit(genes, outcome)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        *[({name: 0}, name) for name in ("edge_prior", "g", "precision", "max_seconds", "iterations", "chains")],
        ({"edge_prior": 1}, "edge_prior"),
        ({"edge_prior": np.nan}, "edge_prior"),
        ({"expected_edges": 10}, "below 10"),
        ({"expected_edges": 2, "edge_prior": 0.1}, "one of them"),
        ({"a": 4}, "a must be a number above 4"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"sampler": "gibbs"}, "'auto' or 'paper'"),
        ({"max_edges": 3}, "needs sampler='paper'"),
        ({"forbidden": ("G1", "G2")}, "pairs"),
        ({"forbidden": [("g1", "G2")]}, "'g1' .did you mean 'G1'"),
        ({"required": [("G1", "G2")], "forbidden": [("G1", "G2")]}, "G1 → G2 is required, and also forbidden"),
        ({"required": [("G1", "G2"), ("G2", "G3"), ("G3", "G1")]}, "cycle: G1 → G2 → G3 → G1"),
        ({"required": [("G1", "G1")]}, "cycle: G1 → G1"),
        ({"required": [("y", "G1")]}, "outcome cannot be a parent"),
        ({"required": [("G2", "G1")], "tiers": [["G1"]]}, "later tier"),
        ({"tiers": [["G1"], ["G1"]]}, "'G1' is in tiers 1 and 2"),
    ],
)
def test_bad_settings_are_refused_by_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        dagprobit.fit(GENES, OUTCOME, **settings)


def test_the_outcome_is_matched_to_the_genes_by_label():
    assert dagprobit.fit(GENES, OUTCOME[::-1], iterations=1).outcome.tolist() == OUTCOME.tolist()


@pytest.mark.parametrize("sampler", ["auto", "paper"])
@pytest.mark.parametrize(
    "genes", [GENES[["G1"]], GENES.assign(copy=GENES["G1"]), GENES[:4]], ids=["one", "twin", "few"]
)
def test_odd_but_usable_data_gives_finite_results(sampler, genes):
    posterior = dagprobit.fit(genes, np.arange(len(genes)) % 2, sampler=sampler, iterations=100)
    assert np.isfinite(posterior.effects()).all(axis=None)


def test_a_seed_decides_the_result_on_any_number_of_threads():
    first, second, other = (dagprobit.fit(GENES, OUTCOME, seed=s, threads=t) for s, t in ((5, 1), (5, 3), (6, 1)))
    assert_same_run(first, second)
    assert not first.edge_probabilities().equals(other.edge_probabilities())


@pytest.mark.parametrize("sampler", ["auto", "paper"])
@pytest.mark.parametrize("pause", [1, 64, 101])
def test_a_saved_and_continued_run_is_the_run_without_a_pause(sampler, pause, tmp_path):
    dagprobit.fit(GENES, OUTCOME, sampler=sampler, iterations=pause).save(tmp_path / "run")
    continued = dagprobit.resume(dagprobit.load(tmp_path / "run"), iterations=300)
    assert_same_run(continued, dagprobit.fit(GENES, OUTCOME, sampler=sampler, iterations=300))


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize("stop", [lambda: True, interrupt], ids=["callback", "Ctrl-C"])
def test_a_stopped_run_keeps_its_draws_and_can_be_repeated(stop):
    reports, snapshots = [], []

    def watch(progress):
        reports.append(progress)
        if progress.snapshot and not snapshots:
            snapshots.append(progress.snapshot())
            return stop()

    posterior = dagprobit.fit(GENES, OUTCOME, precision=1e-6, progress=watch)
    assert (posterior.stopped_by, posterior.diagnostics().converged) == ("user", False)
    assert posterior.iterations >= snapshots[0].iterations > 0
    assert (reports[-1].stage, len(reports[-1].trace)) == ("sampling", 8)
    again = asdict(posterior.settings) | {"iterations": posterior.iterations, "max_seconds": None}
    assert_same_run(posterior, dagprobit.fit(GENES, OUTCOME, **again))


def test_a_run_out_of_time_says_so_and_converges_when_continued():
    cut_short = dagprobit.fit(GENES, OUTCOME, max_seconds=1e-6)
    assert (cut_short.stopped_by, cut_short.diagnostics().converged) == ("time", False)
    assert dagprobit.resume(cut_short).diagnostics().converged


def test_an_error_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        dagprobit.fit(GENES, OUTCOME, progress=lambda _: 1 / 0)


def test_the_default_prior_finds_no_network_in_noise():
    genes = pd.DataFrame(np.random.default_rng(0).standard_normal((12, 40)))
    edges = dagprobit.fit(genes, np.arange(12) % 2, iterations=100).edges()
    assert (edges["either"] > 0.5).sum() <= 4


def test_import_is_light_and_compiled_code_goes_to_the_users_folder(tmp_path):
    script = """
import sys, dagprobit
assert not {"pandas", "numba"} & set(sys.modules)
from dagprobit.model.effects import mean_risk, np
mean_risk(*np.ones((4, 1)))
"""
    subprocess.run([sys.executable, "-c", script], check=True, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)})
    assert list(tmp_path.rglob("mean_risk*.code"))
