"""How well the first fit, as it stands, ranks the samples of the second cohort."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from scipy.stats import rankdata

from dagprobit.model.draws import spaced_indices
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import kaplan_meier
from dagprobit.posterior import Posterior

MOST_DRAWS, MOST_SAMPLES = 400, 5000
THIRDS = ("lowest third", "middle third", "highest third")


def on_first_scale(first: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    """Each sample gets the first cohort's level at its own rank. A gene that was not measured stands at its mean."""
    values, places = first.to_numpy(), first.columns.get_indexer(scores.columns)
    ranks = ((rankdata(scores, axis=0) - 0.5) / len(scores) * len(values)).astype(int)
    levels = np.tile(values.mean(axis=0), (len(scores), 1))
    levels[:, places] = np.take_along_axis(np.sort(values[:, places], axis=0), ranks, axis=0)
    return pd.DataFrame(levels, scores.index, first.columns)


def comparable_covariates(first: Study, second: Study) -> pd.DataFrame | None:
    """Those of the second cohort that the first fit has a coefficient for: by name, in the same categories or range."""
    if first.covariates is None or second.covariates is None:
        return None
    theirs, columns = {name.casefold(): column for name, column in second.covariates.items()}, {}
    for name, ours in first.covariates.items():
        column = theirs.get(name.casefold())
        if column is None or (column.dtype == float) != (ours.dtype == float):
            continue
        if ours.dtype != float:
            spelling = {level.casefold(): level for level in ours.cat.categories}
            column = column.astype(object).str.casefold().map(spelling).astype("category")
        if column.notna().any() and (ours.dtype != float or ours.min() <= column.median() <= ours.max()):
            columns[name] = column
    return pd.DataFrame(columns) if columns else None


def scores_of(posterior: Posterior, levels: pd.DataFrame, second: Study, covariates: pd.DataFrame | None) -> np.ndarray:
    """Each sample's risk. If the outcome came first: the log likelihood ratio of the event, up to scale and shift."""
    study = posterior.study
    if study.has_risk:
        new = Study(levels, second.outcome, study.standardize, covariates)
        return posterior.predict(new, most_draws=MOST_DRAWS).mean(axis=0)
    draws, weights = posterior.draws, np.zeros(study.genes.shape[1])
    for draw in spaced_indices(draws.size, MOST_DRAWS // 10):
        matrix = draws.weight_matrix(draw)
        pull = matrix[-1, :-1] / draws.variance[draw, : len(weights)]
        weights += pull - matrix[:-1, :-1] @ pull
    return study.to_model(slice(None), levels[study.genes.columns]) @ weights


def concordance(scores: np.ndarray, events: np.ndarray, time: np.ndarray | None) -> tuple[float, float, float]:
    """The AUC, or with times Harrell's C, and its 95% interval from each sample's influence, on the logit scale."""
    time = 1.0 - events if time is None else time
    rows = np.flatnonzero(time >= 0)
    rows = rows[spaced_indices(len(rows), MOST_SAMPLES)]
    scores, events, time = scores[rows], events[rows] == 1, time[rows]
    earlier = (time[events, None] < time) | ((time[events, None] == time) & ~events)  # events × samples
    agree = earlier * ((scores[events, None] > scores) + np.float32(0.5) * (scores[events, None] == scores))
    if not (pairs := earlier.sum()):
        return np.nan, np.nan, np.nan
    share = float(agree.sum(dtype=float) / pairs)
    influence = agree.sum(axis=0, dtype=float) - share * earlier.sum(axis=0)
    influence[events] += agree.sum(axis=1, dtype=float) - share * earlier.sum(axis=1)
    if not 0 < share < 1:
        return share, share, share
    margin = 1.96 * np.linalg.norm(influence) / pairs / (share * (1 - share))
    return share, float(expit(logit(share) - margin)), float(expit(logit(share) + margin))


def by_thirds(scores: np.ndarray, second: Study) -> pd.DataFrame:
    """`samples`, `events`, and the `observed` risk (Kaplan-Meier's at the horizon, with follow-up) by rank of score."""
    third, rows = (3 * (rankdata(scores) - 0.5) / len(scores)).astype(int), {}
    for number in np.unique(third):
        group = second.take(third == number)
        observed = group.outcome.mean()
        if group.time is not None:
            curve = kaplan_meier(group.time, group.outcome)
            observed = 1 - np.r_[1.0, curve["survival"][curve["time"] <= second.horizon]][-1]
        rows[THIRDS[number]] = {"samples": len(group.outcome), "events": group.outcome.sum(), "observed": observed}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("predicted")
