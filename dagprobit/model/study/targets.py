"""Experiments: which genes were set in which samples, from the labels that labs give them."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, listing, with_near_miss
from dagprobit.model.study.columns import one_column
from dagprobit.symbols.targets import Label, match_targets, target_label

if TYPE_CHECKING:
    from dagprobit.model.study.core import Study

MAX_SCATTER_VALUES = 500**3  # 1 GB


def checked_targets(values: Any, study: "Study") -> pd.Series | None:
    column, genes = one_column(values, "targets"), study.genes.columns
    labels = pd.Series([target_label(value) for value in column], column.index, object, column.name)
    if unknown := [_shown(label) for label, found in match_targets(labels, genes).items() if found is None]:
        shown = [with_near_miss(label, genes) for label in unknown[:4]] + unknown[4:]
        raise InputError(
            f"The targets name {listing(shown, 4)}, not among the measured genes of this run. Add those genes, drop "
            "those samples, or leave their target empty if no gene was set."
        )
    chosen = is_set(labels, study.genes)
    needed = 3 if study.covariates is None else max(3, study.design.shape[1] + 2)
    if len(always := genes[(~chosen).sum(axis=0) < needed]):
        raise InputError(
            f"{listing(always)}: set in every sample, or nearly, so nothing shows what acts on it. Add samples in "
            f"which it was left alone ({needed} or more), or take it out of the genes and the targets."
        )
    return labels if chosen.any() else None


def check_size(study: "Study") -> None:
    """The sampler holds a matrix of genes × genes for each gene that was set."""
    targets, genes = int(study.is_set.any(axis=0).sum()), study.genes.shape[1]
    if targets * genes**2 > MAX_SCATTER_VALUES:
        raise InputError(
            f"Experiments set {targets:,} of the {genes:,} genes, and with so many genes the limit is "
            f"{MAX_SCATTER_VALUES // genes**2:,}. Choose fewer genes: up to 500 may all be targets."
        )


def _shown(label: Label) -> str:
    return label if isinstance(label, str) else "+".join(label)


def is_set(targets: pd.Series | None, genes: pd.DataFrame) -> np.ndarray:
    chosen = np.zeros(genes.shape, bool)
    if targets is not None:
        matches = match_targets(targets, genes.columns)
        places = {label: genes.columns.get_indexer(list(found or ())) for label, found in matches.items()}
        for row, label in enumerate(targets):
            if label is not None:
                chosen[row, places[label]] = True
    return chosen


def among(targets: pd.Series | None, genes: pd.Index, kept: pd.Index) -> pd.Series | None:
    """The targets that are among the genes kept, by their exact names."""
    if targets is None:
        return None
    matches = match_targets(targets, genes)
    cells = [tuple(gene for gene in matches.get(label) or () if gene in kept) or None for label in targets]
    return pd.Series(cells, targets.index, object, targets.name) if any(cells) else None


def notes(study: "Study") -> list[str]:
    assert study.targets is not None
    matches = match_targets(study.targets, study.genes.columns)
    read = [
        f"{_shown(label)} as {' + '.join(found or ()) or 'no gene'}"
        for label, found in matches.items()
        if _shown(label) != "+".join(found or ())
    ]
    return [f"The targets were read so: {listing(read, 12)}."] if read else []
