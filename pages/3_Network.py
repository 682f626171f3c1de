"""Which genes act on each other, and on the outcome."""

import streamlit as st

from dagprobit import plots
from dagprobit.posterior import sentences
from dagprobit.ui import analyses, clicks, frame, tables, widgets

view = frame.result_page("Network")
top = st.container()

relation = "What leads to" if view.posterior.study.has_risk else "What responds to"
left, middle, right = st.columns(3, gap="large")
threshold = left.slider(
    "Show links more probable than",
    0.05,
    0.95,
    0.5,
    0.05,
    help="At 0.5 this is the median-probability network. Lower it to see weaker candidates.",
    key=view.key("threshold"),
    persist_state="session",
)
focus = middle.selectbox(
    "Focus on",
    [view.outcome, *view.genes],
    None,
    lambda name: f"{relation} {name}" if name == view.outcome else name,
    placeholder="All genes, or click one below",
    help="One gene with its neighbours and its paths to or from the outcome, or all genes on such paths.",
    key=view.key("focus"),
    persist_state="session",
)
with right:
    most = widgets.how_many(len(view.genes), 40, view.key("most-in-network"))
with top:
    widgets.answer(view.once(sentences.network_sentence, threshold))

graph = view.once(plots.network_graph, threshold, focus, most)
clicks.chart(view, graph, "network", view.key("focus"), clicks.NETWORK_HINT)
widgets.chart(view.once(plots.edge_heatmap, most), "edge_probabilities")

st.subheader("The links", anchor=False)
tables.edges(view, focus)
analyses.sections(view, "Network")
widgets.caveat(view.posterior)
