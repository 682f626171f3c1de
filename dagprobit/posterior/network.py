"""One graph that sums up the edge probabilities."""

import networkx as nx
import numpy as np
import pandas as pd


def median_dag(edges: pd.DataFrame, names: list[str], threshold: float) -> nx.DiGraph:
    """The edges of `Posterior.edges` above the threshold, less the weakest of each cycle."""
    graph = nx.DiGraph(threshold=threshold, dropped=[], undirected=[])
    graph.add_nodes_from(names)
    # Strongest first, so that an edge which would close a cycle is that cycle's weakest.
    for edge in edges[edges["probability"] > threshold].itertuples():
        if nx.has_path(graph, edge.child, edge.parent):
            graph.graph["dropped"].append((edge.parent, edge.child, edge.probability))
        else:
            graph.add_edge(edge.parent, edge.child, probability=edge.probability, weight=edge.weight)
            graph.edges[edge.parent, edge.child]["assumed"] = edge.assumed
    open_pairs = edges[
        (edges["either"] > threshold) & (np.maximum(edges["probability"], edges["reverse"]) <= threshold)
    ]
    pairs = {frozenset((edge.parent, edge.child)): edge for edge in open_pairs[::-1].itertuples()}
    graph.graph["undirected"] = [(edge.parent, edge.child, edge.either) for edge in reversed(pairs.values())]
    return graph
