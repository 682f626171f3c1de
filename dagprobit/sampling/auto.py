"""The default sampler. The gene graph and the outcome's parents are independent, so a sweep updates them apart."""

from typing import NamedTuple

import numpy as np

from dagprobit.model.compiled import entry, kernel
from dagprobit.model.probit import OutcomeModel
from dagprobit.model.scores import GeneModel
from dagprobit.sampling.chain import Chain, Sampler, Start, page_is_full, record, tally_parents
from dagprobit.sampling.graph import NO_GENE, Graph, pick, rescore, tally_edges
from dagprobit.sampling.ledger import Ledger
from dagprobit.sampling.moves.block import Block, BlockRoom, new_block, new_block_room, redraw_block, sum_over_orders
from dagprobit.sampling.moves.edge import exchange_parent, flip_edge, reverse_edge
from dagprobit.sampling.outcome.laplace import LaplaceRoom, jump, new_laplace_room, walk
from dagprobit.sampling.outcome.latent import latent_step
from dagprobit.sampling.plan import (
    LARGEST_BLOCK,
    ROUNDS,
    TABLE_WIDTH,
    WHOLE_GENES,
    Plan,
    first_memory,
    make_plan,
    updated_memory,
)
from dagprobit.sampling.tables import TableRoom, Tables, draw_candidates, fill_table, new_table_room, new_tables


class Bench(NamedTuple):
    """One chain's working arrays."""

    tables: Tables
    table_room: TableRoom
    block: Block
    block_room: BlockRoom
    laplace_room: LaplaceRoom


class AutoSampler(Sampler):
    def __init__(
        self, genes: GeneModel, outcome: OutcomeModel, starts: list[Start], memory: dict[str, np.ndarray]
    ) -> None:
        super().__init__(genes, outcome, starts)
        p = len(genes.scatter)
        self.whole = p <= WHOLE_GENES
        size, width = (p, p - 1) if self.whole else (LARGEST_BLOCK, TABLE_WIDTH)
        self.benches: list[Bench] = []
        for _ in starts:
            # One block of all genes never changes, so the chains share it.
            if not (self.whole and self.benches):
                sums = (new_tables(p, width), new_table_room(width), new_block(size, width))
            self.benches.append(Bench(*sums, new_block_room(p), new_laplace_room(p, len(outcome.sign))))
        self.memory = memory or first_memory(genes)
        self.plan = make_plan(genes, self.memory, self.whole)

    def compile(self) -> None:
        super().compile()
        _prepare_whole(self.genes, self.chains[0].graph, self.benches[0], -1)

    def prepare(self) -> None:
        if self.whole:
            for step in range(len(self.genes.scatter) + 1):
                _prepare_whole(self.genes, self.chains[0].graph, self.benches[0], step)

    def adapt(self, ledger: Ledger) -> None:
        self.memory = updated_memory(self.memory, ledger)
        self.plan = make_plan(self.genes, self.memory, self.whole)

    def _sweep(self, chain: int, first: int, last: int, thin: int) -> int:
        state = (self.chains[chain], self.benches[chain], self.rngs[chain])
        return _sweep(self.genes, self.outcome, self.plan, *state, self.halt, first, last, thin)


@entry
def _prepare_whole(model: GeneModel, graph: Graph, bench: Bench, step: int) -> None:
    """Step v fills gene v's table over all its possible parents, and the last step sums over orders."""
    p = len(graph.count)
    if step == p:
        sum_over_orders(graph, bench.tables, bench.block, bench.block_room, p)
    elif step >= 0:
        width = 0
        for gene in range(p):
            if model.free[gene, step]:
                bench.tables.candidates[step, width] = gene
                width += 1
        bench.tables.width[step], bench.block.members[step] = width, step
        fill_table(model, graph, bench.tables, bench.table_room, step)


@kernel
def _from_bag(bag: np.ndarray, genes: int, rng: np.random.Generator) -> int:
    """Mostly from the bag, but any gene can come up."""
    point = rng.random() * 1.25
    return np.int64(bag[int(point * len(bag))]) if point < 1 else min(int((point - 1) * 4 * genes), genes - 1)


