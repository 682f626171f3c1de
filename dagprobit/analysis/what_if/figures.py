"""What setting genes would do, and which to set."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.analysis.what_if.intervention import WhatIf
from dagprobit.analysis.what_if.ranking import pair_name
from dagprobit.plots import style
from dagprobit.plots.effects import set_difference_axes
from dagprobit.plots.rows import estimates, phrase_axis
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import percent

BINS = 40
HEIGHT = 340
SHARE_AXIS = {"title": "Probability", "tickformat": ".0%", "rangemode": "tozero"}


def what_if_risks(posterior: Posterior, result: WhatIf) -> go.Figure:
    """The distribution of the risk with the intervention, over that without."""
    both = np.r_[result.risk, result.baseline]
    edges = np.linspace(max(both.min() - 0.01, 0), min(both.max() + 0.01, 1), BINS + 1)
    figure = style.new_figure()
    for name, risk, colour in (
        ("No intervention", result.baseline, style.NEUTRAL),
        ("With the intervention", result.risk, style.PROBABILITY),
    ):
        figure.add_scatter(
            x=np.repeat(edges, 2),
            y=np.r_[0, np.repeat(np.histogram(risk, edges)[0] / len(risk), 2), 0],
            mode="lines",
            fill="toself",
            fillcolor=style.translucent(colour, 0.3),
            line={"color": colour, "width": 1.5},
            name=f"{name}: {risk.mean():.1%}",
            hoverinfo="skip",
        )
    figure.update_layout(xaxis={"title": f"Risk of {style.event(posterior)}", "tickformat": ".1~%"}, yaxis=SHARE_AXIS)
    return style.finish(
        figure,
        "Risk with and without the intervention",
        f"The risk with {result.description}, and with nothing done. Each shape covers the values that are plausible "
        "given the data, so its width is uncertainty, not variation between patients. The legend gives the means.",
        height=HEIGHT,
        notes=_notes(result),
        runs=[posterior],
    )


def what_if_change(posterior: Posterior, result: WhatIf) -> go.Figure:
    """The distribution of the paired difference, with the draws in which nothing changes as a bar of their own."""
    change = 100 * result.difference
    width = max(np.ptp(np.r_[change, 0]), 2) / (BINS / 2)
    figure = style.new_figure()
    for name, sign, colour in (
        ("Falls", -1, style.LOWERS),
        ("Rises", 1, style.RAISES),
        ("No change", 0, style.NEUTRAL),
    ):
        chosen = change[np.sign(change) == sign]
        steps, counts = np.unique(np.ceil(np.abs(chosen) / width), return_counts=True)
        if len(chosen):
            figure.add_bar(
                x=sign * (steps - 0.5) * width,
                y=counts / len(change),
                width=width * (0.94 if sign else 0.3),
                marker={"color": colour, "line": {"width": 0}},
                name=f"{name}: {percent(len(chosen) / len(change))}",
                showlegend=True,
                hovertemplate="About %{x:+.1f} points: %{y:.1%}<extra></extra>",
            )
    figure.update_layout(
        barmode="overlay",
        xaxis={
            "title": f"Change in {style.risk(posterior).lower()}, in percentage points",
            "range": [min(change.min(), -1) - width, max(change.max(), 1) + width],
        },
        yaxis=SHARE_AXIS,
    )
    return style.finish(
        figure,
        "How much the risk changes",
        f"The change in risk with {result.description}, worked out within each plausible network. The thin grey "
        "bar, if any, is the networks in which these genes have no path to the outcome.",
        height=HEIGHT,
        notes=_notes(result),
        runs=[posterior],
    )


def _notes(result: WhatIf) -> list[str]:
    return ["These levels go beyond the observed data."] * any("beyond the data" in text for text in result.warnings)


def best_targets(posterior: Posterior, targets: pd.DataFrame, most: int = 10) -> go.Figure:
    """The first rows of `rank_targets`."""
    shown = targets.head(style.checked_most(most))
    return style.finish(
        _removed(posterior, shown, [f"{style.shorten(gene)} {way}" for gene, way in shown["direction"].items()]),
        "Single genes that remove the most risk",
        "Each gene is turned down or up, whichever helps more. The dot is the risk removed compared with doing "
        "nothing, and the line its 95% credible interval.",
        height=style.rows_height(len(shown)),
        notes=style.hidden_note(len(shown), len(targets), "that remove most"),
        runs=[posterior],
    )


def best_pairs(posterior: Posterior, pairs: pd.DataFrame, most: int = 10) -> go.Figure:
    """The first rows of `rank_pairs`, each beside what its first gene does alone."""
    shown = pairs.head(style.checked_most(most))
    short = shown.assign(gene_1=shown["gene_1"].map(style.shorten), gene_2=shown["gene_2"].map(style.shorten))
    figure = _removed(posterior, shown, [pair_name(pair) for pair in short.itertuples()], "Both genes")
    figure.add_scatter(
        x=100 * (shown["risk_removed"] - shown["gain"]).to_numpy(float),
        y=np.arange(len(shown)),
        mode="markers",
        marker=style.TICK,
        name="The first gene alone",
        hovertemplate="The first gene alone: %{x:.1f} points<extra></extra>",
    )
    return style.finish(
        figure,
        "Pairs that remove the most risk",
        "The dot is the risk removed by setting both genes, with its 95% credible interval. Where it sits on the "
        "tick, the second gene adds nothing to the first.",
        height=style.rows_height(len(shown)),
        runs=[posterior],
    )


def _removed(posterior: Posterior, table: pd.DataFrame, labels: list[str], name: str = "") -> go.Figure:
    values = table[["risk_removed", "lower", "upper"]]
    figure = style.new_figure(estimates(values, np.arange(len(table)), labels, name, style.LOWERS))
    set_difference_axes(figure, labels, f"{style.risk(posterior)} removed", is_narrow=True)
    return figure.update_layout(yaxis=phrase_axis(labels))
