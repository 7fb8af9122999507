"""From the rows of a table to `Histories`, with a note on everything that had to be guessed."""

from collections.abc import Sequence

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inference.panels.histories import Histories
from stablesize.inputs.periods.timeline import TimeOptions, timeline_of

# A member is taken for a total if it is this close to the sum of the others, and if it is too
# large in every period to be so by chance.
_SUM_TOLERANCE = 1e-3
_MIN_SUM = 100


def histories_of_rows(
    members: Ints,
    periods: Ints,
    labels: Sequence[str],
    sizes: Floats | None,
    blank: str | None,
    time: TimeOptions,
) -> Histories:
    """The panel in rows of a member's number, an index into ``labels``, and perhaps a size.

    A member or a period below 0 is missing. Without sizes, the rows are counted. ``blank`` says
    what a size of NaN means: "absent" or "unknown".
    """
    if blank not in (None, "absent", "unknown"):
        raise StablesizeError(
            f"{spelled('blank')} must be 'absent' or 'unknown', not {blank!r}",
            "bad_option",
            "blank",
        )
    notes: list[Note] = []
    usable = np.flatnonzero(_usable_rows(members, periods, sizes, notes))
    timeline = timeline_of(members[usable], periods[usable], labels, sizes is not None, time, notes)
    has_period = timeline.period_of_row >= 0
    usable = usable[has_period]
    period_count = len(timeline.labels)

    # An entry is one member in one period. It may have several rows.
    keys = members[usable] * period_count + timeline.period_of_row[has_period]
    entries, entry_of_row = np.unique(keys, return_inverse=True)
    member, period = np.divmod(entries, period_count)
    if sizes is None:
        size = np.bincount(entry_of_row).astype(float)
    else:
        is_full = len(entries) == len(np.unique(member)) * period_count
        repeats = len(entry_of_row) - len(entries)
        if repeats:
            notes.append(_note_on_repeats(repeats, time.every))
        size = _added_sizes(entry_of_row, sizes[usable], blank, is_full, notes)

    is_total = _is_sum_of_the_others(member, period, size)
    if is_total.any():
        text = "One id was left out, since it is the sum of all the others in every period."
        notes.append(Note(text, "totals"))
    kept = (size != 0) & ~is_total
    positive_sizes = np.bincount(period[kept], size[kept] > 0, minlength=period_count)
    if not positive_sizes.all():
        empty = timeline.labels[positive_sizes.argmin()]
        raise StablesizeError(f"the period {empty} has no size above 0", "empty_period")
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


def _usable_rows(members: Ints, periods: Ints, sizes: Floats | None, notes: list[Note]) -> Bools:
    """Which rows have a member and a period, and are in a period that has some size."""
    usable = (members >= 0) & (periods >= 0)
    if not usable.all():
        text = f"Rows without an id or a period were left out: {np.sum(~usable):,}."
        notes.append(Note(text, "incomplete_rows"))
    if sizes is not None:
        empty = np.setdiff1d(periods[usable], periods[usable & ~np.isnan(sizes)])
        if len(empty):
            usable &= ~np.isin(periods, empty)
            text = f"Periods without any size were left out: {len(empty):,}."
            notes.append(Note(text, "empty_period"))
    return usable


def _note_on_repeats(repeats: int, every: str | None) -> Note:
    if every:
        return Note(
            f"The sizes of an id were added up within each {every}. That suits counts of events, "
            "but not a stock such as the number of employees.",
            "added_sizes",
        )
    return Note(
        f"Rows that repeat an id within a period: {repeats:,}. Their sizes were added up. Delete "
        "them if they are copies, and if they are different members, add a column that tells them "
        "apart to the id.",
        "repeated_ids",
        "id",
    )


def _added_sizes(
    entry_of_row: Ints, sizes: Floats, blank: str | None, is_full: bool, notes: list[Note]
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


def _guess_at_blanks(sizes: Floats, is_full: bool) -> tuple[str, Note]:
    """What the missing ``sizes`` mean, and a note that says so.

    A table that has neither missing rows nor zeros can only be showing its absences as blanks.
    """
    start = f"Sizes that are missing: {np.isnan(sizes).sum():,}."
    if is_full and not np.any(sizes == 0):
        return "absent", Note(
            f"{start} Every id is listed for every period and none has size 0, so these are taken "
            "to mean that the id was absent, which makes exits. If they are only unknown, pass "
            f"{spelled('blank', 'unknown')}.",
            "blanks",
            "blank",
        )
    return "unknown", Note(
        f"{start} They are taken as unknown, and not as exits. If they mean that the id was "
        f"absent, pass {spelled('blank', 'absent')}.",
        "blanks",
        "blank",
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
    if adds_up and has_several_parts and of_largest.min() >= _MIN_SUM:
        return is_largest
    return np.zeros(len(member), dtype=bool)


def members_of_rows(ids: Ints, notes: list[Note]) -> Ints:
    """In a table with a column for each period every row is a member, whatever its id."""
    has_id = ids >= 0
    repeats = np.sum(has_id) - len(np.unique(ids[has_id]))
    if repeats:
        text = (
            f"Rows that repeat an id: {repeats:,}. Each is taken as a member of its own. Leave "
            "them out if they are copies or hold another measure."
        )
        notes.append(Note(text, "repeated_ids"))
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
