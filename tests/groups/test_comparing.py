import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from dagprobit import InputError, compare_groups
from dagprobit.groups.membership import checked_groups
from dagprobit.model.study import checked_study
from tests.group_data import in_groups

QUICK = {"iterations": 128, "chains": 2}
ALIKE = {"link": 0.8, "effect": 1.0}


def differs(*data, **keywords):
    return compare_groups(*data, **keywords, **QUICK).differences()["p_differs"]


@pytest.fixture(scope="module")
def result():
    return compare_groups(*in_groups(sizes=(600, 600)), chains=4, required=[("A", "B"), ("A", "D")])


def test_the_changed_equations_are_found_and_no_others(result):
    found = result.differences()["p_differs"]
    assert list(found.index) == [*"ABCDE", "y"]
    assert found[["C", "y"]].min() > 0.95
    assert found.drop(["C", "y"]).max() < 0.2
    assert set(result.links().query("p_differs > 0.5")[["parent", "child"]].sum(axis=1)) == {"BC", "Ey"}
    assert result.converged
    assert result.reading.startswith("The wiring differs between a and b (subtype): the link between")
    assert not result.warnings


def test_coefficients_and_effects_are_each_groups_own_in_the_inputs_units(result):
    weights = result.coefficients().set_index(["parent", "child", "group"])
    for link, true in {"BCa": 0.8, "BCb": 0, "ABa": 0.8, "ABb": 0.8, "Eya": 0.5, "Eyb": 0}.items():
        row = weights.loc[tuple(link)]
        assert row["weight"] == pytest.approx(true, abs=0.1)
        assert 0.04 < row["upper"] - row["lower"] < 0.25
    effects = result.effects().set_index(["gene", "group"])
    for row, (total, rest) in {"Ea": (1, 1.59), "Eb": (0, 1.59), "Aa": (0.48, 2.36), "Ab": (0.48, 1.36)}.items():
        assert effects.loc[tuple(row), "effect"] == pytest.approx(2 * ndtr(1.28 * total / rest**0.5) - 1, abs=0.07)
    assert effects.loc[("E", "a"), "p_differs"] > 0.95 > 0.3 > effects.loc[("D", "a"), "p_differs"]


def test_a_shift_in_level_changes_nothing_at_all():
    genes, outcome, groups = in_groups()
    shifted = genes + np.outer(groups == "b", [50, -3, 0, 8, 1])
    pd.testing.assert_series_equal(differs(genes, outcome, groups), differs(shifted, outcome, groups), atol=1e-6)


@pytest.mark.parametrize("sizes", [(300, 300), (500, 60), (60, 500), (150, 150, 150)])
def test_a_difference_in_noise_or_base_rate_is_none_in_wiring(sizes):
    unlike = {"noise": (1, 3, 1)[: len(sizes)], "base": (-1, 1, 0)[: len(sizes)]}
    found = compare_groups(*in_groups(1, sizes, **ALIKE, **unlike), **QUICK)
    assert found.differences()["p_differs"].max() < 0.5
    assert found.differences()["p_noise_differs"].idxmax() == "B"
    assert found.reading.startswith("No difference in wiring stands out")


def test_one_group_of_three_may_differ():
    found = compare_groups(*in_groups(2, (200,) * 3, link=(0.8, 0.8, 0), effect=(0, 1, 1)), **QUICK)
    assert set(found.links().query("p_differs > 0.9")[["parent", "child"]].sum(axis=1)) == {"BC", "Ey"}


def test_a_covariate_that_acts_in_one_group_is_no_difference_between_genes():
    genes, outcome, groups = in_groups(**ALIKE)
    age = pd.Series(np.random.default_rng(5).standard_normal(len(genes)), name="age")
    genes[["C", "E"]] += np.outer(3 * age * (groups == "a"), [1, 1])
    assert differs(genes, outcome, groups).max() > 0.9
    assert differs(genes, outcome, groups, covariates=pd.concat([age, groups], axis=1))[:5].max() < 0.5


def test_a_knockout_in_one_group_is_no_difference():
    genes, outcome, groups = in_groups(**ALIKE)
    targets = pd.Series(np.where(genes.index < 150, "C", None))
    genes.loc[targets.notna(), "C"] = np.random.default_rng(0).normal(-10, 1, 150)
    assert differs(genes, outcome, groups).max() > 0.5 > differs(genes, outcome, groups, targets=targets).max()


