"""What a second cohort says, as tables and in words."""

from dataclasses import dataclass

import pandas as pd

from dagprobit.analysis.records import Record
from dagprobit.analysis.replicate.claims import INDIRECT
from dagprobit.analysis.replicate.verdicts import CONTRADICTED, NOT_MEASURED, REPLICATES, UNDECIDED
from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.posterior.sentences import percent

WHOLE_FIT, GENES_ALONE = "the whole fit", "the genes alone"
_VERBS = {
    REPLICATES: ("replicates", "replicate"),
    CONTRADICTED: ("is contradicted", "are contradicted"),
    UNDECIDED: ("stays undecided", "stay undecided"),
    NOT_MEASURED: ("was not measured", "were not measured"),
}


def _joined(names: list[str]) -> str:
    return f"{listing(names[:-1])} and {names[-1]}" if 1 < len(names) <= 6 else listing(names, 6)


@dataclass(frozen=True, eq=False, repr=False)
class Replication(Record):
    KIND = "replication"

    table: pd.DataFrame  # see `findings`
    beside: dict[str, list[str]]  # by finding, the genes that its test was adjusted for
    prediction: pd.DataFrame  # for WHOLE_FIT and maybe GENES_ALONE: `concordance`, from `lower` to `upper`
    thirds: pd.DataFrame  # `samples`, `events` and the `observed` risk, by what the first fit predicts
    shared: list[str]  # the ids of the second cohort's samples that the first has too. They were left out
    samples: int  # of the second cohort, without those
    events: int
    within: str  # the second cohort's horizon, as in "within 5 years"; empty without follow-up
    above: float
    warnings: list[str]
    notes: list[str]
    done: float = 1.0

    def __repr__(self) -> str:
        return f"<Replication: {' '.join([self.reading, self.prediction_reading, *self.warnings])}>"

    @property
    def share_done(self) -> float:
        return self.done

    def findings(self) -> pd.DataFrame:
        """A row per gene with a finding: its `verdict` and the `reason`.

        `kind`, `probability` and `set` are the run's. `measured_as` names the second cohort's rows. `first` and
        `second`, with their 95% intervals, are the effect in each cohort: the probit slope per standard deviation of
        the gene, or for an outcome that came first the gene's change in standard deviations. `p_value` is that of
        `second`, adjusted for the number of findings. The genes of a set are tested together, and share these numbers.
        """
        return self.table.copy()

    def claims(self) -> pd.DataFrame:
        """`findings` with one row for each set, that of its likeliest measured gene. `name` says what the row is of."""
        table, rows = self.table, {}
        for gene, number in table["set"].items():
            members = table[table["set"] == number] if pd.notna(number) else table.loc[[gene]]
            if gene == (members["verdict"] != NOT_MEASURED).idxmax():
                rows[gene] = gene if len(members) == 1 else f"{gene}'s set of {len(members)}"
        return table.loc[list(rows)].assign(name=list(rows.values()))

    @property
    def reading(self) -> str:
        claims = self.claims()
        if claims.empty:
            return f"No gene has a probability above {percent(self.above)} in this run, so there is no finding to test."
        cohort = f"In the second cohort ({counted(self.samples, 'sample')}, {counted(self.events, 'event')})"
        clauses = [
            f"{_joined(list(names))} {verbs[len(names) > 1]}"
            for verdict, verbs in _VERBS.items()
            if len(names := claims["name"][claims["verdict"] == verdict])
        ]
        upstream = list(claims["name"][(claims["verdict"] == REPLICATES) & (claims["kind"] == INDIRECT)])
        doubt = f" For {_joined(upstream)}, that confirms an association, not the arrows that lead to the outcome."
        return f"{cohort}, {'; '.join(clauses)}.{doubt * bool(upstream)}"

    @property
    def prediction_reading(self) -> str:
        if self.prediction.empty:
            return ""
        texts = {
            name: f"{row.concordance:.2f} (95% interval {row.lower:.2f} to {row.upper:.2f})"
            for name, row in self.prediction.iterrows()
        }
        _, lower, upper = self.prediction.loc[WHOLE_FIT]
        how = "better than" if lower > 0.5 else "worse than" if upper < 0.5 else "not clearly better than"
        alone = f" Without the covariates it is {texts[GENES_ALONE]}." if GENES_ALONE in texts else ""
        return (
            f"At predicting the second cohort, the first fit is {how} chance: the "
            f"{'concordance' if self.within else 'AUC'} is {texts[WHOLE_FIT]}, where guessing gives 0.50.{alone}"
        )
