"""Figures of lettered subplots, which keep a record of the numbers that they plot.

The record has a row for each plotted point, so that it can be saved as a table beside the image. A
*series* is a named set of points or a curve, and its ``index`` chooses the colour and the marker,
with None for grey.
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.base.writing import replacing
from stablesize.plotting.style import (
    FAINT,
    GREY,
    colour,
    label_powers_in_plain_text,
    marker,
    text_scale,
)

# The supported formats, each with the metadata that keeps the date out of its file.
_UNDATED: dict[str, dict[str, Any]] = {
    ".pdf": {"CreationDate": None},
    ".png": {},
    ".svg": {"Date": None},
}
_MAX_TEXT_SCALE = 1.2  # up to which the text fits into the usual width of a figure
_RING = "#CC0000"
_ABOUT_RINGS = "Red rings: the runs missed their mean size or drifted."
_TRUE_VALUES = {"y": "y_true", "y_se": "y_true_se"}


def _add_legend(
    owner: Axes | Figure, entries: dict[str, Line2D], columns: int, width: float, **place: Any
) -> None:
    """Add a legend with so many ``columns``, or with as many as fit into ``width`` pixels."""
    for count in range(columns, 0, -1):
        legend = owner.legend(entries.values(), entries, ncols=count, **place)
        if count == 1 or legend.get_window_extent().width <= width:
            return
        legend.remove()


class Subplot:
    """One set of axes. Whatever is drawn through it is also kept in ``rows``."""

    def __init__(self, axes: Axes, letter: str, rows: list[dict[str, Any]]) -> None:
        self.axes, self.letter, self._rows = axes, letter, rows
        self.legend_entries: dict[str, Line2D] = {}
        self.has_rings = False

    def describe(self, title: str, xlabel: str, ylabel: str, log: str = "") -> None:
        """Set the title and the axis labels. ``log`` is "x", "y" or "xy"."""
        letter = rf"$\mathbf{{({self.letter})}}$ " if self.letter else ""
        self.axes.set(title=letter + title, xlabel=xlabel, ylabel=ylabel)
        if "x" in log:
            self.axes.set_xscale("log")
        if "y" in log:
            self.axes.set_yscale("log", nonpositive="clip")

    def record(self, series: str, x: ArrayLike, y: ArrayLike, **more: ArrayLike | None) -> None:
        """Add the plotted numbers to the figure's table, with further columns such as ``y_se``.

        The table is shared by all subplots, and its column ``panel`` has the subplot's letter.
        """
        columns = {"x": x, "y": y} | {key: v for key, v in more.items() if v is not None}
        for values in zip(*(np.asarray(column) for column in columns.values()), strict=True):
            row = dict(zip(columns, values, strict=True))
            # y_true and y_true_se belong to the released format, and only repeat y and y_se.
            row |= {true: row[plotted] for plotted, true in _TRUE_VALUES.items() if plotted in row}
            self._rows.append({"panel": self.letter, "series": series} | row)

    def points(
        self,
        series: str,
        x: ArrayLike,
        y: ArrayLike,
        y_se: ArrayLike | None = None,
        index: int | None = 0,
        *,
        x_se: ArrayLike | None = None,
        hollow: bool = False,
        label: bool = True,
        batch: ArrayLike | None = None,
        flagged: ArrayLike | None = None,
    ) -> None:
        """Draw measurements with error bars, in the colour and marker of ``index``.

        Each bar reaches one standard error to either side. ``batch`` names the piece of work that
        computed each point, and is only recorded. The points that are ``flagged`` get a ring. If
        ``label`` is true, the series gets a legend entry.
        """
        self.record(series, x, y, x_se=x_se, y_se=y_se, batch=batch, flagged=flagged)
        style = marker(index, hollow)
        centres = np.column_stack([np.asarray(x, dtype=float), np.asarray(y, dtype=float)])
        self.axes.plot(*centres.T, **style)
        if flagged is not None:
            self.ring(centres[np.asarray(flagged, dtype=bool)])
        for direction, se in (((1, 0), x_se), ((0, 1), y_se)):
            if se is not None:
                reach = np.outer(np.asarray(se, dtype=float), direction)
                ends = np.stack([centres - reach, centres + reach], axis=1)
                bars = LineCollection(list(ends), colors=colour(index), linewidths=0.7)
                # On a logarithmic axis a bar may reach zero: it then runs off the frame.
                self.axes.add_collection(bars, autolim=self.axes.get_yscale() == "linear")
        if label:
            self.legend_entries[series] = Line2D([], [], **style)

    def ring(self, centres: Floats) -> None:
        """Circle the points whose runs have a warning. Each row of ``centres`` is an x and a y."""
        if len(centres):
            size = 2.2 * mpl.rcParams["lines.markersize"]
            self.axes.plot(*centres.T, "o", ms=size, mfc="none", mec=_RING, mew=0.6, gid="rings")
            self.has_rings = True

    def line(
        self,
        series: str,
        x: ArrayLike,
        y: ArrayLike,
        index: int | None = None,
        dashes: Any = "-",
        *,
        label: bool | str = True,
        faint: bool = False,
        batch: ArrayLike | None = None,
    ) -> None:
        """Draw a curve in the colour of ``index``.

        Its legend entry is ``label``: the name of the series if True, and none if False.
        """
        self.record(series, x, y, batch=batch)
        style = {"color": colour(index), "linestyle": dashes} | (FAINT if faint else {})
        # A line through a single point would not show, so it becomes a dash.
        dash: dict[str, Any] = {"marker": "_", "markersize": 14} if np.size(x) == 1 else {}
        self.axes.plot(np.asarray(x), np.asarray(y), **style, **dash)
        if label:
            self.legend_entries[series if label is True else label] = Line2D([], [], **style)

    def bars(self, series: str, x: ArrayLike, y: ArrayLike, index: int) -> None:
        """Draw the probabilities ``y`` of the integers ``x`` as bars."""
        self.record(series, x, y)
        self.axes.bar(np.asarray(x), np.asarray(y), color=colour(index))

    def key(self, text: str, dashes: str | None = None, *, hollow: bool = False) -> None:
        """Add a grey legend entry that explains a line style or, without one, a marker's fill."""
        style = {"color": GREY, "linestyle": dashes} if dashes else marker(None, hollow)
        self.legend_entries[text] = Line2D([], [], **style)

    def legend(self, columns: int = 2) -> None:
        """Put the legend under the axes, where it can cover no data."""
        inches = 0.42 * text_scale()  # for the labels of the x axis
        below = mpl.transforms.ScaledTranslation(0, -inches, self.axes.figure.dpi_scale_trans)
        place = {"bbox_to_anchor": (0.5, 0), "bbox_transform": self.axes.transAxes + below}
        grid = self.axes.get_gridspec()
        width = self.axes.figure.bbox.width / (grid.ncols if grid else 1)
        _add_legend(self.axes, self.legend_entries, columns, width, loc="upper center", **place)


