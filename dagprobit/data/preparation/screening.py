"""A look at the samples before a run: outliers, duplicates, and annotations that could confound."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betainc

from dagprobit.data.preparation import follow_up
from dagprobit.data.preparation.covariates import as_covariate, is_batch
from dagprobit.data.preparation.question import plain_answer
from dagprobit.data.preparation.words import words_of
from dagprobit.errors import listing

COMPONENTS = 5
MOST_GENES = 2_000  # the most variable
MOST_COMPARED = 3_000  # samples; among more, only exact duplicates are found
FEWEST_SAMPLES, FEWEST_GENES = 8, 5  # with fewer, nothing can be called unusual
OUTLIER_SPREADS, OUTLIER_RATIO = 5.0, 1.75
DUPLICATE_RATIO = 0.4
REPEATED = 0.9  # subjects per sample
WITH_OUTCOME, WITH_EXPRESSION = 0.05, 0.01  # p-values
_SUBJECT = re.compile(r"(patient|subject|donor|individual|participant|mouse|animal|pair)( (id|no|number|code))?")


@dataclass(frozen=True)
class Confounder:
    """An annotation that goes with the outcome and, apart from that, with expression."""

    name: str
    p_outcome: float
    is_batch: bool
    separates: bool
    """Whether it tells the outcome by itself, so that no adjustment can part the two."""

    @property
    def sentence(self) -> str:
        if self.separates:
            return (
                f"Events and controls share no level of {self.name}. Any gene that differs may differ because of "
                f"{self.name}, and no adjustment can tell."
            )
        return f"{self.name} goes with both the outcome and expression, so it can make a gene seem to matter."


@dataclass(frozen=True)
class Repeats:
    """An annotation by which several samples come from one patient or animal."""

    name: str
    subjects: int
    is_paired: bool
    """Whether most subjects have both an event and a control, so that adjusting for the subject is the remedy."""

    @property
    def sentence(self) -> str:
        fact = f"By {self.name}, the samples come from only {self.subjects:,} subjects."
        if self.is_paired:
            return f"{fact} Adjust for it, so that each is compared with itself."
        return f"{fact} The run takes them as independent, and will be too sure. Keep one sample of each."


@dataclass(frozen=True, eq=False)
class Screening:
    components: pd.DataFrame
    """Samples × principal components of the standardised genes."""
    explained: list[float]
    """Each component's share of the variance."""
    outliers: dict[str, float]
    """Each one's distance from the centre of its class, as a multiple of the usual distance; the farthest first."""
    duplicates: list[tuple[str, str]]
    confounders: list[Confounder]
    """The most closely tied to the outcome first."""
    repeats: Repeats | None

    def sentences(self) -> list[str]:
        found = [each.sentence for each in self.confounders if each.is_batch]
        found += [self.repeats.sentence] if self.repeats else []
        if others := [each.name for each in self.confounders if not each.is_batch]:
            found.append(
                f"Consider adjusting for what goes with both the outcome and expression: {listing(others, 5)}."
            )
        if self.outliers:
            found.append(f"Far from all other samples, as a failed or mislabelled one is: {listing(self.outliers, 5)}.")
        if self.duplicates:
            pairs = listing((f"{first} and {second}" for first, second in self.duplicates), 5)
            found.append(f"So alike that they may be one sample, counted twice: {pairs}.")
        return found


def screen(
    genes: pd.DataFrame,
    outcome: pd.Series,
    annotations: pd.DataFrame | None = None,
    covariates: pd.DataFrame | None = None,
    targets: pd.Series | None = None,
    **others: object,
) -> Screening:
    """Takes what `Dataset.prepare_study` returns: `screen(**study)`.

    An experiment is meant to move a sample, or may hardly move it, so samples with a target are not judged.
    """
    values = genes.to_numpy()
    values = values[:, np.argsort(-values.var(axis=0), kind="stable")[:MOST_GENES]]
    scores = (values - values.mean(axis=0)) / values.std(axis=0)
    components, variances = _principal_components(scores)
    judged = np.ones(len(genes), bool) if targets is None else targets.isna().to_numpy()
    samples, events = genes.index[judged], outcome.to_numpy()
    can_judge = judged.sum() >= FEWEST_SAMPLES and scores.shape[1] >= FEWEST_GENES
    used = {outcome.name, getattr(targets, "name", None), *(() if covariates is None else covariates.columns)}
    candidates = pd.DataFrame() if annotations is None else annotations.loc[genes.index]
    candidates = candidates.loc[:, ~candidates.columns.isin(used)]
    repeats = _repeats(candidates, outcome)
    return Screening(
        pd.DataFrame(components, genes.index, [f"PC{number + 1}" for number in range(components.shape[1])]),
        (variances[: components.shape[1]] / variances.sum()).tolist(),
        _outliers(scores[judged], events[judged], samples) if can_judge else {},
        _duplicates(scores[judged], variances, samples) if can_judge else [],
        _confounders(candidates.drop(columns=[repeats.name] if repeats else []), events, components),
        repeats,
    )


