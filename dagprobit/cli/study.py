"""`dagprobit study`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from dagprobit.cli import console

LOG_STEPS = 20  # lines of progress where there is no terminal for a bar


def study(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results, or that of a study to resume.")],
    replicates: Annotated[int | None, typer.Option(metavar="N", help="DAGs per scenario; by default 40.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Local processes; by default one per core.")] = None,
) -> None:
    """Run the simulation study: how well does the model recover a truth that is known?"""
    from dagprobit.study import run_study
    from dagprobit.study.design import REPLICATES
    from dagprobit.study.folder import PAGE

    replicates = REPLICATES if replicates is None else replicates
    try:
        with _progress() as report:
            summary = run_study(out, replicates, scheduler=scheduler, workers=workers, progress=report)["summary"]
    except KeyboardInterrupt:
        console.say(f"Stopped. The finished trials are kept in {out}, and the same command goes on from there.")
        raise typer.Exit(130) from None
    rows = [
        (row.method, row.q, row.n, f"{row.auc:.2f}", f"{row.auc_published:.2f}", f"{row.mae_mean:.4f}", f"{floor:.4f}")
        for row, floor in zip(summary.itertuples(), summary["floor_mean"], strict=True)
    ]
    console.table(("Method", "q", "n", "AUC", "Published", "Mean effect error", "With the true DAG"), rows, True)
    console.say()
    console.say(f"The figures are in {out / PAGE}, and the numbers in summary.csv and the other tables beside it.")


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

    columns = ("Trials", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn(), "left")
    # The estimate looks back over several replicates, since trials differ much in length.
    bar = Progress(*columns, console=console.err, transient=True, speed_estimate_period=600, refresh_per_second=2)

    def report(done: int, total: int) -> None:
        if not bar.task_ids:
            console.say(f"{done:,} of {total:,} trials are already done." if done else f"Running {total:,} trials.")
            bar.add_task("", total=total, completed=done)
            if console.err.is_terminal:
                bar.start()
            return
        bar.update(bar.task_ids[0], completed=done)
        if not console.err.is_terminal and done * LOG_STEPS // total > (done - 1) * LOG_STEPS // total:
            console.err.print(f"{done:,} of {total:,} trials")

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()
