"""CPU time and peak memory of reading a large matrix, at three sizes and in several layouts.

    python benchmarks/reading.py [--genes 60000] [--samples 1000]

Each file is read in a fresh process, from bytes in memory as the dashboard's uploader hands them over, so the peak
includes the file itself. Needs Linux or macOS.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import dagprobit

KINDS = {"counts": "{:.0f}", "4 decimals": "{:.4f}", "17 digits": "{:.17g}"}


def write_matrix(path: Path, genes: int, samples: int, kind: str) -> None:
    rng = np.random.default_rng(0)
    draws = rng.lognormal(4, 2, 50_000) if kind == "counts" else rng.normal(8, 2, 50_000)
    cells = np.array([KINDS[kind].format(value) for value in draws], dtype=object)
    with path.open("w") as file:
        file.write("\t".join(["gene", *(f"S{j}" for j in range(samples))]) + "\n")
        for i in range(genes):
            file.write(f"ENSG{i:011d}\t" + "\t".join(rng.choice(cells, samples)) + "\n")


def write_long(path: Path, genes: int, samples: int) -> None:
    rng = np.random.default_rng(0)
    cells = np.array([f"{value:.4f}" for value in rng.normal(8, 2, 50_000)], dtype=object)
    starts = np.array([f"S{j}\t{'ab'[j % 2]}\t" for j in range(samples)], dtype=object)
    with path.open("w") as file:
        file.write("sample\tsite\tgene\tvalue\n")
        for i in range(genes):
            file.write("\n".join(starts + f"ENSG{i:011d}\t" + rng.choice(cells, samples)) + "\n")


def write_per_sample(path: Path, genes: int, samples: int) -> None:
    rng = np.random.default_rng(0)
    cells = np.array([f"{value:.0f}\n" for value in rng.lognormal(4, 2, 50_000)], dtype=object)
    names = np.array([f"ENSG{i:011d}\t" for i in range(genes)], dtype=object)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for j in range(samples):
            archive.writestr(f"S{j}.counts", "".join(names + rng.choice(cells, genes)))


def write_parquet(path: Path, genes: int, samples: int) -> None:
    values = np.random.default_rng(0).normal(8, 2, (genes, samples)).round(4)
    pd.DataFrame(values, [f"ENSG{i:011d}" for i in range(genes)], [f"S{j}" for j in range(samples)]).to_parquet(path)


LAYOUTS = {"long table": write_long, "per sample": write_per_sample, "Parquet": write_parquet}


def measure(path: Path, samples: int) -> None:
    sheet = "sample,status\n" + "".join(f"S{j},{j % 2}\n" for j in range(samples))
    read, upload = dagprobit.read, path.read_bytes()
    start = time.process_time()
    data = read(upload, samples=sheet.encode())
    loaded = time.process_time()
    data.prepare("status", top=30)
    prepared = time.process_time()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{len(upload) / 1e6:7.0f} {loaded - start:7.1f} {prepared - loaded:10.1f} {peak / 1e9:8.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--genes", type=int, default=60_000)
    parser.add_argument("--samples", type=int, default=1_000)
    parser.add_argument("--only", nargs="+", choices=[*KINDS, *LAYOUTS])
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.measure:
        measure(args.measure, args.samples)
        return
    print(f"{'values':<11} {'genes':>7} {'samples':>8} {'MB':>7} {'read s':>7} {'prepare s':>10} {'peak GB':>8}")
    cases = [("counts", args.genes // 4), ("counts", args.genes // 2), *((kind, args.genes) for kind in KINDS)]
    cases += [("long table", args.genes // 10), ("per sample", args.genes), ("Parquet", args.genes)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix.tsv"
        for kind, genes in (case for case in cases if args.only is None or case[0] in args.only):
            LAYOUTS.get(kind, partial(write_matrix, kind=kind))(path, genes, args.samples)
            print(f"{kind:<11} {genes:>7} {args.samples:>8} ", end="", flush=True)
            subprocess.run([sys.executable, __file__, f"--measure={path}", f"--samples={args.samples}"], check=True)


if __name__ == "__main__":
    main()
