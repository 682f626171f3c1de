"""R's .rds and .rda files: data frames, matrices, ExpressionSet, SummarizedExperiment, DGEList and EList."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy import sparse

from dagprobit.data.decisions import Log
from dagprobit.data.formats.declaration import FileFormat
from dagprobit.data.formats.matrix import Matrix, no_annotations
from dagprobit.data.formats.table import IN_COLUMNS, IN_ROWS
from dagprobit.data.names import make_unique
from dagprobit.data.parsing.cells import annotations, as_text, tidy
from dagprobit.data.parsing.columns import ranked
from dagprobit.data.parsing.cycles import COUNTS, CT
from dagprobit.data.parsing.frames import rows_of_columns
from dagprobit.data.parsing.grid import Rows
from dagprobit.data.parsing.source import File, require_values
from dagprobit.data.parsing.vocabulary import is_id_header
from dagprobit.errors import InputError, listing

if TYPE_CHECKING:
    from dagprobit.data.parsing.r_objects import Node

Items = dict[str, "Node"]

_MOST_OBJECTS, _DEEPEST = 50, 2
_LIKELIEST_LAYERS = ("exprs", "counts", "unstranded", "E")
_SPARSE = {"dgCMatrix", "dgTMatrix"}
_MOST_CLASSES = 12
_CLASS_NAME = r"y|.*(cl|class(es)?|labels?|groups?|outcome|status|response|conditions?|pheno(type)?)"


def recognises(file: File) -> bool:
    return bool(re.match(rb"(RDX[23]\n)?X\n\0\0\0[\2\3]", file.head()))


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged tree fails in the parser, or wherever it is first looked at
        raise InputError(
            f"{name} is an R file that is damaged, cut short or holds objects of an unknown make. In R, save the "
            "expression data alone with saveRDS or write.csv."
        ) from error


@dataclass
class _Experiment:
    """An object that keeps matrices of genes × samples together with a table for each."""

    layers: dict[str, "Node"]
    samples: "Node"
    features: "Node"
    gene_names: list[str]


def _experiment(node: "Node") -> _Experiment | None:
    if node["assayData"]:
        return _Experiment(node["assayData"].items, node["phenoData"]["data"], node["featureData"]["data"], [])
    if node["assays"] and node["colData"]:
        assays, ranges = node["assays"], node["rowRanges"]
        held = assays["data"] or assays[".xData"][".->data"] or assays[".xData"]["data"]
        names = node["NAMES"] or ranges["ranges"]["NAMES"] or ranges["partitioning"]["NAMES"]
        features = ranges["elementMetadata"] or node["elementMetadata"]
        return _Experiment(held["listData"].items, node["colData"], features, names.strings)
    if {"DGEList", "EList", "EListRaw"} & set(node.classes):
        layers = {name: node[name] for name in ("counts", "E") if node[name]}
        return _Experiment(layers, node["samples"] or node["targets"], node["genes"], [])
    if _SPARSE & set(node.classes):
        return _Experiment({"matrix": node}, node["no table"], node["no table"], [])
    return None


def _is_frame(node: "Node") -> bool:
    return "data.frame" in node.classes or bool(node["listData"] and node["nrows"])


def _tables(items: Items, path: str = "", depth: int = 0) -> Iterator[tuple[str, "Node", Items]]:
    """What can be read among these objects or in their lists: its name as R would address it, and its neighbours."""
    for part, node in items.items():
        name = f"{path}${part}" if path else part
        if _experiment(node) or _is_frame(node) or len(node["dim"].numbers) == 2:
            yield name or (node.classes or ["matrix"])[0], node, items
        elif depth < _DEEPEST and node.elements:
            yield from _tables(node.items, name, depth + 1)


def _frame(node: "Node") -> tuple[list[str], list[str], list[pa.Array]]:
    """The row names, if they are more than a count, and the names and values of the plain columns."""
    held = node if "data.frame" in node.classes else node["listData"]
    names, columns = [], []
    for name, element in zip(held.names, held.elements, strict=True):
        if len(element["dim"].numbers) == 2 and element.column() is not None:  # a matrix kept as one column
            _, inner, parts = _grid(element)
            names += [label if element["dimnames"] else f"{name}.{label}" for label in inner]
            columns += parts
        elif (column := element.column()) is not None:
            names.append(name)
            columns.append(column)
    if len(set(map(len, columns))) > 1:
        raise ValueError("columns of different lengths")
    rows = node.attributes.get("row.names") or node.attributes.get("rownames") or node["no names"]
    numbers = rows.numbers
    # Whole numbers are ids, such as Entrez's, or what a subset left of the count. That yields to a column of names.
    has_names = any(pa.types.is_string(column.type) and len(column.unique()) > len(column) / 2 for column in columns)
    has_names = has_names or any(map(is_id_header, filter(None, names)))
    if len(numbers) > 2 and numbers.max() > len(numbers) * (20 if has_names else 1):
        return [f"{number:.0f}" for number in numbers], names, columns
    return rows.strings, names, columns


def _dimension_names(node: "Node") -> tuple[list[str], list[str]]:
    down, across, *_ = [part.strings for part in (node["dimnames"] or node["Dimnames"]).elements] + [[], []]
    return down, across


def _grid(node: "Node") -> tuple[list[str], list[str], list[pa.Array]]:
    """A matrix as `_frame` gives a data frame."""
    (height, width), values = map(int, node["dim"].numbers), node.column()
    if values is None or height < 1 or len(values) != height * width:
        return [], [], []
    down, across = _dimension_names(node)
    return (
        down,
        across or [f"V{j + 1}" for j in range(width)],
        [values[j * height : (j + 1) * height] for j in range(width)],
    )


def _annotations(node: "Node", length: int, wanted: list[str]) -> pd.DataFrame:
    rows, names, columns = _frame(node)
    if columns and len(columns[0]) != length:  # the matrix was filtered by itself
        places = {name: i for i, name in enumerate(rows)}
        if not wanted or not places.keys() >= set(wanted):
            raise ValueError("the matrix and its annotations differ in size")
        columns = [column.take([places[name] for name in wanted]) for column in columns]
    cells = ([*map(tidy, as_text(column).to_pylist())] for column in columns)
    return annotations(dict(zip(make_unique(names), cells, strict=True)), length)


def _values(name: str, node: "Node") -> tuple[np.ndarray, list[str], list[str]]:
    """Samples × genes, and the names of the genes and of the samples."""
    if _is_frame(node):
        genes, samples, columns = _frame(node)
        return (
            np.array([column.cast(pa.float64()).to_numpy(zero_copy_only=False) for column in columns]),
            genes,
            samples,
        )
    size = [int(length) for length in (node["dim"] or node["Dim"]).numbers]
    if len(size) != 2 or not (node.is_numeric or _SPARSE & set(node.classes)):
        raise InputError(
            f"The values of {name} are no plain matrix; they may lie in another file. In R, turn them into one with "
            "as.matrix, and save the object again."
        )
    require_values(name, *size)
    if node.is_numeric:
        return node.numbers.reshape(size[::-1]), *_dimension_names(node)
    numbers, i, j, starts = node["x"].numbers, *(node[slot].numbers.astype(int) for slot in "ijp")
    values = sparse.csr_array((numbers, i, starts) if node["p"] else (numbers, (j, i)), shape=size[::-1])
    values.check_format()
    return values.toarray(), *_dimension_names(node)


def _with_vectors(name: str, node: "Node", beside: Items, log: Log) -> Matrix | None:
    """A matrix whose outcome is a vector next to it, as in `list(x=, y=)`, whose length says which way it lies."""
    size = [int(length) for length in node["dim"].numbers]
    if not node.is_numeric or len(set(size)) != 2:
        return None
    vectors = {
        label: [*map(tidy, as_text(column).to_pylist())]
        for label, item in beside.items()
        if not item["dim"] and (column := item.column()) is not None and len(column) in size
    }
    classes = [label for label, cells in vectors.items() if 1 < len(set(cells)) <= min(_MOST_CLASSES, len(cells) / 2)]
    if not (
        telling := ranked(classes, _CLASS_NAME) or [label for label in classes if len(vectors[label]) == min(size)]
    ):
        return None
    values, genes, ids = _values(name, node)
    guess = IN_ROWS if len(vectors[telling[0]]) == len(values) else IN_COLUMNS
    if log.choose("orientation", guess, [IN_ROWS, IN_COLUMNS]) == IN_COLUMNS:
        values, genes, ids = values.T, ids, genes
    described = {label: cells for label, cells in vectors.items() if len(cells) == len(values)}
    for label, cells in described.items():
        if ids and set(own := beside[label]["names"].strings) == set(ids):
            described[label] = list(map(dict(zip(own, cells, strict=True)).__getitem__, ids))
    lists = (cells for label, cells in vectors.items() if beside[label].strings and len(set(cells)) > len(cells) / 2)
    genes = genes or next((cells for cells in lists if len(cells) == values.shape[1]), [])
    log.note(f"Took the vectors {listing(described)} beside the matrix to describe its samples.")
    return Matrix(
        values,
        ids or None,
        genes or [f"V{j + 1}" for j in range(values.shape[1])],
        annotations(described, len(values)),
        no_annotations(values.shape[1]),
        remarks=name,
    )


class Objects:
    """An R file as a book, with a sheet for each table in it."""

    def __init__(self, file: File) -> None:
        from dagprobit.data.parsing import r_objects  # slow to import, and seldom needed

        self.name = file.name
        file.stream.seek(0)
        with _explained(file.name):
            objects = r_objects.parse(file.name, file.stream.read())
            tables = list(_tables(objects))
            self._found = {name: node for name, node, _ in tables}
            self._beside = {name: neighbours for name, _, neighbours in tables}
            classes = {name for node in objects.values() for name in node.classes}
        if not self._found:
            kind = f"an object of the class {listing(sorted(classes), 3)}" if classes else "no table"
            raise InputError(
                f"{file.name} is an R file with {kind}. In R, save a data frame, a matrix, an ExpressionSet or a "
                "SummarizedExperiment with saveRDS."
            )
        self.sheets = list(self._found)
        self.visible = self.sheets[:_MOST_OBJECTS]

    def choose(self, guess: str, log: Log) -> str:
        sheet = log.choose("sheet", guess, self.sheets)
        if len(self.sheets) > 1:
            log.note(f"Read the object '{sheet}', one of {len(self.sheets)} in {self.name}.")
        return sheet

    def first_filled(self) -> str:
        return self.sheets[0]

    def rows(self, sheet: str, log: Log | None = None) -> Rows:
        """A data frame or a matrix; of an experiment, the table of its samples."""
        with _explained(self.name):
            node = experiment.samples if (experiment := _experiment(self._found[sheet])) else self._found[sheet]
            ids, header, columns = _frame(node) if experiment or _is_frame(node) else _grid(node)
            if ids and columns:
                header, columns = ["", *header], [pa.array(ids), *columns]
            if len(set(map(len, columns))) > 1 or len(header) != len(columns):
                raise ValueError("names and values differ in number")
        return rows_of_columns(
            self.name if len(self.sheets) == 1 else f"{self.name}, object '{sheet}',", header, columns
        )

    def matrix(self, sheet: str, log: Log) -> Matrix | None:
        """An object that says itself which way round it lies; None for a plain table."""
        with _explained(self.name):
            node = self._found[sheet]
            if (found := _experiment(node)) is None:
                return _with_vectors(self.name, node, self._beside[sheet], log)
            layers = sorted(found.layers, key=lambda name: name not in _LIKELIEST_LAYERS)
            if not layers:
                raise InputError(f"{self.name} holds annotations but no expression matrix. Save it again with one.")
            layer = log.choose("layer", layers[0], layers)
            values, genes, ids = _values(self.name, found.layers[layer])
            genes = (
                found.gene_names or genes or _frame(found.features)[0] or [str(j + 1) for j in range(values.shape[1])]
            )
            ids = ids or _frame(found.samples)[0]
            if len(genes) != values.shape[1] or len(ids) not in (0, len(values)):
                raise ValueError("the matrix and its names differ in size")
            kind = (node.classes or ["experiment"])[0]
            log.note(f"This is an R object of the class {kind}: read its matrix '{layer}', with a column per sample.")
            scale = (
                CT
                if kind in ("qPCRset", "qPCRBatch") and 15 < np.ma.median(np.ma.masked_invalid(values)) <= 45
                else None
            )
            return Matrix(
                values,
                ids or None,
                genes,
                _annotations(found.samples, len(values), ids),
                _annotations(found.features, len(genes), genes),
                scale=COUNTS if kind == "DGEList" else scale,
                format=FORMAT.name,
                remarks=f"{self.name} {kind} {layer}",
            )


FORMAT = FileFormat("R", recognises, lambda file, _: Objects(file))
