"""Signs that the outcome changes expression, in which case its consequences would pass for its parents.

The background is no help against that. One lone consequence cannot be told from a cause, so users are asked as well.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import linalg, special, stats

from dagprobit.discovery.association import FALSE_DISCOVERIES, outcome_residual, partial_z, q_values, z_of
from dagprobit.discovery.design import Design
from dagprobit.discovery.sets import PURITY
from dagprobit.model.study import Study
from dagprobit.posterior.claims import CLEAR_Z, MOST_COMPARED, outcome_score, pair_correlations, share_only_the_outcome

CALIBRATING_GENES = 200  # with fewer, the median z says little about how the rest should be spread
# Areas under the ROC curve. Drivers would need a β above 3 to reach the first, and a joint one of 8 for the second.
TELLING_ALONE, TELLING_TOGETHER, MOST_TOGETHER = 0.97, 0.995, 3
ABOVE_NOISE = 2  # times the largest eigenvalue of noise
NEIGHBOUR, MOST_NEIGHBOURS = 0.4, 30  # a correlation beside the programmes and the outcome
NEIGHBOUR_Z = 6  # a neighbour by chance, with the outcome held fixed, would seem to work against the gene
FAINT_Z = 2


@dataclass(frozen=True, eq=False)
class Consequences:
    """`sign` is "dependent", "shared", "telling" or "unfollowed", or empty. `genes` are columns of the matrix."""

    sign: str = ""
    genes: np.ndarray = field(default_factory=lambda: np.zeros(0, int))

    @property
    def found(self) -> bool:
        return bool(self.sign)


def broad_programmes(study: Study, design: Design) -> np.ndarray:
    """Samples × the constant, the covariates, and the scores of the programmes that lead among samples of one outcome.

    Enough consequences make a programme of their own, behind which they would hide. It is not among these.
    Nor is one that is mostly noise: it would take from a gene only its spread within an outcome, and so make
    independent causes seem to go together.
    """
    freedom, axes = design.samples - design.fixed, design.adjustment.axes
    count = min(max(10, freedom // 20), freedom // 8, 50, len(design.programmes.strength))
    outcome, span = outcome_residual(study, axes), design.programmes.scores.T
    span = span - np.outer(outcome, outcome @ span) / max(outcome @ outcome, 1e-30)
    loadings = design.genes @ linalg.orth(span).astype(np.float32)
    values, turn = np.linalg.eigh(loadings.T @ loadings)
    values, turn = values[::-1][:count], turn[:, ::-1][:, :count]
    scores = design.genes.T @ (loadings @ turn[:, values >= ABOVE_NOISE * _noise_edge(design, values)])
    return np.column_stack([axes, scores / np.maximum(np.linalg.norm(scores, axis=0), 1e-30)])


def _noise_edge(design: Design, leading: np.ndarray) -> float:
    """The largest eigenvalue that would arise if all beside the `leading` ones were noise (Marchenko and Pastur)."""
    squares = np.einsum("ij,ij->i", design.genes, design.genes).astype(float)
    sides = np.array([np.count_nonzero(squares), design.samples - design.fixed])
    return float((squares.sum() - leading.sum()) / max(np.prod(sides - len(leading)), 1) * np.sqrt(sides).sum() ** 2)


def check(study: Study, genes: np.ndarray, given: np.ndarray, parents: np.ndarray) -> Consequences:
    """`genes` is genes × samples, and `given` samples × the constant, the covariates and the leading programmes."""
    dependent, separate = _dependent(study, genes, given, parents)
    if separate > 1:
        return Consequences("dependent", dependent)
    score, compared = outcome_score(study), parents[:MOST_COMPARED]
    known = np.isfinite(score)
    if share_only_the_outcome(pd.DataFrame(genes[compared].T[known]), score[known], given[known], fewest=2):
        return Consequences("shared", compared)
    if study.time is None and len(telling := _telling(study, compared)):
        return Consequences("telling", telling)
    if separate and len(compared) > 1 and np.abs(np.corrcoef(genes[compared]) - np.eye(len(compared))).max() > 0.4:
        return Consequences("dependent", dependent)
    clear = parents[np.abs(partial_z(study, genes[parents], given)) >= CLEAR_Z][:MOST_COMPARED]
    if _mostly_shared(genes[clear].T[known], score[known], given[known]):
        return Consequences("shared", clear)
    if len(unfollowed := _unfollowed(study, genes, given, clear)):
        return Consequences("unfollowed", unfollowed)
    return Consequences()


def _dependent(study: Study, genes: np.ndarray, given: np.ndarray, parents: np.ndarray) -> tuple[np.ndarray, int]:
    """The genes that differ with the outcome beside its parents, which the model rules out; and how many apart.

    A weak cause that the search missed does so too. But it shows more clearly once the parents are held fixed, while
    a consequence shows less clearly, since the parents tell much of what the outcome does.
    """
    alone, given = partial_z(study, genes, given), np.column_stack([given, genes[parents].T])
    z = partial_z(study, genes, given)
    if np.count_nonzero(z) >= CALIBRATING_GENES:  # a broad background widens all z alike (Devlin and Roeder 1999)
        inflation = max(float(np.median(np.abs(z[z != 0])) / special.ndtri(0.75)), 1)
    else:
        inflation = 1
    found = np.flatnonzero((q_values(z / inflation) <= FALSE_DISCOVERIES) & (alone * np.sign(z) >= np.abs(z)))
    found = found[np.argsort(-np.abs(z[found]), kind="stable")]
    if len(found) < 2:
        return found, len(found)
    axes = linalg.orth(given)
    left = genes[found] - genes[found] @ axes @ axes.T
    left /= np.linalg.norm(left, axis=1, keepdims=True)
    return found, 1 + int((np.abs(left @ left[0]) < PURITY).any())  # probes of one gene count once


def _mostly_shared(levels: np.ndarray, score: np.ndarray, given: np.ndarray) -> bool:
    """`share_only_the_outcome` for three pairs in four, since in real data some genes have links of their own."""
    if levels.shape[1] < 3:
        return False
    before, after = pair_correlations(levels, score, given)
    is_clear = np.quantile(before, 0.25) * np.sqrt(len(score) - given.shape[1]) >= CLEAR_Z
    return bool(is_clear and abs(np.median(after)) < np.median(before) / 2)


def _unfollowed(study: Study, genes: np.ndarray, given: np.ndarray, parents: np.ndarray) -> np.ndarray:
    """The parents whose neighbours lack the association that they would inherit from a cause.

    What goes with a cause goes with the outcome too. A shift that the outcome adds to a gene is not shared, and the
    search then sets the neighbours against the gene. Causes would do that only if their effects happened to cancel.
    `parents` are those that go clearly with the outcome. All are held fixed, since one may work against another.
    """
    if not len(parents):
        return parents
    with_parents = np.column_stack([given, genes[parents].T])
    axes = linalg.orth(np.column_stack([given, outcome_residual(study, given)]), 1e-6).astype(np.float32)
    shared, squares, found = genes @ axes, np.einsum("ij,ij->i", genes, genes), []
    lengths = np.sqrt(np.maximum(squares - (shared**2).sum(axis=1), 1e-4 * squares + 1e-30))
    correlations = (genes[parents] @ genes.T - shared[parents] @ shared.T) / np.outer(lengths[parents], lengths)
    for gene, correlation in zip(parents, correlations, strict=True):
        correlation[parents] = 0
        closest = np.argsort(-np.abs(correlation), kind="stable")[:MOST_NEIGHBOURS]
        size = np.abs(correlation[closest])
        neighbours = closest[(size >= NEIGHBOUR) & (z_of(size, len(axes) - axes.shape[1]) >= NEIGHBOUR_Z)]
        pair = np.array([genes[gene], correlation[neighbours] / lengths[neighbours] @ genes[neighbours]])
        own, theirs = partial_z(study, pair, given)
        beside = partial_z(study, pair[1:], with_parents)[0] * np.sign(own)
        if beside <= -CLEAR_Z and abs(theirs) < max(FAINT_Z, -beside / 3):
            found.append(gene)
    return np.array(found, int)


def _telling(study: Study, parents: np.ndarray) -> np.ndarray:
    """One parent, or the first few together, from which the outcome can be read almost without error."""
    levels = study.genes.iloc[:, parents].to_numpy()
    levels = levels - levels.mean(axis=0)
    for place in range(len(parents)):
        if _area(study, levels[:, place]) >= TELLING_ALONE:
            return parents[[place]]
    few = levels[:, :MOST_TOGETHER]
    is_told = len(parents) > 1 and _area(study, few @ np.linalg.lstsq(few, study.outcome)[0]) >= TELLING_TOGETHER
    return parents[: MOST_TOGETHER * is_told]


def _area(study: Study, levels: np.ndarray) -> float:
    is_event = study.outcome.to_numpy() == 1
    area = stats.mannwhitneyu(levels[is_event], levels[~is_event]).statistic / is_event.sum() / (~is_event).sum()
    return max(area, 1 - area)
