"""From a whole matrix to its drivers: first the search, then the network round what it found."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from dagprobit import precompiling
from dagprobit.cores import available_cores
from dagprobit.discovery.association import association
from dagprobit.discovery.choice import network_genes
from dagprobit.discovery.design import Adjustment
from dagprobit.discovery.result import Discovery
from dagprobit.discovery.search import Search, SearchRun, diagnose_search
from dagprobit.discovery.task import Task, checked_inputs, checked_task
from dagprobit.errors import InputError, named
from dagprobit.fitting import drive, one_blas_thread, sample
from dagprobit.model.rules import Edge
from dagprobit.model.study import Study, checked_study
from dagprobit.posterior import Posterior
from dagprobit.sampling.driver import Progress
from dagprobit.sampling.history import segment_length
from dagprobit.sampling.warm_up import is_first_run

Callback = Callable[[Progress[Discovery]], Any]

SEARCH_TIME = 0.75  # of `max_seconds` at most
SEARCH_PROGRESS = 0.5  # the search's part of a progress bar
SKETCH_SWEEPS = 16  # of the network of a search that was stopped


def discover(
    genes: pd.DataFrame,
    outcome: pd.Series,
    *,
    covariates: pd.DataFrame | pd.Series | None = None,
    time: pd.Series | None = None,
    horizon: float | None = None,
    time_unit: str | None = None,
    measure: pd.Series | None = None,
    outcome_is: str = "effect",
    targets: pd.Series | None = None,
    annotations: pd.DataFrame | None = None,
    include: Iterable[str] = (),
    network_size: int = 20,
    expected_drivers: float = 1.0,
    edge_prior: float | None = None,
    expected_edges: float | None = None,
    a: float | None = None,
    g: float | None = None,
    seed: int = 0,
    precision: float = 0.01,
    max_seconds: float | None = None,
    iterations: int | None = None,
    search_iterations: int | None = None,
    chains: int | None = None,
    forbidden: Iterable[Edge] = (),
    required: Iterable[Edge] = (),
    tiers: Iterable[Iterable[str]] = (),
    progress: Callback | None = None,
    threads: int | None = None,
) -> Discovery:
    """Seek the outcome's parents among all genes, beside a background of broad programmes. See `Discovery.drivers`.

    genes: samples × genes, the whole matrix, as from `prepare(top="all")`.
    include: genes that the network must hold, by name or symbol. It does not make them likelier drivers.
    network_size: the network is filled up to this many genes with the likely parents' closest partners.
    expected_drivers: the prior mean of the number of parents. It is no limit.
    search_iterations: make exactly this many sweeps in each chain of the search; by default as for `iterations`.
    edge_prior, expected_edges, a, g: the prior of the network among the genes. The search has its own.
    max_seconds: for both parts together. By default 110, or 480 above 30 million values.

    The other arguments are those of `fit`. With outcome_is="cause" nothing can drive the outcome, so there is no
    search, and the network is built on the genes that respond most.
    """
    given = {name: value for name, value in locals().items() if name not in ("genes", "outcome", "progress", "threads")}
    return _Job(*checked_inputs(genes, outcome, given), progress, threads).run()


def continued(
    earlier: Discovery,
    precision: float | None,
    max_seconds: float | None,
    iterations: int | None,
    progress: Callback | None,
    threads: int | None,
) -> Discovery:
    """`dagprobit.resume` for a search. The network starts afresh if the longer search chooses other genes for it."""
    keywords = earlier.task.keywords() | {"max_seconds": max_seconds}
    sweeps = earlier.iterations, earlier.search.history.sweeps if earlier.search else math.inf
    totals = keywords.get("iterations") or 0, keywords["search_iterations"] or keywords.get("iterations") or 0
    if iterations is not None or precision is not None or (sweeps[0] >= totals[0] and sweeps[1] >= totals[1]):
        keywords |= {"iterations": iterations, "search_iterations": None}
    task = checked_task(earlier.whole, keywords | ({} if precision is None else {"precision": precision}))
    if iterations is not None and iterations < earlier.iterations:
        raise InputError(f"{named('iterations')} is the new total, so it must be at least {earlier.iterations:,}.")
    return _Job(earlier.whole, task, progress, threads, earlier).run()


def refit(earlier: Discovery, study: Study | None = None, **changes: Any) -> Discovery:
    """Search all genes again. The network keeps its genes, so that the two results can be set side by side."""
    keywords = earlier.task.keywords() | ({"expected_edges": None} if "edge_prior" in changes else {}) | changes
    return discover_around(list(earlier.genes.columns), **(study or earlier.whole).arguments() | keywords)


def discover_around(
    network: list[str],
    genes: Any,
    outcome: Any,
    progress: Callback | None = None,
    threads: int | None = None,
    **keywords: Any,
) -> Discovery:
    """`discover`, with the genes of the network given."""
    whole, task = checked_inputs(genes, outcome, keywords)
    checked_study(whole.genes[network], whole.outcome, time=whole.time)  # refuses a constant gene
    return _Job(whole, task, progress, threads, genes=network).run()


class _Job:
    def __init__(
        self,
        whole: Study,
        task: Task,
        progress: Callback | None,
        threads: int | None,
        earlier: Discovery | None = None,
        genes: list[str] | None = None,
    ) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress must be a function of one argument, not {progress!r}.")
        self.whole, self.task, self.progress, self.threads = whole, task, progress, threads
        self.earlier, self.genes = earlier, genes
        self.settings = task.settings(whole)
        self.seconds = 0.0  # that the search has taken in this call

    def run(self) -> Discovery:
        with one_blas_thread():
            return self._run()

    def _run(self) -> Discovery:
        search, reason = self._search() if self.whole.has_risk else (None, "precision")
        if reason == "user":
            return self._sketch(search, reason)
        study = self._study(search)
        settings = self.task.settings(self.whole, study.genes.columns)
        limit = settings.max_seconds and max(settings.max_seconds - self.seconds, 1e-3)

        def finish(network: Posterior) -> Discovery:
            was_cut_short = reason == "time" and network.stopped_by in ("precision", "iterations")
            return self._result(search, network, reason if was_cut_short else network.stopped_by)

        report = self._reporter("sampling", SEARCH_PROGRESS if search else 0, 1, finish)
        arguments = self._earlier_network(study), report, self.threads, study.has_risk
        return finish(sample(study, replace(settings, max_seconds=limit), *arguments))

    def _search(self) -> tuple[Search, str]:
        earlier = self.earlier.search if self.earlier else None
        sweeps = self.task.search.search_iterations or self.settings.iterations
        if earlier and (earlier.history.sweeps >= sweeps if sweeps else self._is_settled(earlier)):
            return earlier, "iterations" if sweeps else "precision"
        limit = self.settings.max_seconds and SEARCH_TIME * self.settings.max_seconds
        settings = replace(self.settings, iterations=sweeps, max_seconds=limit)

        def finish(run: Any, seconds: float, reason: str) -> tuple[Search, str]:
            self.seconds = seconds
            return Search(run.design, run.checkpoint()), reason

        report = self._reporter("searching", 0, SEARCH_PROGRESS, lambda found: self._sketch(*found))
        if min(self.threads or 2, available_cores()) > 1 and is_first_run():
            precompiling.start(precompiling.GRAPH)  # while this process compiles the search
        start = partial(SearchRun, self.whole, self.task, settings, earlier)
        return drive(start, finish, report, settings.precision, self.threads)

    def _is_settled(self, search: Search) -> bool:
        """Whether a search that had never been paused would have ended here."""
        history = search.history
        is_checked_here = history.sweeps % segment_length(history.sweeps) == 0
        return is_checked_here and diagnose_search(history, self.whole.names, self.settings.precision).converged

    def _study(self, search: Search | None) -> Study:
        if self.genes:
            return self.whole.select(self.genes)
        adjustment = search.design.adjustment if search else Adjustment(self.whole)
        z = association(self.whole, adjustment, search.design.genes if search else adjustment.adjusted())
        return self.whole.select(network_genes(self.whole, self.task, search, z))

    def _earlier_network(self, study: Study) -> Posterior | None:
        return self.earlier if self.earlier and self.earlier.study.names == study.names else None

    def _sketch(self, search: Search | None, reason: str) -> Discovery:
        """The result of a search that has not ended, with a network that has hardly begun."""
        study = self._study(search)
        network = self._earlier_network(study)
        if network is None:
            settings = self.task.settings(self.whole, study.genes.columns)
            sweeps = min(SKETCH_SWEEPS, settings.iterations or SKETCH_SWEEPS)
            network = sample(study, replace(settings, iterations=sweeps, max_seconds=None), threads=1, graph_only=True)
        return self._result(search, network, reason)

    def _result(self, search: Search | None, network: Posterior, reason: str) -> Discovery:
        """A network that went on from the earlier result has counted that result's seconds already."""
        is_new = self.earlier and not self._earlier_network(network.study)
        seconds = self.seconds + network.seconds + (self.earlier.seconds if self.earlier and is_new else 0)
        settings = self.task.settings(self.whole, network.genes.columns)
        return Discovery(
            self.whole, self.task, search, Posterior(network.study, settings, network.checkpoint, seconds, reason)
        )

    def _reporter(
        self, stage: str, first: float, last: float, finish: Callable[[Any], Discovery]
    ) -> Callable[[Progress[Any]], Any] | None:
        """Passes a part's progress on as that of the whole, in which the part runs from `first` to `last`."""
        progress, before = self.progress, self.seconds
        if progress is None:
            return None

        def report(part: Progress[Any]) -> Any:
            snapshot, remaining = part.snapshot, part.remaining_seconds
            whole = replace(
                part,
                stage=stage if part.stage == "sampling" else part.stage,
                seconds=before + part.seconds,
                fraction=first + (last - first) * part.fraction,
                remaining_seconds=remaining if last == 1 else None,
                snapshot=snapshot and (lambda: finish(snapshot())),
            )
            return progress(whole)

        return report
