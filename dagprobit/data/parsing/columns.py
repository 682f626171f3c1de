"""A tall table as columns of text, for formats with a row per value."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from dagprobit.data.decisions import Log
from dagprobit.data.names import make_unique
from dagprobit.data.parsing.cells import MISSING, as_text, choose_decimal, is_number, parse, tidy
from dagprobit.data.parsing.cycles import plain
from dagprobit.data.parsing.grid import Row, Rows, extent, is_comment
from dagprobit.data.parsing.source import require_rows, require_values
from dagprobit.errors import InputError

MAX_ROWS = 15_000_000

_BATCH = 20_000
_FEWEST_ROWS_FOR_ARROW = 2_000


@lru_cache(maxsize=20_000)
def squeezed(name: str) -> str:
    """A column's name without what R, a change of case or another program's spacing would alter."""
    return re.sub(r"[\W_]", "", plain(name[:200]))


def ranked(names: Iterable[str], *patterns: str) -> list[str]:
    """The names that, squeezed, match one of the patterns: those of the first pattern first."""
    keys = {name: squeezed(name) for name in names}
    return list(dict.fromkeys(name for pattern in patterns for name in keys if re.fullmatch(pattern, keys[name])))


def header_at(head: list[Row], index: int) -> list[str]:
    """The names in this one of the first rows, with one for R's row names if it left that out."""
    header = list(map(tidy, head[index][1]))
    below = [cells for _, cells in head[index + 1 : index + 21]]
    if below and sum(extent(cells) == len(header) + 1 == len(cells) for cells in below) > len(below) / 4:
        header = ["", *header]
    return header


class Columns:
    def __init__(self, name: str, text: dict[str, pa.ChunkedArray], decimal: str = ".") -> None:
        self.name, self.text, self.decimal = name, text, decimal
        self.labels = list(text)
        self._codes: dict[str, tuple[np.ndarray, list[str]]] = {}

    def __len__(self) -> int:
        return len(self.text[self.labels[0]])

    def rows(self, keep: np.ndarray) -> "Columns":
        if keep.all():
            return self
        return Columns(self.name, {label: text.filter(keep) for label, text in self.text.items()}, self.decimal)

    def some(self, label: str, count: int = 1000) -> list[str]:
        """Cells from all over a column, without the missing."""
        places = np.sort(np.random.default_rng(0).choice(len(self), min(count, len(self)), replace=False))
        cells = map(tidy, self.text[label].take(places).to_pylist())
        return [cell for cell in cells if cell.lower() not in MISSING]

    def holds_text(self, label: str) -> bool:
        numbers, is_word = parse(pa.array(self.some(label, 50), pa.string()), self.decimal)
        return bool(is_word.sum() > np.isfinite(numbers).sum())

    def variety(self, label: str) -> int:
        """The number of distinct cells."""
        return int(pc.count_distinct(self.text[label]).as_py())

    def codes(self, label: str) -> tuple[np.ndarray, list[str]]:
        """Each row's place among the distinct cells, and these in order of appearance."""
        if label not in self._codes:
            encoded = pc.dictionary_encode(self.text[label]).combine_chunks()
            places: dict[str, int] = {}
            merged = [places.setdefault(tidy(cell), len(places)) for cell in encoded.dictionary.to_pylist()]
            self._codes[label] = np.array(merged, dtype=np.int32)[encoded.indices.to_numpy()], list(places)
        return self._codes[label]

    def cells(self, label: str) -> list[str]:
        cells = self.text[label].to_pylist()
        return (
            list(map(tidy, cells)) if pc.any(pc.match_substring_regex(self.text[label], '[^!-~]|="')).as_py() else cells
        )

    def says(self, label: str, pattern: str | re.Pattern[str]) -> np.ndarray:
        """Which cells, in lower case, match the pattern wholly."""
        codes, levels = self.codes(label)
        return np.array([bool(re.fullmatch(pattern, level.lower())) for level in levels], dtype=bool)[codes]

    def matches(self, label: str, pattern: re.Pattern[str]) -> np.ndarray:
        """Like `says`, for a column of mostly distinct cells, and with regard to case."""
        return pc.match_substring_regex(self.text[label], f"^({pattern.pattern})$").to_numpy()

    def is_in(self, label: str, words: Iterable[str]) -> np.ndarray:
        cells = pc.utf8_lower(pc.utf8_trim_whitespace(self.text[label]))
        return pc.is_in(cells, pa.array(list(words), pa.string())).to_numpy()

    def numbers(self, label: str, log: Log) -> np.ndarray:
        """NaN where a cell is missing, or is a word, of which the user is told."""
        parts = [parse(pc.utf8_trim_whitespace(chunk), self.decimal) for chunk in self.text[label].chunks]
        numbers, is_word = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        words = list(dict.fromkeys(map(tidy, self.text[label].take(np.flatnonzero(is_word)[:200]).to_pylist())))
        if number := next(filter(is_number, words), None):
            raise InputError(
                f"In {self.name}, '{number}' in the column {label} is not a number with the decimal mark "
                f"'{self.decimal}'. Use one decimal mark throughout, or set the option decimal."
            )
        if words:
            examples = ", ".join(f"'{word[:40]}'" for word in words[:3])
            log.warn(f"Read text in the column {label} as missing, {int(is_word.sum()):,} times: {examples}.")
        return numbers


