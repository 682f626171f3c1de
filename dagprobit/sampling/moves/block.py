"""The block move: draw new parents for a group of genes at once, from inside and outside the group.

Cut the edges from candidates into the block. A candidate is then available to a member once all members above the
candidate stand earlier in an order of the block. Dynamic programming over subsets sums over all orders and parent sets;
a draw from that sum favours a graph by the number of orders that fit it. To undo this, the chain's state includes one
order, drawn given the graph by a simple rule q, and a proposal is accepted with q(new order) / q(old order).
"""

from typing import NamedTuple

import numpy as np

from dagprobit.model.compiled import inlined, kernel, unsigned
from dagprobit.sampling import wide
from dagprobit.sampling.graph import Graph, append_ancestry, toggle
from dagprobit.sampling.tables import Tables, draw_parents, first_entry, is_candidate


class Block(NamedTuple):
    """A block with its sums. Bit i of a set of members stands for `members[i]`."""

    members: np.ndarray
    kept_above: np.ndarray  # per member: the members above the parents that it keeps
    above: np.ndarray  # members × candidates: the members above that candidate, or the candidate itself
    entries: np.ndarray  # [half, set of that half × size + member]: its table entry if it comes last of that set
    mantissa: np.ndarray  # per set of members: the weight of all ways for them to come first, as a wide number
    exponent: np.ndarray


class BlockRoom(NamedTuple):
    """Room to work in."""

    reach: np.ndarray  # per gene: the members above it
    visited: np.ndarray
    current: np.ndarray  # per member: its parents, as a subset of its candidates
    proposed: np.ndarray
    order: np.ndarray
    before: np.ndarray
    load: np.ndarray


