"""The regressions, the verdicts, the concordance and the search for shared samples, without a run."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from dagprobit.analysis.replicate.overlap import overlap
from dagprobit.analysis.replicate.prediction import concordance
from dagprobit.analysis.replicate.regression import PRIOR_PRECISION, mean_difference, probit_slope
from dagprobit.analysis.replicate.verdicts import judge
from dagprobit.model.ordered import binary_ordering, ordering
from dagprobit.model.study import checked_study


def test_the_slope_is_the_mode_that_a_general_optimiser_finds():
    rng = np.random.default_rng(0)
    design = rng.standard_normal((150, 2))
    events = (design @ [0.7, -0.4] + rng.standard_normal(150) > 0.5).astype(int)

    def loss(point):
        margins = (2 * events - 1) * (design @ point[:2] - point[2])
        return 0.5 * PRIOR_PRECISION * point[:2] @ point[:2] - stats.norm.logcdf(margins).sum()

    mode = optimize.minimize(loss, np.zeros(3)).x
    curvature = optimize.approx_fprime(mode, lambda point: optimize.approx_fprime(point, loss, 1e-4), 1e-4)
    expected = mode[0], np.sqrt(np.linalg.inv(curvature)[0, 0])
    assert probit_slope(binary_ordering(events), design) == pytest.approx(expected, rel=1e-3)


def test_a_gene_that_separates_the_classes_is_finite_and_clear():
    levels = stats.norm.ppf((np.arange(40) + 0.5) / 40)
    value, error = probit_slope(binary_ordering((levels > 0).astype(int)), levels[:, None])
    assert 2.5 < value / error < 10


def test_with_censored_times_the_errors_are_calibrated():
    rng, scores = np.random.default_rng(1), []
    for _ in range(60):
        gene = rng.standard_normal(200)
        time, left = np.exp(-0.5 * gene - rng.standard_normal(200)), rng.exponential(2, 200)
        study = checked_study(pd.DataFrame({"A": gene}), time < left, time=np.minimum(time, left))
        value, error = probit_slope(ordering(study), gene[:, None])
        scores.append((value - 0.5) / error)
    assert abs(np.mean(scores)) < 3 / np.sqrt(60) and abs(np.std(scores) - 1) < 3 / np.sqrt(120)


def test_a_difference_has_the_p_value_of_students_test():
    levels, events = np.random.default_rng(2).standard_normal(12), np.arange(12) % 2
    value, error = mean_difference(levels + events, events, np.empty((12, 0)))
    assert 2 * stats.norm.sf(abs(value) / error) == pytest.approx(stats.ttest_ind(levels[1::2] + 1, levels[::2]).pvalue)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [
        (0.5, 0.1, "replicates"),
        (0.05, 0.01, "replicates"),
        (-0.3, 0.1, "contradicted"),
        (0.0, 0.03, "contradicted"),
        (0.0, 0.2, "undecided"),
        (0.6, 0.4, "undecided"),
    ],
)
def test_verdicts(sign, value, error, verdict):
    assert judge(np.array([[sign * 0.6, 0.1]]), np.array([[sign * value, error]]))[0][1] == verdict


def test_among_many_findings_false_verdicts_stay_rare():
    rng, first, errors = np.random.default_rng(3), np.tile([0.6, 0.1], (20, 1)), np.full(20, 0.15)
    for truth, false in [(0, "replicates"), (0.2, "contradicted")]:
        cohorts = (judge(first, np.column_stack([rng.normal(truth, errors), errors])) for _ in range(400))
        rate = np.mean([any(verdict == false for _, verdict, _ in found) for found in cohorts])
        assert rate < 0.025 + 3 * np.sqrt(0.025 / 400)


def test_concordance_counts_the_pairs_whose_order_is_known():
    events, time = np.array([1, 0, 1, 0, 1]), np.array([1, 2, 3, 4, np.nan])
    assert concordance(np.array([3, 9, 2, 2, 0]), events, time)[0] == (0 + 1 + 1 + 0.5) / 4
    scores, events = np.random.default_rng(4).standard_normal(400), np.arange(400) % 2
    area, lower, upper = concordance(scores, events, None)
    assert area == pytest.approx(stats.mannwhitneyu(scores[1::2], scores[::2]).statistic / 200**2)
    assert (upper - lower) / 3.92 == pytest.approx(np.sqrt(401 / 12 / 200**2), rel=0.05)


def two_cohorts(genes, shared, seed=0):
    rng = np.random.default_rng(seed)
    levels = rng.standard_normal((400, 2)) @ rng.standard_normal((2, genes)) + rng.standard_normal((400, genes))
    table = pd.DataFrame(levels, [f"P{i}" for i in range(400)])
    return table[:200], table[200 - shared : 400 - shared]


@pytest.mark.parametrize(("genes", "shared", "noise"), [(5, 100, 0), (6, 15, 0), (30, 1, 0), (150, 20, 0.4)])
def test_shared_samples_are_found_under_other_ids_and_scales(genes, shared, noise):
    first, second = two_cohorts(genes, shared)
    second = (second + noise * np.random.default_rng(1).standard_normal(second.shape)) * 3 + 10
    found = overlap(first, second.round(3).add_prefix("GSM", axis=0))
    assert list(np.flatnonzero(found.shared)) == list(range(shared)) and "judging by the values" in found.warnings[0]


def test_shared_samples_are_found_when_one_cohort_is_not_logged():
    first, second = two_cohorts(30, 10)
    assert list(np.flatnonzero(overlap(first, 4 ** second.reset_index(drop=True)).shared)) == list(range(10))


@pytest.mark.parametrize("genes", [1, 4, 8, 100])
def test_unrelated_samples_are_no_twins(genes):
    for seed in range(5):
        first, second = (table.round(seed).reset_index(drop=True) for table in two_cohorts(genes, 0, seed))
        found = overlap(first, second)
        assert not found.shared.any() and not found.warnings


def test_an_equal_id_counts_only_if_the_values_go_together():
    first, second = two_cohorts(6, 50)
    other_platform = second + 1.5 * np.random.default_rng(1).standard_normal(second.shape)
    assert overlap(first, other_platform.rename(str.lower)).shared.sum() == 50
    strangers = overlap(first, two_cohorts(6, 0)[1].set_axis(first.index))
    assert not strangers.shared.any() and "200 sample ids" in strangers.warnings[0]
