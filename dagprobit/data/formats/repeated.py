"""Tables with several columns for each sample, such as a value and its call, or Firehose's count, length and RPKM."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from dagprobit.data.decisions import Log
from dagprobit.data.parsing.cells import is_number, tidy
from dagprobit.data.parsing.columns import header_at, ranked
from dagprobit.data.parsing.cycles import scale_named
from dagprobit.data.parsing.grid import Row, Rows, extent, is_comment
from dagprobit.data.parsing.merged import carried
from dagprobit.data.parsing.vocabulary import is_gene_header

_VALUES = (
    r"(mean_|avg_)?c[tq](_mean)?",
    r"(raw|read|expected|est|total)?_?counts?|num_?reads|reads(?!_per)",
    r"(avg_?)?signal|value|expression|expr|beta_?value|avg_beta|max_?lfq_intensity|lfq_intensity",
    r"norm(ali[sz]ed)?(_?counts?)?|tpm|[fr]pkm|cpm|rpm|scaled_estimate|reads_per_million(_mirna_mapped)?|intensity",
    r"(unshared_)?log_ratio|raw",
    r"mean|avg|average",
)
_OTHERS = (
    r"detection(_?p_?val(ue)?|_call|_score)?|p_?val(ue)?|(abs_?)?call|flags?|(avg_)?nbeads|bead_std(err|ev)|narrays"
    r"|array_stdev|(min|max)_signal|(effective_|eff_)?length|median_length_normalized|cross_mapped|coverage|cov"
    r"|(unique_|total_)?spectral_count|conf_(lo|hi)|status"
    r"|(delta_?|[dδ∆]){1,2}c[tq]|rq|(c[tq]_)?(sd|sem|stdev)"
)
_MEASURE = "|".join([*_VALUES, _OTHERS]).replace("_", r"[\W_]")
_GAP = r"[\W_]+"
_BARE = re.compile(rf"({_MEASURE})(\.\d+)?", re.IGNORECASE)
_AFTER = re.compile(rf"(?P<sample>.+?(\(\w+\))?){_GAP}(?P<measure>{_MEASURE})[)\]]?", re.IGNORECASE)
_BEFORE = re.compile(rf"(?P<measure>{_MEASURE}){_GAP}(?P<sample>.+)", re.IGNORECASE)
_UNNAMED = "value"


@dataclass
class _Layout:
    line: int
    """The last line of the header."""
    facts: dict[int, str]
    """The columns that describe the gene, by their place."""
    measures: dict[str, dict[int, str]]
    """For each measure, its columns' places and samples."""


def one_column_each(rows: Rows, log: Log) -> tuple[Rows, str]:
    """The rows with one measure for each sample, and its name; or unchanged, and ""."""
    plain = [row for row in rows.head[:40] if not is_comment(row[1][0]) or is_gene_header(row[1][0])]
    width = extent(plain[-1][1]) if plain else 0
    index = next((i for i, (_, cells) in enumerate(plain[:-1]) if sum(map(bool, cells)) >= max(2, width / 5)), None)
    if index is None or width < 4 or log.given("header_row") is not None:
        return rows, ""
    layout = _two_rows(plain, index) or _blocks(plain, index) or _one_row(plain, index)
    if layout is None:
        return rows, ""
    measures = list(layout.measures)
    liked = ranked(measures, *(pattern.replace("_?", "").replace("_", "") for pattern in _VALUES))
    liked = liked or measures * (len(measures) == 1)
    if not liked and log.given("value_column") is None:
        raise log.ambiguous("value_column", f"{rows.name} has several columns for each sample.", measures)
    measure = log.choose("value_column", next(iter(liked), None), measures)
    log.note(f"Each sample has the columns {', '.join(measures)}. Read '{measure}'.")
    columns = dict(sorted((layout.facts | layout.measures[measure]).items()))
    whole = 1 + max(j for places in layout.measures.values() for j in places)

    def narrowed() -> Iterator[Row]:
        yield layout.line, list(columns.values())
        for line, cells in rows:
            if line > layout.line:
                yield line, [cells[j] for j in columns if j < len(cells)] if len(cells) > whole / 2 else cells[:1]

    return replace(rows, start=narrowed, text=None), measure


def without_sample(header: list[str]) -> list[str]:
    """The header of one sample's file, with `count` and `FPKM` in place of `S1_count` and `S1_FPKM`."""
    for pattern in (_AFTER, _BEFORE):
        found = [None if _BARE.fullmatch(name) else pattern.fullmatch(name) for name in header]
        samples = [match["sample"] for match in found if match]
        if len(samples) > 1 and len(set(samples)) == 1:
            return [match["measure"] if match else name for name, match in zip(header, found, strict=True)]
    return header


