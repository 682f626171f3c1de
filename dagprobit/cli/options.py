"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

READING, OUTCOME, GENES, MODEL, SAMPLING, OUTPUT = "Reading", "Outcome", "Genes", "Model", "Sampling", "Output"
SAMPLES = "Samples"


def option(panel: str, text: str, metavar: str | None = None, *flags: str) -> Any:
    """An option that `--help` lists under `panel`."""
    return typer.Option(*flags, help=text, metavar=metavar, rich_help_panel=panel)


RunFile = Annotated[Path, typer.Argument(metavar="RUN", help="A saved run, or the folder of results that holds it.")]
MoreFiles = Annotated[
    list[Path] | None,
    typer.Argument(
        metavar="[FILE]...", help="Further files, if there is one for each sample or plate.", show_default=False
    ),
]
Samples = Annotated[Path | None, option(READING, "A sample sheet, if the outcome is in a second file.", "FILE")]
Overrides = Annotated[
    list[str] | None,
    option(READING, "Override a guess that inspect lists, as in sheet=Data. Repeatable.", "OPTION=VALUE", "--read"),
]
Threads = Annotated[int | None, option(SAMPLING, "By default one per core. The result does not depend on it.", "N")]
Threshold = Annotated[float, option(OUTPUT, "The network keeps the edges with a probability above this.", "P")]
Curves = Annotated[
    list[str] | None, option(OUTPUT, "Also draw the effect curve of this gene. Repeatable.", "GENE", "--curve")
]
Folder = Annotated[
    Path | None, option(OUTPUT, "The folder for the results. By default the folder of results that was given.", "DIR")
]
REFITS = "Refits"
Scheduler = Annotated[str | None, option(REFITS, "Refit on the Dask cluster with this scheduler.", "ADDRESS")]
Workers = Annotated[int | None, option(REFITS, "Refit on this many local processes. By default all cores work.", "N")]
