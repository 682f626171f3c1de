"""The outcome: its column and levels, the one question, and its follow-up or grade."""

from typing import Any

import pandas as pd
import streamlit as st

from dagprobit.data import Dataset, OutcomeCandidate
from dagprobit.data.preparation import follow_up, grades
from dagprobit.data.preparation.question import ANSWERS, QUESTION, plain_answer
from dagprobit.data.preparation.words import numbers_in
from dagprobit.errors import InputError
from dagprobit.model.study.follow_up import PER_YEAR
from dagprobit.places import control
from dagprobit.ui.preparing.choices import kept, remembered, with_counts
from dagprobit.ui.text import escape
from dagprobit.ui.uploads import Reading


def candidates(reading: Reading) -> dict[str, OutcomeCandidate]:
    return {candidate.name: candidate for candidate in remembered(f"outcomes-{reading.key}", reading.data.outcomes)}


def outcome_section(reading: Reading) -> dict[str, Any]:
    """`outcome_is` is None while the question is open."""
    if not (found := candidates(reading)):
        raise InputError(
            "No column of this file could be the outcome. Add a sample sheet above; or, if the outcome was taken for "
            "a gene, set it aside under “Change how the files were read”."
        )
    column, levels = st.columns([1, 2])
    name = column.selectbox(control("outcome"), found, help="The result to explain.", **kept("outcome", reading.key))
    candidate, key = found[name], f"{name}-{reading.key}"
    is_cut = not candidate.levels or (
        candidate.numeric and len(candidate.levels) > 2 and column.toggle("Cut it at a value", **kept("is-cut", key))
    )
    with levels:
        arguments = _cut(reading.data.samples[name], key) if is_cut else _levels(candidate, key)
    if not is_cut and not (arguments["event"] and arguments["control"]):
        raise InputError("Choose at least one level as the event, and one as the control.")

    in_use = [] if is_cut else [*arguments["event"], *arguments["control"]]
    times = [] if is_cut else remembered(f"times-{key}", lambda: reading.data.follow_ups(name))
    plain = plain_answer(name, in_use) or ("effect" if times and times[0].is_evident else None)
    arguments |= {"outcome": name, "outcome_is": _question(plain, key), "time": None, "measure": False}
    if arguments["outcome_is"] == "effect" and not is_cut:
        arguments |= _follow_up(reading.data, name, times, key)
    if arguments["outcome_is"] == "effect" and not arguments["time"]:
        arguments |= _measure(name, in_use, arguments["event"], key)
    return arguments


def _levels(candidate: OutcomeCandidate, key: str) -> dict[str, Any]:
    left, right = st.columns(2)
    label = with_counts(candidate.levels)
    event = left.multiselect(
        "Event",
        candidate.levels,
        candidate.suggested_event,
        label,
        help="Results speak of this, against the control. Several levels are merged.",
        wrap=True,
        **kept("event", key),
    )
    rest = [level for level in candidate.levels if level not in event]
    others = right.multiselect(
        "Control",
        rest,
        [level for level in rest if level in candidate.known_levels],
        label,
        help="Samples of a level that is in neither box are left out.",
        wrap=True,
        **kept("control", event, key),
    )
    return {"event": event, "control": others}


def _cut(values: pd.Series, key: str) -> dict[str, Any]:
    left, right = st.columns(2)
    cut = left.number_input(
        control("cut"),
        value=float(values.median()),
        format="%g",
        help=f"The values run from {values.min():g} to {values.max():g}, and their median is {values.median():g}.",
        **kept("cut", key),
    )
    sides = {"above": "Above the cut", "below": "At or below the cut"}
    return {"cut": cut, "event": right.selectbox("The event is", sides, 0, sides.__getitem__, **kept("side", key))}


def _question(plain: str | None, key: str) -> str | None:
    return st.radio(
        f"**{control('outcome_is')}** {QUESTION}",
        ANSWERS,
        None if plain is None else list(ANSWERS).index(plain),
        ANSWERS.__getitem__,
        help="Genes can drive only what happens after they were measured. If the outcome came first, the results say "
        "which genes respond to it.",
        **kept("order", plain, key),
    )


def _follow_up(data: Dataset, outcome: str, likely: list[follow_up.FollowUp], key: str) -> dict[str, Any]:
    """Any column of many numbers may be the time, since not every name says so."""
    columns = {each.label: list(each.columns) for each in likely}
    numeric = (name for name, values in data.samples.items() if values.dtype.kind in "iuf" and values.nunique() > 2)
    columns |= {name: [name] for name in numeric if name != outcome and all(name not in e.columns for e in likely)}
    if not columns:
        return {}
    left, middle, right = st.columns(3)
    label = left.selectbox(
        control("time"),
        [None, *columns],
        int(bool(likely and likely[0].is_evident)),
        lambda label: label or "None",
        help="The time to the event, or else to the last contact. With it, a patient who left early is not counted "
        "as a control.",
        **kept("time", key),
    )
    if label is None:
        return {}
    times = numbers_in(data.samples[columns[label][0]])
    units = [None, *PER_YEAR]
    guess = None if times is None else follow_up.unit_of(times)[0]
    units = units[1:] if guess else units
    unit = middle.selectbox(
        control("time_unit"), units, units.index(guess), lambda unit: unit or "Not stated", **kept("unit", label, key)
    )
    horizon = right.number_input(
        control("horizon"),
        value=None,
        format="%g",
        placeholder="What the follow-up supports",
        help=f"Every risk is that of the event by this time, in {unit or 'the unit of the column'}.",
        **kept("horizon", label, key),
    )
    return {"time": columns[label], "time_unit": unit, "horizon": horizon}


def _measure(name: str, levels: list[str], event: Any, key: str) -> dict[str, Any]:
    """`levels` is empty for a number that is cut."""
    if len(levels) == 2:
        return {}
    order = grades.order_of(levels, name)
    is_plain = not levels or (order is not None and grades.is_cut_of(order, event))
    help = f"The run then learns from how high {escape(name)} is, and not only from its side of the cut."
    if not st.toggle(control("measure"), is_plain, help=help, **kept("measure", is_plain, key)):
        return {}
    if not levels:
        return {"measure": True}
    ordered = st.multiselect(control("grades"), levels, order, wrap=True, **kept("grades", sorted(levels), key))
    if len(ordered) < len(levels):
        raise InputError(f"Pick every level in “{control('grades')}”, in their order.")
    return {"measure": True, "grades": ordered}
