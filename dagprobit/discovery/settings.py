"""The settings that `discover` has beyond those of `fit`. Like those, they must not import NumPy."""

import math
from dataclasses import dataclass

from dagprobit.sampling.declaration import declared, setting
from dagprobit.sampling.settings import SETTINGS

FEWEST_SAMPLES = 8
FEWEST_FOR_RESPONSES = 6  # three against three; an outcome that came first needs only a test of each gene
MOST_NETWORK_GENES = 300


@dataclass(frozen=True)
class SearchSettings:
    network_size: int = setting(
        int,
        "Genes in the network",
        "The network holds the likely drivers, their closest partners and the genes you name, up to about this many.",
        default=20,
        bounds=(1, MOST_NETWORK_GENES),
    )
    expected_drivers: float = setting(
        float,
        "Expected number of drivers",
        "How many genes you expect to act directly on the outcome. It is a soft guess, and no limit.",
        default=1.0,
        bounds=(0, 1000),
        changes_posterior=True,
    )
    search_iterations: int | None = setting(
        int,
        "Iterations of the search",
        "Make exactly this many sweeps in each chain of the search.",
        by_default="as for the network",
        bounds=(1, math.inf),
    )


SEARCH_SETTINGS = declared(SearchSettings)
SHARED_SETTINGS = tuple(name for name in SETTINGS if name not in ("standardize", "sampler", "max_edges"))
"""The settings of `fit` that `discover` takes too."""
DISCOVER_SETTINGS = SEARCH_SETTINGS | {name: SETTINGS[name] for name in SHARED_SETTINGS}
