"""GEO's sample characteristics, which submitters write as `key: value` in free text."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from dagprobit.data.parsing.source import require_annotations

Pair = tuple[str, str]

_LONGEST_KEY = 200
_DEEPEST = 4
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def _masked(text: str) -> str:
    """Of the same length, without what stands in brackets, as in `relapse (1: yes, 0: no): 1`."""
    return _BRACKETS.sub(lambda found: "_" * len(found[0]), text)


def _pair(text: str, bare: bool = True) -> Pair | None:
    """A colon before a space ends the key, as in `cd4:cd8 ratio: 1.5`. With `bare`, failing that, any colon does."""
    head = _masked(text)[: _LONGEST_KEY + 2]
    colon = re.search(r":(\s|$)", head) or (re.search(r":(?!//)", head) if bare else None)
    key = text[: colon.start()].strip() if colon else ""
    return (key, text[colon.start() + 1 :].strip()) if colon and any(map(str.isalpha, key)) else None


def pairs_in(cell: str) -> list[Pair]:
    """The `key: value` in a cell, if any. Older series put several in one."""
    masked = _masked(cell)
    for separator in ";,":
        ends = [found.start() for found in re.finditer(separator, masked)]
        found = [_pair(cell[start + 1 : end]) for start, end in zip([-1, *ends], [*ends, len(cell)], strict=True)]
        if ends and all(found):
            return [pair for pair in found if pair]
    return [pair] if (pair := _pair(cell)) else []


def _unnested(samples: list[list[Pair]]) -> list[list[Pair]]:
    """`Clinical info: status: dead` has the key `Clinical info: status`.

    The second part is a key if a sample has several under the first, or if all samples share it. In `treatment: drug
    A: 5 mg` beside `treatment: none` it is part of the value.
    """
    inner: dict[str, set[str | None]] = defaultdict(set)
    groups = set()
    for pairs in samples:
        nested = [(key, (_pair(value, bare=False) or [None])[0]) for key, value in pairs if value]
        for key, part in nested:
            inner[key].add(part)
        groups |= {key for key, count in Counter(key for key, part in set(nested) if part).items() if count > 1}
    groups |= {key for key, parts in inner.items() if len(parts) == 1}

    def deeper(key: str, value: str) -> Pair:
        pair = _pair(value, bare=False) if key in groups else None
        return (f"{key}: {pair[0]}", pair[1]) if pair else (key, value)

    return [[deeper(*pair) for pair in pairs] for pairs in samples]


def by_key(samples: Sequence[Sequence[Pair]]) -> dict[str, list[str]]:
    """A column per key, from each sample's pairs. A key that a sample repeats gets further columns, `key (2)`."""
    nested = [list(pairs) for pairs in samples]
    for _ in range(_DEEPEST):
        nested, before = _unnested(nested), nested
        if nested == before:
            break
    cells: dict[tuple[str, int], dict[int, str]] = defaultdict(dict)
    for sample, pairs in enumerate(nested):
        seen: Counter[str] = Counter()
        for key, value in pairs:
            seen[key] += 1
            cells[key, seen[key]][sample] = value
    require_annotations("This GEO file", len(nested), len(cells))
    return {
        key if copy == 1 else f"{key} ({copy})": [column.get(sample, "") for sample in range(len(nested))]
        for (key, copy), column in cells.items()
        if copy == 1 or not column.items() <= cells[key, 1].items()
    }
