"""Figure 2: one urn's next size, and its entropy."""

from matplotlib.ticker import MaxNLocator

from stablesize.plotting.sheet import Sheet
from stablesize.plotting.tables import curve, groups
from stablesize.replication.engine.store import Tables


def fig2(tables: Tables) -> Sheet:
    """One row for each of the first four sizes."""
    laws, entropies = tables["one_step/distribution"], tables["one_step/entropy"]
    shown = list(groups(laws, "n"))[:4]
    sheet = Sheet(len(shown), 2, (7.2, 1.9 * len(shown)))
    for index, n, rows in shown:
        left, right = sheet.panels[2 * index : 2 * index + 2]
        left.describe(f"$n$ = {n}, κ = {rows.exit.max():g}", "next size", "probability")
        left.bars(f"n = {n}", rows.next, rows.P, index)
        left.axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        by_exit = entropies[entropies.n == n]
        peak = by_exit.loc[by_exit.entropy.idxmax()]
        right.describe(
            f"$n$ = {n}, highest at κ = {peak.exit:g}", "exit rate κ", "entropy $s$ (nats)"
        )
        curve(right, f"n = {n}", by_exit, "exit", "entropy", index)
        right.points("peak", [peak.exit], [peak.entropy], index=index)
    return sheet
