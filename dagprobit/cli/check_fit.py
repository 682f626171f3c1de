"""`dagprobit check-fit`."""

from functools import partial
from typing import Annotated

from dagprobit.cli import console, options
from dagprobit.cli.options import REFITS, option


def check_fit(
    run: options.RunFile,
    folds: Annotated[int, option(REFITS, "The parts into which cross-validation deals the samples.", "N")] = 10,
    seed: Annotated[int, option(REFITS, "Chooses how they are dealt.", "N")] = 0,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
    out: options.Folder = None,
    threshold: options.Threshold = 0.5,
    curves: options.Curves = None,
) -> None:
    """Check whether the model suits the data: its predictions, and each gene's residuals."""
    from dagprobit import analysis
    from dagprobit.cli.asking import Session

    session = Session(run, out, threshold, curves, needs_folder=True)
    result = session.refit(partial(analysis.model_fit, folds=folds, seed=seed), scheduler, workers)
    for check in result.checks.itertuples():
        console.say(f"{check.Index}: {check.status}", "green" if check.status == "fine" else "yellow")
        console.bullets(filter(None, [check.reading, check.remedy]))
    session.keep_refits(result)
