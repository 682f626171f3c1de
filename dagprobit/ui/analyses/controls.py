"""The controls for an analysis's options."""

import shutil
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import streamlit as st

from dagprobit.analysis import cohorts, columns
from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Cohort, Column, Genes, Option
from dagprobit.data import AmbiguousInput, Dataset, read, suggest_event
from dagprobit.data.names import counted
from dagprobit.data.scale import OPEN_SCALE
from dagprobit.errors import InputError, listing
from dagprobit.files import replacing
from dagprobit.places import control
from dagprobit.runs import Job
from dagprobit.runs.folders import writing
from dagprobit.ui.text import bullets, escape
from dagprobit.ui.uploads import SCALE_QUESTION, Upload, choice_labels, uploader
from dagprobit.ui.view import View

MOST_LEVELS = 12


def options(view: View, analysis: Analysis) -> dict[str, Any] | None:
    """The values that differ from the defaults, or None while one that must be given is not."""
    shown, values = [option for option in analysis.options if option.label], {}
    for advanced in (False, True):
        if group := [option for option in shown if option.advanced == advanced]:
            with st.expander("Advanced") if advanced else st.container():
                for option in group:
                    values[option.name] = _control(view, option, view.key(f"{analysis.name}-{option.name}"))
    if any(isinstance(option, Column | Cohort) and values[option.name] is None for option in shown):
        return None
    return {option.name: values[option.name] for option in shown if values[option.name] not in (option.default, [])}


def _control(view: View, option: Option, key: str) -> Any:
    common: dict[str, Any] = {"help": option.help, "key": key, "persist_state": "session"}
    if isinstance(option, Cohort):
        return _cohort(view, option, key)
    if isinstance(option, Column):
        return _column(view, option, key)
    if isinstance(option, Genes):
        return st.multiselect(option.label, view.genes, **common)
    if option.choices:
        return st.selectbox(option.label, option.choices, option.choices.index(option.default), width=320, **common)
    if option.value_type is bool:
        return st.checkbox(option.label, option.default, **common)
    if option.value_type is str:
        return st.text_input(option.label, option.default, width=320, **common)
    return st.number_input(option.label, value=option.default, width=320, **common)


def _column(view: View, option: Column, key: str) -> dict[str, Any] | None:
    table, top = view.once(columns.annotations), st.container()
    with st.expander("Take the column from a sample sheet") if table.shape[1] else st.container():
        sheet = uploader(key, control("samples"), "A table with a row per sample. Samples are matched by their ids.")
    if sheet:
        table = columns.annotations(view.posterior, sheet.open())
    names = [name for name, count in table.nunique().items() if 2 <= count <= MOST_LEVELS and name != view.outcome]
    if not names:
        top.caption(
            f"This needs an annotation of the samples with 2 to {MOST_LEVELS} levels. Add a sheet that has one."
        )
        return None
    name = top.selectbox(option.label, names, None, help=option.help, key=key, persist_state="session", width=320)
    return None if name is None else columns.as_value(table[name])


def _cohort(view: View, option: Cohort, key: str) -> dict[str, Any] | None:
    left, right = st.columns(2)
    with left:
        file = uploader(f"{key}-file", option.label, option.help, several=True)
    with right:
        sheet = uploader(f"{key}-samples", "Its sample sheet, if separate", "A table with a row per sample.")
    if file is None:
        return None
    overrides: dict[str, Any] = {}
    while isinstance(data := _read(f"{file.id}-{sheet and sheet.id}-{overrides}", file, sheet, overrides), InputError):
        if not isinstance(data, AmbiguousInput) or data.decision.option in overrides:
            st.error(escape(data), icon=":material/error:")
            return None
        st.warning(escape(data), icon=":material/help:")
        asked = data.decision
        overrides[asked.option] = st.selectbox(
            escape(asked.label), asked.choices, None, choice_labels(asked), key=f"{key}-{asked.option}"
        )
        if overrides[asked.option] is None:
            return None
    samples, genes = data.expression.shape
    with st.expander(f"Read {counted(samples, 'sample')} and {counted(genes, 'gene')}"):
        st.caption(bullets(data.notes))
    with st.expander("If the file names probes, not genes"):
        probe_map = uploader(f"{key}-probes", control("probe_map"), "Such as the platform's table from GEO.")
    if prepare := _outcome(view, data, f"{key}-{file.id}"):
        prepare |= _other_columns(view, data, prepare["outcome"], f"{key}-{file.id}-{prepare['outcome']}")
    return prepare and {"file": file, "samples": sheet, "probe_map": probe_map, "read": overrides, "prepare": prepare}


