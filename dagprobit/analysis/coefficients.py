"""Views of the sparse draws that several analyses need."""

import numpy as np

from dagprobit.model.draws import Draws


def draw_of_each_edge(draws: Draws) -> np.ndarray:
    return np.repeat(np.arange(draws.size, dtype=np.int32), draws.edge_counts)


def direct_effects(draws: Draws) -> np.ndarray:
    """Draws × genes: the coefficient of each gene in the outcome's equation, in the model's units."""
    slopes = np.zeros_like(draws.variance)
    edges = np.flatnonzero(draws.child == slopes.shape[1])
    slopes[np.searchsorted(draws.start, edges, side="right") - 1, draws.parent[edges]] = draws.weight[edges]
    return slopes
