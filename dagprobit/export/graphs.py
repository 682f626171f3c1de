"""The median-probability DAG for other programs. All three formats hold every gene and the links of open direction."""

import html
import io
import re

import networkx as nx

from dagprobit.data.names import make_unique
from dagprobit.plots.graph import GENE_FILL, KINDS, OUTCOME_FILL, line_width
from dagprobit.posterior import Posterior
from dagprobit.posterior.links import linked_graph
from dagprobit.posterior.sentences import convergence_warning

_CONTROL = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")


def _graph(posterior: Posterior, threshold: float) -> tuple[nx.DiGraph, str]:
    """The graph and its outcome, without the control characters that none of the formats can hold."""
    graph = linked_graph(posterior, threshold)
    table, size = (
        (posterior.effects(), "risk_difference") if posterior.study.has_risk else (posterior.responses(), "change")
    )
    effects = table[[size, "p_raises", "p_lowers", "p_direct"]]
    nx.set_node_attributes(graph, effects.to_dict("index"))
    names = make_unique(_CONTROL.sub(" ", name) for name in graph)
    return nx.relabel_nodes(graph, dict(zip(graph, names, strict=True))), names[-1]


def graphml(posterior: Posterior, threshold: float = 0.5) -> bytes:
    """Each edge has a `kind`: "raises", "lowers", "unsigned", or "open" if its direction means nothing.

    Its `decided_by` is as in `Posterior.arrows`.
    """
    graph, outcome = _graph(posterior, threshold)
    diagnostics = posterior.diagnostics()
    verdict = _CONTROL.sub(" ", diagnostics.verdict)
    graph.graph = {"threshold": float(threshold), "converged": diagnostics.converged, "verdict": verdict}
    for name, node in graph.nodes(data=True):
        node.update(name=name, role="outcome" if name == outcome else "gene")
    nx.write_graphml_xml(graph, buffer := io.BytesIO(), named_key_ids=True)
    return buffer.getvalue()


def dot(posterior: Posterior, threshold: float = 0.5) -> bytes:
    """Styled like `plots.network_graph`."""
    graph, outcome = _graph(posterior, threshold)

    def quoted(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    lines = ['node [shape=box, style="rounded,filled", fontname="Helvetica"];']
    if warning := convergence_warning(posterior):
        lines.append(f'graph [label={quoted(warning)}, labelloc=t, fontname="Helvetica"];')
    for name in graph:
        label = quoted(html.escape(name, quote=False) if "&" in name else name)  # Graphviz decodes entities
        lines.append(f'{quoted(name)} [label={label}, fillcolor="{OUTCOME_FILL if name == outcome else GENE_FILL}"];')
    for parent, child, edge in graph.edges(data=True):
        colour = KINDS[edge["kind"]][1]
        look = f'color="{colour}", penwidth={line_width(edge["probability"])}, probability={edge["probability"]:.4f}'
        look += ", dir=none" * (edge["kind"] == "open") + ", style=dotted" * bool(edge["assumed"])
        look += ', arrowhead="normaldot"' * (edge["decided_by"] == "experiment")
        lines.append(f"{quoted(parent)} -> {quoted(child)} [{look}];")
    return _block("digraph network", lines)


def dagitty(posterior: Posterior, threshold: float = 0.5) -> bytes:
    """For the "Model code" box of dagitty.net, and for `dagitty()` in R. With an open link it is a `pdag`."""
    graph, outcome = _graph(posterior, threshold)

    def quoted(text: str) -> str:
        # In dagitty a backslash escapes only a quote or a line break, so a last one is parted from the closing quote.
        return '"' + text.replace('"', '\\"') + "\\\n" * text.endswith("\\") + '"'

    part = " [outcome]" if posterior.study.has_risk else " [exposure]"
    lines = [f"warning={quoted(warning)}"] if (warning := convergence_warning(posterior)) else []
    lines += [quoted(name) + part * (name == outcome) for name in graph]
    edges = [(quoted(a), "--" if kind == "open" else "->", quoted(b)) for a, b, kind in graph.edges(data="kind")]
    lines += [" ".join(edge) for edge in edges]
    return _block("pdag" if any(link == "--" for _, link, _ in edges) else "dag", lines)


def _block(opening: str, lines: list[str]) -> bytes:
    return "\n".join([f"{opening} {{", *(f"  {line}" for line in lines), "}\n"]).encode()
