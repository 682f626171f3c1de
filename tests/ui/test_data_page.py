import io

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def table():
    rng = np.random.default_rng(1)
    genes = pd.DataFrame(rng.normal(8, 1, (60, 6)).round(3), columns=["TP53", "ESR1", "IL8", "MYC", "KRT5", "EGFR"])
    clinical = pd.DataFrame(
        {
            "sample": [f"s{number}" for number in range(60)],
            "status": ["relapse", "remission", "died"] * 20,
            "site": ["north", "south"] * 30,
            "age": np.arange(30, 90),
        }
    )
    return clinical.join(genes)


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.replace("\\", "") == label)


def upload(app, table, label="Expression data"):
    labelled(app.file_uploader, label).upload("table.csv", table.to_csv(index=False).encode(), "text/csv").run()
    assert not app.exception
    return app


def answer(app, which):
    next(radio for radio in app.radio if "Which came first?" in radio.label).set_value(which).run()


def prepared(app):
    assert not app.exception
    assert not app.error
    return app.session_state["prepared"]


def test_levels_are_merged_or_left_out_and_samples_filtered(visit, table):
    app = upload(visit("Data"), table)
    labelled(app.selectbox, "Outcome column").select("status").run()
    labelled(app.multiselect, "Event").set_value(["relapse", "died"]).run()
    assert (len(prepared(app).outcome), prepared(app).outcome.sum()) == (60, 40)
    labelled(app.multiselect, "Event").set_value(["relapse"]).run()
    labelled(app.multiselect, "Control").set_value(["remission"]).run()
    assert (len(prepared(app).outcome), prepared(app).outcome.sum()) == (40, 20)
    labelled(app.multiselect, "Filter by").select("site").run()
    labelled(app.multiselect, "Keep samples whose site is").select("north").run()
    assert len(prepared(app).outcome) == 20

    labelled(app.multiselect, "Event").set_value([]).run()
    assert "at least one level" in app.error[0].value
    assert app.session_state["prepared"] is None


def test_a_numeric_outcome_is_cut(visit, table):
    app = upload(visit("Data"), table)
    labelled(app.selectbox, "Outcome column").select("age").run()
    answer(app, "effect")
    labelled(app.number_input, "Cut at").set_value(69).run()
    assert prepared(app).outcome.sum() == 20
    labelled(app.selectbox, "The event is").select("below").run()
    assert prepared(app).outcome.sum() == 40


def test_a_small_experiment_on_probes_uses_all_genes_only_if_the_outcome_came_first(visit):
    genes = pd.DataFrame(np.random.default_rng(0).normal(8, 1, (6, 250))).add_suffix("_at")
    app = upload(visit("Data"), genes.assign(sample=list("abcdef"), arm=list("xxxyyy")))
    answer(app, "effect")
    assert prepared(app).summary.startswith("30 genes (the most variable of 250) in 6 samples")
    answer(app, "cause")
    assert prepared(app).summary.startswith("a search of 250 genes")
    assert any("probe ids" in caption.value for caption in app.caption)


def test_genes_are_listed_ranked_transformed_and_renamed(visit, table):
    app = upload(visit("Data"), table.drop(columns="site"))
    labelled(app.radio, "Which genes?").set_value("A list that I paste").run()
    app.text_area[0].set_value("tp53; ESR2").run()
    assert "did you mean" in app.error[0].value
    app.text_area[0].set_value("tp53; esr1").run()
    assert list(prepared(app).genes) == ["TP53", "ESR1"]

    labelled(app.selectbox, "Transform").select("log2").run()
    np.testing.assert_allclose(prepared(app).genes["TP53"], np.log2(table["TP53"] + 1))
    labelled(app.radio, "Which genes?").set_value("The most variable").run()
    labelled(app.number_input, "How many").set_value(3).run()
    assert prepared(app).genes.shape == (60, 3)

    labelled(app.radio, "Which genes?").set_value("All genes").run()
    upload(app, pd.DataFrame({"id": ["IL8", "MYC"], "symbol": ["CXCL8", "c-Myc"]}), "Table of probes and gene symbols")
    assert {"CXCL8", "c-Myc"} < set(prepared(app).genes)


def test_a_guess_is_overridden_and_the_change_undone(visit, table):
    app = upload(visit("Data"), table.drop(columns="site"))
    assert "age" not in prepared(app).genes
    labelled(app.multiselect, "Numeric columns that are not expression").set_value(["MYC"]).run()
    assert "age" in prepared(app).genes
    assert "MYC" not in prepared(app).genes

    labelled(app.selectbox, "Separator").select("tab").run()
    assert app.error
    next(button for button in app.button if button.label.startswith("Undo")).click().run()
    assert prepared(app).record["read"] == {"set_aside": ["MYC"]}


