"""Finding the follow-up time that belongs to an outcome."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from dagprobit.data.preparation.words import numbers_in, words_of
from dagprobit.errors import InputError, listing, named

_UNITS = {
    **dict.fromkeys(["days", "day", "d"], "days"),
    **dict.fromkeys(["weeks", "week", "wks", "wk"], "weeks"),
    **dict.fromkeys(["months", "month", "mos", "mo", "mths", "mon"], "months"),
    **dict.fromkeys(["years", "year", "yrs", "yr"], "years"),
}
_FOLLOWING = {"follow", "followup", "fu", "futime", "contact", "lastfollowup"}
_TIME = {"time", "times", "t", "tte", "ttr", "ttp", "duration", "stime", "survtime", *_FOLLOWING, *_UNITS} - {"d"}
_NO_FOLLOW_UP = {"age", "birth", "born", "pack", "smoked", "smoking", "collection", "ischemia", "ischemic", "point"}
_FILLERS = {"status", "event", "events", "e", "ind", "indicator", "censor", "censored", "cens", "fustat", "code", "to"}
_FILLERS |= {"of", "in", "from", "until", "up", "last", "free", "any", "is", "was", "first", "outcome", "d", "ch", "1"}
_ENDPOINTS = {
    "death": "os overall vital death dead died deceased alive mortality",
    "relapse": "rfs dfs dfi efs ttr relapse relapsed recurrence recurr recurred recur rec bcr",
    "metastasis": "dmfs drfs mfs dm tdm metastasis metastases meta met mets distant",
    "progression": "pfs pfi ttp progression progressed",
    "specific death": "dss bcss css",
}
_ENDPOINT_OF = {word: endpoint for endpoint, words in _ENDPOINTS.items() for word in words.split()}
_SURVIVAL = {"survival", "surv", "survtime"}
_FEWEST_TIMES = 8  # a time course has a few fixed times; follow-up ends whenever it does
_MOST_MONTHS = 600  # fifty years


@dataclass(frozen=True)
class FollowUp:
    """A column of times; or two, of which the first is for the events and the second for the other samples."""

    columns: tuple[str, ...]
    is_evident: bool
    """Whether its name pairs it with the outcome, as OS_MONTHS with OS_STATUS."""

    @property
    def label(self) -> str:
        return ", else ".join(self.columns)


def _subject(name: str) -> frozenset[str]:
    """What a column is about, whether it holds the time or the status: {"death"} for OS.time and for vital_status."""
    words = set(words_of(name))
    subject = {_ENDPOINT_OF.get(word, word) for word in words if word in _ENDPOINT_OF or word not in _TIME}
    subject -= _FILLERS | _SURVIVAL
    if {"disease", "free"} <= words:
        subject = subject - {"disease"} | {"relapse"}
    return frozenset(subject or ({"death"} if words & _SURVIVAL else ()))


def is_endpoint(name: str) -> bool:
    """Whether the name is that of something that happens to a patient later, or of its time."""
    return not _subject(name).isdisjoint(_ENDPOINTS)


def time_columns(samples: pd.DataFrame) -> dict[str, pd.Series]:
    """The annotations that look like follow-up times, as numbers."""
    found = {}
    for name, column in samples.items():
        words = set(words_of(name))
        is_named = bool(words & _TIME) or _subject(str(name)) in [{endpoint} for endpoint in _ENDPOINTS]
        if not is_named or words & _NO_FOLLOW_UP or (times := numbers_in(column)) is None:
            continue
        is_calendar = times.min() > 1900 and times.max() < 2100
        is_varied = times.nunique() >= max(3, min(_FEWEST_TIMES, times.count() * 0.6))
        if is_varied and times.median() > 0 and not is_calendar:
            found[str(name)] = times
    return found


def follow_ups(samples: pd.DataFrame, outcome: str) -> list[FollowUp]:
    """The times that could go with this outcome, the likeliest first. At most the first is evident."""
    times = {name: column for name, column in time_columns(samples).items() if name != outcome}
    last_seen = [name for name in times if _FOLLOWING & set(words_of(name)) and not is_endpoint(name)]
    subject, ranked = _subject(outcome), []
    for name, column in times.items():
        own = _subject(name)
        if own == subject and (subject or _says_event(outcome)):
            rank = 0
        elif not own and subject in [{endpoint} for endpoint in _ENDPOINTS] and _is_only_endpoint(samples, outcome):
            rank = 1  # `time` beside `relapse`
        elif not subject and own in [{endpoint} for endpoint in _ENDPOINTS] and _says_event(outcome):
            rank = 1 if len(times) == 1 else 2  # `survival_months` beside `status`
        else:
            rank = 2
        # TCGA gives the days to death for the dead alone, and the days to the last follow-up for the living.
        ends = [other for other in last_seen if other != name and _unit_in(other) == _unit_in(name)]
        end = max(ends, key=lambda other: times[other][column.isna()].count(), default=None)
        is_split = end is not None and is_endpoint(name) and times[end][column.isna()].count() > 0.1 * len(column)
        ranked.append((rank, -column.count(), (name, end) if end and is_split else (name,)))
    ranked.sort(key=lambda entry: entry[:2])
    return [FollowUp(columns, place == 0 and rank < 2) for place, (rank, _, columns) in enumerate(ranked)]


def _says_event(name: str) -> bool:
    return bool(set(words_of(name)) & {"status", "event", "events", "e", "fustat", "censor", "censored", "cens"})


def _is_only_endpoint(samples: pd.DataFrame, outcome: str) -> bool:
    """With both `relapse` and `death`, a bare `time` may belong to either."""
    return not any(is_endpoint(str(name)) and _subject(str(name)) != _subject(outcome) for name in samples)


def _unit_in(name: str) -> str | None:
    units = {_UNITS[word] for word in words_of(name) if word in _UNITS}
    return units.pop() if len(units) == 1 else None


def unit_of(time: pd.Series) -> tuple[str | None, str]:
    """The unit of a column of times, if it can be told; and a sentence if that is a guess."""
    if unit := _unit_in(str(time.name)):
        return unit, ""
    if time.max() > _MOST_MONTHS:
        return "days", f"Took {time.name} to be in days, since it reaches {time.max():,.0f}."
    return None, ""


def times_of(columns: Sequence[pd.Series], events: pd.Series) -> pd.Series:
    """Each sample's follow-up, from one column or from the two of a `FollowUp`. `events` is the 0/1 outcome."""
    if not 1 <= len(columns) <= 2:
        raise InputError(f"{named('time')} takes one column, or one for the events and one for the other samples.")
    numbers = []
    for column in columns:
        if (values := numbers_in(column)) is None:
            held = listing(column[pd.to_numeric(column.astype(str), errors="coerce").isna()].dropna().unique(), 3)
            raise InputError(
                f"The follow-up time '{column.name}' must hold numbers, but holds {held or 'nothing'}. "
                f"Choose another column for {named('time')}."
            )
        numbers.append(values.loc[events.index])
    is_event = events == 1
    time = numbers[0].where(is_event, numbers[-1])
    for group, name in ((is_event, "with"), (~is_event, "without")):
        if time[group].isna().mean() > 0.5:
            raise InputError(
                f"'{columns[0 if name == 'with' else -1].name}' is missing for most samples {name} the event, so the "
                f"risk would be biased. {named('time')} needs the time to the event, or else to the last follow-up."
            )
    return time.rename(" or ".join(str(column.name) for column in columns))
