"""A command for each analysis, made from its declaration."""

from collections.abc import Callable, Iterator
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

import typer

from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Cohort, Column, Genes, GeneValues, Option
from dagprobit.cli import options
from dagprobit.cli.options import OUTPUT, option
from dagprobit.errors import InputError, named
from dagprobit.places import flag

OWN, COHORT = "Analysis", "The other cohort; by default it is prepared as the run's data were"
REQUIRED = Parameter.empty
Texts = list[str] | None
Declared = tuple[str, Any, Any]  # a parameter's name, annotation and default

_COHORT: list[Declared] = [
    ("file", Annotated[Path, typer.Argument(metavar="FILE", help="The other cohort's expression data.")], REQUIRED),
    ("samples", options.Samples, None),
    ("overrides", options.Overrides, None),
    ("outcome", Annotated[str | None, option(COHORT, "The column of its outcome.", "COLUMN")], None),
    ("event", Annotated[Texts, option(COHORT, "The level or levels that count as the event.", "A,B")], None),
    ("control", Annotated[Texts, option(COHORT, "The control levels.", "C,D")], None),
    ("cut", Annotated[float | None, option(COHORT, "Split a numeric column here.", "X")], None),
    ("time", Annotated[Texts, option(COHORT, "Its follow-up time, if not evident; or 'none'.", "COLUMN")], None),
    ("covariates", Annotated[Texts, option(COHORT, "Adjust for these columns; or 'none'.", "A,B")], None),
    ("reference", Annotated[str | None, option(COHORT, "Normalise each sample to these genes.", "A,B")], None),
    ("where", Annotated[Texts, option(COHORT, "Keep only these samples. Repeatable.", "COLUMN=A,B")], None),
    ("symbols", Annotated[str | None, option(COHORT, "Name probes by this column of gene symbols.", "COLUMN")], None),
    ("probe_map", Annotated[Path | None, option(COHORT, "A table of probe ids and gene symbols.", "FILE")], None),
    ("transform", Annotated[str | None, option(COHORT, "As for fit.", "NAME")], None),
]
_SHEET = Annotated[Path | None, option(OWN, "A sample sheet, for a column that the run does not hold.", "FILE")]
_FORGET = Annotated[bool, option(OUTPUT, "Drop earlier questions from the report.", None, "--forget")]


def command(analysis: Analysis) -> Callable[..., None]:
    def run(**given: Any) -> None:
        from dagprobit.cli.answering import answer

        flags = {own.name: own.flag for own in analysis.options if own.flag}
        try:
            answer(analysis, given)
        except InputError as error:
            raise InputError(error.worded(lambda keyword, value: named(flags.get(keyword, keyword), value))) from error

    declared = [("run", options.RunFile, REQUIRED), *(part for own in analysis.options for part in _own(own))]
    declared += [("scheduler", options.Scheduler, None), ("workers", options.Workers, None)] * analysis.refits
    declared += [("forget", _FORGET, False)] * (not analysis.is_slow and any(own.is_kept for own in analysis.options))
    declared += [("out", options.Folder, None), ("threshold", options.Threshold, 0.5), ("curves", options.Curves, None)]
    parameters = {
        name: Parameter(name, Parameter.KEYWORD_ONLY, annotation=kind, default=default)
        for name, kind, default in declared
    }
    vars(run)["__signature__"] = Signature(list(parameters.values()))
    run.__annotations__ = {name: parameter.annotation for name, parameter in parameters.items()}
    run.__doc__ = analysis.help
    return run


def _own(own: Option) -> Iterator[Declared]:
    def flagged(kind: Any, metavar: str | None, more: str = "") -> Any:
        flags = [flag(own.flag)] if own.flag else []
        return Annotated[kind, option(OWN, own.help + more, own.metavar or metavar, *flags)]

    if isinstance(own, Cohort):
        yield from _COHORT
    elif isinstance(own, Genes):
        yield own.name, Annotated[Texts, typer.Argument(metavar="GENE", help=own.help)], None
    elif isinstance(own, GeneValues):
        yield own.name, flagged(Texts, "GENE=X", " Repeatable."), None
    elif isinstance(own, Column):
        yield own.name, flagged(str, "COLUMN"), REQUIRED
        yield "samples", _SHEET, None
    else:
        kind: Any = own.value_type
        metavar = "|".join(own.choices) or {int: "N", float: "X", str: "TEXT"}.get(kind)
        if own.is_repeatable:
            usual = " and ".join(f"{value:g}" if kind is float else str(value) for value in own.default)
            yield (
                own.name,
                flagged(list[kind] | None, metavar, " Repeatable." + f" By default {usual}." * bool(usual)),
                None,
            )
        else:
            yield own.name, flagged(kind | None, metavar), own.default
