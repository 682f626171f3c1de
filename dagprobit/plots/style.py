"""What all figures share: colours, type, the heading, and the escaping of names."""

import html
import textwrap
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import plotly.graph_objects as go

from dagprobit.errors import InputError
from dagprobit.plots.palette import CLEAR as CLEAR
from dagprobit.plots.palette import GRID as GRID
from dagprobit.plots.palette import INK as INK
from dagprobit.plots.palette import LOWERS as LOWERS
from dagprobit.plots.palette import NEUTRAL as NEUTRAL
from dagprobit.plots.palette import OUTCOME as OUTCOME
from dagprobit.plots.palette import PROBABILITY as PROBABILITY
from dagprobit.plots.palette import RAISES as RAISES
from dagprobit.plots.palette import SERIES as SERIES
from dagprobit.posterior import Posterior
from dagprobit.posterior.sentences import convergence_warning, event_label

GUIDE = {"color": NEUTRAL, "width": 1.5, "dash": "dash"}  # a line to compare with
TICK = {"symbol": "line-ns", "size": 13, "color": OUTCOME, "line": {"color": OUTCOME, "width": 2}}  # beside a dot
ZERO_LINE = {"zeroline": True, "zerolinecolor": NEUTRAL, "zerolinewidth": 1}
THEMES = {"light": (INK, "#FFFFFF"), "dark": ("#ECEEF1", "#0E1117")}

FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"
LONGEST_LABEL = 24
NOTE_COLUMNS = 120
ROW_HEIGHT = 22
CONFIG = {"displaylogo": False, "modeBarButtonsToRemove": ["select2d", "lasso2d", "sendChartToCloud"]}


class Description(NamedTuple):
    """A figure's texts, unescaped."""

    title: str
    caption: str  # how to read it
    notes: list[str]  # what is hidden or was dropped; also written on the figure
    warning: str  # empty if the run converged; also written on the figure


def escape(name: object) -> str:
    """Text that Plotly shows as it is: it would read tags, `$…$` as LaTeX, and `%{…}` in a hover template."""
    return html.escape(str(name), quote=False).replace("$", "&#36;").replace("%", "&#37;")


def shorten(name: object) -> str:
    """A name on one line. The middle of a long one goes, since long names tend to differ at either end."""
    text = " ".join(str(name).split())
    half = LONGEST_LABEL // 2
    return text if len(text) <= LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def label(name: object) -> str:
    return escape(shorten(name))


def event(posterior: Posterior) -> str:
    """What a risk is of, for an axis. A long name is shortened, but never its horizon."""
    within = posterior.study.within
    return f"{label(event_label(posterior).removesuffix(within))} {escape(within)}".strip()


def risk(posterior: Posterior) -> str:
    """The word, or with follow-up such as "Risk within 5 years"; for an axis."""
    return f"Risk {escape(posterior.study.within)}".strip()


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def name_axis(names: Iterable[object], downwards: bool = True) -> dict[str, Any]:
    """An axis with these names at 0, 1, 2, … A category axis would take some names for numbers or dates."""
    labels = [label(name) for name in names]
    ends = [-0.5, len(labels) - 0.5]
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": labels,
        "range": ends[::-1] if downwards else ends,
        "showgrid": False,
        "showline": False,
        "ticks": "",
        "ticklabelstandoff": 5,
    }


def rows_height(rows: int, row_height: int = ROW_HEIGHT) -> int:
    """The height of a figure with a row per gene, in which a few rows get more room each."""
    return 100 + max(rows * row_height, min(rows * 2 * row_height, 260))


def checked_most(most: int) -> int:
    if not isinstance(most, Integral) or most < 1:
        raise InputError(f"most is the number of genes to show, so it must be 1 or more, not {most!r}.")
    return int(most)


def hidden_note(shown: int, total: int, which: str) -> list[str]:
    """The note for a figure that leaves genes out, in a list that is empty if it does not."""
    hidden = total - shown
    verb = "is" if hidden == 1 else "are"
    return [f"Showing the {shown:,} of {total:,} genes {which}; {hidden:,} {verb} hidden."] if hidden else []


def new_figure(data: Sequence[Any] = ()) -> go.Figure:
    axis = {"gridcolor": GRID, "linecolor": NEUTRAL, "showline": True, "zeroline": False, "automargin": True}
    axis |= {"ticks": "outside", "tickcolor": NEUTRAL, "ticklen": 4, "title": {"standoff": 10}}
    # The text colour is in the template, which Streamlit overwrites with its theme's.
    template = {"layout": {"font": {"color": INK}, "colorway": SERIES, "xaxis": axis, "yaxis": axis}}
    layout = {
        "template": template,
        "font": {"family": FONT, "size": 13},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "hovermode": "closest",
        "hoverlabel": {"align": "left"},
        "legend": {"orientation": "h", "x": 0.5, "xanchor": "center", "y": 0, "yanchor": "bottom", "yref": "container"},
    }
    return go.Figure(list(data), layout)


def finish(
    figure: go.Figure,
    title: str,
    caption: str,
    *,
    height: int,
    notes: Sequence[str] = (),
    runs: Sequence[Posterior] = (),
) -> go.Figure:
    """Add the heading, from plain text, on top of `height` pixels. `runs` are those whose numbers are shown."""
    warning = next(filter(None, map(convergence_warning, runs)), "")
    lines = [escape(line) for line in textwrap.wrap(" ".join(notes), NOTE_COLUMNS)]
    if warning:
        lines.insert(0, f'<span style="color:{RAISES}"><b>{escape(warning)}</b></span>')
    top = 44 + 17 * len(lines)
    heading = {"text": escape(title), "font": {"size": 16, "weight": 700}, "x": 0, "xanchor": "left"}
    heading |= {"y": 1, "yanchor": "top", "yref": "container", "pad": {"t": 10, "l": 4}}
    if lines:  # with a blank one, since Plotly sets a single line lower than the first of several
        heading["subtitle"] = {"text": "<br>".join([*lines, " "]), "font": {"size": 12}}
    return figure.update_layout(
        title=heading,
        height=height + top,
        margin={"t": top, "l": 10, "r": 20, "b": 10},
        meta=Description(title, caption, list(notes), warning)._asdict(),
    )


def describe(figure: go.Figure) -> Description:
    """The texts that `finish` was given."""
    meta = figure.layout.meta or {}
    return Description(
        meta.get("title", ""), meta.get("caption", ""), list(meta.get("notes", ())), meta.get("warning", "")
    )


def themed(figure: go.Figure, theme: str) -> go.Figure:
    """A copy with the text and background of the "light" or the "dark" theme."""
    if theme not in THEMES:
        raise InputError(f"theme must be 'light' or 'dark', not {theme!r}.")
    text, background = THEMES[theme]
    return go.Figure(figure).update_layout(font_color=text, paper_bgcolor=background)
