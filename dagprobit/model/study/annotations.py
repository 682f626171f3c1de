"""What else is known of the samples. It is kept with a run for grouping and colouring, and never enters the model."""

from typing import Any

import numpy as np
import pandas as pd

from dagprobit.model.study.columns import aligned, one_column


def checked_annotations(values: Any, samples: pd.Index) -> pd.DataFrame | None:
    """Columns of floats or categories. The table may describe further samples too.

    Text that differs in every sample is left out: it groups nothing, and may be a patient's name.
    """
    is_labelled = isinstance(values, pd.Series | pd.DataFrame) and values.index.is_unique
    if is_labelled and len(values) > len(samples) and samples.isin(values.index).all():
        values = values.loc[samples]
    values = aligned(values, samples, "The table of annotations")
    table = one_column(values, "annotation").to_frame() if isinstance(values, pd.Series) else values
    typed = {str(name): _typed(column) for name, column in table.items()}
    kept = {name: column.array for name, column in typed.items() if _is_of_use(column)}
    return pd.DataFrame(kept, table.index) if kept else None


def _typed(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "iuf":
        numbers = column.to_numpy(float, na_value=np.nan)
        return pd.Series(np.where(np.isfinite(numbers), numbers, np.nan), column.index)
    labels = column.astype(object).map(str, na_action="ignore").astype(object)
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = dict.fromkeys(map(str, column.cat.remove_unused_categories().cat.categories))
        return labels.astype(pd.CategoricalDtype(list(order), column.cat.ordered))
    return labels.astype(pd.CategoricalDtype(sorted(labels.dropna().unique())))


def _is_of_use(column: pd.Series) -> bool:
    distinct = column.nunique()
    return distinct > 0 and (column.dtype.kind == "f" or distinct < column.count())
