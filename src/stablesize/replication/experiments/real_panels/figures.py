"""The figures of the real panels.

A panel has the sizes of the same members, such as firms, in several periods. The paper's urn
process is fitted to it. That gives the turnover μ, the share of all lost size that is lost by the
exit of whole members, and a prediction for the last period, which is held out. The standard
deviation of the growth rates, their spread, falls with the size n as n^−ω. The paper predicts
ω = 0.5, and Gaussian rates within a class of sizes.
"""

import math

import numpy as np

from stablesize.plotting import growth_rates
from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.held_out import held_out
from stablesize.plotting.overlay import Y_LABELS
from stablesize.replication.engine.store import Tables

_ANSWERS = {"True": "passes", "False": "fails"}
# ω for the employees of US manufacturers: Amaral et al., Physica A 244, 1 (1997).
PUBLISHED_OMEGA = 0.18


def real_panels(tables: Tables) -> RecordedFigure:
    """Draw the held-out period of each panel that has a prediction, with it and the baselines.

    Each subplot has the share of the members of a given size or more. The baselines are three
    simpler predictions. The title gives μ, the Kolmogorov-Smirnov distance of the prediction, and
    whether the process describes the panel.
    """
    summary, survival = tables["real_panels/summary"], tables["real_panels/survival"]
    summary = summary[summary.distance.notna()]
    n_rows = math.ceil(len(summary) / 4)
    figure = RecordedFigure(n_rows, 4, size=(11, 3.2 * n_rows))
    for subplot, row in zip(figure.subplots, summary.itertuples(), strict=False):
        answer = _ANSWERS.get(str(row.describes), "cannot tell")
        result = f"μ = {row.turnover:.2g}, KS {row.distance:.2f}: {answer}"
        subplot.describe(f"{row.name}\n{result}", "size", Y_LABELS["sf"], log="xy")
        by_series = survival[survival.name == row.name].groupby("series", sort=False)
        curves = {str(series): rows for series, rows in by_series}
        held_out(subplot, curves.pop("data"), curves)
    for subplot in figure.subplots[len(summary) :]:
        subplot.axes.set_axis_off()
    figure.legend_of_all(columns=5)
    return figure


def real_growth(tables: Tables) -> RecordedFigure:
    """Draw the growth rates of firms, places and the process, with the paper's predictions.

    The first subplot has the spread against size, with the predicted slope through the first class
    of the simulated process. The second has each panel's ω. The third has the density of the rates,
    in units of their class's spread, beside a Gaussian and a Laplace density.
    """
    summary = tables["real_panels/summary"]
    classes, density = tables["real_panels/spread"], tables["real_panels/growth"]
    is_process = summary.name.str.startswith("the process")
    summary = summary[summary.kind.isin(["firms", "places"]) | is_process]
    figure = RecordedFigure(1, 3, size=(7.2, 3.5))
    spread, exponent, shape = figure.subplots
    spread.describe("spread by size", *growth_rates.SPREAD_LABELS, log="xy")
    exponent.describe("how fast it falls", "ω, with its 95% interval", "")
    shape.describe("shape in a class", "scaled growth rate", "density", log="y")
    for index, row in enumerate(summary.to_dict("records")):
        name = row["name"]
        own_classes = classes[classes.name == name]
        spread.points(name, own_classes["size"], own_classes.spread, index=index)
        if row["kind"] == "control":
            sizes = np.array([own_classes["size"].iloc[0], 3e4])
            predicted = own_classes.spread.iloc[0] * np.sqrt(sizes[0] / sizes)
            spread.line(growth_rates.PREDICTED, sizes, predicted, None, "-")
        half_width = [row["omega_high"] - row["omega"]]
        exponent.points(name, [row["omega"]], [-index], index=index, x_se=half_width)
        growth_rates.shape_points(shape, name, density[density.name == name], index)
    ends = [0.5, 0.5 - len(summary)]
    exponent.line(growth_rates.PREDICTED, [0.5, 0.5], ends, None, "-")
    exponent.line("published for US firms", [PUBLISHED_OMEGA] * 2, ends, None, "-.")
    exponent.axes.set_yticks([])
    exponent.axes.set(xlim=(0, 0.6), ylim=ends[::-1])
    growth_rates.both_shapes(shape)
    figure.legend_of_all(columns=3)
    return figure
