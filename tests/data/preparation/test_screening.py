import numpy as np
import pandas as pd
import pytest

from dagprobit.data import screen
from dagprobit.data.preparation import screening


def cohort(samples=80, genes=200, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(samples, 3)) @ rng.normal(size=(3, genes)) / 2 + rng.normal(size=(samples, genes))
    table = pd.DataFrame(values).rename(index="s{}".format, columns="G{}".format)
    return table, pd.Series(np.arange(samples) % 2, table.index, name="relapse")


@pytest.mark.parametrize(("samples", "genes"), [(3, 1), (10, 500), (300, 5), (80, 30), (200, 200)])
def test_ordinary_samples_raise_no_flag(samples, genes):
    assert [screen(*cohort(samples, genes, seed)).sentences() for seed in range(5)] == [[]] * 5


def test_the_components_are_those_of_the_singular_value_decomposition():
    for genes, outcome in (cohort(20, 50), cohort(50, 20)):
        left, sizes, _ = np.linalg.svd((genes - genes.mean()) / genes.std(ddof=0), full_matrices=False)
        found = screen(genes, outcome)
        np.testing.assert_allclose(found.components.abs(), np.abs(left * sizes)[:, :5], atol=1e-8)
        np.testing.assert_allclose(found.explained, (sizes**2 / (sizes**2).sum())[:5])


def test_a_failed_sample_and_a_repeated_one_are_flagged():
    genes, outcome = cohort()
    rng = np.random.default_rng(1)
    genes.loc["s7"] += rng.normal(0, 4, 200)
    genes.loc["s30"] = genes.loc["s11"] + rng.normal(0, 0.3, 200)
    found = screen(genes, outcome)
    assert (list(found.outliers), found.duplicates) == (["s7"], [("s11", "s30")])


def test_among_many_samples_exact_duplicates_are_still_found(monkeypatch):
    monkeypatch.setattr(screening, "MOST_COMPARED", 10)
    genes, outcome = cohort()
    genes.loc["s30"] = genes.loc["s11"]
    assert screen(genes, outcome).duplicates == [("s11", "s30")]


def test_only_what_goes_with_both_outcome_and_expression_and_came_earlier_is_suggested():
    genes, outcome = cohort()
    rng = np.random.default_rng(2)
    batch, diet, death = (np.where(rng.random(80) < 0.2, 1 - outcome, outcome) for _ in range(3))
    site = np.arange(80) // 40
    genes += np.column_stack([batch, site, death]) @ rng.normal(0, 2, (3, 200))
    columns = {"batch": batch, "diet": diet, "site": site, "death": death, "plate": np.where(outcome, "x", "y")}
    annotations = pd.DataFrame(columns | {"label": columns["plate"]}, genes.index)
    found = {each.name: each.separates for each in screen(genes, outcome, annotations).confounders}
    assert found == {"plate": True, "batch": False}
    adjusted = screen(genes, outcome, annotations, covariates=annotations[["batch"]])
    assert [each.name for each in adjusted.confounders] == ["plate"]


@pytest.mark.parametrize(("subjects", "is_paired"), [(np.arange(80) // 2, True), (np.arange(80) % 40, False)])
def test_several_samples_of_one_patient_are_flagged(subjects, is_paired):
    genes, outcome = cohort()
    found = screen(genes, outcome, pd.DataFrame({"Patient ID": subjects}, genes.index)).repeats
    assert (found.name, found.subjects, found.is_paired) == ("Patient ID", 40, is_paired)
