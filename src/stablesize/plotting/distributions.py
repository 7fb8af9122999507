"""Plots of one size distribution: a user's data with its fit, a simulation or a prediction.

A table has a row for each size or bin of sizes, with the columns size, the probability P, and for
data its standard error P_se. Eq. (5) is the paper's power law with cutoff, P(n) ∝ n^-(α+1) e^(-βn).
The column P_maxent has it as predicted from the mean size E and the mean C of ln n, and P_curve_fit
as fitted to the points by least squares. ``series`` names what is drawn, and ``index`` chooses its
colour and marker.
"""

from collections.abc import Mapping
from itertools import cycle, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.overlay import Y_LABELS, Layer, within_reach
from stablesize.plotting.style import BLACK, MARKERS, literal

# Eq. (5) is drawn in two ways: the column, the name and the dashes of each.
PREDICTED = ("P_maxent", "Eq. (5), predicted from E and C", "--")
FITTED = ("P_curve_fit", "Eq. (5), fitted to the points", ":")


def _batches(table: Any, shown: ArrayLike) -> ArrayLike | None:
    """Return the column ``batch`` at the rows that are ``shown``, or None if there is none.

    In the workflow's tables, that column names the piece of work that computed each row.
    """
    return np.asarray(table["batch"])[np.asarray(shown)] if "batch" in table else None


def binned_points(subplot: Subplot, series: str, table: Any, index: int = 0, **style: Any) -> None:
    """Draw the occupied bins of a table with the columns size, P and P_se.

    A point gets a ring if its row has an entry in the column ``warning``.
    """
    size, p, se = (np.asarray(table[name], dtype=float) for name in ("size", "P", "P_se"))
    shown = p > 0
    style["batch"] = _batches(table, shown)
    if "warning" in table:
        style["flagged"] = table["warning"].notna()[shown]
    subplot.points(series, size[shown], p[shown], se[shown], index, **style)


def binned_curve(
    subplot: Subplot,
    series: str,
    table: Any,
    column: str,
    index: int | None,
    dashes: str,
    **style: Any,
) -> None:
    """Draw ``column`` of ``table`` as a line, down to a little below the smallest value of P."""
    size, p, model = (np.asarray(table[name], dtype=float) for name in ("size", "P", column))
    shown = within_reach(model, p)
    style["batch"] = _batches(table, shown)
    subplot.line(series, size[shown], model[shown], index, dashes, **style)


def both_curves(subplot: Subplot, series: str, table: Any, index: int) -> None:
    """Draw Eq. (5) as E and C predict it, and as fitted to the points of ``series``.

    The prediction has the colour of the points, and the fit is black. Neither gets a legend entry.
    """
    for (column, name, dashes), colour in ((PREDICTED, index), (FITTED, BLACK)):
        binned_curve(subplot, f"{name}, {series}", table, column, colour, dashes, label=False)


def labelled_curves(subplot: Subplot, table: Any) -> None:
    """Draw the fitted and the predicted curve of Eq. (5), each with its own legend entry."""
    for (column, name, dashes), colour in ((FITTED, BLACK), (PREDICTED, 1)):
        binned_curve(subplot, name, table, column, colour, dashes)


def key_both_curves(subplot: Subplot) -> None:
    """Say in the legend which of `both_curves` is which."""
    for _, name, dashes in (FITTED, PREDICTED):
        subplot.key(name, dashes)


def draw_with_model(
    title: str, measure: str, kind: str, data: Layer, model: Layer
) -> RecordedFigure:
    """Return a figure of a user's data, as points, and of the fitted ``model``, as a line.

    ``measure`` labels the axis of sizes. ``kind`` is "pmf" or "sf", and chooses the label of the
    other axis. ``data`` and ``model`` are each a pair of a name and a table.
    """
    figure = RecordedFigure(size=(4.8, 4.0))
    subplot = figure.subplots[0]
    subplot.describe(literal(title[:60]), literal(measure[:60]), Y_LABELS[kind], log="xy")
    binned_points(subplot, *data)
    (_, points), (name, curve) = data, model
    shown = within_reach(curve["P"], points["P"])
    subplot.line(name, curve["size"][shown], curve["P"][shown], 1)
    subplot.legend()
    return figure


def draw_simulation(title: str, name: str, table: Mapping[str, Any]) -> RecordedFigure:
    """Return a figure of simulated sizes, with the fitted and the predicted curve of Eq. (5)."""
    figure = RecordedFigure(size=(4.8, 4.0))
    subplot = figure.subplots[0]
    subplot.describe(title, "size", Y_LABELS["pmf"], log="xy")
    binned_points(subplot, name, table)
    labelled_curves(subplot, table)
    subplot.legend()
    return figure


def draw_prediction(title: str, name: str, table: Mapping[str, Any]) -> RecordedFigure:
    """Return a figure of a stationary distribution, and of two variants of the paper's method.

    They are the columns P_maxent and P_corrected. The latter has the paper's correction of C for
    urns of size 1, Eq. (7).
    """
    figure = RecordedFigure(size=(4.8, 4.0))
    subplot = figure.subplots[0]
    subplot.describe(title, "size $n$", "$P(n)$", log="xy")
    binned_curve(subplot, name, table, "P", 0, "-")
    binned_curve(subplot, "maximum entropy, Eq. (5)", table, "P_maxent", 1, "--")
    binned_curve(subplot, "with the correction of Eq. (7)", table, "P_corrected", 2, "-.")
    subplot.legend(1)
    return figure


def draw_predictions(title: str, curves: Mapping[str, Mapping[str, Any]]) -> RecordedFigure:
    """Return a figure of several distributions. When the colours run out, the dashes change."""
    figure = RecordedFigure(size=(5.6, 3.8 + 0.09 * len(curves)))
    subplot = figure.subplots[0]
    subplot.describe(title, "size $n$", "$P(n)$", log="xy")
    looks = cycle(product(("-", "--", "-.", ":"), range(len(MARKERS))))
    for (name, table), (dashes, index) in zip(curves.items(), looks, strict=False):
        binned_curve(subplot, name, table, "P", index, dashes)
    subplot.legend()
    return figure
