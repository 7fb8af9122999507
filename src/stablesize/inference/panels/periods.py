"""The true order of periods, however they are written, and a check of their spacing."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial

import numpy as np

from stablesize.base.arrays import Floats, Ints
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
_YEAR = r"(?:1[89]|2[01])\d\d"
_PARTS_OF_YEARS = {"q": 4, "h": 2, "s": 2}
_MONTH_SECONDS = 30.44 * 86400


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


def _date(form: str, label: str) -> datetime:
    return datetime.strptime(re.sub(r"[-/., ]+", " ", label).replace("sept ", "sep "), form)


def _iso_date(label: str) -> datetime:
    """In local time, so that a change to summer time leaves the days even."""
    text = label.upper().removesuffix(".0")
    if not re.match(_YEAR, text):
        raise ValueError(label)
    return datetime.fromisoformat(text + "01" * (len(text) == 6)).replace(tzinfo=None)


def _in_time(dates: Sequence[datetime]) -> Floats:
    """In months if the dates fall at about the same point of different months; else in seconds."""
    seconds = np.array([(date - datetime(1970, 1, 1)).total_seconds() for date in dates])
    months = np.array([12.0 * date.year + date.month for date in dates])
    by_month = len(set(months)) == len(set(seconds)) and not _is_even(seconds)
    return months if by_month and np.ptp(seconds / _MONTH_SECONDS - months) < 0.25 else seconds


def _is_even(times: Floats) -> bool:
    return len(set(np.diff(np.unique(times)))) <= 1


def _readings(labels: Sequence[str]) -> Iterator[Floats]:
    """The times of the periods, under each notation that fits all of them."""
    dated: list[Callable[[str], datetime]] = [
        _iso_date,
        *(partial(_date, f) for f in (*_MONTHS, *_DAYS, *_NAMED_DAYS)),
    ]
    for parse in dated:
        with contextlib.suppress(ValueError):
            yield _in_time([parse(label) for label in labels])
    for count in (_number, _season, _part_of_year):
        if count is _number and len({re.sub(r"[-\d.]", "", label) for label in labels}) > 1:
            continue
        with contextlib.suppress(ValueError):
            yield np.array([count(label) for label in labels], dtype=float)


def ranks(labels: Sequence[str]) -> Ints:
    """The place of each period in time, from 0. Two spellings of one period share a place."""
    tidied = [" ".join(label.casefold().split()) for label in labels]
    readings = list(_readings(tidied))
    if not readings:
        odd = next((i for i, label in enumerate(tidied) if not list(_readings([label]))), None)
        what = (
            "the periods are not all written in one way"
            if odd is None
            else f"{labels[odd][:40]!r} is no period"
        )
        raise StablesizeError(
            f"{what}; write them as whole numbers or years, months (2020-01), quarters (2020Q1) "
            "or dates (2020-01-31)"
        )
    orders = [np.unique(times, return_inverse=True)[1] for times in readings if _is_even(times)]
    if not orders:
        times, first = np.unique(readings[0], return_index=True)
        gaps = np.diff(times)
        wide, narrow = (
            [labels[i] for i in first[at : at + 2]] for at in (gaps.argmax(), gaps.argmin())
        )
        raise StablesizeError(
            f"the periods are unevenly spaced: it is further from {wide[0]} to {wide[1]} than from "
            f"{narrow[0]} to {narrow[1]}. Keep a run of periods with equal steps"
        )
    if any(not np.array_equal(order, orders[0]) for order in orders):
        raise StablesizeError(
            f"the order of periods such as {labels[0]!r} depends on whether the day or the month "
            "comes first; write them as 2020-01-31"
        )
    is_rotated = len(labels) == 12 and np.all(np.diff(orders[0]) % 12 == 1) and orders[0][0] > 0
    if is_rotated and all(map(str.isalpha, tidied)):
        raise StablesizeError(f"the months may run from {labels[0]} or from January; add the year")
    return orders[0]
