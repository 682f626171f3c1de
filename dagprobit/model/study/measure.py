"""The number or ordered grade from which the outcome was cut."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, listing
from dagprobit.model.study.columns import as_numbers, holds_numbers, one_column, some_samples

if TYPE_CHECKING:
    from dagprobit.model.study.core import Study


def checked_measure(values: Any, study: "Study") -> pd.Series:
    measure = one_column(values, "measure")
    if isinstance(measure.dtype, pd.CategoricalDtype) and measure.cat.ordered:
        measure = measure.cat.remove_unused_categories().cat.rename_categories(str)
    elif measure.dtype.kind == "O" and not holds_numbers(measure):
        raise InputError(
            f"The measure '{measure.name}' holds {listing(measure.dropna().unique(), 4)}, whose order is not known. "
            "Give numbers, or grades in their order (an ordered pandas.Categorical)."
        )
    else:
        measure = as_numbers(measure, "The measure")
    scores, events = _scores(measure), study.outcome.to_numpy() == 1
    cases, controls = (part[~np.isnan(part)] for part in (scores[events], scores[~events]))
    if not (len(cases) and len(controls)):
        lacking = "controls" if len(cases) else "events"
        raise InputError(f"The measure '{measure.name}' is missing for all {lacking}. Leave it out.")
    if not (cases.min() > controls.max() or cases.max() < controls.min()):
        raise InputError(
            f"The outcome '{study.outcome.name}' was not cut from the measure '{measure.name}': their values overlap "
            "between events and controls. Make the outcome 1 on one side of a cut, and 0 on the other."
        )
    return measure


def _scores(measure: pd.Series) -> np.ndarray:
    if isinstance(measure.dtype, pd.CategoricalDtype):
        return np.where(measure.isna(), np.nan, measure.cat.codes)
    return measure.to_numpy()


def rising_scores(measure: pd.Series, outcome: pd.Series) -> np.ndarray:
    """The measure as numbers that rise towards the event, NaN where it is missing."""
    scores, events = _scores(measure), outcome.to_numpy() == 1
    return scores if np.nanmax(scores[events]) > np.nanmax(scores[~events]) else -scores


def notes(study: "Study") -> list[str]:
    assert study.measure is not None
    if not study.measure.hasnans:
        return []
    missing = some_samples(study.measure.isna())
    return [f"The measure '{study.measure.name}' is missing for {missing}: only their side of the cut counts."]
