"""Drawing the columns of a tidy table."""

from collections.abc import Iterator
from typing import Any

from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from pandas import DataFrame

from stablesize.plotting.figure import Subplot
from stablesize.plotting.style import FAINT, colour


def groups(table: DataFrame, column: str) -> Iterator[tuple[int, Any, DataFrame]]:
    """(colour index, value, rows) for each value of ``column``, in rising order."""
    for index, (value, rows) in enumerate(table.groupby(column)):
        yield index, value, rows


def measured(
    subplot: Subplot, series: str, rows: DataFrame, x: str, y: str, index: int, **style: Any
) -> None:
    """Column ``y`` against column ``x``, with the error bars and warnings that the table has."""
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
    """Column ``y`` against column ``x``, as a line."""
    subplot.line(series, rows[x], rows[y], index, dashes, batch=rows.get("batch"), **style)


def joined(
    subplot: Subplot, series: str, rows: DataFrame, x: str, y: str, index: int, **style: Any
) -> None:
    """`measured`, with a faint line from point to point, which a missing ``y`` breaks."""
    rows = rows.sort_values(x)
    dashes = "--" if style.get("hollow") else "-"
    subplot.axes.plot(rows[x], rows[y], dashes, color=colour(index), **FAINT)
    measured(subplot, series, rows.dropna(subset=y), x, y, index, **style)


def plain_ticks(subplot: Subplot) -> None:
    """Label a short logarithmic x axis 2, 5, 10, 20."""
    subplot.axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    subplot.axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    subplot.axes.xaxis.set_minor_formatter(NullFormatter())


def count(number: float) -> str:
    """10³ for a power of ten, and digits otherwise."""
    digits = f"{number:.0f}"
    return f"$10^{{{len(digits) - 1}}}$" if digits.rstrip("0") == "1" else f"{number:,.0f}"
