"""The run's genes in a second cohort, whatever that calls them and however it scales them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import rankdata

from dagprobit.errors import InputError, listing, named
from dagprobit.model.study.columns import holds_numbers
from dagprobit.symbols import labels_of, match_genes

MOST_MISSING = 0.5


class Matched(NamedTuple):
    levels: pd.DataFrame  # the second cohort's samples × the run's genes that it measures, in its own units
    rows: dict[str, list[str]]  # by the run's gene: what the second cohort calls it
    doubts: dict[str, str]  # why a gene is not among them, if it is not simply absent


def normal_scores(levels: pd.DataFrame) -> pd.DataFrame:
    """Each gene's ranks as a standard normal variable, which no change of scale alters. A missing value gets 0."""
    values = levels.to_numpy(float)
    known = ~np.isnan(values)
    ranks = rankdata(np.where(known, values, np.inf), axis=0)
    scores = np.where(known, ndtri((ranks - 0.5) / known.sum(axis=0)), 0.0)
    scores -= scores.mean(axis=0)
    return pd.DataFrame(scores / np.maximum(scores.std(axis=0), 1e-12), levels.index, levels.columns)


def _rows_of(first: pd.DataFrame, second: pd.DataFrame) -> tuple[dict[str, list[str]], dict[str, str]]:
    """The same name counts unless the two label it differently, as two arrays that number their spots do."""
    ours, theirs, known = labels_of(first), labels_of(second), list(second.columns)
    rows = {name: [name] for name in first if name in second and not (name.isdecimal() and name in ours)}
    asked = {name: ours.get(name, name) for name in first if name not in rows}
    asked = {name: typed for name, typed in asked.items() if not typed.isdecimal()}
    spellings = [*asked.values(), *(name for name in asked if not name.isdecimal())]
    match = match_genes(dict.fromkeys(spellings), known, theirs, several=True, suggest=False)
    for name, typed in asked.items():
        is_same_number = name in second and name not in theirs
        if found := match.meaning.get(name) or match.meaning.get(typed) or [name] * is_same_number:
            rows[name] = found
    ambiguous = {name: match.ambiguous.get(typed) for name, typed in asked.items() if name not in rows}
    return rows, {name: f"Its name is ambiguous: {listing(genes, 4)}." for name, genes in ambiguous.items() if genes}


def matched(first: pd.DataFrame, second: pd.DataFrame) -> Matched:
    """Several rows of one gene, such as its probes, are averaged as normal scores, without a look at the outcome."""
    second = second.set_axis(second.columns.map(str), axis=1)
    if second.columns.has_duplicates:
        twice = listing(second.columns[second.columns.duplicated()].unique())
        raise InputError(f"The second cohort has these genes more than once: {twice}. Rename or merge them.")
    rows, doubts = _rows_of(first, second)
    used = second[list(dict.fromkeys(row for found in rows.values() for row in found))]
    used.attrs = {}
    texts = [name for name, kind in used.dtypes.items() if kind.kind not in "biuf" and not holds_numbers(used[name])]
    if texts:
        raise InputError(f"In the second cohort these genes are not numeric: {listing(texts)}. Correct their cells.")
    values = used.to_numpy(float, na_value=np.nan)
    values = np.where(np.isfinite(values), values, np.nan)
    varies = np.fmax.reduce(values, axis=0, initial=-np.inf) > np.fmin.reduce(values, axis=0, initial=np.inf)
    usable = np.flatnonzero(varies & (np.isnan(values).mean(axis=0) <= MOST_MISSING))
    places = dict(zip(used.columns[usable], usable, strict=True))
    kept = {gene: own for gene, found in rows.items() if (own := [row for row in found if row in places])}
    doubts |= {gene: "It is constant or mostly missing there." for gene in rows if gene not in kept}
    if not kept:
        raise InputError(
            f"The second cohort has usable values for none of the run's genes. The run names them like "
            f"{listing(first.columns[:3])}, and the cohort like {listing(second.columns[:3])}. If those are an "
            f"array's probes, give a table of probes and symbols with {named('probe_map')}."
        )
    levels = values[:, [places[found[0]] for found in kept.values()]]
    for j, found in enumerate(kept.values()):
        if len(found) > 1:
            levels[:, j] = normal_scores(pd.DataFrame(values[:, [places[row] for row in found]])).mean(axis=1)
    return Matched(pd.DataFrame(levels, second.index, list(kept)), kept, doubts)
