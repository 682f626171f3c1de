"""Cross-validation: each sample's risk as predicted by a fit that did not see it."""

import threading
from concurrent.futures import Executor
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dagprobit.analysis.refits import Progress, Refit, balanced_folds, plan_refit, run_all
from dagprobit.errors import InputError
from dagprobit.posterior import Posterior
from dagprobit.sampling.convergence import MIN_CHAINS, MIN_SWEEPS

DRAWS_PER_CHAIN = 500
RISK_ERROR = 0.02  # the Monte Carlo error that any predicted risk may have
MOST_SWEEPS = 4 * MIN_SWEEPS


def cross_validate(
    posterior: Posterior, folds: int, seed: int, executor: Executor | None, progress: Progress | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The predictions, by position in the run's samples, and a row per fold that ended."""
    events = posterior.outcome.to_numpy()
    fold_of = balanced_folds(events, folds, np.random.default_rng(seed))
    tasks = [(plan_refit(posterior, j, fold_of != j), posterior.genes[fold_of == j]) for j in range(folds)]
    done = run_all(_predict, tasks, executor, progress)
    risk, base_rate = np.full((2, len(events)), np.nan)
    for fold, (predicted, _, _) in done.items():
        risk[fold_of == fold], base_rate[fold_of == fold] = predicted, events[fold_of != fold].mean()
    columns = {"sample": posterior.genes.index, "fold": fold_of + 1, "event": events, "risk": risk}
    refits = pd.DataFrame(
        [(fold + 1, converged, bool(failure), failure) for fold, (_, converged, failure) in done.items()],
        columns=["fold", "converged", "failed", "message"],
    ).astype({"fold": int, "converged": bool, "failed": bool, "message": str})
    return pd.DataFrame(columns | {"base_rate": base_rate}).dropna(), refits.set_index("fold")


def _predict(task: tuple[Refit, pd.DataFrame], stop: threading.Event | None) -> tuple[Any, bool, str]:
    """The risks of the held-out samples, whether the refit converged, and why it failed if it did."""
    refit, held_out = task

    def is_settled(posterior: Posterior) -> bool:
        # Chains may differ on which of two alike genes is the parent, and still agree on every risk.
        risks = _chain_risks(posterior, held_out)
        return bool(risks.std(axis=1, ddof=1).max() / np.sqrt(risks.shape[1]) <= RISK_ERROR)

    try:
        posterior = _outcome_only(refit).sample(is_settled, stop)
    except InputError as error:
        return np.nan, False, str(error)
    return _chain_risks(posterior, held_out).mean(axis=1), is_settled(posterior), ""


def _chain_risks(posterior: Posterior, held_out: pd.DataFrame) -> np.ndarray:
    """Samples × chains: the mean of Φ(xβ − θ)."""
    levels = posterior.study.to_model(slice(None), held_out[posterior.genes.columns])
    risks = []
    for chain in np.split(np.arange(posterior.draws.size), posterior.settings.chains):
        draws = posterior.draws.take(chain[:: max(1, len(chain) // DRAWS_PER_CHAIN)])
        risks.append(ndtr(levels @ draws.outcome_slopes().T - draws.threshold).mean(axis=1))
    return np.column_stack(risks)


def _outcome_only(refit: Refit) -> Refit:
    """Given all genes, a prediction needs only the outcome's parents, whose posterior ignores the other edges."""
    if refit.keywords["max_edges"] is not None:  # a cap on all edges ties the two together
        return refit
    genes, outcome = refit.genes.loc[:, refit.genes.nunique() > 1], str(refit.outcome.name)
    into_outcome = {
        kind: [(parent, child) for parent, child in refit.keywords[kind] if child == outcome and parent in genes]
        for kind in ("forbidden", "required")
    }
    changes = {
        "tiers": [[gene] for gene in genes],
        "forbidden": [*combinations(genes, 2), *into_outcome["forbidden"]],
        "required": into_outcome["required"],
        "iterations": MIN_SWEEPS,
        "chains": MIN_CHAINS,
    }
    return replace(refit, genes=genes, keywords=refit.keywords | changes, most_sweeps=MOST_SWEEPS)
