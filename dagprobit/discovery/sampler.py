"""The search's chains: their start, their sweeps, and what they learn about which genes to propose.

Their draws are `Draws` of the outcome's equation alone: `parent` is a column of the matrix, `variance` holds v, and
`covariate_slopes` the coefficients of all axes of `Design.basis`.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from dagprobit.discovery import scan
from dagprobit.discovery.gibbs import draw_coefficients, move_thresholds, rescale
from dagprobit.discovery.jump import Proposal, jump
from dagprobit.discovery.model import SearchModel, State, log_density, new_state, set_variances
from dagprobit.model.compiled import entry, kernel
from dagprobit.model.draws import Draws, join
from dagprobit.model.ordered import set_bounds
from dagprobit.sampling.history import History

ROUNDS = 4  # of all moves, in one sweep
PILOT_SCANS = 4
DRAWS_AT_ONCE = 64


class Position(NamedTuple):
    """All that a chain needs in order to go on from where it stood."""

    parents: np.ndarray
    slopes: np.ndarray
    axes: np.ndarray
    predictor: np.ndarray
    background: float
    is_strong: np.ndarray
    thresholds: np.ndarray
    rng_state: dict[str, Any]


class Chain(NamedTuple):
    state: State
    tally: np.ndarray  # per gene: the number of sweeps, not always whole, spent as a parent
    page: Draws  # room for the next draws


@kernel
def _record(model: SearchModel, state: State, page: Draws, draw: int) -> None:
    now, first = state.now, page.start[draw]
    for slot in range(now.size[0]):
        page.parent[first + slot], page.weight[first + slot] = now.parents[slot], now.slopes[slot]
    for axis in range(len(now.axes)):
        page.covariate_slopes[draw, axis] = now.axes[axis]
    for knot in range(len(state.thresholds)):
        page.knots[draw, knot] = state.thresholds[knot]
    page.start[draw + 1], page.variance[draw, 0] = first + now.size[0], state.background[0]
    page.log_posterior[draw] = log_density(model, state, now)


@entry
def run_sweeps(
    model: SearchModel, chain: Chain, proposal: Proposal, first: int, last: int, thin: int, rng: np.random.Generator
) -> int:
    """Run the sweeps from `first` up to `last` or until the page is full; return the next sweep's number."""
    state, page, draws = chain.state, chain.page, 0
    set_bounds(model.ordering, state.thresholds, state.lower, state.upper)
    set_variances(model, state, state.background[0])
    for sweep in range(first, last):
        for _ in range(ROUNDS):
            move_thresholds(model, state, rng)
            draw_coefficients(model, state, rng)
            rescale(model, state, rng)
            jump(model, state, proposal, rng)
            for slot in range(state.now.size[0]):
                chain.tally[state.now.parents[slot]] += 1 / ROUNDS
        if (sweep + 1) % thin == 0:
            _record(model, state, page, draws)
            draws += 1
            if draws == len(page.threshold) or page.start[draws] + len(chain.tally) > len(page.parent):
                return sweep + 1
    return last


def dispersed_start(model: SearchModel, required: np.ndarray, rng: np.random.Generator) -> Position:
    """No parents but the required ones, and a background from absent to overwhelming."""
    (axes, samples), order = model.basis.shape, model.ordering
    cut = order.start[order.cut]
    coefficients = np.r_[-cut * math.sqrt(samples), np.zeros(axes - 1)]
    scales = (math.exp(rng.uniform(-4, 2)), np.zeros(axes, bool), order.start - cut)
    state = dict(rng.bit_generator.state)
    return Position(required, np.zeros(len(required)), coefficients, np.full(samples, -cut), *scales, state)


def _new_chain(model: SearchModel, position: Position) -> Chain:
    state, (genes, axes), size = new_state(model), model.loadings.shape, len(position.parents)
    state.now.size[0], state.background[0] = size, position.background
    state.now.parents[:size], state.now.slopes[:size] = position.parents, position.slopes
    state.now.axes[:], state.now.predictor[:] = position.axes, position.predictor
    state.is_strong[:], state.thresholds[:] = position.is_strong, position.thresholds
    room = genes + 16 * DRAWS_AT_ONCE
    edges = np.zeros(room, np.int32), np.zeros(room, np.int16), np.zeros(room)
    per_draw = (np.zeros((DRAWS_AT_ONCE, *shape)) for shape in ((1,), (), (), (axes,), state.thresholds.shape))
    return Chain(state, np.zeros(genes), Draws(np.zeros(DRAWS_AT_ONCE + 1, np.int64), *edges, *per_draw))


class SearchSampler:
    """Different chains may be advanced on different threads at once. `memory` is what `learned` gave."""

    def __init__(
        self, model: SearchModel, is_free: np.ndarray, positions: list[Position], memory: dict[str, np.ndarray]
    ) -> None:
        self.model, self.is_free, self.memory = model, is_free, memory
        self.chains = [_new_chain(model, position) for position in positions]
        self.rngs = [np.random.default_rng(0) for _ in positions]
        for rng, position in zip(self.rngs, positions, strict=True):
            rng.bit_generator.state = position.rng_state
        self.halt = np.zeros(1, bool)  # never read: no sweep takes long
        self._remember(memory or {"estimates": np.zeros(len(is_free)), "information": np.array(0.5)})
        self._is_new = not memory

    def _remember(self, memory: dict[str, np.ndarray]) -> None:
        self.memory = memory
        self.proposal = scan.proposal_from(memory["estimates"], self.is_free, float(memory["information"]))

    def prepare(self) -> None:
        """Compile. New chains then alternate scans with a few sweeps, so that each scan sees past the last's finds."""
        run_sweeps(self.model, self.chains[0], self.proposal, 0, 0, 1, self.rngs[0])
        for pilot in range(PILOT_SCANS if self._is_new else 0):
            for number, chain in enumerate(self.chains):
                self.advance(number, 0, 4, 4)
                chain.tally.fill(0)
            self._learn(np.zeros(len(self.is_free)), pairs=pilot == PILOT_SCANS - 1)

    def adapt(self, history: History) -> None:
        """Called each time the run's length has doubled."""
        self._learn(history.probabilities)

    def _learn(self, probabilities: np.ndarray, pairs: bool = False) -> None:
        states = [chain.state for chain in self.chains]
        weight = scan.information(states)
        chances = scan.scan(self.model, states, weight, pairs)
        estimates = 0.5 * self.memory["estimates"] + 0.25 * (chances + probabilities)
        self._remember({"estimates": estimates, "information": np.array(weight)})

    def learned(self) -> dict[str, np.ndarray]:
        return self.memory

    def advance(self, chain: int, first: int, last: int, thin: int) -> Draws:
        """Run the sweeps `first` to `last − 1`, and return a draw from the end of every `thin` of them."""
        parts = []
        while first < last:
            reached = run_sweeps(self.model, self.chains[chain], self.proposal, first, last, thin, self.rngs[chain])
            parts.append(self.chains[chain].page.take(np.arange(reached // thin - first // thin)))
            first = reached
        return join(parts)

    def position(self, chain: int) -> Position:
        state, rng_state = self.chains[chain].state, dict(self.rngs[chain].bit_generator.state)
        now, size = state.now, state.now.size[0]
        parents, slopes = now.parents[:size].copy(), now.slopes[:size].copy()
        scales = float(state.background[0]), state.is_strong.copy(), state.thresholds.copy()
        return Position(parents, slopes, now.axes.copy(), now.predictor.copy(), *scales, rng_state)
