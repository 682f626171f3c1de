import io

import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit import InputError
from dagprobit.data.preparation.follow_up import follow_ups
from dagprobit.data.preparation.grades import order_of
from dagprobit.data.preparation.question import plain_answer
from dagprobit.model.study import checked_study

N = 40
EVENTS = np.tile([0, 1], N // 2)
TIMES = np.linspace(3, 90, N).round(1)
GENES = ["TP53", "ESR1", "CXCL8", "MYC", "KRT5", "EGFR"]


def dataset(genes=GENES, **columns):
    ids = pd.Index([f"s{number}" for number in range(N)], name="sample")
    matrix = pd.DataFrame(np.random.default_rng(0).normal(8, 1, (N, len(genes))), ids, genes)
    files = [io.BytesIO(table.to_csv().encode()) for table in (matrix, pd.DataFrame(columns, ids))]
    return dagprobit.read(*files)


def record(study):
    return study["genes"].attrs["dagprobit"]


@pytest.mark.parametrize(
    ("outcome", "others", "expected"),
    [
        ("OS_STATUS", ["DFS_MONTHS", "OS_MONTHS", "AGE"], "OS_MONTHS"),
        ("DFS_STATUS", ["OS_MONTHS", "DFS_MONTHS"], "DFS_MONTHS"),
        ("event", ["time", "age_years"], "time"),
        ("e.dmfs", ["t.os", "t.dmfs"], "t.dmfs"),
        ("PFI", ["OS.time", "PFI.time"], "PFI.time"),
        ("fustat", ["futime"], "futime"),
        ("_EVENT", ["_TIME_TO_EVENT"], "_TIME_TO_EVENT"),
        ("metastasis", ["days_to_birth", "days_to_metastasis"], "days_to_metastasis"),
        ("relapse", ["follow-up (years)"], "follow-up (years)"),
        ("Survival status", ["Recurr months", "Survival months"], "Survival months"),
        ("Disease Free Status", ["Overall Survival (Months)", "Disease Free (Months)"], "Disease Free (Months)"),
        ("relapse", ["OS_MONTHS"], None),
        ("er_status", ["time"], None),
        ("group", ["time"], None),
        ("relapse", ["time", "death"], None),
    ],
)
def test_a_time_is_paired_with_its_own_outcome_only(outcome, others, expected):
    columns = {name: EVENTS if name == "death" else TIMES for name in others}
    found = follow_ups(pd.DataFrame({outcome: EVENTS, **columns}), outcome)
    assert [each.label for each in found if each.is_evident] == ([expected] if expected else [])


def test_the_fixed_times_of_a_time_course_are_no_follow_up():
    assert follow_ups(pd.DataFrame({"status": EVENTS, "time": np.tile([1, 6, 12, 24], 10)}), "status") == []


@pytest.mark.parametrize("time", ["auto", "days_to_death"])
def test_days_to_death_and_to_the_last_follow_up_make_one_time(time):
    days = (TIMES * 30).round()
    data = dataset(
        vital_status=np.where(EVENTS, "Dead", "Alive"),
        days_to_death=np.where(EVENTS, days.astype(str), "[Not Applicable]"),
        days_to_last_follow_up=np.where(EVENTS, "'--", days.astype(str)),
    )
    study = checked_study(**data.prepare_study("vital_status", time=time))
    assert (study.time.tolist(), study.time_unit) == (days.tolist(), "days")


def test_a_time_that_only_the_events_have_is_refused():
    data = dataset(relapse=EVENTS, months_to_relapse=np.where(EVENTS, TIMES, np.nan))
    with pytest.raises(InputError, match="missing for most samples without the event"):
        data.prepare_study("relapse", time="months_to_relapse")


def test_ignoring_the_follow_up_or_cutting_it_is_warned_of():
    data = dataset(OS_STATUS=EVENTS, OS_MONTHS=TIMES)
    assert "is not used" in record(data.prepare_study("OS_STATUS", time=None))["warnings"][-1]
    assert any("left early" in warning for warning in record(data.prepare_study("OS_MONTHS", cut=30))["warnings"])


@pytest.mark.parametrize(
    ("name", "levels", "expected"),
    [
        ("relapse", ["0", "1"], "effect"),
        ("OS_STATUS", ["0:LIVING", "1:DECEASED"], "effect"),
        ("group", ["responder", "non-responder"], "effect"),
        ("treatment response", ["yes", "no"], "effect"),
        ("group", ["Tumor", "Normal"], "cause"),
        ("condition", ["treated", "untreated"], "cause"),
        ("metastasis", ["primary", "metastatic"], "cause"),
        ("sex", ["F", "M"], "cause"),
        ("group", ["A", "B"], None),
        ("status", ["relapse", "healthy"], None),
        ("sample_type", ["Primary Tumor", "Recurrent Tumor"], None),
    ],
)
def test_the_question_is_answered_only_where_that_is_plain(name, levels, expected):
    assert plain_answer(name, levels) == expected


def test_an_outcome_that_came_first_is_taken_so_and_the_contrary_is_warned_of():
    data = dataset(tissue=np.where(EVENTS, "tumour", "normal"))
    assert data.prepare_study("tissue")["outcome_is"] == "cause"
    assert "do not drive it" in record(data.prepare_study("tissue", outcome_is="effect"))["warnings"][-1]


@pytest.mark.parametrize(
    "order",
    [
        ["well differentiated", "intermediate", "poorly differentiated"],
        ["Stage I", "Stage IIA", "Stage IIB", "Stage IV"],
        ["G1", "G2", "G3"],
        ["very low", "low", "high"],
        ["PD", "SD", "PR", "CR"],
        ["2", "9", "10"],
    ],
)
def test_grades_are_put_in_order(order):
    assert order_of(sorted(order), "grade") == order


def test_codes_and_names_have_no_order():
    assert order_of(["1", "2", "3"], "site") is order_of(["basal", "luminal", "normal"], "grade") is None


def test_a_grade_or_a_number_is_used_whole():
    data = dataset(grade=["high", "low", "medium", "Unknown"] * 10, size=TIMES, kind=list("abcd") * 10)
    study = checked_study(**data.prepare_study("grade", event="high"))
    assert (list(study.measure.cat.categories), len(study.measure)) == (["low", "medium", "high"], 30)
    assert "measure" not in data.prepare_study("grade", event="medium")
    assert data.prepare_study("size", cut=30)["measure"].tolist() == TIMES.tolist()
    assert list(data.prepare_study("kind", event="a", grades=list("DCBA"))["measure"].cat.categories) == list("dcba")
    with pytest.raises(InputError, match=r"order of .* is not known"):
        data.prepare_study("kind", event="a", measure=True)


def test_covariates_are_numbers_or_categories_and_unknown_is_missing():
    data = dataset(relapse=EVENTS, age=TIMES, batch=np.arange(N) // 5, er=["pos", "pos", "neg", "Unknown", "neg"] * 8)
    table = data.prepare_study("relapse", covariates=["AGE", "batch", "er"])["covariates"]
    assert [str(kind) for kind in table.dtypes] == ["float64", "category", "category"]
    assert table["er"].isna().sum() == 8
    with pytest.raises(InputError, match="is the outcome"):
        data.prepare_study("relapse", covariates="relapse")


def test_targets_find_their_genes_under_other_names_and_these_are_always_taken():
    ids = ["ENSG00000141510.18", "ENSG00000169429", "ENSG00000136997", "ENSG00000091831"]
    data = dataset(ids, relapse=EVENTS, guide=["sgTP53_2", "siIL8", "NT", "TP53_KO+MYC_KO", ""] * 8)
    study = checked_study(**data.prepare_study("relapse", genes=["ESR1"]))
    assert dict(zip(study.genes, study.is_set.sum(axis=0), strict=True)) == dict(zip(ids, [16, 8, 8, 0], strict=True))


def test_a_target_that_was_not_measured_is_named():
    data = dataset(relapse=EVENTS, guide=["siTP53", "siKRAS", "control", "control"] * 10)
    with pytest.raises(InputError, match="siKRAS names no gene"):
        data.prepare_study("relapse", targets="guide")
    assert len(data.prepare_study("relapse", targets="guide", where={"guide": ["siTP53", "control"]})["targets"]) == 30


def test_the_record_repeats_the_study():
    data = dataset(OS_STATUS=EVENTS, OS_MONTHS=TIMES, age=TIMES[::-1] % 17)
    first = data.prepare_study("OS_STATUS", top=2, include="myc", leave_out=["s3"], covariates=["age"], horizon=24)
    again = data.prepare_study(**record(first)["prepare"], **record(first)["study"])
    assert checked_study(**again).to_arrays()[0] == checked_study(**first).to_arrays()[0]
    assert "MYC" in first["genes"]
    assert "s3" not in first["genes"].index
    assert (record(first)["genes_in_file"], record(first)["chosen_by"]) == (6, "variance")


def test_the_whole_matrix_loses_only_the_genes_that_are_not_expressed():
    rng = np.random.default_rng(0)
    counts = pd.DataFrame(rng.poisson(5000, (N, 2500))).add_prefix("G")
    counts["G1"], counts["G2"], counts["G3"] = 0, rng.poisson(1, N), counts["G0"]  # silent, faint, a copy
    counts["G4"] = np.where(np.arange(N) < 6, 300, 0)  # on in a few samples
    table = counts.assign(relapse=EVENTS).rename(index="s{}".format)
    genes, _ = dagprobit.read(io.BytesIO(table.to_csv().encode())).prepare("relapse", top="all")
    assert set(counts) - set(genes) == {"G1", "G2"}
    assert genes.attrs["dagprobit"]["prepare"]["top"] == "all"
