"""The answers of runs with covariates, experiments, follow-up, or an outcome that came first."""

import copy
import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import dagprobit
from dagprobit import InputError
from dagprobit.posterior import Posterior, sentences
from tests.small_runs import adjusted, followed, known, responding


def simulated_risk(posterior, draw, levels):
    """One draw's risk from its equations, with each gene's covariates fitted to what its parents leave."""
    study, rng, weights = posterior.study, np.random.default_rng(0), posterior.draws.weight_matrix(draw)
    design, left = (
        np.column_stack([np.ones(len(study.levels)), study.design]),
        study.levels @ (np.eye(4) - weights[:4, :4]),
    )
    fits = [np.linalg.lstsq(design[rows], left[rows, gene])[0] for gene, rows in enumerate(~study.is_set.T)]
    design = np.tile(design, (300, 1))
    noise = design @ np.transpose(fits) + rng.standard_normal((len(design), 4)) * np.sqrt(
        posterior.draws.variance[draw]
    )
    for name, level in levels.items():
        gene = study.gene_index(name)
        weights[:, gene], noise[:, gene] = 0, study.to_model(gene, level)
    latent = noise @ np.linalg.inv(np.eye(4) - weights[:4, :4]) @ weights[:4, 4]
    return ndtr(
        latent + design[:, 1:] @ posterior.draws.covariate_slopes[draw] - posterior.draws.threshold[draw]
    ).mean()


@pytest.mark.parametrize("levels", [{}, {"TOP": -2}, {"MIDDLE": 1}, {"TOP": 1, "BOTTOM": 0}])
def test_a_risk_is_the_mean_over_the_covariates_which_also_act_through_genes(levels):
    risks = adjusted().intervene(levels)
    assert risks[[0, 200]] == pytest.approx([simulated_risk(adjusted(), draw, levels) for draw in (0, 200)], abs=3e-3)


def test_a_marker_of_the_batch_has_no_effect_and_the_batch_has():
    effects, batch = adjusted().effects(), adjusted().covariate_effects().loc["batch = late"]
    assert effects.at["MARKER", "p_none"] > 0.9
    assert np.median(adjusted().intervene({"MARKER": 9}) - adjusted().intervene({})) == 0
    assert batch["lower"] < np.sqrt(0.4 * 0.6) < batch["upper"]
    level = adjusted().genes["TOP"].iloc[7]
    assert adjusted().observed_risks()["TOP"].iloc[7] == pytest.approx(
        adjusted().intervene({"TOP": level}).mean(), abs=2e-3
    )


def test_predictions_for_other_samples_use_the_runs_own_scales():
    posterior, rows = adjusted(), np.arange(100, 130)
    assert posterior.predict(posterior.study.take(rows)) == pytest.approx(posterior.predict()[:, rows])
    assert posterior.predict(most_draws=50).mean() == pytest.approx(posterior.outcome.mean(), abs=0.02)


def test_genes_as_observed_keep_each_samples_own_score():
    run = known()
    observed = type("Observed", (Posterior,), {"genes_as_observed": True})(
        run.study, run.settings, run.checkpoint, 0, ""
    )
    draws, change = (
        np.array([0, 99]),
        run.total_effects()["UP"].to_numpy()[[0, 99], None] * (1 - run.genes["UP"].to_numpy()),
    )
    exact = ndtr(run.latent_means(run.study, draws) + change - run.draws.threshold[draws, None]).mean(axis=1)
    assert observed.intervene({"UP": 1})[draws] == pytest.approx(exact, abs=1e-4)


def test_an_experiment_decides_its_arrow_and_the_next():
    arrows = adjusted().arrows().set_index(["parent", "child"])["decided_by"].to_dict()
    assert arrows == {
        ("TOP", "MIDDLE"): "experiment",
        ("MIDDLE", "BOTTOM"): "follows from experiments",
        ("MIDDLE", "relapse"): "observation",
    }
    assert set(known().arrows()["decided_by"]) == {"observation", "open"}
    assert "decide the direction of 2 of the 3 likely links" in sentences.experiments_sentence(adjusted())


def test_measured_changes_stand_beside_the_models():
    table = adjusted().experiments().set_index("gene")
    assert set(table.index) == {"MIDDLE", "BOTTOM", "MARKER", "relapse"}
    assert ((table["measured"] - table["predicted"]).abs() < 3 * table["error"]).all()
    assert table.at["BOTTOM", "predicted"] == pytest.approx(0.8 * 3.4, rel=0.15)
    assert table.at["relapse", "upper"] < -0.2


def test_risks_over_time_cover_the_truth_in_spite_of_uneven_follow_up():
    curve = followed().risk_over_time({"A": 1}, times=[1, 2, 5, 10], interval=0.998)
    assert ndtr(np.log(curve["time"]) - 1.2).between(curve["lower"], curve["upper"]).all()
    assert (curve["upper"] - curve["lower"]).max() < 0.25
    assert followed().effects().at["B", "p_direct"] < 0.1


def test_every_view_of_a_horizon_agrees():
    posterior, curve = followed(), followed().risk_over_time({"A": 1})
    assert curve["mean"].is_monotonic_increasing
    assert curve["mean"].iloc[0] == 0
    assert curve.set_index("time").at[5, "mean"] == pytest.approx(posterior.intervene({"A": 1}).mean())
    at_two = posterior.risk_over_time({"A": 1}, [2])["mean"].item()
    assert posterior.intervene({"A": 1}, horizon=2).mean() == pytest.approx(at_two)
    assert posterior.effect_curve("A", [1], horizon=2)["mean"].item() == pytest.approx(at_two)


