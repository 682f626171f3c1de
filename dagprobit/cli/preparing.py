"""The options that `fit` and `discover` share: from files to a study."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from dagprobit.cli import options
from dagprobit.cli.options import GENES, OUTCOME, SAMPLES, option

Texts = list[str] | None


@dataclass(frozen=True)
class DataOptions:
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A data file or folder, or the word 'example'.")]
    more_files: options.MoreFiles = None
    samples: options.Samples = None
    overrides: options.Overrides = None
    outcome: Annotated[str | None, option(OUTCOME, "The column to explain. The example needs none.", "COLUMN")] = None
    event: Annotated[Texts, option(OUTCOME, "The level or levels that count as the event.", "A,B")] = None
    control: Annotated[Texts, option(OUTCOME, "The control levels. By default all others.", "C,D")] = None
    cut: Annotated[float | None, option(OUTCOME, "Split a numeric column here; --event is above or below.", "X")] = None
    outcome_is: Annotated[
        str | None,
        option(
            OUTCOME,
            "effect if the samples were taken before the outcome happened; cause if it describes them as they were "
            "taken, as tumour against normal does.",
            "effect|cause",
        ),
    ] = None
    time: Annotated[
        Texts, option(OUTCOME, "The follow-up time, or none. Two columns are for events and for the rest.", "COLUMN")
    ] = None
    horizon: Annotated[float | None, option(OUTCOME, "Give each risk within this time, in its unit.", "T")] = None
    time_unit: Annotated[str | None, option(OUTCOME, "Such as days, if the column's name does not say.", "UNIT")] = None
    measure: Annotated[bool | None, option(OUTCOME, "Use the whole number or grade that the outcome is cut from.")] = (
        None
    )
    grades: Annotated[Texts, option(OUTCOME, "The outcome's levels from the lowest, for --measure.", "A,B,C")] = None
    covariates: Annotated[Texts, option(SAMPLES, "Adjust for these columns, such as batch or age.", "A,B")] = None
    targets: Annotated[
        str | None, option(SAMPLES, "The column that names the genes that an experiment set, or none.", "COLUMN")
    ] = None
    where: Annotated[Texts, option(SAMPLES, "Keep only these samples. Repeatable.", "COLUMN=A,B")] = None
    leave_out: Annotated[Texts, option(SAMPLES, "Drop the samples with these ids.", "A,B")] = None
    genes: Annotated[Texts, option(GENES, "The genes to use.", "A,B")] = None
    genes_file: Annotated[Path | None, option(GENES, "A text file that lists the genes to use.", "FILE")] = None
    top: Annotated[str | None, option(GENES, "Use this many of the most variable genes, or all.", "N")] = None
    include: Annotated[Texts, option(GENES, "Genes to have in the network in any case.", "A,B")] = None
    reference: Annotated[Texts, option(GENES, "Normalise each sample to these reference genes.", "A,B")] = None
    symbols: Annotated[str | None, option(GENES, "Name probes by this column of gene symbols.", "COLUMN")] = None
    probe_map: Annotated[Path | None, option(GENES, "A table of probe ids and gene symbols.", "FILE")] = None
    transform: Annotated[str, option(GENES, "auto, none, log2, log2_ratio, log_cpm or rank_normal.", "NAME")] = "auto"
    missing: Annotated[
        str, option(GENES, "For missing values: median, drop_samples, drop_genes or refuse.", "RULE")
    ] = "median"
    duplicates: Annotated[
        str, option(GENES, "For rows of one gene: highest_mean, most_variable, mean, sum or separate.", "RULE")
    ] = "highest_mean"
