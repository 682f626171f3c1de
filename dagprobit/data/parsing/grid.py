"""A rectangular table in little memory: every number as a float, and text only where it is needed."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dagprobit.data.decisions import Log
from dagprobit.data.names import counted, make_unique
from dagprobit.data.parsing.cells import as_text, choose_decimal, parse, tidy
from dagprobit.data.parsing.source import require_columns, require_rows, require_values
from dagprobit.errors import InputError, listing

Row = tuple[int, list[str]]
"""A line number, counted from 1, and the cells."""

MAX_ROWS = 5_000_000

_HEAD_ROWS = 150
_BATCH_CELLS = 250_000
_VERBATIM_CELLS = 2_000_000
_MOST_WORDS = 20_000_000


@dataclass
class Rows:
    """A text file or a worksheet. Each iteration starts at its top and skips empty rows."""

    name: str
    start: Callable[[], Iterable[Row]]
    count: int
    """At least the number of rows."""
    separator: str | None = None
    """None for a worksheet."""
    finished: bool = True
    """False if the last line has no line end, as in a file that was cut short."""
    text: Callable[[], Iterable[str]] | None = None
    """The decoded text in pieces, for readers that need not split each line in Python."""
    columns: Sequence[pa.ChunkedArray] = ()
    """The typed values below the first row, if the source keeps them by column."""

    def __iter__(self) -> Iterator[Row]:
        for row in self.start():
            require_columns(self.name, len(row[1]))
            if any(map(str.strip, row[1])):
                yield row

    @cached_property
    def head(self) -> list[Row]:
        """The first rows, enough to get past an instrument's preamble and to tell the format."""
        head, cells = [], 0
        for row in islice(self, _HEAD_ROWS):
            head.append(row)
            cells += len(row[1])
            if cells > _BATCH_CELLS / 5 and len(head) >= 15:
                break
        return head

    def first_cell(self) -> str:
        return next((cells[0].strip() for _, cells in self), "")


def is_comment(text: str) -> bool:
    """`#NAME` and `#CLASS` head the samples and their groups in the tables of NetworkAnalyst and ExpressAnalyst."""
    text = text.lstrip('"')
    return text.startswith(("#", "!", "^")) and not re.match(r"(?i:#N/A)|#NAME$|#CLASS(:\S+)?$", text)


