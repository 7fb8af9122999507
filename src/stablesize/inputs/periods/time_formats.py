"""Parsing of dates in a given format, which is a strptime format or a unit of Unix time.

A *day number* is a time in days since 1970-01-01. A time of day is read as it is written, whatever
its time zone, and Unix time is read in UTC. A *compact* format has no separators, as in %y%m%d.
"""

import contextlib
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import cache, partial

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled

YEAR_PATTERN = r"(?:1[6-9]|2[01])\d\d"  # 1600 to 2199
EPOCH = datetime(1970, 1, 1)
NUMBER = "number"  # the format of periods that are plain numbers rather than dates
ISO = "ISO 8601"  # a format that is detected, but that the user cannot ask for
UNIX_UNITS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}  # ticks in a second
PUNCTUATION = re.compile(r"[-/., ]+")
TIME_OF_DAY = re.compile(
    r"[T ,]+(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d)([.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(z|utc|gmt|[-+]\d\d(:?\d\d)?)?$",
    re.IGNORECASE,
)

_SECONDS_IN_DAY = 86400
_DAY_NUMBER_RANGE = ((datetime.min - EPOCH).days, (datetime.max - EPOCH).days)
_CODES = "aAbBcdfGHIjmMpSuUVwWXyYzZ"
_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%D": "%m/%d/%y", "%x": "%m/%d/%y"}
_CLOCK_CODE = re.compile(r"%[cfHIMSXzZ]")
_COMPACT_FORMAT = re.compile(r"(?P<day>(?:%[YGymdjV])+)(?P<clock>%H(?:%M(?:%S)?)?)?")
_CLOCK_DIGITS = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d)")
_LATEST_YEAR = 2049  # the latest year that a two-digit year can stand for
_CLEARLY_LARGER = 1.25  # the minimum ratio of the largest gap between such years to the next


class FormatMismatchError(ValueError):
    """An error whose message is the label that does not match the format that was tried."""


def checked_format(form: str | None) -> str | None:
    """Validate the user's time format, and return it with shorthands such as %F expanded.

    For example, "%F" becomes "%Y-%m-%d". The format must have a year, and no code twice.
    """
    if form is None or (isinstance(form, str) and form in (NUMBER, *UNIX_UNITS)):
        return form
    full = re.sub("%.", lambda code: _SHORTHANDS.get(code[0], code[0]), str(form).strip())
    codes = [code for code in re.findall("%(.?)", full) if code != "%"]
    if unknown := [code for code in codes if not code or code not in _CODES]:
        problem = f"has the unknown code %{unknown[0]}"
    elif len(set(codes)) < len(codes):
        problem = "has a code twice"
    elif not set(codes) & set("YyGc"):
        problem = "has no year (%Y or %y)"
    else:
        return full.replace("%Y", "%G") if "V" in codes else full  # ISO weeks have their own year
    raise StablesizeError(
        f"{spelled('time_format', str(form))} {problem}. Give a strptime format such as "
        f"%d/%m/%Y, a unit of Unix time ({', '.join(UNIX_UNITS)}), or {NUMBER}",
        "bad_time_format",
        "time_format",
    )


def day_numbers(labels: Sequence[str], form: str) -> Floats:
    """Return the day number of each label in the format ``form``.

    A format without a time of day matches a date with any punctuation, and with any time of day
    after it. So "%d %m %Y" matches "31/01/2020 14:05". `FormatMismatchError` is raised for the
    first label that does not match.
    """
    day_number = cache(partial(_parse_date, form))  # a log has many times on each day
    compact = _COMPACT_FORMAT.fullmatch(form)
    width = compact_width(form)
    days = np.empty(len(labels))
    for index, label in enumerate(labels):
        try:
            if form in UNIX_UNITS:
                days[index] = _unix_day_number(label, form)
            elif compact and compact["clock"]:
                digits, seconds = _split_compact(label, width, compact_width(compact["day"]))
                days[index] = day_number(digits) + seconds / _SECONDS_IN_DAY
            elif _CLOCK_CODE.search(form):
                days[index] = (_parse_datetime(label, form) - EPOCH) / timedelta(1)
            else:
                day, seconds = _split_time_of_day(label)
                days[index] = day_number(day) + seconds / _SECONDS_IN_DAY
        except (ValueError, re.error) as error:
            raise FormatMismatchError(label) from error
    return _with_inferred_century(days) if "%y" in form else days


@cache
def compact_width(form: str) -> int:
    """Return the number of digits in a compact format, such as 6 for %y%m%d, or 0 for any other."""
    if not _COMPACT_FORMAT.fullmatch(form):
        return 0
    return sum({"Y": 4, "G": 4, "j": 3}.get(code, 2) for code in form[1::2])


def _split_time_of_day(label: str) -> tuple[str, int]:
    """Split a label such as "31/01/2020 2:05 pm" into its date and its seconds since midnight."""
    clock = TIME_OF_DAY.search(label)
    if not clock:
        return label, 0
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "pm" else 0)
    seconds = 3600 * hour + 60 * int(clock["minute"]) + int(clock["second"] or 0)
    return label[: clock.start()], seconds


