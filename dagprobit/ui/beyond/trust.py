"""Sensitivity and the fit of the model, on the Checks page."""

import math
from functools import lru_cache

import streamlit as st

from dagprobit.analysis import ModelFit, Sensitivity, digests
from dagprobit.analysis.robustness import ABOUT_OUTCOME
from dagprobit.plots import beyond as plots
from dagprobit.ui import progress, widgets
from dagprobit.ui.beyond import texts
from dagprobit.ui.text import escape
from dagprobit.ui.view import View

BADGES = {
    "fine": ":green-badge[:material/check: Fine]",
    "warning": ":orange-badge[:material/warning: Warning]",
    "not checked": ":gray-badge[Not checked]",
}
# The same text gives the same object, by which `View.once` then finds its figures.
_sensitivity, _model_fit = lru_cache(8)(Sensitivity.from_json), lru_cache(8)(ModelFit.from_json)


def _answer(result: Sensitivity | ModelFit) -> None:
    widgets.answer(result.reading)
    for warning in result.warnings:
        st.warning(escape(warning), icon=":material/warning:")


def sensitivity(view: View) -> None:
    st.subheader("Do the findings hold?", anchor=False)
    st.markdown(
        "This repeats the run with other prior assumptions, and with some of the samples left out. A finding that "
        "survives all of that is one to build on. It takes several times as long as the run did."
    )
    if not (text := progress.analysis_panel(view, "sensitivity", "Test the findings")):
        return
    with widgets.problems_shown():
        _answer(result := _sensitivity(text))
        kinds = result.findings["kind"]
        found = {"outcome": kinds.isin(ABOUT_OUTCOME).any(), "genes": (kinds == "link").any()}
        for about in filter(found.get, found):
            widgets.chart(view.once(plots.firmness, result, about), f"sensitivity_{about}")
        with st.expander("Every finding, the directions of links included"):
            texts.table(digests.findings(result, result.findings))
            st.caption(escape(result.design))


def model_fit(view: View) -> None:
    st.subheader("Does the model suit the data?", anchor=False)
    st.markdown(
        "This predicts each sample's risk from the other samples, and looks for genes that do not behave as the "
        "model assumes."
    )
    if not (text := progress.analysis_panel(view, "model_fit", "Check the fit")):
        return
    with widgets.problems_shown():
        _answer(result := _model_fit(text))
        for check in result.checks.itertuples():
            name, words = st.container(border=True).columns([1, 4])
            name.markdown(f"**{escape(check.Index)}**  \n{BADGES.get(check.status, '')}")
            words.markdown(escape(check.reading) + (f"  \n**What to do:** {escape(check.remedy)}" * bool(check.remedy)))
        st.caption(escape(result.design))
        if not math.isnan(result.auc):
            left, right = st.columns(2, gap="medium")
            with left:
                widgets.chart(view.once(plots.roc_curve, result), "roc_curve")
            with right:
                widgets.chart(view.once(plots.calibration, result), "calibration")
        if len(result.genes):
            _residuals(view, result)


def _residuals(view: View, result: ModelFit) -> None:
    flags = result.genes[["skewed", "outliers", "curved"]].astype(bool)
    labels = {
        gene: f"{gene} ({', '.join(flags.columns[row])})" if row.any() else gene
        for gene, row in flags.iloc[(-flags.sum(axis=1)).argsort(kind="stable")].iterrows()
    }
    gene = st.selectbox("Look at one gene", labels, 0, labels.__getitem__, key=view.key("residuals"), width=360)
    left, right = st.columns(2, gap="medium")
    with left:
        widgets.chart(view.once(plots.residual_quantiles, gene), "residuals")
    if result.genes.loc[gene, "curved"]:  # otherwise the best of many tries would look like a curve
        against = result.genes.loc[gene, "curved_against"]
        with right:
            widgets.chart(view.once(plots.residual_curve, gene, against), "residual_curve")
