"""Each claim's effect in both cohorts, and the table of verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from dagprobit.analysis.replicate import verdicts
from dagprobit.analysis.replicate.claims import Claim
from dagprobit.analysis.replicate.matching import Matched
from dagprobit.analysis.replicate.regression import Estimate, mean_difference, probit_slope
from dagprobit.model.ordered import Ordering, ordering
from dagprobit.model.study import Study

SAME = 0.95  # a gene that correlates so well with another stands for it, and is not adjusted for
SAMPLES_PER_SLOPE = 4
NUMBERS = ("first", "first_lower", "first_upper", "second", "second_lower", "second_upper", "p_value")


@dataclass(frozen=True, eq=False)
class Side:
    """A cohort, ready for regressions."""

    study: Study
    scores: pd.DataFrame  # normal scores, under the run's names
    background: np.ndarray  # samples × programmes; maybe none

    @cached_property
    def _order(self) -> Ordering:
        return ordering(self.study)

    def effect(self, weights: pd.Series, beside: Sequence[str]) -> Estimate:
        """Of the weighted sum of some genes, per standard deviation."""
        score, covariates = self.scores[weights.index].to_numpy() @ weights.to_numpy(), self.study.design.to_numpy()
        if score.std() < 1e-9:
            return Estimate()
        score = (score - score.mean()) / score.std()
        if not self.study.has_risk:
            rows = ~self.study.is_set[:, self.study.gene_index(weights.index[0])]
            return mean_difference(score[rows], self.study.outcome.to_numpy()[rows], covariates[rows])
        design = np.column_stack([score, self.scores[list(beside)], covariates, self.background])
        is_crowded = design.shape[1] * SAMPLES_PER_SLOPE > len(design)
        return Estimate() if is_crowded else probit_slope(self._order, design)


class Comparison(NamedTuple):
    first: Estimate = Estimate()
    second: Estimate = Estimate()
    beside: tuple[str, ...] = ()
    obstacle: str = ""  # why there is no test


def compare(claim: Claim, first: Side, second: Side) -> Comparison:
    """Both regressions hold just the genes that both cohorts measure, so that they estimate the same thing."""
    weights = pd.Series({gene: p for gene, p in claim.genes.items() if gene in second.scores}, dtype=float)
    if weights.empty:
        return Comparison(first.effect(pd.Series({claim.lead: 1.0}), claim.beside), obstacle="It is constant there.")
    weights *= np.sign(first.scores[weights.index].T @ first.scores[claim.lead])
    own = second.scores[weights.index[0]]
    beside = tuple(
        gene for gene in claim.beside if gene in second.scores and abs(np.mean(own * second.scores[gene])) < SAME
    )
    ours, theirs = first.effect(weights, beside), second.effect(weights, beside)
    if np.isnan(ours.value + theirs.value):
        return Comparison(ours, theirs, beside, "Too few samples for what must be adjusted for.")
    if ours.value * claim.sign < 0:
        return Comparison(ours, theirs, beside, "This test does not show the effect in the first cohort either.")
    return Comparison(ours, theirs, beside)


def findings_table(claims: Sequence[Claim], comparisons: Sequence[Comparison], matched: Matched) -> pd.DataFrame:
    """A row per gene of each claim: see `Replication.findings`."""
    tested = [i for i, found in enumerate(comparisons) if np.isfinite(found.second.value) and not found.obstacle]
    estimates = np.reshape([comparisons[i][:2] for i in tested], (-1, 2, 2))
    judged = dict(zip(tested, verdicts.judge(estimates[:, 0], estimates[:, 1]), strict=True))
    rows = {}
    for i, (claim, (first, second, _, obstacle)) in enumerate(zip(claims, comparisons, strict=True)):
        for gene, probability in claim.genes.items():
            p, verdict, reason = judged.get(i, (np.nan, verdicts.UNDECIDED, obstacle))
            theirs = second
            if gene not in matched.rows:
                reason = matched.doubts.get(gene, "It is absent there, or not expressed.")
                p, verdict, theirs = np.nan, verdicts.NOT_MEASURED, Estimate()
            about = [verdict, reason, claim.kind, probability, claim.set, ", ".join(matched.rows.get(gene, ()))]
            rows[gene] = [*about, first.value, *first.interval, theirs.value, *theirs.interval, p]
    columns = ["verdict", "reason", "kind", "probability", "set", "measured_as", *NUMBERS]
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), dtype=object, name="gene"), columns)
    return table.astype(dict.fromkeys(["probability", "set", *NUMBERS], float))
