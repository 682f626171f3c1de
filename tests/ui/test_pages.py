import io

import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit import runs
from dagprobit.runs.folders import write_json
from dagprobit.ui import navigation
from tests.small_runs import wide_table

RESULT_PAGES = ["Run", "Network", "Effects", "Checks", "Export"]


def stored(genes, **options):
    values = np.random.default_rng(0).standard_normal((80, genes + 1))
    outcome = pd.Series((values[:, 0] + values[:, -1] > 0).astype(int), name="relapse")
    file = io.BytesIO()
    dagprobit.fit(pd.DataFrame(values[:, :-1]).add_prefix("G"), outcome, **options).save(file)
    return runs.adopt(file, "A run")


def test_addresses_stay_as_released():
    addresses = [navigation.script(page).stem.partition("_")[2] for page in list(navigation.PAGES)[1:]]
    assert addresses == ["Data", "Run", "Drivers", "Network", "Effects", "What_if", "Checks", "Export", "My_runs"]


@pytest.mark.parametrize("page", RESULT_PAGES)
def test_the_least_run_says_that_it_did_not_converge_and_gives_the_caveat_once(visit, page):
    app = visit(page, stored(genes=1, iterations=1, chains=1))
    assert any("Not converged" in warning.value for warning in app.warning)
    assert sum("observational data" in caption.value for caption in app.caption) == 1


@pytest.mark.parametrize("page", RESULT_PAGES)
def test_a_damaged_result_gives_a_message(visit, page):
    run = stored(genes=3, iterations=8)
    run.posterior_file.write_bytes(run.posterior_file.read_bytes()[:500])
    assert "damaged" in visit(page, run).error[0].value


@pytest.mark.parametrize("name", ["run.json", "options.json", "labels.json", "data.npz", "fit/status.json"])
def test_other_damage_leaves_the_result_and_the_list_readable(visit, name):
    run = stored(genes=3, iterations=8)
    (run.folder / name).write_bytes(b"")
    assert any("G0" in text.value for text in visit("Run", run).markdown)
    assert "Delete" in [button.label for button in visit("My runs", run).button]


def test_a_run_whose_worker_died_offers_to_continue(visit):
    run = stored(genes=3, iterations=8)
    write_json(run.fit.status_file, {"state": "running"})
    app = visit("Run", run)
    assert "interrupted" in app.warning[0].value
    assert "Continue the run" in [button.label for button in app.button]


def test_running_again_keeps_the_settings_and_refuses_bad_ones(visit, monkeypatch):
    monkeypatch.setattr(runs.StoredRun, "start", lambda run: None)
    monkeypatch.setattr(navigation, "go", lambda page, run: None)
    run = stored(genes=3, iterations=8, seed=7, edge_prior=0.25, required=[("G0", "G1")])
    app = visit("Run", run)

    def start_with(precision):
        next(field for field in app.number_input if field.label == "Precision").set_value(precision)
        next(button for button in app.button if button.label == "Start the run").click().run()

    start_with(3.0)
    assert "“Precision” must be" in app.error[0].value
    start_with(0.005)
    (new, record), _ = runs.every_run()
    assert record.name == "A run (2)"
    expected = {"seed": 7, "expected_edges": 1.5, "required": [["G0", "G1"]], "precision": 0.005}
    assert {option: new.options()[option] for option in expected} == expected


def test_a_search_is_run_again_as_a_search_with_its_own_settings(visit, monkeypatch):
    monkeypatch.setattr(runs.StoredRun, "start", lambda run: None)
    monkeypatch.setattr(navigation, "go", lambda page, run: None)
    genes, outcome = dagprobit.read(io.BytesIO(wide_table().to_csv().encode())).prepare("relapse", top="all")
    app = visit("Run", runs.create(genes, outcome, "A search", {"include": ["G3"]}, is_search=True))
    assert "Sampler" not in [box.label for box in app.selectbox]
    next(field for field in app.number_input if field.label == "Genes in the network").set_value(5)
    next(button for button in app.button if button.label == "Start the run").click().run()
    (new, _), _ = runs.every_run()
    assert (new.is_search, new.options()) == (True, {"include": ["G3"], "network_size": 5})


def test_a_tenth_page_is_found(tmp_path, monkeypatch):
    (tmp_path / "pages").mkdir()
    for name in ("2_Run.py", "10_Dry_Run.py"):
        (tmp_path / "pages" / name).touch()
    monkeypatch.setattr(navigation, "APP_FOLDER", tmp_path)
    assert [navigation.script(page).name for page in ("Run", "Dry Run")] == ["2_Run.py", "10_Dry_Run.py"]
