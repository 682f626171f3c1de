"""How much a fit on chosen genes may claim. It takes its genes for all there is, and the outcome for their effect.

Both checks are linear regressions with a score for the outcome, so they cost no sampling. They can only weaken a claim.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from dagprobit.data.preparation import programmes
from dagprobit.errors import listing
from dagprobit.model.study import Study
from dagprobit.model.study.follow_up import kaplan_meier
from dagprobit.model.study.measure import rising_scores

if TYPE_CHECKING:
    from dagprobit.posterior.result import Posterior

LEVEL = 0.05
LIKELY, POSSIBLE = 0.5, 0.2  # probabilities of a direct effect
MOST_COMPARED, CLEAR_Z = 10, 4
FEWEST_CONSEQUENCES = 2  # a single gene may be a weak cause that the prior kept out


class Doubts(NamedTuple):
    left_out: int  # genes of the file that the run never saw
    survive: list[str]  # the likely direct causes that keep their effect beside the file's programmes
    fade: list[str]  # those that do not. Both lists are empty if no programmes were recorded
    consequences: list[str]  # genes that behave as if the outcome acted on them


def find_doubts(posterior: "Posterior") -> Doubts:
    """None for a search of the whole matrix, which makes its own checks, or where no gene is said to act."""
    study, record = posterior.study, posterior.preparation
    if not study.has_risk or posterior.is_search:
        return Doubts(0, [], [], [])
    left_out = max(record.get("genes_in_file", 0) - study.genes.shape[1], 0) * (record.get("chosen_by") != "all")
    direct = posterior.edge_probabilities().iloc[:-1, -1].sort_values(ascending=False, kind="stable")
    score = outcome_score(study)
    known, background = np.isfinite(score), programmes.recorded(record, study.genes.index)
    given = np.column_stack([np.ones(len(score)), study.design, *([] if background is None else [background])])
    genes, score, given = study.genes[known], score[known], given[known]
    likely, survive = list(direct.index[direct > LIKELY]), []
    for gene in likely if background is not None else ():
        others = np.column_stack([given, genes[[other for other in likely if other != gene]]])
        if partial_p_values(genes[[gene]], score, others)[0] * len(direct) < LEVEL:
            survive.append(gene)
    fade = [gene for gene in likely if background is not None and gene not in survive]
    parents = list(direct.index[: max(len(likely), math.ceil(direct.sum()))])
    rest = list(direct.index[len(parents) :])
    p_values = partial_p_values(genes[rest], score, np.column_stack([given, genes[parents]]))
    found = [gene for gene, q in zip(rest, stats.false_discovery_control(p_values), strict=True) if q <= LEVEL]
    if len(found) < FEWEST_CONSEQUENCES:
        found = list(direct.index[direct > POSSIBLE][:MOST_COMPARED])
        found = found if share_only_the_outcome(genes[found], score, given) else []
    return Doubts(left_out, survive, fade, found)


def share_only_the_outcome(genes: pd.DataFrame, score: np.ndarray, given: np.ndarray, fewest: int = 3) -> bool:
    """Whether `fewest` or more genes go together, and do so no longer once the outcome is held fixed.

    A fit takes such consequences for parents. Causes would do the same only if every correlation happened to cancel.
    """
    count, freedom = genes.shape[1], len(score) - given.shape[1] - 1
    if count < fewest or freedom < count:
        return False
    before, after = pair_correlations(genes.to_numpy(), score, given)
    is_shared = before.mean() * math.sqrt(freedom * len(before)) > CLEAR_Z and abs(after.mean()) < before.mean() / 3
    return bool(is_shared and stats.chi2.sf(freedom * after @ after, len(after)) > LEVEL / 5)


def pair_correlations(genes: np.ndarray, score: np.ndarray, given: np.ndarray) -> np.ndarray:
    """2 × pairs of genes: beside `given`, and beside the score too. Each gene is turned to rise with the score."""
    pairs, correlations = np.triu_indices(genes.shape[1], 1), []
    for design in (given, np.column_stack([given, score])):
        residuals = genes - design @ np.linalg.lstsq(design, genes)[0]
        lengths = np.maximum(np.linalg.norm(residuals, axis=0), 1e-150)
        correlations.append((residuals.T @ residuals / np.outer(lengths, lengths))[pairs])
        if design is given:
            signs = np.outer(score @ residuals, score @ residuals)[pairs] > 0
    return np.where(signs, 1, -1) * np.array(correlations)


def outcome_score(study: Study) -> np.ndarray:
    """A number per sample that rises towards the event, NaN where nothing is known.

    With follow-up it is the log-rank score, the event less the hazard so far, which has mean 0 under any censoring.
    """
    events = study.outcome.to_numpy(float)
    if study.time is not None:
        curve, time = kaplan_meier(study.time, study.outcome), study.time.to_numpy()
        hazard = np.r_[0, np.cumsum(curve["events"] / curve["at_risk"])]
        return np.where(time >= 0, events - hazard[np.searchsorted(curve["time"], time, side="right")], np.nan)
    if study.measure is not None:
        ranks = pd.Series(rising_scores(study.measure, study.outcome)).rank()
        return stats.norm.ppf((ranks - 0.5) / ranks.count())
    return events


def partial_p_values(genes: pd.DataFrame, score: np.ndarray, given: np.ndarray) -> np.ndarray:
    """Of each gene's partial correlation with the score; 1 where the samples are too few to tell."""
    both = np.column_stack([genes, score])
    slopes, _, rank, _ = np.linalg.lstsq(given, both)
    residuals, freedom = both - given @ slopes, len(score) - rank - 1
    if freedom < 3:
        return np.ones(genes.shape[1])
    squares = np.maximum((residuals**2).sum(axis=0), 1e-12 * ((both - both.mean(axis=0)) ** 2).sum(axis=0) + 1e-300)
    shares = (residuals[:, -1] @ residuals[:, :-1]) ** 2 / squares[:-1] / squares[-1]
    return stats.beta.sf(shares, 0.5, freedom / 2)


def refutations(refuted: dict[str, str]) -> list[str]:
    return [f"An experiment speaks against {gene} as a driver: {reason}." for gene, reason in refuted.items()]


def in_sentences(found: Doubts, study: Study) -> list[str]:
    genes, sentences = study.genes.shape[1], []
    if found.consequences:
        sentences.append(
            f"{study.outcome.name} seems to change expression ({listing(found.consequences, 4)} behave like its "
            "consequences), so no gene is called a driver."
        )
    if found.left_out:
        sentences.append(
            f"The run saw {genes:,} of the file's {genes + found.left_out:,} genes, and one that was left out could be "
            "the real cause."
        )
    for names, verdict in ((found.survive, "survives"), (found.fade, "does not survive")):
        if names:
            sentences.append(f"The effect of {listing(names, 4)} {verdict} adjustment for the file's broad programmes.")
    return sentences
