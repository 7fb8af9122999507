"""The times of periods, however they are written."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError

_MONTHS = (
    "%Y %m",
    "%Ym%m",
    "%Y m%m",
    "%m %Y",
    "%b %Y",
    "%B %Y",
    "%Y %b",
    "%Y %B",
    "%b %y",
    "%b",
    "%B",
)
_DAYS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %B %Y")
_NAMED_DAYS = ("%b %d %Y", "%B %d %Y", "%d %b %y")
_YEAR = r"(?:1[6-9]|2[01])\d\d"
_PARTS_OF_YEARS = {"q": 4, "h": 2, "s": 2}
_DAY_SECONDS, _MONTH_DAYS = 86400, 30.44


class Times(NamedTuple):
    """When each period was, in a ``unit`` such as "year". Only the differences mean anything.

    ``doubt`` is a note, if the labels could be read in another way.
    """

    values: Floats
    unit: str
    doubt: str | None = None


def _number(label: str) -> float:
    """A whole number, perhaps after a word, as in "wave 3" or "wave-3"."""
    if not (
        found := re.fullmatch(r"(?:[a-z]{2,}-|[a-z]+[ _]?)?(^-\d{1,15}|\d{1,15})(?:\.0+)?", label)
    ):
        raise ValueError(label)
    return float(found[1])


def _season(label: str) -> float:
    """A year such as 2019/20."""
    found = re.fullmatch(rf"({_YEAR})[-/–](\d\d|\d{{4}})", label)
    if not found or (int(found[2]) - int(found[1])) % 100 != 1:
        raise ValueError(label)
    return float(found[1])


def _part_of_year(label: str) -> float:
    """A quarter or a half, such as 2020Q1 or H2 2020."""
    year, part = (
        re.search(_YEAR, label),
        re.fullmatch(r"\W*([qhs])([1-4])\W*", re.sub(_YEAR, "", label, count=1)),
    )
    if not year or not part:
        raise ValueError(label)
    return int(year[0]) * _PARTS_OF_YEARS[part[1]] + int(part[2])


def _numbered_part(label: str) -> datetime:
    """A quarter such as 20204, or a week such as 202052."""
    if not (found := re.fullmatch(rf"({_YEAR})([1-4]|\d\d)", label)):
        raise ValueError(label)
    year, part = map(int, found.groups())
    if len(found[2]) == 1:
        return datetime(year, 3 * part - 2, 1)
    return datetime.fromisocalendar(year, part, 1)


def _numbered(labels: Sequence[str]) -> Times:
    """Whole numbers. Those of two digits that have a gap of over 50 are years around 2000."""
    numbers = np.array([_number(label) for label in labels])
    has_two_digits = all(re.fullmatch(r"\D*\d\d", label) for label in labels)
    gaps = np.diff(np.sort(numbers))
    if has_two_digits and gaps.max(initial=0) > 50:
        last_after_2000 = np.sort(numbers)[gaps.argmax()]
        doubt = "The periods are taken for years of two digits, which run on from 99 to 00."
        return Times((numbers - last_after_2000 - 1) % 100, "year", doubt)
    are_years = all(re.fullmatch(_YEAR, f"{number:.0f}") for number in numbers)
    return Times(numbers, "year" if are_years else "unit of the periods")


def _date(form: str, label: str) -> datetime:
    return datetime.strptime(re.sub(r"[-/., ]+", " ", label).replace("sept ", "sep "), form)


def _iso_date(label: str) -> datetime:
    """In local time, so that a change to summer time leaves the days even."""
    text = label.upper().removesuffix(".0")
    if not re.match(_YEAR, text):
        raise ValueError(label)
    return datetime.fromisoformat(text + "01" * (len(text) == 6)).replace(tzinfo=None)


def _in_time(dates: Sequence[datetime]) -> Times:
    """In years or months if the dates fall at about the same point of them; else in days."""
    days = (
        np.array([(date - datetime(1970, 1, 1)).total_seconds() for date in dates]) / _DAY_SECONDS
    )
    months = np.array([12.0 * date.year + date.month for date in dates])
    if len(set(months)) < len(set(days)) or np.ptp(days / _MONTH_DAYS - months) >= 0.25:
        return Times(days, "day")
    if _is_even(days) and not _is_even(months):  # as with every fourth week
        return Times(days, "day")
    return Times(months, "month") if np.ptp(months % 12) else Times(months // 12, "year")


def _is_even(times: Floats) -> bool:
    gaps = np.diff(np.unique(times))
    return bool(np.allclose(gaps, gaps[:1], rtol=1e-6))


def _readings(labels: Sequence[str]) -> Iterator[Times]:
    """The times of the periods, under each notation that fits them all, the likeliest first."""
    with contextlib.suppress(ValueError):
        yield Times(np.array([_season(label) for label in labels]), "year")
    with contextlib.suppress(ValueError):
        parts = np.array([_part_of_year(label) for label in labels], dtype=float)
        yield Times(parts, "quarter" if "q" in labels[0] else "half-year")
    dated: list[Callable[[str], datetime]] = [
        _iso_date,
        *(partial(_date, f) for f in (*_MONTHS, *_DAYS, *_NAMED_DAYS)),
        _numbered_part,
    ]
    for parse in dated:
        with contextlib.suppress(ValueError):
            yield _in_time([parse(label) for label in labels])
    if len({re.sub(r"[-\d.]", "", label) for label in labels}) == 1:
        with contextlib.suppress(ValueError):
            yield _numbered(labels)


def _tidied(label: str) -> str:
    return " ".join(label.casefold().split())


def times_of(labels: Sequence[str]) -> Times:
    """When each period was. Two spellings of one period get the same time."""
    tidied = list(map(_tidied, labels))
    readings = list(_readings(tidied))
    if not readings:
        odd = next((label for label in labels if not _is_period(label)), None)
        what = (
            "the periods are not all written in one way"
            if odd is None
            else f"{odd[:40]!r} is no period"
        )
        raise StablesizeError(
            f"{what}; write them as whole numbers or years, months (2020-01), quarters (2020Q1) "
            "or dates (2020-01-31)"
        )
    # A notation that spaces the periods evenly is the likelier one.
    readings = [times for times in readings if _is_even(times.values)] or readings
    order, *others = (np.unique(times.values, return_inverse=True)[1] for times in readings)
    is_in_doubt = any(not np.array_equal(order, other) for other in others)
    if not is_in_doubt and re.fullmatch(r"\d\d?\W+\d\d?\W+\d+", tidied[0]):
        if len({times.unit for times in readings}) > 1:  # as for 1/1/2020, 2/1/2020 and so on
            months = next(times for times in readings if times.unit != "day")
            doubt = f"Periods such as {labels[-1]} are taken to be months apart, and not days."
            return months._replace(doubt=doubt)
        is_in_doubt = any(np.ptp(times.values - readings[0].values) for times in readings)
    if is_in_doubt:
        raise StablesizeError(
            f"the times of periods such as {labels[0]!r} depend on whether the day or the month "
            "comes first; write them as 2020-01-31"
        )
    is_rotated = len(labels) == 12 and np.all(np.diff(order) % 12 == 1) and order[0] > 0
    if all(map(str.isalpha, tidied)) and (is_rotated or not _is_even(readings[0].values)):
        raise StablesizeError(f"the months may run from {labels[0]} or from January; add the year")
    return readings[0]


def _is_period(label: str) -> bool:
    return next(_readings([_tidied(label)]), None) is not None


def _stem_and_period(name: str) -> tuple[str, str] | None:
    """The two parts of a column's name, as "population" and "1996" of population_1996."""
    readings = len(list(_readings([_tidied(name)])))  # Jan 2020 is a month, as well as a number
    if readings < 2 and (found := re.fullmatch(r"([^\W\d]*)[ _]?(\d+)(?:\.0+)?", name)):
        return found[1], found[2]
    if readings:
        return "", name
    if found := re.fullmatch(rf"(\D*)({_YEAR})(?:\D+\2\W*)?(\D*)", name):
        return found[1] + found[3], found[2]
    found = re.fullmatch(r"(\D+?)[ _.](.+)", name)
    return (found[1], found[2]) if found and _is_period(found[2]) else None


def period_columns(names: dict[int, str], stem: str | None) -> tuple[str, dict[int, str]]:
    """In a table with a column for each period: what they measure, and the period of each.

    ``names`` is by column. ``stem`` chooses among several sets, such as population_1996 and so on.
    """
    sets: dict[str, dict[int, str]] = {}
    for column, name in names.items():
        if parts := _stem_and_period(name.strip().removesuffix(" 00:00:00")):
            sets.setdefault(_tidied(parts[0]).strip(" _.,-()[]"), {})[column] = parts[1]
    sets = {key: columns for key, columns in sets.items() if len(columns) > 1}
    if not sets:
        raise StablesizeError(
            "no two columns are named like periods, such as 2019 and 2020. If one column holds "
            "the periods, name it with --period"
        )
    if stem is None and (len(sets) == 1 or "" in sets):
        stem = min(sets)
    if stem is None or (stem := _tidied(stem).strip(" _.")) not in sets:
        stems = ", ".join(repr(key) for key in sets if key)
        choice = f"choose one of {stems} with --size" if stems else "they need no --size"
        raise StablesizeError(f"its columns are named like periods; {choice}, or give --period")
    return stem, sets[stem]
