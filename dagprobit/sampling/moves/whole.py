"""The block move with all genes in one block and every gene a candidate.

Its sums never change, so they are made once and shared by the chains. Its proposals do not depend on the chain's
state: each may land in any mode of the posterior, which makes it the guard against a mode that no chain has found.
"""

from typing import NamedTuple

import numpy as np

from dagprobit.model.compiled import entry, kernel
from dagprobit.model.scores import GeneModel
from dagprobit.sampling.graph import Graph
from dagprobit.sampling.moves.block import Block, BlockRoom, new_block, new_block_room, redraw_block, sum_over_orders
from dagprobit.sampling.tables import TableRoom, Tables, fill_table, new_table_room, new_tables

MAX_GENES = 20  # the tables then take 126 MB, and double with each further gene


class Whole(NamedTuple):
    """Without members if there are too many genes, or no edge is free."""

    tables: Tables
    block: Block


def new_whole(model: GeneModel) -> Whole:
    p, scatter = len(model.free) if len(model.free) <= MAX_GENES and model.free.any() else 0, model.scatter[0]
    whole = Whole(new_tables(p, max(p - 1, 0)), new_block(p, max(p - 1, 0)))
    for gene in range(p):
        # The likeliest parents first, so that the entries in use lie close together.
        ranked = np.argsort(-np.abs(scatter[gene]) / np.sqrt(np.diag(scatter)), kind="stable")
        candidates = ranked[model.free[ranked, gene]]
        whole.tables.candidates[gene, : len(candidates)] = candidates
        whole.tables.width[gene], whole.block.members[gene] = len(candidates), gene
    return whole


def prepare_whole(model: GeneModel, graph: Graph, whole: Whole, tables_given: bool = False) -> None:
    """Make the sums. `graph` is any graph with the required edges."""
    if p := len(whole.block.members):
        _prepare(model, graph, whole, new_table_room(p - 1), new_block_room(p), 0 if tables_given else p)


@entry
def _prepare(
    model: GeneModel, graph: Graph, whole: Whole, table_room: TableRoom, block_room: BlockRoom, unfilled: int
) -> None:
    for gene in range(unfilled):
        fill_table(model, graph, whole.tables, table_room, gene)
    sum_over_orders(graph, whole.tables, whole.block, block_room, len(graph.degree))


@kernel
def redraw_whole(graph: Graph, whole: Whole, room: BlockRoom, tries: int, rng: np.random.Generator) -> None:
    if len(whole.block.members):
        redraw_block(graph, whole.tables, whole.block, room, len(whole.block.members), tries, rng)
