"""Which samples form which group, and which groups are too small."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.data.parsing.cells import says_unknown
from dagprobit.errors import InputError, listing, named
from dagprobit.model.study import Study
from dagprobit.model.study.columns import aligned, one_column, some_samples

FEWEST = 10  # samples of a group that takes part
SMALL = 40  # with fewer, even a link that is strong in one group and absent in another mostly goes unseen
FEW_EVENTS = 10
MOST_GROUPS = 12
MOST_COLUMNS = 1200  # genes × groups


@dataclass(frozen=True, eq=False)
class Grouped:
    """The samples that take part. In `study` each gene has mean 0 in each group, so no shift in level is left."""

    study: Study
    name: str
    labels: list[str]
    number: np.ndarray  # per sample: its group's place in `labels`
    warnings: list[str]

    @property
    def members(self) -> np.ndarray:
        """Groups × samples."""
        return self.number == np.arange(len(self.labels))[:, None]

    @property
    def sizes(self) -> pd.DataFrame:
        """Per group: `samples` and `events`."""
        counts = {"samples": self.members.sum(axis=1), "events": self.members @ self.study.outcome.to_numpy()}
        return pd.DataFrame(counts, pd.Index(self.labels, name="group"))

    @property
    def rarer_class(self) -> pd.Series:
        """Per group: the samples that tell of the outcome's equation. Events are compared by time or measure too."""
        samples, events = self.sizes["samples"], self.sizes["events"]
        if self.study.measure is not None:
            counts = [self.study.measure[rows].value_counts().to_numpy() for rows in self.members]
            return pd.Series([own.sum() - own.max(initial=0) for own in counts], samples.index)
        if self.study.time is not None:
            return pd.Series(self.members @ (self.study.outcome * (self.study.time >= 0)).to_numpy(), samples.index)
        return np.minimum(events, samples - events)

    @property
    def always_set(self) -> np.ndarray:
        """Groups × genes: whether an experiment set the gene in every sample, so that nothing acts on it there."""
        return np.array([self.study.is_set[rows].all(axis=0) for rows in self.members])


def checked_groups(study: Study, groups: Any) -> Grouped:
    """Leave out the samples without a group and the groups that are too small, and say so."""
    column = one_column(aligned(groups, study.genes.index, "The column of groups"), "group")
    name, labels = str(column.name), _labels(column)
    sizes = labels.value_counts(sort=False)
    _check_sizes(name, sizes, study.genes.shape[1])
    warnings = [f"Left out for lack of a value of {name}: {some_samples(labels.isna())}."] * labels.hasnans
    if len(tiny := sizes[sizes < FEWEST]):
        warnings.append(f"Left out, with fewer than {FEWEST} samples: {_with_sizes(tiny)}.")
    kept = sizes[sizes >= FEWEST]
    if len(small := kept[kept < SMALL]):
        warnings.append(f"Too small to show any but a very large difference: {_with_sizes(small)}.")
    number = pd.Index(list(kept.index)).get_indexer(labels.astype(object))
    study, number = study.take(number >= 0), number[number >= 0]
    grouped = Grouped(replace(study, genes=_centred(study.genes, number, name)), name, list(kept.index), number, [])
    return replace(grouped, warnings=warnings + _outcome_warnings(grouped) + _target_warnings(grouped))


def _labels(column: pd.Series) -> pd.Series:
    """Categories named by text, in the column's own order if it has one."""

    def text(value: Any) -> str | None:
        label = str(int(value) if isinstance(value, float) and value.is_integer() else value).strip()
        return None if not label or says_unknown(label.casefold(), abbreviated=False) else label

    values = column.astype(object)
    if isinstance(column.dtype, pd.CategoricalDtype):
        order = list(column.cat.remove_unused_categories().cat.categories)
    else:
        order = sorted(values.dropna().unique(), key=None if column.dtype.kind in "biuf" else str)
    categories = [label for label in dict.fromkeys(map(text, order)) if label is not None]
    return values.map(text, na_action="ignore").astype(object).astype(pd.CategoricalDtype(categories))


def _with_sizes(sizes: pd.Series) -> str:
    return listing([f"{label} ({size:,})" for label, size in sizes.items()], MOST_GROUPS)


def _check_sizes(name: str, sizes: pd.Series, genes: int) -> None:
    usable = int((sizes >= FEWEST).sum())
    if usable > MOST_GROUPS or (len(sizes) > MOST_GROUPS and sizes[sizes < FEWEST].sum() > sizes.sum() / 2):
        raise InputError(
            f"'{name}' has {len(sizes):,} different values, and at most {MOST_GROUPS} groups can be compared. "
            f"Merge them or cut the numbers into classes, or give {named('groups')} another column."
        )
    if len(sizes) < 2:
        raise InputError(
            f"'{name}' holds {f'only the group {sizes.index[0]}' if len(sizes) else 'no group'}, so there is nothing "
            f"to compare. Give {named('groups')} a column with two or more."
        )
    if usable < 2:
        raise InputError(
            f"Groups of '{name}' are too small to compare: {_with_sizes(sizes[sizes < FEWEST])}. It takes two groups "
            f"of at least {FEWEST} samples each. Merge groups, or add samples."
        )
    if genes * usable > MOST_COLUMNS:
        raise InputError(
            f"{genes:,} genes in {usable} groups are too many to compare. Use at most {MOST_COLUMNS // usable} genes."
        )


def _centred(genes: pd.DataFrame, number: np.ndarray, name: str) -> pd.DataFrame:
    by_group = genes.groupby(number)
    if len(flat := genes.columns[(by_group.max() == by_group.min()).all()]):
        raise InputError(f"Constant within each group of '{name}': {listing(flat)}. Leave those genes out.")
    return genes - by_group.transform("mean")


def _outcome_warnings(grouped: Grouped) -> list[str]:
    rarer, outcome, warnings = grouped.rarer_class, grouped.study.outcome.name, []
    if len(alike := rarer.index[rarer == 0]):
        warnings.append(
            f"All samples have the same {outcome} in {listing(alike)}, so nothing shows there what it goes with."
            if grouped.study.time is None
            else f"No event has a follow-up time in {listing(alike)}, so nothing shows there what {outcome} goes with."
        )
    if len(few := rarer[(rarer > 0) & (rarer < FEW_EVENTS)]):
        warnings.append(f"Too few events, or too few controls, to say much about {outcome}: {_with_sizes(few)}.")
    if (time := grouped.study.time) is not None:
        is_short = np.array([time[rows].max() < grouped.study.horizon for rows in grouped.members])
        if len(short := rarer.index[is_short & (rarer > 0)]):
            warnings.append(
                f"No sample of {listing(short)} was followed to the horizon, so the risk {grouped.study.within} there "
                "takes its course from the other groups."
            )
    return warnings


def _target_warnings(grouped: Grouped) -> list[str]:
    genes, places = grouped.study.genes.columns, np.argwhere(grouped.always_set)
    pairs = [f"{genes[gene]} in {grouped.labels[group]}" for group, gene in places]
    return [f"Set in every sample of a group, so that no gene acts on it there: {listing(pairs, 6)}."] * bool(pairs)
