"""Every file of a run with follow-up, a measure, an outcome that came first, or experiments."""

import re
from functools import cache

import pytest

import dagprobit
from dagprobit import export, plots
from dagprobit.export import page
from tests.small_runs import censored, graded, knocked_out, treated


@pytest.fixture(autouse=True)
def texts_for_figures(monkeypatch):
    """Drawing takes seconds, and the words on a figure are what is tested."""

    def words(figure, form):
        layout = figure.layout
        texts = [layout.title.text, *(layout[axis].title.text for axis in layout if "axis" in axis and axis[0] in "xy")]
        return f"<svg>{' | '.join(filter(None, [*texts, *(trace.name for trace in figure.data)]))}</svg>".encode()

    monkeypatch.setattr(page, "image", words)


@cache
def written(run):
    posterior = run()
    asked = [dagprobit.what_if(posterior, percentiles={"B": 10})] if posterior.study.has_risk else []
    files = export.exports(posterior, extras=export.analyses(posterior, what_ifs=asked))
    return {file.path: file.make() if file.group != "figure" else file.make for file in files}


def test_every_risk_has_its_horizon():
    files = written(censored)
    report = files["report.html"].decode()
    assert not re.findall(r"risk of relapse(?! within 5 years| by then)", report, re.IGNORECASE)
    assert all(text in report for text in ("Kaplan-Meier, high risk", "right-censored", "adjusted for age"))
    assert {"survival_check.csv", "covariate_effects.csv", "figures/what_if_over_time_1.svg"} <= files.keys()


def test_an_outcome_that_came_first_has_no_risk_anywhere():
    files = written(treated)
    for path, content in files.items():
        if path.endswith((".html", ".csv", ".graphml", ".dot", ".txt")):
            assert not re.findall(r"(?<!no )risk", content.decode(), re.IGNORECASE), path
    assert not [path for path in files if "risk" in path or "effect" in path]
    assert b'"treatment" [exposure]' in files["network.dagitty.txt"]
    nodes = next(
        trace
        for trace in plots.network_graph(treated()).data
        if trace.customdata and isinstance(trace.customdata[0], str)
    )
    assert [name for _, name in sorted(zip(nodes.y, nodes.customdata, strict=True))] == ["treatment", "A", "B"]


@pytest.mark.parametrize(("run", "said"), [(graded, "used the whole of size"), (knocked_out, "set A in 60 samples")])
def test_the_methods_say_what_was_used(run, said):
    assert said in written(run)["report.html"].decode()


@pytest.mark.parametrize(
    ("run", "name"),
    [(censored, "survival_check"), (censored, "risk_over_time"), (treated, "responses"), (knocked_out, "experiments")],
)
def test_their_own_figures_can_be_drawn(run, name):
    assert b"<path" in written(run)[f"figures/{name}.svg"]()
