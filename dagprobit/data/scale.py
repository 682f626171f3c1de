"""What the values are. A threshold cycle falls as expression rises, so taking it for expression turns every sign."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from dagprobit.data.decisions import OPTIONS, Decision, Log
from dagprobit.data.formats import long, wells
from dagprobit.data.formats.matrix import UNDETECTED, Matrix
from dagprobit.data.parsing.cycles import (
    COUNTS,
    CT,
    CYCLE_IN_PROSE,
    DELTA_CT,
    EXPRESSION,
    INTENSITY,
    scale_named,
    scales_named,
    without_cycle,
)
from dagprobit.data.preparation.references import is_abundant, is_usual_reference
from dagprobit.data.preparation.transforms import probe
from dagprobit.errors import listing

SCALES = {
    EXPRESSION: "Expression: a higher value is more",
    CT: "qPCR Ct or Cq: a lower value is more",
    DELTA_CT: "qPCR ΔCt or ΔΔCt: a lower value is more",
    COUNTS: "Counts of reads or molecules",
    INTENSITY: "Intensities, where zero is not measured",
}
"""The choices of the reading option `scale`, with their labels."""
OPEN_SCALE = Decision("scale", OPTIONS["scale"], None, tuple(SCALES))

_MOST_GENES_OF_A_PANEL = 1200
_MOST_GENES_OF_A_PLATE = 96
_NO_SIGNAL = 999  # as Fluidigm writes it
_PCR = re.compile(r"(?i)q.?(rt.?)?pcr|rt.?pcr|taqman|fluidigm|biomark\b|openarray|threshold cycle|cycle threshold")
_ASSAY_ID = re.compile(r"(Hs|Mm|Rn)\d{8}_[a-z][1H]")
_NOTES = {
    CT: "The values are qPCR threshold cycles (Ct), judging by {}. A lower Ct is more expression, so they will be "
    "turned round.",
    DELTA_CT: "The values are ΔCt, a gene's Ct less the reference's, judging by {}. A lower ΔCt is more expression, "
    "so they will be turned round. If they are the reference's less the gene's, set the scale to expression.",
    INTENSITY: "The values are intensities, judging by {}, so a zero will count as not measured.",
}


def settle(matrix: Matrix, undetected: bool, log: Log) -> tuple[Matrix, str | None]:
    """The matrix with one kind of values, and their scale: None if the user must say."""
    named = None
    if matrix.scale is None and len(matrix.gene_names) <= _MOST_GENES_OF_A_PANEL:
        matrix, named = _by_column_names(matrix, log)
    guess, reason = _guess(matrix, named, undetected)
    scale = log.choose("scale", guess, list(SCALES))
    if log.given("scale") is not None:
        log.note(f"The values are as you chose. {SCALES[scale]}.")
    elif scale is None:
        log.note(f"It is not clear whether a higher value is more expression: {reason}. Set the scale.")
    elif scale in _NOTES:
        is_sure = scale == INTENSITY or (scale == CT and bool(matrix.scale or named))
        (log.note if is_sure else log.warn)(_NOTES[scale].format(reason))
    elif reason:
        log.warn(f"The values lie where qPCR's Ct values do, but are taken for expression, judging by {reason}.")
    elif _could_be_delta_ct(matrix, named):
        log.note("A higher value is taken for more expression. If these are qPCR's ΔCt values, set the scale.")
    if scale in (CT, DELTA_CT) and not matrix.format:
        matrix = wells.without_wells(matrix, scale == CT, log)
    return matrix, scale


def _could_be_delta_ct(matrix: Matrix, named: str | None) -> bool:
    """A small panel of logarithms, of which nothing says where it comes from."""
    if matrix.scale or named or matrix.format not in ("", long.FORMAT.name):
        return False
    if len(matrix.gene_names) > _MOST_GENES_OF_A_PLATE:
        return False
    values = matrix.values[np.abs(matrix.values) < _NO_SIGNAL]
    return bool(np.any(values % 1) and np.quantile(np.abs(values), 0.95) < 25 and not _look_like_quantities(values))


def _by_column_names(matrix: Matrix, log: Log) -> tuple[Matrix, str | None]:
    """Names such as `IL6 Ct`. Where only some have that form, the others hold another kind of number."""
    kinds = [
        scale_named(name) if re.search(r"[^\W\d_]{2}", without_cycle(name)) else None for name in matrix.gene_names
    ]
    counts = Counter(kinds)
    named = next((kind for kind in (CT, DELTA_CT, EXPRESSION) if counts[kind] >= max(2, len(kinds) / 5)), None)
    named = named or (kinds[0] if len(counts) == 1 else None)
    keep = np.array([kind == named or (named is None and counts[kind] < 2) for kind in kinds], dtype=bool)
    if len(kinds) > 3:  # a lone Ct among genes is something else, such as a viral load
        keep &= ~np.isin(matrix.gene_names, ["Ct", "Cq"])
    if not keep.all() and log.given("set_aside") is None:
        others = [name for name, kept in zip(matrix.gene_names, keep, strict=True) if not kept]
        log.warn(
            f"Kept as annotation, since by their names they are on another scale than the genes: {listing(others)}."
        )
        aside = pd.DataFrame(matrix.values[:, ~keep], matrix.samples.index, others).replace(UNDETECTED, np.nan)
        matrix = matrix.with_genes(keep)
        matrix.samples = pd.concat([matrix.samples, aside.loc[:, ~aside.columns.duplicated()]], axis=1)
    if named:
        matrix.features = matrix.features.assign(symbol=list(map(without_cycle, matrix.gene_names)))
    return matrix, named


def _guess(matrix: Matrix, named: str | None, undetected: bool) -> tuple[str | None, str]:
    """The scale, and the evidence for it or for the doubt."""
    values = probe(matrix.values)
    values = values[values != UNDETECTED]
    like_cycles = _look_like_cycles(matrix.values)
    if stated := matrix.scale or named:
        signals = values[(values > 0) & (values != _NO_SIGNAL)]
        lowest = 12 if named else 5  # Fluidigm amplifies beforehand
        lowest = 15 if re.search(r"(?i)norm[a-z]*[\W_]*c[tq]|c[tq][\W_]*norm", matrix.remarks) else lowest
        has_negatives = np.unique(values[values < 0]).size > 2  # more than a code for no signal
        if stated == CT and signals.size and (has_negatives or not lowest < np.median(signals) <= 50):
            return None, "they are called Ct, but do not lie where threshold cycles do"
        return stated, "" if stated in (EXPRESSION, COUNTS) else "the file's headings"
    if _look_like_intensities(values):
        return INTENSITY, "their size"
    processing = matrix.samples.filter(regex="^(Sample_)?data_processing$").iloc[:1].to_numpy().ravel()
    remarks = " ".join([matrix.remarks[:2000], *map(str, processing)])[:5000]
    hints = set(scales_named(remarks, CYCLE_IN_PROSE))
    # Samples called CT_1, CT_2 may be controls or circadian times, so their names count only among Ct-like values.
    if len(ids := set(map(scale_named, (matrix.sample_ids or [])[:200]))) == 1 and (like_cycles or ids != {CT}):
        hints |= {kind for kind in ids if kind}
    is_panel = len(matrix.gene_names) <= _MOST_GENES_OF_A_PANEL
    if values.size == 0 or not (is_panel or undetected or (like_cycles and hints)):
        return EXPRESSION, ""
    is_pcr = undetected or bool(_PCR.search(remarks)) or any(map(_ASSAY_ID.search, matrix.gene_names))
    if like_cycles:
        return _guess_among_cycles(matrix, values, hints, undetected)
    signals = values[values != _NO_SIGNAL]
    if (
        values.size - signals.size > max(2, values.size / 100)
        and signals.size
        and signals.min() > 2
        and signals.max() <= 40
    ):
        return None, f"many are {_NO_SIGNAL}, as in Fluidigm's Ct values"
    if hints == {EXPRESSION} or (values.min() >= 0 and np.quantile(values, 0.95) > 60):
        return EXPRESSION, ""
    if hints or is_pcr:
        if hints != {DELTA_CT} and _look_like_quantities(values):
            return EXPRESSION, ""
        return None, "they seem to come from qPCR, and could be ΔCt, −ΔCt or relative quantities"
    references = matrix.values[:, list(map(is_usual_reference, matrix.gene_names))]
    if len(references) > 3 and (references == 0).all(axis=0).any() and not _look_like_quantities(values):
        return None, "a reference gene is zero throughout, as in both ΔCt and −ΔCt"
    if _abundant_genes_lie_lowest(matrix) and values.max() <= 50:
        return None, "the most abundant housekeeping genes have the lowest values, as in Ct and ΔCt"
    return EXPRESSION, ""


def _abundant_genes_lie_lowest(matrix: Matrix) -> bool:
    abundant = np.array(list(map(is_abundant, matrix.gene_names)), dtype=bool)
    levels = np.ma.median(np.ma.masked_invalid(matrix.values[:500]), axis=0).filled(np.nan)
    others = levels[~abundant & ~np.isnan(levels)]
    if not abundant.any() or len(others) < 4:
        return False
    return bool(np.all(levels[abundant] < min(np.quantile(others, 0.1), np.median(others) - 3)))


def _guess_among_cycles(
    matrix: Matrix, values: np.ndarray, hints: set[str], undetected: bool
) -> tuple[str | None, str]:
    """Log2 intensities of proteins, and 40 − ΔCt, lie in the same range as threshold cycles."""
    usual = np.array(list(map(is_usual_reference, matrix.gene_names)), dtype=bool)
    levels = np.ma.median(np.ma.masked_outside(np.nan_to_num(matrix.values[:500]), 1, 60), axis=0).filled(np.nan)
    # The share of the other genes that lie below the usual reference genes, which are among the most expressed.
    below = np.mean(levels[~usual, None] < levels[usual]) if usual.any() and (~usual).sum() >= 3 else 0.5
    if EXPRESSION in hints or below > 0.8:
        if undetected or hints - {EXPRESSION} or below < 0.2:
            return None, "they lie where Ct values do, and the other signs disagree"
        return EXPRESSION, "the file's own words" if hints else "the high values of the usual reference genes"
    if undetected:
        return CT, "their range and the wells without a signal"
    if hints == {CT}:
        return CT, "their range and the file's name or title"
    if below < 0.2:
        return CT, "their range and the low values of the usual reference genes"
    if values.max() in (40, 45, 50) and (values == values.max()).sum() >= 3:
        return CT, f"their range, which ends at cycle {values.max():.0f}"
    return None, "they lie where both qPCR's Ct values and log2 intensities do"


def _look_like_cycles(values: np.ndarray) -> bool:
    """Judged gene by gene, since a clinical measurement or two may stand among the genes."""
    some = values[:: max(1, len(values) // 200), :: max(1, values.shape[1] // 300)]
    signals = pd.DataFrame(some).where((some != 0) & (some != -1) & (some != _NO_SIGNAL) & (some < UNDETECTED))
    known = signals.to_numpy()[signals.notna().to_numpy() & np.isfinite(some)]
    if known.size < 4 or np.mean(known == np.round(known)) > 0.95 or not 16.5 < np.median(known) <= 45:
        return False
    low, high = signals.where(np.isfinite(some)).dropna(axis=1, how="all").quantile([0.1, 0.9]).to_numpy()
    return bool(np.mean((low > 6) & (high <= 50)) >= 0.7)


def _look_like_intensities(values: np.ndarray) -> bool:
    """Far from zero, whereas counts and TPM run all the way down to it."""
    positive = values[values > 0]
    return bool(positive.size >= 20 and values.min() >= 0 and np.all(np.quantile(positive, [0.01, 0.5]) > [1e3, 1e5]))


def _look_like_quantities(values: np.ndarray) -> bool:
    """Never negative, and crowded towards zero, as 2^−ΔCt is."""
    low, middle, high = np.quantile(values, [0.05, 0.5, 0.95])
    return bool(values.min() >= 0 and middle < 3 and high - middle > 2 * (middle - low))
