"""The headline picture, Figures 1 and 3, and how finite systems approach their limit."""

import numpy as np
from pandas import DataFrame

from stablesize.plotting.distributions import FITTED, binned_curve, binned_points
from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.style import BLACK
from stablesize.plotting.tables import count, curve, groups, joined, measured, plain_ticks
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q
from stablesize.replication.experiments.urns.rows import (
    clear_cutoff,
    largest,
    well_fitted,
    with_clear_cutoffs,
)

_PAPERS_MEAN = 10
_HEADLINE_TURNOVERS = (0, 0.1, 0.5)  # none, a low one and a high one
_CUTOFF_TURNOVERS = (0, 0.1, 1)  # one for each of the paper's cases
# The column, the name, the colour and the dashes of each curve in the opening figure.
_HEADLINE_CURVES = (
    ("P_maxent", "the paper's method, plain", 1, "--"),
    ("P_corrected", "the paper's method, with its correction", 2, "-."),
    ("P_extended", "the method with one constraint changed", BLACK, "-"),
)


def _nearest_mean(table: DataFrame, wanted: float) -> DataFrame:
    """The rows of the largest system, at the mean size that is nearest to ``wanted`` by ratio."""
    mean = table.E[np.abs(np.log(table.E / wanted)).idxmin()]
    return largest(table[mean == table.E])


def _nearest_turnovers(table: DataFrame, wanted: tuple[float, ...]) -> list[float]:
    return sorted({table.turnover[(table.turnover - mu).abs().idxmin()] for mu in wanted})


def fig_headline(tables: Tables) -> RecordedFigure:
    """Sizes at three turnovers, under two variants of the paper's method and our extension."""
    table = _nearest_mean(tables["urns/distribution"], _PAPERS_MEAN)
    nearest = _nearest_turnovers(table, _HEADLINE_TURNOVERS)
    figure = RecordedFigure(1, len(nearest), (7.2, 2.7))
    for subplot, turnover in zip(figure.subplots, nearest, strict=True):
        rows = table[table.turnover == turnover]
        title = f"turnover {turnover:g}" if turnover else "no turnover"
        subplot.describe(title, "size of a member", "", log="xy")
        name = f"{rows.urns.max():,} simulated members of mean size {rows.E.max():g}"
        binned_points(subplot, name, rows, hollow=True)
        for column, label, index, dashes in _HEADLINE_CURVES:
            binned_curve(subplot, label, rows, column, index, dashes)
    figure.subplots[0].axes.set_ylabel("share with that size")
    figure.legend_of_all(columns=2)
    note_q(figure, table)
    return figure


def _distributions(subplot: Subplot, summary: DataFrame, table: DataFrame) -> None:
    """At the three lowest turnovers and the highest. Those between would hide each other."""
    summary = summary[table.E.max() == summary.E]
    title = f"$E$ = {table.E.max():g}, $M$ = {count(table.urns.max())}"
    subplot.describe(title, "size $n$", "$P(n)$", log="xy")
    column, fitted, _ = FITTED
    each = list(groups(table, "turnover"))
    for index, turnover, rows in each[:-1][:3] + each[-1:]:
        name = f"exit rate {summary.exit[summary.turnover == turnover].iloc[0]:.2g}"
        binned_points(subplot, name, rows, index)
        binned_curve(subplot, f"{fitted}, {name}", rows, column, index, "-", label=False)
    subplot.key(fitted, "-")
    subplot.legend()


def _without_turnover(subplot: Subplot, summary: DataFrame) -> None:
    lowest = summary.turnover.min()
    rows = largest(summary[summary.turnover == lowest]).sort_values("C")
    rows = clear_cutoff(rows, "curve_fit_beta")
    subplot.describe(f"μ = {lowest:g}", "$C$", "fitted β", log="y")
    measured(subplot, "simulated (mean size)", rows, "C", "curve_fit_beta", 0)
    curve(subplot, "Eq. (5), from $E$ and $C$", rows, "C", "beta", 0)
    for row in rows.itertuples():
        place = row.C, row.curve_fit_beta
        subplot.axes.annotate(f"({row.E:g})", place, (4, 3), textcoords="offset points")
    subplot.legend()


def _mean_logs(subplot: Subplot, summary: DataFrame) -> None:
    subplot.describe(f"$M$ = {count(summary.urns.max())}", "mean size $E$", "$C$", log="x")
    for index, turnover, rows in groups(largest(summary), "turnover"):
        joined(subplot, f"μ = {turnover:g}", rows, "E", "C", index)
    plain_ticks(subplot)
    subplot.legend(3)


