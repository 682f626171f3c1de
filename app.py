"""The dashboard's home page. Start it with `dagprobit app` or `streamlit run app.py`."""

import streamlit as st

from dagprobit.ui import frame, navigation, run_list, starting, visitor

RECENT = 4

frame.open_page("Home", "Which genes would change the outcome?")
st.markdown(
    "Bring gene expression and a yes/no outcome, such as relapse. dagprobit works out which genes act on each other "
    "and on the outcome, how far the risk would move if you could turn a gene up or down, and how sure that is."
)

example, own = st.columns(2, border=True)
with example:
    st.subheader("See it work", anchor=False)
    st.markdown("28 genes in 198 breast-cancer patients, of whom 51 had a metastasis. Which genes drive it?")
    starting.example_button()
with own:
    st.subheader("Use your own data", anchor=False)
    st.markdown("A spreadsheet, a count matrix with its sample sheet, or a download from GEO or cBioPortal.")
    if st.button("Upload data", icon=":material/upload:"):
        navigation.go("Data")

STEPS = {
    "1. Data": "Upload a file, then choose the outcome and the genes.",
    "2. Run": "One click. It stops by itself once the answer is precise.",
    "3. Results": "The network, each gene's effect, and what-if experiments.",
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
