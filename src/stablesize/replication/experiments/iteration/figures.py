"""Figure 7: one iteration of a real run.

An iteration has four steps. Each ball attracts another with probability q_t, each ball leaves with
probability δ_t, each urn exits (loses all its balls) with probability κ, and each empty urn gets
one ball. Stage 0 is the start, and stage i is the state after step i.
"""

import numpy as np
from matplotlib.patches import Rectangle
from pandas import DataFrame

from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.style import GREY, colour
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q

_STEPS = ("start", "1. growth", "2. shrinking", "3. exit", "4. entry")
_SYMBOLS = ("", "$q_t$", "δ$_t$", "κ", "")
_MAX_DRAWN_BALLS = 12  # in one urn


def _kind_of_ball(level: int, before: int, now: int) -> str:
    """Return what a step did to the ball at ``level``, given the urn's size before and after.

    ``level`` is the ball's place in the urn's stack, from 1. The result is "removed", "added", or
    "ball" for one that stayed.
    """
    if level > now:
        return "removed"
    return "added" if level > before else "ball"


def _draw_stages(subplot: Subplot, totals: DataFrame, urns: DataFrame) -> None:
    """Draw the urns as stacks of balls, at the start and after each step, from left to right.

    ``urns`` has the size of each shown urn at each stage. ``totals`` has a row for each stage, with
    the step's probability, which is written above the stacks. Below them stand its counts for the
    whole system: the M urns that hold a ball, and the N balls.
    """
    sizes = urns.pivot(index="stage", columns="urn", values="size").to_numpy()
    sizes = np.minimum(sizes, _MAX_DRAWN_BALLS)
    stage_width, top, axes = sizes.shape[1] + 2, sizes.max() + 0.8, subplot.axes
    balls: dict[str, list[tuple[float, float]]] = {"ball": [], "added": [], "removed": []}
    for stage, row in enumerate(totals.itertuples()):
        left, previous = stage * stage_width, sizes[max(stage - 1, 0)]
        for x, (before, now) in enumerate(zip(previous, sizes[stage], strict=True), start=left):
            axes.add_patch(Rectangle((x - 0.44, 0.35), 0.88, top - 0.5, fc="#EFEFEF", lw=0))
            for level in range(1, max(before, now) + 1):
                balls[_kind_of_ball(level, before, now)].append((x, level))
        middle = left + (stage_width - 3) / 2
        rate = f"{_SYMBOLS[stage]} = {row.probability:.4f}" if _SYMBOLS[stage] else ""
        axes.text(middle, top + 0.2, f"{_STEPS[stage]}\n{rate}", ha="center", va="bottom")
        counts = f"$M$ = {row.occupied:,}\n$N$ = {row.balls:,}"
        axes.text(middle, -0.1, counts, ha="center", va="top")
        if stage:
            start, end = (left - 2.3, top / 2), (left - 0.7, top / 2)
            axes.annotate("", end, start, arrowprops={"arrowstyle": "->", "color": GREY})
    styles = {"ball": ("o", "#777777"), "added": ("o", colour(0)), "removed": ("x", colour(1))}
    for kind, (marker, ink) in styles.items():
        positions = np.reshape(balls[kind], (-1, 2))
        axes.plot(*positions.T, ls="none", ms=5.5, label=kind, marker=marker, color=ink)
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)
    axes.set(xlim=(-1, 5 * stage_width - 2), ylim=(-0.3 * top, 1.35 * top))
    axes.set_axis_off()
    subplot.record("urns that hold a ball", totals.stage, totals.occupied, batch=totals.batch)
    subplot.record("balls", totals.stage, totals.balls, batch=totals.batch)
    for urn, rows in urns.groupby("urn"):
        subplot.record(f"urn {urn}", rows.stage, rows["size"], batch=rows.batch)


def fig7(tables: Tables) -> RecordedFigure:
    """Draw a few urns through the four steps of one iteration."""
    totals = tables["iteration/totals"]
    figure = RecordedFigure(size=(7.2, 3.0))
    subplot = figure.subplots[0]
    subplot.describe(f"$E$ = {totals.E.max():g}, μ = {totals.turnover.max():g}", "", "")
    _draw_stages(subplot, totals, tables["iteration/urns"])
    note_q(figure, totals)
    return figure
