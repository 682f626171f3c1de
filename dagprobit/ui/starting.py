"""Ways to a new run."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dagprobit import runs
from dagprobit.examples import EXAMPLES
from dagprobit.ui import navigation, visitor, widgets

_BUTTONS = {"paper": "Run the example", "adjusted": "Run it adjusted", "search": "Search the whole matrix"}


def unused_name(name: str) -> str:
    taken = {record.name for _, record in visitor.visible_runs()}
    names = (name if number == 1 else f"{name} ({number})" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in names if candidate not in taken)


def start(
    study: Mapping[str, Any], name: str, options: Mapping[str, Any], is_search: bool, form: str | None = None
) -> None:
    """Start a run and go to its page, or say why not. `study` is as `Study.arguments` gives it."""
    with widgets.problems_shown():
        others = dict(study)
        genes, outcome = others.pop("genes"), others.pop("outcome")
        run = runs.create(genes, outcome, name, others | dict(options), visitor.owner(), is_search)
        run.start()
        st.session_state.setdefault("started", set()).add(form)
        navigation.go("Run", run)


def example_button(which: str = "paper") -> None:
    example = EXAMPLES[which]
    if st.button(_BUTTONS[which], type="primary" if which == "paper" else "secondary", icon=":material/play_arrow:"):
        start(example.study(), unused_name(example.name), {}, example.is_search)


def first_steps() -> None:
    """For a page that needs a run while none is open."""
    st.info("No run is open yet. Start with your own data, or try the example.", icon=":material/flag:")
    example_button()
    navigation.link("Data", "Bring your own data")
    if visitor.visible_runs():
        navigation.link("My runs", "Open an earlier run")
