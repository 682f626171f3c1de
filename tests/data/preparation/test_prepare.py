"""From a Dataset to genes and an outcome."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from dagprobit import InputError, read
from dagprobit.data import split_gene_list, suggest_event
from dagprobit.resources import EXAMPLE


def dataset(table, **columns):
    return read(table.assign(**columns).to_csv().encode())


def said(genes, words, kind="warnings"):
    return any(words in sentence for sentence in genes.attrs["dagprobit"][kind])


@pytest.fixture
def counts():
    rng = np.random.default_rng(2)
    values = rng.poisson(rng.lognormal(4, 1, (10, 1200))).astype(float)
    return pd.DataFrame(values, [f"S{i}" for i in range(10)]).add_prefix("GENE").assign(relapse=[0, 1] * 5)


def test_the_example_is_taken_as_it_is():
    genes, outcome = read(EXAMPLE).prepare(outcome="metastasis")
    stored = pd.read_csv(EXAMPLE, index_col=0).rename_axis(None)
    pd.testing.assert_frame_equal(genes, stored.drop(columns="metastasis"))
    assert (outcome.name, outcome.sum(), genes.attrs["dagprobit"]["log_base"]) == ("metastasis", 51, 2)


def test_the_record_repeats_the_call(table):
    data = dataset(table, grade=[1, 2, 3, 3] * 3)
    genes, outcome = data.prepare("grade", event=3, control=1, where={"relapse": 0}, genes="il8 esr1", transform="log2")
    record = json.loads(json.dumps(genes.attrs["dagprobit"]))
    again = data.prepare(**record["prepare"])
    pd.testing.assert_frame_equal(again[0], genes)
    pd.testing.assert_series_equal(again[1], outcome)
    assert (record["event"], record["control"], list(genes.index)) == ("3", "1", ["S1", "S3", "S4", "S7", "S9", "S12"])


@pytest.mark.parametrize(
    ("control", "event"),
    [("no", "yes"), ("0:LIVING", "1:DECEASED"), ("FALSE", "TRUE"), ("non-responder", "responder"), ("Normal", "Tumor")],
)
def test_evident_events_need_no_choice(table, control, event):
    genes, outcome = dataset(table, status=[event, control, control] * 4).prepare("status")
    assert list(outcome[:3]) == [1, 0, 0]
    assert (genes.attrs["dagprobit"]["event"], genes.attrs["dagprobit"]["control"]) == (event, control)


def test_other_events_are_the_users_choice(table):
    data = dataset(table, status=[1, 2] * 6, stage=["I", "II", "III", None] * 3)
    with pytest.raises(InputError, match="Say which of them is the event"):
        data.prepare("status")
    assert data.prepare("status", event=2)[1].iloc[1] == 1
    assert suggest_event(data.levels("status")) == "2"
    with pytest.raises(InputError, match="not binary"):
        data.prepare("stage")
    genes, outcome = data.prepare("stage", event=["II", "iii"])
    assert list(outcome) == [0, 1, 1] * 3
    assert said(genes, "Dropped 3 samples without stage", "steps")
    assert list(data.prepare("stage", event="III", control="I")[1]) == [0, 1] * 3


def test_another_spelling_of_the_event_is_no_control(table):
    assert dataset(table, status=["Yes", "yes", "no"] * 4).prepare("status", event="Yes")[1].sum() == 8


def test_cut_and_candidates(table):
    data = dataset(table, age=range(40, 52), site="liver")
    assert [(found.name, found.levels) for found in data.outcomes()] == [("relapse", {"0": 8, "1": 4}), ("age", {})]
    assert data.prepare("age", cut=48)[1].sum() == 3
    assert data.prepare("age", cut=48, event="below")[1].sum() == 9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"outcome": "relaps"}, "did you mean 'relapse'"),
        ({"outcome": "site"}, "one class only"),
        ({"where": {"relapse": 1}}, "one class only"),
        ({"event": 7}, "no level '7'"),
        ({"event": 1, "control": 1}, "both event and control"),
        ({"cut": 5}, "leaves one class"),
        ({"outcome": "site", "cut": 5}, "holds text"),
        ({"genes": ["TP54"]}, "did you mean 'TP53'"),
        ({"genes": " "}, "empty"),
        ({"genes": ["IL8"], "top": 3}, "not both"),
        ({"top": 2001}, "from 1 to 2,000"),
        ({"transform": "log"}, "did you mean 'log2'"),
        ({"symbols": "symbol"}, "table of probes"),
    ],
)
def test_mistakes_are_explained(table, arguments, message):
    with pytest.raises(InputError, match=message):
        dataset(table, site="liver").prepare(**{"outcome": "relapse"} | arguments)


def test_pasted_lists(table):
    assert split_gene_list('["A", "B"];c\td|E\nA') == ["A", "B", "c", "d", "E"]
    data = dataset(table.rename(columns={"MKI67": 'IL-8 "v2"', "ESR1": "ENSG00000091831.24"}))
    match = data.match_genes('hla.a, tp53 TP54\nil-8 "v2"; ENSG00000091831')
    assert match.found == ["HLA-A", "TP53", 'IL-8 "v2"', "ENSG00000091831.24"]
    assert match.unknown == {"TP54": ["TP53"]}
    assert list(data.prepare("relapse", genes=match.found)[0]) == match.found


def test_counts_become_log_cpm_with_whole_library_sizes(counts):
    data = dataset(counts)
    assert data.suggest_transform()[0] == "log_cpm"
    libraries = counts.drop(columns="relapse").sum(axis=1)
    genes, _ = data.prepare("relapse", genes=["GENE7"])
    np.testing.assert_allclose(genes["GENE7"], np.log2((counts["GENE7"] + 0.5) / (libraries + 1) * 1e6))
    assert said(data.prepare("relapse", top=3, transform="none")[0], "raw counts")


def test_default_genes_are_the_most_variable_after_the_transform_whatever_the_outcome(counts):
    data = dataset(counts, died=[0] * 5 + [1] * 5)
    genes, _ = data.prepare("relapse")
    scaled = np.log2((data.expression + 0.5).div(data.expression.sum(axis=1) + 1, axis=0))
    assert list(genes) == list(scaled.var().nlargest(30).index) == list(data.prepare("died")[0])
    assert list(data.prepare("relapse", transform="rank_normal")[0]) == list(genes)
    assert said(genes, "default", "steps")


def test_intensities_and_rank_normal_scores(table, genes):
    data = dataset((2**genes).assign(relapse=table["relapse"]))
    np.testing.assert_allclose(data.prepare("relapse")[0], np.log2(2**genes + 1))
    scores, _ = data.prepare("relapse", transform="rank_normal")
    np.testing.assert_allclose(scores, norm.ppf((genes.rank() - 0.5) / 12))
    assert scores.attrs["dagprobit"]["log_base"] is None


def test_rules_for_missing_values(table):
    table.loc["S1", "IL8"], table.loc["S2", "IL8"] = np.nan, np.inf
    table.loc["S5":"S9", "ESR1"] = np.nan
    data = dataset(table)
    genes, _ = data.prepare("relapse")
    assert genes.loc["S2", "IL8"] == table["IL8"].iloc[2:].median()
    assert said(genes, "Filled 2 missing")
    assert said(genes, "infinite values: ESR1")
    assert data.prepare("relapse", missing="drop_genes")[0].shape == (12, 4)
    assert data.prepare("relapse", missing="drop_samples")[0].shape == (5, 6)
    with pytest.raises(InputError, match="in IL8, ESR1"):
        data.prepare("relapse", missing="refuse")


def test_unusable_genes_are_dropped_by_name(table, genes):
    chosen, _ = dataset(table, ACTB=7.5, CXCL8=table["IL8"], LEAK1=table["relapse"] + 0.5).prepare("relapse")
    assert list(chosen) == list(genes)
    for words in ("constant: ACTB", "CXCL8 (of IL8)", "outcome: LEAK1"):
        assert said(chosen, words)


def test_warnings(table):
    close, spike = table["IL8"] + np.linspace(0, 0.1, 12), [0] * 11 + [9.5]
    genes, _ = dataset(table, CXCL8=close, XIST=spike).prepare("relapse")
    for words in ("only 4 events", "IL8 with CXCL8", "bell shape: XIST", "repairs: XIST"):
        assert said(genes, words)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("highest_mean", {"TP53": 9.5}),
        ("most_variable", {"TP53": 0.5}),
        ("mean", {"TP53": 5}),
        ("sum", {"TP53": 10}),
        ("separate", {"TP53": 0.5, "TP53 (2)": 9.5}),
    ],
)
def test_repeated_genes_and_probes(rule, expected):
    rows = "{}TP53,0.5,4,8,2\n{}TP53,9.5,9,9.2,9.9\n"
    sheet = b"id,y\nA1,0\nA2,1\nA3,0\nA4,1\n"
    twice = read(("gene,A1,A2,A3,A4\n" + rows.format("", "")).encode(), samples=sheet)
    probes = read(("probe,symbol,A1,A2,A3,A4\n" + rows.format("1_at,", "2_at,")).encode(), samples=sheet)
    platform = b"#ID = probe\nID\tTitle\tGene Symbol\n2_at\tp53\tTP53 /// WRAP53\n1_at\tp53 too\tTP53\n3_at\t\t---\n"
    for data, naming in ((twice, {}), (probes, {"symbols": "symbol"}), (probes, {"probe_map": platform})):
        assert data.prepare("y", duplicates=rule, **naming)[0].loc["A1"].to_dict() == expected
