"""`dagprobit explain`."""

from typing import Annotated

import typer

from dagprobit.cli import console, options


def explain(
    run: options.RunFile,
    genes: Annotated[
        list[str] | None, typer.Argument(metavar="GENE", help="The genes to explain. With none, all are listed.")
    ] = None,
    paths: Annotated[int, options.option(options.OUTPUT, "Print this many paths for each gene.", "N")] = 5,
    out: options.Folder = None,
    threshold: options.Threshold = 0.5,
    curves: options.Curves = None,
) -> None:
    """Tell drivers from markers, and show by which paths a gene acts."""
    from dagprobit import analysis
    from dagprobit.analysis import digests
    from dagprobit.cli.asking import Session, show
    from dagprobit.posterior.sentences import CAVEAT

    session = Session(run, out, threshold, curves)
    chosen, roles = [session.gene(name) for name in genes or ()], analysis.gene_roles(session.posterior)
    if not chosen:
        console.say(analysis.roles_reading(session.posterior, roles), "bold")
    for gene in chosen:
        explanation = analysis.explain(session.posterior, gene, paths=paths, roles=roles)
        console.heading(explanation.reading)
        console.say(explanation.route)
        if len(explanation.paths):
            show(digests.paths(explanation.paths))
    console.heading("Differences in risk from a low to a high level, in percentage points")
    show(digests.roles(roles.loc[chosen] if chosen else roles))
    console.say()
    console.say(CAVEAT, "dim")
    if session.kept and (chosen or out):
        session.keep(session.kept.questions().with_genes(chosen))
