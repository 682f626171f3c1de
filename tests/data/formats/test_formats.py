"""GEO, GCT with CLS, cBioPortal, workbooks and AnnData."""

import datetime
import gzip
import io
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from dagprobit import InputError, read

GEO_HEAD = """!Series_title\t"Three biopsies, one study"

!Sample_title\t"left"\t"middle"\t"right"
!Sample_geo_accession\t"GSM1"\t"GSM2"\t"GSM3"
!Sample_characteristics_ch1\t"tissue: tumour"\t"age: 51"\t"tissue: normal; age: 40"
!Sample_characteristics_ch1\t"age: 63"\t"tissue: tumour, treated"\t""
!Sample_characteristics_ch2\t"tissue: pool"\t"tissue: pool"\t"reference"
!series_matrix_table_begin
"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"
"""
GEO_TABLE = '"1007_s_at"\t6.5\t7.25\tnull\n"1053_at"\t5.1\t\t4.9\n'
GEO_END = "!series_matrix_table_end\n"
GCT = b"#1.2\n2\t4\nNAME\tDescription\t11\t12\t13\t14\nAPOE\tna\t1.5\t2\t3\t4\nDDC\tna\t5\t6\t\t8\n"


def test_geo_characteristics_go_by_key():
    data = read(gzip.compress((GEO_HEAD + GEO_TABLE + GEO_END).encode()))
    np.testing.assert_array_equal(data.expression, [[6.5, 5.1], [7.25, np.nan], [np.nan, 4.9]])
    assert list(data.samples["tissue"]) == ["tumour", "tumour, treated", "normal"]
    assert list(data.samples["age"]) == [63, 51, 40]
    assert data.samples.loc["GSM1", "tissue (ch2)"] == "pool"


def test_geo_without_a_table_points_to_the_counts():
    with pytest.raises(InputError, match="GEO keeps the counts in a separate file"):
        read((GEO_HEAD + GEO_END).encode())


@pytest.mark.parametrize("ids", ["GSM3\tGSM1", "right\tleft"])
def test_geo_as_the_sample_sheet_of_counts(ids):
    data = read(f"GeneID\t{ids}\n7157\t3\t0\n3576\t10\t22\n".encode(), samples=(GEO_HEAD + GEO_END).encode())
    assert list(data.expression) == ["7157", "3576"]
    assert list(data.samples["tissue"]) == ["normal", "tumour"]


