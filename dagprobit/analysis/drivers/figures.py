"""The background of a search: how much it explains, and what its programmes go with."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.plots import style
from dagprobit.plots.dots import dots_on_lines
from dagprobit.plots.rows import phrase_axis
from dagprobit.posterior import Posterior

MOST_ANNOTATIONS = 6
HEIGHT = 280
PARTS = {
    "single genes": ("Single genes", style.RAISES),
    "background": ("Broad programmes", style.PROBABILITY),
    "covariates": ("Covariates", style.LOWERS),
    "unexplained": ("None of these", style.NEUTRAL),
}


def explained(posterior: Posterior, table: pd.DataFrame) -> go.Figure:
    """From `Discovery.explained`."""
    shown = table if posterior.study.covariates is not None else table.drop("covariates")
    figure = style.new_figure()
    for place, (part, row) in enumerate(shown.iterrows()):
        name, colour = PARTS[str(part)]
        hover = f"<b>{name}</b><br>{row['share']:.0%} ({row['lower']:.0%} to {row['upper']:.0%})"
        figure.add_traces(dots_on_lines(row.to_numpy()[None], [place], [""], [hover], "", colour, "circle"))
    figure.update_layout(
        xaxis={"title": "Share of the variation", "range": [-2, 102], "ticksuffix": "%"},
        yaxis=style.name_axis(PARTS[part][0] for part in shown.index),
        showlegend=False,
    )
    return style.finish(
        figure,
        f"What explains {style.shorten(posterior.outcome.name)}",
        "The dot is each part's share of the variation in the outcome's underlying scale, and the line its 95% "
        "credible interval. Single genes count here even if the data cannot say which they are.",
        height=HEIGHT,
        runs=[posterior],
    )


def programmes(posterior: Posterior, table: pd.DataFrame, shares: pd.DataFrame) -> go.Figure:
    """From `Discovery.programmes` and `Discovery.programme_annotations`, whose first column is the outcome."""
    closest = shares.iloc[:, 1:].max().nlargest(MOST_ANNOTATIONS).index
    shown = shares[[shares.columns[0], *closest]]
    leading = [(*row.genes_up, *row.genes_down)[:1] for row in table.itertuples()]
    rows = [
        ": ".join([str(number), *map(style.shorten, own)]) for number, own in zip(table.index, leading, strict=True)
    ]
    cells = go.Heatmap(
        z=shown.to_numpy(),
        x=np.arange(shown.shape[1]),
        y=np.arange(len(shown)),
        zmin=0,
        zmax=max(0.5, shown.to_numpy().max()),
        colorscale=[(0, style.translucent(style.PROBABILITY, 0.06)), (1, style.translucent(style.PROBABILITY, 0.8))],
        xgap=2,
        ygap=2,
        showscale=False,
        hoverinfo="skip",
    )
    down, across = np.nonzero(shown.to_numpy() >= 0.02)
    texts = [f"{share:.0%}" for share in shown.to_numpy()[down, across]]  # a heatmap's own would ignore a dark theme
    figure = style.new_figure([cells, go.Scatter(x=across, y=down, text=texts, mode="text", hoverinfo="skip")])
    figure.update_layout(xaxis=style.name_axis(shown.columns, downwards=False), yaxis=phrase_axis(rows))
    return style.finish(
        figure,
        "What each programme goes with",
        "A row is a programme, named by its leading gene. A cell is the share of its variation that goes with the "
        "outcome or with an annotation of the samples. One that goes with both may be a subtype or a batch.",
        height=HEIGHT,
    )
