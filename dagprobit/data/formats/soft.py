"""GEO's SOFT files: a DataSet (GDS) with one table, or a series' family with a table for each sample."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from dagprobit.data.decisions import Log
from dagprobit.data.formats import geo
from dagprobit.data.formats.declaration import TableFormat
from dagprobit.data.formats.matrix import UNDETECTED, Matrix, expression_values, no_annotations
from dagprobit.data.names import counted
from dagprobit.data.parsing.cells import annotations, parse, tidy
from dagprobit.data.parsing.columns import ranked
from dagprobit.data.parsing.cycles import NO_SIGNAL
from dagprobit.data.parsing.grid import Grid, Row, Rows, extent
from dagprobit.data.parsing.source import require_values
from dagprobit.errors import InputError, listing

_STARTS = ("^DATABASE", "^DATASET", "^SERIES", "^PLATFORM", "^SAMPLE", "^ANNOTATION")
_FEATURES = r".*sym(bol)?s?|gene(name|id|title)?|identifier|entrez.*|gbacc|mirnaid|orf"


@dataclass
class _Entity:
    kind: str
    name: str
    facts: list[tuple[str, str]] = field(default_factory=list)
    """The `!key = value` lines, and the `#column = description` lines with their mark."""

    def fact(self, key: str) -> str:
        return next((value for name, value in self.facts if name == key), "")


def recognises(rows: Rows) -> bool:
    return any(cells[0].strip().upper().startswith(_STARTS) for _, cells in rows.head[:3])


def _walk(rows: Rows, entities: list[_Entity]) -> Iterator[tuple[list[str], Iterator[Row]]]:
    """The header and body of each table. By then, `entities` ends with the one that the table belongs to."""
    lines = iter(rows)

    def body() -> Iterator[Row]:
        for row in lines:
            if row[1][0][:1] == "!" and row[1][0].strip().lower().endswith("_table_end"):
                return
            yield row
        raise InputError(f"{rows.name} is cut short: its last table has no end. Download it again.")

    for _, cells in lines:
        key, _, value = map(str.strip, (rows.separator or " ").join(cells[: extent(cells)]).partition("="))
        if key.startswith("^"):
            entities.append(_Entity(key[1:].upper(), value))
        elif entities and key.lower().endswith("_table_begin"):
            table = body()
            header = next(table, (0, []))[1]
            yield list(map(tidy, header[: extent(header)])), table
            for _ in table:
                pass
        elif entities and key.startswith(("!", "#")):
            entities[-1].facts.append((key if key[0] == "#" else key.partition("_")[2].lower(), value))


def read_annotations(rows: Rows) -> pd.DataFrame:
    """A row per sample, for a SOFT file that serves as the sample sheet."""
    entities: list[_Entity] = []
    for _ in _walk(rows, entities):
        pass
    samples = [entity for entity in entities if entity.kind == "SAMPLE"]
    if samples:
        return _described(rows.name, samples)
    ids = [key[1:] for entity in entities for key, _ in entity.facts if key.startswith("#GSM")]
    return _subsets(entities, ids).assign(geo_accession=ids)


def _described(name: str, samples: list[_Entity]) -> pd.DataFrame:
    """The samples' facts, laid out as the lines of a series matrix, whose reader knows their habits."""
    lines: dict[tuple[str, int], list[str]] = defaultdict(lambda: [""] * len(samples))
    lines["geo_accession", 1] = [sample.name or "?" for sample in samples]
    for i, sample in enumerate(samples):
        seen = Counter[str]()
        for key, value in sample.facts:
            seen[key] += 1
            if key[:1] != "#" and key != "geo_accession" and seen[key] <= 500:
                require_values(name, len(lines), len(samples))
                lines[key, seen[key]][i] = value
    table = [[f"!Sample_{key}", *cells] for (key, _), cells in lines.items()]
    return geo.read_annotations(Rows(name, lambda: enumerate(table, 1), len(table), "\t"))


def _subsets(entities: list[_Entity], ids: list[str]) -> pd.DataFrame:
    columns: dict[str, dict[str, str]] = defaultdict(dict)
    for subset in (entity for entity in entities if entity.kind == "SUBSET"):
        column, level = columns[subset.fact("type") or "subset"], subset.fact("description")
        for sample in map(str.strip, subset.fact("sample_id").split(",")):
            column[sample] = f"{column[sample]}; {level}" if sample in column else level
    for key, value in (fact for entity in entities for fact in entity.facts):
        if key[1:] in ids:
            columns["title"][key[1:]] = value.removeprefix(f"Value for {key[1:]}: ").partition("; src:")[0]
    return annotations({name: [cells.get(i, "") for i in ids] for name, cells in columns.items()}, len(ids))


