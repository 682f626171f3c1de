"""The samples behind a link, before and after adjusting for whatever else acts on its target."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from dagprobit.analysis.measurements.influence import influence, residuals
from dagprobit.errors import InputError, named
from dagprobit.posterior import Posterior
from dagprobit.posterior.claims import outcome_score
from dagprobit.posterior.labels import gene_meant
from dagprobit.posterior.words import LIKELY

if TYPE_CHECKING:
    from dagprobit.discovery.result import Discovery

MOST_PROGRAMMES = 10
GENES_PER_PROGRAMME = 50  # with fewer, a programme is largely the gene itself
MOST_ARROWS = 300
CHECKED = ["parent", "child", "probability", "correlation", "left_out", "without", "is_carried", "samples"]


@dataclass(frozen=True, eq=False)
class Measurements:
    """A gene against its `partner`: another gene, which it may act on, or the outcome.

    `samples` has a row for each sample that informs the link, with `gene` and `partner` as measured, `gene_adjusted`
    and `partner_adjusted` (residuals about the same means), and `left_out`. The outcome enters as a score that rises
    towards the event. `left_out` marks the few samples that favour the link most, and `without` is the correlation
    without them. `is_carried` says that they carry it.
    """

    gene: str
    partner: str
    adjusted_for: list[str]  # covariates and genes
    programmes: int  # of a search's background, which are adjusted for as well
    samples: pd.DataFrame
    plain: float  # the correlation as measured
    correlation: float  # after adjusting
    without: float
    is_clear: bool
    is_carried: bool

    def __repr__(self) -> str:
        return f"<Measurements of {self.gene} and {self.partner}: adjusted correlation {self.correlation:.2f}>"

    @property
    def is_adjusted(self) -> bool:
        return bool(self.adjusted_for or self.programmes)

    @property
    def left_out(self) -> list[str]:
        return [str(sample) for sample in self.samples.index[self.samples["left_out"]]]


def compute(posterior: Posterior, genes: Sequence[str], to: str | None) -> pd.DataFrame | list[Measurements]:
    if to is not None and not genes:
        raise InputError(f"{named('to')} names where an arrow ends. Name the gene that it starts from as well.")
    return [measurements(posterior, gene, to) for gene in genes] or checked_arrows(posterior)


def measurements(posterior: Posterior, gene: str, to: str | None = None) -> Measurements:
    """Any gene of the run or of a search's matrix against the outcome, or against the gene `to`."""
    outcome = str(posterior.outcome.name)
    ends = [outcome if end in (None, outcome) else gene_meant(posterior, end, in_network=False) for end in (gene, to)]
    if ends[0] == ends[1]:
        raise InputError(f"{ends[0]} cannot be set against itself. Name another gene.")
    gene, partner = ends[::-1] if ends[0] == outcome else ends
    return _link(posterior, posterior.edge_probabilities(), gene, partner)


def checked_arrows(posterior: Posterior) -> pd.DataFrame:
    """A row per likely link, those that a few `samples` carry first. The columns are as in `Measurements`."""
    chances, outcome, rows = posterior.edge_probabilities(), posterior.outcome.name, []
    arrows = posterior.arrows()
    arrows = arrows.iloc[np.lexsort([-arrows["either"], ~arrows[["parent", "child"]].eq(outcome).any(axis=1)])]
    for parent, child, probability in arrows[["parent", "child", "either"]].head(MOST_ARROWS).itertuples(index=False):
        found = _link(posterior, chances, *((child, parent) if parent == outcome else (parent, child)))
        numbers = found.correlation, len(found.left_out), found.without, found.is_carried
        rows.append([parent, child, probability, *numbers, ", ".join(found.left_out) * found.is_carried])
    table = pd.DataFrame(rows, columns=CHECKED).astype({"is_carried": bool})
    return table.sort_values("is_carried", ascending=False, kind="stable", ignore_index=True)


def _link(posterior: Posterior, chances: pd.DataFrame, gene: str, partner: str) -> Measurements:
    study, outcome = posterior.whole, str(posterior.outcome.name)
    child = gene if partner == outcome and not study.has_risk else partner
    others, programmes = list(chances.index[chances[child] > LIKELY]) if child in chances else [], np.zeros((0, 0))
    if child == outcome and posterior.is_search:
        others, programmes = _beside_in_a_search(cast("Discovery", posterior), gene)
    others = [other for other in others if other not in (gene, partner)]

    def values(name: str) -> np.ndarray:
        return outcome_score(study) if name == outcome else study.genes.to_numpy()[:, study.gene_index(name)]

    pair = np.column_stack([values(gene), values(partner)])
    given = np.column_stack([np.ones(len(pair)), study.design.to_numpy(), *map(values, others), *programmes])
    counts = np.isfinite(pair).all(axis=1)
    if study.targets is not None and child != outcome:  # a gene that was set does not follow its parents
        counts &= ~study.is_set[:, study.gene_index(child)]
    pair, given = pair[counts], given[counts]
    found, adjusted = influence(pair, given), residuals(pair, given)[0] + pair.mean(axis=0)
    columns = ["gene", "partner", "gene_adjusted", "partner_adjusted"]
    samples = pd.DataFrame(np.hstack([pair, adjusted]), study.genes.index[counts].rename("sample"), columns)
    samples["left_out"] = np.isin(np.arange(len(pair)), found.left_out)
    plain = float(np.corrcoef(pair.T)[0, 1]) if len(pair) and np.ptp(pair, axis=0).all() else np.nan
    adjusted_for = [*(() if study.covariates is None else study.covariates.columns), *others]
    numbers = plain, found.correlation, found.without, found.is_clear, found.is_carried
    return Measurements(gene, partner, adjusted_for, len(programmes), samples, *numbers)


def _beside_in_a_search(found: "Discovery", gene: str) -> tuple[list[str], np.ndarray]:
    """The outcome's other likely parents, one for each set, and the scores of the leading programmes."""
    assert found.search is not None
    names, design, sets = found.whole.genes.columns, found.search.design, list(found.sets()["genes"])
    in_sets = {member for genes in sets for member in genes}
    others = [genes[0] for genes in sets if gene not in genes]
    others += [other for other in names[found.search.history.probabilities > LIKELY] if other not in in_sets]
    count = min(MOST_PROGRAMMES, (design.samples - design.fixed) // 8, len(names) // GENES_PER_PROGRAMME)
    return others, design.programmes.scores[:count]
