import inspect
import shlex
import subprocess
import sys

import pytest
import typer

import dagprobit
from dagprobit import data
from dagprobit.cli import app
from dagprobit.resources import EXAMPLE
from dagprobit.ui import launch
from tests.small_runs import AWKWARD, awkward


def test_version(run):
    assert run("--version") == f"dagprobit {dagprobit.__version__}\n"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "dagprobit", "fit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=EXAMPLE.parents[1])
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "numba", "streamlit", "plotly", "matplotlib"}


def test_fit_offers_every_argument_of_prepare_and_fit_and_names_every_choice():
    options = {option.name: option for option in typer.main.get_command(app).commands["fit"].params}
    wanted = {*inspect.signature(dagprobit.fit).parameters, *inspect.signature(data.Dataset.prepare).parameters}
    assert wanted - {"self", "annotations", "progress", "forbidden", "required", "tiers"} <= set(options)
    for name, choices in (
        ("transform", data.TRANSFORMS),
        ("missing", data.MISSING_RULES),
        ("duplicates", data.DUPLICATE_RULES),
    ):
        assert all(choice in options[name].help for choice in choices)


def test_app_passes_further_flags_on(run, monkeypatch):
    calls = []
    monkeypatch.setattr(launch, "launch", lambda *arguments: calls.append(arguments) or 3)
    run("app", "--port", 8600, "--theme.base", "dark", "--no-browser", status=3)
    assert calls == [(8600, False, ["--theme.base", "dark"])]


def test_inspect_shows_notes_and_guesses_and_suggests_a_command_that_works(run, no_figures):
    output = run("inspect", "example", "--samples", "sample_data/clinical.csv", "--read", "separator=comma")
    notes = dagprobit.read(EXAMPLE, EXAMPLE.with_name("clinical.csv"), separator="comma").notes
    assert all(part in output for part in ("198 samples × 28 genes", "--read OPTION=VALUE", "negative (64)", *notes))
    suggested = shlex.split(output.splitlines()[-1])[1:]
    assert "Answer" in run(*suggested, "--top", 2, "--iterations", 5).title()


def test_inspect_knows_a_saved_run_under_any_name_and_prints_no_markup(run, tmp_path):
    awkward().save(tmp_path / "[bold]renamed")
    output = run("inspect", "[bold]renamed")
    assert all(part in output for part in ("[bold]renamed is a saved run", "Not converged", *AWKWARD[:3]))


@pytest.mark.parametrize("command", ["inspect", "resume", "export"])
def test_a_damaged_run_is_reported(run, tmp_path, command):
    (tmp_path / "run.dagprobit").write_bytes(b"PK nothing")
    assert "is damaged" in run(command, "run.dagprobit", status=2)


def test_export_and_resume(run, tmp_path, no_figures):
    awkward().save(tmp_path / "mine.dagprobit")
    assert "--out" in run("export", "mine.dagprobit", status=2)
    assert "dagprobit resume out" in run("export", "mine.dagprobit", "--out", "out")
    run("resume", "out", "--iterations", 150)
    assert dagprobit.load("out/run.dagprobit").iterations == 150
    assert not (tmp_path / "out" / "earlier_runs").exists()
    assert "at least 150" in run("resume", "out/run.dagprobit", "--iterations", 120, status=2)
