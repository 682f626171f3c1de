"""What both samplers share: a chain's state, its starting point, and the recording of its draws.

The graph's nodes are the genes and, if it came first, the outcome. Any other outcome has a chain of its own.
"""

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
from dagprobit.sampling.outcome.state import Regression, new_outcome_page, new_regression, paired

DRAWS_AT_ONCE = 256


class Start(NamedTuple):
    """All that a chain needs in order to go on from where it stood."""

    edges: np.ndarray  # bool over all nodes, [parent, child]
    slope: np.ndarray  # of the genes and covariates in the outcome's equation
    threshold: float
    knots: np.ndarray  # the ordered thresholds, less `threshold`
    rng_state: dict[str, Any]
    outcome_rng_state: dict[str, Any] | None = None  # by default far ahead in the other's stream


class Page(NamedTuple):
    """Room for the next draws of the graph, as in `Draws`."""

    start: np.ndarray
    parent: np.ndarray
    child: np.ndarray
    weight: np.ndarray
    variance: np.ndarray
    log_posterior: np.ndarray


class Chain(NamedTuple):
    """One chain's graph, as compiled code sees it."""

    graph: Graph
    tally: np.ndarray  # over all nodes: the number of sweeps, not always whole, spent with each edge
    order: np.ndarray
    weights: np.ndarray
    page: Page


class OutcomeChain(NamedTuple):
    """It has a generator of its own, so that the result does not depend on how many sweeps are made at once."""

    regression: Regression
    page: np.ndarray
    rng: np.random.Generator


class Sampler(ABC):
    """A set of chains. Different chains may be advanced on different threads at once."""

    def __init__(self, genes: GeneModel, outcome: OutcomeModel | None, starts: list[Start]) -> None:
        self.genes, self.outcome = genes, outcome
        self.chains = [_new_chain(start, len(genes.free)) for start in starts]
        self.rngs = [generator(start.rng_state) for start in starts]
        self.outcome_chains = [] if outcome is None else [_new_outcome_chain(outcome, start) for start in starts]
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
        parts = []
        while first < last:
            reached = self._sweep(chain, first, last, thin)
            parts.append(self.recorded(chain, reached // thin - first // thin))
            first = reached
        return join(parts)

    def recorded(self, chain: int, count: int) -> Draws:
        """A copy of the first draws on the chain's pages."""
        page, genes = self.chains[chain].page, len(self.chains[chain].tally) - 1
        parent, child, weight = (part[: page.start[count]].copy() for part in (page.parent, page.child, page.weight))
        per_draw = (page.variance[:count, :genes].copy(), np.zeros(count), page.log_posterior[:count].copy())
        graphs = Draws(page.start[: count + 1].copy(), parent, child, weight, *per_draw)
        return graphs if self.outcome is None else paired(self.outcome, graphs, self.outcome_chains[chain].page)

    def position(self, chain: int) -> Start:
        graph, genes = self.chains[chain].graph, len(self.chains[chain].tally) - 1
        edges, rng_state = np.pad(graph.edges, (0, genes + 1 - len(graph.edges))), _state(self.rngs[chain])
        if self.outcome is None:
            return Start(edges, np.zeros(genes), 0.0, np.zeros(1), rng_state)
        own, _, rng = self.outcome_chains[chain]
        edges[:-1, -1] = own.is_parent[:genes]
        return Start(edges, own.slope.copy(), float(own.threshold[0]), own.knots.copy(), rng_state, _state(rng))


def generator(state: dict[str, Any]) -> np.random.Generator:
    rng = np.random.default_rng(0)
    rng.bit_generator.state = state
    return rng


def _state(rng: np.random.Generator) -> dict[str, Any]:
    return dict(rng.bit_generator.state)


def dispersed_start(
    genes: GeneModel, outcome: OutcomeModel | None, rules: Rules, rng: np.random.Generator, edges_per_gene: int
) -> Start:
    """Genes in a random order, each with the earlier genes most like it as parents; the outcome's parents at random."""
    p, nodes, scatter = len(genes.free), len(rules.free), genes.scatter[0]
    priority = rng.random(p)
    required = nx.from_numpy_array(rules.required[:p, :p], create_using=nx.DiGraph)
    place = np.argsort(list(nx.lexicographical_topological_sort(required, key=priority.__getitem__)))
    usable = rules.free & np.pad(place[:, None] < place[None, :], (0, nodes - p), constant_values=True)
    appeal = np.column_stack([np.abs(scatter) / np.sqrt(np.diag(scatter))[:, None], rng.random((p, nodes - p))])
    edges = np.zeros_like(usable)
    np.put_along_axis(edges, np.argsort(-appeal * usable[:p], axis=0, kind="stable")[:edges_per_gene], True, axis=0)
    threshold = rng.standard_normal() if edges_per_gene else 0.0
    slope, knots = np.zeros(nodes - 1), np.zeros(1)
    if outcome is not None:
        slope, knots = np.zeros(len(outcome.columns)), outcome.order.start - outcome.order.start[outcome.order.cut]
    return Start(edges & usable | rules.required, slope, threshold, knots, _state(rng))


def _new_chain(start: Start, p: int) -> Chain:
    room = p * (p + 1) // 2 + DRAWS_AT_ONCE * 4 * p  # mostly never touched, so never paged in
    parent, child = np.empty((2, room), np.int16)
    per_draw = (np.empty((DRAWS_AT_ONCE, p)), np.empty(DRAWS_AT_ONCE))
    page = Page(np.zeros(DRAWS_AT_ONCE + 1, np.int64), parent, child, np.empty(room), *per_draw)
    return Chain(new_graph(start.edges[:p, :p]), np.zeros(start.edges.shape), np.zeros(p, np.int64), np.zeros(p), page)


def _new_outcome_chain(model: OutcomeModel, start: Start) -> OutcomeChain:
    bits: Any = generator(start.rng_state).bit_generator
    rng = generator(start.outcome_rng_state or bits.jumped().state)
    regression = new_regression(model, start.edges[:-1, -1], start.slope, start.threshold, start.knots)
    return OutcomeChain(regression, new_outcome_page(model, DRAWS_AT_ONCE), rng)


@kernel
def page_is_full(chain: Chain, draws: int) -> bool:
    """Whether the densest possible next draw might not fit."""
    p = len(chain.order)
    return draws == len(chain.page.variance) or chain.page.start[draws] + p * (p + 1) // 2 > len(chain.page.weight)


@kernel
def record_graph(genes: GeneModel, chain: Chain, draw: int, rng: np.random.Generator) -> None:
    """Draw the genes' parameters given their graph, and write both into the page."""
    graph, page = chain.graph, chain.page
    edge, log_posterior = page.start[draw], 0.0
    sort_topologically(graph, chain.order)
    for gene in chain.order:
        log_posterior += score_with(genes, graph, gene, NO_GENE, NO_GENE)
        page.variance[draw, gene] = draw_family(genes, gene, graph.degree[gene], graph.factor, chain.weights, rng)
        for i in range(graph.degree[gene]):
            page.parent[edge], page.child[edge], page.weight[edge] = graph.parents[gene, i], gene, chain.weights[i]
            edge += 1
    page.start[draw + 1], page.log_posterior[draw] = edge, log_posterior
