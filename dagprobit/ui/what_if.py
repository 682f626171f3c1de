"""The What if page's own controls: which genes to set, and to what."""

import math
from typing import Any

import streamlit as st

from dagprobit.ui import analyses
from dagprobit.ui.text import escape
from dagprobit.ui.view import View

WAYS = {"percentiles": "Percentile", "fold_changes": "Fold change", "levels": "Level"}
BASES = {2.0: "log2", 10.0: "log10", math.e: "Natural logarithm"}
MOST_SET = 12


def scenario_form(view: View) -> dict[str, Any]:
    """The arguments of `what_if`. The form starts with the best single gene."""
    targets = analyses.answer(view, "what_if").result.targets
    genes = st.multiselect(
        "Genes to set",
        list(targets.index),
        [targets.index[0]],
        max_selections=MOST_SET,
        help="Each is held at one level in every sample, as a knockdown or an overexpression would.",
        key=view.key("set-genes"),
        persist_state="session",
    )
    scenario: dict[str, Any] = {}
    for gene in genes:
        way, value = _setting(view, gene, targets.loc[gene, "direction"] == "down")
        scenario.setdefault(way, {})[gene] = value
    if "fold_changes" in scenario:
        recorded = view.posterior.preparation.get("log_base")
        scenario["log_base"] = st.selectbox(
            "Scale of the data",
            BASES,
            list(BASES).index(recorded) if recorded in BASES else None,
            BASES.__getitem__,
            placeholder="Choose the logarithm",
            help="A fold change has a meaning only for logarithms of expression, not for z-scores or ranks.",
            key=view.key("log-base"),
            persist_state="session",
            width=220,
        )
    return scenario


def _setting(view: View, gene: str, is_down: bool) -> tuple[str, float]:
    levels, name = view.shown.genes[gene], escape(gene)
    how, amount, seen = st.columns([1, 1, 2], vertical_alignment="bottom")
    way = how.selectbox(
        f"Set {name} by", WAYS, format_func=WAYS.__getitem__, key=view.key(f"way-{gene}"), persist_state="session"
    )
    start, step, meaning = {
        "percentiles": (10 if is_down else 90, 5, "0 is the lowest level seen, and 100 the highest."),
        "fold_changes": (0.5 if is_down else 2, 0.25, "Times the median: 0.5 halves it, and 2 doubles it."),
        "levels": (
            float(f"{levels.quantile(0.1 if is_down else 0.9):.4g}"),
            10.0 ** round(math.log10(levels.std() / 3)),
            "In the units of the analysed data.",
        ),
    }[way]
    value = amount.number_input(
        f"{WAYS[way]} of {name}",
        value=float(start),
        step=float(step),
        format="%g",
        key=view.key(f"{way}-{gene}"),
        persist_state="session",
    )
    seen.caption(f"{meaning} Seen: {levels.min():.3g} to {levels.max():.3g}, median {levels.median():.3g}.")
    return way, value
