"""From what a user types to the data's own names."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property

from dagprobit.errors import InputError, listing
from dagprobit.symbols.catalogue import Meaning, meaning_of, symbol_and_id
from dagprobit.symbols.labels import labels_for

_MOST_SUGGESTIONS = 25  # each one scans every name


@dataclass(frozen=True)
class GeneMatch:
    """A pasted list held against the data."""

    found: list[str]
    """The data's own spelling, in the list's order, once each."""
    unknown: dict[str, list[str]]
    """Each name that leads to no gene of the data, or to no single one, with up to three that were perhaps meant."""
    meaning: dict[str, list[str]] = field(default_factory=dict)
    """The data's names behind each name that was found."""
    ambiguous: dict[str, list[str]] = field(default_factory=dict)
    """Those of the unknown names that stand for several genes or rows, with all of these."""

    def complaint(self) -> str:
        described = [
            f"'{name}' (did you mean {' or '.join(map(repr, close))}?)" if close else f"'{name}'"
            for name, close in self.unknown.items()
            if name not in self.ambiguous
        ]
        absent = [f"These genes are not in the data: {listing(described, 12)}."] if described else []
        return " ".join(absent + self.doubts()[:5])

    def doubts(self) -> list[str]:
        return [f"'{name}' is ambiguous: it can mean {listing(genes)}." for name, genes in self.ambiguous.items()]


def split_gene_list(text: str, known: Iterable[str] = ()) -> list[str]:
    """Names from pasted text, at any usual separator. A `known` name stays whole although it holds one."""
    whole = {name.casefold() for name in known}

    def split(piece: str, separators: Sequence[str]) -> list[str]:
        piece = piece.strip()
        if piece.casefold() not in whole and not (separators and re.search("|".join(separators), piece)):
            piece = piece.strip("\"'“”‘’[]\ufeff")
        if piece.casefold() in whole or not separators or _is_one_gene(piece):
            return [piece] if piece else []
        return [name for part in re.split(separators[0], piece) for name in split(part, separators[1:])]

    return list(dict.fromkeys(split(text, (r"[\r\n\t]", "[,;]", r"\s", "[|/]"))))


def _is_one_gene(text: str) -> bool:
    """As TP53|7157 is, unlike a list of an id and a symbol, or of two ids."""
    pair = symbol_and_id(text)
    return bool(pair and re.fullmatch(r"[^,;]*[|(][^,;]*", text) and not re.match(r"\d+$|ENS[A-Z]*G\d", pair[0]))


def loose(name: str) -> str:
    """What is left of a name after R's rewriting, a change of case, and the loss of an Ensembl or RefSeq version."""
    name = re.sub(r"^(ens[a-z]*\d{6,}|[nx][mr]_\d+)\.\d+$", r"\1", name.casefold())
    return re.sub(r"[\W_]", "", re.sub(r"^x(?=\d)", "", name))


