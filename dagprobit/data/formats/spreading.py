"""From a row per value to a matrix: which columns are the keys, and what the others say of samples and genes."""

from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa

from dagprobit.data.decisions import Log
from dagprobit.data.formats.matrix import UNDETECTED, Matrix, averaged
from dagprobit.data.names import counted
from dagprobit.data.parsing import vocabulary as words
from dagprobit.data.parsing.cells import MISSING, MISSING_NUMBER, annotations, is_number
from dagprobit.data.parsing.columns import Columns, ranked
from dagprobit.data.parsing.grid import Row
from dagprobit.data.parsing.merged import carried, names_blocks
from dagprobit.data.parsing.source import require_values
from dagprobit.errors import InputError, listing
from dagprobit.symbols.catalogue import meaning_of

SAMPLE_NAMES = (
    r"(sampleinfo|bio|icgc)?samples?(name|id|code|label|no|number|barcode)?s?",
    r"(patient|subject|donor|individual|participant|specimen|animal|mouse|cell(line)?|library|run|array|case)"
    r"(name|id|barcode|no|number)?s?|barcode|gsm|geoaccession|r?filename|rawfile|file|wellname"
    r"|muestra|amostra|campione|[eé]chantillon|样[本品](名称?)?",
)
GENE_NAMES = (
    r"(assay)?(target|detector|assay|gene|feature|probe(set)?|analyte|protein(group)?|pgproteingroup|transcript|mirna)"
    r"(name|id)?s?|ensembl(gene)?(id)?|entrez(gene)?(id)?|idref|trackingid",
    r"(gene|hugo|hgnc)?symbol|(bio)?markers?|primers?(pair|set|name)?|cytokine|metabolite|antigen|antibody|amplicon"
    r"|g[eè]ne?|goi|mir|基因(名称?)?|target(sybr|fam)",
)
_TECHNICAL = (
    r"(well|pos(ition)?|chamber|throughhole|assay|tech|amp|qc|baseline|threshold|auto|melt|tm\d|flag|omit|versioninfo).*"
    r"|.*(c[tq](call|mean|sd|se|avg|conf|threshold|stddev)|quality|color|colour|warning|lod|loq|npx)|rq.*|row|col(umn)?|index"
    r"|task|content|call|reporter|quencher|fluor|dye|include|outlier|comments?|efficiency|column\d+|x"
)
_PLATE = r".*plate.*|run|chip|batch|card|file(name)?|date|lane"
_REPLICATE = r"(rep|repl|replicate|repeat|duplicate|triplicate)s?(no|number|id)?"
_MOST_KEYS = 12
_MOST_TYPED_ROWS = 100_000


def is_technical(name: str) -> bool:
    """Whether a column describes the well or the measurement, and so neither the sample nor the gene."""
    return bool(ranked([name], _TECHNICAL))


def has_gene_columns(header: list[str], below: list[Row]) -> bool:
    """Whether several columns of numbers are headed by gene symbols, as in a wide table."""
    numeric = [
        name
        for j, name in enumerate(header)
        if len(name) > 2 and not is_technical(name) and any(j < len(row) and is_number(row[j]) for _, row in below[:20])
    ]
    cycles = ranked(numeric, r"d*c[tq]s?\d?|crt")
    return sum(bool(meaning_of(name, numbers=False).genes) for name in numeric if name not in cycles) >= 2


def unmerged(table: Columns, log: Log) -> Columns:
    """With the sample, gene and group in every row, where a block of rows names them only in its first."""
    if len(table) > _MOST_TYPED_ROWS:
        return table
    labels = ranked(table.labels, *SAMPLE_NAMES, *GENE_NAMES, words.GROUP_HEADER)
    merged = {label: carried(cells) for label in labels if names_blocks(cells := table.cells(label))}
    if not merged:
        return table
    log.warn(f"Empty cells under {listing(map(repr, merged))} were taken to repeat the name above them.")
    text = table.text | {label: pa.chunked_array([cells]) for label, cells in merged.items()}
    return Columns(table.name, text, table.decimal)


def _joined(table: Columns, labels: list[str]) -> tuple[np.ndarray, int]:
    """A code for each combination of these columns' cells, and how many there are."""
    codes, levels = table.codes(labels[0])
    count = len(levels)
    for label in labels[1:]:
        other, levels = table.codes(label)
        codes, distinct = pd.factorize(codes.astype(np.int64) * len(levels) + other)
        count = len(distinct)
    return codes, count


