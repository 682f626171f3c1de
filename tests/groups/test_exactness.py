"""The scores against integrals, and both chains against enumeration."""

from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import log_ndtr, logit, logsumexp, softmax

import dagprobit
from dagprobit.groups.graph import graph_models
from dagprobit.groups.membership import checked_groups
from dagprobit.groups.scores import state_probabilities
from dagprobit.model.rules import build_rules
from dagprobit.model.study import checked_study
from dagprobit.sampling.moves import whole
from dagprobit.sampling.settings import checked_settings
from tests.oracles import all_dags, log_marginal, standardized

PRIOR = np.log([0.9 * 0.8, 0.1 * 0.8, 0.9 * 0.2, 0.1 * 0.2])


def weak_groups(sizes, seed=1):
    rng, number = np.random.default_rng(seed), np.repeat(np.arange(len(sizes)), sizes)
    values = rng.standard_normal((len(number), 4))
    values[:, 1] += np.where(number, 0.1, 0.95) * values[:, 0]
    values[:, 2] = np.where(number, 1.6, 1) * values[:, 2] + 0.7 * values[:, 1]
    values[:, 3] += 0.5 * values[:, 2]
    outcome = np.where(number, 0, 1.2) * values[:, 0] + 0.4 * number + rng.standard_normal(len(number)) > 0
    return pd.DataFrame(values + number[:, None], columns=list("ABCD")), outcome.astype(int), number


def contrasts(genes, number):
    """The standardised genes in orthonormal contrasts within each group, and each contrast's group."""
    levels = standardized(genes - genes.groupby(number).transform("mean"))
    parts = [np.linalg.svd(np.ones(((number == j).sum(), 1)))[0][:, 1:].T @ levels[number == j] for j in set(number)]
    return np.vstack(parts), np.repeat(list(set(number)), [len(part) for part in parts])


def padded(levels):
    """As in a plain fit, one mean is not charged for."""
    return np.vstack([levels, np.zeros(4)])


def factor(number):
    sizes = np.bincount(number)
    return (sizes.sum() - sizes @ sizes / sizes.sum()) / (len(sizes) - 1) / 4


def log_states(levels, number, child, parents):
    """The log prior and Bayes factor of each state, from each group's least squares."""
    groups, k, c, y, x = sorted(set(number)), len(parents), factor(number), levels[:, child], levels[:, list(parents)]
    pooled, *own = (
        np.sum((y[rows] - x[rows] @ np.linalg.lstsq(x[rows], y[rows], rcond=None)[0]) ** 2)
        for rows in (number >= 0, *(number == j for j in groups))
    )
    own, freedom = np.array(own), np.bincount(number) - k
    variance = own.sum() / freedom.sum()
    bartlett = freedom @ np.log(variance * freedom / own)
    spread = np.array([np.linalg.det(x[number == j].T @ x[number == j]) ** (1 / max(k, 1)) for j in groups])
    welch = (1 - spread / spread.sum()) @ ((own / variance + 4) / (freedom + 4)) / (len(groups) - 1)
    found = []
    for variances, coefficients in product((0, 1), repeat=2):
        rest = own.sum() + (pooled - own.sum()) / (1 + c) ** coefficients / welch**variances
        cost = (len(groups) - 1) * (coefficients * k + variances) * np.log1p(c) / 2
        found.append(variances * c / (1 + c) * bartlett / 2 - cost - (len(y) + 3 + k) / 2 * np.log(rest / pooled))
    return PRIOR + found


def package_states(genes, outcome, number, nodes):
    grouped = checked_groups(checked_study(genes, outcome), number)
    models = graph_models(grouped, checked_settings(*genes.shape), build_rules(grouped.study.names))
    return np.log(state_probabilities(*models, 0, np.array([nodes]))[0]) - PRIOR


def test_own_coefficients_have_the_marginal_likelihood_of_their_prior():
    genes, outcome, number = weak_groups((30, 20, 25))
    levels, own = contrasts(genes, number)
    c, levels, own = factor(own), padded(levels), np.append(own, 0)
    x, y, g = levels[:, [0, 2]], levels[:, 1], 1 / len(genes)
    apart = np.hstack([x * (own == j)[:, None] for j in range(3)])
    departures = apart @ np.linalg.pinv(apart) - x @ np.linalg.pinv(x)
    shared, differing = (
        stats.multivariate_t(shape=(g * np.eye(len(y)) + x @ x.T + g * each * departures) / 4, df=4).logpdf(y)
        for each in (0, c)
    )
    found = package_states(genes, outcome, number, [0, 2, 1])
    assert found[1] - found[0] == pytest.approx(differing - shared, abs=0.05)


