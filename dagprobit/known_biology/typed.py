"""Rules typed one to a line."""

import re
from collections.abc import Iterable
from itertools import product

from dagprobit.errors import InputError
from dagprobit.known_biology.biology import KINDS, Draft, KnownBiology, checked_kind

_FORWARD, _BACKWARD, _BOTH = r"[-–—=]+>|[→⟶⇒]|-+\||⊣", r"<[-–—]+|[←⟵]", r"<-+>|↔|--+|[–—]|(?<=\s)-(?=\s)"
ARROW = re.compile(f"(?P<both><-+>)|(?P<forward>{_FORWARD})|(?P<backward>{_BACKWARD})|(?P<line>{_BOTH})")
KEYWORD = re.compile(rf"(?i)(?:(?P<kind>{'|'.join(KINDS)})(?:\s*:|\s)|tier\s*(?P<tier>\d+)?\s*(?::|\s))\s*")
_GAP = re.compile(r"[\s,;]+")
_QUOTES = "\"'“”‘’"


def parse_rules(
    text: str, names: Iterable[str], *, kind: str | None = None, skip_unknown: bool = False, outcome_is: str = "effect"
) -> KnownBiology:
    """Read rules such as these, one to a line:

        require TP53 -> MDM2, CDKN1A
        forbid  ACTB -> *              (* is every gene and the outcome)
        forbid  IL6 -- IL8             (both directions)
        tier 1: TP53, MYC

    names: the run's genes and then its outcome, which may also be written as `outcome`. Case does not matter.
    kind: "required", "forbidden" or "tiers": what a line is that does not say.
    skip_unknown: pass over names that are not in the run, with a note, instead of refusing them.
    """
    draft = Draft([str(name) for name in names], outcome_is)
    add_lines(draft, text.splitlines(), kind if kind == "tiers" else checked_kind(kind))
    return draft.finish(skip_unknown)


def add_lines(draft: Draft, lines: Iterable[str], default: str | None) -> None:
    splitter = _Splitter(draft.names)
    for line in (line.strip("\ufeff").strip() for line in lines):
        if not line or (line.startswith("#") and not splitter.starts_with_name(line)):
            continue
        keyword = KEYWORD.match(line)
        # A gene may be called like a keyword.
        if keyword and splitter.starts_with_name(line) and ARROW.match(line, keyword.end()):
            keyword = None
        kind = default if not keyword else KINDS[keyword["kind"].casefold()] if keyword["kind"] else "tiers"
        rest = line[keyword.end() :] if keyword else line
        if kind is None:
            raise InputError(f"The rule '{line}' does not say its kind. Start it with require, forbid or tier.")
        if kind == "tiers":
            number = float(keyword["tier"]) if keyword and keyword["tier"] else max(draft.tiers, default=0) + 1
            draft.tiers.setdefault(number, []).extend(splitter.names(rest))
        else:
            draft.edges += [(kind, *edge) for edge in _edges(rest, kind, splitter)]


def _edges(line: str, kind: str, splitter: "_Splitter") -> list[tuple[str, str]]:
    arrows = [] if len(words := splitter.names(line)) == 2 and splitter.knows(words) else splitter.arrows(line)
    if not arrows and len(words) == 2:
        return [(words[0], words[1])]
    cuts = [0, *(place for arrow in arrows for place in arrow.span()), len(line)]
    groups = [splitter.names(line[start:end]) for start, end in zip(cuts[::2], cuts[1::2], strict=True)]
    if not arrows or not all(groups):
        raise InputError(f"'{line}' is not an edge. Write one to a line, from cause to effect, as in A -> B.")
    edges: list[tuple[str, str]] = []
    for arrow, left, right in zip(arrows, groups, groups[1:], strict=False):
        if arrow.lastgroup in ("both", "line") and kind == "required":
            raise InputError(f"The required edge '{line}' has no direction. Write it from cause to effect: A -> B.")
        if arrow.lastgroup != "backward":
            edges += product(left, right)
        if arrow.lastgroup != "forward":
            edges += product(right, left)
    return edges


class _Splitter:
    """Cuts text into names. One of the run's names stays whole although it holds a space, a comma or an arrow."""

    def __init__(self, names: list[str]) -> None:
        self.known = set(names)
        self.by_words = {tuple(_GAP.split(name.casefold())): name for name in names}
        self.longest = max(map(len, self.by_words), default=1)
        self.with_arrow = [name for name in names if ARROW.search(name)]

    def knows(self, names: list[str]) -> bool:
        return self.known.issuperset(names)

    def starts_with_name(self, line: str) -> bool:
        return self.knows(self.names(ARROW.split(line)[0])[:1] or [""])

    def arrows(self, line: str) -> list[re.Match[str]]:
        for name in self.with_arrow:
            line = line.replace(name, "x" * len(name))
        return list(ARROW.finditer(line))

    def names(self, text: str) -> list[str]:
        words, found, start = [word for word in _GAP.split(text) if word.strip(_QUOTES)], [], 0
        while start < len(words):
            for length in range(min(self.longest, len(words) - start), 0, -1):
                written = " ".join(words[start : start + length])
                if name := self._lookup(written) or self._lookup(written.strip(_QUOTES)):
                    break
            found.append(name or words[start].strip(_QUOTES))
            start += length
        return found

    def _lookup(self, written: str) -> str | None:
        return written if written in self.known else self.by_words.get(tuple(written.casefold().split(" ")))