class Keys:
    """The columns whose cells repeat, and so could name the samples or the genes."""

    def __init__(self, table: Columns) -> None:
        self.table, self.numeric, self.levels = table, list[str](), dict[str, int]()
        self._counts: dict[frozenset[str], int] = {}
        for label in table.labels:
            cells = [cell for cell in table.some(label) if cell.lower() not in MISSING_NUMBER]
            numbers = list(filter(is_number, cells))
            if len(numbers) > len(cells) / 2:
                self.numeric.append(label)
            fractional = sum(not cell.isdecimal() for cell in numbers) > len(cells) / 2
            if cells and (not fractional or len(set(cells)) < 10 or ranked([label], *SAMPLE_NAMES)):
                self.levels[label] = table.variety(label)
        self.repeating = [label for label, count in self.levels.items() if 2 <= count <= len(table) / 1.5]

    def exclude(self, labels: list[str]) -> None:
        self.repeating = [label for label in self.repeating if label not in labels]

    def count(self, *labels: str) -> int:
        if (key := frozenset(labels)) not in self._counts:
            self._counts[key] = _joined(self.table, list(labels))[1]
        return self._counts[key]

    def named(self, patterns: tuple[str, ...], among: list[str] | None = None) -> str | None:
        """The column with the likeliest name. Of several, the one that tells most apart, as ids do beside symbols."""
        for pattern in patterns:
            if found := ranked(self.repeating if among is None else among, pattern):
                return max(found, key=lambda label: self.levels.get(label, 0))
        return None

    def _plain(self) -> list[str]:
        found = [label for label in self.repeating if not is_technical(label)]
        return sorted(found, key=lambda label: -self.levels[label])[:_MOST_KEYS]

    def _density(self, samples: list[str], gene: str) -> float:
        """The share of the matrix that would be filled."""
        return self.count(*samples, gene) / (self.count(*samples) * self.count(gene))

    def unnamed_gene(self) -> str | None:
        """Of the two columns that cross best, the one that looks more like genes."""
        pairs = [pair for pair in combinations(self._plain()[:6], 2) if self._density([pair[0]], pair[1]) >= 0.5]
        if not pairs:
            return None

        def look(label: str) -> float:
            named = 0.5 * bool(ranked([label], "variable|name|key|var1")) - 3 * bool(ranked([label], *SAMPLE_NAMES))
            return named + words.gene_likeness(self.table.codes(label)[1]) - (label in self.numeric)

        return max(max(pairs, key=lambda pair: self.count(*pair)), key=look)

    def samples_for(self, gene: str) -> list[str]:
        """The column that names the samples, then any that split it further, as a visit splits a patient."""
        others = [label for label in self._plain() if label != gene]
        first = self.named(SAMPLE_NAMES, [label for label in self.repeating if label != gene])
        is_named = first is not None
        others = [label for label in others if not ranked([label], _PLATE, *GENE_NAMES)]
        crossing = [label for label in others if self._density([label], gene) >= 0.5]
        first = first or max(crossing, key=lambda label: self.count(label, gene), default=None)
        return [] if first is None else self.split([first], gene, is_named)

    def split(self, samples: list[str], gene: str, is_named: bool) -> list[str]:
        for label in self._plain():
            if self.count(*samples, gene) > len(self.table) / 1.2:
                break
            # The replicates of a named sample are technical; those of a group are its samples.
            if label in (gene, *samples) or ranked([label], _PLATE, *GENE_NAMES, *[_REPLICATE] * is_named):
                continue
            finer = [*samples, label]
            gain = self.count(*finer, gene) / self.count(*samples, gene)
            if gain >= 1.2 and self._density(finer, gene) >= 0.9 * self._density(samples, gene):
                samples = finer
        return samples

    def cross(self, samples: list[str], gene: str, gene_is_named: bool, value_is_named: bool) -> bool:
        """Whether the rows are the cells of a matrix. The less the names say, the more exactly that must hold."""
        rows, filled = len(self.table), self.count(*samples, gene)
        if any(self.levels.get(label, 0) > rows / 1.5 for label in ranked(self.table.labels, SAMPLE_NAMES[0])):
            return False  # a row per sample
        sure = gene_is_named and bool(ranked(samples, *SAMPLE_NAMES))
        least_density = 0.02 if sure and value_is_named else 0.5
        most_replicates = 50 if sure else 4 if gene_is_named and value_is_named else 1.05
        return (
            filled >= 1.5 * max(self.count(*samples), self.count(gene))
            and self._density(samples, gene) >= least_density
            and rows <= most_replicates * filled
        )

    def is_measure(self, label: str, samples: list[str], gene: str) -> bool:
        """Whether a numeric column varies within samples and within genes."""
        if is_technical(label) or ranked([label], _REPLICATE):
            return False
        if self.table.variety(label) > 2 * max(self.count(*samples), self.count(gene)):
            return True
        return self.count(*samples, label) > 1.5 * self.count(*samples) and self.count(gene, label) > self.count(gene)


