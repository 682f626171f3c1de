"""Stray cells far from a worksheet's table.

The parser allocates the whole rectangle up to the farthest value. `narrowed` closes the empty stretches of an .xlsx
file before it is parsed, and `without_strays` then takes the few cells beyond such a stretch out of the table.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np

from dagprobit.data.parsing.source import require_values

Cells = list[tuple[int, list[Any]]]
"""The rows that are not empty, with their numbers."""

_GAP = 10
"""So many empty rows or columns part the table from what lies beyond."""
_MOST_STRAYS = 20
_HARMLESS_CELLS = 1_000_000
_TAG = re.compile(rb"<(?P<name>(?:[\w.-]{1,40}:)?(?P<kind>c|row))(?P<rest>(?:\s[^<>]*|/)?)>")
_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,3})(\d{1,9})["']""")


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(letters.upper()[::-1]))


def _column_letters(number: int) -> bytes:
    return _column_letters((number - 1) // 26) + bytes([65 + (number - 1) % 26]) if number else b""


def _is_mostly_empty(sheet: IO[bytes], size: int) -> bool:
    """Whether the rectangle has more cells than the XML has bytes. Quick, and it counts empty formatted cells too."""
    letters, height, tail = {b"A"}, 0, b""
    while chunk := sheet.read(1 << 22):
        if places := _PLACE.findall(tail + chunk):
            columns, rows = zip(*places, strict=True)
            letters.update(columns)
            height = max(height, *map(int, set(rows)))
        tail = chunk[-40:]
    return height * max(map(_column_number, letters)) > max(size, _HARMLESS_CELLS)


def _filled_cells(xml: bytes) -> Iterator[tuple[re.Match[bytes], int, int]]:
    """Each cell's tag, row and column. A row or cell that states no place follows the one before it."""
    row = column = 0
    for tag in _TAG.finditer(xml):
        place = _PLACE.search(tag["rest"])
        if tag["kind"] == b"row":
            row, column = int(place[2]) if place else row + 1, 0
            continue
        row, column = (int(place[2]), _column_number(place[1])) if place else (row, column + 1)
        if not tag["rest"].endswith(b"/") and not xml.startswith(b"</", tag.end()):
            yield tag, row, column


def _closed_up(numbers: Iterable[int]) -> dict[int, int]:
    """New numbers by old ones, with no more than `_GAP` unused between any two."""
    moved, old, new = {}, 0, 0
    for number in sorted(numbers):
        old, new = number, new + min(number - old, _GAP + 1)
        moved[old] = new
    return moved


def _narrowed_sheet(name: str, xml: bytes) -> bytes:
    used_rows, used_columns = set(), set()
    for _, row, column in _filled_cells(xml):
        used_rows.add(row)
        used_columns.add(column)
    rows, columns = _closed_up(used_rows), _closed_up(used_columns)
    height, width = (max(numbers.values(), default=0) for numbers in (rows, columns))
    require_values(f"A sheet of {name}, up to its farthest value,", height, width)
    pieces, end = io.BytesIO(), 0
    for tag, row, column in _filled_cells(xml):
        place = _column_letters(columns[column]), rows[row]
        pieces.write(xml[end : tag.start()] + b'<%s r="%s%d"%s>' % (tag["name"], *place, _PLACE.sub(b"", tag["rest"])))
        end = tag.end()
    return pieces.getvalue() + xml[end:]


def narrowed(name: str, content: bytes) -> bytes:
    """The same .xlsx file, without long empty stretches in any sheet that consists mostly of them."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [part for part in archive.infolist() if re.search(r"sheet[^.]*\.xml$", part.filename, re.IGNORECASE)]
        vast = [part for part in parts if _is_mostly_empty(archive.open(part), part.file_size)]
        if not vast:
            return content
        with zipfile.ZipFile(copy := io.BytesIO(), "w") as rewritten:
            for part in archive.infolist():
                xml = archive.read(part)
                rewritten.writestr(part.filename, _narrowed_sheet(name, xml) if part in vast else xml)
    return copy.getvalue()


def _beyond_a_gap(places: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Which of these rows or columns, with their counts of filled cells, lie past a gap and hold next to nothing."""
    few = np.cumsum(counts[::-1])[::-1] <= min(_MOST_STRAYS, max(1, counts.sum() // 20))
    return np.cumsum(few & (np.diff(places, prepend=places[0]) > _GAP)) > 0


def without_strays(rows: Cells) -> tuple[Cells, list[Any]]:
    """The table, and the values that lay apart from it."""
    if len(rows) < 2:
        return rows, []
    filled = np.array([[cell != "" for cell in cells] for _, cells in rows])
    far_rows = _beyond_a_gap(np.array([number for number, _ in rows]), filled.sum(axis=1))
    counts = filled[~far_rows].sum(axis=0)
    used = np.flatnonzero(counts)
    # A column needs a name and a value. One cell alone, set off by an empty column, is a remark.
    lone = (np.cumsum((counts[used] > 1)[::-1])[::-1] == 0) & (np.diff(used, prepend=used[0]) > 1)
    width = used[~(_beyond_a_gap(used, counts[used]) | (np.cumsum(lone) > 0))][-1] + 1
    if not far_rows.any() and width == filled.shape[1]:
        return rows, []
    kept = [(number, cells[:width]) for (number, cells), far in zip(rows, far_rows, strict=True) if not far]
    filled[~far_rows, :width] = False
    return kept, [rows[i][1][j] for i, j in np.argwhere(filled)]
