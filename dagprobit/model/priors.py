"""The prior's three numbers, and their defaults."""

import math
from typing import NamedTuple


class Prior(NamedTuple):
    """`a` and `g` set the prior of variances and coefficients; each edge multiplies a DAG's prior by its odds."""

    a: float
    g: float
    edge_prior: float

    @property
    def edge_log_odds(self) -> float:
        return math.log(self.edge_prior) - math.log1p(-self.edge_prior)


def default_prior(samples: int, genes: int) -> Prior:
    """The paper's a = q + 1 and g = 1 / n, with the default edge prior."""
    return Prior(a=genes + 2.0, g=1 / samples, edge_prior=default_edge_prior(samples, genes))


def default_edge_prior(samples: int, genes: int) -> float:
    """Keeps the number of links found in pure noise about constant, and is 0.5 where samples are plenty.

    An absent edge's Bayes factor is about n^-1.5 and there are p² edges, so the prior odds follow n^1.5 / p². Very
    small samples fit by chance more often than that, hence the 7. docs/model.md has the simulation behind both numbers.
    """
    odds = min(1.0, 0.3 * max(samples - 7, 1) ** 1.5 / genes**2)
    return odds / (1 + odds)


def expected_edges(edge_prior: float, genes: int) -> float:
    """The edge prior as a count: its share of all pairs among the genes and the outcome."""
    return edge_prior * genes * (genes + 1) / 2
