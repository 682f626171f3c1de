"""Which genes must change together for an unsettled edge to change.

A chain is slow on an edge when turning it takes new parents for several genes at once. Those genes show in the draws:
their parents differ between the draws that have the edge and the draws that do not. A block of just those genes can
make the whole change in one move.
"""

import numpy as np

from dagprobit.sampling.history import History

COUPLED_SIZE = 20
DRAWS_USED = 2048
RARE = 0.01


def no_coupled_blocks(genes: int) -> np.ndarray:
    return np.zeros((max(64, genes), min(COUPLED_SIZE, genes)), np.int16)


def find_coupled_blocks(history: History, p: int) -> np.ndarray:
    """Blocks × the graph's p nodes, the most involved first. The least precise edges have by far the most."""
    edges, errors = history.probabilities[:p, :p], history.errors[:p, :p]
    blocks = no_coupled_blocks(p)
    child, parent = np.nonzero((edges.T > RARE) & (edges.T < 1 - RARE))
    if not len(child):
        return blocks
    present = _presence(history, parent, child)
    leads, copies = np.unique(share_out(errors[parent, child] ** 4 + 1e-30, len(blocks)), return_inverse=True)
    count, mean = len(present), present.mean(axis=0, dtype=float)
    covariance = (present[:, leads].T @ present) / count - np.outer(mean[leads], mean)
    variance = mean * (1 - mean) + 1 / count
    noise = np.sqrt(np.outer(variance[leads], variance) / count)
    shifts = np.maximum(np.abs(covariance) - noise, 0) / variance[leads, None]
    involvement = np.full((len(leads), p), 1e-3)
    children, firsts = np.unique(child, return_index=True)
    involvement[:, children] += np.add.reduceat(shifts, firsts, axis=1)
    # Chains that are stuck differ in unrelated places too, so a block grows along links only.
    link, rows = edges + edges.T + 1e-4, np.arange(len(leads))
    member, attachment, grown = child[leads], np.zeros_like(involvement), []
    for _ in range(blocks.shape[1]):
        grown.append(member)
        involvement[rows, member] = -1
        attachment += link[member]
        member = np.argmax(involvement * np.sqrt(np.minimum(attachment, 1)), axis=1)
    blocks[:] = np.transpose(grown)[copies]
    return blocks


def _presence(history: History, parent: np.ndarray, child: np.ndarray) -> np.ndarray:
    """Draws × the edges given, as 0 and 1."""
    draws = history.draws.spaced(DRAWS_USED)
    column = np.full((history.genes + 1,) * 2, len(parent))
    column[parent, child] = np.arange(len(parent))
    present = np.zeros((draws.size, len(parent) + 1), np.float32)
    present[draws.edge_draws, column[draws.parent, draws.child]] = 1
    return present[:, :-1]


def share_out(weights: np.ndarray, size: int) -> np.ndarray:
    """`size` indices into the weights, each about as often as its weight says."""
    bounds = np.cumsum(weights)
    return np.searchsorted(bounds, (np.arange(size) + 0.5) / size * bounds[-1])
