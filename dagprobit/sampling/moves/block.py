"""The block move: draw new parents for a group of genes at once, from inside and outside the group.

Cut the edges from candidates into the block. A candidate is then available to a member once all members above the
candidate stand earlier in an order of the block. Dynamic programming over subsets sums over all orders and parent sets;
a draw from that sum favours a graph by the number of orders that fit it. To undo this, the chain's state includes one
order, drawn given the graph by a simple rule q, and a proposal is accepted with q(new order) / q(old order).
"""

from typing import NamedTuple

import numpy as np

from dagprobit.model.compiled import kernel
from dagprobit.sampling import wide
from dagprobit.sampling.graph import Graph, append_ancestry, toggle
from dagprobit.sampling.tables import Tables, draw_parents


class Block(NamedTuple):
    """A block with its sums. Bit i of a set of members stands for `members[i]`."""

    members: np.ndarray
    kept_above: np.ndarray  # per member: the members above the parents that it keeps
    above: np.ndarray  # members × candidates: the members above that candidate, or the candidate itself
    low_blocked: np.ndarray  # sets of low members × members: the candidates that must wait for one of that set
    high_blocked: np.ndarray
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


UNAVAILABLE = 1 << 30  # among a member's blocked candidates: one of the parents that it keeps must wait


def new_block(size: int, width: int) -> Block:
    members, kept_above = np.zeros((2, size), np.int64)
    low, high = np.zeros((2, 1 << (size + 1) // 2, size), np.int64)
    above = np.zeros((size, width), np.int64)
    return Block(members, kept_above, above, low, high, np.zeros(1 << size), np.zeros(1 << size, np.int64))


def new_block_room(genes: int) -> BlockRoom:
    return BlockRoom(*np.zeros((len(BlockRoom._fields), genes), np.int64))


@kernel
def _trace_ancestry(graph: Graph, tables: Tables, block: Block, room: BlockRoom, size: int) -> None:
    """Find the members above each candidate and kept parent, along paths through genes outside the block."""
    reach = room.reach
    for i in range(size):
        graph.seen[block.members[i]], reach[block.members[i]] = True, 1 << i
    length = np.int64(0)
    for i in range(size):
        gene = block.members[i]
        for j in range(tables.width[gene]):
            length = append_ancestry(graph, tables.candidates[gene, j], room.visited, length)
        for j in range(graph.count[gene]):
            length = append_ancestry(graph, np.int64(graph.parents[gene, j]), room.visited, length)
    for place in range(length):
        gene = room.visited[place]
        graph.seen[gene], reach[gene] = False, 0
        for j in range(graph.count[gene]):
            reach[gene] |= reach[graph.parents[gene, j]]
    for i in range(size):
        graph.seen[block.members[i]] = False
    for i in range(size):
        gene = block.members[i]
        block.kept_above[i] = 0
        for j in range(tables.width[gene]):
            block.above[i, j], graph.seen[tables.candidates[gene, j]] = reach[tables.candidates[gene, j]], True
        for j in range(graph.count[gene]):
            if not graph.seen[graph.parents[gene, j]]:
                block.kept_above[i] |= reach[graph.parents[gene, j]]
        for j in range(tables.width[gene]):
            graph.seen[tables.candidates[gene, j]] = False


@kernel
def _index_blocked(tables: Tables, block: Block, size: int, first: int, count: int, blocked: np.ndarray) -> None:
    for i in range(size):
        blocked[0, i] = 0
    for bit in range(count):
        for i in range(size):
            waiting = UNAVAILABLE * (block.kept_above[i] >> (first + bit) & 1)
            for j in range(tables.width[block.members[i]]):
                waiting |= (block.above[i, j] >> (first + bit) & 1) << j
            for others in range(1 << bit):
                blocked[others | 1 << bit, i] = blocked[others, i] | waiting


@kernel
def _last_in(tables: Tables, block: Block, size: int, placed: int, i: int) -> tuple[float, int, int]:
    """The weight of the ways in which `placed` come first with member i last, and the candidates available to it."""
    earlier, half, gene = placed ^ 1 << i, size >> 1, block.members[i]
    later = ~earlier & (1 << size) - 1
    blocked = block.low_blocked[later & (1 << half) - 1, i] | block.high_blocked[later >> half, i]
    available = ~blocked & (1 << tables.width[gene]) - 1
    exponent = wide.ZERO_EXPONENT if blocked & UNAVAILABLE else block.exponent[earlier]
    mantissa = block.mantissa[earlier] * tables.mantissa[gene, available]
    return mantissa, exponent + tables.exponent[gene, available], available


@kernel
def sum_over_orders(graph: Graph, tables: Tables, block: Block, room: BlockRoom, size: int) -> None:
    """Prepare the block `block.members[:size]` for `redraw_block`, in O(size 2^size)."""
    _trace_ancestry(graph, tables, block, room, size)
    _index_blocked(tables, block, size, np.int64(0), size >> 1, block.low_blocked)
    _index_blocked(tables, block, size, size >> 1, size - (size >> 1), block.high_blocked)
    block.mantissa[0], block.exponent[0] = 1.0, 0
    for placed in range(1, 1 << size):
        total, top, rest = 0.0, wide.ZERO_EXPONENT, placed
        while rest:
            mantissa, exponent, _ = _last_in(tables, block, size, placed, wide.lowest_bit(rest))
            total, top = wide.add(total, top, mantissa, exponent)
            rest &= rest - 1
        block.mantissa[placed], block.exponent[placed] = total, top


@kernel
def _propose(tables: Tables, block: Block, room: BlockRoom, size: int, rng: np.random.Generator) -> None:
    """Draw an order from its end, and each member's parents among the candidates available to it."""
    placed = (1 << size) - 1
    for place in range(size - 1, -1, -1):
        point, rest, last, offered = rng.random() * block.mantissa[placed], placed, 0, 0
        while rest and point >= 0:
            i = wide.lowest_bit(rest)
            mantissa, exponent, available = _last_in(tables, block, size, placed, i)
            share = mantissa * wide.power_of_two(exponent - block.exponent[placed])
            if share > 0:
                last, offered = i, available
            point -= share
            rest &= rest - 1
        room.order[place], room.proposed[last] = last, draw_parents(tables, block.members[last], offered, rng)
        placed ^= 1 << last


@kernel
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
            room.current[i] |= np.int64(graph.edges[tables.candidates[gene, j], gene]) << j
    chance = _order_chance(block, room, size, room.current, np.bool_(True), rng)
    for _ in range(tries):
        _propose(tables, block, room, size, rng)
        new_chance = _order_chance(block, room, size, room.proposed, np.bool_(False), rng)
        if rng.random() * chance < new_chance:
            chance = new_chance
            for i in range(size):
                gene, changed = block.members[i], room.current[i] ^ room.proposed[i]
                room.current[i] = room.proposed[i]
                while changed:
                    toggle(graph, tables.candidates[gene, wide.lowest_bit(changed)], gene)
                    changed &= changed - 1