def _principal_components(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The leading components, and the sum of squares along every axis; from the smaller of the two cross-products."""
    is_wide = scores.shape[1] > len(scores)
    variances, axes = np.linalg.eigh(scores @ scores.T if is_wide else scores.T @ scores)
    variances = np.maximum(variances[::-1], 0)
    count = min(COMPONENTS, int((variances > 1e-9 * variances[0]).sum()))
    axes = axes[:, ::-1][:, :count]
    return axes * np.sqrt(variances[:count]) if is_wide else scores @ axes, variances


def _outliers(scores: np.ndarray, events: np.ndarray, samples: pd.Index) -> dict[str, float]:
    distances = np.zeros(len(scores))
    for value in np.unique(events):
        own = scores[events == value]
        distances[events == value] = np.linalg.norm(own - np.median(own if len(own) > 3 else scores, axis=0), axis=1)
    logs = np.log(np.maximum(distances, 1e-12))
    excess = logs - np.median(logs)
    limit = max(OUTLIER_SPREADS * 1.4826 * np.median(np.abs(excess)), np.log(OUTLIER_RATIO))
    return {str(samples[row]): float(np.exp(excess[row])) for row in np.argsort(-excess) if excess[row] > limit}


def _duplicates(scores: np.ndarray, variances: np.ndarray, samples: pd.Index) -> list[tuple[str, str]]:
    """Pairs that are far closer than a sample usually is to its nearest neighbour.

    In d dimensions, a share r^d of all samples has a neighbour within r times the usual distance by chance.
    """
    if len(scores) > MOST_COMPARED:
        _, firsts, kinds = np.unique(pd.util.hash_pandas_object(pd.DataFrame(scores), index=False), True, True)
        pairs = [(firsts[kind], row) for row, kind in enumerate(kinds) if firsts[kind] != row]
    else:
        products = scores @ scores.T
        squares = np.diag(products)[:, None] + np.diag(products) - 2 * products
        np.fill_diagonal(squares, np.inf)
        dimensions = variances.sum() ** 2 / (variances**2).sum()
        ratio = min(DUPLICATE_RATIO, (0.01 / len(scores)) ** (1 / dimensions))
        limit = max(ratio**2 * np.median(squares.min(axis=1)), 1e-9)
        close = np.triu(squares <= limit)
        pairs = [(close[:, row].argmax(), row) for row in np.flatnonzero(close.any(axis=0)).tolist()]
    return [(str(samples[first]), str(samples[second])) for first, second in pairs]


def _repeats(annotations: pd.DataFrame, outcome: pd.Series) -> Repeats | None:
    for name, column in annotations.items():
        if _SUBJECT.fullmatch(" ".join(words_of(name))) and 2 < column.nunique() < REPEATED * column.count():
            classes = outcome.groupby(column.astype(object)).nunique()
            return Repeats(str(name), len(classes), bool((classes > 1).mean() > 0.5))
    return None


def _confounders(annotations: pd.DataFrame, events: np.ndarray, components: np.ndarray) -> list[Confounder]:
    found, times = [], follow_up.time_columns(annotations)
    for name, column in annotations.items():
        name, covariate = str(name), as_covariate(column)
        known, is_category = covariate.notna().to_numpy(), isinstance(covariate.dtype, pd.CategoricalDtype)
        levels = list(covariate.cat.categories) if is_category else []
        # What happened later is no confounder, and adjusting for it would do harm.
        is_later = name in times or plain_answer(name, levels) == "effect"
        if is_later or known.mean() < 0.5 or covariate.nunique() < 2 or len(levels) > min(known.sum() / 3, 100):
            continue
        design = (pd.get_dummies(covariate[known]) if is_category else covariate[known].to_frame()).to_numpy(float)
        own, constant = events[known].astype(float), np.ones((known.sum(), 1))
        p_outcome = _p_values(own[:, None], constant, design)[0]
        if p_outcome >= WITH_OUTCOME:
            continue
        separates = bool(
            is_category and pd.Series(own).groupby(covariate[known].cat.codes.to_numpy()).nunique().max() == 1
        )
        p_expression = _p_values(components[known], np.column_stack([constant, own]), design).min()
        # Anything else that separates is the outcome in other words.
        if is_batch(name) if separates else p_expression * components.shape[1] < WITH_EXPRESSION:
            found.append(Confounder(name, float(p_outcome), is_batch(name), separates))
    return sorted(found, key=lambda each: each.p_outcome)


def _p_values(responses: np.ndarray, given: np.ndarray, added: np.ndarray) -> np.ndarray:
    """For each response, the F test of adding these columns to a regression on the given ones."""

    def fitted(design: np.ndarray) -> tuple[np.ndarray, int]:
        design = design / np.maximum(np.abs(design).max(axis=0), 1e-300)
        slopes, _, rank, _ = np.linalg.lstsq(design, responses)
        return ((responses - design @ slopes) ** 2).sum(axis=0), int(rank)

    (before, least), (after, most) = fitted(given), fitted(np.column_stack([given, added]))
    if not least < most < len(responses) or before.min() < 1e-12:
        return np.ones(responses.shape[1])
    return betainc((len(responses) - most) / 2, (most - least) / 2, np.clip(after / before, 0, 1))
