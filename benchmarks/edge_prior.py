"""What a rule for the default edge prior costs: links found in pure noise, and true links missed.

python benchmarks/edge_prior.py
"""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd

import dagprobit
from dagprobit.model.priors import default_edge_prior
from dagprobit.model.simulation import Truth, random_truth, simulate

SIZES = ((10, 39), (20, 39), (50, 39), (100, 39), (50, 200), (198, 100))  # samples, genes
RULES: dict[str, Callable[[int, int], float]] = {
    "default": default_edge_prior,
    "2n/p²": lambda n, p: min(0.5, 2 * n / p**2),
    "n/14p": lambda n, p: min(0.5, n / (14 * p)),
}


def links(truth: Truth, samples: int, edge_prior: float, seed: int) -> np.ndarray:
    """For each pair of genes, whether it is more likely linked than not."""
    genes, _ = simulate(truth, samples, np.random.default_rng(seed))
    posterior = dagprobit.fit(genes, np.arange(samples) % 2, edge_prior=edge_prior, iterations=96, chains=2, threads=1)
    edges = posterior.edge_probabilities().to_numpy()[:-1, :-1]
    return np.triu(edges + edges.T > 0.5)


def trial(samples: int, genes: int, edge_prior: float, seed: int) -> dict[str, float]:
    truth = random_truth(genes, np.random.default_rng(seed), sizes=(0.3, 1.5))
    true = np.triu((truth.weights + truth.weights.T)[:-1, :-1] != 0)
    found = links(truth, samples, edge_prior, seed)
    return {
        "links in noise": links(Truth(0 * truth.weights, truth.variance), samples, edge_prior, seed).sum(),
        "false links": (found & ~true).sum(),
        "missed %": 100 * (true & ~found).sum() / true.sum(),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=10)
    replicates, rows = parser.parse_args().replicates, []
    for samples, genes in SIZES:
        for name, rule in RULES.items():
            trials = pd.DataFrame(trial(samples, genes, rule(samples, genes), seed) for seed in range(replicates))
            setting = {"samples": samples, "genes": genes, "rule": name, "edge prior": f"{rule(samples, genes):.2g}"}
            rows.append(setting | trials.mean().round(1).to_dict() | {"most in noise": trials["links in noise"].max()})
    print(pd.DataFrame(rows).to_string(index=False))


if __name__ == "__main__":
    main()
