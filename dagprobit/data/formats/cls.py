"""CLS: a class, or a number, for each sample in the order of the matrix."""

import re
from itertools import islice

import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.parsing.cells import annotations
from dagprobit.data.parsing.grid import Rows
from dagprobit.errors import InputError, listing


def _words(rows: Rows, most: int | None = None) -> list[list[str]]:
    return [" ".join(cells).split() for _, cells in islice(rows, most)]


def recognises(rows: Rows) -> bool:
    first, second = [*_words(rows, 2), [""], [""]][:2]
    sizes = len(first) == 3 and all(map(str.isdecimal, first)) and first[2] == "1"
    return (sizes or "".join(first).lower() == "#numeric") and second[0].startswith("#")


def read_annotations(rows: Rows, log: Log) -> pd.DataFrame:
    first, *lines = _words(rows)
    if first[0].startswith("#"):
        return _profiles(rows.name, lines)
    classes = " ".join(lines[0]).removeprefix("#").split()
    labels = [label for line in lines[1:] for label in line]
    used = list(dict.fromkeys(labels))
    if len(labels) != int(first[0]) or len(used) > len(classes):
        raise InputError(
            f"{rows.name} declares {first[0]} samples in the classes {listing(classes)}, but has {len(labels):,} "
            f"labels of {len(used):,} kinds. Correct it, or download it again."
        )
    meaning = _meaning(used, classes, log)
    return pd.DataFrame({"phenotype": [meaning[label] for label in labels]})


def _meaning(used: list[str], classes: list[str], log: Log) -> dict[str, str]:
    """GSEA gives the first label that appears to the first class; GenePattern reads 0 as the first class."""
    if set(used) <= set(classes):
        return {label: label for label in used}
    readings = {}
    if len(used) == len(classes) or not all(map(str.isdecimal, used)):
        readings["order_of_appearance"] = dict(zip(used, classes, strict=False))
    for base in (0, 1):
        numbered = {str(base + index): name for index, name in enumerate(classes)}
        if set(used) <= set(numbered):
            readings.setdefault("number", {label: numbered[label] for label in used})
    if abbreviated := _abbreviated(used, classes):
        # 0 and 1 count the classes, although one of these may be called 0Gy.
        short = {"abbreviation": abbreviated}
        readings = readings | short if "number" in readings else short | readings
    readings = readings or {"order_of_appearance": dict(zip(used, classes, strict=False))}
    chosen = log.choose("cls_labels", next(iter(readings)), list(readings))
    sentence = f"The CLS labels mean {listing(f'{label} = {name}' for label, name in readings[chosen].items())}."
    rivals = [name for name in readings if "number" in readings and readings[name] != readings[chosen]]
    if log.given("cls_labels") is None and rivals:
        other = "count the classes" if rivals[0] == "number" else "abbreviate the classes' names"
        log.warn(f"{sentence} That is how GSEA reads them; if they {other} instead, set cls_labels to {rivals[0]}.")
    else:
        log.note(sentence)
    return readings[chosen]


def _abbreviated(used: list[str], classes: list[str]) -> dict[str, str] | None:
    """Each label's class, if each starts the name of just one. The number 1 does not start 10Gy."""
    meaning: dict[str, str] = {}
    for label in used:
        start = re.compile(re.escape(label) + r"(?![\d.])" * label[-1].isdecimal(), re.IGNORECASE)
        if len(names := list(filter(start.match, classes))) != 1 or names[0] in meaning.values():
            return None
        meaning[label] = names[0]
    return meaning


def _profiles(name: str, lines: list[list[str]]) -> pd.DataFrame:
    profiles: dict[str, list[str]] = {}
    for line in lines:
        if line[0].startswith("#"):
            values = profiles.setdefault(" ".join(line).removeprefix("#").strip(), [])
        else:
            values += line
    lengths = {len(values) for values in profiles.values()}
    if len(lengths) != 1:
        raise InputError(f"The profiles in {name} differ in length. Give each one value per sample.")
    return annotations(profiles, lengths.pop())
