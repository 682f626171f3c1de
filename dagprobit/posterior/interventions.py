"""The posterior's answers on the risk: under an intervention, over time, and for given samples."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dagprobit.errors import InputError, named
from dagprobit.model.draws import Draws, spaced_indices
from dagprobit.model.effects import joint_effects, single_effects
from dagprobit.model.ordered import thresholds_at
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import checked_horizon
from dagprobit.posterior import survival
from dagprobit.posterior.risks import Population, RiskLine

CONTRAST = (0.1, 0.9)  # the quantiles of a gene's levels that `effects` compares
CURVE_POINTS = 50
EXACT_LEVELS = 500  # for more samples, `observed_risks` interpolates between this many levels
AVERAGED_LEVELS = 40  # the same where each risk is a mean over the samples


class Interventions(ABC):
    """A part of `Posterior`. Every risk comes from `risk_line` or `predict`, and both rest on `latent_means`.

    With follow-up, a risk is that of the event by `horizon`, by default the run's own.
    """

    study: Study
    genes_as_observed = False  # see `Population`

    @property
    @abstractmethod
    def draws(self) -> Draws: ...

    @property
    @abstractmethod
    def _probabilities(self) -> np.ndarray: ...

    def latent_means(self, study: Study, chosen: np.ndarray) -> np.ndarray:
        """The draws with these indices × the study's samples: the mean of Z, given a sample's genes and covariates."""
        own, draws = self.study, self.draws.take(chosen)
        levels = own.levels if study is own else own.to_model(slice(None), study.genes[own.genes.columns])
        design = own.design if study is own else own.design_for(study)
        return draws.outcome_slopes() @ levels.T + draws.covariate_slopes @ design.to_numpy().T

    def risk_line(
        self, genes: Sequence[int] | np.ndarray, horizon: float | None = None, most_draws: int | None = None
    ) -> RiskLine:
        """The risk as a function of the levels at which the genes with these indices are set together."""
        threshold, genes = self._threshold(horizon), np.array(genes, np.int64)
        chosen = spaced_indices(len(threshold), most_draws)
        if len(genes) == 1:
            slopes, spread = self._lines[0][chosen, genes[0], None], self._lines[1][chosen, genes[0]]
        else:
            slopes, spread = joint_effects(self.draws.spaced(len(chosen)), genes)
        spread = np.ones(len(chosen)) if self.genes_as_observed else spread
        untouched = self._untouched[chosen] if len(genes) and horizon is None else None
        return RiskLine(genes, slopes, spread, threshold[chosen], chosen, self._population, untouched)

    def predict(
        self, study: Study | None = None, horizon: float | None = None, most_draws: int | None = None
    ) -> np.ndarray:
        """Draws × samples: each sample's risk given its genes and covariates. By default for the run's own samples."""
        threshold = self._threshold(horizon)
        chosen = spaced_indices(len(threshold), most_draws)
        return ndtr(self.latent_means(study or self.study, chosen) - threshold[chosen, None])

    def _require_risk(self) -> None:
        if not self.study.has_risk:
            raise InputError(
                f"In this run {self.study.outcome.name} came first, so no gene changes its risk. Ask how the genes "
                f"respond to it, or run again with {named('outcome_is', 'effect')}."
            )

    def _threshold(self, horizon: float | None) -> np.ndarray:
        self._require_risk()
        if horizon is None:
            return self.draws.threshold
        time = checked_horizon(horizon, survival.follow_up(self.study), self.study.outcome, self.study.time_unit)
        return thresholds_at(self.study, self.draws.all_knots(), np.array([time]))[0]

    @cached_property
    def _population(self) -> Population | None:
        study = self.study
        if not (self.genes_as_observed or study.design.size or study.is_set.any()):
            return None
        return Population(study, self.draws, lambda chosen: self.latent_means(study, chosen), self.genes_as_observed)

    @cached_property
    def _untouched(self) -> np.ndarray:
        return self.risk_line([]).risk(np.zeros(0))

    @cached_property
    def _lines(self) -> tuple[np.ndarray, np.ndarray]:
        self._require_risk()
        return single_effects(self.draws)

    def _risks(self, gene: int, levels: np.ndarray, horizon: float | None) -> np.ndarray:
        """Levels × draws."""
        return self.risk_line([gene], horizon).risk(self.study.to_model(gene, levels)[:, None])

    def _intervention(self, levels: Mapping[str, float]) -> tuple[np.ndarray, np.ndarray]:
        """The genes' indices, and their levels in the model's units."""
        if not isinstance(levels, Mapping | pd.Series):
            raise InputError("Give the intervention as a dict from gene to level, such as {'IL8': 6.0}.")
        genes = np.array([self.study.gene_index(name) for name, _ in levels.items()], np.int64)
        for name, level in levels.items():
            if not isinstance(level, Real) or not math.isfinite(level):
                raise InputError(f"The level of {name} must be a finite number, not {level!r}.")
        return genes, self.study.to_model(genes, [level for _, level in levels.items()])

    def total_effects(self) -> pd.DataFrame:
        """Draws × genes: the change in the latent outcome per unit of the gene, over all paths."""
        return pd.DataFrame(self._lines[0] / self.study.scale, columns=self.study.genes.columns)

    def intervene(self, levels: Mapping[str, float], horizon: float | None = None) -> np.ndarray:
        """The risk in each draw when these genes are set to these levels; with none, the risk as it is."""
        genes, values = self._intervention(levels)
        return self.risk_line(genes, horizon).risk(values)

    def effects(self, interval: float = 0.95, horizon: float | None = None) -> pd.DataFrame:
        """A row per gene, the largest effect first.

        `risk_difference`, with its credible interval `lower` to `upper`, is the risk with the gene set to `high_level`
        less that at `low_level`: its 90th and 10th percentiles, or its extremes if those are equal. `risk_high` and
        `risk_low` are the two risks. `p_raises`, `p_lowers` and `p_none` are the probabilities that turning the gene
        up raises the risk, lowers it or does nothing; `p_direct` that the gene is a parent of the outcome.
        """
        if (interval, horizon) == (0.95, None):
            return self._usual_effects.copy()
        return self._effects(interval, horizon)

    @cached_property
    def _usual_effects(self) -> pd.DataFrame:
        """Every sentence and figure asks for these."""
        return self._effects(0.95, None)

    def _effects(self, interval: float, horizon: float | None) -> pd.DataFrame:
        tails, values, totals = tails_of(interval), self.study.genes.to_numpy(), self._lines[0]
        levels = np.quantile(values, CONTRAST, axis=0)
        levels = np.where(levels[0] < levels[1], levels, [values.min(axis=0), values.max(axis=0)])
        rows = []
        for gene, pair in enumerate(levels.T):
            low, high = self._risks(gene, pair, horizon)
            rows.append([(high - low).mean(), *np.quantile(high - low, tails), low.mean(), high.mean()])
        difference, lower, upper, risk_low, risk_high = np.transpose(rows)
        columns = {
            "risk_difference": difference,
            "lower": lower,
            "upper": upper,
            "p_raises": (totals > 0).mean(axis=0),
            "p_lowers": (totals < 0).mean(axis=0),
            "p_none": (totals == 0).mean(axis=0),
            "p_direct": self._probabilities[:-1, -1],
            "low_level": levels[0],
            "high_level": levels[1],
            "risk_low": risk_low,
            "risk_high": risk_high,
        }
        table = pd.DataFrame(columns, index=self.study.genes.columns.rename("gene"))
        return table.sort_values("risk_difference", key=np.abs, ascending=False, kind="stable")

    def effect_curve(
        self, gene: str, levels: Any = None, interval: float = 0.95, horizon: float | None = None
    ) -> pd.DataFrame:
        """The risk with the gene set to each level: `level`, `mean`, `lower`, `upper`. By default over its range."""
        index, tails = self.study.gene_index(gene), tails_of(interval)
        if levels is None:
            observed = self.study.genes.iloc[:, index]
            levels = np.linspace(observed.min(), observed.max(), CURVE_POINTS)
        levels = np.asarray(pd.to_numeric(np.ravel(levels), errors="coerce"), float)
        if not np.isfinite(levels).all():
            raise InputError(f"The levels of {gene} must be finite numbers.")
        risks = self._risks(index, levels, horizon)
        lower, upper = np.quantile(risks, tails, axis=1)
        return pd.DataFrame({"level": levels, "mean": risks.mean(axis=1), "lower": lower, "upper": upper})

    @cached_property
    def _observed_risks(self) -> np.ndarray:
        risks, most = np.empty(self.study.genes.shape), AVERAGED_LEVELS if self._population else EXACT_LEVELS
        for gene, levels in enumerate(self.study.levels.T):
            grid = np.unique(levels)
            grid = grid if len(grid) <= most else np.linspace(grid[0], grid[-1], most)
            risks[:, gene] = np.interp(levels, grid, self.risk_line([gene]).mean_risk(grid))
        return risks

    def observed_risks(self) -> pd.DataFrame:
        """Samples × genes: the mean risk with the gene set to that sample's level. The paper's boxplots show these.

        Their spread is how far the gene moves the risk, not how uncertain that is.
        """
        return pd.DataFrame(self._observed_risks, self.study.genes.index, self.study.genes.columns, copy=True)

    def covariate_effects(self, interval: float = 0.95) -> pd.DataFrame:
        """A row per covariate or category: its `coefficient` in the latent outcome, from `lower` to `upper`.

        It is per standard deviation, with the genes held fixed. `p_raises` is the probability that it is positive.
        """
        self._require_risk()
        names = self.study.design.columns.rename("covariate")
        slopes = self.draws.covariate_slopes.reshape(self.draws.size, len(names))
        lower, upper = np.quantile(slopes, tails_of(interval), axis=0)
        columns = {"coefficient": slopes.mean(axis=0), "lower": lower, "upper": upper}
        return pd.DataFrame(columns | {"p_raises": (slopes > 0).mean(axis=0)}, names)

    def risk_over_time(
        self, levels: Mapping[str, float] | None = None, times: Any = None, interval: float = 0.95
    ) -> pd.DataFrame:
        """The risk of the event by each `time` when these genes are set: `mean`, `lower`, `upper`.

        It rises in steps, at the times of the study's events, which are the default `times`.
        """
        genes, values = self._intervention({} if levels is None else levels)
        line, knots = self.risk_line(genes), self.draws.all_knots()
        return survival.risk_over_time(self.study, knots, line, values, times, tails_of(interval))

    def survival_check(self, groups: int = 3) -> pd.DataFrame:
        """The share without the event, by Kaplan-Meier and by the model: a row per `group` and `time`.

        `observed` has the 95% interval `lower` to `upper`, with `at_risk` samples; `model` should lie within it. The
        groups are "all", and equal parts of the samples by their predicted risk.
        """
        self._require_risk()
        return survival.survival_check(self, self.draws.all_knots(), groups)


def tails_of(interval: float) -> tuple[float, float]:
    if not 0 < interval < 1:
        raise InputError(f"{named('interval')} must lie between 0 and 1, such as 0.95, not at {interval}.")
    return (1 - interval) / 2, (1 + interval) / 2