@st.cache_resource(scope="session", max_entries=3, show_spinner="Reading…", show_time=True)
def _read(key: str, _file: Upload, _sheet: Upload | None, _overrides: dict[str, Any]) -> Dataset | InputError:
    try:
        data = read(_file.source(), _sheet.open() if _sheet else None, **_overrides)
        return data if data.scale else AmbiguousInput(SCALE_QUESTION, OPEN_SCALE)
    except InputError as error:
        return error.with_traceback(None)


def _outcome(view: View, data: Dataset, key: str) -> dict[str, Any] | None:
    """The cohort's outcome and its event, preselected where they are as in the run."""
    usual = cohorts.inherited(view.posterior, data).get("outcome")
    names = list(dict.fromkeys([*filter(None, [usual]), *(found.name for found in data.outcomes()), *data.samples]))
    if not names:
        st.info("This file has no annotations. Add the sample sheet with its outcome.")
        return None
    left, right = st.columns(2)
    name = left.selectbox(control("outcome"), names, 0 if usual else None, key=f"{key}-outcome")
    if name is None:
        return None
    coding, levels = cohorts.inherited(view.posterior, data, name), list(data.levels(name))
    if "cut" in coding or (len(levels) > MOST_LEVELS and data.samples[name].dtype.kind in "fi"):
        cut = right.number_input(control("cut"), value=coding.get("cut"), key=f"{key}-cut-{name}")
        side = right.selectbox(
            "The event is", ["above", "below"], int(coding.get("event") == "below"), key=f"{key}-side"
        )
        return None if cut is None else {"outcome": name, "cut": cut, "event": side}
    usual_event = coding.get("event") or suggest_event(data.levels(name)) or []
    usual_event = usual_event if isinstance(usual_event, list) else [usual_event]
    chosen = [level for level in levels if level in usual_event]
    event = right.multiselect("The event is", levels, chosen, key=f"{key}-event-{name}")
    if "event" in coding and event == chosen:
        return {"outcome": name}
    return {"outcome": name, "event": event} if event else None


def _other_columns(view: View, data: Dataset, outcome: str, key: str) -> dict[str, Any]:
    """The cohort's follow-up where it has one, and its covariates where the run has some."""
    study, chosen, (left, right) = view.posterior.study, {}, st.columns(2)
    if study.has_risk and (found := data.follow_ups(outcome)):
        times = {" and ".join(pair.columns): list(pair.columns) for pair in found}
        name = left.selectbox(control("time"), times, 0 if found[0].is_evident else None, key=f"{key}-time")
        chosen["time"] = times.get(name or "", [])
    if study.covariates is not None:
        others = [name for name in data.samples if name != outcome]
        usual = [name for name in cohorts.inherited(view.posterior, data).get("covariates", ()) if name in others]
        remark = escape(f"The run is adjusted for {listing(study.covariates)}.")
        chosen["covariates"] = right.multiselect(control("covariates"), others, usual, help=remark, key=f"{key}-adjust")
    return chosen


def with_files_saved(values: Mapping[str, Any], job: Job) -> dict[str, Any]:
    """The options for a worker, which reads uploads from the job's folder. They replace those of its last start."""
    if not job.status().is_active:
        shutil.rmtree(job.uploads, ignore_errors=True)

    def saved(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {inner: saved(inner, item) for inner, item in value.items()}
        if not isinstance(value, Upload):
            return value
        if value.parts:
            return [saved(key, part) for part in value.parts]
        name = "".join(sign if sign.isalnum() or sign in " ._-" else "_" for sign in PurePath(value.name).name)
        path = job.uploads / key / (name[-100:].strip(". ") or "upload")
        with writing():
            path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(value.content)
        return str(path)

    return {name: saved(name, value) for name, value in values.items()}
