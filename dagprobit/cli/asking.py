"""What the commands that question a saved run have in common."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TypeVar

import pandas as pd
from rich import progress as bars

from dagprobit import export
from dagprobit.analysis import ModelFit, Sensitivity
from dagprobit.analysis.records import Record
from dagprobit.cli import console, results
from dagprobit.cli.kept import Kept
from dagprobit.cli.progress import termination
from dagprobit.errors import InputError
from dagprobit.executors import open_executor
from dagprobit.files import replacing
from dagprobit.posterior.sentences import convergence_warning
from dagprobit.symbols import match_genes

Result = TypeVar("Result", Sensitivity, ModelFit)


class Session:
    """An opened run. `kept` is None for a lone file without --out, unless the command needs a folder."""

    def __init__(
        self, run: Path, out: Path | None, threshold: float, curves: Sequence[str] | None, needs_folder: bool = False
    ) -> None:
        self.posterior, self.threshold, self.curves = results.open_run(run), threshold, curves or ()
        results.check_choices(list(self.posterior.genes.columns), threshold, curves)
        self.kept: Kept | None = None
        if needs_folder or out or run.is_dir() or run.name == export.RUN_FILE:
            self.kept = Kept(self.posterior, results.output_folder(run, out))
            saved = self.kept.folder / export.RUN_FILE
            if not saved.exists():
                self.posterior.save(saved)
            elif out and Kept(results.open_run(saved), out).run != self.kept.run:
                raise InputError(f"{out} holds the results of another run. Name another folder with --out.")
            self.kept.bring(run)
        if warning := convergence_warning(self.posterior):
            console.warn(warning)

    def gene(self, name: str) -> str:
        """The run's own spelling."""
        match = match_genes([name], list(self.posterior.genes.columns))
        if match.unknown:
            raise InputError(f"{match.complaint()} Use one of the run's genes.")
        return match.found[0]

    def refit(self, analysis: Callable[..., Result], scheduler: str | None, workers: int | None) -> Result:
        """Run it with a progress bar, and print its answer."""
        spread = nullcontext() if scheduler is None and workers is None else open_executor(scheduler, workers)
        with spread as executor, refit_bar() as progress:
            result = analysis(self.posterior, executor=executor, progress=progress)
        console.heading(result.reading)
        for warning in result.warnings:
            console.warn(warning)
        console.say()
        return result

    def keep_refits(self, result: Result) -> None:
        earlier = self.kept.find(type(result)) if self.kept else None
        if earlier and not result.complete and len(earlier.refits) > len(result.refits):
            console.say("The folder keeps its earlier result, which got further.")
        else:
            self.keep(result)

    def keep(self, result: Record) -> None:
        """Store the result, and write the report and the analyses' own files again."""
        assert self.kept is not None
        self.kept.keep(result)
        folder, extras = self.kept.folder, self.kept.extras()
        stems = {*extras.tables, *extras.figures, "report", "tables"}
        with console.err.status("Writing the report, tables and figures"):
            for file in export.exports(self.posterior, self.threshold, self.curves, extras):
                if (path := folder / file.path).stem in stems:
                    export.check_folder(path.parent)
                    with replacing(path) as target:
                        target.write(file.make())
        console.say()
        console.say(f"This is now in {folder / 'report.html'}, with its tables beside it.")


@contextmanager
def refit_bar() -> Iterator[Callable[[int, int], bool]]:
    """The `progress` callback. It also stops on SIGTERM, so that a cluster's time limit loses no finished refit."""
    columns = (bars.SpinnerColumn(), bars.BarColumn(20), bars.MofNCompleteColumn(), bars.TimeElapsedColumn())
    display = bars.Progress(*columns, console=console.err, transient=True, disable=not console.err.is_terminal)
    task = display.add_task("", total=None)
    console.say("Refitting. Ctrl-C stops, and keeps the refits that have ended.")
    with termination() as terminated, display:

        def report(done: int, total: int) -> bool:
            display.update(task, completed=done, total=total)
            return terminated.is_set()

        yield report


def show(table: pd.DataFrame) -> None:
    console.table(list(table.columns), table.itertuples(index=False), numeric=True)
