"""The headline figure, Figures 1 and 3, and how finite systems approach their limit.

A system has M urns with sizes n of mean E, and C is the mean of ln n. The turnover μ is the share
of the lost balls that leave because their whole urn exits, and q is the growth probability.

The paper's method predicts Eq. (5), P(n) ∝ n^−(α+1)·e^(−βn), from E and C, and the column ``beta``
is that prediction. The columns curve_fit_* come from a least-squares fit of Eq. (5) to the
logarithm of the histogram, and tail_fit_* from a maximum-likelihood fit to the sizes from
``tail_from`` on.
"""

import numpy as np
from pandas import DataFrame

from stablesize.plotting.distributions import FITTED, binned_curve, binned_points
from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.style import BLACK
from stablesize.plotting.tables import count, curve, groups, joined, measured, plain_ticks
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q
from stablesize.replication.experiments.urns.rows import largest, well_fitted, with_clear_cutoffs

_PAPER_MEAN = 10
_HEADLINE_TURNOVERS = (0, 0.1, 0.5)  # none, a low one and a high one
_CUTOFF_TURNOVERS = (0, 0.1, 1)  # one for each of the paper's cases
# The column, the name, the colour and the dashes of each curve in the opening figure.
_HEADLINE_CURVES = (
    ("P_maxent", "the paper's method, plain", 1, "--"),
    ("P_corrected", "the paper's method, with its correction", 2, "-."),
    ("P_extended", "the method with one constraint changed", BLACK, "-"),
)


def _nearest_mean(table: DataFrame, target: float) -> DataFrame:
    """Return the rows of the largest system, at the mean size nearest to ``target`` by ratio."""
    mean = table.E[np.abs(np.log(table.E / target)).idxmin()]
    return largest(table[mean == table.E])


def _nearest_turnovers(table: DataFrame, target: tuple[float, ...]) -> list[float]:
    """Return the distinct turnovers of ``table`` that are nearest to those in ``target``."""
    return sorted({table.turnover[(table.turnover - mu).abs().idxmin()] for mu in target})


def fig_headline(tables: Tables) -> RecordedFigure:
    """Draw the sizes at three turnovers, with two variants of the method and our extension.

    Each turnover has a subplot, with the simulated sizes of the largest system as points. The
    curves are Eq. (5), the same with the paper's correction of C for size 1, and our extension,
    which replaces the constraint on E.
    """
    table = _nearest_mean(tables["urns/distribution"], _PAPER_MEAN)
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


def _draw_distributions(subplot: Subplot, summary: DataFrame, table: DataFrame) -> None:
    """Draw the size distributions with their fitted curves, for Figure 1a.

    Only the three lowest turnovers and the highest are shown, as the others would overlap.
    """
    summary = summary[table.E.max() == summary.E]
    title = f"$E$ = {table.E.max():g}, $M$ = {count(table.urns.max())}"
    subplot.describe(title, "size $n$", "$P(n)$", log="xy")
    column, fitted, _ = FITTED
    by_turnover = list(groups(table, "turnover"))
    for index, turnover, rows in by_turnover[:-1][:3] + by_turnover[-1:]:
        name = f"exit rate {summary.exit[summary.turnover == turnover].iloc[0]:.2g}"
        binned_points(subplot, name, rows, index)
        binned_curve(subplot, f"{fitted}, {name}", rows, column, index, "-", label=False)
    subplot.key(fitted, "-")
    subplot.legend()


def _draw_cutoff_against_c(subplot: Subplot, summary: DataFrame) -> None:
    """Draw the fitted β against C at the lowest turnover, for Figure 1b.

    Each point is labelled with its mean size, and the line is the β that the method predicts.
    """
    lowest = summary.turnover.min()
    rows = largest(summary[summary.turnover == lowest]).sort_values("C")
    rows = with_clear_cutoffs(rows, "curve_fit_beta").dropna(subset="curve_fit_beta")
    subplot.describe(f"μ = {lowest:g}", "$C$", "fitted β", log="y")
    measured(subplot, "simulated (mean size)", rows, "C", "curve_fit_beta", 0)
    curve(subplot, "Eq. (5), from $E$ and $C$", rows, "C", "beta", 0)
    for row in rows.itertuples():
        position = row.C, row.curve_fit_beta
        subplot.axes.annotate(f"({row.E:g})", position, (4, 3), textcoords="offset points")
    subplot.legend()


