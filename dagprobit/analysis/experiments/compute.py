"""The posterior's tables on its experiments."""

from typing import NamedTuple

import pandas as pd

from dagprobit.posterior import Posterior


class Experiments(NamedTuple):
    changes: pd.DataFrame  # `Posterior.experiments`
    arrows: pd.DataFrame  # `Posterior.arrows`


def compute(posterior: Posterior) -> Experiments:
    return Experiments(posterior.experiments(), posterior.arrows())
