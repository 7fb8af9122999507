"""From the time of each row to the periods of a panel, in their order."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inputs.periods.events import (
    in_calendar_periods,
    refuse_events,
    refuse_unlikely_dates,
)
from stablesize.inputs.periods.limits import CALENDAR_PERIODS
from stablesize.inputs.periods.parses import Parse, Times, parses_of
from stablesize.inputs.periods.periods import chosen_parse
from stablesize.inputs.periods.strays import find_strays
from stablesize.inputs.periods.time_formats import checked_format


class TimeOptions(NamedTuple):
    """With ``every``, the times are those of events, to be counted in such periods."""

    every: str | None = None
    format: str | None = None

    def checked(self) -> "TimeOptions":
        """The same options, if they are valid."""
        if self.every not in (None, *CALENDAR_PERIODS):
            choices = ", ".join(CALENDAR_PERIODS)
            message = f"{spelled('every')} must be one of {choices}, not {self.every!r}"
            raise StablesizeError(message, "bad_option", "every")
        return self._replace(format=checked_format(self.format))


class Timeline(NamedTuple):
    """The periods in their true order, and for each row the index of its period, or −1."""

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
    """The periods of rows, each of which has a member and an index into ``labels``."""
    labels, label_of_row = _used(labels, label_of_row)
    _require_two_periods(len(labels))
    labels, label_of_row, parse = _parsed(labels, label_of_row, time, notes)
    if time.every and parse.days is not None:
        refuse_unlikely_dates(labels, parse.days)
        calendar = in_calendar_periods(parse.days, time.every, notes)
        labels, label_of_row = _used(calendar.labels, _renumbered(label_of_row, calendar.periods))
        parse = chosen_parse(labels, parses_of(labels), notes)
    else:
        kept = label_of_row >= 0
        refuse_events(members[kept], label_of_row[kept], labels, parse, has_sizes)
    return _in_order(labels, label_of_row, parse.times, notes)


def _renumbered(indices: Ints, new_indices: Ints) -> Ints:
    return np.where(indices >= 0, new_indices[indices], -1)


def _used(labels: Sequence[str], label_of_row: Ints) -> tuple[list[str], Ints]:
    """The labels that some row has, and each row's index among those."""
    is_used = np.bincount(label_of_row[label_of_row >= 0], minlength=len(labels)) > 0
    used = [labels[index].strip() for index in np.flatnonzero(is_used).tolist()]
    return used, _renumbered(label_of_row, np.cumsum(is_used) - 1)


def _parsed(
    labels: list[str], label_of_row: Ints, time: TimeOptions, notes: list[Note]
) -> tuple[list[str], Ints, Parse]:
    """The labels that are no strays, each row's index among them, and their parse."""
    parses = parses_of(labels, time.format)
    is_stray = find_strays(labels, np.bincount(label_of_row), parses, time.format, time.every)
    if is_stray.any():
        stray_rows = is_stray[label_of_row]
        text = (
            f"Rows with times far from all others, such as {labels[is_stray.argmax()][:40]!r}, "
            f"were left out: {stray_rows.sum():,}."
        )
        notes.append(Note(text, "stray_times"))
        labels, label_of_row = _used(labels, np.where(stray_rows, -1, label_of_row))
        parses = parses_of(labels, time.format)
    return labels, label_of_row, chosen_parse(labels, parses, notes, time.format, time.every)


def _in_order(labels: list[str], label_of_row: Ints, when: Times, notes: list[Note]) -> Timeline:
    """Labels of the same time become one period."""
    times, first, period_of_label = np.unique(when.values, return_index=True, return_inverse=True)
    _require_two_periods(len(times))
    names = [labels[index] for index in first]
    notes.extend(_notes_on_periods(names, times, when.unit))
    return Timeline(names, times, when.unit, _renumbered(label_of_row, period_of_label))


def _require_two_periods(count: int) -> None:
    if count < 2:
        raise StablesizeError(
            f"a panel needs two periods or more, and this one has {count}", "too_few_periods"
        )


def _notes_on_periods(names: list[str], times: Floats, unit: str) -> Iterator[Note]:
    if all(name.isalpha() for name in names):
        text = f"The months have no year, and are taken to run from {names[0]} to {names[-1]}."
        yield Note(text, "no_year")
    gaps = np.diff(times)
    if not np.allclose(gaps, gaps[0]):
        wide = int(gaps.argmax())
        yield Note(
            f"The periods are unevenly spaced, with gaps of {gaps.min():.4g} to {gaps.max():.4g} "
            f"(counted by the {unit}). The longest is from {names[wide]} to {names[wide + 1]}.",
            "uneven_periods",
        )
