"""Small dense linear algebra on flat work arrays. A LAPACK call costs more than the sums for a parent set do.

A lower-triangular factor is packed by rows: entry (i, j) is at i (i + 1) / 2 + j.
"""

import math

import numpy as np

from dagprobit.model.compiled import kernel


@kernel
def row(i: int) -> int:
    return (i * (i + 1)) >> 1


def packed(size: int) -> np.ndarray:
    """Room for the factor of a matrix with `size` rows."""
    return np.zeros(size * (size + 1) // 2)


@kernel
def gather(matrix: np.ndarray, nodes: np.ndarray, size: int, factor: np.ndarray) -> None:
    """Pack the rows and columns `nodes[:size]` of a symmetric matrix into `factor`."""
    for i in range(size):
        for j in range(i + 1):
            factor[row(i) + j] = matrix[nodes[i], nodes[j]]


@kernel
def cholesky(factor: np.ndarray, size: int, floor: float) -> float:
    """Factor a packed matrix in place, and return half its log determinant.

    No pivot can be under `floor` in exact arithmetic, so one that rounding put there is raised to it.
    """
    log_part, product = 0.0, 1.0
    for i in range(size):
        own = row(i)
        for j in range(i + 1):
            other = row(j)
            value = factor[own + j]
            for t in range(j):
                value -= factor[own + t] * factor[other + t]
            factor[own + j] = value / factor[other + j] if j < i else math.sqrt(max(value, floor))
        product *= factor[own + i]
        if not 1e-100 < product < 1e100:
            log_part, product = log_part + math.log(product), 1.0
    return log_part + math.log(product)


@kernel
def solve_lower(factor: np.ndarray, size: int, vector: np.ndarray) -> None:
    """Replace `vector` by L⁻¹ vector."""
    for i in range(size):
        for j in range(i):
            vector[i] -= factor[row(i) + j] * vector[j]
        vector[i] /= factor[row(i) + i]


@kernel
def solve_upper(factor: np.ndarray, size: int, vector: np.ndarray) -> None:
    """Replace `vector` by L⁻ᵀ vector."""
    for i in range(size - 1, -1, -1):
        vector[i] /= factor[row(i) + i]
        for j in range(i):
            vector[j] -= factor[row(i) + j] * vector[i]


@kernel
def dot(first: np.ndarray, second: np.ndarray, size: int) -> float:
    total = 0.0
    for i in range(size):
        total += first[i] * second[i]
    return total


@kernel
def copy(source: np.ndarray, target: np.ndarray, size: int) -> None:
    for i in range(size):
        target[i] = source[i]
