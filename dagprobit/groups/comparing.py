"""From data in groups to their comparison."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, listing, named
from dagprobit.fitting import checked_inputs, drive
from dagprobit.groups import tables
from dagprobit.groups.equations import draw_equations
from dagprobit.groups.graph import GroupSampler, graph_models
from dagprobit.groups.membership import Grouped, checked_groups
from dagprobit.groups.outcome import OutcomeEquation
from dagprobit.groups.result import GroupComparison
from dagprobit.model.draws import Draws
from dagprobit.model.study import STUDY_KEYWORDS
from dagprobit.sampling.convergence import LOOSEST_PRECISION, Diagnostics, diagnose
from dagprobit.sampling.driver import Progress
from dagprobit.sampling.history import History
from dagprobit.sampling.run import Run, dispersed_starts, run_rules
from dagprobit.sampling.settings import Settings, checked_settings

Callback = Callable[[Progress[Any]], Any]

DRAWS = 4096
OUTCOME_SHARE = 0.25  # of the time limit, and of the progress shown


def compare_groups(
    genes: pd.DataFrame,
    outcome: pd.Series,
    groups: pd.Series,
    *,
    progress: Callback | None = None,
    threads: int | None = None,
    **keywords: Any,
) -> GroupComparison:
    """Find the equations that differ between two or more groups of samples, and each group's effects.

    groups: each sample's group, such as its subtype. Samples without one, and groups of fewer than 10, are left out
        and named in the result's `warnings`.

    All else is as in `fit`, but `precision` is 0.02 by default and the paper's sampler cannot be used. A comparison
    that was stopped returns what it has, and cannot be continued.
    """
    if keywords.get("sampler") == "paper" or keywords.get("max_edges") is not None:
        refused = named("sampler", "paper") if keywords.get("max_edges") is None else named("max_edges")
        raise InputError(f"{refused} belongs to the paper's algorithm, which has no steps for groups. Leave it out.")
    grouped = checked_groups(checked_inputs(genes, outcome, keywords)[0], groups)
    given = {name: value for name, value in keywords.items() if name not in STUDY_KEYWORDS and value is not None}
    settings = checked_settings(*grouped.study.genes.shape, **{"precision": LOOSEST_PRECISION} | given)
    return compare(grouped, settings, progress, threads)


class _Part(NamedTuple):
    history: History
    diagnostics: Diagnostics
    seconds: float
    stopped_by: str


def compare(
    grouped: Grouped,
    settings: Settings,
    progress: Callback | None = None,
    threads: int | None = None,
    shared_parents: np.ndarray | None = None,
) -> GroupComparison:
    """`shared_parents` marks the genes that may act on the outcome alike in all groups; by default any may."""
    study, limit, parts = grouped.study, settings.max_seconds or math.inf, []
    rules = run_rules(study, settings)
    pooled, model = graph_models(grouped, settings, rules)
    sampling, equation = _Sampling(progress, threads), None
    if study.has_risk and grouped.rarer_class.any():
        equation = OutcomeEquation(grouped, replace(settings, max_seconds=OUTCOME_SHARE * limit), rules, shared_parents)
        parts.append(sampling.part(equation.start, settings.precision, OUTCOME_SHARE))

    def start_graph() -> Run:
        own = replace(settings, seed=settings.seed + 1, max_seconds=max(limit - sampling.seconds, 1e-3))
        sampler = GroupSampler(
            pooled, model, dispersed_starts(pooled, None, run_rules(study, own, graph_only=True), own)
        )
        return Run(study, own, graph_only=True, sampler=sampler)

    parts.append(sampling.part(start_graph, settings.precision, 1.0))
    *outcomes, graphs = _paired([part.history.draws for part in parts])
    equations = draw_equations(pooled, model, graphs, np.random.default_rng(settings.seed))
    outcome = equation.by_group(outcomes[0]) if equation else None
    endings = [part.stopped_by for part in parts]
    return GroupComparison(
        grouped.name,
        study.names[-1],
        grouped.warnings + study.notes,
        all(part.diagnostics.converged for part in parts),
        _verdict(study.names[-1], parts),
        next((ending for ending in ("user", "time") if ending in endings), endings[-1]),
        sampling.seconds,
        grouped.sizes,
        tables.differences(grouped, equations, outcome),
        *tables.links(grouped, graphs, equations, outcome),
        tables.effects(grouped, graphs, equations, outcome),
    )


class _Sampling:
    """Runs one after the other, which the caller sees and stops as one."""

    def __init__(self, progress: Callback | None, threads: int | None) -> None:
        self.progress, self.threads = progress, threads
        self.seconds, self.done, self.is_stopped = 0.0, 0.0, False

    def part(self, start: Callable[[], Run], precision: float, done_after: float) -> _Part:
        def report(state: Progress[_Part]) -> Any:
            fraction = self.done + (done_after - self.done) * state.fraction
            whole = replace(state, seconds=self.seconds + state.seconds, fraction=fraction, snapshot=None)
            return self.is_stopped or (self.progress and self.progress(whole))

        def finish(run: Run, seconds: float, reason: str) -> _Part:
            history = run.checkpoint().history
            diagnostics = run.diagnostics or diagnose(history, run.study.names, precision, run.study.outcome_is)
            return _Part(history, diagnostics, seconds, reason)

        part = drive(
            start,
            finish,
            report if callable(self.progress) or self.is_stopped else self.progress,
            precision,
            self.threads,
        )
        self.seconds, self.done = self.seconds + part.seconds, done_after
        self.is_stopped |= part.stopped_by == "user"
        return part


def _paired(parts: list[Draws]) -> list[Draws]:
    """Equally many of each, evenly spaced. The parts are independent, so any pairing will do."""
    size = min(DRAWS, max(part.size for part in parts))
    return [part.take(np.arange(size) * part.size // size) for part in parts]


def _verdict(outcome: str, parts: list[_Part]) -> str:
    *outcomes, graph = (part.diagnostics for part in parts)
    if all(part.diagnostics.converged for part in parts):
        error = max(part.diagnostics.edge_error for part in parts)
        return (
            f"Converged: {parts[0].history.chains} independent chains agree, and the largest Monte Carlo error of an "
            f"edge probability is {error:.3f}."
        )
    unsettled = [f"what acts on {outcome}" for own in outcomes if not own.converged]
    if not graph.converged:
        unsettled.append(f"the links of {listing(graph.unsettled_genes) or 'the genes'}")
    return (
        f"Not converged: the comparison has not settled {' and '.join(unsettled)}, so its probabilities are rough. "
        "Let it run longer with at least 4 chains, or use fewer genes."
    )
