"""Detection of a few rows with outlying times, such as 1970-01-01 for an unknown date.

The *labels* are the distinct times as they are written, and ``rows`` has the number of rows with
each. A `Parse` is one way to read all the labels, such as with the day first. Its ``days`` are days
since 1970-01-01, or None if the labels are not dates, and its ``times.values`` are in a unit such
as years. A *standard* parse has a usual format, such as that of 2020 or 202001.

If the option `every` is given, the table is a *log* of single events, which will be grouped into
such calendar periods as weeks. Otherwise it is a *panel*, in which each time is a period.
"""

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.inputs.periods.events import TOLERATED_GAP, typical_pause
from stablesize.inputs.periods.limits import DAYS_IN
from stablesize.inputs.periods.parses import Parse, candidate_parses

_FEW_ROWS = 10  # outliers have at most so many rows, or 1% of a typical period if that is more
_FAR = 3  # their gap is over this multiple of the median gap, or of the typical pause of a log
_NEXT_ROWS = 20  # if so many rows after a gap span more time than it, the data are just sparse
_MAX_PLACEHOLDERS = 0.05  # the share of the rows of a log that placeholders may take up
# What programs write for an unknown time.
_PLACEHOLDER = re.compile(
    r"(0[-/.:0 ]*|-1)$|(0001|1753|1900|1904|1970)-01-01|1899-12-3[01]|1969-12-31|9999-12-31"
    r"|0?1[/.]0?1[/.](1900|1970)"
)


def find_outliers(
    labels: Sequence[str],
    rows: Ints,
    parses: list[Parse],
    time_format: str | None,
    every: str | None,
) -> Bools:
    """Return for each label whether its time is an outlier. ``rows`` counts the rows of each.

    This comes before the choice among the ``parses``, which an outlier must not influence. So a
    label is an outlier only if it is one under every plausible parse. If no format matches all
    labels, only placeholders such as 0 or 9999-12-31 can be outliers, and only if they have few
    rows.
    """
    is_placeholder = np.array([bool(_PLACEHOLDER.match(label)) for label in labels])
    for parse in parses:
        if parse.days is not None:
            is_placeholder |= parse.days == 0  # 1970-01-01 in any format
    if every and rows[is_placeholder].sum() <= _MAX_PLACEHOLDERS * rows.sum():
        rows = np.where(is_placeholder, 1, rows)  # so that even 40 rows of 1970-01-01 count as few

    if not parses and time_format is not None:
        parses = candidate_parses(labels)  # an outlier need not match the user's format
    if not parses:  # no format matches all labels, as with 1970-01-01 among years
        max_rows = _FEW_ROWS if every else _max_outlying_rows(rows)
        return is_placeholder & (rows[is_placeholder].sum() <= min(max_rows, rows.sum() / 10))

    parses = [parse for parse in parses if parse.is_standard][:1] or parses
    if every:
        parses = [parse for parse in parses if parse.days is not None] or parses
    masks = [_outliers_of_parse(parse, rows, every) for parse in parses]
    if len(masks) > 1 and np.any(masks):
        # Prefer the parses under which the remaining periods are evenly spaced.
        pairs = zip(masks, parses, strict=True)
        masks = [mask for mask, parse in pairs if _is_even_without(mask, labels, parse)] or masks
    return np.logical_and.reduce(masks)


def _is_even_without(is_outlier: Bools, labels: Sequence[str], parse: Parse) -> bool:
    """Return whether the labels that are not outliers are evenly spaced in ``parse``'s format."""
    others = list(compress(labels, ~is_outlier))
    return any(each.is_evenly_spaced() for each in candidate_parses(others, parse.format))


def _outliers_of_parse(parse: Parse, rows: Ints, every: str | None) -> Bools:
    """Return for each label whether a long gap separates it from nearly all rows under ``parse``.

    The outliers are the earliest or latest times, if they have only a few rows (``max_rows``) and a
    gap of more than ``min_gap`` sets them apart. That limit is measured on the *inner* times, which
    remain if so many rows are trimmed from either end, so that an outlier cannot inflate it. With
    fewer than two inner times, nothing is an outlier.

    - In a panel, the limit is three times the median gap. Take 1970 with 2 rows, before the years
      2017 to 2020 with 50 rows each. The limit is 3 years, so the gap of 47 makes 1970 an outlier.
    - In a log of dates, it is three times the typical pause, such as a night or a weekend, and at
      least 5% of a calendar period. If hourly events in March 2020 are grouped by week, the limit
      is 0.35 days, so a single event in January is an outlier.
    - In a log of plain numbers, the length of a period is unknown, so the limit is the whole range
      of the inner times.
    """
    values = parse.times.values if parse.days is None else parse.days
    times, time_of_label = np.unique(values, return_inverse=True)
    rows = np.bincount(time_of_label, rows).astype(np.int64)
    max_rows = min(_FEW_ROWS, rows.sum() / 10) if every else _max_outlying_rows(rows)
    inner = times[(np.cumsum(rows) > max_rows) & (np.cumsum(rows[::-1])[::-1] > max_rows)]
    if len(inner) < 2:
        return np.zeros(len(values), dtype=bool)
    if not every:
        min_gap = _FAR * float(np.median(np.diff(inner)))
    elif parse.days is None:  # a log whose times are not all dates, as with 3600 among Unix times
        min_gap = float(np.ptp(inner))
    else:
        _, periods = np.unique(inner // DAYS_IN[every], return_inverse=True)
        max_rows = max(max_rows, rows.sum() / (periods[-1] + 1) / 100)
        min_gap = max(TOLERATED_GAP * DAYS_IN[every], _FAR * typical_pause(inner, periods))
    leading = _count_leading_outliers(times, rows, max_rows, min_gap)
    trailing = _count_leading_outliers(-times[::-1], rows[::-1], max_rows, min_gap)
    return (time_of_label < leading) | (time_of_label >= len(times) - trailing)


def _max_outlying_rows(rows: Ints) -> float:
    """Return how many rows the outliers of a panel may have, given the ``rows`` of each period.

    A typical period is that of the median row, so that small periods hardly affect it. The limit is
    10 rows, or 1% of a typical period if that is more, but never more than a fifth of one. So it is
    4, 10 and 50 for periods of 20, 500 and 5,000 rows.
    """
    typical = float(np.median(np.repeat(rows, rows)))
    return min(max(_FEW_ROWS, typical / 100), typical / 5)


def _count_leading_outliers(times: Floats, rows: Ints, max_rows: float, min_gap: float) -> int:
    """Return how many of the sorted ``times`` are outliers at the start.

    Together they have at most ``max_rows`` rows. The gap after them exceeds ``min_gap``, and also
    the time that the next 20 rows span, so that the sparse start of a log is not an outlier.

    For the times 1970, 2017 and 2018 with 2, 50 and 50 rows, a ``max_rows`` of 10 and a ``min_gap``
    of 3, the result is 1. Negated and reversed times give the outliers at the end.
    """
    cumulative_rows = np.cumsum(rows)
    candidates = np.flatnonzero(cumulative_rows[:-1] <= max_rows)
    gaps = times[candidates + 1] - times[candidates]
    later = np.searchsorted(cumulative_rows, cumulative_rows[candidates] + _NEXT_ROWS)
    next_spans = times[np.minimum(later, len(times) - 1)] - times[candidates + 1]
    is_far = (gaps > min_gap) & (gaps > next_spans)
    return int(candidates[is_far].max(initial=-1)) + 1
