"""A run with gene symbols in place of ids, for whatever people read. Python and tables keep the names."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from dagprobit.model.study import Study
from dagprobit.model.study.targets import match_targets
from dagprobit.posterior.result import Posterior
from dagprobit.symbols import find_gene, labels_of, relabel, shown_names

Run = TypeVar("Run", bound=Posterior)
_KEY = "_twins"


class _Twins(NamedTuple):
    named: Any
    labelled: Any
    labels: dict[str, str]  # by name
    names: dict[str, str]  # by label


def _twins(posterior: Posterior) -> _Twins:
    twins = vars(posterior).get(_KEY)
    if twins is None or not (posterior is twins.named or posterior is twins.labelled):  # or a copy brought it along
        studies = [value for value in vars(posterior).values() if isinstance(value, Study)]
        genes = max((study.genes for study in studies), key=lambda table: table.shape[1])
        labels = shown_names([*genes.columns, str(posterior.outcome.name)], labels_of(genes))
        labels.pop(str(posterior.outcome.name), None)
        twin = _renamed(posterior, labels) if labels else posterior
        twins = _Twins(posterior, twin, labels, {label: name for name, label in labels.items()})
        vars(posterior)[_KEY] = vars(twin)[_KEY] = twins
    return twins


def labelled(posterior: Run) -> Run:
    """The same draws under the genes' symbols; the run itself if its names are symbols already."""
    return _twins(posterior).labelled


def unlabelled(posterior: Run) -> Run:
    return _twins(posterior).named


def with_labels(posterior: Posterior, value: Any) -> Any:
    """A name, a table or a result, with labels for the strings that are names as a whole."""
    return relabel(value, _twins(posterior).labels)


def with_names(posterior: Posterior, value: Any) -> Any:
    """Undo `with_labels`."""
    return relabel(value, _twins(posterior).names)


def gene_meant(posterior: Posterior, typed: object, in_network: bool = True) -> str:
    """The gene that a name, a label or any other symbol of it stands for, as this posterior calls it.

    Without `in_network`, it may be any gene of a search's matrix.
    """
    twins = _twins(posterior)
    genes, typed = (twins.named.study if in_network else twins.named.whole).genes, twins.names.get(str(typed), typed)
    name = str(typed) if str(typed) in genes.columns else find_gene(typed, list(genes.columns), labels_of(genes))
    return name if posterior is twins.named else twins.labels.get(name, name)


def _renamed(posterior: Run, labels: Mapping[str, str]) -> Run:
    twin = copy.copy(posterior)
    vars(twin).pop(_KEY, None)
    for key, value in list(vars(twin).items()):
        if isinstance(getattr(type(twin), key, None), cached_property):
            del vars(twin)[key]
        elif isinstance(value, Study):
            vars(twin)[key] = _renamed_study(value, labels)
        elif isinstance(value, pd.DataFrame | pd.Series | pd.Index | list) or key in ("settings", "task"):
            vars(twin)[key] = relabel(value, labels)
    twin._diagnostics = None  # its verdict names genes
    return twin


def _renamed_study(study: Study, labels: Mapping[str, str]) -> Study:
    genes = study.genes.set_axis([labels.get(name, name) for name in study.genes.columns], axis=1)
    genes.attrs = {"dagprobit": study.genes.attrs.get("dagprobit", {}) | {"labels": {}}}
    targets = study.targets
    if targets is not None:
        meant = match_targets(targets, study.genes.columns)
        cells = [relabel(meant.get(label) or None, labels) for label in targets]
        targets = pd.Series(cells, targets.index, object, targets.name)
    return replace(study, genes=genes, targets=targets)
