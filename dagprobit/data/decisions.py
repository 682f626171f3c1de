"""The guesses that reading makes, and how a user overrides them."""

import copy
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dagprobit.errors import InputError, listing, with_near_miss

SHEET_PREFIX = "samples_"
_PER_FILE = {
    "member": "File in the archive or folder",
    "sheet": "Worksheet or R object",
    "encoding": "Text encoding",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "header_row": "Row with the column names (0 for none)",
    "id_column": "Column with the ids",
}
OPTIONS = {
    **_PER_FILE,
    "orientation": "Layout",
    "set_aside": "Numeric columns that are not expression",
    "annotation_rows": "Rows that describe the samples",
    "layer": "Matrix in the AnnData or R object",
    "platform": "GEO platform",
    "layout": "Wide, or long with a row per value",
    "sample_columns": "Columns that name the sample",
    "gene_column": "Column that names the gene",
    "value_column": "Column with the values",
    "scale": "What the values are",
    **{SHEET_PREFIX + option: f"Sample sheet: {label[0].lower()}{label[1:]}" for option, label in _PER_FILE.items()},
    "samples_orientation": "Sample sheet: layout",
    "id_matching": "How sample ids are matched",
    "cls_labels": "How the CLS labels name the classes",
}
"""Every keyword argument that overrides a guess of `read`, with its label."""

_ROUTINE = re.compile(
    r"The text is |Cells are separated |The decimal mark is |The column names are in row |Unpacked |This is an? "
    r"|The (samples|genes) are named by |No column names the samples|Matched ([\d,]+) of \2 samples.* exactly\.$"
    r"|Each row is .* judging by the ids in the sample sheet|In the sample sheet but not in the matrix"
)
_LISTS = ("set_aside", "annotation_rows", "sample_columns")


def is_routine(note: str) -> bool:
    """Whether a note on reading says only that all was as usual. Any other may bear on the answer."""
    return _ROUTINE.match(note.removeprefix("Sample sheet: ")) is not None


def outdated_by(option: str) -> list[str]:
    """The options whose values name parts of a table, and lose their meaning once this one chooses another table."""
    prefix = SHEET_PREFIX if option.startswith(SHEET_PREFIX) else ""
    columns = ["id_column", "orientation", "gene_column", "value_column", *_LISTS]
    parts = ["header_row", "layout", "layer", "scale", *columns]
    outdated = {
        "member": ["sheet", "encoding", "separator", "decimal", "platform", *parts],
        "sheet": parts,
        "layout": columns,
        "orientation": list(_LISTS),
        "gene_column": ["sample_columns"],
        "value_column": ["scale"],
        "layer": ["scale"],
    }
    return [prefix + part for part in outdated.get(option.removeprefix(prefix), [])]


@dataclass(frozen=True)
class Decision:
    """One guess. `read(..., **{option: choice})` overrides it; values and choices are strings or integers."""

    option: str
    label: str
    value: Any
    """One of `choices`; a list of them if `multiple`; None if the user must answer."""
    choices: tuple[Any, ...]
    multiple: bool = False


class AmbiguousInput(InputError):
    """The file can be read in several ways. `decision` holds the option that settles it, and its choices."""

    def __init__(self, message: str, decision: Decision) -> None:
        super().__init__(message)
        self.decision = decision

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.decision)


def parse_overrides(settings: Iterable[str]) -> dict[str, Any]:
    """Keyword arguments for `read` from texts such as `sheet=Data` and `set_aside=age,stage`."""
    overrides: dict[str, Any] = {}
    for setting in settings:
        option, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"Write '{setting}' as option=value. The options are {', '.join(OPTIONS)}.")
        option = option.strip().replace("-", "_")
        _require_known(option)
        overrides[option] = _names(text) if option in _LISTS else text
    return overrides


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _require_known(option: str) -> None:
    if option not in OPTIONS:
        raise InputError(
            f"There is no reading option {with_near_miss(option, OPTIONS)}. The options are {', '.join(OPTIONS)}."
        )


class Log:
    """Hands the user's overrides to the readers, and collects their notes and decisions."""

    def __init__(self, overrides: Mapping[str, Any] | None = None) -> None:
        self.overrides = {option: value for option, value in (overrides or {}).items() if value is not None}
        for option in self.overrides:
            _require_known(option)
        self.notes: list[str] = []
        self.decisions: list[Decision] = []
        self.warnings: list[str] = []
        self._prefix = ""
        self._guesses: dict[str, Any] = {}

    @property
    def is_for_sample_sheet(self) -> bool:
        return bool(self._prefix)

    def for_sample_sheet(self) -> "Log":
        """The same log, in which `sheet` stands for `samples_sheet` and so on."""
        view = copy.copy(self)
        view._prefix = SHEET_PREFIX
        return view

    def trial(self, **guesses: Any) -> "Log":
        """A log with the same overrides, for a reading that may be thrown away. `guesses` replace the readers' own."""
        view = copy.copy(self)
        view.notes, view.decisions, view.warnings = [], [], []
        view._guesses = self._guesses | guesses
        return view

    def adopt(self, trial: "Log") -> None:
        self.notes += trial.notes
        self.decisions += trial.decisions
        self.warnings += trial.warnings

    def decision(self, option: str) -> Decision | None:
        return next((made for made in self.decisions if made.option == self.option(option)), None)

    def option(self, option: str) -> str:
        return self._prefix + option if self._prefix + option in OPTIONS else option

    def given(self, option: str) -> Any:
        return self.overrides.get(self.option(option))

    def note(self, sentence: str) -> None:
        self.notes.append(f"Sample sheet: {sentence}" if self._prefix else sentence)

    def warn(self, sentence: str) -> None:
        """A note that could change the result, and so is recorded with the run too."""
        self.note(sentence)
        self.warnings.append(self.notes[-1])

    def record(self, option: str, value: Any, choices: Sequence[Any]) -> None:
        option = self.option(option)
        if option in self.overrides:
            self.overrides[option] = value
        self.decisions.append(Decision(option, OPTIONS[option], value, tuple(choices), option in _LISTS))

    def choose(self, option: str, guess: Any, choices: Sequence[Any]) -> Any:
        """The override if there is one, else the guess."""
        given = self.given(option)
        value = self._guesses.get(option, guess) if given is None else self.checked(option, given, choices)
        self.record(option, value, choices)
        return value

    def choose_many(self, option: str, guess: list[str], choices: Sequence[str]) -> list[str]:
        given = self.given(option)
        if given is not None:
            known = set(choices)
            names = given if isinstance(given, list | tuple | set) else _names(str(given))
            guess = [name if name in known else self.checked(option, name, choices) for name in map(str, names)]
        self.record(option, guess, choices)
        return guess

    def checked(self, option: str, given: Any, choices: Sequence[Any]) -> Any:
        for spelling in (str, lambda value: str(value).strip().casefold()):
            for choice in choices:
                if spelling(choice) == spelling(given):
                    return choice
        raise InputError(
            f"The option {self.option(option)} cannot be {with_near_miss(given, map(str, choices))} for this file. "
            f"Choose from: {listing(choices, 12)}."
        )

    def ambiguous(self, option: str, problem: str, choices: Sequence[Any]) -> AmbiguousInput:
        option = self.option(option)
        message = f"{problem} Set the option {option} to one of: {listing(choices, 12)}."
        return AmbiguousInput(message, Decision(option, OPTIONS[option], None, tuple(choices)))

    def unused(self) -> list[str]:
        made = {decision.option for decision in self.decisions}
        return [option for option in self.overrides if option not in made]
