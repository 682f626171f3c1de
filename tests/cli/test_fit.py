import runpy
import signal
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit import export, fitting
from dagprobit.cli import progress
from dagprobit.export.paragraph import methods
from dagprobit.resources import EXAMPLE
from tests.small_runs import wide_table

SHORT = ("--iterations", 10, "--out", "out")
CLINICAL = ("example", "--samples", "sample_data/clinical.csv")


def test_from_the_bundled_file_to_every_export(run, tmp_path):
    file = "sample_data/breast_cancer.csv"
    output = run("fit", file, "--outcome", "metastasis", "--genes", "il8,KRT6B", "--curve", "KRT6B", "--out", "out")
    assert all(part in output for part in ("copy that comes with", "Converged", "urning IL8 up", "observational"))
    expected = dagprobit.fit(*dagprobit.read(EXAMPLE).prepare("metastasis", genes=["IL8", "KRT6B"]))
    np.testing.assert_allclose(pd.read_csv("out/edge_probabilities.csv", index_col=0), expected.edge_probabilities())
    assert all((tmp_path / "out" / each.path).stat().st_size for each in export.exports(expected, curves=["KRT6B"]))


def test_a_file_of_the_users_outranks_the_bundled_one(run, tmp_path):
    (tmp_path / "sample_data").mkdir()
    pd.read_csv(EXAMPLE).head(50).to_csv("sample_data/breast_cancer.csv", index=False)
    assert "50 samples" in run("inspect", "sample_data/breast_cancer.csv")


def test_options_reach_the_run(run, tmp_path, no_figures):
    (tmp_path / "genes.txt").write_text("IL8\nOAS2\n", encoding="utf-16")
    preparing = [
        "--outcome",
        "grade",
        "--event",
        "poorly differentiated",
        "--control",
        "intermediate,well differentiated",
    ]
    preparing += ["--where", "er=positive", "--genes-file", "genes.txt", "--genes", "IL6", "--transform", "rank_normal"]
    settings = {"edge_prior": 0.3, "a": 9, "g": 0.5, "seed": 4, "chains": 2, "sampler": "paper", "max_edges": 3}
    flags = [word for name, value in settings.items() for word in (f"--{name.replace('_', '-')}", value)]
    run("fit", *CLINICAL, *preparing, *flags, "--no-standardize", *SHORT)
    saved = dagprobit.load("out/run.dagprobit")
    assert (settings | {"standardize": False, "iterations": 10}).items() <= asdict(saved.settings).items()
    assert set(saved.genes) == {"IL8", "OAS2", "IL6"}
    asked = saved.preparation["prepare"]
    assert (asked["where"], asked["transform"]) == ({"er": ["positive"]}, "rank_normal")
    assert asked["control"] == ["intermediate", "well differentiated"]


def test_the_study_reaches_the_run_and_fit_adds_nothing_unasked(run, no_figures):
    output = run("fit", "example", "--top", 2, *SHORT)
    assert dagprobit.load("out/run.dagprobit").study.keywords() == {}
    assert "days_to_metastasis looks like the follow-up time" in output

    more = ("--time", "days_to_metastasis", "--horizon", 730, "--covariates", "er,age", "--leave-out", "VDXGUYU_4002")
    assert "within 2 years" in run("fit", "example", "--top", 2, "--include", "il6", *more, *SHORT)
    study = dagprobit.load("out/run.dagprobit").study
    assert (study.genes.shape, list(study.covariates), "grade" in study.annotations) == ((197, 3), ["er", "age"], True)

    run("fit", "example", "--top", 2, "--outcome", "size", "--cut", 2, "--measure", *SHORT)
    assert dagprobit.load("out/run.dagprobit").study.measure.name == "size"


def test_discover_searches_a_large_file_and_its_script_repeats_the_search(run, no_figures, tmp_path):
    wide_table().to_csv("wide.csv")
    assert "dagprobit discover wide.csv" in run("inspect", "wide.csv")
    assert "use dagprobit discover" in run("fit", "wide.csv", "--outcome", "relapse", *SHORT)
    flags = ("--outcome", "relapse", "--covariates", "batch", "--include", "g100", "--network-size", 4)
    assert "G7" in run("discover", "wide.csv", *flags, "--iterations", 32, "--out", "out")
    run("resume", "out", "--iterations", 64)
    found = dagprobit.load("out/run.dagprobit")
    assert (found.drivers().index[0], len(found.drivers()), "G100" in found.genes) == ("G7", 250, True)

    for from_files in (b"False", b"True"):
        (tmp_path / "repeat.py").write_bytes(export.script(found).replace(b"FILES = False", b"FILES = " + from_files))
        runpy.run_path("repeat.py", run_name="__main__")
        pd.testing.assert_frame_equal(dagprobit.load("repeated/run.dagprobit").drivers(), found.drivers())


