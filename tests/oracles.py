"""Posteriors worked out without the package: all DAGs listed one by one, and the outcome integrated on a grid."""

from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import log_ndtr, logit, softmax


def weak_data(seed=0, samples=30, genes=4):
    """Dependence weak enough to spread the posterior over many DAGs, in units that are not standard."""
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((samples, genes))
    for gene in range(1, genes):
        values[:, gene] += 0.6 * values[:, gene - 1] - 0.4 * values[:, 0]
    outcome = 0.7 * values[:, 0] + 0.4 * values[:, 1] + rng.standard_normal(samples) > 0.3
    table = pd.DataFrame(values * np.arange(1, genes + 1) + 5, columns=[f"G{i + 1}" for i in range(genes)])
    return table, pd.Series(outcome.astype(int), name="y")


def standardized(genes):
    return ((genes - genes.mean()) / genes.std()).to_numpy()


@cache
def all_dags(nodes):
    """DAGs × parent × child."""
    pairs, dags = list(combinations(range(nodes), 2)), []
    for states in product(range(3), repeat=len(pairs)):
        edges = np.zeros((nodes, nodes), bool)
        for (u, v), state in zip(pairs, states, strict=True):
            edges[u, v], edges[v, u] = state == 1, state == 2
        if nx.is_directed_acyclic_graph(nx.DiGraph(edges)):
            dags.append(edges)
    return np.array(dags)


def log_marginal(levels, child, parents, a, g):
    """With its parameters integrated out, a gene follows a multivariate t distribution."""
    n, p = levels.shape
    freedom, x = a - (p + 1) + len(parents) + 1, levels[:, list(parents)]
    return stats.multivariate_t(shape=(g * np.eye(n) + x @ x.T) / freedom, df=freedom).logpdf(levels[:, child])


def dag_posterior(levels, edge_prior, a=None, g=None, forbidden=(), required=()):
    """The probability of each of `all_dags`. Rules are pairs of indices."""
    n, p = levels.shape
    family = cache(lambda child, parents: log_marginal(levels, child, parents, a or p + 2, g or 1 / n))
    scores = [
        sum(family(v, tuple(np.flatnonzero(dag[:, v]))) for v in range(p)) + dag.sum() * logit(edge_prior)
        if all(dag[edge] for edge in required) and not any(dag[edge] for edge in forbidden)
        else -np.inf
        for dag in all_dags(p)
    ]
    return softmax(scores)


def outcome_grid(levels, outcome, edge_prior, reach=4.0, points=61):
    """The posterior of the outcome given two genes, as a table of grid cells: slopes `0` and `1`, `threshold`, `mass`.

    A slope is exactly 0 where its gene is no parent. Cells are `2 reach / points` wide.
    """
    n, step = len(levels), 2 * reach / points
    axis, sign, parts = (np.arange(points) + 0.25) * step - reach, 2 * np.asarray(outcome) - 1, []
    for included in product([False, True], repeat=2):
        mesh = np.meshgrid(*[axis if is_in else [0.0] for is_in in included], axis, indexing="ij")
        cells = np.column_stack([values.ravel() for values in mesh])
        log_mass = sum(log_ndtr(s * (cells[:, :2] @ x - cells[:, 2])) for s, x in zip(sign, levels, strict=True))
        for gene in np.flatnonzero(included):
            log_mass += stats.norm.logpdf(cells[:, gene], scale=np.sqrt(n)) + np.log(step) + logit(edge_prior)
        parts.append(np.column_stack([cells, log_mass]))
    grid = pd.DataFrame(np.vstack(parts), columns=[0, 1, "threshold", "mass"])
    return grid.assign(mass=softmax(grid["mass"]))


def batch_error(values, batches=32):
    """The Monte Carlo error of the mean of correlated draws."""
    return np.std([batch.mean() for batch in np.array_split(np.asarray(values), batches)], ddof=1) / np.sqrt(batches)
