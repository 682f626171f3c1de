"""What else is known of the samples: covariates, experiments, and which samples to use."""

from typing import Any

import pandas as pd
import streamlit as st

from dagprobit.data.preparation.covariates import MISSING_RULE
from dagprobit.places import control
from dagprobit.ui.preparing.choices import kept, remembered, with_counts
from dagprobit.ui.preparing.outcome import candidates
from dagprobit.ui.text import escape
from dagprobit.ui.uploads import Reading


def covariates_section(reading: Reading, chosen: dict[str, Any]) -> dict[str, Any]:
    """`chosen` are the arguments so far."""
    taken = {chosen["outcome"], *(chosen["time"] or ())}
    if not (names := [name for name in usable_covariates(reading) if name not in taken]):
        return {}
    picked = st.multiselect(
        control("covariates"),
        names,
        placeholder="Nothing. You can choose batch, age, receptor status and the like.",
        help=f"Genes are then compared among samples that are alike in these. {MISSING_RULE}",
        wrap=True,
        **kept("covariates", reading.key),
    )
    return {"covariates": picked}


def usable_covariates(reading: Reading) -> list[str]:
    """Numbers, and categories that each hold two samples on average, as the patients of a paired study do."""

    def is_usable(column: pd.Series) -> bool:
        return column.nunique() > 1 and (column.dtype.kind in "iuf" or column.nunique() <= len(column) / 2)

    samples = reading.data.samples
    return remembered(f"covariates-{reading.key}", lambda: [name for name in samples if is_usable(samples[name])])


def targets_section(reading: Reading, chosen: dict[str, Any]) -> dict[str, Any]:
    data, table = reading.data, chosen["probe_map"]
    naming = {"symbols": chosen["symbols"], "duplicates": chosen["duplicates"]}
    key = f"{chosen['outcome']}-{naming}-{table and table.id}-{reading.key}"

    def by_name() -> dict[str, Any]:
        return naming | {"probe_map": table and table.open()}

    offered = remembered(f"target-columns-{key}", lambda: data.target_columns(**by_name()))
    if not (names := [name for name in offered if name != chosen["outcome"]]):
        return {"targets": None}
    evident = remembered(f"targets-{key}", lambda: data.evident_targets(chosen["outcome"], **by_name()))
    with st.expander("Knockouts and other experiments", evident is not None, icon=":material/science:"):
        options = [None, *names]
        name = st.selectbox(
            control("targets"),
            options,
            options.index(evident),
            lambda name: name or "None",
            help="It names the gene that an experiment set in each sample, such as TP53_KO, siTP53, A+B or control.",
            **kept("targets", evident, reading.key),
        )
        if name is not None:
            matches = remembered(f"match-{name}-{key}", lambda: data.read_targets(name, **by_name()))
            counts = data.levels(name)
            rows = [(label, counts.get(label), _reading(genes, data.labels)) for label, genes in matches.items()]
            st.dataframe(pd.DataFrame(rows, columns=["Label", "Samples", "Gene that was set"]), hide_index=True)
    return {"targets": name}


def _reading(genes: tuple[str, ...] | None, labels: dict[str, str]) -> str:
    if genes is None:
        return "Not among the measured genes"
    return " + ".join(labels.get(gene, gene) for gene in genes) or "None: a control"


def samples_section(reading: Reading, chosen: dict[str, Any]) -> dict[str, Any]:
    data, key = reading.data, reading.key
    columns = {name: each.levels for name, each in candidates(reading).items() if each.levels}
    columns.pop(chosen["outcome"], None)
    if chosen["targets"]:
        columns[chosen["targets"]] = data.levels(chosen["targets"])
    with st.expander(control("where"), icon=":material/filter_alt:"):
        names = columns and st.multiselect("Filter by", columns, placeholder="Annotations", **kept("filters", key))
        wanted = {
            name: st.multiselect(
                f"Keep samples whose {escape(name)} is",
                columns[name],
                format_func=with_counts(columns[name]),
                placeholder="Anything",
                **kept("filter", name, key),
            )
            for name in names
        }
        ids = list(data.expression.index)
        left_out = st.multiselect(control("leave_out"), ids, placeholder="None", wrap=True, **kept("leave_out", key))
    return {"where": {name: levels for name, levels in wanted.items() if levels}, "leave_out": left_out}
