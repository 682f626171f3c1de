"""Where a table starts: below any title and comments, with or without a name for its first column."""

import re
from collections import Counter
from itertools import chain, islice
from statistics import median_high

from dagprobit.data.decisions import Log
from dagprobit.data.parsing.cells import MISSING_NUMBER, is_number, tidy
from dagprobit.data.parsing.grid import Grid, Row, Rows, TypedGrid, extent, is_comment
from dagprobit.data.parsing.merged import carried, names_groups, over_replicates
from dagprobit.data.parsing.vocabulary import GENE_ID, is_gene_header, is_id_header
from dagprobit.errors import InputError

_LOOK_AHEAD = 40


def find_table(rows: Rows, log: Log, small: bool = False) -> Grid:
    """The table in these rows. A `small` one, such as a sample sheet, may be ragged and may lack a header."""
    top = _top(rows)
    plain = [row for row in top if not _is_remark(row[1])]
    if not plain:
        raise InputError(f"{rows.name} holds no table, only empty lines or comments. Save or download it again.")
    top, plain = _with_merged_names(top, plain, log)
    guess = _guess_header(top, plain) or int(bool(rows.columns))  # a data frame's names may be numbers
    if guess == 0 and not small and log.given("header_row") is None:
        problem = f"{rows.name} starts with numbers, not with names. Add a row of names, or have the columns numbered."
        raise log.ambiguous("header_row", problem, [0, plain[0][0]])
    line = log.choose("header_row", guess, [0, *(number for number, _ in top)])
    below = [cells for number, cells in plain if number > line]
    if not below:
        raise InputError(f"{rows.name} has a header but no rows under it. Check that the whole table was saved.")
    if line == 1 and rows.columns:
        return TypedGrid(rows)
    if line == 0:
        log.note("No row holds column names, so the columns are numbered.")
        body = (row for row in rows if row[0] >= plain[0][0])
        return Grid(rows, [""] * max(map(extent, below)), body, log, pad=small)

    header = list(dict(top)[line])
    header[0] = header[0].removeprefix("#").strip() or header[0]
    header = _widened(_with_names_from_above(header, dict(plain).get(line - 1, [])), below, log)
    # A full row above the names, such as each sample's group, is data and not a title.
    above = [(number, _with_merged_groups(cells, header)) for number, cells in plain if number < line and not small]
    groups = [row for row in above if _is_group_row(row[1], len(header))]
    skipped = sum(number < line for number, _ in top) > len(groups)
    log.note(f"The column names are in row {line}{'; the text above it was skipped' if skipped else ''}.")
    return Grid(rows, header, chain(groups, (row for row in rows if row[0] > line)), log, pad=small)


def _with_names_from_above(header: list[str], above: list[str]) -> list[str]:
    """In a header of two rows, the cells that head the genes' names are often merged over both."""
    start = next((j for j, name in enumerate(header) if name), 0)
    is_merged = 1 < start <= len(above) and all(above[:start]) and any(map(is_gene_header, above[:start]))
    return [*above[:start], *header[start:]] if is_merged else header


def _with_merged_names(top: list[Row], plain: list[Row], log: Log) -> tuple[list[Row], list[Row]]:
    """Where the row just above the numbers has one name for each set of replicates, it names them all."""
    width = extent(plain[-1][1])
    at = next((i for i, (_, cells) in enumerate(plain) if sum(map(is_number, cells)) > width / 3), 0)
    if at == 0 or (names := over_replicates(plain[at - 1][1], width)) is None or not _is_values(plain[at][1], []):
        return top, plain
    line = plain[at - 1][0]
    log.warn(f"Each name in row {line} was taken to stand for the unnamed columns after it too.")
    return list((dict(top) | {line: names}).items()), list((dict(plain) | {line: names}).items())


def _with_merged_groups(cells: list[str], header: list[str]) -> list[str]:
    """A row that names each group of samples once, above its first."""
    cells = (cells + [""] * len(header))[: max(len(header), extent(cells))]
    start = next((j for j in range(1, len(cells)) if cells[j]), 0)
    is_merged = any(map(is_gene_header, header[:start])) and names_groups(cells[start:])
    if not (is_merged or (1 < start < 7 and all(cells[start:]))):  # a symbol or a well may precede the samples
        return cells
    return [*[cells[0] or "group"] * start, *carried(cells[start:])]


def _is_remark(cells: list[str]) -> bool:
    return is_comment(cells[0]) or cells[0].startswith("sep=")


