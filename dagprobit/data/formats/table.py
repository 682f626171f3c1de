"""A table that does not declare its layout: CSV, a worksheet, cBioPortal, Xena, featureCounts, R's write.table."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.formats.matrix import Matrix, expression_values
from dagprobit.data.names import counted, make_unique
from dagprobit.data.parsing import roles
from dagprobit.data.parsing import vocabulary as words
from dagprobit.data.parsing.cells import MISSING, annotations, is_number
from dagprobit.data.parsing.columns import ranked
from dagprobit.data.parsing.grid import Grid, Rows
from dagprobit.data.parsing.header import find_table
from dagprobit.data.parsing.merged import carried, names_blocks
from dagprobit.errors import InputError, listing

IN_ROWS, IN_COLUMNS = "genes_in_rows", "genes_in_columns"
NO_IDS = "(none)"

Known = Callable[[Sequence[str]], int]
"""How many of these ids the sample sheet has."""


def read_matrix(rows: Rows, log: Log, known: Known | None = None) -> Matrix:
    table = _Table(find_table(rows, log), log)
    matrix = table.genes_in_rows() if table.choose_orientation(known) == IN_ROWS else table.genes_in_columns(known)
    matrix.remarks = " ".join(table.grid.remarks)
    return matrix


class _Table:
    def __init__(self, grid: Grid, log: Log) -> None:
        self.grid, self.log = grid, log
        self.is_number = ~np.isnan(grid.numbers)
        numbers, texts = self.is_number.sum(axis=0), grid.is_word.sum(axis=0)
        # A named column without any value is a gene or sample that was not measured.
        self.numeric = (numbers >= texts) & ((numbers > 0) | np.array([bool(name) for name in grid.header]))
        for j in map(int, np.flatnonzero(self.numeric[:-2] & (numbers < texts)[1:-1] & self.numeric[2:]) + 1):
            # Numbers with the other decimal mark amid the rest: let them be reported, not filed away as text.
            self.numeric[j] = all(map(is_number, grid.cells(np.flatnonzero(grid.is_word[:, j])[:50], j)))
        self.text = [int(j) for j in np.flatnonzero((numbers < texts) & ~self.numeric)]
        if not numbers.any():
            raise InputError(
                f"Found no numbers in {grid.name}, whose columns are {listing((n[:30] for n in grid.labels), 5)}. "
                "If it is a sample sheet, give it together with the matrix; else check the separator."
            )
        self.id_choices = sorted({*self.text, *range(min(4, len(grid.header))), *self._named_as_ids()})

    def _named_as_ids(self) -> list[int]:
        return [j for j, name in enumerate(self.grid.header[:50]) if name and words.is_id_header(name)]

    def _variety(self, j: int) -> float:
        """The share of distinct cells in a column."""
        cells = [cell for cell in self.grid.column(j) if cell]
        return len(set(cells)) / max(1, len(cells), len(self.grid) // 2)

    def _guess_ids(self, variety: float) -> int | None:
        """The first column that is called an id, or whose text varies this much."""
        grid, fallback = self.grid, None
        if "Hugo_Symbol" in grid.header:
            return grid.header.index("Hugo_Symbol")
        # A plate's table may start with the well, which names neither a gene nor a sample.
        for j in sorted(self.id_choices, key=lambda j: grid.header[j].lower() in ("well", "position")):
            name, values = grid.header[j], grid.numbers[:, j]
            named = words.is_id_header(name) and (bool(name) or j == 0 or j in self.text)
            if j in self.text:
                if self._variety(j) >= (0.3 if named else variety) and (named or j < 4):
                    return j
            elif name and j + 1 < len(grid.header) and words.stem(name) == words.stem(grid.header[j + 1]):
                continue  # V1 before V2 is one of a series of measurements
            elif roles.is_counter(values) and (named or j == 0):
                fallback = j if fallback is None else fallback
            elif (
                named
                and self._variety(j) > 0.5
                and (not np.any(values > np.floor(values)) or words.is_sample_header(name) or not name)
            ):
                return j
        return fallback

    def _choose_ids(self, guess: int | None, what: str) -> int | None:
        labels, given = self.grid.labels, self.log.given("id_column")
        choices = [labels[j] for j in self.id_choices]
        choices += [given] if given in labels and given not in choices else []
        label = self.log.choose("id_column", NO_IDS if guess is None else labels[guess], [*choices, NO_IDS])
        if label == NO_IDS:
            self.log.note(f"No column names the {what}, so they are numbered from 1.")
            return None
        self.log.note(f"The {what} are named by the column '{label}'.")
        column = labels.index(label)
        self.numeric[column] = False
        return column

    def _text_rows(self, columns: np.ndarray) -> np.ndarray:
        return self.grid.is_word[:, columns].sum(axis=1) > 9 * self.is_number[:, columns].sum(axis=1)

    def choose_orientation(self, known: Known | None) -> str:
        guess, reason = self._guess_orientation(known)
        chosen = self.log.choose("orientation", guess, [IN_ROWS, IN_COLUMNS])
        layout = "Each row is a gene and each column a sample" if chosen == IN_ROWS else "Each row is a sample"
        if self.log.given("orientation") is not None:
            self.log.note(f"{layout}, as you chose.")
        elif reason:
            self.log.note(f"{layout}, judging by {reason}.")
        else:
            self.log.warn(f"{layout}: a guess from the table's shape alone. If it is wrong, set the orientation.")
        return chosen

    def _guess_orientation(self, known: Known | None) -> tuple[str, str | None]:
        grid, ids = self.grid, self._guess_ids(0.5)
        columns = np.array([j for j in np.flatnonzero(self.numeric) if j != ids], dtype=int)
        across, down = [grid.header[j] for j in columns], [] if ids is None else grid.column(ids)
        corner = "" if ids is None else grid.header[ids]
        if known:
            above, beside = known(across), max(known(grid.column(j)) for j in {ids or 0, *self.text[:4]})
            # Numbered genes can match numbered samples by chance, so compare shares.
            above_share, beside_share = above / max(1, len(across)), beside / len(grid)
            if max(above, beside) > 1 and abs(above_share - beside_share) > 0.2:
                return IN_ROWS if above_share > beside_share else IN_COLUMNS, "the ids in the sample sheet"
        others = [j for j in range(len(grid.header)) if j != ids and not words.is_gene_fact(grid.header[j])]
        edges = [j for j in others if j < 30 or j >= len(grid.header) - 30]
        top = np.arange(min(len(grid), 1000))
        levels = {grid.header[j]: len(set(grid.cells(top, j)) - {"", "NA"}) for j in edges if len(top) > 3}
        has_outcome = any(
            (count == 2 and words.stem(name) == name and not words.is_gene_like(name))
            or (1 < count <= min(10, len(top) / 2) and words.is_clinical(name))
            for name, count in levels.items()
        )
        described = self._text_rows(columns).any() or any(words.is_clinical(name, wholly=True) for name in down[:5])
        # Positive evidence speaks for genes in rows.
        evidence = {
            f"the heading '{corner}'": 3 * words.is_gene_header(corner) - 0.5 * words.is_sample_header(corner),
            "the look of the names": 2 * (words.gene_likeness(down) - words.gene_likeness(across)),
            "a column that looks like an outcome": -2.0 * has_outcome,
            "a row that describes the samples": 1.5 * described,
            "the columns that describe genes": 1.5 * any(words.is_gene_fact(name) for name in grid.header[1:12]),
            "the repeats among the column names": 3.0 * (all(across) and len(set(across)) < len(across) / 2),
            "the lack of a column of names": -2.0 * (ids is None),
            "the table's shape": 1.5 * np.sign(len(grid) - len(columns)) * (max(len(grid), len(columns)) >= 1000),
        }
        total = sum(evidence.values())
        if abs(total) < 0.45:
            return IN_ROWS if len(grid) > len(columns) else IN_COLUMNS, None
        if ids is None and len(grid) >= 1000 and -1 < total < 0:  # as likely a matrix that has lost its genes' names
            return IN_COLUMNS, None
        return IN_ROWS if total > 0 else IN_COLUMNS, max(evidence, key=lambda reason: evidence[reason] * total)

    def _rows_without_summaries(self, names: list[str] | None) -> np.ndarray:
        keep = np.ones(len(self.grid), dtype=bool)
        for i in {*range(len(keep))[:6], *range(len(keep))[-8:]} if names else ():
            keep[i] = not (names and words.is_summary(names[i]))
        for i in range(1, len(keep))[-8:] if names else ():  # Max is a gene too, but not below a mean
            keep[i] &= keep[i - 1] or not (names and words.SPREAD.fullmatch(names[i]))
        if names and not keep.all():
            self.log.note(f"Dropped rows of totals: {listing(names[i] for i in np.flatnonzero(~keep))}.")
        return np.flatnonzero(keep)

    def _set_aside(self, guess: list[int], ids: int | None, rows: np.ndarray, what: str) -> pd.DataFrame:
        """Take the columns that are not expression out of `numeric`, and return them with the text columns."""
        grid = self.grid
        choices = [grid.labels[j] for j in np.flatnonzero(self.numeric)]
        aside = self.log.choose_many("set_aside", [grid.labels[j] for j in guess], choices)
        self.numeric &= ~np.isin(grid.labels, aside)
        if aside:
            self.log.note(f"Set aside as numbers that are no {what}: {listing(aside, 20)}.")
        texts = [j for j in self.text if j != ids]
        if texts:
            self.log.note(f"Kept as annotation, since they hold text: {listing((grid.labels[j] for j in texts), 12)}.")
        columns = sorted([*texts, *map(int, np.flatnonzero(np.isin(grid.labels, aside)))])
        cells = {grid.labels[j]: grid.cells(rows, j) for j in columns}
        for label in ranked(cells, words.GROUP_HEADER) if what == "genes" else ():
            cells[label] = self._unmerged(label, cells[label])
        return annotations(cells, len(rows), grid.decimal)

    def _unmerged(self, label: str, cells: list[str]) -> list[str]:
        if not names_blocks(cells):
            return cells
        self.log.warn(f"Empty cells under '{label}' were taken to repeat the name above them.")
        return carried(cells)

    def genes_in_columns(self, known: Known | None) -> Matrix:
        grid, guess = self.grid, self._guess_ids(0.95)
        if known and (guess is None or not known(grid.column(guess))):
            guess = max(self.text[:20], key=lambda j: known(grid.column(j)), default=None) if self.text else guess
            guess = guess if guess is not None and known(grid.column(guess)) else self._guess_ids(0.95)
        ids = self._choose_ids(guess, "samples")
        names = None if ids is None else grid.column(ids)
        rows = self._rows_without_summaries(names or grid.column(0))
        texts = self._text_rows(np.flatnonzero(self.numeric))[rows]
        if texts.any():
            self.log.note(f"Skipped lines of text among the samples: {listing(grid.lines[i] for i in rows[texts])}.")
            rows = rows[~texts]
        every = np.arange(len(grid.header))
        facts = roles.facts_among_genes(grid.header, grid.block(rows, every), self.numeric) if len(rows) else []
        facts += [
            j
            for j in self._named_as_ids()
            if self.numeric[j] and j not in facts and words.is_sample_header(grid.header[j])
        ]
        samples = self._set_aside(sorted(facts), ids, rows, "genes")
        columns = np.flatnonzero(self.numeric)
        values = expression_values(grid, rows, columns, self.log)
        genes = [grid.header[j] or grid.labels[j] for j in columns]
        names = None if ids is None else self._unmerged(grid.labels[ids], grid.cells(rows, ids))
        return Matrix(values, names, genes, samples, pd.DataFrame(index=columns))

    def genes_in_rows(self) -> Matrix:
        grid, guess = self.grid, self._guess_ids(0.3)
        if guess is None and self._variety(0) > 0.9 and np.all(grid.numbers[:, 0] == np.round(grid.numbers[:, 0])):
            guess = 0 if words.stem(grid.header[0]) not in map(words.stem, grid.header[1:]) else None
        ids = self._choose_ids(guess, "genes")
        names = [str(i + 1) for i in range(len(grid))] if ids is None else self._gene_names(ids)
        rows = self._rows_without_summaries(names)
        facts = roles.facts_among_samples(grid.header, grid.numbers, self.numeric)
        features = self._set_aside(facts, ids, rows, "samples")
        columns = np.flatnonzero(self.numeric)
        described = self._annotation_rows([names[i] for i in rows], rows, columns)
        labels = make_unique(names[i] for i in rows[described])
        samples = {label: grid.cells(i, columns) for label, i in zip(labels, rows[described], strict=True)}
        rows, features = rows[~described], features[~described]
        return Matrix(
            expression_values(grid, rows, columns, self.log).T,
            [grid.header[j] or grid.labels[j] for j in columns],
            [names[i] for i in rows],
            annotations(samples, len(columns), grid.decimal),
            features,
        )

    def _gene_names(self, ids: int) -> list[str]:
        """cBioPortal, for one, may leave the symbol empty and give only the Entrez id."""
        grid, names = self.grid, self.grid.column(ids)
        blank = [i for i, name in enumerate(names) if name.lower() in MISSING]
        spare = next((j for j in self._named_as_ids() if j != ids), None)
        for i in blank:
            other = "" if spare is None else grid.cells(i, spare)[0]
            names[i] = other if other.lower() not in MISSING else names[i] or f"line {grid.lines[i]}"
        if blank:
            self.log.note(
                f"{counted(len(blank), 'row')} had no name, and became {listing((names[i] for i in blank), 3)}."
            )
        return names

    def _annotation_rows(self, names: list[str], rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Which of the rows describe the samples, as an outcome above the genes does."""
        if len(rows) == 0 or len(columns) == 0:
            return np.zeros(len(rows), dtype=bool)
        texts, labels = self._text_rows(columns)[rows], make_unique(names)
        guess = roles.facts_among_genes(names, self.grid.block(rows, columns).T, ~texts)
        offered = sorted({*guess, *range(len(rows))[:50], *range(len(rows))[-50:]} - set(np.flatnonzero(texts)))
        chosen = self.log.choose_many("annotation_rows", [labels[i] for i in guess], [labels[i] for i in offered])
        described = texts | np.isin(labels, chosen)
        if described.any():
            found = listing((labels[i] for i in np.flatnonzero(described)), 20)
            self.log.note(f"Kept as annotation, since these rows describe the samples: {found}.")
        return described
