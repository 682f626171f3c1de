"""What a comparison of groups found."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dagprobit.errors import listing
from dagprobit.posterior.sentences import percent

SURE, LIKELY = 0.9, 0.5
SEEN = 3.3  # the z-score of a difference at which it becomes likelier than not


@dataclass(frozen=True, eq=False, repr=False)
class GroupComparison:
    """Made by `compare_groups`. Read `warnings`, and check `converged` before you rely on the tables.

    `stopped_by` is "precision", "iterations", "time" or "user".
    """

    by: str  # the name of the column of groups
    outcome: str
    warnings: list[str]  # what was left out, and which groups are too small
    converged: bool
    verdict: str
    stopped_by: str
    seconds: float
    group_table: pd.DataFrame
    difference_table: pd.DataFrame
    link_table: pd.DataFrame
    coefficient_table: pd.DataFrame
    effect_table: pd.DataFrame

    def __repr__(self) -> str:
        return f"<GroupComparison: {' '.join([self.reading, *self.warnings, self.verdict])}>"

    def groups(self) -> pd.DataFrame:
        """A row per group that took part: `samples` and `events`."""
        return self.group_table.copy()

    def differences(self) -> pd.DataFrame:
        """A row per gene, and last for the outcome.

        `p_differs` is the probability that its parents act on it differently in the groups. A difference in its mean
        does not count, and one in its noise is `p_noise_differs`. Where the data leave a link's direction open, its two
        genes share the probability: see `links`. The outcome's is NaN if fewer than two groups can tell.
        """
        return self.difference_table.copy()

    def links(self) -> pd.DataFrame:
        """A row per linked pair, the likeliest to differ first. It runs from `parent` to `child` with `probability`,
        one way or the other with `either`, and is there and differs between the groups with `p_differs`."""
        return self.link_table.copy()

    def coefficients(self) -> pd.DataFrame:
        """A row per link and `group`: its `weight` where it is present, in the input's units, `lower` to `upper`."""
        return self.coefficient_table.copy()

    def effects(self) -> pd.DataFrame:
        """A row per `gene` and `group`, the genes with the largest effects first.

        `effect`, with its 95% interval `lower` to `upper`, is the group's risk with the gene high less that with it
        low. Both levels lie as far from the group's own mean in every group: the 90th and 10th percentiles of all
        samples' distances. For an outcome that came first it is the change in the gene, event less control.
        `p_raises` and `p_lowers` give its sign, and `p_differs` that the wiring on the way differs between groups.
        Equal wiring still gives unequal risk differences where the base rates differ.
        """
        return self.effect_table.copy()

    @property
    def reading(self) -> str:
        groups, links = list(self.group_table.index), self.link_table
        where = f"between {' and '.join(groups)}" if len(groups) == 2 else f"among {listing(groups, 4)}"
        where += f" ({self.by})" * (self.by != "group")
        found = {f"{row.parent} and {row.child}": row.p_differs for row in links.itertuples() if row.p_differs > LIKELY}
        found = {f"the link between {pair}": chance for pair, chance in found.items()}
        named = links.loc[links["p_differs"] > LIKELY, ["parent", "child"]].to_numpy().ravel()
        unplaced = self.difference_table["p_differs"].drop(named).sort_values(ascending=False)
        found |= {f"what acts on {name}": chance for name, chance in unplaced.items() if chance > LIKELY}
        sure, likely = (
            listing([f"{what} ({percent(chance)})" for what, chance in found.items() if (chance >= SURE) == is_sure], 4)
            for is_sure in (True, False)
        )
        if sure:
            return f"The wiring differs {where}: {sure}." + f" It may also differ in {likely}." * bool(likely)
        if likely:
            return f"The wiring may differ {where}, but the evidence is not strong: {likely}."
        larger = f", and a difference in what acts on {self.outcome} would have to be larger still"
        return (
            f"No difference in wiring stands out {where}. That does not show that there is none: to be seen in these "
            f"samples, two genes would need a correlation of about {self.smallest_seen:.1f} in one group and none in "
            f"another{larger if self.difference_table['p_differs'].notna().iloc[-1] else ''}."
        )

    @property
    def smallest_seen(self) -> float:
        """The partial correlation, in the smallest group alone, that would be found about half of the time."""
        sizes = self.group_table["samples"]
        slope = SEEN * np.sqrt(1 / sizes.min() + 1 / (sizes.sum() - sizes.min()))
        return max(float(slope / np.hypot(1, slope)), 0.1)
