"""From the names of annotations to all that `fit` and `discover` take about the samples."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from dagprobit.data.preparation import covariates, follow_up, grades
from dagprobit.data.preparation.outcome import labels_of
from dagprobit.data.preparation.question import plain_answer
from dagprobit.data.preparation.words import numbers_in, words_of
from dagprobit.errors import InputError, listing, named

if TYPE_CHECKING:
    from dagprobit.data.dataset import Dataset

AUTO = "auto"


def names_in(given: str | Iterable[str] | None) -> list[str]:
    return [] if given is None else [given] if isinstance(given, str) else list(dict.fromkeys(map(str, given)))


@dataclass
class StudyColumns:
    """One call of `Dataset.prepare_study`, after the genes and the outcome are prepared."""

    data: "Dataset"
    genes: pd.DataFrame
    outcome: pd.Series
    keywords: dict[str, Any] = field(default_factory=dict)  # for `fit`
    choices: dict[str, Any] = field(default_factory=dict)  # for `prepare_study`, with nothing left to "auto"

    def __post_init__(self) -> None:
        self.record = self.genes.attrs["dagprobit"]
        self.name = str(self.outcome.name)
        self.column = self.data.column(self.name).loc[self.outcome.index]
        self.is_cut = "cut" in self.record["prepare"]
        self.levels = [] if self.is_cut else list(labels_of(self.column).unique())
        found = [] if self.is_cut else self.data.follow_ups(self.name)
        self.evident_time = found[0] if found and found[0].is_evident else None

    def _use(self, name: str) -> pd.Series:
        """A column that was taken for a gene stops being one."""
        column = self.data.column(name)
        if column.name == self.name:
            raise InputError(f"'{self.name}' is the outcome, so it can have no other part. Choose another column.")
        if column.name in self.genes:
            self.genes = self.genes.drop(columns=column.name)
            self.record["steps"].append(f"Took {column.name} out of the genes, and used its values as stored.")
        return column

    def answer(self, outcome_is: str, is_finer: bool) -> None:
        """`is_finer`: the user gave a follow-up or a measure, which only a later outcome has."""
        plain = plain_answer(self.name, self.levels) or ("effect" if self.evident_time else None)
        if outcome_is == AUTO:
            outcome_is = "effect" if is_finer else plain or "effect"
            if plain is None and not is_finer:
                self.record["warnings"].append(
                    f"Assumed that {self.name} happened after the samples were taken. If it describes them as they "
                    "were taken, the genes may be its consequences: say that the outcome came first."
                )
        if outcome_is == "effect" and plain == "cause":
            self.record["warnings"].append(
                f"{self.name} seems to describe the samples as they were taken. If so, the genes respond to it and do "
                "not drive it: say that the outcome came first."
            )
        self.choices["outcome_is"] = self.keywords["outcome_is"] = outcome_is

    @property
    def _has_risk(self) -> bool:
        return self.choices["outcome_is"] != "cause"

    def follow(self, time: str | Sequence[str] | None, horizon: float | None, unit: str | None) -> None:
        if isinstance(time, str) and time == AUTO:
            time = self.evident_time.columns if self.evident_time and self._has_risk else None
        columns = [self._use(name) for name in names_in(time)]
        self.choices["time"] = None
        self.keywords |= {"horizon": horizon, "time_unit": unit}
        if not columns:
            self._warn_of_unused_time()
            return
        names = [str(column.name) for column in columns]
        for pair in self.data.follow_ups(self.name):  # `days_to_death` alone stands for its pair
            if pair.columns[:1] == tuple(names):
                columns += [self._use(name) for name in pair.columns[1:]]
        times = follow_up.times_of(columns, self.outcome)
        guessed, remark = follow_up.unit_of(times) if unit is None else (unit, "")
        self.record["steps"] += [f"The follow-up time is {times.name}.", *filter(None, [remark])]
        if {"censor", "censored", "cens", "censoring"} & set(words_of(self.name)):
            self.record["warnings"].append(
                f"{self.name} = {self.record['event']} counts as the event. Check that it does not mean censored."
            )
        self.keywords |= {"time": times, "time_unit": guessed}
        self.choices |= {"time": [str(column.name) for column in columns], "horizon": horizon, "time_unit": guessed}

    def _warn_of_unused_time(self) -> None:
        if self.evident_time and self._has_risk:
            self.record["warnings"].append(
                f"{self.evident_time.columns[0]} looks like the follow-up time of {self.name}, and is not used. A "
                "patient who left early then counts as a control, which can mislead: give it as the follow-up time."
            )
        elif self.is_cut and self.name in follow_up.time_columns(self.column.to_frame()):
            self.record["warnings"].append(
                f"{self.name} looks like a follow-up time, and a cut treats a patient who left early as one who had "
                "the event. Choose the column of events as the outcome, and this one as its follow-up time."
            )

    def measure(self, measure: bool | str, order: Sequence[str] | None) -> None:
        known = list(order) if order else grades.order_of(self.levels, self.name)
        if measure == AUTO:
            is_graded = known is not None and grades.is_cut_of(known, self.record["prepare"]["event"])
            is_free = self._has_risk and "time" not in self.keywords
            measure = bool(order) or (is_free and (is_graded or (self.is_cut and self.column.nunique() > 2)))
        self.choices["measure"] = bool(measure)
        if not measure:
            return
        if known:
            self.keywords["measure"], self.choices["grades"] = grades.graded(self.column, known), known
            self.record["steps"].append(f"Used the order of {self.name}: {' < '.join(known)}.")
        elif (numbers := numbers_in(self.column)) is not None:
            self.keywords["measure"] = numbers
            self.record["steps"].append(f"Used all values of {self.name}, and not only their side of the cut.")
        else:
            raise InputError(
                f"The order of {listing(self.levels)} is not known. List them from the lowest in {named('grades')}."
            )

    def adjust(self, names: Sequence[str]) -> None:
        columns = [covariates.as_covariate(self._use(name).loc[self.outcome.index]) for name in names]
        if not columns:
            return
        table = pd.concat(columns, axis=1)
        self.keywords["covariates"], self.choices["covariates"] = table, list(table.columns)
        self.record["steps"].append(f"Adjusted for {listing(map(covariates.described, columns), 20)}.")
        if later := [name for name in table.columns if self._has_risk and follow_up.is_endpoint(name)]:
            self.record["warnings"].append(
                f"{listing(later)} may have happened after the samples were taken. Adjust only for what was already "
                "so then: anything later can hide a driver or make one up."
            )

    def experiments(self, name: str | None, matches: dict[str, tuple[str, ...] | None]) -> None:
        """`matches` are the genes that each label of that column names."""
        self.choices["targets"] = name
        if name is None:
            return
        labels = labels_of(self.data.column(name).loc[self.outcome.index])
        used = {label: matches.get(label, ()) for label in labels.dropna().unique()}
        if unknown := [label for label, genes in used.items() if genes is None or set(genes) - set(self.genes)]:
            raise InputError(
                f"In '{name}', {listing(unknown, 5)} names no gene that was measured, or none that is usable. Leave "
                f"those samples out with {named('where')}, or empty their cells if no gene was set."
            )
        self.keywords["targets"] = labels.map(lambda label: used[label] or None, na_action="ignore").rename(name)
        read = (f"{label} as {' + '.join(genes or ()) or 'no gene'}" for label, genes in used.items())
        self.record["steps"].append(f"Read the experiments in {name}: {listing(read, 12)}.")

    def arguments(self) -> dict[str, Any]:
        unset = {"time": None, "targets": None}  # these must be said, or a repeat would fall back on "auto"
        self.record["study"] = unset | {name: value for name, value in self.choices.items() if value is not None}
        self.genes.attrs["dagprobit"] = self.record
        annotations = self.data.samples.loc[self.outcome.index] if self.data.samples.shape[1] else None
        keywords = self.keywords | {"annotations": annotations}
        given = {name: value for name, value in keywords.items() if value is not None}
        return {"genes": self.genes, "outcome": self.outcome, **given}
