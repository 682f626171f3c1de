"""The genes behind the labels that labs give their experiments."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd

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


def match_targets(
    labels: Iterable[Any], genes: Iterable[str], synonyms: Mapping[str, str] | None = None
) -> dict[Label, tuple[str, ...] | None]:
    """For each distinct label, the genes that it names: none for a control, and None if it cannot be read.

    A label is a gene with or without its method and number (TP53_KO, siTP53, sgTP53_2), several joined by "+", or a
    list of them. The reading that strips least wins, so a gene's own name always means that gene. `synonyms` are
    other names of the genes, tried last.
    """
    names = set(genes)
    folded: dict[str, list[str]] = {}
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
        return next(((synonyms[form],) for form in _forms(text) if form in synonyms), None) if synonyms else None

    def several(label: Label) -> tuple[str, ...] | None:
        if isinstance(label, str) and (whole := one(label)) is not None:
            return whole
        parts = [one(part) for part in _JOINT.split(label)] if isinstance(label, str) else list(map(several, label))
        return None if None in parts else tuple(dict.fromkeys(gene for part in parts for gene in part or ()))

    return {label: several(label) for label in dict.fromkeys(map(target_label, labels)) if label is not None}


def spellings(label: str) -> list[str]:
    """All that could be the name of a gene in this label."""
    return [form for part in (label, *_JOINT.split(label)) for form in _forms(part)]


def _forms(text: str) -> Iterator[str]:
    """The label, and what is left without its method. A number goes only beside a method: NKX2-1 is not NKX2."""
    yield text
    for numbered in (text, _NUMBER.sub("", text)):
        yield from (pattern.sub("", numbered) for pattern in (_AFTER, _BEFORE) if pattern.search(numbered))
    if not re.search(r"[-.]\d+$", text):
        yield _NUMBER.sub("", text)


def target_label(value: Any) -> Label | None:
    if isinstance(value, Iterable) and not isinstance(value, str):
        parts = [str(part).strip() for part in value if pd.notna(part)]
        return tuple(sorted(parts) if isinstance(value, set | frozenset) else parts) or None
    if pd.isna(value):
        return None
    return (str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()) or None
