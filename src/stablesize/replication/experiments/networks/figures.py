"""Figure 5, and the network's cutoff as it grows.

A node's size n is its degree, E is the mean degree, and C the mean of ln n. The turnover μ is the
share of the lost link ends whose own node exits. β is the cutoff rate of Eq. (5),
P(n) ∝ n^−(α+1)·e^(−βn). "Our solution" is the finite-size approximation for M nodes.
"""

from matplotlib.collections import LineCollection
from pandas import DataFrame

from stablesize.plotting.distributions import binned_curve, binned_points
from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.style import colour
from stablesize.plotting.tables import count, curve, groups, joined, measured
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q
from stablesize.replication.experiments.urns.rows import with_clear_cutoffs


def _draw_network(subplot: Subplot, nodes: DataFrame, links: DataFrame) -> None:
    """Draw a network at the stored positions, with the area of each node ∝ its degree."""
    subplot.describe(f"{len(nodes)} nodes, area ∝ degree", "", "")
    positions = nodes[["x", "y"]].to_numpy()
    segments = list(positions[links[["source", "target"]].to_numpy()])
    lines = LineCollection(segments, colors="#999999", linewidths=0.3, rasterized=True)
    subplot.axes.add_collection(lines)
    subplot.axes.scatter(
        nodes.x, nodes.y, 2.2 * nodes.degree, colour(0), ec="white", lw=0.3, zorder=2
    )
    subplot.record("nodes", nodes.x, nodes.y, degree=nodes.degree)
    subplot.axes.set_aspect("equal", adjustable="datalim")
    subplot.axes.set_axis_off()


def fig5(tables: Tables) -> RecordedFigure:
    """Draw a small network, and C and the fitted β by mean degree and turnover.

    Subplot (a) has C, and (b) the β of a least-squares fit to the logarithm of the histogram. A β
    that is not clearly above 0 is left out.
    """
    summary = tables["networks/summary"]
    figure = RecordedFigure(1, 3, (7.2, 2.7), letters=("", "a", "b"))
    drawing, a, b = figure.subplots
    _draw_network(drawing, tables["network_variants/nodes"], tables["network_variants/links"])
    title = f"{count(summary.nodes.max())} nodes"
    a.describe(title, "mean degree $E$", "$C$")
    b.describe(title, "mean degree $E$", "fitted β", log="y")
    for index, turnover, rows in groups(summary, "turnover"):
        joined(a, f"μ = {turnover:g}", rows, "E", "C", index)
        cut_off = with_clear_cutoffs(rows, "curve_fit_beta")
        joined(b, f"μ = {turnover:g}", cut_off, "E", "curve_fit_beta", index)
    figure.legend_of_all(columns=6)
    note_q(figure, summary)
    return figure


def fig_network_cutoff(tables: Tables) -> RecordedFigure:
    """Draw the degrees at the highest turnover, and two measures of the cutoff at each turnover.

    Subplot (a) has the degree distribution for each number of nodes. Against that number, (b) has
    the largest degree, and (c) the β that is fitted to the degrees from ``tail_from`` on. Points
    are simulated, and lines are our solution, which goes on to networks too large to simulate.
    """
    summary, table = tables["network_scaling/summary"], tables["network_scaling/distribution"]
    extrapolated = tables["network_scaling/law"]
    figure = RecordedFigure(1, 3, (7.2, 3.3))
    a, b, c = figure.subplots
    highest = table.turnover.max()
    a.describe(f"$E$ = {table.E.max():g}, μ = {highest:g}", "degree $n$", "$P(n)$", log="xy")
    for index, nodes, rows in groups(table[table.turnover == highest], "nodes"):
        binned_points(a, f"$M$ = {count(nodes)}", rows, 2 + index)
        binned_curve(a, f"our solution, M = {nodes}", rows, "P_finite", 2 + index, "-", label=False)
    a.key("our solution", "-")
    b.describe("largest degree", "nodes $M$", "degree", log="xy")
    c.describe(f"cutoff, $n$ ≥ {summary.tail_from.max()}", "nodes $M$", "fitted β", log="xy")
    for subplot, column in ((b, "largest"), (c, "tail_fit_beta")):
        for index, turnover, rows in groups(summary, "turnover"):
            line = extrapolated[(extrapolated.turnover == turnover) & (extrapolated[column] > 0)]
            name = f"μ = {turnover:g}"
            curve(subplot, f"our solution, {name}", line, "nodes", column, index, label=False)
            measured(subplot, name, rows[rows[column] > 0], "nodes", column, index)
        subplot.key("our solution", "-")
    for subplot in figure.subplots:
        subplot.legend()
    note_q(figure, summary)
    return figure
