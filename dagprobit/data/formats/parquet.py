"""Apache Parquet: one table, in any of the layouts that a text file may have."""

import pyarrow as pa
import pyarrow.compute as pc

from dagprobit.data.decisions import Log
from dagprobit.data.formats.declaration import FileFormat
from dagprobit.data.parsing.frames import rows_of_columns
from dagprobit.data.parsing.grid import Rows
from dagprobit.data.parsing.source import File, require_size, require_values
from dagprobit.errors import InputError


def recognises(file: File) -> bool:
    return file.head(5) in (b"PAR1\x15", b"PAR1\x26")  # the gene PAR1 may start a text file


class Table:
    """A book of one sheet."""

    def __init__(self, file: File) -> None:
        self.name = file.name
        self.sheets = self.visible = [""]
        try:
            self._rows = _rows(file)
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError, TypeError, AttributeError) as error:
            raise InputError(f"{file.name} is a damaged or incomplete Parquet file. Copy it again.") from error

    def rows(self, sheet: str, log: Log | None = None) -> Rows:
        return self._rows

    def choose(self, guess: str, log: Log) -> str:
        return guess

    def first_filled(self) -> str:
        return ""


def _rows(file: File) -> Rows:
    import pyarrow.parquet as pq  # slow to import, and seldom needed

    file.stream.seek(0)
    content = pa.py_buffer(file.stream.read())
    facts = pq.read_metadata(pa.BufferReader(content))
    groups = [facts.row_group(i) for i in range(facts.num_row_groups)]
    require_values(file.name, sum(group.num_rows for group in groups), max(1, facts.num_columns - 1))
    require_size(file.name, sum(group.total_byte_size for group in groups))
    schema = facts.schema.to_arrow_schema()
    names = [field.name for field in schema if not pa.types.is_nested(field.type)]
    # As dictionaries, so that a long text in many rows is measured before it is repeated.
    table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=names).read(names, use_threads=False)
    table.validate(full=True)
    chunks = [chunk for column in table.columns if pa.types.is_dictionary(column.type) for chunk in column.chunks]
    lengths = (pc.binary_length(chunk.dictionary.cast(pa.string())).take(chunk.indices) for chunk in chunks)
    require_size(file.name, sum(pc.sum(length).as_py() or 0 for length in lengths))
    for column in table.columns:
        column[:1].cast(pa.string())  # fails here, and not midway, for a type that has no text
    # pandas stores its index last.
    index = [name for name in (schema.pandas_metadata or {}).get("index_columns", ()) if name in names]
    order = sorted(range(table.num_columns), key=lambda j: table.column_names[j] not in index)
    header = ["" if name.startswith("__index_level_") else name for name in table.column_names]
    return rows_of_columns(file.name, [header[j] for j in order], [table.column(j) for j in order])


FORMAT = FileFormat("Parquet", recognises, lambda file, _: Table(file))
