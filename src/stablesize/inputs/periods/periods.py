"""The times of periods, however they are written.

Each notation has a parser, which takes a tidied label and raises ValueError if it does not fit. A
*reading* is the result of a notation that fits all the labels, and `times_of` chooses among them.
"""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError

YEAR_PATTERN = r"(?:1[6-9]|2[01])\d\d"  # 1600 to 2199
_DATE_FORMATS = (
    # Months
    "%Y %m", "%Ym%m", "%Y m%m", "%m %Y", "%b %Y", "%B %Y", "%Y %b", "%Y %B", "%b %y", "%b", "%B",
    # Days in numbers
    "%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y",
    # Days with the name of the month
    "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%Y %b %d", "%Y %B %d",
)  # fmt: skip
_PARTS_OF_YEARS = {"q": 4, "h": 2, "s": 2}  # quarters, halves and semesters
_SECONDS_IN_DAY = 86400
_DAYS_IN_MONTH = 30.44
_SAME_POINT_OF_MONTH = 0.25  # months, or about a week
_HALF_CENTURY = 50


class Times(NamedTuple):
    """When each period was, in a ``unit`` such as "year". Only the differences mean anything.

    ``doubt`` is a note, if the labels could be read in another way.
    """

    values: Floats
    unit: str
    doubt: str | None = None

    def ranks(self) -> Ints:
        """The place of each period in the order of time."""
        _, ranks = np.unique(self.values, return_inverse=True)
        return ranks


def times_of(labels: Sequence[str]) -> Times:
    """When each period was. Two spellings of one period get the same time."""
    tidy_labels = [tidied(label) for label in labels]
    readings = list(_readings(tidy_labels))
    if not readings:
        raise _unreadable(labels)
    # A notation that spaces the periods evenly is the likelier one.
    readings = [times for times in readings if _is_even(times.values)] or readings
    likeliest = readings[0]
    if any(not np.array_equal(times.ranks(), likeliest.ranks()) for times in readings):
        raise _day_or_month(labels)

    is_date_in_numbers = re.fullmatch(r"\d\d?\W+\d\d?\W+\d+", tidy_labels[0])
    if is_date_in_numbers:
        units = {times.unit for times in readings}
        if len(units) > 1:  # as for 1/1/2020, 2/1/2020 and so on
            months = next(times for times in readings if times.unit != "day")
            doubt = f"Periods such as {labels[-1]} are taken to be months apart, and not days."
            return months._replace(doubt=doubt)
        gaps_differ = any(np.ptp(times.values - likeliest.values) > 0 for times in readings)
        if gaps_differ:
            raise _day_or_month(labels)

    are_bare_months = all(label.isalpha() for label in tidy_labels)
    if are_bare_months and _may_cross_new_year(likeliest):
        raise StablesizeError(f"the months may run from {labels[0]} or from January; add the year")
    return likeliest


def dates_of(labels: Sequence[str]) -> list[datetime]:
    """The day that each label names, or the first day of its month."""
    tidy_labels = [tidied(label) for label in labels]
    readings = []
    for parse in _date_parsers():
        with contextlib.suppress(ValueError):
            readings.append([parse(label) for label in tidy_labels])
    if not readings or any(label.isalpha() for label in tidy_labels):
        odd = next((label for label in labels if not is_period(label)), labels[0])
        raise StablesizeError(
            f"--every cannot read {odd[:40]!r} as a date. It needs real dates, all in one notation "
            "such as 2020-01-31 or 2020-01-31 14:05, or else Unix times"
        )
    if any(dates != readings[0] for dates in readings):
        raise _day_or_month(labels)
    for label, day in zip(labels, readings[0], strict=True):
        if not re.fullmatch(YEAR_PATTERN, str(day.year)):
            raise StablesizeError(
                f"{label!r} is no likely date; correct it, or name it with --missing"
            )
    return readings[0]


def _date_parsers() -> list[Callable[[str], datetime]]:
    return [_iso_date, *(partial(_date, form) for form in _DATE_FORMATS)]


def tidied(label: str) -> str:
    """The label in lower case, with single spaces."""
    return " ".join(label.casefold().split())


def count_readings(label: str) -> int:
    """The number of notations under which ``label`` is a period."""
    return len(list(_readings([tidied(label)])))


def _unreadable(labels: Sequence[str]) -> StablesizeError:
    odd = next((label for label in labels if not is_period(label)), None)
    if odd is None:
        cause = "the periods are not all written in one way"
    else:
        cause = f"{odd[:40]!r} is no period"
    return StablesizeError(
        f"{cause}; write them as whole numbers or years, months (2020-01), quarters (2020Q1) "
        "or dates (2020-01-31)"
    )


def is_period(label: str) -> bool:
    """Whether some notation fits ``label``."""
    return next(_readings([tidied(label)]), None) is not None


def _day_or_month(labels: Sequence[str]) -> StablesizeError:
    return StablesizeError(
        f"the times of periods such as {labels[0]!r} depend on whether the day or the month "
        "comes first; write them as 2020-01-31"
    )


