"""AnnData's .h5ad: observations are samples and variables are genes."""

import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dagprobit.data.decisions import Log
from dagprobit.data.formats.matrix import Matrix
from dagprobit.data.parsing.source import File, require_values
from dagprobit.errors import InputError


def recognises(file: File) -> bool:
    return file.head().startswith(b"\x89HDF\r\n\x1a\n")


def read_matrix(file: File, log: Log) -> Matrix:
    try:
        import anndata
        import h5py
    except ImportError:
        raise InputError(f"Reading {file.name} needs the h5ad extra: pip install 'dagprobit[h5ad]'.") from None
    try:
        # anndata warns of old layouts and repeated names. It reads the first, and the notes report the second.
        with warnings.catch_warnings(action="ignore"), h5py.File(file.stream) as store:
            if "obs" not in store or "var" not in store:
                raise InputError(f"{file.name} is an HDF5 file but not AnnData. Convert it to .h5ad, or to CSV.")
            layer, place = _choose_layer(file.name, store, log)
            if isinstance(store["obs"], h5py.Group) and "encoding-type" in store[place].attrs:
                read = anndata.io.read_elem
                values, obs, var = (
                    read(store[place]),
                    read(store["obs"]),
                    read(store["raw/var" if layer == "raw" else "var"]),
                )
            else:
                values, obs, var = _read_old_layout(file, layer, anndata)
            values = values.astype(float).toarray() if sparse.issparse(values) else np.asarray(values, dtype=float)
            if values.shape != (len(obs), len(var)):
                raise ValueError("the matrix and its annotations differ in size")
            return Matrix(values, list(map(str, obs.index)), list(map(str, var.index)), _plain(obs), _plain(var))
    except InputError:
        raise
    except Exception as error:  # h5py and anndata report damage with many types
        raise InputError(f"{file.name} is damaged or cut short. Download or save it again.") from error


def _choose_layer(name: str, store: Any, log: Log) -> tuple[str, str]:
    places = {layer: place for layer, place in (("X", "X"), ("raw", "raw/X"), ("raw", "raw.X")) if place in store}
    places |= {layer: f"layers/{layer}" for layer in store.get("layers", ()) if layer not in places}
    if not places:
        raise InputError(f"{name} holds annotations but no expression matrix. Save it again with X.")
    layer = log.choose("layer", next(iter(places)), list(places))
    log.note(f"This is an AnnData file: read its matrix {layer}, with a sample for each observation.")
    matrix = store[places[layer]]
    rows, columns = (
        matrix.shape if hasattr(matrix, "shape") else matrix.attrs.get("shape", matrix.attrs.get("h5sparse_shape"))
    )
    require_values(name, int(rows), int(columns))
    return layer, places[layer]


def _read_old_layout(file: File, layer: str, anndata: Any) -> tuple[Any, pd.DataFrame, pd.DataFrame]:
    """Files from before anndata 0.8 are converted only by `read_h5ad`, which needs a path."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "copy.h5ad"
        file.stream.seek(0)
        with path.open("wb") as copy:
            shutil.copyfileobj(file.stream, copy)
        data = anndata.read_h5ad(path)
    if layer == "raw":
        return data.raw.X, data.obs, data.raw.var
    return data.X if layer == "X" else data.layers[layer], data.obs, data.var


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Categories and nullable types as the strings and numbers that the other readers give."""
    columns = {}
    for name, column in table.items():
        if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
            columns[str(name)] = column.to_numpy(float, na_value=np.nan) if column.hasnans else column.to_numpy()
        else:
            columns[str(name)] = np.array(
                [np.nan if pd.isna(v) or v == "nan" else str(v) for v in column], dtype=object
            )
    return pd.DataFrame(columns, index=range(len(table)))
