"""Genes that stand in for something that was recorded and not adjusted for, as ESR1 does for receptor status.

The background cannot catch these: one gene may follow a subtype or a batch more closely than any programme does.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dagprobit.discovery.association import outcome_residual, partial_z
from dagprobit.discovery.search import Search
from dagprobit.model.study import Study

MOST_CATEGORIES = 30
LEAST_SHARE = 0.2  # of the gene's variance that the annotation explains
FADED_Z = 3


def stand_ins(whole: Study, search: Search) -> dict[int, str]:
    """By column of the matrix: the annotation beside which a likely parent loses most of its effect.

    The annotation must explain more of the gene than of the outcome. Else it may be the outcome in another form.
    """
    parents, axes = search.likely_parents, search.design.adjustment.axes
    found: dict[int, str] = {}
    levels = search.design.adjustment.adjusted(parents)
    both = np.column_stack([levels.T, outcome_residual(whole, axes)])
    for name, columns in _annotations(whole):
        given = np.column_stack([axes, columns])
        left = both - given @ np.linalg.lstsq(given, both)[0]
        *of_genes, of_outcome = 1 - (left**2).sum(axis=0) / np.maximum((both**2).sum(axis=0), 1e-30)
        for place in np.flatnonzero(np.array(of_genes) > max(LEAST_SHARE, of_outcome)):
            others, own = np.delete(levels, place, axis=0).T, levels[[place]]
            before, after = (partial_z(whole, own, np.column_stack([part, others]))[0] for part in (axes, given))
            if after * np.sign(before) < min(FADED_Z, abs(before) / 2):
                found.setdefault(int(parents[place]), name)
    return found


def _annotations(study: Study) -> Iterator[tuple[str, np.ndarray]]:
    """Each as regressors, with a column for being missing."""
    for name, column in () if study.annotations is None else study.annotations.items():
        if not isinstance(column.dtype, pd.CategoricalDtype):
            yield str(name), np.column_stack([column.rank(pct=True).fillna(0), column.isna()])
        elif column.nunique() <= min(MOST_CATEGORIES, len(column) / 8):
            yield str(name), pd.get_dummies(column).to_numpy(float)
