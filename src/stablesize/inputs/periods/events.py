"""A log of events, each with its time, as the rows of a panel with periods of the calendar."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.display import listed
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inputs.periods.limits import CALENDAR_PERIODS
from stablesize.inputs.periods.parses import UNIX_TIME, Parse
from stablesize.inputs.periods.time_formats import EPOCH, TIME_OF_DAY, YEAR_PATTERN, months_of

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_DATE = re.compile(r"\d{8}|\w+\W+\w+\W+\w+")  # with a day, unlike 2020-01

# In a panel, a member that comes again is nearly always there in the very next period.
_FEWEST_RETURNS = 20  # from which that can be judged
_OFTEN_SKIPPED = 0.5  # for counted rows or instants. Events seldom fall on one time after another.
_ALWAYS_SKIPPED = 0.9  # for sizes by date, as where each firm reports on a date of its own
_MANY_TIMES = 10  # times with one row each, which no panel has
_MANY_TICKS = 200  # plain numbers, which are then more likely seconds than years or waves
_IN_PART = "the log covers their period only in part"
TOLERATED_GAP = 0.05  # of a period, at its start or end, for which it still counts as whole


class CalendarRows(NamedTuple):
    """For each time an index into ``labels``, or −1 if its period is not among the ``covered``."""

    periods: Ints
    labels: list[str]
    covered: range


def _skipped_share(members: Ints, periods: Ints) -> float:
    """Of the times that a member comes again, the share in which it has skipped a period."""
    span = periods.max() + 1
    member, period = np.divmod(np.unique(members * span + periods), span)
    gaps = np.diff(period)[np.diff(member) == 0]
    return float(np.mean(gaps > 1)) if len(gaps) >= _FEWEST_RETURNS else 0.0


def refuse_events(
    members: Ints, periods: Ints, labels: Sequence[str], parse: Parse, has_sizes: bool
) -> None:
    """Refuse dates or instants that are those of single events, and no periods of a panel."""
    has_clocks = parse.days is not None and bool(np.any(parse.days % 1))
    first_labels = labels[:_MANY_TIMES]
    is_instant = has_clocks or any(
        TIME_OF_DAY.search(label) or UNIX_TIME.fullmatch(label) for label in first_labels
    )
    has_days = "%d" in parse.format or all(map(_DATE.fullmatch, labels))
    are_ticks = len(labels) >= _MANY_TICKS and all(label.isdecimal() for label in labels)
    if not (is_instant or (parse.days is not None and has_days) or are_ticks):
        return
    is_single = _MANY_TIMES <= len(labels) > len(periods) / 2
    most_skipped = _ALWAYS_SKIPPED if has_sizes and not is_instant else _OFTEN_SKIPPED
    if is_single or _skipped_share(members, parse.times.ranks()[periods]) > most_skipped:
        raise StablesizeError(
            f"its {len(labels):,} times, such as {labels[-1][:40]!r}, look like those of single "
            "events or reports, since an id is seldom seen at one time and at the next. To gather "
            f"dates in periods of the calendar, pass {spelled('every')} with "
            f"{listed(CALENDAR_PERIODS, 'or')}",
            "events",
            "every",
        )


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


def usual_pause(times: Floats, periods: Ints) -> float:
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
    starts, ends = np.array([[(day - EPOCH.date()).days for day in span] for span in spans]).T
    allowed = np.maximum(TOLERATED_GAP * (ends - starts), usual_pause(times, periods))
    first_times = times[np.searchsorted(times, starts)]
    last_times = times[np.searchsorted(times, ends) - 1]
    with_start = np.flatnonzero(first_times - starts <= allowed)
    with_end = np.flatnonzero(ends - last_times <= allowed)
    return range(with_start.min(initial=len(spans)), with_end.max(initial=-1) + 1)


def calendar_rows(times: Floats, every: str) -> CalendarRows:
    """The period of the calendar that holds each of the day numbers ``times``."""
    days, day_of_time = np.unique(np.floor(times), return_inverse=True)
    spans = [_period_around((EPOCH + timedelta(day)).date(), every) for day in days]
    distinct_spans = sorted(set(spans))
    index_of_span = {span: index for index, span in enumerate(distinct_spans)}
    periods = np.array([index_of_span[span] for span in spans])[day_of_time]
    order = np.argsort(times)
    covered = _covered_periods(times[order], periods[order], distinct_spans)
    periods[~np.isin(periods, covered)] = -1
    return CalendarRows(periods, [_label(start, every) for start, _ in distinct_spans], covered)


def refuse_unlikely_dates(labels: Sequence[str], times: Floats) -> None:
    """Refuse a date such as 9999-12-31, which stands for an unknown one."""
    for index in (int(times.argmin()), int(times.argmax())):
        if not re.fullmatch(YEAR_PATTERN, str(months_of(times[[index]])[0] // 12)):
            raise StablesizeError(
                f"{labels[index]!r} is no likely date; correct it", "unlikely_date"
            )


def in_calendar_periods(times: Floats, every: str, notes: list[Note]) -> CalendarRows:
    """The `calendar_rows` of a log, with a warning on the periods that it covers only in part.

    Such a first or last period would look like a slump, so its rows are left out.
    """
    calendar = calendar_rows(times, every)
    _, names, covered = calendar
    if len(covered) < 2:
        raise StablesizeError(
            f"a panel needs two periods or more, and the log covers fewer than two whole {every}s",
            "too_few_periods",
            "every",
        )
    if covered.start:
        text = f"Events before {names[covered.start]} are left out, as {_IN_PART}."
        notes.append(Note(text, "partial_period"))
    if covered.stop < len(names):
        text = f"Events after {names[covered.stop - 1]} are left out, as {_IN_PART}."
        notes.append(Note(text, "partial_period"))
    return calendar
