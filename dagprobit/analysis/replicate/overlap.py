"""Samples that both cohorts hold. They would confirm a finding with the very data that made it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dagprobit.analysis.replicate.matching import normal_scores
from dagprobit.data.names import counted
from dagprobit.errors import listing

FEWEST_GENES, MOST_GENES = 4, 200
CHANCE = 1e-4  # of taking any unrelated sample for a twin, in each search
CLOSE = 0.6  # a twin's distance at most, as a share of the usual distance to a sample's nearest neighbour
ALIKE = 0.3  # the correlation, over samples with the same id, that shows one patient on two platforms
_ANCHORS = 8


class Overlap(NamedTuple):
    shared: np.ndarray  # per sample of the second cohort
    warnings: list[str]


def _nearest(points: np.ndarray, among: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Points × count: the squared distances to the nearest, rising. And the row of the very nearest."""
    distances, rows, norms = [], [], (among**2).sum(axis=1)
    for block in np.array_split(points, 1 + len(points) * len(among) // 4_000_000):
        squares = np.maximum((block**2).sum(axis=1)[:, None] - 2 * block @ among.T + norms, 1e-12)
        distances.append(np.sort(np.partition(squares, count - 1, axis=1)[:, :count], axis=1))
        rows.append(squares.argmin(axis=1))
    return np.vstack(distances), np.concatenate(rows)


def _standardised(values: np.ndarray, like: np.ndarray) -> np.ndarray:
    return np.nan_to_num((values - np.nanmean(like, axis=0)) / np.nanstd(like, axis=0))


def _twins(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Per sample of `second`, the row of `first` with the same measurements, even if rescaled; or −1.

    Among unrelated samples in k dimensions, (distance to the nearest / distance to the next)^k is uniform. The first
    cohort's own samples give k (Facco et al. 2017).
    """
    twins, ours = np.full(len(second), -1), _standardised(first, first)
    own = _nearest(ours[:: 1 + len(ours) // 500], ours, 3)[0][:, 1:]  # the nearest of all is the sample itself
    if first.shape[1] < FEWEST_GENES or np.mean(own[:, 0] < 1e-9) > 0.05:  # so coarse that samples tie by chance
        return twins
    dimensions = min(first.shape[1], np.log(4) / max(np.median(np.log(own[:, 1] / own[:, 0])), 1e-9))
    gaps = np.diff(np.sort(ours, axis=0), axis=0)
    rounding = np.sum(np.min(gaps, axis=0, where=gaps > 0, initial=np.inf) ** 2) / 6  # no closeness below it counts

    def search(theirs: np.ndarray, fitted: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        squares, rows = _nearest(theirs, ours, 2)
        ratio = np.sqrt((squares[:, 0] + rounding) / (squares[:, 1] + rounding))
        freedom = np.full(len(ratio), float(dimensions))
        if fitted is not None:  # these pairs were pulled together, so they must be closer still
            freedom[fitted] /= 2
        found = (ratio**freedom * len(second) < CHANCE) & (squares[:, 0] < CLOSE**2 * np.median(own[:, 0]))
        if found.any():  # a wrong scale can crowd many samples round one, which is then the twin of none
            crowd = _nearest(ours[rows[found]], theirs, 3)[0][:, 2]
            found[found] = squares[found, 0] < CLOSE**2 * crowd
        twins[found] = rows[found]
        return np.argsort(ratio)[:_ANCHORS], rows

    search(_standardised(second, first))
    theirs, anchors = _standardised(second, second), None
    # Each cohort has its own means and spreads, which part twins a little. The clearest pairs tell by how much.
    for _ in range(3):
        anchors, rows = search(theirs, anchors)
        x, y = theirs[anchors], ours[rows[anchors]]
        if len(second) < 2 * _ANCHORS or not np.all(np.minimum(x.std(axis=0), y.std(axis=0)) > 1e-6):
            break
        theirs = (theirs - x.mean(axis=0)) * y.std(axis=0) / x.std(axis=0) + y.mean(axis=0)
    return twins


def _same_ids(first: pd.Index, second: pd.Index) -> np.ndarray:
    """Per sample of `second`, the row of `first` with its id, whatever the case and punctuation; or −1."""
    ours, theirs = (ids.map(str).str.casefold().str.replace(r"[\W_]", "", regex=True) for ids in (first, second))
    rows = {name: row for row, name in enumerate(ours)}
    return np.array([rows.get(name, -1) for name in theirs])


def overlap(first: pd.DataFrame, second: pd.DataFrame) -> Overlap:
    """Both are samples × the same genes. An equal id alone proves nothing, since many studies count S1, S2, …"""
    genes = np.argsort(-first.var().to_numpy(), kind="stable")[:MOST_GENES]
    ours, theirs = first.to_numpy()[:, genes], second.to_numpy()[:, genes]
    twins, namesakes = _twins(ours, theirs), _same_ids(first.index, second.index)
    ours, theirs = (normal_scores(table.iloc[:, genes]).to_numpy() for table in (first, second))
    twins = np.maximum(twins, _twins(ours, theirs))  # by ranks too, in case only one cohort is logged
    shared, warnings = twins >= 0, []
    if shared.any():
        pairs = zip(map(str, second.index[shared]), first.index[twins[shared]], strict=True)
        names = listing((name if name == twin else f"{name} (here {twin})" for name, twin in pairs), 5)
        warnings.append(
            f"The cohorts share {counted(int(shared.sum()), 'sample')}, judging by the values: {names}. "
            "The test leaves them out."
        )
    if (doubtful := np.flatnonzero((namesakes >= 0) & ~shared)).size:
        x, y = theirs[doubtful], ours
        others = np.random.default_rng(0).integers(len(y), size=(200, len(x)))
        likeness, by_chance = np.mean(x * y[namesakes[doubtful]]), [np.mean(x * y[rows]) for rows in others]
        ids = f"{counted(len(doubtful), 'sample id')}: {listing(second.index[doubtful], 5)}"
        if likeness > max(ALIKE, 3.5 * np.std(by_chance)):
            shared[doubtful] = True
            warnings.append(f"The cohorts share {ids}. Their values agree too, so the test leaves them out.")
        elif not all(str(name).isdecimal() and int(name) <= len(second) for name in second.index[doubtful]):
            warnings.append(
                f"The cohorts share {ids}. Their values do not show them to be the same samples, so they were kept. "
                "If they are the same patients, this is no independent test."
            )
    return Overlap(shared, warnings)
