"""Seeing against doing, and direct against indirect."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.analysis.explain.roles import Explanation
from dagprobit.plots import style
from dagprobit.plots.effects import set_difference_axes
from dagprobit.plots.rows import estimates, phrase_axis
from dagprobit.posterior import Posterior

SEEING, DOING = (style.OUTCOME, "diamond"), (style.PROBABILITY, "circle")


def _with_interval(part: str) -> list[str]:
    return [part, f"{part}_lower", f"{part}_upper"]


def seeing_and_doing(posterior: Posterior, roles: pd.DataFrame, most: int = 12) -> go.Figure:
    """Each gene's plain association beside its causal effect, from the table of `gene_roles`."""
    size = roles[["association", "total"]].abs().max(axis=1) + (roles["role"] != "no evidence")
    shown = roles[roles.index.isin(size.nlargest(style.checked_most(most)).index)]
    rows, figure = np.arange(len(shown)), style.new_figure()
    for part, name, shift, look in (
        ("association", "Seeing: association", -0.17, SEEING),
        ("total", "Doing: causal effect", 0.17, DOING),
    ):
        figure.add_traces(estimates(shown[_with_interval(part)], rows + shift, shown.index, name, *look))
    labels = [f"{style.shorten(gene)} ({role})" for gene, role in shown["role"].items()]
    set_difference_axes(figure, labels, f"{style.risk(posterior)} at a high level less that at a low one")
    return style.finish(
        figure.update_layout(yaxis=phrase_axis(labels)),
        "Marker or driver: seeing against doing",
        "Seeing compares samples that happen to have a high and a low level of the gene. Doing is the change "
        "expected from setting it to those levels. A marker has an association but no effect; a driver has an "
        "effect. Lines are 95% intervals.",
        height=style.rows_height(len(shown), 32),
        notes=style.hidden_note(len(shown), len(roles), "that stand out most"),
        runs=[posterior],
    )


def gene_action(posterior: Posterior, explanation: Explanation) -> go.Figure:
    """One gene's association, its total effect, and the two parts of that."""
    parts = {
        "Seen: association": ("association", *SEEING),
        "Total causal effect": ("total", *DOING),
        "of which direct": ("direct", style.PROBABILITY, "square"),
        "through other genes": ("indirect", style.PROBABILITY, "square"),
    }
    figure = style.new_figure()
    for row, (label, (part, colour, symbol)) in enumerate(parts.items()):
        figure.add_traces(estimates([explanation.numbers[_with_interval(part)]], [row], [label], "", colour, symbol))
    set_difference_axes(figure, list(parts), f"Change in {style.risk(posterior).lower()}")
    return style.finish(
        figure,
        f"How {style.shorten(explanation.gene)} acts",
        "All rows compare the gene's 90th percentile with its 10th, with 95% intervals. The first is what is seen "
        "between samples, for whatever reason. The second is what setting the gene would do, and the last two add "
        "up to it.",
        height=style.rows_height(len(parts)),
        runs=[posterior],
    )
