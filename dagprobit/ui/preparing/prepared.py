"""The form's choices, carried out."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import Any

import pandas as pd
import streamlit as st

from dagprobit.data import Screening, screen
from dagprobit.data.names import counted
from dagprobit.data.preparation.preparing import WHOLE
from dagprobit.errors import listing
from dagprobit.model.study import Study, checked_study
from dagprobit.symbols import match_genes
from dagprobit.ui.uploads import Reading


@dataclass(frozen=True)
class Prepared:
    """A study that is ready for a run. `key` changes with every choice that led to it."""

    study: Study
    options: dict[str, Any]  # of the run, where the Data page sets them
    is_search: bool
    key: str

    @property
    def genes(self) -> pd.DataFrame:
        return self.study.genes

    @property
    def outcome(self) -> pd.Series:
        return self.study.outcome

    @property
    def record(self) -> dict[str, Any]:
        return self.genes.attrs["dagprobit"]

    @cached_property
    def screening(self) -> Screening:
        return screen(**self.study.arguments())

    @property
    def run_name(self) -> str:
        return f"{self.outcome.name} in {PurePath(self.record['source']).name.partition('.')[0]}"

    @property
    def summary(self) -> str:
        """A sentence or two, to follow "Ready to run:"."""
        study, (samples, genes) = self.study, self.genes.shape
        which = "a search of " * self.is_search + counted(genes, "gene")
        if self.record["chosen_by"] == "variance":
            which += f" (the most variable of {self.record['genes_in_file']:,})"
        data = (
            f"{which} in {counted(samples, 'sample')}, of which "
            f"{int(self.outcome.sum()):,} have the event ({self.outcome.name}: {self.record['event']})"
        )
        question = "which genes drive the risk" if study.has_risk else "which genes respond to it"
        adjusted = "" if study.covariates is None else f", adjusted for {listing(study.covariates.columns, 5)}"
        return f"{data}. It asks {f'{question} {study.within}'.strip()}{adjusted}"


def prepare(reading: Reading, arguments: dict[str, Any]) -> Prepared:
    return _prepare(f"{reading.key}-{arguments}", reading, arguments)


@st.cache_resource(scope="session", max_entries=2, show_spinner="Preparing…")
def _prepare(key: str, _reading: Reading, _arguments: dict[str, Any]) -> Prepared:
    table, is_search = _arguments["probe_map"], _arguments.get("top") == WHOLE
    keywords = _reading.data.prepare_study(**_arguments | {"probe_map": table and table.open()})
    study, options = checked_study(**keywords, limited=not is_search), {}
    if include := _arguments.get("include"):
        options["include"] = match_genes(include, list(study.genes), _reading.data.labels, several=True).found
    return Prepared(study, options, is_search, key)