def extent(cells: list[str]) -> int:
    """The number of cells up to the last that is not empty."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return end


class Grid:
    """The rows under a header. `numbers` is NaN where a cell is missing or a word; `is_word` tells which."""

    def __init__(self, rows: Rows, header: list[str], body: Iterable[Row], log: Log, pad: bool = False) -> None:
        """With `pad`, short rows are accepted whatever the separator."""
        self.name, self.header = rows.name, [tidy(cell) for cell in header]
        self.labels = make_unique(name or f"column {j + 1}" for j, name in enumerate(self.header))
        width = len(header)
        require_rows(rows.name, rows.count, MAX_ROWS)
        require_values(rows.name, rows.count - 2, max(1, width - 1))
        self.remarks: list[str] = []
        body = _rectangular(rows, self.header, body, log, pad, self.remarks)
        first = list(islice(body, min(200, 1 + _BATCH_CELLS // width)))
        self.decimal = choose_decimal(rows.name, first, rows.separator, log) if rows.separator else "."
        self.lines: list[int] = []
        numbers, is_word = np.empty((rows.count, width)), np.empty((rows.count, width), dtype=bool)
        # Ids such as 007 or 1E5 must survive as written, and they stand in the first columns.
        verbatim = np.arange(width) < max(4, _VERBATIM_CELLS // rows.count)
        places, texts = [np.empty(0, dtype=np.int64)], [pa.array([], pa.string())]
        body = chain(first, body)
        while batch := list(islice(body, 1 + _BATCH_CELLS // width)):
            span = slice(len(self.lines), len(self.lines) + len(batch))
            self.lines += [line for line, _ in batch]
            cells = pc.utf8_trim_whitespace(pa.array([cells for _, cells in batch], pa.list_(pa.string())).flatten())
            numbers[span], is_word[span] = (part.reshape(-1, width) for part in parse(cells, self.decimal))
            kept = np.flatnonzero(is_word[span] | verbatim)
            places.append(kept + span.start * width)
            texts.append(cells.take(kept))
            if sum(map(len, places)) > _MOST_WORDS + 4 * len(self.lines):
                raise InputError(f"{rows.name} holds mostly text. Bring a table of expression values.")
        self.numbers, self.is_word = numbers[: len(self.lines)], is_word[: len(self.lines)]
        self._places, self._texts = np.concatenate(places), pa.concat_arrays(texts)

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, rows: np.ndarray | int, columns: np.ndarray | int) -> list[str]:
        """The text of part of a row or of a column."""
        wanted = np.atleast_1d(np.asarray(rows, dtype=np.int64) * len(self.header) + columns)
        found = np.minimum(np.searchsorted(self._places, wanted), len(self._places) - 1)
        texts = list(map(tidy, self._texts.take(found).to_pylist()))
        for i in np.flatnonzero(self._places[found] != wanted):
            number = float(self.numbers.flat[wanted[i]])
            texts[i] = "" if np.isnan(number) else repr(number).removesuffix(".0").replace(".", self.decimal)
        return texts

    def column(self, index: int) -> list[str]:
        return self.cells(np.arange(len(self)), index)

    def block(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """The numbers of these rows and columns, without a copy where they are adjacent."""
        if all(len(part) and part[-1] - part[0] + 1 == len(part) for part in (rows, columns)):
            return self.numbers[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return self.numbers[np.ix_(rows, columns)]


class TypedGrid(Grid):
    """The same of a data frame, whose numbers need no detour through text."""

    def __init__(self, rows: Rows) -> None:
        self.name, self.header, self.decimal = rows.name, [tidy(cell) for cell in rows.head[0][1]], "."
        self.labels = make_unique(name or f"column {j + 1}" for j, name in enumerate(self.header))
        self.lines, self.remarks = list(range(2, rows.count + 1)), []
        shape = len(self.lines), len(self.header)
        require_rows(rows.name, rows.count, MAX_ROWS)
        self.numbers, self.is_word = np.empty(shape), np.zeros(shape, dtype=bool)
        places, texts = [], []
        for j, column in enumerate(rows.columns):
            if j and (pa.types.is_floating(column.type) or pa.types.is_integer(column.type)):
                self.numbers[:, j] = column.cast(pa.float64(), safe=False).to_numpy()
                continue
            texts.append(pc.utf8_trim_whitespace(as_text(column)).combine_chunks())
            self.numbers[:, j], self.is_word[:, j] = parse(texts[-1], ".")
            places.append(np.arange(shape[0]) * shape[1] + j)
            if len(places) * shape[0] > _MOST_WORDS + 4 * shape[0]:
                raise InputError(f"{rows.name} holds mostly text. Bring a table of expression values.")
        order = np.argsort(np.concatenate(places))
        self._places, self._texts = np.concatenate(places)[order], pa.concat_arrays(texts).take(order)


def _rectangular(
    rows: Rows, header: list[str], body: Iterable[Row], log: Log, pad: bool, remarks: list[str]
) -> Iterator[Row]:
    """The rows at the header's width, without repeats of the header. Lines of prose go to `remarks`."""
    width, skipped, short, line = len(header), [], [], 0
    for line, cells in body:
        length = len(cells)
        if length > width and extent(cells) > width and not is_comment(cells[0]):
            raise InputError(
                f"Line {line} of {rows.name} has {extent(cells):,} cells, but the header has {width:,}. "
                "Look for a separator inside a name or a number, or set the separator and the header row."
            )
        lone = width > 2 and extent(cells) == 1 and (" " in cells[0].strip() or (length == 1 and rows.finished))
        remark = is_comment(cells[0]) and (length != width or extent(cells) == 1)
        dashes = not cells[0].strip("- ") and not "".join(cells).strip("- ")
        if lone or remark or dashes or (cells[-1].strip() == header[-1] and list(map(tidy, cells)) == header):
            skipped.append(line)
            remarks += [cells[0][:300]] * (len(remarks) < 20)
            continue
        if length < width:
            short.append((line, length))
        yield line, cells if length == width else (cells + [""] * width)[:width]
    if skipped:
        log.note(f"Skipped {counted(len(skipped), 'line')} of remarks or repeated headers: {listing(skipped, 5)}.")
    if short:
        found = f"Line {short[0][0]} of {rows.name} has {short[0][1]:,} of {width:,} cells"
        if short[0][0] == line and not rows.finished and not pad:
            raise InputError(f"{found} and ends the file, which seems cut short. Download or save it again.")
        # Editors trim trailing tabs, but nothing trims commas: there a short row has lost a cell, and which is unknown.
        if rows.separator != "\t" and not pad:
            raise InputError(f"{found}. Complete the line, leaving a cell empty where a value is missing.")
        report = log.note if pad else log.warn
        report(f"{found}. The ends of {counted(len(short), 'such line')} were read as missing values.")
