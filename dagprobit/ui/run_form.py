"""The settings of a new run, and its start button."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st

from dagprobit.model.priors import default_edge_prior, expected_edges
from dagprobit.runs.store import LONGEST_NAME
from dagprobit.sampling.settings import default_seconds
from dagprobit.ui import navigation, starting, widgets
from dagprobit.ui.beyond import known

SAMPLERS = {"auto": "Default", "paper": "The paper's Algorithm 1 (slow)"}


def show(genes: pd.DataFrame, outcome: pd.Series, name: str, earlier: Mapping[str, Any], key: str) -> None:
    """`earlier` are the `fit` arguments to start from, and `key` tells this form's widgets from another's."""
    name = st.text_input("Name of the run", starting.unused_name(name), max_chars=LONGEST_NAME, key=f"name-{key}")
    rules = known.editor([*map(str, genes.columns), str(outcome.name)], earlier, key)
    options = dict(earlier) | (rules or {})  # what no widget sets is carried over
    with st.expander("Advanced", icon=":material/tune:"):
        options |= _advanced(len(genes), genes.shape[1], earlier, key)
    if st.button("Start the run", type="primary", icon=":material/play_arrow:", disabled=not rules) and rules:
        with widgets.problems_shown():
            given = {option: value for option, value in options.items() if value is not None}
            run = starting.start_run(genes, outcome, name, given)
            st.session_state.setdefault("started", set()).add(key)
            navigation.go("Run", run)


def _advanced(samples: int, genes: int, earlier: Mapping[str, Any], key: str) -> dict[str, Any]:
    """An empty field stands for the default, and `fit` itself says what is out of range."""
    if earlier.get("edge_prior"):
        earlier = {**earlier, "expected_edges": expected_edges(earlier["edge_prior"], genes)}
    options: dict[str, Any] = {"edge_prior": None}

    def number(option: str, label: str, default: str, help: str, whole: bool = False) -> None:
        value: Any = earlier.get(option)
        options[option] = st.number_input(
            label,
            value=None if value in (None, float("inf")) else int(value) if whole else float(value),
            step=1 if whole else None,
            format="%d" if whole else "%g",
            placeholder=default,
            help=help,
            key=f"{option}-{key}",
        )

    st.caption("The defaults, shown in grey, suit most data.")
    left, middle, right = st.columns(3)
    with left:
        number(
            "expected_edges",
            "Expected number of links",
            f"{expected_edges(default_edge_prior(samples, genes), genes):.0f}",
            f"Before seeing the data, of the {expected_edges(1, genes):,.0f} that are possible. A smaller number asks "
            "for more evidence before a link is believed.",
        )
        number("a", "Prior shape a", f"{genes + 2}", "The prior of the genes' variances. Above the number of genes.")
        number("g", "Prior precision g", f"{1 / samples:.3g}", "A larger value expects weaker links.")
    with middle:
        number("precision", "Precision", "0.01", "The run stops when every link's probability is this precise.")
        number("max_seconds", "Time limit, in seconds", f"{default_seconds(genes):.0f}", "You can continue later.")
        number("seed", "Seed", "0", "The same seed gives the same numbers.", whole=True)
    with right:
        number("chains", "Chains", "Automatic", "Independent searches. It takes 4 to judge a run.", whole=True)
        number("iterations", "Iterations", "Until precise", "A fixed length, whatever the precision.", whole=True)
        index = list(SAMPLERS).index(earlier.get("sampler", "auto"))
        options["sampler"] = st.selectbox("Sampler", SAMPLERS, index, SAMPLERS.__getitem__, key=f"sampler-{key}")
        options["max_edges"] = None
        if options["sampler"] == "paper":
            number("max_edges", "Most links in a network", "No limit", "As in the paper's supplement.", whole=True)
    options["standardize"] = st.checkbox(
        "Centre and scale each gene",
        earlier.get("standardize", True),
        help="Results are in your data's units either way.",
        key=f"standardize-{key}",
    )
    return options
