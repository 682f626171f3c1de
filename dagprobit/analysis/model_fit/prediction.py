"""Checks of the cross-validated risks: do they beat the base rate, do they come true, and do they miss a bend?

With follow-up, `event` is missing for a sample that was lost before the horizon, and the others stand in for it by
their `weight` (Graf et al. 1999, Uno et al. 2007).
"""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import logit, ndtri

from dagprobit.analysis.blocks import FINE, NOT_CHECKED, WARNING, Check
from dagprobit.errors import listing

LEVEL = 0.01  # of each check, over all its genes and samples: on data from the model, it fires once in a hundred
FEWEST_PER_CLASS = 5
PER_GROUP = 40
SMALLEST_GAP = 0.03  # between predicted and observed risk. With many samples, gaps too small to matter are significant
TITLES = ("Prediction", "Calibration", "Shape of the risk")


def weighted(predictions: pd.DataFrame) -> pd.DataFrame:
    """The samples whose outcome is known, each with a `weight`."""
    return predictions.dropna(subset="event") if "weight" in predictions else predictions.assign(weight=1.0)


def is_checkable(predictions: pd.DataFrame) -> bool:
    return min((predictions["event"] == value).sum() for value in (0, 1)) >= FEWEST_PER_CLASS


def unchecked() -> list[Check]:
    reading = f"This needs held-out predictions for at least {FEWEST_PER_CLASS} events and as many controls."
    return [Check(title, NOT_CHECKED, reading, "Let the check run to its end, or add samples.") for title in TITLES]


def area_under_curve(predictions: pd.DataFrame) -> tuple[float, float, float]:
    """The AUC with its 95% interval, from the variance of DeLong et al. (1988) on the logit scale."""
    known = weighted(predictions)
    classes = [known[known["event"] == value] for value in (1, 0)]
    variance = 0.0
    for own, other in (classes, classes[::-1]):
        below, shares = _share_below(own["risk"], other), own["weight"] / own["weight"].sum()
        variance += shares**2 @ (below - shares @ below) ** 2 * len(own) / (len(own) - 1)
    area, error = (
        float(np.average(_share_below(classes[0]["risk"], classes[1]), None, classes[0]["weight"])),
        variance**0.5,
    )
    if not 0 < area < 1:
        return area, area, area
    lower, upper = stats.logistic.cdf(logit(area) + np.array([-1.96, 1.96]) * error / (area * (1 - area)))
    return area, float(lower), float(upper)


def _share_below(risks: pd.Series, others: pd.DataFrame) -> np.ndarray:
    """Of the others' weight, with ties counting half."""
    ordered = others.sort_values("risk")
    total = np.r_[0, ordered["weight"].cumsum()]
    return sum(total[ordered["risk"].searchsorted(risks, side)] for side in ("left", "right")) / (2 * total[-1])


def brier_score(predictions: pd.DataFrame, column: str) -> float:
    known = weighted(predictions)
    return float(np.average((known["event"] - known[column]) ** 2, weights=known["weight"]))


def check_prediction(predictions: pd.DataFrame, outcome: str, predictors: str = "genes") -> Check:
    area, lower, upper = area_under_curve(predictions)
    gain = 1 - brier_score(predictions, "risk") / brier_score(predictions, "base_rate")
    numbers = (
        f"the AUC is {area:.2f} (95% interval {lower:.2f} to {upper:.2f}, where guessing gives 0.50), and the squared "
        f"error is {abs(gain):.0%} {'below' if gain > 0 else 'above'} that of giving everyone the base rate"
    )
    if lower > 0.5 and gain > 0:
        return Check(TITLES[0], FINE, f"The {predictors} predict {outcome} in held-out samples: {numbers}.")
    return Check(
        TITLES[0],
        WARNING,
        f"The {predictors} do not clearly predict {outcome} in held-out samples: {numbers}.",
        "Treat effects on the outcome as leads to test, not as results. More samples or other genes may help.",
    )