class RecordedFigure:
    """A figure of lettered subplots. Make it and save it inside `styled`.

    ``notes`` are sentences that stand above all subplots.
    """

    def __init__(
        self,
        rows: int = 1,
        columns: int = 1,
        size: tuple[float, float] = (7.2, 3.6),
        letters: Sequence[str] = "abcdefgh",
    ) -> None:
        # Larger text needs a taller figure. The width is that of a page, so it stays while it can.
        size = size[0] * max(1, text_scale() / _MAX_TEXT_SCALE), size[1] * max(1, text_scale())
        self.mpl_figure = Figure(figsize=size, layout="constrained")
        self.rows: list[dict[str, Any]] = []
        self.notes: list[str] = []
        grid = self.mpl_figure.subplots(rows, columns, squeeze=False).ravel()
        letters = letters if len(grid) > 1 else [""]
        self.subplots: Sequence[Subplot] = [
            Subplot(axes, letter, self.rows) for axes, letter in zip(grid, letters, strict=False)
        ]

    def legend_of_all(self, columns: int) -> None:
        """Put one legend under the whole figure, for subplots that share their series."""
        entries = {
            name: line for subplot in self.subplots for name, line in subplot.legend_entries.items()
        }
        width = self.mpl_figure.bbox.width
        _add_legend(self.mpl_figure, entries, columns, width, loc="outside lower center")

    def save(self, *paths: str | Path) -> None:
        """Write the figure, with no date in it, in the format of each path's suffix."""
        logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on the fonts' dates
        self._lay_out()
        for path in paths:
            check_plot_path(path)
            suffix = Path(path).suffix.lower()
            with replacing(path) as stream:
                self.mpl_figure.savefig(stream, format=suffix[1:], metadata=_UNDATED[suffix])

    def _lay_out(self) -> None:
        """Lay the figure out once. With a layout engine, each format would draw it twice."""
        if engine := self.mpl_figure.get_layout_engine():
            notes = self.notes + [_ABOUT_RINGS] * any(each.has_rings for each in self.subplots)
            if notes:
                size = mpl.rcParams["legend.fontsize"]
                self.mpl_figure.suptitle(" ".join(notes), x=0.99, ha="right", fontsize=size)
            for axes in self.mpl_figure.axes:
                label_powers_in_plain_text(axes)
            engine.execute(self.mpl_figure)
            self.mpl_figure.set_layout_engine(None)


def check_plot_path(path: str | Path) -> None:
    """Raise an error if the suffix of ``path`` is not that of a supported format."""
    if Path(path).suffix.lower() not in _UNDATED:
        message = f"cannot plot to {path}: the name must end in .pdf, .png or .svg"
        raise StablesizeError(message, "bad_option", "plot")