def _may_cross_new_year(months: Times) -> bool:
    """Whether months without a year have a gap, or are all twelve in turn and not from January."""
    ranks = months.ranks()
    are_twelve_in_turn = len(ranks) == 12 and np.all(np.diff(ranks) % 12 == 1)
    starts_after_january = ranks[0] > 0
    return bool(are_twelve_in_turn and starts_after_january) or not _is_even(months.values)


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

    for parse in [*_date_parsers(), _numbered_part]:
        with contextlib.suppress(ValueError):
            yield _times_of_dates([parse(label) for label in labels])

    words = {re.sub(r"[-\d.]", "", label) for label in labels}
    if len(words) == 1:
        with contextlib.suppress(ValueError):
            yield _times_of_numbers(labels)


def _times_of_dates(dates: Sequence[datetime]) -> Times:
    """In years or months if the dates fall at about the same point of them, and else in days."""
    seconds = np.array([(date - datetime(1970, 1, 1)).total_seconds() for date in dates])
    days = seconds / _SECONDS_IN_DAY
    months = np.array([12.0 * date.year + date.month for date in dates])

    share_a_month = len(set(months)) < len(set(days))
    drift_through_month = np.ptp(days / _DAYS_IN_MONTH - months) >= _SAME_POINT_OF_MONTH
    are_even_only_in_days = _is_even(days) and not _is_even(months)  # as with every fourth week
    if share_a_month or drift_through_month or are_even_only_in_days:
        return Times(days, "day")
    if len(set(months % 12)) > 1:
        return Times(months, "month")
    return Times(months // 12, "year")


def _times_of_numbers(labels: Sequence[str]) -> Times:
    """Whole numbers. Those of two digits that have a gap of over 50 are years around 2000."""
    numbers = np.array([_number(label) for label in labels])
    in_order = np.sort(numbers)
    gaps = np.diff(in_order)
    have_two_digits = all(re.fullmatch(r"\D*\d\d", label) for label in labels)
    if have_two_digits and gaps.max(initial=0) > _HALF_CENTURY:
        last_after_2000 = in_order[gaps.argmax()]
        doubt = "The periods are taken for years of two digits, which run on from 99 to 00."
        return Times((numbers - last_after_2000 - 1) % 100, "year", doubt)
    are_years = all(re.fullmatch(YEAR_PATTERN, f"{number:.0f}") for number in numbers)
    return Times(numbers, "year" if are_years else "unit of the periods")


def _matched(pattern: str, label: str) -> re.Match[str]:
    """The match of the whole ``label``. If there is none, the notation does not fit."""
    found = re.fullmatch(pattern, label)
    if not found:
        raise ValueError(label)
    return found


def _number(label: str) -> float:
    """A whole number, perhaps after a word, as in "wave 3" or "wave-3"."""
    word = r"[a-z]{2,}-|[a-z]+[ _]?"  # not "t-", whose dash may be a minus sign
    number = r"^-\d{1,15}|\d{1,15}"  # a minus sign counts only at the start of the label
    return float(_matched(rf"(?:{word})?(?P<number>{number})(?:\.0+)?", label)["number"])


def _season(label: str) -> float:
    """The first year of a season such as 2019/20."""
    found = _matched(rf"(?P<start>{YEAR_PATTERN})[-/–](?P<end>\d\d|\d{{4}})", label)
    start = int(found["start"])
    if (int(found["end"]) - start) % 100 != 1:
        raise ValueError(label)
    return float(start)


def _part_of_year(label: str) -> float:
    """A quarter or a half, such as 2020Q1 or H2 2020, counted in such parts from the year 0."""
    year = re.search(YEAR_PATTERN, label)
    if not year:
        raise ValueError(label)
    without_year = label.replace(year.group(), "", 1)
    part = _matched(r"\W*(?P<kind>[qhs])(?P<number>[1-4])\W*", without_year)
    return int(year.group()) * _PARTS_OF_YEARS[part["kind"]] + int(part["number"])


def _numbered_part(label: str) -> datetime:
    """The first day of a quarter such as 20204, or of a week such as 202052."""
    found = _matched(rf"(?P<year>{YEAR_PATTERN})(?:(?P<quarter>[1-4])|(?P<week>\d\d))", label)
    year = int(found["year"])
    if found["quarter"]:
        return datetime(year, month=3 * int(found["quarter"]) - 2, day=1)
    return datetime.fromisocalendar(year, week=int(found["week"]), day=1)


def _date(form: str, label: str) -> datetime:
    """A date in one of the `_DATE_FORMATS`, whatever its punctuation."""
    text = re.sub(r"[-/., ]+", " ", label).replace("sept ", "sep ")
    return datetime.strptime(text, form)


def _iso_date(label: str) -> datetime:
    """An ISO date in local time, so that a change to summer time leaves the days even."""
    text = label.upper().removesuffix(".0")
    if not re.match(YEAR_PATTERN, text):
        raise ValueError(label)
    if len(text) == len("202001"):
        text += "01"  # a month stands for its first day
    return datetime.fromisoformat(text).replace(tzinfo=None)
