"""Build a sample from counts by size class. Each size must belong to exactly one class.

A size class is a range of sizes, such as "5-9" or "250+", for which only the number of members is
known. The ``stated`` interval of a class has the ends ``left`` and ``right`` as its label gives
them, infinite if there is none, and ``has_left`` and ``has_right`` say whether they are included.
Its ``step`` is the place value of the last digit, such as 1,000 in "5k-9k", or 0 for exact ends in
brackets. ``scale`` is the user's factor for all sizes, and ``notes`` is a list to which warnings
are appended.
"""

import math
import re
from bisect import bisect
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inference import limits
from stablesize.inference.samples.sample import Sample
from stablesize.inputs import vocabulary
from stablesize.inputs.classes.class_labels import ClassInterval, has_multiplier, interval_of

ROUNDING = 0.02  # the relative error allowed between a published total and the sum of its parts
_ROUNDED_BY = 3  # or this much for each part, as statistical agencies round counts to 3 or 5
_UNIT_OR_MULTIPLIER = re.compile(rf"(?<=\d)\s?({vocabulary.any_of(vocabulary.ALSO_UNITS)})\b", re.I)
Entry = tuple[str, float, int]  # a label, its count, and its line, which is 0 without a file


class SizeClass(NamedTuple):
    """One class of a table, which has ``members`` with sizes from ``low`` to ``high``.

    ``stated`` is the interval as its ``label`` gives it, before any adjustment.
    """

    low: float
    high: float
    members: float
    label: str
    line: int
    stated: ClassInterval

    def __str__(self) -> str:
        return repr(self.label.strip()[:40]) + (f" on line {self.line}" if self.line else "")

    def contains(self, other: "SizeClass") -> bool:
        """Return whether ``other`` is a smaller class within this one."""
        # The first two fields are ``low`` and ``high``.
        return self.low <= other.low and other.high <= self.high and self[:2] != other[:2]


def _overlap_error(finding: str) -> StablesizeError:
    """Return the error for overlapping classes, which the message ``finding`` describes."""
    advice = f"leave out the extra class (in a file, with {spelled('where', 'COLUMN!=CLASS')})"
    return StablesizeError(f"{finding}; {advice}", "overlap", "where")


def _letter_is_unit(labels: list[str], notes: list[Note]) -> bool:
    """Return whether the "m" or "b" in labels such as "5-9 m" is a unit, and not a multiplier.

    It is a unit unless the table has another multiplier or a currency, as in "10k-99k" beside
    "1m+". The choice is added to ``notes`` if the label itself does not settle it. A capital "M"
    always means million.
    """
    unclear = [label for label in labels if not has_multiplier(_UNIT_OR_MULTIPLIER.sub("", label))]
    found = next(filter(None, map(_UNIT_OR_MULTIPLIER.search, unclear)), None)
    if not found:
        return False
    is_unit = len(unclear) == len(labels) and found[1] in vocabulary.ALSO_UNITS
    word = "billion" if vocabulary.MULTIPLES[found[1].lower()] == 10**9 else "million"
    chosen, other = ("a unit", word) if is_unit else (word, "a unit")
    text = f"In {found.string!r}, {found[1]!r} was read as {chosen}."
    notes.append(Note(f"{text} If it stands for {other}, write the word in full.", "multiplier"))
    return is_unit


def _parse_classes(entries: list[Entry], scale: float, notes: list[Note]) -> list[SizeClass]:
    """Return the classes of ``entries`` in increasing order, with their limits times ``scale``.

    Raise an error for a label that is not a class or a single size, is a percentage, or contains no
    integer.
    """
    is_unit = _letter_is_unit([label for label, _, _ in entries], notes)
    classes = []
    for label, members, line in entries:
        found = interval_of(_UNIT_OR_MULTIPLIER.sub("", label) if is_unit else label, scale)
        stated = found or ClassInterval(0, 0)
        row = SizeClass(*stated.limits, members, label, line, stated)
        if not found or "%" in label or row.low > row.high:
            message = f"{row} is neither an integer nor a size class such as 5-9, <5 or 250+"
            raise StablesizeError(message, "no_class")
        classes.append(row)
    classes.sort(key=lambda row: (row.low, row.high))
    _reject_fractions(classes, scale)
    # Before "10k-19k", the class "1-9k" may start at 1 as well as at 1,000.
    if [row.stated.shares_multiplier for row in classes[:2]] == [True, False]:
        text = f"The class {classes[0]} was assumed to start at {classes[0].low:,.0f}."
        notes.append(Note(text, "multiplier"))
    return classes


