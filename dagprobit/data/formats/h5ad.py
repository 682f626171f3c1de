"""AnnData's .h5ad: observations are samples and variables are genes."""

import shutil
import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from dagprobit.data.decisions import Log
from dagprobit.data.formats.declaration import FileFormat
from dagprobit.data.formats.matrix import Matrix
from dagprobit.data.parsing.cells import annotation
from dagprobit.data.parsing.source import File, require_columns, require_values
from dagprobit.errors import InputError

MAX_OBSERVATIONS = 1_000_000


def recognises(file: File) -> bool:
    return file.head().startswith(b"\x89HDF\r\n\x1a\n")


def read_matrix(file: File, log: Log) -> Matrix:
    try:
        import anndata
        import h5py

        from dagprobit.data.formats import hdf5_guard
    except ImportError:
        raise InputError(f"Reading {file.name} needs the h5ad extra: pip install 'dagprobit[h5ad]'.") from None
    try:
        hdf5_guard.require_self_contained(file)
        # anndata warns of old layouts and repeated names. It reads the first, and the notes report the second.
        with warnings.catch_warnings(action="ignore"), h5py.File(file.stream) as store:
            if "obs" not in store or "var" not in store:
                raise InputError(f"{file.name} is an HDF5 file but not AnnData. Convert it to .h5ad, or to CSV.")
            layer, place = _choose_layer(file.name, store, log)
            if isinstance(store["obs"], h5py.Group) and "encoding-type" in store[place].attrs:
                parts = [store[path] for path in (place, "obs", "raw/var" if layer == "raw" else "var")]
                hdf5_guard.require_room(file.name, parts[:1], parts[1:])
                values, obs, var = map(anndata.io.read_elem, parts)
            else:
                hdf5_guard.require_room(file.name, [store], [])
                values, obs, var = _read_old_layout(file, layer, anndata)
            if values.shape != (len(obs), len(var)):
                raise ValueError("the matrix and its annotations differ in size")
            return Matrix(
                _dense(values), list(map(str, obs.index)), list(map(str, var.index)), _plain(obs), _plain(var)
            )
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
    require_columns(name, int(columns))
    if rows > MAX_OBSERVATIONS:
        raise InputError(
            f"{name} has {rows:,} observations, more than the limit of {MAX_OBSERVATIONS:,}. Keep fewer in it."
        )
    return layer, places[layer]


def _read_old_layout(file: File, layer: str, anndata: Any) -> tuple[Any, pd.DataFrame, pd.DataFrame]:
    """Files from before anndata 0.8 are converted only by `read_h5ad`, which needs a path."""
    with ExitStack() as stack:
        try:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "copy.h5ad"
            file.stream.seek(0)
            with path.open("wb") as copy:
                shutil.copyfileobj(file.stream, copy)
        except OSError as error:
            raise InputError(
                f"There is no room to convert {file.name}: the folder for temporary files is full or locked. "
                "Free some disk space, or write the file again with a newer anndata."
            ) from error
        data = anndata.read_h5ad(path)
    if layer == "raw":
        return data.raw.X, data.obs, data.raw.var
    return data.X if layer == "X" else data.layers[layer], data.obs, data.var


def _dense(values: Any) -> np.ndarray:
    if not sparse.issparse(values):
        return np.asarray(values, dtype=float)
    values.check_format(full_check=True)  # SciPy would otherwise write wherever a damaged index points
    return values.astype(float).toarray()


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """Categories and nullable types as the strings and numbers that the other readers give."""
    columns = {}
    for name, column in table.items():
        if pd.api.types.is_numeric_dtype(column) and not pd.api.types.is_bool_dtype(column):
            columns[str(name)] = column.to_numpy(float, na_value=np.nan) if column.hasnans else column.to_numpy()
        else:
            codes, levels = pd.factorize(column, use_na_sentinel=False)
            texts = ["" if pd.isna(level) else str(level).strip() for level in levels]
            columns[str(name)] = annotation(texts)[codes]
    return pd.DataFrame(columns, index=range(len(table)))


FORMAT = FileFormat("AnnData", recognises, read_matrix)
