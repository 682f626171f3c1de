import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit import InputError, export
from dagprobit.analysis import find, measurements
from dagprobit.analysis.blocks import Figure
from dagprobit.analysis.measurements.influence import influence
from tests.small_runs import AWKWARD, adjusted, awkward, censored, known, treated
from tests.small_searches import with_driver, with_set


def figure_of(posterior, gene, to=None):
    blocks = find("measurements").answer(posterior, genes=[gene], to=to).blocks
    return next(block for block in blocks if isinstance(block, Figure)).make()


def test_an_arrow_is_adjusted_for_the_other_parents():
    found = measurements(known(), "UP", to="DRIVER")
    precision = np.linalg.inv(known().genes[["UP", "DRIVER", "DOWN"]].cov())
    assert found.adjusted_for == ["DOWN"]
    assert found.correlation == pytest.approx(-precision[0, 1] / np.sqrt(precision[0, 0] * precision[1, 1]))
    assert found.samples["gene_adjusted"].corr(found.samples["partner_adjusted"]) == pytest.approx(found.correlation)
    assert found.samples["gene"].tolist() == known().genes["UP"].tolist()
    assert not found.is_carried


def test_an_indirect_link_and_a_batch_fade():
    for found in (measurements(known(), "UP"), measurements(adjusted(), "MARKER"), measurements(with_driver(), "G1")):
        assert found.plain > 0.3
        assert abs(found.correlation) < 0.15


def test_any_gene_of_the_matrix_can_be_seen_and_is_not_adjusted_for_its_rival():
    outside = next(gene for gene in with_driver().whole.genes if gene not in with_driver().genes)
    assert measurements(with_driver(), outside).adjusted_for == ["p0"]
    assert measurements(with_set(), "p2").adjusted_for == []


def test_samples_in_which_the_target_was_set_are_left_out():
    assert len(measurements(adjusted(), "MIDDLE", to="TOP").samples) == 450
    assert len(measurements(adjusted(), "TOP", to="MIDDLE").samples) == 600


def test_a_response_is_adjusted_for_the_parents_of_the_gene():
    found = measurements(treated(), "B")
    assert (found.adjusted_for, found.plain < -0.4, abs(found.correlation) < 0.15) == (["A"], True, True)


def test_the_samples_that_carry_an_arrow_are_named():
    rng = np.random.default_rng(0)
    genes = pd.DataFrame(rng.standard_normal((120, 3)), [f"s{n}" for n in range(120)], ["A", "B", "C"])
    genes.loc[["s3", "s8"], ["A", "B"]] = 9
    outcome = (genes["C"] + rng.standard_normal(120) > 0).astype(int).rename("relapse")
    posterior = dagprobit.fit(genes, outcome, iterations=64, chains=2)
    answer = find("measurements").answer(posterior)
    assert "Of 2 likely links, 1 rests on a few samples" in answer.reading
    assert answer.tables["influential_samples"]["samples"].tolist() == ["s3, s8", ""]
    assert "2 samples carry the link" in find("measurements").answer(posterior, genes=["A"], to="B").reading
    assert "Carries the link" in [trace.name for trace in figure_of(posterior, "A", "B").data]


@pytest.mark.parametrize("samples", [30, 200, 2000])
def test_a_real_link_of_modest_strength_is_seldom_flagged(samples):
    rng, flagged = np.random.default_rng(0), 0
    for _ in range(100):
        x, noise = rng.standard_normal((2, samples))
        flagged += influence(np.column_stack([x, 5 * x / np.sqrt(samples) + noise]), np.ones((samples, 1))).is_carried
    assert flagged <= 10


def test_a_constant_gene_has_no_correlation():
    assert np.isnan(influence(np.column_stack([np.full(20, 0.1), np.arange(20.0)]), np.ones((20, 1))).correlation)


def test_the_figure_has_every_sample_and_keeps_those_who_left_early_apart():
    dots = [trace for trace in figure_of(censored(), "B").data if trace.mode == "markers" and trace.xaxis == "x"]
    events = censored().study.events
    assert [len(trace.x) for trace in dots] == [(events == 0).sum(), (events == 1).sum(), events.isna().sum()]


def test_awkward_names_stay_text():
    assert b"&lt;b&gt;x&lt;/b&gt;" in export.image(figure_of(awkward(), AWKWARD[0], AWKWARD[2]))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"genes": ["UP"], "to": "UP"}, "against itself"), ({"to": "UP"}, "starts from"), ({"genes": ["UPQ"]}, "'UP'")],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(InputError, match=message):
        find("measurements").answer(known(), **options)
