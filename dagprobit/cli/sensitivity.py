"""`dagprobit sensitivity`."""

from functools import partial
from typing import Annotated, Any

from dagprobit.cli import console, options
from dagprobit.cli.options import REFITS, option

FINDINGS_PRINTED = 20
Factors = list[float] | None


def sensitivity(
    run: options.RunFile,
    resamples: Annotated[int, option(REFITS, "Refits that each leave out a fifth of the samples.", "N")] = 10,
    edge_factor: Annotated[
        Factors, option(REFITS, "Refit with the prior odds of an edge times this. By default 0.25 and 4.", "X")
    ] = None,
    g_factor: Annotated[Factors, option(REFITS, "Refit with g times this. By default 0.1 and 10.", "X")] = None,
    seed: Annotated[int, option(REFITS, "Chooses the samples that are left out.", "N")] = 0,
    scheduler: options.Scheduler = None,
    workers: options.Workers = None,
    out: options.Folder = None,
    threshold: options.Threshold = 0.5,
    curves: options.Curves = None,
) -> None:
    """Refit under other priors and without some samples, and show which findings hold."""
    from dagprobit import analysis
    from dagprobit.analysis import digests
    from dagprobit.analysis.robustness import ABOUT_OUTCOME
    from dagprobit.cli.asking import Session, show

    session = Session(run, out, threshold, curves, needs_folder=True)
    given = {"edge_factors": edge_factor, "g_factors": g_factor}
    factors: dict[str, Any] = {name: values for name, values in given.items() if values}
    result = session.refit(partial(analysis.sensitivity, resamples=resamples, seed=seed, **factors), scheduler, workers)
    if len(main := result.findings[result.findings["kind"].isin(ABOUT_OUTCOME)]):
        show(digests.findings(result, main.head(FINDINGS_PRINTED)))
    console.say(result.design, "dim")
    session.keep_refits(result)
