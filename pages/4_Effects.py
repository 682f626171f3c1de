"""How far each gene would move the risk; or, if the outcome came first, how far that moves each gene."""

import streamlit as st

from dagprobit import plots
from dagprobit.posterior import sentences
from dagprobit.ui import analyses, clicks, frame, tables, widgets
from dagprobit.ui.text import escape

view = frame.result_page("Effects")
study = view.posterior.study
if not study.has_risk:
    analyses.sections(view, "Effects")
    widgets.caveat(view.posterior)
    st.stop()
widgets.answer(view.once(sentences.effects_sentence))

most = widgets.how_many(len(view.genes), 30, view.key("most-effects"))
ranked, spread = st.columns(2, gap="medium")
with ranked:
    clicks.chart(view, view.once(plots.risk_differences, most), "risk_differences", view.key("gene"))
with spread:
    widgets.chart(view.once(plots.effect_boxplots, most), "effect_boxplots")

st.subheader("One gene", anchor=False)
with st.container(horizontal=True, vertical_alignment="bottom"):
    gene = st.selectbox("Gene", view.genes, key=view.key("gene"), persist_state="session", width=320)
    clicks.button(view, gene)
widgets.answer(view.once(sentences.gene_sentence, gene))
if note := view.once(sentences.settled_note, gene):
    st.caption(escape(note))
widgets.chart(view.once(plots.effect_curve, gene), "effect_curve")
if study.time is not None:
    widgets.chart(view.once(plots.gene_over_time, gene), "risk_over_time")
analyses.show(view, analyses.answer(view, "explain", genes=[gene]).blocks)

analyses.sections(view, "Effects")

st.subheader("The genes of the network" if view.posterior.is_search else "All genes", anchor=False)
tables.effects(view)
if study.covariates is not None:
    with st.expander("The covariates"):
        tables.covariates(view)
widgets.caveat(view.posterior)
