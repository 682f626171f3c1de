"""A run in progress: chains that advance in step, and the history of what they have sampled."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dagprobit.model.draws import Draws, join
from dagprobit.model.effects import single_effects
from dagprobit.model.ordered import ordering
from dagprobit.model.probit import OutcomeModel, outcome_model
from dagprobit.model.rules import Rules, build_rules
from dagprobit.model.scores import GeneModel, gene_model
from dagprobit.model.study import Study
from dagprobit.sampling.auto import AutoSampler
from dagprobit.sampling.chain import Sampler, Start, dispersed_start
from dagprobit.sampling.convergence import Diagnostics, diagnose, is_judgeable, target_error
from dagprobit.sampling.history import History, Segment, segment_length
from dagprobit.sampling.paper import PaperSampler
from dagprobit.sampling.settings import Settings

MOST_DRAWS = 16_384
MOST_GENE_DRAWS = 4_000_000  # draws × genes


@dataclass(frozen=True)
class Checkpoint:
    """All that a run has sampled, and all that it needs in order to go on as if it had never stopped."""

    history: History
    positions: list[Start]
    memory: dict[str, np.ndarray]
    graph_only: bool = False  # the outcome's equation is not sampled, so it has no parents and no threshold


class Run:
    """`sampler` stands in for the one that the study and the settings call for."""

    def __init__(
        self,
        study: Study,
        settings: Settings,
        checkpoint: Checkpoint | None = None,
        graph_only: bool = False,
        sampler: Sampler | None = None,
    ) -> None:
        self.study, self.settings = study, settings
        self.graph_only = checkpoint.graph_only if checkpoint else graph_only
        self.sampler = sampler or _build_sampler(study, settings, checkpoint, self.graph_only)
        p = study.genes.shape[1]
        per_segment = min(MOST_DRAWS, MOST_GENE_DRAWS // p) // (16 * settings.chains)
        self.closed = History(p, draws_per_segment=1 << max(per_segment, 8).bit_length() - 1)  # the whole segments
        self.open_draws: list[list[Draws]] = [[] for _ in range(settings.chains)]
        self.sweeps = 0
        self.diagnostics: Diagnostics | None = None  # set while the run stands at the point where it converged
        if checkpoint:
            self._reopen(checkpoint.history)

    def _reopen(self, history: History) -> None:
        self.closed, self.sweeps = history, history.sweeps
        if self.sweeps % segment_length(self.sweeps):
            last = history.segments[-1]
            self.closed = replace(history, sweeps=self.sweeps - last.sweeps, segments=history.segments[:-1])
            self.open_draws = [[draws] for draws in last.draws]
            for chain, sums in zip(self.sampler.chains, last.sums, strict=True):
                chain.tally.flat[last.cells] = sums

    def prepare(self) -> None:
        self.sampler.prepare()
        single_effects(self.sampler.recorded(0, 0))  # compiled now, so that the verdict need not wait for it

    @property
    def finished(self) -> bool:
        if self.settings.iterations:
            return self.sweeps >= self.settings.iterations
        return self.diagnostics is not None

    def advance(self, sweeps: int, spread: Callable[..., Iterator[Any]] = map) -> None:
        """Move every chain by up to `sweeps`, but not past the segment's end. `spread` maps over the chains."""
        first, boundary, thin = self.sweeps, self.closed.next_boundary, self.closed.thin
        last = min(first + sweeps, boundary, self.settings.iterations or boundary)
        fresh = spread(lambda chain: self.sampler.advance(chain, first, last, thin), range(self.settings.chains))
        for parts, draws in zip(self.open_draws, fresh, strict=True):
            parts.append(draws)
        self.sweeps, self.diagnostics = last, None
        if last == boundary:
            self._close_segment()

    def _open_segment(self) -> Segment:
        tallies = [chain.tally.ravel() for chain in self.sampler.chains]
        cells = np.flatnonzero(np.logical_or.reduce([tally > 0 for tally in tallies]))
        sums = np.array([tally[cells] for tally in tallies])
        return Segment(self.sweeps - self.closed.sweeps, cells, sums, tuple(map(join, self.open_draws)))

    def _close_segment(self) -> None:
        length = segment_length(self.closed.sweeps)
        self.closed = history = self.closed.extended(self._open_segment())
        for chain, parts in zip(self.sampler.chains, self.open_draws, strict=True):
            chain.tally.fill(0)
            parts.clear()
        if segment_length(self.sweeps) > length:
            self.sampler.adapt(history)
        precise = is_judgeable(history) and history.errors.max() <= target_error(self.settings.precision)
        if precise and not self.settings.iterations:
            diagnostics = self._diagnose(history)
            self.diagnostics = diagnostics if diagnostics.converged else None

    def _diagnose(self, history: History) -> Diagnostics:
        return diagnose(history, self.study.names, self.settings.precision, self.study.outcome_is)

    def checkpoint(self) -> Checkpoint:
        history = self.closed if self.sweeps == self.closed.sweeps else self.closed.extended(self._open_segment())
        positions = [self.sampler.position(chain) for chain in range(self.settings.chains)]
        return Checkpoint(history, positions, self.sampler.learned(), self.graph_only)


def run_rules(study: Study, settings: Settings, graph_only: bool = False) -> Rules:
    rules = build_rules(study.names, settings.forbidden, settings.required, settings.tiers, study.outcome_is)
    if graph_only:
        rules.free[:, -1] = rules.required[:, -1] = False
    return rules


def dispersed_starts(genes: GeneModel, outcome: OutcomeModel | None, rules: Rules, settings: Settings) -> list[Start]:
    """The first chain starts from the empty graph, as in the paper. So do all under a cap, which others may break."""
    rngs = np.random.default_rng(settings.seed).spawn(settings.chains)
    densities = [0 if settings.max_edges is not None else chain % 4 for chain in range(settings.chains)]
    return [dispersed_start(genes, outcome, rules, *own) for own in zip(rngs, densities, strict=True)]


def _build_sampler(study: Study, settings: Settings, checkpoint: Checkpoint | None, graph_only: bool) -> Sampler:
    rules, design, levels = run_rules(study, settings, graph_only), study.design.to_numpy(), study.graph_levels
    is_set = np.pad(study.is_set, ((0, 0), (0, 0 if study.has_risk else 1)))
    genes, outcome = gene_model(levels, settings.prior, rules, design, is_set), None
    is_auto = settings.sampler == "auto"
    if study.has_risk and not graph_only:
        outcome = outcome_model(np.hstack([levels, design]), ordering(study), settings.prior, rules, centred=is_auto)
    starts = checkpoint.positions if checkpoint else dispersed_starts(genes, outcome, rules, settings)
    if is_auto or outcome is None:
        return AutoSampler(genes, outcome, starts, checkpoint.memory if checkpoint else {})
    return PaperSampler(genes, outcome, starts, settings.max_edges)
