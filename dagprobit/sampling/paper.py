"""Algorithm 1 of Castelletti and Consonni, with its misprints corrected (docs/model.md). A sweep is one iteration."""

import math

import numpy as np

from dagprobit.model.compiled import entry, int64, kernel
from dagprobit.model.probit import OutcomeModel, draw_latent, draw_slopes, latent_score, log_likelihood, predict
from dagprobit.model.scores import GeneModel
from dagprobit.sampling.chain import Chain, Sampler, Start, page_is_full, record, tally_parents
from dagprobit.sampling.graph import NO_GENE, accepts, pick, score_with, sort_topologically, tally_edges, toggle
from dagprobit.sampling.outcome.state import adopt, list_parents

THRESHOLD_STEP = math.sqrt(0.25)


class PaperSampler(Sampler):
    """One edge changes per iteration. The outcome's genes must not be centred."""

    def __init__(self, genes: GeneModel, outcome: OutcomeModel, starts: list[Start], max_edges: int | None) -> None:
        super().__init__(genes, outcome, starts)
        p = len(genes.scatter)
        self.max_edges = (p + 1) ** 2 if max_edges is None else min(max_edges, (p + 1) ** 2)
        self.ancestry = [np.zeros((p, p), bool) for _ in starts]

    def _sweep(self, chain: int, first: int, last: int, thin: int) -> int:
        state = (self.chains[chain], self.ancestry[chain], self.rngs[chain])
        return _iterate(self.genes, self.outcome, *state, self.max_edges, first, last, thin)


@kernel
def _can_reverse(genes: GeneModel, chain: Chain, ancestry: np.ndarray, u: int, v: int) -> bool:
    valid = chain.graph.edges[u, v] and genes.free[u, v] and genes.free[v, u]
    for i in range(chain.graph.degree[v]):
        valid = valid and not ancestry[chain.graph.parents[v, i], u]
    return valid


@kernel
def _count_operators(
    genes: GeneModel, outcome: OutcomeModel, chain: Chain, ancestry: np.ndarray, max_edges: int
) -> tuple[int, bool]:
    """The number of valid operators, and whether the cap allows an insertion. Sets ancestry[v, u]: u is above v."""
    graph, p = chain.graph, len(chain.order)
    sort_topologically(graph, chain.order)
    edges, removals, insertions = 0, 0, 0
    for v in chain.order:
        above = ancestry[v]
        for u in range(p):
            above[u] = False
        for i in range(graph.degree[v]):
            parent = int64(graph.parents[v, i])
            for u in range(p):
                above[u] |= ancestry[parent, u]
            above[parent] = True
            removals += genes.free[parent, v] + _can_reverse(genes, chain, ancestry, parent, v)
        for u in range(p):
            insertions += genes.free[v, u] & ~graph.edges[v, u] & ~above[u]
        is_parent = chain.regression.is_parent[v]
        edges += graph.degree[v] + is_parent
        removals += outcome.free[v] and is_parent
        insertions += outcome.free[v] and not is_parent
    return removals + insertions * (edges < max_edges), edges < max_edges


@kernel
def _choose_operator(
    genes: GeneModel, outcome: OutcomeModel, chain: Chain, ancestry: np.ndarray, may_add: bool, rng: np.random.Generator
) -> tuple[int, int, bool]:
    """Uniform among the valid operators, by rejection: (u, v, reverse). Without reverse, u → v is flipped."""
    p = len(chain.order)
    while True:
        u, v, reverse = pick(p, rng), pick(p + 1, rng), rng.random() < 0.5
        if reverse:
            valid = v < p and _can_reverse(genes, chain, ancestry, u, v)
        elif v == p:
            valid = outcome.free[u] and (may_add or chain.regression.is_parent[u])
        else:
            valid = genes.free[u, v] and (chain.graph.edges[u, v] or (may_add and not ancestry[u, v]))
        if valid:
            return u, v, reverse


@kernel
def _apply(chain: Chain, u: int, v: int, reverse: bool) -> None:
    """Applying an operator twice undoes it."""
    if v == len(chain.order):
        chain.regression.is_parent[u] = not chain.regression.is_parent[u]
    else:
        toggle(chain.graph, u, v)
        if reverse:
            toggle(chain.graph, v, u)


@kernel
def _node_score(genes: GeneModel, outcome: OutcomeModel, chain: Chain, node: int) -> float:
    if node < len(chain.order):
        return score_with(genes, chain.graph, node, NO_GENE, NO_GENE)
    state = chain.regression
    return latent_score(outcome, state.parents, list_parents(state), state.products, state.factor, state.values)


@kernel
def _update_dag(
    genes: GeneModel, outcome: OutcomeModel, chain: Chain, ancestry: np.ndarray, cap: int, rng: np.random.Generator
) -> None:
    operators, may_add = _count_operators(genes, outcome, chain, ancestry, cap)
    if operators == 0:
        return
    u, v, reverse = _choose_operator(genes, outcome, chain, ancestry, may_add, rng)
    log_ratio = -_node_score(genes, outcome, chain, v) - _node_score(genes, outcome, chain, u)
    _apply(chain, u, v, reverse)
    log_ratio += _node_score(genes, outcome, chain, v) + _node_score(genes, outcome, chain, u)
    log_ratio += math.log(operators / _count_operators(genes, outcome, chain, ancestry, cap)[0])
    if not accepts(log_ratio, rng):
        _apply(chain, u, v, reverse)


@entry
def _iterate(
    genes: GeneModel,
    outcome: OutcomeModel,
    chain: Chain,
    ancestry: np.ndarray,
    rng: np.random.Generator,
    max_edges: int,
    first: int,
    last: int,
    thin: int,
) -> int:
    state, draws = chain.regression, 0
    for iteration in range(first, last):
        if page_is_full(chain, draws):
            return iteration
        # The latent values follow the threshold of the iteration before, which was updated with them integrated out.
        predict(outcome, state.parents, list_parents(state), state.values, state.predictor)
        draw_latent(outcome, state.predictor, state.threshold[0], state.latent, state.products, rng)
        _update_dag(genes, outcome, chain, ancestry, max_edges, rng)
        k = list_parents(state)
        latent_score(outcome, state.parents, k, state.products, state.factor, state.values)
        draw_slopes(k, state.factor, state.values, rng)
        adopt(state, k, state.values)
        predict(outcome, state.parents, k, state.values, state.predictor)
        proposal = state.threshold[0] + THRESHOLD_STEP * rng.standard_normal()
        before = log_likelihood(outcome.sign, state.predictor, -state.threshold[0])
        if accepts(log_likelihood(outcome.sign, state.predictor, -proposal) - before, rng):
            state.threshold[0] = proposal
        tally_edges(chain.graph, chain.tally, 1.0)
        tally_parents(chain, 1.0)
        if (iteration + 1) % thin == 0:
            record(genes, outcome, chain, draws, rng)
            draws += 1
    return last
