"""One intervention if any gene is set, and otherwise the best ones."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from dagprobit.analysis.arguments import whole_number
from dagprobit.analysis.what_if.intervention import WhatIf, what_if
from dagprobit.analysis.what_if.ranking import PAIRS_LISTED, rank_pairs, rank_targets
from dagprobit.posterior import Posterior


class Ranking(NamedTuple):
    targets: pd.DataFrame
    pairs: pd.DataFrame
    top: int


def compute(
    posterior: Posterior,
    levels: Mapping[str, float],
    percentiles: Mapping[str, float],
    fold_changes: Mapping[str, float],
    log_base: float | None,
    top: int,
) -> WhatIf | Ranking:
    if levels or percentiles or fold_changes:
        return what_if(posterior, levels, percentiles=percentiles, fold_changes=fold_changes, log_base=log_base)
    top = whole_number("top", top, 1)
    return Ranking(rank_targets(posterior), rank_pairs(posterior, top=max(top, PAIRS_LISTED)), top)
