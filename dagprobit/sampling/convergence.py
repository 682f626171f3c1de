"""The verdict: whether a run's numbers can be trusted, and if not all of them, which."""

from dataclasses import dataclass, field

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
STUCK_ERROR = 0.05  # of an edge; beyond it the chains sit in different modes, rather than being imprecise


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
    settled_effects: list[str] = field(default_factory=list)  # the genes whose effect, or lack of one, can be used


def target_error(precision: float) -> float:
    return min(precision, LOOSEST_PRECISION)


def is_judgeable(history: History) -> bool:
    return history.sweeps >= MIN_SWEEPS and history.chains >= MIN_CHAINS


def diagnose(history: History, names: list[str], precision: float, outcome_is: str = "effect") -> Diagnostics:
    """Judge a run. `names` are the genes and then the outcome."""
    errors, precision, judgeable = history.errors, target_error(precision), is_judgeable(history)
    is_cause, either = outcome_is == "cause", np.maximum(errors, errors.T)
    sizes = outcome_responses(history.draws) if is_cause else np.divide(*single_effects(history.draws))
    table, by_gene = _mixing_table(history, names, sizes), either[:-1, :-1].max(axis=0)
    genes = [names[gene] for gene in np.argsort(-by_gene, kind="stable") if by_gene[gene] > precision]
    failed = table[~table["settled"]]
    effects = list(failed["gene"].dropna())
    outcome_settled = judgeable and either[-1].max() <= precision and "threshold" not in set(failed["quantity"])
    converged = bool(outcome_settled and not genes and failed.empty)
    settled, kind = names[:-1] if converged else [], "response" if is_cause else "effect"
    if outcome_settled and not converged:
        firm = np.flatnonzero(_firm_effects(history, sizes, is_cause))
        settled = [names[gene] for gene in firm if names[gene] not in effects]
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
            verdict.append(f"The chains disagree on the {kind} of {listing(effects)}.")
        if judgeable:
            links = "responses to" if is_cause else "parents of"
            verdict.append(f"The direct {links} {names[-1]} are {'settled' if outcome_settled else 'unsettled'}.")
            if settled:
                rest = list(pd.Index([*effects, *names[:-1]]).unique().drop(settled))
                verdict.append(f"The {kind}s of all genes{f' but {listing(rest)}' if rest else ''} can be used.")
            verdict += _settled_parts(names, len(genes), failed)
        verdict.append("Continue the run, or use fewer genes.")
    text, error = " ".join(verdict), float(errors.max())
    return Diagnostics(converged, text, error, precision, genes, effects, bool(outcome_settled), table, settled)


def _settled_parts(names: list[str], unsettled: int, failed: pd.DataFrame) -> list[str]:
    parts = []
    if not unsettled and failed["gene"].isna().any():
        parts.append(f"The chains still differ in their {listing(failed['quantity'][failed['gene'].isna()])}.")
    elif unsettled < len(names) - 1:
        rest = len(names) - 1 - unsettled
        others = "all genes" if not unsettled else "the one other gene" if rest == 1 else f"the other {rest:,} genes"
        parts.append(f"The chains agree on the edges of {others}.")
    return parts


def settled_edges(errors: np.ndarray, precision: float) -> np.ndarray:
    """Nodes × nodes, for a run that can be judged: the link is precise, and neither of its genes is stuck elsewhere."""
    either = np.maximum(errors, errors.T)
    is_free = np.append(either[:-1, :-1].max(axis=0) <= STUCK_ERROR, True)
    settled = (either <= target_error(precision)) & is_free[:, None] & is_free
    settled[-1] = settled[:, -1] = either[-1] <= target_error(precision)
    return settled


def _firm_effects(history: History, effects: np.ndarray, is_cause: bool) -> np.ndarray:
    """Per gene: the chains agree on the sign of its effect (draws × genes), and nothing stuck could change that.

    A few chains that are stuck can agree by chance. So an effect that passes through a stuck gene is not firm, and
    neither is the lack of an effect in a stuck part of the graph that touches a gene with one.
    """
    signs = np.array([effects > 0, effects < 0]).reshape(2, history.chains, -1, effects.shape[1]).mean(axis=2)
    is_precise = (signs.std(axis=1, ddof=1) / np.sqrt(history.chains) <= LOOSEST_PRECISION).all(axis=0)
    is_stuck = np.maximum(history.errors, history.errors.T)[:-1, :-1].max(axis=0) > STUCK_ERROR
    acts, likely = (effects != 0).mean(axis=0) >= RARE_EFFECT, history.probabilities[:-1, :-1] >= RARE_EFFECT
    through = _reached(acts & is_stuck, (likely if is_cause else likely.T) & acts)
    beside = _reached(acts, (likely | likely.T) & is_stuck) & is_stuck
    return is_precise & ~through & ~beside


def _reached(start: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The nodes of `start`, and all that `steps[from, to]` lead to from them."""
    reached, fresh = start.copy(), start
    while fresh.any():
        fresh = steps[fresh].any(axis=0) & ~reached
        reached |= fresh
    return reached


def _mixing_table(history: History, names: list[str], effects: np.ndarray) -> pd.DataFrame:
    draws = history.draws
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
