"""Gene names: probes and their symbols, and several rows for one gene."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dagprobit.data.names import looks_like_date, make_unique
from dagprobit.errors import InputError, listing, with_near_miss
from dagprobit.symbols.catalogue import meaning_of

DUPLICATE_RULES = {
    "highest_mean": "Keep the row with the highest mean",
    "most_variable": "Keep the most variable row",
    "mean": "Average the rows",
    "sum": "Add the rows up",
    "separate": "Keep the rows apart",
}

_SYMBOL_HEADER = re.compile(r"symbol|hugo|hgnc|gene.?names?$|^genes?$|^feature.?name$", re.IGNORECASE)
_NO_SYMBOL = ("", "-", "---", "?", "NA", "na")
_VERSION = re.compile(r"^([A-Za-z]{1,8}_?\d{5,})\.\d+$")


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
    present = set(map(_plain_id, ids))
    shared = {name: len(present.intersection(map(_plain_id, table[name]))) for name in table}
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
    backwards = list(zip(pairs["id"], pairs["symbol"], strict=True))[::-1]  # so that the first of equal ids wins
    exact, plain = dict(backwards), {_plain_id(id_): symbol for id_, symbol in backwards}
    return pd.Series([exact.get(id_) or plain.get(_plain_id(id_)) for id_ in ids], list(ids), object, column)


def _plain_id(name: str) -> str:
    """Without a version, as in ENSG00000141510.18, and without what R changes in a column's name."""
    return _VERSION.sub(r"\1", name).replace("-", ".").removeprefix("X" * name[1:2].isdigit()).casefold()


def rename(ids: Sequence[str], symbols: pd.Series) -> list[str]:
    """A probe takes its symbol, the first if it lists several; without one it keeps its id."""
    firsts = ("" if pd.isna(symbol) else str(symbol).split("///")[0].strip() for symbol in symbols)
    return [name if symbol in _NO_SYMBOL else symbol for name, symbol in zip(ids, firsts, strict=True)]


def symbols_beside(ids: Sequence[str], features: pd.DataFrame) -> dict[str, str]:
    """Symbols by id, from a column that is called so or that holds them, as GCT's Description may."""
    step = 1 + len(ids) // 200

    def share_of_symbols(names: Sequence[str]) -> float:
        return np.mean([name[0].isalpha() and _is_symbol(name) for name in names] or [False]).item()

    columns = symbol_columns(features)[:30]
    if not columns or share_of_symbols([name for name in ids[::step] if name]) > 0.5:
        return {}
    for column in columns:
        some = rename([""] * len(ids[::step]), features[column].iloc[::step])
        some = [symbol for symbol in some if symbol]
        is_called_so = _SYMBOL_HEADER.search(column) and sum(" " not in symbol for symbol in some) > 0.8 * len(some)
        if is_called_so or (len(set(some)) > len(some) / 3 and share_of_symbols(some) > 0.5):
            symbols = (re.split("[;,]", symbol)[0] for symbol in rename(ids, features[column]))
            pairs = zip(ids, symbols, strict=True)
            return {id_: symbol for id_, symbol in pairs if symbol not in (id_, "") and not looks_like_date(symbol)}
    return {}


def _is_symbol(name: str) -> bool:
    return not name.startswith("ENS") and bool(meaning_of(name, numbers=False).genes)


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
