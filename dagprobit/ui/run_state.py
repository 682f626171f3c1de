"""A run that is not at work: how it ended, what it found, and how to go on."""

import streamlit as st

from dagprobit import plots
from dagprobit.posterior import sentences
from dagprobit.runs import Status, StoredRun
from dagprobit.ui import clicks, navigation, widgets
from dagprobit.ui.text import bullets, escape
from dagprobit.ui.view import View

NEXT_PAGES = {
    "Network": "Who acts on whom",
    "Effects": "How much each gene matters",
    "Checks": "How far to trust it",
    "Export": "Figures and report",
}


def ending(run: StoredRun, status: Status) -> None:
    """Says so if the run did not end by itself."""
    kept = "Its last checkpoint is kept." if run.revision else "Its data and settings are kept."
    if status.state == "failed":
        st.error(f"The run failed. {escape(status.message)} {kept}", icon=":material/error:")
    elif status.state == "interrupted":
        cause = escape(status.message) or "Perhaps the computer was shut down."
        st.warning(f"The run was interrupted. {cause} {kept}", icon=":material/power_off:")
    elif run.revision is None:
        st.info(
            f"The run {'has not started' if status.state == 'new' else 'was stopped before its first draw'}. {kept}"
        )


def verdict(view: View) -> None:
    diagnostics = view.shown.diagnostics()
    if diagnostics.converged:
        st.success(escape(diagnostics.verdict), icon=":material/check_circle:")
    else:
        st.warning(escape(diagnostics.verdict), icon=":material/warning:")


def trust(view: View) -> None:
    """What the run is about and what it is adjusted for, and anything that could overturn its answer."""
    st.caption(escape(" ".join([view.once(sentences.outcome_sentence), *view.once(sentences.trust_summary)])))


def verdict_and_trust(view: View) -> None:
    """Side by side, since "Converged" speaks of the sampler alone."""
    left, right = st.container(border=True, key="trust").columns([1, 5])
    is_converged = view.shown.diagnostics().converged
    left.badge("Converged" if is_converged else "Not converged", color="green" if is_converged else "orange")
    left.caption("A longer run would give the same numbers." if is_converged else "The numbers may still change.")
    right.caption(bullets([view.once(sentences.outcome_sentence), *view.once(sentences.trust_summary)]))


def continue_button(run: StoredRun, view: View | None) -> None:
    """Goes on to the run's precision; or, once that is reached, to half the error."""
    changes = {}
    if view and view.posterior.diagnostics().converged:
        changes["precision"] = view.posterior.diagnostics().precision / 2
    label = "Run longer, for twice the precision" if changes else "Continue the run"
    if st.button(label, type="secondary" if changes else "primary", icon=":material/resume:"):
        with widgets.problems_shown():
            run.start(**changes)
            navigation.go("Run", run)


def next_pages(**first: str) -> None:
    with st.container(horizontal=True, key="next-pages"):
        for page, label in (first | NEXT_PAGES).items():
            navigation.link(page, label)


def findings(view: View) -> None:
    widgets.answer(view.once(sentences.answer_sentence))
    verdict_and_trust(view)
    if view.posterior.is_search:
        next_pages(Drivers="All genes")
        clicks.chart(view, view.once(plots.all_genes), "all_genes")
    else:
        next_pages()
        clicks.chart(view, view.once(plots.network_graph), "network", hint=clicks.NETWORK_HINT)
    diagnostics = view.shown.diagnostics()
    st.caption(escape(f"{sentences.run_sentence(view.posterior)} {diagnostics.verdict * diagnostics.converged}"))
