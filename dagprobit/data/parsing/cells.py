"""What the text of a cell means: a number, a missing value or a word."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dagprobit.data.decisions import Log
from dagprobit.data.parsing.cycles import NO_SIGNAL

MISSING = frozenset(
    {
        "",
        "na",
        "n/a",
        "n.a.",
        "<na>",
        "nan",
        "-nan",
        "null",
        "#n/a",
        "#n/a!",
        "#na",
        "#nv",
        "#value!",
        "#div/0!",
        "#num!",
    }
    | {"#ref!", "#name?", "#null!", "--", "---", "'--", "\\n", "[not available]", "[not applicable]", "[unknown]"}
    | {"[not evaluated]", "[discrepancy]", "[pending]", "[not reported]"}
)
# Among numbers these mean "no value" too. Among words they can be levels, as in "+" and "-".
MISSING_NUMBER = (
    MISSING | NO_SIGNAL | {"-", "–", "—", ".", "?", "none", "nd", "n.d.", "missing", "unknown", "undetermined"}
)

# Ways to write that nobody knows. NR is not among them, since it also stands for non-responder.
_UNKNOWN = re.compile(
    r"(-?\d+ ?[:=] ?)?(unk(n|nown|own|now)?|unkn?won|missing( data)?|no (\w+ )?(data|information|info|record)"
    r"|no follow ?up|pending|tbd|\?+"
    r"|indeterminate|undetermined|equivocal|inconclusive|uncertain|un(specified|available|reported|clear|classified)"
    r"|(in|un|non ?)(evaluable|assessable)|lost to follow ?up|(do not|don'?t) know|cannot be (assessed|determined)"
    r"|not ?(known|reported|available|applicable|evaluable|evaluated|assessable|assessed|determined|done|performed"
    r"|tested|specified|stated|recorded|collected|provided|measured|documented)|unbekannt|inconnue?|desconocid[oa]"
    r"|未知|不详|不明)( \(.*\))?|unknown[ /].*|.*[ /]unknown"
)
_UNKNOWN_IN_SHORT = re.compile(r"n[./ ]?[aedk]\.?|unk?|[cp]?[tnmgr]x|stage x|[.–—]")

PLAIN = {0xFEFF: "", 0x200B: ""} | {0xFEE0 + ord(character): character for character in "0123456789.+-"}

_NUMBER = r"^[+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|(?i:inf|infinity))$"
_GROUPED = "^[+-]?[1-9]\\d{{0,2}}([{} '’\u00a0\u202f]\\d{{3}})+([{}]\\d*)?$"
_DECIMAL_MARKS = {"point": ".", "comma": ","}
_ANY_NUMBER = re.compile(r"[+\-−]?(\d[\d.,]*|[.,]\d+)([eE][+-]?\d+)?")


def is_number(cell: str) -> bool:
    """In either decimal convention."""
    return _ANY_NUMBER.fullmatch(cell) is not None


def says_unknown(cell: str, abbreviated: bool = True) -> bool:
    """Whether a word stands for no answer. Its abbreviations can mean more: NE is also neuroendocrine."""
    words = re.sub(r"[\s_]+|(?<=\w)-(?=\w)", " ", cell.casefold()).strip("[] ")
    words = re.sub(r"^\w{1,3} \((.*)\)$", r"\1", words)  # as in NE (not evaluable)
    return bool(words in MISSING or _UNKNOWN.fullmatch(words) or (abbreviated and _UNKNOWN_IN_SHORT.fullmatch(words)))


def plain(text: str) -> str:
    """With ASCII in place of digits and signs that were typed in full width, and without invisible marks."""
    return text if text.isascii() else text.translate(PLAIN)


def tidy(cell: str) -> str:
    """Without padding, and without the formula `="007"` that keeps Excel from converting a cell."""
    cell = (cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\xa0", " ")).strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def parse(cells: pa.Array, decimal: str) -> tuple[np.ndarray, np.ndarray]:
    """The number in each trimmed cell (else NaN), and whether the cell is a word rather than a number or missing."""
    plain = cells
    if decimal == ",":
        plain = pc.replace_substring(pc.replace_substring(cells, ".", "_"), ",", ".")
    numbers = _numbers(plain)
    is_word = np.zeros(len(cells), dtype=bool)
    others = np.flatnonzero(np.isnan(numbers))
    if len(others):
        rest = pc.replace_substring(cells.take(others), "−", "-")
        rest = pc.replace_substring_regex(rest, '^(?:\'|=")([^"]*)"?$', "\\1")
        rest = pc.replace_substring_regex(rest, r"^\(([\d.,]+)\)$|^(\d[\d.,]*)-$", r"-\1\2")  # accounting formats
        thousands = "." if decimal == "," else ","
        grouped = pc.match_substring_regex(rest, _GROUPED.format(thousands, decimal))
        bare = pc.if_else(grouped, pc.replace_substring_regex(rest, f"[^\\d{decimal}+-]", ""), rest)
        numbers[others] = _numbers(pc.replace_substring(pc.replace_substring(bare, thousands, "_"), decimal, "."))
        missing = pc.is_in(pc.utf8_lower(rest), pa.array(MISSING_NUMBER, pa.string()))
        is_word[others] = np.isnan(numbers[others]) & ~missing.to_numpy(zero_copy_only=False)
    return numbers, is_word


def as_text(column: pa.Array | pa.ChunkedArray) -> pa.Array | pa.ChunkedArray:
    """Typed values as a text file would hold them."""
    text = pc.cast(column, pa.string())
    return pc.fill_null(pc.utf8_upper(text) if pa.types.is_boolean(column.type) else text, "")


def _numbers(cells: pa.Array) -> np.ndarray:
    only_numbers = pc.if_else(pc.match_substring_regex(cells, _NUMBER), cells, None)
    return pc.cast(only_numbers, pa.float64()).to_numpy(zero_copy_only=False, writable=True)


def annotation(cells: Sequence[str], decimal: str = ".") -> np.ndarray:
    """A column of annotations: numbers if all its cells are, else strings. NaN where missing."""
    numbers, is_word = parse(pa.array(cells, pa.string()), decimal)
    codes = any(re.fullmatch(r"0\d+|\d{16,}", cell) for cell in cells)
    words = {
        cells[i] for i in np.flatnonzero(np.isnan(numbers)).tolist() if is_word[i] or cells[i].lower() in NO_SIGNAL
    }
    if codes or np.isnan(numbers).all() or not all(map(says_unknown, words)):
        return np.array([np.nan if cell.lower() in MISSING else cell for cell in cells], dtype=object)
    whole = np.all(np.abs(numbers) < 2**53) and np.all(numbers == np.round(numbers))
    return numbers.astype(np.int64) if whole else numbers


def annotations(columns: dict[str, list[str]], length: int, decimal: str = ".") -> pd.DataFrame:
    return pd.DataFrame({name: annotation(cells, decimal) for name, cells in columns.items()}, index=range(length))


def choose_decimal(name: str, rows: list[tuple[int, list[str]]], separator: str, log: Log) -> str:
    """The decimal mark of a text file, from its first rows. `1,234` alone does not tell."""
    votes = dict.fromkeys(".,", 0)
    unclear: dict[str, dict[int, tuple[int, str]]] = {".": {}, ",": {}}
    whole_columns = set()
    for line, cells in rows:
        for column, cell in enumerate(map(tidy, cells[:300])):
            if re.fullmatch(r"[+-]?[1-9]\d{0,2}", cell):
                whole_columns.add(column)
            elif found := re.fullmatch(r"[+\-−]?[1-9]\d{0,2}([.,])\d{3}", cell):
                unclear[found[1]].setdefault(column, (line, cell))
            elif found := re.fullmatch(
                r"[+\-−]?(?:\d*|\d{1,3}(?:[., \xa0\u202f]\d{3})+)([.,])\d+([eE][+-]?\d+)?", cell
            ):
                mark = found[1]
                if cell.count(mark) == 1 and (column > 0 or len(cells) < 3):  # a first column may hold ids like 1.10
                    votes[mark] += 1
                elif cell.count(mark) > 1 and re.fullmatch(r"[+-]?\d{1,3}([.,]\d{3})+", cell):
                    votes["," if mark == "." else "."] += 1
    mark = "," if votes[","] > votes["."] else "."
    given = log.given("decimal")
    if not any(votes.values()) and given is None:
        for candidate, seen in unclear.items():
            among_whole = whole_columns & seen.keys()
            if seen and (among_whole if candidate == "," or separator == ";" else False) and separator != ",":
                line, cell = seen[min(among_whole)]
                problem = f"In {name}, '{cell}' on line {line} may hold a decimal mark or a thousands separator."
                raise log.ambiguous("decimal", problem, list(_DECIMAL_MARKS))
            if len(seen) > len(unclear[mark]) and not among_whole:
                mark = candidate
    names = {symbol: word for word, symbol in _DECIMAL_MARKS.items()}
    if str(given) in names:
        log.overrides[log.option("decimal")] = names[given]
    word = log.choose("decimal", names[mark], list(_DECIMAL_MARKS))
    example = next(iter(unclear["," if word == "point" else "."].values()), None)
    log.note(f"The decimal mark is a {word}" + (f", so '{example[1]}' is a whole number." if example else "."))
    return _DECIMAL_MARKS[word]
