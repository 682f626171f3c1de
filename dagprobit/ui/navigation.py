"""The pages, and the run being viewed, whose id every link carries so that a refresh or a bookmark finds it again."""

from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import streamlit as st

from dagprobit import runs
from dagprobit.errors import InputError
from dagprobit.resources import APP_FOLDER
from dagprobit.ui import drafts

PAGES = {
    "Home": ":material/home:",
    "Data": ":material/table:",
    "Run": ":material/play_circle:",
    "Drivers": ":material/target:",
    "Network": ":material/hub:",
    "Effects": ":material/swap_vert:",
    "What if": ":material/science:",
    "Checks": ":material/fact_check:",
    "Export": ":material/download:",
    "My runs": ":material/folder_open:",
}


def script(page: str) -> Path:
    if page == "Home":
        return APP_FOLDER / "app.py"
    scripts = {path.stem.partition("_")[2]: path for path in (APP_FOLDER / "pages").glob("[0-9]*_*.py")}
    return scripts[page.replace(" ", "_")]


def asked_id() -> str | None:
    return st.query_params.get("run") or st.session_state.get("run")


def current_run() -> runs.StoredRun | None:
    """The run in the address, or else the last one viewed."""
    run = runs.find(asked_id() or "")
    if run:
        view_run(run)
    return run


def view_run(run: runs.StoredRun | None) -> None:
    if run is None:
        st.session_state.pop("run", None)
        st.query_params.pop("run", None)
        return
    st.session_state["run"] = run.id
    st.session_state.setdefault("opened_runs", set()).add(run.id)
    if st.query_params.get("run") != run.id:
        st.query_params["run"] = run.id


def _query(run: runs.StoredRun | None = None) -> dict[str, str]:
    run_id = run.id if run else st.session_state.get("run")
    return {name: value for name, value in (("run", run_id), ("data", drafts.current_id())) if value}


def link(page: str, label: str | None = None, **options: Any) -> None:
    """A link to a page, for the current run. `label` is Markdown."""
    st.page_link(script(page), label=label or page, icon=PAGES[page], query_params=_query(), **options)


def landing(run: runs.StoredRun) -> str:
    """The page that has the run's answer."""
    return "Drivers" if is_search(run) and run.revision and run.fit.status().state in ("finished", "stopped") else "Run"


def is_search(run: runs.StoredRun | None) -> bool:
    with suppress(InputError):  # the page itself says what is damaged
        return bool(run and run.is_search)
    return False


def name(page: str, run: runs.StoredRun | None) -> str:
    """What the page is called for this run. Where the outcome came first, nothing drives it."""
    return "All genes" if page == "Drivers" and run and is_search(run) and not run.seeks_drivers else page


def go(page: str, run: runs.StoredRun | None = None) -> NoReturn:
    st.switch_page(script(page), query_params=_query(run))
