"""The last period of a panel, under its prediction and the baselines.

A panel has the sizes of the same members in several periods, of which the last is held out. The
prediction is the stationary distribution of the process at the mean size E and the turnover μ. The
baselines are the process at μ = 0; Eq. (5), the power law with cutoff, fitted to the period before;
and that period itself.
"""

from collections.abc import Mapping
from typing import Any

from stablesize.plotting import growth_rates
from stablesize.plotting.distributions import binned_points
from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.overlay import Y_LABELS, within_reach
from stablesize.plotting.style import literal

# The label, the colour index and the dashes of each model.
_LINES = {
    "predicted": ("predicted from E and μ", 1, "-"),
    "no_turnover": ("μ = 0", 2, "--"),
    "fitted": ("Eq. (5), period before", 3, "-."),
    "previous": ("period before", None, ":"),
}


def held_out(subplot: Subplot, data: Any, models: Mapping[str, Any]) -> None:
    """Draw the survival functions of the last period and of the ``models`` that predict it.

    ``data`` and each of the ``models`` are tables with the columns size and P.
    """
    binned_points(subplot, "last period", data)
    for name, model in models.items():
        label, index, dashes = _LINES[name]
        shown = within_reach(model["P"], data["P"])
        subplot.line(label, model["size"][shown], model["P"][shown], index, dashes)


def draw_panel(
    title: str,
    measure: str,
    data: Any,
    models: Mapping[str, Any],
    classes: growth_rates.Classes,
    density: Any,
) -> RecordedFigure:
    """Return a figure of a panel's last period, and of the spread and shape of its growth rates.

    ``measure`` labels the axes of sizes, and ``data`` and ``models`` are those of `held_out`.
    ``classes`` has the standard deviation (spread) of the growth rates in each size class, and
    ``density`` is the histogram of the standardised growth rates.
    """
    figure, measure = RecordedFigure(1, 3, size=(11, 4.4)), literal(measure[:60])
    sizes, spread, shape = figure.subplots
    sizes.describe(literal(title[:40]), measure, Y_LABELS["sf"], log="xy")
    held_out(sizes, data, models)
    spread.describe("Spread of growth by size", measure, growth_rates.SPREAD_LABELS[1], log="xy")
    growth_rates.spread_by_size(spread, classes)
    shape.describe("Growth within the classes", *growth_rates.SHAPE_LABELS, log="y")
    growth_rates.shape_points(shape, "all classes", density)
    growth_rates.both_shapes(shape)
    for subplot, is_shown in ((sizes, True), (spread, classes), (shape, density["P"].any())):
        subplot.legend()
        if not is_shown:
            axes = subplot.axes
            axes.text(0.5, 0.1, "too few or small changes", ha="center", transform=axes.transAxes)
    return figure
