"""How far to trust the run."""

import streamlit as st

from dagprobit import plots
from dagprobit.posterior import sentences
from dagprobit.sampling.convergence import MAX_RHAT, MIN_ESS
from dagprobit.ui import analyses, frame, run_state, tables, widgets
from dagprobit.ui.text import bullets, escape

view = frame.result_page("Checks", banner=False)
diagnostics = view.shown.diagnostics()
run_state.verdict(view)
if frame.is_own(view.run):
    run_state.continue_button(view.run, view)
if cautions := [*view.posterior.preparation.get("warnings", []), *view.posterior.notes]:
    st.warning(f"About the data:\n{bullets(cautions)}")

st.subheader("Did the run go on long enough?", anchor=False)
st.markdown(
    "Several independent searches, called chains, explore the possible networks. If they agree, a longer run would "
    f"give the same answer. {escape(sentences.run_sentence(view.posterior))}"
)
error, rhat, ess = st.columns(3, border=True)
error.metric(
    f"Largest error (goal: at most {diagnostics.precision:g})",
    f"{diagnostics.edge_error:.4f}",
    help="The Monte Carlo error of a link's probability: how much it would vary between repeats of the run.",
)
is_measured = diagnostics.table["rhat"].notna().any()
rhat.metric(
    f"Largest R-hat (goal: at most {MAX_RHAT})",
    f"{diagnostics.table['rhat'].max():.3f}" if is_measured else None,
    help="How much the chains differ from each other. It is 1 when they agree.",
)
ess.metric(
    f"Effective draws (goal: at least {MIN_ESS})",
    f"{diagnostics.table['ess'].min():,.0f}" if is_measured else None,
    help="The smallest effective sample size: how many independent draws the run is worth.",
)
paths, agreement = st.columns(2, gap="medium")
with paths:
    widgets.chart(view.once(plots.traces), "traces")
with agreement:
    widgets.chart(view.once(plots.chain_agreement), "chain_agreement")
with st.expander("R-hat and effective sample size of each quantity"):
    tables.mixing(view)

analyses.sections(view, "Checks")
widgets.caveat(view.posterior)
