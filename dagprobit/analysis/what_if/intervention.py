"""What if these genes were set to these levels, in every sample?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.analysis.arguments import finite_number
from dagprobit.errors import InputError, listing
from dagprobit.posterior import Posterior
from dagprobit.posterior.claims import POSSIBLE
from dagprobit.posterior.links import grounded_genes
from dagprobit.posterior.sentences import LIKELY, event_label, percent
from dagprobit.posterior.words import ordinal, risk_text, signed_points

TAILS = (0.025, 0.975)
UNCHANGED = 1e-12  # a difference of risks below this is rounding


@dataclass(frozen=True, eq=False)
class WhatIf:
    """`risk` and `baseline` hold a value per posterior draw, with and without the intervention, and are paired.

    `settings` has a row per gene that was set: `asked` (in words), `level`, `percentile`, and the `lowest` and
    `highest` levels observed.
    """

    event: str  # what the risk is of
    settings: pd.DataFrame
    risk: np.ndarray
    baseline: np.ndarray
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<WhatIf: {' '.join([self.reading, *self.warnings])}>"

    @property
    def levels(self) -> dict[str, float]:
        return self.settings["level"].to_dict()

    @property
    def difference(self) -> np.ndarray:
        """The change in risk in each draw; exactly 0 where no gene that was set has a path to the outcome."""
        change = self.risk - self.baseline
        return np.where(np.abs(change) < UNCHANGED, 0.0, change)

    @property
    def p_falls(self) -> float:
        return float((self.difference < 0).mean())

    @property
    def p_rises(self) -> float:
        return float((self.difference > 0).mean())

    @property
    def p_unchanged(self) -> float:
        return float((self.difference == 0).mean())

    def summary(self) -> pd.DataFrame:
        """The `mean` and the 95% interval, `lower` to `upper`, of the two risks and of their difference."""
        rows = {"no intervention": self.baseline, "intervention": self.risk, "difference": self.difference}
        values = [[draws.mean(), *np.quantile(draws, TAILS)] for draws in rows.values()]
        return pd.DataFrame(values, pd.Index(rows, name="risk"), ["mean", "lower", "upper"])

    @property
    def description(self) -> str:
        """Such as "IL8 at its 10th percentile and IL6 at 5.5"."""
        return " and ".join(f"{gene} at {asked}" for gene, asked in self.settings["asked"].items())

    @property
    def reading(self) -> str:
        mean, lower, upper = map(signed_points, self.summary().loc["difference"])
        return (
            f"With {self.description}, the risk of {self.event} is {risk_text(self.risk.mean())}, against "
            f"{risk_text(self.baseline.mean())} with no intervention: a change of {mean} percentage points "
            f"(95% interval {lower} to {upper}). The probability that the risk falls is {percent(self.p_falls)}, "
            f"that it rises {percent(self.p_rises)}, and that nothing changes {percent(self.p_unchanged)}."
        )


def what_if(
    posterior: Posterior,
    levels: Mapping[str, float] | None = None,
    *,
    percentiles: Mapping[str, float] | None = None,
    fold_changes: Mapping[str, float] | None = None,
    log_base: float | None = None,
) -> WhatIf:
    """The risk when genes are held at one level in every sample, against the risk as it is.

    levels: in the units of the fitted data.
    percentiles: of the gene's observed levels, from 0 to 100.
    fold_changes: times the gene's median expression, such as 0.25 for a knockdown to a quarter.
    log_base: of the logarithms that the data are in, for fold changes. By default what `prepare` recorded.
    """
    rows: dict[str, tuple[str, float]] = {}
    for way, given in (("level", levels), ("percentile", percentiles), ("fold change", fold_changes)):
        if given is not None and not isinstance(given, Mapping | pd.Series):
            raise InputError(f"Give each {way} in a dict from gene to number, such as {{'IL8': 5}}.")
        for name, value in () if given is None else given.items():
            observed = posterior.genes.iloc[:, posterior.study.gene_index(name)]
            if str(name) in rows:
                raise InputError(f"{name} is set twice. Give it one level, percentile or fold change.")
            rows[str(name)] = _setting(posterior, observed, way, finite_number(f"The {way} of {name}", value), log_base)
    if not rows:
        raise InputError("No gene is set. Give at least one gene a level, a percentile or a fold change.")
    genes = posterior.genes[list(rows)]
    settings = pd.DataFrame(list(rows.values()), pd.Index(rows, name="gene"), ["asked", "level"])
    settings["percentile"] = 50 * (genes.lt(settings["level"]).mean() + genes.le(settings["level"]).mean())
    settings["lowest"], settings["highest"] = genes.min(), genes.max()
    risk, baseline = posterior.intervene(settings["level"].to_dict()), posterior.intervene({})
    warnings = _warnings(settings, genes) + learned_arrows(posterior, list(rows)) + _no_drivers(posterior, list(rows))
    return WhatIf(event_label(posterior), settings, risk, baseline, warnings)


def _no_drivers(posterior: Posterior, genes: list[str]) -> list[str]:
    """A warning for each gene that has a direct effect in the model, although a search does not stand behind it."""
    direct = posterior.edge_probabilities().iloc[:, -1]
    reasons = {gene: posterior.reservation(gene) for gene in genes if direct[gene] > POSSIBLE}
    return [f"{gene} is not called a driver: {reason}." for gene, reason in reasons.items() if reason]


def learned_arrows(posterior: Posterior, genes: list[str]) -> list[str]:
    """A warning, if one of these genes probably acts on the outcome, but only by arrows that nothing has tested."""
    acts = (posterior.total_effects()[genes] != 0).mean() > LIKELY
    if not acts.any() or not (learned := acts.index[acts].difference(list(grounded_genes(posterior)))).size:
        return []
    return [f"The effect of {listing(learned)} rests on arrows learned from correlations alone, which are often wrong."]


def _setting(posterior: Posterior, observed: pd.Series, way: str, value: float, log_base: Any) -> tuple[str, float]:
    if way == "level":
        return f"{value:g}", value
    if way == "percentile":
        if not 0 <= value <= 100:
            raise InputError(f"The percentile of {observed.name} must lie from 0 to 100, not at {value:g}.")
        return f"its {ordinal(value)} percentile", float(np.quantile(observed, value / 100))
    if value <= 0:
        raise InputError(
            f"The fold change of {observed.name} must be above 0, not {value:g}. "
            "Give 0.5 to halve it, or a small number such as 0.05 for a knockout."
        )
    base = posterior.preparation.get("log_base") if log_base is None else finite_number("The log base", log_base)
    if base is None:
        raise InputError(
            "A fold change needs data on a logarithmic scale, and this run's scale is not known to be one. "
            "If it is, give the base of its logarithm, such as 2. Otherwise set a level or a percentile."
        )
    if base <= 1:
        raise InputError(f"The log base must be above 1, such as 2 or 10, not {base:g}.")
    median, asked = float(observed.median()), f"{value:g} × its median"
    if base == 2 and posterior.preparation.get("prepare", {}).get("transform") == "log2":
        return asked, math.log2((2**median - 1) * value + 1)  # that transform added 1 first
    return asked, median + math.log(value, base)


def _warnings(settings: pd.DataFrame, genes: pd.DataFrame) -> list[str]:
    outside = settings[(settings["level"] < settings["lowest"]) | (settings["level"] > settings["highest"])]
    warnings = [
        f"{row.Index} is set to {row.level:.4g}, outside the observed range of {row.lowest:.4g} to {row.highest:.4g}. "
        "The result extends a straight line beyond the data."
        for row in outside.itertuples()
    ]
    if not warnings and len(settings) > 1:
        scaled = ((np.vstack([genes, settings["level"]]) - genes.mean().to_numpy()) / genes.std().to_numpy()).T
        distance = (scaled * (np.linalg.pinv(np.cov(scaled[:, :-1])) @ scaled)).sum(axis=0)  # Mahalanobis, squared
        if distance[-1] > distance[:-1].max() * (1 + 1e-9):
            warnings.append(
                f"No sample has a combination of {listing(settings.index)} as unusual as this one, although each "
                "level was observed. The result goes beyond the data."
            )
    return warnings
