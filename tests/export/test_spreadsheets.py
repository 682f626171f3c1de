import io

import numpy as np
import openpyxl
import pandas as pd

from dagprobit import export
from tests.small_runs import AWKWARD, AWKWARD_OUTCOME, awkward, known


def read_back(run, name):
    return pd.read_csv(io.BytesIO(export.csv_file(export.tables(run)[name], run)), index_col=0)


def test_pandas_reads_the_csv_files_as_they_were():
    for name, table in (("effects", known().effects()), ("edge_probabilities", known().edge_probabilities())):
        read = read_back(known(), name)
        assert (read.index.name, list(read.index)) == (table.index.name, list(table.index))
        np.testing.assert_allclose(read[list(table.columns)], table)
    assert set(read_back(known(), "effects")["run_status"]) == {"converged"}


def test_an_unconverged_run_is_marked_and_its_matrix_stays_square():
    matrix = read_back(awkward(), "edge_probabilities")
    assert (matrix.index.name, matrix.shape) == ("parent (not converged)", (7, 7))
    assert set(read_back(awkward(), "edges")["run_status"]) == {"not converged"}


def test_no_csv_cell_is_a_formula_and_other_names_are_untouched():
    expected = [name.replace("=1+1", "'=1+1") for name in [*AWKWARD, AWKWARD_OUTCOME]]
    matrix = read_back(awkward(), "edge_probabilities")
    assert list(matrix.index) == list(matrix.columns) == expected
    assert set(read_back(awkward(), "edges")["child"]) <= set(expected)
    texts = pd.DataFrame({"name": ["@SUM(A1)", "-2+3", "-1.5", "-", "HLA-A"]})
    lines = export.csv_file(texts, known()).decode("utf-8-sig").splitlines()[1:]
    assert [line.split(",")[0] for line in lines] == ["'@SUM(A1)", "'-2+3", "-1.5", "-", "HLA-A"]


def test_the_workbook_holds_names_as_exact_text_and_warns_on_each_sheet():
    more = {
        "a/b": pd.DataFrame({"link": ["https://example.org"], "value": [np.nan]}),
        "EFFECTS": pd.DataFrame({"x": [1]}),
    }
    book = openpyxl.load_workbook(io.BytesIO(export.workbook(export.tables(awkward()) | more, awkward())))
    assert book.sheetnames == ["effects", "edges", "edge_probabilities", "convergence", "a_b", "EFFECTS 2", "about"]
    assert [cell.value for cell in book["edge_probabilities"][2]][1:] == [*AWKWARD, AWKWARD_OUTCOME]
    assert np.isclose(book["effects"]["B3"].value, awkward().effects()["risk_difference"].iloc[0])
    for sheet in book:
        assert any("Not converged" in str(cell.value) for cell in sheet[1])
        assert not any(cell.data_type == "f" or cell.hyperlink for row in sheet for cell in row)
