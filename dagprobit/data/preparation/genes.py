"""Gene names: pasted lists, probes and their symbols, and several rows for one gene."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from dagprobit.data.names import looks_like_date, make_unique
from dagprobit.errors import InputError, listing, with_near_miss

DUPLICATE_RULES = {
    "highest_mean": "Keep the row with the highest mean",
    "most_variable": "Keep the most variable row",
    "mean": "Average the rows",
    "sum": "Add the rows up",
    "separate": "Keep the rows apart",
}

_SYMBOL_HEADER = re.compile(r"symbol|hugo|hgnc|gene.?names?$|^genes?$|^feature.?name$", re.IGNORECASE)
_MOST_SUGGESTIONS = 25  # each one scans every name


@dataclass(frozen=True)
class GeneMatch:
    """A pasted list held against the data."""

    found: list[str]
    """The data's own spelling, in the list's order, once each."""
    unknown: dict[str, list[str]]
    """Each name that is not in the data, with up to three that were perhaps meant."""

    def complaint(self) -> str:
        described = (
            f"'{name}' (did you mean {' or '.join(map(repr, close))}?)" if close else f"'{name}'"
            for name, close in self.unknown.items()
        )
        return f"These genes are not in the data: {listing(described, 12)}."


def split_gene_list(text: str, known: Iterable[str] = ()) -> list[str]:
    """Names from pasted text, at any usual separator. A `known` name stays whole although it holds one."""
    whole = {name.casefold() for name in known}

    def split(piece: str, separators: Sequence[str]) -> list[str]:
        piece = piece.strip()
        if piece.casefold() not in whole and not (separators and re.search("|".join(separators), piece)):
            piece = piece.strip("\"'“”‘’[]\ufeff")
        if piece.casefold() in whole or not separators:
            return [piece] if piece else []
        return [name for part in re.split(separators[0], piece) for name in split(part, separators[1:])]

    return list(dict.fromkeys(split(text, (r"[\r\n\t]", "[,;]", r"\s", "[|/]"))))


def _loose(name: str) -> str:
    """What is left of a name after R's rewriting, a change of case, and the loss of an Ensembl version."""
    return re.sub(r"[\W_]", "", re.sub(r"^(ens[a-z]*\d{6,})\.\d+$", r"\1", name.casefold()))


def match_genes(wanted: str | Iterable[str], known: Sequence[str]) -> GeneMatch:
    names = split_gene_list(wanted, known) if isinstance(wanted, str) else [str(name).strip() for name in wanted]
    exact, folded, loose = set(known), defaultdict(list), defaultdict(list)
    for name in dict.fromkeys(known):
        folded[name.casefold()].append(name)
        for part in {name, *name.split("|")}:  # TCGA writes TP53|7157
            loose[_loose(part)].append(name)
    found: list[str] = []
    unknown: dict[str, list[str]] = {}
    for name in names:
        alike = [name] if name in exact else folded.get(name.casefold()) or loose.get(_loose(name), [])
        if len(alike) == 1:
            found += alike
            continue
        if not alike and len(unknown) < _MOST_SUGGESTIONS:
            alike = [folded[close][0] for close in get_close_matches(name.casefold(), list(folded), cutoff=0.7)]
        unknown[name] = alike[:3]
    return GeneMatch(list(dict.fromkeys(found)), unknown)


def symbol_columns(table: pd.DataFrame) -> list[str]:
    """Text columns that could name the genes, the likeliest first."""
    texts = [str(name) for name, column in table.items() if column.dtype.kind == "O" and column.nunique() > 1]
    return sorted(texts, key=lambda name: ("symbol" not in name.casefold(), not _SYMBOL_HEADER.search(name)))


def symbols_in(features: pd.DataFrame, column: str) -> pd.Series:
    if column not in features:
        remedy = f"It has {listing(features)}." if len(features.columns) else "Give a table of probes and symbols."
        raise InputError(f"The gene annotation has no column {with_near_miss(column, features)}. {remedy}")
    return features[column]


def symbols_from_table(table: pd.DataFrame, ids: Sequence[str], column: str | None) -> pd.Series:
    """The symbol of each id. The table's column of ids is the one that holds most of them."""
    present = set(ids)
    shared = {name: len(present.intersection(table[name])) for name in table}
    key = max(shared, key=shared.__getitem__)
    if shared[key] == 0 or table.shape[1] < 2:
        raise InputError(
            f"The probe table needs a column of the data's ids ({listing(ids, 3)}) and a column of symbols. "
            "Check that it is for the same platform."
        )
    others = table.drop(columns=key)
    if column is None:
        column = (symbol_columns(others) or list(others))[0]
        if others.shape[1] > 1 and not _SYMBOL_HEADER.search(column):
            raise InputError(f"Say which column of the probe table holds the symbols: {listing(others, 12)}.")
    pairs = pd.DataFrame({"id": table[key], "symbol": symbols_in(others, column)}).query("symbol != ''")
    return pairs.drop_duplicates("id").set_index("id")["symbol"].reindex(ids).rename(column)


def rename(ids: Sequence[str], symbols: pd.Series) -> list[str]:
    """A probe takes its symbol, the first if it lists several; without one it keeps its id."""
    firsts = ("" if pd.isna(symbol) else str(symbol).split("///")[0].strip() for symbol in symbols)
    return [name if symbol in ("", "---", "NA", "na") else symbol for name, symbol in zip(ids, firsts, strict=True)]


def group_rows(names: Sequence[str], rule: str) -> dict[str, list[int]]:
    """The matrix columns behind each gene. Two `1-Mar` may be MARCH1 and MARC1, so dates are never merged."""
    groups: dict[str, list[int]] = {}
    for position, (name, unique) in enumerate(zip(names, make_unique(names), strict=True)):
        apart = name != unique and (rule == "separate" or looks_like_date(name))
        groups.setdefault(unique if apart else name, []).append(position)
    return groups


def merge_rows(rows: np.ndarray, rule: str) -> np.ndarray:
    """One value per sample from the samples × rows of one gene."""
    seen = np.isfinite(rows)
    filled = np.where(seen, rows, 0.0)
    if rule in ("mean", "sum"):
        count = seen.sum(axis=1)
        return np.where(count > 0, filled.sum(axis=1) / (np.maximum(count, 1) if rule == "mean" else 1), np.nan)
    count = np.maximum(seen.sum(axis=0), 1)
    score = filled.sum(axis=0) / count
    if rule == "most_variable":
        score = (np.where(seen, filled - score, 0.0) ** 2).sum(axis=0) / count
    return rows[:, np.argmax(np.where(seen.any(axis=0), score, -np.inf))]
