"""A job for `dagprobit.precompiling`."""

import numpy as np

from dagprobit.groups.comparing import compare_groups
from dagprobit.model.simulation import random_truth, simulate


def graph() -> None:
    """With the outcome first, so that only the graph's code is needed."""
    rng = np.random.default_rng(0)
    genes, outcome = simulate(random_truth(3, rng), 40, rng)
    compare_groups(genes, outcome, np.arange(40) % 2, outcome_is="cause", iterations=1, chains=1)
