"""Figure 2: one urn's next size, and its entropy."""

from matplotlib.ticker import MaxNLocator

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.tables import curve, groups, measured
from stablesize.replication.engine.store import Tables


def fig2(tables: Tables) -> RecordedFigure:
    """One row for each of the first four sizes."""
    laws, entropies = tables["one_step/distribution"], tables["one_step/entropy"]
    calibrated = tables["one_step/calibrated"]
    shown = list(groups(laws, "n"))[:4]
    figure = RecordedFigure(len(shown), 3, (7.2, 1.9 * len(shown)), letters="abcdefghijkl")
    for index, n, rows in shown:
        left, middle, right = figure.subplots[3 * index : 3 * index + 3]
        left.describe(f"$n$ = {n}, κ = {rows.exit.max():g}", "next size", "probability")
        left.bars(f"n = {n}", rows.next, rows.P, index)
        left.axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        by_exit, by_turnover = entropies[entropies.n == n], calibrated[calibrated.n == n]
        middle.describe("δ fixed", "exit rate κ", "entropy $s$ (nats)")
        right.describe(f"$E$ = {calibrated.E.max():g} fixed (added)", "turnover μ", "entropy $s$")
        for subplot, table, x in ((middle, by_exit, "exit"), (right, by_turnover, "turnover")):
            curve(subplot, f"n = {n}", table, x, "entropy", index)
            measured(subplot, "peak", table.loc[[table.entropy.idxmax()]], x, "entropy", index)
    return figure
