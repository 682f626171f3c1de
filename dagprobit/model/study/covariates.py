"""Covariates: numbers or categories that act on every gene and on the outcome."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, listing
from dagprobit.model.study.columns import as_numbers, holds_numbers, one_column, some_samples

if TYPE_CHECKING:
    from dagprobit.model.study.core import Study

MAX_COLUMNS = 200  # beside a risk, whose chain carries a coefficient for each
MOST_NUMBERED_CATEGORIES = 12  # text such as "1", "2", "3" names categories; more such values are numbers
SMALL_CATEGORY = 5  # samples


def checked_covariates(values: Any, study: "Study") -> pd.DataFrame | None:
    table = one_column(values, "covariate").to_frame() if isinstance(values, pd.Series) else values.rename(columns=str)
    names = table.columns
    if names.empty:
        return None
    if names.has_duplicates:
        raise InputError(f"Covariates are named twice: {listing(names[names.duplicated()])}. Give each once.")
    if shared := [name for name in names if name in study.genes.columns]:
        raise InputError(f"{listing(shared)} cannot be both a gene and a covariate. Take it out of one of them.")
    table = pd.DataFrame({name: _typed(column).array for name, column in table.items()}, table.index)
    for _, column in table.items():
        _check_column(column, study)
    _check_together(table, study)
    return table


def _typed(column: pd.Series) -> pd.Series:
    """Floats, or categories named by text."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        known = column.cat.remove_unused_categories()
        labels, order = known.astype(object).map(str, na_action="ignore"), map(str, known.cat.categories)
        return labels.astype(pd.CategoricalDtype(list(dict.fromkeys(order))))
    if column.dtype.kind in "biuf":
        return as_numbers(column, "The covariate")
    is_text = column.map(lambda value: isinstance(value, str)).any()
    labels = column.astype(object).map(lambda value: str(value).strip() or None, na_action="ignore").astype(object)
    if holds_numbers(labels) and (not is_text or labels.nunique() > MOST_NUMBERED_CATEGORIES):
        return as_numbers(labels, "The covariate")
    return labels.astype(pd.CategoricalDtype(sorted(labels.dropna().unique())))


def _is_category(column: pd.Series) -> bool:
    return isinstance(column.dtype, pd.CategoricalDtype)


def _check_column(column: pd.Series, study: "Study") -> None:
    name, events, known = column.name, study.outcome.to_numpy() == 1, column.notna().to_numpy()
    if not known.any():
        raise InputError(f"The covariate '{name}' is missing for every sample. Leave it out.")
    if _is_category(column) and column.nunique() > max(0.5 * len(column), 2):
        raise InputError(
            f"The covariate '{name}' has {column.nunique():,} categories for {len(column):,} samples, so it would "
            "explain nearly everything. If it holds numbers, correct the cells that are text; else leave it out."
        )
    if events.all():
        separates = False
    elif _is_category(column):
        codes = column.cat.codes.to_numpy()
        separates = not set(codes[events]) & set(codes[~events])
    else:
        cases, controls = column[events], column[~events]
        is_apart = cases.min() > controls.max() or cases.max() < controls.min()
        separates = (is_apart and known.mean() > 0.5) or (known == events).all() or (known != events).all()
    if separates:
        raise InputError(
            f"The covariate '{name}' separates the events from the controls: it tells the outcome "
            f"'{study.outcome.name}' by itself, which leaves nothing to learn of the genes. Leave it out."
        )
    if study.time is not None and not _is_category(column) and column.nunique() > 2:
        both = known & study.time.notna().to_numpy()
        ranks, times = column[both].rank().to_numpy(), study.time[both].rank().to_numpy()
        if both.mean() > 0.5 and np.array_equal(ranks, times):
            raise InputError(f"The covariate '{name}' is the follow-up time, a part of the outcome. Leave it out.")


def _check_together(table: pd.DataFrame, study: "Study") -> None:
    widths = {name: column.nunique() - 1 if _is_category(column) else 1 for name, column in table.items()}
    most = min(len(table) - 3, MAX_COLUMNS if study.has_risk else 10 * MAX_COLUMNS)
    if sum(widths.values()) > most or (columns := design(table, table, table.index).to_numpy()).shape[1] > most:
        raise InputError(
            f"The covariates need more than the {most:,} columns that this study allows, one for each number or "
            f"category. Leave some out, or merge categories: '{max(widths, key=widths.__getitem__)}' needs most."
        )
    outcome = study.outcome.to_numpy() - study.outcome.mean()
    left = outcome - columns @ np.linalg.lstsq(columns, outcome, rcond=None)[0]
    if left @ left < 1e-10 * (outcome @ outcome):
        raise InputError(
            f"Together, the covariates {listing(table.columns)} give the outcome '{study.outcome.name}' exactly, which "
            "leaves nothing to learn of the genes. Leave one of them out."
        )


def design(own: pd.DataFrame | None, other: pd.DataFrame | None, samples: pd.Index) -> pd.DataFrame:
    """The covariates `other` of these samples, in the columns that `own` defines, centred and scaled as `own` is."""
    names, columns = [], []
    for name, column in () if own is None else own.items():
        theirs = other[name] if other is not None and name in other else None
        if theirs is not None and _is_category(theirs) != _is_category(column):
            raise InputError(f"The covariate '{name}' holds numbers in one study and categories in the other.")
        mine = _indicators(column, column)
        values = {} if theirs is None else _indicators(column, theirs)
        for label, reference in mine.items():
            if np.nanmax(reference) > np.nanmin(reference):
                centre = np.nanmean(reference)
                spread = np.nan_to_num(reference - centre).std(ddof=1)
                names.append(label)
                columns.append(np.nan_to_num(values.get(label, np.full(len(samples), np.nan)) - centre) / spread)
    return pd.DataFrame(np.reshape(columns, (len(names), len(samples))).T, samples, names)


def _indicators(own: pd.Series, other: pd.Series) -> dict[str, np.ndarray]:
    """NaN stands for the mean."""
    missing = other.isna().to_numpy()
    if own.isna().all():
        return {}
    if not _is_category(own):
        return {str(own.name): other.to_numpy(), f"{own.name} missing": missing.astype(float)}
    levels, labels = list(own.cat.remove_unused_categories().cat.categories), other.to_numpy(object)
    is_new = ~other.isin(levels).to_numpy() & ~(missing & own.hasnans)
    columns = {f"{own.name} = {level}": labels == level for level in levels[1:]} | {f"{own.name} missing": missing}
    return {label: np.where(is_new, np.nan, values) for label, values in columns.items()}


def notes(study: "Study") -> list[str]:
    assert study.covariates is not None
    found = []
    for name, column in study.covariates.items():
        if column.hasnans:
            rule = "they form a category" if _is_category(column) else "they get its mean, and an intercept"
            found.append(f"The covariate '{name}' is missing for {some_samples(column.isna())}: {rule} of their own.")
        elif column.nunique() == 1:
            found.append(f"The covariate '{name}' is the same in all samples, so it adjusts for nothing.")
        if _is_category(column) and study.outcome.nunique() == 2:
            groups = study.outcome.groupby(column.array, observed=True).agg(["nunique", "size"])
            if len(pure := groups.index[(groups["nunique"] == 1) & (groups["size"] >= SMALL_CATEGORY)]):
                found.append(
                    f"Where '{name}' is {listing(pure, 4)}, all samples have the same outcome, so they say little "
                    "about how the genes go with it."
                )
    return found
