"""A study's columns as a header for JSON and arrays of numbers, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd


def encode(key: str, value: pd.Series | pd.DataFrame) -> tuple[Any, dict[str, np.ndarray]]:
    """The arrays' names begin with `key`. A table's header is the list of its columns' headers."""
    if isinstance(value, pd.DataFrame):
        parts = [encode(f"{key}/{number}", column) for number, (_, column) in enumerate(value.items())]
        return [header for header, _ in parts], {name: array for _, own in parts for name, array in own.items()}
    if isinstance(value.dtype, pd.CategoricalDtype):
        header = {"name": value.name, "categories": list(value.cat.categories), "ordered": bool(value.cat.ordered)}
        return header, {key: value.cat.codes.to_numpy(np.int64)}
    if value.dtype.kind == "f":
        return {"name": value.name}, {key: value.to_numpy()}
    codes = {label: code for code, label in enumerate(dict.fromkeys(value))}
    return {"name": value.name, "labels": list(codes)}, {key: np.array([codes[label] for label in value], np.int64)}


def decode(key: str, header: Any, arrays: Mapping[str, np.ndarray], samples: pd.Index) -> pd.Series | pd.DataFrame:
    if isinstance(header, list):
        columns = [decode(f"{key}/{number}", column, arrays, samples) for number, column in enumerate(header)]
        return pd.DataFrame({column.name: column.array for column in columns}, samples)
    values: Any = arrays[key]
    if "categories" in header:
        values = pd.Categorical.from_codes(values, header["categories"], header["ordered"])
    elif "labels" in header:
        values = [header["labels"][code] for code in values]
    return pd.Series(values, samples, name=header["name"], dtype=object if "labels" in header else None)