def read_columns(rows: Rows, header: list[str], after: int, log: Log, body: Iterable[Row] | None = None) -> Columns:
    """The rows below the line `after`; or those of `body`, which may be ragged."""
    require_rows(rows.name, rows.count, MAX_ROWS)
    require_values(rows.name, rows.count, len(header))
    labels = make_unique(name or f"column {j + 1}" for j, name in enumerate(header))
    columns = _by_arrow(rows, len(header), after) if body is None else None
    if columns is None:
        body = _regular(rows, header, after) if body is None else body
        columns = _by_rows(body, len(header))
    if len(columns[0]) == 0:
        raise InputError(f"{rows.name} has a header but no rows under it. Check that the whole table was saved.")
    first = zip(*(column[:200].to_pylist() for column in columns[:300]), strict=True)
    top = [(after + i + 1, ["", *cells]) for i, cells in enumerate(first)]
    has_commas = any("," in cell and is_number(cell) for _, cells in top for cell in cells)
    top = top if has_commas or rows.separator == ";" else top[:20]  # with a file per sample, this is asked many times
    decimal = choose_decimal(rows.name, top, rows.separator or "\t", log) if rows.separator or has_commas else "."
    return Columns(rows.name, dict(zip(labels, columns, strict=True)), decimal)


def _by_arrow(rows: Rows, width: int, after: int) -> list[pa.ChunkedArray] | None:
    """Many times faster than splitting lines in Python, but only for a table without any irregular line."""
    if rows.columns and after == 1:
        return list(map(as_text, rows.columns))
    if rows.text is None or rows.separator in (None, " ") or rows.count < _FEWEST_ROWS_FOR_ARROW:
        return None
    content = bytearray()
    for piece in rows.text():
        content += piece.encode()
    names = [str(j) for j in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(content),
            csv.ReadOptions(skip_rows=after, column_names=names, use_threads=False, block_size=1 << 22),
            csv.ParseOptions(delimiter=rows.separator),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    header = next((cells for line, cells in islice(rows, after) if line == after), [""])
    # A stray quotation mark swallows lines, and comments and repeated headers are no data.
    odd = table.num_rows < rows.count - after - 1 or pc.any(pc.match_substring_regex(table[0], "^#[^N]")).as_py()
    odd = odd or (header[-1] and pc.any(pc.equal(table[-1], header[-1])).as_py())
    return None if odd else table.columns


def _regular(rows: Rows, header: list[str], after: int) -> Iterator[Row]:
    width, last = len(header), header[-1]
    for line, cells in rows:
        if line <= after or (cells[-1].strip() == last and list(map(tidy, cells)) == header[-len(cells) :]):
            continue
        filled = extent(cells)
        if (is_comment(cells[0]) and (len(cells) != width or filled == 1)) or (filled == 1 and width > 2):
            continue
        cut_short = line == rows.count and not rows.finished
        if filled > width or (len(cells) < width and (rows.separator != "\t" or cut_short)):
            raise InputError(
                f"Line {line} of {rows.name} has {len(cells):,} cells, but the header has {width:,}. "
                "Check that the file is not cut short, and look for a separator inside a name or a number."
            )
        yield line, cells


def _by_rows(body: Iterable[Row], width: int) -> list[pa.ChunkedArray]:
    body, chunks = iter(body), [list[pa.Array]() for _ in range(width)]
    while batch := [
        cells if len(cells) == width else (cells + [""] * width)[:width] for _, cells in islice(body, _BATCH)
    ]:
        flat = pa.array(batch, pa.list_(pa.string())).flatten()
        for j, column in enumerate(chunks):
            column.append(flat.take(np.arange(j, len(flat), width)))
    return [pa.chunked_array(column, pa.string()) for column in chunks]
