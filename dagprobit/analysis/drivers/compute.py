"""The tables of a search, which `Discovery` works out, in one result."""

from dataclasses import dataclass
from typing import cast

import pandas as pd

from dagprobit.analysis.arguments import whole_number
from dagprobit.discovery.association import changes
from dagprobit.discovery.result import Discovery
from dagprobit.posterior import Posterior


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """Each table is that of the method of `Discovery` with its name. An outcome that came first has only `drivers`."""

    drivers: pd.DataFrame
    most: int
    sets: pd.DataFrame | None = None
    explained: pd.DataFrame | None = None
    programmes: pd.DataFrame | None = None
    programme_annotations: pd.DataFrame | None = None


def compute(posterior: Posterior, most: int = 10) -> Findings:
    found, most = cast(Discovery, posterior), whole_number("most", most, 1)
    if found.search is None:
        table = found.drivers()[["role", "association", "q_value"]]
        return Findings(table.assign(change=changes(found.whole)), most)
    return Findings(
        found.drivers(), most, found.sets(), found.explained(), found.programmes(), found.programme_annotations()
    )
