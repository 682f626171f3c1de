"""The signs of consequences where genes also have links of their own. The parents are given, so nothing is sampled."""

import numpy as np
import pandas as pd
import pytest

from dagprobit.discovery.consequences import check
from dagprobit.discovery.design import Adjustment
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
