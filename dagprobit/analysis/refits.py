"""Refits of a run, spread over an executor. No refit looks at the clock, so its numbers never depend on the spread."""

import math
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from dagprobit.analysis.records import Record
from dagprobit.cores import available_cores
from dagprobit.discovery.discovering import discover_around
from dagprobit.discovery.result import Discovery
from dagprobit.errors import InputError
from dagprobit.fitting import fit, resume
from dagprobit.model.study import Study
from dagprobit.posterior import Posterior
from dagprobit.sampling.convergence import LOOSEST_PRECISION, MIN_CHAINS, MIN_SWEEPS

Result = TypeVar("Result")
Task = TypeVar("Task")
Progress = Callable[[int, int], Any]
"""Called with the refits done and their total, about four times a second. It stops the work by returning True."""

POLL_SECONDS = 0.25
MOST_THREADS = 8  # each refit holds its own tables and draws


class Refitted(Record):
    """A result from several refits, which a stop may have cut short."""

    refits: pd.DataFrame  # a row per refit that ended
    planned: int

    @property
    def share_done(self) -> float:
        return len(self.refits) / self.planned if self.planned else 1.0

    @property
    def complete(self) -> bool:
        return len(self.refits) == self.planned

    @property
    def stop_notes(self) -> list[str]:
        """For a figure."""
        return [] if self.complete else [f"Stopped after {len(self.refits)} of {self.planned} refits."]


@dataclass(frozen=True)
class Refit:
    """A fit that starts with `keywords["iterations"]` sweeps, and doubles them up to `most_sweeps` until it settles.

    Its samples are taken only when it runs, since a copy of a whole matrix for each planned refit could fill memory.
    """

    whole: Study
    rows: Any
    keywords: dict[str, Any]
    most_sweeps: int
    network: list[str] | None = None  # for a search of the whole matrix: the genes that its network keeps

    @property
    def study(self) -> Study:
        return self.whole.take(self.rows)

    @property
    def samples(self) -> int:
        return len(self.whole.outcome.iloc[self.rows])

    def sample(self, settled: Callable[[Posterior], bool], stop: threading.Event | None) -> Posterior:
        def stopped(_: object = None) -> bool:
            return stop is not None and stop.is_set()

        start: Any = fit if self.network is None else partial(discover_around, self.network)
        posterior = start(**self.study.arguments(), **self.keywords, progress=stopped, threads=1)
        while not stopped() and posterior.iterations < self.most_sweeps and not settled(posterior):
            sweeps = min(2 * posterior.iterations, self.most_sweeps)
            posterior = resume(posterior, iterations=sweeps, progress=stopped, threads=1)
        return posterior


def searched(posterior: Posterior) -> Discovery | None:
    """The run, if it sought the outcome's causes in a whole matrix."""
    return posterior if isinstance(posterior, Discovery) and posterior.search else None


def plan_refit(posterior: Posterior, number: int, rows: Any = slice(None), **changes: Any) -> Refit:
    """A refit on these rows to a precision of 0.02, with the run's settings but for `changes` and the seed."""
    settings = posterior.settings
    if settings.max_edges is not None:  # only the paper's sampler knows this limit
        sampler, first, most = "paper", posterior.iterations, posterior.iterations
    elif settings.sampler == "paper":
        sampler, first, most = "auto", MIN_SWEEPS, 16 * MIN_SWEEPS
    else:
        diagnostics = posterior.diagnostics()
        needed = posterior.iterations * min(1.0, diagnostics.edge_error / LOOSEST_PRECISION) ** 2
        sampler, first = "auto", MIN_SWEEPS << max(0, math.ceil(math.log2(max(needed, 1) / MIN_SWEEPS)) - 1)
        most = first * (8 if diagnostics.converged else 2)
    own = {
        "iterations": first,
        "precision": LOOSEST_PRECISION,
        "max_seconds": None,
        "chains": max(settings.chains, MIN_CHAINS),
        "seed": settings.seed + 1 + number,
    }
    if search := searched(posterior):
        prior = {"edge_prior": settings.edge_prior, "expected_edges": None, "g": settings.g, "search_iterations": None}
        return Refit(search.whole, rows, search.discover_keywords() | prior | own | changes, most, list(search.genes))
    return Refit(posterior.study, rows, asdict(settings) | {"sampler": sampler} | own | changes, most)


def balanced_folds(study: Study, folds: int, rng: np.random.Generator) -> np.ndarray:
    """Each sample's fold, dealt so that all folds have the same share of events, and of each experiment."""
    events = study.outcome.to_numpy()
    if study.targets is not None:
        events = events + 2 * np.unique(study.is_set, axis=0, return_inverse=True)[1].ravel()
    shuffled = rng.permutation(len(events))
    fold = np.empty(len(events), int)
    fold[shuffled[np.argsort(events[shuffled], kind="stable")]] = np.arange(len(events)) % folds
    return fold


def run_all(
    work: Callable[[Task, threading.Event | None], Result],
    tasks: Sequence[Task],
    executor: Executor | None,
    progress: Progress | None,
) -> dict[int, Result]:
    """The result of each task by its position; after a stop or Ctrl-C, of those that had finished."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}.")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of two arguments, not {progress!r}.")
    pool = executor or ThreadPoolExecutor(min(available_cores(), MOST_THREADS))
    # Only threads can be told to stop. Elsewhere a running refit is abandoned to the executor's owner.
    stop = threading.Event() if isinstance(pool, ThreadPoolExecutor) else None
    pending: dict[Future[Result], int] = {}
    results: dict[int, Result] = {}
    try:
        for number, task in enumerate(tasks):
            pending[pool.submit(work, task, stop)] = number
        while not (progress and progress(len(results), len(tasks))) and pending:
            for future in wait(pending, POLL_SECONDS, FIRST_COMPLETED).done:
                results[pending.pop(future)] = future.result()
    except KeyboardInterrupt:
        pass
    finally:
        for future in pending:
            future.cancel()
        if stop:
            stop.set()
        if executor is None:
            pool.shutdown(wait=False)
    return dict(sorted(results.items()))
