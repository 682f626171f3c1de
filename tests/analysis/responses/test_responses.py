import pytest

from dagprobit import InputError
from dagprobit.analysis import find
from tests.small_runs import known, treated


def test_routes_and_sizes_come_out_as_constructed():
    table = find("responses").answer(treated()).tables["responses"].loc[["A", "B", "C"]]
    assert table["route"].tolist() == ["direct", "through others", "none"]
    assert table["through"].tolist() == ["", "A", ""]
    assert table["change"].tolist() == pytest.approx([2, -2, 0], abs=0.4)


@pytest.mark.parametrize(("name", "run"), [("responses", known), ("what_if", treated), ("explain", treated)])
def test_the_other_question_is_refused_with_the_reason(name, run):
    with pytest.raises(InputError, match="In this run"):
        find(name).answer(run())
