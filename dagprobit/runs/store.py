"""A run's folder: its record, its data and its posterior."""

from __future__ import annotations

import re
import secrets
import shutil
import time
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from dagprobit.analysis.store import Store
from dagprobit.errors import InputError
from dagprobit.files import replacing
from dagprobit.runs.folders import RECORD, damaged, data_folder, read_json, write_json, writing
from dagprobit.runs.jobs import ANALYSES, FIT, Job, Status
from dagprobit.runs.queue import is_held

if TYPE_CHECKING:
    import pandas as pd

    from dagprobit.model.study import Study
    from dagprobit.posterior import Posterior

ID = re.compile(r"[0-9a-f]{32}")
_LISTS = ("forbidden", "required", "tiers", "include")
LONGEST_NAME = 120
LEAVING_SECONDS = 3  # for the workers of a deleted run


@dataclass(frozen=True)
class Record:
    """What a list of runs shows. `owner` is empty for a run that was started on the user's own machine."""

    name: str
    created: float
    owner: str
    outcome: str
    samples: int
    genes: int


@dataclass(frozen=True)
class StoredRun:
    """Its methods raise `InputError` where a file is damaged or cannot be written."""

    folder: Path

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def posterior_file(self) -> Path:
        return self.folder / "posterior.dagprobit"

    @property
    def fit(self) -> Job:
        return Job(self.folder / FIT)

    @property
    def store(self) -> Store:
        """Of its analyses."""
        return Store(self.folder)

    def job(self, kind: str) -> Job:
        if kind not in ANALYSES:
            raise InputError(f"There is no analysis '{kind}'. Choose from: {', '.join(ANALYSES)}.")
        return Job(self.folder / kind)

    def analyses(self) -> dict[str, str]:
        return {kind: result for kind in ANALYSES if (result := self.job(kind).result()) is not None}

    def record(self) -> Record:
        names = [item.name for item in fields(Record)]
        content = read_json(self.folder / RECORD, *names)
        return Record(*(content[name] for name in names))

    def options(self) -> dict[str, Any]:
        """The keyword arguments of `fit` or `discover`, but for those of the study."""
        return read_json(self.folder / "options.json", "fit")["fit"]

    @property
    def is_search(self) -> bool:
        """Whether it is a run of `discover`."""
        return bool(read_json(self.folder / "options.json").get("search"))

    @property
    def seeks_drivers(self) -> bool:
        """Whether it is a search for the outcome's causes, as against one for the genes that respond to it."""
        return self.is_search and not read_json(self.folder / "options.json").get("responses")

    def notice(self) -> str:
        """What must be said beside each of its results, such as that an example's outcome was planted."""
        return str(read_json(self.folder / RECORD).get("notice", ""))

    def labels(self) -> dict[str, Any]:
        """The names of the `samples`, `genes` and `outcome`, and the `attrs` of the genes, without their values."""
        return read_json(self.folder / "labels.json", "samples", "genes", "outcome", "attrs")

    def study(self) -> Study:
        import numpy as np

        from dagprobit.model.study import Study

        labels, path = self.labels(), self.folder / "data.npz"
        try:
            names, preparation = [*labels["genes"], labels["outcome"]], labels["attrs"].get("dagprobit")
            header = labels | {"names": names, "preparation": preparation, "standardize": True}
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                study = Study.from_arrays(header, arrays, limited=False)
        except (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, zipfile.BadZipFile) as error:
            raise damaged(path) from error
        study.genes.attrs = labels["attrs"] | study.genes.attrs
        return study

    def data(self) -> tuple[pd.DataFrame, pd.Series]:
        study = self.study()
        return study.genes, study.outcome

    @property
    def revision(self) -> tuple[int, int] | None:
        """Changes whenever the posterior does; None while there is none."""
        try:
            stat = self.posterior_file.stat()
        except OSError:
            return None
        return stat.st_mtime_ns, stat.st_size

    def posterior(self) -> Posterior:
        """The finished run, or else its last checkpoint."""
        from dagprobit.posterior import load

        try:
            with self.posterior_file.open("rb") as file:
                return load(file)
        except OSError as error:
            raise damaged(self.posterior_file) from error
        except InputError as error:  # visitors need not learn the server's paths
            raise InputError(str(error).replace(str(self.posterior_file), "This run's result file")) from error

    def start(self, **changes: Any) -> None:
        """Start, or continue from the last checkpoint. `changes` are keyword arguments of `resume`."""
        self.fit.start(changes)

    def rename(self, name: str) -> None:
        write_json(self.folder / RECORD, read_json(self.folder / RECORD) | {"name": _checked_name(name)})

    def delete(self) -> None:
        with writing():
            (self.folder / RECORD).unlink(missing_ok=True)  # its workers watch this file, and leave when it goes
        deadline = time.monotonic() + LEAVING_SECONDS
        while any(map(is_held, self.folder.glob("*/worker.lock"))) and time.monotonic() < deadline:
            time.sleep(0.05)
        shutil.rmtree(self.folder, ignore_errors=True)


