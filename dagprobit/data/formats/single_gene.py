"""qPCR tables without a column of genes, whose gene is named by a title, the worksheet or the file."""

import re
from collections.abc import Iterator

import numpy as np

from dagprobit.data.formats.spreading import SAMPLE_NAMES, is_technical
from dagprobit.data.names import file_stem
from dagprobit.data.parsing.cells import is_number, tidy
from dagprobit.data.parsing.columns import ranked
from dagprobit.data.parsing.grid import Row, Rows, extent
from dagprobit.data.parsing.vocabulary import is_clinical
from dagprobit.symbols.catalogue import meaning_of

_SUMMARIES = r"(avg|mean)?(delta|d)*c[tqp](mean|sd)?|rq|sd|sem|mean|average|foldchange|(bio|tech)?rep(licate)?"
_MOST_REPLICATES = 6


def is_header(names: list[str], cycles: list[str], below: list[Row]) -> bool:
    """Whether these are samples with their Ct, or its replicates, and with no other measurement."""
    cells = {name: [row[j].strip() for _, row in below if j < len(row)] for j, name in enumerate(names)}
    samples = ranked(names, *SAMPLE_NAMES) or ranked(names, "name")
    if not samples or len(cycles) > _MOST_REPLICATES or "CP" in cycles:
        return False
    ids = set(cells[samples[0]])
    if samples == ranked(names, "name") and sum(meaning_of(i, False).is_current for i in ids) > len(ids) / 2:
        return False  # one sample's genes
    others = set(filter(None, names)) - {*samples, *cycles, *ranked(names, _SUMMARIES)}
    if any(any(map(is_number, cells[name])) and not (is_technical(name) or is_clinical(name)) for name in others):
        return False
    values = [float(c.replace(",", ".")) for name in cycles for c in cells[name] if re.fullmatch(r"\d+[.,]\d+", c)]
    return bool(values and 5 < np.median(values) <= 45)


def own_name(name: str) -> str:
    """That of the worksheet, unless the program gave it, else that of the file."""
    file, _, sheet = name.removesuffix("',").partition(", sheet '")
    is_given = sheet and not re.fullmatch(r"(?i)results?|data|(sheet|tabelle|feuil|hoja)? ?\d+", sheet)
    return sheet if is_given else file_stem(file.rpartition("/")[2])


def titled(rows: Rows, header_line: int) -> list[Row]:
    """The rows of several tables with one header, each led by its table's title. Empty unless the titles differ."""
    header = next(cells for line, cells in rows if line >= header_line)
    found = list(_under_titles(rows, header[: extent(header)]))
    titles = {cells[0] for _, cells in found}
    return found if len(titles) > 1 and "" not in titles else []


def _under_titles(rows: Rows, header: list[str]) -> Iterator[Row]:
    above: Row | None = None  # a row of one cell: a title, or a sample without a value
    title = None
    for line, cells in rows:
        if cells[: extent(cells)] == header:
            title = tidy(above[1][0]) if above else ""
            title = found[1] if (found := re.fullmatch(r"Quantitative analysis of .*?\((.+)\)", title)) else title
        elif title is not None:
            if above:
                yield above[0], [title, *above[1]]
            if extent(cells) > 1:
                yield line, [title, *cells]
        above = (line, cells) if extent(cells) == 1 else None
