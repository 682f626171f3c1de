"""The Data page's second half: the arguments of `Dataset.prepare`, as a form."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from dagprobit import plots
from dagprobit.data import DEFAULT_TOP, DUPLICATE_RULES, MAX_GENES, MISSING_RULES, TRANSFORMS, read_table
from dagprobit.data.names import counted
from dagprobit.data.preparation.outcome import OutcomeCandidate
from dagprobit.data.preparation.preparing import MOST_GENES_TAKEN_WHOLE
from dagprobit.errors import InputError
from dagprobit.ui import uploads, widgets
from dagprobit.ui.text import bullets, escape
from dagprobit.ui.uploads import Reading, Upload

ALL, TOP, LIST = "All genes", "The most variable", "A list that I paste"


@dataclass(frozen=True)
class Prepared:
    """Data that is ready for a run. `key` changes with every choice that led to it."""

    genes: pd.DataFrame
    outcome: pd.Series
    key: str

    @property
    def record(self) -> dict[str, Any]:
        return self.genes.attrs.get("dagprobit", {})

    @property
    def summary(self) -> str:
        samples, genes = self.genes.shape
        return (
            f"{counted(genes, 'gene')} in {counted(samples, 'sample')}, of which {int(self.outcome.sum()):,} have the "
            f"event ({self.outcome.name}: {self.record.get('event', 1)})"
        )


def _kept(*parts: object) -> dict[str, Any]:
    """Makes a widget's value last through a change of page."""
    return {"key": "-".join(map(str, parts)), "persist_state": "session"}


@st.cache_resource(scope="session", max_entries=8, show_spinner=False)
def _remembered(key: str, _work: Callable[[], Any]) -> Any:
    return _work()


def outcome_section(reading: Reading) -> dict[str, Any]:
    found = {candidate.name: candidate for candidate in _remembered(f"outcomes-{reading.key}", reading.data.outcomes)}
    if not found:
        raise InputError(
            "No column of this file could be the outcome. Add a sample sheet above; or, if the outcome was taken for "
            "a gene, set it aside under “Change how the files were read”."
        )
    column, levels = st.columns([1, 2])
    name = column.selectbox(
        "Outcome column", found, help="The yes/no result to explain.", **_kept("outcome", reading.key)
    )
    candidate, key = found[name], f"{name}-{reading.key}"
    is_cut = not candidate.levels or (
        candidate.numeric and len(candidate.levels) > 2 and column.toggle("Cut it at a value", **_kept("is-cut", key))
    )
    with levels:
        arguments = _cut(reading.data.samples[name], key) if is_cut else _levels(candidate, key)
    others = {other.name: other.levels for other in found.values() if other.levels and other.name != name}
    where = _filters(others, reading.key)
    if not is_cut and not (arguments["event"] and arguments["control"]):
        raise InputError("Choose at least one level as the event, and one as the control.")
    return {"outcome": name, **arguments, "where": where}


def _with_counts(levels: dict[str, int]) -> Callable[[str], str]:
    return lambda level: f"{level} (n = {levels[level]:,})"


def _levels(candidate: OutcomeCandidate, key: str) -> dict[str, Any]:
    left, right = st.columns(2)
    label = _with_counts(candidate.levels)
    event = left.multiselect(
        "Event",
        candidate.levels,
        candidate.suggested_event,
        label,
        help="Results speak of the risk of this. Several levels are merged.",
        wrap=True,
        **_kept("event", key),
    )
    rest = [level for level in candidate.levels if level not in event]
    control = right.multiselect(
        "Control",
        rest,
        [level for level in rest if level in candidate.known_levels],
        label,
        help="Samples of a level that is in neither box are left out.",
        wrap=True,
        **_kept("control", event, key),
    )
    return {"event": event, "control": control}


def _cut(values: pd.Series, key: str) -> dict[str, Any]:
    left, right = st.columns(2)
    cut = left.number_input(
        "Cut at",
        value=float(values.median()),
        format="%g",
        help=f"The values run from {values.min():g} to {values.max():g}, and their median is {values.median():g}.",
        **_kept("cut", key),
    )
    sides = {"above": "Above the cut", "below": "At or below the cut"}
    return {"cut": cut, "event": right.selectbox("The event is", sides, 0, sides.__getitem__, **_kept("side", key))}


