"""Detection of event logs, and the grouping of their times into calendar periods.

A *panel* has the sizes of the same *members*, such as firms, in a few periods. An *event log* has a
row for each event, such as an email, at its own time. The option `every` makes a log into a panel
of days, weeks, months, quarters or years. Times are *day numbers*, which are days since 1970-01-01
with the time of day as a fraction.
"""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.display import listed
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inputs.periods.limits import CALENDAR_PERIODS, DAYS_IN
from stablesize.inputs.periods.parses import UNIX_TIME, Parse
from stablesize.inputs.periods.time_formats import (
    EPOCH,
    TIME_OF_DAY,
    YEAR_PATTERN,
    first_days,
    months_of,
)

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_A_MONDAY = 4  # the day number of 1970-01-05
_DATE = re.compile(r"\d{8}|\w+\W+\w+\W+\w+")  # a date with a day, unlike 2020-01

# In a panel, a member that appears again nearly always does so in the very next period.
_MIN_REAPPEARANCES = 20  # needed to estimate the share of them that skip a period
_MAX_SKIPPED = 0.5  # the maximum of that share for counted rows, or for timestamps
_MAX_SKIPPED_BY_DATE = 0.9  # for sizes by date. Above it, each firm reports on its own date.
_MANY_TIMES = 10  # no panel has this many periods with fewer than two rows each on average
_MANY_INTEGERS = 200  # this many distinct integers are more likely seconds than years or waves
TOLERATED_GAP = 0.05  # the share of a complete period that may lack events, at its start or end


class CalendarPeriods(NamedTuple):
    """The calendar periods of the times in a log.

    ``labels`` names the periods that have events, and ``covered`` is the range of the complete
    ones. ``periods`` has for each time an index into ``labels``, or −1 if its period is incomplete.
    """

    periods: Ints
    labels: list[str]
    covered: range


def _skipped_share(members: Ints, periods: Ints) -> float:
    """Return the share of the members' reappearances that come after a skipped period.

    ``members`` and ``periods`` have an entry for each row, and the periods are numbered in order of
    time. A member in the periods 0, 1 and 3 reappears twice, once after a skipped period. The
    result is 0 if there are too few reappearances to estimate it.
    """
    span = periods.max() + 1
    # The distinct pairs of a member and a period, sorted by member and then by period.
    member, period = np.divmod(np.unique(members * span + periods), span)
    gaps = np.diff(period)[np.diff(member) == 0]
    return float(np.mean(gaps > 1)) if len(gaps) >= _MIN_REAPPEARANCES else 0.0


def reject_event_times(
    members: Ints, periods: Ints, labels: Sequence[str], parse: Parse, has_sizes: bool
) -> None:
    """Raise an error if the times look like those of single events rather than periods.

    An example is a log of emails, with a sender and a timestamp in each row, that is read without
    the option `every`. Only timestamps, dates with a day and long lists of integers are suspected.
    They are rejected if there are ten or more with fewer than two rows each on average, or if
    members usually skip the next time.

    ``members`` and ``periods`` have an entry for each row, and ``periods`` indexes ``labels``, the
    times as they are written. ``parse.days`` has the day number of each label, or is None if they
    are not dates. ``has_sizes`` is False if the rows are only counted.
    """
    has_times_of_day = parse.days is not None and bool(np.any(parse.days % 1))
    first_labels = labels[:_MANY_TIMES]
    are_timestamps = has_times_of_day or any(
        TIME_OF_DAY.search(label) or UNIX_TIME.fullmatch(label) for label in first_labels
    )
    has_days = "%d" in parse.format or all(map(_DATE.fullmatch, labels))
    may_be_seconds = len(labels) >= _MANY_INTEGERS and all(label.isdecimal() for label in labels)
    if not (are_timestamps or (parse.days is not None and has_days) or may_be_seconds):
        return
    are_mostly_unique = len(labels) >= _MANY_TIMES and len(labels) > len(periods) / 2
    max_skipped = _MAX_SKIPPED_BY_DATE if has_sizes and not are_timestamps else _MAX_SKIPPED
    if are_mostly_unique or _skipped_share(members, parse.times.ranks()[periods]) > max_skipped:
        raise StablesizeError(
            f"its {len(labels):,} times, such as {labels[-1][:40]!r}, look like those of single "
            "events or reports, because an id seldom appears at two consecutive times. To group "
            f"the dates into calendar periods, pass {spelled('every')} with "
            f"{listed(CALENDAR_PERIODS, 'or')}",
            "events",
            "every",
        )


