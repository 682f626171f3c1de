"""Annotations that say which gene an experiment set in each sample."""

import re
from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from dagprobit.data.preparation.outcome import labels_of
from dagprobit.symbols import match_genes
from dagprobit.symbols.targets import match_targets, spellings

Matches = dict[str, tuple[str, ...] | None]

_LEVELS_TRIED = 50
_NAME = re.compile(r"target|perturb|guide|knock|(si|sh|sg|g)_?rna|crispr|interven", re.IGNORECASE)


def read_targets(column: pd.Series, genes: Sequence[str], labels: Mapping[str, str]) -> Matches:
    """The genes that each level names: none for a control, None if it cannot be read. siTP53 finds an Ensembl id."""
    levels = list(labels_of(column).dropna().unique())
    matches = match_targets(levels, genes)
    if unread := [str(level) for level, found in matches.items() if found is None]:
        typed = list(dict.fromkeys(form for level in unread for form in spellings(level) if form))
        found = match_genes(typed, genes, labels, suggest=False).meaning
        matches |= match_targets(unread, genes, {form: names[0] for form, names in found.items() if len(names) == 1})
    return {str(level): found for level, found in matches.items()}


def target_columns(samples: pd.DataFrame, genes: Sequence[str], labels: Mapping[str, str]) -> list[str]:
    """Those named as targets, and those in which one of the commonest levels names a gene."""
    texts = {str(name): labels_of(column) for name, column in samples.items() if column.dtype.kind == "O"}
    levels = {name: list(column.value_counts().index[:_LEVELS_TRIED]) for name, column in texts.items()}
    found = read_targets(pd.Series([level for own in levels.values() for level in own], dtype=object), genes, labels)
    return [name for name, own in levels.items() if _NAME.search(name) or any(map(found.get, own))]


def evident_targets(samples: pd.DataFrame, read: Callable[[str], Matches]) -> str | None:
    """The annotation that is named as a column of targets, and whose levels are all genes or controls."""
    for name, column in samples.items():
        if _NAME.search(str(name)) and column.dtype.kind == "O":
            found = read(str(name)).values()
            if None not in found and any(found) and (column.hasnans or len(set(found)) > 1):
                return str(name)
    return None
