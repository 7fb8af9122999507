"""The axes of the plots of the commands and of the library say what they show."""

import pandas as pd
import pytest
from matplotlib.figure import Figure
from running import ROOT
from samples import FIRMS

import stablesize
from docs.figure_labels import labels_of, labels_of_axes
from stablesize.plotting.figure import RecordedFigure

PANEL = ROOT / "examples/panel.csv"
PMF, SF = "probability per size [log]", "share of this size or more [log]"
SPREAD = "spread of growth rates [log]"
SHAPE = ("growth rate, in spreads of its class [linear]", "probability density [log]")


@pytest.fixture
def plotted(command, monkeypatch, tmp_path):
    """Run a command with --plot; returns the labels of each subplot."""
    figures = []
    monkeypatch.setattr(RecordedFigure, "save", lambda figure, *paths: figures.append(figure))

    def call(*words):
        assert command(*words, "--plot", tmp_path / "plot.png")[0] == 0
        return labels_of(figures.pop())["axes"]

    return call


def test_the_plot_of_a_panel(plotted):
    found = plotted("panel", PANEL, "--id", "firm", "--period", "year", "--size", "employees")
    expected = [("employees [log]", SF), ("employees [log]", SPREAD), SHAPE]
    assert [(axes["x"], axes["y"]) for axes in found] == expected
    sizes, spread, shape = (axes["title"].lower() for axes in found)
    assert str(pd.read_csv(PANEL).year.max()) in sizes and "spread" in spread and "growth" in shape
    assert [len(axes["legend"]) for axes in found] == [5, 2, 3]


@pytest.mark.parametrize(
    ("words", "x", "y", "curves"),
    [
        (["fit", ROOT / "examples/firms.csv", "--resamples", 0], "employees [log]", PMF, 2),
        (["predict", "--mean", 3, "--turnover", 0.5], "size $n$ [log]", "$P(n)$ [log]", 3),
        (["simulate", "--urns=50", "--mean=2", "--turnover=1", "--seed=1"], "size [log]", PMF, 3),
    ],
)
def test_the_plot_of_a_distribution(plotted, words, x, y, curves):
    (axes,) = plotted(*words)
    assert (axes["x"], axes["y"], len(axes["legend"])) == (x, y, curves)


def axis_labels(result, kind):
    labels = labels_of_axes(result.plot(ax=Figure().subplots(), kind=kind))
    return labels["x"], labels["y"]


def test_plots_on_the_users_axes():
    panel = stablesize.panel(pd.read_csv(PANEL), "firm", "year", "employees")
    assert axis_labels(panel, "spread") == ("size [log]", SPREAD)
    assert axis_labels(panel, "growth") == SHAPE
    for result in (panel, stablesize.fit(FIRMS), stablesize.predict(3, 0.5)):
        assert axis_labels(result, "pmf") == ("size [log]", PMF)
        assert axis_labels(result, "sf") == ("size [log]", SF)
