"""Joining of the columns that give a period together, such as a year and a month.

Each such column holds one *part* of the period: a year, half, quarter, week, month, day or time of
day ("clock"). The cells of a row are joined into one *label*, such as 2020-01, which is then parsed
like the label in a single column of periods.
"""

import re
from calendar import isleap
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.periods.time_formats import (
    YEAR_PATTERN,
    full_years,
    reject_ambiguous_century,
)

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
_FINEST_FIRST = ("day", "week", "month", "quarter", "half", "year")  # so day_of_month is a day
_WEEKS_IN_MONTH = 6


class PeriodColumn(NamedTuple):
    """A column of periods, or of one part of them, stored like a pandas Categorical.

    ``codes`` has for each row an index into ``labels``, or −1 if its cell is missing.
    """

    name: str
    codes: Ints
    labels: list[str]


def _without_decimals(label: str) -> str:
    return label.strip().removesuffix(".0")


def _distinct_values(column: PeriodColumn) -> set[str]:
    """Return the labels that occur in a column, without a final ".0"."""
    return {_without_decimals(column.labels[code]) for code in np.unique(column.codes) if code >= 0}


def _unclear_parts_error(cause: str) -> StablesizeError:
    """Return an error that states ``cause``, and offers the option `time_format` as a remedy."""
    advice = f"give the format of all columns, joined by spaces, with {spelled('time_format')}"
    return StablesizeError(f"{cause}, or {advice}", "unclear_parts", "time_format")


def _part_of(column: PeriodColumn) -> str:
    """Return which part of a period a column holds, as a key of `_NUMBER_FORMATS`.

    Years (2020) and times of day (14:05) are recognised by their values, and other parts by the
    name of the column. Any other column holds months if it has words (Jan), or numbers of which the
    largest is 12. Other numbers, such as 1 to 4, could be any part and raise an error.
    """
    values = _distinct_values(column)
    if all(re.fullmatch(YEAR_PATTERN, value) for value in values):
        return "year"
    if all(re.match(r"\d\d?:", value) for value in values):
        return "clock"
    words = set(re.findall(r"[^\W\d_]+", column.name.casefold()))
    for part in _FINEST_FIRST:
        if words & vocabulary.PARTS_OF_PERIODS[part]:
            return part
    if all(value.isdecimal() for value in values) and max(map(int, values)) != 12:
        raise _unclear_parts_error(
            f"the numbers in the column {column.name!r} could be any part of a year; name it "
            f"{', '.join(vocabulary.PARTS_OF_PERIODS)}, whichever it is"
        )
    return "month"


def _with_full_years(column: PeriodColumn) -> PeriodColumn:
    """Return a column of years with four digits, if all have only one or two, such as 98 and 0.

    Those become 1998 and 2000. Any other column is returned as it is.
    """
    values = sorted(_distinct_values(column))
    if not values or not all(re.fullmatch(r"\d\d?", value) for value in values):
        return column
    years = np.array([int(value) for value in values])
    reject_ambiguous_century(years)
    full = dict(zip(values, map(str, full_years(years)), strict=True))
    return column._replace(labels=[full.get(_without_decimals(x), x) for x in column.labels])


def _needed_parts(columns: Sequence[PeriodColumn]) -> list[tuple[str, PeriodColumn]]:
    """Return each column with its part, in the order of a label, without the redundant ones.

    For example, a quarter is redundant beside a month, and a month beside a week of the year. A
    week is redundant beside a month and a day. Weeks of at most 6 beside only a month raise an
    error, because they may be counted within the month.
    """
    named = [(_part_of(column), column) for column in columns]
    by_part = dict(named)
    implied = {"half", "quarter"} if "month" in by_part else set()
    if {"month", "week", "day"} <= by_part.keys():
        implied.add("week")
    elif {"month", "week"} <= by_part.keys():
        if all(
            x.isdecimal() and int(x) <= _WEEKS_IN_MONTH for x in _distinct_values(by_part["week"])
        ):
            raise _unclear_parts_error(
                "the weeks may be those of a month; number them through the year"
            )
        implied.add("month")
    return [
        (part, _with_full_years(column) if part == "year" else column)
        for part in _NUMBER_FORMATS
        for its_part, column in named
        if its_part == part and part not in implied
    ]


def _day_of_year(year: int, day: int) -> str:
    """Return the ISO date of a day of the year, such as 2020-02-01 for day 32 of 2020."""
    if not 1 <= day <= 365 + isleap(year):
        raise _unclear_parts_error(f"the year {year} has no day {day}; number the days from 1")
    return str(date(year, 1, 1) + timedelta(day - 1))


def _joined_label(parts: Sequence[str], values: Sequence[str]) -> str:
    """Join the ``values`` of the ``parts`` of one period into a label that can be parsed.

    For example, the year 2020 and the week 5 give 2020-W05, and 2020 and the day 32 give
    2020-02-01.
    """
    if parts[-1] == "clock":
        if len(parts) == 1:
            return values[0]
        return f"{_joined_label(parts[:-1], values[:-1])} {values[-1]}"
    values = [_without_decimals(value) for value in values]
    if list(parts) == ["year", "day"] and re.fullmatch(rf"{YEAR_PATTERN} \d+", " ".join(values)):
        return _day_of_year(int(values[0]), int(values[1]))
    formats = _NUMBER_FORMATS | ({"day": "{}"} if "week" in parts else {})  # as in 2020-W05-3
    label = "-".join(
        formats[part].format(value) if value.isdecimal() else value
        for part, value in zip(parts, values, strict=True)
    )
    if len(parts) > 1 and not re.search(YEAR_PATTERN, label):  # Jan-05 would pass for 2005
        raise _unclear_parts_error(f"the period {label[:40]!r} has no year; add a column of years")
    if "week" in parts and re.search(r"W\d\d-\d\d", label):
        raise _unclear_parts_error("the days of a week run from 1 to 7; add the month")
    return label


def joined_periods(columns: Sequence[PeriodColumn], time_format: str | None) -> PeriodColumn:
    """Join columns such as a year and a month into one, with labels such as 2020-01 or 2020-Q1.

    A row that lacks a part has no period. If a ``time_format`` is given, the cells are simply
    joined by spaces, in the order of the columns.
    """
    if len(columns) == 1:
        return columns[0]
    named = [("", column) for column in columns] if time_format else _needed_parts(columns)
    parts = [part for part, _ in named]
    codes = np.column_stack([column.codes for _, column in named])
    is_complete = (codes >= 0).all(axis=1)
    combinations, combination_of_row = np.unique(codes[is_complete], axis=0, return_inverse=True)
    labels = []
    for combination in combinations:
        values = [column.labels[code] for (_, column), code in zip(named, combination, strict=True)]
        spaced = " ".join(map(_without_decimals, values))
        labels.append(spaced if time_format else _joined_label(parts, values))
    joined = np.full(len(codes), -1)
    joined[is_complete] = combination_of_row.ravel()
    return PeriodColumn(",".join(column.name for column in columns), joined, labels)
