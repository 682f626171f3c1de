"""Plotly figures as SVG and PNG, drawn by matplotlib.

Plotly's own image export drives a browser, which a server often lacks. So each figure is defined once, in Plotly, and
this package draws the part of Plotly that dagprobit uses: scatter, bar, histogram, box and heatmap traces, line and
rectangle shapes, annotations, and several axes placed by their `domain`.
"""

import threading
from dataclasses import dataclass, field
from functools import lru_cache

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
    from dagprobit.export.drawing.canvas import render  # matplotlib takes half a second to import

    with _LOCK:
        return render(keyed.figure, form)
