import inspect
import io
import zipfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import dagprobit
from dagprobit import InputError, fitting
from dagprobit.discovery.choice import _partners
from dagprobit.discovery.design import Design
from dagprobit.discovery.settings import SEARCH_SETTINGS, SHARED_SETTINGS
from dagprobit.model.study import STUDY_KEYWORDS, checked_study
from dagprobit.sampling.settings import SETTINGS
from tests.small_runs import marker_knocked_down

SHORT = {"iterations": 40, "chains": 2, "network_size": 4}
JUDGED = {"iterations": 8, "search_iterations": 512, "chains": 4, "network_size": 2}


def events(score):
    return (score > 0).astype(int).rename("y")


def reloaded(posterior):
    file = io.BytesIO()
    posterior.save(file)
    file.seek(0)
    return dagprobit.load(file)


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.drivers(), second.drivers(), check_exact=True)
    assert all(np.array_equal(*pair) for pair in zip(first.draws, second.draws, strict=True))


def test_a_driver_is_named_and_twins_share_a_set(found):
    table = found.drivers()
    assert found.diagnostics().converged and found.stopped_by == "precision" and len(table) == 400
    assert list(table.index[table["role"] == "driver"]) == ["G0"]
    assert list(table.loc[["G1", "G2"], "role"]) == ["candidate"] * 2
    assert sorted(map(sorted, found.sets()["genes"])) == [["G0"], ["G1", "G2"]]
    assert table["set"].notna().sum() == 3 and table.at["G1", "set"] == table.at["G2", "set"]
    assert table.at["G0", "coefficient"] > 0 > table.at["G1", "coefficient"]


def test_the_network_holds_parents_partners_and_named_genes(found):
    assert {"G0", "G1", "G2", "G3", "G77"} <= set(found.genes) and found.genes.shape[1] == 6
    direct = found.edge_probabilities()["relapse"].drop("relapse")
    assert list(direct) == list(found.drivers()["probability"][direct.index])  # and not those of a second fit
    assert np.mean([chain["relapse"] for chain in found.chain_edge_probabilities()], axis=0)[:-1] == pytest.approx(
        direct
    )


def test_a_risk_moves_each_sample_from_where_it_stands(found):
    """Worked out from the search's own draws, for a gene set together with all that it could act through."""
    draws, levels = found.search.history.draws, dict.fromkeys(found.genes, 8.0)
    given = np.column_stack([np.ones(160), found.study.design])
    whole = found.whole.genes.to_numpy()
    residuals = whole - given @ np.linalg.lstsq(given, whole)[0]
    spread = np.sqrt((residuals**2).sum(axis=0) / 158)
    moved = (residuals + found.whole.genes.assign(**levels).to_numpy() - whole) / spread
    risks = []
    for draw in range(0, draws.size, 97):
        edges = slice(*draws.start[draw : draw + 2])
        rest = draws.covariate_slopes[draw] @ found.search.design.basis
        risks.append(ndtr(moved[:, draws.parent[edges]] @ draws.weight[edges] + rest).mean())
    assert found.intervene(levels)[::97] == pytest.approx(risks, abs=1e-4)
    assert found.intervene({}).mean() == pytest.approx(found.outcome.mean(), abs=0.01)
    assert found.covariate_effects().loc["batch = late", "lower"] < 0.75 < found.covariate_effects()["upper"].iloc[0]


def test_new_samples_are_predicted_from_all_genes(found):
    own, rows = found.predict(most_draws=20), slice(0, 30)
    assert found.predict(found.whole.take(rows), most_draws=20) == pytest.approx(own[:, rows], abs=1e-3)
    few = found.predict(found.study.take(rows), most_draws=20)
    assert np.corrcoef(few.mean(axis=0), own[:, rows].mean(axis=0))[0, 1] > 0.95


def test_a_hidden_programme_is_background_and_no_driver(matrix):
    genes, hidden = matrix
    found = dagprobit.discover(genes, events(1.5 * hidden[0] + np.random.default_rng(2).standard_normal(160)), **JUDGED)
    table = found.drivers()
    assert table["probability"].max() < 0.5 and set(table["role"]) == {"marker", "none"}
    assert found.explained().at["background", "lower"] > 0.3


@pytest.mark.parametrize(("count", "shift", "sign"), [(12, 3, "dependent"), (3, 4, "shared"), (1, 10, "telling")])
def test_consequences_are_not_called_drivers(matrix, count, shift, sign):
    genes = matrix[0].copy()
    outcome = events(pd.Series(np.random.default_rng(3).standard_normal(160), genes.index))
    genes.iloc[:, 10 : 10 + count] += shift * outcome.to_numpy()[:, None]
    found = dagprobit.discover(genes, outcome, **JUDGED)
    table = found.drivers()
    assert found.consequences.sign == sign and "driver" not in set(table["role"])
    assert table["role"].iloc[0] == "possible consequence" and "seems to change expression" in found.summary()


