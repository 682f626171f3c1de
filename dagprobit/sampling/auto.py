"""The default sampler. The gene graph and the outcome's parents are independent, so a sweep updates them apart."""

from typing import NamedTuple

import numpy as np

from dagprobit.model.compiled import entry, kernel
from dagprobit.model.probit import OutcomeModel
from dagprobit.model.scores import GeneModel
from dagprobit.sampling.chain import Chain, Sampler, Start, page_is_full, record_graph
from dagprobit.sampling.graph import Graph, from_pool, pick, rescore, tally_edges
from dagprobit.sampling.history import History
from dagprobit.sampling.memory import learn, recall
from dagprobit.sampling.moves.block import Block, BlockRoom, new_block, new_block_room, redraw_block, sum_over_orders
from dagprobit.sampling.moves.edge import exchange_parent, flip_edge, reverse_edge, turn_covered_edges
from dagprobit.sampling.moves.whole import Whole, new_whole, prepare_whole, redraw_whole
from dagprobit.sampling.outcome.sweep import sweep_outcome
from dagprobit.sampling.plan import LARGEST_BLOCK, TABLE_WIDTH, Plan, make_outcome_plan, make_plan
from dagprobit.sampling.tables import TableRoom, Tables, draw_candidates, fill_table, new_table_room, new_tables

EDGE_MOVES_PER_GENE = 3
TURNS = 2  # passes over the covered edges, after each round of blocks
TURNOUT = 0.9  # the chance that a gene of a coupled block takes part in its move


class Workspace(NamedTuple):
    """One chain's working arrays."""

    tables: Tables
    table_room: TableRoom
    block: Block
    block_room: BlockRoom


def new_workspace(genes: int, width: int = TABLE_WIDTH) -> Workspace:
    return Workspace(
        new_tables(genes, width), new_table_room(width), new_block(LARGEST_BLOCK, width), new_block_room(genes)
    )


class AutoSampler(Sampler):
    def __init__(
        self, genes: GeneModel, outcome: OutcomeModel | None, starts: list[Start], saved: dict[str, np.ndarray]
    ) -> None:
        super().__init__(genes, outcome, starts)
        self.workspaces = [new_workspace(len(genes.free)) for _ in starts]
        self.whole = new_whole(genes)
        self.memory = recall(genes, outcome, len(starts[0].edges), saved)
        self._make_plans()

    def _make_plans(self) -> None:
        self.plan = make_plan(self.genes, self.memory)
        if self.outcome is not None:
            self.outcome_plan = make_outcome_plan(self.outcome, self.plan, self.memory)

    def prepare(self) -> None:
        prepare_whole(self.genes, self.chains[0].graph, self.whole)
        super().prepare()

    def adapt(self, history: History) -> None:
        self.memory = learn(self.memory, self.genes, self.outcome, history)
        self._make_plans()

    def learned(self) -> dict[str, np.ndarray]:
        return self.memory._asdict()

    def _sweep(self, chain: int, first: int, last: int, thin: int) -> int:
        state = (self.chains[chain], self.workspaces[chain], self.rngs[chain])
        last = sweep_graph(self.genes, self.plan, self.whole, *state, self.halt, first, last, thin)
        self.advance_outcome(chain, first, last, thin)
        return last

    def advance_outcome(self, chain: int, first: int, last: int, thin: int) -> None:
        if self.outcome is not None:
            regression, page, rng = self.outcome_chains[chain]
            tally = self.chains[chain].tally
            sweep_outcome(self.outcome, self.outcome_plan, regression, tally, page, rng, self.halt, first, last, thin)


@kernel
def _grow_block(plan: Plan, graph: Graph, members: np.ndarray, wanted: int, rng: np.random.Generator) -> int:
    """Choose up to `wanted` genes that tend to be linked, without looking at the chain's own graph."""
    coupled = plan.coupled[pick(len(plan.coupled), rng)]
    is_coupled, size = rng.random() < plan.coupled_share[wanted], 0
    for attempt in range(len(coupled) if is_coupled else 20 * wanted):
        if size == wanted:
            break
        if is_coupled:
            gene = coupled[attempt if rng.random() < TURNOUT else 0]
        elif size == 0:
            gene = plan.seeds[pick(len(plan.seeds), rng)]
        else:
            gene = plan.neighbours[members[pick(size, rng)], pick(plan.neighbours.shape[1], rng)]
        if not graph.seen[gene]:
            graph.seen[gene], members[size] = True, gene
            size += 1
    for i in range(size):
        graph.seen[members[i]] = False
    return size


@kernel
def _renew_table(
    model: GeneModel, plan: Plan, graph: Graph, workspace: Workspace, gene: int, rng: np.random.Generator
) -> None:
    if not plan.tables_given:
        draw_candidates(graph, workspace.tables, workspace.table_room, gene, plan.ranked[gene], plan.chance[gene], rng)
        fill_table(model, graph, workspace.tables, workspace.table_room, gene)


@kernel
def _block_moves(
    model: GeneModel, plan: Plan, chain: Chain, workspace: Workspace, halt: np.ndarray, rng: np.random.Generator
) -> None:
    graph, tables, block, room, p = (
        chain.graph,
        workspace.tables,
        workspace.block,
        workspace.block_room,
        len(chain.order),
    )
    for gene in range(p):
        if not halt[0]:
            _renew_table(model, plan, graph, workspace, gene, rng)
    for sizes in plan.block_sizes:
        for wanted in sizes:
            if wanted and not halt[0]:
                size = _grow_block(plan, graph, block.members, wanted, rng)
                for i in range(size if plan.renewal[wanted] else 0):
                    if rng.random() < plan.renewal[wanted]:
                        _renew_table(model, plan, graph, workspace, block.members[i], rng)
                sum_over_orders(graph, tables, block, room, size)
                redraw_block(graph, tables, block, room, size, plan.tries[size], rng)
        for _ in range(TURNS):
            turn_covered_edges(graph, plan.sure_pairs, rng)
            tally_edges(graph, chain.tally, 1 / (TURNS * len(plan.block_sizes)))


@kernel
def _edge_moves(model: GeneModel, plan: Plan, graph: Graph, halt: np.ndarray, rng: np.random.Generator) -> None:
    p = len(graph.degree)
    rescore(model, graph)
    for _ in range(EDGE_MOVES_PER_GENE * p):
        if halt[0]:
            return
        child = pick(p, rng)
        partners = plan.partners[child]
        flip_edge(model, graph, from_pool(partners, p, rng), child, rng)
        reverse_edge(model, graph, from_pool(partners, p, rng), child, rng)
        exchange_parent(model, graph, child, from_pool(partners, p, rng), from_pool(partners, p, rng), rng)


@entry
def sweep_graph(
    genes: GeneModel,
    plan: Plan,
    whole: Whole,
    chain: Chain,
    workspace: Workspace,
    rng: np.random.Generator,
    halt: np.ndarray,
    first: int,
    last: int,
    thin: int,
) -> int:
    draws = 0
    for sweep in range(first, last):
        if page_is_full(chain, draws):
            return sweep
        redraw_whole(chain.graph, whole, workspace.block_room, plan.whole_tries, rng)
        if not plan.tables_given:
            _edge_moves(genes, plan, chain.graph, halt, rng)
        _block_moves(genes, plan, chain, workspace, halt, rng)
        if (sweep + 1) % thin == 0:
            record_graph(genes, chain, draws, rng)
            draws += 1
    return last
