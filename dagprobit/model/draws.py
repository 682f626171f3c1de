"""Draws of the whole model (a DAG with its parameters), stored sparsely."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_NO_COLUMNS = np.zeros((0, 0))


class Draws(NamedTuple):
    """Draw d has the edges `start[d]:start[d + 1]`, in which all edges into a gene precede all edges out of it.

    Everything is in the units that the model was fitted in, which are standardised ones by default.
    """

    start: np.ndarray  # int64, draws + 1
    parent: np.ndarray  # int16, edges; an outcome that came first can be one
    child: np.ndarray  # int16, edges; the outcome is the node after the last gene
    weight: np.ndarray  # float64, edges
    variance: np.ndarray  # draws × genes
    threshold: np.ndarray  # draws; with follow-up that of the horizon, and 0 for an outcome that came first
    log_posterior: np.ndarray  # draws; up to a constant, with the genes' parameters integrated out
    covariate_slopes: np.ndarray = _NO_COLUMNS  # draws × the columns of `Study.design`, in the outcome's equation
    knots: np.ndarray = _NO_COLUMNS  # draws × the ordered thresholds of a time or a measure, `threshold` among them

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
        return self if self.size <= most else self.take(spaced_indices(self.size, most))

    def take(self, chosen: np.ndarray) -> "Draws":
        """The draws with these indices."""
        counts = self.edge_counts[chosen]
        start = _starts(counts)
        edges = np.repeat(self.start[chosen] - start[:-1], counts) + np.arange(start[-1])
        per_edge = (self.parent[edges], self.child[edges], self.weight[edges])
        per_draw = (self.variance[chosen], self.threshold[chosen], self.log_posterior[chosen])
        optional = (_rows(self.covariate_slopes, chosen), _rows(self.knots, chosen))
        return Draws(start, *per_edge, *per_draw, *optional)

    def all_knots(self) -> np.ndarray:
        """`knots`, or `threshold` as a column if there is no other."""
        return self.knots if self.knots.size else self.threshold[:, None]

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


def with_outcome(
    graphs: Draws,
    slopes: np.ndarray,
    threshold: np.ndarray,
    log_density: np.ndarray | float = 0.0,
    covariate_slopes: np.ndarray = _NO_COLUMNS,
    knots: np.ndarray = _NO_COLUMNS,
) -> Draws:
    """Pair draws of the gene graph with as many of the outcome's equation, which is independent of it.

    `slopes` is draws × genes, and exactly 0 for a gene that is no parent.
    """
    draw, gene = np.nonzero(slopes)
    ends = graphs.start[draw + 1]
    return Draws(
        graphs.start + _starts(np.bincount(draw, minlength=graphs.size)),
        np.insert(graphs.parent, ends, gene),
        np.insert(graphs.child, ends, slopes.shape[1]),
        np.insert(graphs.weight, ends, slopes[draw, gene]),
        graphs.variance,
        np.array(threshold, float),
        graphs.log_posterior + log_density,
        np.array(covariate_slopes, float, order="C"),
        np.array(knots, float, order="C"),
    )


def spaced_indices(size: int, most: int | None) -> np.ndarray:
    """Up to `most` of the numbers below `size`, evenly spaced."""
    return np.arange(size) if most is None or size <= most else np.arange(most) * size // most


def _rows(values: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    return values[chosen] if values.size else np.zeros((len(chosen), values.shape[1]))


def _starts(counts: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
