"""Any bytes give a dataset or an InputError. Set DAGPROBIT_FUZZ to a number of rounds for a longer search."""

import gzip
import io
import os
import random
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read

ROUNDS = int(os.environ.get("DAGPROBIT_FUZZ", "30"))
JUNK = [
    *(bytes([byte]) for byte in b'\t\n\r,;"#!-.0e :()|\\\0\xff\xa0'),
    *b'NA inf 1e999 -1e308 1,5 99999999999 sep= ="1" Total relapse gene id #numeric'.split(),
    *(text.encode() for text in ("²", "１", "٣", "\ufeff", "\u2028", "肿", "9" * 5000, "\n\n", "\t\t")),
]
GCT = b"#1.3\n2\t3\t1\t1\nid\tsym\tS1\tS2\tS3\nrelapse\tna\t0\t1\t1\na\tA\t1\t2\t3\nb\tB\t4\t5\t7\n"
GEO = (
    b'!Sample_geo_accession\t"S1"\t"S2"\n!Sample_characteristics_ch1\t"relapse: 0"\t"relapse: 1; a: b: c"\n'
    b"!series_matrix_table_begin\nID_REF\tS1\tS2\na\t1\t2\n!series_matrix_table_end\n"
)


def damaged(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        pieces = re.split(rng.choice([rb"(\n)", rb'([\t\n,;"<> ])', rb"(?s)(.)"]), content)
        at = rng.randrange(len(pieces))
        new = rng.choice([[], [rng.choice(JUNK)], [rng.choice(pieces)], [rng.randbytes(1)], pieces[at : at + 2] * 2])
        pieces[at : at + rng.choice([0, 1, 1, 1, 2, 9, len(pieces)])] = new
        content = b"".join(pieces)
    return content


def overwritten(content, rng):
    """Binary formats hold offsets, and any change of length fails at the first check."""
    content = bytearray(content)
    filled = [at for at, byte in enumerate(content) if byte]
    for at in rng.sample(filled, rng.choice([1, 3])):
        content[at] = rng.choice([0, 255, rng.randrange(256)])
    return bytes(content)


def damaged_inside(content, rng):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(stream := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, damaged(old.read(name), rng) if "sheet1" in name else old.read(name))
    return stream.getvalue()


def xls(table):
    book, stream = pytest.importorskip("xlwt").Workbook(), io.BytesIO()
    sheet = book.add_sheet("data")
    for i, row in enumerate([["sample", *table], *table.itertuples()]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(stream)
    return stream.getvalue()


def h5ad(table, path):
    genes = table.drop(columns="relapse")
    stored = pytest.importorskip("anndata").AnnData(genes.to_numpy(), table[["relapse"]].astype("category"))
    stored.write_h5ad(path)
    return path.read_bytes()


KINDS = {
    "csv": (lambda table, **_: table.to_csv().encode(), damaged),
    "semicolons": (lambda table, **_: table.to_csv(sep=";", decimal=",", quoting=1).encode(), damaged),
    "genes in rows": (lambda table, **_: table.T.to_csv(sep="\t").encode(), damaged),
    "R": (lambda table, **_: table[:4].round(1).to_csv(sep=" ", index_label=False).encode(), damaged),
    "UTF-16": (lambda table, **_: table[:4].to_csv().encode("utf-16"), damaged),
    "GCT": (lambda **_: GCT, damaged),
    "GEO": (lambda **_: GEO, damaged),
    "CLS": (lambda **_: b"12 2 1\n# A B\n" + b"0 1 " * 6, damaged),
    "numeric CLS": (lambda **_: b"#numeric\n#relapse\n" + b"0 1 " * 6, damaged),
    "gzip": (lambda table, **_: gzip.compress(table.to_csv().encode(), mtime=0), overwritten),
    "zip": (lambda table, workbook, **_: workbook(data=table), overwritten),
    "xlsx": (lambda table, workbook, **_: workbook(data=table), damaged_inside),
    "xls": (lambda table, **_: xls(table), overwritten),
    "h5ad": (lambda table, path, **_: h5ad(table, path), overwritten),
}


@pytest.mark.parametrize("kind", KINDS)
def test_damage_gives_a_dataset_or_an_input_error(kind, table, matrix, workbook, tmp_path):
    make, spoil = KINDS[kind]
    original = make(table=table, workbook=workbook, path=tmp_path / "cells.h5ad")
    for seed in range(ROUNDS if spoil is damaged else ROUNDS // 5):
        content = spoil(original, random.Random(seed))
        for files in ((content,), (matrix, content)):
            try:
                data = read(*files)
                assert data.samples.index.equals(data.expression.index)
                genes, outcome = data.prepare("relapse")
            except InputError:
                continue
            assert np.isfinite(genes.to_numpy()).all() and set(pd.unique(outcome)) == {0, 1}
