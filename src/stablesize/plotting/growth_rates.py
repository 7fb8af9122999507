"""The growth rates of a panel beside the paper's two predictions: their spread and their shape.

A growth rate is a surviving member's size divided by its size one period before, and the *spread*
is the standard deviation of those in a size class. The paper predicts that the spread falls with
the size n as n^-ω with ω = 0.5, and that the growth rates within a class are Gaussian. The
alternative is the Laplace distribution, which looks like a tent on a logarithmic axis.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D

from stablesize.base.arrays import Floats
from stablesize.plotting.figure import Subplot
from stablesize.plotting.overlay import axes_or_current
from stablesize.plotting.style import GREY

Classes = Sequence[Mapping[str, Any]]  # each with a size and a spread (standard deviation)
SPREAD_LABELS = ("size", "spread of growth rates")
SHAPE_LABELS = ("growth rate, in spreads of its class", "probability density")
PREDICTED = "the paper's ω = 0.5"
_GROWTH_GRID = np.linspace(-4.25, 4.25, 171)  # in spreads
_SHAPES = {
    "Gaussian, as the paper predicts": (np.exp(-(_GROWTH_GRID**2) / 2) / np.sqrt(2 * np.pi), "--"),
    "tent (Laplace)": (np.exp(-np.sqrt(2) * np.abs(_GROWTH_GRID)) / np.sqrt(2), ":"),
}


def _spreads(classes: Classes) -> tuple[Floats, Floats, Floats]:
    """Return the sizes and the spreads of the classes, and the predicted spreads.

    The prediction is proportional to n^-0.5, and passes through the first class.
    """
    sizes, spreads = (np.array([each[key] for each in classes]) for key in ("size", "spread"))
    return sizes, spreads, spreads[:1] * np.sqrt(sizes[:1] / sizes)


def spread_by_size(subplot: Subplot, classes: Classes) -> None:
    """Draw the spread of growth rates in each size class, and the slope that the paper predicts."""
    sizes, spreads, predicted = _spreads(classes)
    subplot.points("classes of size", sizes, spreads)
    subplot.line(PREDICTED, sizes, predicted, None, "--")


def shape_points(subplot: Subplot, series: str, density: Any, index: int = 0) -> None:
    """Draw the occupied bins of a table with the columns growth, P and P_se."""
    growth, p, se = (np.asarray(density[name]) for name in ("growth", "P", "P_se"))
    subplot.points(series, growth[p > 0], p[p > 0], se[p > 0], index)


def both_shapes(subplot: Subplot) -> None:
    """Draw the Gaussian and the Laplace density, each with a standard deviation of 1."""
    for name, (density, dashes) in _SHAPES.items():
        subplot.line(name, _GROWTH_GRID, density, None, dashes)


def _own_style(style: dict[str, Any]) -> dict[str, Any]:
    """Return the keywords for the data's points: our defaults, overridden by the user's."""
    return {"label": "data", "marker": "o", "linestyle": "none"} | normalize_kwargs(style, Line2D)


def overlay_spread(ax: Axes | None, classes: Classes, style: dict[str, Any]) -> Axes:
    """Draw the spreads by size and the paper's slope on a user's axes, and return the axes."""
    ax, (sizes, spreads, predicted) = axes_or_current(ax), _spreads(classes)
    (points,) = ax.plot(sizes, spreads, **_own_style(style))
    ax.plot(sizes, predicted, "--", color=points.get_color(), label=PREDICTED)
    ax.set(xscale="log", yscale="log", xlabel=SPREAD_LABELS[0], ylabel=SPREAD_LABELS[1])
    ax.legend()
    return ax


def overlay_shape(ax: Axes | None, density: Mapping[str, Floats], style: dict[str, Any]) -> Axes:
    """Draw the growth rates' density beside the Gaussian and Laplace ones on a user's axes."""
    ax, shown = axes_or_current(ax), density["P"] > 0
    ax.plot(density["growth"][shown], density["P"][shown], **_own_style(style))
    for name, (shape, dashes) in _SHAPES.items():
        ax.plot(_GROWTH_GRID, shape, dashes, color=GREY, label=name)
    ax.set(yscale="log", xlabel=SHAPE_LABELS[0], ylabel=SHAPE_LABELS[1])
    ax.legend()
    return ax
