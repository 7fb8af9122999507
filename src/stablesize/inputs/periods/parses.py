"""Every way in which the labels of periods can be parsed.

A *parse* is the result of a notation that fits all the labels.
"""

import contextlib
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inputs.periods.time_formats import (
    ISO,
    NUMBER,
    PUNCTUATION,
    UNIX_UNITS,
    YEAR_PATTERN,
    FormatMismatchError,
    day_numbers,
    digits_in,
    full_years,
    months_of,
)

PLAIN_UNIT = "unit of the periods"
# Unix time from 1973 on, in seconds or in milliseconds. Dates such as 20200131 have fewer digits.
UNIX_TIME = re.compile(r"([1-9]\d{8}|1\d{9})(?P<milliseconds>\d{3})?(\.\d*)?")
_DATE_FORMATS = (
    # Months
    "%Y %m", "%Ym%m", "%Y m%m", "%m %Y", "%b %Y", "%B %Y", "%Y %b", "%Y %B", "%b %y", "%b", "%B",
    # Days in numbers
    "%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%y %m %d",
    # Days with the name of the month
    "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y", "%Y %b %d", "%Y %B %d",
)  # fmt: skip
_STANDARD_FORMATS = ("%Y%m", "%Y%m%d", "%Y%m%d%H%M", "%Y%m%d%H%M%S")
_WEEK_FORMAT = "%G%V"
_RUN_TOGETHER_FORMATS = (
    *_STANDARD_FORMATS, _WEEK_FORMAT, "%Y%j", "%Y%m%d%H", "%m%Y", "%y%m", "%m%y",
    *(day + clock
      for day in ("%y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y", "%m%d%Y")
      for clock in ("", "%H%M", "%H%M%S")),
)  # fmt: skip
_PARTS_OF_YEARS = {"q": 4, "h": 2, "s": 2}  # quarters, halves and semesters
_DAYS_IN_MONTH = 30.44
_SAME_POINT_OF_MONTH = 0.25  # months, or about a week
_GAP_OF_YEARS = 50  # between numbers of two digits, as in 95 and 10
_GAP_OF_SHORT_YEARS = 80  # if some have one digit, as in 97, 98, 0 and 1


class Times(NamedTuple):
    """When each period was, in a ``unit`` such as "year". Only the differences mean anything."""

    values: Floats
    unit: str

    def ranks(self) -> Ints:
        """The place of each period in the order of time."""
        _, ranks = np.unique(self.values, return_inverse=True)
        return ranks

    def are_even(self) -> bool:
        """Whether there are three periods or more, with equal gaps."""
        return len(np.unique(self.values)) > 2 and is_even(self.values)


class Parse(NamedTuple):
    """``format`` asks for this parse, and ``days`` has its day numbers if it gives dates.

    A standard notation, such as a year or 202001, is preferred to others that happen to fit.
    """

    format: str
    times: Times
    days: Floats | None = None
    is_standard: bool = False

    def is_even(self) -> bool:
        """Whether the periods are evenly spaced, whatever times of day follow their dates."""
        if self.days is None or self.format in UNIX_UNITS or "%H" in self.format:
            return self.times.are_even()
        return _times_of_days(np.floor(self.days)).are_even()


def parse_as(labels: Sequence[str], form: str) -> Parse:
    """The parse in one format. Raises `FormatMismatchError` if there is none."""
    if form == NUMBER:
        return _numbers([tidied(label) for label in labels])
    days = day_numbers(labels, form)
    return Parse(form, _times_of_days(days), days, form in _STANDARD_FORMATS)


def parses_of(labels: Sequence[str], form: str | None = None) -> list[Parse]:
    """The parse in the format ``form``, or else in each known notation that fits."""
    if form is not None:
        with contextlib.suppress(FormatMismatchError):
            return [parse_as(labels, form)]
        return []
    tidy_labels = [tidied(label) for label in labels]
    with contextlib.suppress(FormatMismatchError):
        return [Parse("", _parts_of_years(tidy_labels))]
    dates = list(_dates(tidy_labels))
    if any(_is_no_number(parse.format) for parse in dates):
        return dates
    with contextlib.suppress(FormatMismatchError):
        numbers = _numbers(tidy_labels)
        return [numbers, *dates, *_years_of_two_digits(tidy_labels, numbers)]
    return dates


def _is_no_number(form: str) -> bool:
    """Whether labels that fit ``form`` are surely dates, as 202001 and "Dec 20" are."""
    return form in (*_STANDARD_FORMATS, _WEEK_FORMAT) or "%b" in form.lower()


def is_period(label: str, form: str | None = None) -> bool:
    """Whether ``form``, or else some known notation, fits ``label``."""
    return bool(parses_of([label], form))


def tidied(label: str) -> str:
    """The label in lower case, with single spaces."""
    return " ".join(label.casefold().split())


def is_even(times: Floats) -> bool:
    """Whether all gaps between the distinct ``times`` are equal."""
    gaps = np.diff(np.unique(times))
    return bool(np.allclose(gaps, gaps[:1], rtol=1e-6))


def _dates(labels: Sequence[str]) -> Iterator[Parse]:
    for form in (*_RUN_TOGETHER_FORMATS, ISO, *_DATE_FORMATS):
        with contextlib.suppress(FormatMismatchError):
            parse = parse_as(labels, form)
            if not digits_in(form):
                yield parse._replace(format=_punctuated_like(labels[0], form))
            elif _is_likely_run_together(labels, parse):
                yield parse
    for unit in ("s", "ms"):
        stamps = map(UNIX_TIME.fullmatch, labels)
        if all(stamp and bool(stamp["milliseconds"]) == (unit == "ms") for stamp in stamps):
            yield parse_as(labels, unit)