def _period_bounds(times: Floats, every: str) -> tuple[Ints, Ints]:
    """Return the day numbers on which the calendar period of each time and the next one begin.

    Weeks begin on Monday.
    """
    if every in _MONTHS_IN:
        months = months_of(times)
        first_months = months - months % _MONTHS_IN[every]
        return first_days(first_months), first_days(first_months + _MONTHS_IN[every])
    days = np.floor(times).astype(np.int64)
    starts = days - (days - _A_MONDAY) % DAYS_IN[every]
    return starts, starts + DAYS_IN[every]


def _label(first_day: int, every: str) -> str:
    """Return the label of a calendar period, such as 2020, 2020Q1, 2020-01 or 2020-01-06."""
    start = EPOCH + timedelta(first_day)
    if every == "quarter":
        return f"{start.year}Q{(start.month + 2) // 3}"
    return start.strftime({"year": "%Y", "month": "%Y-%m"}.get(every, "%Y-%m-%d"))


def typical_pause(times: Floats, periods: Ints) -> float:
    """Return the length of a log's regular pauses, such as nights or weekends, in days.

    It is the median over the periods of the longest gap between events that ends in the period.
    ``times`` are sorted, and ``periods`` has the period of each. If events occur every hour from
    09:00 to 17:00 each day, it is 16 hours, or 2/3 of a day.
    """
    longest = np.zeros(periods[-1] + 1)
    np.maximum.at(longest, periods[1:], np.diff(times))
    return float(np.quantile(longest, 0.5, method="higher"))


def _covered_periods(times: Floats, periods: Ints, starts: Ints, ends: Ints) -> range:
    """Return the range of the periods that a log covers completely.

    ``times`` are sorted, and ``periods`` has the index of each into ``starts`` and ``ends``. The
    range runs from the first period whose start is covered to the last whose end is. A start or an
    end is covered if the time without events there is at most 5% of the period, or at most a
    typical pause. So an office's log from Monday morning to Friday evening covers its week.
    """
    allowed = np.maximum(TOLERATED_GAP * (ends - starts), typical_pause(times, periods))
    first_times = times[np.searchsorted(times, starts)]
    last_times = times[np.searchsorted(times, ends) - 1]
    with_start = np.flatnonzero(first_times - starts <= allowed)
    with_end = np.flatnonzero(ends - last_times <= allowed)
    return range(with_start.min(initial=len(starts)), with_end.max(initial=-1) + 1)


def calendar_periods(times: Floats, every: str) -> CalendarPeriods:
    """Assign each of the day numbers ``times`` to its day, week, month, quarter or year."""
    start_of_time, end_of_time = _period_bounds(times, every)
    starts, periods = np.unique(start_of_time, return_inverse=True)
    ends = np.unique(end_of_time)
    order = np.argsort(times)
    covered = _covered_periods(times[order], periods[order], starts, ends)
    periods[~np.isin(periods, covered)] = -1
    return CalendarPeriods(periods, [_label(start, every) for start in starts.tolist()], covered)


def reject_unlikely_dates(labels: Sequence[str], times: Floats) -> None:
    """Raise an error for a date outside the years 1600 to 2199, such as 9999-12-31 for unknown.

    ``times`` has the day number of each of ``labels``.
    """
    years = months_of(times) // 12
    for index in (int(times.argmin()), int(times.argmax())):
        if not re.fullmatch(YEAR_PATTERN, str(years[index])):
            message = f"{labels[index]!r} is not a plausible date; correct it"
            raise StablesizeError(message, "unlikely_date")


def complete_periods(times: Floats, every: str, notes: list[Note]) -> CalendarPeriods:
    """Return the `calendar_periods` of a log, and warn of an incomplete first or last period.

    Such a period would look like a slump, so its rows are left out. An error is raised if fewer
    than two periods remain.
    """
    calendar = calendar_periods(times, every)
    _, names, covered = calendar
    if len(covered) < 2:
        message = f"a panel needs two periods or more, but the log has no two complete {every}s"
        raise StablesizeError(message, "too_few_periods", "every")
    if covered.start:
        text = f"Events before {names[covered.start]} were left out, as their period is incomplete."
        notes.append(Note(text, "partial_period"))
    if covered.stop < len(names):
        text = (
            f"Events after {names[covered.stop - 1]} were left out, as their period is incomplete."
        )
        notes.append(Note(text, "partial_period"))
    return calendar
