"""Analyses that are kept in a folder of results, so that the report holds them whenever it is written."""

from pathlib import Path
from typing import TypeVar

from dagprobit import export
from dagprobit.analysis import ModelFit, Sensitivity
from dagprobit.analysis.questions import Questions
from dagprobit.analysis.records import Record, fingerprint
from dagprobit.cli import console
from dagprobit.errors import InputError
from dagprobit.export.beyond import analyses
from dagprobit.files import replacing
from dagprobit.posterior import Posterior

FOLDER = "analyses"
WRITTEN = "files.txt"
KINDS: tuple[type[Record], ...] = (Questions, Sensitivity, ModelFit)
Kind = TypeVar("Kind", bound=Record)


class Kept:
    """Files are named after the run's data and settings, so another run in the same folder never shows them."""

    def __init__(self, posterior: Posterior, folder: Path) -> None:
        self.posterior, self.folder, self.run = posterior, folder, fingerprint(posterior)

    def _path(self, kind: type[Record]) -> Path:
        return self.folder / FOLDER / f"{export.file_stem(kind.KIND)}-{self.run[:12]}.json"

    def find(self, kind: type[Kind]) -> Kind | None:
        try:
            return kind.load(self._path(kind)) if self._path(kind).exists() else None
        except InputError as error:
            console.warn(f"{self._path(kind)} is left out. {error}")
            return None

    def questions(self) -> Questions:
        return self.find(Questions) or Questions(self.run)

    def keep(self, result: Record) -> None:
        export.check_folder(self.folder / FOLDER)
        result.save(self._path(type(result)))

    def bring(self, source: Path) -> None:
        """Copy what is kept beside `source`, a saved run or its folder, unless this folder has its own."""
        other = Kept(self.posterior, source if source.is_dir() else source.parent)
        for kind in KINDS:
            if not self._path(kind).exists() and (result := other.find(kind)):
                self.keep(result)

    def extras(self) -> export.Extras:
        """What to export. Tables and figures of analyses that this run lacks are removed, as they would mislead."""
        questions = self.questions()
        extras = analyses(
            self.posterior,
            what_ifs=questions.what_ifs(self.posterior),
            genes=questions.genes,
            sensitivity=self.find(Sensitivity),
            model_fit=self.find(ModelFit),
        )
        if (self.folder / FOLDER).is_dir():
            self._remove_outdated([*extras.tables, *extras.figures])
        return extras

    def _remove_outdated(self, names: list[str]) -> None:
        record = self.folder / FOLDER / WRITTEN
        earlier = record.read_text(errors="replace").split() if record.exists() else []
        for stem in map(export.file_stem, set(earlier) - set(names)):
            for path in (f"{stem}.csv", f"figures/{stem}.svg", f"figures/{stem}.png"):
                (self.folder / path).unlink(missing_ok=True)
        with replacing(record) as file:
            file.write("\n".join(names).encode())
