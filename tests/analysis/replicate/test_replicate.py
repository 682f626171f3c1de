"""A second cohort, from the run to the verdicts."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from dagprobit import InputError, discover, fit, replicate
from dagprobit.analysis import find
from dagprobit.analysis.replicate.result import Replication

GENES = ["IL8", "TP53", "ESR1", "MYC", "IL6", "PTEN"]
QUICK = {"iterations": 100, "chains": 4, "seed": 0}


def cohort(seed, effects=(0.8, 0.8, 0.8, 0.8), size=400):
    """IL6 acts through IL8, and PTEN not at all. Also returns the latent score."""
    rng = np.random.default_rng(seed)
    genes = pd.DataFrame(rng.standard_normal((size, 6)), [f"c{seed}-{i}" for i in range(size)], GENES)
    genes["IL8"] = 0.6 * genes["IL8"] + 0.8 * genes["IL6"]
    latent = genes.iloc[:, :4] @ np.array(effects) + rng.standard_normal(size)
    return genes, (latent > 0).astype(int).rename("relapse"), latent


@cache
def first():
    return fit(*cohort(0)[:2], required=[("IL6", "IL8")], **QUICK)


def verdicts(result):
    return result.findings()["verdict"].to_dict()


def test_each_verdict_on_another_platform():
    genes, outcome, _ = cohort(1, (0.8, -0.8, 0, 0.8), 2000)
    spelled = {"IL8": "ENSG00000169429.11", "TP53": "TP53|7157", "ESR1": "esr1", "IL6": "3569"}
    result = replicate(first(), (2 ** (3 * genes.drop(columns="MYC"))).rename(columns=spelled), outcome)
    assert verdicts(result) == {
        "IL8": "replicates",
        "TP53": "contradicted",
        "ESR1": "contradicted",
        "MYC": "not measured",
        "IL6": "replicates",
    }
    assert result.findings().loc["IL6", ["kind", "measured_as"]].tolist() == ["acts through others", "3569"]
    assert "For IL6, that confirms an association" in result.reading
    pd.testing.assert_series_equal(
        result.findings()["second"], replicate(first(), genes.drop(columns="MYC"), outcome).findings()["second"]
    )
    assert Replication.from_json(result.to_json()).to_json() == result.to_json()


def test_the_prediction_is_nearly_that_of_the_true_model():
    genes, outcome, _ = cohort(2)
    truth = genes.iloc[:, :4].sum(axis=1)
    best = (truth[outcome == 1].to_numpy()[:, None] > truth[outcome == 0].to_numpy()).mean()
    result = replicate(first(), genes * 5 + 20, outcome)
    assert result.prediction["concordance"].iloc[0] == pytest.approx(best, abs=0.01)
    assert result.thirds["observed"].is_monotonic_increasing and "better than chance" in result.prediction_reading


def test_a_small_cohort_contradicts_nothing():
    assert "contradicted" not in verdicts(replicate(first(), *cohort(3, (0, 0, 0, 0), 24)[:2])).values()
    assert set(verdicts(replicate(first(), *cohort(3, size=8)[:2])).values()) == {"undecided"}


def test_the_first_cohort_cannot_confirm_itself():
    own, own_outcome, _ = cohort(0)
    result = replicate(first(), own.reset_index(drop=True), own_outcome.to_numpy())
    assert (set(verdicts(result).values()), len(result.shared)) == ({"undecided"}, 400)
    genes, outcome, _ = cohort(4, (0, 0, 0, 0), 200)
    mixed = replicate(first(), pd.concat([own, genes]), pd.concat([own_outcome, outcome]))
    assert "replicates" not in verdicts(mixed).values() and mixed.samples == 200
    assert any("share 400 samples" in warning for warning in mixed.warnings)


def test_covariates_keep_a_confounder_from_replicating():
    genes, _, latent = cohort(5, (0.8, 0, 0.8, 0.8), 600)
    batch = pd.Series(np.arange(600) % 2, genes.index, name="batch")
    genes, outcome = genes.assign(TP53=genes["TP53"] + 3 * batch), latent + 3 * batch > 1.5
    assert verdicts(replicate(first(), genes, outcome))["TP53"] == "replicates"
    assert verdicts(replicate(first(), genes, outcome, covariates=batch))["TP53"] != "replicates"


def test_follow_up_keeps_early_leavers_from_replicating():
    genes, _, latent = cohort(6, (0.8, 0, 0.8, 0.8), 600)
    time, left = np.exp(-latent), np.exp(2 * genes["TP53"])
    assert verdicts(replicate(first(), genes, time < left))["TP53"] == "replicates"
    result = replicate(first(), genes, time < left, time=np.minimum(time, left))
    assert verdicts(result)["TP53"] != "replicates" and verdicts(result)["MYC"] == "replicates"


def test_an_outcome_that_came_first():
    def treated(seed, changes):
        genes, outcome = cohort(seed, size=120)[0].iloc[:, 1:], np.arange(120) % 2
        return genes + np.outer(outcome, changes), pd.Series(outcome, genes.index, name="treated")

    run = fit(*treated(7, [2, 2, -2, 0, 0]), outcome_is="cause", **QUICK)
    result = replicate(run, *treated(8, [2, -2, -2, 0, 0]))
    assert verdicts(result) == {"TP53": "replicates", "ESR1": "contradicted", "MYC": "replicates"}
    assert replicate(run, *treated(8, [2, 2, -2, 0, 0])).prediction["concordance"].iloc[0] > 0.95


def test_the_drivers_and_sets_of_a_search():
    def matrix(seed, sign):
        rng = np.random.default_rng(seed)
        programme = rng.standard_normal((200, 1))
        genes = pd.DataFrame(0.6 * programme + rng.standard_normal((200, 220))).add_prefix("G")
        genes["G1"] = genes["G0"] + 0.01 * genes["G1"]
        genes["G2"] = 0.01 * genes["G2"] - genes["G0"]
        return genes, (genes["G0"] + sign * genes["G5"] + rng.standard_normal(200) > 0).rename("relapse")

    run = discover(*matrix(0, 1), network_size=4, search_iterations=100, **QUICK)
    genes, outcome = matrix(1, -1)
    result = replicate(run, genes.drop(columns="G0"), outcome)
    expected = {"G0": "not measured", "G1": "replicates", "G2": "replicates", "G5": "contradicted"}
    assert verdicts(result) == expected and "set of 3 replicates" in result.reading
    assert any("5 leading components" in note for note in result.notes)
    panel = replicate(run, *(part.filter(["G0", "G5"]) if part.ndim == 2 else part for part in matrix(2, 1)))
    assert "too few genes" in panel.warnings[-1] and panel.prediction["lower"].iloc[0] > 0.8


def test_probes_are_averaged_and_unusable_genes_are_named():
    genes, outcome, _ = cohort(9)
    probes = genes.rename(columns={"IL8": "1_at"}).assign(**{"2_at": genes["IL8"] ** 3, "MYC": 7.0})
    probes.iloc[:20, 1] = np.nan
    probes.attrs["dagprobit"] = {"labels": {"1_at": "CXCL8", "2_at": "CXCL8"}}
    table = replicate(first(), probes, outcome).findings()
    assert table.loc["IL8", ["verdict", "measured_as"]].tolist() == ["replicates", "1_at, 2_at"]
    assert table.loc["TP53", "verdict"] == "replicates" and "constant" in table.loc["MYC", "reason"]


def test_a_run_without_findings_still_predicts():
    run = fit(*cohort(10, (0, 0, 0, 0))[:2], **QUICK)
    result = Replication.from_json(replicate(run, *cohort(11)[:2]).to_json())
    assert result.findings().empty and len(result.prediction) == 1
    assert "no finding to test" in find("replicate").present(run, result).reading


def test_a_stop_leaves_the_rest_undecided():
    result = replicate(first(), *cohort(2)[:2], progress=lambda done, total: done == 2)
    assert list(result.findings()["verdict"]) == ["replicates"] * 2 + ["undecided"] * 3 and result.share_done < 1


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda genes, outcome: (genes.set_axis([f"{i}_at" for i in range(6)], axis=1), outcome), "probe_map"),
        (lambda genes, outcome: (genes.T, outcome), "none of the run's genes"),
        (lambda genes, outcome: (genes.assign(IL8="high"), outcome), "not numeric: IL8"),
        (lambda genes, outcome: (genes, outcome * 0), "In the second cohort"),
        (lambda genes, outcome: (genes, outcome[:9]), "9 values for 400 samples"),
    ],
)
def test_mistakes_are_explained(spoil, message):
    with pytest.raises(InputError, match=message):
        replicate(first(), *spoil(*cohort(1)[:2]))


def test_from_files_with_the_runs_covariates_and_its_own_follow_up(tmp_path):
    genes, outcome, _ = cohort(0)
    run = fit(genes, outcome, covariates=pd.Series(["a", "b"] * 200, genes.index, name="site"), **QUICK)
    genes, _, latent = cohort(12)
    sheet = {
        "Relapse": (latent > -0.5) * 1,
        "relapse_months": np.exp(-latent.clip(lower=-0.5)),
        "Site": ["A", "B"] * 200,
    }
    pd.DataFrame(sheet).rename_axis("sample").join(genes + 8).to_csv(tmp_path / "second.csv")
    answer = find("replicate").answer(run, cohort={"file": str(tmp_path / "second.csv")})
    assert "'relapse_months'. It was adjusted for Site" in answer.result.notes[0]
    assert list(answer.tables["replication_prediction"].index) == ["the whole fit", "the genes alone"]
    assert answer.tables["replication"].loc["MYC", "verdict"] == "replicates"


def test_an_event_coded_the_other_way_round_is_pointed_out():
    genes, outcome, _ = cohort(2)
    assert "Check that the event is the same" in replicate(first(), genes, 1 - outcome).warnings[-1]
    with pytest.raises(InputError, match="must be a run"):
        replicate(genes, genes, outcome)
