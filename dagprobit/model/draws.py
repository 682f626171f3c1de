"""Draws of the whole model (a DAG with its parameters), stored sparsely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Draws(NamedTuple):
    """Draw d has the edges `start[d]:start[d + 1]`, in which all edges into a gene precede all edges out of it.

    Everything is in the units that the model was fitted in, which are standardised ones by default.
    """

    start: np.ndarray  # int64, draws + 1
    parent: np.ndarray  # int16, edges
    child: np.ndarray  # int16, edges; the outcome is the node after the last gene
    weight: np.ndarray  # float64, edges
    variance: np.ndarray  # draws × genes
    threshold: np.ndarray  # draws
    log_posterior: np.ndarray  # draws; up to a constant, with the genes' parameters integrated out

    @property
    def size(self) -> int:
        return len(self.threshold)

    @property
    def edge_counts(self) -> np.ndarray:
        return np.diff(self.start)

    @property
    def edge_draws(self) -> np.ndarray:
        """The draw that each edge belongs to."""
        return np.repeat(np.arange(self.size), self.edge_counts)

    def spaced(self, most: int) -> "Draws":
        """Up to `most` of the draws, evenly spaced."""
        return self if self.size <= most else self.take(np.arange(most) * self.size // most)

    def take(self, chosen: np.ndarray) -> "Draws":
        """The draws with these indices."""
        counts = self.edge_counts[chosen]
        start = _starts(counts)
        edges = np.repeat(self.start[chosen] - start[:-1], counts) + np.arange(start[-1])
        per_edge = (self.parent[edges], self.child[edges], self.weight[edges])
        return Draws(start, *per_edge, self.variance[chosen], self.threshold[chosen], self.log_posterior[chosen])

    def head(self, count: int) -> "Draws":
        """A copy of the first draws."""
        edges = self.start[count]
        lengths = (count + 1, edges, edges, edges, count, count, count)
        return Draws(*(column[:length].copy() for column, length in zip(self, lengths, strict=True)))

    def outcome_slopes(self) -> np.ndarray:
        """β, draws × genes; 0 for a gene that is no parent of the outcome."""
        slopes = np.zeros_like(self.variance)
        into = self.child == slopes.shape[1]
        slopes[self.edge_draws[into], self.parent[into]] = self.weight[into]
        return slopes

    def weight_matrix(self, draw: int) -> np.ndarray:
        """One draw's coefficients over all nodes, [parent, child]."""
        nodes = self.variance.shape[1] + 1
        matrix, edges = np.zeros((nodes, nodes)), slice(self.start[draw], self.start[draw + 1])
        matrix[self.parent[edges], self.child[edges]] = self.weight[edges]
        return matrix


def join(parts: Sequence[Draws]) -> Draws:
    """The draws of all parts, in order."""
    if len(parts) == 1:
        return parts[0]
    start = _starts(np.concatenate([part.edge_counts for part in parts]))
    return Draws(start, *(np.concatenate(column) for column in list(zip(*parts, strict=True))[1:]))


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
