import hashlib
import json

import numpy as np
import pandas as pd

from dagprobit.model.study import Study, checked_study

SAMPLES = [f"s{number}" for number in range(8)]
GENES = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 2)), SAMPLES[:6], ["A", "B"])
OUTCOME = pd.Series([0, 1] * 3, GENES.index, name="relapse")
SHEET = pd.DataFrame({"age": range(40, 48), "site": ["x", "y", None, "x"] * 2, "name": list("abcdefgh")}, SAMPLES)


def test_annotations_follow_the_samples_and_are_stored_without_text_that_identifies_them():
    study = checked_study(GENES, OUTCOME, annotations=SHEET[::-1]).take([5, 2, 0, 1])
    header, arrays = study.to_arrays()
    kept = Study.from_arrays(json.loads(json.dumps(header)), arrays).annotations
    assert list(kept) == ["age", "site"]
    assert kept["age"].tolist() == [45, 42, 40, 41]
    assert kept["site"].dropna().to_dict() == {"s5": "y", "s0": "x", "s1": "y"}


def test_annotations_change_neither_the_model_nor_the_digest():
    digests = [hashlib.sha256(), hashlib.sha256()]
    checked_study(GENES, OUTCOME).update_digest(digests[0])
    (study := checked_study(GENES, OUTCOME, annotations=SHEET)).update_digest(digests[1])
    assert digests[0].digest() == digests[1].digest()
    assert study.keywords() == {}
