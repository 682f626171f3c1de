import html

import pytest

import dagprobit
from dagprobit import InputError, export
from dagprobit.analysis.model_fit.figures import residual_curve
from dagprobit.analysis.what_if.figures import what_if_change
from dagprobit.export import analyses
from dagprobit.plots import describe
from tests.small_runs import AWKWARD, awkward, known, tiniest


def files(posterior, extras):
    return {file.path: file for file in export.exports(posterior, extras=extras)}


def test_awkward_names_stay_text_in_every_analysis():
    posterior = awkward()
    result = dagprobit.what_if(posterior, {AWKWARD[0]: 99, AWKWARD[1]: 0})
    extras = analyses(
        posterior,
        what_ifs=[result],
        genes=AWKWARD[3:4],
        sensitivity=dagprobit.sensitivity(posterior, edge_factors=[], g_factors=[2], resamples=1),
        model_fit=dagprobit.model_fit(posterior, folds=2),
    )
    report = export.report(posterior, extras.sections).decode()
    assert [section.title for section in extras.sections][:5] == [
        "How genes act",
        "The measurements behind the findings",
        "What if",
        "Sensitivity",
        "Model fit",
    ]
    assert "<b>x" not in report
    assert "<i>" not in report
    for text in (result.reading, result.warnings[0], f"{AWKWARD[0]} raises the risk", f"{AWKWARD[1]} → {AWKWARD[2]}"):
        assert html.escape(text) in report
    assert all(describe(make()).warning for make in extras.figures.values())
    made = files(posterior, extras)
    assert "'=1+1 lowers the risk" in made["sensitivity.csv"].make().decode()
    assert made["tables.xlsx"].make().startswith(b"PK")
    for figure in (what_if_change(posterior, result), residual_curve(posterior, *AWKWARD[:2])):
        assert b"<b>" not in export.image(figure, "svg")


def test_the_smallest_run_and_checks_stopped_at_once_can_be_reported():
    posterior = tiniest()
    stopped = {"progress": lambda done, total: True}
    result = dagprobit.what_if(posterior, percentiles={"ALONE": 5})
    extras = analyses(
        posterior,
        what_ifs=[result],
        sensitivity=dagprobit.sensitivity(posterior, **stopped),
        model_fit=dagprobit.model_fit(posterior, **stopped),
    )
    report = export.report(posterior, extras.sections).decode()
    assert "No single gene is likely to lower" in report
    assert "Stopped after 0 of 14 refits" in report
    assert all(file.make() for file in files(posterior, extras).values() if file.group == "table")
    assert [bar.name for bar in what_if_change(posterior, result).data] == ["No change: over 99%"]


def test_the_bars_of_a_change_add_up_to_its_probabilities():
    result = dagprobit.what_if(known(), percentiles={"ALONE": 0})
    bars = {bar.name.partition(":")[0]: bar for bar in what_if_change(known(), result).data}
    assert bars["Falls"].y.sum() == pytest.approx(result.p_falls)
    assert bars["No change"].y.sum() == pytest.approx(result.p_unchanged)
    assert bars["Falls"].x.max() < 0
    assert sum(bar.y.sum() for bar in bars.values()) == pytest.approx(1)


def test_a_result_of_another_run_is_refused():
    with pytest.raises(InputError, match="other data or settings"):
        analyses(known(), model_fit=dagprobit.model_fit(tiniest(), progress=lambda done, total: True))
