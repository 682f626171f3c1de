import io
import json
import os
import zipfile

import numpy as np
import pytest

import dagprobit
from dagprobit import InputError
from tests.oracles import weak_data


@pytest.fixture(scope="module")
def posterior():
    genes, outcome = weak_data()
    genes.columns = ['a"b', "=1+1", "<b>é</b>", "../x"]
    genes.attrs["dagprobit"] = {"steps": ["Took logarithms."]}
    return dagprobit.fit(genes, outcome, iterations=50, seed=7, required=[('a"b', "y")], max_seconds=np.inf)


@pytest.fixture
def path(posterior, tmp_path):
    posterior.save(tmp_path / "run.dagprobit")
    return tmp_path / "run.dagprobit"


def rewritten(path, name, change):
    copy = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        for member in source.namelist():
            target.writestr(member, change(source.read(member)) if member == name else source.read(member))
    return copy


def test_a_run_comes_back_whole(posterior, path):
    loaded = dagprobit.load(path)
    assert (loaded.settings, loaded.preparation) == (posterior.settings, posterior.preparation)
    assert loaded.genes.equals(posterior.genes)
    assert loaded.diagnostics().verdict == posterior.diagnostics().verdict
    for table in ("edges", "effects", "traces"):
        assert getattr(loaded, table)().equals(getattr(posterior, table)())


def test_a_failed_save_leaves_the_earlier_file(posterior, path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        posterior.save(path)
    assert (path.read_bytes(), list(path.parent.iterdir())) == (before, [path])


def test_damage_is_refused_or_harmless(posterior, path):
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    for place in rng.integers(len(whole), size=40):
        with pytest.raises(InputError, match="damaged"):
            dagprobit.load(io.BytesIO(whole[:place]))
        try:
            loaded = dagprobit.load(io.BytesIO(whole[:place] + bytes([whole[place] ^ 255]) + whole[place + 1 :]))
        except InputError:
            continue
        assert loaded.edges().equals(posterior.edges())


@pytest.mark.parametrize("spoil", [lambda parents: parents + 99, lambda parents: parents.astype(object)])
def test_an_index_out_of_range_or_a_pickle_is_refused(path, spoil):
    def change(content):
        np.save(stream := io.BytesIO(), spoil(np.load(io.BytesIO(content))))
        return stream.getvalue()

    with pytest.raises(InputError, match="damaged"):
        dagprobit.load(rewritten(path, "draws/parent.npy", change))


def test_a_newer_format_asks_for_an_upgrade(path):
    newer = rewritten(path, "header.json", lambda text: json.dumps(json.loads(text) | {"format_version": 99}))
    with pytest.raises(InputError, match="Upgrade"):
        dagprobit.load(newer)
