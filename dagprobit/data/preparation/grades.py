"""Levels that have an order, such as a grade or a stage."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from dagprobit.data.preparation.outcome import find_levels, labels_of
from dagprobit.data.preparation.words import words_of
from dagprobit.errors import InputError, listing, named

_SCALES = [
    ["(very low)", "low", "(intermediate|medium|moderate|mid)", "high", "(very high)"],
    ["well", "(moderate(ly)?|mod|intermediate)", "poor(ly)?", "(undifferentiated|anaplastic)"],
    ["(none|absent|no)", "(mild|weak|minimal)", "moderate", "(severe|strong|marked)"],
    ["(pd|progressive)", "(sd|stable)", "(pr|partial)", "(cr|complete)"],
]
_ROMAN = {"0": 0, "i": 1, "ii": 2, "iii": 3, "iv": 4, "v": 5}
_NUMBERED = re.compile(r"(?:(?:stage|grade|who|figo|rcb|p?[gtnf])[ _-]?)?(iv|v|i{1,3}|\d+)[ _-]?([a-c]\d?)?\+?")
_GRADE_NAME = re.compile(r"grade|stage|score|gleason|severity|level")


def order_of(levels: Iterable[str], name: str = "") -> list[str] | None:
    """Three or more levels from the lowest to the highest, if they are on a scale that is known.

    Bare numbers may be codes without an order, so they count only in a column whose `name` speaks of a grade.
    """
    texts = {level: level.casefold().strip() for level in levels}
    if len(texts) < 3:
        return None
    if all(re.fullmatch(r"-?\d+(\.\d+)?", text) for text in texts.values()):
        return sorted(texts, key=float) if _GRADE_NAME.search(name.casefold()) else None
    matches = {level: match for level, text in texts.items() if (match := _NUMBERED.fullmatch(text))}
    if len(matches) == len(texts):
        places = {level: (_ROMAN.get(each[1]) or int(each[1]), each[2] or "") for level, each in matches.items()}
        return sorted(texts, key=places.__getitem__) if len(set(places.values())) == len(texts) else None
    for scale in _SCALES:
        steps = {level: _step(" ".join(words_of(level)), scale) for level in texts}
        if -1 not in steps.values() and len(set(steps.values())) == len(texts):
            return sorted(texts, key=steps.__getitem__)
    return None


def _step(text: str, scale: Sequence[str]) -> int:
    return next((number for number, word in enumerate(scale) if re.match(rf"{word}\b", text)), -1)


def is_cut_of(order: Sequence[str], events: Iterable[str]) -> bool:
    """Whether the event levels are one end of the scale."""
    chosen = set(events)
    return chosen in (set(order[: len(chosen)]), set(order[-len(chosen) :]))


def graded(column: pd.Series, order: Sequence[str]) -> pd.Series:
    """The column as ordered categories."""
    labels, order = labels_of(column), [str(level) for level in order]
    if lacking := [level for level in labels.dropna().unique() if level.casefold() not in map(str.casefold, order)]:
        raise InputError(f"{named('grades')} must give the place of every level in use. Add {listing(lacking)}.")
    in_use = {level.casefold() for level in labels.dropna()}
    spelled = find_levels([level for level in order if level.casefold() in in_use], column)
    return labels.astype(pd.CategoricalDtype(spelled, ordered=True))
