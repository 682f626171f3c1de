"""Risks under an intervention, as means over the samples where those differ in more than their genes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from dagprobit.model.adjustment import least_squares
from dagprobit.model.draws import Draws, spaced_indices
from dagprobit.model.effects import implied_means, mean_over_offsets, mean_risk
from dagprobit.model.study import Study

MOST_SAMPLES = 512  # that a risk is averaged over
DRAWS_AT_ONCE = 1024


class Population:
    """The samples that risks are averaged over. `latent_means` gives draws × samples for the draws with some indices.

    The genes that are not set vary as the model says, given a sample's covariates. With `as_observed` they start from
    their levels in that sample instead, which keeps their ties to whatever else `latent_means` holds.
    """

    def __init__(
        self, study: Study, draws: Draws, latent_means: Callable[[np.ndarray], np.ndarray], as_observed: bool
    ) -> None:
        self.draws, self.as_observed, self._latent_means = draws, as_observed, latent_means
        self._fits = least_squares(study.levels, study.design.to_numpy(), study.is_set)
        design = np.column_stack([np.ones(len(study.levels)), study.design])[:, : self._fits.coefficients.shape[2]]
        self._levels, self._design = study.levels, design
        self._rows = np.arange(len(design) if as_observed or study.design.size else 1)
        if len(self._rows) > MOST_SAMPLES:  # the middles of equal slices, from the lowest risk to the highest
            ranked = np.argsort(self._untouched(spaced_indices(draws.size, 64)).mean(axis=0), kind="stable")
            self._rows = ranked[(2 * np.arange(MOST_SAMPLES) + 1) * len(ranked) // (2 * MOST_SAMPLES)]

    def _untouched(self, chosen: np.ndarray) -> np.ndarray:
        means = self._latent_means(chosen)[:, self._rows]
        if self.as_observed:
            return means
        own = self.draws.take(chosen).outcome_slopes() @ self._levels[self._rows].T
        expected = implied_means(self.draws, chosen, self._fits, np.array([self._levels.shape[1]]))[:, 0]
        return means - own + expected @ self._design[self._rows].T

    @cached_property
    def _all_untouched(self) -> np.ndarray:
        return np.vstack([self._untouched(part) for part in _parts(np.arange(self.draws.size))])

    def offsets(self, chosen: np.ndarray, genes: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """The chosen draws × samples: the mean of Z with these genes, of total effects `slopes`, set to 0."""
        if self.as_observed:
            return self._all_untouched[chosen] - slopes @ self._levels[np.ix_(self._rows, genes)].T
        loadings = np.einsum("dg,dgc->dc", slopes, implied_means(self.draws, chosen, self._fits, genes))
        return self._all_untouched[chosen] - loadings @ self._design[self._rows].T


@dataclass(frozen=True)
class RiskLine:
    """The risk in each draw, as a function of the levels of some genes that are set. All is in the model's units."""

    genes: np.ndarray
    slopes: np.ndarray  # draws × genes: their total effects on Z
    spread: np.ndarray  # per draw: τ
    threshold: np.ndarray
    chosen: np.ndarray  # the draws' indices in the run
    population: Population | None  # None if the samples differ in their genes alone
    untouched: np.ndarray | None = None  # the risk with no gene set, which saves working out the draws without effect

    def risk(self, levels: np.ndarray) -> np.ndarray:
        """… × draws, from levels … × genes."""
        return self.risk_at(np.asarray(levels, float) @ self.slopes.T)

    def risk_at(self, shift: np.ndarray) -> np.ndarray:
        """… × draws, where the genes that are set add `shift` (… × draws) to Z."""
        if self.population is None:
            return ndtr((shift - self.threshold) / self.spread)
        shifts = np.reshape(shift, (-1, len(self.spread))).T
        risks, acting = np.empty(shifts.shape), np.arange(len(shifts))
        if self.untouched is not None:
            acting = np.flatnonzero(self.slopes.any(axis=1) | shifts.any(axis=1))
            risks[:] = self.untouched[:, None]
        for part in _parts(acting):
            offsets = np.ascontiguousarray(self.population.offsets(self.chosen[part], self.genes, self.slopes[part]))
            margins = np.ascontiguousarray(shifts[part] - self.threshold[part, None])
            risks[part] = mean_over_offsets(margins, self.spread[part], offsets)
        return risks.T.reshape(np.shape(shift))

    def mean_risk(self, levels: np.ndarray) -> np.ndarray:
        """Of one gene at each of many levels, averaged over the draws."""
        if self.population is None:
            return mean_risk(self.slopes[:, 0].copy(), self.spread.copy(), self.threshold.copy(), levels)
        return self.risk(levels[:, None]).mean(axis=1)


def _parts(indices: np.ndarray) -> list[np.ndarray]:
    return [indices[first : first + DRAWS_AT_ONCE] for first in range(0, len(indices), DRAWS_AT_ONCE)]
