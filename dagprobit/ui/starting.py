"""Ways to a new run."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from dagprobit import runs
from dagprobit.data import read
from dagprobit.resources import EXAMPLE, EXAMPLE_OUTCOME
from dagprobit.ui import navigation, visitor, widgets

EXAMPLE_NAME = "Breast cancer example"


def unused_name(name: str) -> str:
    taken = {record.name for _, record in visitor.visible_runs()}
    names = (name if number == 1 else f"{name} ({number})" for number in range(1, len(taken) + 2))
    return next(candidate for candidate in names if candidate not in taken)


def start_run(genes: pd.DataFrame, outcome: pd.Series, name: str, options: Mapping[str, Any]) -> runs.StoredRun:
    run = runs.create(genes, outcome, name, options, visitor.owner())
    run.start()
    return run


def example_button() -> None:
    if st.button("Run the example", type="primary", icon=":material/play_arrow:"):
        with widgets.problems_shown():
            genes, outcome = read(EXAMPLE).prepare(EXAMPLE_OUTCOME)
            navigation.go("Run", start_run(genes, outcome, unused_name(EXAMPLE_NAME), {}))


def first_steps() -> None:
    """For a page that needs a run while none is open."""
    st.info("No run is open yet. Start with your own data, or try the example.", icon=":material/flag:")
    example_button()
    navigation.link("Data", "Bring your own data")
    if visitor.visible_runs():
        navigation.link("My runs", "Open an earlier run")
