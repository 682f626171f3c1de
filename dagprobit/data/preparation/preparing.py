"""The steps from a Dataset to what `fit` takes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from dagprobit.data.names import counted
from dagprobit.data.preparation import cleaning, tissue, transforms
from dagprobit.data.preparation.genes import DUPLICATE_RULES, merge_rows
from dagprobit.data.preparation.outcome import Coding, known_levels, labels_of
from dagprobit.errors import InputError, listing, named, with_near_miss
from dagprobit.symbols import match_genes

MAX_GENES = 2_000
MAX_SAMPLES = 50_000
DEFAULT_TOP = 30
MOST_GENES_TAKEN_WHOLE = 200
WHOLE = "all"
EXPRESSED_SHARE = 0.1  # of the samples
EXPRESSED_READS = 10
_BLOCK_VALUES = 2_000_000  # ranking in blocks keeps a big matrix from being copied


def require_choice(setting: str, value: object, choices: Iterable[str]) -> None:
    choices = list(choices)
    if value not in choices:
        raise InputError(f"There is no {setting} {with_near_miss(value, choices)}. Choose from: {listing(choices)}.")


@dataclass
class Preparation:
    """One call of `Dataset.prepare`: the samples still in, and the sentences so far."""

    expression: pd.DataFrame
    groups: dict[str, list[int]]
    transform: str
    missing: str
    duplicates: str
    steps: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        require_choice("transform", self.transform, transforms.TRANSFORMS)
        require_choice("rule for missing values", self.missing, cleaning.MISSING_RULES)
        require_choice("rule for duplicates", self.duplicates, DUPLICATE_RULES)
        self.values = self.expression.to_numpy(dtype=float)
        self.rows = np.arange(len(self.values))
        self.tissue_is_chosen = False

    def leave_out(self, samples: list[str]) -> list[str]:
        index = self.expression.index
        if unknown := [sample for sample in samples if sample not in index]:
            shown = [with_near_miss(unknown[0], index), *unknown[1:]]
            raise InputError(f"{named('leave_out')} names {listing(shown, 4)}, not among the samples. Correct it.")
        if samples:
            self.rows = self.rows[~index.isin(samples)]
            self.steps.append(f"Left out {counted(len(samples), 'sample')} as asked: {listing(samples, 20)}.")
        return samples

    def keep_levels(self, column: pd.Series, levels: list[str]) -> None:
        self.tissue_is_chosen |= column.name == tissue.COLUMN
        self.rows = self.rows[labels_of(column).isin(levels).to_numpy()[self.rows]]
        self.steps.append(f"Kept the {counted(len(self.rows), 'sample')} whose {column.name} is {' or '.join(levels)}.")
        if len(self.rows) == 0:
            raise InputError("No sample passes all the filters. Remove one of them.")

    def keep_coded(self, column: pd.Series, coding: Coding) -> None:
        """`column` and `coding` cover the samples that are still in."""
        if unknown := list(column.index[column.isna()]):
            self.steps.append(
                f"Dropped {counted(len(unknown), 'sample')} without {column.name}: {listing(unknown, 5)}."
            )
        others = labels_of(column[column.notna() & coding.values.isna()])
        is_known = others.isin(known_levels(labels_of(column).dropna().unique()) if len(others) else [])
        for sentences, left, reason in (
            (self.steps, others[is_known], "of other levels"),
            (self.warnings, others[~is_known], f"whose {column.name} is not known"),
        ):
            if len(left):
                sentences.append(f"Left out {counted(len(left), 'sample')} {reason}: {listing(left.unique())}.")
        self.rows = self.rows[coding.values.notna().to_numpy()]
        if not self.tissue_is_chosen and (normal := tissue.misplaced_normals(coding.values.dropna())).any():
            self.warnings.append(
                f"Left out {counted(int(normal.sum()), 'sample')} of normal tissue, since {column.name} describes the "
                f"patient or the tumour: {listing(self.expression.index[self.rows[normal]], 3)}. "
                f"To keep them, filter the samples by '{tissue.COLUMN}'."
            )
            self.rows = self.rows[~normal]
        # A sample that was not measured at all would otherwise be made up from medians.
        measured = np.isfinite(self.values).any(axis=1)[self.rows]
        if not measured.all():
            empty = self.expression.index[self.rows[~measured]]
            self.warnings.append(f"Dropped {counted(len(empty), 'sample')} without any value: {listing(empty, 5)}.")
            self.rows = self.rows[measured]
        require_both_classes(coding.values.loc[self.expression.index[self.rows]])
        if len(self.rows) > MAX_SAMPLES:
            raise InputError(
                f"{len(self.rows):,} samples are more than the limit of {MAX_SAMPLES:,}. Filter them by an annotation."
            )

    def stored(self, names: list[str]) -> np.ndarray:
        """Samples × genes as stored, with duplicates merged and NaN for infinities."""
        values = self.values[np.ix_(self.rows, np.array([self.groups[name][0] for name in names], dtype=int))]
        for j, name in enumerate(names):
            if len(self.groups[name]) > 1:
                values[:, j] = merge_rows(self.values[np.ix_(self.rows, np.array(self.groups[name]))], self.duplicates)
        values[np.isinf(values)] = np.nan
        return values

    def libraries(self, transform: str) -> np.ndarray | None:
        return transforms.library_sizes(self.values)[self.rows] if transform == "log_cpm" else None

    def listed(self, genes: str | Iterable[str], aliases: Mapping[str, str], labels: Mapping[str, str]) -> list[str]:
        match = match_genes(genes, list(self.groups), labels, several=True)
        if match.unknown:
            probes = [f"{name} is now {aliases[name]}" for name in match.unknown if name in aliases]
            hint = f" Probes go by their symbols here: {listing(probes, 3)}." if probes else ""
            raise InputError(f"{match.complaint()} Correct or remove them.{hint}")
        if not match.found:
            raise InputError("The list of genes is empty. Name some genes, or ask for the most variable ones.")
        if others := [
            f"{typed} as {' and '.join(rows)}"
            for typed, rows in match.meaning.items()
            if [typed.casefold()] != [row.casefold() for row in rows]
        ]:
            self.steps.append(f"Found under another name: {listing(others)}.")
        return match.found

    def with_added(self, chosen: list[str], included: list[str]) -> list[str]:
        taken = set(chosen)
        if added := [name for name in included if name not in taken]:
            self.steps.append(f"Also took {listing(added)}.")
        return chosen + added

    def expressed(self, names: list[str], outcome: pd.Series) -> list[str]:
        """The genes that rise above their floor in enough samples. Of the outcome, only the sizes of its classes count.

        For counts, the floor is 10 reads, or one per million in shallow libraries, so that single cells keep genes.
        """
        rarer = outcome.loc[self.expression.index[self.rows]].value_counts().min()
        needed = max(2, int(min(EXPRESSED_SHARE * len(self.rows), rarer / 2)))
        libraries, width = self.libraries(self.transform), max(1, _BLOCK_VALUES // len(self.rows))
        reads = None if libraries is None else int(np.clip(np.median(libraries) / 1e6, 1, EXPRESSED_READS))
        passes, sparse = np.zeros((2, len(names)), dtype=bool)
        for start in range(0, len(names), width):
            block = slice(start, start + width)
            values = self.stored(names[block])
            above = values > np.fmin.reduce(values, axis=0) if reads is None else values >= reads
            sparse[block] = cleaning.too_sparse(np.isnan(values).mean(axis=0), self.missing)
            passes[block] = (above.sum(axis=0) >= needed) & ~cleaning.is_constant(values) & ~sparse[block]
        floor = "above its lowest value" if reads is None else f"with {counted(reads, 'read')} or more"
        self.steps.append(f"Took the whole matrix: {int(passes.sum()):,} of {counted(len(names), 'gene')}.")
        if silent := int((~passes & ~sparse).sum()):
            self.steps.append(f"Passed over {silent:,} as not expressed: a gene needs {needed} samples {floor}.")
        if sparse.any():
            self.warnings.append(f"Passed over {counted(int(sparse.sum()), 'gene')} as missing too often.")
        return [names[j] for j in np.flatnonzero(passes)]

    def most_variable(self, names: list[str], top: int) -> list[str]:
        # Rank-normal scores give every gene the same variance, so rank on the scale that the values call for.
        scale = transforms.suggest(self.values)[0] if self.transform == "rank_normal" else self.transform
        libraries, width = self.libraries(scale), max(1, _BLOCK_VALUES // len(self.rows))
        variances = np.zeros(len(names))
        constant, sparse = np.zeros((2, len(names)), dtype=bool)
        for start in range(0, len(names), width):
            block = slice(start, start + width)
            values = self.stored(names[block])
            sparse[block] = cleaning.too_sparse(np.isnan(values).mean(axis=0), self.missing)
            constant[block] = cleaning.is_constant(values) & ~sparse[block]
            usable = ~(sparse[block] | constant[block])
            with np.errstate(over="ignore"):
                variances[block][usable] = np.nanvar(transforms.apply(scale, values[:, usable], libraries), axis=0)
        for passed, reason in ((constant, "constant"), (sparse, "missing too often")):
            if passed.any():
                self.steps.append(f"Passed over as {reason}: {listing((names[j] for j in np.flatnonzero(passed)), 5)}.")
        best = [j for j in np.argsort(-variances, kind="stable")[:top] if variances[j] > 0]
        after = "" if scale == "none" else f" on the scale {transforms.TRANSFORMS[scale]}"
        self.steps.append(f"Took the {len(best):,} most variable of {counted(len(names), 'gene')}{after}.")
        return [names[j] for j in best]

    def table(self, names: list[str], outcome: pd.Series, is_whole: bool = False) -> tuple[pd.DataFrame, pd.Series]:
        """The chosen genes, transformed and cleaned, and the outcome of the samples that remain."""
        if len(names) > MAX_GENES and not is_whole:
            raise InputError(f"{len(names):,} genes are more than the limit of {MAX_GENES:,}. Choose fewer.")
        if merged := [name for name in names if len(self.groups[name]) > 1]:
            rule = DUPLICATE_RULES[self.duplicates].lower()
            self.steps.append(f"Several rows share the name {listing(merged)}. Rule: {rule}.")
        stored = self._informative(pd.DataFrame(self.stored(names), self.expression.index[self.rows], names))
        values = transforms.apply(self.transform, stored.to_numpy(), self.libraries(self.transform))
        self._describe_transform(stored)
        genes = cleaning.settle_missing(pd.DataFrame(values, stored.index, stored.columns), self.missing, self.warnings)
        outcome = outcome.loc[genes.index].astype(int)
        require_both_classes(outcome)
        genes = self._some(cleaning.drop_unusable(genes, outcome, self.warnings, keep_copies=is_whole))
        self.warnings += cleaning.few_events(outcome)
        if not is_whole:
            self.warnings += cleaning.cautions(genes, stored.loc[genes.index, genes.columns])
        return genes, outcome

    def _informative(self, stored: pd.DataFrame) -> pd.DataFrame:
        sparse = cleaning.too_sparse(stored.isna().mean().to_numpy(), self.missing)
        # Judged before the transform: dividing by library sizes would make a gene of zeros vary.
        constant = cleaning.is_constant(stored.to_numpy()) & ~sparse
        for dropped, reason in ((sparse, "of missing or infinite values"), (constant, "constant")):
            if dropped.any():
                self.warnings.append(f"Dropped because {reason}: {listing(stored.columns[dropped])}.")
        return self._some(stored.loc[:, ~(sparse | constant)])

    def _some(self, genes: pd.DataFrame) -> pd.DataFrame:
        if genes.shape[1] == 0:
            raise InputError(" ".join(["No usable gene is left.", *self.steps[-2:], *self.warnings, "Choose others."]))
        return genes

    def _describe_transform(self, stored: pd.DataFrame) -> None:
        total = self.values.shape[1]
        if self.transform == "none":
            self.steps.append("Used the values without a transform.")
        elif self.transform == "log_cpm":
            self.steps.append(f"Transformed to log2 counts per million, with library sizes from all {total:,} genes.")
            if total < 1000:
                self.warnings.append(f"Library sizes rest on {total} genes only. For a panel, log2 may suit better.")
        else:
            self.steps.append(f"Transformed to {transforms.TRANSFORMS[self.transform].lower()}.")
        if self.transform in ("log2", "log2_ratio") and (negative := int((stored < 0).to_numpy().sum())):
            self.warnings.append(f"Set {counted(negative, 'negative value')} to zero before taking logarithms.")


def require_both_classes(outcome: pd.Series) -> None:
    if outcome.nunique() < 2:
        raise InputError(
            f"After dropping samples with missing values, '{outcome.name}' has one class only or none. "
            "Choose another rule for missing values, or other genes."
        )
