"""Estimates as dots on lines. Not error bars: a mean can lie outside its interval."""

from typing import Any

import numpy as np
import plotly.graph_objects as go


def dots_on_lines(
    values: np.ndarray,
    rows: Any,
    labels: list[str],
    hovers: list[str],
    name: str,
    colour: str,
    symbol: str,
    unit: float = 100,
) -> list[go.Scatter]:
    """`values` is rows × (mean, lower, upper). A click on a dot reports its label.

    They are drawn times `unit`, so by default as percentage points.
    """
    gaps = np.full(len(values), np.nan)
    lines = go.Scatter(
        x=unit * np.column_stack([values[:, 1:], gaps]).ravel(),
        y=np.column_stack([rows, rows, gaps]).ravel(),
        mode="lines",
        line={"color": colour, "width": 2},
        legendgroup=name,
        showlegend=False,
        hoverinfo="skip",
    )
    dots = go.Scatter(
        x=unit * values[:, 0],
        y=rows,
        mode="markers",
        marker={"color": colour, "size": 9, "symbol": symbol},
        name=name,
        legendgroup=name,
        showlegend=bool(name),
        customdata=labels,
        hovertext=hovers,
        hoverinfo="text",
    )
    return [lines, dots]
