"""Cross-validation: each sample's risk as predicted by a fit that did not see it."""

import threading
from concurrent.futures import Executor
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.analysis.model_fit.prediction import risk_groups
from dagprobit.analysis.refits import Progress, Refit, balanced_folds, plan_refit, run_all
from dagprobit.errors import InputError
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import censoring_weights, event_rate
from dagprobit.posterior import Posterior
from dagprobit.sampling.convergence import MIN_CHAINS, MIN_SWEEPS

DRAWS_PER_CHAIN = 500
RISK_ERROR = 0.02  # the Monte Carlo error that any predicted risk may have
MOST_SWEEPS = 4 * MIN_SWEEPS


def cross_validate(
    posterior: Posterior, folds: int, seed: int, executor: Executor | None, progress: Progress | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The predictions, by position in the run's samples, and a row per fold that ended."""
    study = posterior.study
    fold_of = balanced_folds(study, max(folds, 1), np.random.default_rng(seed))
    tasks = [plan_refit(posterior, j, fold_of != j) for j in range(folds)]
    done = run_all(_predict, tasks, executor, progress)
    risk, base_rate = np.full((2, len(fold_of)), np.nan)
    for fold, (predicted, _, _) in done.items():
        risk[fold_of == fold], base_rate[fold_of == fold] = predicted, event_rate(study.take(fold_of != fold))
    columns = {"sample": study.genes.index, "fold": fold_of + 1, "event": study.events.to_numpy(), "risk": risk}
    predictions = pd.DataFrame(columns | {"base_rate": base_rate}).dropna(subset="risk")
    if study.time is not None:
        predictions = predictions[study.time.to_numpy()[predictions.index] >= 0]
        predictions["weight"] = censoring_weights(study.take(predictions.index.to_numpy()), risk_groups(predictions))
    refits = pd.DataFrame(
        [(fold + 1, converged, bool(failure), failure) for fold, (_, converged, failure) in done.items()],
        columns=["fold", "converged", "failed", "message"],
    ).astype({"fold": int, "converged": bool, "failed": bool, "message": str})
    return predictions, refits.set_index("fold")


def _predict(refit: Refit, stop: threading.Event | None) -> tuple[Any, bool, str]:
    """The risks of the held-out samples, whether the refit converged, and why it failed if it did."""
    held_out = refit.whole.take(~refit.rows)

    def is_settled(posterior: Posterior) -> bool:
        # Chains may differ on which of two alike genes is the parent, and still agree on every risk.
        risks = _chain_risks(posterior, held_out)
        return bool(risks.std(axis=1, ddof=1).max() / np.sqrt(risks.shape[1]) <= RISK_ERROR)

    try:
        posterior = _outcome_only(refit).sample(is_settled, stop)
    except InputError as error:
        return np.nan, False, str(error)
    return _chain_risks(posterior, held_out).mean(axis=1), is_settled(posterior), ""


def _chain_risks(posterior: Posterior, held_out: Study) -> np.ndarray:
    """Samples × chains: the mean risk, given each sample's genes and covariates."""
    chains = posterior.settings.chains
    risks = posterior.predict(held_out, most_draws=chains * DRAWS_PER_CHAIN)
    return np.column_stack([own.mean(axis=0) for own in np.array_split(risks, chains)])


def _outcome_only(refit: Refit) -> Refit:
    """Given all genes, a prediction needs only the outcome's parents, whose posterior ignores the other edges."""
    lengths = {"iterations": MIN_SWEEPS, "chains": MIN_CHAINS}
    if refit.network:
        return replace(refit, network=refit.network[:1], keywords=refit.keywords | lengths, most_sweeps=MOST_SWEEPS)
    if refit.keywords["max_edges"] is not None:  # a cap on all edges ties the two together
        return refit
    study = refit.whole.select(refit.whole.genes.columns[refit.study.genes.nunique() > 1])
    genes, outcome = study.genes, str(study.outcome.name)
    into_outcome = {
        kind: [(parent, child) for parent, child in refit.keywords[kind] if child == outcome and parent in genes]
        for kind in ("forbidden", "required")
    }
    changes = {
        "tiers": [[gene] for gene in genes],
        "forbidden": [*combinations(genes, 2), *into_outcome["forbidden"]],
        "required": into_outcome["required"],
    }
    return replace(
        refit, whole=replace(study, targets=None), keywords=refit.keywords | changes | lengths, most_sweeps=MOST_SWEEPS
    )
