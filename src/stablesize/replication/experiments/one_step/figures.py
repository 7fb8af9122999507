"""Figure 2: one urn's next size, and its entropy.

An urn of size n grows, as each ball attracts another with probability q, and then shrinks. With the
exit rate κ it then loses all its balls and restarts at size 1. In this figure shrinking and exit
together remove what growth adds.
"""

from matplotlib.ticker import MaxNLocator

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.style import BLACK
from stablesize.plotting.tables import curve, groups
from stablesize.replication.engine.store import Tables


def fig2(tables: Tables) -> RecordedFigure:
    """Draw the distribution of the next size and its entropy, for each of the first four sizes.

    Each size n has a row. The left subplot has the probabilities of the next size at one exit rate,
    with their mean. The right one has their entropy against the exit rate, with its value at κ = 0.
    """
    entropies = tables["one_step/balanced_entropy"]
    shown = list(groups(tables["one_step/balanced_distribution"], "n"))[:4]
    figure = RecordedFigure(len(shown), 2, (6.0, 1.55 * len(shown) + 0.2), letters=[""] * 8)
    for index, n, rows in shown:
        left, right = figure.subplots[2 * index : 2 * index + 2]
        title, rate = f"$n$ = {n}, $q$ = {rows.q.max():g}", rows.exit.max()
        left.describe(f"{title}, exit rate {rate:g}", "next size", "probability")
        left.bars(f"n = {n}", rows.next, rows.P, index)
        left.axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        mean, height = rows["mean"].max(), 1.1 * rows.P.max()
        left.line(f"mean, n = {n}", [mean, mean], [0, height], BLACK, "--", label=False)
        left.key("mean next size", "--")
        right.describe(title, "exit rate κ", "entropy $s$")
        by_exit = entropies[entropies.n == n]
        curve(right, f"entropy, n = {n}", by_exit, "exit", "entropy", index, label=False)
        ends, level = [0, by_exit.exit.max()], [by_exit.entropy.iloc[0]] * 2
        right.line(f"without exit, n = {n}", ends, level, dashes=":", label=False)
        right.key("entropy without exit", ":")
    figure.legend_of_all(columns=2)
    return figure
