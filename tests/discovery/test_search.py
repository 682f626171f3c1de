"""The search's chains against answers that are worked out another way."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from dagprobit.discovery import design, model, vectors
from dagprobit.discovery.sampler import run_sweeps
from dagprobit.discovery.search import SearchRun, slopes_of
from dagprobit.discovery.task import checked_inputs
from dagprobit.model.study import checked_study


def searched(genes, outcome, sweeps, chains=4, **keywords):
    whole, task = checked_inputs(genes, outcome, keywords | {"iterations": sweeps, "chains": chains})
    run = SearchRun(whole, task, task.settings(whole), None)
    run.prepare()
    while not run.finished:
        run.advance(sweeps)
    return run.checkpoint().history


def residuals_and_background(genes, covariates):
    """The adjusted genes, the covariates' axes, and each programme with its strength, straight from the definitions."""
    given = np.column_stack([np.ones(len(genes)), covariates])
    freedom = len(genes) - given.shape[1]
    adjusted = genes - given @ np.linalg.lstsq(given, genes)[0]
    adjusted /= np.sqrt((adjusted**2).sum(axis=0) / freedom)
    scores, values, _ = np.linalg.svd(adjusted, full_matrices=False)
    values = values[: min(freedom, genes.shape[1])] ** 2 / genes.shape[1]
    kept = len(values) // 2
    return adjusted, np.linalg.qr(given)[0][:, 1:], scores[:, :kept], values[:kept] - values[kept:].mean()


def from_the_prior(uniform, axes, scores, strength):
    """v, and the covariates' and the background's part of Z, from 1 + axes + 2 × programmes uniform columns."""
    samples, count = len(scores), len(strength)
    v = (model.BACKGROUND_SPREAD * np.log(uniform[:, 0])) ** 2
    is_strong = (uniform[:, 1 : 1 + count] < model.STRONG_CHANCE) & (np.arange(count) < model.LEADING)
    spread = np.sqrt(v[:, None] * strength + is_strong * samples * model.STRONG_SPREAD**2)
    normal = special.ndtri(uniform[:, 1 + count :])
    covariates = normal[:, count:] * model.COVARIATE_SPREAD * np.sqrt(samples) @ axes.T
    return v, normal[:, :count] * spread @ scores.T + covariates


def enumerated(genes, grade, covariates, expected, required, seed):
    """Each gene's probability and mean slope, and the mean of √v: every set of parents, integrated by Sobol points."""
    adjusted, axes, scores, strength = residuals_and_background(genes, covariates)
    p, gaps = genes.shape[1], grade.max() - 1
    uniform = stats.qmc.Sobol(p + 2 + gaps + axes.shape[1] + 2 * len(strength), seed=seed).random_base2(14)
    slopes = stats.t.ppf(uniform[:, :p], model.SLOPE_FREEDOM, scale=model.SLOPE_SCALE)
    # The thresholds are flat, so they are drawn from a rough guess and weighted by its inverse density.
    first, gap = stats.logistic(-0.5 * gaps, 0.35), stats.gamma(4, scale=0.35)
    steps = np.column_stack([first.ppf(uniform[:, p]), gap.ppf(uniform[:, p + 1 : p + 1 + gaps])])
    weight = 1 / first.pdf(steps[:, 0]) / gap.pdf(steps[:, 1:]).prod(axis=1)
    edges = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
    v, rest = from_the_prior(uniform[:, p + 1 + gaps :], axes, scores, strength)
    # Few of the prior's draws of a covariate's coefficient fit the data, so narrower ones are weighted.
    normal = special.ndtri(uniform[:, uniform.shape[1] - axes.shape[1] :])
    rest -= 0.75 * normal * model.COVARIATE_SPREAD * np.sqrt(len(genes)) @ axes.T
    weight *= np.exp((1 - 0.25**2) / 2 * (normal**2).sum(axis=1))
    free, total, sums = p - len(required), 0, 0
    for parents in itertools.product(*([1] if gene in required else [0, 1] for gene in range(p))):
        means, k = slopes * parents @ adjusted.T + rest, sum(parents) - len(required)
        likelihood = (special.ndtr(edges[:, grade + 1] - means) - special.ndtr(edges[:, grade] - means)).prod(axis=1)
        mass = weight * likelihood * special.beta(k + 1, free / expected - 1 + free - k)
        total, sums = (
            total + mass.sum(),
            sums + np.r_[mass.sum() * np.array(parents), mass @ slopes * parents, mass @ v**0.5],
        )
    return sums / total


