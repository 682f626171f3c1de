"""The dashboard's home page. Start it with `dagprobit app` or `streamlit run app.py`."""

import streamlit as st

from dagprobit.examples import EXAMPLES
from dagprobit.ui import frame, navigation, run_list, starting, visitor, warming

RECENT = 4

frame.open_page("Home", "Which genes would change the outcome?")
st.markdown(
    "Bring gene expression and an outcome, such as relapse. dagprobit looks for the genes that drive it, among a "
    "few or among all, and shows through which network, how far the risk would move if you could turn one up or "
    "down, and how sure that is."
)

with st.container(border=True, horizontal=True, vertical_alignment="center"):
    st.markdown(
        "**Use your own data.** A spreadsheet, counts with their sample sheet, a qPCR export, or a download from GEO "
        "or cBioPortal.",
        width="stretch",
    )
    if st.button("Upload data", icon=":material/upload:"):
        navigation.go("Data")

st.subheader("See it work", anchor=False)
for column, (which, example) in zip(st.columns(len(EXAMPLES), border=True), EXAMPLES.items(), strict=True):
    with column:
        starting.example_button(which)
        st.markdown(example.summary)
if warming.is_at_work():
    st.caption("The sampler is being prepared. After installing, that takes up to a minute; you can go on meanwhile.")

STEPS = {
    "1. Data": "Upload a file, choose the outcome, and answer one question.",
    "2. Run": "One click. It stops by itself once the answer is precise.",
    "3. Results": "The drivers, their network and effects, and what-if experiments.",
    "4. Export": "Figures, tables and a report with a methods paragraph.",
}
for column, (step, meaning) in zip(st.columns(len(STEPS)), STEPS.items(), strict=True):
    column.markdown(f"**{step}**  \n:gray[{meaning}]")

if recent := visitor.visible_runs():
    st.subheader("Recent runs", anchor=False)
    run_list.show(recent[:RECENT], editable=False)
    navigation.link("My runs", "All runs: compare, rename, delete")
run_list.open_saved()

where = "the server that hosts this page" if visitor.is_shared() else "this computer"
st.caption(f"Your data stays on {where}. The model is that of Castelletti and Consonni (2021).")
warming.import_the_rest()
