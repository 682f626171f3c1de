"""What `discover` was asked, checked before any sampling."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from dagprobit.discovery.settings import (
    FEWEST_FOR_RESPONSES,
    FEWEST_SAMPLES,
    MOST_NETWORK_GENES,
    SEARCH_SETTINGS,
    SHARED_SETTINGS,
    SearchSettings,
)
from dagprobit.errors import InputError, listing, named, with_near_miss
from dagprobit.model.rules import build_rules
from dagprobit.model.study import STUDY_KEYWORDS, Study, checked_study
from dagprobit.sampling.settings import MANY_GENES, Settings, checked_settings, default_seconds, run_of_size
from dagprobit.symbols import labels_of, match_genes

MANY_VALUES = 30_000_000  # a larger matrix gets the time of a large network
_RULES = ("forbidden", "required", "tiers")


@dataclass(frozen=True)
class Task:
    """All but the study. The network's size is known only after the search, so `shared` keeps its defaults open."""

    search: SearchSettings
    include: tuple[str, ...]
    shared: dict[str, Any]  # those of `SHARED_SETTINGS` that are set, as values that JSON takes

    def keywords(self) -> dict[str, Any]:
        return {**self.shared, **asdict(self.search), "include": self.include}

    def settings(self, whole: Study, genes: Iterable[str] | None = None) -> Settings:
        """For a network of these genes, with the rules among them. Without genes, for the search."""
        if genes is None:
            size = min(max(self.search.network_size, len(self.named_genes(whole))), whole.genes.shape[1])
            return checked_settings(len(whole.genes), size, **self.shared)
        nodes = {*genes, whole.names[-1]}
        rules = {name: [edge for edge in self.shared[name] if nodes.issuperset(edge)] for name in _RULES[:2]}
        tiers = [[gene for gene in tier if gene in nodes] for tier in self.shared["tiers"]]
        given = self.shared | rules | {"tiers": [tier for tier in tiers if tier]}
        return checked_settings(len(whole.genes), len(nodes) - 1, **given)

    def named_genes(self, whole: Study) -> list[str]:
        """Those that the network must hold."""
        required = (gene for edge in self.shared["required"] for gene in edge if gene != whole.names[-1])
        return list(dict.fromkeys([*self.include, *required]))

    def parents_by_rule(self, whole: Study, rule: str) -> np.ndarray:
        """The columns of the genes whose edge into the outcome is "required", or "forbidden"."""
        genes = [parent for parent, child in self.shared[rule] if child == whole.names[-1] != parent]
        return np.unique(whole.genes.columns.get_indexer(genes))


def checked_inputs(genes: Any, outcome: Any, keywords: Mapping[str, Any]) -> tuple[Study, Task]:
    """The study and the task that these keyword arguments of `discover` stand for."""
    of_study = {name: value for name, value in keywords.items() if name in STUDY_KEYWORDS}
    whole = checked_study(genes, outcome, limited=False, **of_study)
    return whole, checked_task(whole, {name: value for name, value in keywords.items() if name not in of_study})


def checked_task(whole: Study, keywords: Mapping[str, Any]) -> Task:
    known = (*SHARED_SETTINGS, *SEARCH_SETTINGS, "include")
    if unknown := [with_near_miss(name, known) for name in keywords if name not in known]:
        raise InputError(f"A search has no setting {listing(unknown)}. Its settings are {', '.join(known)}.")
    _check_room(whole)
    given, run = {name: value for name, value in keywords.items() if value is not None}, run_of_size(*whole.genes.shape)
    own = {
        name: each.checked(given[name], run) if name in given else each.default
        for name, each in SEARCH_SETTINGS.items()
    }
    shared = {name: given[name] for name in SHARED_SETTINGS if name in given}
    if "max_seconds" not in shared and "iterations" not in shared and whole.genes.size > MANY_VALUES:
        shared["max_seconds"] = default_seconds(MANY_GENES + 1)
    rules = checked_settings(len(whole.genes), 1, **{name: shared.get(name) for name in _RULES})
    shared |= {name: getattr(rules, name) for name in _RULES}
    _check_rules(whole, rules)
    task = Task(SearchSettings(**own), _checked_include(whole, given.get("include", ())), shared)
    _check_named(whole, task.named_genes(whole))
    plain = asdict(task.settings(whole)) | {"expected_edges": float(shared.get("expected_edges", 0))}
    return replace(task, shared={name: plain[name] for name in shared})


def _check_room(whole: Study) -> None:
    samples, columns = whole.design.shape
    if samples - columns < (fewest := FEWEST_SAMPLES if whole.has_risk else FEWEST_FOR_RESPONSES):
        beside = f" and the covariates take {columns:,} of them" if columns else ""
        raise InputError(
            f"There are {samples:,} samples{beside}. A search among all genes needs at least {fewest}, and "
            "finds little below 100. Fit a few genes that you have reason to suspect."
        )
    if not np.ptp(whole.genes.to_numpy(), axis=0).any():
        raise InputError("Every gene has the same level in all samples. Check that the table holds expression levels.")


def _check_rules(whole: Study, rules: Settings) -> None:
    """On the genes that they name, since a matrix over all genes would not fit in memory."""
    groups = (*rules.forbidden, *rules.required, *rules.tiers)
    names = [name for name in dict.fromkeys(name for group in groups for name in group) if name != whole.names[-1]]
    if unknown := [name for name in names if name not in whole.genes.columns]:
        shown = [with_near_miss(name, whole.names) for name in unknown[:4]] + unknown[4:]
        raise InputError(f"The rules name {listing(shown)}, not among this run's genes. Correct or remove those rules.")
    tied = {name for edge in rules.required for name in edge} | {whole.names[-1]}
    tiered = [gene for tier in rules.tiers for gene in dict.fromkeys(tier)]
    tied |= {gene for gene, count in Counter(tiered).items() if count > 1}
    build_rules(
        [*(name for name in names if name in tied), whole.names[-1]],
        [edge for edge in rules.forbidden if tied.issuperset(edge)],
        rules.required,
        [[gene for gene in tier if gene in tied] for tier in rules.tiers],
        whole.outcome_is,
    )


def _checked_include(whole: Study, include: Any) -> tuple[str, ...]:
    if not isinstance(include, Iterable):
        raise InputError(f"{named('include')} must be a list of genes, such as ['TP53', 'ESR1'], not {include!r}.")
    wanted, known = include if isinstance(include, str) else [str(name) for name in include], whole.genes.columns
    if not isinstance(wanted, str) and all(name in known for name in wanted):
        return tuple(dict.fromkeys(wanted))
    match = match_genes(wanted, list(known), labels_of(whole.genes), several=True)
    if match.unknown:
        raise InputError(f"{match.complaint()} Correct {named('include')}.")
    return tuple(match.found)


def _check_named(whole: Study, genes: list[str]) -> None:
    if len(genes) > MOST_NETWORK_GENES:
        raise InputError(
            f"{named('include')} and the required links name {len(genes):,} genes, and the network of a search holds "
            f"at most {MOST_NETWORK_GENES}. Name fewer: every gene is searched in any case."
        )
    if constant := [gene for gene in genes if whole.genes[gene].nunique() == 1]:
        raise InputError(f"Constant genes: {listing(constant)}. They cannot be in the network: do not name them.")
