"""The candidate parses of the labels of periods.

A *parse* gives each label a time, by a format that matches all the labels. The labels 01/02/2020
and 01/03/2020 have two, one with the day first and one with the month first.

A format is a strptime format, a unit of Unix time, `ISO`, or `NUMBER` for plain numbers. It is
*compact* if it has no separators, as %y%m%d has none. A *day number* is a time in days since
1970-01-01, and `months_of` converts it to 12 × year + month − 1. `YEAR_PATTERN` matches the years
1600 to 2199.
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
    compact_width,
    day_numbers,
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
_COMPACT_FORMATS = (
    *_STANDARD_FORMATS, _WEEK_FORMAT, "%Y%j", "%Y%m%d%H", "%m%Y", "%y%m", "%m%y",
    *(day + clock
      for day in ("%y%m%d", "%d%m%y", "%m%d%y", "%d%m%Y", "%m%d%Y")
      for clock in ("", "%H%M", "%H%M%S")),
)  # fmt: skip
_PARTS_OF_YEARS = {"q": 4, "h": 2, "s": 2}  # quarters, halves and semesters
_DAYS_IN_MONTH = 30.44
_SAME_POINT_OF_MONTH = 0.25  # months, or about a week
_CENTURY_GAP = 50  # a larger gap suggests two-digit years, as between 10 and 95
_UNPADDED_CENTURY_GAP = 80  # the same if some have one digit, as in 97, 98, 0 and 1


class Times(NamedTuple):
    """The time of each period in a ``unit`` such as "year", from an arbitrary starting point."""

    values: Floats
    unit: str

    def ranks(self) -> Ints:
        """Return the rank of each period in time, from 0. Equal times share a rank."""
        _, ranks = np.unique(self.values, return_inverse=True)
        return ranks

    def are_evenly_spaced(self) -> bool:
        """Return whether there are at least three distinct times, with equal gaps."""
        return len(np.unique(self.values)) > 2 and is_evenly_spaced(self.values)


class Parse(NamedTuple):
    """The ``times`` that one format gives to the labels of the periods.

    ``format`` is the value of the option `time_format` that selects this parse. ``days`` has the
    day number of each label, or is None if the labels are not dates. A format that ``is_standard``,
    such as that of 2020 or 202001, is preferred to others that happen to match.
    """

    format: str
    times: Times
    days: Floats | None = None
    is_standard: bool = False

    def is_evenly_spaced(self) -> bool:
        """Return whether the periods are evenly spaced, ignoring any appended time of day."""
        if self.days is None or self.format in UNIX_UNITS or "%H" in self.format:
            return self.times.are_evenly_spaced()
        return _times_of_days(np.floor(self.days)).are_evenly_spaced()


def parse_as(labels: Sequence[str], form: str) -> Parse:
    """Return the parse of ``labels`` in the format ``form``, or raise `FormatMismatchError`."""
    if form == NUMBER:
        return _number_parse([normalised(label) for label in labels])
    days = day_numbers(labels, form)
    return Parse(form, _times_of_days(days), days, form in _STANDARD_FORMATS)


def candidate_parses(labels: Sequence[str], form: str | None = None) -> list[Parse]:
    """Return each plausible parse of all ``labels``, which name the periods of a panel or a log.

    If ``form`` is given, only that format is tried. Otherwise the first of these rules applies:

    1. Seasons, quarters and halves, such as 2020Q1, have a single parse. No option names its
    format, which is "". 2. Labels that are certainly dates, such as 202001, have only their parses
    as dates. 3. Plain numbers are parsed as numbers first, and then as dates. So 98, 99 and 00 have
    two parses, as numbers and as the years 1998 to 2000. 4. Other labels have a parse for each date
    format that matches.
    """
    if form is not None:
        with contextlib.suppress(FormatMismatchError):
            return [parse_as(labels, form)]
        return []
    labels = [normalised(label) for label in labels]
    with contextlib.suppress(FormatMismatchError):
        return [Parse("", _parts_of_years(labels))]
    dates = list(_date_parses(labels))
    formats = [parse.format for parse in dates]
    if any(each in (*_STANDARD_FORMATS, _WEEK_FORMAT) or "%b" in each.lower() for each in formats):
        return dates  # labels such as 202001 and "Dec 20" are certainly not plain numbers
    with contextlib.suppress(FormatMismatchError):
        numbers = _number_parse(labels)
        return [numbers, *dates, *_two_digit_year_parses(labels, numbers)]
    return dates


def is_period(label: str, form: str | None = None) -> bool:
    """Return whether ``label`` matches the format ``form``, or by default any known format."""
    return bool(candidate_parses([label], form))


def normalised(label: str) -> str:
    """Return the label in lower case, with single spaces."""
    return " ".join(label.casefold().split())


def is_evenly_spaced(times: Floats) -> bool:
    """Return whether all gaps between the distinct ``times`` are equal."""
    gaps = np.diff(np.unique(times))
    return bool(np.allclose(gaps, gaps[:1], rtol=1e-6))


def _date_parses(labels: Sequence[str]) -> Iterator[Parse]:
    """Yield a parse for each format of dates, or unit of Unix time, that matches all ``labels``.

    A format with separators is given the punctuation of the first label, so that a message can
    suggest it to the user.
    """
    for form in (*_COMPACT_FORMATS, ISO, *_DATE_FORMATS):
        with contextlib.suppress(FormatMismatchError):
            parse = parse_as(labels, form)
            if not compact_width(form):
                yield parse._replace(format=_punctuated_like(labels[0], form))
            elif _is_plausible_compact(labels, parse):
                yield parse
    for unit in ("s", "ms"):
        stamps = map(UNIX_TIME.fullmatch, labels)
        if all(stamp and bool(stamp["milliseconds"]) == (unit == "ms") for stamp in stamps):
            yield parse_as(labels, unit)


def _punctuated_like(label: str, form: str) -> str:
    """Return ``form`` with the punctuation of ``label``, such as "%d/%m/%Y" for 31/01/2020."""
    marks = iter(PUNCTUATION.findall(label))
    return form if form == ISO else re.sub(" ", lambda _: next(marks, " "), form)


def _is_plausible_compact(labels: Sequence[str], parse: Parse) -> bool:
    """Return whether labels in a compact format have enough digits and give plausible years.

    This rules out, for example, parsing the wave numbers 101 and 102 as %y%m.
    """
    assert parse.days is not None
    years = np.unique(months_of(parse.days) // 12)
    if not all(re.fullmatch(YEAR_PATTERN, str(year)) for year in years):
        return False
    lengths = [len(re.split(r"\D", label)[0]) for label in labels]
    width = compact_width(parse.format)
    if parse.is_standard:
        return min(lengths) == width
    if max(lengths) == width:
        return True
    # Every label may have lost a leading zero, as in 12020 for January 2020. But 42005 is more
    # likely one of Excel's serial dates than 4/20/05, so two-digit years must be evenly spaced.
    return min(lengths) == width - 1 > 3 and ("%y" not in parse.format or parse.is_evenly_spaced())


def _times_of_days(days: Floats) -> Times:
    """Convert day numbers to times in the coarsest unit that suits them: years, months or days.

    Dates are counted in months if they fall at about the same point of different months, as 31
    January and 29 February do. They are counted in years if they also share the month of the year.
    So 2019-12-31 and 2020-12-31 become the years 2019 and 2020, but 2020-01-06 and 2020-01-13 stay
    in days.
    """
    months = months_of(days).astype(float)
    share_a_month = len(np.unique(months)) < len(np.unique(days))
    drift_through_month = np.ptp(days / _DAYS_IN_MONTH - months) >= _SAME_POINT_OF_MONTH
    are_even_only_in_days = is_evenly_spaced(days) and not is_evenly_spaced(
        months
    )  # as with every fourth week
    if share_a_month or drift_through_month or are_even_only_in_days:
        return Times(days, "day")
    if np.ptp(months % 12) > 0:
        return Times(months, "month")
    return Times(months // 12, "year")


def _number_parse(labels: Sequence[str]) -> Parse:
    """Parse labels as integers, which may all follow the same word, as in "wave 3".

    The parse is standard if the numbers are years, or multiples of 100 such as 1100 and 1200.
    """
    numbers = np.array([_number(label) for label in labels])
    words = [re.sub(r"[-\d.]", "", label) for label in labels]
    if mismatches := [label for label, word in zip(labels, words, strict=True) if word != words[0]]:
        raise FormatMismatchError(mismatches[0])
    if all(re.fullmatch(YEAR_PATTERN, f"{number:.0f}") for number in numbers):
        return Parse(NUMBER, Times(numbers, "year"), is_standard=True)
    are_round = not np.any(numbers % 100) and numbers.max() < 10**4
    return Parse(NUMBER, Times(numbers, PLAIN_UNIT), is_standard=bool(are_round))


def _two_digit_year_parses(labels: Sequence[str], numbers: Parse) -> Iterator[Parse]:
    """Yield the parse of ``numbers`` as two-digit years, if it is plausible and reorders them.

    It is plausible if a label has a leading zero (98, 99, 00), if the years are evenly spaced
    (80, 90, 0), or if the numbers have a large gap (95, 96, 10).
    """
    if not all(re.fullmatch(r"[^\d-]\D*\d\d|\d\d?(\.0)?", label) for label in labels):  # fy98, 98
        return
    values = numbers.times.values
    years = Times(full_years(values.astype(np.int64)).astype(float), "year")
    if np.array_equal(years.ranks(), numbers.times.ranks()):
        return
    is_padded = any(re.search(r"0\d", label) for label in labels)
    gap_limit = _UNPADDED_CENTURY_GAP if values.min() < 10 and not is_padded else _CENTURY_GAP
    has_large_gap = bool(np.diff(np.sort(values)).max() > gap_limit)
    if is_padded or years.are_evenly_spaced() or has_large_gap:
        form = re.sub(r"\d[\d.]*", "%y", labels[0])
        yield Parse(form, years, is_standard=is_padded and has_large_gap)


def _parts_of_years(labels: Sequence[str]) -> Times:
    """Parse seasons (2019/20), quarters (20204, 2020Q4) or halves, which strptime cannot."""
    with contextlib.suppress(FormatMismatchError):
        return Times(np.array([_season(label) for label in labels]), "year")
    with contextlib.suppress(FormatMismatchError):
        return Times(np.array([_numbered_quarter(label) for label in labels]), "month")
    parts = np.array([_part_of_year(label) for label in labels], dtype=float)
    return Times(parts, "quarter" if "q" in labels[0] else "half-year")


def _full_match(pattern: str, label: str) -> re.Match[str]:
    """Return the match of ``pattern`` to all of ``label``, or raise `FormatMismatchError`."""
    found = re.fullmatch(pattern, label)
    if not found:
        raise FormatMismatchError(label)
    return found


def _number(label: str) -> float:
    """Parse an integer that may follow a word, as in "3", "wave 3" or "wave-3"."""
    word = r"[a-z]{2,}-|[a-z]+[ _]?"  # not "t-", whose dash may be a minus sign
    number = r"^-\d{1,15}|\d{1,15}"  # a minus sign counts only at the start of the label
    return float(_full_match(rf"(?:{word})?(?P<number>{number})(?:\.0+)?", label)["number"])


def _season(label: str) -> float:
    """Return the first year of a season such as 2019/20."""
    found = _full_match(rf"(?P<start>{YEAR_PATTERN})[-/–](?P<end>\d\d|\d{{4}})", label)
    start = int(found["start"])
    if (int(found["end"]) - start) % 100 != 1:
        raise FormatMismatchError(label)
    return float(start)


def _part_of_year(label: str) -> float:
    """Return the number of quarters or halves from the year 0 to a label such as 2020q1.

    It is 4 × 2020 + 1 for 2020q1, and 2 × 2020 + 2 for 2020h2 or 2020s2.
    """
    year = re.search(YEAR_PATTERN, label)
    if not year:
        raise FormatMismatchError(label)
    without_year = label.replace(year.group(), "", 1)
    part = _full_match(r"\W*(?P<kind>[qhs])(?P<number>[1-4])\W*", without_year)
    if int(part["number"]) > _PARTS_OF_YEARS[part["kind"]]:
        raise FormatMismatchError(label)
    return int(year.group()) * _PARTS_OF_YEARS[part["kind"]] + int(part["number"])


def _numbered_quarter(label: str) -> float:
    """Return the number of months from the year 0 to the end of a quarter such as 20204."""
    found = _full_match(rf"(?P<year>{YEAR_PATTERN})(?P<quarter>[1-4])", label)
    return 12.0 * int(found["year"]) + 3 * int(found["quarter"])
