import io
import re
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import pytest

import dagprobit
from dagprobit import export
from tests.small_runs import AWKWARD, AWKWARD_OUTCOME, awkward, known, known_data


def test_networkx_reads_the_graphml_back():
    graph, dag = nx.read_graphml(io.BytesIO(export.graphml(awkward()))), awkward().median_dag()
    assert list(graph) == [*AWKWARD, AWKWARD_OUTCOME]
    assert set(graph.edges) == set(dag.edges)
    for a, b, edge in dag.edges(data=True):
        assert edge.items() <= graph.edges[a, b].items()
    assert graph.nodes[AWKWARD_OUTCOME]["role"] == "outcome"
    assert graph.graph["converged"] is False
    assert graph.graph["verdict"].startswith("Not converged")


def test_control_characters_do_not_break_the_xml():
    genes, outcome = known_data()
    run = dagprobit.fit(genes.iloc[:, :2].set_axis(["a\x01", "a\x02"], axis=1), outcome, iterations=5)
    assert len(nx.read_graphml(io.BytesIO(export.graphml(run)))) == 3


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_the_names_as_they_are():
    drawn = subprocess.run(["dot", "-Tsvg"], input=export.dot(awkward()), capture_output=True, check=True)
    texts = [text.text for text in ElementTree.fromstring(drawn.stdout).iterfind(".//{*}text")]
    assert texts[0].startswith("Not converged")
    assert sorted(texts[1:]) == sorted([*AWKWARD, AWKWARD_OUTCOME])


def test_an_open_link_has_no_direction_in_any_format():
    assert re.search(r'"(LEFT|RIGHT)" -> "(LEFT|RIGHT)" \[.*dir=none', export.dot(known()).decode())
    assert re.search(r'(?s)^pdag .*"(LEFT|RIGHT)" -- "', export.dagitty(known()).decode())
    graph = nx.read_graphml(io.BytesIO(export.graphml(known()))).to_undirected()
    assert graph.edges["LEFT", "RIGHT"]["kind"] == "open"


def test_dagitty_names_survive_its_rules_for_quoted_text():
    text = export.dagitty(awkward()).decode()
    # In dagitty, a backslash takes a following quote literally, swallows a line break, and is otherwise itself.
    quoted = re.findall(r'"((?>[^"\\\n]|\\"|\\\n|\\)*+)"', text)
    warning, *names = (part.replace("\\\n", "").replace('\\"', '"') for part in quoted)
    assert text.startswith("dag {")
    assert warning.startswith("Not converged")
    assert set(names) == {*AWKWARD, AWKWARD_OUTCOME}
    assert text.count("[outcome]") == 1
