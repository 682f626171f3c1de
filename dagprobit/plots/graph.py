"""The median-probability DAG, drawn in layers with the outcome at the bottom, or on top if it came first."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from dagprobit.data.names import counted
from dagprobit.errors import listing
from dagprobit.plots import style
from dagprobit.plots.layers import Layout, layered
from dagprobit.posterior import Posterior
from dagprobit.posterior.labels import gene_meant, labelled
from dagprobit.posterior.links import both_ways, linked_graph

# In pixels, for a figure of the usual width.
WIDTH = 860
NODE_HEIGHT = 26
LAYER_HEIGHT = 84
ARROW = 10
LETTER_WIDTH = 8.4

EDGES_PER_GENE = 3  # with more, no edge can be followed by eye
GENE_FILL, FOCUS_FILL, OUTCOME_FILL = "#EEF1F5", "#A8E0D2", "#F6C860"
KINDS = {
    "raises": ("Raises", style.RAISES),
    "lowers": ("Lowers", style.LOWERS),
    "open": ("Direction open", style.NEUTRAL),
    "unsigned": ("Sign unknown", style.NEUTRAL),
}
DECIDED = {
    "experiment": ("Decided by an experiment", style.PROBABILITY),
    "follows from experiments": ("Follows from experiments", "#FFFFFF"),
}
Edge = tuple[str, str]


def network_graph(posterior: Posterior, threshold: float = 0.5, focus: str | None = None, most: int = 40) -> go.Figure:
    """The edges above `threshold`, and the links above it whose direction is open.

    `focus` keeps a gene with its neighbours and its paths to the outcome or, given the outcome's name, the outcome's
    ancestors; for an outcome that came first, the paths from it and its descendants. Of more than `most` genes, those
    nearest to the focus or the outcome are shown.
    """
    posterior = labelled(posterior)
    outcome, graph = str(posterior.outcome.name), linked_graph(posterior, threshold)
    if focus is not None and (focus := str(focus)) != outcome:
        focus = gene_meant(posterior, focus)
    came_first = not posterior.study.has_risk
    graph = graph.reverse() if came_first else graph  # so that what responds is chosen as causes are
    notes = _keep_shown(graph, outcome, came_first, focus, style.checked_most(most))
    if dropped := graph.graph["dropped"]:
        notes.append(f"Left out to break cycles: {listing((f'{a} → {b}' for a, b, _ in dropped), 4)}.")
    chances, relation = posterior.edge_probabilities(), "Acts directly on"
    if came_first:
        graph, chances, relation = graph.reverse(), chances.T, "Responds directly to"
    direct = chances[outcome]
    fills = {node: OUTCOME_FILL if node == outcome else FOCUS_FILL if node == focus else GENE_FILL for node in graph}
    hovers = {
        node: f"<b>{style.escape(node)}</b><br>"
        + ("The outcome" if node == outcome else f"{relation} {style.escape(outcome)}: {direct[node]:.2f}")
        for node in graph
    }
    figure, height = drawn_graph(graph, outcome, fills, hovers)
    side = "Around" if focus != outcome else "Downstream of" if came_first else "Upstream of"
    subject = "Network" if focus is None else f"{side} {style.shorten(focus)}"
    return style.finish(
        figure,
        f"{subject}: edges with probability above {threshold:g}",
        "An arrow runs from a gene to what it acts on directly: orange if more of the gene means more of its target, "
        "blue if less, and thicker the more probable. A grey line without a head joins two genes that are probably "
        "linked, in a direction that the data leave open. A dotted arrow was assumed, not learned."
        + " A green dot marks an arrow that experiments decide: full if one set either gene, and hollow if the "
        "direction follows from another." * (posterior.study.targets is not None),
        height=height,
        notes=notes,
        runs=[posterior],
    )


def drawn_graph(
    graph: nx.DiGraph, outcome: str, fills: dict[str, str], hovers: dict[str, str]
) -> tuple[go.Figure, int]:
    """A `linked_graph` without its heading, and its height.

    An edge may have a `look` in the place of its kind's, as (name in the key, colour), and a `note` for its hover.
    """
    widths = {node: max(48, 18 + LETTER_WIDTH * len(style.shorten(node))) for node in graph}
    if graph.out_degree(outcome):
        layout = layered(graph.reverse(), widths, WIDTH, outcome).upside_down()
    else:
        layout = layered(graph, widths, WIDTH, outcome)
    figure = style.new_figure(_edges(graph, layout, widths) + _nodes(layout, widths, fills, hovers) + _key(graph))
    bottom = max(layer for _, layer in layout.nodes.values()) * LAYER_HEIGHT
    figure.update_layout(
        xaxis={"visible": False, "range": [0, layout.width]},
        yaxis={"visible": False, "range": [bottom + NODE_HEIGHT, -NODE_HEIGHT]},
        legend={"itemclick": False, "itemdoubleclick": False},
        showlegend=bool(graph.edges),
    )
    return figure, bottom + 2 * NODE_HEIGHT + (50 if graph.edges else 30)


def _look(edge: dict[str, Any]) -> tuple[str, str]:
    return edge.get("look") or KINDS[edge["kind"]]


def _keep_shown(graph: nx.DiGraph, outcome: str, came_first: bool, focus: str | None, most: int) -> list[str]:
    """Cut the graph down to the part to draw, and return notes on the rest."""
    paths = both_ways(graph)
    upstream, total = nx.ancestors(paths, outcome), len(graph) - 1
    way = "from" if came_first else "to"
    if focus is None:
        wanted, reason = {node for node in graph if graph.degree(node)}, "no such edge"
    elif focus == outcome:
        wanted, reason = upstream, f"no path of such edges {way} the outcome"
    else:
        wanted = {focus, *nx.all_neighbors(graph, focus), *(nx.descendants(paths, focus) & upstream)}
        reason = f"neither an edge with {focus} nor a place on its paths {way} the outcome"
    wanted -= {outcome}
    notes = [f"Not drawn: {counted(total - len(wanted), 'gene')} with {reason}."] if len(wanted) < total else []
    if len(wanted) > most:
        nearest = _nearest_first(graph, focus or outcome)
        if focus is None:  # the outcome's ancestors are what the figure is for
            nearest.sort(key=lambda node: node not in upstream)
        notes.append(
            f"Showing {most:,} of the {len(wanted):,} linked genes, those nearest to {focus or outcome} first; "
            f"{len(wanted) - most:,} hidden."
        )
        wanted = set([node for node in nearest if node in wanted][:most])
    graph.remove_nodes_from([node for node in graph if node not in wanted and node != outcome])
    ranked = sorted(graph.edges, key=lambda edge: (outcome not in edge, -graph.edges[edge]["probability"]))
    if weakest := ranked[EDGES_PER_GENE * most :]:
        graph.remove_edges_from(weakest)
        notes.append(f"Hidden: the weakest {counted(len(weakest), 'edge')}.")
    return notes


def _nearest_first(graph: nx.DiGraph, centre: str) -> list[str]:
    """Outwards from the centre, then through the other components from their hubs, the largest first."""
    links, order = graph.to_undirected(), []
    for part in sorted(nx.connected_components(links), key=lambda part: (centre not in part, -len(part), min(part))):
        order += list(nx.bfs_tree(links, centre if centre in part else max(sorted(part), key=links.degree)))
    return order


def _ports(layout: Layout, widths: dict[str, float], end: int) -> dict[Edge, float]:
    """Where each edge leaves its parent (`end` 0) or meets its child (1), spread so that arrowheads stay apart."""
    by_node = defaultdict(list)
    for edge, route in layout.routes.items():
        by_node[edge[end]].append((route[-2 if end else 1][0], edge))
    ports = {}
    for node, edges in by_node.items():
        step = min(14, (widths[node] - 12) / len(edges))
        for i, (_, edge) in enumerate(sorted(edges)):
            ports[edge] = layout.nodes[node][0] + step * (i - (len(edges) - 1) / 2)
    return ports


def _curve(xs: list[float], first_layer: int, gap: float) -> np.ndarray:
    """Points × 2 of a line that runs straight down through each layer and bends only between them."""
    t = np.linspace(0, 1, 15)[:, None]
    bernstein = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    parts = []
    for i, (start, end) in enumerate(pairwise(xs)):
        top = (first_layer + i) * LAYER_HEIGHT + NODE_HEIGHT / 2
        bottom = top + LAYER_HEIGHT - NODE_HEIGHT - (gap if i == len(xs) - 2 else 0)
        middle = (top + bottom) / 2
        parts.append(bernstein @ [(start, top), (start, middle), (end, middle), (end, bottom)])
    return np.vstack(parts).round(1)


def _edges(graph: nx.DiGraph, layout: Layout, widths: dict[str, float]) -> list[dict[str, Any]]:
    """A trace for each look of a line, since one for each edge would make a large figure slow."""
    starts, ends = _ports(layout, widths, 0), _ports(layout, widths, 1)
    lines: dict[tuple[str, float, bool], list[Any]] = defaultdict(list)
    heads, targets, marks = [], [], defaultdict(list)
    for (a, b), route in layout.routes.items():
        edge = graph.edges[a, b]
        colour, directed = _look(edge)[1], edge["kind"] != "open"
        points = _curve([starts[a, b], *(x for x, _ in route[1:-1]), ends[a, b]], route[0][1], ARROW * 0.8 * directed)
        hover = f"<b>{style.escape(a)} {'→' if directed else '—'} {style.escape(b)}</b><br>"
        hover += "Assumed, not learned" if edge["assumed"] else f"Probability {edge['probability']:.2f}"
        if edge["kind"] != "unsigned":
            hover += f"<br>Coefficient {edge['weight']:+.3g}" if directed else " of a link in either direction"
        if "note" in edge:
            hover += f"<br>{style.escape(edge['note'])}"
        if edge.get("decided_by") in DECIDED:
            hover += f"<br>{DECIDED[edge['decided_by']][0]}"
            marks[edge["decided_by"]].append(points[len(points) - 8])
        look = (colour, line_width(edge["probability"]), bool(edge["assumed"]))
        lines[look] += [*points.tolist(), (None, None)]
        targets += [(x, y, hover, [a, b]) for x, y in points[np.arange(len(points)) % 15 % 3 == 1].tolist()]
        if directed:
            heads.append((points[-1, 0], points[-1, 1] + 1.5, colour))
    traces = []
    for (colour, width, assumed), rows in lines.items():
        x, y = zip(*rows, strict=True)
        line = {"color": colour, "width": width, "dash": "dot" if assumed else "solid"}
        traces.append(_trace(x=x, y=y, mode="lines", line=line))
    if targets:  # a line reports no click, so unseen points lie along it
        x, y, text, pairs = zip(*targets, strict=True)
        unseen = {"marker": {"size": 12, "color": style.CLEAR}, "hoverlabel": {"bgcolor": GENE_FILL}}
        traces.append(_trace(x=x, y=y, mode="markers", customdata=pairs, hovertext=text, hoverinfo="text", **unseen))
    if heads:
        x, y, colours = zip(*heads, strict=True)
        marker = {"symbol": "triangle-down", "size": ARROW + 1, "color": colours, "line": {"width": 0}}
        traces.append(_trace(x=x, y=y, mode="markers", marker=marker))
    for decision, places in marks.items():
        (name, fill), (x, y) = DECIDED[decision], np.transpose(places)
        marker = {"size": 10, "color": fill, "line": {"color": style.PROBABILITY, "width": 2}}
        traces.append(_trace(x=x, y=y, mode="markers", marker=marker, name=name, showlegend=True))
    return traces


def line_width(probability: float) -> float:
    return round(4 * (0.6 + 3 * probability**2)) / 4


def _nodes(
    layout: Layout, widths: dict[str, float], fills: dict[str, str], hovers: dict[str, str]
) -> list[dict[str, Any]]:
    angles, radius = np.linspace(0, 2 * np.pi, 20, endpoint=False) + np.pi / 20, 6
    outlines: dict[str, list[Any]] = defaultdict(list)
    for node, (x, layer) in layout.nodes.items():
        across = x + np.sign(np.cos(angles)) * (widths[node] / 2 - radius) + radius * np.cos(angles)
        down = layer * LAYER_HEIGHT + np.sign(np.sin(angles)) * (NODE_HEIGHT / 2 - radius) + radius * np.sin(angles)
        corners = np.column_stack([across, down]).round(1).tolist()
        outlines[fills[node]] += [*corners, corners[0], (None, None)]
    traces = []
    for fill, outline in outlines.items():
        xs, ys = zip(*outline, strict=True)
        line = {"color": style.NEUTRAL, "width": 1}
        traces.append(_trace(x=xs, y=ys, mode="lines", fill="toself", fillcolor=fill, line=line))
    labels = _trace(
        x=[x for x, _ in layout.nodes.values()],
        y=[layer * LAYER_HEIGHT for _, layer in layout.nodes.values()],
        mode="markers+text",
        marker={"size": NODE_HEIGHT, "color": style.CLEAR},  # something to point at
        text=[style.label(node) for node in layout.nodes],
        textfont={"color": style.INK, "size": max(7, round(12 * WIDTH / layout.width))},
        customdata=list(layout.nodes),
        hovertext=[hovers[node] for node in layout.nodes],
        hoverinfo="text",
    )
    return [*traces, labels]


def _key(graph: nx.DiGraph) -> list[dict[str, Any]]:
    edges = [edge for _, _, edge in graph.edges(data=True)]
    used = set(map(_look, edges))
    looks = [look for look in dict.fromkeys([*KINDS.values(), *sorted(used)]) if look in used]
    entries = [(name, {"color": colour, "width": 2.5}) for name, colour in looks]
    if any(edge["assumed"] for edge in edges):
        entries.append(("Assumed, not learned", {"color": style.NEUTRAL, "width": 2.5, "dash": "dot"}))
    return [_trace(x=[None], y=[None], mode="lines", name=name, line=line, showlegend=True) for name, line in entries]


def _trace(**properties: Any) -> dict[str, Any]:
    return {"type": "scatter", "showlegend": False, "hoverinfo": "skip"} | properties
