"""From an annotation to a 0/1 outcome."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.data.parsing.cells import says_unknown
from dagprobit.errors import InputError, listing, with_near_miss

Levels = str | float | Iterable[str | float]

MOST_LEVELS = 30
_CODES_FOR_UNKNOWN = {"9", "99", "999", "9999", "-9", "-99", "-999", "-9999"}
_OUTCOME_NAME = re.compile(
    r"outcome|status|event|metasta|relaps|recur|respon|death|dead|phenotype|class|group|condition|disease|diagnos|^y$",
    re.IGNORECASE,
)
_EVENT_WORD = re.compile(
    r"^(1(:.*)?|y|yes|t|true|pos|positive|\+|event|cases?|dead|deceased|died|death)$"
    r"|tumou?r|cancer|carcinoma|relaps|recur|metasta|progress|disease|responder|treated|infected|affected",
    re.IGNORECASE,
)
_CONTROL_WORD = re.compile(
    r"^(0(:.*)?|n|f|false|neg|negative|-|alive|living|censored|none)$|^(no|not|without)(\b|_)|^non"
    r"|\bnon\b|normal|healthy|control|ctrl|free\b|benign|vehicle|^un(treated|infected|affected)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class OutcomeCandidate:
    """An annotation that could be the outcome."""

    name: str
    levels: dict[str, int]
    """Samples per level; empty for a numeric column with many values, which needs a cut."""
    missing: int
    numeric: bool
    """Whether `cut=` applies."""
    suggested_event: str | None

    @property
    def known_levels(self) -> list[str]:
        """Without `Unknown` and the like, which are neither events nor controls unless the user names them."""
        return known_levels(self.levels)


def label_of(value: Any) -> str:
    """A level as text, the same for 1, 1.0 and "1"."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def labels_of(column: pd.Series) -> pd.Series:
    return column.astype(object).map(label_of, na_action="ignore").astype(object)


def count_levels(column: pd.Series) -> dict[str, int]:
    counts = column.value_counts().sort_index()
    return {label_of(level): int(count) for level, count in counts.items()}


def known_levels(levels: Iterable[str]) -> list[str]:
    """The levels that give an answer. One that may or may not, such as NE or 9, does if few others are left."""
    spelled_out = [level for level in levels if not says_unknown(level, abbreviated=False)]
    known = [level for level in spelled_out if not says_unknown(level) and (level != "-" or "+" in spelled_out)]
    if all(level in _CODES_FOR_UNKNOWN or level in ("-1", "0", "1", "2", "3", "4") for level in known):
        known = [level for level in known if level not in _CODES_FOR_UNKNOWN]
    return known if len(known) >= 2 else spelled_out


def _evident_event(levels: list[str]) -> str | None:
    if len(levels) != 2:
        return None
    if set(levels) == {"-1", "1"}:
        return "1"
    if all(re.fullmatch(r"-?[\d.]+", level) for level in levels):
        return "1" if set(levels) == {"0", "1"} else None
    leaning = [-1 if _CONTROL_WORD.search(level) else int(bool(_EVENT_WORD.search(level))) for level in levels]
    return None if leaning[0] == leaning[1] else levels[int(np.argmax(leaning))]


def suggest_event(levels: dict[str, int]) -> str | None:
    """The level to preselect as the event: one whose name says so, else the last number, else the rarer level."""
    names = known_levels(levels)
    if len(names) < 2:
        return None
    if evident := _evident_event(names):
        return evident
    if all(re.fullmatch(r"-?\d+", name) for name in names):
        return max(names, key=int)
    others = [name for name in names if not _CONTROL_WORD.search(name)] or names
    named = [name for name in others if _EVENT_WORD.search(name)] or others
    return min(named, key=levels.__getitem__) if len(names) == 2 else max(named, key=levels.__getitem__)


def candidates(samples: pd.DataFrame) -> list[OutcomeCandidate]:
    found = []
    for name, column in samples.items():
        numeric, distinct = pd.api.types.is_numeric_dtype(column), column.nunique()
        few = distinct <= MOST_LEVELS and (distinct < column.count() or distinct == 2)
        if distinct >= 2 and (few or numeric):
            levels = count_levels(column) if few and not (numeric and distinct > 10) else {}
            found.append(OutcomeCandidate(str(name), levels, int(column.isna().sum()), numeric, suggest_event(levels)))
    return sorted(found, key=lambda c: (not c.levels, len(c.known_levels) != 2, not _OUTCOME_NAME.search(c.name)))


