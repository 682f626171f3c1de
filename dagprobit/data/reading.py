"""The front door."""

from typing import Any

import pandas as pd

from dagprobit.data.dataset import Dataset
from dagprobit.data.decisions import Log
from dagprobit.data.source import Source, name_of
from dagprobit.data.tables import read_table


def read(source: Source, samples: Source | None = None, **overrides: Any) -> Dataset:
    """Read one table, or a matrix and a sample sheet. `OPTIONS` lists the overrides."""
    log = Log(overrides)
    table = read_table(source)
    table = table.set_index(log.choose("id_column", table.columns[0], list(table)))
    numbers = table.apply(pd.to_numeric, errors="coerce").dropna(axis=1, how="all")
    table[numbers.columns] = numbers
    aside = log.choose_many("set_aside", [name for name in numbers if numbers[name].nunique() <= 2], list(numbers))
    genes = numbers.drop(columns=aside)
    log.note("Each row is a sample.")
    features = pd.DataFrame(index=genes.columns)
    annotations = table.drop(columns=genes.columns)
    return Dataset(genes, annotations, features, list(genes), log.notes, log.decisions, name_of(source))