def _split_compact(label: str, width: int, day_width: int) -> tuple[str, int]:
    """Split a compact label such as 2001311405 into its date and its seconds since midnight.

    The format has ``width`` digits, of which the first ``day_width`` are the date. For %y%m%d%H%M
    they are 10 and 6, and that label gives "200131" and 50700, which is 14:05.
    """
    digits = label.removesuffix(".0").zfill(width)
    clock = _CLOCK_DIGITS.fullmatch(digits[day_width:].ljust(6, "0"))
    if not clock or len(digits) > width:
        raise ValueError(label)
    return digits[:day_width], 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])


def _unix_day_number(label: str, unit: str) -> float:
    """Return the day number of a Unix time, which must lie in the years 1 to 9999."""
    day = float(label) / UNIX_UNITS[unit] / _SECONDS_IN_DAY
    if not _DAY_NUMBER_RANGE[0] <= day <= _DAY_NUMBER_RANGE[1]:
        raise ValueError(label)
    return day


def _parse_datetime(label: str, form: str) -> datetime:
    """Parse a date with its time of day, and discard its time zone.

    The readers strip a final " 00:00:00" or ".0" from every label, so the label is also tried with
    each of those endings restored.
    """
    for ending in ("", " 00:00:00", ".0"):
        with contextlib.suppress(ValueError):
            return datetime.strptime(label + ending, form).replace(tzinfo=None)
    raise ValueError(label)


def _iso_date(text: str) -> datetime:
    """Parse an ISO 8601 date, such as 2020-01-31 or 2020-W05-3, in the years 1600 to 2199."""
    text = text.upper().removesuffix(".0")
    if not re.match(YEAR_PATTERN, text) or (text.isdecimal() and len(text) != len("20200131")):
        raise ValueError(text)
    return datetime.fromisoformat(text).replace(tzinfo=None)


def _parse_date(form: str, text: str) -> float:
    """Return the day number of a date, or of the first day of a week, month or year."""
    date = _iso_date(text) if form == ISO else _strptime_date(text, form)
    return (date - EPOCH) / timedelta(1)


def _strptime_date(text: str, form: str) -> datetime:
    """Parse a date by strptime, ignoring differences in punctuation and in letter case."""
    if compact := _COMPACT_FORMAT.fullmatch(form):
        form = compact["day"]
        text = text.removesuffix(".0")
        if form != "%Y%m":  # in that format, 20201 can only be January 2020
            text = text.zfill(compact_width(form))  # 010120 becomes 10120 if stored as a number
    if re.search("%[UVW]", form) and not re.search("%[aAuw]", form):
        # strptime ignores a week number that has no weekday, so add the first day of the week.
        return _strptime_date(f"{text} {0 if '%U' in form else 1}", f"{form} %w")
    text = PUNCTUATION.sub(" ", text.casefold()).replace("sept ", "sep ")
    date = datetime.strptime(text, PUNCTUATION.sub(" ", form))
    if re.search("%[jV]", form) and _integers_in(date.strftime(form)) != _integers_in(text):
        raise ValueError(text)  # strptime took 202054 for week 5, or day 366 of 2019 for 2020-01-01
    return date


def _integers_in(text: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", text)]


def months_of(days: Floats) -> Ints:
    """Return the month of each day number, counted from January of the year 0.

    That is 12 × year + month − 1, so ``months_of(days) // 12`` is the year.
    """
    dates = np.floor(days).astype(np.int64).astype("datetime64[D]")
    return dates.astype("datetime64[M]").astype(np.int64) + 12 * EPOCH.year


def first_days(months: Ints) -> Ints:
    """Return the day number on which each month begins, for months as `months_of` counts them."""
    dates = (months - 12 * EPOCH.year).astype("datetime64[M]")
    return dates.astype("datetime64[D]").astype(np.int64)


def _gaps_around_century(years: Ints) -> tuple[Ints, Ints]:
    """Return the distinct years modulo 100, and the gap after each, with 00 following 99.

    For example, 98, 99 and 01 give the years [1, 98, 99] and the gaps [97, 1, 2].
    """
    distinct = np.unique(years % 100)
    return distinct, np.diff(distinct, append=distinct[0] + 100)


def full_years(years: Ints) -> Ints:
    """Convert two-digit years to four digits, so that they form one run with no large gap.

    The last year is the one before the largest gap, and is at most 2049. For example, 98, 99 and 01
    become 1998, 1999 and 2001.
    """
    distinct, gaps = _gaps_around_century(years)
    last = _LATEST_YEAR - (_LATEST_YEAR - distinct[gaps.argmax()]) % 100
    return last - (last - years) % 100


def reject_ambiguous_century(years: Ints) -> None:
    """Raise an error for two-digit years such as 20 and 70, of which either may come first.

    They may be 1970 and 2020, or 1920 and 1970. The years are taken to start after their largest
    gap, so that gap must be clearly larger than the next largest.
    """
    distinct, gaps = _gaps_around_century(years)
    order = np.argsort(-gaps)
    if len(gaps) > 1 and gaps[order[0]] < _CLEARLY_LARGER * gaps[order[1]]:
        one, other = distinct[order[:2]]
        message = f"the latest year may be {one:02} or {other:02}; write the years with four digits"
        raise StablesizeError(message, "unclear_century")


def _with_inferred_century(days: Floats) -> Floats:
    """Move dates with two-digit years into the centuries that `full_years` gives them.

    This undoes the fixed rule of strptime, by which 68 is 2068 and 69 is 1969.
    """
    months = months_of(days)
    moved = 12 * full_years(months // 12) + months % 12
    return days + (first_days(moved) - first_days(months))
