"""The Data page's first half: the files, and how they were read."""

import io
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dagprobit.data import OPTIONS, AmbiguousInput, Dataset, Decision, parse_overrides, read
from dagprobit.data.decisions import is_routine, outdated_by
from dagprobit.data.names import counted
from dagprobit.data.parsing.source import name_of
from dagprobit.data.scale import OPEN_SCALE, SCALES
from dagprobit.errors import InputError
from dagprobit.resources import EXAMPLE, EXAMPLE_SAMPLES
from dagprobit.ui import widgets
from dagprobit.ui.text import bullets, escape

PREVIEW_SAMPLES, PREVIEW_GENES, PREVIEW_ANNOTATIONS = 6, 12, 60
SCALE_QUESTION = (
    "Is a higher value in this file more expression, or less, as for qPCR's Ct? The sign of every effect depends on it."
)


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes = field(repr=False)
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    parts: tuple["Upload", ...] = ()
    """The files, if several were chosen together. `content` is then empty."""

    def source(self) -> io.BytesIO | list[io.BytesIO]:
        return [part.open() for part in self.parts] or self.open()

    def open(self) -> io.BytesIO:
        """A stream for one reader: a page can be rerun while its last run is still reading."""
        stream = io.BytesIO(self.content)
        stream.name = self.name
        return stream


@dataclass(frozen=True)
class Reading:
    """`key` changes with the files and with how they are read."""

    data: Dataset
    key: str


def _files() -> dict[str, Upload | None]:
    return st.session_state.setdefault("files", {})


def _overrides() -> dict[str, Any]:
    return st.session_state.setdefault("overrides", {})


def bytes_held() -> int:
    return sum(len(part.content) for upload in _files().values() if upload for part in upload.parts or [upload])


def _keep(slot: str, upload: Upload | None) -> None:
    _files()[slot] = upload
    if slot == "matrix":
        _overrides().clear()
    elif slot == "samples":
        for option in [option for option in _overrides() if option.startswith(("samples_", "id_matching", "cls_"))]:
            del _overrides()[option]


def uploader(slot: str, label: str, help: str, several: bool = False) -> Upload | None:
    """An uploader whose file outlasts a change of page, unlike Streamlit's own. Each upload replaces the last."""
    turn = st.session_state.get(f"turn-{slot}", 0)
    key = f"upload-{slot}" + f"-{turn}" * bool(turn)

    def changed() -> None:
        chosen = st.session_state[key] if several else filter(None, [st.session_state[key]])
        files = tuple(Upload(file.name, file.getvalue()) for file in chosen)
        _keep(
            slot,
            Upload(name_of([file.name for file in files]), b"", parts=files)
            if len(files) > 1
            else next(iter(files), None),
        )
        # Streamlit would add the next files to these, so that a corrected file came to lie beside the faulty one.
        st.session_state[f"turn-{slot}"] = turn + several

    shown = st.file_uploader(label, accept_multiple_files=several, key=key, help=help, on_change=changed)
    kept = _files().get(slot)
    if kept and not shown:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Using **{escape(kept.name)}**")
            st.button("Remove", key=f"remove-{slot}", on_click=_keep, args=(slot, None))
    return kept


def files_section() -> Reading | None:
    """The uploaders, then what was read, or else why nothing could be."""
    left, right = st.columns(2)
    with left:
        matrix = uploader(
            "matrix",
            "Expression data",
            "A table as text, Excel, R, Parquet or h5ad; a file from GEO, cBioPortal, a qPCR instrument, NanoString, "
            "Olink or MaxQuant; zipped or not. If there is a file for each sample or plate, choose them all at once.",
            several=True,
        )
    with right:
        samples = uploader(
            "samples",
            "Sample sheet, if the outcome is in a separate file",
            "A table with a row per sample, a GEO series matrix, or a CLS file. Samples are matched by their ids.",
        )
    if matrix is None:
        if st.button("No file at hand? Load the example's", type="tertiary", icon=":material/lightbulb:"):
            for slot, path in (("matrix", EXAMPLE), ("samples", EXAMPLE_SAMPLES)):
                _keep(slot, Upload(path.name, path.read_bytes()))
            st.rerun()
        return None
    key = f"{matrix.id}-{samples and samples.id}-{_overrides()}"
    found = _read(key, matrix, samples, dict(_overrides()))
    if isinstance(found, InputError):
        _trouble(found, key)
        return None
    _account(found, key)
    if found.scale is None:
        st.warning(SCALE_QUESTION, icon=":material/help:")
        _decision(OPEN_SCALE, f"asked-{key}")
        return None
    return Reading(found, key)


