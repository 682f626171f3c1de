"""What the command of an analysis does: open the run, work the answer out, print it, and keep it with the results."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from rich import progress as bars

from dagprobit import export
from dagprobit.analysis import columns
from dagprobit.analysis.declaration import Analysis
from dagprobit.analysis.options import Cohort, Column, GeneValues, Option
from dagprobit.analysis.records import fingerprint
from dagprobit.analysis.store import Store
from dagprobit.cli import console, inputs, results
from dagprobit.cli.blocks import show
from dagprobit.cli.progress import termination
from dagprobit.data import parse_overrides
from dagprobit.errors import InputError, named
from dagprobit.executors import open_executor
from dagprobit.files import replacing
from dagprobit.posterior import Posterior, sentences
from dagprobit.posterior.labels import labelled


def answer(analysis: Analysis, given: Mapping[str, Any]) -> None:
    """`given` are the command's arguments. A quick analysis of a lone file writes nothing unless there is --out."""
    run, out = given["run"], given["out"]
    posterior = results.open_run(run)
    results.check_choices(list(posterior.genes.columns), given["threshold"], given["curves"])
    if reason := analysis.refusal(posterior):
        raise InputError(reason)
    values = {own.name: value for own in analysis.options if (value := _value(own, given, posterior)) is not None}
    has_folder = analysis.is_slow or out or run.is_dir() or run.name == export.RUN_FILE
    store = _store(posterior, run, out) if has_folder else None
    console.say(" ".join([sentences.outcome_sentence(posterior), *sentences.trust_summary(labelled(posterior))]), "dim")
    if warning := sentences.convergence_warning(posterior):
        console.warn(warning)
    if store and analysis.is_slow:
        is_changed = _slow(analysis, posterior, values, store, given.get("scheduler"), given.get("workers"))
    else:
        show(analysis.answer(posterior, **values).blocks)
        console.say()
        console.say(sentences.caveat(posterior), "dim")
        usual = {own.name: own.default for own in analysis.options}
        question = analysis.kept(posterior, {name: value for name, value in values.items() if value != usual[name]})
        is_changed = bool(question or given.get("forget") or out)
        if store and is_changed:
            earlier = [] if given.get("forget") else store.questions(analysis.name)
            store.set_questions(analysis.name, [*earlier, question] if question else earlier)
    if store and is_changed:
        _write(posterior, store, given["threshold"], given["curves"] or ())


def _store(posterior: Posterior, run: Path, out: Path | None) -> Store:
    folder = results.output_folder(run, out)
    if not (saved := folder / export.RUN_FILE).exists():
        posterior.save(saved)
    elif out and fingerprint(results.open_run(saved)) != fingerprint(posterior):
        raise InputError(f"{out} holds the results of another run. Name another folder with {named('out')}.")
    return results.store_in(folder, posterior, run)


def _value(own: Option, given: Mapping[str, Any], posterior: Posterior) -> Any:
    """The option's plain value, from the words of the command line."""
    if isinstance(own, Cohort):
        return _cohort(posterior, given)
    value = given[own.name]
    if isinstance(own, GeneValues):
        return _gene_values(value) if value else None
    if isinstance(own, Column):
        table = columns.annotations(posterior, given["samples"] and inputs.located(given["samples"]))
        return columns.as_value(columns.pick(table, value))
    return None if value == [] else value


def _gene_values(texts: Iterable[str]) -> dict[str, float]:
    values: dict[str, float] = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        try:
            value = float(number)
        except ValueError:
            name = ""
        if not name:
            raise InputError(f"'{text}' does not set a gene. Write its name, = and a number, as in IL8=0.5.")
        if name in values:
            raise InputError(f"{name} is set twice. Give it one value.")
        values[name] = value
    return values


def _cohort(posterior: Posterior, given: Mapping[str, Any]) -> dict[str, Any]:
    files = {key: inputs.located(given[key]) for key in Cohort.FILES if given[key]}
    prepare = {key: given[key] for key in ("outcome", "cut", "symbols", "transform", "reference")}
    if any(given[key] for key in ("event", "control", "where", "time", "covariates")):  # a name may hold a comma
        data = inputs.read_data(files["file"], files.get("samples"), given["overrides"])
        column = given["outcome"] or str(posterior.outcome.name)
        prepare |= {key: inputs.levels(data, column, given[key]) for key in ("event", "control")}
        prepare["where"] = inputs.filters(data, given["where"]) or None
        for key in ("time", "covariates"):
            prepare[key] = [] if given[key] == ["none"] else inputs.names(given[key], data.samples) or None
    return {key: str(path) for key, path in files.items()} | {
        "read": parse_overrides(given["overrides"] or ()),
        "prepare": {key: value for key, value in prepare.items() if value is not None},
    }


def _slow(
    analysis: Analysis,
    posterior: Posterior,
    values: Mapping[str, Any],
    store: Store,
    scheduler: str | None,
    workers: int | None,
) -> bool:
    spread = nullcontext() if scheduler is None and workers is None else open_executor(scheduler, workers)
    with spread as executor, _progress_bar() as progress:
        ending = store.compute(analysis, posterior, values, progress, executor)
    if ending.result is None:
        console.say("Stopped before there was a result.")
        return False
    show(analysis.present(posterior, ending.result).blocks)
    if not ending.is_kept:
        console.say("The folder keeps its earlier result, which got further.")
    return ending.is_kept


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], bool]]:
    """The `progress` callback. Ctrl-C stops through it, and so does SIGTERM, which a cluster's time limit sends."""
    parts = (bars.SpinnerColumn(), bars.BarColumn(20), bars.MofNCompleteColumn(), bars.TimeElapsedColumn())
    display = bars.Progress(*parts, console=console.err, transient=True, disable=not console.err.is_terminal)
    task = display.add_task("", total=None)
    console.say("Working. Ctrl-C stops, and keeps what has been done.")
    with termination(interrupt=True) as terminated, display:

        def report(done: int, total: int) -> bool:
            display.update(task, completed=done, total=total)
            return terminated.is_set()

        yield report


def _write(posterior: Posterior, store: Store, threshold: float, curves: Sequence[str]) -> None:
    """The files that hold analyses, again."""
    with console.err.status("Writing the report, tables and figures"):
        extras = results.extras_in(store, posterior)
        stems = {*extras.tables, *extras.figures, "report", "tables", "repeat"}
        for file in export.exports(posterior, threshold, curves, extras):
            if (path := store.folder / file.path).stem in stems:
                export.check_folder(path.parent)
                with replacing(path) as target:
                    target.write(file.make())
    console.say()
    console.say(f"This is now in {store.folder / 'report.html'}, with its tables beside it.")
