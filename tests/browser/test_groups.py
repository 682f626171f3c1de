"""From a run's annotation to the links that differ."""

from playwright.sync_api import expect

import dagprobit
from tests.group_data import in_groups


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