def test_a_gene_whose_knockdown_changes_nothing_is_no_driver():
    study = marker_knocked_down()
    others = pd.DataFrame(np.random.default_rng(8).standard_normal((400, 20))).add_prefix("G")
    study["genes"] = study["genes"].join(others)
    found = dagprobit.discover(**study, **JUDGED)
    assert found.drivers().loc[["MARKER", "CAUSE"], "role"].tolist() == ["candidate", "driver"]
    assert "speaks against MARKER" in found.summary() and "setting it changed" in found.gene_summary("MARKER")
    second = dagprobit.replicate(found, study["genes"][:20], study["outcome"][:20])
    assert any("MARKER is not called a driver" in warning for warning in second.warnings)


def test_a_partner_by_chance_is_not_taken_for_a_link():
    genes = pd.DataFrame(np.random.default_rng(7).standard_normal((100, 2000))).add_prefix("G")
    genes["G1"] += genes["G0"]
    design = Design(checked_study(genes, events(genes["G0"]), limited=False))
    assert list(_partners(design, [0], np.ones(2000), 5)) == [1]


def test_a_gene_that_stands_in_for_an_annotation_is_no_driver(matrix):
    rng, genes = np.random.default_rng(5), matrix[0].copy()
    subtype = pd.Series(rng.integers(0, 2, 160), genes.index)
    genes["G9"] += 12 * subtype
    latent = 2.5 * (subtype - 0.5) + 0.6 * (genes["G3"] - 7) + rng.standard_normal(160)
    annotations = pd.DataFrame({"the outcome again": latent, "subtype": subtype.map({0: "basal", 1: "luminal"})})
    found = dagprobit.discover(genes, events(latent), annotations=annotations, **JUDGED)
    table = found.drivers().loc[["G9", "G3"]]
    assert found.stand_ins == {"G9": "subtype"}
    assert table["probability"].min() > 0.95 and list(table["role"]) == ["candidate", "driver"]


@pytest.mark.parametrize("cause", ["batch", "G10"])
def test_a_gene_of_a_module_is_a_driver_only_if_the_others_add_nothing(cause):
    rng = np.random.default_rng(6)
    genes, batch = pd.DataFrame(rng.standard_normal((200, 2000))).add_prefix("G"), pd.Series(rng.integers(0, 2, 200))
    genes.iloc[:, 10:16] += 3 * batch.to_numpy()[:, None]
    latent = 2 * (batch - 0.5) if cause == "batch" else 0.7 * (genes["G10"] - 1.5)
    found = dagprobit.discover(genes, events(latent + rng.standard_normal(200)), **JUDGED)
    roles = found.drivers()["role"]
    assert list(roles.index[roles == "driver"]) == ["G10"] * (cause == "G10")
    assert bool(found.modules) == ("not recorded" in found.summary()) == (cause == "batch")
    assert "very probably" not in found.summary()


def test_a_search_that_cannot_be_judged_names_no_driver(planted):
    found = dagprobit.discover(**planted, **SHORT)
    assert found.drivers().at["G0", "probability"] > 0.95 and found.drivers().at["G0", "role"] == "candidate"
    assert not found.diagnostics().converged


def test_rules_apply_to_the_search_and_the_network(planted):
    rules = {"forbidden": [("G0", "relapse"), ("G300", "G301")], "required": [("G50", "relapse"), ("G60", "G50")]}
    found = dagprobit.discover(**planted, **rules, tiers=[["G60", "G399"]], **SHORT)
    table = found.drivers()
    assert table.at["G0", "probability"] == 0 and list(table.loc["G50", ["probability", "role"]]) == [1, "assumed"]
    assert found.edge_probabilities().at["G60", "G50"] == 1 and found.settings.tiers == (("G60",),)


def test_follow_up_gives_the_risk_by_the_horizon(matrix):
    rng, genes = np.random.default_rng(4), matrix[0]
    death, last_seen = np.exp(-0.5 * (genes["G3"] - 7) + rng.standard_normal(160)), rng.uniform(0, 5, 160)
    study = {"outcome": events(last_seen - death), "time": np.minimum(death, last_seen), "horizon": 1}
    found, told = dagprobit.discover(genes, **study, **SHORT), dagprobit.fit(genes[["G3"]], **study, iterations=200)
    assert found.drivers().index[0] == "G3"
    for level, horizon in (9.0, None), (7.0, 2):
        risk = found.intervene(dict.fromkeys(found.genes, 7.0) | {"G3": level}, horizon).mean()
        assert risk == pytest.approx(told.intervene({"G3": level}, horizon).mean(), abs=0.04)
    assert_same(reloaded(found), found)