def test_the_models_survival_follows_kaplan_meier_in_each_group():
    table = followed().survival_check()
    assert list(table["group"].unique()) == ["all", "low risk", "middle risk", "high risk"]
    whole, levels = table[table["group"] == "all"], np.sort(followed().genes["A"])
    assert whole["model"].between(whole["lower"], whole["upper"]).all()
    for name, third in zip(["low risk", "middle risk", "high risk"], np.array_split(levels, 3), strict=True):
        curve = table[(table["group"] == name) & (table["time"] <= 10)]
        truth = [ndtr(2 - 0.8 * third - np.log(time)).mean() for time in curve["time"]]
        assert curve["model"].to_numpy() == pytest.approx(truth, abs=0.06)
        assert curve["observed"].to_numpy() == pytest.approx(truth, abs=0.15)


def test_responses_have_the_true_routes_and_sizes():
    table = responding().responses(interval=0.998)
    assert table["route"].to_dict() == {"FIRST": "direct", "SECOND": "through others", "ALONE": "none"}
    assert pd.Series({"FIRST": 2, "SECOND": -1, "ALONE": 0}).between(table["lower"], table["upper"]).all()
    means = responding().genes.groupby(responding().outcome).mean().diff().iloc[1]
    assert table["observed_change"].to_numpy() == pytest.approx(means[table.index])
    assert responding().median_dag().edges["tumour", "FIRST"]["weight"] == pytest.approx(means["FIRST"], abs=0.05)


@pytest.mark.parametrize(
    ("run", "ask", "reason"),
    [
        (responding, lambda run: run.effects(), "tumour came first"),
        (responding, lambda run: run.intervene({}), "tumour came first"),
        (responding, lambda run: run.observed_risks(), "tumour came first"),
        (responding, lambda run: run.predict(), "tumour came first"),
        (known, lambda run: run.responses(), "outcome_is='cause'"),
        (known, lambda run: run.intervene({}, horizon=5), "no follow-up"),
        (known, lambda run: run.survival_check(), "no follow-up"),
        (known, lambda run: run.experiments(), "No experiment"),
        (followed, lambda run: run.effects(horizon=50), "past the longest follow-up"),
        (followed, lambda run: run.risk_over_time(times=[-1]), "from 0 to the longest"),
    ],
)
def test_a_question_that_the_run_cannot_answer_is_refused_with_the_reason(run, ask, reason):
    with pytest.raises(InputError, match=reason):
        ask(run())


def test_sentences_fit_the_kind_of_run():
    assert "raises the risk of relapse within 5 years" in sentences.effects_sentence(followed())
    assert "as long as they were followed" in sentences.outcome_sentence(followed())
    text = sentences.effects_sentence(responding())
    assert text.startswith("2 of 3 genes probably respond to tumour. FIRST almost certainly rises")
    assert text.endswith("Directly: FIRST. Through other genes: SECOND.")
    assert sentences.network_sentence(responding()).startswith("One gene responds directly to tumour")
    assert "do not show that ALONE responds" in sentences.gene_sentence(responding(), "ALONE")
    assert "Adjusted for batch." in sentences.trust_summary(adjusted())
    assert len({sentences.caveat(run()) for run in (known, adjusted, followed, responding)}) == 4


def test_a_learned_arrow_makes_no_driver_and_an_experiment_does():
    assert "learned from correlations alone" in sentences.effects_sentence(known())
    assert sentences.gene_sentence(known(), "UP").endswith("does not make UP a driver.")
    assert "learned" not in sentences.effects_sentence(adjusted()) + sentences.gene_sentence(adjusted(), "TOP")


def test_a_claim_says_which_genes_were_left_out(monkeypatch):
    posterior = copy.copy(known())
    monkeypatch.setitem(posterior.genes.attrs, "dagprobit", {"genes_in_file": 20_000})
    text = sentences.effects_sentence(posterior)
    assert text.startswith("In this model, turning DRIVER")
    assert "6 of the file's 20,000 genes" in text


@pytest.mark.parametrize("run", [adjusted, followed, responding])
def test_a_saved_and_continued_run_is_the_run_without_a_pause(run):
    dagprobit.fit(**run().study.arguments(), iterations=37, chains=4).save(file := io.BytesIO())
    continued = dagprobit.resume(dagprobit.load(file), iterations=128)
    assert continued.edges().equals(run().edges())
    assert all(np.array_equal(a.ravel(), b.ravel()) for a, b in zip(continued.draws, run().draws, strict=True))


def test_a_run_stored_in_format_2_opens_with_its_numbers_and_continues():
    stored = dagprobit.load(Path(__file__).with_name("format_2.dagprobit"))
    assert list(stored.study.keywords()) == ["time", "covariates", "targets", "horizon", "time_unit"]
    assert stored.risk_over_time({"A": 1}, [1, 3, 6])["mean"].to_numpy() == pytest.approx(
        [0.54625, 0.87935, 0.954], abs=1e-4
    )
    assert dagprobit.resume(stored, iterations=16).iterations == 16
