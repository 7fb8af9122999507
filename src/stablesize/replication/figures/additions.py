"""What the exact solution adds: where Eq. (5) holds, and how finite systems near their limit."""

from matplotlib.colors import LogNorm
from matplotlib.ticker import LogLocator

from stablesize.plotting import Sheet
from stablesize.replication.figures.common import count, measured, plain_ticks
from stablesize.replication.store import Tables


def fig_plane(tables: Tables) -> Sheet:
    """How far Eq. (5) is from the exact law, over mean size and turnover."""
    table = tables["exact/plane"]
    grid, line = (
        table.pivot(index="turnover", columns="E", values="distance"),
        table.drop_duplicates("E"),
    )
    sheet = Sheet(size=(5.2, 4.3))
    panel = sheet.panels[0]
    panel.describe(
        f"exact solution at $q$ = {table.q.max():g}", "mean size $E$", "turnover μ", log="xy"
    )
    mesh = panel.axes.pcolormesh(
        grid.columns,
        grid.index,
        grid,
        shading="gouraud",
        norm=LogNorm(),
        cmap="cividis",
        rasterized=True,
    )
    panel.record("distance", table.E, table.turnover, distance=table.distance)
    panel.line("critical turnover: no cutoff above it", line.E, line.critical_turnover, 1)
    panel.axes.lines[-1].set_linewidth(2)
    panel.axes.set(xlim=(table.E.min(), table.E.max()), ylim=(table.turnover.min(), 1))
    label = "KS distance of Eq. (5) from the exact law"
    bar = sheet.figure.colorbar(mesh, label=label, ticks=LogLocator(subs=(1, 2, 5)), format="%g")
    bar.minorticks_off()
    plain_ticks(panel)
    panel.legend()
    return sheet


def fig_convergence(tables: Tables) -> Sheet:
    """C and α against the number of urns, and C against q."""
    scaling, sweep = (
        tables["scaling/summary"].sort_values("urns"),
        tables["q_sweep/summary"].sort_values("q"),
    )
    turnovers = sorted({*scaling.turnover, *sweep.turnover})
    sheet = Sheet(1, 3, (7.2, 3.4))
    a, b, c = sheet.panels
    a.describe(f"$E$ = {scaling.E.max():g}", "urns $M$", "$C$", log="x")
    b.describe("whole-range fit", "urns $M$", "α", log="x")
    c.describe(
        f"$E$ = {sweep.E.max():g}, $M$ = {count(sweep.urns.max())}",
        "growth probability $q$",
        "$C$",
        log="x",
    )
    for panel, table, x, y in (
        (a, scaling, "urns", "C"),
        (b, scaling, "urns", "alpha"),
        (c, sweep, "q", "C"),
    ):
        for turnover, rows in table.groupby("turnover"):
            index = turnovers.index(turnover)
            measured(panel, f"μ = {turnover:g}", rows, x, y, index)
            panel.line(f"exact, μ = {turnover:g}", rows[x], rows[f"exact_{y}"], index, label=False)
        panel.key("$M$ → ∞", "-")
        panel.legend()
    return sheet