def _data_set(rows: Rows, entities: list[_Entity], header: list[str], body: Iterator[Row], log: Log) -> Matrix:
    grid = Grid(rows, header, body, log, pad=True)
    columns = np.array([j for j, name in enumerate(header) if name.startswith("GSM")], dtype=int)
    ids, every = [header[j] for j in columns], np.arange(len(grid))
    values = expression_values(grid, every, columns, log)
    features = {label: grid.column(header.index(label)) for label in ranked(header, _FEATURES)}
    if "IDENTIFIER" in features and "Gene symbol" not in features:
        features["Gene symbol"] = features.pop("IDENTIFIER")
    log.note("This is a GEO DataSet: each row is a probe, and each kind of subset is an annotation of the samples.")
    remarks = " ".join(entity.fact("platform_technology_type") for entity in entities)
    return Matrix(
        values.T, ids, grid.column(0), _subsets(entities, ids), annotations(features, len(grid)), remarks=remarks
    )


def _columns(header: list[str], body: Iterator[Row], names: list[str]) -> list[list[str]]:
    places, columns = [header.index(name) for name in names], [list[str]() for _ in names]
    for _, cells in body:
        for j, column in zip(places, columns, strict=True):
            column.append(cells[j] if j < len(cells) else "")
    return columns


def _values(cells: list[str]) -> np.ndarray:
    numbers = parse(pc.utf8_trim_whitespace(pa.array(cells, pa.string())), ".")[0]
    holes = np.flatnonzero(np.isnan(numbers)).tolist()
    numbers[[i for i in holes if cells[i].strip().lower() in NO_SIGNAL]] = UNDETECTED
    return numbers


def _read(rows: Rows, log: Log) -> Matrix:
    entities: list[_Entity] = []
    platforms: dict[str, pd.DataFrame] = {}
    measured: dict[str, list[tuple[_Entity, list[str], np.ndarray]]] = defaultdict(list)
    for header, body in _walk(rows, entities):
        entity = entities[-1]
        if entity.kind == "DATASET" and header:
            return _data_set(rows, entities, header, body, log)
        if entity.kind == "PLATFORM" and header:
            names = list(dict.fromkeys([header[0], *ranked(header[1:], _FEATURES)]))
            ids, *columns = ([*map(tidy, cells)] for cells in _columns(header, body, names))
            table = annotations(dict(zip(names[1:], columns, strict=True)), len(ids)).set_axis(pd.Index(ids))
            platforms[entity.name] = table[~table.index.duplicated()]
        elif entity.kind == "SAMPLE" and len(names := ranked(header, "idref", "value")) == 2:
            ids, cells = _columns(header, body, names)
            alike = measured[entity.fact("platform_id")]
            ids = alike[-1][1] if alike and alike[-1][1] == ids else ids  # one list for all that agree
            alike.append((entity, ids, _values(cells)))
    measured = {name: samples for name, samples in measured.items() if any(ids for _, ids, _ in samples)}
    if not any(entity.kind == "SAMPLE" for entity in entities):
        raise InputError(
            f"{rows.name} is a GEO SOFT file without samples, such as a platform's annotation. Bring the series' "
            "family file or its series matrix."
        )
    if not measured:
        raise InputError(
            f"{rows.name} describes the samples but holds no expression values. For sequencing studies, GEO keeps the "
            "counts among the supplementary files on the series page. Give those as the data and this file as the "
            "sample sheet."
        )
    platform = max(measured, key=lambda name: len(measured[name]))
    if len(measured) > 1:
        platform = log.choose("platform", platform, list(measured))
        log.warn(f"Read the samples of the platform {platform}, and not of {listing(set(measured) - {platform})}.")
    return _family(rows.name, measured[platform], platforms.get(platform), entities, log)


def _family(
    name: str,
    samples: list[tuple[_Entity, list[str], np.ndarray]],
    platform: pd.DataFrame | None,
    entities: list[_Entity],
    log: Log,
) -> Matrix:
    probes: dict[str, int] = {}
    places = {}
    for _, ids, _ in samples:
        if id(ids) not in places:
            places[id(ids)] = np.array([probes.setdefault(tidy(probe), len(probes)) for probe in ids], dtype=int)
    require_values(name, len(probes), len(samples))
    values = np.full((len(samples), len(probes)), np.nan)
    for row, (_, ids, numbers) in zip(values, samples, strict=True):
        row[places[id(ids)]] = numbers
    described = [entity for entity, _, _ in samples]
    log.note(f"This is a GEO family file: read the column VALUE of {counted(len(samples), 'sample')}.")
    return Matrix(
        values,
        [entity.name for entity in described],
        list(probes),
        _described(name, described).drop(columns="geo_accession"),
        no_annotations(len(probes)) if platform is None else platform.reindex(list(probes)),
        remarks=" ".join([described[0].fact("#VALUE"), *(e.fact("type") for e in entities if e.kind == "SERIES")]),
    )


FORMAT = TableFormat("GEO SOFT", recognises, _read)
