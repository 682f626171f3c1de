"""Test a run's findings in a second cohort. docs/replication.md has the method."""

from contextlib import suppress
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from dagprobit.analysis.cohorts import Prepared
from dagprobit.analysis.records import fingerprint
from dagprobit.analysis.refits import Progress
from dagprobit.analysis.replicate import prediction
from dagprobit.analysis.replicate.claims import Claim, claims_of
from dagprobit.analysis.replicate.comparing import Comparison, Side, compare, findings_table
from dagprobit.analysis.replicate.matching import Matched, matched, normal_scores
from dagprobit.analysis.replicate.overlap import overlap
from dagprobit.analysis.replicate.regression import PROGRAMMES, programmes
from dagprobit.analysis.replicate.result import GENES_ALONE, WHOLE_FIT, Replication
from dagprobit.data.names import counted
from dagprobit.discovery.result import Discovery
from dagprobit.errors import InputError, listing, named
from dagprobit.model.study import Study, checked_study
from dagprobit.model.study.columns import as_table
from dagprobit.model.study.follow_up import PER_YEAR
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import convergence_warning

FEWEST_PER_CLASS = 5
FEWEST_GENES_FOR_BACKGROUND = 200
SAMPLES_PER_PROGRAMME = 20
MOST_DOUBTS = 3


def compute(posterior: Posterior, cohort: Prepared, above: float, progress: Progress | None) -> Replication:
    return replicate(posterior, cohort.genes, cohort.outcome, above=above, progress=progress, **cohort.keywords)


def replicate(
    posterior: Posterior,
    genes: pd.DataFrame,
    outcome: pd.Series,
    *,
    above: float = 0.5,
    progress: Progress | None = None,
    **known: Any,
) -> Replication:
    """Whether each finding of a run shows in a second cohort, and how well the run predicts that cohort.

    genes: the second cohort's samples × genes, under any usual ids and on any scale that rises with expression.
    outcome: 0 or 1, with the same event as in the run.
    above: a finding is a gene whose probability is above this, or a set of `discover`.
    known: the second cohort's `covariates`, `time`, `time_unit`, `horizon` or `measure`, as in `fit`. All that
        `Dataset.prepare_study` returns may be passed.
    progress: called with (done, total). It stops the work by returning True.
    """
    if not isinstance(posterior, Posterior):
        raise InputError("The first argument must be a run, from `fit`, `discover` or `load`.")
    if isinstance(above, bool) or not isinstance(above, Real) or not 0.01 <= above < 1:
        raise InputError(f"{named('above')} is a probability, and must be from 0.01 to below 1, not {above!r}.")
    whole, genes = posterior.whole, as_table(genes)
    match = matched(whole.genes, genes)
    entire = _study(whole, normal_scores(match.levels), outcome, known)
    shared, warnings = overlap(whole.genes[match.levels.columns], match.levels)
    second, claims = _without(entire, shared), claims_of(posterior, above, match.rows)
    comparisons, total, notes = [], len(claims) + 1, [_matching_note(whole, match)]
    ranking, thirds = pd.DataFrame(), pd.DataFrame()
    if second is None:
        obstacle = f"Too few {'other ' * bool(shared.any())}samples: it takes {FEWEST_PER_CLASS} of each outcome."
    else:
        obstacle = "The test was stopped before this gene."
        backgrounds = _backgrounds(posterior, genes[~shared], notes, warnings)
        needed = list(dict.fromkeys(gene for claim in claims for gene in (*claim.genes, *claim.beside)))
        ours = Side(whole, normal_scores(whole.genes[needed]), backgrounds[0])
        theirs = Side(second, second.genes[[gene for gene in needed if gene in second.genes]], backgrounds[1])
        for claim in claims:
            if progress and progress(len(comparisons), total):
                break
            comparisons.append(compare(claim, ours, theirs))
        else:
            ranking, thirds = _prediction(posterior, second, claims)
        warnings += _differences(posterior, genes, second, claims, match)
        if WHOLE_FIT in ranking.index and ranking.at[WHOLE_FIT, "upper"] < 0.5:
            warnings.append("The run predicts the second cohort backwards. Check that the event is the same in both.")
    done = 1.0 if second is None or len(comparisons) == len(claims) else len(comparisons) / total
    comparisons += [Comparison(obstacle=obstacle)] * (len(claims) - len(comparisons))
    return Replication(
        run=fingerprint(posterior),
        table=findings_table(claims, comparisons, match),
        beside={gene: list(found.beside) for c, found in zip(claims, comparisons, strict=True) for gene in c.genes},
        prediction=ranking,
        thirds=thirds,
        shared=list(entire.genes.index[shared]),
        samples=int((~shared).sum()),
        events=int(entire.outcome[~shared].sum()),
        within=(second or entire).within,
        above=float(above),
        warnings=[*filter(None, [convergence_warning(posterior)]), *warnings, *_standing_doubts(posterior, claims)],
        notes=[*_described(genes, entire), *notes, *entire.notes],
        done=done,
    )