class _Index:
    """The data's names by ever looser spellings. Each is built only if a typed name gets that far."""

    def __init__(self, names: Sequence[str], labels: Mapping[str, str] | None) -> None:
        self.names, self._labels = dict.fromkeys(names), labels

    def _by(self, keys: Callable[[str], Iterable[str]]) -> dict[str, list[str]]:
        index = defaultdict(list)
        for name in self.names:
            for key in set(keys(name)) - {""}:
                index[key].append(name)
        return dict(index)

    @cached_property
    def labels(self) -> Mapping[str, str]:
        return labels_for(list(self.names)) if self._labels is None else self._labels

    @cached_property
    def folded(self) -> dict[str, list[str]]:
        return self._by(lambda name: [name.casefold()])

    @cached_property
    def labelled(self) -> dict[str, list[str]]:
        """By label, and by the longer label that tells two probes of a gene apart."""
        labels = self.labels
        return self._by(lambda n: [labels[n].casefold(), f"{labels[n]} ({n})".casefold()] if n in labels else [])

    @cached_property
    def loosened(self) -> dict[str, list[str]]:
        return self._by(lambda name: map(loose, (name, *name.split("|"), *(symbol_and_id(name) or ()))))

    @cached_property
    def meanings(self) -> dict[str, Meaning]:
        def meaning(name: str) -> Meaning:
            own = meaning_of(name, numbers=False)
            return own if own.is_current or name not in self.labels else meaning_of(self.labels[name], numbers=False)

        return {name: meaning(name) for name in self.names}

    @cached_property
    def by_gene(self) -> dict[str, list[str]]:
        return self._by(lambda name: self.meanings[name].genes)

    def look_up(self, typed: str) -> tuple[list[str], list[str]]:
        """The rows that it may mean; and, unless these are surely one gene, what it may stand for."""
        if typed in self.names:
            return [typed], []
        if rows := self.folded.get(typed.casefold()):
            return rows, rows * (len(rows) > 1)
        if rows := self.labelled.get(typed.casefold()):
            return rows, []
        meant = meaning_of(typed)
        # Punctuation alone tells some genes apart: MT-TP is not MTTP.
        rows = [
            row
            for row in self.loosened.get(loose(typed), [])
            if not (meant.is_current and self.meanings[row].is_current and self.meanings[row].genes != meant.genes)
        ]
        return (rows, rows * (len(rows) > 1)) if rows else self._by_meaning(meant)

    def _by_meaning(self, meant: Meaning) -> tuple[list[str], list[str]]:
        if not meant.genes:
            return [], []
        rivals = [] if meant.is_current else [gene for gene in meant.others if gene in self.by_gene]
        genes = [*meant.genes, *rivals]
        rows = list(dict.fromkeys(row for gene in genes for row in self.by_gene.get(gene, [])))
        if len(genes) > 1:
            return rows, genes
        rows = [row for row in rows if self.meanings[row].is_current] or rows
        sure = [row for row in rows if len(self.meanings[row].genes) == 1]
        if rows and not sure:
            return rows, [f"{rows[0]}, which is also a name of {listing(set(self.meanings[rows[0]].genes) - {*genes})}"]
        return sure, []

    def near(self, typed: str) -> list[str]:
        spellings = {label.casefold(): label for name, label in self.labels.items() if name in self.names}
        spellings |= {folded: names[0] for folded, names in self.folded.items()}
        return [spellings[close] for close in get_close_matches(typed.casefold(), list(spellings), cutoff=0.7)]


def match_genes(
    wanted: str | Iterable[str],
    known: Sequence[str],
    labels: Mapping[str, str] | None = None,
    several: bool = False,
    suggest: bool = True,
) -> GeneMatch:
    """Find typed genes among the `known` names: by spelling, by label, or else by what both stand for in HGNC's table.

    labels: symbols by name, as `labels_of` gives them. By default, those that the names themselves give.
    several: whether a gene with several rows, such as its probes, finds them all, rather than being ambiguous.
    suggest: whether to look for near misses of the unknown names, which is slow among many.
    """
    names = split_gene_list(wanted, known) if isinstance(wanted, str) else [str(name).strip() for name in wanted]
    index, match = _Index(known, labels), GeneMatch([], {})
    for name in names:
        rows, doubts = index.look_up(name)
        doubts = doubts or rows * (len(rows) > 1 and not several)
        if rows and not doubts:
            match.meaning[name] = rows
            continue
        if rows:
            match.ambiguous[name] = doubts
        elif suggest and len(match.unknown) < _MOST_SUGGESTIONS:
            rows = index.near(name)
        match.unknown[name] = rows[:3]
    match.found.extend(dict.fromkeys(row for rows in match.meaning.values() for row in rows))
    return match


def find_gene(typed: object, known: Sequence[str], labels: Mapping[str, str] | None = None) -> str:
    """The one of a run's genes that a user means."""
    if str(typed) in known:
        return str(typed)
    match = match_genes([str(typed)], known, labels)
    if match.found:
        return match.found[0]
    if match.ambiguous:
        raise InputError(f"{match.doubts()[0]} Name one gene of the run.")
    hint = "".join(f" (did you mean '{close[0]}'?)" for close in match.unknown.values() if close)
    raise InputError(f"This run has no gene '{typed}'{hint}. Use one of its genes.")
