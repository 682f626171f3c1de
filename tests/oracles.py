"""Posteriors worked out without the package: all DAGs listed one by one, and the outcome integrated on a grid."""

from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pandas as pd
from scipy import linalg, stats
from scipy.special import log_ndtr, logit, ndtr, ndtri, softmax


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


def log_marginal(levels, child, parents, a, g, nodes=None):
    """With its parameters integrated out, a gene follows a multivariate t distribution."""
    n, p = levels.shape
    freedom, x = a - (nodes or p + 1) + len(parents) + 1, levels[:, list(parents)]
    return stats.multivariate_t(shape=(g * np.eye(n) + x @ x.T) / freedom, df=freedom).logpdf(levels[:, child])


def adjusted(levels, covariates):
    """The levels in a basis of all that is orthogonal to the covariates and a constant, and a row of zeros for that."""
    basis = linalg.null_space(np.column_stack([np.ones(len(levels)), covariates]).T)
    return np.vstack([basis.T @ levels, np.zeros(levels.shape[1])])


def dag_posterior(levels, edge_prior, a=None, g=None, forbidden=(), required=(), nodes=None, own_levels=None):
    """The probability of each of `all_dags`. Rules are pairs of indices. Each gene is scored on its `own_levels`."""
    n, p = levels.shape
    nodes, own_levels = nodes or p + 1, own_levels or [levels] * p
    family = cache(lambda v, parents: log_marginal(own_levels[v], v, parents, a or nodes + 1, g or 1 / n, nodes))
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


def ordered_grid(level, lower, upper, edge_prior, points=22):
    """The posterior given one gene and three ordered thresholds, as cells: `slope`, `0`, `1`, `2`, `mass`.

    Z lies between `lower` and `upper`: per sample, weights of the three thresholds, or None for an open end.
    """
    middles, gaps = np.linspace(-1.6, 2.4, points), np.geomspace(0.15, 5, points)
    slopes, step = np.linspace(-0.95, 2.25, points, retstep=True)
    slope, middle, below, above = (x.ravel() for x in np.meshgrid([0, *slopes], middles, gaps, gaps, indexing="ij"))
    knots = np.column_stack([middle - below, middle, middle + above])
    log_mass = np.log(below * above)
    log_mass += (slope != 0) * (stats.norm.logpdf(slope, scale=np.sqrt(len(level))) + np.log(step) + logit(edge_prior))
    for x, low, high in zip(level, lower, upper, strict=True):
        top = 1 if high is None else ndtr(knots @ high - slope * x)
        log_mass += np.log(np.maximum(top - (0 if low is None else ndtr(knots @ low - slope * x)), 1e-300))
    return pd.DataFrame(knots).assign(slope=slope, mass=softmax(log_mass))


@cache
def graded_case():
    """One gene and four grades, some missing, of which two are the event: the keywords of `fit`, and the grid."""
    rng = np.random.default_rng(1)
    genes = pd.DataFrame({"A": rng.standard_normal(32)})
    grade = np.digitize(0.5 * genes["A"] + rng.standard_normal(32), [-0.6, 0.2, 1.0])
    ends, known = [None, *np.eye(3), None], np.arange(32) >= 4
    lower = [ends[g if is_known else g // 2 * 2] for g, is_known in zip(grade, known, strict=True)]
    upper = [ends[g + 1 if is_known else g // 2 * 2 + 2] for g, is_known in zip(grade, known, strict=True)]
    study = {"genes": genes, "outcome": pd.Series(grade // 2, name="y"), "measure": pd.Series(-grade).where(known)}
    return study, ordered_grid(standardized(genes)[:, 0], lower, upper, 0.6)


@cache
def censored_case():
    """The same for times with ties and censoring. The knots lie at the last event, the horizon and the first event."""
    rng = np.random.default_rng(4)
    genes = pd.DataFrame({"A": rng.standard_normal(32)})
    death, left = np.exp(-0.1 * genes["A"] + rng.standard_normal(32)).round(1) + 0.1, rng.uniform(0, 3, 32).round(1)
    death[0], left[0] = 5, 4  # someone outlives all events
    time, died = np.minimum(death, left).to_numpy(), (death <= left).to_numpy()
    times = np.unique(time[died])
    scores = ndtri(np.cumprod([1 - (died & (time == t)).sum() / (time >= t).sum() for t in times]))
    knots = [scores[-1], scores[times <= 0.8][-1], scores[0]]
    assert np.isfinite(knots).all()

    def after(passed):
        return np.array([np.interp(scores[passed][-1], knots, unit) for unit in np.eye(3)]) if passed.any() else None

    lower = [after(times <= t) if event else None for t, event in zip(time, died, strict=True)]
    upper = [after(times < t if event else times <= t) for t, event in zip(time, died, strict=True)]
    study = {"genes": genes, "outcome": pd.Series(died * 1, name="y"), "time": pd.Series(time), "horizon": 0.8}
    return study, ordered_grid(standardized(genes)[:, 0], lower, upper, 0.6)


def batch_error(values, batches=32):
    """The Monte Carlo error of the mean of correlated draws."""
    return np.std([batch.mean() for batch in np.array_split(np.asarray(values), batches)], ddof=1) / np.sqrt(batches)