def _top(rows: Rows) -> list[Row]:
    top, plain = [], 0
    for line, cells in islice(rows, 5000):
        top.append((line, [tidy(cell) for cell in cells]))
        plain += not _is_remark(cells)
        if plain == _LOOK_AHEAD:
            break
    return top


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _has_numbers(cells: list[str]) -> bool:
    return any(map(is_number, cells))


def _is_group_row(cells: list[str], width: int) -> bool:
    names = [cell for cell in cells if cell != cells[0]]
    return len(cells) == width > 3 and all(names) and len(set(names)) < len(names)


def _names_columns(cells: list[str], below: list[list[str]]) -> bool:
    """Whether a row differs from those below as names differ from values."""
    votes = []
    for j, cell in enumerate(cells[:200]):
        column = [row[j] for row in below if j < len(row) and row[j].lower() not in MISSING_NUMBER]
        if column and sum(map(is_number, column)) > 0.8 * len(column):
            votes.append(not is_number(cell) and cell.lower() not in MISSING_NUMBER)
        elif len(set(column)) < 0.7 * len(column):
            votes.append(cell not in column)
    return sum(votes) > 0.8 * len(votes)


def _is_values(cells: list[str], below: list[list[str]]) -> bool:
    """Sample ids can be numbers, but they are whole and distinct."""
    rest = [cell for cell in cells[1:] if cell]
    if not cells[0] or is_id_header(cells[0]) or sum(map(is_number, rest)) <= 0.8 * len(rest):
        return False
    if below and len(cells) < len(below[0]):
        return False
    fractions = sum(not re.fullmatch(r"\d+", cell) for cell in rest) > len(rest) / 2
    return fractions or len(set(rest)) < 0.8 * len(rest) or bool(GENE_ID.match(cells[0]))


def _guess_header(top: list[Row], plain: list[Row]) -> int:
    """The header's line number, or 0 if there is none."""
    table = [cells for _, cells in plain]
    usual = median_high(_filled(cells) for cells in table[len(table) // 3 :])
    enough = max(min(2, usual), min(usual - 1, 0.75 * usual))
    # pandas and R leave the corner above the row names empty.
    at = next(i for i, cells in enumerate(table) if _filled(cells) + (not cells[0] and len(cells) == 2) >= enough)
    if at and usual == 2 and len(table[at - 1]) == 1 and not _names_columns(table[at], table[at + 1 :]):
        at -= 1  # R's header for row names and one column
    while at + 2 < len(table):
        here, following = table[at], table[at + 1]
        sparse = _filled(here) < _filled(following) and (len(here) == len(following) or _has_numbers(table[at + 2]))
        flawed = sparse or len(set(here)) < 0.7 * len(here)
        if not (flawed and len(set(following)) > 0.9 * len(following) and _names_columns(following, table[at + 2 :])):
            break
        at += 1
    line, cells = plain[at]
    earlier = [row for row in top if row[0] < line]
    has_values = _is_values(cells, table[at + 1 :])
    if earlier and is_comment(earlier[-1][1][0]) and _filled(earlier[-1][1]) >= max(2, extent(cells)):
        # A header may start with '#', but cBioPortal's comment lines are as wide as its real header.
        numbers = sum(map(is_number, cells)) > sum(map(is_number, earlier[-1][1]))
        if has_values or (numbers and not is_id_header(cells[0])) or is_id_header(earlier[-1][1][0].lstrip("# ")):
            return earlier[-1][0] if not is_id_header(cells[0]) else line
    return 0 if has_values else line


def _widened(header: list[str], below: list[list[str]], log: Log) -> list[str]:
    """The header at the width of the rows."""
    usual = Counter(map(extent, below)).most_common(1)[0][0]
    widest = max(map(extent, below))
    beyond = sum(len(cells) == len(header) + 1 for cells in below) > len(below) / 2
    # Once a spreadsheet has padded R's short header, the sign is a last column without a name.
    padded = usual == extent(header) + 1 <= len(header) and header[0] and not is_id_header(header[0])
    firsts = {cells[0] for cells in below if not is_number(cells[0]) or cells[0].isdecimal()}
    if (beyond and widest > extent(header)) or (padded and len(firsts) == len(below)):
        log.note("The header is one cell short, as R writes it, so the first column holds the row names.")
        header = ["", *header]
    return header[: max(extent(header), min(widest, len(header)))]
