"""Speed and memory of the samplers. Each run has a process of its own. Needs Linux or macOS, and an idle machine.

python benchmarks/sampling.py precision          time to a precision on the example, for both samplers
python benchmarks/sampling.py growth             time and memory as genes and samples grow tenfold
python benchmarks/sampling.py matrix FILE SHEET  the most variable genes of a real matrix, with two seeds
python benchmarks/sampling.py module FILE SHEET  the 30 genes of that matrix most like one gene, with four seeds
python benchmarks/sampling.py collinear          30 simulated genes that are all correlated alike, with four seeds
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
    reports, cpu = [time.perf_counter()], time.process_time()
    posterior = dagprobit.fit(*data, progress=lambda _: reports.append(time.perf_counter()), **settings)
    verdict, fitted, cpu = posterior.diagnostics(), time.perf_counter(), time.process_time() - cpu
    posterior.effects()
    posterior.observed_risks()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    figures = {
        "fit s": round(fitted - reports[0], 1),
        "CPU s": round(cpu, 1),
        "effects s": round(time.perf_counter() - fitted, 1),
        "peak MB": peak // 10**6,
        "sweeps": posterior.iterations,
        "error": round(verdict.edge_error, 3),
        "converged": verdict.converged,
        "unsettled genes": len(verdict.unsettled_genes),
        "settled effects": len(verdict.settled_effects),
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


def _with_seeds(data: Data, seeds: int) -> None:
    edges = table((data, {"seed": seed}) for seed in range(1, seeds + 1))
    print(f"Largest difference between seeds on any edge: {np.ptp(edges, axis=0).max():.3f}")


def matrix(options: argparse.Namespace) -> None:
    data = dagprobit.read(options.file, samples=options.sheet).prepare(outcome=options.outcome, top=options.top)
    _with_seeds(data, options.seeds)


def module(options: argparse.Namespace) -> None:
    data = dagprobit.read(options.file, samples=options.sheet)
    _, outcome = data.prepare(outcome=options.outcome, top=1)
    levels = data.expression.loc[outcome.index].astype(float)
    closest = levels.corrwith(levels[options.around]).abs().nlargest(30).index
    _with_seeds((levels[closest], outcome), options.seeds)


def collinear(options: argparse.Namespace) -> None:
    rng, share = np.random.default_rng(0), options.correlation
    genes = np.sqrt(share) * rng.standard_normal((200, 1)) + np.sqrt(1 - share) * rng.standard_normal((200, 30))
    outcome = pd.Series(genes[:, 0] + rng.standard_normal(200) > 0, name="y").astype(int)
    _with_seeds((pd.DataFrame(genes).add_prefix("G"), outcome), options.seeds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    parsers = {job: commands.add_parser(job.__name__) for job in (precision, growth, matrix, module, collinear)}
    for job, command in parsers.items():
        command.set_defaults(job=job)
    parsers[precision].add_argument("--precision", type=float, default=0.01)
    parsers[precision].add_argument("--max-seconds", type=float, default=60)
    parsers[growth].add_argument("--sweeps", type=int, default=256)
    for job in (matrix, module):
        parsers[job].add_argument("file")
        parsers[job].add_argument("sheet")
        parsers[job].add_argument("--outcome", default=EXAMPLE_OUTCOME)
    parsers[matrix].add_argument("--top", type=int, default=100)
    parsers[module].add_argument("--around", default="201292_at", help="by default a probe of TOP2A")
    parsers[collinear].add_argument("--correlation", type=float, default=0.9)
    for job, seeds in ((matrix, 2), (module, 4), (collinear, 4)):
        parsers[job].add_argument("--seeds", type=int, default=seeds)
    options = parser.parse_args()
    options.job(options)


if __name__ == "__main__":
    main()