def new_block(size: int, width: int) -> Block:
    members, kept_above = np.zeros((2, size), np.int64)
    above, entries = np.zeros((size, width), np.int64), np.zeros((2, size << (size + 1) // 2), np.int64)
    return Block(members, kept_above, above, entries, np.zeros(1 << size), np.zeros(1 << size, np.int64))


def new_block_room(genes: int) -> BlockRoom:
    return BlockRoom(*np.zeros((len(BlockRoom._fields), genes), np.int64))


@kernel
def _trace_ancestry(graph: Graph, tables: Tables, block: Block, room: BlockRoom, size: int) -> None:
    """Find the members above each candidate and kept parent, along paths through genes outside the block."""
    reach = room.reach
    for i in range(size):
        graph.seen[block.members[i]], reach[block.members[i]] = True, 1 << i
    length = 0
    for i in range(size):
        gene = block.members[i]
        for j in range(-tables.width[gene], graph.degree[gene]):
            parent = tables.candidates[gene, ~j] if j < 0 else graph.parents[gene, j]
            length = append_ancestry(graph, parent, room.visited, length)
    for place in range(length):
        gene, above = unsigned(room.visited[place]), 0
        for j in range(graph.degree[gene]):
            above |= reach[unsigned(graph.parents[gene, j])]
        graph.seen[gene], reach[gene] = False, above
    for i in range(size):
        graph.seen[block.members[i]] = False
    for i in range(size):
        gene, offered = unsigned(block.members[i]), 0
        for j in range(tables.width[gene]):
            candidate = unsigned(tables.candidates[gene, j])
            block.above[i, j], offered = reach[candidate], offered + graph.edges[candidate, gene]
        block.kept_above[i] = 0
        for j in range(graph.degree[gene] if offered < graph.degree[gene] else 0):
            if not is_candidate(tables, gene, graph.parents[gene, j]):
                block.kept_above[i] |= reach[graph.parents[gene, j]]


@inlined
def _index_entries(tables: Tables, block: Block, size: int) -> None:
    """Fill `entries`. A set of members is looked up in two halves, whose entries a bitwise and combines."""
    half = size >> 1
    for i in range(size):
        gene, itself = block.members[i], 0
        for j in range(tables.width[gene]):
            itself |= (block.above[i, j] >> i & 1) << j
        everything = (first_entry(tables, gene) + (1 << tables.width[gene]) - 1) & ~itself
        for side in range(2):
            first, count = side * half, size - half if side else half
            entries, full = block.entries[side], ((1 << count) - 1) * size + i
            entries[unsigned(full)] = everything
            for member in range(first, first + count):
                waiting, step = -(block.kept_above[i] >> member & 1), size << member - first
                for j in range(tables.width[gene]):
                    waiting |= (block.above[i, j] >> member & 1) << j
                for place in range(full, full - step, -size):
                    entries[unsigned(place - step)] = entries[unsigned(place)] & ~waiting


@inlined
def _ending_with(tables: Tables, block: Block, size: int, placed: int, i: int) -> tuple[float, int, int]:
    """The weight of the ways in which `placed` come first and end with member i, and that member's table entry."""
    half, earlier = size >> 1, unsigned(placed ^ 1 << i)
    low, high = (placed & (1 << half) - 1) * size, (placed >> half) * size
    entry = block.entries[0, unsigned(low + i)] & block.entries[1, unsigned(high + i)]
    mantissa = block.mantissa[earlier] * tables.mantissa[unsigned(entry)]
    return mantissa, block.exponent[earlier] + tables.exponent[unsigned(entry)], entry


@kernel
def _sum_plainly(tables: Tables, block: Block, size: int) -> bool:
    """The sums in plain floats, which is much faster. False if they do not fit."""
    for i in range(size):
        if not tables.is_plain[block.members[i]]:
            return False
    for placed in range(1, 1 << size):
        total, rest = 0.0, placed
        while rest:
            total += _ending_with(tables, block, size, placed, wide.lowest_bit(rest))[0]
            rest &= rest - 1
        block.mantissa[unsigned(placed)], block.exponent[unsigned(placed)] = total, 0
    return block.mantissa[(1 << size) - 1] > 1e-250  # no factor exceeds 1, so whatever underflowed is negligible


@kernel
def sum_over_orders(graph: Graph, tables: Tables, block: Block, room: BlockRoom, size: int) -> None:
    """Prepare the block `block.members[:size]` for `redraw_block`, in O(size 2^size)."""
    _trace_ancestry(graph, tables, block, room, size)
    _index_entries(tables, block, size)
    block.mantissa[0], block.exponent[0] = 1.0, 0
    if _sum_plainly(tables, block, size):
        return
    for placed in range(1, 1 << size):
        total, top, rest = 0.0, wide.ZERO_EXPONENT, placed
        while rest:
            mantissa, exponent, _ = _ending_with(tables, block, size, placed, wide.lowest_bit(rest))
            total, top = wide.add(total, top, *wide.normalised(mantissa, exponent))
            rest &= rest - 1
        block.mantissa[unsigned(placed)], block.exponent[unsigned(placed)] = total, top


@inlined
def _propose(tables: Tables, block: Block, room: BlockRoom, size: int, rng: np.random.Generator) -> None:
    """Draw an order from its end, and each member's parents among the candidates available to it."""
    placed = (1 << size) - 1
    for place in range(size - 1, -1, -1):
        point, rest, last, offered = rng.random() * block.mantissa[placed], placed, 0, 0
        while rest and point >= 0:
            i = wide.lowest_bit(rest)
            mantissa, exponent, entry = _ending_with(tables, block, size, placed, i)
            share = mantissa * wide.power_of_two(exponent - block.exponent[placed])
            if share > 0:
                last, offered = i, entry
            point -= share
            rest &= rest - 1
        room.order[place], room.proposed[last] = last, draw_parents(tables, offered, rng)
        placed ^= 1 << last


@inlined
def _order_chance(
    block: Block, room: BlockRoom, size: int, parents: np.ndarray, draw: bool, rng: np.random.Generator
) -> float:
    """q of `room.order`, or of an order drawn from q, given the members' parents.

    q picks each next member among those whose ancestors are placed, in proportion to its descendants plus one. That
    is uniform over the orders of a forest, and the closer to uniform q is, the more proposals are accepted.
    """
    before, load = room.before, room.load
    for i in range(size):
        before[i], load[i], rest = block.kept_above[i], 1, parents[i]
        while rest:
            before[i] |= block.above[i, wide.lowest_bit(rest)]
            rest &= rest - 1
    for via in range(size):
        for i in range(size):
            before[i] |= before[via] * (before[i] >> via & 1)
    for i in range(size):
        for other in range(size):
            load[i] += before[other] >> i & 1
    chance, waiting = 1.0, (1 << size) - 1
    for place in range(size):
        ready, total = 0, 0
        for i in range(size):
            is_ready = (waiting >> i & 1) * (before[i] & waiting == 0)
            ready, total = ready | is_ready << i, total + is_ready * load[i]
        chosen = room.order[place]
        if draw:
            point = int(rng.random() * total)
            while point >= 0:
                chosen = wide.lowest_bit(ready)
                point, ready = point - load[chosen], ready & ready - 1
        chance *= load[chosen] / total
        waiting ^= 1 << chosen
    return chance


@kernel
def redraw_block(
    graph: Graph, tables: Tables, block: Block, room: BlockRoom, size: int, tries: int, rng: np.random.Generator
) -> None:
    """Make `tries` proposals for a prepared block. The scores in `graph` are left out of date."""
    for i in range(size):
        gene, room.current[i] = block.members[i], 0
        for j in range(tables.width[gene]):
            room.current[i] |= graph.edges[tables.candidates[gene, j], gene] << j
    chance = _order_chance(block, room, size, room.current, True, rng)
    for _ in range(tries):
        _propose(tables, block, room, size, rng)
        new_chance = _order_chance(block, room, size, room.proposed, False, rng)
        if rng.random() * chance < new_chance:
            chance = new_chance
            for i in range(size):
                gene, changed = block.members[i], room.current[i] ^ room.proposed[i]
                room.current[i] = room.proposed[i]
                while changed:
                    toggle(graph, tables.candidates[gene, wide.lowest_bit(changed)], gene)
                    changed &= changed - 1
