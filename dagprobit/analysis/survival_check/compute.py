"""The curves, and what they say at the horizon."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dagprobit.posterior import Posterior

SMALLEST_GAP = 0.03  # with many samples, gaps too small to matter lie outside the interval


class SurvivalCheck(NamedTuple):
    """`curves` is `Posterior.survival_check`. `at_horizon` has a row per group, with risks in place of survival.

    A group `is_off` if the model's risk lies outside the 95% interval, `lower` to `upper`, of the `observed` one.
    """

    curves: pd.DataFrame
    at_horizon: pd.DataFrame


def compute(posterior: Posterior) -> SurvivalCheck:
    curves, horizon, rows = posterior.survival_check(), posterior.study.horizon or 0, {}
    for name, curve in curves.groupby("group", sort=False):
        if curve["time"].iloc[-1] < horizon and curve["observed"].iloc[-1] > 0:  # none of it was followed that long
            continue
        place = curve["time"].searchsorted(horizon, "right")
        observed, upper, lower = (1 - np.r_[1, curve[column]][place] for column in ("observed", "lower", "upper"))
        if observed in (0, 1):  # Greenwood's interval is then a point; this is the exact one
            reach = 1 - 0.025 ** (1 / curve["at_risk"].iloc[0])
            lower, upper = (1 - reach, 1) if observed else (0, reach)
        rows[name] = [observed, lower, upper, 1 - np.interp(horizon, np.r_[0, curve["time"]], np.r_[1, curve["model"]])]
    table = pd.DataFrame(list(rows.values()), pd.Index(rows, name="group"), ["observed", "lower", "upper", "model"])
    is_outside = ~table["model"].between(table["lower"], table["upper"])
    return SurvivalCheck(
        curves, table.assign(is_off=is_outside & ((table["model"] - table["observed"]).abs() >= SMALLEST_GAP))
    )