@pytest.mark.parametrize("kind", ["yes or no", "covariate and rule", "grade"])
def test_the_chains_agree_with_enumeration(kind):
    rng = np.random.default_rng(3)
    levels = rng.standard_normal((20, 4)) + 1.2 * rng.standard_normal((20, 1)) * [1, 1, 0.3, 0]
    covariates = rng.standard_normal((20, int(kind == "covariate and rule")))
    latent = 0.5 * levels[:, 0] - 0.6 * levels[:, 3] + rng.standard_normal(20)
    grade = np.digitize(latent, np.quantile(latent, [0.3, 0.7] if kind == "grade" else [0.5]))
    keywords = {
        "covariate and rule": {"covariates": covariates, "required": [("G3", "outcome")]},
        "grade": {"measure": grade},
    }.get(kind, {})
    history = searched(levels, (grade == grade.max()).astype(int), 2048, expected_drivers=1.2, **keywords)
    sums = [enumerated(levels, grade, covariates, 1.2, [2] * ("required" in keywords), seed) for seed in range(8)]
    exact, own_error = np.mean(sums, axis=0), stats.sem(sums)
    drawn = np.column_stack([slopes_of(history.draws, np.arange(4)), np.sqrt(history.draws.variance)])
    errors = np.r_[history.errors, stats.sem(drawn.reshape(32, -1, 5).mean(axis=1))]
    assert np.all(np.abs(np.r_[history.probabilities, drawn.mean(axis=0)] - exact) <= 4 * np.hypot(errors, own_error))
    assert np.hypot(errors, own_error).max() < 0.05


def test_simulation_based_calibration():
    """Data drawn from the prior: the truth must then be one more draw from the posterior."""
    rng = np.random.default_rng(0)
    levels = rng.standard_normal((30, 60)) + rng.standard_normal((30, 3)) @ rng.standard_normal((3, 60))
    adjusted, axes, scores, strength = residuals_and_background(levels, np.zeros((30, 0)))
    ranks, surprises = [], []
    while len(ranks) < 120:
        slopes = (
            (rng.random(60) < rng.beta(1, 60 / 2 - 1)) * model.SLOPE_SCALE * rng.standard_t(model.SLOPE_FREEDOM, 60)
        )
        v, rest = from_the_prior(rng.random((1, 1 + 2 * len(strength))), axes, scores, strength)
        outcome = adjusted @ slopes + rest[0] + rng.standard_normal(30) > rng.uniform(-25, 25)  # a flat threshold
        if outcome.all() or not outcome.any():
            continue
        history = searched(levels, outcome.astype(int), 128, 1, expected_drivers=2, seed=len(ranks))
        drawn = slopes_of(history.draws, np.arange(60))
        pairs = [(drawn != 0).sum(axis=1), np.count_nonzero(slopes)], [history.draws.variance[:, 0], v[0]]
        pairs += ([(drawn @ adjusted.T) @ outcome, adjusted @ slopes @ outcome],)
        ranks.append([(draws < truth).mean() + rng.random() * (draws == truth).mean() for draws, truth in pairs])
        surprises.append(((slopes != 0) - history.probabilities) @ history.probabilities)
    assert min(stats.kstest(column, "uniform").pvalue for column in np.transpose(ranks)) > 0.005
    assert stats.ttest_1samp(surprises, 0).pvalue > 0.005


def test_the_number_of_parents_has_no_cap():
    rng = np.random.default_rng(1)
    levels = rng.standard_normal((400, 300))
    latent = levels[:, :12].sum(axis=1) + rng.standard_normal(400)
    history = searched(levels, (latent > 0).astype(int), 32, 2, measure=latent)
    assert list(np.flatnonzero(history.probabilities > 0.9)) == list(range(12))


def test_two_genes_that_only_act_together_are_found():
    """Neither goes with the outcome on its own, and no single step leads to them."""
    rng = np.random.default_rng(2)
    levels = rng.standard_normal((150, 500))
    levels[:, 1] = levels[:, 0] + 0.15 * levels[:, 1]
    latent = 12 * (levels[:, 1] - levels[:, 0]) + rng.standard_normal(150)
    history = searched(levels, (latent > 0).astype(int), 1024)
    assert history.chain_probabilities()[:, :2].min() > 0.9


def test_subspace_iteration_finds_the_programmes(monkeypatch):
    rng = np.random.default_rng(0)
    levels = rng.standard_normal((90, 200)) + rng.standard_normal((90, 3)) * [3, 2, 1] @ rng.standard_normal((3, 200))
    study = checked_study(levels, np.arange(90) % 2)
    monkeypatch.setattr(design, "MOST_PROGRAMMES", 8)
    exact = design.Design(study).programmes
    monkeypatch.setattr(design, "EXACT_SIZE", 10)
    quick = design.Design(study).programmes
    assert quick.scores[:3] == pytest.approx(exact.scores[:3], abs=1e-3)
    assert quick.strength[:3] == pytest.approx(exact.strength[:3], rel=0.01)


def test_genes_that_the_covariates_explain_are_never_parents():
    rng = np.random.default_rng(0)
    genes, age = pd.DataFrame(rng.standard_normal((40, 5))), pd.Series(rng.standard_normal(40), name="age")
    genes[0], genes[1] = 3.0, 2 * age + 1
    history = searched(genes, (age + rng.standard_normal(40) > 0).astype(int), 32, covariates=age)
    assert not history.probabilities[:2].any() and history.probabilities[2:].all()
    assert len(run_sweeps.signatures) == 1, "No shape of the data may make the search compile again."


def test_the_hazard_is_close_to_the_exact_one():
    depth = np.linspace(-6, 6, 200)
    exact = np.exp(stats.norm.logpdf(depth) - special.log_ndtr(depth))
    assert [vectors._hazard(value) for value in depth] == pytest.approx(exact, abs=0.01)