def test_sample_sheet_may_go_by_geo_titles():
    data = read((GEO_HEAD + GEO_TABLE + GEO_END).encode(), samples=b"name,age\nright,1\nleft,2\nmiddle,3\n")
    assert list(data.samples["age"]) == [2, 3, 1]
    assert list(data.samples["age (matrix)"]) == [63, 51, 40]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((GEO_HEAD + GEO_TABLE).encode(), "cut short"),
        (b"^DATABASE = GeoMiame\n!Database_name = GEO\n", "SOFT file without samples"),
        (GCT.replace(b"2\t4", b"3\t4"), "declares 3 genes but holds 2"),
        (GCT.replace(b"2\t4", b"2\t5"), "declares 5 samples"),
        (b"#1.2\n", "second line"),
        (b"4 2 1\n# A B\n0 0 1 1\n", "Give it as the sample sheet"),
    ],
)
def test_incomplete_files_are_explained(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("labels", ["D A A D", "0 1 1 0", "DEAD\tALIVE\tALIVE\tDEAD", "x y y x", "1 2\n2 1"])
def test_gct_with_cls(labels):
    data = read(GCT, samples=f"4 2 1\n# DEAD ALIVE\n{labels}\n".encode())
    assert data.samples["phenotype"].to_dict() == {"11": "DEAD", "12": "ALIVE", "13": "ALIVE", "14": "DEAD"}
    assert (data.expression.loc["11", "APOE"], data.warnings) == (1.5, [])


def test_cls_numbers_that_tools_read_differently():
    classes = b"4 2 1\n#MUT WT\n1 1 0 0\n"
    data = read(GCT, samples=classes)
    assert data.samples["phenotype"].iloc[0] == "MUT"
    assert "cls_labels" in data.warnings[0]
    assert read(GCT, samples=classes, cls_labels="number").samples["phenotype"].iloc[0] == "WT"


@pytest.mark.parametrize(
    ("classes", "labels", "first", "is_doubtful"),
    [
        ("10Gy 0Gy", "0 0 1 1", "10Gy", False),
        ("1h 0h", "0 0 1 1", "1h", True),
        ("0Gy 10Gy", "10 10 0 0", "10Gy", False),
        ("24h 12h", "1 1 2 2", "24h", False),
    ],
)
def test_cls_digits_count_the_classes_before_they_abbreviate_them(classes, labels, first, is_doubtful):
    data = read(GCT, samples=f"4 2 1\n# {classes}\n{labels}\n".encode())
    assert (data.samples["phenotype"].iloc[0], bool(data.warnings)) == (first, is_doubtful)


def test_numeric_cls_and_wrong_length():
    assert list(read(GCT, samples=b"#numeric\n#dose\n0 1.5\n3 6\n").samples["dose"]) == [0, 1.5, 3, 6]
    with pytest.raises(InputError, match="3 samples by position, but the matrix has 4"):
        read(GCT, samples=b"3 2 1\n# A B\n0 1 1\n")


def test_gct_13_annotations():
    data = read(
        b"#1.3\n2\t3\t2\t2\nid\tentrez\tsymbol\ta\tb\tc\ndose\tna\tna\t0.1\t-666\t10\ntype\tna\tna\tctl\ttrt\ttrt\n"
        b"1_at\t7157\tTP53\t1\t2\t3\n2_at\t3576\tIL8\t4\t5\t6\n"
    )
    assert data.expression.to_numpy().tolist() == [[1, 4], [2, 5], [3, 6]]
    np.testing.assert_array_equal(data.samples["dose"], [0.1, np.nan, 10])
    assert data.symbol_columns() == ["symbol"]


def test_cbioportal():
    data = read(
        b"Hugo_Symbol\tEntrez_Gene_Id\tP-1-01\tP-10-01\tP-2-01\nTP53\t7157\t1.5\t2\t3\n\t3576\t4\tNA\t6\n",
        samples=b"#Patient Identifier\tStatus\tMonths\n#Id\tStatus\tMonths\n#STRING\tSTRING\tNUMBER\n#1\t1\t1\n"
        b"PATIENT_ID\tOS_STATUS\tOS_MONTHS\nP-2\t[Not Available]\t[Not Available]\nP-10\t1:DECEASED\t3.5\n"
        b"P-1\t0:LIVING\t20\n",
    )
    assert list(data.expression) == ["TP53", "3576"]
    assert list(data.samples["OS_STATUS"].fillna("")) == ["0:LIVING", "1:DECEASED", ""]
    np.testing.assert_array_equal(data.samples["OS_MONTHS"], [20, 3.5, np.nan])


def test_workbook_prefers_the_sheet_with_genes_and_an_outcome(workbook, table, genes):
    larger = pd.concat([genes, genes.add_prefix("T", axis=0)])
    content = workbook(about=pd.DataFrame({"text": ["see paper"]}), test=larger, train=table, fit=table.iloc[:, :2])
    data = read(content)
    pd.testing.assert_frame_equal(data.expression, genes)
    assert "'train'" in data.notes[0]
    assert len(read(content, sheet="test").expression) == 24


def test_sample_sheet_in_the_same_or_another_workbook(workbook, table, genes, matrix):
    content = workbook(legend=pd.DataFrame({"text": ["a", "b"]}), counts=genes.T, design=table[["relapse"]][::-1])
    for data in (read(content), read(content, samples=content), read(matrix, samples=content)):
        pd.testing.assert_frame_equal(data.expression, genes)
        assert list(data.samples["relapse"]) == list(table["relapse"])


def test_workbook_dates_are_flagged(workbook, genes):
    data = read(workbook(genes=genes.T.rename({"IL8": datetime.datetime(2021, 3, 1)})))
    assert any("dates: 2021-03-01" in note for note in data.notes)


def test_xls(table, genes):
    book, stream = pytest.importorskip("xlwt").Workbook(), io.BytesIO()
    sheet = book.add_sheet("data")
    for i, row in enumerate([["sample", *table], *table.itertuples()]):
        for j, cell in enumerate(row):
            sheet.write(i + 2, j + 1, cell)
    book.save(stream)
    pd.testing.assert_frame_equal(read(stream).expression, genes)


@pytest.mark.parametrize("store", [np.asarray, sparse.csr_matrix, sparse.csc_matrix])
def test_h5ad(tmp_path, genes, store):
    anndata = pytest.importorskip("anndata")
    obs = pd.DataFrame({"kind": pd.Categorical(["B", "T", None] * 4), "sick": [True, False] * 6}, genes.index)
    stored = anndata.AnnData(store(genes.to_numpy()), obs, pd.DataFrame(index=genes.columns))
    stored.layers["doubled"] = stored.X * 2
    stored.write_h5ad(tmp_path / "cells.h5ad")
    content = (tmp_path / "cells.h5ad").read_bytes()
    data = read(content)
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.levels("kind") == {"B": 4, "T": 4}
    assert data.prepare("sick")[1].iloc[0] == 1
    pd.testing.assert_frame_equal(read(tmp_path / "cells.h5ad", layer="doubled").expression, genes * 2)
    with pytest.raises(InputError, match="cut short"):
        read(content[:3000])


def test_h5ad_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "anndata", None)
    with pytest.raises(InputError, match=r"dagprobit\[h5ad\]"):
        read(b"\x89HDF\r\n\x1a\n")
