"""A run in progress: chains that advance in step, and the history of what they have sampled."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dagprobit.model.draws import Draws, join
from dagprobit.model.probit import outcome_model
from dagprobit.model.rules import build_rules
from dagprobit.model.scores import gene_model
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


class Run:
    def __init__(self, study: Study, settings: Settings, checkpoint: Checkpoint | None = None) -> None:
        self.study, self.settings = study, settings
        self.sampler = _build_sampler(study, settings, checkpoint)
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
            diagnostics = diagnose(history, self.study.names, self.settings.precision)
            self.diagnostics = diagnostics if diagnostics.converged else None

    def checkpoint(self) -> Checkpoint:
        history = self.closed if self.sweeps == self.closed.sweeps else self.closed.extended(self._open_segment())
        positions = [self.sampler.position(chain) for chain in range(self.settings.chains)]
        return Checkpoint(history, positions, self.sampler.learned())


def _build_sampler(study: Study, settings: Settings, checkpoint: Checkpoint | None) -> Sampler:
    rules = build_rules(study.names, settings.forbidden, settings.required, settings.tiers)
    is_auto = settings.sampler == "auto"
    genes = gene_model(study.levels, settings.prior, rules)
    outcome = outcome_model(study.levels, study.outcome.to_numpy(), settings.prior, rules, centred=is_auto)
    if checkpoint:
        starts = checkpoint.positions
    else:
        # The first chain starts from the empty graph, as in the paper. So do all under a cap, which others may break.
        rngs = np.random.default_rng(settings.seed).spawn(settings.chains)
        densities = [0 if settings.max_edges is not None else chain % 4 for chain in range(settings.chains)]
        starts = [dispersed_start(genes, rules, rng, density) for rng, density in zip(rngs, densities, strict=True)]
    if is_auto:
        return AutoSampler(genes, outcome, starts, checkpoint.memory if checkpoint else {})
    return PaperSampler(genes, outcome, starts, settings.max_edges)
