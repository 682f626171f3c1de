from itertools import combinations, product

import numpy as np
import pytest

from dagprobit import InputError, fit, rank_pairs, rank_targets, read, what_if
from dagprobit.analysis import targets_reading
from dagprobit.analysis.what_if import ranking
from dagprobit.model.simulation import Truth, simulate


@pytest.mark.parametrize(
    "levels", [{"first": 5}, {"middle": 5, "cause": 10}, {"first": 12, "middle": 6}, {"marker": 3}]
)
def test_risks_match_experiments_on_the_true_model(posterior, experiment, levels):
    result = what_if(posterior, levels)
    assert result.risk.mean() == pytest.approx(experiment(levels), abs=0.05)
    assert result.difference.mean() == pytest.approx(experiment(levels) - experiment({}), abs=0.04)


def test_the_difference_is_paired(posterior):
    driver, marker = (what_if(posterior, percentiles={gene: 10}) for gene in ("first", "marker"))
    assert driver.p_falls > 0.99
    assert marker.p_unchanged > 0.9
    assert marker.p_falls + marker.p_rises + marker.p_unchanged == pytest.approx(1)
    assert "first at its 10th percentile" in driver.reading
    assert "falls is over 99%" in driver.reading


def test_levels_percentiles_and_fold_changes_mix(posterior):
    genes = posterior.genes
    result = what_if(posterior, {"idle": 7}, percentiles={"first": 25}, fold_changes={"cause": 0.25}, log_base=2)
    expected = {"idle": 7, "first": genes["first"].quantile(0.25), "cause": genes["cause"].median() - 2}
    assert result.levels == pytest.approx(expected)
    assert result.settings.loc["first", "percentile"] == pytest.approx(25, abs=0.1)
    assert not [warning for warning in result.warnings if "beyond the data" in warning]


def test_a_fold_change_undoes_the_recorded_transform(small):
    counts = np.round(3 * np.exp(small.genes[:-1] / 2))
    data = read(counts.assign(y=small.outcome).to_csv(index_label="sample").encode())
    run = fit(*data.prepare(outcome="y", transform="log2"), iterations=16)
    level = what_if(run, fold_changes={"G1": 0.5}).levels["G1"]
    assert 2**level - 1 == pytest.approx(counts["G1"].median() / 2)


def test_warnings_beyond_the_data(posterior):
    assert "first is set to 40, outside the observed range" in what_if(posterior, {"first": 40}).warnings[0]
    assert "combination" in what_if(posterior, percentiles={"cause": 1, "marker": 99}).warnings[0]
    assert what_if(posterior, percentiles={"cause": 1, "marker": 1}).warnings == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "No gene is set"),
        ({"levels": {"frist": 1}}, "did you mean 'first'"),
        ({"levels": {"first": np.nan}}, "finite"),
        ({"levels": ["first"]}, "dict"),
        ({"levels": {"first": 1}, "percentiles": {"first": 5}}, "set twice"),
        ({"percentiles": {"first": 101}}, "from 0 to 100"),
        ({"fold_changes": {"first": 0.5}}, "logarithmic"),
        ({"fold_changes": {"first": 0}, "log_base": 2}, "above 0"),
        ({"fold_changes": {"first": 2}, "log_base": 1}, "above 1"),
    ],
)
def test_faulty_settings_are_refused(posterior, arguments, cause):
    with pytest.raises(InputError, match=cause):
        what_if(posterior, **arguments)


def test_single_genes_are_ranked_with_their_direction(posterior):
    table = rank_targets(posterior)
    assert table.index[0] == "middle"
    assert table.loc[["middle", "first", "cause"], "direction"].tolist() == ["down", "down", "up"]
    assert table.loc[["marker", "collider"], "risk_removed"].abs().max() < 0.01
    assert table.loc["cause", "risk"] == pytest.approx(what_if(posterior, percentiles={"cause": 90}).risk.mean())
    assert "turning middle down" in targets_reading(posterior, table)


def test_pairs_match_trying_every_pair(posterior):
    ends = posterior.genes.quantile([0.1, 0.9])
    risks = {
        frozenset(pair): min(
            posterior.intervene(dict(zip(pair, levels, strict=True))).mean()
            for levels in product(*(ends[gene] for gene in pair))
        )
        for pair in combinations(ends, 2)
    }
    table = rank_pairs(posterior, top=28)
    found = {frozenset((row.gene_1, row.gene_2)): row.risk for row in table.itertuples()}
    assert found == pytest.approx(risks)
    assert (table.loc[0, "gene_1"], table.loc[0, "gene_2"]) == ("middle", "cause")
    # Once the middle of a chain is held, its start adds nothing.
    assert table.query("gene_1 == 'middle' and gene_2 == 'first'")["gain"].item() == pytest.approx(0, abs=0.005)


def test_the_shortlist_keeps_a_gene_whose_paths_cancel(monkeypatch):
    weights = np.zeros((5, 5))
    weights[0, 1], weights[1, 4], weights[0, 4], weights[2, 4] = 1, 1, -1, 0.3
    run = fit(*simulate(Truth(weights, np.ones(4)), 500, np.random.default_rng(0)), tiers=[["G1"]], iterations=128)
    monkeypatch.setattr(ranking, "PAIRED_GENES", 2)
    assert rank_targets(run).index[:2].tolist() == ["G2", "G3"]
    assert rank_pairs(run).loc[0, ["gene_1", "gene_2"]].tolist() == ["G2", "G1"]


def test_one_gene_has_no_pairs(small):
    assert rank_pairs(fit(small.genes[["G2"]], small.outcome, iterations=16)).empty


def test_an_effect_through_learned_arrows_comes_with_a_warning(posterior):
    direct, upstream, idle = (what_if(posterior, percentiles={gene: 20}) for gene in ("middle", "first", "idle"))
    assert direct.warnings == idle.warnings == []
    assert "The effect of first rests on arrows learned" in upstream.warnings[0]
