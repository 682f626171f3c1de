"""Typed columns as rows of text, so that a data frame is read by the same rules as a text file."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from dagprobit.data.parsing.cells import as_text
from dagprobit.data.parsing.grid import Row, Rows
from dagprobit.data.parsing.source import require_values

_BATCH_CELLS = 500_000


def rows_of_columns(name: str, header: list[str], columns: Sequence[pa.Array | pa.ChunkedArray]) -> Rows:
    length = len(columns[0]) if columns else 0
    require_values(name, length, len(columns) - 1)

    def start() -> Iterator[Row]:
        yield 1, header
        # The batches grow, since most iterations want only the first rows.
        done, size = 0, 50
        while done < length:
            batch = [as_text(column[done : done + size]).to_numpy(zero_copy_only=False) for column in columns]
            yield from enumerate(np.column_stack(batch).tolist(), done + 2)
            done, size = done + size, min(4 * size, max(50, _BATCH_CELLS // len(columns)))

    chunked = [column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column]) for column in columns]
    return Rows(name, start, length + 1, columns=chunked)