def spread(table: Columns, samples: list[str], gene: str, values: np.ndarray, measures: list[str], log: Log) -> Matrix:
    """`values` has a number for each row. The columns in `measures` are no annotations."""
    if not samples or gene in samples:
        raise InputError("A long table needs a column for the genes and another for the samples. Choose both.")
    unnamed = table.says(gene, "") | np.logical_and.reduce([table.says(label, "") for label in samples])
    if unnamed.all():
        raise InputError(f"No row of {table.name} names both a sample and a gene. Fill in '{samples[0]}' and '{gene}'.")
    if lost := int((unnamed & (values < UNDETECTED)).sum()):
        log.warn(f"Skipped {counted(lost, 'row')} without the name of a sample or of a gene.")
    table, values = table.rows(~unnamed), values[~unnamed]
    (down, height), (across, names) = _joined(table, samples), table.codes(gene)
    require_values(table.name, height, len(names))
    cells = down.astype(np.int64) * len(names) + across
    if repeated := int((np.bincount(cells) > 1).sum()):
        log.note(f"Averaged the replicates of {counted(repeated, 'pair')} of a sample and a gene.")
        if not ranked(samples, *SAMPLE_NAMES, "name|id|description") and log.given("sample_columns") is None:
            log.warn(
                f"No column is called Sample, so rows with the same {listing(samples)} were averaged as one sample's "
                "replicates. If they are different samples, add a column Sample that names each."
            )
    first = _first_rows(down, height)
    parts = [[table.codes(label)[1][code] for code in table.codes(label)[0][first]] for label in samples]
    ids = [" ".join(filter(None, cells)) for cells in zip(*parts, strict=True)]
    of_samples = dict(zip(samples, parts, strict=True)) if len(samples) > 1 else {}
    of_genes = {}
    for label in (label for label in table.labels if label not in (gene, *samples, *measures)):
        if table.variety(label) > max(height, len(names)) + len(MISSING):
            continue
        by_sample, torn = _one_each(table, label, down, height)
        by_gene, torn_genes = _one_each(table, label, across, len(names))
        if not torn.any() and (not is_technical(label) or ranked([label], ".*warning|.*qc")):
            of_samples[label] = by_sample
        elif not torn_genes.any():
            of_genes[label] = by_gene
        elif torn.mean() <= 0.2 and len(set(by_sample)) > 1 and not is_technical(label) and not ranked([label], _PLATE):
            torn_ids = (ids[i] for i in np.flatnonzero(torn))
            log.warn(f"The rows of {listing(torn_ids, 5)} disagree on '{label}', so there it is missing.")
            of_samples[label] = ["" if is_torn else cell for cell, is_torn in zip(by_sample, torn, strict=True)]
    return Matrix(
        averaged(cells, values, (height, len(names))),
        ids,
        list(names),
        annotations({label: cells for label, cells in of_samples.items() if any(cells)}, height, table.decimal),
        annotations({label: cells for label, cells in of_genes.items() if any(cells)}, len(names), table.decimal),
    )


def _first_rows(codes: np.ndarray, count: int) -> np.ndarray:
    first = np.zeros(count, dtype=np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first


def _one_each(table: Columns, label: str, groups: np.ndarray, count: int) -> tuple[list[str], np.ndarray]:
    """A column's cell for each group of rows, and whether the group's rows disagree. Missing cells do not count."""
    codes, levels = table.codes(label)
    filled = np.array([level.lower() not in MISSING for level in levels])[codes]
    codes, groups, chosen = codes[filled], groups[filled], np.full(count, -1)
    chosen[groups] = codes
    torn = np.zeros(count, dtype=bool)
    torn[groups[chosen[groups] != codes]] = True
    return [levels[code] if code >= 0 else "" for code in chosen], torn