@st.cache_resource(scope="session", max_entries=1, show_spinner="Reading…", show_time=True)
def _read(key: str, _matrix: Upload, _samples: Upload | None, _given: dict[str, Any]) -> Dataset | InputError:
    try:
        return read(_matrix.source(), _samples.open() if _samples else None, **_given)
    except InputError as error:
        return error.with_traceback(None)


def _trouble(error: InputError, key: str) -> None:
    if isinstance(error, AmbiguousInput):
        st.warning(escape(error), icon=":material/help:")
        _decision(error.decision, key)
    else:
        st.error(escape(error), icon=":material/error:")
        with st.expander("Say how to read the file"), st.form("by-hand", border=False):
            option = st.selectbox("Setting", OPTIONS, format_func=OPTIONS.__getitem__)
            value = st.text_input("Value", help="If it does not fit the file, the message lists the values that do.")
            if st.form_submit_button("Read again"):
                with widgets.problems_shown():
                    _overrides().update(parse_overrides([f"{option}={value}"]))
                    st.rerun()
    _undo_button()


def _undo_button() -> None:
    if _overrides():
        label = f"Undo my change of “{OPTIONS[list(_overrides())[-1]]}”"
        if st.button(escape(label), icon=":material/undo:"):
            _overrides().popitem()
            st.rerun()


def _account(data: Dataset, key: str) -> None:
    samples, genes = data.expression.shape
    st.markdown(
        f"Read **{counted(samples, 'sample')}** and **{counted(genes, 'gene')}**, "
        f"with {counted(data.samples.shape[1], 'annotation')} of the samples."
    )
    if data.warnings:
        st.warning(bullets(data.warnings) if data.warnings[1:] else escape(data.warnings[0]), icon=":material/warning:")
    notes = [note for note in data.notes if note not in data.warnings]
    if telling := [note for note in notes if not is_routine(note)]:
        st.container(key="reading-notes").caption(bullets(telling))
    with st.expander("Change how the files were read", icon=":material/edit:"):
        st.caption(escape(" ".join(filter(is_routine, notes))))
        columns = st.columns(3)
        for number, decision in enumerate(made for made in data.decisions if not made.multiple):
            with columns[number % 3]:
                _decision(decision, key)
        for decision in data.decisions:
            if decision.multiple:
                _decision(decision, key)
        _undo_button()
        st.caption("The first rows of expression, with a row per sample")
        st.dataframe(data.expression.iloc[:PREVIEW_SAMPLES, :PREVIEW_GENES])
        if data.samples.shape[1]:
            st.caption("Annotations")
            st.dataframe(data.samples.iloc[:PREVIEW_SAMPLES, :PREVIEW_ANNOTATIONS].astype("string"))


def _decision(decision: Decision, key: str) -> None:
    key = f"decision-{decision.option}-{key}"

    def changed() -> None:
        for option in [decision.option, *outdated_by(decision.option)]:
            _overrides().pop(option, None)  # and so the latest change comes last, for undoing
        _overrides()[decision.option] = st.session_state[key]

    label, value = escape(decision.label), decision.value
    choices = list(dict.fromkeys(decision.choices))
    if decision.multiple:
        st.multiselect(label, list(dict.fromkeys([*value, *choices])), value, key=key, on_change=changed)
    else:
        index = choices.index(value) if value in choices else None
        st.selectbox(label, choices, index, choice_labels(decision), key=key, on_change=changed)


def choice_labels(decision: Decision) -> Callable[[Any], str]:
    return SCALES.__getitem__ if decision.option == "scale" else str