def _reject_fractions(classes: list[SizeClass], scale: float) -> None:
    """Raise an error for a class that starts between two integers, as "2.5 to 9.9" does.

    A discrete distribution cannot tell 2.4 from 2.5. Only the first class may start between 0 and
    1. The error suggests the scale that makes every start an integer.
    """
    rows = [row for row in classes if row.stated.step and row.stated.left > 0]
    fractional = [row for row in rows if row.stated.left % 1 and (row.low or row is not classes[0])]
    if fractional:
        decimals = max(len(f"{row.stated.left:.15g}".partition(".")[2]) for row in fractional)
        raise StablesizeError(
            f"the class {fractional[0]} starts between two integers; use a smaller unit (in a "
            f"file, with {spelled('scale', float(f'{scale * 10**decimals:.15g}'))})",
            "fractional_class",
            "scale",
        )


def _with_full_ends(classes: list[SizeClass]) -> list[SizeClass]:
    """Extend each class whose label has a rounded upper end up to the start of the next.

    Before "10k-19k", the class "5k-9k" runs to 9,999. The last class is extended if the one before
    it was.
    """
    starts = [row.low for row in classes]
    extended: list[SizeClass] = []
    is_rounded = False
    for row in classes:
        full_end = row.stated.right + row.stated.step - 1
        following = bisect(starts, max(row.low, row.high - 1))
        is_continued = starts[following] == full_end + 1 if following < len(starts) else is_rounded
        is_rounded = is_continued and row.stated.has_right and full_end > row.high
        extended.append(row._replace(high=full_end) if is_rounded else row)
    return extended


def _subtotal_classes(classes: list[SizeClass]) -> list[SizeClass]:
    """Return the classes that are subtotals, as "<20" is in a table with "1-9" and "10-19".

    Raise an error if the count of such a class is not the sum of its parts. The two may differ by
    `ROUNDING` times that sum, or by `_ROUNDED_BY` for each part. ``classes`` must be in increasing
    order.
    """
    if all(lower.high <= upper.low for lower, upper in pairwise(classes)):
        return []
    parents = [row for row in classes if any(map(row.contains, classes))]
    found = []
    for parent in parents:
        parts = [row for row in classes if parent.contains(row) and row not in parents]
        if parts[0].low <= max(parent.low, 1) and parts[-1].high == parent.high:
            total = sum(row.members for row in parts)
            if abs(parent.members - total) > max(ROUNDING * total, _ROUNDED_BY * len(parts)):
                raise _overlap_error(
                    f"the class {parent} has {parent.members:,.0f} members, but the classes that "
                    f"overlap it have {total:,.0f}"
                )
            found.append(parent)
    return found


def _with_open_ends(classes: list[SizeClass], notes: list[Note]) -> list[SizeClass]:
    """Make classes that share their ends, as "1-5", "5-10" and "10-20" do, half-open.

    The upper end is excluded, giving 1-4, 5-9 and 10-19. The lower end is excluded instead if a
    label is like "over 100" and none is like "under 5". The choice is added to ``notes``. Nothing
    changes unless at least two pairs of neighbouring ranges share an end, and every pair after the
    first does. Nor does it if the labels already settle each shared end, as "5 to under 10" does.
    """
    ranges = [row for row in classes if row.stated.left < row.stated.right]
    shared = [(a, b) for a, b in pairwise(ranges) if a.stated.right == b.stated.left]
    is_throughout = all(a.stated.right == b.stated.left for a, b in pairwise(ranges[1:]))
    if len(shared) < 2 or not is_throughout or all(a.high + 1 == b.low for a, b in shared):
        return classes
    says_over = any(not upper.stated.has_left for _, upper in shared)
    says_under = any(not lower.stated.has_right for lower, _ in shared)
    end, shift = ("lower", 1) if says_over and not says_under else ("upper", 0)
    lows = {upper: upper.stated.left + shift for _, upper in shared}
    highs = {row: row.stated.right + shift - 1 for pair in shared for row in pair}
    example = shared[0][1]
    text = (
        f"The classes share their ends. The {end} end was excluded, so that {example} has the "
        f"sizes {lows[example]:.0f} to {highs[example]:.0f}. If that is wrong, change the labels."
    )
    notes.append(Note(text, "shared_ends"))
    return [
        row._replace(low=lows.get(row, row.low), high=highs.get(row, row.high)) for row in classes
    ]


