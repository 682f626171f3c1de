"""The search as a run: its history, its verdict, and its result."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dagprobit.discovery.design import Design
from dagprobit.discovery.model import SearchModel, size_prior
from dagprobit.discovery.sampler import SearchSampler, dispersed_start
from dagprobit.discovery.sets import CredibleSet, credible_sets
from dagprobit.discovery.task import Task, checked_inputs
from dagprobit.errors import listing
from dagprobit.model.draws import Draws
from dagprobit.model.ordered import ordering
from dagprobit.model.study import Study
from dagprobit.sampling.convergence import RARE_EFFECT, Diagnostics, is_judgeable, mixing_table, target_error
from dagprobit.sampling.history import History
from dagprobit.sampling.run import Checkpoint, Run
from dagprobit.sampling.settings import Settings

DRAWS_PER_SEGMENT = 256  # over all chains; a run keeps 8 to 16 segments
SLOW_ADVICE = (
    "A search settles slowly when the outcome changes expression, as it seems to here, since many genes can stand in "
    "for each other. Check which came first before you continue the run."
)


class SearchHistory(History):
    """Its cells are the genes, so probabilities and errors are per gene."""

    def _matrix(self, values: np.ndarray) -> np.ndarray:
        by_gene = np.zeros((*values.shape[:-1], self.genes))
        by_gene[..., self._sums[0]] = values
        return by_gene


class SearchRun(Run):
    def __init__(self, whole: Study, task: Task, settings: Settings, earlier: "Search | None") -> None:
        self.design = design = earlier.design if earlier else Design(whole)
        required, is_free = task.parents_by_rule(whole, "required"), np.asarray(design.genes.any(axis=1))
        is_free[required] = is_free[task.parents_by_rule(whole, "forbidden")] = False
        strength = np.r_[np.zeros(design.fixed), design.programmes.strength]
        sizes = size_prior(int(is_free.sum()), task.search.expected_drivers)
        arrays = design.genes, design.basis, design.loadings, strength
        model = SearchModel(*arrays, design.fixed, ordering(whole), len(required), sizes)
        rngs = np.random.default_rng([settings.seed, 1]).spawn(settings.chains)  # the network's are those of the seed
        starts: Any = earlier.checkpoint.positions if earlier else [dispersed_start(model, required, r) for r in rngs]
        sampler: Any = SearchSampler(model, is_free, starts, earlier.checkpoint.memory if earlier else {})
        super().__init__(whole, settings, earlier.checkpoint if earlier else None, sampler=sampler)
        if not earlier:
            self.closed = SearchHistory(len(is_free), 1 << (DRAWS_PER_SEGMENT // settings.chains).bit_length() - 1)

    def prepare(self) -> None:
        self.sampler.prepare()

    def _diagnose(self, history: History) -> Diagnostics:
        return diagnose_search(history, self.study.names, self.settings.precision)


def slopes_of(draws: Draws, genes: np.ndarray) -> np.ndarray:
    """Draws × these columns of the matrix: β, or 0 where the gene is no parent."""
    slopes, order = np.zeros((draws.size, len(genes))), np.argsort(genes)
    chosen = np.isin(draws.parent, genes)
    slopes[draws.edge_draws[chosen], order[np.searchsorted(genes[order], draws.parent[chosen])]] = draws.weight[chosen]
    return slopes


def diagnose_search(history: History, names: list[str], precision: float) -> Diagnostics:
    """By the standards of a network's verdict. `names` are all genes and then the outcome."""
    draws, errors, precision = history.draws, history.errors, target_error(precision)
    acting = np.flatnonzero(history.probabilities >= RARE_EFFECT)
    overall = {"number of parents": draws.edge_counts, "background": draws.variance[:, 0]}
    overall["intercept"] = draws.covariate_slopes[:, 0]
    effects = {names[gene]: slopes for gene, slopes in zip(acting, slopes_of(draws, acting).T, strict=True)}
    table = mixing_table(overall, effects, history.chains)
    failed = table[~table["settled"]]
    imprecise = [names[gene] for gene in np.argsort(-errors, kind="stable")[: (errors > precision).sum()]]
    unsettled = list(dict.fromkeys([*imprecise, *failed["gene"].dropna()]))
    converged = bool(is_judgeable(history) and not unsettled and failed.empty)
    if converged:
        verdict = f"The search among {history.genes:,} genes is settled."
    elif not is_judgeable(history):
        verdict = "The search is too short, or has too few chains, to be judged."
    elif unsettled:
        verdict = f"The search has not settled on {listing(unsettled)} (Monte Carlo error up to {errors.max():.3f})."
    else:
        verdict = f"The search's chains still differ in their {listing(failed['quantity'])}."
    return Diagnostics(converged, verdict, float(errors.max()), precision, [], unsettled, converged, table)


def joined(search: Diagnostics, network: Diagnostics, is_slowed: bool) -> Diagnostics:
    """The verdict on both halves, which are independent. `is_slowed` is by consequences of the outcome."""
    error = max(search.edge_error, network.edge_error)
    if search.converged and network.converged:
        verdict = (
            "Converged: independent chains agree in the search and in the network, and the largest Monte Carlo error "
            f"of a probability is {error:.3f}."
        )
    else:
        among = "is settled" if network.converged else "is not settled"
        around = f" around {listing(network.unsettled_genes)}" if network.unsettled_genes else ""
        verdict = f"Not converged. {search.verdict} The network among the genes {among}{around}. "
        verdict += SLOW_ADVICE if is_slowed else "Continue the run."
    return replace(
        network,
        converged=search.converged and network.converged,
        verdict=verdict,
        edge_error=error,
        unsettled_effects=search.unsettled_effects,
        outcome_settled=search.converged,
        settled_effects=network.settled_effects if search.converged and network.converged else [],
        table=pd.concat([network.table, search.table], ignore_index=True),
    )


@dataclass(frozen=True, eq=False)
class Search:
    """What a search has sampled. Genes are columns of the matrix here, and have no names."""

    design: Design
    checkpoint: Checkpoint

    @property
    def history(self) -> History:
        return self.checkpoint.history

    @cached_property
    def sets(self) -> list[CredibleSet]:
        return credible_sets(self.history.draws, self.history.probabilities, self.design.adjustment.adjusted)

    @cached_property
    def likely_parents(self) -> np.ndarray:
        """The genes that are likelier than not, and the first of each set; the likeliest first."""
        probabilities = self.history.probabilities
        genes = np.union1d(np.flatnonzero(probabilities > 0.5), [each.genes[0] for each in self.sets]).astype(int)
        return genes[np.argsort(-probabilities[genes], kind="stable")]

    def parts(self, draws: Draws, other: Study | None = None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each draws × samples: what the covariates with the constant, the background and the genes add to Z."""
        design, parents = self.design, np.unique(draws.parent)
        if other is None:
            basis, levels = design.basis, design.adjustment.adjusted(parents)
        else:
            genes = design.adjustment.adjusted(other=other)
            basis, levels = design.basis_of(other, genes), genes[parents]
        slopes = sparse.csr_array(
            (draws.weight, np.searchsorted(parents, draws.parent), draws.start), (draws.size, len(parents))
        )
        axes, fixed = draws.covariate_slopes, design.fixed
        return axes[:, :fixed] @ basis[:fixed], axes[:, fixed:] @ basis[fixed:], slopes @ levels


def warm_up() -> None:
    """A job of `dagprobit.precompiling`."""
    whole, task = checked_inputs(np.eye(8, 4), [0, 1] * 4, {"chains": 1})
    SearchRun(whole, task, task.settings(whole), None).prepare()
