"""Figure 4: growth rates.

An urn's growth rate is its size after growing and shrinking over its size before. The paper
predicts that the rates of all urns together are not Gaussian, but have a sharp peak.
"""

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.overlay import within_reach
from stablesize.plotting.style import BLACK
from stablesize.plotting.tables import curve, measured
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q


def fig4(tables: Tables) -> RecordedFigure:
    """Draw the first point's pooled growth rates, with the paper's fitted curve and a Gaussian.

    The first point is the first row of the summary, and its rates are those of all urns from the
    size ``smallest`` on. The paper's curve is K·Γ(0, a·x²), where x is the deviation of a rate from
    its mean and Γ the upper incomplete gamma function. Its height K and width a are fitted.
    """
    first, table = tables["growth/summary"].iloc[0], tables["growth/histogram"]
    rows = table[(table.E == first.E) & (table.turnover == first.turnover)]
    occupied = rows[rows.P > 0]
    figure = RecordedFigure(size=(5.2, 3.2))
    subplot = figure.subplots[0]
    title = f"{first.urns:,} urns, $E$ = {first.E:g}, μ = {first.turnover:g}"
    title += f", $n$ ≥ {first.smallest:g}"
    subplot.describe(title, "growth rate less its mean", "aggregate density", log="y")
    measured(subplot, "simulation", occupied, "deviation", "P", 0)
    curve(subplot, "fit, for α = 0.5 and β = 0", rows, "deviation", "P_curve_fit", BLACK)
    visible = rows[within_reach(rows.P_gaussian.to_numpy(), rows.P.to_numpy())]
    curve(subplot, "Gaussian of the same variance", visible, "deviation", "P_gaussian", 1, "--")
    subplot.legend(3)
    note_q(figure, table)
    return figure
