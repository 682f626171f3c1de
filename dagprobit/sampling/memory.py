"""What the default sampler learns from its own run. It is saved with the run, so that a continued run goes on alike."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dagprobit.model.draws import Draws
from dagprobit.model.probit import OutcomeModel
from dagprobit.model.scores import GeneModel
from dagprobit.sampling.coupling import find_coupled_blocks, no_coupled_blocks
from dagprobit.sampling.history import MOST_SEGMENTS, History
from dagprobit.sampling.outcome.marginal import quadratic_terms

MOST_OUTCOME_STEPS = 64
MOST_EFFORT = 6
SLOW_SWEEPS = 5  # an edge that takes longer than this to forget its state calls for larger blocks
ESCALATE_AFTER = 32  # sweeps; until then chains differ because of their starts
FORMER_NAMES = {"teams": "coupled"}  # in files of format version 1


class Memory(NamedTuple):
    probabilities: np.ndarray  # of the edges
    errors: np.ndarray
    coupled: np.ndarray
    effort: np.ndarray  # one integer: how many steps beyond the usual the large block moves go
    outcome_terms: np.ndarray
    outcome_steps: np.ndarray  # one integer


def recall(genes: GeneModel, outcome: OutcomeModel | None, nodes: int, saved: dict[str, np.ndarray]) -> Memory:
    """What was saved, as far as it fits this version of the sampler. Memory steers proposals only, so any is valid."""
    p, terms = len(genes.free), np.zeros((2, 0)) if outcome is None else first_terms(outcome)
    probabilities, errors = np.zeros((2, nodes, nodes))
    blank = Memory(probabilities, errors, no_coupled_blocks(p), np.array(0), terms, np.array(1))
    saved = {FORMER_NAMES.get(name, name): values for name, values in saved.items()}
    fitting = {name: saved[name] for name in Memory._fields if name in saved}
    memory = blank._replace(
        **{name: kept for name, kept in fitting.items() if kept.shape == getattr(blank, name).shape}
    )
    return memory._replace(
        probabilities=np.clip(memory.probabilities, 0.0, 1.0),
        coupled=np.clip(memory.coupled, 0, p - 1).astype(np.int16),
        effort=np.clip(memory.effort, 0, MOST_EFFORT),
        outcome_steps=np.clip(memory.outcome_steps, 1, MOST_OUTCOME_STEPS),
    )


def first_terms(outcome: OutcomeModel) -> np.ndarray:
    """`quadratic_terms` before anything is known: as if no gene had an effect."""
    start, threshold = outcome.order.start, outcome.order.start[outcome.order.cut]
    return quadratic_terms(outcome, start - threshold, np.full((1, outcome.columns.shape[1]), -threshold))


def learn(memory: Memory, genes: GeneModel, outcome: OutcomeModel | None, history: History) -> Memory:
    """Take in the run so far. The outcome gets more steps while it is slow, or the less precise part."""
    # The sweeps that it takes, under the present plan, to forget each edge, if its probability were a half.
    recent = replace(history, segments=history.segments[-MOST_SEGMENTS // 4 :])
    lags = 4 * recent.errors**2 * sum(segment.sweeps for segment in recent.segments) * history.chains
    gene_lag = lags[:, :-1].max()
    slow = history.sweeps >= ESCALATE_AFTER and gene_lag > SLOW_SWEEPS
    effort = memory.effort + (1 if slow else -1 if gene_lag < SLOW_SWEEPS / 2 else 0)
    memory = memory._replace(
        probabilities=history.probabilities,
        errors=history.errors,
        coupled=find_coupled_blocks(history, len(genes.free)),
        effort=np.clip(effort, 0, MOST_EFFORT),
    )
    if outcome is None:
        return memory
    outcome_lag, enough = max(lags[:, -1].max(), _scale_lag(history)), min(max(gene_lag, 2), SLOW_SWEEPS)
    steps = memory.outcome_steps * (2 if outcome_lag > enough else 0.5 if outcome_lag < enough / 3 else 1)
    return memory._replace(
        outcome_terms=_learned_terms(outcome, history), outcome_steps=np.clip(steps, 1, MOST_OUTCOME_STEPS).astype(int)
    )


def _scale_lag(history: History) -> float:
    """The same for the size of the coefficients, which is slow when the classes separate. It needs less precision."""
    size = np.abs(_slopes(history.draws)).sum(axis=1)
    batches = [batch.mean() for batch in np.array_split(size, min(4 * history.chains, len(size)))]
    draws = np.var(batches) / max(size.var(), 1e-12) * len(size) / len(batches)
    return float(max(draws - 2, 0) * history.thin / 3)


def _slopes(draws: Draws) -> np.ndarray:
    return np.hstack([draws.outcome_slopes(), draws.covariate_slopes])


def _learned_terms(outcome: OutcomeModel, history: History) -> np.ndarray:
    draws = history.draws.spaced(min(256, 1_000_000 // outcome.columns.shape[1]))
    slopes, knots = _slopes(draws), draws.all_knots().mean(axis=0)
    predictors = slopes @ outcome.columns + (slopes @ outcome.centre - draws.threshold)[:, None]
    return quadratic_terms(outcome, knots - knots[outcome.order.cut], predictors)
