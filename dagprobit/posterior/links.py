"""The network as it is shown to people: the median-probability DAG, with the links whose direction is open."""

import math
from typing import TYPE_CHECKING

import networkx as nx
import pandas as pd

from dagprobit.posterior.experiments import direction_evidence

if TYPE_CHECKING:
    from dagprobit.posterior.result import Posterior

# Two directions that the data cannot tell apart share a link's probability evenly, and Monte Carlo error alone then
# lifts one of them over 0.5. So an arrow needs more than this share of its link.
CLEAR_SHARE = 0.55
DECIDED_SHARE = 0.9  # of its link, for an arrow that experiments decide
DECISIVE_ODDS = 10  # by which they must favour it
DECISIVE_Z = 3  # of the measured change in the risk, for an arrow into the outcome
_UNDECIDED = ("observation", "open")


def linked_graph(posterior: "Posterior", threshold: float = 0.5) -> nx.DiGraph:
    """An acyclic graph whose edges have `probability`, `assumed`, `kind`, `decided_by` and, if known, `weight`.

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
    _mark_decisions(posterior, graph, links)
    return graph


def _mark_decisions(posterior: "Posterior", graph: nx.DiGraph, links: dict[tuple[str, str], float]) -> None:
    """Set each edge's `decided_by`, as in `Posterior.arrows`."""
    outcome, settings, clear = posterior.study.names[-1], posterior.settings, []
    tier = {gene: number for number, genes in enumerate(settings.tiers) for gene in genes}
    forbidden, last = set(settings.forbidden), len(settings.tiers)
    for a, b, edge in graph.edges(data=True):
        is_ruled = outcome not in (a, b) and ((b, a) in forbidden or tier.get(a, last) < tier.get(b, last))
        if edge["kind"] == "open":
            edge["decided_by"] = "open"
        elif edge["assumed"] or is_ruled:
            edge["decided_by"] = "assumption"
        else:
            edge["decided_by"] = "observation"
            if posterior.study.targets is not None and a != outcome:
                clear += [(a, b)] if edge["probability"] >= DECIDED_SHARE * links[a, b] else []
    decided = [edge for edge in clear if _experiments_decide(posterior, graph, *edge)]
    nx.set_edge_attributes(graph, dict.fromkeys(decided, "experiment"), "decided_by")
    # After a → b, turning b → c round would make a collider that the data do not show (Meek's first rule).
    undecided = {edge for edge in clear if edge[1] != outcome} - set(decided)
    while decided:
        a, b = decided.pop()
        for c in graph.successors(b):
            if (b, c) in undecided and not graph.has_edge(a, c):
                graph.edges[b, c]["decided_by"] = "follows from experiments"
                undecided.remove((b, c))
                decided.append((b, c))


def _experiments_decide(posterior: "Posterior", graph: nx.DiGraph, parent: str, child: str) -> bool:
    study = posterior.study
    if child == study.names[-1]:
        return parent in _changed_the_risk(posterior)
    others = {*graph.predecessors(parent), *graph.predecessors(child)} - {parent}
    pair, rest = map(study.gene_index, (parent, child)), sorted(map(study.names.index, others))
    return direction_evidence(study, posterior.settings.prior, next(pair), next(pair), rest) >= math.log(DECISIVE_ODDS)


def grounded_genes(posterior: "Posterior") -> set[str]:
    """The genes whose way to the outcome needs no arrow between genes that was learned from correlations alone.

    They are its likely parents, the genes whose experiment changed the risk, and all that decided arrows lead from.
    """
    graph, outcome = linked_graph(posterior), posterior.study.names[-1]
    firm = nx.DiGraph([(a, b) for a, b, why in graph.edges(data="decided_by") if b == outcome or why not in _UNDECIDED])
    firm.add_node(outcome)
    return nx.ancestors(firm, outcome) | _changed_the_risk(posterior)


def _changed_the_risk(posterior: "Posterior") -> set[str]:
    if posterior.study.targets is None:
        return set()
    table = posterior.measurements
    return set(table["target"][(table["gene"] == posterior.study.names[-1]) & (table["z"].abs() >= DECISIVE_Z)])


def arrows(posterior: "Posterior", threshold: float) -> pd.DataFrame:
    """The table of `Posterior.arrows`."""
    chance, graph = posterior.edge_probabilities(), linked_graph(posterior, threshold)
    rows = [
        (a, b, chance.at[a, b], min(chance.at[a, b] + chance.at[b, a], 1), decision)
        for a, b, decision in graph.edges(data="decided_by")
    ]
    table = pd.DataFrame(rows, columns=["parent", "child", "probability", "either", "decided_by"])
    return table.sort_values("probability", ascending=False, kind="stable", ignore_index=True)


def both_ways(graph: nx.DiGraph) -> nx.DiGraph:
    """A `linked_graph` in which a path may follow an open link in either direction."""
    paths = nx.DiGraph(graph)
    paths.add_edges_from((b, a) for a, b, kind in graph.edges(data="kind") if kind == "open")
    return paths
