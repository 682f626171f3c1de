import html

import numpy as np
import pytest

from dagprobit import InputError, plots
from dagprobit.plots import style
from tests.small_runs import AWKWARD, AWKWARD_OUTCOME, NAMES, awkward, known, tiniest, wide

OF_A_RUN = [
    plots.edge_heatmap,
    plots.network_graph,
    plots.effect_boxplots,
    plots.risk_differences,
    lambda run: plots.effect_curve(run, run.genes.columns[0]),
    plots.traces,
    plots.chain_agreement,
    lambda run: plots.compare_edges(run, run),
    lambda run: plots.compare_effects(run, run),
]


def nodes(figure):
    return {point for trace in figure.data for point in trace.customdata or () if isinstance(point, str)}


def edge_lines(figure):
    """The look of each edge of a network, by the first line of its hover text."""
    lines = [trace for trace in figure.data if trace.mode == "lines"]
    looks = {place: line.line for line in lines for place in zip(line.x, line.y, strict=True)}
    dots = next(trace for trace in figure.data if trace.mode == "markers" and trace.customdata)
    points = zip(dots.x, dots.y, dots.hovertext, strict=True)
    return {html.unescape(text[3 : text.index("</b>")]): looks[x, y] for x, y, text in points}


def notes(figure):
    return " ".join(plots.describe(figure).notes)


@pytest.mark.parametrize("make", OF_A_RUN)
def test_names_are_escaped_and_an_unconverged_run_is_marked(make):
    figure = make(awkward())
    for trace in figure.data:  # never shown: it tells the dashboard which gene was clicked
        trace.customdata = None
    shown = figure.update_layout(meta=None).to_plotly_json()
    assert not any(name in str(shown) for name in ("<b>x</b>", "<i>", "$x$", "$y$", "%{y} &"))
    assert "Not converged" in figure.layout.title.subtitle.text
    assert plots.describe(make(known())).warning == ""


@pytest.mark.parametrize("make", OF_A_RUN)
def test_the_smallest_run_can_be_drawn(make):
    assert plots.describe(make(tiniest())).caption


def test_the_heatmap_holds_the_probabilities_with_linked_genes_together():
    figure, table = plots.edge_heatmap(known()), known().edge_probabilities()
    (among, outcome, _), order = figure.data, list(figure.layout.yaxis.ticktext)
    np.testing.assert_allclose(among.z, table.loc[order, order], atol=1e-4)
    np.testing.assert_allclose(outcome.z, table.loc[order, ["relapse"]], atol=1e-4)
    assert outcome.x[0] > among.x[-1]
    left, right = order.index("LEFT"), order.index("RIGHT")
    assert abs(left - right) == 1
    assert all(part in among.hovertext[left][right] for part in ("LEFT → RIGHT", "RIGHT → LEFT", "Either: 1.00"))


def test_the_network_shows_sign_probability_and_open_links():
    figure = plots.network_graph(known())
    lines = edge_lines(figure)
    assert (lines["UP → DRIVER"].color, lines["DOWN → DRIVER"].color) == (style.RAISES, style.LOWERS)
    assert (lines.get("LEFT — RIGHT") or lines["RIGHT — LEFT"]).color == style.NEUTRAL
    assert [len(trace.x) for trace in figure.data if trace.marker.symbol == "triangle-down"] == [3]
    assert "ALONE" not in nodes(figure)
    assert "Not drawn: 1 gene" in notes(figure)
    everything = plots.network_graph(known(), 0)
    assert min(line.width for line in edge_lines(everything).values()) < lines["UP → DRIVER"].width / 3
    assert "Left out to break cycles" in notes(everything)


def test_a_required_edge_is_marked_as_assumed():
    lines = edge_lines(plots.network_graph(awkward()))
    assert [edge for edge, line in lines.items() if line.dash == "dot"] == [f"{AWKWARD[3]} → {AWKWARD[4]}"]
    assert plots.edge_heatmap(awkward()).data[-1].name == "Assumed, not learned"


@pytest.mark.parametrize(
    ("focus", "genes"), [("relapse", {"UP", "DOWN", "DRIVER"}), ("UP", {"UP", "DRIVER"}), ("ALONE", {"ALONE"})]
)
def test_focus(focus, genes):
    assert nodes(plots.network_graph(known(), focus=focus)) == genes | {"relapse"}


