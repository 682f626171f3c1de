"""Running the trials that a folder lacks, and writing the results."""

from collections.abc import Callable
from concurrent.futures import as_completed
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from dagprobit.errors import InputError
from dagprobit.executors import open_executor
from dagprobit.study.design import REPLICATES, Design
from dagprobit.study.experiments import run_trial
from dagprobit.study.folder import PAGE, Folder
from dagprobit.study.page import render_page
from dagprobit.study.tables import make_tables

MOST_REPLICATES = 10_000


def run_study(
    out: str | Path,
    replicates: int = REPLICATES,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[int, int], Any] | None = None,
    design: Design | None = None,
) -> dict[str, pd.DataFrame]:
    """Run the study, or what is left of it, in the folder `out`. Returns the tables that it writes there, by name.

    scheduler, workers: where the trials run, as for `open_executor`. Only the timings depend on it.
    progress: called with the trials done and their total, at the start and whenever one has been saved.
    design: other scenarios or budgets than the default ones.
    """
    if isinstance(replicates, bool) or not isinstance(replicates, Integral) or not 1 <= replicates <= MOST_REPLICATES:
        raise InputError(f"replicates must be a whole number from 1 to {MOST_REPLICATES:,}, not {replicates!r}.")
    design, report = design or Design(), progress or (lambda done, total: None)
    folder, trials = Folder(out, design.budget), design.trials(replicates)
    records = {trial: record for trial in trials if (record := folder.recall(trial))}
    report(len(records), len(trials))
    if missing := [trial for trial in trials if trial not in records]:
        with open_executor(scheduler, workers) as executor:
            running = {executor.submit(run_trial, trial): trial for trial in missing}
            for future in as_completed(running):
                trial = running[future]
                records[trial] = future.result()
                folder.keep(trial, records[trial])
                report(len(records), len(trials))
    tables = make_tables({trial: records[trial] for trial in trials})  # in the design's order, not that of arrival
    for name, table in tables.items():
        folder.write(f"{name}.csv", table.to_csv(index=False, float_format="%.6g", lineterminator="\n"))
    folder.write(PAGE, render_page(tables, replicates))
    return tables
