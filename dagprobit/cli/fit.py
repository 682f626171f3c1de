"""`dagprobit fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dagprobit import resources
from dagprobit.cli import console, options, rules
from dagprobit.cli.grouping import setting_flags, with_groups
from dagprobit.cli.options import GENES, OUTCOME, OUTPUT, option
from dagprobit.errors import InputError, listing

if TYPE_CHECKING:
    from dagprobit.data import Dataset

Texts = list[str] | None


@with_groups
def fit(
    *,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The expression data, or the word 'example'.")],
    out: Annotated[Path, option(OUTPUT, "The folder for the results.", "DIR")],
    samples: options.Samples = None,
    overrides: options.Overrides = None,
    outcome: Annotated[
        str | None, option(OUTCOME, "The column to explain. Only the example needs none.", "COLUMN")
    ] = None,
    event: Annotated[Texts, option(OUTCOME, "The level or levels that count as the event.", "A,B")] = None,
    control: Annotated[Texts, option(OUTCOME, "The control levels. By default all others.", "C,D")] = None,
    cut: Annotated[
        float | None, option(OUTCOME, "Split a numeric column here; --event is above or below.", "X")
    ] = None,
    where: Annotated[Texts, option(OUTCOME, "Keep only these samples. Repeatable.", "COLUMN=A,B")] = None,
    genes: Annotated[Texts, option(GENES, "The genes to use.", "A,B")] = None,
    genes_file: Annotated[Path | None, option(GENES, "A text file that lists the genes to use.", "FILE")] = None,
    top: Annotated[int | None, option(GENES, "Use this many of the most variable genes.", "N")] = None,
    symbols: Annotated[str | None, option(GENES, "Name probes by this column of gene symbols.", "COLUMN")] = None,
    probe_map: Annotated[Path | None, option(GENES, "A table of probe ids and gene symbols.", "FILE")] = None,
    transform: Annotated[str, option(GENES, "auto, none, log2, log_cpm or rank_normal.", "NAME")] = "auto",
    missing: Annotated[
        str, option(GENES, "For missing values: median, drop_samples, drop_genes or refuse.", "RULE")
    ] = "median",
    duplicates: Annotated[
        str, option(GENES, "For rows of one gene: highest_mean, most_variable, mean, sum or separate.", "RULE")
    ] = "highest_mean",
    require: rules.Require = None,
    forbid: rules.Forbid = None,
    tier: rules.Tier = None,
    rule_files: rules.Files = None,
    rules_are: rules.Kind = None,
    skip_unknown_rules: rules.SkipUnknown = False,
    settings: Annotated[dict[str, Any], setting_flags()],
    threads: options.Threads = None,
    threshold: options.Threshold = 0.5,
    curves: options.Curves = None,
) -> None:
    """Learn the network and the causal effects, and write the report, tables and figures."""
    from dagprobit import fitting
    from dagprobit.cli import inputs, results
    from dagprobit.cli.progress import progress_bar
    from dagprobit.data.names import counted
    from dagprobit.export import check_folder

    file = inputs.located(file)
    data = inputs.read_data(file, samples, overrides)
    outcome = outcome or _default_outcome(file, data)
    table, events = data.prepare(
        outcome,
        event=inputs.levels(data, outcome, event),
        control=inputs.levels(data, outcome, control),
        top=top,
        genes=inputs.gene_list(genes, genes_file),
        cut=cut,
        where=inputs.filters(data, where),
        symbols=symbols,
        probe_map=probe_map and inputs.located(probe_map),
        transform=transform,
        missing=missing,
        duplicates=duplicates,
    )
    results.check_choices(list(table.columns), threshold, curves)
    check_folder(out)

    record = table.attrs["dagprobit"]
    console.say(f"{data.source}: {counted(table.shape[1], 'gene')} in {counted(len(table), 'sample')}", "bold")
    console.bullets(line for line in data.notes + record["steps"] if line not in record["warnings"])
    for warning in record["warnings"]:
        console.warn(warning)
    names = [*table.columns, str(events.name)]
    known = rules.known_biology(names, require, forbid, tier, rule_files, rules_are, skip_unknown_rules)
    with progress_bar() as progress:
        posterior = fitting.fit(table, events, **settings, **known, progress=progress, threads=threads)
    results.deliver(posterior, out, threshold, curves)


def _default_outcome(file: Path, data: "Dataset") -> str:
    if file == resources.EXAMPLE:
        return resources.EXAMPLE_OUTCOME
    if names := [candidate.name for candidate in data.outcomes()]:
        raise InputError(f"Name the column to explain with --outcome. It could be: {listing(names)}.")
    raise InputError(f"{data.source} has no column that could be the outcome. Add --samples FILE and --outcome COLUMN.")
