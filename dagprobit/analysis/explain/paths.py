"""The likeliest paths from a gene to the outcome."""

import heapq
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from dagprobit.analysis.arguments import whole_number
from dagprobit.model.effects import single_effects
from dagprobit.posterior import Posterior

RAREST = 0.005
MOST_STEPS = 50_000  # a dense and certain graph has more paths than can be listed

Path = tuple[int, ...]


def likeliest_paths(posterior: Posterior, gene: str, *, top: int = 5) -> pd.DataFrame:
    """A row per path, the likeliest first; paths with a probability under 0.5% are left out.

    `path` is a tuple of names from the gene to the outcome. `probability` is the share of draws that hold all of its
    edges; several paths can hold at once, so these do not add up to 1. `effect` is the mean change in the latent
    outcome per unit of the gene along the path, where it is present. `assumed` counts its required edges.
    """
    start, top = posterior.study.gene_index(gene), whole_number("top", top, 1)
    draws, names, required = posterior.draws, posterior.study.names, set(posterior.settings.required)
    leads_on = np.column_stack([single_effects(draws)[0] != 0, np.ones(draws.size, bool)])
    owner = draws.edge_draws
    useful = np.flatnonzero(leads_on[owner, start] & leads_on[owner, draws.child])
    owner, parent, child, weight = owner[useful], draws.parent[useful], draws.child[useful], draws.weight[useful]

    def weights(source: int, target: int) -> np.ndarray:
        chosen = (parent == source) & (child == target)
        return np.bincount(owner[chosen], weight[chosen], draws.size)

    rows = []
    for path in _search(start, len(names) - 1, top, draws.size, owner, parent, child):
        product = np.prod([weights(*edge) for edge in pairwise(path)], axis=0)
        named = tuple(names[node] for node in path)
        effect = product[product != 0].mean() / posterior.study.scale[start]
        rows.append([named, (product != 0).mean(), effect, sum(edge in required for edge in pairwise(named))])
    return pd.DataFrame(rows, columns=["path", "probability", "effect", "assumed"])


def _search(
    start: int, end: int, top: int, size: int, owner: np.ndarray, parent: np.ndarray, child: np.ndarray
) -> list[Path]:
    """Best first: a path is no likelier than its beginning, so paths are completed in order of probability.

    A set of draws is an integer with a bit for each.
    """

    @cache
    def onward(node: int) -> list[tuple[int, int]]:
        leaving = parent == node
        children, row = np.unique(child[leaving], return_inverse=True)
        present = np.zeros((len(children), size), bool)
        present[row, owner[leaving]] = True
        return [
            (int(to), int.from_bytes(np.packbits(bits).tobytes())) for to, bits in zip(children, present, strict=True)
        ]

    found: list[Path] = []
    queue: list[tuple[int, int, Path, int]] = [(-size, 1, (start,), -1)]
    steps = 0
    while queue and len(found) < top:
        _, length, path, holding = heapq.heappop(queue)
        if path[-1] == end:
            found.append(path)
        elif (steps := steps + 1) <= MOST_STEPS:
            for node, with_edge in onward(path[-1]):
                if (count := (both := holding & with_edge).bit_count()) >= RAREST * size:
                    heapq.heappush(queue, (-count, length + 1, (*path, node), both))
    return found
