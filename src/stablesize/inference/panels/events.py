"""A log of events, each with its time, as the rows of a panel with periods of the calendar."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.limits import CALENDAR_PERIODS
from stablesize.inference.panels.periods import dates_of

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_EPOCH = datetime(1970, 1, 1)
_SECONDS_IN_DAY = 86400
# Unix time from 1973 on, in seconds or in milliseconds. Dates such as 20200131 have fewer digits.
_UNIX_TIME = re.compile(r"(?P<seconds>[1-9]\d{8}|1\d{9})(?P<milliseconds>\d{3})?(\.\d*)?")
_TIME_OF_DAY = re.compile(
    r"[T ,]+(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d)([.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(z|utc|gmt|[-+]\d\d(:?\d\d)?)?$",
    re.IGNORECASE,
)

# What tells a log from a panel: it has many distinct times, and at each few members are seen.
_MANY_TIMES = 10
_FEW_OF_THE_MEMBERS = 0.1
_FEW_MEMBERS = 20  # too few to measure a period, as opposed to a date with many events
_TOLERATED_GAP = 0.05  # of a period, at its start or end, for which it still counts as whole


class CalendarRows(NamedTuple):
    """For each row an index into ``labels``, or −1 if its period is incomplete."""

    periods: Ints
    labels: list[str]
    notes: list[str]


def refuse_events(members: Ints, periods: Ints, labels: Sequence[str]) -> None:
    """Refuse rows that look like a log of events, of which each time would become a period."""
    rows_at_time = np.bincount(periods)
    used = np.flatnonzero(rows_at_time)
    if len(used) < _MANY_TIMES:
        return
    typical_rows = np.median(rows_at_time[used])
    ids = len(np.unique(members))
    is_sparse = typical_rows < _FEW_OF_THE_MEMBERS * ids or typical_rows == 1 < ids
    example = labels[used[-1]].strip()
    is_instant = _TIME_OF_DAY.search(example) or _UNIX_TIME.fullmatch(example)
    if is_sparse and (typical_rows < _FEW_MEMBERS or is_instant):
        raise StablesizeError(
            f"the periods look like the times of events: there are {len(used):,}, such as "
            f"{example[:40]!r}, and a typical one has {typical_rows:g} of the {ids:,} ids. To "
            f"count each id's events in periods of the calendar, pass --every with one of "
            f"{', '.join(CALENDAR_PERIODS)}"
        )


def _seconds_into_day(clock: re.Match[str]) -> int:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "pm" else 0)
    return 3600 * hour + 60 * int(clock["minute"]) + int(clock["second"] or 0)


def _days_since_epoch(labels: Sequence[str]) -> Floats:
    """The time of each label, in days. A clock is read as it is written, and Unix time in UTC."""
    labels = [label.strip() for label in labels]
    unix_times = [_UNIX_TIME.fullmatch(label) for label in labels]
    if all(unix_times):
        return np.array([int(time["seconds"]) for time in unix_times if time]) / _SECONDS_IN_DAY
    days = []
    seconds = []
    for label in labels:
        clock = _TIME_OF_DAY.search(label)
        days.append(label[: clock.start()] if clock else label)
        seconds.append(_seconds_into_day(clock) if clock else 0)
    distinct_days, day_of_label = np.unique(days, return_inverse=True)
    midnights = [(day - _EPOCH) / timedelta(1) for day in dates_of(distinct_days.tolist())]
    return np.array(midnights)[day_of_label] + np.array(seconds) / _SECONDS_IN_DAY


def _period_around(day: date, every: str) -> tuple[date, date]:
    """The first day of the period that holds ``day``, and that of the next period."""
    if every == "day":
        return day, day + timedelta(1)
    if every == "week":
        monday = day - timedelta(day.weekday())
        return monday, monday + timedelta(7)
    months = _MONTHS_IN[every]
    first = (12 * day.year + day.month - 1) // months * months
    following = first + months
    return date(first // 12, first % 12 + 1, 1), date(following // 12, following % 12 + 1, 1)


def _label(start: date, every: str) -> str:
    if every == "quarter":
        return f"{start.year}Q{(start.month + 2) // 3}"
    return start.strftime({"year": "%Y", "month": "%Y-%m"}.get(every, "%Y-%m-%d"))


def _covers(times: Floats, unseen: float, length: float) -> bool:
    """Whether a log covers a period of this ``length``, of which an ``unseen`` end has no event.

    It does if that end is short, or no longer than a pause between the ``times`` nearby. So a
    night or a weekend without events does not count against it.
    """
    longest_pause = np.diff(np.sort(times)).max(initial=0)
    return unseen <= max(_TOLERATED_GAP * length, longest_pause)


def in_calendar_periods(periods: Ints, labels: Sequence[str], every: str) -> CalendarRows:
    """Replace the time of each row by the period of the calendar that holds it.

    A first or last period that the log covers only in part would look like a slump, so its rows
    are left out.
    """
    used, used_of_row = np.unique(periods, return_inverse=True)
    times = _days_since_epoch([labels[index] for index in used])
    days, day_of_used = np.unique(np.floor(times), return_inverse=True)
    spans = [_period_around((_EPOCH + timedelta(day)).date(), every) for day in days]
    distinct_spans = sorted(set(spans))
    index_of_span = {span: index for index, span in enumerate(distinct_spans)}
    period_of_used = np.array([index_of_span[span] for span in spans])[day_of_used]
    names = [_label(start, every) for start, _ in distinct_spans]
    last = len(names) - 1

    first_start, first_end = ((day - _EPOCH.date()).days for day in distinct_spans[0])
    last_start, last_end = ((day - _EPOCH.date()).days for day in distinct_spans[last])
    incomplete = {}
    if not _covers(times[period_of_used <= 1], times.min() - first_start, first_end - first_start):
        incomplete[0] = f"The first {every}, {names[0]}, is left out, as the log starts within it."
    if not _covers(
        times[period_of_used >= last - 1], last_end - times.max(), last_end - last_start
    ):
        incomplete[last] = (
            f"The last {every}, {names[last]}, is left out, as the log ends within it."
        )
    period_of_used[np.isin(period_of_used, list(incomplete))] = -1
    if len(names) - len(incomplete) < 2:
        raise StablesizeError(
            f"a panel needs two periods or more, and the log covers fewer than two whole {every}s"
        )
    return CalendarRows(period_of_used[used_of_row], names, list(incomplete.values()))
