import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dagprobit import fit, model_fit
from dagprobit.analysis import ModelFit, gene_residuals
from dagprobit.analysis.model_fit.residuals import residual_checks, residual_table
from dagprobit.model.simulation import random_truth, simulate
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import censoring_weights, event_rate
from tests.small_runs import follow_up_data, graded, knocked_out, treated

SAMPLES = 400


def data(fault=None, samples=SAMPLES):
    """A → B → y, and C on its own, but for the fault."""
    rng = np.random.default_rng(0)
    a, b, c, latent = rng.standard_normal((4, samples))
    b = b + a
    latent = latent + b
    if fault == "Skew":
        c = stats.skewnorm.rvs(20, size=samples, random_state=rng)
    elif fault == "Outliers":
        b[7] += 7
    elif fault == "Curvature":
        c = c + 0.35 * np.minimum(a**2, 4)
    elif fault == "Prediction":
        latent = latent - b
    elif fault == "Shape of the risk":
        latent = latent + 0.8 * (c**2 - 1)
    elif fault == "Calibration":  # a switch, not a slope
        latent = latent - b + np.sign(b)
    return pd.DataFrame({"A": a, "B": b, "C": c}), pd.Series(latent > 0, name="y").astype(int)


def checked(genes, outcome, **settings):
    return model_fit(fit(genes, outcome, iterations=64, chains=4, **settings), folds=3)


@pytest.fixture(scope="module")
def sound():
    return checked(*data())


def test_data_from_the_model_pass(sound):
    assert set(sound.checks["status"]) == {"fine"}
    assert sound.reading == "The model passes all 6 checks of its fit."
    assert sound.warnings == []


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("Skew", "1 of 3 genes: C."),
        ("Outliers", "sample 7 in B"),
        ("Curvature", "C against A"),
        ("Prediction", "do not clearly predict"),
        ("Shape of the risk", "bends with C "),
        ("Calibration", "risks are off"),
    ],
)
def test_each_check_fires_alone_on_its_fault(fault, named):
    checks = checked(*data(fault, 800 if fault == "Calibration" else SAMPLES)).checks
    assert checks.index[checks["status"] == "warning"].tolist() == [fault]
    assert named in checks.loc[fault, "reading"]
    assert checks.loc[fault, "remedy"]


def test_many_genes_raise_no_more_false_alarms():
    statuses = []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        run = fit(*simulate(random_truth(25, rng), 100, rng), iterations=32, chains=1)
        statuses += [check.status for check in residual_checks(residual_table(run))]
    assert statuses.count("warning") <= 1


def test_auc_is_the_area_under_the_curve_and_near_the_true_one(sound):
    genes, outcome = data()
    curve, pairs = sound.roc_curve(), outcome.sum() * (1 - outcome).sum()
    assert sound.auc == pytest.approx(np.trapezoid(curve["true_positive_rate"], curve["false_positive_rate"]))
    best = stats.mannwhitneyu(genes["B"][outcome == 1], genes["B"][outcome == 0]).statistic / pairs
    assert sound.auc == pytest.approx(best, abs=0.02)
    assert np.abs(sound.predictions["risk"] - stats.norm.cdf(genes["B"])).mean() < 0.04


def test_predictions_do_not_see_their_own_outcome():
    rng = np.random.default_rng(0)
    genes, outcome = pd.DataFrame(rng.standard_normal((40, 12))).add_prefix("G"), pd.Series([0, 1] * 20, name="y")
    # With every gene a parent, a fit to all samples would reach an AUC near 0.85 on this noise.
    assert checked(genes, outcome, required=[(gene, "y") for gene in genes]).auc < 0.65


def test_rules_about_the_outcome_are_kept():
    assert checked(*data(), forbidden=[("A", "y"), ("B", "y")], required=[("B", "A")]).auc < 0.56


def test_a_stop_keeps_the_residual_checks(small):
    result = ModelFit.from_json(model_fit(small, progress=lambda done, total: True).to_json())
    assert result.checks["status"].tolist() == ["not checked"] * 3 + ["fine"] * 3
    assert "Stopped after 0 of 10" in result.warnings[0]
    assert np.isnan(result.auc)


def test_too_few_samples_are_not_judged():
    genes, _ = data(samples=8)
    result = ModelFit.from_json(checked(genes, pd.Series([1] + [0] * 7, name="y")).to_json())
    assert set(result.checks["status"]) == {"not checked"}
    assert "1 fold could not be fitted" in " ".join(result.warnings)


def test_json_gives_the_result_back(sound):
    restored = ModelFit.from_json(sound.to_json())
    for table in ("checks", "predictions", "genes", "refits"):
        pd.testing.assert_frame_equal(getattr(restored, table), getattr(sound, table))


def test_residuals_are_the_true_noise(posterior):
    genes = posterior.genes
    noise = genes["collider"] - genes["first"] - genes["idle"]
    assert gene_residuals(posterior, "collider").corr(noise) > 0.99


def test_censoring_biases_no_measure_of_the_predictions():
    study = follow_up_data(1200)
    result = model_fit(fit(**study, iterations=64, chains=4), folds=2)
    predictions, truth = result.predictions, stats.norm.cdf(0.8 * study["genes"]["B"])
    assert set(result.checks["status"]) == {"fine"}
    assert "relapse within 5 years" in result.checks.loc["Prediction", "reading"]
    assert np.abs(predictions["risk"] - truth).mean() < 0.03
    # Without the weights, the samples that are left would have too many events.
    assert predictions["event"].mean() > truth.mean() + 0.03
    assert result.calibration()["observed"].mean() == pytest.approx(truth.mean(), abs=0.025)
    pairs = np.outer(truth, 1 - truth)
    assert result.auc == pytest.approx(pairs[truth[:, None] > truth].sum() / pairs.sum(), abs=0.025)
    curve = result.roc_curve()
    assert result.auc == pytest.approx(np.trapezoid(curve["true_positive_rate"], curve["false_positive_rate"]))
    pd.testing.assert_frame_equal(ModelFit.from_json(result.to_json()).predictions, predictions)


@pytest.mark.parametrize("seed", range(5))
def test_weighted_events_give_the_kaplan_meier_estimate_with_ties_too(seed):
    rng = np.random.default_rng(seed)
    time, outcome = pd.Series(rng.integers(0, 9, 40), dtype=float), pd.Series(rng.integers(0, 2, 40))
    study = Study(pd.DataFrame(index=time.index), outcome, time=time, horizon=5)
    weights = censoring_weights(study, np.zeros(40))
    assert (weights.sum(), weights @ study.events.fillna(0) / 40) == pytest.approx((40, event_rate(study)))


@pytest.mark.parametrize(("run", "checks"), [(graded, 6), (knocked_out, 6), (treated, 3)])
def test_other_studies_from_the_model_pass(run, checks):
    result = ModelFit.from_json(model_fit(run(), folds=2).to_json())
    assert (result.reading, result.warnings) == (f"The model passes all {checks} checks of its fit.", [])


def test_a_batch_that_is_adjusted_for_leaves_no_skew():
    genes, outcome = data()
    batch = pd.Series(np.arange(SAMPLES) < 80, name="batch").map({True: "old", False: "new"})
    genes["C"] += 4 * (batch == "old")
    runs = [fit(genes, outcome, covariates=given, iterations=32, chains=1) for given in (None, batch)]
    assert [residual_table(run).loc["C", "skewed"] for run in runs] == [True, False]
