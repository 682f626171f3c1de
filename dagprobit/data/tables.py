"""Small tables of text."""

import io

import pandas as pd

from dagprobit.data.source import Source


def read_table(source: Source, header: bool = True) -> pd.DataFrame:
    """Any small delimited or Excel file as trimmed strings, with "" for an empty cell.

    Without `header`, the first row is data too and the columns are numbered from 0.
    """
    if hasattr(source, "seek"):
        source.seek(0)
    stream = io.BytesIO(source) if isinstance(source, bytes) else source
    return pd.read_csv(stream, sep=None, engine="python", dtype=str, na_filter=False, header=0 if header else None)
