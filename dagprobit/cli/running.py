"""What `fit` and `discover` do with their options."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dagprobit import fitting, resources
from dagprobit.cli import console, inputs, results
from dagprobit.cli.preparing import DataOptions
from dagprobit.cli.progress import progress_bar
from dagprobit.cli.rules import RuleOptions
from dagprobit.data import Dataset, screen
from dagprobit.data.names import counted
from dagprobit.data.preparation.preparing import MOST_GENES_TAKEN_WHOLE, WHOLE
from dagprobit.data.preparation.study import AUTO
from dagprobit.errors import InputError, listing
from dagprobit.export import check_folder
from dagprobit.model.study import Study


def run(
    given: DataOptions,
    rules: RuleOptions,
    keywords: dict[str, Any],
    threads: int | None,
    out: Path,
    threshold: float,
    curves: Sequence[str] | None,
    is_search: bool,
) -> None:
    data, outcome = _read(given)
    study = data.prepare_study(outcome, **_of_genes(given, is_search), **_of_samples(given, data, outcome, is_search))
    genes = study["genes"]
    results.check_choices(list(genes.columns), threshold, curves)
    check_folder(out)
    checked, _ = fitting.checked_inputs(genes, study["outcome"], _others(study) | keywords)
    _describe(data, checked, is_search)
    keywords |= rules.keywords([*genes.columns, str(study["outcome"].name)], study["outcome_is"])
    with progress_bar() as progress:
        posterior = fitting.fit(**study, **keywords, progress=progress, threads=threads)
    results.deliver(posterior, out, threshold, curves)


def _others(study: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in study.items() if name not in ("genes", "outcome")}


def _read(given: DataOptions) -> tuple[Dataset, str]:
    """The data, and the name of the outcome."""
    file = inputs.located(given.file)
    is_example = file == resources.EXAMPLE
    data = inputs.read_data(file, given.samples or inputs.sheet_of(given.file), given.overrides, given.more_files)
    if given.outcome or is_example:
        return data, given.outcome or resources.EXAMPLE_OUTCOME
    if names := [candidate.name for candidate in data.outcomes()]:
        raise InputError(f"Name the column to explain with --outcome. It could be: {listing(names)}.")
    raise InputError(f"{data.source} has no column that could be the outcome. Add --samples FILE and --outcome COLUMN.")


def _of_genes(given: DataOptions, is_search: bool) -> dict[str, Any]:
    listed = inputs.gene_list(given.genes, given.genes_file)
    top = int(given.top) if given.top and given.top.isdecimal() else given.top
    return {
        "genes": listed,
        "top": WHOLE if is_search and top is None and listed is None else top,
        "include": inputs.gene_list(given.include, None),
        "reference": inputs.gene_list(given.reference, None),
        "symbols": given.symbols,
        "probe_map": given.probe_map and inputs.located(given.probe_map),
        "transform": given.transform,
        "missing": given.missing,
        "duplicates": given.duplicates,
    }


def _of_samples(given: DataOptions, data: Dataset, outcome: str, is_search: bool) -> dict[str, Any]:
    """`discover` takes up what the columns make plain. `fit` does only what its flags say, as it always has."""

    def chosen(value: Any, otherwise: Any) -> Any:
        if value is None:
            return AUTO if is_search else otherwise
        return None if value in ("none", ["none"]) and "none" not in data.samples else value

    return {
        "event": inputs.levels(data, outcome, given.event),
        "control": inputs.levels(data, outcome, given.control),
        "cut": given.cut,
        "where": inputs.filters(data, given.where),
        "leave_out": inputs.names(given.leave_out, data.expression.index),
        "covariates": inputs.names(given.covariates, data.samples),
        "outcome_is": chosen(given.outcome_is, "effect"),
        "time": chosen(inputs.names(given.time, data.samples), AUTO if given.horizon else None),
        "horizon": given.horizon,
        "time_unit": given.time_unit,
        "measure": chosen(given.measure, bool(given.grades)),
        "grades": inputs.names(given.grades, data.levels(outcome)),
        "targets": chosen(given.targets, None),
    }


def _describe(data: Dataset, study: Study, is_search: bool) -> None:
    """The routine steps, and then what could change the answer, where it is read last."""
    genes = study.genes
    record = genes.attrs["dagprobit"]
    console.say(f"{data.source}: {counted(genes.shape[1], 'gene')} in {counted(len(genes), 'sample')}", "bold")
    console.bullets(line for line in data.notes + record["steps"] if line not in record["warnings"])
    for warning in [*record["warnings"], *study.notes, *screen(**study.arguments()).sentences()]:
        console.warn(warning)
    if not is_search and record["chosen_by"] == "variance" and record["genes_in_file"] > MOST_GENES_TAKEN_WHOLE:
        console.warn(
            f"A driver among the other {record['genes_in_file'] - genes.shape[1]:,} genes would be missed, and its "
            "markers named in its place. To search them all, use dagprobit discover."
        )
