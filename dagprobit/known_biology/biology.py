"""Rules as they were written, and the same rules in a run's own names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from dagprobit.data.names import counted
from dagprobit.errors import InputError, listing
from dagprobit.model.rules import Edge, build_rules
from dagprobit.symbols import match_genes

ANY = "*"
KINDS = {
    **dict.fromkeys(["require", "required", "must", "present", "whitelist"], "required"),
    **dict.fromkeys(["forbid", "forbidden", "never", "absent", "blacklist"], "forbidden"),
}


@dataclass(frozen=True)
class KnownBiology:
    """Rules in the names of a run's genes. Pass them on as `fit(genes, outcome, **rules.keywords())`."""

    forbidden: tuple[Edge, ...] = ()
    required: tuple[Edge, ...] = ()
    tiers: tuple[tuple[str, ...], ...] = ()
    notes: tuple[str, ...] = ()  # what was skipped or assumed in reading them

    def __bool__(self) -> bool:
        return bool(self.forbidden or self.required or self.tiers)

    def __add__(self, other: "KnownBiology") -> "KnownBiology":
        if self.tiers and other.tiers and self.tiers != other.tiers:
            raise InputError("Tiers are given in two places, so their order is unclear. Keep all tiers in one place.")
        return KnownBiology(
            tuple(dict.fromkeys(self.forbidden + other.forbidden)),
            tuple(dict.fromkeys(self.required + other.required)),
            self.tiers or other.tiers,
            tuple(dict.fromkeys(self.notes + other.notes)),
        )

    def keywords(self) -> dict[str, Any]:
        return {"forbidden": self.forbidden, "required": self.required, "tiers": self.tiers}

    def check(self, names: Sequence[str], outcome_is: str = "effect") -> None:
        """Refuse contradictions, as `fit` would. `names` are the genes and then the outcome."""
        build_rules(names, self.forbidden, self.required, self.tiers, outcome_is)

    @property
    def summary(self) -> str:
        """Such as "2 required edges, 1 tier"."""
        groups = {"required edge": self.required, "forbidden edge": self.forbidden, "tier": self.tiers}
        return ", ".join(counted(len(group), noun) for noun, group in groups.items() if group) or "no rules"


@dataclass
class Draft:
    """Rules in the user's spelling. `names` are the genes and then the outcome."""

    names: list[str]
    outcome_is: str = "effect"
    edges: list[tuple[str, str, str]] = field(default_factory=list)  # kind, parent, child
    tiers: dict[float, list[str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def finish(self, skip_unknown: bool) -> KnownBiology:
        meaning = self._meanings(skip_unknown)
        edges: dict[str, dict[Edge, None]] = {"forbidden": {}, "required": {}}
        skipped, loops = 0, []
        for kind, parent, child in self.edges:
            parents, children = meaning[parent], meaning[child]
            if kind == "required" and max(len(parents), len(children)) > 1:
                raise InputError(f"{parent} → {child} cannot be required: {ANY} is for forbidding. Name both ends.")
            skipped += not (parents and children)
            if kind == "required" and parents == children:
                loops += parents
            if self.outcome_is == "effect":  # a wildcard does not stand for the outcome where that cannot be
                parents = parents[:-1] or parents
            else:
                children = children[:-1] or children
            edges[kind].update(dict.fromkeys((u, v) for u in parents for v in children if u != v))
        if skipped:
            self.notes.append(f"Skipped {counted(skipped, 'edge')} with an end that is not in this run.")
        if loops:
            self.notes.append(f"Skipped the edge from a gene to itself, which the model cannot hold: {listing(loops)}.")
        if any(len(meaning[name]) > 1 for tier in self.tiers.values() for name in tier):
            raise InputError(f"A tier cannot hold {ANY}. Leave it out: the genes that no tier names come last.")
        tiers = (
            tuple(dict.fromkeys(gene for name in self.tiers[number] for gene in meaning[name]))
            for number in sorted(self.tiers)
        )
        rules = KnownBiology(
            tuple(edges["forbidden"]), tuple(edges["required"]), tuple(filter(None, tiers)), tuple(self.notes)
        )
        rules.check(self.names, self.outcome_is)
        return rules

    def _meanings(self, skip_unknown: bool) -> dict[str, list[str]]:
        """The nodes behind each written name: one, all for the wildcard, or none if it is skipped."""
        meaning = {ANY: self.names, "outcome": self.names[-1:]} | {name: [name] for name in self.names}
        groups: Iterable[Sequence[str]] = [*(edge[1:] for edge in self.edges), *self.tiers.values()]
        inexact = list(dict.fromkeys(name for group in groups for name in group if name not in meaning))
        match = match_genes(inexact, self.names)
        if match.unknown and not skip_unknown:
            described = (
                f"'{name}' (did you mean '{close[0]}'?)" if close else f"'{name}'"
                for name, close in match.unknown.items()
            )
            raise InputError(
                f"The rules name {listing(described)}, not among this run's genes. "
                "Correct them, or choose to skip rules about other genes."
            )
        if match.unknown:
            self.notes.append(f"Not in this run: {listing(match.unknown)}.")
        for name in inexact:
            meaning[name] = [] if name in match.unknown else match_genes([name], self.names).found
        return meaning


def checked_kind(kind: str | None) -> str | None:
    if kind is not None and kind not in KINDS:
        raise InputError(f"The kind of the rules must be 'required' or 'forbidden', not {kind!r}.")
    return None if kind is None else KINDS[kind]
