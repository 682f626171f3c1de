"""Whether a few samples carry a correlation: leave out those that favour it most, and see what is left."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from dagprobit.discovery.association import z_of

CLEAR_Z, FAINT_Z = 3, 2
FEW = 5  # samples; fewer in a small study, and 1% of a large one
MOST_ROUNDS = 8
LEAST_FREEDOM = 4


class Influence(NamedTuple):
    correlation: float  # partial; NaN if the samples are too few or a variable is constant
    is_clear: bool
    left_out: np.ndarray  # rows, the most favourable first
    without: float  # the correlation without them
    is_carried: bool  # it was clear, and without them it is faint and at most half as large


def residuals(values: np.ndarray, given: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of `values` (samples × columns) on `given`, and the orthonormal axes of `given`."""
    axes = linalg.orth(given / np.maximum(np.linalg.norm(given, axis=0), 1e-300), 1e-8)
    left = values - axes @ (axes.T @ values)
    is_rounding = np.linalg.norm(left, axis=0) <= 1e-9 * np.linalg.norm(values, axis=0)
    return np.where(is_rounding, 0, left), axes


def influence(pair: np.ndarray, given: np.ndarray) -> Influence:
    """`pair` is samples × 2, and `given` samples × what is held fixed, the constant included."""
    kept, left_out = np.arange(len(pair)), np.zeros(0, int)
    first, z, each = _fit(pair, given)
    if np.isnan(first):
        return Influence(np.nan, False, left_out, np.nan, False)
    few = max(min(FEW, len(pair) // 15), len(pair) // 100, 1)
    sign, is_clear, now = np.sign(first), abs(z) >= CLEAR_Z, first
    while is_clear and len(left_out) < few:
        worst = np.argsort(sign * each, kind="stable")[: min(-(-few // MOST_ROUNDS), few - len(left_out))]
        left_out, kept = np.r_[left_out, kept[worst]], np.delete(kept, worst)
        now, z, each = _fit(pair[kept], given[kept])
        if np.isnan(now):  # nothing varies in the other samples
            return Influence(first, True, left_out, 0.0, True)
        if sign * now <= abs(first) / 2 and sign * z < FAINT_Z:
            return Influence(first, True, left_out, now, True)
    return Influence(first, is_clear, left_out, now, False)


def _fit(pair: np.ndarray, given: np.ndarray) -> tuple[float, float, np.ndarray]:
    """The partial correlation, its z, and the correlation with each sample left out in turn."""
    left, axes = residuals(pair, given)
    (x, y), freedom = left.T, len(pair) - axes.shape[1] - 1
    if freedom < LEAST_FREEDOM or not (x.any() and y.any()):
        return np.nan, np.nan, np.zeros(len(pair))
    correlation = float(x @ y / np.sqrt((x @ x) * (y @ y)))
    # Leaving sample i out takes e_i f_i / (1 − h_i) off a sum of products of residuals, where h is the leverage.
    room = np.maximum(1 - (axes**2).sum(axis=1), 1e-9)
    xy, xx, yy = (a @ b - a * b / room for a, b in ((x, y), (x, x), (y, y)))
    lengths = np.sqrt(np.maximum(xx, 1e-9 * (x @ x)) * np.maximum(yy, 1e-9 * (y @ y)))
    return correlation, float(z_of(np.array(correlation), freedom)), xy / lengths
