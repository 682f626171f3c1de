"""The sensitivity of the findings in sentences, tables and figures."""

from functools import partial

import pandas as pd

from dagprobit.analysis.blocks import Block, Data, Figure, Note, Table, opening
from dagprobit.analysis.sensitivity.compute import Sensitivity
from dagprobit.analysis.sensitivity.figures import SUBJECTS, findings_in_refits
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import percent

HELP = {
    "In refits": "The lowest and the highest probability in any refit.",
    "Priors": "The refits with another prior in which the finding holds.",
    "Resamples": "The refits without some of the samples in which the finding holds.",
}


def present(posterior: Posterior, result: Sensitivity) -> list[Block]:
    findings, blocks = result.findings, opening(result.reading, result.warnings)
    for about, kinds in SUBJECTS.items():
        if findings["kind"].isin(kinds).any():
            blocks.append(Figure(f"sensitivity_{about}", partial(findings_in_refits, posterior, result, about)))
    if len(findings):
        title = "The findings, those about the outcome first"
        blocks.append(Table(finding_texts(result, findings), title, help=HELP, most=20, folded=True))
    return [
        *blocks,
        Note(result.design),
        Data("sensitivity", findings.join(result.probabilities)),
        Data("sensitivity_refits", result.refits),
    ]


def finding_texts(result: Sensitivity, table: pd.DataFrame) -> pd.DataFrame:
    """`table` is some rows of `result.findings`."""
    kinds, rows = result.refits.loc[result.probabilities.columns, "kind"].tolist(), list(table.itertuples())
    return pd.DataFrame(
        {
            "Finding": [row.finding for row in rows],
            "Verdict": [row.verdict for row in rows],
            "This run": [percent(row.probability) for row in rows],
            "In refits": [f"{row.lowest:.0%} to {row.highest:.0%}" if kinds else "" for row in rows],
            "Priors": [f"{row.held_priors} of {kinds.count('prior')}" for row in rows],
            "Resamples": [f"{row.held_resamples} of {kinds.count('resample')}" for row in rows],
        }
    )
