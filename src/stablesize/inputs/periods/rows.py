"""Assembly of `Histories` from the rows of a table, with a warning for every guess.

`Histories` is a panel: the size of each *member*, such as a firm, in each period in which it was
present. A member *exits* if it is present in one period and absent in the next, and a size of 0
counts as absent. An *entry* is one member in one period, and a *blank* is a missing size, which is
NaN. Warnings are appended to the list ``notes``.
"""

from collections.abc import Sequence

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inference.panels.histories import Histories
from stablesize.inputs.periods.timeline import TimeOptions, timeline_of

_SUM_TOLERANCE = 1e-3  # the relative difference between a total and the sum of the other members
_MIN_SUM = 100  # a smaller member could equal that sum by coincidence


def histories_of_rows(
    members: Ints,
    periods: Ints,
    labels: Sequence[str],
    sizes: Floats | None,
    blank: str | None,
    time: TimeOptions,
) -> Histories:
    """Return the panel that the rows of a long table describe.

    Each row has a member's number, an index into ``labels`` and, optionally, a size. A negative
    member or period is missing. If ``sizes`` is None, the size of a member is its number of rows.
    ``blank`` says what a size of NaN means, "absent" or "unknown", and is guessed if it is None.

    The sizes of a member's rows in one period are summed. Entries of size 0 are left out, and so is
    a member that is the total of the others. ``time`` has the options for parsing the ``labels``,
    which are the periods as they are written.
    """
    if blank not in (None, "absent", "unknown"):
        message = f"{spelled('blank')} must be 'absent' or 'unknown', not {blank!r}"
        raise StablesizeError(message, "bad_option", "blank")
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
        is_balanced = len(entries) == len(np.unique(member)) * period_count
        repeats = len(entry_of_row) - len(entries)
        if repeats:
            notes.append(_note_on_repeats(repeats, time.every))
        size = np.bincount(entry_of_row, sizes[usable]).astype(float)  # NaN if any row is blank
        if blank is None and np.isnan(size).any():
            blank = _guess_meaning_of_blanks(size, is_balanced, notes)
        if blank == "absent":
            size = np.bincount(entry_of_row, np.nan_to_num(sizes[usable])).astype(float)

    is_total = _is_sum_of_the_others(member, period, size)
    if is_total.any():
        text = "One id was left out, because it is the sum of all the others in every period."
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
    """Return for each row whether it has a member, and a period in which some size is known."""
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
    """Return the warning that the sizes of an id with several rows in a period were summed."""
    if every:
        return Note(
            f"The sizes of an id were summed within each {every}. That suits counts of events, "
            "but not a stock such as the number of employees.",
            "added_sizes",
        )
    return Note(
        f"Rows that repeat an id within a period: {repeats:,}. Their sizes were summed. If they "
        "are duplicates, delete them. If they are different members, add a column that "
        f"distinguishes them to {spelled('id')}.",
        "repeated_ids",
        "id",
    )


def _guess_meaning_of_blanks(sizes: Floats, is_balanced: bool, notes: list[Note]) -> str:
    """Return whether the missing ``sizes`` mean "absent" or "unknown", and warn of that guess.

    A table ``is_balanced`` if it lists every member in every period, as a pivot table does. If such
    a table has no zeros either, then blanks are the only way in which it can show an absence.
    """
    if is_balanced and not np.any(sizes == 0):
        guess = "absent"
        explanation = (
            "Every id is listed in every period and none has size 0, so they are treated as "
            f"absences, which count as exits. Otherwise pass {spelled('blank', 'unknown')}."
        )
    else:
        guess = "unknown"
        explanation = (
            "They are treated as unknown sizes, not as exits. If they mean that the id was "
            f"absent, pass {spelled('blank', 'absent')}."
        )
    text = f"Missing sizes: {np.isnan(sizes).sum():,}. {explanation}"
    notes.append(Note(text, "blanks", "blank"))
    return guess


def _has_blank_between_zeros(member: Ints, size: Floats) -> bool:
    """Return whether some member has the sizes 0, NaN and 0 in consecutive entries.

    The entries are sorted by member and then by period. That member was presumably absent at the
    blank, so other blanks may hide absences too.
    """
    blanks = 1 + np.flatnonzero(np.isnan(size[1:-1]))
    previous = blanks - 1
    following = blanks + 1
    is_same_member = member[previous] == member[following]
    return bool(np.any(is_same_member & (size[previous] == 0) & (size[following] == 0)))


def _is_sum_of_the_others(member: Ints, period: Ints, size: Floats) -> Bools:
    """Return a mask of the entries of the largest member if it is a total, and else of none.

    It is a total if it equals the sum of several others in every period, whatever its name. An
    example is the id "US" in a table of the states.
    """
    size = np.nan_to_num(size)
    is_largest = member == member[size.argmax()]
    of_largest = np.bincount(period, size * is_largest)
    of_others = np.bincount(period, size * ~is_largest)
    adds_up = np.allclose(of_largest, of_others, rtol=_SUM_TOLERANCE)
    has_several_parts = np.sum(~is_largest) > 2 * np.sum(is_largest)
    is_total = adds_up and has_several_parts and of_largest.min() >= _MIN_SUM
    return is_largest & is_total


def members_of_rows(ids: Ints, notes: list[Note]) -> Ints:
    """Return a separate member number for each row of a wide table, or −1 if it has no id.

    A wide table has a column for each period. Rows that repeat an id add a warning to ``notes``.
    For example, the ``ids`` 5, 5, −1 and 2 give 0, 1, −1 and 3.
    """
    has_id = ids >= 0
    repeats = np.sum(has_id) - len(np.unique(ids[has_id]))
    if repeats:
        text = (
            f"Rows that repeat an id: {repeats:,}. Each is treated as a separate member. Leave "
            "them out if they are duplicates or hold another measure."
        )
        notes.append(Note(text, "repeated_ids"))
    return np.where(has_id, np.arange(len(ids)), -1)


def combined_ids(columns: Sequence[Ints]) -> Ints:
    """Return for each row a number that identifies its combination of ids in several columns.

    An id of −1 is missing. The result is −1 only where the ids of all columns are missing. For
    example, the columns [0, 0, 0, −1] and [0, 1, 0, −1] give [1, 2, 1, −1]. The numbers need not
    start at 0.
    """
    combined, *others = columns
    for column in others:
        # The two ids, counted from 0 for a missing one, are the digits of a key in this base.
        base = column.max(initial=0) + 2
        keys = (combined + 1) * base + (column + 1)
        _, ranks = np.unique(keys, return_inverse=True)
        combined = np.where(keys > 0, ranks, -1)
    return combined
