"""The signs of consequences where genes also have links of their own. The parents are given, so nothing is sampled."""

import numpy as np
import pandas as pd
import pytest

from dagprobit.discovery.consequences import broad_programmes, check
from dagprobit.discovery.design import Adjustment, Design
from dagprobit.model.study import checked_study


def sign_of(came_first, count, linked):
    """The first `count` genes follow a graded outcome, or cause it. The two genes in `linked` correlate by 0.7."""
    rng = np.random.default_rng(0)
    levels, size = rng.standard_normal((400, 12)), rng.standard_normal(400)
    levels[:, linked[1]] = 0.7 * (levels[:, linked[0]] + levels[:, linked[1]])
    if came_first:
        levels[:, :count] += 0.8 * size[:, None]
    else:
        size += levels[:, :count].sum(axis=1)
    study = checked_study(pd.DataFrame(levels), (size > 0).astype(int), measure=pd.Series(size))
    adjustment = Adjustment(study)
    return check(study, adjustment.adjusted(), adjustment.axes, np.arange(count)).sign


@pytest.mark.parametrize(("count", "linked", "sign"), [(5, (0, 1), "shared"), (1, (0, 11), "unfollowed")])
def test_consequences_show_and_causes_with_the_same_links_do_not(count, linked, sign):
    assert (sign_of(True, count, linked), sign_of(False, count, linked)) == (sign, "")


def test_programmes_of_noise_do_not_make_independent_causes_go_together():
    rng = np.random.default_rng(1)
    levels = rng.standard_normal((400, 400)) + np.outer(rng.standard_normal(400), np.arange(400) >= 300)
    for gene in range(3):
        levels[:, 3 + gene : 12 : 3] += levels[:, [gene]]
    study = checked_study(pd.DataFrame(levels), (levels[:, :3].sum(axis=1) > rng.standard_normal(400)) * 1)
    design = Design(study)
    given = broad_programmes(study, design)
    assert given.shape[1] == 2  # the constant, and the one programme
    assert not check(study, design.genes, given, np.arange(3)).found


def test_two_causes_that_work_against_each_other_are_no_consequences():
    levels = np.random.default_rng(2).standard_normal((600, 12))
    levels[:, 1] = 0.6 * levels[:, 0] + 0.8 * levels[:, 1]
    levels[:, 2] = levels[:, 0] + levels[:, 1] + 0.3 * levels[:, 2]
    study = checked_study(pd.DataFrame(levels[:, :-1]), (2 * (levels[:, 0] - levels[:, 1]) > levels[:, -1]) * 1)
    adjustment = Adjustment(study)
    assert not check(study, adjustment.adjusted(), adjustment.axes, np.arange(2)).found
