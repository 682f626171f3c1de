"""Samples that must not be taken for controls, or for their patient."""

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, read
from dagprobit.data.preparation.matching import best_method, match
from dagprobit.data.preparation.tissue import COLUMN

PATIENTS = [f"TCGA-AB-{1000 + i}" for i in range(8)]
BARCODES = [f"{patient}-01A-11R" for patient in PATIENTS] + [f"{patient}-11A-11R" for patient in PATIENTS[:4]]
RELAPSE = [0, 1] * 4


def with_outcome(genes, *levels):
    return read(genes.assign(status=np.resize(np.array(levels, object), len(genes))).to_csv().encode())


@pytest.mark.parametrize(
    "unknown",
    [
        "Unknown",
        "NE",
        "not evaluable",
        "Not_Reported",
        "?",
        "N.D.",
        "MX",
        "-",
        "9: unknown",
        "NE (not evaluable)",
        "other/unknown",
        "No response data",
        "Indeterminate",
    ],
)
def test_an_unknown_outcome_is_neither_event_nor_control(genes, unknown):
    data = with_outcome(genes, "yes", "no", unknown)
    for arguments in ({}, {"event": "yes"}, {"control": "no"}):
        table, outcome = data.prepare("status", **arguments)
        assert list(outcome) == [1, 0] * 4
        assert f"Left out 4 samples whose status is not known: {unknown}." in table.attrs["dagprobit"]["warnings"]
    assert data.outcomes()[0].known_levels == ["no", "yes"]
    assert len(data.prepare("status", event="yes", control=["no", unknown])[1]) == 12


@pytest.mark.parametrize("unknown", ["NE", "not reported", 9, -999])
def test_an_unknown_among_numbers_is_left_out(genes, unknown):
    assert list(with_outcome(genes, 1, 0, unknown).prepare("status")[1]) == [1, 0] * 4


@pytest.mark.parametrize("levels", [("adeno", "NE"), ("+", "-"), ("R", "NR", "PD"), (7, 8, 9)])
def test_a_level_that_only_looks_unknown_is_a_control(genes, levels):
    assert len(with_outcome(genes, *levels).prepare("status", event=levels[0])[1]) == 12


def test_an_outcome_known_for_one_class_is_refused(genes):
    with pytest.raises(InputError, match="known for one class only"):
        with_outcome(genes, "dead", "unknown").prepare("status", event="dead")


@pytest.mark.parametrize("by_patient", [True, False])
def test_normal_tissue_does_not_take_the_patients_outcome(genes, by_patient):
    sheet = pd.Series(RELAPSE, PATIENTS) if by_patient else pd.Series(RELAPSE + RELAPSE[:4], BARCODES)
    data = read(genes.set_axis(BARCODES).T.to_csv().encode(), sheet.rename("relapse").to_csv().encode())
    table, outcome = data.prepare("relapse")
    assert outcome.to_dict() == dict(zip(BARCODES, RELAPSE, strict=False))
    assert any("4 samples of normal tissue" in warning for warning in table.attrs["dagprobit"]["warnings"])
    assert list(data.prepare(COLUMN)[1]) == [1] * 8 + [0] * 4
    assert list(data.prepare("relapse", where={COLUMN: "normal"})[1].index) == BARCODES[8:]
    assert len(data.prepare("relapse", where={COLUMN: ["normal", "tumour"]})[1]) == 12


@pytest.mark.parametrize("form", ["{}fb", "{}Aligned", "counts_{}", "LFQ intensity {}"])
def test_ids_that_share_an_affix_match(form):
    plain = ["treated1", "untreated1", "treated11"]
    dressed = [form.format(name) for name in plain]
    assert best_method(plain, dressed[::-1]) == best_method(dressed, plain[::-1]) == ("affix", 3)
    assert match(plain, dressed[::-1], "affix") == dict(zip(plain, dressed, strict=True))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(["S10", "S20"], ["S1", "S2"]), (["mouse_1", "mouse_2"], ["1", "2"]), (["a1T", "a2T"], ["a1N", "a2N"])],
)
def test_a_number_or_a_differing_ending_is_no_affix(ours, theirs):
    assert match(ours, theirs, "affix") == {}
