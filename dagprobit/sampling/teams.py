"""Which genes must change together for an unsettled edge to change.

A chain is slow on an edge when turning it takes new parents for several genes at once. Those genes show in the draws:
their parents differ between the draws that have the edge and the draws that do not. A block of just those genes can
make the whole change in one move.
"""

import numpy as np

from dagprobit.sampling.ledger import Ledger

TEAM_SIZE = 20
DRAWS_USED = 2048
RARE = 0.01


def no_teams(genes: int) -> np.ndarray:
    return np.zeros((max(64, genes), min(TEAM_SIZE, genes)), np.int16)


def find_teams(ledger: Ledger) -> np.ndarray:
    """Teams × members, each team's most involved genes first. Edges have teams in proportion to their squared error."""
    p = ledger.genes
    edges, errors = ledger.probabilities[:p, :p], ledger.errors[:p, :p]
    teams = no_teams(p)
    child, parent = np.nonzero((edges.T > RARE) & (edges.T < 1 - RARE))
    if not len(child):
        return teams
    present = _presence(ledger, parent, child)
    leads, copies = np.unique(share_out(errors[parent, child] ** 2 + 1e-18, len(teams)), return_inverse=True)
    count, mean = len(present), present.mean(axis=0, dtype=float)
    covariance = (present[:, leads].T @ present) / count - np.outer(mean[leads], mean)
    variance = mean * (1 - mean) + 1 / count
    noise = np.sqrt(np.outer(variance[leads], variance) / count)
    shifts = np.maximum(np.abs(covariance) - noise, 0) / variance[leads, None]
    involvement = np.full((len(leads), p), 1e-3)
    children, firsts = np.unique(child, return_index=True)
    involvement[:, children] += np.add.reduceat(shifts, firsts, axis=1)
    # Chains that are stuck differ in unrelated places too, so a team grows along links only.
    link, rows = edges + edges.T + 1e-4, np.arange(len(leads))
    member, attachment, grown = child[leads], np.zeros_like(involvement), []
    for _ in range(teams.shape[1]):
        grown.append(member)
        involvement[rows, member] = -1
        attachment += link[member]
        member = np.argmax(involvement * np.sqrt(np.minimum(attachment, 1)), axis=1)
    teams[:] = np.transpose(grown)[copies]
    return teams


def _presence(ledger: Ledger, parent: np.ndarray, child: np.ndarray) -> np.ndarray:
    """Draws × the edges given, as 0 and 1."""
    draws = ledger.draws.spaced(DRAWS_USED)
    column = np.full((ledger.genes + 1,) * 2, len(parent))
    column[parent, child] = np.arange(len(parent))
    present = np.zeros((draws.size, len(parent) + 1), np.float32)
    present[draws.edge_draws, column[draws.parent, draws.child]] = 1
    return present[:, :-1]


def share_out(weights: np.ndarray, size: int) -> np.ndarray:
    """`size` indices into the weights, each about as often as its weight says."""
    bounds = np.cumsum(weights)
    return np.searchsorted(bounds, (np.arange(size) + 0.5) / size * bounds[-1])