def _check_neighbours(lower: SizeClass, upper: SizeClass) -> None:
    """Raise an error if two consecutive classes overlap, or leave a gap between them."""
    both = f"the classes {lower} and {upper}"
    if (lower.low, lower.high) == (upper.low, upper.high):
        message = f"{both} are the same; keep the rows of one group, or add them up"
        raise StablesizeError(message, "overlap")
    if lower.high >= upper.low:
        raise _overlap_error(f"{both} overlap at size {upper.low:.0f}, as each includes its ends")
    first, last = max(lower.high + 1, 1), upper.low - 1
    if first <= last:
        sizes = f"{first:.0f} to {last:.0f}" if first < last else f"{first:.0f}"
        message = f"there is a gap between {both}: no class has size {sizes}"
        raise StablesizeError(f"{message}; if that class is empty, add it with the count 0", "gap")


def _as_partition(classes: list[SizeClass], notes: list[Note]) -> list[SizeClass]:
    """Return ``classes`` with any shared ends resolved, or raise an error for a gap or overlap."""
    classes = _with_open_ends(classes, notes)
    for lower, upper in pairwise(classes):
        if lower.high > 0 or upper.low == 0:  # zeros are left out, so any class may follow them
            _check_neighbours(lower, upper)
    for row in classes:
        if max(row.low, row.high if row.high < math.inf else 0, row.members) > limits.SIZE:
            message = f"the class {row} is above the limit of {limits.SIZE:.0e}"
            raise StablesizeError(message, "limit")
    return classes


def sample_of_classes(entries: Iterable[Entry], notes: list[Note], scale: float = 1) -> Sample:
    """Return the sample for a table of classes, which must have no gap or overlap.

    Any assumption about the meaning of the labels is added to ``notes``, or to the message of an
    error. A class whose count is NaN is recorded as withheld. Subtotals and a class of size 0 are
    left out, and a class such as "0-4" starts at 1. The sample has the minimum size of each class
    as its ``sizes``, and the maximum as its ``upper_bounds``.
    """
    assumptions: list[Note] = []
    try:
        classes = _with_full_ends(_parse_classes(list(entries), scale, assumptions))
        sums = _subtotal_classes(classes)
        classes = _as_partition([row for row in classes if row not in sums], assumptions)
    except StablesizeError as error:
        raise error.reworded(". ".join([str(error), *assumptions[:1]])) from error
    notes += assumptions
    zeros = [row for row in classes if row.high == 0 and row.members > 0]
    withheld = [row for row in classes if row.high > 0 and math.isnan(row.members)]
    kept = [row for row in classes if row.high > 0 and not math.isnan(row.members)]
    from_zero = [row for row in kept if row.low == 0 and row.stated.left > -math.inf]
    lows, highs, counts = np.array([row[:3] for row in kept], dtype=float).reshape(-1, 3).T
    left_out = {"zeros": int(sum(row.members for row in zeros)), "totals": len(sums)}
    dropped = {"zeros": zeros, "totals": sums}
    return Sample(
        np.maximum(lows, 1),
        counts,
        {reason: count for reason, count in left_out.items() if count},
        {why: [row.line for row in rows if row.line] for why, rows in dropped.items() if rows},
        upper_bounds=highs,
        notes_on_zeros=[_note_on_zero(row) for row in from_zero],
        withheld=[(max(row.low, 1), row.high, str(row)) for row in withheld],
    )


def _note_on_zero(row: SizeClass) -> Note:
    """Return the warning for a class such as "0-4", which includes the size 0."""
    text = (
        f"The class {row} is treated as starting at 1, because the models have no size 0. If many "
        f"of its members have size 0, start from the next class with {spelled('xmin')}."
    )
    return Note(text, "class_from_zero", "xmin")
