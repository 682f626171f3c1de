"""How often the checks of the fit warn on data from the model, and the CPU time of the analyses.

python benchmarks/analyses.py [REPLICATES]
"""

import sys
import time
from collections import Counter
from collections.abc import Callable

import numpy as np

import dagprobit
from dagprobit.model.simulation import random_truth, simulate
from dagprobit.resources import EXAMPLE, EXAMPLE_OUTCOME

GENES, SAMPLES = 10, 150


def false_alarms(replicates: int) -> None:
    warned: Counter[str] = Counter()
    for seed in range(replicates):
        rng = np.random.default_rng(seed)
        truth = random_truth(GENES, rng, sizes=(0.4, 1))
        truth.weights[rng.integers(GENES), -1] = 1  # so that there is something to predict
        posterior = dagprobit.fit(*simulate(truth, SAMPLES, rng), iterations=64, chains=4)
        status = dagprobit.model_fit(posterior, folds=5).checks["status"]
        warned["consequences"] += bool(posterior.doubts())
        warned.update((status == "warning").astype(int).to_dict())
    print(f"Warnings in {replicates} data sets of {GENES} genes and {SAMPLES} samples: {dict(warned)}")


def cpu_times() -> None:
    posterior = dagprobit.fit(*dagprobit.read(EXAMPLE).prepare(EXAMPLE_OUTCOME))
    analyses: list[Callable[..., object]] = [dagprobit.rank_targets, dagprobit.rank_pairs, dagprobit.gene_roles]
    for analysis in [*analyses, dagprobit.model_fit, dagprobit.sensitivity]:
        began = time.process_time()
        analysis(posterior)
        print(f"{analysis.__name__} on the example: {time.process_time() - began:.2f} s")


if __name__ == "__main__":
    cpu_times()
    false_alarms(int(sys.argv[1]) if len(sys.argv) > 1 else 40)
