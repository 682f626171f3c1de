"""Names that are written once for several rows or columns, as merged cells are in a spreadsheet."""

from collections.abc import Sequence

import numpy as np

from dagprobit.data.parsing.cells import is_number

_MOST_REPLICATES = 4


def carried(cells: Sequence[str]) -> list[str]:
    """With the last name in each empty cell."""
    last = ""
    return [last := cell or last for cell in cells]


def names_blocks(cells: Sequence[str]) -> bool:
    """Whether the first cell is filled, and two names or more each stand alone at the start of a block."""
    places = np.flatnonzero([bool(cell) for cell in cells])
    return len(set(cells)) > 2 and places[0] == 0 and bool(np.all(np.diff(places, append=len(cells)) > 1))


def names_groups(cells: Sequence[str]) -> bool:
    """The same, with each name used once."""
    return names_blocks(cells) and len(set(cells)) == 1 + sum(map(bool, cells))


def over_replicates(header: list[str], width: int) -> list[str] | None:
    """The names of all `width` columns, if after some single ones each name stands over the same few."""
    header = (header + [""] * width)[:width]
    start = next((j - 1 for j in range(1, width) if header[j - 1] and not header[j]), width)
    places = [j for j in range(start, width) if header[j]]
    sizes = set(np.diff(places, append=width).tolist())
    if len(places) < 3 or len(sizes) > 1 or sizes.pop() > _MOST_REPLICATES or any(map(is_number, header)):
        return None
    return header[:start] + carried(header[start:])
