"""From bytes to rows of cells: the encoding, the separator and quotation marks."""

import codecs
import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

from dagprobit.data.decisions import Log
from dagprobit.data.parsing import code_pages
from dagprobit.data.parsing.cells import PLAIN, is_number
from dagprobit.data.parsing.grid import Row, Rows, is_comment
from dagprobit.data.parsing.source import File, require_columns
from dagprobit.errors import InputError

SEPARATORS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_ENCODINGS = ("utf-8", "utf-16", *code_pages.CODE_PAGES)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    rb"%PDF": "a PDF. Bring the table itself, as CSV or Excel",
    rb"RD[ABX]\d\n|A\n[23]\n\d{6}\n": "an R file in text form or of an early version. In R, save it again with saveRDS",
    rb"ARROW1|FEA1": "an Arrow or Feather file. Save the table as Parquet or CSV",
    rb"BAM\x01|CRAM|@HD\tVN|@\S.*\r?\n[ACGTN]{20}": "a file of sequencing reads. Count them by gene first, "
    "with Salmon, STAR or featureCounts, and bring the counts",
    rb">\S.*\r?\n[A-Za-z]{20}": "a FASTA file of sequences. Bring a table of expression",
    rb"\[CEL\]|@\0\0\0\x04\0\0\0|;\x01\0\0\0|IDAT": "a microarray's raw scan (CEL or IDAT). Bring the normalised "
    "matrix, such as GEO's series matrix",
    rb"MATLAB \d|\$FL2|<stata_dta>|\x80[\x02-\x05][\x95c}\]]|\x93NUMPY": "a MATLAB, SPSS, Stata or Python file. "
    "Save the table as CSV",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture. Bring the table itself, as CSV or Excel",
    rb"Rar!|7z\xbc\xaf|\x28\xb5\x2f\xfd": "a RAR, 7z or Zstandard archive. Unpack it first",
    rb"(?i)\s*<(!doctype|html|\?xml|table)": "a web page or XML. Download the data file itself, or save it as .xlsx",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON. Save the table as CSV",
    rb"version https://git-lfs": "a Git LFS pointer. Download the file that it stands for",
    rb"%%MatrixMarket": "a Matrix Market file, which names no genes. Bring it together with its features "
    "(or genes) and barcodes files: as a folder, an archive or several uploads",
    rb"##fileformat=VCF": "a VCF file of variants. Bring a table of expression",
}
_CHUNK = 1 << 22
_LONGEST_LINE = 20_000_000
_MOST_LINES = 40_000_000
_MOST_LINES_IN_A_CELL = 100
_PLAIN = {chr(code): text for code, text in PLAIN.items()} | {
    chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "replace")
    for byte in range(128, 256)  # see code_pages.MIXED
}
_NOT_PLAIN = re.compile(f"[{''.join(_PLAIN)}]")


def text_rows(file: File, log: Log) -> Rows:
    for pattern, kind in _FOREIGN.items():
        if re.match(pattern, file.head().removeprefix(codecs.BOM_UTF8)):
            raise InputError(f"{file.name} is {kind}.")
    encoding, count, finished = _choose_encoding(file, log)
    separator = _choose_separator(file.name, _lines(file, encoding), log)
    text = partial(_plain_chunks, file, encoding)
    return Rows(file.name, lambda: split_rows(_lines(file, encoding), separator), count, separator, finished, text)


def _chunks(file: File, encoding: str) -> Iterator[str]:
    """Decoded text in which every kind of line end is a newline."""
    codec, errors = ("utf-8", "surrogateescape") if encoding == code_pages.MIXED else (encoding, "strict")
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(codec)(errors), translate=True)
    position, size = 0, 1 << 16
    # Each pass keeps its own position, so that several can share the stream.
    while file.stream.seek(position) is not None and (chunk := file.stream.read(size)):
        position, size = position + len(chunk), min(2 * size, _CHUNK)
        yield decoder.decode(chunk)
    yield decoder.decode(b"", final=True)


def _plain_chunks(file: File, encoding: str) -> Iterator[str]:
    for chunk in _chunks(file, encoding):
        yield chunk if chunk.isascii() else _NOT_PLAIN.sub(lambda found: _PLAIN[found[0]], chunk)


def _lines(file: File, encoding: str) -> Iterator[str]:
    rest = ""
    for chunk in _plain_chunks(file, encoding):
        *lines, rest = (rest + chunk).split("\n")
        yield from lines
        if len(rest) > _LONGEST_LINE:
            raise InputError(f"{file.name} has a line of over {_LONGEST_LINE:,} characters. Bring a table of rows.")
    yield rest.rstrip("\x1a\0")


def _survey(file: File, encoding: str) -> tuple[int, bool]:
    """The number of lines, and whether the last one is ended. Fails if any of the text is not in this encoding."""
    count, last = 1, ""
    for chunk in _chunks(file, encoding):
        if "\0" in chunk.rstrip("\0") or len(re.findall("[\x01-\x08\x0e-\x19]", chunk[:4096])) > 8:
            raise InputError(
                f"{file.name} holds binary data: it is damaged, or is in no format that can be read. "
                "Save the table as CSV or Excel and try again."
            )
        count, last = count + chunk.count("\n"), chunk[-1:] or last
        if count > _MOST_LINES:
            raise InputError(f"{file.name} has more than the limit of {_MOST_LINES:,} lines. Keep fewer rows in it.")
    return count, last == "\n"


