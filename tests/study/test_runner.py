"""A small study from end to end: its files, resuming, refusals and the command."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest
from typer.testing import CliRunner

from dagprobit import InputError
from dagprobit.cli import app
from dagprobit.study import Design, Scenario, run_study, runner
from dagprobit.study.design import Budget
from dagprobit.study.tables import TABLES

SMALL = Design(
    (
        Scenario("main", 6, 300),
        Scenario("small_n", 6, 5),
        Scenario("harder", 5, 40, "confounded"),
        Scenario("prior", 3, 20, "prior"),
        Scenario("agreement", 4, 50),
        Scenario("timing", 4, 500),
    ),
    Budget(64, 128, 4, 2, paper_iterations=2_000, fixed_sweeps=64, prior_sets=2, short_sweeps=32, pilots=1),
)


def in_this_process(scheduler, workers):
    """Spares the start of processes, which tests/test_executors.py covers."""
    return ThreadPoolExecutor(1)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "open_executor", in_this_process)
        run_study(folder, 2, design=SMALL)
    return folder


@pytest.fixture
def copy(finished, tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "open_executor", in_this_process)
    return shutil.copytree(finished, tmp_path / "copy")


def numbers(folder):
    tables = {name: pd.read_csv(folder / f"{name}.csv") for name in TABLES}
    return {name: table.filter(regex="^(?!cpu_)").to_csv() for name, table in tables.items()}


def test_the_summary_shows_that_the_truth_is_found(finished):
    summary = pd.read_csv(finished / "summary.csv").set_index("method")
    assert list(summary.index) == ["auto", "paper", "naive"]
    assert summary.loc["auto", "auc"] > 90 > summary.loc["naive", "auc"]
    assert summary.loc["auto", "floor_mean"] < 0.025
    assert summary.loc["auto", "floor_mean"] < summary.loc["auto", "mae_mean"] < summary.loc["naive", "mae_mean"]


def test_fixed_graphs_stay_fixed_and_an_unsettled_run_goes_on_to_the_cap(finished):
    fits = pd.read_csv(finished / "replicates.csv").query("experiment == 'main'").set_index("method")
    assert list(fits.loc["true_dag", "auc"]) == [100, 100]
    assert list(fits.loc["true_dag", "posterior_edges"]) == list(fits.loc["true_dag", "true_edges"])
    assert list(fits.loc["naive", "posterior_edges"]) == [5, 5]
    assert list(fits.loc["auto", "iterations"]) == [128, 128]


def test_the_page_has_every_figure_and_loads_nothing(finished):
    page = (finished / "study.html").read_text(encoding="utf-8")
    assert page.count('class="plotly-graph-div"') == 9
    assert not re.search(r"<script[^>]* src=", page)


def test_resuming_repeats_only_missing_and_damaged_trials(finished, copy):
    (copy / "trials/prior-prior-q3-n20-2.json").unlink()
    (copy / "trials/small_n-standard-q6-n5-1.json").write_text('{"trial": "small')
    seen = []
    run_study(copy, 2, design=SMALL, progress=lambda done, total: seen.append((done, total)))
    assert seen == [(8, 10), (9, 10), (10, 10)]
    assert numbers(copy) == numbers(finished)


def test_fewer_replicates_use_the_first_and_keep_the_rest(copy):
    assert set(run_study(copy, 1, design=SMALL)["replicates"]["replicate"]) == {1}
    assert len(list((copy / "trials").iterdir())) == 10


def test_another_budget_is_refused(finished, copy):
    with pytest.raises(InputError, match="other budgets"):
        run_study(copy, 2, design=replace(SMALL, budget=Budget()))
    assert (copy / "study.json").read_text() == (finished / "study.json").read_text()


def test_a_users_own_files_are_not_replaced(tmp_path):
    (tmp_path / "summary.csv").write_text("mine")
    with pytest.raises(InputError, match=r"would replace summary\.csv"):
        run_study(tmp_path, 1, design=SMALL)
    with pytest.raises(InputError, match="cannot be the study's folder"):
        run_study(tmp_path / "summary.csv", 1, design=SMALL)
    assert (tmp_path / "summary.csv").read_text() == "mine"


def test_the_command_stops_on_ctrl_c_and_goes_on(copy, monkeypatch):
    def interrupted(trial):
        raise KeyboardInterrupt

    monkeypatch.setattr(runner, "Design", lambda: SMALL)
    (copy / "trials/prior-prior-q3-n20-2.json").unlink()
    command = ["study", "--replicates", "2", "--out", str(copy)]
    with monkeypatch.context() as patch:
        patch.setattr(runner, "run_trial", interrupted)
        stopped = CliRunner().invoke(app, command)
    assert stopped.exit_code == 130 and "same command" in stopped.output
    resumed = CliRunner().invoke(app, command)
    assert resumed.exit_code == 0
    assert "9 of 10 trials are already done" in resumed.output and "study.html" in resumed.output


@pytest.mark.parametrize("option", ["replicates", "workers"])
def test_the_command_refuses_a_count_of_zero(option, tmp_path):
    result = CliRunner().invoke(app, ["study", f"--{option}", "0", "--out", str(tmp_path)])
    assert result.exit_code == 2 and f"{option} must be a whole number" in result.output
