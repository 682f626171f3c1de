import io
from xml.etree import ElementTree

import numpy as np
import plotly.graph_objects as go
import pytest
from matplotlib.image import imread

from dagprobit import InputError, export, plots
from dagprobit.export import drawing
from dagprobit.plots import style
from tests.small_runs import AWKWARD, awkward

RED, BLUE = (1, 0, 0), (0, 0, 1)


def texts(figure):
    return [text.text for text in ElementTree.fromstring(export.image(figure, "svg")).iterfind(".//{*}text")]


def bare(*traces, **layout):
    """A small figure that shows x and y from 0 to 4, and nothing but the traces."""
    axis = {"range": [0, 4], "visible": False}
    return go.Figure(traces, {"width": 240, "height": 240, "xaxis": axis, "yaxis": axis, **layout})


def extent(figure, colour):
    """The box that a colour covers, in the units of a `bare` figure: left, right, bottom, top."""
    pixels = imread(io.BytesIO(export.image(figure, "png")))[::-1, :, :3]
    rows, columns = np.nonzero(np.abs(pixels - colour).max(axis=2) < 0.2)
    return (np.array([columns.min(), columns.max(), rows.min(), rows.max()]) / len(pixels) - 0.05) / 0.9 * 4


@pytest.mark.parametrize("make", [plots.edge_heatmap, plots.network_graph, plots.risk_differences])
def test_an_svg_shows_the_names_as_text_and_the_warning(make):
    figure = plots.network_graph(awkward(), 0) if make is plots.network_graph else make(awkward())
    shown = texts(figure)
    assert {*AWKWARD, plots.describe(figure).title, plots.describe(figure).warning} <= set(shown)


@pytest.mark.parametrize(
    "trace",
    [
        go.Scatter(x=[1, 3, 3, 1], y=[1, 1, 2, 2], fill="toself", fillcolor="red", line_width=0),
        go.Scatter(x=[1, 3], y=[1, 2], mode="lines", line_color="rgb(255,0,0)"),
        go.Scatter(x=[2], y=[1.5], error_x={"array": [1]}, error_y={"array": [0.5]}, line_color="red"),
        go.Bar(x=[2], y=[1.5], base=1, width=1, orientation="h", marker_color="red"),
        go.Box(y=[1.5], q1=[1.5], median=[2], q3=[2.5], lowerfence=[1], upperfence=[3], width=1, orientation="h",
               line_color="red"),
        go.Heatmap(z=[[0, 0], [1, 1]], x=[1.5, 2.5], y=[0.5, 1.5], colorscale=["white", "red"], showscale=False),
    ],
)  # fmt: skip
def test_each_kind_of_trace_lands_where_plotly_would_put_it(trace):
    np.testing.assert_allclose(extent(bare(trace), RED), [1, 3, 1, 2], atol=0.15)


def test_bars_stack_and_histograms_count():
    bars = (go.Bar(x=[2], y=[1], width=2, marker_color=colour) for colour in ("red", "blue"))
    np.testing.assert_allclose(extent(bare(*bars, barmode="stack"), BLUE), [1, 3, 1, 2], atol=0.1)
    counts = go.Histogram(x=[1.2, 1.4, 2.5], xbins={"start": 1, "end": 3, "size": 1}, marker_color="red")
    np.testing.assert_allclose(extent(bare(counts), RED), [1, 3, 0, 2], atol=0.1)


def test_categories_formats_annotations_and_legends():
    figure = style.new_figure([go.Bar(x=["low", "high"], y=[0.25, 0.5], name=name) for name in ("_first", "second")])
    figure.add_hline(0.4, annotation_text="goal").update_layout(yaxis_tickformat=".1~%")
    assert {"low", "high", "50%", "goal", "_first", "second"} <= set(texts(figure))


def test_the_figures_without_a_run_can_be_exported():
    run = awkward()
    assert "Control: 无" in texts(plots.gene_distributions(run.genes, run.outcome, control="无"))
    assert "Samples" in texts(plots.class_counts(run.outcome))
    assert "The chains so far" in texts(plots.live_trace([]))


def test_what_cannot_be_drawn_is_refused_by_name():
    with pytest.raises(InputError, match="pie"):
        export.image(go.Figure(go.Pie(values=[1])))
    with pytest.raises(InputError, match="svg or png"):
        export.image(bare(), "gif")


@pytest.mark.slow
def test_other_processes_draw_the_same_images(monkeypatch):
    figure = go.Figure(go.Scatter(x=[1, 2], y=[3, 5], name="drawn elsewhere"))
    monkeypatch.setattr(drawing, "available_cores", lambda: 2)
    with drawing.drawing_processes(), monkeypatch.context() as patch:
        patch.setattr(drawing, "_image", None)  # so that this process cannot draw
        drawing.draw_ahead(figure)
        images = [drawing.image(figure, form) for form in drawing.FORMS]
    assert images == [drawing.image(figure, form) for form in drawing.FORMS]