def test_follow_up_and_a_measure_are_compared_too():
    genes, _, groups = in_groups(**ALIKE)
    rng = np.random.default_rng(1)
    size = np.exp(0.4 * (genes["E"] - genes["E"][:200].mean()) * (groups == "a") + rng.standard_normal(400))
    left = rng.uniform(0, 6, 400)
    for outcome, more in ((size > 2, {"measure": size}), (size < left, {"time": np.minimum(size, left), "horizon": 1})):
        found = compare_groups(genes, outcome.rename("y"), groups, **more, **QUICK)
        assert tuple(found.links().query("p_differs > 0.9").iloc[0, :2]) == ("E", "y")


def test_a_response_to_an_outcome_that_came_first_may_differ():
    genes, _, groups = in_groups(**ALIKE)
    treated = pd.Series(np.arange(400) % 2, name="treated")
    genes["E"] += 3 * treated * (groups == "a")
    found = compare_groups(genes, treated, groups, outcome_is="cause", **QUICK)
    assert found.differences()["p_differs"]["E"] > 0.95
    np.testing.assert_allclose(found.effects()["effect"][:2], [3, 0], atol=0.6)


def test_small_groups_and_samples_without_one_are_named():
    genes, outcome, groups = in_groups(sizes=(100, 25, 6, 30), **ALIKE)
    groups[:2], outcome[groups == "d"] = [None, "Unknown"], 0
    found = compare_groups(genes.rename(index=lambda row: f"S{row}"), outcome, groups, **QUICK)
    assert found.groups()["samples"].to_dict() == {"a": 98, "b": 25, "d": 30}
    for part in ("2 samples (S0, S1)", "fewer than 10 samples: c (6)", "difference: b (25), d (30)", "same y in d"):
        assert part in " ".join(found.warnings)


def test_cases_and_controls_can_be_the_groups():
    genes, outcome, _ = in_groups(**ALIKE)
    found = compare_groups(genes, outcome, outcome, **QUICK)
    assert list(found.differences()["p_differs"].isna()) == [False] * 5 + [True]
    assert found.effects().empty


@pytest.mark.parametrize(
    ("groups", "more", "message"),
    [
        (["a"] * 400, {}, "only the group a"),
        ([None] * 400, {}, "no group"),
        (["a"] * 395 + ["rare"] * 5, {}, r"too small to compare: rare \(5\)"),
        (np.linspace(0, 1, 400), {}, "400 different values"),
        (["a", "b"], {}, "2 values for 400 samples"),
        ([0, 1] * 200, {"sampler": "paper"}, "no steps for groups"),
        ([0, 1] * 200, {"max_edges": 3}, "max_edges belongs to the paper's"),
        ([0, 1] * 200, {"sead": 1}, "did you mean 'seed'"),
        ([0, 1] * 200, {"progress": 3}, "progress must be a function"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_the_reason(groups, more, message):
    with pytest.raises(InputError, match=message):
        compare_groups(*in_groups()[:2], groups, **more)


def test_a_seed_repeats_on_any_number_of_threads_with_many_genes():
    genes, outcome, groups = in_groups()
    genes = genes.join(pd.DataFrame(np.random.default_rng(0).standard_normal((400, 18))))
    one, two = (compare_groups(genes, outcome, groups, iterations=37, chains=2, threads=count) for count in (1, 2))
    pd.testing.assert_frame_equal(one.coefficients(), two.coefficients())
    assert one.links()["p_differs"][1] > 0.9


def test_a_stop_ends_both_parts_and_is_not_called_converged():
    seen = []

    def progress(state):
        seen.append(state.fraction)
        return state.iterations > 0

    found = compare_groups(*in_groups(), iterations=10**7, progress=progress)
    assert (found.stopped_by, found.converged) == ("user", False)
    assert found.verdict.startswith("Not converged")
    assert 0 <= min(seen) <= max(seen) <= 1


def test_no_effect_passes_through_a_gene_that_was_set_in_a_whole_group():
    genes, outcome, groups = in_groups(**ALIKE)
    rules = {"required": [("A", "D")], "forbidden": [(gene, "y") for gene in "ABC"] + [("E", "A")]}
    found = compare_groups(genes, outcome, groups, targets=groups.map({"b": "D"}), **rules, **QUICK)
    effects = found.effects().set_index(["gene", "group"]).loc["A"]
    assert effects.at["a", "effect"] > 0.15 and effects.at["b", "effect"] == pytest.approx(0, abs=0.01)
    assert "D in b" in found.warnings[0]


def test_a_group_without_follow_up_or_with_too_little_is_named():
    genes, outcome, groups = in_groups(sizes=(100, 100, 100), **ALIKE)
    time = pd.Series(np.linspace(10, 0.1, 300)).where(groups != "b")
    warnings = " ".join(checked_groups(checked_study(genes, outcome, time=time, horizon=8), groups).warnings)
    assert "No event has a follow-up time in b" in warnings and "No sample of c was followed to" in warnings
