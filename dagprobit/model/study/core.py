"""The data of one run, checked once, with the change between the input's units and the model's."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, listing, named, with_near_miss
from dagprobit.model.study import covariates, encoding, follow_up, measure, targets
from dagprobit.model.study.annotations import checked_annotations
from dagprobit.model.study.columns import aligned, as_table, checked_genes, checked_outcome


class PerSample(NamedTuple):
    """An optional field with a value per sample. Taking rows, storing and hashing need no more than its entry."""

    subject: str  # begins a sentence about it
    check: Callable[[Any, "Study"], Any]  # from the aligned input, and the study so far, to the field's value
    notes: Callable[["Study"], list[str]]


PER_SAMPLE = {
    "time": PerSample("The follow-up time", follow_up.checked_time, follow_up.notes),
    "measure": PerSample("The measure", measure.checked_measure, measure.notes),
    "covariates": PerSample("The table of covariates", covariates.checked_covariates, covariates.notes),
    "targets": PerSample("The column of targets", targets.checked_targets, targets.notes),
}
_SINGLE = {"horizon": None, "time_unit": None, "outcome_is": "effect"}  # each with the value that means "not set"
STUDY_KEYWORDS = (*PER_SAMPLE, *_SINGLE, "annotations")


@dataclass(frozen=True, eq=False)
class Study:
    """Made by `checked_study`. Genes are samples × genes in the input's units, and all fields share their index."""

    genes: pd.DataFrame
    outcome: pd.Series  # 0 or 1; with `time`, whether the follow-up ended in the event
    standardize: bool = True
    covariates: pd.DataFrame | None = None  # columns of floats, or categorical
    time: pd.Series | None = None
    measure: pd.Series | None = None  # floats, or ordered categorical
    targets: pd.Series | None = None  # None, a label as it was given, or a tuple of labels
    horizon: float | None = None
    time_unit: str | None = None
    outcome_is: str = "effect"
    annotations: pd.DataFrame | None = None  # columns of floats, or categorical; no part of the model or the digest

    @cached_property
    def names(self) -> list[str]:
        """Of all nodes: the genes, then the outcome."""
        return [*self.genes.columns, str(self.outcome.name)]

    @property
    def _values(self) -> np.ndarray:
        """In one memory layout. Versions of pandas differ in theirs, and a sum rounded otherwise changes a run."""
        return np.ascontiguousarray(self.genes.to_numpy())

    @cached_property
    def centre(self) -> np.ndarray:
        return self._values.mean(axis=0) if self.standardize else np.zeros(self.genes.shape[1])

    @cached_property
    def scale(self) -> np.ndarray:
        return self._values.std(axis=0, ddof=1) if self.standardize else np.ones(self.genes.shape[1])

    @cached_property
    def levels(self) -> np.ndarray:
        """The genes in the model's units."""
        return (self._values - self.centre) / self.scale

    @cached_property
    def node_scale(self) -> np.ndarray:
        """`scale`, and last the outcome's: 1 for its latent value, or its standard deviation if it came first."""
        return np.append(self.scale, 1 if self.has_risk else self.outcome.to_numpy().std(ddof=1))

    @property
    def graph_levels(self) -> np.ndarray:
        """Samples × the nodes of the Gaussian graph: the genes and, standardised, an outcome that came first."""
        if self.has_risk:
            return self.levels
        events = self.outcome.to_numpy()
        return np.column_stack([self.levels, (events - events.mean()) / self.node_scale[-1]])

    def to_model(self, gene: Any, levels: Any) -> np.ndarray:
        """Levels of the gene or genes with these indices, from the input's units into the model's."""
        return (np.asarray(levels, float) - self.centre[gene]) / self.scale[gene]

    def gene_index(self, name: str) -> int:
        if str(name) not in self.genes.columns:
            raise InputError(f"This run has no gene {with_near_miss(name, self.genes.columns)}. Use one of its genes.")
        return int(self.genes.columns.get_loc(str(name)))

    @property
    def has_risk(self) -> bool:
        """An outcome that came first has none."""
        return self.outcome_is == "effect"

    @property
    def within(self) -> str:
        """The horizon as it follows the name of a risk, such as "within 5 years"; empty without follow-up."""
        return "" if self.horizon is None else f"within {follow_up.duration(self.horizon, self.time_unit)}"

    @cached_property
    def events(self) -> pd.Series:
        """What a risk predicts: the outcome, or with follow-up the event by the horizon, NaN where that is unknown."""
        if self.time is None:
            return self.outcome
        known = (self.time >= self.horizon) | ((self.time >= 0) & (self.outcome == 1))
        return (self.outcome * (self.time <= self.horizon)).where(known.to_numpy()).rename(self.outcome.name)

    @cached_property
    def design(self) -> pd.DataFrame:
        """Samples × the covariates as standardised columns, with an indicator for each category but the first."""
        return self.design_for(self)

    def design_for(self, other: "Study") -> pd.DataFrame:
        """The columns of `design` for another study's samples. What it lacks, or has anew, counts as average."""
        return covariates.design(self.covariates, other.covariates, other.genes.index)

    @cached_property
    def is_set(self) -> np.ndarray:
        """Samples × genes: whether an experiment set that gene in that sample."""
        return targets.is_set(self.targets, self.genes)

    @cached_property
    def notes(self) -> list[str]:
        """The rules that were applied to odd or missing values, and what the user should know of the design."""
        return [note for name in self._per_sample() for note in PER_SAMPLE[name].notes(self)]

    def _per_sample(self) -> dict[str, Any]:
        return {name: value for name in PER_SAMPLE if (value := getattr(self, name)) is not None}

    def _single(self) -> dict[str, Any]:
        return {name: value for name, unset in _SINGLE.items() if (value := getattr(self, name)) != unset}

    def keywords(self) -> dict[str, Any]:
        """What the model takes beside the genes, the outcome and the settings; only what is set."""
        return self._per_sample() | self._single()

    def arguments(self) -> dict[str, Any]:
        """The whole study as keyword arguments of `fit`."""
        annotations = {} if self.annotations is None else {"annotations": self.annotations}
        return {"genes": self.genes, "outcome": self.outcome, **self.keywords(), **annotations}

    def take(self, rows: Any) -> Self:
        """The samples at these positions, or in this mask or slice. They are not checked again."""
        rows = rows.to_numpy() if isinstance(rows, pd.Series) else rows
        fields = {name: value for name, value in self.arguments().items() if name not in _SINGLE}
        return replace(self, **{name: value.iloc[rows] for name, value in fields.items()})

    def select(self, genes: Iterable[str]) -> Self:
        """The study of these genes alone. An experiment on another gene counts as none."""
        table = self.genes.iloc[:, [self.gene_index(name) for name in genes]]
        return replace(self, genes=table, targets=targets.among(self.targets, self.genes.columns, table.columns))

    def to_arrays(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """A header for JSON, and arrays that need no pickle. The header has "study" only if a keyword is set."""
        extras, arrays = self._encoded()
        header = {"names": self.names, "samples": list(self.genes.index), "standardize": self.standardize}
        header |= {"preparation": self.genes.attrs.get("dagprobit")} | ({"study": extras} if extras else {})
        if self.annotations is not None:
            header["annotations"], own = encoding.encode("annotations", self.annotations)
            arrays = arrays | own
        return header, {"genes": self.genes.to_numpy(), "outcome": self.outcome.to_numpy(), **arrays}

    @staticmethod
    def from_arrays(header: Mapping[str, Any], arrays: Mapping[str, np.ndarray], limited: bool = True) -> "Study":
        """Undo `to_arrays`, and check the result as any input is."""
        genes = pd.DataFrame(arrays["genes"], header["samples"], header["names"][:-1])
        if header["preparation"] is not None:
            genes.attrs["dagprobit"] = dict(header["preparation"])
        keywords = {
            name: encoding.decode(f"study/{name}", value, arrays, genes.index) if name in PER_SAMPLE else value
            for name, value in header.get("study", {}).items()
        }
        if "annotations" in header:
            keywords["annotations"] = encoding.decode("annotations", header["annotations"], arrays, genes.index)
        outcome = pd.Series(arrays["outcome"], genes.index, name=header["names"][-1])
        return checked_study(genes, outcome, bool(header["standardize"]), limited=limited, **keywords)

    def _encoded(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        header = self._single()
        arrays: dict[str, np.ndarray] = {}
        for name, value in self._per_sample().items():
            header[name], own = encoding.encode(f"study/{name}", value)
            arrays |= own
        return header, arrays

    def update_digest(self, digest: Any) -> None:
        """Add the values to a `hashlib` hash. A field that is not set adds nothing, so old digests stay valid."""
        digest.update(np.column_stack([self.genes, self.outcome]).astype("<f8").tobytes())
        header, arrays = self._encoded()
        if header:
            digest.update(json.dumps(header, sort_keys=True).encode())
        for values in arrays.values():
            digest.update(np.where(np.isnan(values), np.inf, values).astype("<f8").tobytes())  # NaN has many forms


def checked_study(genes: Any, outcome: Any, standardize: bool = True, *, limited: bool = True, **given: Any) -> Study:
    """Refuse data that the model cannot use, naming the cause. `given` are `STUDY_KEYWORDS`, where None is "not set".

    Without `limited` there may be more genes than a network can hold.
    """
    if unknown := [with_near_miss(name, STUDY_KEYWORDS) for name in given if name not in STUDY_KEYWORDS]:
        raise InputError(f"A study has no {listing(unknown)}. It takes {listing(STUDY_KEYWORDS)}.")
    given = {name: value for name, value in given.items() if value is not None}
    outcome_is = given.get("outcome_is", "effect")
    _check_combination(outcome_is, set(given))
    genes = as_table(genes)
    table, events = checked_genes(genes, standardize, limited), checked_outcome(outcome, genes.index, "time" in given)
    if events.name in table.columns:
        raise InputError(f"The name '{events.name}' is both a gene and the outcome. Remove it from the genes.")
    study = Study(table, events, standardize, outcome_is=outcome_is)
    for name, field in PER_SAMPLE.items():
        if name in given:
            study = replace(study, **{name: field.check(aligned(given[name], genes.index, field.subject), study)})
    if "annotations" in given:
        study = replace(study, annotations=checked_annotations(given["annotations"], genes.index))
    if study.time is not None:
        unit = follow_up.checked_unit(given.get("time_unit"), study.time)
        horizon = follow_up.checked_horizon(given.get("horizon"), study.time, events, unit)
        study = replace(study, horizon=horizon, time_unit=unit)
    return study


def _check_combination(outcome_is: Any, given: set[str]) -> None:
    if not isinstance(outcome_is, str) or outcome_is not in ("effect", "cause"):
        raise InputError(
            f"{named('outcome_is')} must be 'effect', if the samples were taken before the outcome happened, or "
            f"'cause', if it describes them as they were taken; not {outcome_is!r}."
        )
    if outcome_is == "cause" and "time" in given:
        raise InputError(
            "An outcome that came first has no follow-up: it had happened when the samples were taken. "
            f"Leave out {named('time')}, or use {named('outcome_is', 'effect')}."
        )
    if outcome_is == "cause" and "measure" in given:
        raise InputError(
            "A measure sharpens the risk of passing a cut, and an outcome that came first has no risk. "
            f"Leave out {named('measure')}, or use {named('outcome_is', 'effect')}."
        )
    if {"time", "measure"} <= given:
        raise InputError(
            "An outcome is either the end of a follow-up or cut from a measure, not both. "
            f"Give {named('time')} or {named('measure')}."
        )
    if "time" not in given and (stray := sorted(given & {"horizon", "time_unit"})):
        raise InputError(f"{named(stray[0])} belongs to a follow-up. Give {named('time')} as well, or leave it out.")


def check_sampler(study: Study, sampler: str) -> None:
    """Refuse a study that the sampler has no steps for, or no room."""
    targets.check_size(study)
    if sampler == "paper" and (study.time is not None or study.measure is not None or not study.has_risk):
        finer = "follow-up times" if study.time is not None else "a measure"
        lacking = finer if study.has_risk else "an outcome that came first"
        raise InputError(
            f"{named('sampler', 'paper')} is the paper's algorithm, which has no steps for {lacking}. "
            "Use the default sampler."
        )
