"""The result pages of each kind of run, and the analyses on them."""

import html

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import dagprobit
from tests.group_data import in_groups
from tests.small_runs import AWKWARD, AWKWARD_OUTCOME, censored, graded, knocked_out, known, known_data, treated

FIRST, SECOND, DRIVER = AWKWARD[:3]


def test_follow_up(app, add_run):
    app.open("What_if", add_run(censored()))
    app.shows("the risk of relapse within 5 years is")
    app.shows("djusted for age")
    expect(app.figure("what_if_over_time")).to_contain_text("Time, in years")
    app.go("Checks")
    expect(app.figure("survival_check")).to_contain_text("Kaplan-Meier, high risk")


def test_a_measure(app, add_run):
    app.open("Effects", add_run(graded()))
    app.shows("passing the cut")
    app.shows("Drivers of large: B")


def test_an_outcome_that_came_first(app, add_run):
    app.open("Effects", add_run(treated()))
    expect(app.figure("responses")).to_contain_text("Through other genes")
    assert "risk" not in app.main.inner_text().lower().replace("no risk", "")
    app.go("What if")
    app.shows("treatment came first, so setting a gene cannot change it")


def test_experiments(app, add_run):
    app.open("Network", add_run(knocked_out()))
    expect(app.figure("network")).to_contain_text("Decided by an experiment")
    expect(app.figure("experiments")).to_contain_text("A down: B")


@pytest.fixture(scope="module")
def posterior():
    return dagprobit.fit(*known_data(AWKWARD, AWKWARD_OUTCOME), edge_prior=0.2, precision=0.02, chains=4)


def test_genes_are_set_and_the_answer_reaches_the_report(app, add_run, posterior):
    app.open("What_if", add_run(posterior))
    app.shows(dagprobit.what_if(posterior, percentiles={DRIVER: 10}).reading)
    expect(app.figure("best_pairs")).to_contain_text(f"{DRIVER} down + ")

    app.choose("Genes to set", FIRST)
    app.main.get_by_role("combobox").nth(2).click()
    app.page.get_by_role("option", name="Fold change").click()
    app.shows("A fold change needs data on a logarithmic scale")
    app.choose("Scale of the data", "log10")
    app.main.get_by_role("spinbutton").nth(1).fill("1e9")
    app.page.keyboard.press("Enter")
    result = dagprobit.what_if(posterior, percentiles={DRIVER: 10}, fold_changes={FIRST: 1e9}, log_base=10)
    app.shows(result.reading)
    app.shows(result.warnings[0])
    expect(app.figure("what_if")).to_contain_text(f"With the intervention: {result.risk.mean():.1%}")

    app.click("Add to the report")
    app.shows("In the report")
    app.open("Export", app.run_id)
    assert html.escape(result.reading) in app.download("Download the report").read_text(encoding="utf-8")
    app.go("What if")
    app.main.get_by_role("button", name="Remove", exact=True).click()
    expect(app.main.get_by_text("In the report")).to_have_count(0)


def test_known_biology_is_checked_and_starts_a_run(app, add_run, posterior, tmp_path):
    app.open("Run", add_run(posterior))
    app.main.get_by_text("Run again with other settings").click()
    app.main.get_by_text("Known biology (optional)").click()
    app.fill("Required edges", f"{FIRST} -> {SECOND} -> {FIRST}")
    app.shows("The required edges form a cycle")
    expect(app.main.get_by_role("button", name="Start the run")).to_be_disabled()

    app.fill("Required edges", f"{FIRST} -> outcome")
    (tmp_path / "rules.csv").write_text(f"parent,child,rule\n{SECOND},{DRIVER},forbidden\n")
    app.upload(tmp_path / "rules.csv")
    app.shows("1 required edge, 1 forbidden edge")
    app.fill("Name of the run", "With rules")
    app.click("Start the run")
    expect(app.sidebar).to_contain_text("With rules")  # until then its links lead to the first run
    expect(app.sidebar).to_contain_text("Converged")
    app.go("Network")
    app.shows(f"{FIRST} (assumed)")
    assert app.server.run(app.run_id).posterior().settings.forbidden == ((SECOND, DRIVER),)

    app.go("Effects")
    app.choose("Gene", FIRST)
    app.shows("That it is upstream was assumed, not learned")
    expect(app.figure("seeing_and_doing")).to_contain_text(f"{DRIVER} (driver)")


def test_the_checks_run_and_are_kept(app, add_run, posterior):
    app.open("Checks", add_run(posterior))
    app.click("Test the findings")
    app.shows("Holding in all 14 refits")
    app.click("Check the fit")
    app.shows("checks of its fit")
    app.open("Checks", app.run_id)
    expect(app.figure("sensitivity_outcome")).to_contain_text(f"{FIRST} raises the risk")
    expect(app.figure("roc_curve")).to_contain_text("The model, AUC 0.")


def test_groups_are_compared_and_the_answer_is_kept(app, add_run):
    genes, outcome, groups = in_groups(sizes=(200, 200, 4), link=(0.8, 0, 0), effect=(1, 0, 0))
    annotations = groups.replace("a", "<b>$a$</b>").to_frame()
    app.open("Network", add_run(dagprobit.fit(genes, outcome, annotations=annotations, iterations=64)))
    app.choose("Groups", "subtype")
    app.click("Compare the groups")
    app.shows("The wiring differs between <b>$a$</b> and b (subtype)")
    app.shows("Left out, with fewer than 10 samples: c (4)")
    app.open("Network", app.run_id)
    expect(app.figure("group_differences")).to_contain_text("Differs")
    expect(app.figure("group_effects")).to_contain_text("<b>$a$</b>")


def test_an_uploaded_cohort_gets_verdicts(app, add_run, tmp_path):
    up, down, own, noise = np.random.default_rng(0).standard_normal((4, 300))
    driver = down + own  # in the run, DOWN lowers it
    table = pd.DataFrame({"relapse": (driver + noise > 0) * 1, "driver": driver + 9, "down": down + 9, "other": up + 9})
    table.add_prefix("P", axis=0).rename_axis("sample").to_csv(tmp_path / "second.csv")
    reading = "DRIVER replicates; DOWN is contradicted; UP was not measured"

    app.open("Checks", add_run(known()))
    app.upload(tmp_path / "second.csv")
    app.click("Test in this cohort")
    app.shows(reading)
    expect(app.figure("replication")).to_contain_text("DOWN: contradicted")
    expect(app.main.get_by_role("button", name="Test in this cohort")).to_be_enabled()  # the upload is still there
    app.open("Export", app.run_id)
    assert reading in app.download("Download the report").read_text(encoding="utf-8")
