"""Checks of each gene against its parents in the likeliest sampled graph: skew, outliers and curvature."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy import linalg, stats

from dagprobit.analysis.blocks import FINE, NOT_CHECKED, WARNING, Check
from dagprobit.analysis.model_fit.prediction import LEVEL
from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.model.study import Study
from dagprobit.posterior import Posterior

FEWEST_FREEDOM = 10  # samples beyond a gene's coefficients
CLIP = 3.0  # standard deviations; keeps an outlier from passing for a curve
# With many samples, departures too small to matter are significant.
SMALLEST_SKEW = 0.5
SMALLEST_CURVE = 0.02  # the share of the residual variance that the curve explains
_COLUMNS = {
    "skewness": float,
    "skewed": bool,
    "outliers": int,
    "largest_residual": float,
    "extreme_sample": str,
    "curve_share": float,
    "curved_against": str,
    "curved": bool,
}


def _likeliest_graph(posterior: Posterior) -> nx.DiGraph:
    """A draw, not the median graph, which lacks the links whose direction is open. The outcome is the last node."""
    weights = posterior.draws.weight_matrix(int(posterior.draws.log_posterior.argmax()))
    return nx.from_numpy_array(weights, create_using=nx.DiGraph)


def _standardised(posterior: Posterior) -> np.ndarray:
    """Samples × nodes."""
    return stats.zscore(np.column_stack([posterior.genes, posterior.outcome]))


def _basis(study: Study, values: np.ndarray, parents: list[int], rows: np.ndarray) -> np.ndarray:
    """Of all that a gene's equation holds, on the rows where no experiment set it."""
    return linalg.orth(np.column_stack([np.ones(len(values)), study.design, values[:, parents]])[rows])


def _studentised(column: np.ndarray, basis: np.ndarray) -> np.ndarray:
    """Each residual in units of the spread of the others. Under the model these follow a t distribution."""
    residual = column - basis @ (basis.T @ column)
    scaled = residual / np.sqrt(np.maximum(1 - (basis**2).sum(axis=1), 1e-12))
    others = (residual @ residual - scaled**2) / max(len(column) - basis.shape[1] - 1, 1)
    return scaled / np.sqrt(np.maximum(others, 1e-12))


def gene_residuals(posterior: Posterior, gene: str) -> pd.Series:
    """What the gene's parents leave unexplained in each sample, in standard deviations."""
    study, values = posterior.study, _standardised(posterior)
    rows = ~study.is_set[:, (index := study.gene_index(gene))]
    basis = _basis(study, values, list(_likeliest_graph(posterior).predecessors(index)), rows)
    return pd.Series(_studentised(values[rows, index], basis), study.genes.index[rows], name=gene)


def residual_table(posterior: Posterior) -> pd.DataFrame:
    """A row per gene with enough samples for its parents. Each test is corrected for their number (Bonferroni)."""
    values, graph, names = _standardised(posterior), _likeliest_graph(posterior), posterior.genes.columns
    study, genes, rows = posterior.study, len(names), {}
    all_curves = _Curves(values[:, :-1])
    for gene in range(genes):
        own = ~study.is_set[:, gene]
        basis, samples = _basis(study, values, list(graph.predecessors(gene)), own), int(own.sum())
        if (freedom := samples - basis.shape[1] - 1) < FEWEST_FREEDOM:
            continue
        residual, curves = (
            _studentised(values[own, gene], basis),
            all_curves if own.all() else _Curves(values[own, :-1]),
        )
        is_outlier = np.abs(residual) > stats.t.isf(LEVEL / (2 * samples * genes), freedom)
        skewness, skew_p = _skew(residual[~is_outlier])
        shares = curves.shares(residual.clip(-CLIP, CLIP), basis)
        shares[[gene, *nx.descendants(graph, gene) - {genes}]] = 0
        share, extreme = shares.max(), np.abs(residual).argmax()
        curve_p = stats.beta.sf(share, 0.5, (freedom - 1) / 2)
        rows[names[gene]] = [
            skewness,
            skew_p * genes < LEVEL and abs(skewness) >= SMALLEST_SKEW,
            is_outlier.sum(),
            residual[extreme],
            study.genes.index[own][extreme],
            share,
            names[shares.argmax()] if share else "",
            curve_p * genes * (genes - 1) < LEVEL and share >= SMALLEST_CURVE,
        ]
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="gene", dtype=str), list(_COLUMNS)).astype(_COLUMNS)


