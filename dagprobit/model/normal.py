"""The standard normal distribution, for compiled code: its distribution function, and truncated draws."""

import math

import numpy as np
from scipy.special import log_ndtr

from dagprobit.model.compiled import inlined, kernel, unsigned

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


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
def normal_between(lower: float, upper: float, rng: np.random.Generator) -> float:
    """A standard normal value in an interval, of which either end may be infinite."""
    side = -1.0 if upper < -lower else 1.0
    near, far = min(side * lower, side * upper), max(side * lower, side * upper)
    peak = max(near, 0.0) ** 2
    while True:
        if far * far - peak > 3:
            value = normal_above(near, rng)
            if not value > far:
                return side * value
        else:  # the density is nearly flat here
            value = near + (far - near) * rng.random()
            if not rng.random() > math.exp(0.5 * (peak - value * value)):
                return side * value
