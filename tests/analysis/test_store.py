import json
import shutil
from pathlib import Path

import pytest

import dagprobit
from dagprobit import export, runs
from dagprobit.analysis import find
from dagprobit.analysis.records import fingerprint
from dagprobit.analysis.store import Store

RELEASED = Path(__file__).parents[1] / "first_release"


def asked(store, posterior):
    answers = store.contents(pytest.fail).answers(posterior)
    return [(answer.analysis.name, answer.options) for answer in answers if answer.options or answer.analysis.is_slow]


def test_a_folder_of_the_first_release_opens_whole():
    posterior = dagprobit.load(RELEASED / "folder" / "run.dagprobit")
    assert asked(Store(RELEASED / "folder", fingerprint(posterior)), posterior) == [
        ("explain", {"genes": ["C"]}),
        ("what_if", {"percentiles": {"B": 10}}),
        ("sensitivity", {}),
        ("model_fit", {}),
    ]


def test_a_dashboard_run_of_the_first_release_opens_whole_and_takes_more(tmp_path, monkeypatch):
    monkeypatch.setenv("DAGPROBIT_HOME", str(shutil.copytree(RELEASED / "home", tmp_path / "home")))
    ((run, _),) = runs.every_run()
    posterior, before = run.posterior(), run.analyses()
    run.store.set_questions("explain", [{"genes": ["A"]}] * 2)
    assert not run.store.compute(find("model_fit"), posterior, {}, lambda done, total: True).is_kept
    assert run.analyses() == before
    assert asked(run.store, posterior) == [
        ("explain", {"genes": ["A"]}),
        ("what_if", {"percentiles": {"B": 90}}),
        ("sensitivity", {}),
        ("model_fit", {}),
    ]


def test_the_repeat_script_repeats_what_is_kept(small, tmp_path, monkeypatch, capsys):
    store = Store(tmp_path)
    ending = store.compute(find("model_fit"), small, {"folds": 2}, lambda done, total: False)
    store.set_questions("what_if", [{"levels": {"G2": 1.0}}])
    assert json.loads(store.text("model_fit"))["options"] == {"folds": 2}
    extras = export.extras_of(store.contents(pytest.fail).answers(small))
    monkeypatch.chdir(tmp_path)
    exec(export.script(small, extras.script), {"__name__": "__main__"})
    printed = capsys.readouterr().out
    assert ending.result.reading in printed
    assert dagprobit.what_if(small, {"G2": 1}).reading in printed
    assert Path("repeated/fit_predictions.csv").read_text() == ending.result.predictions.to_csv()
