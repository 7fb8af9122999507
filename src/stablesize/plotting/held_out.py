"""The last period of a panel, under its prediction and the baselines."""

from collections.abc import Mapping
from typing import Any

from stablesize.plotting.distributions import binned_points
from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.overlay import Y_LABELS, within_reach
from stablesize.plotting.style import literal

_LINES = {
    "predicted": ("predicted from E and μ", 1, "-"),
    "no_turnover": ("μ = 0", 2, "--"),
    "fitted": ("Eq. (5), period before", 3, "-."),
    "previous": ("period before", None, ":"),
}


def held_out(subplot: Subplot, data: Any, laws: Mapping[str, Any]) -> None:
    """Survival functions, from tables with the columns size and P."""
    binned_points(subplot, "last period", data)
    for name, law in laws.items():
        label, index, dashes = _LINES[name]
        shown = within_reach(law["P"], data["P"])
        subplot.line(label, law["size"][shown], law["P"][shown], index, dashes)


def draw_held_out(title: str, measure: str, data: Any, laws: Mapping[str, Any]) -> RecordedFigure:
    """The picture of one panel."""
    figure = RecordedFigure(size=(4.8, 4.2))
    figure.subplots[0].describe(
        literal(title[:60]), literal(measure[:60]), Y_LABELS["sf"], log="xy"
    )
    held_out(figure.subplots[0], data, laws)
    figure.subplots[0].legend()
    return figure
