"""A run's result, loaded once and shared by all pages and visitors."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from inspect import signature
from typing import Any, TypeVar

import streamlit as st

from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import labelled
from dagprobit.runs import StoredRun
from dagprobit.ui import warming

MOST_LOADED = 6
MOST_KEPT = 128

Result = TypeVar("Result")


class View:
    """`posterior` has the genes' names, for files and new runs. `shown` has their symbols, for all else."""

    def __init__(self, run: StoredRun) -> None:
        self.run, self.posterior = run, run.posterior()
        self.shown = labelled(self.posterior)
        self._kept = lru_cache(MOST_KEPT)(self._work_out)

    def _work_out(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        return function(self.shown, *arguments, **options)

    def once(self, function: Callable[..., Result], *arguments: Hashable, **options: Hashable) -> Result:
        """`function(shown, *arguments, **options)`, remembered. The result is shared, so leave it unchanged.

        The function is part of the key: pass one from a module, not a lambda or one that a page defines.
        """
        call = signature(function).bind(self.shown, *arguments, **options)
        call.apply_defaults()  # so that a call is known again, however it is spelt
        return self._kept(function, *call.args[1:], **call.kwargs)

    @property
    def genes(self) -> list[str]:
        """The largest effect or response first."""
        return list(self.once(Posterior.effects if self.shown.study.has_risk else Posterior.responses).index)

    @property
    def outcome(self) -> str:
        return str(self.posterior.outcome.name)

    def has_gene(self, name: str) -> bool:
        """In the network or in a search's matrix."""
        return name in self.shown.whole.genes.columns

    def key(self, widget: str) -> str:
        """A widget's key, so that a gene chosen for one run is not carried to another."""
        return f"{widget}-{self.run.id}"


def view_of(run: StoredRun) -> View:
    return _loaded(str(run.folder), run.revision, run)


@st.cache_resource(max_entries=MOST_LOADED, show_spinner="Opening the run…")
def _loaded(folder: str, revision: tuple[int, int] | None, _run: StoredRun) -> View:
    warming.set_modules_aside()  # before the run is loaded, whose memory must come free again
    return View(_run)
