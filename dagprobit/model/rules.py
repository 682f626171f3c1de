"""Known biology: edges that a DAG must not have, and edges that it must have."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from dagprobit.errors import InputError, listing, with_near_miss

Edge = tuple[str, str]


class Rules(NamedTuple):
    """Boolean matrices over all nodes, [parent, child]. An edge that is in neither is forbidden."""

    free: np.ndarray
    required: np.ndarray


def build_rules(
    names: Sequence[str],
    forbidden: Iterable[Edge] = (),
    required: Iterable[Edge] = (),
    tiers: Sequence[Sequence[str]] = (),
    outcome_is: str = "effect",
) -> Rules:
    """Turn named rules into matrices. `names` are the genes and then the outcome.

    No gene is a parent of a gene in an earlier tier. Genes that no tier names come last. The outcome has no
    children, or no parents if it is the cause.
    """
    forbidden, required = list(forbidden), list(required)
    index = {name: node for node, name in enumerate(names)}
    named = dict.fromkeys(name for group in (*forbidden, *required, *tiers) for name in group)
    if unknown := [name for name in named if name not in index]:
        shown = [with_near_miss(name, names) for name in unknown[:8]] + unknown[8:]
        raise InputError(f"The rules name {listing(shown)}, not among this run's genes. Correct or remove those rules.")

    def matrix(edges: list[Edge]) -> np.ndarray:
        marked = np.zeros((len(names), len(names)), bool)
        marked[[index[parent] for parent, _ in edges], [index[child] for _, child in edges]] = True
        return marked

    is_first = outcome_is == "cause"
    rank = _tier_ranks(index, tiers, is_first)
    must, must_not = matrix(required), matrix(forbidden)
    backwards = rank[:, None] > rank[None, :]
    wrong_side = np.zeros_like(must)
    (wrong_side.T if is_first else wrong_side)[-1] = True
    why = "came first, so no gene acts on it" if is_first else "cannot be a parent in this model"
    for clash, reason in (
        (wrong_side, f"but the outcome {why}"),
        (must_not, "and also forbidden"),
        (backwards, "but points from a later tier to an earlier one"),
    ):
        if edges := [f"{names[parent]} → {names[child]}" for parent, child in np.argwhere(must & clash)]:
            raise InputError(f"{listing(edges)} is required, {reason}. Remove one of the conflicting rules.")
    if not nx.is_directed_acyclic_graph(graph := nx.DiGraph(required)):
        cycle = [parent for parent, _ in nx.find_cycle(graph)]
        raise InputError(f"The required edges form a cycle: {' → '.join([*cycle, cycle[0]])}. Remove one of them.")
    closed = must | must.T | must_not | backwards | wrong_side | np.eye(len(names), dtype=bool)
    return Rules(free=~closed, required=must)


def _tier_ranks(index: dict[str, int], tiers: Sequence[Sequence[str]], is_first: bool) -> np.ndarray:
    last = len(tiers)
    rank = np.full(len(index), last)
    rank[-1] = 0 if is_first else last
    for number, tier in enumerate(tiers):
        for name in tier:
            node = index[name]
            if node == len(index) - 1:
                if number != (0 if is_first else last - 1):
                    place = "first" if is_first else "last"
                    raise InputError(f"The outcome '{name}' always comes {place}. Take it out of the tiers.")
            elif rank[node] not in (number, last):
                raise InputError(f"'{name}' is in tiers {rank[node] + 1} and {number + 1}. Keep it in one of them.")
            else:
                rank[node] = number
    return rank
