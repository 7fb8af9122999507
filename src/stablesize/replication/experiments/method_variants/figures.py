"""The figure of each prediction's error, in the bulk and in the tail.

The predictions of the urns' sizes are the paper's method, plain and with its correction for size 1,
our extension of it, and our finite-size approximation. The error in the bulk is the
Kolmogorov-Smirnov (KS) distance from the simulation. That in the tail is the predicted over the
simulated share beyond the size that one urn in 10⁴ reaches. A grid point is a mean size E and a
turnover μ, the share of the lost balls that leave because their whole urn exits.
"""

from typing import NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm
from pandas import DataFrame

from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q
from stablesize.replication.experiments.urns.rows import largest

_TITLES = {
    "plain": "plain",
    "corrected": "corrected",
    "extended": "extended",
    "finite": "our solution",
}
_MAX_UPRIGHT_LABELS = 7  # with more mean sizes, their labels are rotated


class _ErrorMeasure(NamedTuple):
    """A row of the figure. Its colour scale runs from the first of ``ticks`` to the last."""

    label: str
    column: str
    colours: str
    ticks: dict[float, str]


_MEASURES = (
    _ErrorMeasure(
        "bulk: KS distance",
        "distance",
        "Greys",
        {0.003: "≤ 0.003", 0.01: "0.01", 0.03: "0.03", 0.1: "≥ 0.1"},
    ),
    _ErrorMeasure(
        "tail: predicted / true",
        "ratio_1e4",
        "RdBu",
        {0.01: "≤ 1/100", 0.1: "1/10", 1: "1", 10: "10", 100: "≥ 100"},
    ),
)


def _draw_cells(subplot: Subplot, rows: DataFrame, measure: _ErrorMeasure) -> QuadMesh:
    """Draw a heat map of one prediction's error, with a cell for each grid point.

    A cell is ringed if its runs have a warning. The function returns the mesh, for a colour bar.
    """
    grid = rows.pivot(index="turnover", columns="E", values=measure.column)
    scale = LogNorm(min(measure.ticks), max(measure.ticks), clip=True)
    mesh = subplot.axes.pcolormesh(grid, cmap=measure.colours, norm=scale)
    series = f"{measure.column}, {rows.prediction.iloc[0]}"
    subplot.record(series, rows.E, rows.turnover, error=rows[measure.column], batch=rows.batch)
    flagged = rows[rows.warning.notna()]
    positions = [grid.columns.get_indexer(flagged.E), grid.index.get_indexer(flagged.turnover)]
    subplot.ring(np.transpose(positions) + 0.5)
    subplot.axes.set_xticks(np.arange(grid.shape[1]) + 0.5, [f"{mean:g}" for mean in grid.columns])
    subplot.axes.set_yticks(np.arange(grid.shape[0]) + 0.5, [f"{mu:g}" for mu in grid.index])
    subplot.axes.tick_params(length=0, labelsize=rcParams["legend.fontsize"])
    subplot.axes.tick_params("x", labelrotation=90 if grid.shape[1] > _MAX_UPRIGHT_LABELS else 0)
    subplot.axes.spines[:].set_visible(True)
    return mesh


def _draw_critical_turnover(subplot: Subplot, summary: DataFrame) -> None:
    """Draw a step line above the grid points at which infinitely many urns have a cutoff.

    Those have exact_tail_beta > 0, and are the lowest turnovers of each mean size. Cells are one
    unit high, so their number is the height of the line.
    """
    below = (summary.exact_tail_beta > 0).groupby(summary.E).sum()
    subplot.axes.stairs(below, baseline=None, color="#E69F00", linewidth=1.8, clip_on=False)


def fig_readings(tables: Tables) -> RecordedFigure:
    """Draw the errors in the largest system, by prediction (columns) and by measure (rows)."""
    summary, predictions = largest(tables["urns/summary"]), largest(tables["urns/predictions"])
    figure = RecordedFigure(len(_MEASURES), len(_TITLES), (7.2, 3.3), letters=[""] * 8)
    subplots = iter(figure.subplots)
    for measure in _MEASURES:
        for prediction, title in _TITLES.items():
            subplot = next(subplots)
            is_top_row = measure is _MEASURES[0]
            subplot.describe(title if is_top_row else "", "mean size $E$", "turnover μ")
            mesh = _draw_cells(subplot, predictions[predictions.prediction == prediction], measure)
            _draw_critical_turnover(subplot, summary)
            subplot.axes.label_outer()
        bar = figure.mpl_figure.colorbar(mesh, ax=subplot.axes, label=measure.label, aspect=12)
        bar.set_ticks(list(measure.ticks), labels=list(measure.ticks.values()))
        bar.minorticks_off()
    note_q(figure, summary)
    return figure
