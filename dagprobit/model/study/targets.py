"""Experiments: which genes were set in which samples, from the labels that labs give them."""

import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from dagprobit.errors import InputError, listing, with_near_miss
from dagprobit.model.study.columns import one_column

if TYPE_CHECKING:
    from dagprobit.model.study.core import Study

Label = str | tuple[str, ...]

_GAP = r"[\s_.:-]"
_METHOD = r"ko|kd|oe|knock[\s_-]?(?:out|down)|over[\s_-]?expression|crispr[ia]?|(?:si|sh|sg|g)rna|rnai|si|sh|sg"
_BEFORE = re.compile(rf"^(?:{_METHOD}|Δ|delta){_GAP}*", re.IGNORECASE)
_AFTER = re.compile(rf"{_GAP}*\(?(?:{_METHOD}|null|Δ|-/-)\)?$", re.IGNORECASE)
_NUMBER = re.compile(rf"(?:{_GAP}*#|{_GAP}+(?:g|guide|rep|clone)?)\d+$|(?<=ko|kd|oe|sg|si|sh)\d+$", re.IGNORECASE)
_JOINT = re.compile(r"\s*(?:[+,;&|]|(?<!-)/|\band\b)\s*")
_CONTROL = re.compile(
    r"((neg(ative)?|nt|non?target(ing)?|scr(ambled?)?|vector|gfp)?(controls?|ctrl|ctl)|ntc?|nc|neg(ative)?|none|na|nan|"
    r"non?target(ing|ed)?|scr(ambled?)?|wt|wildtype|mock|untreated|unperturbed|parental|vehicle|dmso|empty(vector)?|"
    r"ev|vector|e?gfp|luc(iferase)?|lacz|safeharbou?r|aavs1|observational|baseline)\d*|"
)


def match_targets(labels: Iterable[Any], genes: Iterable[str]) -> dict[Label, tuple[str, ...] | None]:
    """For each distinct label, the genes that it names: none for a control, and None if it cannot be read.

    A label is a gene with or without its method and number (TP53_KO, siTP53, sgTP53_2), several joined by "+", or a
    list of them. The reading that strips least wins, so a gene's own name always means that gene.
    """
    names, folded = set(genes), {}
    for name in names:
        folded.setdefault(name.casefold(), []).append(name)

    def one(text: str) -> tuple[str, ...] | None:
        for form in _forms(text):
            if form in names:
                return (form,)
            if len(alike := folded.get(form.casefold(), [])) == 1:
                return (alike[0],)
            if _CONTROL.fullmatch(re.sub(_GAP, "", form.casefold())):
                return ()
        return None

    def several(label: Label) -> tuple[str, ...] | None:
        if isinstance(label, str) and (whole := one(label)) is not None:
            return whole
        parts = [one(part) for part in _JOINT.split(label)] if isinstance(label, str) else list(map(several, label))
        return None if None in parts else tuple(dict.fromkeys(gene for part in parts for gene in part or ()))

    return {label: several(label) for label in dict.fromkeys(map(_label, labels)) if label is not None}


def _forms(text: str) -> Iterator[str]:
    """The label, and what is left without its method. A number goes only beside a method: NKX2-1 is not NKX2."""
    yield text
    for numbered in (text, _NUMBER.sub("", text)):
        yield from (pattern.sub("", numbered) for pattern in (_AFTER, _BEFORE) if pattern.search(numbered))
    if not re.search(r"[-.]\d+$", text):
        yield _NUMBER.sub("", text)


def _label(value: Any) -> Label | None:
    if isinstance(value, Iterable) and not isinstance(value, str):
        parts = [str(part).strip() for part in value if pd.notna(part)]
        return tuple(sorted(parts) if isinstance(value, set | frozenset) else parts) or None
    if pd.isna(value):
        return None
    return (str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()) or None


def checked_targets(values: Any, study: "Study") -> pd.Series | None:
    column, genes = one_column(values, "targets"), study.genes.columns
    labels = pd.Series([_label(value) for value in column], column.index, object, column.name)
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
