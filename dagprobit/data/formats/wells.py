"""Control wells and replicate wells in a wide table of threshold cycles."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from dagprobit.data.decisions import Log
from dagprobit.data.formats.matrix import UNDETECTED, Matrix, averaged
from dagprobit.data.formats.spreading import SAMPLE_NAMES
from dagprobit.data.parsing.columns import ranked
from dagprobit.data.parsing.cycles import CONTROL_WELL
from dagprobit.data.preparation.outcome import labels_of
from dagprobit.errors import listing

_MOST_REPLICATES = 4
_TECHNICAL_SD = 0.5  # cycles; different samples differ by more
_NUMBERED = re.compile(r"(.+?)[\W_]+((rep(licate)?|c[tq])[\W_]*)?([1-4]|mean|avg|average)\)?", re.IGNORECASE)
# Qiagen's arrays check for genomic DNA, reverse transcription and PCR; Exiqon's have spike-ins.
_CONTROL_ASSAY = re.compile(r"([hmr]gdc|(mi)?rtc|ppc|unisp\d.*|ntc|blank|empty|h2o)([ ._(]*\d+\)?)?", re.IGNORECASE)


def without_wells(matrix: Matrix, are_ct: bool, log: Log) -> Matrix:
    """With a row for each sample and a column for each gene, as a table by well would have been read."""
    if matrix.sample_ids is None and (labels := ranked(map(str, matrix.samples), *SAMPLE_NAMES)):
        names = list(labels_of(matrix.samples[labels[0]]).fillna(""))  # passed over as ids, since they repeat
        if all(names) and _replicates(matrix.values, names, are_ct):
            matrix = replace(matrix, sample_ids=names, samples=matrix.samples.drop(columns=labels[0]))
        elif all(names) and 1 < len(names) / len(set(names)) <= _MOST_REPLICATES:
            log.warn(
                f"Rows with the same '{labels[0]}' differ by more than replicate wells do, and count as separate "
                "samples. If they are replicates, average them first: the model takes samples to be independent."
            )
    ids = matrix.sample_ids or []
    if 0 < len(controls := list(filter(CONTROL_WELL.fullmatch, ids))) <= len(ids) / 4:
        log.note(f"Left out the controls and standards: {listing(controls)}.")
        matrix = matrix.with_samples(~np.isin(ids, controls))
    if 0 < len(controls := list(filter(_CONTROL_ASSAY.fullmatch, matrix.gene_names))) < len(matrix.gene_names):
        log.note(f"Left out the control assays: {listing(controls)}.")
        matrix = matrix.with_genes(~np.isin(matrix.gene_names, controls))
    if merged := _replicates(matrix.values, matrix.sample_ids or [], are_ct):
        values, ids, groups = merged
        described = matrix.samples.groupby(groups)
        samples = described.first().mask(described.nunique() > 1).dropna(axis=1, how="all").reindex(range(len(ids)))
        log.note(f"Averaged the replicate wells of {len(ids):,} samples, which share a name and nearly their values.")
        matrix = replace(matrix, values=values, sample_ids=ids, samples=samples)
    elif _replicates(matrix.values, _stems(matrix.sample_ids or []), are_ct):
        log.warn(
            "Samples whose names differ only in a last number have nearly the same values. If they are replicate "
            "wells, give them one name, so that they are averaged: the model takes samples to be independent."
        )
    for names in (matrix.gene_names, _stems(matrix.gene_names)):
        if merged := _replicates(matrix.values.T, names, are_ct):
            values, names, groups = merged
            features = matrix.features.iloc[np.unique(groups, return_index=True)[1]]
            log.note(
                f"Averaged the replicate wells of {len(names):,} genes, which share a name and nearly their values."
            )
            return replace(matrix, values=values.T, gene_names=names, features=features)
    return matrix


def _stems(names: list[str]) -> list[str]:
    return [found[1] if (found := _NUMBERED.fullmatch(name)) else name for name in names]


def _replicates(values: np.ndarray, names: list[str], are_ct: bool) -> tuple[np.ndarray, list[str], np.ndarray] | None:
    """The mean of the rows of each name, the names, and each row's place among them; None if they are no replicates."""
    groups, distinct = pd.factorize(np.array(names, dtype=object))
    sizes = np.bincount(groups)
    if len(distinct) < 2 or np.median(sizes) < 2 or sizes.max() > _MOST_REPLICATES:
        return None
    wells = np.where((values == 999) | (are_ct & (values <= 0)), UNDETECTED, values)
    spread = pd.DataFrame(np.where(np.abs(wells) < 100, wells, np.nan)).groupby(groups).std().to_numpy()
    if np.isnan(spread).all() or np.nanmedian(spread) > _TECHNICAL_SD:
        return None
    cells = groups[:, None] * values.shape[1] + np.arange(values.shape[1])
    return averaged(cells.ravel(), wells.ravel(), (len(distinct), values.shape[1])), list(distinct), groups
