"""A long table: a row for each sample and gene, with what is known of either repeated in each row."""

from dagprobit.data.decisions import Log
from dagprobit.data.formats import spreading
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import UNDETECTED, Matrix
from dagprobit.data.formats.spreading import GENE_NAMES, SAMPLE_NAMES, Keys
from dagprobit.data.parsing import vocabulary as words
from dagprobit.data.parsing.cells import is_number
from dagprobit.data.parsing.columns import Columns, header_at, ranked, read_columns
from dagprobit.data.parsing.cycles import COUNTS, EXPRESSION, INTENSITY, NO_SIGNAL, scale_named
from dagprobit.data.parsing.grid import Row, Rows, extent, is_comment
from dagprobit.errors import InputError, listing

WIDE, LONG = "wide", "long"
COUNT_NAME = r"(raw|read|rawread|gene|expected|est|num)?(counts?|reads)|unstranded"
VALUE_NAMES = (
    r"npx",
    COUNT_NAME,
    r"(norm(ali[sz]ed)?|rel(ative)?|log(2|10)?|gene|mrna|protein)*(values?|expr(s|ession)?|exp|levels?)(values?|levels?)?",
    r"(norm(ali[sz]ed)?|log(2|10)?|scaled|lfq|pg|protein)*"
    r"(counts?(scaled)?|tpm|[fr]pkm|cpm|vst|rlog|intensit(y|ies)|abundances?|quantity|maxlfq|signal|npq|rfu|mfi|rq)",
    r"(obs(erved)?|calc(ulated)?)?conc(entration)?(mean)?(pgml|ngml)?|quantifiedvalue|measurement|foldchange|freq|zscore",
)
_CODES = [[], [""], ["NA"], *([str(digit)] for digit in range(5))]
_UNIT = r"(value|data)?(units?|type|scale)|measure|metric"
_MOST_COLUMNS = 120
_WIDE_OPTIONS = ("orientation", "id_column", "set_aside", "annotation_rows", "header_row")


def is_refused(log: Log) -> bool:
    """Whether the user has said that the table is wide, if only by an option that a long one lacks."""
    if (given := log.given("layout")) is not None:
        return bool(log.checked("layout", given, [WIDE, LONG]) == WIDE)
    return any(log.given(option) is not None for option in _WIDE_OPTIONS)


def _read_if_long(rows: Rows, log: Log) -> Matrix | None:
    """Only the whole of a table shows whether it is long, so this recognises and reads in one."""
    if is_refused(log):
        return None
    asked = any(log.given(option) is not None for option in ("layout", "gene_column", "sample_columns"))
    head = rows.head[:60]
    index, trial = _header_index(head), log.trial()
    if index is None or not (asked or _could_be_long(header_at(head, index), head[index + 1 :])):
        return None
    try:
        table = read_columns(rows, header_at(head, index), head[index][0], trial)
    except InputError:
        if asked or _is_named(header_at(head, index)):
            raise
        return None
    is_named = _is_named(table.labels)
    matrix = _read(spreading.unmerged(table, trial) if is_named else table, asked, trial)
    if matrix is not None:
        log.adopt(trial)
    return matrix


def _header_index(head: list[Row]) -> int | None:
    """The first row of names that is about as wide as the table."""
    width = extent(head[-1][1]) if head else 0
    for index, (_, cells) in enumerate(head[:-1]):
        filled = [cell.strip() for cell in cells if cell.strip()]
        if len(filled) >= max(3, width - 2) and not is_comment(cells[0]):
            return index if len(cells) <= _MOST_COLUMNS and not any(map(is_number, filled)) else None
    return None


def _is_named(header: list[str]) -> bool:
    return bool(ranked(header, *SAMPLE_NAMES) and ranked(header, *GENE_NAMES) and value_names(header))


def value_names(names: list[str]) -> list[str]:
    return list(dict.fromkeys([*(name for name in names if is_cycle(name)), *ranked(names, *VALUE_NAMES)]))


def is_cycle(name: str) -> bool:
    return scale_named(name) is not None and bool(ranked([name], r"(x|2|neg|minus|40|delta|d|mean|avg)*c[tq](mean)?"))


