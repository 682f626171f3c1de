"""What setting one or several genes would do to the risk."""

import streamlit as st

from dagprobit.ui import frame, widgets
from dagprobit.ui.beyond import what_if

view = frame.result_page("What if")
top = st.container()
with st.container(border=True):
    scenario = what_if.scenario_form(view)
with top:
    figures = what_if.answer(view, scenario)

if figures:
    risks, change = st.columns(2, gap="medium")
    with risks:
        widgets.chart(figures[0], "what_if_risks")
    with change:
        widgets.chart(figures[1], "what_if_change")
what_if.saved(view, scenario if figures else None)

what_if.rankings(view)
widgets.caveat()
