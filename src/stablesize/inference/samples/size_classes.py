"""From counts by size class to a sample. Each size must end up in exactly one class."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stablesize.base import limits
from stablesize.base.errors import StablesizeError
from stablesize.inference.samples.class_labels import excludes_its_start, has_multiple, limits_of
from stablesize.inference.samples.sample import Sample

ROUNDING = 0.02  # the share by which a published total may differ from the sum of its parts
_ROUNDED_BY = 3  # or this many for each part, as offices round small counts to 3 or 5


class SizeClass(NamedTuple):
    """One row of a table of classes. ``line`` is 0 if it comes from no file."""

    low: float
    high: float
    members: float
    label: str
    line: int = 0

    @classmethod
    def labelled(cls, label: str, members: float, line: int = 0) -> "SizeClass":
        """From the label of a class or of a single size."""
        ends = limits_of(label)
        low, high = ends or (0, 0)
        row = cls(low, high, members, label, line)
        if not ends or has_multiple(label) or low > high:
            raise StablesizeError(
                f"{row} is neither a whole size nor a class of them, such as 5-9, <5 or 250+"
            )
        return row

    def __str__(self) -> str:
        return repr(self.label.strip()[:40]) + (f" on line {self.line}" if self.line else "")

    def holds(self, other: "SizeClass") -> bool:
        """Whether ``other`` is a smaller class within this one."""
        return self.low <= other.low and other.high <= self.high and self[:2] != other[:2]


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
                raise StablesizeError(
                    f"the class {parent} has {parent.members:,.0f} members, but the classes that "
                    f"overlap it have {total:,.0f}; {_LEAVE_OUT}"
                )
            found.append(parent)
    return found


_LEAVE_OUT = "leave out what is not meant (in a file, with --where COLUMN!=CLASS)"


def _with_open_ends(classes: list[SizeClass], notes: list[str]) -> list[SizeClass]:
    """Where each class ends at the number that begins the next, one of its ends is not in it.

    That is the upper one, unless the last class is written like "over 100".
    """
    touch = [a.low < a.high == b.low < b.high for a, b in pairwise(classes)]
    if sum(touch) < 2 or not all(touch[1:-1]):
        return classes
    if touch[0] and not touch[-1] and excludes_its_start(classes[-1].label):
        end = "lower"
        opened = [
            classes[0],
            *(row._replace(low=row.low + 1) for row in classes[1:-1]),
            classes[-1],
        ]
    elif touch[-1] and (touch[0] or classes[0].low == 0):
        end = "upper"
        opened = [row._replace(high=row.high - 1) for row in classes]
        opened[0] = opened[0]._replace(high=classes[1].low - 1)
    else:
        return classes
    example = opened[1]
    notes.append(
        f"The classes share their ends. The {end} end was taken as open, so that {example} has "
        f"the sizes {example.low:.0f} to {example.high:.0f}. If that is wrong, change the labels."
    )
    return opened


def _check_neighbours(lower: SizeClass, upper: SizeClass) -> None:
    both = f"the classes {lower} and {upper}"
    if lower[:2] == upper[:2]:
        raise StablesizeError(
            f"{both} overlap, as they are the same; keep the rows of one group, or add them up"
        )
    if lower.high >= upper.low:
        raise StablesizeError(
            f"{both} overlap at size {upper.low:.0f}; a class includes both of its ends, and "
            f"each size must be in one class, so {_LEAVE_OUT}"
        )
    if (first := max(lower.high + 1, 1)) < upper.low:
        sizes = f"size {first:.0f}"
        if upper.low - 1 > first:
            sizes += f" to {upper.low - 1:.0f}"
        raise StablesizeError(
            f"there is a gap between {both}: no class has {sizes}; if that class is empty, add "
            "it with the count 0"
        )


def _scaled(row: SizeClass, scale: float) -> SizeClass:
    """In thousands, "5-9" has the sizes from 5,000 to 9,999."""
    if scale != 1 and (scale % 1 or (excludes_its_start(row.label) and row.high < math.inf)):
        raise StablesizeError(
            f"the class {row} cannot be multiplied by {scale:g}; write it in full"
        )
    return row._replace(low=row.low * scale, high=(row.high + 1) * scale - 1)


def sample_of_classes(rows: Iterable[SizeClass], scale: float = 1) -> Sample:
    """The sample of a table of classes, which must follow each other with no gap or overlap."""
    classes = sorted(rows, key=lambda row: row[:2])
    notes: list[str] = []
    sums = _sums_of_others(classes)
    classes = _with_open_ends([row for row in classes if row not in sums], notes)
    for lower, upper in pairwise(classes):
        if lower.high > 0 or upper.low == 0:  # zeros are left out, so any class may follow them
            _check_neighbours(lower, upper)
    classes = [_scaled(row, scale) for row in classes]
    for row in classes:
        if math.isnan(row.members):
            raise StablesizeError(
                f"the class {row} has no count; write 0 if it is empty. If its count is withheld, "
                "the table cannot be fitted across that class"
            )
        if max(row.low, row.members, row.high if row.high < math.inf else 0) > limits.SIZE:
            raise StablesizeError(f"the class {row} is above the limit of {limits.SIZE:.0e}")
    zeros = [row for row in classes if row.high == 0 and row.members]
    kept = [row for row in classes if row.high > 0]
    notes += [
        f"The class {row} starts at 0, and is taken to start at 1, as the law has no size 0. "
        "If many of its members have size 0, start from the next class with xmin."
        for row in kept
        if row.low == 0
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
        notes=notes,
    )
