"""`dagprobit fit` and `dagprobit discover`."""

from pathlib import Path
from typing import Annotated, Any

from dagprobit.cli import options
from dagprobit.cli.grouping import setting_flags, with_groups
from dagprobit.cli.preparing import DataOptions
from dagprobit.cli.rules import RuleOptions
from dagprobit.discovery.settings import DISCOVER_SETTINGS
from dagprobit.sampling.settings import SETTINGS

Out = Annotated[Path, options.option(options.OUTPUT, "The folder for the results.", "DIR")]


@with_groups
def fit(
    data: DataOptions,
    rules: RuleOptions,
    settings: Annotated[dict[str, Any], setting_flags(SETTINGS.values())],
    out: Out,
    threads: options.Threads = None,
    threshold: options.Threshold = 0.5,
    curves: options.Curves = None,
) -> None:
    """Learn the network and the effects among chosen genes, and write the report, tables and figures."""
    from dagprobit.cli.running import run

    run(data, rules, settings, threads, out, threshold, curves, is_search=False)


@with_groups
def discover(
    data: DataOptions,
    rules: RuleOptions,
    settings: Annotated[dict[str, Any], setting_flags(DISCOVER_SETTINGS.values())],
    out: Out,
    threads: options.Threads = None,
    threshold: options.Threshold = 0.5,
    curves: options.Curves = None,
) -> None:
    """Search the whole matrix for drivers, build the network round them, and write the report, tables and figures.

    A follow-up time, a grade, a column of targets or an outcome that came first is taken up where that is plain.
    """
    from dagprobit.cli.running import run

    run(data, rules, settings, threads, out, threshold, curves, is_search=True)
