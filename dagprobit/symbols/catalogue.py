"""Which human gene an id or a symbol stands for.

The table is that of the HUGO Gene Nomenclature Committee of July 2024 (CC0; Seal et al. 2023, Nucleic Acids Research
51:D1003), packed by build.py.
"""

import lzma
import re
from collections import defaultdict
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

TABLE = Path(__file__).with_name("hgnc.xz")

_ENSEMBL = r"ENS[A-Z]*G\d{11}(?:\.\d+)?(?:_PAR_Y)?"
_HUMAN_ENSEMBL = re.compile(r"ENSG0*(\d+)(?:\.\d+)?(?:_PAR_Y)?", re.IGNORECASE)
_TAQMAN = r"(?:Hs|Mm|Rn)\d{8}_[a-z][1H]"
_ENTREZ = re.compile(r"X?([1-9]\d{0,8})", re.ASCII)  # R puts an X before a number
_PAIRS = [
    re.compile(rf"(?P<symbol>[^|\s]+)(?:\|| \()(?P<id>\d+|{_ENSEMBL})\)?"),
    re.compile(rf"(?P<id>{_ENSEMBL}|\d+(?=\|))(?:[|_:]| \(?)(?!PAR_Y)(?P<symbol>[^|\s()]+)\)?"),
    re.compile(rf"(?P<symbol>\S+)[_:](?P<id>{_ENSEMBL})"),
    re.compile(r"(?P<symbol>\S+)\.\.(?P<id>\d+)\."),  # what R makes of TP53 (7157)
    re.compile(rf"(?P<symbol>\S+)[-._](?P<id>{_TAQMAN})"),
    re.compile(rf"(?P<id>{_TAQMAN})[-._](?P<symbol>\S+)"),
]
# What BGI's tables, NCBI's annotation files and nSolver put around a symbol.
_WRAPPED = re.compile(r"'([^']+)'|gene-(\S+)|(\S+)-mRNA")
_DOTTED = re.compile(r"(?P<symbol>\S+)\.(?P<id>\d+)")  # what R makes of TP53|7157, but also of a copy


class Meaning(NamedTuple):
    """Approved symbols. `genes` has several if the name is ambiguous; `others` go by it in a weaker sense."""

    genes: tuple[str, ...] = ()
    others: tuple[str, ...] = ()
    is_current: bool = False
    """Whether the name is an id or the approved symbol, rather than an earlier symbol or an alias."""


class Catalogue:
    """Each index is built when it is first needed."""

    def __init__(self) -> None:
        columns = (line.split("\t") for line in lzma.decompress(TABLE.read_bytes()).decode().split("\n"))
        self._symbols, self._ensembl, self._entrez, self._previous, self._aliases = columns

    @cached_property
    def by_ensembl(self) -> dict[str, str]:
        return dict(zip(self._ensembl, self._symbols, strict=True))

    @cached_property
    def by_entrez(self) -> dict[str, str]:
        return dict(zip(self._entrez, self._symbols, strict=True))

    @cached_property
    def by_symbol(self) -> dict[str, str]:
        return {symbol.casefold(): symbol for symbol in self._symbols}

    @cached_property
    def by_other_symbol(self) -> list[dict[str, list[str]]]:
        """By earlier symbol, and by alias."""
        indexes: list[dict[str, list[str]]] = [defaultdict(list), defaultdict(list)]
        for index, column in zip(indexes, (self._previous, self._aliases), strict=True):
            for symbol, cell in zip(self._symbols, column, strict=True):
                for other in set(cell.casefold().split("|")) if cell else ():
                    index[other].append(symbol)
        return indexes


@cache
def catalogue() -> Catalogue:
    return Catalogue()


def entrez_number(name: str) -> str | None:
    found = _ENTREZ.fullmatch(name)
    return found[1] if found else None


def symbol_of_id(name: str, numbers: bool = True) -> str | None:
    """The approved symbol of an Ensembl id or, with `numbers`, of an Entrez id."""
    if found := _HUMAN_ENSEMBL.fullmatch(name):
        return catalogue().by_ensembl.get(found[1])
    number = entrez_number(name) if numbers else None
    return catalogue().by_entrez.get(number) if number else None


def symbol_and_id(name: str) -> tuple[str, str] | None:
    """The parts of a name such as `TP53|7157`, `TP53 (7157)` or `ENSG00000141510_TP53`."""
    found = None if name.isalnum() else next(filter(None, (form.fullmatch(name) for form in _PAIRS)), None)
    if found is None:
        dotted = None if name[:3] == "ENS" else _DOTTED.fullmatch(name)
        return (dotted["symbol"], dotted["id"]) if dotted and symbol_of_id(dotted["id"]) == dotted["symbol"] else None
    symbol, id_ = found["symbol"], found["id"]
    if symbol in ("gene", "at"):  # what GFF files and custom array annotations add to an id
        return "?", id_
    # TP53 (2) is the second row of that name, and not the gene with Entrez id 2.
    is_copy = len(id_) < 3 and "|" not in name and symbol_of_id(id_) != symbol
    return None if is_copy else (symbol, id_)


def unwrapped(name: str) -> str:
    """The symbol in a name such as `gene-TP53`; any other name as it is."""
    symbol = next(filter(None, found.groups())) if (found := _WRAPPED.fullmatch(name)) else name
    return name if symbol.isdecimal() else symbol


def meaning_of(name: str, numbers: bool = True) -> Meaning:
    symbol, id_ = pair if (pair := symbol_and_id(name)) else (unwrapped(name), name)
    if gene := symbol_of_id(id_, numbers or bool(pair)):
        return Meaning((gene,), (), True)
    folded = symbol.casefold()
    if folded.isdecimal():
        return Meaning()
    current = catalogue().by_symbol.get(folded)
    previous, aliases = (index.get(folded, []) for index in catalogue().by_other_symbol)
    genes = [current] if current else previous or aliases
    others = (gene for gene in dict.fromkeys(previous + aliases) if gene not in genes)
    return Meaning(tuple(genes), tuple(others), current is not None)
