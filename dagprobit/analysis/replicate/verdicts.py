"""From an effect in each of two cohorts to a verdict."""

import numpy as np
from scipy.special import ndtr

REPLICATES, CONTRADICTED, UNDECIDED, NOT_MEASURED = "replicates", "contradicted", "undecided", "not measured"
VERDICTS = (REPLICATES, CONTRADICTED, UNDECIDED, NOT_MEASURED)
LEVEL = 0.05
# A first estimate was chosen for being large, and another platform may measure the gene less well. So a second
# cohort speaks against a finding only by ruling out this share of it.
SHARE = 1 / 3


def holm(p_values: np.ndarray) -> np.ndarray:
    """Adjusted so that the chance of any false rejection is at most the level (Holm 1979)."""
    order, adjusted = np.argsort(p_values), np.empty(len(p_values))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(p_values), 0, -1))
    return np.minimum(adjusted, 1)


def judge(first: np.ndarray, second: np.ndarray) -> list[tuple[float, str, str]]:
    """Per finding: the adjusted two-sided p-value in the second cohort, the verdict, and its reason.

    Both arguments are findings × (estimate, standard error).
    """
    along = second[:, 0] * np.sign(first[:, 0])
    alone = 2 * ndtr(-np.abs(along) / second[:, 1])
    shortfall = (SHARE * np.abs(first[:, 0]) - along) / np.hypot(SHARE * first[:, 1], second[:, 1])

    def verdict(effect: float, p_alone: float, p: float, p_short: float) -> tuple[float, str, str]:
        if p < LEVEL and effect > 0:
            return p, REPLICATES, "A clear effect in the same direction."
        if p < LEVEL:
            return p, CONTRADICTED, "A clear effect in the opposite direction."
        if p_short < LEVEL and not (effect > 0 and p_alone < LEVEL):
            return p, CONTRADICTED, "Any effect is under a third of the first."
        if p_alone < LEVEL:
            return p, UNDECIDED, f"{'Same' if effect > 0 else 'Opposite'} direction, but unclear among so many tests."
        return p, UNDECIDED, "It fits both no effect and a real one."

    return list(map(verdict, along, alone, holm(alone), holm(2 * ndtr(-shortfall))))
