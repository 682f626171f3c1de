"""The run as files."""

from functools import partial

import streamlit as st

from dagprobit import export
from dagprobit.ui import analyses, downloads, frame, widgets

view = frame.result_page("Export")
widgets.answer("The report holds the findings, the figures and a methods paragraph in one file that opens offline.")
top = st.container(horizontal=True)

left, right = st.columns(2, gap="large")
threshold = left.slider(
    "Draw links more probable than",
    0.05,
    0.95,
    st.session_state.get(view.key("threshold"), 0.5),
    0.05,
    help="For the network's figure, its files and the report.",
)
curves: list[str] = []
if view.posterior.study.has_risk:
    label = "Add the curves of further genes"
    curves = right.multiselect(label, view.genes[1:], key=view.key("curves"), persist_state="session")

extras = analyses.extras(view, curves)
files = export.exports(view.posterior, threshold, curves, extras)
everything = partial(export.bundle, view.posterior, threshold, curves, extras)
with top:
    downloads.headline(view, files, everything)
downloads.groups(view, files)

st.subheader("Methods paragraph", anchor=False)
st.code(view.once(export.methods, threshold), language=None, wrap_lines=True)
widgets.caveat(view.posterior)
