"""Follow-up: the risk over time, and the model's survival curves beside Kaplan-Meier's."""

from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from dagprobit.errors import InputError, named
from dagprobit.model.draws import spaced_indices
from dagprobit.model.ordered import thresholds_at
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import duration, kaplan_meier
from dagprobit.posterior.risks import RiskLine

if TYPE_CHECKING:
    from dagprobit.posterior.interventions import Interventions

CURVE_TIMES = 100
CHECK_DRAWS = 64  # for a mean over samples too, so a few will do
CHECK_SAMPLES = 1000  # per group
GROUP_NAMES = {2: ("low risk", "high risk"), 3: ("low risk", "middle risk", "high risk")}


def follow_up(study: Study) -> pd.Series:
    if study.time is None:
        raise InputError(f"This run has no follow-up, so its risk has no time. Run again with {named('time')}.")
    return study.time


def risk_over_time(
    study: Study, knots: np.ndarray, line: RiskLine, levels: np.ndarray, times: Any, tails: tuple[float, float]
) -> pd.DataFrame:
    """The table of `Posterior.risk_over_time`. `knots` is draws × knots."""
    longest = follow_up(study).max()
    if times is None:
        events = kaplan_meier(study.time, study.outcome).query("survival > 0")["time"].to_numpy()
        times = np.unique([0, *events[spaced_indices(len(events), CURVE_TIMES)], events[-1], study.horizon])
    times = np.asarray(pd.to_numeric(np.ravel(times), errors="coerce"), float)
    if not np.all((times >= 0) & (times <= longest)):
        raise InputError(f"Times must lie from 0 to the longest follow-up, {duration(longest, study.time_unit)}.")
    margins = line.slopes @ levels - thresholds_at(study, knots, times)
    risks = replace(line, threshold=np.zeros(len(knots)), untouched=None).risk_at(margins)
    lower, upper = np.quantile(risks, tails, axis=1)
    return pd.DataFrame({"time": times, "mean": risks.mean(axis=1), "lower": lower, "upper": upper})


def survival_check(posterior: "Interventions", knots: np.ndarray, groups: int) -> pd.DataFrame:
    """The table of `Posterior.survival_check`."""
    study, chosen = posterior.study, spaced_indices(len(knots), CHECK_DRAWS)
    time, events = follow_up(study).to_numpy(), study.outcome.to_numpy()
    if isinstance(groups, bool) or not isinstance(groups, Integral) or not 1 <= groups <= 10:
        raise InputError(f"{named('groups')} must be a whole number from 1 to 10, not {groups!r}.")
    means, followed = posterior.latent_means(study, chosen), np.flatnonzero(time >= 0)
    score = means.mean(axis=0)[followed]
    ranked, members = followed[np.argsort(score, kind="stable")], {}
    if groups > 1 and np.ptp(score) > 0:  # samples that the model cannot tell apart share a group
        number = np.searchsorted(np.quantile(score, np.arange(1, groups) / groups), np.sort(score))
        parts = [ranked[number == group] for group in np.unique(number)]
        names = GROUP_NAMES.get(len(parts), [f"risk group {group + 1}" for group in range(len(parts))])
        members = dict(zip(names, parts, strict=True))
    tables = []
    for name, rows in ({"all": ranked} | members).items():
        curve = kaplan_meier(time[rows], events[rows]).drop(columns="events").rename(columns={"survival": "observed"})
        if curve.empty or curve["time"].iloc[-1] < time[rows].max():  # the curve stays level to the last sample
            last = curve.iloc[-1].to_dict() if len(curve) else dict.fromkeys(("observed", "lower", "upper"), 1.0)
            end = last | {"time": time[rows].max(), "at_risk": (time[rows] == time[rows].max()).sum()}
            curve = pd.DataFrame([*curve.to_dict("records"), end], columns=curve.columns)
        curve = curve.iloc[np.unique([*spaced_indices(len(curve), CURVE_TIMES), len(curve) - 1])]
        own = means[:, rows[spaced_indices(len(rows), CHECK_SAMPLES)]]
        model = [ndtr(cut[:, None] - own).mean() for cut in thresholds_at(study, knots[chosen], curve["time"])]
        tables.append(curve.assign(group=name, model=model))
    table = pd.concat(tables, ignore_index=True).astype({"at_risk": int})
    return table[["group", "time", "at_risk", "observed", "lower", "upper", "model"]]