def _cutoffs(subplot: Subplot, summary: DataFrame) -> None:
    subplot.describe("cutoff", "mean size $E$", "fitted β", log="xy")
    smallest, most = summary.urns.min(), summary.urns.max()
    shown = _nearest_turnovers(summary, _CUTOFF_TURNOVERS)
    for index, turnover, rows in groups(with_clear_cutoffs(summary, "curve_fit_beta"), "turnover"):
        if turnover not in shown:
            continue
        name = f"μ = {turnover:g}"
        joined(subplot, name, rows[rows.urns == most], "E", "curve_fit_beta", index)
        if smallest < most:
            few, name = rows[rows.urns == smallest], f"{name}, M = {smallest}"
            joined(subplot, name, few, "E", "curve_fit_beta", index, hollow=True, label=False)
    for urns in sorted({smallest, most}):
        subplot.key(f"$M$ = {count(urns)}", hollow=urns != most)
    plain_ticks(subplot)
    subplot.legend(2)


def fig1(tables: Tables, mean: float | None = None) -> RecordedFigure:
    """Size distributions at ``mean``, and C and the fitted β by mean size and turnover."""
    summary = tables["urns/summary"]
    figure = RecordedFigure(2, 2, (7.2, 6.2))
    a, b, c, d = figure.subplots
    _distributions(a, summary, _nearest_mean(tables["urns/distribution"], mean or _PAPERS_MEAN))
    _without_turnover(b, summary)
    _mean_logs(c, summary)
    _cutoffs(d, summary)
    note_q(figure, summary)
    return figure


def fig3(tables: Tables) -> RecordedFigure:
    """The α fitted to the tail against the calculated one, in case II and apart from it."""
    rows = well_fitted(largest(tables["urns/summary"]), "tail_fit_alpha")
    ways = {
        "alpha_plain": "$1/C$, Eq. (3)",
        "alpha_corrected": r"$1/C_\mathrm{corr}$, Eq. (7)",
        "alpha_without_ones": "size 1 left out, $a_0$ = 2",
    }
    parts = {
        "μ = 1, the paper's case II": rows[rows.turnover == 1],
        "μ < 1": rows[rows.turnover < 1],
    }
    parts = {title: part for title, part in parts.items() if len(part)} or {"no fitted tail": rows}
    reach = [0, 1.1 * np.max(rows.tail_fit_alpha.to_numpy(), initial=1)]
    figure = RecordedFigure(1, len(parts), (7.2, 3.1))
    for subplot, (title, part) in zip(figure.subplots, parts.items(), strict=True):
        subplot.describe(title, "calculated α", "fitted α")
        for index, (way, name) in enumerate(ways.items()):
            measured(subplot, name, part, way, "tail_fit_alpha", index)
        subplot.line("fitted = calculated", reach, reach, dashes=":")
    figure.legend_of_all(columns=4)
    note_q(figure, tables["urns/summary"])
    return figure


def fig_convergence(tables: Tables) -> RecordedFigure:
    """The cutoff and C against the number of urns, and C against q."""
    scaling = tables["scaling/summary"].sort_values("urns")
    sweep = tables["q_sweep/summary"].sort_values("q")
    turnovers = sorted({*scaling.turnover, *sweep.turnover})
    figure = RecordedFigure(1, 3, (7.2, 3.2))
    a, b, c = figure.subplots
    a.describe(f"cutoff, $n$ ≥ {scaling.tail_from.max()}", "urns $M$", "fitted β", log="xy")
    for turnover, rows in scaling[scaling.tail_fit_beta > 0].groupby("turnover"):
        joined(a, f"μ = {turnover:g}", rows, "urns", "tail_fit_beta", turnovers.index(turnover))
    a.legend()
    b.describe(f"$E$ = {scaling.E.max():g}", "urns $M$", "$C$", log="x")
    title = f"$E$ = {sweep.E.max():g}, $M$ = {count(sweep.urns.max())}"
    c.describe(title, "growth probability $q$", "$C$", log="x")
    for subplot, table, x in ((b, scaling, "urns"), (c, sweep, "q")):
        for turnover, rows in table.groupby("turnover"):
            index = turnovers.index(turnover)
            measured(subplot, f"μ = {turnover:g}", rows, x, "C", index)
            for law, dashes in (("finite", "-"), ("exact", ":")):
                name = f"{law}, μ = {turnover:g}"
                curve(subplot, name, rows, x, f"{law}_C", index, dashes, label=False)
        subplot.key("our solution", "-")
        subplot.key("$M$ → ∞", ":")
        subplot.legend()
    note_q(figure, scaling)
    return figure
