"""The What if page: setting genes, and ranking them."""

import json
import math

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from dagprobit import analysis
from dagprobit.analysis import WhatIf, digests
from dagprobit.analysis.questions import Scenario
from dagprobit.analysis.words import risk_text
from dagprobit.errors import InputError
from dagprobit.plots import beyond as plots
from dagprobit.posterior import Posterior
from dagprobit.ui import frame, widgets
from dagprobit.ui.beyond import kept, texts
from dagprobit.ui.text import escape
from dagprobit.ui.view import View

WAYS = {"percentiles": "Percentile", "fold_changes": "Fold change", "levels": "Level"}
BASES = {2.0: "log2", 10.0: "log10", math.e: "Natural logarithm"}
MOST_SET = 12
RANKED = 10


def scenario_form(view: View) -> Scenario:
    """The arguments of `what_if`. The form starts with the best single gene."""
    targets = view.once(analysis.rank_targets)
    genes = st.multiselect(
        "Genes to set",
        list(targets.index),
        [targets.index[0]],
        max_selections=MOST_SET,
        help="Each is held at one level in every sample, as a knockdown or an overexpression would.",
        key=view.key("set-genes"),
        persist_state="session",
    )
    scenario: Scenario = {}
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
    levels, name = view.posterior.genes[gene], escape(gene)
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


def _answered(posterior: Posterior, scenario: str) -> tuple[WhatIf, go.Figure, go.Figure]:
    result = analysis.what_if(posterior, **json.loads(scenario))
    return result, plots.what_if_risks(posterior, result), plots.what_if_change(posterior, result)


def answer(view: View, scenario: Scenario) -> tuple[go.Figure, go.Figure] | None:
    """The sentence with its warnings, and the figures to show if there is an answer."""
    if not scenario:
        widgets.answer("Choose one or more genes to set, and see what that would do to the risk.")
        return None
    with widgets.problems_shown():
        result, risks, change = view.once(_answered, json.dumps(scenario))
        widgets.answer(result.reading)
        for warning in result.warnings:
            st.warning(escape(warning), icon=":material/warning:")
        return risks, change
    return None


def saved(view: View, scenario: Scenario | None) -> None:
    """The interventions in the run's report, and a button that adds this one."""
    questions, is_own, changed = kept.questions(view), frame.is_own(view.run), None
    is_new = scenario not in questions.scenarios
    if is_own and scenario and st.button("Add to the report", icon=":material/bookmark_add:", disabled=not is_new):
        changed = questions.with_scenario(scenario)
    if questions.scenarios:
        st.markdown("**In the report**")
    for number, earlier in enumerate(questions.scenarios):
        with st.container(horizontal=True, vertical_alignment="center"):
            try:
                result = view.once(_answered, json.dumps(earlier))[0]
                risks = f"risk {risk_text(result.risk.mean())}, against {risk_text(result.baseline.mean())}"
                st.markdown(escape(f"{result.description}: {risks}"), width="content")
            except InputError as error:
                st.markdown(escape(error), width="content")
            if is_own and st.button("Remove", key=f"remove-{number}", type="tertiary", icon=":material/close:"):
                changed = questions.without_scenario(earlier)
    if changed:
        with widgets.problems_shown():
            changed.save(kept.questions_file(view))
            st.rerun()


def _ranked(posterior: Posterior) -> list[tuple[str, go.Figure, pd.DataFrame]]:
    targets, pairs = analysis.rank_targets(posterior), analysis.rank_pairs(posterior)
    found = [("best_targets", plots.best_targets(posterior, targets, RANKED), digests.targets(targets))]
    if len(pairs):
        found.append(("best_pairs", plots.best_pairs(posterior, pairs, RANKED), digests.pairs(pairs)))
    return found


def rankings(view: View) -> None:
    st.subheader("Which genes would help most?", anchor=False)
    widgets.answer(analysis.targets_reading(view.posterior, view.once(analysis.rank_targets)))
    st.caption("Down is the gene's 10th percentile, and up its 90th.")
    ranked = view.once(_ranked)
    for column, (name, figure, _) in zip(st.columns(len(ranked), gap="medium"), ranked, strict=True):
        with column:
            widgets.chart(figure, name)
    for tab, (_, _, table) in zip(st.tabs(["Single genes", "Pairs"][: len(ranked)]), ranked, strict=True):
        with tab:
            texts.table(table)
