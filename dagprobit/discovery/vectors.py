"""The loops in which the search spends its time, written so that they vectorise."""

import numpy as np
from scipy.special import log_ndtr

from dagprobit.model.compiled import inlined, kernel
from dagprobit.model.normal import LOG_ROOT_TWO_PI


@kernel
def single_dot(first: np.ndarray, second: np.ndarray) -> float:
    total = np.float32(0)
    for i in range(len(first)):
        total += first[i] * second[i]
    return float(total)


@kernel
def add_multiple(target: np.ndarray, source: np.ndarray, factor: float) -> None:
    single = np.float32(factor)
    for i in range(len(target)):
        target[i] += single * source[i]


@kernel
def add_rows(target: np.ndarray, rows: np.ndarray, weights: np.ndarray) -> None:
    """Add `weights @ rows`, four rows to a pass."""
    whole = len(weights) & ~3
    for row in range(0, whole, 4):
        a, b, c, d = weights[row], weights[row + 1], weights[row + 2], weights[row + 3]
        first, second, third, fourth = rows[row], rows[row + 1], rows[row + 2], rows[row + 3]
        for i in range(len(target)):
            target[i] += a * first[i] + b * second[i] + c * third[i] + d * fourth[i]
    for row in range(whole, len(weights)):
        add_multiple(target, rows[row], weights[row])


def _hazard_polynomials() -> tuple[tuple[float, ...], tuple[float, ...]]:
    """With h = φ / Φ and x from 0 upwards: cubics through h(x)^(−1/8), and through 1 / (h(−x) − x)."""
    x = np.linspace(0, 2, 60) ** 2
    inside, outside = (np.exp(-0.5 * x**2 - LOG_ROOT_TWO_PI - log_ndtr(side * x)) for side in (1, -1))
    fits = np.polyfit(x, inside**-0.125, 3, w=inside**0.7), np.polyfit(x, 1 / (outside - x), 3)
    return tuple(fits[0].round(6)), tuple(fits[1].round(6))


_INSIDE, _OUTSIDE = _hazard_polynomials()


@inlined
def _hazard(depth: float) -> float:
    """φ / Φ to within 0.01, without a table or an exponential."""
    x = min(abs(depth), 6.0)
    inside = ((_INSIDE[0] * x + _INSIDE[1]) * x + _INSIDE[2]) * x + _INSIDE[3]
    outside = ((_OUTSIDE[0] * x + _OUTSIDE[1]) * x + _OUTSIDE[2]) * x + _OUTSIDE[3]
    inside *= inside
    inside *= inside
    return 1 / (inside * inside if depth > 0 else outside) - min(depth, 0.0)


@kernel
def along_line(
    lower: np.ndarray, upper: np.ndarray, means: np.ndarray, direction: np.ndarray, step: float
) -> tuple[float, float]:
    """About the gradient and the curvature of the log likelihood by `step`, at the means `means + step · direction`."""
    gradient, curvature = 0.0, 0.0
    for i in range(len(lower)):
        mean = means[i] + step * direction[i]
        above, below = min(mean - lower[i], 6.0), min(upper[i] - mean, 6.0)
        up, down = _hazard(above), _hazard(below)
        gradient += direction[i] * min(max(up - down, -above), below)
        curvature += direction[i] * direction[i] * min(up * (up + above) + down * (down + below), 1.0)
    return gradient, curvature
