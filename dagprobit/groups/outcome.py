"""The outcome's equation in groups: the plain one with more columns, so that the plain chain samples it.

Each group has its own intercept. Beside a gene's shared coefficient, a column gene × (in group j, less j's share)
holds that group's departure from the others. It is in the equation or not, like a gene, but with a prior of its own.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagprobit.groups.membership import Grouped
from dagprobit.groups.scores import DEPARTURE
from dagprobit.model.draws import Draws
from dagprobit.model.ordered import ordering
from dagprobit.model.probit import outcome_model
from dagprobit.model.rules import Rules
from dagprobit.model.scores import gene_model
from dagprobit.sampling.auto import AutoSampler
from dagprobit.sampling.run import Run, dispersed_starts
from dagprobit.sampling.settings import Settings

ANY_DEPARTURE = 0.25  # the prior probability, however many genes and groups there are


class OutcomeDraws(NamedTuple):
    slopes: np.ndarray  # groups × draws × genes
    differs: np.ndarray  # draws × genes
    is_compared: bool
    columns: np.ndarray  # samples × all columns of the equation
    coefficients: np.ndarray  # draws × those columns
    threshold: np.ndarray


class OutcomeEquation:
    """`shared` says which genes may have a shared coefficient, if not all that the rules allow."""

    def __init__(self, grouped: Grouped, settings: Settings, rules: Rules, shared: np.ndarray | None = None) -> None:
        self.grouped, self.settings = grouped, settings
        study, p = grouped.study, grouped.study.genes.shape[1]
        free, required = rules.free[:p, p], rules.required[:p, p]
        contrasts = self._contrasts()
        # All coefficients have the prior variance 1 / g, so a column's scale gives a departure its own.
        unit = np.sqrt(2 * settings.g) * DEPARTURE / study.levels.std(axis=0, ddof=1)
        self.loadings = np.array([np.ones((len(grouped.labels), p)), *(np.outer(c, unit) for c in contrasts.values())])
        self.candidates = np.hstack([study.levels * loading[grouped.number] for loading in self.loadings])
        self.names = [*study.genes, *(f"{gene} in {label}" for label in contrasts for gene in study.genes)]
        self.columns = np.hstack([self.candidates, self._covariates()])
        departures = np.tile(free | required, len(contrasts))
        self.rules = Rules(*np.zeros((2, len(self.names) + 1, len(self.names) + 1), bool))
        self.rules.free[:-1, -1] = np.append(free if shared is None else free & shared, departures)
        self.rules.required[:p, -1] = required
        self.departure_odds = (1 - ANY_DEPARTURE) ** (-1 / max(departures.sum(), 1)) - 1

    def _contrasts(self) -> dict[str, np.ndarray]:
        """Over the groups. Of two groups, one's departure is also the other's."""
        telling = (self.grouped.rarer_class > 0).to_numpy()
        sizes, places = self.grouped.members.sum(axis=1) * telling, np.flatnonzero(telling)
        return {
            self.grouped.labels[place]: ((np.arange(len(sizes)) == place) - sizes[place] / sizes.sum()) * telling
            for place in (places if len(places) > 2 else places[1:])
        }

    def _covariates(self) -> np.ndarray:
        """Standardised. What a covariate says of the group is left to the groups' intercepts."""
        design = self.grouped.study.design.to_numpy()
        means = np.array([design[rows].mean(axis=0) for rows in self.grouped.members])
        within, indicators = design - means[self.grouped.number], self.grouped.members[1:].T
        indicators = (indicators - indicators.mean(axis=0)) / indicators.std(axis=0, ddof=1)
        return np.hstack([within[:, np.abs(within).max(axis=0) > 1e-9], indicators])

    def start(self) -> Run:
        study, prior = self.grouped.study, self.settings.prior
        outcome = outcome_model(self.columns, ordering(study), prior, self.rules, centred=True)
        outcome.edge_log_odds[study.genes.shape[1] : len(self.names)] = np.log(self.departure_odds)
        unlinked = gene_model(self.candidates, prior._replace(a=len(self.names) + 2), self.rules)
        sampler = AutoSampler(unlinked, outcome, dispersed_starts(unlinked, outcome, self.rules, self.settings), {})
        columns = pd.DataFrame(self.candidates, study.genes.index, self.names)
        return Run(replace(study, genes=columns, targets=None), self.settings, sampler=sampler)

    def by_group(self, draws: Draws) -> OutcomeDraws:
        slopes = draws.outcome_slopes()
        parts = slopes.reshape(draws.size, len(self.loadings), -1)
        return OutcomeDraws(
            slopes=np.einsum("dcp,cjp->jdp", parts, self.loadings),
            differs=np.count_nonzero(parts[:, 1:], axis=1) > 0,
            is_compared=len(self.loadings) > 1,
            columns=self.columns,
            coefficients=np.hstack([slopes, draws.covariate_slopes]),
            threshold=draws.threshold,
        )
