"""Which genes, on what scale, and under which names."""

import re
from typing import Any

import streamlit as st

from dagprobit.data import DEFAULT_TOP, DUPLICATE_RULES, MAX_GENES, MISSING_RULES, TRANSFORMS, read_table
from dagprobit.data.parsing.cycles import CT, DELTA_CT
from dagprobit.data.preparation.preparing import MOST_GENES_TAKEN_WHOLE, WHOLE
from dagprobit.discovery.settings import FEWEST_FOR_RESPONSES, FEWEST_SAMPLES
from dagprobit.places import control
from dagprobit.ui import uploads, widgets
from dagprobit.ui.preparing.choices import kept, remembered
from dagprobit.ui.text import escape
from dagprobit.ui.uploads import Reading

SEARCH, ALL, TOP, LIST = "Search the whole matrix", "All genes", "The most variable", "A list that I paste"
_PROBE = re.compile(r".+_at|ILMN_\d+|A_\d+_P\d+")
_PASTE = "TP53, ESR1, il8 … in any case, with any separator"


def genes_section(reading: Reading, chosen: dict[str, Any]) -> dict[str, Any]:
    """Folded away, since the defaults suit most files. Raw Ct values need a look at their reference genes."""
    is_open = reading.data.scale == CT
    with st.expander("Which genes, and on what scale", is_open, icon=":material/genetics:"):
        left, right = st.columns(2, gap="large")
        with left:
            arguments = _which(reading, FEWEST_FOR_RESPONSES if chosen["outcome_is"] == "cause" else FEWEST_SAMPLES)
        with right:
            arguments |= _scale(reading)
        with st.expander("Probes, repeated genes and missing values", icon=":material/tune:"):
            arguments |= _symbols(reading)
            left, right = st.columns(2)
            with left:
                arguments["duplicates"] = _choice("duplicates", DUPLICATE_RULES, "highest_mean", reading.key)
            with right:
                arguments["missing"] = _choice("missing", MISSING_RULES, "median", reading.key)
    if not (arguments["symbols"] or arguments["probe_map"] or reading.data.labels) and _are_probes(reading):
        st.caption(
            "The genes have probe ids. To see their symbols, add the platform's table of probes in the box above."
        )
    return arguments


def _are_probes(reading: Reading) -> bool:
    names = reading.data.expression.columns[:100]
    return sum(bool(_PROBE.fullmatch(name)) for name in names) > len(names) / 2


def _which(reading: Reading, fewest_samples: int) -> dict[str, Any]:
    total, key = reading.data.expression.shape[1], reading.key
    search = [SEARCH] * (total > DEFAULT_TOP and len(reading.data.expression) >= fewest_samples)
    if total > MOST_GENES_TAKEN_WHOLE:
        ways = [*search, TOP, LIST] + [ALL] * (total <= MAX_GENES)
    else:
        ways = [ALL, TOP, LIST, *search]
    way = st.radio(
        "Which genes?",
        ways,
        help="A search weighs every gene, and builds the network round those that matter. The other ways take the "
        "chosen genes for all there is. Picking genes because they differ between the outcome's groups in these same "
        "samples makes their effects look larger than they are.",
        **kept("way", bool(search), key),
    )
    if way == SEARCH:
        help = "Genes that you want to ask about, whether or not the search picks them."
        return {"top": WHOLE, "include": st.text_input(control("include"), placeholder=_PASTE, help=help, **kept("in"))}
    if way == TOP:
        most = min(total, MAX_GENES)
        return {"top": st.number_input(control("top"), 1, most, min(most, DEFAULT_TOP), **kept("top", key))}
    if way == LIST:
        return {"genes": st.text_area(control("genes"), placeholder=_PASTE, **kept("gene-list"))}
    return {"top": total} if total > MOST_GENES_TAKEN_WHOLE else {}


def _scale(reading: Reading) -> dict[str, Any]:
    data, key, references = reading.data, reading.key, []
    if data.expression.shape[1] <= MAX_GENES and data.scale != DELTA_CT:
        references = st.multiselect(
            control("reference"),
            list(data.expression.columns),
            remembered(f"references-{key}", data.suggest_references) if data.scale == CT else None,
            lambda name: data.labels.get(name, name),
            placeholder="None",
            help="Housekeeping genes. Each sample is measured against them, which removes how much was loaded.",
            wrap=True,
            **kept("reference", key),
        )
    key = f"{bool(references)}-{key}"
    suggested, reason = remembered(f"transform-{key}", lambda: data.suggest_transform(bool(references)))
    transform = _choice("transform", TRANSFORMS, suggested, key)
    st.caption(escape(reason))
    return {"transform": transform, "reference": references or None}


def _choice(keyword: str, choices: dict[str, str], default: str, key: str) -> str:
    index = list(choices).index(default)
    return st.selectbox(control(keyword), choices, index, choices.__getitem__, **kept(keyword, key))


def _symbols(reading: Reading) -> dict[str, Any]:
    left, right = st.columns(2)
    with left:
        table = uploads.uploader("probes", control("probe_map"), "Such as the platform's annotation file from GEO.")
    columns: list[str] = []
    if table is None:
        columns = remembered(f"symbols-{reading.key}", reading.data.symbol_columns)
    else:
        with widgets.problems_shown():
            columns = remembered(table.id, lambda: list(read_table(table.open())))
    symbols = right.selectbox(
        control("symbols"),
        columns,
        None,
        placeholder="Found automatically" if table else "Keep the file's own names",
        disabled=not columns,
        help="A column of the table on the left, or else of the gene annotation in the expression file.",
        **kept("symbols", table and table.id, reading.key),
    )
    return {"symbols": symbols, "probe_map": table}
