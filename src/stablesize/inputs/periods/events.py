"""A log of events, each with its time, as the rows of a panel with periods of the calendar."""

import contextlib
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.display import listed
from stablesize.base.errors import StablesizeError
from stablesize.inputs.limits import CALENDAR_PERIODS
from stablesize.inputs.periods.periods import dates_of

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_EPOCH = datetime(1970, 1, 1)
_SECONDS_IN_DAY = 86400
# Unix time from 1973 on, in seconds or in milliseconds. Dates such as 20200131 have fewer digits.
_UNIX_TIME = re.compile(r"(?P<seconds>[1-9]\d{8}|1\d{9})(?P<milliseconds>\d{3})?(\.\d*)?")
_RUN_TOGETHER = re.compile(r"((?:19|20)\d\d)([01]\d)([0-3]\d)T?([0-2]\d)([0-5]\d)([0-5]\d)?Z?")
_TIME_OF_DAY = re.compile(
    r"[T ,]+(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d)([.,]\d+)?)?"
    r" ?(?P<half>[ap]m)? ?(z|utc|gmt|[-+]\d\d(:?\d\d)?)?$",
    re.IGNORECASE,
)

_DATE = re.compile(r"\d{8}|\w+\W+\w+\W+\w+")  # with a day, unlike 2020-01

# In a panel, a member that comes again is nearly always there in the very next period.
_FEWEST_RETURNS = 20  # from which that can be judged
_OFTEN_SKIPPED = 0.5  # for counted rows or instants. Events seldom fall on one time after another.
_ALWAYS_SKIPPED = 0.9  # for sizes by date, as where each firm reports on a date of its own
_MANY_TIMES = 10  # times with one row each, which no panel has
_MANY_TICKS = 200  # plain numbers, which are then more likely seconds than years or waves
_IN_PART = "the log covers their period only in part"
_TOLERATED_GAP = 0.05  # of a period, at its start or end, for which it still counts as whole


class CalendarRows(NamedTuple):
    """For each row an index into ``labels``, or −1 if its period is incomplete."""

    periods: Ints
    labels: list[str]
    notes: list[str]


def _skipped_share(members: Ints, periods: Ints) -> float:
    """Of the times that a member comes again, the share in which it has skipped a period."""
    span = periods.max() + 1
    member, period = np.divmod(np.unique(members * span + periods), span)
    gaps = np.diff(period)[np.diff(member) == 0]
    return float(np.mean(gaps > 1)) if len(gaps) >= _FEWEST_RETURNS else 0.0


def refuse_events(members: Ints, periods: Ints, labels: Sequence[str], has_sizes: bool) -> None:
    """Refuse dates or instants that are those of single events, and no periods of a panel."""
    used, used_of_row = np.unique(periods, return_inverse=True)
    texts = [labels[index].strip() for index in used]
    first_texts = _punctuated(texts[:_MANY_TIMES])
    is_instant = any(_TIME_OF_DAY.search(t) or _UNIX_TIME.fullmatch(t) for t in first_texts)
    times = _times_if_fine(texts, is_instant)
    if times is None:
        return
    is_single = _MANY_TIMES <= len(used) > len(periods) / 2
    _, rank = np.unique(times, return_inverse=True)
    most_skipped = _ALWAYS_SKIPPED if has_sizes and not is_instant else _OFTEN_SKIPPED
    if is_single or _skipped_share(members, rank[used_of_row]) > most_skipped:
        raise StablesizeError(
            f"its {len(used):,} times, such as {texts[-1][:40]!r}, look like those of single "
            "events or reports, since an id is seldom seen at one time and at the next. To gather "
            f"dates in periods of the calendar, pass --every with {listed(CALENDAR_PERIODS, 'or')}"
        )


def _times_if_fine(labels: list[str], is_instant: bool) -> Floats | None:
    """The times of dates, of instants, or of the many ticks of a clock; None for other periods."""
    if len(labels) > 1 and (is_instant or all(map(_DATE.fullmatch, labels))):
        with contextlib.suppress(StablesizeError):
            return _days_since_epoch(labels)
    if len(labels) >= _MANY_TICKS and all(label.isdecimal() for label in labels):
        return np.array([float(label) for label in labels])
    return None


def _punctuated(labels: Sequence[str]) -> list[str]:
    """202001311405 as 2020-01-31 14:05:00, if all are such times. One Unix time may look so."""
    stamps = [_RUN_TOGETHER.fullmatch(label) for label in labels]
    if not all(stamps):
        return list(labels)
    return ["{}-{}-{} {}:{}:{}".format(*stamp.groups("00")) for stamp in stamps if stamp]


def _seconds_into_day(clock: re.Match[str]) -> int:
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"].lower() == "pm" else 0)
    return 3600 * hour + 60 * int(clock["minute"]) + int(clock["second"] or 0)


def _days_since_epoch(labels: Sequence[str]) -> Floats:
    """The time of each label, in days. A clock is read as it is written, and Unix time in UTC."""
    labels = _punctuated([label.strip() for label in labels])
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


def _usual_pause(times: Floats, periods: Ints) -> float:
    """The longest pause between events that ends in a typical period, such as a night or a weekend.

    ``times`` are in rising order, and ``periods`` has the period of each.
    """
    longest = np.zeros(periods[-1] + 1)
    np.maximum.at(longest, periods[1:], np.diff(times))
    return float(np.quantile(longest, 0.5, method="higher"))


def _covered_periods(times: Floats, periods: Ints, spans: list[tuple[date, date]]) -> range:
    """From the first period whose start the log covers to the last whose end it covers.

    It covers an end at which the time without events is short, or no longer than a usual pause.
    """
    starts, ends = np.array([[(day - _EPOCH.date()).days for day in span] for span in spans]).T
    allowed = np.maximum(_TOLERATED_GAP * (ends - starts), _usual_pause(times, periods))
    first_times = times[np.searchsorted(times, starts)]
    last_times = times[np.searchsorted(times, ends) - 1]
    with_start = np.flatnonzero(first_times - starts <= allowed)
    with_end = np.flatnonzero(ends - last_times <= allowed)
    return range(with_start.min(initial=len(spans)), with_end.max(initial=-1) + 1)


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
    order = np.argsort(times)
    covered = _covered_periods(times[order], period_of_used[order], distinct_spans)
    if len(covered) < 2:
        raise StablesizeError(
            f"a panel needs two periods or more, and the log covers fewer than two whole {every}s"
        )
    notes = []
    if covered.start:
        notes.append(f"Events before {names[covered.start]} are left out, as {_IN_PART}.")
    if covered.stop < len(names):
        notes.append(f"Events after {names[covered.stop - 1]} are left out, as {_IN_PART}.")
    period_of_used[~np.isin(period_of_used, covered)] = -1
    return CalendarRows(period_of_used[used_of_row], names, notes)