def _marked_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.4 * len(head) and head.count(0) < 0.6 * len(head):
            return encoding
    return "utf-8"


def _choose_encoding(file: File, log: Log) -> tuple[str, int, bool]:
    given, marked = log.given("encoding"), _marked_encoding(file.head())

    def attempts() -> Iterator[str]:
        yield marked if given is None else str(given)
        if given is None and marked == "utf-8":
            file.stream.seek(0)
            yield code_pages.guess(iter(lambda: b"".join(file.stream.readlines(_CHUNK)), b""))
            yield "latin-1"

    for encoding in attempts():
        try:
            "".encode(
                "utf-8" if encoding == code_pages.MIXED else encoding
            )  # refuses codecs, such as zip, that are not for text
            count, finished = _survey(file, encoding)
        except LookupError:
            raise InputError(f"There is no text encoding '{given}'. Try one of {', '.join(_ENCODINGS)}.") from None
        except UnicodeError:
            continue
        log.record("encoding", encoding, list(dict.fromkeys([encoding, *_ENCODINGS])))
        if encoding != marked and given is None:
            log.note(f"The text is not UTF-8 and was read as {encoding}. If names look garbled, set the encoding.")
        else:
            log.note(f"The text is {encoding.upper()}.")
        return encoding, count, finished
    raise InputError(
        f"{file.name} is not valid {given or marked} text: it is cut short, or in another encoding. "
        f"Save it as UTF-8, or set the option {log.option('encoding')}."
    )


def _choose_separator(name: str, lines: Iterator[str], log: Log) -> str:
    sample = []
    for line in islice((line for line in islice(lines, 5000) if line.strip() and not is_comment(line)), 40):
        require_columns(name, 1 + next(filter(None, map(line.count, SEPARATORS.values())), 0))
        sample.append(line)
    declared = re.fullmatch(r'"?sep=(.)"?', sample[0]) if sample else None
    names = {mark: name for name, mark in SEPARATORS.items()} | {"\\t": "tab"}
    if str(log.given("separator")) in names:
        log.overrides[log.option("separator")] = names[log.given("separator")]
    guess = names.get(declared[1]) if declared else None
    guess = guess or _guess_separator(sample)
    chosen = log.choose("separator", guess, list(SEPARATORS))
    log.note(f"Cells are separated by {chosen}s.")
    return SEPARATORS[chosen]


def _guess_separator(lines: list[str]) -> str:
    scores = {name: _regularity(lines, mark) for name, mark in SEPARATORS.items()}
    space = scores.pop("space")
    best = max(scores, key=scores.__getitem__)
    if scores[best] < 0.7:
        return "space" if space > scores[best] else best

    def numbers(name: str) -> int:
        return sum(is_number(cell.strip()) for _, cells in split_rows(lines[:8], SEPARATORS[name]) for cell in cells)

    # Names hold spaces too. Spaces separate only if they free more numbers, as they do around decimal commas.
    return "space" if space > scores[best] and numbers("space") > numbers(best) else best


def _regularity(lines: list[str], separator: str) -> float:
    """How well a separator gives the lines one width."""
    widths = [len(cells) for _, cells in split_rows(lines, separator)]
    split = Counter(width for width in widths if width > 1)
    if not split:
        return 0.0
    share = split.total() / len(widths)
    if separator == "\t" and share >= 0.5:
        return 2.0  # unlike the others, a tab is hardly ever part of a cell
    usual, count = split.most_common(1)[0]
    regular = (count + widths.count(usual - 1) / 2 * (usual > 2)) / len(widths)
    return share + regular / 2


def split_rows(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Line numbers and cells. A stray quotation mark is kept as a character instead of swallowing the file."""
    source, ahead = iter(lines), deque[str]()

    def continued(first: str) -> Iterator[str]:
        yield first
        for index in range(_MOST_LINES_IN_A_CELL):
            if index == len(ahead):
                ahead.extend(islice(source, 1))
            if index < len(ahead):
                yield " " + ahead[index]

    number = 0
    while (line := ahead.popleft() if ahead else next(source, None)) is not None:
        number += 1
        if separator == " ":
            line = line.strip()
        if '"' not in line:
            yield number, line.split() if separator == " " else line.split(separator)
            continue
        name, ended, others = line[1:].partition('"' + separator)
        if line[0] == '"' and ended and line.count('"') == 2 and separator != " ":  # R and GEO quote only the name
            yield number, [name, *others.split(separator)]
            continue
        for escape in ("\\", None) if re.search(r'\\"[^\t,;]|\\""', line) else (None,):  # R's write.table escapes so
            reader = csv.reader(
                continued(line), delimiter=separator, skipinitialspace=True, strict=True, escapechar=escape
            )
            try:
                cells = next(reader)
            except csv.Error:
                continue
            yield number, cells
            for _ in range(reader.line_num - 1):
                ahead.popleft()
                number += 1
            break
        else:
            yield number, [re.sub(r'^\s*"(.*)"\s*$', r"\1", cell) for cell in line.split(separator)]
