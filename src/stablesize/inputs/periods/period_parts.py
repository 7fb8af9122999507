"""Periods that a table gives in several columns, such as a year and a month."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.periods.time_formats import YEAR_PATTERN, full_years, require_clear_century

# How each part is written in a label, in the order of the label. A word or a date stays as it is.
_NUMBER_FORMATS = {
    "year": "{}",
    "half": "H{}",
    "quarter": "Q{}",
    "week": "W{:0>2}",
    "month": "{:0>2}",
    "day": "{:0>2}",
    "clock": "{}",
}
_FINEST_FIRST = ("day", "week", "month", "quarter", "half", "year")  # day_of_month holds days
_WEEKS_IN_MONTH = 6


class PeriodColumn(NamedTuple):
    """``codes`` has for each row an index into ``labels``, or −1 if its cell is missing."""

    name: str
    codes: Ints
    labels: list[str]


def _without_decimals(label: str) -> str:
    return label.strip().removesuffix(".0")


def _values(column: PeriodColumn) -> set[str]:
    return {_without_decimals(column.labels[code]) for code in np.unique(column.codes) if code >= 0}


def _unclear(cause: str) -> StablesizeError:
    advice = f"give the format of all columns, joined by spaces, with {spelled('time_format')}"
    return StablesizeError(f"{cause}, or {advice}", "unclear_parts", "time_format")


def _part_in(column: PeriodColumn) -> str:
    """Which part of a period a column holds, by its values or else by its name."""
    values = _values(column)
    if all(re.fullmatch(YEAR_PATTERN, value) for value in values):
        return "year"
    if all(re.match(r"\d\d?:", value) for value in values):
        return "clock"
    words = set(re.findall(r"[^\W\d_]+", column.name.casefold()))
    for part in _FINEST_FIRST:
        if words & vocabulary.PARTS_OF_PERIODS[part]:
            return part
    if all(value.isdecimal() for value in values) and max(map(int, values)) != 12:
        raise _unclear(
            f"the numbers in the column {column.name!r} could be any part of a year; name it "
            f"{', '.join(vocabulary.PARTS_OF_PERIODS)}, whichever it is"
        )
    return "month"


def _with_full_years(column: PeriodColumn) -> PeriodColumn:
    """Years such as 98 and 0 get four digits."""
    values = sorted(_values(column))
    if not values or not all(re.fullmatch(r"\d\d?", value) for value in values):
        return column
    years = np.array([int(value) for value in values])
    require_clear_century(years)
    full = dict(zip(values, map(str, full_years(years)), strict=True))
    return column._replace(labels=[full.get(_without_decimals(x), x) for x in column.labels])


def _needed_parts(columns: Sequence[PeriodColumn]) -> list[tuple[str, PeriodColumn]]:
    """Each column with its part, in the order of a label, less those that others imply."""
    named = [(_part_in(column), column) for column in columns]
    by_part = dict(named)
    implied = {"half", "quarter"} if "month" in by_part else set()
    if {"month", "week", "day"} <= by_part.keys():
        implied.add("week")
    elif {"month", "week"} <= by_part.keys():
        if all(x.isdecimal() and int(x) <= _WEEKS_IN_MONTH for x in _values(by_part["week"])):
            raise _unclear("the weeks may be those of a month; number them through the year")
        implied.add("month")
    return [
        (part, _with_full_years(column) if part == "year" else column)
        for part in _NUMBER_FORMATS
        for its_part, column in named
        if its_part == part and part not in implied
    ]


def _day_of_year(year: int, day: int) -> str:
    first = date(year, 1, 1)
    if not 1 <= day <= date(year, 12, 31).timetuple().tm_yday:
        raise _unclear(f"the year {year} has no day {day}; number the days from 1")
    return str(first + timedelta(day - 1))


def _joined_label(parts: Sequence[str], values: Sequence[str]) -> str:
    if parts[-1] == "clock":
        return f"{_joined_label(parts[:-1], values[:-1])} {values[-1]}" if parts[1:] else values[0]
    values = [_without_decimals(value) for value in values]
    if list(parts) == ["year", "day"] and re.fullmatch(rf"{YEAR_PATTERN} \d+", " ".join(values)):
        return _day_of_year(int(values[0]), int(values[1]))
    formats = _NUMBER_FORMATS | ({"day": "{}"} if "week" in parts else {})  # as in 2020-W05-3
    label = "-".join(
        formats[part].format(value) if value.isdecimal() else value
        for part, value in zip(parts, values, strict=True)
    )
    if len(parts) > 1 and not re.search(YEAR_PATTERN, label):  # or Jan-05 would be in 2005
        raise _unclear(f"the period {label[:40]!r} has no year; add a column of years")
    if "week" in parts and re.search(r"W\d\d-\d\d", label):
        raise _unclear("the days of a week run from 1 to 7; add the month")
    return label


def joined_periods(columns: Sequence[PeriodColumn], time_format: str | None) -> PeriodColumn:
    """One column of labels such as 2020-01 or 2020-Q1. A row that lacks a part has no period.

    For a ``time_format``, the cells are joined by spaces, in the order of the columns.
    """
    if len(columns) == 1:
        return columns[0]
    named = [("", column) for column in columns] if time_format else _needed_parts(columns)
    parts = [part for part, _ in named]
    codes = np.column_stack([column.codes for _, column in named])
    is_whole = (codes >= 0).all(axis=1)
    combinations, combination_of_row = np.unique(codes[is_whole], axis=0, return_inverse=True)
    labels = []
    for combination in combinations:
        values = [column.labels[code] for (_, column), code in zip(named, combination, strict=True)]
        spaced = " ".join(map(_without_decimals, values))
        labels.append(spaced if time_format else _joined_label(parts, values))
    joined = np.full(len(codes), -1)
    joined[is_whole] = combination_of_row.ravel()
    return PeriodColumn(",".join(column.name for column in columns), joined, labels)
