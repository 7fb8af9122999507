"""From counts by size class to a sample. Each size must end up in exactly one class."""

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
from stablesize.inputs.classes.class_labels import Interval, has_multiplier, interval_of

ROUNDING = 0.02  # the share by which a published total may differ from the sum of its parts
_ROUNDED_BY = 3  # or this many for each part, as offices round small counts to 3 or 5
_UNIT_OR_MULTIPLIER = re.compile(rf"(?<=\d)\s?({vocabulary.any_of(vocabulary.ALSO_UNITS)})\b", re.I)
Entry = tuple[str, float, int]  # a label, its count, and its line, which is 0 without a file


class SizeClass(NamedTuple):
    """One row of a table of classes. It has the sizes from ``low`` to ``high``."""

    low: float
    high: float
    members: float
    label: str
    line: int
    written: Interval

    def __str__(self) -> str:
        return repr(self.label.strip()[:40]) + (f" on line {self.line}" if self.line else "")

    def holds(self, other: "SizeClass") -> bool:
        """Whether ``other`` is a smaller class within this one."""
        return self.low <= other.low and other.high <= self.high and self[:2] != other[:2]


def _overlap(finding: str) -> StablesizeError:
    where = spelled("where", "COLUMN!=CLASS")
    message = f"{finding} leave out what is not meant (in a file, with {where})"
    return StablesizeError(message, "overlap", "where")


def _is_unit(labels: list[str], notes: list[Note]) -> bool:
    """Whether the "m" of "5 m" is a unit, as it is in a table with no other sign of multipliers."""
    unclear = [label for label in labels if not has_multiplier(_UNIT_OR_MULTIPLIER.sub("", label))]
    found = next(filter(None, map(_UNIT_OR_MULTIPLIER.search, unclear)), None)
    if not found:
        return False
    is_unit = len(unclear) == len(labels) and found[1] in vocabulary.ALSO_UNITS
    word = "billion" if vocabulary.MULTIPLES[found[1].lower()] == 10**9 else "million"
    taken, other = ("a unit", word) if is_unit else (word, "a unit")
    text = f"In {found.string!r}, {found[1]!r} was taken for {taken}."
    notes.append(Note(f"{text} If it stands for {other}, write the word in full.", "multiplier"))
    return is_unit


def _parsed(entries: list[Entry], scale: float, notes: list[Note]) -> list[SizeClass]:
    """The classes in rising order."""
    is_unit = _is_unit([label for label, _, _ in entries], notes)
    classes = []
    for label, members, line in entries:
        found = interval_of(_UNIT_OR_MULTIPLIER.sub("", label) if is_unit else label, scale)
        written = found or Interval(0, 0)
        row = SizeClass(*written.limits, members, label, line, written)
        if not found or "%" in label or row.low > row.high:
            raise StablesizeError(
                f"{row} is neither a whole size nor a class of them, such as 5-9, <5 or 250+",
                "no_class",
            )
        classes.append(row)
    classes.sort(key=lambda row: (row.low, row.high))
    _refuse_fractions(classes, scale)
    if len(classes) > 1 and classes[0].written.borrows and not classes[1].written.borrows:
        text = f"The class {classes[0]} was taken to start at {classes[0].low:,.0f}."
        notes.append(Note(text, "multiplier"))
    return classes


def _refuse_fractions(classes: list[SizeClass], scale: float) -> None:
    """A law on whole numbers cannot tell 2.4 from 2.5. Only the first class may start below 1."""
    rows = [row for row in classes if row.written.step and row.written.left > 0]
    odd = [row for row in rows if row.written.left % 1 and (row.low or row is not classes[0])]
    if odd:
        decimals = max(len(f"{row.written.left:.15g}".partition(".")[2]) for row in odd)
        raise StablesizeError(
            f"the class {odd[0]} starts between two whole sizes; count in a smaller unit (in a "
            f"file, with {spelled('scale', float(f'{scale * 10**decimals:.15g}'))})",
            "fractional_class",
            "scale",
        )


def _with_full_ends(classes: list[SizeClass]) -> list[SizeClass]:
    """Before "10k-19k", the class "5k-9k" runs to 9,999. Then the last class does likewise."""
    starts = [row.low for row in classes]
    filled: list[SizeClass] = []
    is_cut_short = False
    for row in classes:
        full_end = row.written.right + row.written.step - 1
        following = bisect(starts, max(row.low, row.high - 1))
        is_continued = (
            starts[following] == full_end + 1 if following < len(starts) else is_cut_short
        )
        is_cut_short = is_continued and row.written.has_right and full_end > row.high
        filled.append(row._replace(high=full_end) if is_cut_short else row)
    return filled


