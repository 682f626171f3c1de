"""The result pages of runs with follow-up, a measure, an outcome that came first, and experiments."""

from playwright.sync_api import expect

from tests.small_runs import censored, graded, knocked_out, treated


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
