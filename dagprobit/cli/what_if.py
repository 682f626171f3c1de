"""`dagprobit what-if`."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from dagprobit.cli import console, options
from dagprobit.cli.options import OUTPUT, option
from dagprobit.errors import InputError

if TYPE_CHECKING:
    from dagprobit.posterior import Posterior

SETTING, RANKING = "Genes to set; each option is repeatable", "Ranking, when no gene is set"
Texts = list[str] | None


def what_if(
    run: options.RunFile,
    level: Annotated[Texts, option(SETTING, "Set a gene to a level, in the data's units.", "GENE=X")] = None,
    percentile: Annotated[Texts, option(SETTING, "Set it to a percentile of its levels.", "GENE=P")] = None,
    fold_change: Annotated[Texts, option(SETTING, "Set it to this many times its median.", "GENE=F")] = None,
    log_base: Annotated[
        float | None, option(SETTING, "For fold changes: the base of the data's logarithm, if not known.", "B")
    ] = None,
    top: Annotated[int, option(RANKING, "Print this many genes and pairs.", "N")] = 10,
    forget: Annotated[bool, option(OUTPUT, "Drop earlier interventions from the report.", None, "--forget")] = False,
    out: options.Folder = None,
    threshold: options.Threshold = 0.5,
    curves: options.Curves = None,
) -> None:
    """Show the risk if genes were set to other levels, or rank genes and pairs by the risk they remove."""
    from dagprobit import analysis
    from dagprobit.cli.asking import Session
    from dagprobit.posterior.sentences import CAVEAT

    session = Session(run, out, threshold, curves)
    given = {"levels": level, "percentiles": percentile, "fold_changes": fold_change}
    scenario: dict = {way: _settings(texts, session.gene) for way, texts in given.items() if texts}
    if scenario:
        scenario |= {"log_base": log_base} if fold_change else {}
        result = analysis.what_if(session.posterior, **scenario)
        console.say(result.reading, "bold")
        console.bullets(f"{gene} is set to {value:.4g}." for gene, value in result.levels.items())
        for warning in result.warnings:
            console.warn(warning)
    else:
        _rank(session.posterior, top)
    console.say()
    console.say(CAVEAT, "dim")
    if session.kept and (scenario or forget or out):
        questions = session.kept.questions()
        questions = replace(questions, scenarios=[]) if forget else questions
        session.keep(questions.with_scenario(scenario) if scenario else questions)


def _settings(texts: list[str], spelled: Callable[[str], str]) -> dict[str, float]:
    settings: dict[str, float] = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        try:
            value = float(number)
        except ValueError:
            name = ""
        if not name:
            raise InputError(f"'{text}' does not set a gene. Write its name, = and a number, as in IL8=0.5.")
        if (gene := spelled(name)) in settings:
            raise InputError(f"{gene} is set twice. Give it one level, percentile or fold change.")
        settings[gene] = value
    return settings


def _rank(posterior: "Posterior", top: int) -> None:
    from dagprobit import analysis
    from dagprobit.analysis import digests
    from dagprobit.cli.asking import show

    targets, pairs = analysis.rank_targets(posterior), analysis.rank_pairs(posterior, top=top)
    console.say(analysis.targets_reading(posterior, targets), "bold")
    console.heading("Single genes, turned down to their 10th percentile or up to their 90th")
    show(digests.targets(targets.head(top)))
    if len(pairs):
        console.heading("Pairs")
        show(digests.pairs(pairs))
