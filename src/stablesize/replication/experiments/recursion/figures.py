"""Figure 6: distributions from exact probabilities.

The paper predicts the size distribution as a sum over time of the probabilities of one urn's size
n, where a step has the standard deviation σ. Eq. (5) is the power law with cutoff,
P(n) ∝ n^−(α+1)·e^(−βn). E is the mean size, and the turnover μ is 0 if urns only shrink and 1 if
they only exit.
"""

import numpy as np
from pandas import DataFrame

from stablesize.plotting.distributions import binned_points
from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.style import BLACK
from stablesize.plotting.tables import count, curve, groups
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q
from stablesize.replication.experiments.recursion.spec import FLOOR
from stablesize.replication.experiments.urns.rows import largest

_FITTED = "Eq. (5), fitted to the sum"


def _draw_sums(subplot: Subplot, sums: DataFrame, simulated: DataFrame) -> None:
    """Draw each sum over time, with the ``simulated`` sizes of the same mean size and turnover."""
    for index, turnover, rows in groups(sums[sums.P > FLOOR], "turnover"):
        point = f"$E$ = {rows.E.max():.3g}, μ = {turnover:g}"
        matching = simulated[(rows.E.max() == simulated.E) & (simulated.turnover == turnover)]
        matching = matching[matching.high <= rows["size"].max()]
        if len(matching):
            name = f"{count(matching.urns.max())} simulated urns, {point}"
            binned_points(subplot, name, matching, index, hollow=True)
        curve(subplot, f"sum, {point}", rows, "size", "P", index)
        curve(subplot, f"{_FITTED}, {point}", rows, "size", "P_curve_fit", BLACK, ":", label=False)
    subplot.key(_FITTED, ":")


def fig6(tables: Tables) -> RecordedFigure:
    """Draw the sizes for Gaussian steps with σ ∝ √n, on two scales, and with σ ∝ n.

    The first two subplots show the same sums and simulated urns, with a linear and a logarithmic
    axis of size. The third shows the sum for σ ∝ n, with the α of its slope. Its guide is Zipf's
    P(n) ∝ n^−2, drawn through the tenth point.
    """
    figure = RecordedFigure(1, 3, (7.2, 3.2), letters=("a", "", "b"))
    linear, logarithmic, zipf = figure.subplots
    linear.describe("σ ∝ $n^{1/2}$, log-linear", "size $n$", "$P(n)$", log="y")
    logarithmic.describe("the same, log-log", "size $n$", "", log="xy")
    for subplot in (linear, logarithmic):
        _draw_sums(subplot, tables["recursion/at_mean"], largest(tables["scaling/distribution"]))

    table, summary = tables["recursion/distribution"], tables["recursion/summary"]
    rows = table[(table.kernel == "proportional") & (table.P > FLOOR)]
    alpha = summary.slope_alpha[summary.kernel == "proportional"].iloc[0]
    zipf.describe("σ ∝ $n$", "size $n$", "", log="xy")
    curve(zipf, f"σ ∝ $n$, where α = {alpha:.2f}", rows, "size", "P", 2)
    anchor = rows.iloc[min(9, len(rows) - 1)]
    ends = np.array([1, rows["size"].max()])
    guide = anchor.P * (ends / anchor["size"]) ** -2
    zipf.line("Zipf's law, α = 1", ends, guide, dashes="--", faint=True)
    figure.legend_of_all(columns=4)
    note_q(figure, table)
    return figure
