"""Follow-up with right censoring: its times, their unit, the horizon, and the Kaplan-Meier curve."""

import math
import re
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, named
from dagprobit.model.study.columns import as_numbers, one_column, some_samples

if TYPE_CHECKING:
    from dagprobit.model.study.core import Study

PER_YEAR = {"years": 1, "months": 12, "weeks": 52, "days": 365}
SUPPORT = 0.25  # the share of samples that a suggested horizon leaves under observation
FEW_AT_RISK = 10


def checked_time(values: Any, study: "Study") -> pd.Series:
    column = one_column(values, "time")
    if column.dtype.kind == "m":
        column = (column / pd.Timedelta(days=1)).rename(f"{column.name} (days)")
    if column.dtype.kind == "M":
        raise InputError(f"The follow-up time '{column.name}' holds dates. Give the time since the sample was taken.")
    time = as_numbers(column, "The follow-up time")
    curve = kaplan_meier(time, study.outcome)
    if curve.empty:
        raise InputError(f"No sample with the event has a follow-up time of 0 or more in '{time.name}'. Check it.")
    if curve["survival"].iloc[0] == 0:
        raise InputError(f"In '{time.name}', no sample is followed past the first event. Check the column.")
    if np.array_equal(time, study.outcome):
        raise InputError(f"The follow-up time '{time.name}' is the outcome itself. Choose the column of times.")
    return time


