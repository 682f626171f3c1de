"""Every gene of a search in one picture, light enough for a browser however many there are."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dagprobit.discovery.association import changes
from dagprobit.discovery.result import Discovery
from dagprobit.discovery.roles import DRIVER
from dagprobit.errors import InputError
from dagprobit.plots import style
from dagprobit.posterior.labels import labelled
from dagprobit.posterior.words import percent

HEIGHT = 400
GRID = 200, 70  # of the genes that share a cell and a role, one is drawn; a cell is smaller than a dot
ROOM = 800, 300  # pixels that the axes have at least, for placing labels
LETTER, LINE = 7.2, 15  # pixels
CROWDED = 45  # pixels from the bottom, where a name that pointed inwards would lie on the other dots
MOST_LABELS = 12
TICKS = np.array([0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 1])
LOOKS = {  # by role, drawn in this order: the name in the key, colour, size and symbol
    "none": ("No finding", style.translucent(style.NEUTRAL, 0.55), 5, "circle"),
    "marker": ("Marker", style.LOWERS, 6, "circle"),
    "responds": ("Responds", style.LOWERS, 6, "circle"),
    "possible consequence": ("Possible consequence", "#CC79A7", 9, "square"),
    "assumed": ("Assumed", style.NEUTRAL, 11, "diamond"),
    "candidate": ("Candidate", style.OUTCOME, 10, "circle"),
    "driver": ("Driver", style.RAISES, 14, "diamond"),
}


def all_genes(found: Discovery) -> go.Figure:
    """Association against the probability of driving; for an outcome that came first, change against evidence.

    A dot's `customdata` is its gene.
    """
    if not found.is_search:
        raise InputError("The picture of all genes is that of a search. Make one with dagprobit.discover.")
    found = labelled(found)
    return _drivers(found, found.drivers()) if found.search else _responses(found, found.drivers())


def _drivers(found: Discovery, table: pd.DataFrame) -> go.Figure:
    table = table.assign(x=table["association"], y=np.sqrt(table["probability"]))
    reach = 1.3 * max(table["x"].abs().max(), 3)
    ranges = (-reach, reach), (-0.03, 1.07)
    figure, shown = style.new_figure(), _thinned(table, ranges)
    for number, genes in enumerate(genes for genes in found.sets()["genes"] if len(genes) > 1):
        members = table.loc[list(genes)]
        spokes = {
            axis: [end for own in members[axis][1:] for end in (members[axis].iloc[0], own, None)] for axis in "xy"
        }
        line = {"color": style.translucent(style.OUTCOME, 0.6), "width": 1.5}
        name = "Cannot be told apart"
        figure.add_scatter(**spokes, mode="lines", line=line, name=name, showlegend=number == 0, hoverinfo="skip")
    hovers = [
        f"Probability of driving: {percent(row.probability)}<br>Association: z = {row.x:+.1f}"
        for row in shown.itertuples()
    ]
    figure.add_traces(_dots(shown.assign(hover=hovers)))
    outermost = table.loc[[table["x"].idxmin(), table["x"].idxmax()]].query("role == 'marker'")
    named = table[(table["probability"] >= 0.05) | ~table["role"].isin(["marker", "none"])]
    figure.add_trace(
        _labels(pd.concat([table.head(3).query("probability >= 0.02"), named.head(60), outermost]), ranges)
    )
    bar = float(np.sqrt(DRIVER))
    figure.add_shape(type="line", x0=-reach, x1=reach, y0=bar, y1=bar, line=style.GUIDE, layer="below")
    figure.update_layout(
        xaxis={"title": "← lower in events      Association (z)      higher in events →", "range": ranges[0]},
        yaxis={"title": "Probability of driving", "range": ranges[1], "tickvals": np.sqrt(TICKS)},
        yaxis_ticktext=[f"{tick:.0%}" for tick in TICKS],
        showlegend=True,
    )
    return style.finish(
        figure,
        f"All {len(table):,} genes and {style.shorten(found.outcome.name)}",
        "Each dot is a gene. The further from the middle, the more it goes with the outcome on its own. The higher, "
        "the likelier it acts on the outcome once all other genes and the broad programmes are allowed for. A driver "
        f"must pass the dashed line, at {DRIVER:.0%}. Of dots that would cover each other, one is drawn.",
        height=HEIGHT,
        runs=[found],
    )


def _responses(found: Discovery, table: pd.DataFrame) -> go.Figure:
    table = table.assign(x=changes(found.whole), y=table["association"].abs())
    reach, top = 1.3 * max(table["x"].abs().max(), 1e-9), max(table["y"].max(), 3)
    ranges = (-reach, reach), (-0.03 * top, 1.07 * top)
    shown = _thinned(table, ranges)
    hovers = [f"Change: {row.x:+.3g}<br>False discovery rate: {row.q_value:.2g}" for row in shown.itertuples()]
    figure = style.new_figure([*_dots(shown.assign(hover=hovers)), _labels(table.head(8), ranges)])
    unit = "log2 fold change" if found.preparation.get("log_base") == 2 else "in the units of the data"
    figure.update_layout(
        xaxis={"title": f"Change with {style.event(found)} ({unit})", "range": ranges[0]},
        yaxis={"title": "Evidence (|z|)", "range": ranges[1]},
        showlegend=True,
    )
    return style.finish(
        figure,
        f"All {len(table):,} genes and {style.shorten(found.outcome.name)}",
        "Each dot is a gene: to the right if it is higher in events, and the higher up the clearer the difference. "
        "Blue genes respond at a false discovery rate of 5%. Of dots that would cover each other, one is drawn.",
        height=HEIGHT,
    )


def _scaled(table: pd.DataFrame, ranges: Any, sizes: tuple[int, int]) -> list[np.ndarray]:
    """`x` and `y`, from 0 to these sizes."""
    return [
        size * (table[axis].to_numpy() - low) / (high - low)
        for axis, (low, high), size in zip("xy", ranges, sizes, strict=True)
    ]


def _thinned(table: pd.DataFrame, ranges: Any) -> pd.DataFrame:
    across, up = (values.astype(int) for values in _scaled(table, ranges, GRID))
    is_covered = pd.DataFrame({"x": across, "y": up, "role": table["role"].to_numpy()}).duplicated().to_numpy()
    return table[~is_covered | table["role"].isin(["driver", "candidate", "assumed"])]


def _dots(table: pd.DataFrame) -> list[go.Scatter]:
    return [
        go.Scatter(
            x=own["x"].to_numpy().round(4),
            y=own["y"].to_numpy().round(4),
            mode="markers",
            marker={"color": colour, "size": size, "symbol": symbol},
            name=name,
            customdata=list(own.index),
            hovertext=[f"<b>{style.escape(gene)}</b><br>{hover}" for gene, hover in own["hover"].items()],
            hoverinfo="text",
        )
        for role, (name, colour, size, symbol) in LOOKS.items()
        if len(own := table[table["role"] == role])
    ]


def _labels(table: pd.DataFrame, ranges: Any) -> go.Scatter:
    """The genes' names in the table's order, each beside its dot where it covers no earlier name or its dot."""
    table = table[~table.index.duplicated()]
    taken: list[tuple[float, float, float]] = []  # left, right, height
    rows: list[int] = []
    sides = []
    for row, (x, y) in enumerate(zip(*_scaled(table, ranges, ROOM), strict=True)):
        width = LETTER * len(style.shorten(table.index[row])) + 20
        spans = {"middle right": (x - 6, x + width), "middle left": (x - width, x + 6)}
        outwards_first = sorted(spans, reverse=bool(x > ROOM[0] / 2))
        for side in outwards_first[: 1 if y < CROWDED else 2]:
            left, right = spans[side]
            is_free = all(right < start or left > end or abs(y - height) >= LINE for start, end, height in taken)
            if is_free and left >= 0 and right <= ROOM[0] and len(rows) < MOST_LABELS:
                taken.append((left, right, y))
                rows.append(row)
                sides.append(side)
                break
    named = table.iloc[rows]
    texts = [f"\u2003{style.label(gene)}\u2003" for gene in named.index]  # the spaces keep a name off its dot
    place = {"x": named["x"].to_numpy(), "y": named["y"].to_numpy(), "textposition": sides, "cliponaxis": False}
    return go.Scatter(**place, mode="text", text=texts, textfont={"size": 12}, hoverinfo="skip", showlegend=False)
