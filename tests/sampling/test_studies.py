"""Covariates, experiments, an outcome that came first, grades and times, against enumeration and quadrature."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import dagprobit
from dagprobit import fitting
from tests import oracles
from tests.oracles import adjusted, all_dags, dag_posterior, outcome_grid, standardized, weak_data
from tests.sampling.agreement import assert_edges, assert_gene_edges, assert_mean, both_samplers, run


def experiment(genes):
    """Targets, with a batch that one of them fills by itself, and each gene's levels as they are scored."""
    targets = pd.Series(["G2"] * 4 + ["G2+G3"] * 3 + [None] * (len(genes) - 7))
    batch = pd.Series(np.where(np.arange(len(genes)) < 4, "early", np.resize(["a", "b"], len(genes))), name="batch")
    genes.loc[:6, "G2"] -= 2
    kept = [~targets.str.contains(gene, na=False).to_numpy() for gene in ("G1", "G2", "G3", "G4")]
    return targets, batch, kept


@both_samplers
def test_covariates_and_targets_match_enumeration(sampler):
    genes, outcome = weak_data()
    targets, batch, kept = experiment(genes)
    levels, columns = standardized(genes), pd.get_dummies(batch).to_numpy(float)
    exact = dag_posterior(levels, 0.6, own_levels=[adjusted(levels[rows], columns[rows]) for rows in kept])
    assert_gene_edges(run(sampler, genes, outcome, edge_prior=0.6, targets=targets, covariates=batch), exact)
    assert np.abs(np.tensordot(exact - dag_posterior(levels, 0.6), all_dags(4), 1)).max() > 0.1


@pytest.mark.parametrize("with_experiment", [False, True])
def test_an_outcome_that_came_first_matches_enumeration(with_experiment):
    (genes, outcome), design, own = weak_data(genes=3), {}, None
    if with_experiment:
        design["targets"], design["covariates"], kept = experiment(genes)
    levels = standardized(genes.assign(y=outcome))
    if with_experiment:
        columns = pd.get_dummies(design["covariates"]).to_numpy(float)
        own = [adjusted(levels[rows], columns[rows]) for rows in kept]
    forbidden = [(0, 3), (1, 3), (2, 3), (3, 2)]
    posterior = run("auto", genes, outcome, edge_prior=0.6, outcome_is="cause", forbidden=[("y", "G3")], **design)
    assert_gene_edges(posterior, dag_posterior(levels, 0.6, forbidden=forbidden, nodes=4, own_levels=own))


@both_samplers
def test_a_covariate_in_the_outcomes_equation_matches_quadrature(sampler):
    genes, outcome = weak_data(seed=3, genes=2)
    levels, grid = standardized(genes), outcome_grid(standardized(genes), outcome, 0.6)
    grid = grid[(grid[1] != 0) & (grid["mass"] > 1e-12)]
    mass = grid["mass"].to_numpy() / grid["mass"].sum()
    posterior = run(sampler, genes[["G1"]], outcome, edge_prior=0.6, covariates=genes["G2"])
    assert_edges(posterior, np.s_[0, 1], mass @ (grid[0] != 0))
    assert_mean(posterior.draws.covariate_slopes[:, 0], mass @ grid[1])
    risks = ndtr(np.outer(grid[1], levels[:, 1]) + (grid[0] * levels[0, 0] - grid["threshold"]).to_numpy()[:, None])
    assert_mean(posterior.intervene({"G1": genes["G1"][0]}), mass @ risks.mean(axis=1))


@pytest.mark.parametrize("case", [oracles.graded_case, oracles.censored_case])
def test_ordered_outcomes_match_quadrature(case):
    study, grid = case()
    posterior, mass = run("auto", **study, edge_prior=0.6), grid["mass"].to_numpy()
    assert 0.1 < mass @ (grid["slope"] != 0) < 0.9
    assert_edges(posterior, np.s_[0, 1], mass @ (grid["slope"] != 0))
    for knot in range(3):
        assert_mean(posterior.draws.knots[:, knot], mass @ grid[knot])
    level = standardized(study["genes"])[0, 0]
    assert_mean(posterior.intervene(study["genes"].iloc[0]), mass @ ndtr(grid["slope"] * level - grid[1]))


def test_the_graph_alone_is_that_of_the_whole_model_and_goes_on_alone(tmp_path):
    whole = dagprobit.fit(*weak_data(), iterations=15, required=[("G1", "y")])
    fitting.sample(whole.study, whole.settings, graph_only=True).save(tmp_path / "run")
    alone = dagprobit.resume(dagprobit.load(tmp_path / "run"), precision=0.02)
    assert alone.diagnostics().converged
    assert not alone.edge_probabilities()["y"].any()
    assert_gene_edges(alone, dag_posterior(whole.study.levels, whole.settings.edge_prior))
