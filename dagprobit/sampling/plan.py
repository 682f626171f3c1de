"""Where the default sampler spends its effort. A plan steers proposals only: every graph stays within reach."""

import math
from typing import NamedTuple

import numpy as np

from dagprobit.model.probit import OutcomeModel
from dagprobit.model.scores import GeneModel
from dagprobit.sampling.coupling import share_out
from dagprobit.sampling.memory import MOST_EFFORT, Memory
from dagprobit.sampling.moves import whole
from dagprobit.sampling.outcome.marginal import Approximation, approximate

# These were tuned for the least CPU time × squared error on the example and on sets of co-expressed genes.
TABLE_WIDTH = 12
MEAN_CANDIDATES = 9.5
USUAL_SIZES = (5, 6, 7, 8, 6, 7)
MIDDLING_SIZES = (8, 8, 9)
LARGE_BLOCK = 10
BLOCKS_PER_GENE = 3.0
ROUNDS = 16
WHOLE_TRIES = 8
JUMPS = 16
POOL_SIZE = 256

LARGEST_BLOCK = LARGE_BLOCK + MOST_EFFORT
OUTCOME_WORK = 5e7  # the most multiplications in one sweep of the outcome, so that a sweep stays short


class Plan(NamedTuple):
    """A pool is an array to pick from uniformly, in which each gene has a share that follows its weight."""

    ranked: np.ndarray  # [child, j]: its possible parents, the likeliest first
    chance: np.ndarray  # [child, j]: the chance that this one is offered to the block moves
    sure_pairs: np.ndarray  # of genes always offered to each other, so that tables outlast a turn of their edge
    partners: np.ndarray  # per gene, a pool of the genes that it may be linked to
    neighbours: np.ndarray  # per gene, a pool of the genes to put in a block with it
    seeds: np.ndarray  # a pool of genes for blocks to grow from
    coupled: np.ndarray
    coupled_share: np.ndarray  # per size, of the blocks that are coupled ones and not grown
    block_sizes: np.ndarray  # rounds × blocks; edges are counted after each round, and 0 stands for no block
    renewal: np.ndarray  # per size: the chance that a member's candidates are drawn afresh for the block
    tries: np.ndarray  # per size: a larger block costs more to prepare, and fewer of its proposals are accepted
    whole_tries: int
    tables_given: bool = False  # the caller fills the tables with a score of its own, so only they may decide a move


class OutcomePlan(NamedTuple):
    pool: np.ndarray  # of genes that may be the outcome's parents
    partners: np.ndarray  # as in `Plan`
    normal: Approximation
    steps: int  # per sweep
    jumps: int  # of each kind, per step


def make_plan(model: GeneModel, memory: Memory) -> Plan:
    p = len(model.free)
    edges, errors = memory.probabilities[:p, :p], memory.errors[:p, :p]
    link, likeness = edges + edges.T, _likeness(model.scatter[0])
    # The edges that mix slowest are offered more often than their probability alone would earn.
    chance = _chances(((link + errors / max(errors.max(), 1e-9) + 0.02 * likeness) * model.free).T)
    ranked = np.argsort(-chance, axis=1, kind="stable")
    sure = (chance >= 1) & (np.argsort(ranked, axis=1) < TABLE_WIDTH)
    sure &= model.group[:, None] == model.group  # an experiment on either gene tells the two directions apart
    doubt = np.maximum(errors, errors.T).max(axis=0) ** 2
    # Where one block holds all genes, few others are needed, and further effort is best spent on that one.
    is_whole, sizes = p <= whole.MAX_GENES, np.arange(LARGEST_BLOCK + 1)
    blocks = np.resize(USUAL_SIZES, 2 * p) if is_whole else _block_sizes(p, int(memory.effort))
    return Plan(
        ranked=ranked.astype(np.int16),
        chance=np.take_along_axis(chance, ranked, axis=1),
        sure_pairs=np.argwhere(np.triu(sure & sure.T)).copy(),
        partners=_pools(np.sqrt(link) + 0.5 * likeness),
        neighbours=_pools(link + 0.03 * likeness),
        seeds=share_out(doubt + 0.2 * doubt.mean() + 1e-18, 16 * p),
        coupled=memory.coupled,
        coupled_share=np.clip(0.5 + 0.25 * (sizes - 7), 0.5, 1) * memory.coupled.any(),
        block_sizes=_in_rounds(np.minimum(blocks, p)) if model.free.any() else np.zeros((1, 0), np.int64),
        renewal=np.clip(0.1 * (sizes - 7), 0, 0.5) * (not is_whole),
        tries=1 + (2 ** (0.75 * sizes - 5)).astype(np.int64),
        whole_tries=WHOLE_TRIES << 2 * min(int(memory.effort), 3),
    )


def make_outcome_plan(outcome: OutcomeModel, plan: Plan, memory: Memory) -> OutcomePlan:
    (columns, samples), chance = outcome.columns.shape, memory.probabilities[:-1, -1]
    return OutcomePlan(
        pool=share_out(np.sqrt(chance * (1 - chance)) + 0.1 / len(chance), 16 * len(chance)).astype(np.int16),
        partners=plan.partners,
        normal=approximate(outcome, memory.outcome_terms),
        steps=max(1, min(int(memory.outcome_steps), int(OUTCOME_WORK / (samples * (columns + 500))))),
        jumps=JUMPS * min(int(memory.outcome_steps), 4),
    )


def _block_sizes(genes: int, effort: int) -> np.ndarray:
    """Mostly small blocks, and a large one per 32 genes. Each step of effort adds middling ones, and a larger size."""
    usual = np.resize(USUAL_SIZES, math.ceil(BLOCKS_PER_GENE * genes))
    large = [np.full(math.ceil(genes / 32 * (1 + effort) / 2**step), LARGE_BLOCK + step) for step in range(effort + 1)]
    return np.concatenate([usual, np.resize(MIDDLING_SIZES, genes * effort), *large])


def _in_rounds(sizes: np.ndarray) -> np.ndarray:
    return np.pad(sizes, (0, -len(sizes) % ROUNDS)).reshape(-1, ROUNDS).T.astype(np.int64, order="C")


def _likeness(scatter: np.ndarray) -> np.ndarray:
    """For each pair, a weight that falls with their ranks among each other's most correlated genes."""
    correlation = np.abs(scatter) / np.sqrt(np.diag(scatter))
    np.fill_diagonal(correlation, -1)
    likeness = np.empty_like(scatter)
    ranked = np.argsort(-correlation, axis=1, kind="stable")
    np.put_along_axis(likeness, ranked, 1 / (2 + np.arange(len(scatter))), axis=1)
    np.fill_diagonal(likeness, 0)
    return (likeness + likeness.T) / 2


def _chances(weights: np.ndarray) -> np.ndarray:
    """Probabilities in proportion to each row's weights, capped at 1, that add up to about MEAN_CANDIDATES."""
    chance = weights
    for _ in range(4):
        chance = np.minimum(1, chance * MEAN_CANDIDATES / np.maximum(chance.sum(axis=1, keepdims=True), 1e-300))
    return chance


def _pools(weights: np.ndarray) -> np.ndarray:
    return np.array([share_out(row, POOL_SIZE) for row in weights], np.int16)
