"""Workbooks with stray cells, and with numbers stored as text."""

import io
import re
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.data import AmbiguousInput


def xlsx(table, rewrite=bytes, **cells):
    book, stream, rewritten = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in [["sample", *table], *table.itertuples()]:
        book.active.append(list(row))
    for place, value in cells.items():
        book.active[place] = value
    book.save(stream)
    with zipfile.ZipFile(stream) as old, zipfile.ZipFile(rewritten, "w") as new:
        for name in old.namelist():
            new.writestr(name, rewrite(old.read(name)) if "worksheets/" in name else old.read(name))
    return rewritten.getvalue()


def prefixed(xml):
    return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")


def reordered(xml):
    return re.sub(rb'<c r="(\w+)"([^>/]*)', rb"<c\2 r='\1'", xml)


def with_implied_places(xml):
    return re.sub(rb'<c r="[A-H]\d\d?"', b"<c", xml)


@pytest.mark.parametrize("rewrite", [bytes, prefixed, reordered, with_implied_places])
def test_a_value_in_the_far_corner_is_left_out(table, genes, rewrite):
    data = read(xlsx(table, rewrite, XFD1048576="oops"))
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.warnings == ["Left out 1 cell that lay apart from the table: 'oops'."]


@pytest.mark.parametrize("cells", [{"J3": 5}, {"B900": 5}, {"AA2": 1, "AA3": 2, "C70": "sum"}], ids=str)
def test_nearer_strays_are_no_genes_and_no_samples(table, genes, cells):
    pd.testing.assert_frame_equal(read(xlsx(table, **cells)).expression, genes)


def test_a_whole_column_beyond_a_gap_is_kept(table):
    column = {"XFD1": "grade"} | {f"XFD{row}": "ab"[row % 2] for row in range(2, 14)}
    assert read(xlsx(table, **column, A9000="end")).levels("grade") == {"a": 6, "b": 6}


def test_values_scattered_all_over_are_refused(table):
    diagonal = {f"{openpyxl.utils.get_column_letter(12 * i)}{12 * i}": 1 for i in range(2, 1300)}
    with pytest.raises(InputError, match="farthest value"):
        read(xlsx(table, **diagonal))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the parser's memory")
def test_a_parser_that_aborts_gives_an_input_error():
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="16000"/>'
    rows = f'<table:table table:name="a"><table:table-row table:number-rows-repeated="6000">{cell}</table:table-row>'
    with zipfile.ZipFile(ods := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{rows}</table:table></office:spreadsheet>")
    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        read(ods)


@pytest.mark.parametrize("share", [0.02, 0.5, 1])
def test_decimal_commas_stored_as_text(table, genes, share):
    as_text = np.random.default_rng(0).random(genes.shape) < share
    cells = genes.astype(object).mask(as_text, genes.map(lambda value: f"{value:.4f}".replace(".", ",")))
    data = read(xlsx(table.assign(**cells, sites=["1,2", "lung", "bone"] * 4)))
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.samples["sites"].iloc[0] == "1,2"


def test_a_comma_that_may_part_thousands_is_asked_about(table):
    content = xlsx(table.assign(TP53=[12, "1,234", *range(700, 710)], IL8=range(30, 42)))
    with pytest.raises(AmbiguousInput):
        read(content)
    assert [read(content, decimal=mark).expression["TP53"].iloc[1] for mark in ("point", "comma")] == [1234, 1.234]


def test_full_width_digits(table):
    data = read(xlsx(table, C2="１２．５", C3="－３", B2="１"))
    assert (list(data.expression["TP53"][:2]), data.samples["relapse"].iloc[0]) == ([12.5, -3], 1)
