"""The figure of where Eq. (5) holds.

Eq. (5) is the paper's power law with cutoff, and the exact solution is the stationary size
distribution of infinitely many urns. The turnover μ is the share of the lost balls that leave
because their whole urn exits.
"""

from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.tables import curve, plain_ticks
from stablesize.replication.engine.store import Tables


def fig_plane(tables: Tables) -> RecordedFigure:
    """Draw the KS distance of Eq. (5) from the exact solution, over mean size and turnover.

    The colour is the Kolmogorov-Smirnov distance, where Eq. (5) has the exact means of n and ln n.
    The line is the critical turnover, above which the exact tail is a pure power law.
    """
    table = tables["exact/plane"]
    grid = table.pivot(index="turnover", columns="E", values="distance")
    by_mean = table.drop_duplicates("E")
    figure = RecordedFigure(size=(5.2, 4.3))
    subplot = figure.subplots[0]
    subplot.describe(
        f"exact solution at $q$ = {table.q.max():g}", "mean size $E$", "turnover μ", log="xy"
    )
    mesh = subplot.axes.pcolormesh(
        grid.columns,
        grid.index,
        grid,
        shading="gouraud",
        norm=LogNorm(),
        cmap="cividis",
        rasterized=True,
    )
    subplot.record("distance", table.E, table.turnover, distance=table.distance)
    curve(subplot, "critical turnover: no cutoff above it", by_mean, "E", "critical_turnover", 1)
    subplot.axes.lines[-1].set_linewidth(2)
    subplot.axes.set(xlim=(table.E.min(), table.E.max()), ylim=(table.turnover.min(), 1))
    label = "KS distance of Eq. (5) from the exact solution"
    bar = figure.mpl_figure.colorbar(
        mesh, label=label, ticks=LogLocator(subs=(1, 2, 5)), format="%g"
    )
    bar.minorticks_off()
    plain_ticks(subplot)
    subplot.legend()
    return figure
