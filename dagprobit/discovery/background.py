"""What there is to say when no single gene stands out: the background, its programmes, and the study's reach."""

import numpy as np
import pandas as pd
from scipy import special, stats

from dagprobit.discovery.association import association
from dagprobit.discovery.model import SLOPE_SCALE
from dagprobit.discovery.search import Search
from dagprobit.model.draws import spaced_indices
from dagprobit.model.ordered import interval_derivatives, ordering, set_bounds
from dagprobit.model.study import Study

SUMMARY_DRAWS = 1000
LEADING_GENES = 8
MOST_CATEGORIES = 12
POWER = 0.8
CONTRAST = float(special.ndtri(0.9))  # a gene's 90th percentile, in standard deviations


def variance_shares(search: Search) -> np.ndarray:
    """The rows of `shares` × draws."""
    covariates, background, genes = search.parts(search.history.draws.spaced(SUMMARY_DRAWS))
    variances = np.array([genes.var(axis=1), background.var(axis=1), covariates.var(axis=1), np.ones(len(genes))])
    return variances / variances.sum(axis=0)


def shares(parts: np.ndarray, tails: tuple[float, float]) -> pd.DataFrame:
    """The table of `Discovery.explained`."""
    lower, upper = np.quantile(parts, tails, axis=1)
    names = pd.Index(["single genes", "background", "covariates", "unexplained"], name="part")
    return pd.DataFrame({"share": parts.mean(axis=1), "lower": lower, "upper": upper}, names)


def chosen_programmes(whole: Study, search: Search, count: int) -> np.ndarray:
    """The largest, and among the others those that go clearly with the outcome."""
    scores = search.design.programmes.scores
    z = association(whole, search.design.adjustment, scores)
    clear = np.flatnonzero(2 * special.ndtr(-np.abs(z)) * len(z) < 0.05)
    return np.union1d(np.arange(min(count, len(z))), clear[:count])


def programmes(whole: Study, search: Search, count: int) -> pd.DataFrame:
    """The table of `Discovery.programmes`."""
    design, chosen = search.design, chosen_programmes(whole, search, count)
    scores, freedom = design.programmes.scores[chosen], design.samples - design.fixed
    correlations = (design.genes @ scores.T).T / np.sqrt(freedom)
    z = association(whole, design.adjustment, scores)
    effects = search.history.draws.covariate_slopes[:, design.fixed + chosen] / np.sqrt(design.samples)
    fits = annotation_shares(whole, scores)
    order = np.argsort(-correlations, axis=1, kind="stable")

    def leading(sign: int) -> list[tuple[str, ...]]:
        ends = zip(order[:, ::sign][:, :LEADING_GENES], correlations, strict=True)
        return [tuple(whole.genes.columns[end[sign * own[end] > 0.3]]) for end, own in ends]

    columns = {
        "share_of_expression": (correlations.astype(float) ** 2).sum(axis=1) / design.genes.any(axis=1).sum(),
        "genes_up": leading(1),
        "genes_down": leading(-1),
        "association": z,
        "p_value": 2 * special.ndtr(-np.abs(z)),
        "p_raises": (effects > 0).mean(axis=0),
        "annotation": fits.idxmax(axis=1).to_numpy() if fits.shape[1] else None,
        "annotation_share": fits.max(axis=1).to_numpy(float),
    }
    return pd.DataFrame(columns, pd.Index(chosen + 1, name="programme"))


def programme_annotations(whole: Study, search: Search, count: int) -> pd.DataFrame:
    """The table of `Discovery.programme_annotations`."""
    design, chosen = search.design, chosen_programmes(whole, search, count)
    table = annotation_shares(whole, design.programmes.scores[chosen])
    z = association(whole, design.adjustment, design.programmes.scores[chosen])
    table.insert(0, whole.outcome.name, -np.expm1(-np.maximum(z**2 - 1, 0) / (design.samples - design.fixed)))
    return table.set_axis(pd.Index(chosen + 1, name="programme"))


def annotation_shares(whole: Study, scores: np.ndarray) -> pd.DataFrame:
    """Programmes × annotations: the share of a score's variance that the annotation explains, less that by chance."""
    found, of_outcome = {}, {column.name for column in (whole.outcome, whole.time, whole.measure) if column is not None}
    for name, column in () if whole.annotations is None else whole.annotations.items():
        known, is_category = column.notna().to_numpy(), isinstance(column.dtype, pd.CategoricalDtype)
        if name in of_outcome or column.nunique() < 2 or (is_category and column.nunique() > MOST_CATEGORIES):
            continue
        given = pd.get_dummies(column[known]) if is_category else column[known].rank()
        given, own = np.column_stack([np.ones(known.sum()), given]).astype(float), scores[:, known].T.astype(float)
        slopes, _, rank, _ = np.linalg.lstsq(given, own)
        if known.sum() > rank + 4:
            left = ((own - given @ slopes) ** 2).sum(axis=0) / (known.sum() - rank)
            found[name] = np.clip(1 - left / np.maximum(own.var(axis=0, ddof=1), 1e-30), 0, 1)
    return pd.DataFrame(found, range(len(scores)))


def detectable(whole: Study, search: Search, expected: float) -> tuple[float, float]:
    """The β that a typical gene needs to reach a probability of 0.95 four times in five, and its change in risk.

    A gene's likelihood ratio is about I · log(1 + β²), where I is its information beside the background as fitted.
    """
    design, draws = search.design, search.history.draws
    draws, order = draws.take(spaced_indices(draws.size, 64)), ordering(whole)
    means, (lower, upper) = np.sum(search.parts(draws), axis=0), np.zeros((2, design.samples))
    set_bounds(order, draws.knots.mean(axis=0), lower, upper)
    weight = float(interval_derivatives(lower, upper, means)[1].mean())
    variance = np.median(draws.variance) * design.programmes.strength
    usable = np.flatnonzero(design.genes.any(axis=1))
    shared = design.loadings[usable, design.fixed :] ** 2 @ (1 - 1 / (1 + weight * variance))
    information = weight * float(np.median(design.samples - design.fixed - shared))
    odds = 19 * (1 + len(usable) / expected) * np.sqrt(1 + information * SLOPE_SCALE**2)
    needed = (np.sqrt(2 * np.log(odds)) + stats.norm.ppf(POWER)) ** 2
    slope = float(np.sqrt(np.expm1(min(needed / information, 50))))
    return slope, float((special.ndtr(means + CONTRAST * slope) - special.ndtr(means - CONTRAST * slope)).mean())
