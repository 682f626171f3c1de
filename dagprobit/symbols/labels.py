"""Symbols to show in place of ids."""

import copy
import dataclasses
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from dagprobit.symbols.catalogue import entrez_number, symbol_and_id, symbol_of_id, unwrapped

Value = TypeVar("Value")

_OLD_ENTREZ_IDS = 100_000  # HGNC has nearly all of the ids in use below this; above it, many are unnamed loci


class Labels(dict[str, str]):
    """Symbols by name, never changed once made. pandas copies `attrs` at every step, and these may be 60,000."""

    def __deepcopy__(self, memo: Any) -> "Labels":
        return self


def _are_entrez_ids(names: Sequence[str]) -> bool:
    """Numbers may as well count rows or an array's spots, and then many of them are no gene's id."""
    numbers = sorted({int(number) for name in names if (number := entrez_number(name))})
    steps = [second - first for first, second in pairwise(numbers)]
    if not numbers or (steps.count(1) >= 0.9 * len(steps) > 0):
        return False
    judged = [number for number in numbers if number < _OLD_ENTREZ_IDS] or numbers
    return sum(symbol_of_id(str(number)) is not None for number in judged) >= 0.9 * len(judged)


def labels_for(names: Sequence[str], given: Mapping[str, str] | None = None) -> Labels:
    """The symbol of each name that is an id: the one `given`, else the one in the name, else HGNC's.

    Pass all the names of a matrix, since it takes many numbers to tell Entrez ids from others.
    """
    numbers, given, labels = _are_entrez_ids(names), given or {}, Labels()
    for name in names:
        if name in given:
            symbol: str | None = given[name]
        elif pair := symbol_and_id(name):
            symbol = symbol_of_id(pair[1]) if pair[0] == "?" else pair[0]
        else:
            symbol = symbol_of_id(name, numbers) or unwrapped(name)
        if symbol and symbol != name:
            labels[name] = symbol
    return labels


def labels_of(genes: pd.DataFrame) -> Mapping[str, str]:
    """The labels of a table's columns: those that `prepare` recorded, or else what the names themselves give."""
    recorded = genes.attrs.get("dagprobit", {}).get("labels")
    return labels_for([str(name) for name in genes.columns]) if recorded is None else recorded


def shown_names(names: Iterable[str], labels: Mapping[str, str]) -> dict[str, str]:
    """A distinct label for each of these names that has one. Two probes of a gene read as `ABL1 (1636_g_at)`."""
    names = list(names)
    uses = Counter(labels.get(name, name) for name in names) + Counter(name for name in names if name in labels)

    def shown(name: str, label: str) -> str:
        return label if uses[label] == 1 else name if label in name else f"{label} ({name})"

    pairs = ((name, shown(name, labels[name])) for name in names if name in labels)
    return {name: label for name, label in pairs if label != name}


def relabel(value: Value, labels: Mapping[str, str]) -> Value:
    """A copy of a result in which each string that is a name, as a whole, has become its label.

    Sentences are left alone: with Entrez ids for names, the 12 of "12 samples" would become SERPINA3.
    """
    return _relabelled(value, labels) if labels else value


def _relabelled(value: Any, labels: Mapping[str, str]) -> Any:
    def each(item: Any) -> Any:
        return _relabelled(item, labels)

    if isinstance(value, str):
        return labels.get(value, value)
    if isinstance(value, pd.Index):
        return value.map(each) if value.dtype.kind == "O" and len(value) else value
    if isinstance(value, pd.Series):
        cells = value.map(each) if value.dtype.kind == "O" and len(value) else value
        return cells.set_axis(each(value.index)).rename(each(value.name))
    if isinstance(value, pd.DataFrame):
        table = value.copy()
        for j in np.flatnonzero([kind.kind == "O" and len(table) > 0 for kind in table.dtypes]):
            table.isetitem(j, table.iloc[:, j].map(each))
        return table.set_axis(each(value.index)).set_axis(each(value.columns), axis=1)
    if isinstance(value, dict):
        return {each(key): each(item) for key, item in value.items()}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return type(value)(*map(each, value))
    if isinstance(value, list | tuple | set | frozenset):
        return type(value)(map(each, value))
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        twin = copy.copy(value)
        vars(twin).clear()  # of cached properties too
        vars(twin).update({field.name: each(getattr(value, field.name)) for field in dataclasses.fields(value)})
        return twin
    return value
