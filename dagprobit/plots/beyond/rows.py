"""Figures with an estimate and its interval in each row."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dagprobit.analysis.words import signed_points
from dagprobit.plots import style


def estimates(
    values: Any, rows: Any, labels: Iterable[str], name: str, colour: str, symbol: str = "circle"
) -> list[go.Scatter]:
    """`values` is rows × (mean, lower, upper), as risk differences. `labels` are plain text, for the hover."""
    values, labels = np.asarray(values, float), list(labels)
    gaps = np.full(len(values), np.nan)
    lines = go.Scatter(
        x=100 * np.column_stack([values[:, 1:], gaps]).ravel(),
        y=np.column_stack([rows, rows, gaps]).ravel(),
        mode="lines",
        line={"color": colour, "width": 2},
        legendgroup=name,
        showlegend=False,
        hoverinfo="skip",
    )
    dots = go.Scatter(
        x=100 * values[:, 0],
        y=rows,
        mode="markers",
        marker={"color": colour, "size": 9, "symbol": symbol},
        name=name,
        legendgroup=name,
        showlegend=bool(name),
        customdata=labels,
        hovertext=[
            f"<b>{style.escape(label)}</b><br>" + "{} points ({} to {})".format(*map(signed_points, numbers))
            for label, numbers in zip(labels, values, strict=True)
        ],
        hoverinfo="text",
    )
    return [lines, dots]


def phrase_axis(phrases: Sequence[str]) -> dict[str, Any]:
    """`style.name_axis` for labels that are longer than a name, and whose names were shortened already."""
    return style.name_axis(phrases) | {"ticktext": [style.escape(phrase) for phrase in phrases]}
