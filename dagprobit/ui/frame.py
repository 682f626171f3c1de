"""What surrounds every page: its title, the sidebar, and what to say when there is no result to show."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from dagprobit import ui
from dagprobit.errors import InputError
from dagprobit.runs import StoredRun
from dagprobit.ui import drafts, navigation, progress, starting, visitor, widgets
from dagprobit.ui.text import escape

if TYPE_CHECKING:
    from dagprobit.ui.view import View

_FOLDER = Path(__file__).parent
_GROUP_STARTS = ("Data", "Drivers", "My runs")


def open_page(page: str, title: str | None = None) -> StoredRun | None:
    """Call this first. Returns the run being viewed, if there is one."""
    icon = str(_FOLDER / "icon.svg")
    st.set_page_config(f"{page} · dagprobit", icon, layout="wide", initial_sidebar_state=230)
    st.logo(str(_FOLDER / "logo.svg"), icon_image=icon, size="large")
    st.html(_FOLDER / "style.css")
    drafts.restore()
    run = navigation.current_run()
    is_lost = run is None and navigation.asked_id() is not None
    if is_lost:
        navigation.view_run(None)
    with st.sidebar:
        _sidebar(run)
        visitor.remember()
    st.title(title or navigation.name(page, run), anchor=False)
    if is_lost:
        st.warning("There is no run at this link. It was deleted, or the link is incomplete.")
    if run and page not in ("Home", "Data", "My runs"):
        _notice(run)
    return run


def _notice(run: StoredRun) -> None:
    """What an example is, and is not."""
    with suppress(InputError):
        if notice := run.notice():
            st.info(escape(notice), icon=":material/info:")


def _sidebar(run: StoredRun | None) -> None:
    with st.container(gap="xxsmall"):
        for page in navigation.PAGES:
            if page in _GROUP_STARTS:
                st.space("xsmall")
            if page != "Drivers" or navigation.is_search(run):
                navigation.link(page, navigation.name(page, run), width="stretch")
    with st.container(border=True, gap="xsmall", key="viewing"):
        if run is None:
            st.caption("No run is open.")
            return
        st.caption("Viewing")
        with suppress(InputError):  # the page itself says what is damaged
            record = run.record()
            st.markdown(f"**{escape(record.name)}**")
            st.caption(f"{record.genes:,} genes, {record.samples:,} samples")
        progress.badge(run.fit.status())


def is_own(run: StoredRun) -> bool:
    """Whether the visitor may stop, continue, rename and delete it. A link alone lets them look."""
    try:
        return visitor.owns(run.record())
    except InputError:
        return not visitor.is_shared()


def result_page(page: str, banner: bool = True, trust: bool = True) -> "View":
    """`open_page` for a page that needs a result. Without one, it shows the next step and ends the page."""
    run = open_page(page)
    if run is None:
        starting.first_steps()
        st.stop()
    if run.fit.status().is_active:
        st.markdown("This page fills in as soon as the run has ended.")
        progress.fit_progress(run, is_own(run))
        st.stop()
    view = None
    if run.revision is None:
        st.info("This run has no result yet.")
    else:
        with widgets.problems_shown():
            view = ui.view.view_of(run)
    if view is None:
        navigation.link("Run", "Go to the Run page")
        st.stop()
    if trust:
        ui.run_state.trust(view)
    if banner and not view.posterior.diagnostics().converged:
        st.warning(escape(view.shown.diagnostics().verdict), icon=":material/warning:")
        navigation.link("Run", "Continue the run")
    return view
