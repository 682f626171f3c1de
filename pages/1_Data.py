"""From files to a study that is ready to run."""

import streamlit as st

from dagprobit.ui import drafts, frame, navigation, preparing, starting, uploads, widgets

frame.open_page("Data")
top = st.container()

st.subheader("1. Files", anchor=False)
prepared, sentence = None, "Start with a file of gene expression."
if reading := uploads.files_section():
    sentence = "Not ready yet: see the message below."
    with widgets.problems_shown():
        st.subheader("2. Outcome", anchor=False)
        chosen = preparing.outcome_section(reading)
        chosen |= preparing.covariates_section(reading, chosen)
        chosen |= preparing.genes_section(reading, chosen)
        chosen |= preparing.targets_section(reading, chosen)
        chosen |= preparing.samples_section(reading, chosen)
        if chosen["outcome_is"] is None:
            sentence = "Check the outcome below, and say which came first."
            st.info("One question is open: say above which came first, the samples or the outcome.")
        else:
            prepared = preparing.prepare(reading, chosen)

st.session_state["prepared"] = prepared
with top:
    widgets.answer(f"Ready to run: {prepared.summary}." if prepared else sentence)
if size := uploads.bytes_held():
    drafts.save(size + (prepared.genes.size * 8 if prepared else 0))
else:
    drafts.discard()

if reading and prepared:
    st.subheader("3. Check, and run", anchor=False)
    preparing.warnings(prepared, shown=reading.data.warnings)
    preparing.flags(reading, prepared)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_started = st.button("Start the run", type="primary", icon=":material/play_arrow:")
        if st.button("Add known biology or change settings first", type="tertiary"):
            navigation.view_run(None)
            navigation.go("Run")
    if is_started:
        name = starting.unused_name(prepared.run_name)
        starting.start(prepared.study.arguments(), name, prepared.options, prepared.is_search, prepared.key)
    preparing.review(prepared)
