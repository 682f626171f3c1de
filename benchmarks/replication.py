"""How often `replicate` gives each verdict where the truth is known.

python benchmarks/replication.py
"""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

import dagprobit
from dagprobit.analysis.replicate.verdicts import VERDICTS

RUNS, COHORTS_PER_RUN = 10, 20
IN_THE_SECOND = {"the same": 0.5, "half as large": 0.25, "absent": 0.0, "opposite": -0.5}


def cohort(effects: list[float], samples: int, rng: np.random.Generator) -> tuple[pd.DataFrame, pd.Series]:
    """Ten genes that correlate by 0.2."""
    levels = np.sqrt(0.2) * rng.standard_normal((samples, 1)) + np.sqrt(0.8) * rng.standard_normal((samples, 10))
    genes = pd.DataFrame(levels, columns=[*IN_THE_SECOND, *"ABCDEF"])
    return genes, (genes.iloc[:, :4] @ np.array(effects) + rng.standard_normal(samples) > 0.5).rename("event")


def main() -> None:
    rng = np.random.default_rng(0)
    counts: dict[tuple[str, int], Counter[str]] = defaultdict(Counter)
    for _ in range(RUNS):
        run = dagprobit.fit(*cohort([0.5] * 4, 400, rng))
        for samples in (100, 400) * COHORTS_PER_RUN:
            genes, outcome = cohort(list(IN_THE_SECOND.values()), samples, rng)
            verdicts = dagprobit.replicate(run, 2**genes, outcome).findings()["verdict"]
            for gene in verdicts.index.intersection(list(IN_THE_SECOND)):
                counts[gene, samples][verdicts[gene]] += 1
    print(f"| Effect in the second cohort | Samples | {' | '.join(VERDICTS[:3])} |\n{'|---' * 5}|")
    for gene in IN_THE_SECOND:
        for samples in (100, 400):
            found = counts[gene, samples]
            print(f"| {gene} | {samples} | {' | '.join(f'{found[v] / found.total():.1%}' for v in VERDICTS[:3])} |")


if __name__ == "__main__":
    main()
