import html
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import dagprobit
from dagprobit.analysis import find
from dagprobit.analysis.blocks import Figure
from dagprobit.cli import app
from dagprobit.export import catalogue, page
from dagprobit.export.drawing import image
from tests.group_data import in_groups

ANALYSIS = find("compare_groups")


@pytest.fixture(scope="module")
def grouped():
    genes, outcome, groups = in_groups()
    return dagprobit.fit(genes, outcome, annotations=groups.to_frame(), iterations=16, chains=2)


def figures(answer):
    return {block.name: block.make() for block in answer.blocks if isinstance(block, Figure)}


def test_the_graph_marks_the_links_that_differ_and_the_result_is_stored_whole(grouped):
    answer = ANALYSIS.answer(grouped, groups="subtype")
    stored = ANALYSIS.record.from_json(answer.result.to_json())
    assert stored.belongs_to(grouped)
    assert ANALYSIS.present(grouped, stored).reading == answer.reading
    pd.testing.assert_frame_equal(stored.differences(), answer.result.differences())

    drawn = figures(answer)
    graph = drawn["group_differences"]
    colour = next(trace.line.color for trace in graph.data if trace.name == "Differs")
    lines = {at for trace in graph.data if trace.line.color == colour for at in zip(trace.x, trace.y, strict=True)}
    hovers = next(trace for trace in graph.data if trace.mode == "markers" and trace.hovertext)
    marked = {text for x, y, text in zip(hovers.x, hovers.y, hovers.hovertext, strict=True) if (x, y) in lines}
    assert {text.split("</b>")[0][3:] for text in marked} == {"B → C", "E → y"}
    assert [trace.name for trace in drawn["group_effects"].data if trace.name] == ["a", "b"]
    assert all(b"<svg" in image(figure, "svg") for figure in drawn.values())


def test_an_outcome_that_came_first_has_changes_and_no_risks():
    genes, _, groups = in_groups()
    treated = pd.Series([0, 1] * 200, name="treated")
    genes["E"] += 3 * treated * (groups == "a")
    answer = ANALYSIS.answer(dagprobit.fit(genes, treated, outcome_is="cause", iterations=4, chains=1), groups=groups)
    assert "treated and E" in answer.reading
    assert figures(answer)["group_effects"].layout.xaxis.title.text == "Change with treated"


def test_the_command_adds_it_to_the_report_the_tables_and_the_script(grouped, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for module in (catalogue, page):
        monkeypatch.setattr(module, "image", lambda figure, form: b"<svg></svg>")
    Path("results").mkdir()
    grouped.save("results/run.dagprobit")
    printed = CliRunner().invoke(app, ["compare-groups", "results", "--groups", "subtype"], catch_exceptions=False)
    said = "The wiring differs between a and b (subtype)"
    assert said in printed.output
    assert html.escape(said) in Path("results/report.html").read_text(encoding="utf-8")
    assert pd.read_csv("results/group_differences.csv", index_col="gene")["p_differs"]["y"] > 0.9
    assert "compare_groups" in Path("results/repeat.py").read_text(encoding="utf-8")


def test_genes_that_a_search_chose_for_going_with_the_outcome_get_no_effect_from_it():
    rng = np.random.default_rng(0)
    genes, outcome = pd.DataFrame(rng.standard_normal((120, 2000))).add_prefix("G"), pd.Series([0, 1] * 60, name="y")
    search, groups = dagprobit.discover(genes, outcome, network_size=5, iterations=64), np.arange(120) // 60
    assert dagprobit.compare_groups(search.genes, outcome, groups, iterations=64).effects()["effect"].abs().max() > 0.1
    assert ANALYSIS.answer(search, groups=pd.Series(groups)).result.effects()["effect"].abs().max() < 0.05
