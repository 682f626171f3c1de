"""A look at all genes at once, which tells the chains what to propose. It is approximate, and no result rests on it."""

import numpy as np
from scipy.special import expit

from dagprobit.discovery.jump import Proposal
from dagprobit.discovery.model import SLOPE_SCALE, SearchModel, State
from dagprobit.model.ordered import interval_derivatives

LEAST_TRIES = 6
PAIRED = 512  # the most promising genes are tried beside every other
PRIOR = SLOPE_SCALE**-2  # the precision of a slope
# Genes are offered in proportion to powers of their estimates. The square evens out the Monte Carlo errors, the
# first power has most offers accepted, and the root reaches a gene that the estimates miss.
SHARES = {2.0: 0.45, 1.0: 0.4, 0.5: 0.15}


def _derivatives(state: State) -> tuple[np.ndarray, np.ndarray]:
    return interval_derivatives(state.lower, state.upper, state.now.predictor)


def information(states: list[State]) -> float:
    """A sample's mean Fisher information on its Z."""
    return max(float(np.mean([_derivatives(state)[1] for state in states])), 0.02)


def scan(model: SearchModel, states: list[State], weight: float, pairs: bool = False) -> np.ndarray:
    """Each gene's probability of joining a chain's parents or of replacing one, averaged over the chains.

    The outcome is replaced by a normal working response of precision `weight`, so the background integrates out.
    With `pairs`, which costs several times as much, a gene may also join the first chain's parents beside another.
    """
    shrinkage = [(1 - 1 / (1 + weight * state.variance)).astype(np.float32) for state in states]
    columns = []
    for state, shrink in zip(states, shrinkage, strict=True):
        response = state.now.predictor + _derivatives(state)[0] / weight
        vectors = np.vstack([response, model.genes[state.now.parents[: state.now.size[0]]]], dtype=np.float32)
        columns.append(_weighted(model, vectors, shrink, weight))
    products = np.split(np.vstack(columns) @ model.genes.T, np.cumsum([len(part) for part in columns])[:-1])
    squares = np.einsum("ij,ij->i", model.genes, model.genes)
    own = weight * (squares - np.array(shrinkage) @ (model.loadings**2).T)
    fits = [_Fit(*chain) for chain in zip(states, products, own, strict=True)]
    chances = np.mean([_chances(model, fit) for fit in fits], axis=0)
    return np.maximum(chances, _pair_chances(model, fits[0], shrinkage[0], weight)) if pairs else chances


def _weighted(model: SearchModel, vectors: np.ndarray, shrinkage: np.ndarray, weight: float) -> np.ndarray:
    return weight * (vectors - (vectors @ model.basis.T * shrinkage) @ model.basis)


class _Fit:
    """The working response on a chain's parents, and each gene's `score` and `precision` beside them."""

    def __init__(self, state: State, products: np.ndarray, own: np.ndarray) -> None:
        """`products` holds those of the response, and then of each parent, with all genes."""
        self.parents, self.products = state.now.parents[: state.now.size[0]], products[1:]
        among = self.products[:, self.parents] + PRIOR * np.eye(len(self.parents))
        self.inverse = np.linalg.inv(among).astype(np.float32)
        self.slopes, self.shares = self.inverse @ products[0, self.parents], self.inverse @ self.products
        self.score = products[0] - self.slopes @ self.products
        self.precision = np.maximum(own - (self.shares * self.products).sum(axis=0), 0) + PRIOR


def _log_odds(model: SearchModel, fit: _Fit, score: np.ndarray, precision: np.ndarray, size: int) -> np.ndarray:
    """Of each gene as one more parent, where there are `size` without a rule."""
    sizes = model.size_prior[min(size, len(model.size_prior) - 1) : size + 2]
    odds = (score**2 / precision - np.log(precision / PRIOR)) / 2 + float(sizes[-1] - sizes[0])
    odds[..., fit.parents] = -np.inf
    return odds


def _chances(model: SearchModel, fit: _Fit) -> np.ndarray:
    free = len(fit.parents) - model.required
    chances = expit(_log_odds(model, fit, fit.score, fit.precision, free))
    for slot in range(model.required, len(fit.parents)):
        slope, variance = fit.slopes[slot], fit.inverse[slot, slot]
        freed = fit.shares[slot] / variance
        odds = _log_odds(model, fit, fit.score + freed * slope, fit.precision + freed * fit.shares[slot], free - 1)
        sitting = slope**2 / variance + np.log(variance * PRIOR)
        odds[fit.parents[slot]] = sitting / 2 + model.size_prior[free] - model.size_prior[free - 1]
        top = max(odds.max(), 0)
        odds = np.exp(odds - top)
        chances = np.maximum(chances, odds / (odds.sum() + np.exp(-top)))
    return chances


def _pair_chances(model: SearchModel, fit: _Fit, shrinkage: np.ndarray, weight: float) -> np.ndarray:
    """Two genes that go together and act in opposite directions hide each other from a scan of single genes."""
    free, best = len(fit.parents) - model.required, np.full(len(fit.score), -np.inf)
    alone = _log_odds(model, fit, fit.score, fit.precision, free)
    leads = np.argsort(-alone, kind="stable")[:PAIRED]
    for first in np.array_split(leads, 4):
        common = _weighted(model, model.genes[first], shrinkage, weight) @ model.genes.T
        common -= fit.shares[:, first].T @ fit.products
        share = common / fit.precision[first, None]
        score, precision = fit.score - share * fit.score[first, None], fit.precision - share * common
        odds = _log_odds(model, fit, score, np.maximum(precision, PRIOR), free + 1) + alone[first, None]
        odds[np.arange(len(first)), first] = -np.inf
        best = np.maximum(best, odds.max(axis=0, initial=-np.inf))
        best[first] = np.maximum(best[first], odds.max(axis=1))
    return expit(best - max(best.max(), alone.max(), 0))


def proposal_from(estimates: np.ndarray, is_free: np.ndarray, weight: float) -> Proposal:
    close = np.where(is_free, np.minimum(estimates, 0.5) + 0.01 / len(estimates), 0)
    chance = sum(share * close**power / ((close**power).sum() or 1) for power, share in SHARES.items())
    tries = LEAST_TRIES + int(2 * min(close[close > 0.05].sum(), 30))
    return Proposal(np.asarray(chance), np.cumsum(chance), weight, tries)
