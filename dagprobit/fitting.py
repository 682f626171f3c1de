"""From data to a posterior."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import asdict
from functools import singledispatch
from typing import Any

import pandas as pd
from threadpoolctl import ThreadpoolController

from dagprobit import precompiling
from dagprobit.cores import available_cores
from dagprobit.errors import InputError, named
from dagprobit.model.rules import Edge
from dagprobit.model.study import STUDY_KEYWORDS, Study, check_sampler, checked_study
from dagprobit.posterior import Posterior
from dagprobit.sampling.driver import Driver, Progress, Result
from dagprobit.sampling.run import Run
from dagprobit.sampling.settings import SETTINGS, Settings, checked_settings
from dagprobit.sampling.warm_up import is_first_run

Callback = Callable[[Progress[Posterior]], Any]
_THREAD_POOLS = ThreadpoolController()


def fit(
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
    edge_prior: float | None = None,
    expected_edges: float | None = None,
    a: float | None = None,
    g: float | None = None,
    seed: int = 0,
    precision: float = 0.01,
    max_seconds: float | None = None,
    standardize: bool = True,
    sampler: str = "auto",
    iterations: int | None = None,
    max_edges: int | None = None,
    chains: int | None = None,
    forbidden: Iterable[Edge] = (),
    required: Iterable[Edge] = (),
    tiers: Iterable[Iterable[str]] = (),
    progress: Callback | None = None,
    threads: int | None = None,
) -> Posterior:
    """Sample the posterior of the DAG-probit model. Check `diagnostics().converged` before you rely on it.

    genes: samples × genes, on a scale where they are roughly normal.
    outcome: 0 or 1 for each sample. Its name is the outcome's name in all results.
    covariates: numbers or categories that act on every gene and on the outcome. Results are adjusted for them.
    time: each sample's follow-up. The outcome then says whether it ended in the event.
    horizon: every risk is that of the event by this time. By default a round time that the follow-up supports.
    time_unit: for labels, such as "years". By default the one in the name of `time`, if any.
    measure: the number or ordered grade from which the outcome was cut. The risk is that of passing the cut.
    outcome_is: "effect", or "cause" if the outcome came first. There is then no risk: see `responses`.
    targets: per sample, the gene or genes that an experiment set ("TP53", "siTP53", "A+B", a list); missing for none.
    annotations: other columns about the samples, kept with the run for grouping and colouring. The model ignores them.
    edge_prior: the prior probability of an edge. The default depends on the numbers of samples and genes.
    expected_edges: the same as a count, `edge_prior` × the number of pairs among the genes and the outcome.
    a, g: the prior of the parameters; by default the number of genes + 2, and 1 / the number of samples.
    seed: the same seed gives the same result on any number of cores, unless the clock ends the run.
    precision: sample until every edge probability has a Monte Carlo error below this.
    max_seconds: stop then in any case, compilation not counted. By default 110; 285 above 150 genes; 480
        above 300.
    standardize: centre and scale the genes. Results are in the input's units either way.
    sampler: "auto", or "paper" for the paper's Algorithm 1.
    iterations: make exactly this many sweeps per chain, whatever the precision. There is then no default time limit.
    max_edges: with sampler="paper", allow only DAGs with at most this many edges.
    chains: by default 8, or 4 above 300 genes and for sampler="paper". A verdict needs at least 4.
    forbidden, required: (parent, child) pairs. The child may be the outcome.
    tiers: lists of genes. No gene is a parent of one in an earlier tier; genes in no tier come last.
    progress: called with a `Progress` about four times a second. It stops the run by returning True.
    threads: by default, one per core.

    Ctrl-C also stops the run. A stopped run returns its draws so far, and `resume` continues it.
    """
    given = dict(locals())
    study, settings = checked_inputs(genes, outcome, {name: given[name] for name in (*STUDY_KEYWORDS, *SETTINGS)})
    return sample(study, settings, None, progress, threads)


def checked_inputs(genes: Any, outcome: Any, keywords: Mapping[str, Any]) -> tuple[Study, Settings]:
    """The study and the settings that these keyword arguments of `fit` stand for."""
    of_study = {name: value for name, value in keywords.items() if name in STUDY_KEYWORDS}
    of_settings = {name: value for name, value in keywords.items() if name not in of_study}
    standardize = keywords.get("standardize")
    study = checked_study(genes, outcome, standardize is None or bool(standardize), **of_study)
    return study, checked_settings(*study.genes.shape, **of_settings)


def resume(
    posterior: Posterior,
    *,
    precision: float | None = None,
    max_seconds: float | None = None,
    iterations: int | None = None,
    progress: Callback | None = None,
    threads: int | None = None,
) -> Posterior:
    """Continue a run, and return the longer one. It is the run that `fit` would have made without the pause.

    `max_seconds` is the further time allowed, and `iterations` the new total. Without it the run goes on to
    `precision`, or to the number of iterations that it was first given and has not reached.
    """
    return continued(posterior, precision, max_seconds, iterations, progress, threads)


@singledispatch
def continued(
    posterior: Posterior,
    precision: float | None,
    max_seconds: float | None,
    iterations: int | None,
    progress: Callback | None,
    threads: int | None,
) -> Posterior:
    """`resume`, for each kind of run."""
    old = posterior.settings
    if iterations is None and precision is None and posterior.iterations < (old.iterations or 0):
        iterations = old.iterations
    changes = {"precision": old.precision if precision is None else precision, "max_seconds": max_seconds}
    settings = checked_settings(*posterior.genes.shape, **asdict(old) | changes | {"iterations": iterations})
    if settings.iterations and settings.iterations < posterior.iterations:
        raise InputError(f"{named('iterations')} is the new total, so it must be at least {posterior.iterations:,}.")
    return sample(posterior.study, settings, posterior, progress, threads)


@singledispatch
def refit(posterior: Posterior, study: Study | None = None, **changes: Any) -> Posterior:
    """Run again what made this posterior: on another study, by default `posterior.whole`, or with other keywords."""
    return fit(**(study or posterior.whole).arguments() | asdict(posterior.settings) | changes)


def sample(
    study: Study,
    settings: Settings,
    earlier: Posterior | None = None,
    progress: Callback | None = None,
    threads: int | None = None,
    graph_only: bool = False,
) -> Posterior:
    """Start a run, or continue an earlier one. With `graph_only`, the outcome's equation is left to the caller."""
    check_sampler(study, settings.sampler)

    def start() -> Run:
        if settings.sampler == "auto" and min(threads or 2, available_cores()) > 1 and is_first_run():
            precompiling.start(precompiling.OUTCOME)  # while this process compiles the graph's sweep
        return Run(study, settings, earlier.checkpoint if earlier else None, graph_only)

    def finish(run: Run, seconds: float, reason: str) -> Posterior:
        total_seconds = seconds + (earlier.seconds if earlier else 0)
        return Posterior(study, settings, run.checkpoint(), total_seconds, reason, run.diagnostics)

    return drive(start, finish, progress, settings.precision, threads)


def drive(
    start: Callable[[], Run],
    finish: Callable[[Run, float, str], Result],
    progress: Callable[[Progress[Result]], Any] | None,
    precision: float,
    threads: int | None,
) -> Result:
    """Take a run to its end. See `Driver`."""
    if threads is not None and (not isinstance(threads, int) or threads < 1):
        raise InputError(f"{named('threads')} must be a whole number of 1 or more, not {threads!r}.")
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of one argument, not {progress!r}.")
    with one_blas_thread():
        return Driver(start, finish, progress, precision).drive(threads)


def one_blas_thread() -> AbstractContextManager[Any]:
    """The chains use the cores. BLAS threads would spin beside them, and their number could change the rounding."""
    return _THREAD_POOLS.limit(limits=1, user_api="blas")