def test_an_outcome_that_came_first_picks_the_genes_that_respond(matrix):
    genes, outcome = matrix[0].copy(), pd.Series(np.arange(160) % 2, matrix[0].index, name="tumour")
    genes.iloc[:, 10:13] += 3 * outcome.to_numpy()[:, None]
    found = reloaded(dagprobit.discover(genes, outcome, outcome_is="cause", **SHORT))
    table = found.drivers()
    assert {"G10", "G11", "G12"} <= set(found.genes) & set(table.index[table["role"] == "responds"])
    assert not table["probability"].any() and found.responses()["p_direct"].max() > 0.9
    with pytest.raises(InputError, match="came first"):
        found.explained()


def test_genes_that_experiments_set_join_the_network(planted):
    targets = pd.Series(["siG200"] * 20 + [None] * 140, planted["genes"].index)
    found = dagprobit.discover(**planted, targets=targets, **SHORT)
    assert found.study.is_set[:, found.study.gene_index("G200")].sum() == 20


def test_a_run_that_is_stopped_saved_and_resumed_is_the_same_run(planted):
    whole = dagprobit.discover(**planted, **SHORT, search_iterations=300, threads=2)
    stages = []

    def stop(progress):
        stages.append(progress.stage)
        return True

    stopped = dagprobit.discover(**planted, **SHORT, search_iterations=300, progress=stop, threads=1)
    assert stopped.stopped_by == "user" and stopped.search.history.sweeps < 300 and "sampling" not in stages
    assert_same(dagprobit.resume(reloaded(stopped)), whole)
    assert_same(dagprobit.discover(**planted, **stopped.discover_keywords(exact=True)), stopped)
    assert not dagprobit.discover(**planted, **SHORT, search_iterations=300, seed=1).drivers().equals(whole.drivers())


def test_a_search_stored_in_format_2_opens_with_its_numbers_and_continues():
    stored = dagprobit.load(Path(__file__).with_name("format_2.dagprobit"))
    assert stored.whole.genes.shape == (40, 12) and list(stored.whole.covariates) == ["age"]
    assert stored.drivers().loc["G3", ["probability", "coefficient"]].tolist() == pytest.approx([0.821429, 2.905986])
    assert stored.intervene({"G3": 1}).mean() == pytest.approx(0.744123, abs=1e-5)
    assert dagprobit.resume(stored, iterations=24).search.history.sweeps == 24


def test_progress_runs_through_both_parts_with_snapshots(planted):
    seen = {}

    def watch(progress):
        if progress.snapshot:
            seen[progress.stage] = progress.fraction, progress.snapshot()

    dagprobit.discover(**planted, **SHORT, progress=watch)
    assert [fraction for fraction, _ in seen.values()] == [0.5, 1] and list(seen) == ["searching", "sampling"]
    assert {reloaded(snapshot).stopped_by for _, snapshot in seen.values()} == {"checkpoint"}


def test_a_refit_searches_again_and_keeps_the_network(found):
    again = fitting.refit(found, found.whole.take(slice(0, 100)), iterations=16, chains=2)
    assert list(again.genes) == list(found.genes) and again.whole.genes.shape == (100, 400)
    assert again.study.covariates is not None and asdict(again.search_settings) == asdict(found.search_settings)


@pytest.mark.parametrize("member", ["search/draws/parent", "search/chains/0/parents", "search/programmes"])
def test_a_damaged_search_is_refused(found, member):
    source, target = io.BytesIO(), io.BytesIO()
    found.save(source)
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            with new.open(name, "w") as stream:
                if name == f"{member}.npy":
                    np.save(stream, np.load(io.BytesIO(old.read(name))).ravel() + 400)
                else:
                    stream.write(old.read(name))
    with pytest.raises(InputError, match="damaged"):
        dagprobit.load(target)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"include": ["G1O"]}, "not in the data: 'G1O'"),
        ({"include": 5}, "include must be a list"),
        ({"include": [f"G{number}" for number in range(301)]}, "at most 300"),
        ({"network_size": 0}, "network_size must be"),
        ({"forbidden": [("G1", "relaps")]}, "did you mean 'relapse'"),
        ({"required": [("G1", "G2"), ("G2", "G1")]}, "form a cycle"),
        ({"tiers": [["G1"], ["G1"]]}, "in tiers 1 and 2"),
        ({"precision": 2}, "precision must be"),
    ],
)
def test_mistakes_are_refused_before_the_search(planted, keywords, message):
    with pytest.raises(InputError, match=message):
        dagprobit.discover(**planted, **keywords, progress=pytest.fail)


def test_the_signature_matches_the_declarations():
    parameters = inspect.signature(dagprobit.discover).parameters
    settings = {name: SETTINGS[name] for name in SHARED_SETTINGS} | SEARCH_SETTINGS
    assert set(parameters) == {"genes", "outcome", "include", "progress", "threads", *STUDY_KEYWORDS, *settings}
    assert all(parameters[name].default == each.fixed_default for name, each in settings.items())
