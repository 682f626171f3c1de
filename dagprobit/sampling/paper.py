"""Algorithm 1 of Castelletti and Consonni, with its misprints corrected (docs/model.md). A sweep is one iteration."""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.compiled import entry, int64, kernel
from dagprobit.model.ordered import interval_log_likelihood, set_bounds
from dagprobit.model.probit import OutcomeModel, draw_slopes, latent_score, predict
from dagprobit.model.scores import GeneModel
from dagprobit.sampling.chain import Chain, Sampler, Start, page_is_full, record_graph
from dagprobit.sampling.graph import NO_GENE, Graph, accepts, pick, score_with, sort_topologically, tally_edges, toggle
from dagprobit.sampling.outcome.latent import draw_latent
from dagprobit.sampling.outcome.state import Regression, adopt, list_parents, record_outcome, tally_parents

THRESHOLD_STEP = math.sqrt(0.25)


class Dag(NamedTuple):
    """One chain's whole DAG, the outcome included."""

    graph: Graph
    regression: Regression
    order: np.ndarray
    ancestry: np.ndarray  # [v, u]: u is above v, as of the last `_count_operators`


class PaperSampler(Sampler):
    """One edge changes per iteration. The outcome's genes must not be centred."""

    outcome: OutcomeModel

    def __init__(self, genes: GeneModel, outcome: OutcomeModel, starts: list[Start], max_edges: int | None) -> None:
        super().__init__(genes, outcome, starts)
        p = len(genes.free)
        self.max_edges = (p + 1) ** 2 if max_edges is None else min(max_edges, (p + 1) ** 2)
        self.dags = [
            Dag(chain.graph, own.regression, chain.order, np.zeros((p, p), bool))
            for chain, own in zip(self.chains, self.outcome_chains, strict=True)
        ]

    def _sweep(self, chain: int, first: int, last: int, thin: int) -> int:
        state = (self.chains[chain], self.dags[chain], self.outcome_chains[chain].page, self.rngs[chain])
        return _iterate(self.genes, self.outcome, *state, self.max_edges, first, last, thin)


@kernel
def _can_reverse(genes: GeneModel, dag: Dag, u: int, v: int) -> bool:
    valid = dag.graph.edges[u, v] and genes.free[u, v] and genes.free[v, u]
    for i in range(dag.graph.degree[v]):
        valid = valid and not dag.ancestry[dag.graph.parents[v, i], u]
    return valid


@kernel
def _count_operators(genes: GeneModel, outcome: OutcomeModel, dag: Dag, max_edges: int) -> tuple[int, bool]:
    """The number of valid operators, and whether the cap allows an insertion. Sets `dag.ancestry`."""
    graph, p = dag.graph, len(dag.order)
    sort_topologically(graph, dag.order)
    edges, removals, insertions = 0, 0, 0
    for v in dag.order:
        above = dag.ancestry[v]
        for u in range(p):
            above[u] = False
        for i in range(graph.degree[v]):
            parent = int64(graph.parents[v, i])
            for u in range(p):
                above[u] |= dag.ancestry[parent, u]
            above[parent] = True
            removals += genes.free[parent, v] + _can_reverse(genes, dag, parent, v)
        for u in range(p):
            insertions += genes.free[v, u] & ~graph.edges[v, u] & ~above[u]
        is_parent = dag.regression.is_parent[v]
        edges += graph.degree[v] + is_parent
        removals += outcome.free[v] and is_parent
        insertions += outcome.free[v] and not is_parent
    return removals + insertions * (edges < max_edges), edges < max_edges


@kernel
def _choose_operator(
    genes: GeneModel, outcome: OutcomeModel, dag: Dag, may_add: bool, rng: np.random.Generator
) -> tuple[int, int, bool]:
    """Uniform among the valid operators, by rejection: (u, v, reverse). Without reverse, u → v is flipped."""
    p = len(dag.order)
    while True:
        u, v, reverse = pick(p, rng), pick(p + 1, rng), rng.random() < 0.5
        if reverse:
            valid = v < p and _can_reverse(genes, dag, u, v)
        elif v == p:
            valid = outcome.free[u] and (may_add or dag.regression.is_parent[u])
        else:
            valid = genes.free[u, v] and (dag.graph.edges[u, v] or (may_add and not dag.ancestry[u, v]))
        if valid:
            return u, v, reverse


@kernel
def _apply(dag: Dag, u: int, v: int, reverse: bool) -> None:
    """Applying an operator twice undoes it."""
    if v == len(dag.order):
        dag.regression.is_parent[u] = not dag.regression.is_parent[u]
    else:
        toggle(dag.graph, u, v)
        if reverse:
            toggle(dag.graph, v, u)


@kernel
def _node_score(genes: GeneModel, outcome: OutcomeModel, dag: Dag, node: int) -> float:
    if node < len(dag.order):
        return score_with(genes, dag.graph, node, NO_GENE, NO_GENE)
    state = dag.regression
    return latent_score(outcome, state.parents, list_parents(state), state.products, state.factor, state.values)


@kernel
def _update_dag(genes: GeneModel, outcome: OutcomeModel, dag: Dag, cap: int, rng: np.random.Generator) -> None:
    operators, may_add = _count_operators(genes, outcome, dag, cap)
    if operators == 0:
        return
    u, v, reverse = _choose_operator(genes, outcome, dag, may_add, rng)
    log_ratio = -_node_score(genes, outcome, dag, v) - _node_score(genes, outcome, dag, u)
    _apply(dag, u, v, reverse)
    log_ratio += _node_score(genes, outcome, dag, v) + _node_score(genes, outcome, dag, u)
    log_ratio += math.log(operators / _count_operators(genes, outcome, dag, cap)[0])
    if not accepts(log_ratio, rng):
        _apply(dag, u, v, reverse)


@entry
def _iterate(
    genes: GeneModel,
    outcome: OutcomeModel,
    chain: Chain,
    dag: Dag,
    outcome_page: np.ndarray,
    rng: np.random.Generator,
    max_edges: int,
    first: int,
    last: int,
    thin: int,
) -> int:
    state, draws = dag.regression, 0
    set_bounds(outcome.order, state.knots, state.lower, state.upper)
    for iteration in range(first, last):
        if page_is_full(chain, draws):
            return iteration
        # The latent values follow the threshold of the iteration before, which was updated with them integrated out.
        draw_latent(outcome, state, rng)
        _update_dag(genes, outcome, dag, max_edges, rng)
        k = list_parents(state)
        latent_score(outcome, state.parents, k, state.products, state.factor, state.values)
        draw_slopes(k, state.factor, state.values, rng)
        adopt(state, k, state.values)
        predict(outcome, state.parents, k, state.values, state.predictor)
        proposal = state.threshold[0] + THRESHOLD_STEP * rng.standard_normal()
        before = interval_log_likelihood(state.lower, state.upper, state.predictor, -state.threshold[0])
        if accepts(interval_log_likelihood(state.lower, state.upper, state.predictor, -proposal) - before, rng):
            state.threshold[0] = proposal
        tally_edges(chain.graph, chain.tally, 1.0)
        tally_parents(state, chain.tally, 1.0)
        if (iteration + 1) % thin == 0:
            record_graph(genes, chain, draws, rng)
            record_outcome(outcome, state, outcome_page[draws])
            draws += 1
    return last
