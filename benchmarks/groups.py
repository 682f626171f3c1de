"""How often `compare_groups` finds a changed link and names an unchanged one.

python benchmarks/groups.py truth | shuffled
"""

import argparse
from typing import Any

import numpy as np
import pandas as pd

import dagprobit
from dagprobit.model.simulation import Truth, random_truth, simulate
from dagprobit.resources import EXAMPLE, EXAMPLE_OUTCOME

GENES = 10
SIZES = ((200, 200), (340, 60), (50, 50), (130, 130, 130))
QUICK: dict[str, Any] = {"iterations": 96, "chains": 2, "threads": 1}


def named(result: Any, above: float) -> set[frozenset[str]]:
    links = result.links()
    return set(map(frozenset, links.loc[links["p_differs"] > above, ["parent", "child"]].to_numpy()))


def one_study(sizes: tuple[int, ...], is_noisy: bool, rng: np.random.Generator) -> dict[str, float]:
    """The last group lacks one link between genes and one to the outcome. Levels and base rates differ throughout."""
    while not (truth := random_truth(GENES, rng, 0.2, sizes=(0.4, 1.0))).weights[:, -1].any():
        pass
    lost = [
        tuple(rng.choice(np.argwhere(truth.weights[:, :-1]))),
        (rng.choice(truth.weights[:, -1].nonzero()[0]), GENES),
    ]
    changed, parts = truth.weights.copy(), []
    changed[tuple(zip(*lost, strict=True))] = 0
    for number, size in enumerate(sizes):
        variance = np.exp(rng.normal(0, 0.8 * is_noisy, GENES))
        own = Truth(changed if number == len(sizes) - 1 else truth.weights, variance, rng.uniform(-0.7, 0.7))
        genes, outcome = simulate(own, size, rng)
        parts.append((genes + rng.standard_normal(GENES), outcome))
    genes, outcome = (pd.concat(each, ignore_index=True) for each in zip(*parts, strict=True))
    result = dagprobit.compare_groups(genes, outcome, np.repeat(range(len(sizes)), sizes), **QUICK)
    true = [frozenset([*genes, "y"][node] for node in link) for link in lost]
    return {
        "gene link found": true[0] in named(result, 0.5),
        "outcome link found": true[1] in named(result, 0.5),
        "false above 0.5": len(named(result, 0.5) - set(true)),
        "false above 0.9": len(named(result, 0.9) - set(true)),
    }


def truth(replicates: int) -> None:
    rng, rows = np.random.default_rng(0), {}
    for sizes in SIZES:
        for is_noisy in (False, True):
            studies = pd.DataFrame(one_study(sizes, is_noisy, own) for own in rng.spawn(replicates))
            rows[str(sizes), "noise differs" if is_noisy else "noise alike"] = studies.sum()
    print(f"Totals over {replicates} studies", pd.DataFrame(rows).T.to_string(), sep="\n")


def shuffled(replicates: int) -> None:
    """Real expression in random halves, between which nothing differs."""
    genes, outcome = dagprobit.read(EXAMPLE).prepare(EXAMPLE_OUTCOME)
    counts = []
    for rng in np.random.default_rng(0).spawn(replicates):
        result = dagprobit.compare_groups(genes, outcome, rng.permutation(len(genes)) % 2, **QUICK)
        counts.append({f"above {level}": len(named(result, level)) for level in (0.5, 0.9)})
    print(f"False links in {replicates} shuffles", pd.DataFrame(counts).sum().to_string(), sep="\n")


def main() -> None:
    parts = {part.__name__: part for part in (truth, shuffled)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--replicates", type=int, default=40)
    arguments = parser.parse_args()
    parts[arguments.part](arguments.replicates)


if __name__ == "__main__":
    main()