def risk_groups(predictions: pd.DataFrame) -> np.ndarray:
    """Each sample's group, of equal sizes from low to high predicted risk."""
    count, groups = int(np.clip(len(predictions) // PER_GROUP, 3, 10)), np.zeros(len(predictions), int)
    for group, rows in enumerate(np.array_split(predictions["risk"].to_numpy().argsort(kind="stable"), count)):
        groups[rows] = group
    return groups


def calibration_groups(predictions: pd.DataFrame) -> pd.DataFrame:
    """A row per group of risk: `samples`, `predicted`, and `observed` with its Wilson interval.

    `worth` is the number of fully followed samples that the group amounts to, by Kish's formula.
    """
    rows = []
    for _, group in predictions.groupby(risk_groups(predictions)) if is_checkable(predictions) else ():
        if len(known := weighted(group)):
            weights = known["weight"]
            observed = min(weights @ known["event"] / len(group), 1.0)
            worth = round(weights.sum() ** 2 / (weights @ weights))
            interval = stats.binomtest(round(observed * worth), worth).proportion_ci(method="wilson")
            rows.append([len(group), group["risk"].mean(), observed, *interval, worth])
    return pd.DataFrame(rows, columns=["samples", "predicted", "observed", "lower", "upper", "worth"])


def check_calibration(groups: pd.DataFrame) -> Check:
    """An exact binomial test in each group, which unlike a chi-squared sum stays valid for risks near 0 and 1."""
    p_values = np.array(
        [stats.binomtest(round(g.observed * g.worth), g.worth, g.predicted).pvalue for g in groups.itertuples()]
    )
    is_off = (p_values * len(groups) < LEVEL) & ((groups["observed"] - groups["predicted"]).abs() >= SMALLEST_GAP)
    if not is_off.any():
        reading = f"In all {len(groups)} groups from low to high predicted risk, the share of events is as predicted"
        return Check(TITLES[1], FINE, f"{reading}, within chance.")
    worst = groups.iloc[np.where(is_off, p_values, 1).argmin()]
    return Check(
        TITLES[1],
        WARNING,
        f"The predicted risks are off: of the samples given about {worst['predicted']:.0%}, "
        f"{worst['observed']:.0%} had the event.",
        "Rely on the direction of effects more than on their size. Look for mislabelled samples, batches or subtypes.",
    )


def risk_bends(genes: pd.DataFrame, predictions: pd.DataFrame) -> pd.Series:
    """Per gene, the p-value of a score test for a risk that is higher, or lower, at both of its ends than predicted.

    It uses the gene's ranks, so that a few extreme levels cannot decide it.
    """
    genes, known = genes[predictions["event"].notna().to_numpy()], weighted(predictions)
    risk, weights = known["risk"].to_numpy().clip(1e-3, 1 - 1e-3), known["weight"].to_numpy()
    spread, p_values = np.sqrt(weights * risk * (1 - risk)), []
    surprise = weights * (known["event"].to_numpy() - risk) / spread
    for ranks in (genes.rank(pct=True) - 0.5).to_numpy().T:
        design = spread[:, None] * np.column_stack([np.ones(len(risk)), ndtri(risk), ranks])
        bend = spread * ranks**2
        bend -= design @ np.linalg.lstsq(design, bend)[0]
        # The larger of the model's variance and the observed one, as predictions may be overconfident.
        variance = max(bend**2 @ weights, bend**2 @ surprise**2)
        p_values.append(2 * stats.norm.sf(abs(bend @ surprise) / np.sqrt(variance)) if variance > 1e-12 else 1.0)
    return pd.Series(p_values, genes.columns)


def check_risk_shape(bent: pd.Index) -> Check:
    if bent.empty:
        return Check(TITLES[2], FINE, "No gene shows a risk that is high, or low, at both ends of its range.")
    return Check(
        TITLES[2],
        WARNING,
        f"The risk bends with {listing(bent)} in a way that the model, whose risk only rises or only falls, misses.",
        "Do not rely on the effect of such a gene. Analyse samples with high and with low levels of it separately.",
    )
