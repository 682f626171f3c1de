"""The network as it is shown to people: the median-probability DAG, with the links whose direction is open."""

import math

import networkx as nx

from dagprobit.posterior.result import Posterior

# Two directions that the data cannot tell apart share a link's probability evenly, and Monte Carlo error alone then
# lifts one of them over 0.5. So an arrow needs more than this share of its link.
CLEAR_SHARE = 0.55


def linked_graph(posterior: Posterior, threshold: float = 0.5) -> nx.DiGraph:
    """An acyclic graph whose edges have `probability`, `assumed`, `kind` and, where it is known, `weight`.

    `kind` is "raises", "lowers", "unsigned" or "open". An open link points whichever way closes no cycle, and its
    probability is that of either direction. `graph["dropped"]` is as in `Posterior.median_dag`, less the open links.
    """
    dag, graph = posterior.median_dag(threshold), nx.DiGraph()
    table = posterior.edges(above=threshold)
    links = dict(zip(zip(table["parent"], table["child"], strict=True), table["either"].tolist(), strict=True))
    graph.add_nodes_from(dag)
    for a, b, edge in dag.edges(data=True):
        common = {"probability": float(edge["probability"]), "assumed": bool(edge["assumed"])}
        if edge["probability"] <= CLEAR_SHARE * links[a, b]:
            graph.add_edge(a, b, kind="open", probability=links[a, b], assumed=False)
        elif math.isnan(edge["weight"]):
            graph.add_edge(a, b, kind="unsigned", **common)
        else:
            graph.add_edge(
                a, b, kind="raises" if edge["weight"] > 0 else "lowers", weight=float(edge["weight"]), **common
            )
    for a, b, either in dag.graph["undirected"]:
        a, b = (b, a) if nx.has_path(graph, b, a) else (a, b)
        graph.add_edge(a, b, kind="open", probability=float(either), assumed=False)
    still_open = {(b, a) for a, b, kind in graph.edges(data="kind") if kind == "open"}
    graph.graph["dropped"] = [edge for edge in dag.graph["dropped"] if edge[:2] not in still_open]
    return graph


def both_ways(graph: nx.DiGraph) -> nx.DiGraph:
    """A `linked_graph` in which a path may follow an open link in either direction."""
    paths = nx.DiGraph(graph)
    paths.add_edges_from((b, a) for a, b, kind in graph.edges(data="kind") if kind == "open")
    return paths
