"""Genes that stand in for a module: a group too small for the background, which something unrecorded may move.

A batch that shifts thirty genes, or a rare cell type, makes no programme. If it also acts on the outcome, the search
credits the gene that happens to follow it best. But a true parent leaves its neighbours nothing to add, while the
average of a module follows the hidden cause more closely than any one of its genes.
"""

import numpy as np

from dagprobit.discovery.association import partial_z
from dagprobit.discovery.search import Search
from dagprobit.discovery.sets import PURITY
from dagprobit.discovery.stand_ins import FADED_Z
from dagprobit.model.study import Study
from dagprobit.symbols import labels_of

FEWEST, MOST = 3, 30  # neighbours
COPY = 0.95  # a neighbour that correlates more closely is a second measurement, as is another probe of the same gene


def modules(whole: Study, search: Search, broad: np.ndarray) -> dict[int, np.ndarray]:
    """For each likely parent that its neighbours could replace: those, the closest first. All are columns.

    `broad` is from `consequences.broad_programmes`.
    """
    parents, genes, labels, found = search.likely_parents, search.design.genes, labels_of(whole.genes), {}
    symbols = np.array([labels.get(name, name) for name in whole.genes.columns])
    products = genes[parents] @ genes.T
    for place, gene in enumerate(parents):
        correlation = products[place] / max(products[place, gene], 1e-30)
        likeness = np.where((np.abs(correlation) < COPY) & (symbols != symbols[gene]), np.abs(correlation), 0)
        likeness[parents] = 0
        neighbours = np.argsort(-likeness, kind="stable")[: min(MOST, np.count_nonzero(likeness >= PURITY))]
        if len(neighbours) < FEWEST:
            continue
        pair = np.array([genes[gene], correlation[neighbours] @ genes[neighbours]])
        others = genes[np.delete(parents, place)].T
        plain, beside = (
            _contest(whole, pair, np.hstack([part, others])) for part in (broad[:, : search.design.fixed], broad)
        )
        if beside[1] >= FADED_Z or any(own < FADED_Z and theirs > own - 1 for own, theirs in (plain, beside)):
            found[int(gene)] = neighbours
    return found


def _contest(study: Study, pair: np.ndarray, given: np.ndarray) -> np.ndarray:
    """The z of each of two rows with the other held fixed; positive in the direction that the first has alone."""
    z = [partial_z(study, pair[[row]], np.column_stack([given, pair[1 - row]]))[0] for row in (0, 1)]
    return np.array(z) * np.sign(partial_z(study, pair[:1], given))