def find(run_id: str) -> StoredRun | None:
    """Text that is no id never reaches the file system."""
    if not ID.fullmatch(run_id):
        return None
    folder = data_folder() / "runs" / run_id
    return StoredRun(folder) if (folder / RECORD).is_file() else None


def every_run() -> list[tuple[StoredRun, Record]]:
    """The newest first. A run with a damaged record is listed too, so that it can be deleted."""
    runs = filter(None, (find(path.name) for path in (data_folder() / "runs").glob("*")))
    return sorted(((run, _record_of(run)) for run in runs), key=lambda pair: -pair[1].created)


def _record_of(run: StoredRun) -> Record:
    with suppress(InputError):
        return run.record()
    return Record("Unreadable run", 0.0, "", "", 0, 0)


def create(
    genes: pd.DataFrame,
    outcome: pd.Series,
    name: str,
    options: Mapping[str, Any] | None = None,
    owner: str = "",
    is_search: bool = False,
) -> StoredRun:
    """Store a run of `fit` or of `discover`, not yet started. `options` are its keyword arguments.

    What that function would refuse is refused here, before anything is written.
    """
    from dagprobit.model.study import STUDY_KEYWORDS

    study, checked = (_checked_search if is_search else _checked_fit)(genes, outcome, options or {})
    options = {name: value for name, value in (options or {}).items() if name not in STUDY_KEYWORDS}
    options |= {name: checked[name] for name in _LISTS if name in options}  # a generator can be read only once
    with _new_run(study, name, options, owner, is_search) as run:
        return run


def _checked_fit(genes: pd.DataFrame, outcome: pd.Series, options: Mapping[str, Any]) -> tuple[Study, dict[str, Any]]:
    from dagprobit.fitting import checked_inputs
    from dagprobit.model.study import check_sampler
    from dagprobit.sampling.run import run_rules

    study, settings = checked_inputs(genes, outcome, options)
    check_sampler(study, settings.sampler)
    run_rules(study, settings)
    return study, asdict(settings)


def _checked_search(
    genes: pd.DataFrame, outcome: pd.Series, options: Mapping[str, Any]
) -> tuple[Study, dict[str, Any]]:
    from dagprobit.discovery.task import checked_inputs

    study, task = checked_inputs(genes, outcome, options)
    return study, task.keywords()


def adopt(file: IO[bytes], name: str, owner: str = "") -> StoredRun:
    """Store a file that `Posterior.save` wrote as a run of its own."""
    from dagprobit.discovery import Discovery
    from dagprobit.posterior import load

    posterior = load(file)
    status = Status("finished", seconds=posterior.seconds, converged=posterior.diagnostics().converged)
    options = posterior.task.keywords() if isinstance(posterior, Discovery) else asdict(posterior.settings)
    with _new_run(posterior.whole, name, options, owner, isinstance(posterior, Discovery)) as run:
        posterior.save(run.posterior_file)
        run.fit.folder.mkdir()
        write_json(run.fit.status_file, asdict(status))
    return run


@contextmanager
def _new_run(study: Study, name: str, options: Mapping[str, Any], owner: str, is_search: bool) -> Iterator[StoredRun]:
    """The record is written last: without it, a folder is no run."""
    import numpy as np

    genes, (header, arrays) = study.genes, study.to_arrays()
    record = Record(_checked_name(name), time.time(), owner, str(study.outcome.name), *genes.shape)
    run = StoredRun(data_folder() / "runs" / secrets.token_hex(16))
    labels = {"samples": genes.index, "genes": genes.columns, "outcome": record.outcome, "attrs": genes.attrs}
    labels |= {part: header[part] for part in ("study", "annotations") if part in header}
    try:
        with writing():
            run.folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)  # patient data, and ids that grant access
            run.folder.mkdir()
            with replacing(run.folder / "data.npz") as file:
                np.savez(file, **arrays)  # type: ignore[arg-type]
            write_json(run.folder / "labels.json", labels)
            write_json(
                run.folder / "options.json", {"fit": options, "search": is_search, "responses": not study.has_risk}
            )
            yield run
            notice = (header["preparation"] or {}).get("notice", "")
            write_json(run.folder / RECORD, asdict(record) | {"notice": notice})
    except BaseException:
        shutil.rmtree(run.folder, ignore_errors=True)
        raise


def _checked_name(name: str) -> str:
    if not name.strip():
        raise InputError("A run needs a name. Type one.")
    return " ".join(name.split())[:LONGEST_NAME]
