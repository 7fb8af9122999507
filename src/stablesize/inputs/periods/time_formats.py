"""Dates in one format, which is written in the codes of strptime or is a unit of Unix time.

A *day number* is a time in days since 1970-01-01. A clock is read as it is written, whatever its
zone, and Unix time in UTC.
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
NUMBER = "number"  # the format of periods that are plain numbers, and no dates
ISO = "ISO 8601"  # which is only ever detected
UNIX_UNITS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}  # ticks in a second
PUNCTUATION = re.compile(r"[-/., ]+")
TIME_OF_DAY = re.compile(
    r"[T ,]+(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d)([.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(z|utc|gmt|[-+]\d\d(:?\d\d)?)?$",
    re.IGNORECASE,
)

_SECONDS_IN_DAY = 86400
_DAY_NUMBERS = ((datetime.min - EPOCH).days, (datetime.max - EPOCH).days)
_CODES = "aAbBcdfGHIjmMpSuUVwWXyYzZ"
_SHORTHANDS = {"%F": "%Y-%m-%d", "%T": "%H:%M:%S", "%D": "%m/%d/%y", "%x": "%m/%d/%y"}
_CLOCK_CODE = re.compile(r"%[cfHIMSXzZ]")
_RUN_TOGETHER = re.compile(r"(?P<day>(?:%[YGymdjV])+)(?P<clock>%H(?:%M(?:%S)?)?)?")
_CLOCK_DIGITS = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d)")
_LATEST_YEAR = 2049  # in which a run of two-digit years can end
_CLEARLY_LARGER = 1.25  # the gap that ends such a run, relative to any other


class FormatMismatchError(ValueError):
    """The ``label`` that a notation does not fit."""

    def __init__(self, label: str) -> None:
        super().__init__(label)
        self.label = label


def checked_format(form: str | None) -> str | None:
    """The user's format, with shorthands such as %F written out."""
    if form is None or (isinstance(form, str) and form in (NUMBER, *UNIX_UNITS)):
        return form
    full = re.sub("%.", lambda code: _SHORTHANDS.get(code[0], code[0]), str(form).strip())
    codes = [code for code in re.findall("%(.?)", full) if code != "%"]
    if unknown := [code for code in codes if not code or code not in _CODES]:
        fault = f"has the unknown code %{unknown[0]}"
    elif len(set(codes)) < len(codes):
        fault = "has a code twice"
    elif not set(codes) & set("YyGc"):
        fault = "has no year (%Y or %y)"
    else:
        return full.replace("%Y", "%G") if "V" in codes else full  # ISO weeks have their own year
    raise StablesizeError(
        f"{spelled('time_format', str(form))} {fault}. It takes the codes of strptime, as in "
        f"%d/%m/%Y, a unit of Unix time ({', '.join(UNIX_UNITS)}), or {NUMBER}",
        "bad_time_format",
        "time_format",
    )


def day_numbers(labels: Sequence[str], form: str) -> Floats:
    """The day number of each label. Raises `FormatMismatchError` at the first that ``form`` does not fit.

    A format without a clock fits a date with any punctuation, and with any time of day after it.
    """
    day_number = cache(partial(_day_number, form))  # a log has many times on each day
    run_together = _RUN_TOGETHER.fullmatch(form)
    width = digits_in(form)
    days = np.empty(len(labels))
    for index, label in enumerate(labels):
        try:
            if form in UNIX_UNITS:
                days[index] = _unix_day_number(label, form)
            elif run_together and run_together["clock"]:
                digits, seconds = _split_digits(label, width, digits_in(run_together["day"]))
                days[index] = day_number(digits) + seconds / _SECONDS_IN_DAY
            elif _CLOCK_CODE.search(form):
                days[index] = (_instant(label, form) - EPOCH) / timedelta(1)
            else:
                day, seconds = split_clock(label)
                days[index] = day_number(day) + seconds / _SECONDS_IN_DAY
        except (ValueError, re.error) as error:
            raise FormatMismatchError(label) from error
    return _in_their_century(days) if "%y" in form else days


@cache
def digits_in(form: str) -> int:
    """The length of a date such as 200131, whose parts are run together; 0 for other formats."""
    if not _RUN_TOGETHER.fullmatch(form):
        return 0
    return sum({"Y": 4, "G": 4, "j": 3}.get(code, 2) for code in form[1::2])


def split_clock(label: str) -> tuple[str, int]:
    """The label less its time of day, and that time in seconds."""
    clock = TIME_OF_DAY.search(label)
    if not clock:
        return label, 0
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "pm" else 0)
    seconds = 3600 * hour + 60 * int(clock["minute"]) + int(clock["second"] or 0)
    return label[: clock.start()], seconds


