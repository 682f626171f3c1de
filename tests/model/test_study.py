"""What a study refuses, the rules for odd values, and that its columns stay together."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dagprobit import InputError
from dagprobit.model.study import Study, check_sampler, checked_study
from dagprobit.model.study.follow_up import kaplan_meier, suggest_horizon
from dagprobit.model.study.targets import match_targets
from tests.oracles import weak_data

GENES, OUTCOME = weak_data()
RNG = np.random.default_rng(0)
TIME = pd.Series(RNG.uniform(0, 100, 30), name="OS_MONTHS")
SIZE = (OUTCOME + RNG.random(30) / 2).rename("size")
GRADE = pd.cut(SIZE, [0, 0.2, 0.9, 2], labels=["low", "mid", "high"])
COVARIATES = pd.DataFrame({"age": RNG.normal(50, 9, 30), "site": list("abc") * 10})
TARGETS = pd.Series(["G1_KO", None, ["G2", "G3"], "control", "G1+G4", np.nan] * 5)
FULL = {"covariates": COVARIATES.mask(np.eye(30, 2, dtype=bool)), "time": TIME, "horizon": 24, "targets": TARGETS}


def digest(study):
    study.update_digest(sha := hashlib.sha256())
    return sha.hexdigest()


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"covariates": COVARIATES.assign(copy=OUTCOME)}, "'copy' separates"),
        ({"covariates": COVARIATES.assign(size=SIZE)}, "'size' separates"),
        ({"covariates": GRADE.rename("grade")}, "'grade' separates"),
        ({"covariates": COVARIATES["age"].where(OUTCOME == 1)}, "'age' separates"),
        ({"covariates": COVARIATES.assign(more=COVARIATES["age"] + OUTCOME)}, "Together, the covariates"),
        ({"covariates": COVARIATES.assign(id=[f"P{i}" for i in range(30)])}, "'id' has 30 categories"),
        ({"covariates": COVARIATES.assign(age=np.nan)}, "'age' is missing for every"),
        ({"covariates": COVARIATES.assign(age=np.inf)}, "'age' is infinite"),
        ({"covariates": GENES[["G2"]]}, "G2 cannot be both"),
        ({"covariates": pd.DataFrame(RNG.random((30, 28)))}, "more than the 27 columns"),
        ({"covariates": ["age"]}, "1 values for 30 samples"),
        ({"covariates": TIME * 30, "time": TIME}, "is the follow-up time"),
        ({"time": TIME, "horizon": 120}, "past the longest follow-up.*supports horizon=60"),
        ({"time": TIME + 1, "horizon": 0.5}, "before the first event"),
        ({"time": TIME, "horizon": -1}, "horizon must be a time above 0"),
        ({"time": -TIME}, "No sample with the event"),
        ({"time": "OS_MONTHS"}, "a value per sample"),
        ({"time": TIME.astype(object).where(TIME > 20, "soon")}, "must hold numbers, but holds soon"),
        ({"horizon": 5}, "horizon belongs to a follow-up"),
        ({"measure": TIME}, "was not cut from"),
        ({"measure": GRADE.astype(str)}, "order is not known"),
        ({"measure": SIZE, "time": TIME}, "not both"),
        ({"outcome_is": "cause", "time": TIME}, "has no follow-up"),
        ({"outcome_is": "cause", "measure": SIZE}, "has no risk"),
        ({"outcome_is": "first"}, "must be 'effect'"),
        ({"targets": ["G1"] * 30}, "G1: set in every sample"),
        ({"targets": ["G1+MYC", None] * 15}, "'G1\\+MYC'.*not among the measured genes"),
        ({"covariate": COVARIATES}, "did you mean 'covariates'"),
    ],
)
def test_a_senseless_study_is_refused_by_cause(keywords, cause):
    with pytest.raises(InputError, match=cause):
        checked_study(GENES, OUTCOME, **keywords)


@pytest.mark.parametrize("keywords", [{"time": TIME}, {"measure": SIZE}, {"outcome_is": "cause"}])
def test_the_papers_sampler_refuses_what_it_has_no_steps_for(keywords):
    with pytest.raises(InputError, match="Use the default sampler"):
        check_sampler(checked_study(GENES, OUTCOME, **keywords), "paper")


def test_the_limit_on_genes_can_be_lifted():
    assert len(checked_study(RNG.random((30, 2500)), OUTCOME, limited=False).names) == 2501


def test_missing_covariates_follow_the_rule_that_the_notes_give():
    study = checked_study(GENES, OUTCOME, **FULL)
    design = study.design
    assert list(design) == ["age", "age missing", "site = b", "site = c", "site missing"]
    assert np.allclose(design.mean(), 0) and np.allclose(design.std(), 1) and design["age"].iloc[0] == 0
    assert "'age' is missing for 1 sample (0): they get its mean" in study.notes[0]
    assert study.design_for(study.take([5, 0])).equals(design.iloc[[5, 0]])
    elsewhere = checked_study(GENES, OUTCOME, covariates=COVARIATES[["site"]].replace("a", "new"))
    assert not study.design_for(elsewhere).iloc[0].any()


def test_odd_times_are_noted_and_leave_the_event_unknown():
    time, outcome = [np.nan, -1, 0, 0, 2, 2, 3, 3, 9, 9], [1, 1, 1, 0, 1, 0, 1, 0, 1, 0]
    study = checked_study(GENES[:10], outcome, time=time, horizon=3, time_unit="Year")
    assert study.events.fillna(-1).tolist() == [-1, -1, 1, -1, 1, -1, 1, 0, 0, 0]
    assert [note.split()[4] for note in study.notes[:3]] == ["missing", "negative", "0"]
    assert study.within == "within 3 years"


@pytest.mark.parametrize("seed", range(40))
def test_the_suggested_horizon_is_accepted(seed):
    rng = np.random.default_rng(seed)
    time = pd.Series(np.round(rng.exponential(3, 30), seed % 3) * 10.0 ** rng.integers(-2, 4))
    outcome, unit = (rng.random(30) < [0.3, 0.7, 1][seed // 3 % 3]) * 1, [None, "months", "days", "years"][seed % 4]
    horizon = suggest_horizon(time, outcome, unit)
    assert checked_study(GENES, outcome, time=time, horizon=horizon).events.nunique() == 2


def test_kaplan_meier_agrees_with_scipy():
    time = TIME.round(-1)
    curve, theirs = kaplan_meier(time, OUTCOME), stats.ecdf(stats.CensoredData.right_censored(time, OUTCOME == 0)).sf
    assert curve["survival"].to_numpy() == pytest.approx(theirs.evaluate(curve["time"]))


def test_targets_are_read_in_their_usual_spellings():
    genes = ["TP53", "SIX1", "X1", "NKX2", "CD4+", "MYC", "WT1"]
    spellings = ["TP53_KO", "siTP53", "sgTP53_2", "tp53-kd", "shTP53#1", "TP53 knockout", "TP53-/-", "TP53_sg1"]
    assert set(match_targets(spellings, genes).values()) == {("TP53",)}
    assert set(match_targets(["control", "NT", "sgNT_1", "siCtrl", "Non-Targeting", "WT"], genes).values()) == {()}
    others = match_targets(["SIX1", "CD4+", "WT1", "siMYC + siTP53", "MYC+NT", "NKX2-1", "KRAS"], genes)
    assert list(others.values()) == [("SIX1",), ("CD4+",), ("WT1",), ("MYC", "TP53"), ("MYC",), None, None]


def test_columns_follow_their_samples():
    study = checked_study(GENES, OUTCOME, **FULL | {"time": TIME[::-1]})
    part = study.take([4, 2])
    assert part.time.tolist() == TIME[[4, 2]].tolist()
    assert part.is_set.tolist() == [[True, False, False, True], [False, True, True, False]]
    assert part.select(["G4", "G2"]).is_set.tolist() == [[True, False], [False, True]]


@pytest.mark.parametrize("keywords", [{}, FULL, {"measure": GRADE}, {"measure": -SIZE}, {"outcome_is": "cause"}])
def test_a_study_comes_back_from_its_arrays_and_from_its_keywords(keywords):
    study = checked_study(GENES, OUTCOME, **keywords)
    header, arrays = study.to_arrays()
    stored = Study.from_arrays(json.loads(json.dumps(header)), arrays)
    for copy in (stored, checked_study(study.genes, study.outcome, **study.keywords())):
        assert (digest(copy), copy.notes, copy.within) == (digest(study), study.notes, study.within)
    plain = hashlib.sha256(np.column_stack([GENES, OUTCOME]).tobytes()).hexdigest()
    assert (digest(study) == plain) == (not keywords)
