"""The whole-matrix search, with outcomes planted on real expression. Needs Linux or macOS.

python benchmarks/discovery.py peers [MATRIX]    found, false and CPU time beside susieR, a lasso and per-gene tests,
                                                 and the calibration. Needs R with susieR and glmnet
python benchmarks/discovery.py speed [SAMPLES …] time and memory on the example's matrix, and on 20,000 simulated genes

MATRIX is any file that dagprobit reads; by default the example's.
"""

import argparse
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

import dagprobit
from dagprobit.examples import EXAMPLES
from dagprobit.executors import open_executor
from dagprobit.resources import EXAMPLE_MATRIX

SEARCH_ALONE: dict[str, Any] = {"network_size": 1, "precision": 0.02, "threads": 1}
PEERS_IN_R = """
suppressMessages({library(susieR); library(glmnet)})
given <- commandArgs(TRUE); n <- as.integer(given[2]); p <- as.integer(given[3]); set.seed(1)
values <- readBin(given[1], "double", n * (p + 2))
x <- matrix(values[1:(n * p)], n); y <- values[n * p + 1:n]; adjusted <- values[n * p + n + 1:n]
cpu <- function(work) sum(system.time(work)[1:2])
times <- c(cpu(pip <- susie(x, adjusted)$pip), cpu(lasso <- cv.glmnet(x, y, family = "binomial")))
writeBin(c(times, pip, as.numeric(coef(lasso)[-1] != 0)), given[1])
"""


class Case(NamedTuple):
    kind: str
    genes: pd.DataFrame
    outcome: pd.Series
    covariates: pd.DataFrame | None
    planted: pd.Index


def cases(matrix: pd.DataFrame, repeats: int, seed: int) -> Iterator[Case]:
    """Drivers come from the more variable quarter of the genes, and act per standard deviation on a latent score."""
    rng, samples = np.random.default_rng(seed), len(matrix)
    varied = matrix.columns[matrix.var() > matrix.var().quantile(0.75)]
    scaled = stats.zscore(matrix[varied].to_numpy())
    programmes = stats.zscore(np.linalg.svd(scaled, full_matrices=False)[0][:, :6])
    designs: dict[str, list[float]] = {
        "two drivers": [1, 1],
        "two drivers and a programme": [1, 1],
        "three weaker drivers": [0.9, 0.7, 0.5],
        "a driver and a recorded batch": [1],
        "a programme alone": [],
        "consequences": [],
    }
    for kind, sizes in designs.items():
        for _ in range(repeats):
            chosen, genes, covariates = rng.permutation(len(varied)), matrix, None
            latent = scaled[:, chosen[: len(sizes)]] @ (sizes * rng.choice([-1, 1], len(sizes)))
            latent = latent + rng.standard_normal(samples) + ("programme" in kind) * programmes[:, rng.integers(6)]
            if "batch" in kind or kind == "consequences":
                group = rng.random(samples) < 0.5 if sizes else latent > 0
                moved, genes = varied[chosen[-rng.integers(8, 60) :]], matrix.copy()
                genes[moved] += np.outer(group, (2.5 if sizes else 1.5) * matrix[moved].std())
                latent = latent + bool(sizes) * 1.5 * (group - 0.5)
                covariates = pd.DataFrame({"batch": group}, matrix.index) if sizes else None
            outcome = pd.Series(latent > 0, matrix.index, int, "outcome")
            yield Case(kind, genes, outcome, covariates, varied[chosen[: len(sizes)]])


def calls(case: Case) -> tuple[dict[str, tuple[np.ndarray, float]], dict[str, np.ndarray]]:
    """Per method: whether it names each gene, and its CPU seconds. Then the probabilities of those that give any."""
    _warm_up()
    began = time.process_time()
    found = dagprobit.discover(case.genes, case.outcome, covariates=case.covariates, **SEARCH_ALONE)
    table = found.drivers().loc[case.genes.columns]
    named = {"dagprobit": ((table["role"] == "driver").to_numpy(), time.process_time() - began)}
    # The peers get the covariates regressed out of the genes and, where they are linear, out of the outcome.
    began, given = time.process_time(), np.column_stack([np.ones(len(case.genes)), found.study.design])
    both = np.column_stack([case.genes, case.outcome])
    both -= given @ np.linalg.lstsq(given, both)[0]
    p_values = stats.pearsonr(both[:, :-1], both[:, -1:], axis=0).pvalue
    tests = stats.false_discovery_control(np.nan_to_num(p_values, nan=1)) <= 0.05, time.process_time() - began
    with tempfile.TemporaryDirectory() as folder:
        np.column_stack([both[:, :-1], case.outcome, both[:, -1]]).T.tofile(file := Path(folder) / "values")
        subprocess.run(
            ["Rscript", "-e", PEERS_IN_R, file, *map(str, case.genes.shape)], check=True, capture_output=True
        )
        seconds, susie, lasso = np.split(np.fromfile(file), [2, 2 + len(table)])
    named |= {"susieR": (susie >= 0.9, seconds[0]), "lasso": (lasso > 0, seconds[1]), "per-gene tests": tests}
    flagged = found.consequences.found  # its probabilities are then not offered as those of driving
    return named, {"susieR": susie} | ({} if flagged else {"dagprobit": table["probability"].to_numpy()})


