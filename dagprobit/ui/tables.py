"""Result tables under plain headings, each with its explanation at hand."""

from typing import Any

import pandas as pd
import streamlit as st
from streamlit.column_config import CheckboxColumn, NumberColumn, ProgressColumn, TextColumn

from dagprobit.posterior import Posterior
from dagprobit.sampling.convergence import MAX_RHAT, MIN_ESS
from dagprobit.ui import clicks
from dagprobit.ui.view import View

LEAST_LISTED = 0.05
SETTLED_HELP = "The chains agree on this row, so it can be used although the run has not converged."


def _probability(label: str, help: str) -> Any:
    return NumberColumn(label, help=help, format="%.2f")


def _bar(label: str, help: str) -> Any:
    return ProgressColumn(label, help=help, format="%.2f", min_value=0, max_value=1)


def _show(table: pd.DataFrame, columns: dict[str, Any]) -> None:
    st.dataframe(table[list(columns)], column_config=columns, hide_index=True, placeholder="")


def edges(view: View, gene: str | None) -> None:
    """All likely edges, or those of one gene or of the outcome."""
    table = view.once(Posterior.edges, LEAST_LISTED)
    if gene is not None:
        table = table[(table["parent"] == gene) | (table["child"] == gene)]
    columns = {
        "parent": TextColumn("From"),
        "child": TextColumn("To"),
        "probability": _bar("Probability", "That the first acts directly on the second."),
        "reverse": _probability("Other way round", "That the second acts directly on the first."),
        "either": _probability("Either way", "That the two are directly linked at all."),
        "weight": NumberColumn(
            "Strength", help="The change in the second per unit of the first, if the link exists.", format="%+.2f"
        ),
    }
    if view.posterior.settings.required:
        columns["assumed"] = CheckboxColumn("Assumed", help="You required this link; it was not learned.")
    if not view.posterior.diagnostics().converged:
        columns["settled"] = CheckboxColumn("Settled", help=SETTLED_HELP)
    clicks.table(view, table[list(columns)], ["parent", "child"], columns, "see-edges")
    st.caption(f"Links with a probability above {LEAST_LISTED}. The Export page has them all.")


def effects(view: View) -> None:
    table = view.once(Posterior.effects).reset_index()
    table[["risk_difference", "lower", "upper", "risk_low", "risk_high"]] *= 100
    columns = {
        "gene": TextColumn("Gene"),
        "risk_difference": NumberColumn(
            f"Change in risk {view.shown.study.within}".strip(),
            help="In percentage points, from the gene's low level to its high one.",
            format="%+.1f",
        ),
        "lower": NumberColumn("95% from", help="The lower end of the change's credible interval.", format="%+.1f"),
        "upper": NumberColumn("95% to", help="The upper end of the change's credible interval.", format="%+.1f"),
        "risk_low": NumberColumn("Risk if low", help="With the gene set to its 10th percentile.", format="%.0f%%"),
        "risk_high": NumberColumn("Risk if high", help="With the gene set to its 90th percentile.", format="%.0f%%"),
        "p_raises": _probability("P(raises)", "The probability that turning the gene up raises the risk."),
        "p_lowers": _probability("P(lowers)", "The probability that turning the gene up lowers the risk."),
        "p_none": _probability("P(no effect)", "The probability that no path leads from the gene to the outcome."),
        "p_direct": _bar("P(direct)", "The probability that the gene acts on the outcome through no other gene."),
    }
    if not (diagnostics := view.shown.diagnostics()).converged:
        table["settled"] = table["gene"].isin(diagnostics.settled_effects)
        columns["settled"] = CheckboxColumn("Settled", help=SETTLED_HELP)
    if view.posterior.is_search:
        table["role"] = view.shown.drivers()["role"].replace("none", "no finding")[table["gene"]].to_numpy()  # type: ignore[attr-defined]
        columns = {"gene": columns["gene"], "role": TextColumn("Role", help="In the search of all genes.")} | columns
    clicks.table(view, table[list(columns)], ["gene"], columns, "see-effects")


def covariates(view: View) -> None:
    columns = {
        "covariate": TextColumn("Covariate"),
        "coefficient": NumberColumn(
            "Strength", help="On the latent outcome, per standard deviation, with the genes held fixed.", format="%+.2f"
        ),
        "lower": NumberColumn("95% from", format="%+.2f"),
        "upper": NumberColumn("95% to", format="%+.2f"),
        "p_raises": _probability("P(raises)", "The probability that a higher value goes with a higher risk."),
    }
    _show(view.once(Posterior.covariate_effects).reset_index(), columns)


def mixing(view: View) -> None:
    table = view.shown.diagnostics().table.sort_values("settled", kind="stable")
    columns = {
        "quantity": TextColumn("Quantity"),
        "gene": TextColumn("Gene"),
        "rhat": NumberColumn("R-hat", help=f"1 when the chains agree. It must be at most {MAX_RHAT}.", format="%.3f"),
        "ess": NumberColumn(
            "Effective sample size",
            help=f"How many independent draws the run is worth. It must be at least {MIN_ESS}.",
            format="%.0f",
        ),
        "settled": CheckboxColumn("Settled"),
    }
    _show(table, columns)