def _punctuated_like(label: str, form: str) -> str:
    """As in "%d/%m/%Y" for the label 31/01/2020."""
    marks = iter(PUNCTUATION.findall(label))
    return form if form == ISO else re.sub(" ", lambda _: next(marks, " "), form)


def _is_likely_run_together(labels: Sequence[str], parse: Parse) -> bool:
    """Whether digits that fit a format such as %d%m%y are long enough, and give likely years."""
    assert parse.days is not None
    years = np.unique(months_of(parse.days) // 12)
    if not all(re.fullmatch(YEAR_PATTERN, str(year)) for year in years):
        return False
    lengths = [len(re.split(r"\D", label)[0]) for label in labels]
    width = digits_in(parse.format)
    if parse.is_standard:
        return min(lengths) == width
    if max(lengths) == width:
        return True
    # All may have lost a leading zero, as in 12020. But 42005 is more likely Excel's count of days.
    return min(lengths) == width - 1 > 3 and ("%y" not in parse.format or parse.is_even())


def _times_of_days(days: Floats) -> Times:
    """In years or months if the dates fall at about the same point of them, and else in days."""
    months = months_of(days).astype(float)
    share_a_month = len(np.unique(months)) < len(np.unique(days))
    drift_through_month = np.ptp(days / _DAYS_IN_MONTH - months) >= _SAME_POINT_OF_MONTH
    are_even_only_in_days = is_even(days) and not is_even(months)  # as with every fourth week
    if share_a_month or drift_through_month or are_even_only_in_days:
        return Times(days, "day")
    if np.ptp(months % 12) > 0:
        return Times(months, "month")
    return Times(months // 12, "year")


def _numbers(labels: Sequence[str]) -> Parse:
    """Whole numbers, all after the same word or none. Years, and 1100 or 1200, are standard."""
    numbers = np.array([_number(label) for label in labels])
    words = [re.sub(r"[-\d.]", "", label) for label in labels]
    if odd := [label for label, word in zip(labels, words, strict=True) if word != words[0]]:
        raise FormatMismatchError(odd[0])
    if all(re.fullmatch(YEAR_PATTERN, f"{number:.0f}") for number in numbers):
        return Parse(NUMBER, Times(numbers, "year"), is_standard=True)
    are_round = not np.any(numbers % 100) and numbers.max() < 10**4
    return Parse(NUMBER, Times(numbers, PLAIN_UNIT), is_standard=bool(are_round))


def _years_of_two_digits(labels: Sequence[str], numbers: Parse) -> Iterator[Parse]:
    """Numbers such as 98, 99 and 00 as years, if that changes their order."""
    if not all(re.fullmatch(r"[^\d-]\D*\d\d|\d\d?(\.0)?", label) for label in labels):
        return
    values = numbers.times.values
    years = Times(full_years(values.astype(np.int64)).astype(float), "year")
    if np.array_equal(years.ranks(), numbers.times.ranks()):
        return
    gap = np.diff(np.sort(values)).max()
    is_padded = any(re.search(r"0\d", label) for label in labels)
    is_short = values.min() < 10 and not is_padded
    if is_padded or years.are_even() or gap > (_GAP_OF_SHORT_YEARS if is_short else _GAP_OF_YEARS):
        form = re.sub(r"\d[\d.]*", "%y", labels[0])
        yield Parse(form, years, is_standard=is_padded and gap > _GAP_OF_YEARS)


def _parts_of_years(labels: Sequence[str]) -> Times:
    """Seasons, quarters or halves, for which strptime has no codes."""
    with contextlib.suppress(FormatMismatchError):
        return Times(np.array([_season(label) for label in labels]), "year")
    with contextlib.suppress(FormatMismatchError):
        return Times(np.array([_numbered_quarter(label) for label in labels]), "month")
    parts = np.array([_part_of_year(label) for label in labels], dtype=float)
    return Times(parts, "quarter" if "q" in labels[0] else "half-year")


def _matched(pattern: str, label: str) -> re.Match[str]:
    """The match of the whole ``label``. If there is none, the notation does not fit."""
    found = re.fullmatch(pattern, label)
    if not found:
        raise FormatMismatchError(label)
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
        raise FormatMismatchError(label)
    return float(start)


def _part_of_year(label: str) -> float:
    """A quarter or a half, such as 2020Q1 or H2 2020, counted in such parts from the year 0."""
    year = re.search(YEAR_PATTERN, label)
    if not year:
        raise FormatMismatchError(label)
    without_year = label.replace(year.group(), "", 1)
    part = _matched(r"\W*(?P<kind>[qhs])(?P<number>[1-4])\W*", without_year)
    if int(part["number"]) > _PARTS_OF_YEARS[part["kind"]]:
        raise FormatMismatchError(label)
    return int(year.group()) * _PARTS_OF_YEARS[part["kind"]] + int(part["number"])


def _numbered_quarter(label: str) -> float:
    """A quarter such as 20204, counted in months from the year 0."""
    found = _matched(rf"(?P<year>{YEAR_PATTERN})(?P<quarter>[1-4])", label)
    return 12.0 * int(found["year"]) + 3 * int(found["quarter"])
