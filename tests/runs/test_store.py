import errno
import io
import json
import os

import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit import InputError, runs
from dagprobit.examples import EXAMPLES
from dagprobit.model.study import checked_study


def test_a_run_keeps_its_data_name_and_options(data):
    run = runs.create(*data, "  My   run ", {"seed": 3, "forbidden": {("A", "B")}, "max_seconds": float("inf")})
    found = runs.find(run.id)
    genes, outcome = found.data()
    assert genes.to_numpy().tolist() == data[0].to_numpy().tolist()
    assert (list(genes), genes.attrs) == (["A", "B", "C"], data[0].attrs)
    assert (outcome.name, list(outcome)) == ("relapse", list(data[1]))
    assert found.options() == {"seed": 3, "forbidden": [["A", "B"]], "max_seconds": float("inf")}
    assert (found.record().name, found.fit.status().state, found.revision) == ("My run", "new", None)


def test_a_run_keeps_its_whole_study_apart_from_its_options():
    study = EXAMPLES["adjusted"].study()
    genes, outcome = study.pop("genes"), study.pop("outcome")
    run = runs.create(genes, outcome, "run", study | {"seed": 1})
    header, arrays = checked_study(genes, outcome, **study).to_arrays()
    np.testing.assert_equal(run.study().to_arrays(), (header, arrays))
    assert (run.options(), run.notice()) == ({"seed": 1}, EXAMPLES["adjusted"].notice)


def test_runs_are_listed_newest_first_renamed_and_deleted(data):
    first, second = runs.create(*data, "first"), runs.create(*data, "second")
    first.rename("../<b>x</b>")
    assert [record.name for _, record in runs.every_run()] == ["second", "../<b>x</b>"]
    with pytest.raises(InputError, match="needs a name"):
        first.rename(" ")
    second.delete()
    assert [run for run, _ in runs.every_run()] == [first]
    assert not second.folder.exists()


def test_only_an_id_finds_a_run(data):
    run = runs.create(*data, "run")
    for text in ("", ".", "..", f"../runs/{run.id}", str(run.folder), f"{run.id}/", f"{run.id}\n", run.id[:-1], "*"):
        assert runs.find(text) is None
    assert len(run.id) == 32


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"precision": 5}, "precision"), ({"required": [("A", "Q")]}, "Q"), ({"expected_edges": 99}, "expected_edges")],
)
def test_bad_settings_are_refused_before_anything_is_stored(data, home, options, cause):
    with pytest.raises(InputError, match=cause):
        runs.create(*data, "run", options)
    assert list(home.iterdir()) == []


def test_a_full_disk_gives_a_message_and_harms_no_other_run(data, home, monkeypatch):
    earlier = runs.create(*data, "earlier")

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        runs.create(*data, "later")
    with pytest.raises(InputError, match="No space left"):
        earlier.rename("other")
    assert list(home.glob("runs/*")) == [earlier.folder]
    assert earlier.record().name == "earlier"


def test_a_data_folder_that_cannot_be_made_is_named_as_the_cause(data, home, monkeypatch):
    (home / "file").touch()
    monkeypatch.setenv("DAGPROBIT_HOME", str(home / "file"))
    assert runs.every_run() == []
    with pytest.raises(InputError, match="DAGPROBIT_HOME"):
        runs.create(*data, "run")


@pytest.mark.parametrize("content", [b"", b"[1]", b'{"format_version": 1}', b"PK\x03\x04 cut short"])
@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("run.json", "record"),
        ("options.json", "options"),
        ("labels.json", "data"),
        ("data.npz", "data"),
        ("posterior.dagprobit", "posterior"),
    ],
)
def test_a_damaged_file_gives_a_message_and_harms_no_other_run(data, home, name, method, content):
    broken, whole = runs.create(*data, "broken"), runs.create(*data, "whole")
    (broken.folder / name).write_bytes(content)
    with pytest.raises(InputError, match="damaged") as refusal:
        getattr(broken, method)()
    assert str(home) not in str(refusal.value)
    assert {run for run, _ in runs.every_run()} == {broken, whole}


def test_a_run_from_a_later_release_says_so(data):
    run = runs.create(*data, "run")
    record = run.folder / "run.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"format_version": 2}))
    with pytest.raises(InputError, match="newer dagprobit"):
        run.record()


def test_a_saved_file_becomes_a_run(data):
    posterior, file = dagprobit.fit(*data, seed=4), io.BytesIO()
    posterior.save(file)
    run = runs.adopt(file, "from a colleague")
    pd.testing.assert_frame_equal(run.posterior().effects(), posterior.effects())
    assert (run.fit.status().converged, run.options()["seed"]) == (True, 4)
    with pytest.raises(InputError, match="no saved dagprobit run"):
        runs.adopt(io.BytesIO(b"gene,level\n"), "a table")
    assert len(runs.every_run()) == 1
