import pytest

import dagprobit
from dagprobit.posterior import sentences
from dagprobit.posterior.links import linked_graph
from dagprobit.resources import EXAMPLE
from tests.small_runs import AWKWARD, awkward, known, known_data, tiniest


def test_the_network_sentence_names_the_direct_gene_and_counts_open_links():
    text = sentences.network_sentence(known())
    assert text.startswith("One gene acts directly on relapse with a probability above 50%: DRIVER (over 99%).")
    assert "3 links are that likely; the data leave the direction of 1 open" in text


def test_the_effects_sentence_has_the_numbers_of_the_table():
    row, text = known().effects().loc["DRIVER"], sentences.effects_sentence(known())
    assert text.startswith("Turning DRIVER up almost certainly raises the risk of relapse")
    assert f"from {row.risk_low:.0%} at a low level to {row.risk_high:.0%}" in text
    assert f"interval {100 * row.lower:+.0f} to {100 * row.upper:+.0f}" in text
    assert text.endswith(("UP, DOWN.", "DOWN, UP."))


@pytest.mark.parametrize(
    ("gene", "words"), [("UP", "raises the risk"), ("DOWN", "lowers the risk"), ("ALONE", "do not show that ALONE")]
)
def test_a_gene_gets_its_own_direction(gene, words):
    assert words in sentences.gene_sentence(known(), gene)


def test_an_unknown_gene_is_refused():
    with pytest.raises(dagprobit.InputError, match="did you mean 'DRIVER'"):
        sentences.gene_sentence(known(), "DRIVR")


def test_no_effect_names_no_candidate():
    assert "ALONE" not in sentences.effects_sentence(tiniest()) + sentences.network_sentence(tiniest())


def test_a_required_edge_is_not_passed_off_as_a_finding():
    genes, outcome = known_data()
    run = dagprobit.fit(genes[["DRIVER"]], outcome, iterations=20, required=[("DRIVER", "relapse")])
    assert "DRIVER (assumed)" in sentences.network_sentence(run)
    assert sentences.gene_sentence(run, "DRIVER").endswith("A direct effect was assumed.")


def test_event_and_control_are_named_as_the_user_chose_them():
    data = dagprobit.read(EXAMPLE, samples=EXAMPLE.with_name("clinical.csv"))
    run = dagprobit.fit(*data.prepare("er", event="negative", top=2), iterations=5)
    assert "event is er = negative (64 samples, 32%); the control is positive (134" in sentences.outcome_sentence(run)
    assert sentences.event_label(run) == "er = negative"
    by_age = dagprobit.fit(*data.prepare("age", cut=45, top=2), iterations=5)
    assert sentences.event_label(by_age) == f"age {by_age.preparation['event']}"


def test_only_a_run_that_did_not_converge_is_warned_of():
    assert sentences.convergence_warning(known()) == ""
    assert sentences.convergence_warning(awkward()).startswith("Not converged")
    assert sentences.settled_note(known(), "UP") == ""
    assert sentences.settled_note(awkward(), AWKWARD[0]).startswith("The chains have not settled")
    assert (known().edges()["settled"].all(), awkward().edges()["settled"].any()) == (True, False)
    assert "8 chains of 100 iterations" in sentences.run_sentence(awkward())


def test_names_are_left_as_they_are():
    assert f" {AWKWARD[0]} up " in sentences.gene_sentence(awkward(), AWKWARD[0])


def test_rounding_never_claims_certainty_or_a_signed_zero():
    assert [sentences.percent(p) for p in (0, 0.62, 0.999)] == ["under 1%", "62%", "over 99%"]
    assert [sentences.points(d) for d in (-0.002, -0.12, 0.16)] == ["0", "−12", "+16"]


@pytest.mark.parametrize("threshold", [0.3, 0.499, 0.5, 0.7])
def test_a_tied_link_is_open_whichever_side_of_the_threshold_its_halves_fall(threshold):
    graph = linked_graph(known(), threshold)
    kinds = {frozenset((a, b)): kind for a, b, kind in graph.edges(data="kind")}
    assert kinds[frozenset(("LEFT", "RIGHT"))] == "open"
    assert (graph.edges["UP", "DRIVER"]["kind"], graph.edges["DOWN", "DRIVER"]["kind"]) == ("raises", "lowers")
    assert graph.graph["dropped"] == []