def _study(first: Study, scores: pd.DataFrame, outcome: pd.Series, known: dict[str, Any]) -> Study:
    """The second cohort answers the run's question, and at the run's horizon where its follow-up allows."""
    known = {name: value for name, value in known.items() if name not in ("targets", "annotations", "outcome_is")}
    try:
        study = checked_study(scores, outcome, limited=False, outcome_is=first.outcome_is, **known)
    except InputError as error:
        raise InputError(f"In the second cohort: {error.marked}") from error
    if first.horizon and known.get("horizon") is None and {first.time_unit, study.time_unit} <= PER_YEAR.keys():
        horizon = first.horizon * PER_YEAR[str(study.time_unit)] / PER_YEAR[str(first.time_unit)]
        with suppress(InputError):
            study = checked_study(limited=False, **replace(study, horizon=horizon).arguments())
    return study


def _without(study: Study, shared: np.ndarray) -> Study | None:
    """None if too little is left for a test."""
    rest = study.take(~shared)
    events = int(rest.outcome.sum())
    if min(events, len(rest.outcome) - events * (rest.time is None)) < FEWEST_PER_CLASS:
        return None
    if not shared.any():
        return study
    varying = rest.genes.loc[:, rest.genes.max() > rest.genes.min()]
    for horizon in (rest.horizon, None):
        with suppress(InputError):
            return checked_study(limited=False, **replace(rest, genes=varying, horizon=horizon).arguments())
    return None


def _backgrounds(posterior: Posterior, genes: pd.DataFrame, notes: list[str], warnings: list[str]) -> list[np.ndarray]:
    """A search of the whole matrix claims an effect beside the broad programmes, so its test has them too."""
    tables = [posterior.whole.genes, genes.select_dtypes("number")]
    if not posterior.is_search or not posterior.study.has_risk:
        return [np.empty((len(table), 0)) for table in tables]
    tables[1] = tables[1].loc[:, tables[1].std() > 0]
    count = min(PROGRAMMES, min(map(len, tables)) // SAMPLES_PER_PROGRAMME)
    if count and min(table.shape[1] for table in tables) >= FEWEST_GENES_FOR_BACKGROUND:
        notes.append(f"For the background, each cohort was adjusted for its {counted(count, 'leading component')}.")
        return [programmes(table, count) for table in tables]
    if tables[0].shape[1] >= FEWEST_GENES_FOR_BACKGROUND:
        warnings.append(
            "The second cohort has too few genes or samples to adjust for broad expression programmes, as the search "
            "did. A gene may replicate there merely by following one."
        )
    return [np.empty((len(table), 0)) for table in tables]


def _prediction(posterior: Posterior, second: Study, claims: list[Claim]) -> tuple[pd.DataFrame, pd.DataFrame]:
    first = posterior.whole.genes
    levels = prediction.on_first_scale(first, second.genes)
    for claim in claims:  # a set's effect is shared among its genes, and must not shrink where some are missing
        if (proxy := claim.proxy(second.genes)) in second.genes:
            for gene in set(claim.genes).difference(second.genes):
                slope = first[gene].cov(first[proxy]) / first[proxy].var()
                levels[gene] += slope * (levels[proxy] - first[proxy].mean())
    covariates = prediction.comparable_covariates(posterior.study, second) if second.has_risk else None
    scores = {WHOLE_FIT: prediction.scores_of(posterior, levels, second, covariates)}
    if np.ptp(scores[WHOLE_FIT]) < 1e-12:  # nothing that the run predicts from was measured
        return pd.DataFrame(), pd.DataFrame()
    if covariates is not None:
        scores[GENES_ALONE] = prediction.scores_of(posterior, levels, second, None)
    events, time = second.outcome.to_numpy(), None if second.time is None else second.time.to_numpy()
    rows = {name: prediction.concordance(score, events, time) for name, score in scores.items()}
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["concordance", "lower", "upper"])
    return table.rename_axis("by").dropna(), prediction.by_thirds(scores[WHOLE_FIT], second)


