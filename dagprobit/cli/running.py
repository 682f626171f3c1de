"""What `fit` and `discover` do with their options."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from dagprobit import discovery, examples, fitting, resources
from dagprobit.cli import console, inputs, results
from dagprobit.cli.preparing import DataOptions
from dagprobit.cli.progress import progress_bar
from dagprobit.cli.rules import RuleOptions
from dagprobit.data import Dataset, screen
from dagprobit.data.decisions import is_routine
from dagprobit.data.names import counted
from dagprobit.data.preparation.preparing import MOST_GENES_TAKEN_WHOLE, WHOLE
from dagprobit.data.preparation.study import AUTO
from dagprobit.discovery.task import checked_inputs as checked_search
from dagprobit.errors import InputError, listing
from dagprobit.export import check_folder
from dagprobit.model.study import Study
from dagprobit.posterior import Posterior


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
    is_matrix_example = is_search and inputs.is_example(given.file)
    data, outcome = _read_matrix_example(given) if is_matrix_example else _read(given)
    study = data.prepare_study(outcome, **_of_genes(given, is_search), **_of_samples(given, data, outcome, is_search))
    genes = study["genes"]
    if is_matrix_example and outcome == examples.PLANTED_OUTCOME:
        genes.attrs["dagprobit"]["notice"] = examples.EXAMPLES["search"].notice
    results.check_choices(list(genes.columns), threshold, curves)
    check_folder(out)
    keywords = keywords | rules.keywords([*genes.columns, str(study["outcome"].name)], study["outcome_is"])
    others = {name: value for name, value in study.items() if name not in ("genes", "outcome")}
    if is_search:  # a curve can be drawn only for a gene of the network
        typed = data.match_genes(inputs.gene_list(given.include, None) or [], **_naming(given)).found
        keywords["include"] = [*typed, *(curves or ())]
    check = checked_search if is_search else fitting.checked_inputs
    _describe(data, check(genes, study["outcome"], others | keywords)[0], is_search)
    sample: Callable[..., Posterior] = discovery.discover if is_search else fitting.fit
    with progress_bar() as progress:
        posterior = sample(**study, **keywords, progress=progress, threads=threads)
    results.deliver(posterior, out, threshold, curves)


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


def _read_matrix_example(given: DataOptions) -> tuple[Dataset, str]:
    if given.samples or given.outcome not in (None, examples.PLANTED_OUTCOME):
        console.say("Using the bundled example: all probes of 198 patients with breast cancer.")
        sheet = given.samples or resources.EXAMPLE_SAMPLES
        return _read(replace(given, file=resources.EXAMPLE_MATRIX, samples=sheet))
    console.say("Using the bundled example with a planted outcome. For the real one, add --outcome metastasis.")
    return examples.planted_matrix(), examples.PLANTED_OUTCOME


def _of_genes(given: DataOptions, is_search: bool) -> dict[str, Any]:
    listed = inputs.gene_list(given.genes, given.genes_file)
    top = int(given.top) if given.top and given.top.isdecimal() else given.top
    return {
        "genes": listed,
        "top": WHOLE if is_search and top is None and listed is None else top,
        "include": inputs.gene_list(given.include, None),
        "reference": inputs.gene_list(given.reference, None),
        "transform": given.transform,
        "missing": given.missing,
        **_naming(given),
    }


def _naming(given: DataOptions) -> dict[str, Any]:
    probe_map = given.probe_map and inputs.located(given.probe_map)
    return {"symbols": given.symbols, "probe_map": probe_map, "duplicates": given.duplicates}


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
    """The steps taken, and then what could change the answer, where it is read last."""
    genes = study.genes
    record = genes.attrs["dagprobit"]
    console.say(f"{data.source}: {counted(genes.shape[1], 'gene')} in {counted(len(genes), 'sample')}", "bold")
    notes = [note for note in data.notes if not is_routine(note)]  # `inspect` prints them all
    console.bullets(line for line in notes + record["steps"] if line not in record["warnings"])
    for warning in [*record["warnings"], *study.notes, *screen(**study.arguments()).sentences()]:
        console.warn(warning)
    if not is_search and record["chosen_by"] == "variance" and record["genes_in_file"] > MOST_GENES_TAKEN_WHOLE:
        console.warn(
            f"A driver among the other {record['genes_in_file'] - genes.shape[1]:,} genes would be missed, and its "
            "markers named in its place. To search them all, use dagprobit discover."
        )
