"""GCT 1.2 and 1.3: a version line, a line of sizes, then the matrix with its annotations above and to the left."""

import numpy as np
import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import Matrix, expression_values
from dagprobit.data.names import make_unique
from dagprobit.data.parsing.cells import annotations
from dagprobit.data.parsing.grid import Grid, Rows, extent
from dagprobit.errors import InputError

_NO_VALUE = ("-666", "-666.0")  # the Connectivity Map's code for a missing annotation


def recognises(rows: Rows) -> bool:
    return rows.first_cell() in ("#1.2", "#1.3")


def read_matrix(rows: Rows, log: Log) -> Matrix:
    version, body = rows.first_cell(), iter(rows)
    _, size_cells, header = (next(body, (0, []))[1] for _ in range(3))
    sizes = " ".join(size_cells).split()
    if len(sizes) not in (2, 4) or not all(map(str.isdecimal, sizes)) or not header:
        raise InputError(
            f"{rows.name} starts as a GCT file, but its second line must give the numbers of genes and samples, "
            "and its third the sample ids. Repair these lines, or download the file again."
        )
    genes, samples, beside, above = [*map(int, sizes), int(version == "#1.2"), 0][:4]
    if extent(header) != 1 + beside + samples:
        raise InputError(
            f"{rows.name} declares {samples:,} samples, but its header names {extent(header) - 1 - beside:,}. "
            "Correct its second line, or download it again."
        )
    grid = Grid(rows, header[: extent(header)], body, log)
    held = max(0, len(grid) - above)
    if held < genes:
        raise InputError(
            f"{rows.name} declares {genes:,} genes but holds {held:,}, so it seems cut short. "
            "Download it again, or correct its second line."
        )
    if held > genes:
        log.note(f"The file declares {genes:,} genes but holds {held:,}; all were read.")
    log.note(f"This is a GCT {version[1:]} file: each row is a gene and each column a sample.")
    gene_rows, columns, names = np.arange(above, len(grid)), np.arange(1 + beside, len(grid.header)), grid.column(0)
    values = expression_values(grid, gene_rows, columns, log)

    def described(cells: dict[str, list[str]], length: int) -> pd.DataFrame:
        cells = {name: ["" if cell in _NO_VALUE else cell for cell in column] for name, column in cells.items()}
        return annotations(cells, length, grid.decimal)

    return Matrix(
        values.T,
        grid.header[1 + beside :],
        names[above:],
        described({name: grid.cells(i, columns) for i, name in enumerate(make_unique(names[:above]))}, samples),
        described({grid.labels[j]: grid.cells(gene_rows, j) for j in range(1, 1 + beside)}, held),
    )


FORMAT = TableFormat("GCT", recognises, read_matrix)
