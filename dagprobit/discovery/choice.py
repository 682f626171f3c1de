"""Which genes the network is built on."""

import numpy as np
from scipy.special import ndtri

from dagprobit.discovery.association import FALSE_DISCOVERIES, z_of
from dagprobit.discovery.design import Design
from dagprobit.discovery.search import Search
from dagprobit.discovery.settings import MOST_NETWORK_GENES
from dagprobit.discovery.task import Task
from dagprobit.model.study import Study

CERTAIN_PLACE = 0.25  # a gene with this probability is in the network, however many there are
LIKELY_SHARE = 0.5  # of the network at most goes to less likely parents, so that partners have room
LEAST_PROBABILITY = 0.02
SAME_GENE = 0.9  # a partner correlated more than this with a chosen gene adds a tangle, and little else
MOST_CENTRES, CANDIDATES = 20, 400


def network_genes(whole: Study, task: Task, search: Search | None, association: np.ndarray) -> list[str]:
    """The likely parents, the genes that were named or set, and then partners. `association` is z per gene.

    If no gene is likely, the strongest markers stand in. Without a search, all are chosen by their association.
    """
    columns, size = whole.genes.columns, task.search.network_size
    chosen = dict.fromkeys(columns.get_indexer(task.named_genes(whole)))
    strongest = np.argsort(-np.abs(association), kind="stable")[: np.count_nonzero(association)]

    def add(genes: np.ndarray, up_to: float) -> None:
        for gene in genes:
            if len(chosen) >= up_to:
                break
            chosen[gene] = None

    if search is not None:
        probabilities = search.history.probabilities
        likeliest = np.argsort(-probabilities, kind="stable")
        add(likeliest[: (probabilities >= CERTAIN_PLACE).sum()], MOST_NETWORK_GENES)
        leads = np.array([each.genes[0] for each in search.sets], int)
        add(leads, MOST_NETWORK_GENES)
        size = max(size, min(len(task.include) + size // 2, MOST_NETWORK_GENES))
    if whole.targets is not None:
        add(np.flatnonzero(whole.is_set.any(axis=0)), MOST_NETWORK_GENES // 3)
    if search is not None:
        add(likeliest[: (probabilities >= LEAST_PROBABILITY).sum()], len(task.include) + LIKELY_SHARE * size)
        add(strongest, min(len(task.include) + 3, size))
        centres = sorted(chosen, key=lambda gene: -probabilities[gene])[:MOST_CENTRES]
        add(_partners(search.design, centres, probabilities, size - len(chosen)), size)
    add(strongest, size)
    add(np.flatnonzero(np.ptp(whole.genes.to_numpy(), axis=0) > 0), size)
    return list(columns[sorted(chosen)])


def _partners(design: Design, centres: list[int], probabilities: np.ndarray, count: int) -> np.ndarray:
    """The centres take turns, the likelier more often. Each takes the gene that adds most to explaining it.

    So a partner is a likely neighbour in the graph, where the most correlated genes would all tell the same story.
    Its correlation must stand out among all genes, since the network would take the best of chance for a link.
    """
    if count <= 0 or not centres:
        return np.zeros(0, int)
    genes = design.genes
    likeness = np.abs(genes @ genes[centres].T)
    likeness[centres] = 0
    pool = np.unique(np.argsort(-likeness, axis=0, kind="stable")[: CANDIDATES // len(centres)])
    pool = pool[likeness[pool].any(axis=1)]
    levels = genes[np.r_[centres, pool]].astype(float)
    levels /= np.maximum(np.linalg.norm(levels, axis=1, keepdims=True), 1e-30)
    correlations = levels @ levels.T
    is_open = np.r_[
        np.zeros(len(centres), bool),
        np.abs(correlations[len(centres) :, : len(centres)]).max(axis=1, initial=0) < SAME_GENE,
    ]
    z = z_of(correlations[: len(centres)], design.samples - design.fixed - 1)
    is_clear = np.abs(z) >= -ndtri(FALSE_DISCOVERIES / 2 / len(genes) / len(centres))
    left, turns = [correlations.copy() for _ in centres], np.ones(len(centres))
    found: list[int] = []
    while len(found) < count and (choices := is_open & is_clear).any():
        centre = int(np.argmax(choices.any(axis=1) * np.maximum(probabilities[centres], 0.1) / turns))
        partial = left[centre]
        gains = partial[centre] ** 2 / np.maximum(partial.diagonal(), 1e-6)
        gene = int(np.argmax(np.where(choices[centre], gains, -1)))
        partial -= np.outer(partial[gene], partial[gene]) / max(partial[gene, gene], 1e-6)
        is_open &= np.abs(correlations[gene]) < SAME_GENE
        turns[centre] += 1
        found.append(pool[gene - len(centres)])
    return np.array(found, int)