def test_another_worksheet_drops_the_changes_made_for_the_first(visit, table):
    workbook, app, table = io.BytesIO(), visit("Data"), table.drop(columns="site")
    with pd.ExcelWriter(workbook) as writer:
        table.to_excel(writer, sheet_name="one", index=False)
        table.drop(columns=["MYC", "EGFR"]).to_excel(writer, sheet_name="two", index=False)
    labelled(app.file_uploader, "Expression data").upload("book.xlsx", workbook.getvalue()).run()
    labelled(app.multiselect, "Numeric columns that are not expression").select("MYC").run()
    labelled(app.selectbox, "Worksheet or R object").select("two").run()
    assert list(prepared(app).genes) == ["TP53", "ESR1", "IL8", "KRT5"]


def test_a_table_without_an_outcome_asks_for_a_sample_sheet(visit, table):
    app = upload(visit("Data"), table.drop(columns=["status", "site", "age"]))
    assert "Add a sample sheet" in app.error[0].value
    upload(app, table[["sample", "site"]], "Sample sheet, if the outcome is in a separate file")
    answer(app, "cause")
    assert prepared(app).outcome.name == "site"


def test_the_question_is_asked_unless_the_column_makes_it_plain(visit, table):
    app = upload(visit("Data"), table.drop(columns="status"))
    assert app.session_state["prepared"] is None
    assert "One question is open" in app.info[0].value
    answer(app, "cause")
    assert not prepared(app).study.has_risk
    assert "Column of targets" not in [box.label for box in app.selectbox]
    upload(app, table.drop(columns="site").assign(status=["tumour", "normal"] * 30))
    assert not prepared(app).study.has_risk


def test_the_example_offers_its_follow_up_and_one_click_adjusts_for_receptor_status(visit):
    app = visit("Data")
    labelled(app.button, "No file at hand? Load the example's").click().run()
    assert prepared(app).study.within == "within 5 years"
    labelled(app.button, "Adjust for er").click().run()
    labelled(app.number_input, "Risk within").set_value(1000).run()
    assert (list(prepared(app).study.covariates), prepared(app).study.horizon) == (["er"], 1000)
    assert not any(button.label.startswith("Adjust") for button in app.button)

    labelled(app.selectbox, "Outcome column").select("grade").run()
    labelled(app.multiselect, "Event").set_value(["poorly differentiated"]).run()
    answer(app, "effect")
    assert prepared(app).study.measure.cat.categories[0] == "well differentiated"


def test_one_click_leaves_out_an_outlier_and_the_choices_outlast_a_refresh(visit, table):
    table.loc[7, "TP53":] += 9
    app = upload(visit("Data"), table)
    labelled(app.selectbox, "Outcome column").select("status").run()
    labelled(app.button, "Leave out s7").click().run()
    assert prepared(app).record["prepare"]["leave_out"] == ["s7"]

    refreshed = visit("Data", data=app.query_params["data"])
    assert prepared(refreshed).record == prepared(app).record
    labelled(refreshed.button, "Remove").click().run()
    assert visit("Data", data=app.query_params["data"]).session_state["prepared"] is None


def test_a_column_of_targets_shows_its_match(visit, table):
    app = upload(visit("Data"), table.assign(knockdown=["siTP53", "NT", "control", "MYC_KO"] * 15))
    labelled(app.selectbox, "Outcome column").select("status").run()
    match = next(frame.value for frame in app.dataframe if "Label" in frame.value).set_index("Label")
    assert match["Gene that was set"][["siTP53", "NT"]].tolist() == ["TP53", "None: a control"]
    assert prepared(app).study.is_set.sum() == 30


def test_plates_are_uploaded_together_and_replaced_together(visit, table):
    wells = table.drop(columns=["site", "age"]).rename(columns={"MYC": "GAPDH"})
    wells = wells.melt(["sample", "status"], var_name="gene", value_name="Ct").eval("Ct = 34 - Ct")
    app = visit("Data")
    for number, plate in enumerate((wells[:180], wells[180:])):
        labelled(app.file_uploader, "Expression data").upload(f"{number}.csv", plate.to_csv(index=False).encode())
    genes = prepared(app.run()).genes
    assert np.allclose(genes["IL8"], table["IL8"] - table["MYC"])
    assert genes.attrs["dagprobit"]["files"] == ["0.csv", "1.csv"]
    assert list(prepared(upload(app, table.drop(columns="site"))).genes) == list(table)[4:]


def test_a_scale_in_doubt_is_asked_for(visit, table):
    app = upload(visit("Data"), table[["sample", "status"]].join(34 - table.loc[:, "TP53":]))
    assert "sign of every effect" in app.warning[-1].value
    app.selectbox[-1].select("ct").run()
    assert np.allclose(prepared(app).genes["IL8"], table["IL8"] - 34)
