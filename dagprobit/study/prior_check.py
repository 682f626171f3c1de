"""Simulation-based calibration: if truth and data come from the prior, the truth ranks uniformly among the draws.

The threshold's flat prior cannot be drawn from. The truth takes it uniformly from an interval, and draws outside that
interval are dropped, which leaves exactly the posterior under the uniform prior. Data with one class are drawn again,
truth and all: a choice that looks only at the data changes no posterior.
"""

import networkx as nx
import numpy as np
from scipy.special import log_ndtr

from dagprobit.model.draws import Draws
from dagprobit.model.effects import intervention_risk, single_effects
from dagprobit.model.priors import Prior
from dagprobit.model.simulation import Truth, simulate
from dagprobit.study.truths import Case

THRESHOLD_LIMIT = 2.0
RANKED_DRAWS = 199


def check_prior(nodes: int) -> Prior:
    """Tighter than the default, whose draws are so large that the outcome would nearly always be separable."""
    return Prior(a=nodes + 5.0, g=1.0, edge_prior=0.4)


def draw_dag(nodes: int, edge_prior: float, rng: np.random.Generator) -> np.ndarray:
    """With a chance proportional to odds ^ edges. Independent edges have that chance, and cycles are rejected."""
    while True:
        edges = (rng.random((nodes, nodes)) < edge_prior) & ~np.eye(nodes, dtype=bool)
        edges[-1] = False
        if nx.is_directed_acyclic_graph(nx.from_numpy_array(edges, create_using=nx.DiGraph)):
            return edges


def draw_from_prior(nodes: int, samples: int, prior: Prior, rng: np.random.Generator) -> Case:
    while True:
        edges = draw_dag(nodes, prior.edge_prior, rng)
        variance = prior.g / 2 / rng.standard_gamma((prior.a - nodes + edges.sum(axis=0)[:-1] + 1) / 2)
        weights = edges * rng.standard_normal(edges.shape) * np.sqrt(np.append(variance, 1) / prior.g)
        truth = Truth(weights, variance, rng.uniform(-THRESHOLD_LIMIT, THRESHOLD_LIMIT))
        genes, outcome = simulate(truth, samples, rng)
        if outcome.nunique() == 2:
            return Case(genes, outcome, truth)


def within_limit(draws: Draws) -> Draws:
    return draws.take(np.flatnonzero(np.abs(draws.threshold) <= THRESHOLD_LIMIT))


def edge_shares(draws: Draws) -> np.ndarray:
    nodes = draws.variance.shape[1] + 1
    counts = np.zeros((nodes, nodes))
    np.add.at(counts, (draws.parent, draws.child), 1)
    return counts / max(draws.size, 1)


def ranks(case: Case, draws: Draws, rng: np.random.Generator) -> dict[str, float]:
    """The truth's place among evenly spaced draws, from 0 to 1. Ties are broken at random, which keeps it uniform."""
    spaced = draws.take(np.linspace(0, draws.size - 1, min(RANKED_DRAWS, draws.size)).astype(int))
    true = _quantities(case, case.truth.as_draws())
    return {
        name: float(
            ((values < true[name]).sum() + rng.random() * ((values == true[name]).sum() + 1)) / (len(values) + 1)
        )
        for name, values in _quantities(case, spaced).items()
    }


def _quantities(case: Case, draws: Draws) -> dict[str, np.ndarray]:
    """The likelihoods are among them since a sampler that ignored the data would pass on all the others."""
    levels, sign = case.genes.to_numpy(), 2 * case.outcome.to_numpy() - 1
    genes = levels.shape[1]
    weights = np.array([draws.weight_matrix(draw) for draw in range(draws.size)]).reshape(-1, genes + 1, genes + 1)
    means = levels @ weights[:, :-1]  # draws × samples × nodes
    variance = draws.variance[:, None]
    return {
        "edge count": draws.edge_counts,
        "parents of the outcome": (weights[:, :, -1] != 0).sum(axis=1),
        "threshold": draws.threshold,
        "variance of G1": draws.variance[:, 0],
        "total effect of G1": single_effects(draws)[0][:, 0],
        "risk with G1 set to 1": intervention_risk(draws, np.array([0]), np.ones(1)),
        "likelihood of the genes": -((levels - means[..., :-1]) ** 2 / variance + np.log(variance)).sum(axis=(1, 2)),
        "likelihood of the outcome": log_ndtr(sign * (means[..., -1] - draws.threshold[:, None])).sum(axis=1),
    }
