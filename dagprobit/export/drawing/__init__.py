"""Plotly figures as SVG and PNG, drawn by matplotlib.

Plotly's own image export drives a browser, which a server often lacks. So each figure is defined once, in Plotly, and
this package draws the part of Plotly that dagprobit uses: scatter, bar, histogram, box and heatmap traces, line and
rectangle shapes, annotations, and several axes placed by their `domain`.
"""

import threading
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import plotly.graph_objects as go

from dagprobit.errors import InputError

FORMS = ("svg", "png")
_LOCK = threading.Lock()  # matplotlib's settings are global, and the dashboard serves each visitor on a thread


@dataclass(frozen=True)
class _Keyed:
    json: str
    figure: go.Figure = field(compare=False)


def image(figure: go.Figure, form: str = "svg") -> bytes:
    """On white, 900 pixels wide unless the figure sets a width. A PNG has three times that; an SVG keeps its text."""
    if form not in FORMS:
        raise InputError(f"A figure can be exported as {' or '.join(FORMS)}, not as {form!r}.")
    return _image(_Keyed(figure.to_json(), figure), form)


@lru_cache(maxsize=32)  # the report shows the figures that are also written as files
def _image(keyed: _Keyed, form: str) -> bytes:
    from dagprobit.export.drawing import canvas  # matplotlib takes half a second to import

    with _LOCK:
        if form == "svg":
            return canvas.as_svg(_laid_out(keyed))
        pixels = canvas.as_pixels(_laid_out(keyed))
    return canvas.as_png(pixels)  # another thread can draw meanwhile


@lru_cache(maxsize=24)  # for both forms of a report's figures
def _laid_out(keyed: _Keyed) -> Any:
    from dagprobit.export.drawing.canvas import lay_out

    return lay_out(keyed.figure)
