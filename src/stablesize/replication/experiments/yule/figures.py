"""The figure of the growing systems.

In Yule's process each new urn is followed by N_add balls, and in a Barabási-Albert network each new
node brings m links. Both join existing members in proportion to their size n.
"""

from stablesize.plotting.distributions import binned_curve, binned_points
from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.tables import groups, measured
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q


def fig_yule(tables: Tables) -> RecordedFigure:
    """Draw each system's sizes with its power law and exact solution, and the growth rates.

    Subplot (a) has Yule's urns and (b) the network. The power law K·n^−λ is the distribution of
    maximum entropy with the simulated mean of ln n. Subplot (c) has the density of the growth rates
    of the network's larger degrees.
    """
    table = tables["yule/distribution"]
    models = {
        "yule": ("Yule process", "size $n$", r"$N_\mathrm{add}$"),
        "barabasi_albert": ("Barabási-Albert", "degree $n$", "$m$"),
    }
    figure = RecordedFigure(1, 3, (7.2, 3.7))
    for subplot, model in zip(figure.subplots, models, strict=False):
        title, xlabel, symbol = models[model]
        subplot.describe(title, xlabel, "$P(n)$", log="xy")
        for index, value, rows in groups(table[table.model == model], "parameter"):
            name = f"{symbol} = {value}"
            binned_points(subplot, name, rows, index)
            binned_curve(subplot, f"exact, {name}", rows, "P_exact", index, "-", label=False)
            binned_curve(subplot, f"K n^-λ, {name}", rows, "P_maxent", index, "--", label=False)
        subplot.key("exact solution", "-")
        subplot.key(r"maximum entropy, $Kn^{-\lambda}$", "--")
        subplot.legend(1)
    rates, subplot = tables["yule/aggregate"], figure.subplots[2]
    subplot.describe("its growth rates", "growth rate less its mean", "density", log="y")
    for index, links, rows in groups(rates, "parameter"):
        measured(subplot, f"$m$ = {links}", rows[rows.P > 0], "deviation", "P", index)
    subplot.legend(1)
    note_q(figure, tables["yule/growth"])
    return figure
