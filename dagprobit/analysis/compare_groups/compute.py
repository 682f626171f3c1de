"""The comparison of groups, on a run's samples and genes and with its settings."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import pandas as pd

from dagprobit.analysis.records import Record, fingerprint
from dagprobit.analysis.refits import Progress
from dagprobit.discovery.result import Discovery
from dagprobit.groups import GroupComparison
from dagprobit.groups.comparing import compare
from dagprobit.groups.membership import checked_groups
from dagprobit.posterior import Posterior
from dagprobit.sampling.convergence import LOOSEST_PRECISION, MIN_CHAINS
from dagprobit.sampling.settings import default_seconds

STEPS = 100
FOUND_BY_SEARCH = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class KeptComparison(GroupComparison, Record):
    KIND: ClassVar[str] = "comparison of groups"

    @property
    def share_done(self) -> float:
        return 0.5 if self.stopped_by == "user" else 1.0


def compute(posterior: Posterior, groups: pd.Series, progress: Progress | None = None) -> KeptComparison:
    def report(state: Any) -> Any:
        return progress and progress(int(STEPS * state.fraction), STEPS)

    grouped, shared = checked_groups(posterior.study, groups), None
    settings = replace(
        posterior.settings,
        sampler="auto",
        iterations=None,
        max_edges=None,
        precision=LOOSEST_PRECISION,
        chains=max(posterior.settings.chains, MIN_CHAINS),
        max_seconds=default_seconds(posterior.genes.shape[1]),
    )
    if isinstance(posterior, Discovery) and posterior.study.has_risk:
        # These genes were chosen for going with the outcome. Letting all of them in again would count that twice.
        found = posterior.drivers().loc[posterior.genes.columns]
        shared = (found["set"].notna() | (found["probability"] >= FOUND_BY_SEARCH)).to_numpy()
    return KeptComparison(run=fingerprint(posterior), **vars(compare(grouped, settings, report, shared_parents=shared)))
