"""Which gene, or pair of genes, would remove the most risk."""

from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.analysis.arguments import finite_number, whole_number
from dagprobit.analysis.what_if.intervention import TAILS, UNCHANGED
from dagprobit.errors import InputError
from dagprobit.model.effects import single_effects
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import event_label, percent
from dagprobit.posterior.words import risk_text

DIRECTIONS = ("down", "up")
PAIRED_GENES = 30
PAIRS_LISTED = 20
SCREENING_DRAWS, AVERAGED_DRAWS = 800, 100
SPARE_PAIRS = 8  # worked out in full beyond those asked for, since the screening is rough
_MEASURES = ["risk", "risk_removed", "lower", "upper", "p_falls"]


def rank_targets(posterior: Posterior, *, percentile: float = 10) -> pd.DataFrame:
    """A row per gene, the one that removes most risk first.

    Each gene is turned down to this percentile of its levels, or up to 100 less it, whichever leaves less risk:
    `direction` and `level`. `risk` is what remains. `risk_removed`, with its 95% interval `lower` to `upper`, is
    measured against no intervention, and `p_falls` is the probability that it is above zero.
    """
    levels, scaled = _choices(posterior, percentile)
    baseline, rows = posterior.intervene({}), []
    for gene in range(len(levels)):
        risks = posterior.risk_line([gene]).risk(scaled[gene, :, None])
        best = int(risks.mean(axis=1).argmin())
        rows.append([DIRECTIONS[best], levels[gene, best], *_measures(risks[best], baseline)])
    table = pd.DataFrame(rows, posterior.genes.columns.rename("gene"), ["direction", "level", *_MEASURES])
    return table.sort_values("risk_removed", ascending=False, kind="stable")


def rank_pairs(posterior: Posterior, *, percentile: float = 10, top: int = PAIRS_LISTED) -> pd.DataFrame:
    """The `top` pairs of genes, set together as in `rank_targets`; the gene that does more alone is `gene_1`.

    `gain` is the risk that the pair removes beyond what `gene_1` removes alone. With more than 30 genes, pairs are
    formed among the 30 with the largest total or direct effects.
    """
    top, (levels, scaled) = whole_number("top", top, 1), _choices(posterior, percentile)
    draws, baseline, names = posterior.draws, posterior.intervene({}), posterior.genes.columns
    few = draws.spaced(SCREENING_DRAWS)
    # With covariates each risk is a mean over the samples, which costs as much as that many draws.
    most = (
        SCREENING_DRAWS if posterior.study.covariates is None and posterior.whole is posterior.study else AVERAGED_DRAWS
    )
    # A gene whose paths cancel does nothing alone, but its direct effect comes out once its mediator is held.
    effects = np.maximum(*(np.abs(values.mean(axis=0)) for values in (single_effects(few)[0], few.outcome_slopes())))
    candidates = np.argsort(-effects * np.ptp(scaled, axis=1), kind="stable")[:PAIRED_GENES]
    screened = sorted(
        combinations(candidates, 2), key=lambda pair: _best_setting(posterior, pair, scaled, most)[1].mean()
    )
    alone = rank_targets(posterior, percentile=percentile)["risk_removed"].reindex(names).to_numpy()
    rows = []
    for pair in screened[: top + SPARE_PAIRS]:
        first, second = sorted(pair, key=lambda gene: -alone[gene])
        (one, two), risk = _best_setting(posterior, (first, second), scaled)
        settings = [names[first], DIRECTIONS[one], levels[first, one], names[second], DIRECTIONS[two]]
        measures = _measures(risk, baseline)
        rows.append([*settings, levels[second, two], *measures, measures[1] - alone[first]])
    columns = [f"{part}_{number}" for number in (1, 2) for part in ("gene", "direction", "level")]
    table = pd.DataFrame(rows, columns=[*columns, *_MEASURES, "gain"])
    return table.sort_values("risk_removed", ascending=False, kind="stable", ignore_index=True).head(top)


def targets_reading(posterior: Posterior, targets: pd.DataFrame) -> str:
    """The table of `rank_targets` in a sentence."""
    gene, best, event = targets.index[0], targets.iloc[0], event_label(posterior)
    change = f"from {risk_text(best['risk'] + best['risk_removed'])} to {risk_text(best['risk'])}"
    if best["p_falls"] <= 0.5:
        return (
            f"No single gene is likely to lower the risk of {event}. The best guess is to turn {gene} "
            f"{best['direction']}, and the probability that this helps at all is {percent(best['p_falls'])}."
        )
    reason = posterior.reservation(gene)
    return (
        f"{'In this model, of' if reason else 'Of'} single genes, turning {gene} {best['direction']} lowers the risk "
        f"of {event} most, {change}. "
        f"The probability that it helps at all is {percent(best['p_falls'])}."
        + f" But {gene} is not called a driver: {reason}."
        * bool(reason)
    )


def pair_name(pair: Any) -> str:
    """A row of `rank_pairs`, from `itertuples`, in words."""
    return f"{pair.gene_1} {pair.direction_1} + {pair.gene_2} {pair.direction_2}"


def _choices(posterior: Posterior, percentile: float) -> tuple[np.ndarray, np.ndarray]:
    """Each gene's low and high level (genes × 2), in the input's units and in the model's."""
    share = finite_number("percentile", percentile) / 100
    if not 0 <= share < 0.5:
        raise InputError(f"percentile is how far a gene is turned down, from 0 to below 50, not {percentile:g}.")
    low, high = np.quantile(posterior.genes.to_numpy(), [share, 1 - share], axis=0)
    levels = np.array([low, high])
    return levels.T, posterior.study.to_model(slice(None), levels).T


def _best_setting(
    posterior: Posterior, pair: tuple[int, int], scaled: np.ndarray, most_draws: int | None = None
) -> tuple[tuple[int, ...], np.ndarray]:
    """Of the four ways to turn two genes, the one that leaves least risk, and that risk in each draw."""
    ways = list(product((0, 1), repeat=2))
    settings = np.array([scaled[pair, way] for way in ways])
    risks = posterior.risk_line(pair, most_draws=most_draws).risk(settings)
    best = int(risks.mean(axis=1).argmin())
    return ways[best], risks[best]


def _measures(risk: np.ndarray, baseline: np.ndarray) -> list[float]:
    removed = baseline - risk
    removed[np.abs(removed) < UNCHANGED] = 0.0
    return [risk.mean(), removed.mean(), *np.quantile(removed, TAILS), (removed > 0).mean()]
