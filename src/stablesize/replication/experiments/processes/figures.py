"""The figure of where each method holds.

Both methods predict the distribution of maximum entropy with two means of a process's exact
stationary distribution. The extended method changes the second of the paper's constraints, to allow
for members that exit.
"""

import math

from pandas import DataFrame

from stablesize.base.display import significant
from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.style import BLACK, colour, literal, text_scale
from stablesize.plotting.tables import curve
from stablesize.replication.engine.store import Tables

_COLUMNS = 3
_MIN_P = 1e-8  # the probability at which the curves end
# The column, the name, the colour and the dashes of each method.
_METHODS = {
    "paper": ("P_maxent", "the paper's method", 1, "--"),
    "extended": ("P_extended", "the extended method", 0, "-."),
}


def _annotate_errors(subplot: Subplot, predictions: DataFrame) -> None:
    """Write each method's errors into the lower left corner, in the method's colour.

    An example is "KS 0.016, tail × 1.2". The first number is the Kolmogorov-Smirnov distance. The
    second is the predicted over the exact share beyond the size that one member in 10⁴ reaches.
    """
    for line, row in enumerate(predictions[::-1].itertuples()):
        text = f"KS {row.distance:.3f}"
        if math.isfinite(row.ratio_1e4):
            text += f", tail × {significant(row.ratio_1e4, 2)}"
        ink = colour(_METHODS[row.prediction][2])
        position, size = (4, 4 + 9 * line * text_scale()), 7 * text_scale()
        subplot.axes.annotate(text, position, xycoords="axes points", c=ink, fontsize=size)


def fig_processes(tables: Tables) -> RecordedFigure:
    """Draw a subplot for each process, with its exact distribution and the two predictions."""
    summary, table = tables["processes/summary"], tables["processes/distribution"]
    predictions = tables["processes/predictions"]
    n_columns = min(len(summary), _COLUMNS)
    n_rows = math.ceil(len(summary) / n_columns)
    letters = [chr(ord("a") + i) for i in range(n_rows * n_columns)]
    figure = RecordedFigure(n_rows, n_columns, (2.4 * n_columns, 2.05 * n_rows + 0.4), letters)
    # The largest sizes are left out, because steps beyond the computed range accumulate there.
    for subplot, process in zip(figure.subplots, summary.itertuples(), strict=False):
        rows = table[(table.process == process.process) & (table["size"] < 0.9 * process.largest)]
        exact_rows = rows[rows.P >= _MIN_P]
        is_narrow = exact_rows["size"].min() > 10  # a peak far from size 1, as in a gas
        title = literal(str(process.title))
        subplot.describe(title, "size $n$", "$P(n)$", log="y" if is_narrow else "xy")
        curve(subplot, "exact", exact_rows, "size", "P", BLACK)
        for column, name, index, dashes in _METHODS.values():
            curve(subplot, name, rows[rows[column] >= _MIN_P], "size", column, index, dashes)
        subplot.axes.set_ylim(_MIN_P / 100, 1)
        _annotate_errors(subplot, predictions[predictions.process == process.process])
    for spare in figure.subplots[len(summary) :]:
        spare.axes.set_axis_off()
    figure.legend_of_all(columns=3)
    return figure