def _filters(columns: dict[str, dict[str, int]], key: str) -> dict[str, list[str]]:
    if not columns:
        return {}
    with st.expander("Use only some of the samples", icon=":material/filter_alt:"):
        names = st.multiselect("Filter by", columns, placeholder="Choose annotations", **_kept("filters", key))
        chosen = {
            name: st.multiselect(
                f"Keep samples whose {escape(name)} is",
                columns[name],
                format_func=_with_counts(columns[name]),
                placeholder="Anything",
                **_kept("filter", name, key),
            )
            for name in names
        }
    return {name: levels for name, levels in chosen.items() if levels}


def genes_section(reading: Reading) -> dict[str, Any]:
    data, key = reading.data, reading.key
    total = data.expression.shape[1]
    left, right = st.columns(2, gap="large")
    with left:
        ways = [ALL, TOP, LIST] if total <= MAX_GENES else [TOP, LIST]
        way = st.radio(
            "Which genes?",
            ways,
            ways.index(ALL if total <= MOST_GENES_TAKEN_WHOLE else TOP),
            horizontal=True,
            help="20 to 100 genes work best. Picking genes because they differ between the outcome's groups in these "
            "same samples makes their effects look larger than they are.",
            **_kept("way", key),
        )
        arguments: dict[str, Any] = {"top": total} if way == ALL and total > MOST_GENES_TAKEN_WHOLE else {}
        if way == TOP:
            most = min(total, MAX_GENES)
            arguments["top"] = st.number_input("How many", 1, most, min(most, DEFAULT_TOP), **_kept("top", key))
        elif way == LIST:
            arguments["genes"] = st.text_area(
                "Gene names", placeholder="TP53, ESR1, il8 … in any case, with any separator", **_kept("gene-list")
            )
    with right:
        suggested, reason = _remembered(f"transform-{key}", data.suggest_transform)
        arguments["transform"] = _choice("Transform", TRANSFORMS, suggested, key)
        st.caption(escape(reason))
    with st.expander("Probes, repeated genes and missing values", icon=":material/tune:"):
        arguments |= _symbols(reading)
        left, right = st.columns(2)
        with left:
            arguments["duplicates"] = _choice("Several rows for one gene", DUPLICATE_RULES, "highest_mean", key)
        with right:
            arguments["missing"] = _choice("Missing values", MISSING_RULES, "median", key)
    return arguments


def _choice(label: str, choices: dict[str, str], default: str, key: str) -> str:
    return st.selectbox(label, choices, list(choices).index(default), choices.__getitem__, **_kept(label, key))


def _symbols(reading: Reading) -> dict[str, Any]:
    left, right = st.columns(2)
    with left:
        table = uploads.uploader(
            "probes", "Table of probes and gene symbols", "Such as the platform's annotation file from GEO."
        )
    columns: list[str] = []
    if table is None:
        columns = _remembered(f"symbols-{reading.key}", reading.data.symbol_columns)
    else:
        with widgets.problems_shown():
            columns = _remembered(table.id, lambda: list(read_table(table.open())))
    symbols = right.selectbox(
        "Name the genes by the column",
        columns,
        None,
        placeholder="Found automatically" if table else "Keep the file's own names",
        disabled=not columns,
        help="A column of the table on the left, or else of the gene annotation in the expression file.",
        **_kept("symbols", table and table.id, reading.key),
    )
    return {"symbols": symbols, "probe_map": table}


def prepare(reading: Reading, arguments: dict[str, Any]) -> Prepared:
    return _prepare(f"{reading.key}-{arguments}", reading, arguments)


@st.cache_resource(scope="session", max_entries=4, show_spinner="Preparing…")
def _prepare(key: str, _reading: Reading, _arguments: dict[str, Any]) -> Prepared:
    table: Upload | None = _arguments["probe_map"]
    arguments: dict[str, Any] = {**_arguments, "probe_map": table.open() if table else None}
    return Prepared(*_reading.data.prepare(**arguments), key)


def warnings(prepared: Prepared) -> None:
    if cautions := prepared.record.get("warnings"):
        st.warning(bullets(cautions) if len(cautions) > 1 else escape(cautions[0]), icon=":material/warning:")


def review(prepared: Prepared) -> None:
    """The steps taken, and the data as the model will see it."""
    levels = prepared.record["event"], prepared.record["control"]
    counts, distributions = _remembered(
        f"figures-{prepared.key}",
        lambda: (
            plots.class_counts(prepared.outcome, *levels),
            plots.gene_distributions(prepared.genes, prepared.outcome, *levels),
        ),
    )
    left, right = st.columns(2, gap="large")
    with left:
        st.markdown("**What was done**")
        st.markdown(bullets(prepared.record["steps"]))
    with right:
        widgets.chart(counts, "class_counts")
    widgets.chart(distributions, "gene_distributions")