def checked_unit(unit: Any, time: pd.Series) -> str | None:
    """The unit given, or the one that the column's name holds, such as OS_MONTHS."""
    if unit is None:
        words = set(re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", str(time.name)).lower()))
        found = [unit for unit in PER_YEAR if words & {unit, unit[:-1]}]
        return found[0] if len(found) == 1 else None
    if not isinstance(unit, str) or not unit.strip():
        raise InputError(f"{named('time_unit')} must be a word such as 'years' or 'days', not {unit!r}.")
    return next((known for known in PER_YEAR if unit.strip().lower() in (known, known[:-1])), unit.strip())


def duration(time: float, unit: str | None) -> str:
    if unit == "days" and time > 0 and time % PER_YEAR["days"] == 0:
        time, unit = time / PER_YEAR["days"], "years"
    number = f"{time:,.0f}" if time >= 1000 else f"{time:.4g}"
    return f"{number} {(unit or 'time units').removesuffix('s' if time == 1 else '')}"


def checked_horizon(horizon: Any, time: pd.Series, outcome: pd.Series, unit: str | None) -> float:
    suggested = suggest_horizon(time, outcome, unit)
    if horizon is None:
        return suggested
    if isinstance(horizon, bool) or not isinstance(horizon, Real) or not 0 < float(horizon) < math.inf:
        raise InputError(f"{named('horizon')} must be a time above 0, such as {suggested:g}, not {horizon!r}.")
    curve, horizon = kaplan_meier(time, outcome), float(horizon)
    if horizon > time.max():
        fault = f"is past the longest follow-up, {duration(time.max(), unit)}"
    elif horizon < curve["time"].iloc[0]:
        fault = f"comes before the first event, at {duration(curve['time'].iloc[0], unit)}"
    elif horizon >= curve["time"].iloc[-1] and curve["survival"].iloc[-1] == 0:
        fault = "leaves no sample without the event"
    else:
        return horizon
    raise InputError(
        f"The horizon of {duration(horizon, unit)} {fault}, so the data cannot give a risk for it. "
        f"The follow-up supports {named('horizon', f'{suggested:g}')}, in the unit of '{time.name}'."
    )


def suggest_horizon(time: pd.Series, outcome: pd.Series, unit: str | None = None) -> float:
    """The longest round time at which a quarter of the samples are still followed.

    Five years are preferred where that is so and half of the events have happened, since most studies report them.
    """
    curve = kaplan_meier(time, outcome)
    events = curve["time"][curve["survival"] > 0].to_numpy()
    end = math.inf if curve["survival"].iloc[-1] > 0 else curve["time"].iloc[-1]
    longest = max(float(np.quantile(time[time >= 0], 1 - SUPPORT)), events[0]) or float(time.max()) / 2 or 1.0
    decade = 10.0 ** math.floor(math.log10(longest))
    options = [float(f"{step * decade:.6g}") for step in (1, 2, 3, 5)]
    if unit in PER_YEAR and longest >= PER_YEAR[unit]:
        options = [float(years * PER_YEAR[unit]) for years in (1, 2, 3, 5, 10, 15, 20)]
        if curve["events"][curve["time"] <= options[3]].sum() >= curve["events"].sum() / 2:
            options = options[:4]
    usable = [option for option in options if events[0] <= option <= longest and option < end]
    return max(usable) if usable else float(events[events <= longest][-1]) or longest / 2


def kaplan_meier(time: Any, outcome: Any) -> pd.DataFrame:
    """A row per time of an event: `time`, `at_risk`, `events`, and `survival` with its 95% interval `lower`, `upper`.

    The interval is Greenwood's, on the scale of log(−log). Missing and negative times are left out.
    """
    time, outcome = np.asarray(time, float), np.asarray(outcome)
    time, outcome = time[time >= 0], outcome[time >= 0]
    times, events = np.unique(time[outcome == 1], return_counts=True)
    at_risk = len(time) - np.searchsorted(np.sort(time), times)
    survival = np.cumprod(1 - events / at_risk)
    with np.errstate(divide="ignore", invalid="ignore"):  # where the curve reaches 0
        error = np.sqrt(np.cumsum(events / (at_risk * (at_risk - events)))) / -np.log(survival)
        lower, upper = (np.where(survival > 0, survival ** np.exp(z * error), 0.0) for z in (1.96, -1.96))
    columns = {"at_risk": at_risk, "events": events, "survival": survival, "lower": lower, "upper": upper}
    return pd.DataFrame({"time": times, **columns})


def pseudo_events(time: Any, outcome: Any, horizon: float) -> np.ndarray:
    """Per sample, a stand-in for the event by the horizon, whose means are risks in spite of censoring.

    It is the Kaplan-Meier risk plus the sample's influence on it: the infinitesimal jackknife's pseudo-value.
    """
    curve, time = kaplan_meier(time, outcome).query("time <= @horizon and survival > 0"), np.asarray(time, float)
    left, followed = (curve["at_risk"] - curve["events"]).to_numpy(), time >= 0
    passed = np.searchsorted(curve["time"], np.where(followed, time, -1), side="right")
    expected = np.cumsum(np.r_[0, curve["events"] / curve["at_risk"] / left])[passed]
    own = np.r_[0, 1 / left][passed] * (np.asarray(outcome) == 1) * (time <= horizon)
    return 1 - curve["survival"].iloc[-1] * (1 - followed.sum() * (own - expected))


def event_rate(study: "Study") -> float:
    """The observed risk: the share of events, or with follow-up the Kaplan-Meier estimate at the horizon."""
    if study.time is None:
        return float(study.outcome.mean())
    curve = kaplan_meier(study.time, study.outcome)
    return 1 - float(np.r_[1, curve["survival"][curve["time"] <= study.horizon]][-1])


def censoring_weights(study: "Study", groups: np.ndarray) -> np.ndarray:
    """One over the chance of having been followed until the event or the horizon; 0 for a sample that was not.

    The chance is estimated within each group, so that follow-up may differ between them. An event comes before a loss
    at the same time, which makes a group's weighted share of events its Kaplan-Meier estimate exactly.
    """
    assert study.time is not None and study.horizon is not None
    time, is_event, weights = study.time.to_numpy(), study.outcome.to_numpy() == 1, np.zeros(len(groups))
    for group in np.unique(groups):
        own = (groups == group) & (time >= 0)
        lost_at, lost = np.unique(time[own & ~is_event], return_counts=True)
        later = own.sum() - np.searchsorted(np.sort(time[own]), lost_at, side="right")
        followed = np.r_[1, np.cumprod(later / (later + lost))]
        known = own & study.events.notna().to_numpy()
        weights[known] = 1 / followed[np.searchsorted(lost_at, np.minimum(time[known], study.horizon))]
    return weights


def notes(study: "Study") -> list[str]:
    time, found = study.time, []
    assert time is not None and study.horizon is not None
    for odd, fault in ((time.isna(), "missing"), (time < 0, "negative")):
        if odd.any():
            found.append(
                f"The follow-up time is {fault} for {some_samples(odd)}: they count for the network among the genes, "
                "and say nothing about the outcome."
            )
    if (time == 0).any():
        found.append(
            f"The follow-up time is 0 for {some_samples(time == 0)}: an event then counts as the earliest of all, and "
            "a sample without one was followed for no time."
        )
    if (followed := int((time >= study.horizon).sum())) < FEW_AT_RISK:
        found.append(
            f"The risk {study.within} rests on few samples: {followed} of {len(time):,} were followed that long."
        )
    return found
