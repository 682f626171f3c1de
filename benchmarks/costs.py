"""What experiments, the next experiment, a second cohort and groups cost, in the CPU time of a plain fit.

python benchmarks/costs.py
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import dagprobit
from dagprobit.model.simulation import random_truth, simulate
from dagprobit.resources import EXAMPLE, EXAMPLE_OUTCOME

SAMPLES, SET_GENES, SAMPLES_PER_GENE = 400, 5, 10


def seconds(function: Callable[..., Any], *data: Any, **options: Any) -> tuple[float, Any]:
    began = time.process_time()
    result = function(*data, **options)
    return time.process_time() - began, result


def costs(genes: pd.DataFrame, outcome: pd.Series, **options: Any) -> dict[str, float]:
    """The targets and groups are labels on the same samples, and the second cohort is these with noise added."""
    plain, run = seconds(dagprobit.fit, genes, outcome, **options)
    rows = np.arange(len(genes))
    targets = [genes.columns[i // SAMPLES_PER_GENE] if i < SET_GENES * SAMPLES_PER_GENE else None for i in rows]
    noisy = genes + genes.std().to_numpy() * np.random.default_rng(0).standard_normal(genes.shape)
    second = (table.set_axis(pd.Index([f"new {i}" for i in rows])) for table in (noisy, outcome))
    spent = {
        "targets": seconds(lambda: dagprobit.fit(genes, outcome, targets=targets, **options).experiments()),
        "next_experiment": seconds(dagprobit.next_experiment, run),
        "replicate": seconds(dagprobit.replicate, run, *second),
        **{f"{k} groups": seconds(dagprobit.compare_groups, genes, outcome, rows % k, **options) for k in (2, 4)},
    }
    return {"a fit, in CPU s": plain} | {name: cost / plain for name, (cost, _) in spent.items()}


def main() -> None:
    rng = np.random.default_rng(0)
    cases = {f"{n} genes": simulate(random_truth(n, rng, sizes=(0.4, 1.0)), SAMPLES, rng) for n in (10, 20, 60)}
    cases["the example"] = dagprobit.read(EXAMPLE).prepare(EXAMPLE_OUTCOME)
    costs(*cases["10 genes"], iterations=16)  # loads the compiled code
    for name, data in cases.items():
        print(name, {what: round(cost, 2) for what, cost in costs(*data, max_seconds=np.inf).items()}, flush=True)


if __name__ == "__main__":
    main()
