"""`dagprobit resume`."""

from typing import Annotated

from dagprobit.cli import options
from dagprobit.cli.grouping import setting_option
from dagprobit.sampling.settings import SETTINGS


def resume(
    run: options.RunFile,
    out: options.Folder = None,
    precision: Annotated[float | None, setting_option(SETTINGS["precision"])] = None,
    max_seconds: Annotated[float | None, setting_option(SETTINGS["max_seconds"])] = None,
    iterations: Annotated[
        int | None, options.option(options.SAMPLING, "The new total of sweeps per chain.", "N")
    ] = None,
    threads: options.Threads = None,
    threshold: options.Threshold = 0.5,
    curves: options.Curves = None,
) -> None:
    """Continue a saved run, and write its results again."""
    from dagprobit import fitting
    from dagprobit.cli import results
    from dagprobit.cli.progress import progress_bar

    earlier = results.open_run(run)
    results.check_choices(list(earlier.genes.columns), threshold, curves)
    folder = results.output_folder(run, out)
    with progress_bar() as progress:
        posterior = fitting.resume(
            earlier,
            precision=precision,
            max_seconds=max_seconds,
            iterations=iterations,
            progress=progress,
            threads=threads,
        )
    results.deliver(posterior, folder, threshold, curves, source=run)
