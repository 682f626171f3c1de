"""Two runs side by side."""

import pandas as pd
import streamlit as st

from dagprobit import plots
from dagprobit.data import TRANSFORMS
from dagprobit.data.names import make_unique
from dagprobit.errors import listing
from dagprobit.model.priors import expected_edges
from dagprobit.posterior import Posterior, sentences
from dagprobit.runs import Record, StoredRun
from dagprobit.ui import run_state, widgets
from dagprobit.ui.view import view_of


def show(listed: list[tuple[StoredRun, Record]]) -> None:
    runs = {run.id: run for run, _ in listed if run.revision and not run.fit.status().is_active}
    if len(runs) < 2:
        st.caption("Once two runs have a result, you can compare them here.")
        return
    labels = _distinct({run.id: record.name for run, record in listed})
    chosen = [
        column.selectbox(label, runs, None, labels.__getitem__, key=label, persist_state="session")
        for column, label in zip(st.columns(2), ("First run", "Second run"), strict=True)
    ]
    if not (chosen[0] and chosen[1]):
        return
    views, names = [view_of(runs[chosen[0]]), view_of(runs[chosen[1]])], (labels[chosen[0]], labels[chosen[1]])
    for column, view in zip(st.columns(2), views, strict=True):
        with column:
            run_state.verdict(view)
            st.text(view.once(sentences.answer_sentence))
    first, second = (view.posterior for view in views)
    st.dataframe(pd.DataFrame({"First run": _facts(first), "Second run": _facts(second)}))
    if first.is_search or second.is_search:
        st.caption("The figures compare the two networks. A search builds its network round what it found.")
    if first.study.has_risk and second.study.has_risk:
        widgets.chart(plots.compare_effects(first, second, names), "compared_effects")
    widgets.chart(plots.compare_edges(first, second, names), "compared_edges")
    widgets.caveat(first)


def _distinct(names: dict[str, str]) -> dict[str, str]:
    """A selectbox tells its options apart by their labels."""
    return dict(zip(names, make_unique(names.values()), strict=True))


def _facts(posterior: Posterior) -> dict[str, str]:
    settings, (samples, genes) = posterior.settings, posterior.genes.shape
    return {
        "Event": sentences.event_label(posterior),
        "Samples": f"{samples:,}, of which {int(posterior.outcome.sum()):,} events",
        "Adjusted for": listing(() if (table := posterior.study.covariates) is None else table.columns) or "Nothing",
        "Genes": sentences.genes_seen(posterior),
        "Transform": TRANSFORMS.get(posterior.preparation.get("prepare", {}).get("transform"), "Not recorded"),
        "Expected number of links": f"{expected_edges(settings.edge_prior, genes):,.0f}",
        "Prior a, g": f"{settings.a:g}, {settings.g:.3g}",
        "Known biology": (
            f"{len(settings.required):,} required, {len(settings.forbidden):,} forbidden, {len(settings.tiers)} tiers"
        ),
        "Sampler, seed": f"{settings.sampler}, {settings.seed}",
    }