def _skew(residual: np.ndarray) -> tuple[float, float]:
    if np.ptp(residual) < 1e-6:  # the parents explain the gene exactly, or only its outliers vary
        return 0.0, 1.0
    return float(stats.skew(residual)), float(stats.skewtest(residual).pvalue)


class _Curves:
    """Tries the square of every gene, not only of parents: a U-shaped dependence leaves no edge at all."""

    def __init__(self, values: np.ndarray) -> None:
        self.values, self.squares = values, values.clip(-CLIP, CLIP) ** 2
        self.sums = [(a * b).sum(axis=0) for a, b in self._pairs(self.values, self.squares)]

    @staticmethod
    def _pairs(line: np.ndarray, square: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        return [(line, line), (line, square), (square, square)]

    def shares(self, residual: np.ndarray, basis: np.ndarray) -> np.ndarray:
        """Per gene u, the squared partial correlation of the residual with u², given the parents and u."""
        residual = residual - basis @ (basis.T @ residual)
        explained = self._pairs(basis.T @ self.values, basis.T @ self.squares)
        line, mixed, square = (whole - (a * b).sum(axis=0) for whole, (a, b) in zip(self.sums, explained, strict=True))
        floor = 1e-8 * len(residual)
        inverse = np.where(line > floor, 1 / np.maximum(line, floor), 0)  # a parent is accounted for already
        with_line, with_square = residual @ self.values, residual @ self.squares
        square, left = square - mixed**2 * inverse, residual @ residual - with_line**2 * inverse
        shares = (with_square - with_line * mixed * inverse) ** 2 / np.maximum(square * left, floor)
        return np.where((square > floor) & (left > floor), np.minimum(shares, 1), 0)


def residual_checks(table: pd.DataFrame) -> list[Check]:
    if table.empty:
        reading = f"No gene has the {FEWEST_FREEDOM} samples beyond its coefficients that this needs."
        return [Check(title, NOT_CHECKED, reading, "Add samples.") for title in ("Skew", "Outliers", "Curvature")]
    return [_check_skew(table), _check_outliers(table), _check_curvature(table)]


def _among(flagged: pd.DataFrame, table: pd.DataFrame) -> str:
    return f"{len(flagged):,} of {counted(len(table), 'gene')}"


def _check_skew(table: pd.DataFrame) -> Check:
    skewed = table[table["skewed"]].sort_values("skewness", key=np.abs, ascending=False)
    if skewed.empty:
        return Check("Skew", FINE, "No gene scatters clearly more to one side than to the other.")
    return Check(
        "Skew",
        WARNING,
        f"The scatter is lopsided in {_among(skewed, table)}: {listing(skewed.index, 6)}.",
        "Take logarithms if the values are not logged yet; otherwise rerun with rank-normal scores and compare.",
    )


def _check_outliers(table: pd.DataFrame) -> Check:
    flagged = table[table["outliers"] > 0].sort_values("largest_residual", key=np.abs, ascending=False)
    if flagged.empty:
        return Check("Outliers", FINE, "No value lies further out than chance allows in a table of this size.")
    worst = flagged.iloc[0]
    size = abs(worst["largest_residual"])
    return Check(
        "Outliers",
        WARNING,
        f"There are extreme values in {_among(flagged, table)} ({listing(flagged.index, 6)}); the furthest is sample "
        f"{worst['extreme_sample']} in {flagged.index[0]}, {size:.1f} standard deviations out.",
        "Check those samples for technical faults. Rerun without them, or with rank-normal scores, and compare.",
    )


def _check_curvature(table: pd.DataFrame) -> Check:
    curved = table[table["curved"]].sort_values("curve_share", ascending=False)
    if curved.empty:
        return Check("Curvature", FINE, "No gene clearly follows another along a curve instead of a straight line.")
    pairs = (f"{gene} against {other}" for gene, other in curved["curved_against"].items())
    return Check(
        "Curvature",
        WARNING,
        f"A curve fits better than a straight line for {_among(curved, table)}: {listing(pairs, 4)}.",
        "Try logarithms or rank-normal scores. If the curve stays, doubt those genes' edges, and look for subtypes.",
    )
