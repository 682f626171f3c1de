import numpy as np
import pytest

from dagprobit import fit
from dagprobit.model.simulation import Truth, simulate

# first → middle → y is a chain. cause → y and cause → marker is a confounder. first → collider ← idle is a collider.
# The two helpers make the direction of the other edges learnable: each forms a v-structure.
NAMES = ["first", "middle", "cause", "marker", "collider", "idle", "helper 1", "helper 2"]
EDGES = {
    ("first", "middle"): 1.0,
    ("helper 1", "middle"): 0.8,
    ("middle", "y"): 0.7,
    ("cause", "y"): -0.8,
    ("cause", "marker"): 1.2,
    ("helper 2", "marker"): 0.8,
    ("first", "collider"): 1.0,
    ("idle", "collider"): 1.0,
}
OFFSET, UNIT = 8.0, 2.0  # so that a mix-up of the input's units and the model's cannot go unnoticed


@pytest.fixture(scope="session")
def truth():
    nodes, weights = [*NAMES, "y"], np.zeros((len(NAMES) + 1,) * 2)
    for (parent, child), weight in EDGES.items():
        weights[nodes.index(parent), nodes.index(child)] = weight
    return Truth(weights, np.ones(len(NAMES)), threshold=0.3)


@pytest.fixture(scope="session")
def experiment(truth):
    """The risk in a real experiment on the true model, with levels in the input's units."""

    def risk(levels):
        set_to = {NAMES.index(gene): (level - OFFSET) / UNIT for gene, level in levels.items()}
        return simulate(truth, 100_000, np.random.default_rng(1), set_to)[1].mean()

    return risk


@pytest.fixture(scope="session")
def posterior(truth):
    genes, outcome = simulate(truth, 1000, np.random.default_rng(0))
    return fit(genes.set_axis(NAMES, axis=1) * UNIT + OFFSET, outcome, edge_prior=0.2, iterations=512, chains=4)


@pytest.fixture(scope="session")
def small():
    """G1 → G2 → y, and G3 on its own."""
    weights = np.zeros((4, 4))
    weights[0, 1], weights[1, 3] = 1, 1
    return fit(*simulate(Truth(weights, np.ones(3)), 120, np.random.default_rng(0)), precision=0.02, chains=4)
