"""Another cohort, read from its files and prepared as the run's own was."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from dagprobit import data
from dagprobit.data import Dataset, Source
from dagprobit.errors import InputError, listing, named
from dagprobit.posterior import Posterior

_CODING = ("event", "control", "cut")


class Prepared(NamedTuple):
    """`genes` has all expressed genes, since another platform names them otherwise."""

    data: Dataset
    genes: pd.DataFrame
    outcome: pd.Series
    keywords: dict[str, Any]  # its covariates, follow-up and so on, as `fit` takes them


def _column_like(name: str, cohort: Dataset) -> str | None:
    return next((column for column in cohort.samples if column.casefold() == name.casefold()), None)


def _shared_columns(posterior: Posterior, cohort: Dataset) -> dict[str, Any]:
    """The run's covariates and choice of samples, as far as the cohort has them."""
    first, covariates = posterior.preparation.get("prepare", {}), posterior.study.covariates
    names = [column for name in (() if covariates is None else covariates) if (column := _column_like(name, cohort))]
    where = {}
    for name, levels in first.get("where", {}).items():
        if column := _column_like(name, cohort):
            wanted = {level.casefold() for level in levels}
            where[column] = [level for level in cohort.levels(column) if level.casefold() in wanted]
    arguments = {"covariates": names, "where": {column: levels for column, levels in where.items() if levels}}
    return {name: value for name, value in arguments.items() if value}


def inherited(posterior: Posterior, cohort: Dataset, outcome: str | None = None) -> dict[str, Any]:
    """The run's arguments of `prepare_study` that hold for this cohort too. Its scale is its own, and is found anew."""
    first = posterior.preparation.get("prepare", {})
    arguments = {name: first[name] for name in ("missing", "duplicates") if name in first}
    arguments |= {"transform": "rank_normal"} if first.get("transform") == "rank_normal" else {}
    references = first.get("reference", ())
    if references and cohort.scale == posterior.preparation.get("scale") and set(references) <= set(cohort.expression):
        arguments["reference"] = references
    arguments |= _shared_columns(posterior, cohort)
    own = str(first.get("outcome", posterior.outcome.name))
    column = outcome or _column_like(own, cohort)
    if column is None:
        return arguments
    coding = {name: first[name] for name in _CODING if name in first and column.casefold() == own.casefold()}
    if coding and "cut" not in coding:
        levels = {level.casefold() for level in cohort.levels(column)}
        used = [level for given in coding.values() for level in (given if isinstance(given, list) else [given])]
        coding = coding if all(str(level).casefold() in levels for level in used) else {}
    return arguments | {"outcome": column} | coding


def prepared_like(
    posterior: Posterior,
    file: Source,
    samples: Source | None = None,
    probe_map: Source | None = None,
    read: Mapping[str, Any] | None = None,
    prepare: Mapping[str, Any] | None = None,
) -> Prepared:
    """`read` are overrides of reading, and `prepare` the arguments that differ from the run's."""
    cohort = data.read(file, samples, **(read or {}))
    given = {name: value for name, value in (prepare or {}).items() if value is not None}
    arguments = inherited(posterior, cohort, given.get("outcome"))
    if given.keys() & _CODING:
        arguments = {name: value for name, value in arguments.items() if name not in _CODING}
    arguments |= given
    if "outcome" not in arguments:
        names = [candidate.name for candidate in cohort.outcomes()]
        remedy = f"It could be: {listing(names)}." if names else f"It may be in a second file: {named('samples')}."
        raise InputError(
            f"{cohort.source} has no column '{posterior.outcome.name}'. "
            f"Name its outcome with {named('outcome')}. {remedy}"
        )
    arguments = {"top": "all", "probe_map": probe_map, **arguments}
    study = cohort.prepare_study(outcome_is=posterior.study.outcome_is, targets=None, **arguments)
    return Prepared(cohort, study.pop("genes"), study.pop("outcome"), study)
