"""The outcome: its likelihood, its latent values, and the latent value's regression on its parents."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from dagprobit.model.algebra import cholesky, dot, gather, solve_lower, solve_upper
from dagprobit.model.compiled import inlined, kernel, unsigned
from dagprobit.model.priors import Prior
from dagprobit.model.rules import Rules
from dagprobit.model.scores import scatter_matrix

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


class OutcomeModel(NamedTuple):
    """All that the posterior of the outcome's parents depends on."""

    columns: np.ndarray  # genes × samples, less `centre`
    centre: np.ndarray
    sign: np.ndarray  # +1 for an event, −1 for a control
    scatter: np.ndarray
    g: float
    edge_log_odds: float
    free: np.ndarray  # the genes that a move may make parents, or remove


def outcome_model(levels: np.ndarray, events: np.ndarray, prior: Prior, rules: Rules, centred: bool) -> OutcomeModel:
    """Centring the genes only shifts the threshold, whose prior is flat, and makes it independent of the slopes."""
    centre = levels.mean(axis=0) if centred else np.zeros(levels.shape[1])
    columns = np.ascontiguousarray((levels - centre).T)
    scatter, free = scatter_matrix(columns, prior.g), rules.free[:-1, -1].copy()
    return OutcomeModel(columns, centre, 2.0 * events - 1, scatter, prior.g, prior.edge_log_odds, free)


@kernel
def normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x * math.sqrt(0.5))


def _log_cdf_pieces() -> np.ndarray:
    """Pieces × coefficients: quintics through log Φ at Chebyshev points of each piece, in the position within it."""
    within = (1 + np.polynomial.chebyshev.chebpts1(6)) / 2
    points = (np.arange(2 * _REACH * _PIECES_PER_UNIT + 1) + within[:, None]) / _PIECES_PER_UNIT - _REACH
    return np.linalg.solve(np.vander(within), log_ndtr(points)).T.copy()


_REACH, _PIECES_PER_UNIT = 40, 16
_LOG_CDF = _log_cdf_pieces()


@inlined
def log_normal_cdf(x: float) -> float:
    """log Φ to within 1e-11. The outcome's chain spends most of its time here, and erfc and log take far longer."""
    if x > -_REACH:
        place = (min(x, _REACH) + _REACH) * _PIECES_PER_UNIT
        piece, t, c = unsigned(int(place)), place - int(place), _LOG_CDF
        return c[piece, 5] + t * (
            c[piece, 4] + t * (c[piece, 3] + t * (c[piece, 2] + t * (c[piece, 1] + t * c[piece, 0])))
        )
    u = 1 / (x * x)  # the asymptotic series
    return -0.5 * x * x - math.log(-x) - LOG_ROOT_TWO_PI + math.log1p(-u * (1 - 3 * u * (1 - 5 * u)))


@inlined
def log_normal_cdf_slope(x: float) -> float:
    """The derivative of `log_normal_cdf`: φ / Φ."""
    if not x > -_REACH:
        return -x - 1 / x
    place = (min(x, _REACH) + _REACH) * _PIECES_PER_UNIT
    piece, t, c = unsigned(int(place)), place - int(place), _LOG_CDF
    rise = c[piece, 4] + t * (2 * c[piece, 3] + t * (3 * c[piece, 2] + t * (4 * c[piece, 1] + t * 5 * c[piece, 0])))
    return rise * _PIECES_PER_UNIT


@kernel
def log_likelihood(sign: np.ndarray, predictor: np.ndarray, shift: float) -> float:
    """Of the outcomes, when the latent values' means lie `predictor + shift` above the threshold."""
    total = 0.0
    for i in range(len(sign)):
        total += log_normal_cdf(sign[i] * (predictor[i] + shift))
    return total


@kernel
def log_slope_prior(model: OutcomeModel, slopes: np.ndarray, k: int) -> float:
    """The log prior of k edges into the outcome, with their coefficients."""
    per_edge = model.edge_log_odds + 0.5 * math.log(model.g) - LOG_ROOT_TWO_PI
    return k * per_edge - 0.5 * model.g * dot(slopes, slopes, k)


@kernel
def predict(model: OutcomeModel, parents: np.ndarray, k: int, slopes: np.ndarray, predictor: np.ndarray) -> None:
    """Write Xβ into `predictor`."""
    for i in range(len(predictor)):
        predictor[i] = 0.0
    for j in range(k):
        column, slope = model.columns[parents[j]], slopes[j]
        for i in range(len(predictor)):
            predictor[i] += slope * column[i]


@kernel
def normal_above(lower: float, rng: np.random.Generator) -> float:
    """A standard normal value above `lower`. In the tail, by rejection from an exponential (Robert 1995)."""
    if lower < 0.2:
        while True:
            value = rng.standard_normal()
            if value > lower:
                return value
    rate = 0.5 * (lower + math.sqrt(lower * lower + 4))
    while True:
        value = lower - math.log(1 - rng.random()) / rate
        if not rng.random() > math.exp(-0.5 * (value - rate) ** 2):
            return value


@kernel
def draw_latent(
    model: OutcomeModel,
    predictor: np.ndarray,
    threshold: float,
    latent: np.ndarray,
    products: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Draw each sample's Z on its own side of the threshold, and write XᵀZ into `products`."""
    for i in range(len(latent)):
        sign = model.sign[i]
        latent[i] = predictor[i] + sign * normal_above(sign * (threshold - predictor[i]), rng)
    for gene in range(len(products)):
        products[gene] = dot(model.columns[gene], latent, len(latent))


@kernel
def latent_score(
    model: OutcomeModel, parents: np.ndarray, k: int, products: np.ndarray, factor: np.ndarray, fitted: np.ndarray
) -> float:
    """log m(Z | P) with the prior odds of k edges, less the terms that every parent set shares."""
    gather(model.scatter, parents, k, factor)
    half_log_determinant = cholesky(factor, k, model.g)
    for j in range(k):
        fitted[j] = products[parents[j]]
    solve_lower(factor, k, fitted)
    return k * (model.edge_log_odds + 0.5 * math.log(model.g)) - half_log_determinant + 0.5 * dot(fitted, fitted, k)


@kernel
def draw_slopes(k: int, factor: np.ndarray, fitted: np.ndarray, rng: np.random.Generator) -> None:
    """Turn the `fitted` that `latent_score` left into a draw of β."""
    for j in range(k):
        fitted[j] += rng.standard_normal()
    solve_upper(factor, k, fitted)
