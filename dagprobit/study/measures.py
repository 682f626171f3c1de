"""How close edge probabilities come to a true graph. Matrices are [parent, child], with the outcome last."""

import networkx as nx
import numpy as np
from scipy.special import expit

# Even on the logit scale, since most probabilities lie close to 0 or 1. The last admits every edge.
THRESHOLDS = np.concatenate([[1.0], expit(np.linspace(12, -12, 97)), [0.0, -1.0]])
BINS = np.array([0, 0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95, 1])  # so that 0.8 is a bin's middle


def roc(probabilities: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The false and the true positive rate over all ordered pairs, with the edges above each of `THRESHOLDS`.

    A graph without edges has no true positive rate: NaN.
    """
    pairs = ~np.eye(len(edges), dtype=bool)
    false, true = (
        (probabilities[chosen] > THRESHOLDS[:, None]).mean(axis=1) if chosen.any() else THRESHOLDS * np.nan
        for chosen in (pairs & ~edges, edges)
    )
    return false, true


def skeleton_roc(probabilities: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same for links, whatever their direction."""
    return roc(np.minimum(probabilities + probabilities.T, 1), edges | edges.T)


def area(false: np.ndarray, true: np.ndarray) -> float:
    """In percent."""
    return 100 * float(np.trapezoid(true, false))


def parents_right(probabilities: np.ndarray, edges: np.ndarray) -> float:
    """The share of genes that a cut at 0.5 rightly calls a parent of the outcome, or rightly not."""
    return float(((probabilities[:-1, -1] >= 0.5) == edges[:-1, -1]).mean())


def binned(probabilities: np.ndarray, edges: np.ndarray) -> dict[str, list[float]]:
    """Per bin of probability: the possible edges in it, the sum of their probabilities, and how many are true."""
    possible = ~np.eye(len(edges), dtype=bool)
    possible[-1] = False
    stated = probabilities[possible]
    index = np.digitize(stated, BINS[1:-1])
    sums = {"edges": None, "expected": stated, "true_edges": edges[possible]}
    counts = {name: np.bincount(index, weights, len(BINS) - 1).tolist() for name, weights in sums.items()}
    return {"bin_from": BINS[:-1].tolist(), "bin_to": BINS[1:].tolist(), **counts}


def class_probabilities(edges: np.ndarray) -> np.ndarray:
    """The edge probabilities that endless data would give: each edge's share of the Markov-equivalent gene graphs.

    Reversals of covered edges lead from any graph of a class to any other (Chickering 1995).
    """
    shares = edges.astype(float)
    graph = nx.from_numpy_array(edges[:-1, :-1], create_using=nx.DiGraph)
    for part in nx.weakly_connected_components(graph):
        members = _equivalent(frozenset(graph.edges(part)))
        shares[np.ix_(list(part), list(part))] = 0
        for member in members:
            for parent, child in member:
                shares[parent, child] += 1
        shares[np.ix_(list(part), list(part))] /= len(members)
    return shares


def _equivalent(start: frozenset[tuple[int, int]]) -> set[frozenset[tuple[int, int]]]:
    found, waiting = {start}, [start]
    while waiting:
        graph = waiting.pop()
        parents: dict[int, set[int]] = {node: set() for edge in graph for node in edge}
        for parent, child in graph:
            parents[child].add(parent)
        for parent, child in graph:
            if parents[child] == parents[parent] | {parent}:
                turned = graph - {(parent, child)} | {(child, parent)}
                if turned not in found:
                    found.add(turned)
                    waiting.append(turned)
    return found