def test_a_numeric_outcome_is_cut(run, no_figures):
    run("fit", *CLINICAL, "--outcome", "age", "--cut", 45, "--event", "below", "--top", 2, *SHORT)
    ages = pd.read_csv(EXAMPLE.with_name("clinical.csv"))["age"]
    assert dagprobit.load("out/run.dagprobit").outcome.sum() == (ages <= 45).sum()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["[red]absent.csv", "--outcome", "y"], "[red]absent.csv"),
        (["sample_data/absent.csv", "--outcome", "y"], "absent.csv"),
        (["example", "--outcome", "[/bold]"], "no column '[/bold]'"),
        (["copy.csv"], "--outcome. It could be: metastasis"),
        (["example", "--genes", "IL8,IL99"], "IL99"),
        (["example", "--genes-file", "absent.txt"], "absent.txt"),
        (["example", "--precision", "3"], "--precision must be"),
        (["example", "--top", "many"], "--top must be"),
        (["example", "--leave-out", "VDXGUYU_402"], "--leave-out names 'VDXGUYU_402' (did you mean"),
        (["example", "--time", "er"], "another column for --time"),
        (["example", "--horizon", "99999"], "supports --horizon 1825"),
        (["example", "--time", "days_to_metastasis", "--outcome-is", "cause"], "use --outcome-is effect"),
        (["example", "--where", "er"], "COLUMN=LEVEL"),
        (["example", "--read", "shet=1"], "did you mean 'sheet'"),
        (["example", "--curve", "IL88"], "did you mean 'IL8'"),
        (["example", "--threshold", "5"], "--threshold"),
        (["example", "--out", EXAMPLE], "is a file"),
    ],
)
def test_a_mistake_is_named_before_any_sampling(run, tmp_path, monkeypatch, arguments, words):
    (tmp_path / "copy.csv").write_bytes(EXAMPLE.read_bytes())
    monkeypatch.delattr(fitting, "fit")
    output = run("fit", "--out", "out", *arguments, status=2)
    assert words in output
    assert "Traceback" not in output


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_keeps_the_draws(run, monkeypatch, no_figures, number):
    sent = []

    def interrupt(report):
        if report.iterations and not sent:
            sent.append(number)
            signal.raise_signal(number)
        return ""

    monkeypatch.setattr(progress, "status", interrupt)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    try:
        assert "was stopped" in run("fit", "example", "--top", 3, "--iterations", 10**7, "--out", "out")
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert dagprobit.load("out/run.dagprobit").stopped_by == "user"


def test_a_second_run_into_a_folder_keeps_the_first(run, no_figures):
    run("fit", "example", "--top", 2, "--seed", 1, *SHORT)
    assert "earlier_runs" in run("fit", "example", "--top", 2, "--seed", 2, *SHORT)
    assert dagprobit.load("out/earlier_runs/1.dagprobit").settings.seed == 1
    assert dagprobit.load("out/run.dagprobit").settings.seed == 2


def test_the_run_is_saved_although_another_file_cannot_be_written(run, tmp_path):
    (tmp_path / "out" / "tables.xlsx").mkdir(parents=True)
    output = run("fit", "example", "--top", 2, *SHORT, status=2)
    assert "tables.xlsx cannot be written" in output
    assert "dagprobit export" in output
    assert dagprobit.load("out/run.dagprobit").iterations == 10


def test_plates_and_their_scale_reach_the_run_its_methods_and_its_script(run, tmp_path):
    cycles = pd.DataFrame(np.random.default_rng(0).normal(26, 1, (30, 3)).round(2), columns=["IL6", "MYC", "ACTB"])
    table = cycles.assign(sample=[f"s{i}" for i in range(30)], ill=[0, 1] * 15)
    for name, plate in (("a.csv", table[:15]), ("b.csv", table[15:])):
        plate.melt(["sample", "ill"], var_name="gene", value_name="Cq").to_csv(name, index=False)
    assert "--reference ACTB" in " ".join(run("inspect", "a.csv", "b.csv").split())
    run("fit", "a.csv", "b.csv", "--outcome", "ill", "--reference", "actb", *SHORT)
    posterior = dagprobit.load("out/run.dagprobit")
    assert np.allclose(posterior.genes["IL6"], cycles["ACTB"] - cycles["IL6"])
    assert "(−Ct)" in methods(posterior)
    assert "normalised to ACTB" in methods(posterior)
    assert "DATA_FILE = ['a.csv', 'b.csv']" in (tmp_path / "out/repeat.py").read_text("utf-8")
