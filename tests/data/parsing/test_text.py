"""Delimited text, however it was saved."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dagprobit import InputError, read
from dagprobit.data import AmbiguousInput, read_table


def told(data, words):
    return any(words in note for note in data.notes)


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 1000),
    separator=st.sampled_from("\t,;| "),
    decimal=st.sampled_from(".,"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Table 2", "# exported by the core facility"]),
    transposed=st.booleans(),
    gaps=st.booleans(),
)
def test_any_dialect_reads_back(seed, separator, decimal, encoding, quoting, ending, title, transposed, gaps):
    assume(not (separator == " " and gaps))
    rng = np.random.default_rng(seed)
    names = ["TP53", "HLA-A", 'IL-8 "v2"', "RP5-860F19.3", "MKI67", "ESR1", "CD8A"][: rng.integers(5, 8)]
    ids = [f"Müller {i}" for i in range(rng.integers(6, 15))]
    genes = pd.DataFrame(rng.normal(0, 10.0 ** rng.integers(-6, 4), (len(ids), len(names))), ids, names)
    status = (["yes", "no"] * 7)[: len(ids)]
    frame = genes.map(lambda value: repr(value).replace(".", decimal)).assign(status=status)
    frame = frame.T if transposed else frame
    stream = io.StringIO(newline="")
    stream.write(title + ending if title else "")
    writer = csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator=ending)
    for row in [["id", *frame.columns], *frame.itertuples()]:
        writer.writerows([row, [""] * len(row)] if gaps else [row])
    data = read(stream.getvalue().encode(encoding))
    pd.testing.assert_frame_equal(data.expression, genes, check_exact=True)
    assert list(data.samples["status"]) == status


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "sep=,\n" + text,
        lambda text: "Exported:,2024-05-01\nBy:,the core facility\n\n" + text,
        lambda text: ",Clinical,Genes,,,,,\n" + text,
        lambda text: text.replace("\n", "\n,-,-,-,-,-,-,-\n", 1),
        lambda text: text.replace("\n", ",\n"),
        lambda text: text.replace(",", ", "),
        lambda text: text + "Total,4,1,2,3,4,5,6\n",
        lambda text: text + "\nValues are log2 intensities,,,,,,,\n",
        lambda text: text.replace("S7,", text.splitlines()[0] + "\nS7,"),
        lambda text: "#" + text,
        lambda text: text.replace("S1,", '="S1",'),
        lambda text: text.replace("8", "８").replace("IL８", "IL8"),
        str.rstrip,
    ],
)
def test_clutter_changes_nothing(table, genes, change):
    pd.testing.assert_frame_equal(read(change(table.to_csv()).encode()).expression, genes)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Образец один", "cp1251"), ("Hélène", "mac_roman"), ("5 µm", "cp1252")]
)
def test_legacy_encodings_are_recognised_and_noted(table, name, encoding):
    data = read(table.rename({"S1": name}).to_csv().encode(encoding))
    assert data.expression.index[0] == name
    assert told(data, "not UTF-8")


def test_encoding_can_be_set(table):
    content = table.rename({"S1": "Łódź"}).to_csv().encode("cp1250")
    assert read(content, encoding="cp1250").expression.index[0] == "Łódź"
    with pytest.raises(InputError, match="no text encoding 'zip'"):
        read(content, encoding="zip")


def test_one_legacy_byte_does_not_garble_a_utf8_file(table):
    content = table.rename({"S1": "Müller", "S2": "Ren?"}).to_csv().encode().replace(b"?", b"\xe9")
    assert list(read(content).expression.index[:2]) == ["Müller", "René"]


def test_unclear_comma_is_asked_about():
    content = b"gene;S1;S2\nTP53;1,234;12\nIL8;87;2,500\nESR1;3;4\n"
    with pytest.raises(AmbiguousInput, match=r"'1,234' on line 2.*decimal") as caught:
        read(content)
    assert caught.value.decision.choices == ("point", "comma")
    assert read(content, decimal="point").expression.loc["S1", "TP53"] == 1234
    assert read(content, decimal=",").expression.loc["S1", "TP53"] == 1.234


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [("1,234.5", "2.5", 1234.5), ("1.234,5", "2,5", 1234.5), ("−1.5", "2.5", -1.5), ("(1.5)", "2.5", -1.5)],
)
def test_spellings_of_numbers(cell, other, value):
    assert read(f"gene\tS1\tS2\nTP53\t{cell}\t{other}\nIL8\t{other}\t1\n".encode()).expression.iloc[0, 0] == value


def test_mixed_decimal_marks_are_refused():
    with pytest.raises(InputError, match=r"'3,5' \(line 3, column S1\)"):
        read(b"gene\tS1\tS2\nTP53\t1.5\t2.5\nIL8\t3,5\t4.5\nESR1\t1.25\t4.5\n")


@pytest.mark.parametrize(("extra", "message"), [(",9.5", "Line 3 .* has 9 cells"), (None, "Line 3 .* has 7 of 8")])
def test_ragged_line_is_named(table, extra, message):
    lines = table.to_csv().splitlines()
    lines[2] = lines[2] + extra if extra else lines[2].rpartition(",")[0]
    with pytest.raises(InputError, match=message):
        read("\n".join(lines).encode())


def test_trimmed_tabs_are_missing_values(table):
    table.iloc[2, -1] = np.nan
    data = read(table.to_csv(sep="\t").replace("\t\n", "\n").encode())
    assert data.expression.isna().to_numpy().sum() == 1
    assert "Line 4" in data.warnings[0]


def test_stray_and_escaped_quotes_stay_in_names():
    data = read(b'gene\tS1\tS2\n"5 prime\t1.5\t2\n"IL-8 \\"v2\\""\t3\t4\nTP53\t5\t6\n')
    assert list(data.expression) == ['"5 prime', 'IL-8 "v2"', "TP53"]


def test_line_break_inside_a_cell(table, genes):
    data = read(table.assign(remark=["first\nsecond", "none"] * 6).to_csv().encode())
    pd.testing.assert_frame_equal(data.expression, genes)
    assert data.samples["remark"].iloc[0] == "first second"


def test_file_without_header_is_asked_about(table):
    content = table.to_csv(header=False).encode()
    with pytest.raises(AmbiguousInput, match="starts with numbers"):
        read(content)
    assert read(content, header_row=0).expression.shape == (12, 6)


def test_small_tables_stay_text(workbook):
    expected = pd.DataFrame({"from": ["007", "NA"], "to": ["1,234", ""]})
    for content in ("from;to\n007;1,234\n\nNA;\n".encode("utf-16"), b'# edges\nfrom,to\n007,"1,234"\nNA\n'):
        pd.testing.assert_frame_equal(read_table(content), expected)
    assert read_table(b"A B\nC D\n", header=False).to_numpy().tolist() == [["A", "B"], ["C", "D"]]
    edges = pd.DataFrame({"to": ["IL8"]}, pd.Index(["TP53"], name="from"))
    assert read_table(workbook(edges=edges)).to_dict("list") == {"from": ["TP53"], "to": ["IL8"]}
