"""Which numbers in a table are not expression."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from dagprobit.data.parsing import vocabulary as words

_WIDE = 500
_EDGE = 60
_STATISTICS = ("t", "B", "F", "LR")  # of limma and edgeR; but samples may be called A, B, C
_GROUP_MEAN = re.compile(r"(?i)(?<![a-z])(mean|avg|average|median|sd)(?![a-z])")
_WORD = re.compile(r"[^\W\d_]{2}")


def is_counter(values: np.ndarray) -> bool:
    """Row numbers, from 0 or from 1."""
    return (
        len(values) > 2
        and values[0] in (0, 1)
        and bool(np.all(np.diff(values[np.isfinite(values)]) == 1))
        and (values[-1] == values[0] + len(values) - 1)
    )


def _strays(names: Sequence[str], numeric: np.ndarray) -> set[int]:
    """Numeric places that text cuts off from the main run of numbers, and whose names are unlike that run's."""
    runs = [list(run) for is_numeric, run in groupby(range(len(names)), numeric.__getitem__) if is_numeric]
    main = max(runs, key=len, default=[])
    if len(main) < 2 / 3 * numeric.sum():
        return set()
    stems = {words.stem(names[j]) for j in main}
    return {j for run in runs if run is not main for j in run if words.stem(names[j]) not in stems}


def _whole(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each column, whether it varies over whole numbers only, and whether it has fractions."""
    values = values[:: max(1, len(values) // 200)]
    fractional = np.any((values != np.round(values)) & ~np.isnan(values), axis=0)
    return ~fractional & (np.fmax.reduce(values, axis=0) > np.fmin.reduce(values, axis=0)), fractional


def facts_among_samples(names: Sequence[str], values: np.ndarray, numeric: np.ndarray) -> list[int]:
    """In genes × columns, the numeric columns that describe the gene, such as its length."""
    whole, fractional = _whole(values)
    strays = _strays(names, numeric)
    stems = [words.stem(name) for name in names]
    few_whole = 4 * (whole & numeric).sum() <= (fractional & numeric).sum()
    has_tests = any(re.search(r"(?i)log2?[\W_]?fc|fold[\W_]?change", name) for name in names)
    means = {j for j, name in enumerate(names) if _GROUP_MEAN.search(name)}
    return [
        j
        for j in map(int, np.flatnonzero(numeric))
        if words.is_gene_fact(names[j])
        or (has_tests and names[j] in _STATISTICS and stems.count(names[j]) == 1 and "C" not in names)
        or (has_tests and j in means and len(means) < numeric.sum() / 3)
        or (is_counter(values[:, j]) and stems.count(stems[j]) == 1)
        or (j in strays and (whole[j] or np.isnan(values[:, j]).all()))
        or (few_whole and whole[j] and stems.count(stems[j]) == 1 and not fractional[:j].any())
    ]


def facts_among_genes(names: Sequence[str], values: np.ndarray, numeric: np.ndarray) -> list[int]:
    """In samples × columns, the numeric columns that describe the sample, such as follow-up time or an outcome."""
    places = np.flatnonzero(numeric)
    wide = len(places) > _WIDE
    whole, fractional = _whole(values)
    # Among counts, or logarithms of small counts, whole numbers are nothing special.
    whole_is_odd = (whole & numeric).sum() <= (_EDGE if wide else np.inf) and (fractional & numeric).sum() >= (
        (whole & numeric).sum() / 2
    )
    gene_like = np.array([words.is_gene_like(name) for name in names])
    if sum(names[j].isupper() for j in places.tolist()) >= 0.7 * len(places):  # then Sick is a word, not a mouse gene
        gene_like &= [not (name.istitle() and name.isalpha() and len(name) > 1) for name in names]
    named_as_genes = gene_like[places].sum() >= (0.95 if wide else 0.7) * len(places)
    few_whole_genes = (whole & numeric & gene_like).sum() <= 3 + sum(map(words.is_clinical, names[:_EDGE]))
    # A word that most of the measurements share, as in ESR1_score, says nothing about any one of them.
    measured = np.flatnonzero(fractional & numeric)[:_WIDE].tolist()
    shared_word = sum(words.is_clinical(names[j]) for j in measured) > max(5, 0.8 * len(measured))
    strays = _strays(names, numeric)

    def is_fact(rank: int, j: int) -> bool:
        name, column = names[j], values[:, j]
        if wide and _EDGE <= rank < len(places) - _EDGE:
            return not gene_like[j] and words.is_clinical(name, wholly=True)
        if words.is_clinical(name, wholly=shared_word and fractional[j]) or (is_counter(column) and not gene_like[j]):
            return True
        if words.GENE_ID.match(name) or name.isdigit():
            return False
        levels = np.unique(column[np.isfinite(column)])
        codes = len(column) > 3 and len(levels) > 1 and bool(np.all(levels == np.round(levels)))
        binary = codes and len(levels) == 2
        if gene_like[j]:  # ER or HER2 may be a status as well as a gene
            few = codes and len(levels) <= min(5, len(column) / 2)
            return (few and whole_is_odd and few_whole_genes) or (binary and name in ("ER", "PR"))
        if (codes and whole_is_odd) or (binary and (not wide or name.lower() == "y")):
            return True
        plain_words = len(name) > 2 and not any(map(str.isdigit, name)) and bool(_WORD.search(name))
        if j in strays:
            return plain_words and (named_as_genes or not name.isalpha())
        return plain_words and named_as_genes and name.islower()

    return [j for rank, j in enumerate(map(int, places)) if is_fact(rank, j)]
