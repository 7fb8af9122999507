"""From the rows of a table to `Histories`, with a note on everything that had to be guessed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.inference.panels.histories import Histories
from stablesize.inputs.limits import CALENDAR_PERIODS
from stablesize.inputs.periods.events import in_calendar_periods, refuse_events
from stablesize.inputs.periods.periods import times_of

# A member is taken for a total if it is this close to the sum of the others, and if it is too
# large in every period to be so by chance.
_SUM_TOLERANCE = 1e-3
_LEAST_SUM = 100


class _Timeline(NamedTuple):
    """The distinct periods in their true order, and for each row the index of its period."""

    labels: list[str]
    times: Floats
    unit: str
    period_of_row: Ints


def histories_of_rows(
    members: Ints,
    periods: Ints,
    labels: Sequence[str],
    sizes: Floats | None,
    blank: str | None = None,
    every: str | None = None,
) -> Histories:
    """The panel in rows of a member's number, an index into ``labels``, and perhaps a size.

    A member or a period below 0 is missing. Without sizes, the rows are counted. ``blank`` says
    what a size of NaN means: "absent" or "unknown". With ``every``, the labels are the times of
    events, which are counted in such periods of the calendar.
    """
    if blank not in (None, "absent", "unknown"):
        raise StablesizeError(f"blank must be 'absent' or 'unknown', not {blank!r}")
    if every not in (None, *CALENDAR_PERIODS):
        raise StablesizeError(f"every must be one of {', '.join(CALENDAR_PERIODS)}, not {every!r}")
    notes: list[str] = []
    usable = _usable_rows(members, periods, sizes, notes)
    if every and usable.any():
        calendar = in_calendar_periods(periods[usable], labels, every)
        periods = np.full(len(usable), -1)
        periods[usable] = calendar.periods
        labels = calendar.labels
        usable = periods >= 0
        notes += calendar.notes
    else:
        refuse_events(members[usable], periods[usable], labels, has_sizes=sizes is not None)
    timeline = _timeline(periods[usable], labels, notes)
    period_count = len(timeline.labels)

    # An entry is one member in one period. It may have several rows.
    keys = members[usable] * period_count + timeline.period_of_row
    entries, entry_of_row = np.unique(keys, return_inverse=True)
    member, period = np.divmod(entries, period_count)
    if sizes is None:
        size = np.bincount(entry_of_row).astype(float)
    else:
        is_full = len(entries) == len(np.unique(member)) * period_count
        repeats = len(entry_of_row) - len(entries)
        if repeats:
            notes.append(_note_on_repeats(repeats, every))
        size = _added_sizes(entry_of_row, sizes[usable], blank, is_full, notes)

    is_total = _is_sum_of_the_others(member, period, size)
    if is_total.any():
        notes.append("One id was left out, since it is the sum of all the others in every period.")
    kept = (size != 0) & ~is_total
    positive_sizes = np.bincount(period[kept], size[kept] > 0, minlength=period_count)
    if not positive_sizes.all():
        empty = timeline.labels[positive_sizes.argmin()]
        raise StablesizeError(f"the period {empty} has no size above 0")
    return Histories(
        member=member[kept],
        period=period[kept],
        size=size[kept],
        labels=timeline.labels,
        times=timeline.times,
        unit=timeline.unit,
        notes=notes,
        hides_exits=_has_blank_between_zeros(member, size),
    )


def _usable_rows(members: Ints, periods: Ints, sizes: Floats | None, notes: list[str]) -> Bools:
    """Which rows have a member and a period, and are in a period that has some size."""
    usable = (members >= 0) & (periods >= 0)
    if not usable.all():
        notes.append(f"Rows without an id or a period were left out: {np.sum(~usable):,}.")
    if sizes is not None:
        empty = np.setdiff1d(periods[usable], periods[usable & ~np.isnan(sizes)])
        if len(empty):
            usable &= ~np.isin(periods, empty)
            notes.append(f"Periods without any size were left out: {len(empty):,}.")
    return usable


def _timeline(label_of_row: Ints, labels: Sequence[str], notes: list[str]) -> _Timeline:
    """Put the ``labels`` that the rows use in order. Those of the same time become one period."""
    used, used_of_row = np.unique(label_of_row, return_inverse=True)
    _require_two_periods(len(used))
    when = times_of([labels[index] for index in used])
    if when.doubt:
        notes.append(when.doubt)
    times, first, period_of_used = np.unique(when.values, return_index=True, return_inverse=True)
    _require_two_periods(len(times))
    names = [labels[index].strip() for index in used[first]]
    notes.extend(_notes_on_periods(names, times, when.unit))
    return _Timeline(names, times, when.unit, period_of_used[used_of_row])


def _require_two_periods(count: int) -> None:
    if count < 2:
        raise StablesizeError(f"a panel needs two periods or more, and this one has {count}")


def _notes_on_periods(names: list[str], times: Floats, unit: str) -> Iterator[str]:
    if all(name.isalpha() for name in names):
        yield f"The months have no year, and are taken to run from {names[0]} to {names[-1]}."
    gaps = np.diff(times)
    if not np.allclose(gaps, gaps[0]):
        wide = int(gaps.argmax())
        yield (
            f"The periods are unevenly spaced, with gaps of {gaps.min():.4g} to {gaps.max():.4g} "
            f"(counted by the {unit}). The longest is from {names[wide]} to {names[wide + 1]}."
        )


def _note_on_repeats(repeats: int, every: str | None) -> str:
    if every:
        return (
            f"The sizes of an id were added up within each {every}. That suits counts of events, "
            "but not a stock such as the number of employees."
        )
    return (
        f"Rows that repeat an id within a period: {repeats:,}. Their sizes were added up. Delete "
        "them if they are copies, and if they are different members, add a column that tells them "
        "apart to the id."
    )


def _added_sizes(
    entry_of_row: Ints, sizes: Floats, blank: str | None, is_full: bool, notes: list[str]
) -> Floats:
    """The size of each entry, which is the sum of its rows, or NaN if one of them is unknown.

    ``is_full`` says that every member is listed for every period.
    """
    totals = np.bincount(entry_of_row, sizes).astype(float)
    if blank is None and np.isnan(totals).any():
        blank, note = _guess_at_blanks(totals, is_full)
        notes.append(note)
    if blank == "absent":
        return np.bincount(entry_of_row, np.nan_to_num(sizes)).astype(float)
    return totals


def _guess_at_blanks(sizes: Floats, is_full: bool) -> tuple[str, str]:
    """What the missing ``sizes`` mean, and a note that says so.

    A table that has neither missing rows nor zeros can only be showing its absences as blanks.
    """
    start = f"Sizes that are missing: {np.isnan(sizes).sum():,}."
    if is_full and not np.any(sizes == 0):
        return "absent", (
            f"{start} Every id is listed for every period and none has size 0, so these are taken "
            "to mean that the id was absent, which makes exits. If they are only unknown, pass "
            "--blank unknown."
        )
    return "unknown", (
        f"{start} They are taken as unknown, and not as exits. If they mean that the id was "
        "absent, pass --blank absent."
    )


def _has_blank_between_zeros(member: Ints, size: Floats) -> bool:
    """Whether a blank lies between two zeros of one member, and so stands where it was absent."""
    blanks = 1 + np.flatnonzero(np.isnan(size[1:-1]))
    previous = blanks - 1
    following = blanks + 1
    is_same_member = member[previous] == member[following]
    return bool(np.any(is_same_member & (size[previous] == 0) & (size[following] == 0)))


def _is_sum_of_the_others(member: Ints, period: Ints, size: Floats) -> Bools:
    """The entries of the largest member, if it is a total of several others, whatever its name."""
    size = np.nan_to_num(size)
    is_largest = member == member[size.argmax()]
    of_largest = np.bincount(period, size * is_largest)
    of_others = np.bincount(period, size * ~is_largest)
    adds_up = np.allclose(of_largest, of_others, rtol=_SUM_TOLERANCE)
    has_several_parts = np.sum(~is_largest) > 2 * np.sum(is_largest)
    if adds_up and has_several_parts and of_largest.min() >= _LEAST_SUM:
        return is_largest
    return np.zeros(len(member), dtype=bool)


def members_of_rows(ids: Ints, notes: list[str]) -> Ints:
    """In a table with a column for each period every row is a member, whatever its id."""
    has_id = ids >= 0
    repeats = np.sum(has_id) - len(np.unique(ids[has_id]))
    if repeats:
        notes.append(
            f"Rows that repeat an id: {repeats:,}. Each is taken as a member of its own. Leave "
            "them out if they are copies or hold another measure."
        )
    return np.where(has_id, np.arange(len(ids)), -1)


def combined_ids(columns: Sequence[Ints]) -> Ints:
    """One number for each combination of ids from several columns.

    An id of −1 is missing. The result is −1 only where the ids of all columns are missing.
    """
    combined, *others = columns
    for column in others:
        # The two ids, counted from 0 for a missing one, are the digits of a key in this base.
        base = column.max(initial=0) + 2
        keys = (combined + 1) * base + (column + 1)
        _, ranks = np.unique(keys, return_inverse=True)
        combined = np.where(keys > 0, ranks, -1)
    return combined
