"""One graph that marks the differences, and each group's effects."""

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from dagprobit.data.names import counted
from dagprobit.groups.result import LIKELY, SURE, GroupComparison
from dagprobit.plots import style
from dagprobit.plots.effects import set_difference_axes
from dagprobit.plots.graph import EDGES_PER_GENE, GENE_FILL, OUTCOME_FILL, drawn_graph
from dagprobit.plots.rows import estimates
from dagprobit.posterior.links import CLEAR_SHARE
from dagprobit.posterior.sentences import percent

MOST_NODES, MOST_ROWS = 40, 24
DIFFERS, MAY_DIFFER, SHARED = ("Differs", style.RAISES), ("May differ", "#CC79A7"), ("No difference seen", "#B4B9C2")
DIFFERS_FILL = "#F8CDB0"
SYMBOLS = ("circle", "diamond", "square")


def _rough(result: GroupComparison) -> list[str]:
    return [] if result.converged else ["Not converged: these numbers are rough."]


def difference_graph(result: GroupComparison) -> go.Figure:
    """The likely links. Of more than the figure can hold, those that differ come first, then the outcome's."""
    links, differs, outcome = result.links().query("either > 0.5"), result.differences()["p_differs"], result.outcome
    weights, graph = result.coefficients().groupby(["parent", "child"]), nx.DiGraph()
    graph.add_nodes_from([outcome, *differs.index[differs > LIKELY][:MOST_NODES]])
    ranks = np.where(links["p_differs"] > LIKELY, 0, 2 - (links[["parent", "child"]] == outcome).any(axis=1))
    for link in links.iloc[np.lexsort([-links["either"], ranks])].itertuples():
        ends = [link.parent, link.child]
        if len({*graph, *ends}) > MOST_NODES + 1 or len(graph.edges) == EDGES_PER_GENE * MOST_NODES:
            continue
        graph.add_nodes_from(ends)
        closes_cycle = nx.has_path(graph, link.child, link.parent)
        is_open = closes_cycle or link.probability <= CLEAR_SHARE * link.either
        slopes = ", ".join(f"{row.group} {row.weight:+.2g}" for row in weights.get_group(tuple(ends)).itertuples())
        graph.add_edge(
            *(ends[::-1] if closes_cycle else ends),
            kind="open" if is_open else "unsigned",
            probability=link.either if is_open else link.probability,
            assumed=False,
            look=DIFFERS if link.p_differs >= SURE else MAY_DIFFER if link.p_differs > LIKELY else SHARED,
            note=f"Differs: {percent(link.p_differs)}. Coefficients: {slopes}",
        )
    fills = {node: DIFFERS_FILL if differs[node] > LIKELY else GENE_FILL for node in graph} | {outcome: OUTCOME_FILL}
    hovers = {
        node: f"<b>{style.escape(node)}</b>"
        + ("" if np.isnan(differs[node]) else f"<br>What acts on it differs: {percent(differs[node])}")
        for node in graph
    }
    figure, height = drawn_graph(graph, outcome, fills, hovers)
    hidden = len(links) - len(graph.edges)
    return style.finish(
        figure,
        f"Where the wiring differs by {style.shorten(result.by)}",
        "The links with a probability above one half, in one network for all groups. An orange link differs in "
        f"strength between the groups with a probability of {SURE:.0%} or more, and a pink one more likely than not. "
        "What acts on a tinted gene differs. A line without a head has no known direction.",
        height=height,
        notes=_rough(result) + [f"Hidden: {counted(hidden, 'link')} of less interest."] * bool(hidden),
    )


def group_effects(result: GroupComparison, has_risk: bool = True) -> go.Figure:
    """The genes with the largest effects, with a dot and an interval for each group."""
    effects, labels, figure = result.effects(), list(result.groups().index), style.new_figure()
    genes = effects["gene"].unique()
    shown = list(genes[: max(3, min(8, MOST_ROWS // len(labels)))])
    for number, label in enumerate(labels):
        values = effects[effects["group"] == label].set_index("gene").loc[shown, ["effect", "lower", "upper"]]
        rows = np.arange(len(shown)) + 0.7 * ((number + 0.5) / len(labels) - 0.5)
        look = (style.label(label), style.SERIES[number % len(style.SERIES)], SYMBOLS[number % len(SYMBOLS)])
        lines, dots = estimates(values, rows, shown, *look)
        if not has_risk:  # a change in level, not in percentage points
            lines.x, dots.x = lines.x / 100, dots.x / 100
            dots.update(hovertemplate="%{x:.3g}", hoverinfo=None)
        figure.add_traces([lines, dots])
    set_difference_axes(figure, shown, "Change in risk")
    if not has_risk:
        figure.update_xaxes(title=f"Change with {style.label(result.outcome)}", range=None)
    return style.finish(
        figure,
        f"Effects in each group of {style.shorten(result.by)}",
        (
            "The change in a group's risk when the gene is turned from low to high, by as much in every group."
            if has_risk
            else f"The change in the gene's level with {result.outcome}, over all paths."
        )
        + " The line is the 95% credible interval. Groups share an estimate as far as the data show no difference.",
        height=style.rows_height(len(shown), 14 + 11 * len(labels)),
        notes=_rough(result) + style.hidden_note(len(shown), len(genes), "with the largest effects"),
    )
