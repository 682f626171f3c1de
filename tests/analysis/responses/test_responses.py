from copy import copy

import pytest

from dagprobit import InputError
from dagprobit.analysis import find
from dagprobit.analysis.replicate.claims import claims_of
from tests.small_runs import known, treated
from tests.small_searches import came_first


def test_routes_and_sizes_come_out_as_constructed():
    table = find("responses").answer(treated()).tables["responses"].loc[["A", "B", "C"]]
    assert table["route"].tolist() == ["direct", "through others", "none"]
    assert table["through"].tolist() == ["", "A", ""]
    assert table["change"].tolist() == pytest.approx([2, -2, 0], abs=0.4)


@pytest.mark.parametrize(("name", "run"), [("responses", known), ("what_if", treated), ("explain", treated)])
def test_the_other_question_is_refused_with_the_reason(name, run):
    with pytest.raises(InputError, match="In this run"):
        find(name).answer(run())


def test_a_gene_within_chance_among_all_has_no_route_and_nothing_to_replicate():
    found = came_first()
    gene = found.responses().index[0]
    with_chance = copy(found)
    with_chance.reservation = lambda name: "it is within chance" * (name == gene)
    assert found.responses().at[gene, "route"] != "no finding" == with_chance.responses().at[gene, "route"]
    assert gene not in {claim.lead for claim in claims_of(with_chance, 0.5, ())}
