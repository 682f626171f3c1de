"""Figures with an estimate and its interval in each row."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dagprobit.plots import style
from dagprobit.plots.dots import dots_on_lines
from dagprobit.posterior.words import signed_points


def estimates(
    values: Any, rows: Any, labels: Iterable[str], name: str, colour: str, symbol: str = "circle"
) -> list[go.Scatter]:
    """`values` is rows × (mean, lower, upper), as risk differences. `labels` are plain text, for the hover."""
    values, labels = np.asarray(values, float), list(labels)
    hovers = [
        f"<b>{style.escape(label)}</b><br>" + "{} points ({} to {})".format(*map(signed_points, numbers))
        for label, numbers in zip(labels, values, strict=True)
    ]
    return dots_on_lines(values, rows, labels, hovers, name, colour, symbol)


def phrase_axis(phrases: Sequence[str]) -> dict[str, Any]:
    """`style.name_axis` for labels that are longer than a name, and whose names were shortened already."""
    return style.name_axis(phrases) | {"ticktext": [style.escape(phrase) for phrase in phrases]}