def test_a_crowded_network_keeps_the_ancestors_of_the_outcome():
    figure = plots.network_graph(known(), most=3)
    assert nodes(figure) == {"UP", "DOWN", "DRIVER", "relapse"}
    assert "2 hidden" in notes(figure)


@pytest.mark.parametrize("make", [plots.edge_heatmap, plots.effect_boxplots, plots.risk_differences])
def test_many_genes_are_cut_to_the_strongest_and_counted(make):
    figure = make(wide(), most=10)
    assert len(figure.layout.yaxis.ticktext) == 10
    assert "50 are hidden" in figure.layout.title.subtitle.text
    assert "DRIVER" in make(known(), most=1).layout.yaxis.ticktext


def test_effects_are_drawn_on_the_rows_of_their_genes():
    effects, risks = known().effects(), known().observed_risks()
    boxes, dots = plots.effect_boxplots(known()), plots.risk_differences(known())
    assert list(boxes.layout.yaxis.ticktext) == list(dots.layout.yaxis.ticktext) == list(effects.index)
    medians = {row: x for box in boxes.select_traces({"type": "box"}) for row, x in zip(box.y, box.median, strict=True)}
    np.testing.assert_allclose([medians[row] for row in range(6)], risks[effects.index].median())
    assert boxes.data[-1].x[0] == known().outcome.mean()
    lowering = next(dots.select_traces({"name": "Probably lowers it"}))
    assert effects.index[lowering.y].tolist() == ["DOWN"]
    assert lowering.x[0] == pytest.approx(100 * effects.loc["DOWN", "risk_difference"])


def test_the_curve_has_its_band_and_every_observed_level():
    band, mean, _, events, controls = plots.effect_curve(known(), "DRIVER").data
    curve = known().effect_curve("DRIVER")
    np.testing.assert_array_equal(mean.y, curve["mean"])
    np.testing.assert_array_equal(band.y, [*curve["upper"], *curve["lower"][::-1]])
    assert (len(events.x), len(controls.x)) == (known().outcome.sum(), (1 - known().outcome).sum())


def test_a_chain_is_held_against_the_others_only():
    first, second = plots.chain_agreement(wide()).data[1:]
    np.testing.assert_allclose(first.x, second.y, atol=2e-4)


def test_the_live_trace_takes_no_points_or_plain_lists():
    assert plots.live_trace(np.zeros((0, 0))).data == ()
    assert [list(line.y) for line in plots.live_trace([[1, 2], [3, 4]]).data] == [[1, 2], [3, 4]]


def test_runs_are_compared_on_the_genes_they_share():
    figure = plots.compare_effects(known(), tiniest(), names=("<b>1</b>", "two"))
    assert figure.layout.yaxis.ticktext == ("ALONE",)
    assert figure.data[1].name == "&lt;b&gt;1&lt;/b&gt;"
    assert "5 genes that only one" in notes(figure)
    with pytest.raises(InputError, match="no gene in common"):
        plots.compare_edges(known(), awkward())


def test_the_data_figures_split_events_from_controls():
    genes, outcome = known().genes, known().outcome
    assert plots.class_counts(outcome).data[0].x == (outcome.sum(), 300 - outcome.sum())
    figure = plots.gene_distributions(genes, outcome, AWKWARD_OUTCOME, "none")
    assert list(figure.layout.yaxis.ticktext) == NAMES
    np.testing.assert_allclose(figure.data[0].median, genes[outcome == 1].median())
    assert html.unescape(figure.data[0].name) == f"Event: {AWKWARD_OUTCOME}" != figure.data[0].name


def test_a_theme_changes_a_copy():
    figure = plots.traces(known())
    assert plots.themed(figure, "dark").layout.font.color == style.THEMES["dark"][0]
    assert figure.layout.font.color is None


@pytest.mark.parametrize(
    "make",
    [
        lambda: plots.network_graph(known(), focus="nobody"),
        lambda: plots.network_graph(known(), threshold=2),
        lambda: plots.effect_curve(known(), "nobody"),
        lambda: plots.edge_heatmap(known(), most=0),
        lambda: plots.themed(plots.live_trace([]), "sepia"),
    ],
)
def test_mistakes_are_input_errors(make):
    with pytest.raises(InputError):
        make()
