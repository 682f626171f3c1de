"""The whole matrix as the search sees it: genes adjusted for the covariates, and the programmes that they share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from dagprobit.model.study import Study

MOST_PROGRAMMES = 200
EXACT_SIZE = 2000  # past this many samples and genes, the programmes come from subspace iteration
POWER_STEPS = 3
BLOCK = 1024  # genes adjusted at once, so that only the single-precision result is ever whole in memory
FLAT = 1e-6  # a gene that keeps less than this share of its spread beside the covariates says nothing of its own


class Adjustment:
    """Replaces each gene by its residual on the covariates and a constant, scaled to variance 1."""

    def __init__(self, study: Study) -> None:
        self.study = study
        left, values, right = linalg.svd(self._regressors(study)[:, 1:], full_matrices=False)
        rank = int((values > 1e-8 * values.max(initial=0)).sum())
        self.to_axes = linalg.block_diag(len(left) ** -0.5, right[:rank].T / values[:rank])
        self.axes = self.axes_of(study)  # samples × (1 + rank), orthonormal; the constant is first

    def _regressors(self, study: Study) -> np.ndarray:
        design = self.study.design_for(study).to_numpy()
        return np.column_stack([np.ones(len(design)), design])

    def axes_of(self, study: Study) -> np.ndarray:
        return self._regressors(study) @ self.to_axes

    def regression(self, genes: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For these genes: coefficients on the axes (genes × axes), residuals (genes × samples), and their spread.

        The spread is infinite for a gene that the covariates explain, so that its adjusted levels are 0.
        """
        levels = np.ascontiguousarray(self.study.genes.to_numpy()[:, genes].T)
        coefficients = levels @ self.axes
        residuals = levels - coefficients @ self.axes.T
        spread = np.sqrt((residuals**2).sum(axis=1) / (len(self.axes) - self.axes.shape[1]))
        is_flat = (spread <= FLAT * levels.std(axis=1)) | (np.ptp(levels, axis=1) == 0)
        return coefficients, residuals, np.where(is_flat, np.inf, spread)

    def adjusted(self, genes: np.ndarray | None = None, other: Study | None = None) -> np.ndarray:
        """Genes × samples, of all genes by default.

        With `other`, which has the same columns: its samples under this study's adjustment, and 0 for a missing level.
        """
        genes = np.arange(self.study.genes.shape[1]) if genes is None else genes
        result = np.empty((len(genes), len((other or self.study).genes)), np.float32)
        theirs = None if other is None else (other.genes.to_numpy(), self.axes_of(other))
        for first in range(0, len(genes), BLOCK):
            block = genes[first : first + BLOCK]
            coefficients, residuals, spread = self.regression(block)
            if theirs is not None:
                residuals = np.nan_to_num(theirs[0][:, block].T - coefficients @ theirs[1].T)
            result[first : first + BLOCK] = residuals / spread[:, None]
        return result


@dataclass(frozen=True, eq=False)
class Programmes:
    """The leading eigenvectors of K = XXᵀ / p, where X holds the adjusted genes.

    The rest of K is close to a multiple of the identity, which only adds to the noise. So that multiple is taken off:
    `strength` is each eigenvalue less the mean of those left out, and the background is N(0, v · Σ strength · uuᵀ).
    """

    scores: np.ndarray  # programmes × samples, orthonormal, single precision
    strength: np.ndarray


def find_programmes(genes: np.ndarray, freedom: int) -> Programmes:
    """`genes` is adjusted genes × samples, which span at most `freedom` directions."""
    squares = np.einsum("ij,ij->i", genes, genes).astype(float)
    count = max(int(np.count_nonzero(squares)), 1)
    rank = min(count, freedom)
    kept = min(rank // 2, MOST_PROGRAMMES)
    if kept == 0:
        return Programmes(np.zeros((0, genes.shape[1]), np.float32), np.zeros(0))
    if genes.shape[1] <= min(EXACT_SIZE, len(genes)):
        values, scores = _leading(genes.T @ genes, kept)
    else:
        span = _span(genes, kept)
        projected = genes @ span
        values, turn = _leading(projected.T @ projected, kept)
        scores = turn @ span.T
    floor = (squares.sum() - values.sum()) / (rank - kept)
    real = values > max(floor, 1e-5 * values[0])
    scores = scores[real]
    skew = ((genes @ scores.T.astype(np.float32)) ** 3).sum(axis=0)  # so that the leading genes rise with the score
    scores *= np.where(skew < 0, -1, 1)[:, None]
    return Programmes(np.ascontiguousarray(scores, np.float32), (values[real] - max(floor, 0)) / count)


def _leading(scatter: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    values, vectors = np.linalg.eigh(scatter.astype(float))
    return values[::-1][:count], vectors.T[::-1][:count].copy()


def _span(genes: np.ndarray, count: int) -> np.ndarray:
    """Samples × orthonormal columns that hold the leading programmes (Halko, Martinsson and Tropp 2011)."""
    if len(genes) <= 4 * MOST_PROGRAMMES:
        return linalg.qr(genes.T, mode="economic")[0]
    span = np.random.default_rng(0).standard_normal((genes.shape[1], count + count // 4), np.float32)
    for _ in range(POWER_STEPS):
        span = linalg.qr(genes.T @ (genes @ span), mode="economic")[0]
    return span


class Design:
    """Everything that follows from the genes and the covariates alone. The large arrays are made on first use."""

    def __init__(self, study: Study, programmes: Programmes | None = None) -> None:
        self.adjustment = Adjustment(study)
        self.samples, self.fixed = self.adjustment.axes.shape
        self.programmes = programmes or find_programmes(self.genes, self.samples - self.fixed)

    @cached_property
    def genes(self) -> np.ndarray:
        """Adjusted genes × samples."""
        return self.adjustment.adjusted()

    @cached_property
    def basis(self) -> np.ndarray:
        """Axes × samples, orthonormal: the constant, the covariates (together `fixed` axes), then the programmes."""
        return np.ascontiguousarray(np.vstack([self.adjustment.axes.T, self.programmes.scores]), np.float32)

    @cached_property
    def loadings(self) -> np.ndarray:
        """Genes × axes."""
        return self.genes @ self.basis.T

    def basis_of(self, other: Study, genes: np.ndarray) -> np.ndarray:
        """The axes at other samples, whose adjusted genes are given. A programme's score is a sum over all genes."""
        loadings = self.loadings[:, self.fixed :]
        return np.vstack([self.adjustment.axes_of(other).T, (loadings / (loadings**2).sum(axis=0)).T @ genes])
