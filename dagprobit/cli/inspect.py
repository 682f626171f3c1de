"""`dagprobit inspect`."""

import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dagprobit.cli import console
from dagprobit.cli.options import MoreFiles, Overrides, Samples
from dagprobit.errors import listing

if TYPE_CHECKING:
    from dagprobit.data import Dataset, Decision, OutcomeCandidate

MOST_OUTCOMES = 15
LONGEST_NAME = 40


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A data file or folder, a saved run, or the word 'example'.")
    ],
    samples: Samples = None,
    overrides: Overrides = None,
    more_files: MoreFiles = None,
) -> None:
    """Show how a file is read and what could be its outcome, or describe a saved run."""
    from dagprobit.cli.inputs import located, read_data, sheet_of
    from dagprobit.data.preparation.preparing import MOST_GENES_TAKEN_WHOLE
    from dagprobit.discovery.settings import FEWEST_SAMPLES

    if _is_run(file):
        _describe_run(file)
        return
    data = read_data(located(file), samples or sheet_of(file), overrides, more_files)
    _describe_data(data)
    if not (candidates := data.outcomes()):
        console.say()
        console.say("No column could be the outcome. Give a sample sheet that has one with --samples FILE.")
        return
    console.heading("Possible outcomes")
    rows = [(each.name, _levels(each), _event(each) or "") for each in candidates[:MOST_OUTCOMES]]
    console.table(("Column", "Levels (samples)", "Likely event"), rows)
    if len(candidates) > MOST_OUTCOMES:
        console.say(f"Also: {listing((each.name for each in candidates[MOST_OUTCOMES:]), 50)}.")
    best = candidates[0]
    given = ["--samples", str(samples)] if samples else []
    given += [word for override in overrides or () for word in ("--read", override)]
    choice = ["--event", _event(best) or "LEVEL"] if best.levels else ["--cut", "VALUE"]
    console.heading("Next")
    if data.scale is None:
        given += ["--read", "scale=SCALE"]
    elif data.scale == "ct" and (references := data.suggest_references()):
        choice += ["--reference", ",".join(references)]
    with_outcome = len(data.expression) - best.missing
    is_large = data.expression.shape[1] > MOST_GENES_TAKEN_WHOLE and with_outcome >= FEWEST_SAMPLES
    console.suggest(
        "discover" if is_large else "fit",
        file,
        *more_files or (),
        *given,
        "--outcome",
        best.name,
        *choice,
        "--out",
        "results",
    )


def _is_run(path: Path) -> bool:
    """By name, so that a damaged run is reported as one, or by content, so that a renamed one is found."""
    if path.suffix == ".dagprobit" or (path.is_dir() and any(path.glob("run.dagprobit"))):
        return True
    try:
        with zipfile.ZipFile(path) as archive:
            return {"header.json", "genes.npy"} <= set(archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


def _describe_run(path: Path) -> None:
    from dagprobit.cli.results import open_run, tell
    from dagprobit.export.paragraph import facts

    posterior = open_run(path)
    console.say(f"{path} is a saved run.", "bold")
    console.bullets(f"{label}: {text}" for label, text in facts(posterior).items() if label not in ("Run", "Program"))
    if steps := posterior.preparation.get("steps"):
        console.heading("Preparation")
        console.bullets(steps)
    for warning in posterior.preparation.get("warnings", ()):
        console.warn(warning)
    console.say()
    tell(posterior)


def _describe_data(data: "Dataset") -> None:
    from dagprobit.data.names import counted

    samples, genes = data.expression.shape
    console.say(f"{data.source}: {counted(samples, 'sample')} × {counted(genes, 'gene')}", "bold")
    console.say(f"Samples: {listing(data.expression.index, 5)}")
    # A group of proteins may be named by thousands of ids.
    names = (name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}…" for name in data.expression.columns)
    console.say(f"Genes: {listing(names, 5)}")
    console.say(f"Annotations: {listing(data.samples.columns, 12) or 'none'}")
    if symbols := data.symbol_columns():
        console.say(f"Columns for --symbols: {listing(symbols)}")
    transform, reason = data.suggest_transform()
    console.say(f"Transform: {transform}. {reason}")
    if data.notes:
        console.heading("Notes")
        console.bullets(data.notes)
    if data.decisions:
        console.heading("Guesses; change one with --read OPTION=VALUE")
        rows = [(each.option, _value(each), listing(each.choices, 6)) for each in data.decisions]
        console.table(("Option", "Value", "Choices"), rows)


def _value(decision: "Decision") -> object:
    if decision.multiple:
        return listing(decision.value) or "(none)"
    return "(yours to say)" if decision.value is None else decision.value


def _event(candidate: "OutcomeCandidate") -> str | None:
    """Among more than two levels, a suggestion would be little more than the first of them."""
    return candidate.suggested_event if len(candidate.known_levels) == 2 else None


def _levels(candidate: "OutcomeCandidate") -> str:
    levels = listing((f"{level} ({count:,})" for level, count in candidate.levels.items()), 6)
    return (levels or "numbers; split them with --cut") + (f"; {candidate.missing:,} missing" * bool(candidate.missing))
