"""Uploads, archives, limits and damage."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile

import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.data.parsing import source


def zipped(**members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred(content):
    stream, info = io.BytesIO(), tarfile.TarInfo("study/data.txt")
    info.size = len(content)
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(info, io.BytesIO(content))
    return stream.getvalue()


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, bz2.compress, lzma.compress, tarred, lambda b: zipped(a=b, **{"__MACOSX/._a": b"\0"})],
)
def test_packing_is_recognised_by_content(tmp_path, matrix, genes, pack):
    (tmp_path / "misnamed.xlsx").write_bytes(pack(matrix))
    pd.testing.assert_frame_equal(read(tmp_path / "misnamed.xlsx").expression, genes)


def test_an_upload_can_be_read_again(matrix):
    upload = io.BytesIO(gzip.compress(matrix))
    upload.name = "counts.tsv.gz"
    assert read(upload).source == "counts.tsv.gz"
    assert read(upload).expression.shape == (12, 6)


def test_archive_with_matrix_and_sample_sheet(matrix, table):
    clinical = table[["relapse"]].to_csv()
    content = zipped(
        data_mutations=b"x" * 9999, data_mrna=matrix, data_clinical=clinical, data_cna=b"gene,S1\nTP53,2\n"
    )
    assert read(content).samples["relapse"].sum() == 4
    assert read(content, member="data_cna").expression.shape == (1, 1)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda content: zipped(a=content)])
def test_size_limit_counts_after_decompression(monkeypatch, matrix, pack):
    monkeypatch.setattr(source, "MAX_BYTES", 5000)
    with pytest.raises(InputError, match=r"limit .* after decompression"):
        read(pack(matrix * 20))


@pytest.mark.parametrize("above", ["", "!Series_title\tx\n", "gene\ta\nTP53\t1\n" * 30], ids=["first", "GEO", "late"])
def test_limit_on_columns(above):
    with pytest.raises(InputError, match="500,001 columns, more than the limit"):
        read((above + "x\t" * 500_000 + "y\n").encode())


def test_limit_on_cells(monkeypatch, matrix):
    monkeypatch.setattr(source, "MAX_VALUES", 72)
    assert read(matrix).expression.size == 72
    monkeypatch.setattr(source, "MAX_VALUES", 71)
    with pytest.raises(InputError, match="6 × 12 cells"):
        read(matrix)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (gzip.compress(b""), "is empty"),
        (b"\n \n", "only empty lines"),
        (b"gene,S1,S2\n", "no rows"),
        (b"%PDF-1.7\n", "a PDF"),
        (gzip.compress(b"X\n\0\0\0\3"), "R file that is damaged"),
        (b"<!DOCTYPE html><html>", "web page"),
        (bytes(range(256)), "binary data"),
        (gzip.compress(b"gene,S1\nTP53,1\n")[:-9], "cut short"),
        (b"gene\tS1\tS2\nTP53\t1\t2\nIL8\t3", "cut short"),
        (b"Dear colleague,\nplease find the data attached.\nBest wishes\n", "the upload"),
        ("no/such/file.csv", "no such file"),
        (42, "Give a path"),
    ],
    ids=lambda value: "file" if isinstance(value, bytes) else None,  # gzip holds the time, and ids must not vary
)
def test_empty_truncated_and_foreign_files(content, message):
    with pytest.raises(InputError, match=message):
        read(content)
