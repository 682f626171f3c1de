"""The settings of a new run, and its start button."""

import math
from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING, Any, NamedTuple

import streamlit as st

from dagprobit.discovery.settings import DISCOVER_SETTINGS
from dagprobit.model.priors import expected_edges
from dagprobit.runs.store import LONGEST_NAME, StoredRun
from dagprobit.sampling.declaration import Setting
from dagprobit.sampling.settings import SETTINGS, run_of_size
from dagprobit.ui import known_biology, starting

if TYPE_CHECKING:
    from dagprobit.ui.preparing import Prepared


class _Subject(NamedTuple):
    """What the form must know of the data."""

    names: list[str]  # the genes, then the outcome
    samples: int
    outcome_is: str
    is_search: bool


def show_prepared(prepared: "Prepared") -> None:
    study = prepared.study
    subject = _Subject(study.names, len(study.genes), study.outcome_is, prepared.is_search)
    if form := _form(subject, prepared.run_name, prepared.options, prepared.key):
        starting.start(study.arguments(), *form, prepared.is_search, prepared.key)


def show_again(run: StoredRun) -> None:
    """The form for another run on this one's data, which is loaded only for the start."""
    labels = run.labels()
    outcome_is = labels.get("study", {}).get("outcome_is", "effect")
    subject = _Subject([*labels["genes"], labels["outcome"]], len(labels["samples"]), outcome_is, run.is_search)
    if form := _form(subject, run.record().name, run.options(), run.id):
        starting.start(run.study().arguments(), *form, run.is_search)


def _form(subject: _Subject, name: str, earlier: Mapping[str, Any], key: str) -> tuple[str, dict[str, Any]] | None:
    """The new run's name and options, once its button is clicked.

    `earlier` are the options to start from, and `key` tells this form's widgets from another's.
    """
    name = st.text_input("Name of the run", starting.unused_name(name), max_chars=LONGEST_NAME, key=f"name-{key}")
    rules = known_biology.editor(subject.names, earlier, key, subject.outcome_is)
    options = dict(earlier) | (rules or {})  # what no widget sets is carried over
    with st.expander("Advanced", icon=":material/tune:"):
        options |= _advanced(subject, earlier, key)
    if st.button("Start the run", type="primary", icon=":material/play_arrow:", disabled=not rules) and rules:
        return name, {option: value for option, value in options.items() if value is not None}
    return None


def _advanced(subject: _Subject, earlier: Mapping[str, Any], key: str) -> dict[str, Any]:
    """A control for each setting. An empty field stands for the default, and `fit` says what is out of range."""
    settings, genes = DISCOVER_SETTINGS if subject.is_search else SETTINGS, len(subject.names) - 1
    if subject.is_search:  # the other settings are about the network
        genes = min(genes, earlier.get("network_size") or settings["network_size"].default)
    if earlier.get("edge_prior"):
        earlier = {**earlier, "expected_edges": expected_edges(earlier["edge_prior"], genes)}
    options: dict[str, Any] = {"edge_prior": None}  # offered as the expected number of links
    run = run_of_size(subject.samples, genes)
    st.caption("The defaults, shown in grey, suit most data.")
    model, sampling = st.columns([1, 2], gap="large")
    places = {True: cycle([model]), False: cycle(sampling.columns(2))}
    for name, setting in settings.items():
        if name in options or setting.kind is tuple:  # rules have an editor of their own
            continue
        options[name] = None
        if not setting.needs or getattr(run, setting.needs[0]) == setting.needs[1]:
            with next(places[setting.changes_posterior]):
                options[name] = _control(setting, earlier.get(name), setting.default_for(run), f"{name}-{key}")
        if options[name] is not None:
            setattr(run, name, options[name])
    return options


def _control(setting: Setting, value: Any, default: Any, key: str) -> Any:
    common: dict[str, Any] = {"label": setting.label, "help": setting.help, "key": key}
    if setting.kind is bool:
        return st.checkbox(value=default if value is None else value, **common)
    if setting.choices:
        index = list(setting.choices).index(value or default)
        return st.selectbox(options=setting.choices, index=index, format_func=setting.choices.__getitem__, **common)
    is_whole = setting.kind is int
    return st.number_input(
        value=None if value in (None, math.inf) else setting.kind(value),
        step=1 if is_whole else None,
        format="%d" if is_whole else "%g",
        placeholder=setting.by_default.capitalize() if default is None else f"{float(f'{default:.3g}'):g}",
        **common,
    )
