"""The result of `discover`: a posterior on the genes of its network, whose outcome comes from the whole matrix."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from dagprobit import fitting
from dagprobit.discovery import background, roles, sentences, storage
from dagprobit.discovery.association import association, q_values
from dagprobit.discovery.consequences import Consequences, broad_programmes, check
from dagprobit.discovery.design import Adjustment
from dagprobit.discovery.modules import modules
from dagprobit.discovery.search import Search, diagnose_search, joined, slopes_of
from dagprobit.discovery.settings import SearchSettings
from dagprobit.discovery.stand_ins import stand_ins
from dagprobit.discovery.task import Task
from dagprobit.errors import InputError
from dagprobit.model.draws import Draws, with_outcome
from dagprobit.model.study import Study
from dagprobit.posterior import Posterior
from dagprobit.posterior.interventions import tails_of
from dagprobit.posterior.labels import unlabelled
from dagprobit.posterior.storage import Arrays, Header
from dagprobit.sampling.convergence import Diagnostics, diagnose, is_judgeable


class Discovery(Posterior):
    """Made by `discover`, `resume` and `load`. `genes` are those of the network, and `whole.genes` all of them.

    The network's draws are paired with the search's, so the outcome is fitted once, on genes that nobody chose. In a
    risk, the background and the parents outside the network stay as they are in each sample.
    """

    genes_as_observed = True

    def __init__(self, whole: Study, task: Task, search: Search | None, network: Posterior) -> None:
        super().__init__(network.study, network.settings, network.checkpoint, network.seconds, network.stopped_by)
        self._whole, self.task, self.search = whole, task, search  # an outcome that came first has no search

    def __repr__(self) -> str:
        samples, genes = self.whole.genes.shape
        return f"<Discovery of {self.outcome.name}: {genes:,} genes, {samples} samples. {self.summary()}>"

    @property
    def whole(self) -> Study:
        return self._whole

    @property
    def notes(self) -> list[str]:
        return self.whole.notes

    @property
    def search_settings(self) -> SearchSettings:
        return self.task.search

    def discover_keywords(self, exact: bool = False) -> dict[str, Any]:
        """The settings that were asked for. With `exact`, the lengths that repeat this run, however it ended."""
        lengths = {"iterations": self.iterations, "search_iterations": self.search and self.search.history.sweeps}
        return self.task.keywords() | (lengths | {"max_seconds": None} if exact else {})

    # The whole matrix

    def drivers(self) -> pd.DataFrame:
        """A row per gene of the matrix, the likeliest driver first.

        `probability`, with its Monte Carlo `error`, is that of acting directly on the outcome, and `coefficient` the
        mean effect on the latent outcome per standard deviation if it does. `set` numbers the sets of genes that hold
        such a gene with 95% probability. `association` is the gene's z against the outcome, given the covariates
        alone, and `q_value` its false discovery rate. `role` is one of `roles.ROLES`.
        """
        return self._drivers.copy()

    @cached_property
    def _association(self) -> np.ndarray:
        adjustment = self.search.design.adjustment if self.search else Adjustment(self.whole)
        return association(self.whole, adjustment, self.search.design.genes if self.search else adjustment.adjusted())

    @cached_property
    def _drivers(self) -> pd.DataFrame:
        z = self._association
        table = roles.gene_table(self.whole, self.task, self.search, q_values(z), self.consequences, self.doubted)
        table.insert(table.columns.get_loc("q_value"), "association", z)
        return table.iloc[np.lexsort([-np.abs(z), -table["probability"]])]

    def sets(self) -> pd.DataFrame:
        """A row per 95% set: its `genes`, the likeliest first, the `probability` that one of them acts on the outcome,
        and the least absolute `correlation` among them."""
        found, names = self.search.sets if self.search else [], self.whole.genes.columns
        rows = [(tuple(names[each.genes]), each.coverage, each.purity) for each in found]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="set"), ["genes", "probability", "correlation"])

    def probability_of_any(self, genes: Iterable[str]) -> float:
        """That at least one of these genes of the matrix acts directly on the outcome."""
        draws, columns = self._searched().history.draws, [self.whole.gene_index(gene) for gene in genes]
        return len(np.unique(draws.edge_draws[np.isin(draws.parent, columns)])) / draws.size

    @cached_property
    def consequences(self) -> Consequences:
        """The signs that the outcome changes expression. If there are any, no gene is called a driver."""
        if self.search is None:
            return Consequences()
        return check(self.whole, self.search.design.genes, self._broad_programmes, self.search.likely_parents)

    @cached_property
    def _broad_programmes(self) -> np.ndarray:
        named = unlabelled(self)  # so that the run under its genes' symbols does not work them out again
        return broad_programmes(self.whole, self._searched().design) if named is self else named._broad_programmes

    @cached_property
    def stand_ins(self) -> dict[str, str]:
        """Likely parents that lose their effect beside an annotation, each with that annotation. None is a driver."""
        found = stand_ins(self.whole, self.search) if self.search else {}
        return {self.whole.genes.columns[gene]: annotation for gene, annotation in found.items()}

    @cached_property
    def modules(self) -> dict[str, tuple[str, ...]]:
        """Likely parents that their closest genes could replace, each with those genes. None is a driver."""
        if self.search is None or not len(self.search.likely_parents):
            return {}
        # Only the run under its own names knows which probes measure one gene.
        found, names = modules(unlabelled(self).whole, self.search, self._broad_programmes), self.whole.genes.columns
        return {names[gene]: tuple(names[others]) for gene, others in found.items()}

    @property
    def doubted(self) -> set[str]:
        """The genes that a check keeps from being drivers, however likely they are."""
        return {*self.stand_ins, *self.modules, *self.refuted}

    def summary(self) -> str:
        """The answer, in a sentence or two."""
        return sentences.summary(self)

    def doubts(self) -> list[str]:
        return sentences.doubts(self)

    def safeguards(self) -> list[str]:
        return sentences.safeguards(self)

    def reservation(self, gene: str) -> str:
        return sentences.reservation(self, self._drivers.loc[gene])

    def gene_summary(self, gene: str) -> str:
        """The role of any gene of the matrix, in a sentence or two."""
        self.whole.gene_index(gene)
        return sentences.of_gene(self, self._drivers.loc[gene])

    def _searched(self) -> Search:
        if self.search is None:
            raise InputError(f"In this run {self.outcome.name} came first, so there was no search for its causes.")
        return self.search

    def explained(self, interval: float = 0.95) -> pd.DataFrame:
        """The `share` of the latent outcome's variance, from `lower` to `upper`, that goes to single genes, to the
        background, to the covariates and to none of them."""
        return background.shares(self._variance_shares, tails_of(interval))

    @cached_property
    def _variance_shares(self) -> np.ndarray:
        return background.variance_shares(self._searched())

    def programmes(self, count: int = 5) -> pd.DataFrame:
        """A row for each of the largest programmes of the background, and for others that go with the outcome.

        They are principal components, after the covariates. `genes_up` and `genes_down` follow a programme most
        closely. `association` is its z against the outcome, and `p_raises` the probability that it raises the risk
        beside the single genes. `annotation` goes with it best, and explains `annotation_share` of its variance.
        """
        return background.programmes(self.whole, self._searched(), count)

    def programme_annotations(self, count: int = 5) -> pd.DataFrame:
        """Those programmes × the outcome and each annotation: the share of a programme's variance that it explains."""
        return background.programme_annotations(self.whole, self._searched(), count)

    def detectable_effect(self) -> dict[str, float]:
        """What a typical gene would need to be found four times in five: a `coefficient` per standard deviation, which
        makes this `risk_difference` between its 10th and 90th percentiles. It is an approximation."""
        sizes = background.detectable(self.whole, self._searched(), self.task.search.expected_drivers)
        return dict(zip(("coefficient", "risk_difference"), sizes, strict=True))

    # The pairing of the two halves

    @cached_property
    def _columns(self) -> np.ndarray:
        """Of the network's genes in the matrix."""
        return self.whole.genes.columns.get_indexer(self.genes.columns)

    @cached_property
    def draws(self) -> Draws:
        graphs = self.checkpoint.history.draws
        if self.search is None:
            return graphs
        found, adjustment, chains = self.search.history.draws, self.search.design.adjustment, self.settings.chains
        chain, place = np.divmod(np.arange(found.size), found.size // chains)
        graphs = graphs.take(chain * (graphs.size // chains) + place * graphs.size // found.size)
        slopes = slopes_of(found, self._columns) * self.study.scale / adjustment.regression(self._columns)[2]
        # Back from adjusted genes to genes as they are: the covariates give up what they explained of each parent.
        parents = np.unique(found.parent)
        explained, _, spread = adjustment.regression(parents)
        axes = found.covariate_slopes[:, : adjustment.axes.shape[1]].copy()
        axes[:, 1:] -= slopes_of(found, parents) @ (explained[:, 1:] / spread[:, None])
        constant, covariates = np.split(axes @ adjustment.to_axes.T, [1], axis=1)
        knots = found.knots - constant if found.knots.shape[1] > 1 else found.knots[:, :0]
        return with_outcome(graphs, slopes, -constant[:, 0], found.log_posterior, covariates, knots)

    def latent_means(self, study: Study, chosen: np.ndarray) -> np.ndarray:
        """In other samples, a gene of the matrix that they lack counts as average."""
        search, other = self._searched(), None
        if study is not self.study and study is not self.whole:
            other = replace(study, genes=study.genes.reindex(columns=self.whole.genes.columns))
        return sum(search.parts(search.history.draws.take(chosen), other)) + self.draws.threshold[chosen, None]

    def _with_outcome(self, among_genes: np.ndarray, by_gene: np.ndarray) -> np.ndarray:
        matrix = among_genes.copy()
        matrix[..., :-1, -1] = by_gene[..., self._columns]
        return matrix

    @cached_property
    def _probabilities(self) -> np.ndarray:
        own = self.checkpoint.history.probabilities
        return self._with_outcome(own, self.search.history.probabilities) if self.search else own

    @cached_property
    def _errors(self) -> np.ndarray:
        own = self.checkpoint.history.errors
        return self._with_outcome(own, self.search.history.errors) if self.search else own

    def chain_edge_probabilities(self) -> list[pd.DataFrame]:
        own = self.checkpoint.history.chain_probabilities()
        matrices = self._with_outcome(own, self.search.history.chain_probabilities()) if self.search else own
        return [self._by_edge(matrix) for matrix in matrices]

    def diagnostics(self) -> Diagnostics:
        if self._diagnostics is None and self.search:
            network = diagnose(self.checkpoint.history, self.study.names, self.settings.precision)
            search = diagnose_search(self.search.history, self.whole.names, self.settings.precision)
            is_slowed = not search.converged and is_judgeable(self.search.history) and self.consequences.found
            self._diagnostics = joined(search, network, is_slowed)
        return super().diagnostics()

    # Saving and loading

    def _encoded(self) -> tuple[Header, Arrays]:
        (header, arrays), (more_header, more_arrays) = (
            super()._encoded(),
            storage.encode(self.whole, self.task, self.search),
        )
        return header | more_header, arrays | more_arrays

    @classmethod
    def decoded(cls, network: Posterior, header: Header, arrays: Arrays) -> "Discovery":
        return cls(*storage.decode(header, arrays, network.study, network.settings.chains), network)


# Registered here so that they hold for a result that was loaded, and by name since `discovering` imports this module.
@fitting.continued.register
def _continued(posterior: Discovery, *changes: Any) -> Discovery:
    return import_module("dagprobit.discovery.discovering").continued(posterior, *changes)


@fitting.refit.register
def _refit(posterior: Discovery, study: Study | None = None, **changes: Any) -> Discovery:
    return import_module("dagprobit.discovery.discovering").refit(posterior, study, **changes)