@pytest.mark.parametrize(("sizes", "nodes"), list(product([(60, 60), (40, 120)], [[1, 2], [0, 1], [2, 3]])))
def test_own_variances_are_close_to_the_integral_over_their_ratio(sizes, nodes):
    genes, outcome, number = weak_groups(sizes)
    levels, own = contrasts(genes, number)

    def marginal(log_ratio):
        scale = np.exp(log_ratio * (own - own.mean()) / 2)
        return log_marginal(levels / scale[:, None], nodes[1], nodes[:1], 6, 1 / len(genes))

    grid = np.linspace(-3, 3, 61)
    integral = logsumexp([marginal(each) for each in grid], b=0.1 * stats.norm.pdf(grid))
    found = package_states(genes, outcome, number, nodes)
    # Welch's correction is for shared coefficients. Its error grows with the evidence against them, and stays below it.
    allowed = 0.3 + 0.15 * max(found[1] - found[0], 0)
    assert found[2] - found[0] == pytest.approx(integral - marginal(0), abs=allowed, rel=0.1)


@pytest.mark.parametrize(("sizes", "most_whole", "required"), [((35, 25), 20, []), ((20, 25, 20), 0, [(2, 3)])])
def test_the_graphs_are_those_of_enumeration(sizes, most_whole, required, monkeypatch):
    monkeypatch.setattr(whole, "MAX_GENES", most_whole)
    genes, outcome, number = weak_groups(sizes)
    (levels, own), dags = contrasts(genes, number), all_dags(4)
    dags = dags[[all(dag[edge] for edge in required) for dag in dags]]

    @cache
    def family(child, parents):
        states = log_states(levels, own, child, parents)
        score = (
            log_marginal(padded(levels), child, parents, 6, 1 / len(genes))
            + logsumexp(states)
            + len(parents) * logit(0.7)
        )
        return score, softmax(states)[1::2].sum() * bool(parents), softmax(states)[2:].sum()

    found = np.array([[family(v, tuple(np.flatnonzero(dag[:, v]))) for v in range(4)] for dag in dags])
    chance = softmax(found[..., 0].sum(axis=1))
    names = [("ABCD"[u], "ABCD"[v]) for u, v in required]
    result = dagprobit.compare_groups(genes, outcome, number, edge_prior=0.7, required=names, iterations=1024, chains=4)
    differences, links = result.differences()[:4], result.links().query("child != 'outcome'")
    assert 0.2 < differences["p_differs"].max() < 0.95
    np.testing.assert_allclose(differences, np.tensordot(chance, found[..., 1:], 1), atol=0.03)
    edges = pd.DataFrame(np.tensordot(chance, dags, 1), list("ABCD"), list("ABCD"))
    exact = [edges.loc[link.parent, link.child] for link in links.itertuples()]
    np.testing.assert_allclose(links["probability"], exact, atol=0.03)


def test_the_outcome_is_that_of_quadrature():
    genes, outcome, number = weak_groups((25, 30))
    level, share = standardized(genes - genes.groupby(number).transform("mean"))[:, 0], np.mean(number)
    slopes, intercepts, sign = np.linspace(-6, 6, 601), np.linspace(-3, 3, 61), 2 * np.asarray(outcome) - 1
    margins = sign * (slopes[:, None, None] * level + intercepts[:, None])
    likelihoods = [logsumexp(log_ndtr(margins[..., number == j]).sum(axis=-1), axis=1) for j in (0, 1)]

    def cells(is_in, spread):
        grid = np.linspace(-3, 3, 121)
        return (grid, stats.norm.logpdf(grid, scale=spread) + np.log(0.05)) if is_in else (np.zeros(1), np.zeros(1))

    mass = np.zeros((2, 2))
    for acts, differs in product((0, 1), repeat=2):
        (shared, one), (gap, other) = cells(acts, np.sqrt(len(genes))), cells(differs, np.sqrt(0.5))
        fit = sum(np.interp(shared[:, None] + (j - share) * gap, slopes, likelihoods[j]) for j in (0, 1))
        mass[acts, differs] = logsumexp(fit + one[:, None] + other) + differs * logit(0.25)
    exact = softmax(mass)
    result = dagprobit.compare_groups(genes[["A"]], outcome, number, edge_prior=0.5, iterations=2048, chains=4)
    assert 0.2 < exact[:, 1].sum() < 0.95
    assert result.differences()["p_differs"].iloc[-1] == pytest.approx(exact[:, 1].sum(), abs=0.03)
    assert result.links()["probability"][0] == pytest.approx(1 - exact[0, 0], abs=0.03)
