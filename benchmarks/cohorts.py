"""The findings of the breast-cancer example in two other cohorts.

python benchmarks/cohorts.py FOLDER

docs/evidence.md describes FOLDER.
"""

import argparse
from pathlib import Path
from typing import Any

import pandas as pd

import dagprobit
from dagprobit.resources import EXAMPLE, EXAMPLE_OUTCOME, EXAMPLE_SAMPLES

# The outcome, the follow-up and five years in its unit.
COHORTS = {"breast_614": ("status", "time", 5.0), "breast_nki": ("e.dmfs", "t.dmfs", 1826.0)}


def probe_map(folder: Path) -> bytes:
    if (folder / "probes.csv").exists():
        table = pd.read_csv(folder / "probes.csv")[["probe", "HUGO.gene.symbol"]]
    else:  # the example's own array
        table = pd.read_csv(EXAMPLE.with_name("genes.csv"))[["probe", "gene"]]
    return table.to_csv(index=False).encode()


def study(folder: Path) -> dict[str, Any]:
    outcome, time, horizon = COHORTS[folder.name]
    data = dagprobit.read(folder / "expression.csv.gz", folder / "samples.csv")
    return data.prepare_study(outcome, top="all", probe_map=probe_map(folder), time=time, horizon=horizon)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    run = dagprobit.fit(*dagprobit.read(EXAMPLE, EXAMPLE_SAMPLES).prepare(EXAMPLE_OUTCOME))
    for name in COHORTS:
        result = dagprobit.replicate(run, **study(folder / name))
        print(name, result.findings().round(3).to_string(), result.reading, result.prediction_reading, sep="\n")
        print(*result.notes, *result.warnings, "", sep="\n")


if __name__ == "__main__":
    main()
