"""What setting one or several genes would do to the risk."""

import streamlit as st

from dagprobit.ui import analyses, frame, navigation, what_if, widgets

view = frame.result_page("What if")
if not view.posterior.study.has_risk:
    widgets.answer(f"In this run {view.outcome} came first, so setting a gene cannot change it.")
    navigation.link("Effects", "See how the genes respond to it")
    st.stop()
top = st.container()
with st.container(border=True):
    scenario = what_if.scenario_form(view)

blocks = []
with top, widgets.problems_shown():
    if scenario:
        blocks = list(analyses.answer(view, "what_if", **scenario).blocks)
        analyses.show(view, blocks[:1])
    else:
        widgets.answer("Choose one or more genes to set, and see what that would do to the risk.")
analyses.show(view, blocks[1:])
analyses.questions(view, "what_if", scenario if blocks else None)

analyses.sections(view, "What if")
widgets.caveat(view.posterior)
