"""The analyses that are kept with a run, and their way into its exports."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import streamlit as st

from dagprobit.analysis import ModelFit, Sensitivity
from dagprobit.analysis.questions import Questions
from dagprobit.analysis.records import fingerprint
from dagprobit.errors import InputError
from dagprobit.posterior import Posterior
from dagprobit.ui.text import escape
from dagprobit.ui.view import View

if TYPE_CHECKING:
    from dagprobit.export import Extras

LONG_JOBS: dict[str, type[Sensitivity] | type[ModelFit]] = {"sensitivity": Sensitivity, "model_fit": ModelFit}


def questions_file(view: View) -> Path:
    return view.run.folder / "questions.json"


def questions(view: View) -> Questions:
    """Those saved with the run. A damaged file counts as none, so that saving again mends it."""
    with suppress(InputError):
        return Questions.load(questions_file(view))
    return Questions(view.once(fingerprint))


def extras(view: View, genes: list[str]) -> "Extras":
    """What the Export page adds to the run's own files. `genes` are explained in the report."""
    results = {}
    for kind, form in LONG_JOBS.items():
        try:
            if text := view.run.job(kind).result():
                form.from_json(text)
                results[kind] = text
        except InputError as error:
            st.warning(f"The {form.KIND} check is left out. {escape(error)}")
    return view.once(_extras, questions(view).with_genes(genes).to_json(), **results)


def _extras(posterior: Posterior, asked: str, sensitivity: str = "", model_fit: str = "") -> "Extras":
    from dagprobit.export.beyond import analyses  # slow to import, and only one page needs it

    kept = Questions.from_json(asked)
    return analyses(
        posterior,
        what_ifs=kept.what_ifs(posterior),
        genes=kept.genes,
        sensitivity=Sensitivity.from_json(sensitivity) if sensitivity else None,
        model_fit=ModelFit.from_json(model_fit) if model_fit else None,
    )
