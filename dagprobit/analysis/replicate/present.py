"""The second cohort's verdicts in sentences, a figure and tables."""

from functools import partial

import numpy as np
import pandas as pd

from dagprobit.analysis.blocks import Block, Data, Figure, Note, Table, opening
from dagprobit.analysis.replicate.figures import forest
from dagprobit.analysis.replicate.result import Replication
from dagprobit.analysis.replicate.verdicts import REPLICATES
from dagprobit.errors import listing
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import percent

HELP = {
    "Second cohort": "The effect per standard deviation, with its 95% interval.",
    "p": "For no effect in the second cohort, adjusted for the number of findings.",
    "Beside": "The other genes in the regression, in both cohorts.",
}
METHOD = (
    "Each finding is estimated by one regression in both cohorts, on the genes' normal scores. It replicates if the "
    "second estimate has the same sign with p < 0.05 after Holm's correction. It is contradicted if the sign is as "
    "clearly opposite, or the effect as clearly under a third of the first."
)
CAVEAT = "A gene that replicates goes with the outcome in both cohorts. That it causes it, only an experiment can show."


def present(posterior: Posterior, result: Replication) -> list[Block]:
    table, blocks = result.table, opening(result.reading, result.warnings)
    if table["first"].notna().any():
        blocks.append(Figure("replication", partial(forest, posterior, result)))
    if len(table):
        blocks.append(Table(_finding_texts(result), "The findings", help=HELP))
    if posterior.study.has_risk and (table["verdict"] == REPLICATES).any():
        blocks.append(CAVEAT)
    if len(result.prediction):
        blocks += [
            result.prediction_reading,
            Table(_third_texts(result), "The second cohort, by what the first fit predicts", folded=True),
            Data("replication_prediction", result.prediction),
        ]
    return [*blocks, Note(" ".join([*result.notes, METHOD])), Data("replication", table)]


def _estimate(value: float, lower: float, upper: float) -> str:
    return "" if np.isnan(value) else f"{value:+.2f} ({lower:+.2f} to {upper:+.2f})".replace("-", "−")


def _finding_texts(result: Replication) -> pd.DataFrame:
    rows = list(result.table.itertuples())
    columns = {
        "Gene": [row.Index for row in rows],
        "Verdict": [row.verdict for row in rows],
        "Why": [row.reason for row in rows],
        "In this run": [f"{row.kind}, {percent(row.probability)}" for row in rows],
        "Set": ["" if np.isnan(row.set) else f"{row.set:g}" for row in rows],
        "Second cohort": [_estimate(row.second, row.second_lower, row.second_upper) for row in rows],
        "p": ["" if np.isnan(p := row.p_value) else "<0.001" if p < 0.001 else f"{p:.3f}" for row in rows],
        "Measured as": ["" if row.measured_as == row.Index else row.measured_as for row in rows],
        "Beside": [listing(result.beside[row.Index], 4) for row in rows],
    }
    return pd.DataFrame({heading: texts for heading, texts in columns.items() if any(texts)})


def _third_texts(result: Replication) -> pd.DataFrame:
    thirds = result.thirds
    return pd.DataFrame(
        {
            "Predicted": thirds.index,
            "Samples": [f"{count:,}" for count in thirds["samples"]],
            "Events": [f"{count:,}" for count in thirds["events"]],
            f"Observed {result.within}".strip(): [f"{share:.0%}" for share in thirds["observed"]],
        }
    )
