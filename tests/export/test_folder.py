import io
import zipfile

import pandas as pd
import pytest

from dagprobit import InputError, export, plots
from dagprobit.export import catalogue
from tests.small_runs import AWKWARD, awkward, tiniest


def test_folder_and_zip_hold_the_same_files_with_the_extras(tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "figures", lambda *arguments: {})  # slow, and drawn by the command line's test
    extras = export.Extras(
        tables={"../pairs": pd.DataFrame({"gene": ["A"], "risk": [0.5]})},
        figures={"classes": lambda: plots.class_counts(tiniest().outcome)},
        sections=[export.Section("Pairs of genes", ["None."])],
    )
    written = export.write_all(tiniest(), tmp_path / "new" / "out", extras=extras)
    assert sorted(written) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    names = [path.relative_to(tmp_path / "new" / "out").as_posix() for path in written]
    assert names[0] == export.RUN_FILE
    assert {"pairs.csv", "figures/classes.png", "effects.csv", "network.graphml"} <= set(names)
    with zipfile.ZipFile(io.BytesIO(export.bundle(tiniest(), extras=extras))) as archive:
        assert archive.namelist() == names
        assert b"Pairs of genes" in archive.read("report.html")


def test_no_gene_name_leads_out_of_the_folder_or_onto_another_file():
    paths = [each.path for each in export.exports(awkward(), curves=AWKWARD)]
    assert len(set(paths)) == len(paths) == len(export.exports(awkward())) + 2 * len(AWKWARD)
    assert all(path.count(".") <= 2 and not set(path.removeprefix("figures/")) & set('/\\<>"$') for path in paths)
    assert [export.file_stem(name) for name in ("../..", "NUL", "HLA-A")] == ["unnamed", "NUL_", "HLA-A"]


def test_mistakes_are_refused_before_anything_is_written(tmp_path):
    with pytest.raises(InputError, match="no gene"):
        export.write_all(tiniest(), tmp_path, curves=["nobody"])
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="is a file"):
        export.check_folder(tmp_path / "file")
    with pytest.raises(InputError, match="cannot be written"):
        export.check_folder(tmp_path / "file" / "inside")
