"""AnnData files that lead elsewhere, declare too much, or hold categories of their own kind."""

import errno
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from dagprobit import InputError, read

anndata, h5py = pytest.importorskip("anndata"), pytest.importorskip("h5py")


@pytest.fixture
def path(tmp_path, genes):
    obs = {"relapse": ["yes", "no", "NA", ""] * 3, "dose": [5, 10, 20] * 4, "age": ["61", "48", "unknown"] * 4}
    obs = pd.DataFrame(obs, genes.index).astype("category")
    stored = anndata.AnnData(genes.to_numpy(), obs, pd.DataFrame(index=genes.columns))
    stored.layers["sparse"] = sparse.csr_matrix(stored.X)
    stored.write_h5ad(tmp_path / "cells.h5ad")
    return tmp_path / "cells.h5ad"


def replace(path, place, **dataset):
    with h5py.File(path, "r+") as store:
        attributes = dict(store.pop(place).attrs)
        store.create_dataset(place, **dataset).attrs.update(attributes)


def test_categories_are_read_as_the_cells_of_a_table_are(path):
    data = read(path)
    assert list(data.prepare("relapse")[1]) == [1, 0] * 3
    assert list(data.prepare("dose", cut=7)[1]) == [0, 1, 1] * 4
    assert list(data.prepare("age", cut=50)[1]) == [1, 0] * 4


@pytest.mark.parametrize("way", ["storage", "virtual", "link", "link below a soft link"])
def test_no_other_file_is_read(path, way):
    other = shutil.copy(path, path.with_name("other.h5ad"))
    with h5py.File(path, "r+") as store:
        del store["X"]
        if way == "storage":
            store.create_dataset("X", (12, 6), "u1", external=[(other, 0, 72)])
        elif way == "virtual":
            layout = h5py.VirtualLayout((12, 6), float)
            layout[:] = h5py.VirtualSource(other, "X", (12, 6))
            store.create_virtual_dataset("X", layout)
        elif way == "link":
            store["X"] = h5py.ExternalLink(other, "X")
        else:
            store["uns/far"], store["X"] = h5py.ExternalLink(other, "/"), h5py.SoftLink("/uns/far/X")
    with pytest.raises(InputError, match="in another file"):
        read(path.read_bytes())


@pytest.mark.parametrize(
    ("place", "shape", "kind"),
    [
        ("X", (20_000, 20_000), "f4"),
        ("X", (50_000_000, 1), "f4"),
        ("X", (1, 50_000_000), "f4"),
        ("obs/_index", (10**9,), "S1"),
        ("obs/dose/codes", (10**9,), "i1"),
        ("obs/dose/categories", (10**8,), "i1"),
        ("var/_index", (6,), "S1000000000"),
        ("layers/sparse/data", (10**10,), "f4"),
    ],
)
def test_a_small_file_that_declares_a_vast_part_is_refused(path, place, shape, kind):
    replace(path, place, shape=shape, dtype=kind, chunks=True)
    with pytest.raises(InputError, match="more than the limit"):
        read(path, layer="sparse" if "sparse" in place else "X")


def test_a_sparse_index_outside_the_matrix(path):
    replace(path, "layers/sparse/indices", data=np.full(72, 2**30, np.int32))
    with pytest.raises(InputError, match="damaged"):
        read(path, layer="sparse")


def test_a_full_temporary_folder_is_no_damage(path, genes, monkeypatch):
    with h5py.File(path, "r+") as store:
        store["X"].attrs.clear()  # as before anndata 0.8, which is read from a copy
    pd.testing.assert_frame_equal(read(path).expression, genes)

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(shutil, "copyfileobj", full)
    with pytest.raises(InputError, match="temporary files is full"):
        read(path)
