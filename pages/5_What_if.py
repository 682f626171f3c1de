"""What setting one or several genes would do to the risk."""

import streamlit as st

from dagprobit.ui import analyses, frame, what_if, widgets

view = frame.result_page("What if")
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
widgets.caveat()
