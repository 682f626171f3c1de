"""What if, known biology, and the checks that refit."""

import html

import pytest
from playwright.sync_api import expect

import dagprobit
from tests.small_runs import AWKWARD, AWKWARD_OUTCOME, known_data

FIRST, SECOND, DRIVER = AWKWARD[:3]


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
