"""Each group's coefficients, drawn given the graphs, and how probably they differ."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from dagprobit.groups.scores import VARIANCE_FREEDOM, GroupModel, family_scatter, state_probabilities
from dagprobit.model.draws import Draws
from dagprobit.model.scores import GeneModel


class Equations(NamedTuple):
    """Probabilities are given the draw's graph. Edges are those of the draws, in their order."""

    differs: np.ndarray  # draws × nodes of the graph: that the coefficients differ
    noise_differs: np.ndarray  # the same for the variance
    edge_differs: np.ndarray  # per edge
    weights: np.ndarray  # groups × edges


def draw_equations(pooled: GeneModel, model: GroupModel, graphs: Draws, rng: np.random.Generator) -> Equations:
    """All families with as many parents and the same samples are worked out at once, and each distinct one once."""
    shape = (graphs.size, len(pooled.free))
    count = len(graphs.child)
    found = Equations(np.zeros(shape), np.zeros(shape), np.zeros(count), np.zeros((model.scatter.shape[1], count)))
    cells, firsts, counts = np.unique(
        graphs.edge_draws * shape[1] + graphs.child, return_index=True, return_counts=True
    )
    first, size = np.zeros((2, *shape), np.int64)
    first.flat[cells], size.flat[cells] = firsts, counts
    kinds = size * len(model.c) + pooled.group
    for kind in np.unique(kinds):
        k, rows = divmod(int(kind), len(model.c))
        draw, child = np.nonzero(kinds == kind)
        edges = first[draw, child, None] + np.arange(k)
        nodes, which = np.unique(np.column_stack([graphs.parent[edges], child]), axis=0, return_inverse=True)
        states = state_probabilities(pooled, model, rows, nodes)[which := which.ravel()]
        found.noise_differs[draw, child] = states[:, 2] + states[:, 3]
        if k:
            fits = _Fits.of(model, rows, nodes)
            state = (rng.random((len(states), 1)) > states.cumsum(axis=1)[:, :-1]).sum(axis=1)
            found.differs[draw, child] = differs = states[:, 1] + states[:, 3]
            found.edge_differs[edges] = differs[:, None] * fits.blame()[which]
            found.weights[:, edges] = fits.draw(which, state, rng)
    return found


class _Fits(NamedTuple):
    """Each group's own regression; groups × families × ..."""

    scatter: np.ndarray  # of the parents
    inverse: np.ndarray
    slopes: np.ndarray
    residual: np.ndarray
    freedom: np.ndarray  # groups × 1
    c: float

    @classmethod
    def of(cls, model: GroupModel, rows: int, nodes: np.ndarray) -> "_Fits":
        blocks = family_scatter(model, rows, nodes)
        scatter, products = blocks[..., :-1, :-1], blocks[..., :-1, -1]
        inverse = np.linalg.inv(scatter)
        slopes = _times(inverse, products)
        residual = np.maximum(blocks[..., -1, -1] - (slopes * products).sum(axis=-1), 1e-12 * blocks[..., -1, -1])
        freedom = np.maximum(model.freedom[rows] - scatter.shape[-1], 0)[:, None]
        return cls(scatter, inverse, slopes, residual, freedom, float(model.c[rows]))

    @property
    def own_squares(self) -> np.ndarray:
        """The residual sums of squares, with `VARIANCE_FREEDOM` samples of the pooled variance."""
        return self.residual + VARIANCE_FREEDOM * self.residual.sum(axis=0) / max(self.freedom.sum(), 1)

    def blame(self) -> np.ndarray:
        """Families × parents: that this coefficient differs, given that at least one does.

        Each has even odds beforehand, and the Bayes factor of its own Wald statistic under the same prior.
        """
        variance = self.own_squares / (self.freedom + VARIANCE_FREEDOM)
        precision = 1 / (variance[..., None] * np.einsum("...ii->...i", self.inverse))
        wald = (precision * (self.slopes - np.average(self.slopes, axis=0, weights=precision)) ** 2).sum(axis=0)
        chance = expit((self.c / (1 + self.c) * wald - (len(self.slopes) - 1) * np.log1p(self.c)) / 2)
        with np.errstate(divide="ignore"):
            return chance / -np.expm1(np.log1p(-chance).sum(axis=1, keepdims=True))

    def draw(self, which: np.ndarray, state: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Groups × len(which) × parents: the coefficients of the families `which`, in these states.

        Given the variances, the precision-weighted mean of the groups' estimates is independent of their departures
        from it. Those are shrunk by c / (1 + c), or to nothing where the coefficients are shared.
        """
        freedom = self.freedom + VARIANCE_FREEDOM
        own = self.own_squares[:, which] / rng.chisquare(freedom, (len(freedom), len(which)))
        shared = self.residual.sum(axis=0)[which] / rng.chisquare(max(self.freedom.sum(), 1), len(which))
        variance = np.where(state >> 1, own, shared)[..., None]
        slopes, precision = self.slopes[:, which], self.scatter[:, which] / variance[..., None]
        roots = np.linalg.cholesky((self.inverse + self.inverse.swapaxes(-1, -2)) / 2)
        noise = np.sqrt(variance) * _times(roots[:, which], rng.standard_normal(slopes.shape))
        both = np.stack([_times(precision, values).sum(axis=0) for values in (slopes, noise)], axis=-1)
        mean, mean_noise = np.moveaxis(np.linalg.solve(precision.sum(axis=0), both), -1, 0)
        kept = (state[:, None] & 1) * self.c / (1 + self.c)
        return mean + mean_noise + kept * (slopes - mean) + np.sqrt(kept) * (noise - mean_noise)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("...ij,...j->...i", matrices, vectors)
