"""The verdict: whether a run's numbers can be trusted, and if not all of them, which."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from arviz_stats.base import array_stats

from dagprobit.errors import listing
from dagprobit.model.effects import outcome_responses, single_effects
from dagprobit.sampling.history import History

MIN_CHAINS = 4
MIN_SWEEPS = 512  # shorter chains can agree by chance, and have had few tries at the rarer moves
MAX_RHAT = 1.01
MIN_ESS = 400
LOOSEST_PRECISION = 0.02  # five such errors make 0.1, so a looser setting never earns the verdict sooner
RARE_EFFECT = 0.05  # an effect in fewer draws than this share is too rare for R-hat, and too rare to matter


@dataclass(frozen=True)
class Diagnostics:
    """`table` has a row for the log posterior, the edge count, the threshold, and the effect of each gene that may
    have one, with the columns `quantity`, `gene`, `rhat`, `ess` and `settled`."""

    converged: bool
    verdict: str  # in plain sentences
    edge_error: float  # the largest Monte Carlo standard error of any edge probability
    precision: float  # what it had to reach
    unsettled_genes: list[str]  # with an edge to another gene that is not precise enough; the worst first
    unsettled_effects: list[str]  # the genes whose effect on the outcome the chains disagree on
    outcome_settled: bool  # whether the outcome's direct parents are settled
    table: pd.DataFrame


def target_error(precision: float) -> float:
    return min(precision, LOOSEST_PRECISION)


def is_judgeable(history: History) -> bool:
    return history.sweeps >= MIN_SWEEPS and history.chains >= MIN_CHAINS


def diagnose(history: History, names: list[str], precision: float, outcome_is: str = "effect") -> Diagnostics:
    """Judge a run. `names` are the genes and then the outcome."""
    errors, precision, judgeable = history.errors, target_error(precision), is_judgeable(history)
    table, either = _mixing_table(history, names, outcome_is), np.maximum(errors, errors.T)
    by_gene, is_cause = either[:-1, :-1].max(axis=0), outcome_is == "cause"
    genes = [names[gene] for gene in np.argsort(-by_gene, kind="stable") if by_gene[gene] > precision]
    failed = table[~table["settled"]]
    effects = list(failed["gene"].dropna())
    outcome_settled = judgeable and either[-1].max() <= precision and "threshold" not in set(failed["quantity"])
    converged = bool(outcome_settled and not genes and failed.empty)
    if converged:
        verdict = [
            f"Converged: {history.chains} independent chains agree, and the largest Monte Carlo error of an edge "
            f"probability is {errors.max():.3f}."
        ]
    else:
        verdict = ["Not converged."]
        if history.chains < MIN_CHAINS:
            verdict.append(f"It takes {MIN_CHAINS} chains to judge a run, and this one has {history.chains}.")
        elif not judgeable:
            verdict.append("The run is too short to call any part of it settled.")
        if genes:
            verdict.append(
                f"Edges are unsettled around {listing(genes)} (Monte Carlo error up to {by_gene.max():.3f})."
            )
        if effects:
            verdict.append(f"The chains disagree on the {'response' if is_cause else 'effect'} of {listing(effects)}.")
        if judgeable:
            links = "responses to" if is_cause else "parents of"
            verdict.append(f"The direct {links} {names[-1]} are {'settled' if outcome_settled else 'unsettled'}.")
            verdict += _settled_parts(names, len(genes), failed)
        verdict.append("Continue the run, or use fewer genes.")
    return Diagnostics(
        converged, " ".join(verdict), float(errors.max()), precision, genes, effects, bool(outcome_settled), table
    )


def _settled_parts(names: list[str], unsettled: int, failed: pd.DataFrame) -> list[str]:
    parts = []
    if not unsettled and failed["gene"].isna().any():
        parts.append(f"The chains still differ in their {listing(failed['quantity'][failed['gene'].isna()])}.")
    elif unsettled < len(names) - 1:
        others = f"the other {len(names) - 1 - unsettled:,} genes" if unsettled else "all genes"
        parts.append(f"The chains agree on the edges of {others}.")
    return parts


def _mixing_table(history: History, names: list[str], outcome_is: str) -> pd.DataFrame:
    draws = history.draws
    effects = outcome_responses(draws) if outcome_is == "cause" else np.divide(*single_effects(draws))
    acting = np.flatnonzero((effects != 0).mean(axis=0) >= RARE_EFFECT)
    overall = {"log posterior": draws.log_posterior, "edge count": draws.edge_counts}
    if draws.threshold.any():
        overall["threshold"] = draws.threshold
    return mixing_table(overall, {names[gene]: effects[:, gene] for gene in acting}, history.chains)


def mixing_table(overall: dict[str, np.ndarray], effects: dict[str, np.ndarray], chains: int) -> pd.DataFrame:
    """Rank-normalised split R-hat and bulk effective sample size (Vehtari et al. 2021), of draws chain after chain."""
    series = np.vstack([*overall.values(), *effects.values()])
    series = series.reshape(len(series), chains, -1)
    rhat, ess = np.full((2, len(series)), np.nan)
    constant = np.ptp(series, axis=(1, 2)) == 0
    if series.shape[-1] >= 8:
        rhat[constant], ess[constant] = 1, series[0].size
        with np.errstate(all="ignore"):  # chains that never move give 0 / 0
            ess[~constant] = array_stats.ess(series[~constant], method="bulk")
            if chains > 1:
                rhat[~constant] = array_stats.rhat(series[~constant], method="rank")
    return pd.DataFrame(
        {
            "quantity": [*overall, *["effect"] * len(effects)],
            "gene": pd.Series([None] * len(overall) + list(effects), dtype=object),
            "rhat": rhat,
            "ess": ess,
            "settled": (rhat <= MAX_RHAT) & (ess >= MIN_ESS),
        }
    )