def _draw_mean_logs(subplot: Subplot, summary: DataFrame) -> None:
    """Draw C against the mean size at each turnover, for Figure 1c."""
    subplot.describe(f"$M$ = {count(summary.urns.max())}", "mean size $E$", "$C$", log="x")
    for index, turnover, rows in groups(largest(summary), "turnover"):
        joined(subplot, f"μ = {turnover:g}", rows, "E", "C", index)
    plain_ticks(subplot)
    subplot.legend(3)


def _draw_cutoffs(subplot: Subplot, summary: DataFrame) -> None:
    """Draw the fitted β against the mean size in the smallest and largest system, for Figure 1d.

    The markers of the smallest system are hollow. A β that is not clearly above 0 is left out.
    """
    subplot.describe("cutoff", "mean size $E$", "fitted β", log="xy")
    min_urns, max_urns = summary.urns.min(), summary.urns.max()
    shown = _nearest_turnovers(summary, _CUTOFF_TURNOVERS)
    for index, turnover, rows in groups(with_clear_cutoffs(summary, "curve_fit_beta"), "turnover"):
        if turnover not in shown:
            continue
        name = f"μ = {turnover:g}"
        joined(subplot, name, rows[rows.urns == max_urns], "E", "curve_fit_beta", index)
        if min_urns < max_urns:
            small, name = rows[rows.urns == min_urns], f"{name}, M = {min_urns}"
            joined(subplot, name, small, "E", "curve_fit_beta", index, hollow=True, label=False)
    for urns in sorted({min_urns, max_urns}):
        subplot.key(f"$M$ = {count(urns)}", hollow=urns != max_urns)
    plain_ticks(subplot)
    subplot.legend(2)


def fig1(tables: Tables, mean: float | None = None) -> RecordedFigure:
    """Draw the size distributions at ``mean``, and C and the fitted β by mean size and turnover.

    Subplot (a) has the distributions with their fitted curves, (b) β against C, (c) C against E,
    and (d) β against E. Without ``mean``, (a) shows the mean size nearest to the paper's 10.
    """
    summary = tables["urns/summary"]
    figure = RecordedFigure(2, 2, (7.2, 6.2))
    a, b, c, d = figure.subplots
    _draw_distributions(a, summary, _nearest_mean(tables["urns/distribution"], mean or _PAPER_MEAN))
    _draw_cutoff_against_c(b, summary)
    _draw_mean_logs(c, summary)
    _draw_cutoffs(d, summary)
    note_q(figure, summary)
    return figure


def fig3(tables: Tables) -> RecordedFigure:
    """Draw the α fitted to the tail against the calculated α, for case II and for the others.

    The calculated α is 1/(C − ln a₀) for the minimum size a₀. It has a series for each way to count
    urns of size 1: as they are, with the paper's correction, or not at all. Each point is one mean
    size and turnover. Case II is μ = 1, in which urns exit but never shrink.
    """
    rows = well_fitted(largest(tables["urns/summary"]), "tail_fit_alpha")
    labels = {
        "alpha_plain": "$1/C$, Eq. (3)",
        "alpha_corrected": r"$1/C_\mathrm{corr}$, Eq. (7)",
        "alpha_without_ones": "size 1 left out, $a_0$ = 2",
    }
    parts = {
        "μ = 1, the paper's case II": rows[rows.turnover == 1],
        "μ < 1": rows[rows.turnover < 1],
    }
    parts = {title: part for title, part in parts.items() if len(part)} or {"no fitted tail": rows}
    limits = [0, 1.1 * np.max(rows.tail_fit_alpha.to_numpy(), initial=1)]
    figure = RecordedFigure(1, len(parts), (7.2, 3.1))
    for subplot, (title, part) in zip(figure.subplots, parts.items(), strict=True):
        subplot.describe(title, "calculated α", "fitted α")
        for index, (column, name) in enumerate(labels.items()):
            measured(subplot, name, part, column, "tail_fit_alpha", index)
        subplot.line("fitted = calculated", limits, limits, dashes=":")
    figure.legend_of_all(columns=4)
    note_q(figure, tables["urns/summary"])
    return figure


def fig_convergence(tables: Tables) -> RecordedFigure:
    """Draw the cutoff and C against the number of urns, and C against q.

    Subplot (a) has the β of the tail and (b) has C, both against M. Subplot (c) has C against q. In
    (b) and (c), solid lines are our approximation for M urns, and dotted lines the exact values for
    infinitely many.
    """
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
            for solution, dashes in (("finite", "-"), ("exact", ":")):
                name = f"{solution}, μ = {turnover:g}"
                curve(subplot, name, rows, x, f"{solution}_C", index, dashes, label=False)
        subplot.key("our solution", "-")
        subplot.key("$M$ → ∞", ":")
        subplot.legend()
    note_q(figure, scaling)
    return figure
