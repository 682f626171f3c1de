"""A look at all genes at once, which tells the chains what to propose. It is approximate, and no result rests on it."""

import numpy as np
from scipy.special import expit

from dagprobit.discovery.jump import Proposal
from dagprobit.discovery.model import SLOPE_SCALE, SearchModel, State
from dagprobit.model.ordered import interval_derivatives

LEAST_TRIES = 6
# Genes are offered in proportion to powers of their estimates. The square evens out the Monte Carlo errors, the
# first power has most offers accepted, and the root reaches a gene that the estimates miss.
SHARES = {2.0: 0.45, 1.0: 0.4, 0.5: 0.15}


def _derivatives(state: State) -> tuple[np.ndarray, np.ndarray]:
    return interval_derivatives(state.lower, state.upper, state.now.predictor)


def information(states: list[State]) -> float:
    """A sample's mean Fisher information on its Z."""
    return max(float(np.mean([_derivatives(state)[1] for state in states])), 0.02)


def scan(model: SearchModel, states: list[State], weight: float) -> np.ndarray:
    """Each gene's probability of joining a chain's parents or of replacing one, averaged over the chains.

    The outcome is replaced by a normal working response of precision `weight`, so the background integrates out.
    """
    shrinkage = [(1 - 1 / (1 + weight * state.variance)).astype(np.float32) for state in states]
    columns = []
    for state, shrink in zip(states, shrinkage, strict=True):
        response = state.now.predictor + _derivatives(state)[0] / weight
        vectors = np.vstack([response, model.genes[state.now.parents[: state.now.size[0]]]], dtype=np.float32)
        columns.append(weight * (vectors - (vectors @ model.basis.T * shrink) @ model.basis))
    products = np.split(np.vstack(columns) @ model.genes.T, np.cumsum([len(part) for part in columns])[:-1])
    squares = np.einsum("ij,ij->i", model.genes, model.genes)
    own = weight * (squares - np.array(shrinkage) @ (model.loadings**2).T)
    return np.mean([_chances(model, *chain) for chain in zip(states, products, own, strict=True)], axis=0)


def _chances(model: SearchModel, state: State, products: np.ndarray, own: np.ndarray) -> np.ndarray:
    """`products` holds those of the response, and then of each parent, with all genes."""
    parents, prior = state.now.parents[: state.now.size[0]], SLOPE_SCALE**-2
    inverse = np.linalg.inv(products[1:, parents] + prior * np.eye(len(parents))).astype(np.float32)
    slopes, shares = inverse @ products[0, parents], inverse @ products[1:]
    score = products[0] - slopes @ products[1:]
    precision = np.maximum(own - (shares * products[1:]).sum(axis=0), 0) + prior

    def log_odds(score: np.ndarray, precision: np.ndarray, size: int) -> np.ndarray:
        sizes = model.size_prior[size : size + 2]
        odds = (score**2 / precision - np.log(precision / prior)) / 2 + float(sizes[-1] - sizes[0])
        odds[parents] = -np.inf
        return odds

    free = len(parents) - model.required
    chances = expit(log_odds(score, precision, free))
    for slot in range(model.required, len(parents)):
        freed = shares[slot] / inverse[slot, slot]
        odds = log_odds(score + freed * slopes[slot], precision + freed * shares[slot], free - 1)
        sitting = slopes[slot] ** 2 / inverse[slot, slot] + np.log(inverse[slot, slot] * prior)
        odds[parents[slot]] = sitting / 2 + model.size_prior[free] - model.size_prior[free - 1]
        top = max(odds.max(), 0)
        odds = np.exp(odds - top)
        chances = np.maximum(chances, odds / (odds.sum() + np.exp(-top)))
    return chances


def proposal_from(estimates: np.ndarray, is_free: np.ndarray, weight: float) -> Proposal:
    close = np.where(is_free, np.minimum(estimates, 0.5) + 0.01 / len(estimates), 0)
    chance = sum(share * close**power / ((close**power).sum() or 1) for power, share in SHARES.items())
    tries = LEAST_TRIES + int(2 * min(close[close > 0.05].sum(), 30))
    return Proposal(np.asarray(chance), np.cumsum(chance), weight, tries)