def _split_digits(label: str, width: int, day_width: int) -> tuple[str, int]:
    """The date in a label such as 2001311405, and its time of day in seconds."""
    digits = label.removesuffix(".0").zfill(width)
    clock = _CLOCK_DIGITS.fullmatch(digits[day_width:].ljust(6, "0"))
    if not clock or len(digits) > width:
        raise ValueError(label)
    return digits[:day_width], 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3])


def _unix_day_number(label: str, unit: str) -> float:
    day = float(label) / UNIX_UNITS[unit] / _SECONDS_IN_DAY
    if not _DAY_NUMBERS[0] <= day <= _DAY_NUMBERS[1]:
        raise ValueError(label)
    return day


def _instant(label: str, form: str) -> datetime:
    """A date with its clock. Labels have lost a final midnight or ".0" on their way here."""
    for ending in ("", " 00:00:00", ".0"):
        with contextlib.suppress(ValueError):
            return datetime.strptime(label + ending, form).replace(tzinfo=None)
    raise ValueError(label)


def _day_number(form: str, text: str) -> float:
    date = _iso_date(text) if form == ISO else _date(text, form)
    return (date - EPOCH) / timedelta(1)


def _iso_date(text: str) -> datetime:
    text = text.upper().removesuffix(".0")
    if not re.match(YEAR_PATTERN, text) or (text.isdecimal() and len(text) != len("20200131")):
        raise ValueError(text)
    return datetime.fromisoformat(text).replace(tzinfo=None)


def _date(text: str, form: str) -> datetime:
    """The day that ``text`` names, or the first day of its week, month or year."""
    if run_together := _RUN_TOGETHER.fullmatch(form):
        form = run_together["day"]
        text = text.removesuffix(".0")
        if form != "%Y%m":  # where 20201 can only be January
            text = text.zfill(digits_in(form))  # as a number, 010120 has become 10120
    if re.search("%[UVW]", form) and not re.search("%[aAuw]", form):  # or strptime ignores the week
        return _date(f"{text} {0 if '%U' in form else 1}", f"{form} %w")
    text = PUNCTUATION.sub(" ", text.casefold()).replace("sept ", "sep ")
    date = datetime.strptime(text, PUNCTUATION.sub(" ", form))
    if _overruns(date, text, form):
        raise ValueError(text)
    return date


def _overruns(date: datetime, text: str, form: str) -> bool:
    """Whether strptime took 202054 for week 5, or day 366 of 2019 for a day of 2020."""
    if not re.search("%[jV]", form):
        return False
    written, given = (re.findall(r"\d+", each) for each in (date.strftime(form), text))
    return list(map(int, written)) != list(map(int, given))


def months_of(days: Floats) -> Ints:
    """The month of each day number, counted from January of the year 0."""
    dates = np.floor(days).astype(np.int64).astype("datetime64[D]")
    return dates.astype("datetime64[M]").astype(np.int64) + 12 * EPOCH.year


def _gaps_around_century(years: Ints) -> tuple[Ints, Ints]:
    """The distinct years of the century, and the gap after each, with 00 following 99."""
    distinct = np.unique(years % 100)
    return distinct, np.diff(distinct, append=distinct[0] + 100)


def full_years(years: Ints) -> Ints:
    """Two-digit years as one run that ends at their largest gap, so that 98 comes before 01."""
    distinct, gaps = _gaps_around_century(years)
    last = _LATEST_YEAR - (_LATEST_YEAR - distinct[gaps.argmax()]) % 100
    return last - (last - years) % 100


def require_clear_century(years: Ints) -> None:
    """Refuse two-digit years such as 20 and 70, of which either may come first."""
    distinct, gaps = _gaps_around_century(years)
    order = np.argsort(-gaps)
    if len(gaps) > 1 and gaps[order[0]] < _CLEARLY_LARGER * gaps[order[1]]:
        one, other = distinct[order[:2]]
        raise StablesizeError(
            f"the years have two digits, and the last may be {one:02} or {other:02}; write them "
            "with four",
            "unclear_century",
        )


def _in_their_century(days: Floats) -> Floats:
    """Undo the rule of strptime, by which 68 is 2068 and 69 is 1969."""
    months = months_of(days)
    moved = 12 * full_years(months // 12) + months % 12
    old, new = ((each - 12 * EPOCH.year).astype("datetime64[M]") for each in (months, moved))
    return days + (new.astype("datetime64[D]") - old.astype("datetime64[D]")).astype(float)
