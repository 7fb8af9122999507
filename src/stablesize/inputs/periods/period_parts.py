"""Periods that a table gives in several columns, such as a year and a month."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.inputs import vocabulary
from stablesize.inputs.periods.periods import YEAR_PATTERN

# How each part is written in a label, in the order of the label. A word or a date stays as it is.
_NUMBER_FORMATS = {
    "year": "{}",
    "half": "H{}",
    "quarter": "Q{}",
    "week": "W{:0>2}",
    "month": "{:0>2}",
    "day": "{:0>2}",
}


class PeriodColumn(NamedTuple):
    """``codes`` has for each row an index into ``labels``, or −1 if its cell is missing."""

    name: str
    codes: Ints
    labels: list[str]


def _without_decimals(label: str) -> str:
    return label.strip().removesuffix(".0")


def _part_in(column: PeriodColumn) -> str:
    """Which part of a period a column holds, by its values or else by its name."""
    values = {
        _without_decimals(column.labels[code]) for code in np.unique(column.codes) if code >= 0
    }
    if all(re.fullmatch(YEAR_PATTERN, value) for value in values):
        return "year"
    for part, words in vocabulary.PARTS_OF_PERIODS.items():
        if words & set(re.findall(r"[^\W\d_]+", column.name.casefold())):
            return part
    if all(value.isdecimal() for value in values) and max(map(int, values)) != 12:
        raise StablesizeError(
            f"the numbers in the column {column.name!r} could be any part of a year; name it "
            f"{', '.join(vocabulary.PARTS_OF_PERIODS)}, whichever it is"
        )
    return "month"


def _joined_label(parts: Sequence[str], values: Sequence[str]) -> str:
    if any(":" in value for value in values):  # a date and a time of day
        return " ".join(sorted(values, key=lambda value: ":" in value))
    written = [
        _NUMBER_FORMATS[part].format(value) if value.isdecimal() else value
        for part, value in zip(parts, map(_without_decimals, values), strict=True)
    ]
    return "-".join(written)


def joined_periods(columns: Sequence[PeriodColumn]) -> PeriodColumn:
    """One column of labels such as 2020-01 or 2020-Q1. A row that lacks a part has no period."""
    if len(columns) == 1:
        return columns[0]
    order = list(_NUMBER_FORMATS)
    named = sorted(((_part_in(each), each) for each in columns), key=lambda x: order.index(x[0]))
    parts = [part for part, _ in named]
    codes = np.column_stack([column.codes for _, column in named])
    is_whole = (codes >= 0).all(axis=1)
    combinations, combination_of_row = np.unique(codes[is_whole], axis=0, return_inverse=True)
    labels = []
    for combination in combinations:
        values = [column.labels[code] for (_, column), code in zip(named, combination, strict=True)]
        labels.append(_joined_label(parts, values))
    joined = np.full(len(codes), -1)
    joined[is_whole] = combination_of_row.ravel()
    return PeriodColumn(",".join(column.name for column in columns), joined, labels)
