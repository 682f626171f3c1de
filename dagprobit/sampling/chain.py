"""What both samplers share: a chain's state, its starting point, and the recording of its draws."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from dagprobit.model.compiled import kernel
from dagprobit.model.draws import Draws, join
from dagprobit.model.probit import OutcomeModel
from dagprobit.model.rules import Rules
from dagprobit.model.scores import GeneModel, draw_family
from dagprobit.sampling.graph import NO_GENE, Graph, new_graph, score_with, sort_topologically
from dagprobit.sampling.history import History
from dagprobit.sampling.outcome.state import Regression, list_parents, log_density, new_regression

DRAWS_AT_ONCE = 256


class Start(NamedTuple):
    """All that a chain needs in order to go on from where it stood."""

    edges: np.ndarray  # bool over all nodes, [parent, child]
    slope: np.ndarray
    threshold: float
    rng_state: dict[str, Any]


class Chain(NamedTuple):
    """One chain, as compiled code sees it."""

    graph: Graph
    regression: Regression
    tally: np.ndarray  # genes × nodes: the number of sweeps, not always whole, spent with each edge
    order: np.ndarray
    weights: np.ndarray
    page: Draws  # room for the next draws


class Sampler(ABC):
    """A set of chains. Different chains may be advanced on different threads at once."""

    def __init__(self, genes: GeneModel, outcome: OutcomeModel, starts: list[Start]) -> None:
        self.genes, self.outcome = genes, outcome
        self.chains = [_new_chain(start, len(outcome.sign)) for start in starts]
        self.rngs = [np.random.default_rng(0) for _ in starts]
        for rng, start in zip(self.rngs, starts, strict=True):
            rng.bit_generator.state = start.rng_state
        self.halt = np.zeros(1, bool)  # set to cut short a sweep that takes too long to wait for

    @abstractmethod
    def _sweep(self, chain: int, first: int, last: int, thin: int) -> int:
        """Run the sweeps from `first` up to `last` or until the page is full; return the next sweep's number."""

    def prepare(self) -> None:
        """Compile, and do whatever else must precede the first sweep."""
        self._sweep(0, 0, 0, 1)

    def learned(self) -> dict[str, np.ndarray]:
        """What `adapt` has learned, to be saved with the run."""
        return {}

    def adapt(self, history: History) -> None:  # noqa: B027
        """Learn from the run so far. Called each time its length has doubled."""

    def advance(self, chain: int, first: int, last: int, thin: int) -> Draws:
        """Run the sweeps `first` to `last − 1`, and return a draw from the end of every `thin` of them."""
        page, parts = self.chains[chain].page, []
        while first < last:
            reached = self._sweep(chain, first, last, thin)
            parts.append(page.head(reached // thin - first // thin))
            first = reached
        return join(parts)

    def position(self, chain: int) -> Start:
        graph, regression = self.chains[chain][:2]
        edges = np.pad(np.column_stack([graph.edges, regression.is_parent]), ((0, 1), (0, 0)))
        rng_state = dict(self.rngs[chain].bit_generator.state)
        return Start(edges, regression.slope.copy(), float(regression.threshold[0]), rng_state)


def dispersed_start(genes: GeneModel, rules: Rules, rng: np.random.Generator, edges_per_gene: int) -> Start:
    """Genes in a random order, each with the earlier genes most like it as parents; the outcome's parents at random."""
    p = len(genes.scatter)
    priority = rng.random(p)
    required = nx.from_numpy_array(rules.required[:p, :p], create_using=nx.DiGraph)
    place = np.argsort(list(nx.lexicographical_topological_sort(required, key=priority.__getitem__)))
    likeness = np.abs(genes.scatter) / np.sqrt(np.diag(genes.scatter))[:, None]
    usable = rules.free & np.pad(place[:, None] < place[None, :], (0, 1), constant_values=True)
    appeal = np.column_stack([likeness, rng.random(p)]) * usable[:p]
    edges = np.zeros_like(usable)
    np.put_along_axis(edges, np.argsort(-appeal, axis=0, kind="stable")[:edges_per_gene], True, axis=0)
    threshold = rng.standard_normal() if edges_per_gene else 0.0
    return Start(edges & usable | rules.required, np.zeros(p), threshold, dict(rng.bit_generator.state))


def _new_chain(start: Start, samples: int) -> Chain:
    p = len(start.slope)
    room = p * (p + 1) // 2 + DRAWS_AT_ONCE * 4 * p  # mostly never touched, so never paged in
    parent, child = np.empty((2, room), np.int16)
    per_draw = (np.empty((DRAWS_AT_ONCE, p)), np.empty(DRAWS_AT_ONCE), np.empty(DRAWS_AT_ONCE))
    page = Draws(np.zeros(DRAWS_AT_ONCE + 1, np.int64), parent, child, np.empty(room), *per_draw)
    regression = new_regression(start.edges[:p, p], start.slope, start.threshold, samples)
    graph = new_graph(start.edges[:p, :p])
    return Chain(graph, regression, np.zeros((p, p + 1)), np.zeros(p, np.int64), np.zeros(p), page)


@kernel
def page_is_full(chain: Chain, draws: int) -> bool:
    """Whether the densest possible next draw might not fit."""
    p = len(chain.order)
    return draws == len(chain.page.threshold) or chain.page.start[draws] + p * (p + 1) // 2 > len(chain.page.weight)


@kernel
def tally_parents(chain: Chain, weight: float) -> None:
    for gene in range(len(chain.order)):
        chain.tally[gene, len(chain.order)] += weight * chain.regression.is_parent[gene]


@kernel
def record(genes: GeneModel, outcome: OutcomeModel, chain: Chain, draw: int, rng: np.random.Generator) -> None:
    """Draw the genes' parameters given their graph, and write the whole state into the page."""
    graph, regression, page = chain.graph, chain.regression, chain.page
    edge, log_posterior = page.start[draw], 0.0
    sort_topologically(graph, chain.order)
    for gene in chain.order:
        log_posterior += score_with(genes, graph, gene, NO_GENE, NO_GENE)
        page.variance[draw, gene] = draw_family(genes, graph.degree[gene], graph.factor, chain.weights, rng)
        for i in range(graph.degree[gene]):
            page.parent[edge], page.child[edge], page.weight[edge] = graph.parents[gene, i], gene, chain.weights[i]
            edge += 1
    k, page.threshold[draw] = list_parents(regression), regression.threshold[0]
    for j in range(k):
        gene, slope = regression.parents[j], regression.values[j]
        page.parent[edge], page.child[edge], page.weight[edge] = gene, len(chain.order), slope
        page.threshold[draw] += slope * outcome.centre[gene]
        edge += 1
    page.start[draw + 1] = edge
    outcome_part = log_density(outcome, regression, k, regression.values, regression.threshold[0])
    page.log_posterior[draw] = log_posterior + outcome_part
