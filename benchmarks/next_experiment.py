"""Whether the experiment that `next_experiment` picks teaches more than a random one, or the strongest marker's.

python benchmarks/next_experiment.py

Each replicate draws a network, fits observed samples, then makes each pick's experiment and fits again. The loss is
the sum over the genes of the squared error of the risk difference between one standard deviation above and below.
"""

import argparse
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtr

import dagprobit
from dagprobit.analysis.next_experiment import SAMPLES, SHIFT
from dagprobit.model.draws import Draws
from dagprobit.model.effects import single_effects
from dagprobit.model.simulation import random_truth, simulate

GENES, OBSERVED = 10, 150


def risk_differences(draws: Draws, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    totals, spreads = single_effects(draws)
    low, high = (ndtr((totals * level - draws.threshold[:, None]) / spreads) for level in (low, high))
    return (high - low).mean(axis=0)


def replicate(rng: np.random.Generator) -> dict[str, float]:
    while not (truth := random_truth(GENES, rng, 0.25, sizes=(0.4, 1.0))).weights[:, -1].any():
        pass
    genes, outcome = simulate(truth, OBSERVED, rng)
    spread = genes.std().to_numpy()
    true = risk_differences(truth.as_draws(), -spread, spread)

    def fitted(genes: pd.DataFrame, outcome: pd.Series, targets: list[str | None] | None = None) -> dagprobit.Posterior:
        return dagprobit.fit(genes, outcome, targets=targets, iterations=96, chains=2, threads=1)

    def loss(posterior: dagprobit.Posterior) -> float:
        levels = (posterior.study.to_model(slice(None), level) for level in (-spread, spread))
        return float(((risk_differences(posterior.draws, *levels) - true) ** 2).sum())

    @cache
    def after(name: str) -> float:
        number = list(genes).index(name)
        more = simulate(truth, SAMPLES, np.random.default_rng(noise), {number: SHIFT * spread[number]})
        levels, events = (pd.concat(parts, ignore_index=True) for parts in zip((genes, outcome), more, strict=True))
        return loss(fitted(levels, events, [None] * OBSERVED + [name] * SAMPLES))

    first, noise = fitted(genes, outcome), rng.integers(2**32)  # all experiments get the same noise
    return {
        "no experiment": loss(first),
        "a random gene": after(genes.columns[rng.integers(GENES)]),
        "the strongest marker": after(genes.corrwith(outcome).abs().idxmax()),
        "next_experiment": after(dagprobit.next_experiment(first).ranking.index[0]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--replicates", type=int, default=600)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    losses = pd.DataFrame(map(replicate, np.random.default_rng(arguments.seed).spawn(arguments.replicates)))
    excess, start = losses.sub(losses["next_experiment"], axis=0), losses["no experiment"].mean()
    table = {"loss": losses.mean(), "removed %": 100 - 100 * losses.mean() / start}
    table |= {"points behind": 100 * excess.mean() / start, "standard error": 100 * excess.sem() / start}
    print(pd.DataFrame(table).round(3).to_string())


if __name__ == "__main__":
    main()
