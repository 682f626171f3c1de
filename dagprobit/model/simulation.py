"""Data from a model that is known."""

from collections.abc import Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

from dagprobit.model.draws import Draws


@dataclass(frozen=True)
class Truth:
    """A DAG with its parameters."""

    weights: np.ndarray  # [parent, child] over the genes and, last, the latent outcome
    variance: np.ndarray  # of each gene's noise
    threshold: float = 0.0

    @property
    def order(self) -> list[int]:
        return list(nx.topological_sort(nx.from_numpy_array(self.weights, create_using=nx.DiGraph)))

    def as_draws(self) -> Draws:
        """The truth as a single draw, for the functions that work out effects."""
        order = np.array(self.order)
        place, parent = np.nonzero(self.weights[:, order].T)
        child = order[place]
        edges = (parent.astype(np.int16), child.astype(np.int16), self.weights[parent, child].astype(float))
        parameters = (self.variance[None].astype(float), np.array([float(self.threshold)]), np.zeros(1))
        return Draws(np.array([0, len(child)], np.int64), *edges, *parameters)


def random_truth(
    genes: int, rng: np.random.Generator, edge_probability: float | None = None, sizes: tuple[float, float] = (1, 2)
) -> Truth:
    """A DAG as in the paper's simulations: unit variances, and coefficients of either sign within `sizes`.

    Each pair is linked with probability 3 / (2q − 2) unless another is given.
    """
    nodes = genes + 1
    linked = np.triu(rng.random((nodes, nodes)) < (1.5 / genes if edge_probability is None else edge_probability), 1)
    weights = linked * rng.uniform(*sizes, (nodes, nodes)) * rng.choice([-1, 1], (nodes, nodes))
    labels = np.append(rng.permutation(genes), genes)  # so that column order tells nothing about direction
    return Truth(weights[np.ix_(labels, labels)], np.ones(genes))


def simulate(
    truth: Truth,
    samples: int,
    rng: np.random.Generator,
    set_to: Mapping[int, float] | None = None,
    noise: np.ndarray | None = None,
) -> tuple[pd.DataFrame, pd.Series]:
    """Genes G1, G2, ... and the outcome y, with the genes in `set_to` held at their levels.

    `noise` (samples × nodes, unit variance) replaces the normal noise.
    """
    nodes = len(truth.weights)
    values = (rng.standard_normal((samples, nodes)) if noise is None else noise) * np.sqrt(np.append(truth.variance, 1))
    for node in truth.order:
        if set_to and node in set_to:
            values[:, node] = set_to[node]
        else:
            values[:, node] += values @ truth.weights[:, node]
    genes = pd.DataFrame(values[:, :-1], columns=[f"G{number}" for number in range(1, nodes)])
    return genes, pd.Series((values[:, -1] >= truth.threshold).astype(int), name="y")
