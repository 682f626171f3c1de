import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dagprobit.model.measured import measured_changes
from dagprobit.model.study import checked_study


def chain(targets, genes=4, level=-6.0, seed=0):
    """A acts on B and B on C; the other genes stand alone. Most of what varies is measurement noise."""
    rng, names = np.random.default_rng(seed), list("ABCDEFGHIJKL"[:genes])
    values = pd.DataFrame(0.1 * rng.standard_normal((len(targets), genes)), columns=names)
    for gene in names:
        values[gene] += {"B": values["A"], "C": -values["B"]}.get(gene, 0)
        values[gene] = values[gene].mask([gene in (label or "") for label in targets], level)
    return values + 0.3 * rng.standard_normal(values.shape)


def changes(values, targets, **more):
    study = checked_study(values, np.arange(len(values)) % 2, targets=targets, **more)
    return measured_changes(study).set_index(["target", "gene"])


def test_one_knockout_against_controls_is_a_t_test():
    targets = [None] * 6 + ["A"] * 4
    values = chain(targets)
    row, test = changes(values, targets).loc["A", "D"], stats.ttest_ind(values.D[6:], values.D[:6])
    assert row["change"] == pytest.approx(values.D[6:].mean() - values.D[:6].mean())
    assert row["change"] / row["error"] == pytest.approx(test.statistic)
    assert 2 * stats.norm.sf(abs(row["z"])) == pytest.approx(test.pvalue)
    assert row["samples"] == 4


@pytest.mark.parametrize("targets", [[None, "A", "B", "D", "A+D"] * 8, [None, *"ABCDEFGHIJKL"] * 3])
def test_a_change_that_passes_through_another_gene_is_not_direct(targets):
    table = changes(chain(targets, genes=12), targets)
    assert set(table.index[:2]) == {("A", "B"), ("B", "C")}
    assert table.loc["A", "C"]["through"] == "B"
    assert table.loc["A", "C"]["z"] > 4
    assert abs(table.loc["A", "C"]["z_direct"]) < 3
    assert table["z"].iloc[2:].drop(("A", "C")).std() == pytest.approx(1, abs=0.3)
    assert table.loc["A", "B"]["change"] == pytest.approx(-6, abs=0.6)


def test_a_knockout_and_an_overexpression_do_not_cancel():
    targets = [None] * 10 + ["A"] * 6
    values = chain(targets, level=np.where(np.arange(16) % 2, 6.0, -6.0))
    row = changes(values, targets).loc["A", "B"]
    assert row["change"] / row["own_change"] == pytest.approx(1, abs=0.1)


def test_a_target_with_a_batch_of_its_own_has_no_measured_change():
    targets = [None, "A", "B"] * 8
    batch = pd.Series([label == "B" for label in targets], name="batch")
    assert set(changes(chain(targets), targets, covariates=batch).index.get_level_values("target")) == {"A"}
    assert changes(chain(targets), None).empty
