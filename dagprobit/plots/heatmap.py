"""The edge probabilities as a heatmap."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform

from dagprobit.plots import style
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import labelled

SCALE = [[0, style.translucent(style.PROBABILITY, 0.04)], [1, style.translucent(style.PROBABILITY, 1)]]
MOST_WITH_NUMBERS = 12
LEAST_NUMBER = 0.05
DARK_CELL = 0.6  # from here on a cell's number is white; on fainter ones it takes the theme's colour
OUTCOME_WEIGHT = 10  # a gene that may act on the outcome is kept before one that is surely linked to other genes


def edge_heatmap(posterior: Posterior, most: int = 40) -> go.Figure:
    """Parent by child, linked genes side by side, and the outcome in a column of its own.

    For an outcome that came first it is child by parent, so that the outcome keeps its column.
    """
    posterior = labelled(posterior)
    probabilities, names = posterior.edge_probabilities().to_numpy(), posterior.study.names
    outcome, came_first = len(names) - 1, not posterior.study.has_risk
    probabilities = probabilities.T if came_first else probabilities
    arrow, verb = ("←", "responds directly to") if came_first else ("→", "acts directly on")
    down, over = ["Parent (acts)", "Child (acted on)"][:: -1 if came_first else 1]
    genes = _clustered(probabilities, _strongest(probabilities, style.checked_most(most)))
    size, required = len(genes), {edge[:: -1 if came_first else 1] for edge in posterior.settings.required}

    def hover(parent: int, child: int) -> str:
        if parent == child:
            return style.escape(names[parent])
        a, b = style.escape(names[parent]), style.escape(names[child])
        forward, back = probabilities[parent, child], probabilities[child, parent]
        text = f"<b>{a} {arrow} {b}: {forward:.2f}</b>{' (assumed)' * ((names[parent], names[child]) in required)}"
        return (
            text
            if child == outcome
            else f"{text}<br>{b} {arrow} {a}: {back:.2f}<br>Either: {min(forward + back, 1):.2f}"
        )

    def block(children: list[int], edges: list[float], **more: object) -> go.Heatmap:
        cells = probabilities[np.ix_(genes, children)]
        numbers = [[f"{cell:.2f}" if cell >= DARK_CELL else "" for cell in row] for row in cells]
        return go.Heatmap(
            z=cells.round(4),
            text=numbers if size <= MOST_WITH_NUMBERS else None,
            x=edges,
            y=np.arange(size + 1) - 0.5,
            hovertext=[[hover(parent, child) for child in children] for parent in genes],
            hovertemplate="%{hovertext}<extra></extra>",
            texttemplate="%{text}" if size <= MOST_WITH_NUMBERS else None,
            textfont={"size": 12, "color": "white"},
            colorscale=SCALE,
            zmin=0,
            zmax=1,
            xgap=1,
            ygap=1,
            **more,
        )

    apart = size + max(0.25, size / 40)
    colorbar = {
        "title": {"text": "Probability", "side": "right", "font": {"size": 13}},
        "thickness": 12,
        "len": 0.6,
        "outlinewidth": 0,
    }
    figure = style.new_figure(
        [
            block(genes, list(np.arange(size + 1) - 0.5), colorbar=colorbar),
            block([outcome], [apart - 0.5, apart + 0.5], showscale=False),
        ]
    )
    frame = {"color": style.OUTCOME, "width": 2}
    figure.add_shape(type="rect", x0=apart - 0.5, x1=apart + 0.5, y0=-0.5, y1=size - 0.5, line=frame)
    rows = {names[gene]: row for row, gene in enumerate(genes)}
    columns: dict[str, float] = {**rows, names[outcome]: apart}
    if size <= MOST_WITH_NUMBERS:
        cells = probabilities[np.ix_(genes, [*genes, outcome])]
        row, column = np.nonzero((cells >= LEAST_NUMBER) & (cells < DARK_CELL))
        faint = {"text": [f"{cell:.2f}" for cell in cells[row, column]], "textfont": {"size": 12}, "showlegend": False}
        figure.add_scatter(x=np.where(column < size, column, apart), y=row, mode="text", hoverinfo="skip", **faint)
    assumed = sorted((columns[b], rows[a]) for a, b in required if a in rows and b in columns)
    if assumed:
        x, y = np.transpose(assumed)
        shift = 0.32 if size <= MOST_WITH_NUMBERS else 0  # clear of the number
        marker = {"symbol": "diamond", "size": 7, "color": "white", "line": {"color": style.INK, "width": 1}}
        figure.add_scatter(
            x=x + shift, y=y, mode="markers", marker=marker, name="Assumed, not learned", hoverinfo="skip"
        )
    small: dict[str, Any] = {"tickfont": {"size": 13 if size <= 20 else 11}}
    across = style.name_axis(columns, downwards=False) | small
    across["ticktext"][-1] = f"<b>{style.label(names[outcome])}</b>"
    across |= {
        "tickvals": list(columns.values()),
        "range": [-0.5, apart + 0.55],
        "tickangle": -45 if size < 20 else -90,
    }
    figure.update_layout(
        xaxis=across | {"title": over},
        yaxis=style.name_axis(rows) | small | {"title": down},
        showlegend=bool(assumed),
    )
    return style.finish(
        figure,
        "Probability of each edge",
        f"Each cell is the probability that the gene of its row {verb} the gene of its column; the framed "
        f"column is {names[outcome]}. Linked genes are placed side by side. Two half-shaded cells mirrored across "
        "the diagonal are a link whose direction the data leave open.",
        height=style.rows_height(size, 18) + 6 * max(len(style.shorten(name)) for name in columns) + 30 * bool(assumed),
        notes=style.hidden_note(size, outcome, "with the strongest links, those to the outcome first"),
        runs=[posterior],
    )


def _strongest(probabilities: np.ndarray, most: int) -> list[int]:
    """Take genes one by one, preferring those linked to a gene already taken, so that few rows are empty."""
    links = (probabilities + probabilities.T)[:-1, :-1]
    score = OUTCOME_WEIGHT * probabilities[:-1, -1] + links.max(axis=0) / 2
    taken: list[int] = []
    for _ in range(min(most, len(links))):
        taken.append(int(score.argmax()))
        score += links[taken[-1]]
        score[taken[-1]] = -np.inf
    return sorted(taken)


def _clustered(probabilities: np.ndarray, genes: list[int]) -> list[int]:
    if len(genes) < 3:
        return genes
    among = probabilities[np.ix_(genes, genes)]
    distances = squareform(np.clip(1 - among - among.T, 0, 1), checks=False)
    tree = hierarchy.linkage(distances, "average", optimal_ordering=True)
    return [genes[leaf] for leaf in hierarchy.leaves_list(tree)]
