"""Annotations of a run's samples, for the options that name one."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from dagprobit.data import Source, read
from dagprobit.errors import InputError, listing, named, with_near_miss
from dagprobit.posterior import Posterior


def annotations(posterior: Posterior, sheet: Source | None = None) -> pd.DataFrame:
    """A row per sample of the run: the columns of `sheet` if there is one, and else those that the run holds."""
    index, study = posterior.genes.index, posterior.study
    if sheet is not None:
        # Reading the run's own ids as a matrix joins the sheet just as it would have been joined to the data.
        stub = pd.DataFrame({"GENE1": range(len(index)), "GENE2": range(len(index))}, index.rename("sample")) + 0.5
        return read(stub.to_csv().encode(), sheet).samples.set_axis(index)
    held = [table for table in (study.annotations, study.covariates) if table is not None]
    table = pd.concat([pd.DataFrame(index=index), *held], axis=1)
    return table.loc[:, ~table.columns.duplicated()]


def pick(table: pd.DataFrame, name: str) -> pd.Series:
    if name in table:
        return table[name]
    if len(alike := [column for column in table if column.casefold() == name.strip().casefold()]) == 1:
        return table[alike[0]]
    known = f"The annotations are {listing(table, 12)}." if table.shape[1] else "The run holds no annotations."
    raise InputError(
        f"There is no column {with_near_miss(name, table)}. {known} Others can come from {named('samples')}."
    )


def as_value(column: pd.Series) -> dict[str, Any]:
    """A column with its values, so that neither the worker nor the repeat script needs the sheet."""
    values = column if pd.api.types.is_numeric_dtype(column) else column.astype(object).map(str, na_action="ignore")
    return {"name": str(column.name), "values": values.astype(object).where(column.notna(), None).tolist()}


def column_of(posterior: Posterior, value: str | pd.Series | Mapping[str, Any]) -> pd.Series:
    if isinstance(value, str):
        return pick(annotations(posterior), value)
    if isinstance(value, pd.Series):
        return value
    return pd.Series(value["values"], posterior.genes.index, name=value["name"])
