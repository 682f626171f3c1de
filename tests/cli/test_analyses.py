"""The commands that question a saved run, and the rules of `fit`."""

from pathlib import Path

import pandas as pd
import pytest

import dagprobit
from dagprobit.export import catalogue, page
from tests.small_runs import known, known_data

QUICK = ("--resamples", 0, "--edge-factor", 0.5, "--g-factor", 2)


@pytest.fixture(autouse=True)
def undrawn(monkeypatch):
    """Drawing takes seconds, and tests/export/test_answers.py covers it."""
    for module in (catalogue, page):
        monkeypatch.setattr(module, "image", lambda figure, form: b"<svg></svg>")


@pytest.fixture
def results(run):
    Path("results").mkdir()
    known().save("results/run.dagprobit")
    return Path("results")


@pytest.fixture
def table(run):
    genes, outcome = known_data()
    genes.assign(relapse=outcome).to_csv("data.csv", index_label="sample")
    return ("data.csv", "--outcome", "relapse", "--iterations", 16)


def report(folder="results"):
    return Path(folder, "report.html").read_text(encoding="utf-8")


def test_what_if_answers_and_is_kept_until_forgotten(run, results):
    printed = run("what-if", results, "--percentile", "up=10", "--fold-change", "DOWN=4", "--log-base", 2)
    expected = dagprobit.what_if(known(), percentiles={"UP": 10}, fold_changes={"DOWN": 4}, log_base=2)
    assert expected.reading in printed
    assert "outside the observed range" in run("what-if", results, "--level", "UP=50")
    assert pd.read_csv(results / "what_if.csv")["risk"][0] == pytest.approx(expected.risk.mean())

    run("export", results, "--out", "copy")
    assert "UP at 50" in report("copy")
    run("what-if", results, "--forget")
    assert "UP at 50" not in report()
    assert not (results / "what_if.csv").exists()


def test_a_lone_file_is_ranked_and_explained_without_writing(run):
    known().save("mine.dagprobit")
    assert "turning DRIVER down" in run("what-if", "mine.dagprobit")
    assert "Drivers of relapse: DRIVER" in run("explain", "mine.dagprobit")
    assert "DOWN → DRIVER → relapse" in run("explain", "mine.dagprobit", "down")
    assert [path.name for path in Path().iterdir()] == ["mine.dagprobit"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("what-if", "--level", "UP"), "'UP' does not set a gene"),
        (("what-if", "--level", "UP=1", "--level", "up=2"), "set twice"),
        (("what-if", "--fold-change", "UP=2"), "logarithmic"),
        (("explain", "DRIVR"), "did you mean 'DRIVER'"),
        (("sensitivity", "--edge-factor", 0), "--edge-factor takes numbers above 0"),
        (("check-fit", "--folds", 1), "--folds must be a whole number of 2 or more"),
    ],
)
def test_mistakes_are_named(run, results, arguments, cause):
    assert cause in run(arguments[0], results, *arguments[1:], status=2)


def test_checks_stay_with_their_run(run, results, table):
    assert "Holding in all 2 refits" in run("sensitivity", results, *QUICK)
    assert "Prediction: fine" in run("model-fit", results, "--folds", 2)
    assert "Holding in all 2 refits" in report()
    assert "The genes predict relapse" in report()

    next(results.glob("analyses/model_fit*")).write_text("{")
    assert "is left out" in run("explain", results, "LEFT")
    assert "LEFT shows no evidence" in report()

    run("fit", *table, "--out", results)
    assert "Holding in all" not in report()
    assert not (results / "sensitivity.csv").exists()
    assert "another run" in run("sensitivity", "results/earlier_runs/1.dagprobit", "--out", results, status=2)


def test_rules_are_typed_or_read(run, table, no_figures):
    Path("edges.tsv").write_text("source\ttarget\nDOWN\tDRIVER\nELSEWHERE\tUP\n")
    typed = ("--require", "alone->relapse", "--forbid", "UP -- LEFT", "--tier", "RIGHT,UP", "--tier", "LEFT")
    listed = ("--rules", "edges.tsv", "--rules-are", "forbidden")
    assert "'ELSEWHERE'" in run("fit", *table, *listed, "--out", "results", status=2)
    assert "3 forbidden edges" in run("fit", *table, *typed, *listed, "--skip-unknown-rules", "--out", "results")
    settings = dagprobit.load("results/run.dagprobit").settings
    assert settings.required == (("ALONE", "relapse"),)
    assert set(settings.forbidden) == {("UP", "LEFT"), ("LEFT", "UP"), ("DOWN", "DRIVER")}
    assert settings.tiers == (("RIGHT", "UP"), ("LEFT",))
