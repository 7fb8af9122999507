"""A few rows whose times lie far from all others, such as 1970-01-01 for an unknown date."""

import re
from collections.abc import Sequence

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.inputs.periods.events import TOLERATED_GAP, usual_pause
from stablesize.inputs.periods.limits import DAYS_IN
from stablesize.inputs.periods.parses import Parse, parses_of

_FEW_ROWS = 10  # or a hundredth of the rows of a typical period, if that is more
_FAR = 3  # times the usual gap between periods, or the usual pause in a log
_NEXT_ROWS = 20  # which take less time than the gap before them, unless the data are just sparse
_MOST_PLACEHOLDERS = 0.05  # of the rows of a log
# What programs write for an unknown time.
_PLACEHOLDER = re.compile(
    r"(0[-/.:0 ]*|-1)$|(0001|1753|1900|1904|1970)-01-01|1899-12-3[01]|1969-12-31|9999-12-31"
    r"|0?1[/.]0?1[/.](1900|1970)"
)


def find_strays(
    labels: Sequence[str],
    rows: Ints,
    parses: list[Parse],
    time_format: str | None,
    every: str | None,
) -> Bools:
    """Which ``labels`` are strays. ``rows`` has the number of rows with each.

    This comes before the choice among the ``parses``, which a stray must not sway.
    """
    is_placeholder = np.array([bool(_PLACEHOLDER.match(label)) for label in labels])
    for parse in parses:
        if parse.days is not None:
            is_placeholder |= parse.days == 0
    if every and rows[is_placeholder].sum() <= _MOST_PLACEHOLDERS * rows.sum():
        rows = np.where(is_placeholder, 1, rows)
    if not parses and time_format is not None:
        parses = parses_of(labels)  # a stray need not fit the format
    if not parses:  # as with 1970-01-01 among years
        few = _FEW_ROWS if every else _few_in_panel(rows)
        return is_placeholder & (rows[is_placeholder].sum() <= min(few, rows.sum() / 10))
    parses = [parse for parse in parses if parse.is_standard][:1] or parses
    if every:
        parses = [parse for parse in parses if parse.days is not None] or parses
    found = [_strays_of(parse, rows, every) for parse in parses]
    if len(found) > 1 and np.any(found):
        found = [each for parse, each in zip(parses, found, strict=True)
                 if _is_even_without(each, labels, parse)] or found  # fmt: skip
    return np.logical_and.reduce(found)


def _is_even_without(strays: Bools, labels: Sequence[str], parse: Parse) -> bool:
    others = [label for label, is_stray in zip(labels, strays, strict=True) if not is_stray]
    return any(each.is_even() for each in parses_of(others, parse.format))


def _strays_of(parse: Parse, rows: Ints, every: str | None) -> Bools:
    values = parse.times.values if parse.days is None else parse.days
    times, time_of_label = np.unique(values, return_inverse=True)
    rows = np.bincount(time_of_label, rows).astype(np.int64)
    few = min(_FEW_ROWS, rows.sum() / 10) if every else _few_in_panel(rows)
    inner = times[(np.cumsum(rows) > few) & (np.cumsum(rows[::-1])[::-1] > few)]
    if len(inner) < 2:
        return np.zeros(len(values), dtype=bool)
    if not every:
        far = _FAR * float(np.median(np.diff(inner)))
    elif parse.days is None:  # as with 3600 among Unix times
        far = float(np.ptp(inner))
    else:
        _, periods = np.unique(inner // DAYS_IN[every], return_inverse=True)
        few = max(few, rows.sum() / (periods[-1] + 1) / 100)
        far = max(TOLERATED_GAP * DAYS_IN[every], _FAR * usual_pause(inner, periods))
    first = _count_leading(times, rows, few, far)
    last = len(times) - _count_leading(-times[::-1], rows[::-1], few, far)
    return (time_of_label < first) | (time_of_label >= last)


def _few_in_panel(rows: Ints) -> float:
    """The most rows that count as few. They are never over a fifth of those of a typical period."""
    typical = float(np.median(np.repeat(rows, rows)))
    return min(max(_FEW_ROWS, typical / 100), typical / 5)


def _count_leading(times: Floats, rows: Ints, few: float, far: float) -> int:
    """How many of the rising ``times`` have ``few`` rows in all, and then a gap of over ``far``."""
    rows_so_far = np.cumsum(rows)
    before = np.flatnonzero(rows_so_far[:-1] <= few)
    gaps = times[before + 1] - times[before]
    later = np.minimum(
        np.searchsorted(rows_so_far, rows_so_far[before] + _NEXT_ROWS), len(rows) - 1
    )
    is_far = (gaps > far) & (gaps > times[later] - times[before + 1])
    return int(before[is_far].max(initial=-1)) + 1
