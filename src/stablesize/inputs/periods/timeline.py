"""Conversion of the time in each row to the ordered periods of a panel.

A panel has the sizes of the same *members*, such as firms, in several periods. A *label* is a time
as it is written, such as 2020-01, and ``label_of_row`` has for each row an index into the labels,
or −1 if the row is left out. A `Parse` gives each label a time in a unit such as "month". If the
labels are dates, it also has their ``days`` since 1970-01-01.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inputs.periods.events import (
    complete_periods,
    reject_event_times,
    reject_unlikely_dates,
)
from stablesize.inputs.periods.format_choice import chosen_parse
from stablesize.inputs.periods.limits import CALENDAR_PERIODS
from stablesize.inputs.periods.outliers import find_outliers
from stablesize.inputs.periods.parses import Parse, Times, candidate_parses
from stablesize.inputs.periods.time_formats import checked_format


class TimeOptions(NamedTuple):
    """The user's options `every` and `time_format`.

    If ``every`` is given, the times are those of events, which are counted in such calendar
    periods.
    """

    every: str | None = None
    format: str | None = None

    def checked(self) -> "TimeOptions":
        """Validate the options, and return them with the shorthands in the format expanded."""
        if self.every not in (None, *CALENDAR_PERIODS):
            choices = ", ".join(CALENDAR_PERIODS)
            message = f"{spelled('every')} must be one of {choices}, not {self.every!r}"
            raise StablesizeError(message, "bad_option", "every")
        return self._replace(format=checked_format(self.format))


class Timeline(NamedTuple):
    """The ``labels`` and ``times`` of a panel's periods, in chronological order.

    ``period_of_row`` has for each row the index of its period, or −1 if the row is left out.
    """

    labels: list[str]
    times: Floats
    unit: str
    period_of_row: Ints


def timeline_of(
    members: Ints,
    label_of_row: Ints,
    labels: Sequence[str],
    has_sizes: bool,
    time: TimeOptions,
    notes: list[Note],
) -> Timeline:
    """Parse the times of the rows, and return the periods that they form.

    ``members`` and ``label_of_row`` have an entry for each row, and the latter indexes ``labels``.
    Rows with outlying times or in incomplete periods are left out, with a warning in ``notes``.

    With the option `every`, the dates are first grouped into calendar periods. The labels of those,
    such as 2020Q1, are then parsed in turn to give the times. Without it, each distinct time is a
    period, and times that look like those of single events raise an error. ``members`` and
    ``has_sizes`` (whether there is a column of sizes) serve only that check.
    """
    labels, label_of_row = _without_unused(labels, label_of_row)
    _require_two_periods(len(labels))
    labels, label_of_row, parse = _parse_without_outliers(labels, label_of_row, time, notes)
    if time.every and parse.days is not None:
        reject_unlikely_dates(labels, parse.days)
        calendar = complete_periods(parse.days, time.every, notes)
        period_of_row = _renumbered(label_of_row, calendar.periods)
        labels, label_of_row = _without_unused(calendar.labels, period_of_row)
        parse = chosen_parse(labels, candidate_parses(labels), notes)
    else:
        kept = label_of_row >= 0
        reject_event_times(members[kept], label_of_row[kept], labels, parse, has_sizes)
    return _sorted_timeline(labels, label_of_row, parse.times, notes)


def _renumbered(indices: Ints, new_indices: Ints) -> Ints:
    """Replace each index i by ``new_indices[i]``, and keep −1 for a missing one."""
    return np.where(indices >= 0, new_indices[indices], -1)


def _without_unused(labels: Sequence[str], label_of_row: Ints) -> tuple[list[str], Ints]:
    """Return the labels that occur in some row, and each row's index among them.

    For example, the labels a, b, c and the indices 2, 0, −1 give a, c and 1, 0, −1.
    """
    is_used = np.bincount(label_of_row[label_of_row >= 0], minlength=len(labels)) > 0
    used = [labels[index].strip() for index in np.flatnonzero(is_used).tolist()]
    return used, _renumbered(label_of_row, np.cumsum(is_used) - 1)


def _parse_without_outliers(
    labels: list[str], label_of_row: Ints, time: TimeOptions, notes: list[Note]
) -> tuple[list[str], Ints, Parse]:
    """Return the labels that are not outliers, each row's index among them, and their parse."""
    parses = candidate_parses(labels, time.format)
    is_outlier = find_outliers(labels, np.bincount(label_of_row), parses, time.format, time.every)
    if is_outlier.any():
        is_outlying_row = is_outlier[label_of_row]
        example, count = labels[is_outlier.argmax()][:40], is_outlying_row.sum()
        text = f"Rows with outlying times, such as {example!r}, were left out: {count:,}."
        notes.append(Note(text, "outlying_times"))
        labels, label_of_row = _without_unused(labels, np.where(is_outlying_row, -1, label_of_row))
        parses = candidate_parses(labels, time.format)
    return labels, label_of_row, chosen_parse(labels, parses, notes, time.format, time.every)


def _sorted_timeline(
    labels: list[str], label_of_row: Ints, when: Times, notes: list[Note]
) -> Timeline:
    """Sort the periods by time, merge labels of equal time, and warn of uneven spacing.

    ``when`` has the time of each label. Labels of equal time, such as 2020-1 and 2020-01, become
    one period, which is named by the first of them.
    """
    times, first, period_of_label = np.unique(when.values, return_index=True, return_inverse=True)
    _require_two_periods(len(times))
    names = [labels[index] for index in first]
    if all(name.isalpha() for name in names):
        text = f"The months have no year, and are assumed to run from {names[0]} to {names[-1]}."
        notes.append(Note(text, "no_year"))
    gaps = np.diff(times)
    if not np.allclose(gaps, gaps[0]):
        at = int(gaps.argmax())
        text = (
            f"The periods are unevenly spaced, with gaps of {gaps.min():.4g} to {gaps.max():.4g} "
            f"(unit: {when.unit}). The longest is from {names[at]} to {names[at + 1]}."
        )
        notes.append(Note(text, "uneven_periods"))
    return Timeline(names, times, when.unit, _renumbered(label_of_row, period_of_label))


def _require_two_periods(count: int) -> None:
    """Raise an error if ``count``, the number of periods, is below 2."""
    if count < 2:
        message = f"a panel needs two periods or more, and this one has {count}"
        raise StablesizeError(message, "too_few_periods")
