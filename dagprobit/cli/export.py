"""`dagprobit export`."""

from dagprobit.cli import options


def export(
    run: options.RunFile, out: options.Folder = None, threshold: options.Threshold = 0.5, curves: options.Curves = None
) -> None:
    """Write the report, tables and figures of a saved run, without sampling again."""
    from dagprobit.cli import results

    posterior = results.open_run(run)
    results.check_choices(list(posterior.genes.columns), threshold, curves)
    results.deliver(posterior, results.output_folder(run, out), threshold, curves, source=run)
