"""A look at the data before a run: what could change the answer first, each with its remedy one click away."""

import pandas as pd
import streamlit as st

from dagprobit import plots
from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.plots.samples import grouped
from dagprobit.symbols import labels_of, shown_names
from dagprobit.ui import widgets
from dagprobit.ui.preparing.choices import kept, key_of, remembered
from dagprobit.ui.preparing.prepared import Prepared
from dagprobit.ui.preparing.samples import usable_covariates
from dagprobit.ui.text import bullets, escape
from dagprobit.ui.uploads import Reading

MOST_FLAGS = 3  # of each kind; more appear as these are dealt with


def warnings(prepared: Prepared, shown: tuple[str, ...] | list[str] = ()) -> None:
    """`shown` are on the page already."""
    if cautions := [text for text in [*prepared.record["warnings"], *prepared.study.notes] if text not in shown]:
        st.warning(bullets(cautions) if len(cautions) > 1 else escape(cautions[0]), icon=":material/warning:")


def flags(reading: Reading, prepared: Prepared) -> None:
    found, usable = prepared.screening, usable_covariates(reading)
    covariates, left_out = key_of("covariates", reading.key), key_of("leave_out", reading.key)
    for each in sorted(found.confounders, key=lambda each: not each.is_batch)[:MOST_FLAGS]:
        can_adjust = each.name in usable and not each.separates
        _flag(each.sentence, f"Adjust for {each.name}" if can_adjust else None, covariates, each.name)
    if repeats := found.repeats:
        can_adjust = repeats.name in usable and repeats.is_paired
        _flag(repeats.sentence, f"Adjust for {repeats.name}" if can_adjust else None, covariates, repeats.name)
    for sample, distance in list(found.outliers.items())[:MOST_FLAGS]:
        sentence = f"{sample} lies {distance:.1f} times as far from its group as is usual. It may have failed."
        _flag(sentence, f"Leave out {sample}", left_out, sample)
    for first, second in found.duplicates[:MOST_FLAGS]:
        sentence = f"{first} and {second} are so alike that they may be one sample, counted twice."
        _flag(sentence, f"Leave out {second}", left_out, second)
    if more := len(found.outliers) + len(found.duplicates) - _shown(found.outliers, found.duplicates):
        st.caption(f"{counted(more, 'further sample')} will be named here as you deal with these.")
    if samples := prepared.record["prepare"].get("leave_out"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(escape(f"Left out: {listing(samples)}."), width="content")
            st.button("Take them back", type="tertiary", on_click=st.session_state.__setitem__, args=(left_out, []))


def _shown(*kinds: dict[str, float] | list[tuple[str, str]]) -> int:
    return sum(min(len(kind), MOST_FLAGS) for kind in kinds)


def _flag(sentence: str, remedy: str | None, choice: str, value: str) -> None:
    """The button adds `value` to the multiselect whose key is `choice`."""

    def add() -> None:
        st.session_state[choice] = list(dict.fromkeys([*st.session_state.get(choice, ()), value]))

    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(f":orange[:material/flag:] {escape(sentence)}", width="stretch")
        if remedy:
            st.button(escape(remedy), key=f"remedy-{sentence}", on_click=add)


def review(prepared: Prepared) -> None:
    """The samples as the model will see them, and the steps that led there."""
    study, found, record = prepared.study, prepared.screening, prepared.record
    name, annotations = str(study.outcome.name), pd.DataFrame() if study.annotations is None else study.annotations
    others = [other for other in annotations if other != name and annotations[other].nunique() > 1]
    by = st.selectbox("Colour the samples by", [name, *others], width=320, **kept("colour", name, record["source"]))
    event, control = (side.title() if " or " in record[side] else record[side] for side in ("event", "control"))
    column = study.outcome.map({1: event, 0: control}) if by == name else annotations[by]

    def figures() -> tuple[object, object]:
        groups = grouped(column, event if by == name else None)
        flagged = [*found.outliers, *(second for _, second in found.duplicates)]
        components = plots.principal_components(found.components, found.explained, groups, flagged)
        return components, plots.sample_distributions(study.genes, groups)

    charts = remembered(f"samples-{by}-{prepared.key}", figures)
    for place, figure, file_name in zip(st.columns(2), charts, ("samples", "sample_distributions"), strict=True):
        with place:
            widgets.chart(figure, file_name)
    with st.expander("What was done to the data", icon=":material/checklist:"):
        st.markdown(bullets(record["steps"]))
    panel = st.expander("Each gene's levels", icon=":material/bar_chart:", key="gene-levels", on_change="rerun")
    if panel.open:
        shown = study.genes.rename(columns=shown_names(study.genes.columns, labels_of(study.genes)))
        with panel:
            figure = plots.gene_distributions(shown, study.outcome, event, control)
            widgets.chart(figure, "gene_distributions")