def _could_be_long(header: list[str], below: list[Row]) -> bool:
    numeric = [
        name for j, name in enumerate(header) if any(is_number(cell) for _, cells in below for cell in cells[j : j + 1])
    ]
    # cT is also a tumour's stage.
    codes = [name for j, name in enumerate(header) if all(cells[j : j + 1] in _CODES for _, cells in below)]
    values = [name for name in value_names(numeric) if name not in codes or not scale_named(name)]
    if _is_named(header) and (values or not value_names(numeric)):
        return sum(words.is_gene_like(name) and not spreading.is_technical(name) for name in numeric) < 3 + len(values)
    genes = [name for name in numeric if words.is_gene_like(name) and name not in values and not name.istitle()]
    both_named = ranked(header, *SAMPLE_NAMES) and ranked(header, *GENE_NAMES)
    is_plausible = len(genes) < 2 and bool(values or both_named or len(numeric) <= 6)
    return is_plausible and not spreading.has_gene_columns(header, below)


def _read(table: Columns, asked: bool, log: Log) -> Matrix | None:
    keys = Keys(table)
    named_values = value_names(keys.numeric)
    keys.exclude(named_values)
    gene = keys.named(GENE_NAMES)
    is_named = gene is not None
    if log.given("gene_column") is not None:
        gene = log.checked("gene_column", log.given("gene_column"), table.labels)
    gene = gene or keys.unnamed_gene()
    samples = keys.samples_for(gene) if gene else []
    if asked and not (gene and (samples or log.given("sample_columns"))):
        option = "sample_columns" if gene else "gene_column"
        problem = f"It is not clear which column of {table.name} names the {'samples' if gene else 'genes'}."
        raise log.ambiguous(option, problem, table.labels)
    is_sure = is_named or any(map(is_cycle, named_values))  # wells come in replicates, whatever the columns are called
    if gene is None or not (asked or (samples and keys.cross(samples, gene, is_sure, bool(named_values)))):
        return None

    gene = log.choose("gene_column", gene, table.labels)
    samples = log.choose_many("sample_columns", samples, table.labels)
    free = [name for name in keys.numeric if name not in (gene, *samples)]
    measures = named_values or [name for name in free if keys.is_measure(name, samples, gene)]
    if not named_values and len(measures) != 1 and log.given("value_column") is None:
        if free and (asked or (measures and is_named and ranked(samples, SAMPLE_NAMES[0]))):
            problem = f"{table.name} has a row for each sample and gene, but which of its columns holds the values?"
            raise log.ambiguous("value_column", problem, measures or free)
        return None
    if not (asked or is_named or named_values) and words.is_gene_like(measures[0]) and not measures[0].istitle():
        return None  # one gene, measured in each patient at each visit
    value = log.choose("value_column", next(iter(measures), None), free)
    log.record("layout", LONG, [WIDE, LONG])
    report = log.note if is_named or asked or ranked(samples, *SAMPLE_NAMES) else log.warn
    report(
        f"This is a long table: the samples are named by {listing(map(repr, samples))}, the genes by '{gene}', "
        f"and the values are in '{value}'."
    )
    kinds = [label for label in samples[1:] if len(value_names(table.codes(label)[1])) == table.variety(label)]
    if kinds and log.given("sample_columns") is None:
        raise InputError(
            f"{table.name} mixes several kinds of values ({listing(table.codes(kinds[0])[1], 4)}), as its column "
            f"'{kinds[0]}' says. Keep the rows of one kind."
        )
    numbers = table.numbers(value, log)
    numbers[table.is_in(value, NO_SIGNAL)] = UNDETECTED
    matrix = spreading.spread(table, samples, gene, numbers, [value, *measures], log)
    units = [cell for label in ranked(table.labels, _UNIT) for cell in set(table.some(label, 50))]
    matrix.scale, matrix.remarks = scale_of(value), " ".join([value, *sorted(units)])
    return matrix


def scale_of(column: str) -> str | None:
    """What a column of this name holds, if the name says."""
    if ranked([column], r"(expected|est|num|raw|read|rawread)(counts?|reads)|unstranded|stranded.*"):
        return COUNTS
    if ranked([column], r".*(intensity|intensities|lfq|pgquantity)"):
        return INTENSITY
    return EXPRESSION if ranked([column], r".*(npx|npq|tpm|pkm|cpm|rq|foldchange)") else scale_named(column)


FORMAT = TableFormat("A long table", lambda _: True, _read_if_long)