@kernel
def _grow_block(plan: Plan, graph: Graph, members: np.ndarray, wanted: int, rng: np.random.Generator) -> int:
    """Choose up to `wanted` genes that tend to be linked, without looking at the chain's own graph."""
    members[0], size = plan.seeds[pick(len(plan.seeds), rng)], np.int64(1)
    graph.seen[members[0]] = True
    for _ in range(20 * wanted):
        if size == wanted:
            break
        gene = plan.mates[members[pick(size, rng)], pick(plan.mates.shape[1], rng)]
        if not graph.seen[gene]:
            graph.seen[gene], members[size] = True, gene
            size += 1
    for i in range(size):
        graph.seen[members[i]] = False
    return size


@kernel
def _block_moves(
    model: GeneModel, plan: Plan, chain: Chain, bench: Bench, halt: np.ndarray, rng: np.random.Generator
) -> None:
    graph, tables, block, room, p = chain.graph, bench.tables, bench.block, bench.block_room, len(chain.order)
    for gene in range(p if len(plan.block_sizes) else 0):
        if halt[0]:
            tally_edges(graph, chain.tally, 1.0)
            return
        draw_candidates(graph, tables, bench.table_room, gene, plan.ranked[gene], plan.chance[gene], rng)
        fill_table(model, graph, tables, bench.table_room, gene)
    for _ in range(ROUNDS):
        for number in range(max(1, len(plan.block_sizes))):
            size = p
            if len(plan.block_sizes):
                size = _grow_block(plan, graph, block.members, plan.block_sizes[number], rng)
                sum_over_orders(graph, tables, block, room, size)
            redraw_block(graph, tables, block, room, size, np.int64(2), rng)
        tally_edges(graph, chain.tally, 1 / ROUNDS)


@kernel
def _edge_moves(model: GeneModel, plan: Plan, graph: Graph, halt: np.ndarray, rng: np.random.Generator) -> None:
    p = len(graph.count)
    rescore(model, graph)
    for _ in range(plan.edge_moves):
        if halt[0]:
            return
        child = pick(p, rng)
        partners = plan.partners[child]
        flip_edge(model, graph, _from_bag(partners, p, rng), child, rng)
        reverse_edge(model, graph, _from_bag(partners, p, rng), child, rng)
        exchange_parent(model, graph, child, _from_bag(partners, p, rng), _from_bag(partners, p, rng), rng)


@kernel
def _outcome_moves(
    model: OutcomeModel, plan: Plan, chain: Chain, room: LaplaceRoom, halt: np.ndarray, rng: np.random.Generator
) -> None:
    state, p = chain.regression, len(chain.order)
    for _ in range(plan.outcome_steps):
        latent_step(model, state, halt, rng)
        kind, gene = rng.random(), _from_bag(plan.suspects, p, rng)
        other = _from_bag(plan.suspects if rng.random() < 0.5 else plan.partners[gene], p, rng)
        removed, added = (gene, NO_GENE) if state.is_parent[gene] else (NO_GENE, gene)
        if kind < 0.5 and state.is_parent[other] != state.is_parent[gene] and model.free[other]:
            removed, added = (gene, other) if state.is_parent[gene] else (other, gene)
        is_swap = removed >= 0 and added >= 0
        if halt[0]:
            pass
        elif kind > 0.75:
            walk(model, state, room, rng)
        elif model.free[gene] and (is_swap or kind >= 0.5):
            jump(model, state, room, removed, added, rng)
        tally_parents(chain, 1 / plan.outcome_steps)


@entry
def _sweep(
    genes: GeneModel,
    outcome: OutcomeModel,
    plan: Plan,
    chain: Chain,
    bench: Bench,
    rng: np.random.Generator,
    halt: np.ndarray,
    first: int,
    last: int,
    thin: int,
) -> int:
    draws = np.int64(0)
    for sweep in range(first, last):
        if page_is_full(chain, draws):
            return sweep
        _edge_moves(genes, plan, chain.graph, halt, rng)
        _block_moves(genes, plan, chain, bench, halt, rng)
        _outcome_moves(outcome, plan, chain, bench.laplace_room, halt, rng)
        if (sweep + 1) % thin == 0:
            record(genes, outcome, chain, draws, rng)
            draws += 1
    return last
