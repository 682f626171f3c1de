"""Speed and memory of the samplers. Each run has a process of its own. Needs Linux or macOS, and an idle machine.

python benchmarks/sampling.py precision          time to a precision on the example, for both samplers
python benchmarks/sampling.py growth             time and memory as genes and samples grow tenfold
python benchmarks/sampling.py matrix FILE SHEET  the most variable genes of a real matrix, with two seeds
"""

import argparse
import multiprocessing
import resource
import sys
import time
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

import dagprobit
from dagprobit.model.simulation import random_truth, simulate
from dagprobit.resources import EXAMPLE, EXAMPLE_OUTCOME

Data = tuple[pd.DataFrame, pd.Series]


def _measure(data: Data, settings: dict[str, Any]) -> tuple[dict[str, Any], np.ndarray]:
    warm_up = dagprobit.fit(data[0].iloc[:, :2], data[1], sampler=settings.get("sampler", "auto"), iterations=16)
    warm_up.observed_risks()
    reports = [time.perf_counter()]
    posterior = dagprobit.fit(*data, progress=lambda _: reports.append(time.perf_counter()), **settings)
    verdict, fitted = posterior.diagnostics(), time.perf_counter()
    posterior.effects()
    posterior.observed_risks()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    figures = {
        "fit s": round(fitted - reports[0], 1),
        "effects s": round(time.perf_counter() - fitted, 1),
        "peak MB": peak // 10**6,
        "sweeps": posterior.iterations,
        "error": round(verdict.edge_error, 3),
        "converged": verdict.converged,
        "unsettled genes": len(verdict.unsettled_genes),
        "longest silence s": round(np.diff(reports).max(), 2),
    }
    return figures, posterior.edge_probabilities().to_numpy()


def table(runs: Iterable[tuple[Data, dict[str, Any]]]) -> list[np.ndarray]:
    """Print a row per run, and return their edge probabilities."""
    rows, edges = [], []
    for data, settings in runs:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            figures, probabilities = process.submit(_measure, data, settings).result()
        rows.append({"samples": len(data[0]), "genes": data[0].shape[1], **settings, **figures})
        edges.append(probabilities)
    print(pd.DataFrame(rows).to_string(index=False))
    return edges


def precision(options: argparse.Namespace) -> None:
    data = dagprobit.read(EXAMPLE).prepare(outcome=EXAMPLE_OUTCOME)
    settings = {"precision": options.precision, "max_seconds": options.max_seconds}
    table((data, {"sampler": sampler, **settings}) for sampler in ("auto", "paper"))


def growth(options: argparse.Namespace) -> None:
    def data(samples: int, genes: int) -> Data:
        rng = np.random.default_rng(0)
        return simulate(random_truth(genes, rng, sizes=(0.3, 1.0)), samples, rng)

    sizes = ((200, 10), (200, 100), (200, 1000), (2000, 100), (20_000, 100))
    table((data(*size), {"iterations": options.sweeps, "chains": 4}) for size in sizes)


def matrix(options: argparse.Namespace) -> None:
    data = dagprobit.read(options.file, samples=options.sheet).prepare(outcome=options.outcome, top=options.top)
    edges = table((data, {"seed": seed}) for seed in range(1, options.seeds + 1))
    print(f"Largest difference between seeds on any edge: {np.ptp(edges, axis=0).max():.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    parsers = {job: commands.add_parser(job.__name__) for job in (precision, growth, matrix)}
    for job, command in parsers.items():
        command.set_defaults(job=job)
    parsers[precision].add_argument("--precision", type=float, default=0.01)
    parsers[precision].add_argument("--max-seconds", type=float, default=60)
    parsers[growth].add_argument("--sweeps", type=int, default=256)
    parsers[matrix].add_argument("file")
    parsers[matrix].add_argument("sheet")
    parsers[matrix].add_argument("--outcome", default=EXAMPLE_OUTCOME)
    parsers[matrix].add_argument("--top", type=int, default=100)
    parsers[matrix].add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    options.job(options)


if __name__ == "__main__":
    main()
