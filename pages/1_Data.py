"""From files to genes and an outcome."""

import streamlit as st

from dagprobit.ui import frame, navigation, preparing, uploads, widgets

frame.open_page("Data")
top = st.container()

st.subheader("1. Files", anchor=False)
prepared = None
if reading := uploads.files_section():
    with widgets.problems_shown():
        st.subheader("2. Outcome", anchor=False)
        arguments = preparing.outcome_section(reading)
        st.subheader("3. Genes", anchor=False)
        arguments |= preparing.genes_section(reading)
        prepared = preparing.prepare(reading, arguments)

st.session_state["prepared"] = prepared
if prepared:
    sentence = f"Ready to run: {prepared.summary}. Check the choices below, then go on."
    st.subheader("4. Check, and go on", anchor=False)
    preparing.warnings(prepared)
    if st.button("Next: run", type="primary", icon=":material/arrow_forward:", icon_position="right"):
        navigation.view_run(None)
        navigation.go("Run")
    preparing.review(prepared)
else:
    sentence = "Not ready yet: see the message below." if reading else "Start with a file of gene expression."
with top:
    widgets.answer(sentence)
