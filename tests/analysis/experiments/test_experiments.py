import pytest

from dagprobit import export, plots
from dagprobit.analysis import find
from dagprobit.analysis.blocks import Figure, Table
from tests.small_runs import knocked_out, known


def test_the_measured_change_stands_beside_the_models():
    answer = find("experiments").answer(knocked_out())
    figure = next(block.make() for block in answer.blocks if isinstance(block, Figure))
    dots = {trace.name: dict(zip(trace.customdata, trace.x, strict=True)) for trace in figure.data if trace.name}
    levels = knocked_out().genes["B"]
    assert dots["Measured"]["A down: B"] == pytest.approx(levels[:60].mean() - levels[60:].mean())
    assert dots["The model"]["A down: B"] == pytest.approx(-2, abs=0.4)
    changes, arrows = (block.texts for block in answer.blocks if isinstance(block, Table))
    assert changes["Acts on"].tolist()[:2] == ["B", "risk of relapse"]
    assert arrows.set_index("Link").loc["A → B", "Direction decided by"] == "experiment"


def test_arrows_that_experiments_decide_are_marked():
    def marks(run):
        return [len(trace.x) for trace in plots.network_graph(run).data if trace.name == "Decided by an experiment"]

    assert (marks(knocked_out()), marks(known())) == ([1], [])
    assert [line.split()[0] for line in export.dot(knocked_out()).decode().splitlines() if "normaldot" in line] == [
        '"A"'
    ]
