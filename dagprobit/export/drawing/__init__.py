"""Plotly figures as SVG and PNG, drawn by matplotlib.

Plotly's own image export drives a browser, which a server often lacks. So each figure is defined once, in Plotly, and
this package draws the part of Plotly that dagprobit uses: scatter, bar, histogram, box and heatmap traces, line and
rectangle shapes, annotations, and several axes placed by their `domain`.
"""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from dagprobit.cores import available_cores
from dagprobit.errors import InputError
from dagprobit.executors import open_executor

if TYPE_CHECKING:
    import plotly.graph_objects as go

FORMS = ("svg", "png")
MOST_PROCESSES = 4
_LOCK = threading.Lock()  # matplotlib's settings are global, and the dashboard serves each visitor on a thread
_POOLS: list[Executor] = []
_AHEAD: dict[tuple[str, str], Future[dict[str, bytes]]] = {}  # by the figure's JSON and the form


@dataclass(frozen=True)
class _Keyed:
    json: str
    figure: go.Figure = field(compare=False)


def image(figure: go.Figure, form: str = "svg") -> bytes:
    """On white, 900 pixels wide unless the figure sets a width. A PNG has three times that; an SVG keeps its text."""
    if form not in FORMS:
        raise InputError(f"A figure can be exported as {' or '.join(FORMS)}, not as {form!r}.")
    json = figure.to_json()
    if begun := _AHEAD.get((json, form)):
        with suppress(BrokenExecutor):
            return begun.result()[form]
    return _image(_Keyed(json, figure), form)


@contextmanager
def drawing_processes() -> Iterator[None]:
    """Within this block, `draw_ahead` draws on all cores. Enter it early: the processes need a moment to get ready."""
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError, BrokenExecutor):  # where processes are refused, this one draws
            if (count := min(available_cores(), MOST_PROCESSES)) > 1:
                pool = stack.enter_context(open_executor(workers=count))
                for _ in range(count):
                    pool.submit(_get_ready)
                _POOLS.append(pool)
                stack.callback(_POOLS.clear)
                stack.callback(_AHEAD.clear)
        yield


def draw_ahead(figure: go.Figure, forms: Sequence[str] = FORMS) -> None:
    """Have these images drawn by the time that `image` asks for them, if there are processes for that."""
    if not _POOLS:
        return
    json = figure.to_json()
    if forms := [form for form in forms if (json, form) not in _AHEAD]:
        with suppress(BrokenExecutor):
            begun = _POOLS[0].submit(_images, _specs(figure), forms)
            _AHEAD.update({(json, form): begun for form in forms})


def _canvas() -> Any:
    from dagprobit.export.drawing import canvas  # matplotlib takes half a second to import

    return canvas


def _get_ready() -> None:
    gc.set_threshold(20_000)
    _canvas()


def _specs(figure: go.Figure) -> tuple[Any, Any]:
    traces = [trace.to_plotly_json() for trace in figure.data if trace.visible in (None, True)]
    return figure.layout.to_plotly_json(), traces


def _images(specs: tuple[Any, Any], forms: Sequence[str]) -> dict[str, bytes]:
    canvas = _canvas()
    figure = canvas.lay_out(*specs)
    return {form: canvas.as_svg(figure) if form == "svg" else canvas.as_png(canvas.as_pixels(figure)) for form in forms}


@lru_cache(maxsize=32)  # the report shows the figures that are also written as files
def _image(keyed: _Keyed, form: str) -> bytes:
    canvas = _canvas()
    with _LOCK:
        if form == "svg":
            return canvas.as_svg(_laid_out(keyed))
        pixels = canvas.as_pixels(_laid_out(keyed))
    return canvas.as_png(pixels)  # another thread can draw meanwhile


@lru_cache(maxsize=24)  # for both forms of a report's figures
def _laid_out(keyed: _Keyed) -> Any:
    return _canvas().lay_out(*_specs(keyed.figure))
