"""Both samplers, through `fit`, against enumeration and quadrature."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import dagprobit
from dagprobit.sampling.moves import whole
from tests.oracles import all_dags, dag_posterior, outcome_grid, standardized, weak_data
from tests.sampling.agreement import assert_edges, assert_gene_edges, assert_mean, both_samplers, run


@both_samplers
def test_gene_edges_match_enumeration(sampler):
    genes, outcome = weak_data()
    posterior, exact = run(sampler, genes, outcome, edge_prior=0.6), dag_posterior(standardized(genes), 0.6)
    assert_gene_edges(posterior, exact)
    draws = posterior.draws
    assert_mean(np.bincount(draws.edge_draws, draws.child < 4, draws.size), exact @ all_dags(4).sum(axis=(1, 2)))


@both_samplers
def test_other_priors_and_raw_levels_match_enumeration(sampler):
    genes, outcome = weak_data(seed=1)
    genes -= 4.5
    posterior = run(sampler, genes, outcome, edge_prior=0.3, a=9, g=0.7, standardize=False)
    assert_gene_edges(posterior, dag_posterior(genes.to_numpy(), 0.3, a=9, g=0.7))


@both_samplers
def test_rules_and_tiers_match_enumeration(sampler):
    genes, outcome = weak_data()
    forbidden, required = [("G2", "G3"), ("G1", "y")], [("G4", "G3"), ("G3", "y")]
    posterior = run(sampler, genes, outcome, edge_prior=0.6, forbidden=forbidden, required=required, tiers=[["G2"]])
    exact = dag_posterior(standardized(genes), 0.6, forbidden=[(1, 2), (0, 1), (2, 1), (3, 1)], required=[(3, 2)])
    assert_gene_edges(posterior, exact)
    edges = posterior.edge_probabilities()
    assert [edges.at[edge] for edge in forbidden + required] == [0, 0, 1, 1]


def test_edge_cap_matches_enumeration():
    genes, outcome = weak_data()
    posterior = run("paper", genes, outcome, edge_prior=0.8, max_edges=3, forbidden=[(gene, "y") for gene in genes])
    exact = dag_posterior(standardized(genes), 0.8) * (all_dags(4).sum(axis=(1, 2)) <= 3)
    assert_gene_edges(posterior, exact / exact.sum())
    assert posterior.draws.edge_counts.max() == 3


def test_the_papers_sampler_corrects_for_each_graphs_number_of_moves():
    """With one edge at most, the empty graph has six moves and any other two."""
    rng = np.random.default_rng(0)
    genes, outcome = pd.DataFrame(rng.standard_normal((30, 3))).add_prefix("G"), pd.Series(np.arange(30) % 2, name="y")
    posterior = run("paper", genes, outcome, edge_prior=0.8, max_edges=1, forbidden=[(gene, "y") for gene in genes])
    edges, exact = all_dags(3).sum(axis=(1, 2)), dag_posterior(standardized(genes), 0.8)
    assert_mean(posterior.draws.edge_counts, exact[edges == 1].sum() / exact[edges <= 1].sum())


def assert_outcome(posterior, levels, grid):
    mass, slopes = grid["mass"].to_numpy(), grid[[0, 1]].to_numpy()
    assert_edges(posterior, np.s_[:2, 2], mass @ (slopes != 0))
    assert_mean(posterior.draws.threshold, mass @ grid["threshold"])
    assert_mean(posterior.draws.outcome_slopes()[:, 0], mass @ slopes[:, 0])
    risks = posterior.intervene(posterior.genes.iloc[0])
    assert_mean(risks, mass @ ndtr(slopes @ levels[0] - grid["threshold"]))


@both_samplers
@pytest.mark.parametrize("standardize", [True, False])
def test_outcome_matches_quadrature(sampler, standardize):
    genes, outcome = weak_data(seed=3, genes=2)
    genes -= 4.5
    levels = standardized(genes) if standardize else genes.to_numpy()
    posterior = run(sampler, genes, outcome, edge_prior=0.6, standardize=standardize)
    assert_outcome(posterior, levels, outcome_grid(levels, outcome, 0.6))


def test_outcome_matches_quadrature_when_collinear_genes_separate_the_classes():
    rng = np.random.default_rng(0)
    shared = rng.standard_normal(16)
    genes = pd.DataFrame(shared[:, None] + 0.1 * rng.standard_normal((16, 2)), columns=["A", "B"])
    outcome, levels = pd.Series((shared > 0).astype(int), name="y"), standardized(genes)
    grid = outcome_grid(levels, outcome, 0.5, reach=20, points=101)
    assert_outcome(run("auto", genes, outcome, edge_prior=0.5), levels, grid)


def test_small_blocks_agree_with_the_whole_block_on_collinear_genes(monkeypatch):
    """Above 20 genes only the small blocks are left, so they must cross between modes without help."""
    rng = np.random.default_rng(2)
    genes = pd.DataFrame(rng.standard_normal((150, 3)) @ rng.normal(size=(3, 12)) + 0.1 * rng.normal(size=(150, 12)))
    outcome = pd.Series(np.arange(150) % 2)
    reference = dagprobit.fit(genes, outcome, precision=0.02)
    monkeypatch.setattr(whole, "MAX_GENES", 0)
    blocks = dagprobit.fit(genes, outcome, precision=0.02)
    assert reference.diagnostics().converged
    assert blocks.diagnostics().converged
    gap = (blocks.edge_probabilities() - reference.edge_probabilities()).abs()
    assert (gap <= 5 * np.hypot(blocks.edge_errors(), reference.edge_errors()) + 0.005).all(axis=None)


def test_parents_beyond_one_machine_word():
    rng = np.random.default_rng(0)
    genes = pd.DataFrame(rng.standard_normal((200, 90))).add_prefix("G")
    genes["G3"] += genes["G70"] + genes["G89"]
    edges = dagprobit.fit(genes, pd.Series((genes["G80"] > 0) * 1, name="y"), iterations=40).edge_probabilities()
    assert min(edges.at["G70", "G3"], edges.at["G89", "G3"], edges.at["G80", "y"]) > 0.9
