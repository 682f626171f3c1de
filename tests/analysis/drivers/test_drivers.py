import io
import re

import numpy as np
import pandas as pd
import pytest

import dagprobit
from dagprobit import export, plots
from dagprobit.analysis import find, gene_roles
from dagprobit.analysis.blocks import Table
from dagprobit.analysis.records import fingerprint
from dagprobit.cli import results
from dagprobit.discovery.discovering import discover_around
from dagprobit.plots import matrix
from dagprobit.posterior import sentences
from dagprobit.posterior.labels import labelled
from tests.small_runs import known
from tests.small_searches import came_first, with_consequences, with_driver, with_programme, with_set, with_stand_in


def answered(found):
    answer = find("drivers").answer(found)
    tables = {block.title: block.texts for block in answer.blocks if isinstance(block, Table)}
    return answer, " ".join(block for block in answer.blocks if isinstance(block, str)), tables


def test_a_driver_is_named_by_its_symbol_and_its_partner_is_a_marker():
    answer, _, tables = answered(with_driver())
    assert "one stands out as a driver of relapse: G0 (over 99%)" in answer.reading
    assert tables["The likeliest drivers"].iloc[0].tolist()[:4] == ["G0", "driver", "over 99%", "raises risk"]
    assert tables["The strongest markers"].iloc[0].tolist()[:3] == ["G1", "marker", "higher"]
    assert answer.tables["drivers"].equals(with_driver().drivers())


def test_probes_of_one_gene_share_a_set():
    answer, _, _ = answered(with_set())
    assert "cannot tell them apart. Both measure G0." in answer.reading
    assert answer.tables["sets"]["set"].to_dict() == {"p0": 1, "p2": 1}
    assert "Cannot be told apart" in [trace.name for trace in plots.all_genes(with_set()).data]


def test_a_gene_that_stands_in_for_an_annotation_is_told_with_the_remedy():
    found, remedy = (
        labelled(with_stand_in()),
        "G9 goes with subtype, and loses its effect beside it: adjust for subtype",
    )
    assert remedy in answered(with_stand_in())[0].reading
    assert remedy in " ".join(sentences.trust_summary(found))
    for told in (found.summary(), found.gene_summary("G9"), sentences.effects_sentence(found)):
        assert "adjust for subtype" in told
        assert "not settled" not in told


def test_another_probe_of_a_driver_is_not_dismissed_as_a_marker():
    run = with_driver()
    genes = run.whole.genes.copy()
    genes.attrs = {"dagprobit": {"labels": {"p0": "G0", "p1": "G0"}}}
    found = labelled(dagprobit.discover(genes, run.outcome, **run.discover_keywords()))
    remark = "G0 (p1) measures the same gene as G0 (p0)"
    assert remark in answered(found)[1]
    assert remark in found.gene_summary("G0 (p1)")


def test_consequences_alone_are_listed_as_such():
    answer, _, tables = answered(with_consequences())
    assert set(tables["The possible consequences"]["Role"]) == {"possible consequence"}
    assert "If relapse came first, say so" in answer.reading


def test_a_stored_answer_is_of_one_matrix_prior_and_set_of_rules():
    run = with_driver()
    network, matrix = list(run.genes), run.whole.genes
    far = matrix.columns.difference(network)[-1]

    def printed(genes=matrix, **changes):
        return fingerprint(discover_around(network, genes, run.outcome, iterations=2, chains=1, **changes))

    changes = [{"genes": matrix.assign(**{far: -matrix[far]})}, {"expected_drivers": 3}]
    changes += [{rule: [(far, "relapse")]} for rule in ("forbidden", "required")]
    assert len({printed(), *(printed(**change) for change in changes)}) == 5
    assert printed(seed=3) == printed()


def test_when_no_gene_stands_out_the_programme_and_the_reach_are_told():
    answer, text, tables = answered(with_programme())
    assert re.search(r"^No single gene stands out.*four times in five.* \d+ percentage points", answer.reading)
    assert re.search(r"Programme 1 \(G2\d\d, .* higher in events, and also goes with subtype", text)
    assert answer.tables["explained"].loc["background", "share"] == pytest.approx(0.5, abs=0.15)
    shares = with_programme().programme_annotations().loc[1]
    assert shares["subtype"] == pytest.approx(2 / np.pi, abs=0.08)  # that of a normal variable's sign
    assert shares["age"] < 0.03 < 0.2 < shares["relapse"]
    assert set(tables["The strongest markers"]["Role"]) == {"marker"}


