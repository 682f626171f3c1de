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
from dagprobit.sampling.tables import Tables, draw_parents


class Block(NamedTuple):
    """A block with its sums. Bit i of a set of members stands for `members[i]`."""

    members: np.ndarray
    kept_above: np.ndarray  # per member: the members above the parents that it keeps
    above: np.ndarray  # members × candidates: the members above that candidate, or the candidate itself
    blocked: np.ndarray  # [member, half, set of that half]: its candidates that must wait for one of that set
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
    above, blocked = np.zeros((size, width), np.int64), np.zeros((size, 2, 1 << (size + 1) // 2), np.int64)
    return Block(members, kept_above, above, blocked, np.zeros(1 << size), np.zeros(1 << size, np.int64))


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
        for j in range(-tables.width[gene], graph.count[gene]):
            parent = tables.candidates[gene, ~j] if j < 0 else graph.parents[gene, j]
            length = append_ancestry(graph, parent, room.visited, length)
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


@inlined
def _index_blocked(tables: Tables, block: Block, size: int) -> None:
    """Fill `blocked`. A set of members is looked up in two halves, which takes 2 × 2^(size / 2) entries."""
    half = size >> 1
    for i in range(size):
        blocked, width = block.blocked[i], tables.width[block.members[i]]
        blocked[0, 0] = blocked[1, 0] = 0
        for member in range(size):
            waiting = UNAVAILABLE * (block.kept_above[i] >> member & 1)
            for j in range(width):
                waiting |= (block.above[i, j] >> member & 1) << j
            side, bit = (0, 1 << member) if member < half else (1, 1 << member - half)
            for others in range(bit):
                blocked[unsigned(side), unsigned(others + bit)] = blocked[unsigned(side), others] | waiting


@inlined
def _next_after(tables: Tables, block: Block, size: int, earlier: int, i: int) -> tuple[float, int, int]:
    """The weight of the ways in which `earlier` come first and member i next, and the candidates available to it."""
    half, member, later = size >> 1, unsigned(i), ~earlier & (1 << size) - 1
    gene = unsigned(block.members[member])
    low, high = unsigned(later & (1 << half) - 1), unsigned(later >> half)
    blocked = block.blocked[member, 0, low] | block.blocked[member, 1, high]
    available = ~blocked & (1 << tables.width[gene]) - 1
    exponent = block.exponent[unsigned(earlier)] + tables.exponent[gene, unsigned(available)]
    mantissa = block.mantissa[unsigned(earlier)] * tables.mantissa[gene, unsigned(available)]
    return mantissa, exponent + wide.ZERO_EXPONENT * (blocked >= UNAVAILABLE), available


@kernel
def sum_over_orders(graph: Graph, tables: Tables, block: Block, room: BlockRoom, size: int) -> None:
    """Prepare the block `block.members[:size]` for `redraw_block`, in O(size 2^size)."""
    _trace_ancestry(graph, tables, block, room, size)
    _index_blocked(tables, block, size)
    for placed in range(1 << size):
        block.mantissa[placed], block.exponent[placed] = 1.0, wide.ZERO_EXPONENT
    block.exponent[0] = 0
    # When the count reaches `first`, all sets below it are complete. Its lowest member is added to a run of them.
    for first in range(1, 1 << size):
        i = wide.lowest_bit(first)
        for earlier in range(first - (1 << i), first):
            mantissa, exponent, _ = _next_after(tables, block, size, earlier, i)
            to = unsigned(earlier + (1 << i))
            block.mantissa[to], block.exponent[to] = wide.add(
                block.mantissa[to], block.exponent[to], mantissa, exponent
            )


@inlined
def _propose(tables: Tables, block: Block, room: BlockRoom, size: int, rng: np.random.Generator) -> None:
    """Draw an order from its end, and each member's parents among the candidates available to it."""
    placed = (1 << size) - 1
    for place in range(size - 1, -1, -1):
        point, rest, last, offered = rng.random() * block.mantissa[placed], placed, 0, 0
        while rest and point >= 0:
            i = wide.lowest_bit(rest)
            mantissa, exponent, available = _next_after(tables, block, size, placed ^ 1 << i, i)
            share = mantissa * wide.power_of_two(exponent - block.exponent[placed])
            if share > 0:
                last, offered = i, available
            point -= share
            rest &= rest - 1
        room.order[place], room.proposed[last] = last, draw_parents(tables, block.members[last], offered, rng)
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
