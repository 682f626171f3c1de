"""Starting a run, watching it, and going on with it."""

import streamlit as st

from dagprobit.ui import ahead, frame, navigation, preparing, progress, run_form, run_state, starting, widgets
from dagprobit.ui.view import view_of

run = frame.open_page("Run")
prepared = st.session_state.get("prepared")

if run is None:
    if prepared is None:
        starting.first_steps()
        st.stop()
    widgets.answer(f"Ready to run: {prepared.summary}.")
    preparing.warnings(prepared)
    run_form.show_prepared(prepared)
    navigation.link("Data", "Back to the data")
    st.stop()

is_waiting = prepared and prepared.key not in st.session_state.get("started", ())
if is_waiting and st.button("Set up a new run with what is on the Data page", icon=":material/add:"):
    navigation.view_run(None)
    st.rerun()

status, is_own = run.fit.status(), frame.is_own(run)
if status.is_active:
    st.session_state["watching"] = run.id
    progress.fit_progress(run, is_own)
    st.stop()
if st.session_state.pop("watching", None) == run.id and navigation.landing(run) != "Run":
    navigation.go(navigation.landing(run), run)

run_state.ending(run, status)
view = None
if run.revision:
    with widgets.problems_shown():
        view = view_of(run)
is_unfinished = not view.posterior.diagnostics().converged if view else run.revision is None
if view and is_unfinished:
    run_state.verdict(view)
if is_own and is_unfinished:
    run_state.continue_button(run, view)
if view:
    run_state.findings(view)

with st.expander("Run again with other settings", icon=":material/replay:"), widgets.problems_shown():
    st.caption("This starts a new run on the same data. The present one is kept, so that you can compare them.")
    run_form.show_again(run)
if view:
    widgets.caveat(view.posterior)
    ahead.prepare_pages(view)
