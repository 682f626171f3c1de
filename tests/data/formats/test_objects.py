"""R files, written here byte by byte as R does, and Parquet."""

import gzip
import struct

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from dagprobit import InputError, read
from dagprobit.data.parsing import r_objects, source


def ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


NULL = ints(254)


def characters(text):
    return ints(9, -1) if text is None else ints(9, len(text.encode())) + text.encode()


def pairs(items):
    return b"".join(ints(2 | 1024, 1) + characters(name) + item for name, item in items.items()) + NULL


def node(kind, content, attributes):
    return ints(kind | 512 * bool(attributes)) + content + (pairs(attributes) if attributes else b"")


def strings(*texts):
    return ints(16, len(texts)) + b"".join(map(characters, texts))


def numbers(values, **attributes):
    return node(14, ints(np.size(values)) + np.asarray(values, ">f8").tobytes("F"), attributes)


def vector(items, **attributes):
    return node(19, ints(len(items)) + b"".join(items.values()), {"names": strings(*items), **attributes})


def s4(kind, **slots):
    return node(25, b"", {**slots, "class": strings(kind)})


def environment(**items):
    return ints(4, 0, 242) + pairs(items) + NULL + NULL


def r_matrix(table):
    names = vector({"genes": strings(*table.columns), "samples": strings(*table.index)})
    return numbers(table.T, dim=node(13, ints(2, *table.T.shape), {}), dimnames=names)


def frame(rows, **columns):
    return vector(columns, **{"row.names": strings(*rows), "class": strings("data.frame")})


def rds(content):
    return gzip.compress(b"X\n" + ints(2, 0x40202, 0x20300) + content)


def rda(**objects):
    return b"RDX2\nX\n" + ints(2, 0x40202, 0x20300) + pairs(objects)


STATUS = node(13, ints(12, *[1, 2, -(2**31)] * 4), {"levels": strings("well", "ill"), "class": strings("factor")})


def expression_set(genes):
    return s4(
        "ExpressionSet",
        assayData=environment(**{"se.exprs": r_matrix(genes / 10), "exprs": r_matrix(genes)}),
        phenoData=s4("AnnotatedDataFrame", data=frame(genes.index, status=STATUS)),
    )


def test_an_expression_set_whose_matrix_alone_was_filtered(genes):
    described = s4("AnnotatedDataFrame", data=frame(genes.columns, kind=strings(*"abcdef")))
    data = read(
        rds(s4("ExpressionSet", assayData=environment(exprs=r_matrix(genes.iloc[:, 1::2])), featureData=described))
    )
    assert list(data.features["kind"]) == list("bdf")


def summarized_experiment(genes):
    return s4(
        "SummarizedExperiment",
        assays=s4("SimpleAssays", data=s4("SimpleList", listData=vector({"tpm": r_matrix(genes)}))),
        colData=s4("DFrame", rownames=strings(*genes.index), nrows=numbers([12]), listData=vector({"status": STATUS})),
        metadata=node(24, ints(3) + b"raw", {}),
    )


def data_frame(genes):
    return frame(genes.index, status=STATUS, **{gene: numbers(genes[gene]) for gene in genes})


@pytest.mark.parametrize("make", [expression_set, summarized_experiment, data_frame])
@pytest.mark.parametrize("save", [rds, lambda content: rda(count=numbers([1]), study=vector({"first": content}))])
def test_r_objects(genes, make, save):
    data = read(save(make(genes)))
    pd.testing.assert_frame_equal(data.expression, genes)
    assert (data.levels("status"), data.samples["status"].iloc[1]) == ({"well": 4, "ill": 4}, "ill")


def test_a_matrix_finds_its_sample_sheet_in_the_workspace(genes):
    data = read(rda(design=frame(genes.index, status=STATUS), values=r_matrix(genes)))
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.levels("status") == {"well": 4, "ill": 4}


@pytest.mark.parametrize("is_turned", [False, True])
def test_a_matrix_without_names_takes_the_vectors_beside_it(genes, is_turned):
    values = genes.T if is_turned else genes
    x = numbers(values, dim=node(13, ints(2, *values.shape), {}))
    data = read(rds(vector({"x": x, "y": STATUS, "names": strings(*genes)})))
    pd.testing.assert_frame_equal(data.expression.set_axis(genes.index), genes)
    assert list(data.samples["y"][:2]) == ["well", "ill"]


def test_numbers_as_row_names_are_ids(genes):
    attributes = {"row.names": node(13, ints(12, *range(101, 113)), {}), "class": strings("data.frame")}
    data = read(rds(vector({gene: numbers(genes[gene]) for gene in genes}, **attributes)))
    assert list(data.expression.index[:2]) == ["101", "102"]


def test_a_sparse_matrix_of_triplets(genes):
    j, i = np.indices(genes.shape).reshape(2, -1)
    names = vector({"genes": strings(*genes), "samples": strings(*genes.index)})
    slots = {"i": numbers(i), "j": numbers(j), "x": numbers(genes.T), "Dim": numbers([6, 12]), "Dimnames": names}
    pd.testing.assert_frame_equal(read(rds(s4("dgTMatrix", **slots))).expression, genes)


def test_another_layer_can_be_chosen(genes):
    pd.testing.assert_frame_equal(read(rds(expression_set(genes)), layer="se.exprs").expression, genes / 10)


def test_code_in_an_r_file_is_passed_over(genes, tmp_path):
    call = ints(6, 1) + characters("file.create") + ints(2) + strings(str(tmp_path / "made")) + NULL
    promise = ints(5 | 1024, 253, 252) + call
    assert read(rda(lazy=promise, values=r_matrix(genes))).expression.shape == (12, 6)
    assert not any(tmp_path.iterdir())


def test_other_r_objects_are_named():
    with pytest.raises(InputError, match="class Seurat"):
        read(rds(s4("Seurat", version=numbers([5]))))


def test_limits_of_r_files(monkeypatch):
    kind = ints(2, 1) + characters("compact_intseq") + NULL
    with pytest.raises(InputError, match="limit for R files"):
        read(rds(ints(238) + kind + numbers([2e9, 1, 1]) + NULL))
    monkeypatch.setattr(r_objects, "MAX_OBJECTS", 100)
    with pytest.raises(InputError, match="limit for R files"):
        read(rds(ints(19, 200) + NULL * 200))


def test_parquet_in_any_layout(table, genes):
    long = table.reset_index().melt(["sample", "relapse"], var_name="gene").astype({"gene": "category"})
    for content in (table.to_parquet(), table.rename_axis(None).to_parquet(), long.to_parquet()):
        data = read(content)
        pd.testing.assert_frame_equal(data.expression, genes)
        assert data.samples["relapse"].sum() == 4
    assert read(genes.T.to_parquet(), table[["relapse"]].astype(bool).to_parquet()).levels("relapse")["TRUE"] == 4


def test_parquet_is_measured_before_it_is_unfolded(monkeypatch, tmp_path):
    monkeypatch.setattr(source, "MAX_BYTES", 100_000)
    pq.write_table(pa.table({"text": ["x" * 500] * 1000}), tmp_path / "a.parquet")
    with pytest.raises(InputError, match="limit"):
        read(tmp_path / "a.parquet")
