"""Each finding across the refits."""

import numpy as np
import plotly.graph_objects as go

from dagprobit.analysis.sensitivity.compute import ABOUT_OUTCOME, FOUND, Sensitivity, statement
from dagprobit.errors import InputError
from dagprobit.plots import style
from dagprobit.plots.rows import phrase_axis
from dagprobit.posterior import Posterior

SUBJECTS = {"outcome": ABOUT_OUTCOME, "genes": ("link",)}


def findings_in_refits(posterior: Posterior, result: Sensitivity, about: str = "outcome", most: int = 30) -> go.Figure:
    """Each finding's probability in the run and in every refit: those about the "outcome", or links among "genes"."""
    if about not in SUBJECTS:
        raise InputError(f"about must be 'outcome' or 'genes', not {about!r}.")
    findings = result.findings[result.findings["kind"].isin(SUBJECTS[about])]
    count = min(style.checked_most(most), len(findings))
    # Evenly from the likeliest link to the least likely, since the first alone would make all look firm.
    shown = findings.iloc[
        np.arange(count) if about == "outcome" else np.linspace(0, len(findings) - 1, count, dtype=int)
    ]
    rows, figure = np.arange(len(shown)), style.new_figure()
    figure.add_scatter(
        x=[FOUND] * 2, y=[-0.5, count - 0.5], mode="lines", line=style.GUIDE, showlegend=False, hoverinfo="skip"
    )
    for kind, name, shift, marker in (
        ("prior", "Other priors", -0.2, {"color": style.OUTCOME, "symbol": "diamond", "size": 8}),
        ("resample", "Without some samples", 0.2, {"color": style.translucent(style.LOWERS, 0.6), "size": 7}),
    ):
        refits = [refit for refit in result.probabilities if result.refits.loc[refit, "kind"] == kind]
        figure.add_scatter(
            x=result.probabilities.loc[shown.index, refits].to_numpy(float).ravel(),
            y=np.repeat(rows, len(refits)) + shift,
            mode="markers",
            marker=marker,
            name=name,
            showlegend=bool(refits),
            hovertext=refits * len(shown),
            hovertemplate="%{hovertext}: %{x:.0%}<extra></extra>",
        )
    figure.add_scatter(
        x=shown["probability"].to_numpy(),
        y=rows,
        mode="markers",
        marker={
            "symbol": "line-ns",
            "size": 18,
            "color": style.PROBABILITY,
            "line": {"color": style.PROBABILITY, "width": 3},
        },
        name="This run",
        hovertemplate="This run: %{x:.0%}<extra></extra>",
    )
    labels = [statement(row.kind, style.shorten(row.parent), style.shorten(row.child)) for row in shown.itertuples()]
    figure.update_layout(
        xaxis={"title": "Probability of the finding", "tickformat": ".0%", "range": [-0.03, 1.03]},
        yaxis=phrase_axis(labels),
    )
    which = "likeliest first" if about == "outcome" else "spread from the likeliest to the least likely"
    return style.finish(
        figure,
        f"Sensitivity of the {'findings about the outcome' if about == 'outcome' else 'links between genes'}",
        "Each dot is the finding's probability in one refit. A finding holds throughout if all its dots lie to the "
        "right of the dashed line. Leaving samples out takes evidence away, so those dots tend to lie further left.",
        height=style.rows_height(max(count, 1), 26),
        notes=[f"Showing {count} of {len(findings):,}, {which}."] * (count < len(findings)) + result.stop_notes,
        runs=[posterior],
    )
