"""Joining a second table by id."""

import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.data import AmbiguousInput
from dagprobit.data.preparation.matching import best_method, match


def test_joined_by_id_with_the_unmatched_listed(matrix):
    data = read(matrix, samples=b"age,id,status\n" + b"".join(b"50,S%d,g%d\n" % (i, i) for i in range(14, 1, -1)))
    assert list(data.samples["status"].fillna("")) == ["", *(f"g{i}" for i in range(2, 13))]
    assert any(note.startswith("Not in the sample sheet") and note.endswith("S1.") for note in data.notes)
    assert any(note.endswith("not in the matrix: S14, S13.") for note in data.notes)


@pytest.mark.parametrize(
    ("ours", "theirs", "method"),
    [
        ("X123", "123", "relaxed"),
        ("TCGA.A1.A0SD", "TCGA-A1-A0SD", "relaxed"),
        ("Sample 1", "sample1", "relaxed"),
        ("007", "7", "relaxed"),
        ("/data/run/a1.bam", "A1", "relaxed"),
        ("TCGA.A1.A0SD.01A", "TCGA-A1-A0SD", "prefix"),
        ("TCGA-A1-A0SD-01A-11R", "TCGA-A1-A0SD-01", "prefix"),
        ("TCGA-A1-A0SD-01", "TCGA-A1-A0SD-01A", "prefix"),
        ("GSM12_liver.CEL.gz", "GSM12", "prefix"),
    ],
)
def test_rewritten_ids_match(ours, theirs, method):
    assert best_method([ours], [theirs, "other"]) == (method, 1)
    assert match([ours], [theirs, "other"], method) == {ours: theirs}


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (["P10"], ["P1"]),
        (["1_11"], ["11_1"]),
        (["a.1"], ["A-1", "A_1"]),
        (["a-1", "a_1"], ["A.1"]),
        (["P"], ["P-1", "P-2"]),
    ],
)
def test_doubtful_ids_do_not_match(ours, theirs):
    assert match(ours, theirs, "prefix") == {}


def test_a_replicate_does_not_borrow_another_samples_row():
    assert best_method(["S1", "S2", "S1_2"], ["S1", "S2"]) == ("exact", 2)


def test_relaxed_matching_is_noted_and_can_be_switched_off(matrix, table):
    sheet = table[["relapse"]].rename(str.lower).to_csv().encode()
    assert any("ignoring case" in note for note in read(matrix, samples=sheet).notes)
    with pytest.raises(InputError, match="No sample of the matrix"):
        read(matrix, samples=sheet, id_matching="exact")


def test_position_is_used_only_on_request(matrix, table):
    sheet = table[["relapse"]].add_prefix("other", axis=0).to_csv().encode()
    with pytest.raises(AmbiguousInput, match=r"S1, S2.*otherS1") as caught:
        read(matrix, samples=sheet)
    decision = caught.value.decision
    data = read(matrix, samples=sheet, **{decision.option: decision.choices[0]})
    assert list(data.samples["relapse"]) == list(table["relapse"])


def test_row_numbers_are_not_ids(genes):
    with pytest.raises(AmbiguousInput, match="no column of sample ids"):
        read(genes.to_csv(index=False).encode(), samples=b"id,y\n" + b"".join(b"%d,0\n" % i for i in range(1, 13)))


def test_repeated_rows_that_disagree_give_no_value(matrix):
    data = read(matrix, samples=b"id,status,sex\nS1,a,f\nS1,b,f\nS2,a,m\nS3,b,m\n")
    assert pd.isna(data.samples.loc["S1", "status"])
    assert data.samples.loc["S1", "sex"] == "f"
    assert any("disagree, in status" in warning for warning in data.warnings)


def test_sheets_from_r_on_their_side_or_without_a_header(matrix, table):
    sheet = table[["relapse"]].replace({0: "no", 1: "yes"})
    for content in (sheet.to_csv(sep="\t", index_label=False), sheet.T.to_csv(), sheet.to_csv(header=False)):
        assert list(read(matrix, samples=content.encode()).samples.iloc[:, 0]) == list(sheet["relapse"])
