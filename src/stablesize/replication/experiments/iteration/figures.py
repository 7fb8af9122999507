"""Figure 7: one iteration of a real run."""

from typing import Any

import numpy as np
from matplotlib.patches import Rectangle
from pandas import DataFrame

from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.style import GREY, colour
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q

_STEPS = ("start", "1. growth", "2. shrinking", "3. exit", "4. entry")
_SYMBOLS = ("", "$q_t$", "δ$_t$", "κ", "")
_TALLEST = 12


def _kind_of_ball(level: int, before: int, now: int) -> str:
    """What a step did to the ball at ``level``, in an urn whose size went from before to now."""
    if level > now:
        return "removed"
    return "added" if level > before else "ball"


def _urns(subplot: Subplot, totals: DataFrame, urns: DataFrame) -> None:
    sizes = np.minimum(urns.pivot(index="stage", columns="urn", values="size").to_numpy(), _TALLEST)
    pitch, top, axes = sizes.shape[1] + 2, sizes.max() + 0.8, subplot.axes
    balls: dict[str, list[tuple[float, float]]] = {"ball": [], "added": [], "removed": []}
    for stage, row in enumerate(totals.itertuples()):
        for urn, (before, now) in enumerate(
            zip(sizes[max(stage - 1, 0)], sizes[stage], strict=True)
        ):
            x = stage * pitch + urn
            axes.add_patch(Rectangle((x - 0.44, 0.35), 0.88, top - 0.5, fc="#EFEFEF", lw=0))
            for level in range(1, max(before, now) + 1):
                balls[_kind_of_ball(level, before, now)].append((x, level))
        middle = stage * pitch + (pitch - 3) / 2
        rate = f"{_SYMBOLS[stage]} = {row.probability:.4f}" if _SYMBOLS[stage] else ""
        axes.text(middle, top + 0.2, f"{_STEPS[stage]}\n{rate}", ha="center", va="bottom")
        axes.text(
            middle, -0.1, f"$M$ = {row.occupied:,}\n$N$ = {row.balls:,}", ha="center", va="top"
        )
        if stage:
            start, end = (stage * pitch - 2.3, top / 2), (stage * pitch - 0.7, top / 2)
            axes.annotate("", end, start, arrowprops={"arrowstyle": "->", "color": GREY})
    looks: dict[str, dict[str, Any]] = {
        "ball": {"marker": "o", "color": "#777777"},
        "added": {"marker": "o", "color": colour(0)},
        "removed": {"marker": "x", "color": colour(1)},
    }
    for kind, places in balls.items():
        axes.plot(*np.reshape(places, (-1, 2)).T, ls="none", ms=5.5, label=kind, **looks[kind])
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)
    axes.set(xlim=(-1, 5 * pitch - 2), ylim=(-0.3 * top, 1.35 * top))
    axes.set_axis_off()
    subplot.record("urns that hold a ball", totals.stage, totals.occupied, batch=totals.batch)
    subplot.record("balls", totals.stage, totals.balls, batch=totals.batch)
    for urn, rows in urns.groupby("urn"):
        subplot.record(f"urn {urn}", rows.stage, rows["size"], batch=rows.batch)


def fig7(tables: Tables) -> RecordedFigure:
    """A few urns through the four steps."""
    totals = tables["iteration/totals"]
    figure = RecordedFigure(size=(7.2, 3.0))
    subplot = figure.subplots[0]
    subplot.describe(f"$E$ = {totals.E.max():g}, μ = {totals.turnover.max():g}", "", "")
    _urns(subplot, totals, tables["iteration/urns"])
    note_q(figure, totals)
    return figure
