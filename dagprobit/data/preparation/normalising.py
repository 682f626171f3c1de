"""From the values as stored to values that rise with expression, relative to any reference genes."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dagprobit.data.decisions import AmbiguousInput
from dagprobit.data.names import counted
from dagprobit.data.parsing.cycles import COUNTS, CT, DELTA_CT, EXPRESSION, INTENSITY, LAST_CYCLES
from dagprobit.data.preparation import transforms
from dagprobit.data.preparation.references import loadings
from dagprobit.data.scale import OPEN_SCALE
from dagprobit.errors import InputError, listing, named
from dagprobit.symbols import match_genes

if TYPE_CHECKING:
    from dagprobit.data.dataset import Dataset

_MOST_UNDETECTED = 0.3


@dataclass
class Normalised:
    expression: pd.DataFrame
    references: list[str] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    undetected: pd.DataFrame | None = None
    are_cycles: bool = False

    def cautions(self, genes: pd.DataFrame) -> list[str]:
        """About the genes and samples that were finally chosen."""
        names, found = self.expression.columns.intersection(genes.columns), []
        if self.undetected is not None:
            share = self.undetected.loc[genes.index, names].mean()
            if often := list(share.index[share > _MOST_UNDETECTED]):
                found.append(
                    f"Below detection in over {_MOST_UNDETECTED:.0%} of samples, where the model assumes a bell shape: "
                    f"{listing(often)}."
                )
        if self.are_cycles and len(holes := names[self.expression.loc[genes.index, names].isna().any()]):
            found.append(
                f"Cells without a Ct count as not measured, in {listing(holes, 5)}. If those wells had no signal, "
                "write Undetermined there: that is the lowest level, not a typical one."
            )
        limit = transforms.stray_limit(transforms.probe(self.expression.to_numpy()))
        if np.isfinite(limit) and (strays := np.argwhere(np.abs(genes.to_numpy()) > limit)).size:
            cells = (f"{genes.columns[j]} in {genes.index[i]} is {genes.iat[i, j]:g}" for i, j in strays)
            found.append(f"Far from all other values, as a slip or a code for missing would be: {listing(cells, 4)}.")
        return found


def suggest_transform(data: "Dataset", has_references: bool = False) -> tuple[str, str]:
    if data.scale in (CT, DELTA_CT):
        return "none", "Threshold cycles are on a log2 scale already. They are turned round, and need no transform."
    transform, reason = transforms.suggest(data.expression.to_numpy(), data.scale == COUNTS)
    if transform == "log_cpm" and data.scale == INTENSITY:
        return "log2", "The values are unlogged intensities, so log2 is suggested."
    if transform == "log_cpm" and has_references:
        return "log2", "The values are counts, and the reference genes stand for library sizes, so log2 is suggested."
    return transform, reason


def normalise(data: "Dataset", reference: str | Iterable[str] | None, transform: str) -> Normalised:
    """`transform` is the one that will follow, as the user gave it."""
    result, is_cycles = Normalised(data.expression, are_cycles=data.scale == CT), data.scale in (CT, DELTA_CT)
    if reference is not None:
        match = match_genes(reference, list(data.expression.columns), data.labels, several=True)
        if complaint := match.unknown and match.complaint():
            raise InputError(f"{complaint} Correct {named('reference')}.")
        result.references = match.found
    _check(data, transform, result)
    if not (is_cycles or data.scale == INTENSITY or result.references or data.undetected is not None):
        return result

    stored, is_logged = data.expression, suggest_transform(data)[0] == "none"
    values = stored.to_numpy(dtype=float, copy=True)
    values[np.isinf(values)] = np.nan
    silent = np.zeros(values.shape, dtype=bool) if data.undetected is None else data.undetected.copy()
    if data.scale == INTENSITY and (zeros := values == 0).any():
        values[zeros] = np.nan
        result.steps.append(f"Took {counted(int(zeros.sum()), 'zero')} for not measured, and so for missing.")
    if data.scale == CT:
        silent |= _coded_as_silent(values)
    values[silent] = np.nan
    if is_cycles:
        values, name = -values, "Ct" if data.scale == CT else "ΔCt"
        result.steps.append(f"Turned {name} round to −{name}, so that one unit more is twice the expression.")
    if result.references:
        _refer(values, is_logged, result)
    # A sample without any signal has failed, and says nothing about single genes.
    silent &= np.isfinite(values).any(axis=1, keepdims=True)
    if silent.any():
        lowest = np.fmin.reduce(values, axis=0)
        values = np.where(silent, lowest - 1 if is_logged else lowest / 2, values)
        result.undetected = pd.DataFrame(silent, stored.index, stored.columns)
        result.steps.append(
            f"Set {counted(int(silent.sum()), 'value')} below detection to half the gene's lowest detected level."
        )
    result.expression = pd.DataFrame(values, stored.index, stored.columns, copy=False)
    return result


def _check(data: "Dataset", transform: str, result: Normalised) -> None:
    if data.scale is None and transform == "auto":
        raise AmbiguousInput(
            f"It is not clear whether a higher value in {data.source} is more expression, or less, as for qPCR's Ct. "
            f"The sign of every effect depends on it. Read the file with {named('scale', EXPRESSION)}, "
            f"{named('scale', CT)} or {named('scale', DELTA_CT)}.",
            OPEN_SCALE,
        )
    if data.scale is None:
        result.warnings.append(
            "A higher value was taken for more expression. If these are qPCR's Ct or ΔCt values, every effect has the "
            "wrong sign: set the scale."
        )
    if data.scale in (CT, DELTA_CT) and transform.startswith("log"):
        raise InputError(
            f"Threshold cycles are logarithms already. Use {named('transform', 'none')}; or, if these are none, read "
            f"the file with {named('scale', EXPRESSION)}."
        )
    if result.references and transform == "log_cpm":
        raise InputError(f"Counts per million would undo {named('reference')}. Use {named('transform', 'log2')}.")
    if data.scale == CT and not result.references:
        offered = f", such as {listing(found, 4)}" if (found := data.suggest_references()) else ""
        result.warnings.append(
            "The Ct values are not normalised, so a sample with more RNA looks higher in every gene, which links "
            f"genes falsely. Choose reference genes{offered}."
        )


def _coded_as_silent(cycles: np.ndarray) -> np.ndarray:
    """Software writes 0, −1, 999 or the run's last cycle for a well that never crossed the threshold."""
    impossible = (cycles <= 0) | (cycles > 60)
    last = np.fmax.reduce(cycles[~impossible], initial=0)
    return impossible | ((cycles == last) & (last in LAST_CYCLES))


def _refer(values: np.ndarray, is_logged: bool, result: Normalised) -> None:
    names = pd.Index(result.references)
    levels = values[:, result.expression.columns.get_indexer(names)]
    if not is_logged:
        levels = np.log2(np.where(levels > 0, levels, np.nan))
    if unusable := list(names[np.isnan(levels).mean(axis=0) > 0.5]):
        raise InputError(
            f"{listing(unusable)} cannot be a reference, having no value in most samples. Remove it from "
            f"{named('reference')}."
        )
    loading = loadings(levels)[:, None]
    if is_logged:
        values -= loading
    else:
        values *= 2 ** (np.nanmean(loading) - loading)
    mean = "the mean log level of " * (len(names) > 1)
    result.steps.append(f"Normalised each sample to {mean}{listing(names)}, which then left the list of genes.")
    if lacking := list(result.expression.index[np.isnan(loading[:, 0])]):
        result.warnings.append(f"No reference gene has a value in {listing(lacking, 5)}, so no other gene has either.")
