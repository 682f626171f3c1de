"""Opening, comparing, naming and deleting runs."""

import streamlit as st

from dagprobit.ui import comparing, frame, run_list, starting, visitor, widgets

PER_PAGE = 10

frame.open_page("My runs")
listed = visitor.visible_runs()
if not listed:
    starting.first_steps()
    run_list.open_saved()
    run_list.way_back()
    st.stop()

runs, comparison = st.tabs(["All runs", "Compare two runs"])
with runs:
    st.caption("Runs are kept until you delete them.")
    if len(listed) > PER_PAGE:
        words = st.text_input("Find a run", placeholder="Part of its name", width=320).casefold()
        found = [(run, record) for run, record in listed if words in record.name.casefold()]
        page = st.pagination(max(1, -(-len(found) // PER_PAGE)), key=f"page-{words}")
        run_list.show(found[(page - 1) * PER_PAGE : page * PER_PAGE], editable=True)
    else:
        run_list.show(listed, editable=True)
    run_list.open_saved()
    run_list.way_back()
with comparison, widgets.problems_shown():
    comparing.show(listed)
