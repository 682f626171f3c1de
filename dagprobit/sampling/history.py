"""What a run has sampled, in memory that does not grow with its length.

A run is cut into segments of equal length. When there are 16, neighbours are merged and their draws thinned, so the
length doubles. About the first eighth is dropped as warm-up. All of this happens at fixed numbers of sweeps, so the
result depends neither on the clock nor on the number of cores.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dagprobit.model.draws import Draws, join

MOST_SEGMENTS = 16


class Segment(NamedTuple):
    """A stretch of all chains. Edges are counted at every sweep, so more finely than the draws show."""

    sweeps: int
    cells: np.ndarray  # the edges that occurred, as flat indices into genes × nodes
    sums: np.ndarray  # chains × cells: the sweeps spent with each
    draws: tuple[Draws, ...]  # per chain


def segment_length(sweeps: int) -> int:
    """Of a run that has made this many sweeps."""
    return 1 << (sweeps // MOST_SEGMENTS).bit_length()


def _warm_up(sweeps: int) -> int:
    length = segment_length(sweeps)
    return (sweeps // length + 4) // 8 * length


@dataclass(frozen=True)
class History:
    """The segments after warm-up. Only the last may be short."""

    genes: int
    draws_per_segment: int  # a power of two
    sweeps: int = 0  # warm-up included
    segments: tuple[Segment, ...] = ()

    @property
    def thin(self) -> int:
        return max(1, segment_length(self.sweeps) // self.draws_per_segment)

    @property
    def next_boundary(self) -> int:
        length = segment_length(self.sweeps)
        return (self.sweeps // length + 1) * length

    def extended(self, segment: Segment) -> "History":
        """The history with one more segment. It must itself end on a boundary."""
        sweeps, length = self.sweeps + segment.sweeps, segment_length(self.sweeps)
        segments = [*self.segments, segment][(_warm_up(sweeps) - _warm_up(self.sweeps)) // length :]
        if segment_length(sweeps) > length:
            segments = [self._merged(*segments[i : i + 2]) for i in range(0, len(segments), 2)]
        return replace(self, sweeps=sweeps, segments=tuple(segments))

    def _merged(self, first: Segment, second: Segment) -> Segment:
        cells, sums = _aligned((first, second))
        draws = [join(pair) for pair in zip(first.draws, second.draws, strict=True)]
        if draws[0].size > self.draws_per_segment:
            draws = [chain.take(np.arange(1, chain.size, 2)) for chain in draws]
        return Segment(first.sweeps + second.sweeps, cells, sums.sum(axis=0), tuple(draws))

    @property
    def chains(self) -> int:
        return len(self.segments[0].draws)

    @cached_property
    def draws(self) -> Draws:
        """All of the first chain, then all of the second, and so on."""
        return join([segment.draws[chain] for chain in range(self.chains) for segment in self.segments])

    def trace(self) -> np.ndarray:
        """The log posterior, chains × draws."""
        return np.hstack([[draws.log_posterior for draws in segment.draws] for segment in self.segments])

    @cached_property
    def _sums(self) -> tuple[np.ndarray, np.ndarray]:
        return _aligned(self.segments)

    def _matrix(self, values: np.ndarray) -> np.ndarray:
        nodes = self.genes + 1
        matrix = np.zeros((*values.shape[:-1], nodes * nodes))
        matrix[..., self._sums[0]] = values
        return matrix.reshape(*values.shape[:-1], nodes, nodes)

    def _chain_means(self) -> np.ndarray:
        return np.minimum(self._sums[1].sum(axis=0) / sum(segment.sweeps for segment in self.segments), 1)

    def chain_probabilities(self) -> np.ndarray:
        """Each chain's own edge probabilities, chains × nodes × nodes."""
        return self._matrix(self._chain_means())

    @cached_property
    def probabilities(self) -> np.ndarray:
        """Edge probabilities, nodes × nodes."""
        return self._matrix(self._chain_means().mean(axis=0))

    @cached_property
    def errors(self) -> np.ndarray:
        """Each edge probability's Monte Carlo standard error: the larger of two estimates.

        One comes from the scatter of all segments. It is steady, but too small if a chain remembers its past for
        longer than a segment. The other, from the scatter of whole chains, has no such bias.
        """
        length = self.segments[0].sweeps
        whole = self._sums[1][[segment.sweeps == length for segment in self.segments]] / length
        estimates = [
            means.std(axis=0, ddof=1) / np.sqrt(len(means))
            for means in (np.concatenate(list(whole)), self._chain_means())
            if len(means) > 1
        ]
        return self._matrix(np.max(estimates, axis=0) if estimates else np.full(whole.shape[-1], 0.5))


def _aligned(segments: tuple[Segment, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The cells of any of the segments, and their sums as segments × chains × cells."""
    cells = np.unique(np.concatenate([segment.cells for segment in segments]))
    sums = np.zeros((len(segments), len(segments[0].sums), len(cells)))
    for target, segment in zip(sums, segments, strict=True):
        target[:, np.searchsorted(cells, segment.cells)] = segment.sums
    return cells, sums
