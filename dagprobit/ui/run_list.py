"""Lists of runs: opening, naming and deleting them."""

from datetime import UTC, datetime, timedelta
from pathlib import PurePath

import streamlit as st

from dagprobit import runs
from dagprobit.runs import Record, StoredRun
from dagprobit.ui import frame, navigation, progress, starting, visitor, widgets
from dagprobit.ui.text import escape


def _description(record: Record) -> str:
    if not record.created:
        return "Its record is damaged."
    offset = st.context.timezone_offset  # the visitor's, in minutes behind UTC
    utc = datetime.fromtimestamp(record.created, UTC)
    when = utc.astimezone() if offset is None else utc - timedelta(minutes=offset)
    return f"{record.outcome} · {record.genes:,} genes · {record.samples:,} samples · {when:%d %b %Y, %H:%M}"


def show(listed: list[tuple[StoredRun, Record]], editable: bool) -> None:
    for run, record in listed:
        with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"listed-{run.id}"):
            with st.container(gap="xxsmall"):
                st.markdown(f"**{escape(record.name)}**")
                st.caption(escape(_description(record)))
            progress.badge(run.fit.status())
            if st.button("Open", key=f"open-{run.id}"):
                navigation.go(navigation.landing(run), run)
            if editable and frame.is_own(run):
                if st.button("Rename", key=f"rename-{run.id}"):
                    _rename(run, record)
                if st.button("Delete", key=f"delete-{run.id}"):
                    _delete(run, record)


@st.dialog("Rename the run")
def _rename(run: StoredRun, record: Record) -> None:
    with st.form("rename", border=False):
        name = st.text_input("Name", record.name, max_chars=runs.store.LONGEST_NAME)
        if st.form_submit_button("Save", type="primary"):
            with widgets.problems_shown():
                run.rename(name)
                st.rerun()


@st.dialog("Delete the run?")
def _delete(run: StoredRun, record: Record) -> None:
    st.markdown(f"**{escape(record.name)}** will be deleted with its data and results, and its link will stop working.")
    with st.container(horizontal=True):
        is_sure = st.button("Delete for good", type="primary")
        if st.button("Keep it"):
            st.rerun()
    if is_sure:
        with widgets.problems_shown():
            run.delete()
            if navigation.asked_id() == run.id:
                navigation.view_run(None)
            st.rerun()


def open_saved() -> None:
    with st.expander("Open a saved run", icon=":material/file_open:"):
        file = st.file_uploader("A .dagprobit file from the Export page, from `dagprobit fit`, or from a colleague")
    if file:
        with widgets.problems_shown():
            name = starting.unused_name(PurePath(file.name).stem.strip() or "Saved run")
            run = runs.adopt(file, name, visitor.owner())
            navigation.go(navigation.landing(run), run)


def way_back() -> None:
    """On a shared server: the key to one's runs, and where to enter it."""
    if not visitor.is_shared():
        return
    has_runs = any(visitor.owns(record) for _, record in visitor.visible_runs())
    with st.expander("Keep the key to your runs" if has_runs else "Get earlier runs back", icon=":material/key:"):
        if has_runs:
            st.markdown(
                "This browser knows your runs by a cookie, which Safari forgets after a week away. Keep this key to "
                "get them back, here or on another computer. Whoever has it can open and delete them."
            )
            st.code(visitor.key(), language=None, wrap_lines=True)
        with st.form("earlier-key", clear_on_submit=True, border=False):
            earlier = st.text_input("A key that you kept", width=420, autocomplete="off")
            if st.form_submit_button("Get my runs back"):
                with widgets.problems_shown():
                    visitor.enter_key(earlier)
                    st.rerun()
