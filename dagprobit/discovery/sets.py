"""Sets of genes that the data cannot tell apart, and that hold a parent of the outcome with 95% probability."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dagprobit.model.draws import Draws

COVERAGE = 0.95
PURITY = 0.5  # the least absolute correlation within a set (Wang, Sarkar, Carbonetto and Stephens 2020)
LEAST_LEAD = 0.02  # a set's likeliest gene has at least this probability
MOST_CANDIDATES = 3000


class CredibleSet(NamedTuple):
    genes: np.ndarray  # columns of the matrix, the likeliest first
    coverage: float  # the probability that one of them is a parent
    purity: float


def credible_sets(
    draws: Draws, probabilities: np.ndarray, adjusted: Callable[[np.ndarray], np.ndarray]
) -> list[CredibleSet]:
    """Grow a set from each likely gene, by the correlated gene that is a parent in most draws that the set misses.

    `adjusted` gives the levels of genes, as genes × samples.
    """
    seen = np.unique(draws.parent)
    seen = seen[np.argsort(-probabilities[seen], kind="stable")][:MOST_CANDIDATES]
    levels = adjusted(seen)
    levels /= np.maximum(np.linalg.norm(levels, axis=1, keepdims=True), 1e-30)
    place = np.full(len(probabilities), len(seen))
    place[seen] = np.arange(len(seen))
    edge_genes, edge_draws = place[draws.parent], draws.edge_draws
    sets, is_free = [], np.ones(len(seen), bool)
    for lead in np.flatnonzero(probabilities[seen] >= LEAST_LEAD):
        members, likeness, missed = [], np.where(is_free, 1.0, 0.0), np.ones(draws.size, bool)
        gene, coverage, purity = lead, 0.0, 1.0
        while likeness[gene] >= PURITY and coverage < COVERAGE:
            members.append(gene)
            purity, likeness = min(purity, likeness[gene]), np.minimum(likeness, np.abs(levels @ levels[gene]))
            missed[edge_draws[edge_genes == gene]] = False
            # The probabilities are counted more finely than the draws show, and a set must not contradict them.
            coverage = probabilities[seen[lead]] if gene == lead else max(coverage, 1 - missed.mean())
            gains = np.bincount(edge_genes[missed[edge_draws]], minlength=len(seen) + 1)[:-1] * (likeness >= PURITY)
            if not gains.any():
                break
            gene = gains.argmax()
        if coverage >= COVERAGE:
            is_free[members] = False
            sets.append(CredibleSet(seen[np.sort(members)], float(coverage), float(purity)))
    return sets