def test_an_outcome_that_came_first_has_responses_and_says_how_the_network_was_chosen():
    answer, _, _ = answered(came_first())
    table = answer.tables["all_genes"].head(6)
    assert set(table.index) == {f"p{number}" for number in range(10, 16)}
    assert table["change"].to_numpy() == pytest.approx(2, abs=0.4)
    assert "5 of 300 genes, chosen for responding most" in " ".join(sentences.trust_summary(came_first()))


def test_genes_that_differ_most_by_chance_do_not_respond_in_three_samples_against_three():
    genes = pd.DataFrame(np.random.default_rng(0).standard_normal((6, 3000))).add_prefix("g")
    genes.iloc[3:, 0] += 90
    outcome = pd.Series([0, 0, 0, 1, 1, 1], name="treated")
    found = dagprobit.discover(genes, outcome, outcome_is="cause", network_size=5, iterations=64)
    answer = find("responses").answer(found)
    assert answer.reading.startswith("1 of the network's 5 genes probably responds to treated. g0 ")
    routes = next(block.texts for block in answer.blocks if isinstance(block, Table)).set_index("Gene")["Route"]
    assert set(routes.drop("g0")) == {"no finding"}
    assert "chance alone" in sentences.gene_sentence(found, routes.drop("g0").index[0])


def test_trust_tells_of_the_background_and_of_the_check_for_consequences():
    calm, alarmed = (" ".join(sentences.trust_summary(found)) for found in (with_driver(), with_consequences()))
    assert re.search(r"All 300 genes were searched, beside broad programmes that explain \d+% to \d+%", calm)
    assert "no sign that relapse changes expression" in calm
    assert "relapse seems to change expression" in alarmed
    assert "no sign" not in alarmed


@pytest.mark.parametrize("search", [with_set, with_consequences, with_programme])
def test_no_other_answer_names_a_driver_where_the_search_names_none(search):
    found = labelled(search())
    gene, roles = found.drivers().index[0], found.drivers()["role"]
    assert "names no driver" in sentences.effects_sentence(found)
    assert not sentences.gene_sentence(found, gene).startswith("Turning")
    own = gene_roles(found)["role"]
    assert "driver" not in set(own)
    assert set(own.index[own == "possible driver"]) == set(own.index) & set(roles.index[roles == "candidate"])
    assert set(roles[own.index[own == "marker"]]) <= {"marker"}
    if search is not with_programme:
        assert "is not called a driver" in find("what_if").answer(found).reading
        assert "is not called a driver" in find("what_if").answer(found, percentiles={gene: 10}).reading


def test_a_required_link_is_marked_under_its_symbol():
    run = with_driver()
    found = dagprobit.discover(run.whole.genes, run.outcome, required=[("p7", "relapse")], network_size=3, iterations=8)
    roles = labelled(found).drivers()["role"]
    assert list(roles.index[roles == "assumed"]) == ["G7"]


def test_the_picture_stays_light_and_keeps_every_finding():
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"x": rng.standard_normal(60_000), "y": rng.exponential(0.01, 60_000), "role": "none"})
    table.loc[:1, ["x", "y", "role"]] = 1.0, 0.7, "candidate"
    shown = matrix._thinned(table, ((-6, 6), (0, 1)))
    assert len(shown) < 1000
    assert {0, 1, table["x"].idxmin()} <= set(shown.index)


def test_the_report_the_files_and_the_terminal_open_with_the_search(capsys):
    found = with_driver()
    files = {file.path: file for file in export.exports(found, extras=export.analyses(found))}
    assert {"sets.csv", "programmes.csv", "explained.csv", "figures/all_genes.png"} <= set(files)
    table = pd.read_csv(io.BytesIO(files["drivers.csv"].make()))
    assert (len(table), *table.loc[0, ["gene", "symbol", "role"]]) == (300, "p0", "G0", "driver")
    report = files["report.html"].make().decode()
    assert re.findall("<h2>(.*?)</h2>", report)[:3] == ["Summary", "All genes", "Network"]
    assert "The expression of 300 genes" in report
    assert "A network was then built on 5 genes" in report
    assert "G0 by relapse" in report
    results.tell(found)
    told = capsys.readouterr().out
    assert (
        told.index("300 genes (5 in the network)") < told.index("stands out as a driver") < told.rindex("The network")
    )


def test_a_plain_fit_has_no_such_answer():
    with pytest.raises(dagprobit.InputError, match="made no search"):
        find("drivers").answer(known())
