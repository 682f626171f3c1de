"""Opening a saved run, telling its answer, and writing its files."""

import filecmp
from collections.abc import Sequence
from itertools import count
from pathlib import Path

from dagprobit import export
from dagprobit.analysis import find
from dagprobit.analysis.records import fingerprint
from dagprobit.analysis.store import FOLDER, Store
from dagprobit.cli import console
from dagprobit.cli.blocks import show
from dagprobit.errors import InputError
from dagprobit.files import replacing
from dagprobit.posterior import Posterior, load, sentences
from dagprobit.posterior.labels import labelled
from dagprobit.posterior.sentences import percent, points
from dagprobit.symbols import find_gene

GENES_PRINTED = 5
EARLIER_RUNS = "earlier_runs"
WRITTEN = "files.txt"  # lists the tables and figures that analyses last wrote


def open_run(path: Path) -> Posterior:
    """From its file, or from the folder of results that holds it."""
    return load(path / export.RUN_FILE if path.is_dir() else path)


def output_folder(run: Path, out: Path | None) -> Path:
    """`out`, or else the folder of results that `run` names or lies in."""
    if out is None and not (run.is_dir() or run.name == export.RUN_FILE):
        raise InputError(f"{run} is not in a folder of results. Name a folder for them with --out.")
    return export.check_folder(out or (run if run.is_dir() else run.parent))


def check_choices(genes: Sequence[str], threshold: float, curves: Sequence[str] | None) -> None:
    """Refuse before a run what the exports would refuse after it."""
    if not 0 <= threshold <= 1:
        raise InputError(f"--threshold is a probability, so it must lie from 0 to 1, not at {threshold}.")
    for gene in curves or ():
        try:
            find_gene(gene, genes)
        except InputError as error:
            raise InputError(f"--curve: {error.marked}") from error


def tell(posterior: Posterior, threshold: float = 0.5) -> None:
    """The verdict, then the answer."""
    posterior = labelled(posterior)
    diagnostics = posterior.diagnostics()
    if notice := posterior.preparation.get("notice"):
        console.say(notice, "bold")
    console.say(sentences.run_sentence(posterior))
    console.say(diagnostics.verdict, "bold green" if diagnostics.converged else "bold yellow")
    console.say(sentences.outcome_sentence(posterior))
    console.bullets(sentences.trust_summary(posterior))
    console.heading("Answer" if diagnostics.converged else "Provisional answer")
    if posterior.is_search:
        show(find("drivers").answer(posterior, most=GENES_PRINTED).blocks)
        console.heading("The network")
    console.say(sentences.effects_sentence(posterior))
    console.say(sentences.network_sentence(posterior, threshold))
    if posterior.study.targets is not None:
        console.say(sentences.experiments_sentence(posterior))
    if not posterior.is_search:
        console.say()
        _print_largest(posterior)
    console.say()
    console.say(sentences.caveat(posterior), "dim")


def _print_largest(posterior: Posterior) -> None:
    if posterior.study.has_risk:
        table, heading, number = (
            posterior.effects().rename(columns={"risk_difference": "change"}),
            "Risk, points",
            points,
        )
    else:
        table, heading, number = posterior.responses(), "Change", "{:+z.2f}".format
    rows = [
        (
            row.Index,
            number(row.change),
            f"{number(row.lower)} to {number(row.upper)}",
            *map(percent, (row.p_raises, row.p_lowers, row.p_direct)),
        )
        for row in table.head(GENES_PRINTED).itertuples()
    ]
    console.table(("Gene", heading, "95% interval", "Raises", "Lowers", "Direct"), rows, numeric=True)


def deliver(
    posterior: Posterior, folder: Path, threshold: float, curves: Sequence[str] | None, source: Path | None = None
) -> None:
    """Save the run, tell its answer, and write the other files. `source` is the run that this one supersedes."""
    path = folder / export.RUN_FILE
    kept = _keep_earlier(path, source)
    posterior.save(path)
    console.say()
    tell(posterior, threshold)
    console.say()
    try:
        with console.err.status("Writing the report, tables and figures"):
            extras = extras_in(store_in(folder, posterior, source), posterior)
            written = export.write_all(posterior, folder, threshold, curves or (), extras)
    except (InputError, KeyboardInterrupt):
        console.say("Not all files were written, but the run is saved. To write the others:")
        console.suggest("export", path, "--out", folder)
        raise
    if kept:
        console.say(f"The run that was in this folder is kept as {kept}.")
    console.say(f"Wrote {len(written)} files to {folder}. Start with {folder / 'report.html'}.")
    if not posterior.diagnostics().converged:
        console.say("To continue the run:")
        console.suggest("resume", folder)


def store_in(folder: Path, posterior: Posterior, source: Path | None) -> Store:
    """The run's analyses in a folder of results, with those that are kept beside `source`, its file or folder."""
    store = Store(folder, fingerprint(posterior))
    if source:
        store.bring(Store(source if source.is_dir() else source.parent, store.run))
    return store


def extras_in(store: Store, posterior: Posterior) -> export.Extras:
    """What to export. Tables and figures of analyses that this run lacks are removed, as they would mislead."""
    extras = export.extras_of(store.contents(console.warn).answers(posterior))
    if (record := store.folder / FOLDER / WRITTEN).parent.is_dir():
        names = [*extras.tables, *extras.figures]
        earlier = record.read_text(errors="replace").split() if record.exists() else []
        for stem in map(export.file_stem, set(earlier) - set(names)):
            for path in (f"{stem}.csv", f"figures/{stem}.svg", f"figures/{stem}.png"):
                (store.folder / path).unlink(missing_ok=True)
        with replacing(record) as file:
            file.write("\n".join(names).encode())
    return extras


def _keep_earlier(path: Path, source: Path | None) -> Path | None:
    """Copy aside another run that is about to be overwritten. Its other files can be made again from it."""
    source = source / export.RUN_FILE if source and source.is_dir() else source
    if not path.is_file() or (source and source.is_file() and filecmp.cmp(path, source, shallow=False)):
        return None
    folder = export.check_folder(path.parent / EARLIER_RUNS)
    copy = next(free for number in count(1) if not (free := folder / f"{number}{export.RUN_SUFFIX}").exists())
    with replacing(copy) as file:
        file.write(path.read_bytes())
    return copy
