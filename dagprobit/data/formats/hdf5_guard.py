"""What an HDF5 file must not do: lead to other files, or unfold into more than the limits allow."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py

from dagprobit.data.parsing.isolation import Isolated
from dagprobit.data.parsing.source import File, require_annotations, require_size
from dagprobit.errors import InputError


def require_self_contained(file: File) -> None:
    """Call this before opening the file: it also fails, without harm, on damage that crashes the library."""
    file.stream.seek(0)
    content = file.stream.read()
    if path := Isolated(Path(__file__).with_name("hdf5_rehearsal.py"), content, len(content)).first_answer:
        raise InputError(
            f"{file.name} keeps '{path[:80]}' in another file, which is never opened. "
            "Load it with anndata and write it again, so that it holds all its data."
        )


def _datasets(node: Any, depth: int = 0) -> Iterator[h5py.Dataset]:
    """All that reading this node reads. A table names its columns, and an old categorical its levels, by any path."""
    if depth > 20:
        raise ValueError("groups contain each other")
    if isinstance(node, h5py.Dataset):
        yield node
        levels = node.attrs.get("categories")
        children = [node.file[levels]] if isinstance(levels, h5py.Reference) else []
    elif "column-order" in node.attrs:
        children = [node[column] for column in (*node.attrs["column-order"], node.attrs["_index"])]
    else:
        children = list(node.values())
    for child in children:
        yield from _datasets(child, depth + 1)


def require_room(name: str, matrices: list[Any], tables: list[Any]) -> None:
    """Judge by the declared shapes, since a few kilobytes can declare gigabytes of zeros."""
    size = annotations = 0
    for node in matrices + tables:
        for dataset in _datasets(node):
            count, width = dataset.size or 0, dataset.dtype.itemsize
            if dataset.dtype.kind not in "biuf" or node in tables:
                annotations += count * len(dataset.dtype.names or "1")
            require_annotations(name, annotations, 1)
            require_size(name, size := size + max(count, math.prod(dataset.chunks or [1])) * width)
