"""Drawing the columns of a tidy table.

``series`` names what is drawn, in the legend and in the figure's table of numbers, and ``index``
chooses its colour and marker. A table may have the standard error of a column in <name>_se. Its
column ``warning`` marks a doubtful row, whose point gets a ring, and ``batch`` names the piece of
work that computed the row.
"""

from collections.abc import Iterator
from typing import Any

from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from pandas import DataFrame

from stablesize.plotting.figure import Subplot
from stablesize.plotting.style import FAINT, colour


def groups(table: DataFrame, column: str) -> Iterator[tuple[int, Any, DataFrame]]:
    """Yield (colour index, value, rows) for each value of ``column``, in increasing order."""
    for index, (value, rows) in enumerate(table.groupby(column)):
        yield index, value, rows


def measured(
    subplot: Subplot, series: str, rows: DataFrame, x: str, y: str, index: int, **style: Any
) -> None:
    """Draw column ``y`` against column ``x`` as points, with the table's errors and warnings."""
    style |= {"x_se": rows.get(f"{x}_se"), "batch": rows.get("batch")}
    if "warning" in rows:
        style["flagged"] = rows.warning.notna()
    subplot.points(series, rows[x], rows[y], rows.get(f"{y}_se"), index, **style)


def curve(
    subplot: Subplot,
    series: str,
    rows: DataFrame,
    x: str,
    y: str,
    index: int | None = None,
    dashes: Any = "-",
    **style: Any,
) -> None:
    """Draw column ``y`` against column ``x`` as a line."""
    subplot.line(series, rows[x], rows[y], index, dashes, batch=rows.get("batch"), **style)


def joined(
    subplot: Subplot, series: str, rows: DataFrame, x: str, y: str, index: int, **style: Any
) -> None:
    """Draw points as `measured` does, joined by a faint line that breaks at a missing ``y``."""
    rows = rows.sort_values(x)
    dashes = "--" if style.get("hollow") else "-"
    subplot.axes.plot(rows[x], rows[y], dashes, color=colour(index), **FAINT)
    measured(subplot, series, rows.dropna(subset=y), x, y, index, **style)


def plain_ticks(subplot: Subplot) -> None:
    """Put ticks at 1, 2, 5, 10, 20 and so on, for a short logarithmic x axis."""
    subplot.axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    subplot.axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    subplot.axes.xaxis.set_minor_formatter(NullFormatter())


def count(number: float) -> str:
    """Format a count for a label: as 10³ if it is a power of ten, and in digits otherwise."""
    digits = f"{number:.0f}"
    return f"$10^{{{len(digits) - 1}}}$" if digits.rstrip("0") == "1" else f"{number:,.0f}"
