"""A page's section for each analysis: its controls, its progress and its answer."""

import json
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from dagprobit.analysis import ANALYSES, find
from dagprobit.analysis.answers import Answered
from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.store import Contents, stored_answer
from dagprobit.errors import InputError
from dagprobit.posterior import Posterior
from dagprobit.ui import frame, progress, widgets
from dagprobit.ui.analyses import controls
from dagprobit.ui.analyses.blocks import show
from dagprobit.ui.text import escape
from dagprobit.ui.view import View

if TYPE_CHECKING:
    from dagprobit.export import Extras


def sections(view: View, page: str) -> None:
    """Those of all analyses that sit on this page and apply to the run."""
    for analysis in ANALYSES.values():
        if analysis.page == page and analysis.applies_to(view.posterior):
            st.subheader(analysis.question, anchor=False)
            if analysis.introduction:
                st.markdown(escape(analysis.introduction))
            with widgets.problems_shown(analysis.labels):
                (_slow if analysis.is_slow else _quick)(view, analysis)


def answer(view: View, name: str, **options: Any) -> Answered:
    """A quick analysis, for a page with controls of its own. It is worked out once per run."""
    return view.once(_answer, name, json.dumps(options))


def _answer(posterior: Posterior, name: str, options: str) -> Answered:
    return find(name).answer(posterior, **json.loads(options))


def _quick(view: View, analysis: Analysis) -> None:
    if (options := controls.options(view, analysis)) is not None:
        show(view, answer(view, analysis.name, **options).blocks)
        if any(option.label and option.is_kept for option in analysis.options):
            questions(view, analysis.name, options)


def questions(view: View, name: str, asked: Mapping[str, Any] | None) -> None:
    """The questions in the run's report, and a button that adds the one being asked."""
    store, is_own, changed = view.run.store, frame.is_own(view.run), None
    earlier, asked = store.questions(name), find(name).kept(view.posterior, asked or {})
    add: dict[str, Any] = {"icon": ":material/bookmark_add:", "key": f"add-{name}"}
    if is_own and asked and st.button("Add to the report", disabled=asked in earlier, **add):
        changed = [*earlier, asked]
    if earlier:
        st.markdown("**In the report**")
    for number, question in enumerate(earlier):
        words, button = st.columns([7, 1], vertical_alignment="center")
        try:
            words.caption(escape(answer(view, name, **question).reading))
        except InputError as error:
            words.caption(escape(error))
        if is_own and button.button("Remove", key=f"remove-{name}-{number}", type="tertiary", icon=":material/close:"):
            changed = [other for other in earlier if other != question]
    if changed is not None:
        with widgets.problems_shown():
            store.set_questions(name, changed)
            st.rerun()


def _slow(view: View, analysis: Analysis) -> None:
    # The controls stay while the job works, or the browser would drop what was uploaded and chosen.
    job, text, options = view.run.job(analysis.name), None, controls.options(view, analysis)
    if (status := job.status()).is_active:
        progress.analysis_progress(job)
        return
    with widgets.problems_shown():
        text = job.result()
    if status.state == "failed":
        st.error(escape(status.message))
    elif status.state == "interrupted":
        st.warning(f"This analysis was interrupted. {escape(status.message)}")
    elif status.state == "stopped":
        st.info("This analysis was stopped before its end.")
    look: Any = "secondary" if text else "primary"
    if st.button(escape(analysis.button), key=f"start-{analysis.name}", type=look, disabled=options is None):
        with widgets.problems_shown(analysis.labels):
            job.start(controls.with_files_saved(options or {}, job))
            st.rerun()
    if text:
        show(view, view.once(stored_answer, analysis, text).blocks)


def extras(view: View, genes: list[str]) -> "Extras":
    """What the Export page adds to the run's own files. `genes` are explained in the report."""
    contents = view.run.store.contents(lambda warning: st.warning(escape(warning)))
    return view.once(_extras, view, contents, tuple(genes))


def _extras(posterior: Posterior, view: View, contents: Contents, genes: tuple[str, ...]) -> "Extras":
    from dagprobit.export import extras_of  # slow to import, and only one page needs it

    explain = find("explain")
    explained = [explain.answer(posterior, genes=[gene]) for gene in genes if explain.applies_to(posterior)]
    return extras_of([*contents.answers(posterior, partial(answer, view)), *explained])
