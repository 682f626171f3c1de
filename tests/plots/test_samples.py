import numpy as np
import pandas as pd
import pytest

from dagprobit import export, plots
from dagprobit.data import screen
from dagprobit.plots.samples import grouped

GENES = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 6))).rename(index="<s{}>".format)
OUTCOME = pd.Series([0, 1] * 20, GENES.index, name="y")


def test_numbers_are_grouped_by_quartile_and_rare_levels_together():
    ages = grouped(pd.Series([*range(40), np.nan], name="age"))
    assert list(ages.cat.categories) == ["0 to 9", "10 to 19", "20 to 29", "30 to 39", "(missing)"]
    sites = grouped(pd.Series([*"aabbccddeeffgh", None]), first="c")
    assert list(sites.cat.categories) == [*"cabdef", "(other)", "(missing)"]


@pytest.mark.parametrize("genes", [GENES, GENES[[0]]], ids=["several", "one"])
def test_each_sample_is_drawn_once_in_the_colour_of_its_group(genes):
    found, groups = screen(genes, OUTCOME), grouped(OUTCOME)
    components = plots.principal_components(found.components, found.explained, groups, ["<s3>"])
    distributions = plots.sample_distributions(genes, groups)
    np.testing.assert_allclose(components.data[0].x, found.components["PC1"][OUTCOME == 1])
    np.testing.assert_allclose(distributions.data[3].y, genes[OUTCOME == 1].median(axis=1))
    assert b"&lt;s3&gt;" in export.image(components, "svg")
    assert b"Expression in each sample" in export.image(distributions, "svg")
