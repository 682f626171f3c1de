"""The methods under comparison. None looks at the clock, so a fit is the same on a busy machine and an idle one."""

import math
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from dagprobit.fitting import fit, resume
from dagprobit.posterior import Posterior
from dagprobit.study.design import FLOOR, Scenario, Trial
from dagprobit.study.truths import Case, draw_case

UNTIMED: dict[str, Any] = {"threads": 1, "max_seconds": math.inf}


def fit_case(case: Case, **settings: Any) -> Posterior:
    """On the data as simulated, as in the paper."""
    return fit(case.genes, case.outcome, standardize=False, **UNTIMED, **settings)


def fit_method(method: str, case: Case, trial: Trial, length: int = 1) -> Posterior:
    """A `length` above 1 gives another run, with its own seed, that is so many times as long."""
    budget, seed, is_main = trial.budget, trial.seed(f"{method} {length}"), trial.scenario.experiment == "main"
    if method == "paper":
        iterations = budget.paper_iterations * (1 if trial.scenario.q <= 20 else 2)
        return fit_case(case, sampler="paper", chains=1, iterations=length * iterations, seed=seed)
    if method == "auto":
        chains, sweeps = budget.main_chains if is_main else budget.side_chains, length * budget.first_sweeps
        posterior = fit_case(case, chains=chains, iterations=sweeps, precision=budget.precision, seed=seed)
        while is_main and posterior.iterations < budget.most_sweeps and not posterior.diagnostics().converged:
            posterior = resume(posterior, iterations=min(2 * posterior.iterations, budget.most_sweeps), **UNTIMED)
        return posterior
    rules = _fixing(case, case.edges if method == FLOOR else _naive_edges(trial.scenario.q))
    return fit_case(case, chains=budget.side_chains, iterations=length * budget.fixed_sweeps, seed=seed, **rules)


def _naive_edges(nodes: int) -> np.ndarray:
    edges = np.zeros((nodes, nodes), bool)
    edges[:-1, -1] = True
    return edges


def _fixing(case: Case, edges: np.ndarray) -> dict[str, Any]:
    """The rules that leave this DAG as the only one."""
    names = [*case.genes.columns, str(case.outcome.name)]
    absent = ~edges & ~np.eye(len(names), dtype=bool)
    return {
        rule: [(names[parent], names[child]) for parent, child in np.argwhere(marked[:-1])]
        for rule, marked in (("required", edges), ("forbidden", absent))
    }


def timed(sample: Callable[..., Posterior], *arguments: Any, **keywords: Any) -> tuple[Posterior, float]:
    """The fit and its CPU seconds. These are the whole process's, since a fit works on threads of its own."""
    _load_kernels()
    began = time.process_time()
    posterior = sample(*arguments, **keywords)
    return posterior, time.process_time() - began


@cache
def _load_kernels() -> None:
    """So that compiling is charged to no method. Few genes and many have different kernels."""
    for q, sampler in ((4, "auto"), (30, "auto"), (4, "paper")):
        case = draw_case(Scenario("timing", q, 50), np.random.default_rng(0))
        fit_case(case, sampler=sampler, chains=1, iterations=2).diagnostics()
