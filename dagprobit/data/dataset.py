"""What `read` returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.data.decisions import Decision
from dagprobit.data.formats.tables import read_table
from dagprobit.data.names import counted
from dagprobit.data.parsing.cycles import CT, DELTA_CT, EXPRESSION
from dagprobit.data.parsing.source import Source, name_of
from dagprobit.data.preparation import experiments, normalising, programmes, transforms
from dagprobit.data.preparation import genes as naming
from dagprobit.data.preparation.follow_up import FollowUp, follow_ups
from dagprobit.data.preparation.outcome import (
    Levels,
    OutcomeCandidate,
    candidates,
    code_cut,
    code_levels,
    count_levels,
    find_levels,
)
from dagprobit.data.preparation.preparing import DEFAULT_TOP, MAX_GENES, MOST_GENES_TAKEN_WHOLE, WHOLE, Preparation
from dagprobit.data.preparation.references import is_usual_reference
from dagprobit.data.preparation.study import AUTO, StudyColumns, names_in
from dagprobit.errors import InputError, listing, named, with_near_miss
from dagprobit.symbols import GeneMatch, Labels, labels_for, match_genes


@dataclass(eq=False, repr=False)
class Dataset:
    """An expression matrix with its annotations, and an account of how it was read."""

    expression: pd.DataFrame
    """Samples × genes, floats as stored, with unique string labels: a repeated name becomes `name (2)`."""
    samples: pd.DataFrame
    """Annotations of the samples, with the index of `expression`."""
    features: pd.DataFrame
    """Annotations of the genes, indexed by the columns of `expression`."""
    gene_names: list[str]
    """The name that the file gives each column of `expression`, repeats included."""
    notes: list[str] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    source: str = ""
    samples_source: str | None = None
    overrides: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    """Those notes that could change the result. `prepare` repeats them among its own warnings."""
    scale: str | None = EXPRESSION
    """What the values are, as a key of `SCALES`; None while the user has yet to say."""
    undetected: np.ndarray | None = None
    """Where `expression` is NaN because the file says Undetermined or the like."""
    references: list[str] = field(default_factory=list)
    """The genes that the file marks as reference genes."""
    doubtful: list[str] = field(default_factory=list)
    """Genes that `prepare` takes only if they are listed, such as likely contaminants."""
    files: list[str] = field(default_factory=list)
    """The names of the files, if they were given as a list."""

    def __repr__(self) -> str:
        n, p = self.expression.shape
        return f"<Dataset {self.source}: {n:,} samples × {p:,} genes, {counted(self.samples.shape[1], 'annotation')}>"

    def outcomes(self) -> list[OutcomeCandidate]:
        """The annotations that could be the outcome, the likeliest first."""
        return candidates(self.samples)

    def levels(self, column: str) -> dict[str, int]:
        """Samples per level of an annotation, spelled as `event`, `control` and `where` take them."""
        return count_levels(self.column(column))

    def suggest_transform(self, has_references: bool = False) -> tuple[str, str]:
        """The key of `TRANSFORMS` that `transform="auto"` takes, and a sentence that says why."""
        return normalising.suggest_transform(self, has_references)

    def suggest_references(self) -> list[str]:
        """For `reference=`: the genes that the file marks as such, else the usual housekeeping genes among its own."""
        marked = [name for name in self.references if name in self.expression]
        found = marked or [name for name in self.expression if is_usual_reference(self.labels.get(name, name))]
        return [name for name in found if self.expression[name].notna().mean() >= 0.8]

    @cached_property
    def labels(self) -> Labels:
        """The symbol of each gene that goes by an id: from a column beside the ids, else from HGNC's table."""
        labels = labels_for(self.gene_names, naming.symbols_beside(self.gene_names, self.features))
        copies = zip(self.expression.columns, self.gene_names, strict=True)
        return Labels({column: labels[name] for column, name in copies if name in labels})

    def symbol_columns(self) -> list[str]:
        """The columns of `features` that `symbols=` could name, the likeliest first."""
        return naming.symbol_columns(self.features)

    def match_genes(
        self,
        genes: str | Iterable[str],
        symbols: str | None = None,
        probe_map: Source | None = None,
        duplicates: str = "highest_mean",
    ) -> GeneMatch:
        """Hold a pasted list against the names that `prepare` would use with the same arguments."""
        return match_genes(genes, self._gene_keys(symbols, probe_map, duplicates), self.labels, several=True)

    def prepare(
        self,
        outcome: str,
        event: Levels | None = None,
        control: Levels | None = None,
        top: int | str | None = None,
        genes: str | Iterable[str] | None = None,
        *,
        cut: float | None = None,
        where: Mapping[str, Levels] | None = None,
        symbols: str | None = None,
        probe_map: Source | None = None,
        transform: str = "auto",
        missing: str = "median",
        duplicates: str = "highest_mean",
        include: str | Iterable[str] | None = None,
        leave_out: str | Iterable[str] | None = None,
        reference: str | Iterable[str] | None = None,
    ) -> tuple[pd.DataFrame, pd.Series]:
        """The genes (samples × genes) and the 0/1 outcome, ready for `fit`.

        outcome: the annotation to explain.
        event, control: a level or a list of levels each. Without `control`, all other levels are controls; with
            both, other levels are left out. `event` may be omitted for evident pairs such as 0/1 and yes/no.
        top: take this many of the most variable genes, after the transform. "all" takes the whole matrix for
            `discover`, less the genes that are not expressed.
        genes: take these, as a list or as pasted text. With neither, all genes are taken if there are at most 200,
            else the 30 most variable.
        cut: split a numeric outcome here. `event` is then "above" (the default) or "below", which includes the cut.
        where: keep only samples with these levels, as in `{"er": "positive", "grade": [2, 3]}`.
        symbols: rename probes by this column of `features`, or of `probe_map` if that is given.
        probe_map: a file with a column of probe ids and one of symbols.
        transform, missing, duplicates: keys of `TRANSFORMS` (or "auto"), `MISSING_RULES` and `DUPLICATE_RULES`.
        include: genes to take in any case, beside those of `top` or `genes`.
        leave_out: the ids of samples to drop, such as outliers.
        reference: normalise each sample to these genes, which for Ct values gives −ΔCt. See `suggest_references`.

        `genes.attrs["dagprobit"]` records `source`, `samples_source`, `read` and `prepare` (the keyword arguments that
        repeat both calls, files by name), `steps`, `warnings`, `event`, `control`, `labels`, `log_base`,
        `genes_in_file`, `chosen_by` ("all", "variance" or "list"), and the `programmes` of the genes left out.
        """
        _check_choice_of_genes(top, genes)
        names, renaming = self._names(symbols, probe_map)
        normalised = normalising.normalise(self, reference, transform)
        suggested, reason = self.suggest_transform(bool(normalised.references))
        work = Preparation(
            normalised.expression,
            naming.group_rows(names, duplicates),
            suggested if transform == "auto" else transform,
            missing,
            duplicates,
            normalised.steps,
            normalised.warnings,
        )
        left_out = work.leave_out(names_in(leave_out))
        filters = {name: find_levels(levels, self.column(name)) for name, levels in (where or {}).items()}
        for name, levels in filters.items():
            work.keep_levels(self.column(name), levels)

        column = self.column(outcome).iloc[work.rows]
        if cut is not None and control is not None:
            raise InputError(f"Give either {named('cut')} or {named('control')}, not both.")
        coding = code_levels(column, event, control) if cut is None else code_cut(column, cut, event)
        work.keep_coded(column, coding)
        work.groups.pop(str(column.name), None)

        work.steps += renaming
        for place in self.expression.columns.get_indexer(normalised.references):
            work.groups.pop(names[place], None)
        doubtful = set(self.doubtful)
        chosen = eligible = [name for name, places in work.groups.items() if self.gene_names[places[0]] not in doubtful]
        aliases = dict(zip(self.gene_names, names, strict=True)) if renaming else {}
        if genes is not None:
            chosen = work.listed(genes, aliases, self.labels)
            work.steps.append(f"Took the {counted(len(chosen), 'listed gene')}.")
        elif top is None and len(chosen) > MOST_GENES_TAKEN_WHOLE:
            top = DEFAULT_TOP
            work.steps.append(f"No genes were chosen, so the default applies: the {top} most variable.")
        if top == WHOLE:
            chosen = work.expressed(chosen, coding.values)
        elif top is not None:
            chosen = work.most_variable(chosen, int(top))
        included = work.listed(include, aliases, self.labels) if include else []
        listed, chosen = chosen, work.with_added(chosen, included)
        if work.transform == "none" and suggested != "none":
            work.warnings.append(reason)
        table, coded = work.table(chosen, coding.values, is_whole=top == WHOLE)
        work.warnings += normalised.cautions(table)
        work.steps.append(
            f"The event is {column.name} {'= ' * (cut is None)}{coding.event} ({counted(int(coded.sum()), 'sample')}); "
            f"the control is {coding.control} ({counted(int((1 - coded).sum()), 'sample')})."
        )

        arguments = {
            "outcome": column.name,
            **coding.arguments,
            "where": filters or None,
            "genes": None if genes is None else listed,
            "top": top if top in (None, WHOLE) else int(top),
            "include": included or None,
            "leave_out": left_out or None,
            "symbols": symbols,
            "probe_map": None if probe_map is None else name_of(probe_map),
            "transform": work.transform,
            "missing": missing,
            "duplicates": duplicates,
            "reference": normalised.references or None,
        }
        logged = work.transform.startswith("log") or (
            work.transform == "none"
            and (self.scale in (CT, DELTA_CT) or transforms.looks_like_log2(self.expression.to_numpy()))
        )
        table.attrs["dagprobit"] = {
            "source": self.source,
            **({"files": self.files} if len(self.files) > 1 else {}),
            **({"scale": self.scale} if self.scale not in (EXPRESSION, None) else {}),
            "samples_source": self.samples_source,
            "read": dict(self.overrides),
            "prepare": {key: value for key, value in arguments.items() if value is not None},
            "steps": work.steps,
            "warnings": self.warnings + work.warnings,
            "event": coding.event,
            "control": coding.control,
            "labels": Labels({name: self.labels[name] for name in table.columns if name in self.labels}),
            "log_base": 2 if logged else None,
            **({} if top == WHOLE else programmes.summarise(work, table, eligible)),
            "genes_in_file": len(eligible),
            "chosen_by": "all" if top == WHOLE or len(chosen) >= len(eligible) else "variance" if top else "list",
        }
        return table, coded

    def prepare_study(
        self,
        outcome: str,
        *,
        covariates: str | Iterable[str] | None = None,
        time: str | Sequence[str] | None = AUTO,
        horizon: float | None = None,
        time_unit: str | None = None,
        measure: bool | str = AUTO,
        grades: Sequence[str] | None = None,
        outcome_is: str = AUTO,
        targets: str | None = AUTO,
        **preparing: Any,
    ) -> dict[str, Any]:
        """`prepare`, and all else that is known of the samples, as keyword arguments: `fit(**study)`.

        "auto" goes by the annotations' names and levels, and does nothing unless these make it plain.

        covariates: the annotations to adjust for.
        time: the column of follow-up times; or two, for the events and for the other samples. None for no follow-up.
        horizon, time_unit, outcome_is: as in `fit`.
        measure: whether to use the whole number or grade from which the outcome is cut.
        grades: the outcome's levels from the lowest to the highest, where their order is not plain.
        targets: the column that names the genes that an experiment set. These genes are always taken.
        preparing: further arguments of `prepare`.

        `genes.attrs["dagprobit"]["study"]` records what was chosen, so that it repeats this call beside `prepare`.
        """
        naming_by = {key: preparing[key] for key in ("symbols", "probe_map", "duplicates") if key in preparing}
        if targets == AUTO:
            targets = self.evident_targets(outcome, **naming_by)
        matches = {} if targets is None else self.read_targets(targets, **naming_by)
        if set_genes := [gene for found in matches.values() for gene in found or ()]:
            own = self.match_genes(preparing.get("include") or [], **naming_by)
            preparing["include"] = [*own.found, *own.unknown, *set_genes]
        study = StudyColumns(self, *self.prepare(outcome, **preparing))
        study.answer(outcome_is, is_finer=time not in (None, AUTO) or measure is True or bool(grades))
        study.follow(time, horizon, time_unit)
        study.measure(measure, grades)
        study.adjust(names_in(covariates))
        study.experiments(targets and str(self.column(targets).name), matches)
        return study.arguments()

    def follow_ups(self, outcome: str) -> list[FollowUp]:
        """The annotations that could be this outcome's follow-up time, the likeliest first."""
        return follow_ups(self.samples, str(self.column(outcome).name))

    def read_targets(self, column: str, **naming_by: Any) -> dict[str, tuple[str, ...] | None]:
        """The genes that each level of an annotation names, or None. `naming_by` are as in `match_genes`."""
        return experiments.read_targets(self.column(column), self._gene_keys(**naming_by), self.labels)

    def target_columns(self, **naming_by: Any) -> list[str]:
        """The annotations in which some level names a measured gene."""
        return experiments.target_columns(self.samples, self._gene_keys(**naming_by), self.labels)

    def evident_targets(self, outcome: str, **naming_by: Any) -> str | None:
        """The annotation, other than the outcome, that plainly says which genes an experiment set."""
        others = self.samples.drop(columns=self.column(outcome).name, errors="ignore")
        return experiments.evident_targets(others, lambda column: self.read_targets(column, **naming_by))

    def _gene_keys(
        self, symbols: str | None = None, probe_map: Source | None = None, duplicates: str = "highest_mean"
    ) -> list[str]:
        return list(naming.group_rows(self._names(symbols, probe_map)[0], duplicates))

    def column(self, name: str) -> pd.Series:
        """An annotation; or a column that was taken for a gene, since that guess may be wrong."""
        for table in (self.samples, self.expression):
            if name in table:
                return table[name]
        alike = [column for column in self.samples if column.casefold() == str(name).strip().casefold()]
        if len(alike) == 1:
            return self.samples[alike[0]]
        if self.samples.shape[1] == 0:
            raise InputError(f"There is no column '{name}': {self.source} has no annotations. Add a sample sheet.")
        raise InputError(
            f"There is no column {with_near_miss(name, self.samples)}. The annotations are {listing(self.samples, 12)}."
        )

    def _names(self, symbols: str | None, probe_map: Source | None) -> tuple[list[str], list[str]]:
        """The name of each column of `expression`, and a sentence if these are not the file's."""
        if probe_map is not None:
            found = naming.symbols_from_table(read_table(probe_map), self.gene_names, symbols)
        elif symbols is not None:
            found = naming.symbols_in(self.features, symbols)
        else:
            return self.gene_names, []
        names = naming.rename(self.gene_names, found)
        renamed = sum(new != old for new, old in zip(names, self.gene_names, strict=True))
        origin = "" if probe_map is None else f" of {name_of(probe_map)}"
        return names, [
            f"Named {renamed:,} of {counted(len(names), 'row')} by the column {found.name}{origin}, "
            "taking the first symbol where several are listed; the others keep their ids."
        ]


def _check_choice_of_genes(top: int | str | None, genes: object) -> None:
    if top is not None and genes is not None:
        raise InputError(f"Give either {named('genes')} or {named('top')}, not both.")
    if top not in (None, WHOLE) and not (isinstance(top, int | np.integer) and 1 <= top <= MAX_GENES):
        raise InputError(f"{named('top')} must be a whole number from 1 to {MAX_GENES:,}, or 'all', not {top!r}.")
