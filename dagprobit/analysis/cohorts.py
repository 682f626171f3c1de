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
    """`genes` has all expressed genes, since another platform names them otherwise. `data.samples` has the rest."""

    data: Dataset
    genes: pd.DataFrame
    outcome: pd.Series


def inherited(posterior: Posterior, cohort: Dataset, outcome: str | None = None) -> dict[str, Any]:
    """The run's arguments of `prepare` that hold for this cohort too. Its scale is its own, and is found anew."""
    first = posterior.preparation.get("prepare", {})
    arguments = {name: first[name] for name in ("missing", "duplicates") if name in first}
    arguments |= {"transform": "rank_normal"} if first.get("transform") == "rank_normal" else {}
    references = first.get("reference", ())
    if references and cohort.scale == posterior.preparation.get("scale") and set(references) <= set(cohort.expression):
        arguments["reference"] = references
    own = str(first.get("outcome", posterior.outcome.name))
    column = outcome or next((name for name in cohort.samples if name.casefold() == own.casefold()), None)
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
    return Prepared(cohort, *cohort.prepare(**arguments))
