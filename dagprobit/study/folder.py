"""The study's folder. Each finished trial is a file in it, which is all that resuming needs."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from dagprobit import __version__
from dagprobit.errors import InputError, listing
from dagprobit.files import replacing
from dagprobit.study.design import Budget, Trial
from dagprobit.study.experiments import Record
from dagprobit.study.tables import TABLES

PAGE = "study.html"
STAMP = "study.json"


class Folder:
    """Opening refuses a folder with another study's trials, or with files that the results would replace."""

    def __init__(self, path: str | Path, budget: Budget) -> None:
        self.path = Path(path)
        stamp = {"dagprobit": __version__, "budget": asdict(budget)}
        try:
            self._check(stamp)
            (self.path / "trials").mkdir(parents=True, exist_ok=True)
        except OSError as error:
            reason = error.strerror or error
            raise InputError(f"{self.path} cannot be the study's folder: {reason}. Choose another.") from error
        self.write(STAMP, json.dumps(stamp, indent=2))

    def _check(self, stamp: dict[str, Any]) -> None:
        if (self.path / STAMP).exists():
            if _read_json(self.path / STAMP) != stamp:
                raise InputError(
                    f"{self.path} holds a study of another version or with other budgets (see {STAMP} there), "
                    "and the two must not be mixed. Choose another folder."
                )
        elif taken := [name for name in (PAGE, *(f"{table}.csv" for table in TABLES)) if (self.path / name).exists()]:
            raise InputError(f"The study would replace {listing(taken)} in {self.path}. Choose another folder.")

    def write(self, name: str, text: str) -> None:
        with replacing(self.path / name) as file:
            file.write(text.encode())

    def keep(self, trial: Trial, record: Record) -> None:
        self.write(f"trials/{trial.name}.json", json.dumps({"trial": trial.name, "tables": record}))

    def recall(self, trial: Trial) -> Record | None:
        """None for a trial that has not run, or whose file is damaged."""
        content = _read_json(self.path / f"trials/{trial.name}.json")
        return content.get("tables") if isinstance(content, dict) and content.get("trial") == trial.name else None


def _read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
