"""The prepared data, before any run."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.plots import style
from dagprobit.plots.effects import boxes, hover_rows


def class_counts(outcome: pd.Series, event: str = "1", control: str = "0") -> go.Figure:
    """How many samples are events and how many controls. `event` and `control` name the levels."""
    counts = [int((outcome == 1).sum()), int((outcome == 0).sum())]
    bars = go.Bar(
        x=counts,
        y=[0, 1],
        orientation="h",
        marker={"color": [style.OUTCOME, style.NEUTRAL]},
        text=[f"{count:,} ({count / max(sum(counts), 1):.0%})" for count in counts],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    figure = style.new_figure([bars]).update_layout(
        xaxis={"title": "Samples", "range": [0, 1.25 * max(*counts, 1)]},
        yaxis=style.name_axis(_classes(event, control)) | {"ticktext": _classes(event, control)},
        showlegend=False,
    )
    return style.finish(
        figure,
        "Events and controls",
        "The smaller of the two groups limits how much can be learned about the outcome.",
        height=140,
    )


def gene_distributions(
    genes: pd.DataFrame, outcome: pd.Series, event: str = "1", control: str = "0", most: int = 30
) -> go.Figure:
    """Each gene's levels among the events and the controls. Of more than `most` genes, the most variable."""
    shown = genes.iloc[:, np.sort(np.argsort(-genes.var().to_numpy(), kind="stable")[: style.checked_most(most)])]
    rows, figure = np.arange(shown.shape[1]), style.new_figure()
    looks = ((1, -0.19, style.OUTCOME), (0, 0.19, style.NEUTRAL))
    for name, (value, shift, colour) in zip(_classes(event, control), looks, strict=True):
        if len(group := shown[outcome.to_numpy() == value]):
            figure.add_trace(boxes(group, rows + shift, name, colour, width=0.32))
    figure.add_trace(hover_rows(shown, "All samples", ".3g"))
    figure.update_layout(xaxis={"title": "Expression, as the model will see it"}, yaxis=style.name_axis(shown.columns))
    return style.finish(
        figure,
        "Expression of each gene",
        "A box covers the middle half of the samples, and its whiskers all of them. The model suits genes that are "
        "roughly symmetric; if many have one very long whisker, choose a logarithm or rank-normal scores.",
        height=style.rows_height(len(rows), 26),
        notes=style.hidden_note(len(rows), genes.shape[1], "that vary most"),
    )


def _classes(event: str, control: str) -> list[str]:
    return [f"Event: {style.label(event)}", f"Control: {style.label(control)}"]
