"""From an upload to verdicts, and on to the report."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.small_runs import known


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
