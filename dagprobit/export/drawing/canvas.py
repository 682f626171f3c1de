"""A Plotly figure's layout in matplotlib: axes, shapes, annotations, heading and legend."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, NullFormatter
from matplotlib.transforms import Bbox, Transform, blended_transform_factory
from PIL import Image

from dagprobit.errors import InputError
from dagprobit.export.drawing.traces import PAINTERS, Panel
from dagprobit.export.drawing.units import POINTS, Spec, colour, number, plain, stroke, weight
from dagprobit.plots import palette

WIDTH, HEIGHT, PADDING = 900, 450, 12  # pixels
DPI, PNG_DPI = 96, 300
FONTS = ("Arial", "Helvetica", "Liberation Sans", "DejaVu Sans")
FALLBACK_FONTS = ("Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei")
LEGEND: Spec = {"fontsize": 12 * POINTS, "columnspacing": 1.4, "handletextpad": 0.5}
Panels = dict[tuple[str, str], Panel]  # by the names of their axes, such as ("x", "y2")


@cache
def _settings() -> dict[Any, Any]:
    installed = {font.name for font in fontManager.ttflist}
    return {
        **{key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith("backend")},
        "font.family": [*(font for font in FONTS + FALLBACK_FONTS if font in installed), "sans-serif"],
        "font.sans-serif": FONTS,
        "font.size": 13 * POINTS,
        "text.parse_math": False,
        **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), palette.INK),
        **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), palette.NEUTRAL),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.facecolor": "none",
        "axes.labelpad": 7,
        "axes.formatter.useoffset": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "dagprobit",  # the same figure gives the same bytes
    }


@contextmanager
def _styled() -> Iterator[None]:
    with matplotlib.rc_context(_settings()), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")  # drawn as a box
        yield


def as_svg(figure: Figure) -> bytes:
    with _styled():
        metadata = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(buffer := io.BytesIO(), format="svg", metadata=metadata)
    return buffer.getvalue()


def as_pixels(figure: Figure) -> Image.Image:
    canvas = FigureCanvasAgg(figure)
    with _styled():
        figure.set_dpi(PNG_DPI)
        try:
            canvas.draw()
            return Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
        finally:
            figure.set_dpi(DPI)
            FigureCanvasAgg(figure)  # the old canvas holds all those pixels


def as_png(pixels: Image.Image) -> bytes:
    pixels.save(buffer := io.BytesIO(), "png", compress_level=2, dpi=(PNG_DPI, PNG_DPI))
    return buffer.getvalue()


def lay_out(layout: Spec, traces: list[Spec]) -> Figure:
    with _styled():
        figure = Figure((layout.get("width", WIDTH) / DPI, layout.get("height", HEIGHT) / DPI), DPI, facecolor="white")
        FigureCanvasAgg(figure)
        panels, legend = _draw_traces(figure, traces, layout)
        paper = figure.add_axes((0, 0, 1, 1), frameon=False)
        paper.set_axis_off()
        for shape in layout.get("shapes", ()):
            _shape(shape, panels, paper)
        for (x, y), panel in panels.items():
            _axis(panel, "x", _spec(layout, x), has_labels=_spec(layout, x).get("anchor", y) == y)
            _axis(panel, "y", _spec(layout, y), has_labels=_spec(layout, y).get("anchor", x) == x)
        for annotation in layout.get("annotations", ()):
            _annotation(annotation, panels, paper)
        is_wanted = layout.get("showlegend", len(legend) > 1 or any(trace.get("showlegend") for trace in traces))
        bottom = _legend(figure, legend) if legend and is_wanted else 0
        _fit(figure, panels, paper, layout, bottom, _heading(figure, layout.get("title", {})))
    return figure


def _spec(layout: Spec, axis: str) -> Spec:
    return layout.get(f"{axis[0]}axis{axis[1:]}", {})


def _draw_traces(figure: Figure, traces: list[Spec], layout: Spec) -> tuple[Panels, list[tuple[Any, str]]]:
    homes = [(trace.get("xaxis", "x"), trace.get("yaxis", "y")) for trace in traces]
    panels: Panels = {}
    for x, y in dict.fromkeys(homes or [("x", "y")]):
        kinds = [trace["type"] for trace, home in zip(traces, homes, strict=True) if home == (x, y)]
        shared: Spec = {
            f"share{axis[0]}": next((panel.axes for names, panel in panels.items() if wanted in names), None)
            for axis in (x, y)
            for wanted in [_spec(layout, axis).get("matches", axis)]
        }
        bars = kinds.count("bar") + kinds.count("histogram")
        panels[x, y] = Panel(figure.add_axes((0, 0, 1, 1), **shared), layout.get("barmode", "group"), bars)
    legend = []
    for i, (trace, home) in enumerate(zip(traces, homes, strict=True)):
        if trace["type"] not in PAINTERS:
            raise InputError(f"A {trace['type']} trace cannot be exported. Use one of: {', '.join(PAINTERS)}.")
        key = PAINTERS[trace["type"]](panels[home], trace, palette.SERIES[i % len(palette.SERIES)])
        if key != () and trace.get("name") and trace.get("showlegend", True):
            legend.append((key, plain(trace["name"])))
    return panels, legend


def _axis(panel: Panel, letter: str, spec: Spec, has_labels: bool) -> None:
    axes = panel.axes
    axis, spine = (axes.xaxis, axes.spines["bottom"]) if letter == "x" else (axes.yaxis, axes.spines["left"])
    is_log, categories = spec.get("type") == "log", panel.categories[letter]
    if is_log:
        axes.set(**{f"{letter}scale": "log"})
    if "tickvals" in spec or categories:
        places = panel.numbers(spec.get("tickvals", list(categories)), letter)
        texts = spec.get("ticktext", spec.get("tickvals", list(categories)) if categories else None)
        axis.set_ticks(places, None if texts is None else [plain(text) for text in texts])
        for label, text in zip(axis.get_ticklabels(), () if texts is None else texts, strict=False):
            label.set_fontweight(weight(text))
    elif not is_log:
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    if "ticktext" not in spec and not categories and (is_log or "tickformat" in spec or "ticksuffix" in spec):
        form, suffix = spec.get("tickformat", "g"), plain(spec.get("ticksuffix", ""))
        axis.set_major_formatter(lambda value, _: number(value, form) + suffix)
        axis.set_minor_formatter(NullFormatter())
    axes.set(**{f"{letter}lim": _limits(axes, letter, spec)})

    axis.set_visible(spec.get("visible", True))
    spine.set_visible(has_labels and spec.get("visible", True) and spec.get("showline", True))
    if spec.get("showgrid", True):
        axis.grid(color=colour(palette.GRID), linewidth=POINTS)
    if spec.get("zeroline"):
        (axes.axvline if letter == "x" else axes.axhline)(0, color=palette.NEUTRAL, linewidth=POINTS, zorder=1)
    axes.tick_params(
        letter,  # type: ignore[arg-type]
        length=3 if has_labels and spec.get("ticks") != "" else 0,
        labelsize=spec.get("tickfont", {}).get("size", 13) * POINTS,
        **{"labelbottom" if letter == "x" else "labelleft": has_labels and spec.get("showticklabels", True)},
    )
    if angle := spec.get("tickangle"):
        for label in axis.get_ticklabels():
            label.set(rotation=-angle, ha="right" if angle < 0 else "left", va="center", rotation_mode="anchor")
            label.set_y(-0.004)
    if has_labels:
        axis.set_label_text(plain(spec.get("title", {}).get("text", "")), size=14 * POINTS)


def _limits(axes: Axes, letter: str, spec: Spec) -> tuple[float, float]:
    ends = list(axes.get_xlim() if letter == "x" else axes.get_ylim())
    if spec.get("rangemode") == "tozero":
        ends = [min(*ends, 0), max(*ends, 0)]
    if spec.get("autorange") == "reversed":
        ends.sort(reverse=True)
    for i, given in enumerate(spec.get("range", ())):
        if given is not None:
            ends[i] = 10**given if spec.get("type") == "log" else given
    return ends[0], ends[1]


def _place(item: Spec, panels: Panels, paper: Axes) -> tuple[Panel, Transform]:
    """The panel that a shape or an annotation refers to, and its system of coordinates."""
    references = item.get("xref", "x"), item.get("yref", "y")
    wanted = {reference.split()[0] for reference in references} - {"paper"}
    panel = next((panel for names, panel in panels.items() if wanted <= set(names)), next(iter(panels.values())))
    own = panel.axes
    systems = [
        paper.transAxes if reference == "paper" else own.transAxes if "domain" in reference else own.transData
        for reference in references
    ]
    return panel, blended_transform_factory(*systems)


def _shape(shape: Spec, panels: Panels, paper: Axes) -> None:
    panel, system = _place(shape, panels, paper)
    x, y = (panel.numbers([shape[f"{letter}0"], shape[f"{letter}1"]], letter) for letter in "xy")
    opacity = shape.get("opacity", 1)
    look = stroke(shape.get("line", {}), palette.INK, opacity=opacity)
    common: Spec = {"transform": system, "zorder": 1 if shape.get("layer") == "below" else 3}
    if shape["type"] == "line":
        panel.axes.add_line(Line2D(x, y, **look, **common))
    else:
        look |= {"edgecolor": look.pop("color"), "facecolor": colour(shape.get("fillcolor", palette.CLEAR), opacity)}
        panel.axes.add_patch(Rectangle((x[0], y[0]), x[1] - x[0], y[1] - y[0], clip_on=False, **look, **common))
    panel.axes.autoscale_view()


def _annotation(note: Spec, panels: Panels, paper: Axes) -> None:
    (panel, system), font = _place(note, panels, paper), note.get("font", {})
    paper.annotate(
        plain(note.get("text", "")),
        (panel.numbers([note.get("x", 0.5)], "x")[0], panel.numbers([note.get("y", 0.5)], "y")[0]),
        (note.get("xshift", 0) * POINTS, note.get("yshift", 0) * POINTS),
        xycoords=system,
        textcoords="offset points",
        ha={"left": "left", "right": "right"}.get(note.get("xanchor", ""), "center"),
        va={"top": "top", "bottom": "bottom"}.get(note.get("yanchor", ""), "center"),
        rotation=-note.get("textangle", 0),
        color=colour(font.get("color", palette.INK)),
        size=font.get("size", 13) * POINTS,
        weight=weight(note.get("text")),
    )


def _heading(figure: Figure, title: Spec) -> float:
    """Write the title and the lines below it, and return the pixel at which they end."""
    width, height = figure.bbox.size
    lines = [(f"<b>{title['text']}</b>", 16)] if title.get("text") else []
    lines += [(line, 12) for line in title.get("subtitle", {}).get("text", "").split("<br>") if line]
    top = height - PADDING
    for line, size in lines:
        shade = palette.RAISES if palette.RAISES in line and "<span" in line else palette.INK
        look: Spec = {"size": size * POINTS, "weight": weight(line), "color": shade}
        figure.text(PADDING / width, top / height, plain(line), va="top", **look)
        top -= 1.45 * size
    return top - 8


def _legend(figure: Figure, entries: list[tuple[Any, str]]) -> float:
    """Draw it below the axes in as few rows as fit, and return its top."""
    keys, names = zip(*entries, strict=True)
    for columns in range(min(len(entries), 8), 0, -1):
        # The names are set afterwards, since some versions of matplotlib skip one that starts with an underscore.
        legend = figure.legend(keys, ["-"] * len(keys), loc="lower center", ncols=columns, frameon=False, **LEGEND)
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set_text(name)
        extent = legend.get_window_extent()
        if extent.width <= figure.bbox.width or columns == 1:
            break
        legend.remove()
    return extent.y1 - PADDING / 2


def _fit(figure: Figure, panels: Panels, paper: Axes, layout: Spec, bottom: float, top: float) -> None:
    """Shrink the axes by as much as their labels stick out of the room between legend and heading."""
    size = np.array(figure.bbox.size)
    room = np.array([[PADDING, bottom + PADDING], [size[0] - PADDING, top]])

    def place(corners: np.ndarray) -> None:
        paper.set_position(Bbox(corners / size))
        for names, panel in panels.items():
            domains = np.transpose([_spec(layout, axis).get("domain", (0, 1)) for axis in names])
            panel.axes.set_position(Bbox((corners[0] + domains * (corners[1] - corners[0])) / size))

    place(room)
    boxes = [panel.axes.get_tightbbox(bbox_extra_artists=panel.axes.child_axes) for panel in panels.values()]
    extent = Bbox.union([*filter(None, boxes), *(text.get_window_extent() for text in paper.texts), Bbox(room)])
    place(room + np.clip(room - extent.get_points(), -0.4 * size, 0.4 * size))
