from collections import defaultdict
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import log_ndtr, logit

from dagprobit.model.algebra import packed
from dagprobit.model.normal import log_normal_cdf, normal_above
from dagprobit.model.priors import Prior, default_edge_prior
from dagprobit.model.rules import build_rules
from dagprobit.model.scores import draw_family, family_score, gene_model
from tests.oracles import all_dags, log_marginal, weak_data

quick = settings(max_examples=10, derandomize=True, deadline=None, database=None)
priors = st.builds(Prior, st.floats(4.5, 30), st.floats(0.01, 5), st.floats(0.01, 0.99))


def score(model, child, parents, factor=None):
    return family_score(model, np.array([*parents, child]), len(parents), packed(5) if factor is None else factor)


@quick
@given(st.integers(0, 1000), priors, st.sets(st.integers(1, 3)))
def test_score_is_the_marginal_likelihood_times_the_prior_odds(seed, prior, parents):
    levels = weak_data(seed)[0].to_numpy()
    exact = log_marginal(levels, 0, parents, prior.a, prior.g) + len(parents) * logit(prior.edge_prior)
    assert score(gene_model(levels, prior, build_rules("abcdy")), 0, parents) == pytest.approx(exact, abs=1e-6)


@quick
@given(st.integers(0, 1000), priors)
def test_markov_equivalent_graphs_score_alike(seed, prior):
    model, classes = gene_model(weak_data(seed)[0].to_numpy(), prior, build_rules("abcdy")), defaultdict(list)
    for dag in all_dags(4):
        links, parents = dag | dag.T, [np.flatnonzero(column) for column in dag.T]
        colliders = tuple((u, v, w) for v in range(4) for u, w in combinations(parents[v], 2) if not links[u, w])
        classes[links.tobytes(), colliders].append(sum(score(model, v, parents[v]) for v in range(4)))
    assert len(classes) == 185
    assert max(np.ptp(scores) for scores in classes.values()) < 1e-8


def test_parameter_draws_follow_the_conjugate_posterior():
    levels, rng, factor, weights = weak_data()[0].to_numpy(), np.random.default_rng(0), packed(5), np.zeros((5000, 2))
    model = gene_model(levels, Prior(6, 0.5, 0.5), build_rules("abcdy"))
    score(model, 3, [0, 2], factor)
    variances = np.array([draw_family(model, 3, 2, factor, row, rng) for row in weights])
    x, y = levels[:, [0, 2]], levels[:, 3]
    precision = x.T @ x + 0.5 * np.eye(2)
    mean = np.linalg.solve(precision, x.T @ y)
    assert stats.kstest(variances, stats.invgamma(2 + 15, scale=(0.5 + y @ y - y @ x @ mean) / 2).cdf).pvalue > 1e-3
    distance = np.einsum("di,ij,dj->d", weights - mean, precision, weights - mean) / variances
    assert stats.kstest(distance, stats.chi2(2).cdf).pvalue > 1e-3


def test_log_normal_cdf_is_exact_far_into_both_tails():
    points = np.concatenate([np.linspace(-45, 45, 4001), [-1e4, 1e4]])
    assert [log_normal_cdf(x) for x in points] == pytest.approx(log_ndtr(points), abs=1e-10, rel=1e-14)


@pytest.mark.parametrize("lower", [-3, 0, 0.5, 8, 300])
def test_latent_draws_are_safe_in_the_tail(lower):
    rng = np.random.default_rng(0)
    assert (
        stats.kstest([normal_above(lower, rng) for _ in range(3000)], stats.truncnorm(lower, np.inf).cdf).pvalue > 1e-3
    )


def test_default_edge_prior_falls_with_more_genes_or_fewer_samples():
    assert default_edge_prior(198, 28) == 0.5
    assert default_edge_prior(10, 39) < min(0.03, default_edge_prior(20, 39))
    assert default_edge_prior(198, 1000) < default_edge_prior(198, 100) < 0.5