def find_levels(wanted: Levels, column: pd.Series) -> list[str]:
    """The column's own spelling of the levels that the user named."""
    known = list(count_levels(column))
    found = []
    for level in [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else wanted:
        text = label_of(level)
        alike = [name for name in known if name.casefold() == text.casefold().removesuffix(".0")]
        if text not in known and len(alike) != 1:
            raise InputError(
                f"'{column.name}' has no level {with_near_miss(text, known)}. Its levels are {listing(known, 12)}."
            )
        found.append(text if text in known else alike[0])
    return list(dict.fromkeys(found))


@dataclass
class Coding:
    """The outcome of each sample (NaN where it is left out), and how it was made."""

    values: pd.Series
    event: str
    control: str
    arguments: dict[str, Any]


def code_levels(column: pd.Series, event: Levels | None, control: Levels | None) -> Coding:
    levels = count_levels(column)
    described = listing((f"{level} ({count})" for level, count in levels.items()), 12)
    if len(levels) < 2:
        held = f"has one class only, {described}" if levels else "is missing for every sample"
        raise InputError(f"The outcome '{column.name}' {held}. Choose a column with both events and controls.")
    controls = find_levels(control, column) if control is not None else []
    events = find_levels(event, column) if event is not None else []
    known = known_levels(levels)
    if len({*known, *events, *controls}) < 2:
        raise InputError(
            f"The outcome '{column.name}' is known for one class only, or none: {described}. "
            "If samples with an unknown outcome are to be the controls, name their level as the control."
        )
    if not events and controls:
        events = [level for level in known if level not in controls]
    elif not events:
        events = [_default_event(column, known, described)]
    if not controls:
        # "Yes" beside "yes" is a slip of the keyboard, and must not end up among the controls.
        folded = {level.casefold() for level in events}
        events += [level for level in levels if level.casefold() in folded and level not in events]
        controls = [level for level in known if level not in events]
    if both := [level for level in events if level in controls]:
        raise InputError(f"{listing(both)} cannot be both event and control. Name each level once.")
    if not events or not controls:
        raise InputError(f"That leaves '{column.name}' with one class only. Name some levels as event, not all.")
    values = labels_of(column).map(dict.fromkeys(controls, 0.0) | dict.fromkeys(events, 1.0)).astype(float)
    return Coding(values, " or ".join(events), " or ".join(controls), {"event": events, "control": controls})


def _default_event(column: pd.Series, levels: list[str], described: str) -> str:
    if evident := _evident_event(levels):
        return evident
    if len(levels) == 2:
        raise InputError(f"The outcome '{column.name}' has the levels {described}. Say which of them is the event.")
    cut = ", or give a value to cut it at" if pd.api.types.is_numeric_dtype(column) else ""
    raise InputError(
        f"The outcome '{column.name}' is not binary: it has {len(levels):,} values, {described}. "
        f"Say which levels are the event and which the control{cut}."
    )


def code_cut(column: pd.Series, cut: float, event: Levels | None) -> Coding:
    if not pd.api.types.is_numeric_dtype(column):
        raise InputError(f"'{column.name}' holds text, so it cannot be cut. Name its event and control levels.")
    if not isinstance(cut, int | float | np.number) or not np.isfinite(cut):
        raise InputError(f"The cut must be a number, not {cut!r}.")
    side = "above" if event is None else event[0] if isinstance(event, list | tuple) and len(event) == 1 else event
    if side not in ("above", "below"):
        raise InputError(f"With a cut, the event is 'above' or 'below', not {event!r}.")
    above = (column > cut).astype(float).where(column.notna())
    if above.nunique() < 2:
        raise InputError(
            f"Cutting '{column.name}' at {cut:g} leaves one class only. "
            f"Its values run from {column.min():g} to {column.max():g}; cut between them."
        )
    high, low, arguments = f"above {cut:g}", f"at most {cut:g}", {"cut": float(cut), "event": side}
    return Coding(above, high, low, arguments) if side == "above" else Coding(1 - above, low, high, arguments)