def _two_rows(head: list[Row], index: int) -> _Layout | None:
    """The samples in one row, each repeated or written once over its columns, and the measures in the next."""
    above, (line, below) = list(map(tidy, head[index][1])), head[index + 1]
    # Ct1, Ct2 and so on are replicate wells.
    below = [re.sub(r"(?i)^(c[tq])[\W_]*\d$", r"\1", tidy(cell)) for cell in below[: extent(below)]]
    above += [""] * (len(below) - len(above))
    counts = Counter(below)
    if any(map(is_number, below)) or not any(count > 1 and _BARE.fullmatch(name) for name, count in counts.items()):
        return None
    layout, sample = _Layout(line, {}, {}), ""
    for j, name in enumerate(below):
        if counts[name] > 1 and name:
            sample = above[j] or sample
            layout.measures.setdefault(name, {})[j] = sample
        else:
            layout.facts[j] = name or above[j]
    whole = all(all(places.values()) and len(set(places.values())) > 1 for places in layout.measures.values())
    return layout if whole else None


def _blocks(head: list[Row], index: int) -> _Layout | None:
    """The measures in one row, each written once over its block, and the same names under each in the next."""
    for (_, above), (line, below) in pairwise(head[max(0, index - 1) : index + 2]):
        below = list(map(tidy, below[: extent(below)]))
        above = carried([*map(tidy, above), *[""] * len(below)])
        layout = _Layout(line, {}, {})
        for j, name in enumerate(below):
            if name and (_BARE.fullmatch(above[j]) or scale_named(above[j])):
                layout.measures.setdefault(above[j], {})[j] = name
        if len(layout.measures) > 1 and not any(map(is_number, below)) and _completed(layout, below):
            return layout
    return None


def _one_row(head: list[Row], index: int) -> _Layout | None:
    """Names like `S1.AVG_Signal` or `FPKM_S1`; or a sample's name followed by a bare `Detection Pval`."""
    header = header_at(head, index)
    if not any(pattern.fullmatch(name) for name in header[:60] + header[-20:] for pattern in (_BARE, _AFTER, _BEFORE)):
        return None
    bare = {j: found[1] for j, name in enumerate(header) if (found := _BARE.fullmatch(name))}
    counts = Counter(bare.values())
    if bare := {
        j: name
        for j, name in bare.items()
        if counts[name] > 1 and re.fullmatch(_OTHERS.replace("_", r"[\W_]"), name, re.I)
    }:
        layout = _Layout(
            head[index][0], {}, {_UNNAMED: {j - 1: header[j - 1] for j in bare if j and j - 1 not in bare}}
        )
        for j, name in bare.items():
            layout.measures.setdefault(name, {})[j] = next((header[i] for i in range(j, -1, -1) if i not in bare), "")
        return _completed(layout, header)
    for pattern in (_AFTER, _BEFORE):
        layout = _Layout(head[index][0], {}, {})
        for j, name in enumerate(header):
            if j and not _BARE.fullmatch(name) and (found := pattern.fullmatch(name)):
                layout.measures.setdefault(found["measure"], {})[j] = re.sub(r"^\[", "", found["sample"])
        # The value may go by the sample's name alone, as in S1 beside S1_call.
        samples = {sample for places in layout.measures.values() for sample in places.values()}
        if alone := {j: name for j, name in enumerate(header) if name in samples}:
            layout.measures = {_UNNAMED: alone} | layout.measures
        if _completed(layout, header):
            return layout
    return None


def _completed(layout: _Layout, header: list[str]) -> _Layout | None:
    """The layout with its facts, if two measures or more cover the same samples and most of the table."""
    sets = Counter(frozenset(places.values()) for places in layout.measures.values())
    samples = max(sets, key=lambda names: (sets[names] > 1, len(names)), default=frozenset())
    layout.measures = {name: places for name, places in layout.measures.items() if set(places.values()) >= samples}
    taken = {j for places in layout.measures.values() for j in places}

    def is_a_sample_s(name: str) -> bool:
        return name in samples or any(name[: gap.start()] in samples for gap in re.finditer(_GAP, name))

    layout.facts = {j: name for j, name in enumerate(header) if j not in taken and not (j and is_a_sample_s(name))}
    return layout if len(layout.measures) > 1 and len(samples) > 1 and len(taken) >= len(header) / 3 else None
