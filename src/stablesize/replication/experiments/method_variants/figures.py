"""The figure of each prediction's error, in the bulk and in the tail."""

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
_MOST_UPRIGHT = 7  # mean sizes, beyond which their labels are turned


class _Measure(NamedTuple):
    """A row of the figure. The colours run from the first of ``ticks`` to the last."""

    label: str
    column: str
    colours: str
    ticks: dict[float, str]


_MEASURES = (
    _Measure(
        "bulk: KS distance",
        "distance",
        "Greys",
        {0.003: "≤ 0.003", 0.01: "0.01", 0.03: "0.03", 0.1: "≥ 0.1"},
    ),
    _Measure(
        "tail: predicted / true",
        "ratio_1e4",
        "RdBu",
        {0.01: "≤ 1/100", 0.1: "1/10", 1: "1", 10: "10", 100: "≥ 100"},
    ),
)


def _cells(subplot: Subplot, rows: DataFrame, measure: _Measure) -> QuadMesh:
    """One cell for each grid point of one prediction, which is darker the larger the error."""
    grid = rows.pivot(index="turnover", columns="E", values=measure.column)
    scale = LogNorm(min(measure.ticks), max(measure.ticks), clip=True)
    mesh = subplot.axes.pcolormesh(grid, cmap=measure.colours, norm=scale)
    series = f"{measure.column}, {rows.prediction.iloc[0]}"
    subplot.record(series, rows.E, rows.turnover, error=rows[measure.column], batch=rows.batch)
    flagged = rows[rows.warning.notna()]
    places = [grid.columns.get_indexer(flagged.E), grid.index.get_indexer(flagged.turnover)]
    subplot.ring(np.transpose(places) + 0.5)
    subplot.axes.set_xticks(np.arange(grid.shape[1]) + 0.5, [f"{mean:g}" for mean in grid.columns])
    subplot.axes.set_yticks(np.arange(grid.shape[0]) + 0.5, [f"{mu:g}" for mu in grid.index])
    subplot.axes.tick_params(length=0, labelsize=rcParams["legend.fontsize"])
    subplot.axes.tick_params("x", labelrotation=90 if grid.shape[1] > _MOST_UPRIGHT else 0)
    subplot.axes.spines[:].set_visible(True)
    return mesh


def _critical_turnover(subplot: Subplot, summary: DataFrame) -> None:
    """Steps that part the points at which infinitely many urns have a cutoff from the others."""
    below = (summary.exact_tail_beta > 0).groupby(summary.E).sum()
    subplot.axes.stairs(below, baseline=None, color="#E69F00", linewidth=1.8, clip_on=False)


def fig_readings(tables: Tables) -> RecordedFigure:
    """A column for each prediction and a row for each measure, in the largest simulated system."""
    summary, predictions = largest(tables["urns/summary"]), largest(tables["urns/predictions"])
    figure = RecordedFigure(len(_MEASURES), len(_TITLES), (7.2, 3.3), letters=[""] * 8)
    subplots = iter(figure.subplots)
    for measure in _MEASURES:
        for prediction, title in _TITLES.items():
            subplot = next(subplots)
            subplot.describe(
                title if measure is _MEASURES[0] else "", "mean size $E$", "turnover μ"
            )
            mesh = _cells(subplot, predictions[predictions.prediction == prediction], measure)
            _critical_turnover(subplot, summary)
            subplot.axes.label_outer()
        bar = figure.mpl_figure.colorbar(mesh, ax=subplot.axes, label=measure.label, aspect=12)
        bar.set_ticks(list(measure.ticks), labels=list(measure.ticks.values()))
        bar.minorticks_off()
    note_q(figure, summary)
    return figure