def _sums_of_others(classes: list[SizeClass]) -> list[SizeClass]:
    """The classes that others divide among them, as "<20" in a table that has "10-19" too."""
    if all(lower.high <= upper.low for lower, upper in pairwise(classes)):
        return []
    parents = [row for row in classes if any(map(row.holds, classes))]
    found = []
    for parent in parents:
        parts = [row for row in classes if parent.holds(row) and row not in parents]
        if parts[0].low <= max(parent.low, 1) and parts[-1].high == parent.high:
            total = sum(row.members for row in parts)
            if abs(parent.members - total) > max(ROUNDING * total, _ROUNDED_BY * len(parts)):
                raise _overlap(
                    f"the class {parent} has {parent.members:,.0f} members, but the classes that "
                    f"overlap it have {total:,.0f};"
                )
            found.append(parent)
    return found


def _with_open_ends(classes: list[SizeClass], notes: list[Note]) -> list[SizeClass]:
    """Where each class ends at the number that begins the next, one of its ends is not in it.

    That is the upper one, unless a label is written like "over 100" and none like "under 5".
    """
    ranges = [row for row in classes if row.written.left < row.written.right]
    shared = [(a, b) for a, b in pairwise(ranges) if a.written.right == b.written.left]
    is_throughout = all(a.written.right == b.written.left for a, b in pairwise(ranges[1:]))
    if len(shared) < 2 or not is_throughout or all(a.high + 1 == b.low for a, b in shared):
        return classes
    says_over = any(not upper.written.has_left for _, upper in shared)
    says_under = any(not lower.written.has_right for lower, _ in shared)
    end, shift = ("lower", 1) if says_over and not says_under else ("upper", 0)
    lows = {upper: upper.written.left + shift for _, upper in shared}
    highs = {row: row.written.right + shift - 1 for pair in shared for row in pair}
    example = shared[0][1]
    text = (
        f"The classes share their ends. The {end} end was taken as open, so that {example} has the "
        f"sizes {lows[example]:.0f} to {highs[example]:.0f}. If that is wrong, change the labels."
    )
    notes.append(Note(text, "shared_ends"))
    return [
        row._replace(low=lows.get(row, row.low), high=highs.get(row, row.high)) for row in classes
    ]


def _check_neighbours(lower: SizeClass, upper: SizeClass) -> None:
    both = f"the classes {lower} and {upper}"
    if lower[:2] == upper[:2]:
        raise StablesizeError(
            f"{both} overlap, as they are the same; keep the rows of one group, or add them up",
            "overlap",
        )
    if lower.high >= upper.low:
        raise _overlap(
            f"{both} overlap at size {upper.low:.0f}; a class includes both of its ends, and "
            "each size must be in one class, so"
        )
    if (first := max(lower.high + 1, 1)) < upper.low:
        sizes = f"size {first:.0f}"
        if upper.low - 1 > first:
            sizes += f" to {upper.low - 1:.0f}"
        raise StablesizeError(
            f"there is a gap between {both}: no class has {sizes}; if that class is empty, add "
            "it with the count 0",
            "gap",
        )


def _divided(classes: list[SizeClass], notes: list[Note]) -> list[SizeClass]:
    """The classes with each size in just one of them."""
    classes = _with_open_ends(classes, notes)
    for lower, upper in pairwise(classes):
        if lower.high > 0 or upper.low == 0:  # zeros are left out, so any class may follow them
            _check_neighbours(lower, upper)
    for row in classes:
        if max(row.low, row.high if row.high < math.inf else 0, row.members) > limits.SIZE:
            raise StablesizeError(
                f"the class {row} is above the limit of {limits.SIZE:.0e}", "limit"
            )
    return classes


def sample_of_classes(entries: Iterable[Entry], notes: list[Note], scale: float = 1) -> Sample:
    """The sample of a table of classes, which must follow each other with no gap or overlap.

    How the labels were understood is added to ``notes``, and to a refusal.
    """
    choices: list[Note] = []
    try:
        classes = _with_full_ends(_parsed(list(entries), scale, choices))
        sums = _sums_of_others(classes)
        classes = _divided([row for row in classes if row not in sums], choices)
    except StablesizeError as error:
        raise error.reworded(". ".join([str(error), *choices[:1]])) from error
    notes += choices
    zeros = [row for row in classes if row.high == 0 and row.members > 0]
    withheld = [row for row in classes if row.high > 0 and math.isnan(row.members)]
    kept = [row for row in classes if row.high > 0 and not math.isnan(row.members)]
    on_zeros = [
        Note(
            f"The class {row} starts below 1, and is taken to start at 1, as the law has no size "
            "0. If many of its members have size 0, start from the next class with "
            f"{spelled('xmin')}.",
            "class_from_zero",
            "xmin",
        )
        for row in kept
        if row.low == 0 and row.written.left > -math.inf
    ]
    lows, highs, counts = np.array([row[:3] for row in kept], dtype=float).reshape(-1, 3).T
    left_out = {"zeros": int(sum(row.members for row in zeros)), "totals": len(sums)}
    lines = {"zeros": zeros, "totals": sums}
    return Sample(
        np.maximum(lows, 1),
        counts,
        {reason: count for reason, count in left_out.items() if count},
        {
            reason: [row.line for row in found if row.line]
            for reason, found in lines.items()
            if found
        },
        upper_bounds=highs,
        notes_on_zeros=on_zeros,
        withheld=[(max(row.low, 1), row.high, str(row)) for row in withheld],
    )