def peers(path: Path, repeats: int, seed: int, scheduler: str | None) -> None:
    matrix = dagprobit.read(path).expression.dropna(axis=1)
    work = list(cases(matrix, repeats, seed))
    with open_executor(scheduler) as executor:
        results = list(executor.map(calls, work))
    rows, chances = [], []
    for case, (named, probabilities) in zip(work, results, strict=True):
        is_planted = matrix.columns.isin(case.planted)
        for method, (called, seconds) in named.items():
            counts = (called & is_planted).sum(), is_planted.sum(), (called & ~is_planted).sum()
            rows.append((case.kind, method, *counts, seconds))
        for method, chance in probabilities.items() if case.kind != "consequences" else ():
            chances += [(method, *pair) for pair in zip(chance[chance > 0.1], is_planted[chance > 0.1], strict=True)]
    table = pd.DataFrame(rows, columns=["kind", "method", "found", "planted", "false", "CPU s"])
    summary = {"found": "sum", "planted": "sum", "false": "sum", "CPU s": "mean"}
    for groups in (["kind", "method"], ["method"]):
        print(table.groupby(groups, sort=False).agg(summary).round(2).to_string(), end="\n\n")
    table = pd.DataFrame(chances, columns=["method", "probability", "planted"])
    bins = pd.cut(table["probability"], [0.1, 0.3, 0.5, 0.7, 0.9, 1]).rename("from, to")
    shares = {"genes": ("planted", "size"), "mean": ("probability", "mean"), "planted": ("planted", "mean")}
    print(table.groupby(["method", bins], observed=True).agg(**shares).round(2).to_string())


def _warm_up() -> None:
    levels = np.random.default_rng(0).standard_normal((20, 4))
    dagprobit.discover(levels, np.arange(20) % 2, iterations=16).effects()


def _simulated(samples: int, genes: int = 20_000) -> dict[str, Any]:
    """Fifty programmes of falling size. The outcome has three drivers, one of them weak, and follows a programme."""
    rng = np.random.default_rng(0)
    scores = rng.standard_normal((samples, 50), np.float32)
    loadings = rng.standard_normal((50, genes)) * 0.45 / np.sqrt(np.arange(1, 51))[:, None]
    levels = scores @ loadings.astype(np.float32) + rng.standard_normal((samples, genes), np.float32)
    latent = stats.zscore(levels[:, :3]) @ [0.8, -0.5, 8 / np.sqrt(samples)] + 0.7 * scores[:, 1]
    return {"genes": levels, "outcome": (latent + rng.standard_normal(samples) > 0).astype(int)}


def _timed(samples: int) -> dict[str, Any]:
    _warm_up()
    study, began = _simulated(samples) if samples else EXAMPLES["search"].study(), time.perf_counter()
    found = dagprobit.discover(**study)
    table, converged = found.drivers(), found.diagnostics().converged
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return {
        "size": "{:,} × {:,}".format(*study["genes"].shape),
        "seconds": round(time.perf_counter() - began, 1),
        "peak MB": peak // 10**6,
        "converged": converged,
        "sweeps": (found.search and found.search.history.sweeps, found.iterations),
        "drivers": list(table.index[table["role"] == "driver"]),
    }


def speed(sizes: list[int]) -> None:
    for samples in sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            print(pool.submit(_timed, samples).result(), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    compare = commands.add_parser("peers")
    compare.add_argument("matrix", nargs="?", type=Path, default=EXAMPLE_MATRIX)
    compare.add_argument("--repeats", type=int, default=10)
    compare.add_argument("--seed", type=int, default=0)
    compare.add_argument("--scheduler", help="of Dask, with one thread to a worker; by default all local cores")
    compare.set_defaults(run=lambda given: peers(given.matrix, given.repeats, given.seed, given.scheduler))
    timing = commands.add_parser("speed")
    timing.add_argument("samples", nargs="*", type=int, default=[0, 1000, 3000, 10_000], help="0 is the example")
    timing.set_defaults(run=lambda given: speed(given.samples))
    given = parser.parse_args()
    given.run(given)


if __name__ == "__main__":
    main()
