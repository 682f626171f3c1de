"""Where the default sampler spends its effort. A plan steers proposals only: every graph stays within reach."""

from typing import NamedTuple

import numpy as np

from dagprobit.model.scores import GeneModel
from dagprobit.sampling.ledger import Ledger

WHOLE_GENES = 20  # up to here, one block holds all genes
TABLE_WIDTH = 12
MEAN_CANDIDATES = 9.0
LARGEST_BLOCK = 12
BAG = 256
ROUNDS = 4


class Plan(NamedTuple):
    """A bag is an array to pick from uniformly, in which each gene has a share that follows its weight."""

    ranked: np.ndarray  # [child, j]: its possible parents, the likeliest first
    chance: np.ndarray  # [child, j]: the chance that this one is offered to the block moves
    partners: np.ndarray  # per gene, a bag of the genes that it may be linked to
    mates: np.ndarray  # per gene, a bag of the genes to put in a block with it
    seeds: np.ndarray  # a bag of genes for blocks to grow from
    suspects: np.ndarray  # a bag of genes that may be the outcome's parents
    block_sizes: np.ndarray  # of one round; empty when one block holds all genes
    edge_moves: int  # per round
    outcome_steps: int  # per sweep


def first_memory(model: GeneModel) -> dict[str, np.ndarray]:
    """What a plan is made from, before anything has been sampled."""
    nodes = len(model.scatter) + 1
    return {"probabilities": np.zeros((nodes, nodes)), "errors": np.zeros((nodes, nodes)), "outcome_steps": np.array(1)}


def updated_memory(memory: dict[str, np.ndarray], ledger: Ledger) -> dict[str, np.ndarray]:
    """Take in the run so far. The outcome gets more steps while it is the less precise part."""
    genes, outcome = ledger.errors[:, :-1].max(), ledger.errors[:, -1].max()
    steps = memory["outcome_steps"] * (2 if outcome > genes else 0.5 if outcome < genes / 2 else 1)
    return {
        "probabilities": ledger.probabilities,
        "errors": ledger.errors,
        "outcome_steps": np.array(int(np.clip(steps, 1, 16))),
    }


def make_plan(model: GeneModel, memory: dict[str, np.ndarray], whole: bool) -> Plan:
    p = len(model.scatter)
    edges, errors = memory["probabilities"][:p, :p], memory["errors"][:p, :p]
    link = edges + edges.T
    likeness = _likeness(model.scatter)
    appeal = np.sqrt(link) + 0.5 * likeness
    chance = _chances((appeal * model.free).T, MEAN_CANDIDATES)
    ranked = np.argsort(-chance, axis=1, kind="stable")
    doubt = np.maximum(errors, errors.T).max(axis=0) ** 2
    into_outcome = memory["probabilities"][:p, p]
    sizes = np.resize([4, 6, 8, 5, 7, 9], 0 if whole else max(2, p // 8))
    return Plan(
        ranked=ranked.astype(np.int16),
        chance=np.take_along_axis(chance, ranked, axis=1),
        partners=_bags(appeal, BAG),
        mates=_bags(link + 0.1 * likeness, BAG),
        seeds=_bags(doubt[None] + 0.3 * doubt.mean() + 1e-12, 16 * p)[0],
        suspects=_bags(np.sqrt(into_outcome * (1 - into_outcome))[None] + 0.1 / p, 16 * p)[0],
        block_sizes=np.minimum(sizes, p).astype(np.int64),
        edge_moves=2 * p,
        outcome_steps=int(memory["outcome_steps"]),
    )


def _likeness(scatter: np.ndarray) -> np.ndarray:
    """[u, v]: 1 / (1 + the rank of u among the genes most correlated with v), and 0 for v itself."""
    correlation = np.abs(scatter) / np.sqrt(np.diag(scatter))[:, None]
    np.fill_diagonal(correlation, -1)
    likeness = 1 / (2 + np.argsort(np.argsort(-correlation, axis=0, kind="stable"), axis=0, kind="stable"))
    np.fill_diagonal(likeness, 0)
    return (likeness + likeness.T) / 2


def _chances(weights: np.ndarray, total: float) -> np.ndarray:
    """Probabilities in proportion to each row's weights, capped at 1, that add up to about `total`."""
    chance = weights
    for _ in range(4):
        chance = np.minimum(1, chance * total / np.maximum(chance.sum(axis=1, keepdims=True), 1e-300))
    return chance


def _bags(weights: np.ndarray, size: int) -> np.ndarray:
    marks = (np.arange(size) + 0.5) / size
    return np.array([np.searchsorted(row, marks * row[-1]) for row in np.cumsum(weights, axis=1)], np.int16)
