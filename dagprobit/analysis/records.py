"""Results as JSON, so that they can be kept with their run."""

import hashlib
import json
import math
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from dagprobit.discovery.result import Discovery
from dagprobit.discovery.settings import SEARCH_SETTINGS
from dagprobit.errors import InputError
from dagprobit.files import replacing
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import unlabelled
from dagprobit.sampling.settings import SETTINGS

FORMAT_VERSION = 1


def fingerprint(posterior: Posterior) -> str:
    """Of the data, the prior and the rules: all that decides the posterior, and nothing of how it was sampled."""
    posterior = unlabelled(posterior)
    study = posterior.study
    digest = hashlib.sha256(json.dumps([study.names, *posterior.settings.for_digest()]).encode())
    study.update_digest(digest)
    if isinstance(posterior, Discovery):
        declared, given = SETTINGS | SEARCH_SETTINGS, posterior.discover_keywords()
        model = {name: given[name] for name in declared if declared[name].changes_posterior and given.get(name)}
        digest.update(json.dumps([posterior.whole.names, model]).encode())
        posterior.whole.update_digest(digest)
    return digest.hexdigest()


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """A result whose fields are tables of numbers, switches and texts, and plain values."""

    KIND: ClassVar[str]
    run: str  # the fingerprint of the run

    @property
    def share_done(self) -> float:
        """Below 1 for a result that a stop cut short."""
        return 1.0

    def belongs_to(self, posterior: Posterior) -> bool:
        """Whether this was worked out for the same data, prior and rules."""
        return self.run == fingerprint(posterior)

    def to_json(self) -> str:
        values = {field.name: _plain(getattr(self, field.name)) for field in fields(self)}
        return json.dumps({"format": f"dagprobit {self.KIND}", "version": FORMAT_VERSION, **values}, allow_nan=False)

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        try:
            stored = json.loads(text)
            if stored["format"] != f"dagprobit {cls.KIND}":
                raise KeyError("format")
            if stored["version"] <= FORMAT_VERSION:
                return cls(**{field.name: _restored(stored[field.name]) for field in fields(cls)})
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(f"This is not a {cls.KIND} result, or it is damaged. Work it out again.") from error
        raise InputError(f"This {cls.KIND} result comes from a newer dagprobit. Upgrade, or work it out again.")

    def save(self, path: str | Path) -> None:
        with replacing(path) as file:
            file.write(self.to_json().encode())

    @classmethod
    def load(cls, path: str | Path) -> Self:
        try:
            return cls.from_json(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot open {path}: {error.strerror}. Give the path of a saved result.") from error


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        return _plain(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return {"number": repr(value)}
    if not isinstance(value, pd.DataFrame):
        return value
    table = value.reset_index() if value.index.name else value
    columns = [
        {"name": name, "kind": column.dtype.kind, "values": [_cell(cell) for cell in column.tolist()]}
        for name, column in table.items()
    ]
    return {"index": value.index.name, "columns": columns}


def _restored(value: Any) -> Any:
    if isinstance(value, dict) and value.keys() == {"number"}:
        return float(value["number"])
    if not (isinstance(value, dict) and value.keys() == {"index", "columns"}):
        return value
    kinds = {"f": float, "i": np.int64, "b": bool, "O": str}
    columns = {column["name"]: _column(column["values"], kinds[column["kind"]]) for column in value["columns"]}
    table = pd.DataFrame(columns)
    return table.set_index(value["index"]) if value["index"] else table


def _cell(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    return None if pd.isna(value) is True else repr(value) if value in (math.inf, -math.inf) else value


def _column(values: list[Any], kind: type) -> pd.Series:
    column = pd.Series(values, dtype=object)
    return column.astype(kind).where(column.notna())