def _standing_doubts(posterior: Posterior, claims: list[Claim]) -> list[str]:
    """Those that more observation cannot lift: a consequence or a stand-in replicates as well as a driver does."""
    genes, doubted = [claim.lead for claim in claims], set(posterior.refuted)
    if isinstance(posterior, Discovery):
        doubted = set(genes) if posterior.consequences.found else posterior.doubted
    return [
        f"Whatever its verdict here, {gene} is not called a driver: {reason}."
        for gene in genes
        if gene in doubted and (reason := posterior.reservation(gene))
    ][:MOST_DOUBTS]


def _matching_note(first: Study, match: Matched) -> str:
    return (
        f"It measures {len(match.rows):,} of the run's {counted(first.genes.shape[1], 'gene')}. In the prediction, "
        "each is put on the first cohort's scale by its ranks, and the others stand at their mean."
    )


def _described(genes: pd.DataFrame, second: Study) -> list[str]:
    record = genes.attrs.get("dagprobit", {})
    event = f" = {record['event']}" if "event" in record else ""
    source = f" is {record['source']}, and its" if "source" in record else "'s"
    follow_up = "" if second.time is None else f", with the follow-up in '{second.time.name}'"
    adjusted = "" if second.covariates is None else f" It was adjusted for {listing(second.covariates)}."
    return [f"The second cohort{source} event is {second.outcome.name}{event}{follow_up}.{adjusted}"]


def _differences(
    posterior: Posterior, genes: pd.DataFrame, second: Study, claims: list[Claim], match: Matched
) -> list[str]:
    """Where the second cohort cannot be analysed as the first was."""
    first, found = posterior.study, []
    theirs = {name.casefold() for name in (() if second.covariates is None else second.covariates)}
    ours = () if first.covariates is None else first.covariates
    if lacking := [name for name in ours if name.casefold() not in theirs]:
        found.append(
            f"The run is adjusted for {listing(lacking)}, and the second cohort has no covariate of that name. Unless "
            "another stands in for it, a gene may replicate there merely by going with it."
        )
    where = posterior.preparation.get("prepare", {}).get("where")
    if where and not genes.attrs.get("dagprobit", {}).get("prepare", {}).get("where"):
        found.append(f"The run's samples were chosen by {listing(where)}, and those of the second cohort were not.")
    if first.time is not None and second.time is None:
        found.append(
            "The run uses follow-up times and the second cohort has none, so there a patient who left early counts "
            "as a control."
        )
    if any(gene not in match.rows for claim in claims if claim.lead in match.rows for gene in claim.beside):
        found.append(
            "Some genes that the run adjusts a finding for were not measured. The test leaves them out in both "
            "cohorts, so a gene may replicate by standing in for one of them."
        )
    return found
