"""From a click or a file to a result."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import dagprobit
from tests.small_runs import wide_table

AWKWARD = ["<b>x</b>", "[a](b)", "=1+1", 'a"b', ":smile:"]


@pytest.fixture
def table():
    """The first gene drives the outcome and the second gene."""
    rng = np.random.default_rng(0)
    genes = pd.DataFrame(rng.standard_normal((120, len(AWKWARD))), [f"s{i}" for i in range(120)], AWKWARD)
    genes["[a](b)"] += genes["<b>x</b>"]
    status = np.where(2 * genes["<b>x</b>"] + rng.standard_normal(120) > 0, "relapse", "remission")
    return genes.round(4).assign(**{"*status*": status}).rename_axis("sample")


def test_one_click_runs_the_example_to_its_figures_and_another_shows_measurements(app):
    app.open()
    app.click("Run the example")
    app.shows("Converged:")
    app.shows("Turning IL8 up")
    expect(app.sidebar).to_contain_text("Breast cancer example")

    app.go("Network")
    expect(app.figure("edge_probabilities").locator(".heatmaplayer image").first).to_be_visible()
    expect(app.figure("network")).to_contain_text("IFIT3")
    label = app.figure("network").locator(".scatterlayer").get_by_text("KRT6B", exact=True)
    for _ in range(100):  # a figure is drawn before it listens to the mouse
        app.page.mouse.move(0, 0)
        label.hover(force=True)
        app.page.wait_for_timeout(300)
        if app.figure("network").locator(".hovertext").count():
            break
    label.click(force=True)
    expect(app.page.get_by_role("dialog")).to_contain_text("KRT6B by metastasis")
    app.page.keyboard.press("Escape")
    expect(app.main.get_by_role("combobox", name="Focus on")).to_have_value("KRT6B")
    expect(app.figure("network")).not_to_contain_text("IFIT3")
    app.choose("Focus on", "What leads to metastasis")
    expect(app.figure("network")).not_to_contain_text("IFIT3")
    expect(app.figure("network")).to_contain_text("KRT6B")

    app.go("Effects")
    expect(app.figure("effect_boxplots").locator("path.box")).to_have_count(28)
    expect(app.figure("effect_curve")).to_contain_text("IL8")
    app.choose("Gene", "OAS2")
    expect(app.figure("effect_curve")).to_contain_text("OAS2")
    assert "OAS2" in app.download("SVG", key="effect_curve-svg").read_text()

    app.go("Checks")
    expect(app.figure("traces")).to_be_visible()


def test_an_upload_with_awkward_names_goes_to_downloads_and_back(app, table, tmp_path):
    table[AWKWARD].T.rename_axis("gene").to_csv(tmp_path / "matrix.tsv", sep="\t")
    table[["*status*"]].iloc[::-1].to_csv(tmp_path / "sheet.csv")
    app.open("Data")
    app.upload(tmp_path / "matrix.tsv")
    app.upload(tmp_path / "sheet.csv", 1)
    app.shows("Ready to run: 5 genes in 120 samples")
    app.go("Home")
    app.go("Data")
    app.shows("(*status*: relapse)")

    app.click("change settings first")
    app.fill("Name of the run", "**mine** :smile: $1$ www.example.org")
    app.click("Start the run")
    app.shows("Turning <b>x</b> up")
    viewing = app.sidebar.locator(".st-key-viewing")
    assert "**mine** :smile: $1$ www.example.org" in viewing.inner_text().replace("\u2060", "")
    assert viewing.locator("a").count() == 0
    app.go("Network")
    for name in [*AWKWARD, "*status*"]:
        expect(app.figure("edge_probabilities")).to_contain_text(name)

    app.go("Export")
    assert "&lt;b&gt;x&lt;/b&gt;" in app.download("Download the report").read_text()
    with zipfile.ZipFile(app.download("Download everything")) as archive:
        assert {"effects.csv", "network.graphml", "repeat.py", "figures/network.png"} <= set(archive.namelist())
        saved = archive.extract("run.dagprobit", tmp_path)
    assert dagprobit.load(saved).effects().index[0] == "<b>x</b>"

    first = app.run_id
    app.go("Home")
    app.main.get_by_text("Open a saved run").click()
    app.upload(saved)
    app.shows("Turning <b>x</b> up")
    assert app.run_id != first


def test_an_uploaded_matrix_outlasts_a_refresh_and_is_searched_to_a_named_driver(app, tmp_path):
    wide_table().rename(columns={"relapse": "group"}).to_csv(tmp_path / "matrix.csv")
    app.open("Data")
    app.upload(tmp_path / "matrix.csv")
    app.shows("One question is open")
    app.main.get_by_text("The samples came first.").click()
    app.shows("Ready to run: a search of 250 genes")
    expect(app.figure("samples")).to_contain_text("Component 1")
    app.page.reload()
    app.shows("Ready to run: a search of 250 genes")
    app.click("Start the run")
    app.shows(re.compile(r"\bG7\b.*\bdrive"))
    expect(app.figure("all_genes")).to_contain_text("G7")
    assert app.server.run(app.run_id).posterior().drivers().query("role == 'driver'").index.tolist() == ["G7"]


def test_a_bad_file_gets_a_message_and_a_good_one_then_works(app, table, tmp_path):
    (tmp_path / "cut.csv.gz").write_bytes(b"\x1f\x8b\x08\x00 and then nothing of use")
    table.to_csv(tmp_path / "good.csv")
    app.open("Data")
    app.upload(tmp_path / "cut.csv.gz")
    app.shows("cut.csv.gz cannot be unpacked")
    app.upload(tmp_path / "good.csv")
    app.shows("Ready to run")

    app.go("Home")
    app.main.get_by_text("Open a saved run").click()
    app.upload(tmp_path / "good.csv")
    app.shows("is no saved dagprobit run")


def test_a_file_per_sample_is_uploaded_at_once(app, tmp_path):
    paths = [tmp_path / f"{group}_{number}.counts" for group in ("ill", "well") for number in range(4)]
    for shift, path in enumerate(paths):
        path.write_text("".join(f"g{j}\t{(j + 2) ** (shift + 2) % 97 + 30}\n" for j in range(60)))
    app.open("Data")
    app.upload(paths)
    app.shows("Read 8 samples and 60 genes")


def test_each_page_opened_with_no_run_points_to_the_next_step(app):
    for address in ("Run", "Network", "Effects", "What_if", "Checks", "Export"):
        app.open(address)
        expect(app.main.get_by_role("heading", level=1)).to_have_text(address.replace("_", " "))
        app.shows("No run is open yet")
        app.main.get_by_role("link", name="Bring your own data").click()
        app.shows("Start with a file")


def test_runs_are_renamed_compared_and_deleted(app, add_run, table):
    genes, outcome = table[AWKWARD], (table["*status*"] == "relapse").astype(int)
    first, second = (add_run(dagprobit.fit(genes, outcome, seed=seed), f"Seed {seed}") for seed in (1, 2))
    app.open("My_runs")
    app.main.locator(f".st-key-listed-{first}").get_by_role("button", name="Rename").click()
    app.page.get_by_role("dialog").get_by_role("textbox").fill("Renamed")
    app.click("Save")
    expect(app.main.locator(f".st-key-listed-{first}")).to_contain_text("Renamed")

    app.main.get_by_role("tab", name="Compare two runs").click()
    app.choose("First run", "Renamed")
    app.choose("Second run", "Seed 2")
    expect(app.figure("compared_effects")).to_contain_text(re.compile("Renamed.*Seed 2"))

    app.main.get_by_role("tab", name="All runs").click()
    app.main.locator(f".st-key-listed-{second}").get_by_role("button", name="Delete").click()
    app.click("Delete for good")
    expect(app.main.locator(f".st-key-listed-{second}")).to_have_count(0)
    app.open("Effects", second)
    app.shows("There is no run at this link")
