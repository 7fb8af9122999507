"""Which columns of a table hold the sizes and their counts. Without evidence, the user says."""

import math
import re
import shlex
from itertools import pairwise

from stablesize.base import vocabulary
from stablesize.base.errors import StablesizeError
from stablesize.base.vocabulary import COUNTS, SIZES
from stablesize.files.doubts.sample import CLASS_GROWTH
from stablesize.files.grid.numerals import is_number
from stablesize.files.sizes.labels import why_labels
from stablesize.files.table.table import Table
from stablesize.inference.samples.class_labels import is_class, limits_of

# A number with a unit, a currency or a footnote mark.
_MARKED = re.compile(r"\s*(?:[~≈$€£]|c\.|ca\.|about|approx\.?)?\s*\d[\d.,' ]*(?:[^\d]*|\s*[\[(].*)")
_YEARS = range(1800, 2101)
_MOST_CLASSES = 20  # in a column with a row for each member, and mostly single sizes
_NEARLY_ALL = 0.8


def _is_named(table: Table, column: int, words: frozenset[str]) -> bool:
    return bool(words.intersection(table.layout.words(column)))


def _mostly(found: list[bool]) -> bool:
    return 2 * sum(found) > len(found)


def _numbers_in(label: str) -> list[float]:
    plain = re.sub(r"(?<=\d)[,. ](?=\d{3})", "", label.casefold()).replace(",", ".")
    found = re.findall(r"(\d+(?:\.\d+)?) ?([a-z]*)", plain)
    return [float(number) * vocabulary.MULTIPLES.get(word, 1) for number, word in found]


def _are_ordered(labels: list[str]) -> bool:
    """Whether the numbers in some labels follow each other as classes do, in whatever words."""
    labels = [label[:80] for label in dict.fromkeys(labels) if not is_number(label)]
    numbers = [_numbers_in(label) for label in labels]
    ranges = sorted(each[-2:] for each in numbers if len(each) > 1)
    joins = sum(
        a < b <= c <= b + 1 < d + 1 and b not in _YEARS for (a, b), (c, d) in pairwise(ranges)
    )
    if joins >= 2 and 4 * joins >= len(labels):
        return True
    # Or each has one bound, and these grow. An open class may repeat the bound of its neighbour.
    bounds = [each[-1] for each in numbers if each]
    if len(bounds) < max(4, len(labels) - 1) or bounds != sorted(bounds):
        return False
    grows = all(b >= CLASS_GROWTH * a for a, b in pairwise(bounds[1:-1]))
    return grows and bounds[-2] >= 10 * bounds[0] > 0


def holds_classes(table: Table, column: int) -> bool:
    """Whether the cells of ``column`` are size classes, perhaps among single sizes.

    A few odd cells in a long column of sizes, such as "<5" for a withheld value, are not classes.
    """
    cells = table.filled(column)
    classes, distinct = [is_class(cell) for cell in cells], len(set(cells))
    is_table = _mostly(classes) or distinct == len(cells) or distinct < _MOST_CLASSES
    if any(classes) and is_table and _mostly([limits_of(cell) is not None for cell in cells]):
        return True
    if column in table.layout.numeric:
        return False
    return _are_ordered(cells) or _mostly([c.casefold() in vocabulary.NAMED_CLASSES for c in cells])


def class_column(table: Table) -> int | None:
    """The column of size classes. Of several, it is named like sizes, or begins with size 1."""
    found = [column for column in range(table.layout.width) if holds_classes(table, column)]
    found = [column for column in found if column not in table.fixed] or found
    named = [c for c in found if any(word in table.layout.name(c).casefold() for word in SIZES)]
    ends = {c: frozenset(filter(None, map(limits_of, table.filled(c)))) for c in found}
    found = named or [c for c in found if any(low <= 1 for low, _ in ends[c])] or found
    if len({len(set(table.filled(column))) for column in found}) > 1 and not named:
        listing = table.layout.listing(found)
        raise StablesizeError(f"columns {listing} all hold classes; choose one with --column")
    return next(iter(found), None)


def counts_classes(table: Table, classes: int, column: int) -> bool:
    """Whether ``column`` counts the members of the classes in the column ``classes``."""
    rows = [cells for _, cells in table.head if len(cells) > max(classes, column)]
    ends = [limits_of(cells[classes]) for cells in rows]
    within = [
        bool(limits and limits[0] <= float(cells[column]) <= limits[1])
        for limits, cells in zip(ends, rows, strict=True)
        if cells[column].isdecimal() and not (limits and limits[1] == math.inf)
    ]
    if within and sum(within) >= _NEARLY_ALL * len(within):
        return False  # each row is one member, with its own size and its class
    cells = table.filled(classes)
    if len(set(cells)) == len(cells):
        return True
    if not any(ends):
        return False  # the same, where the classes only have names
    is_named = "size" in table.layout.name(classes).casefold() or _is_named(table, classes, SIZES)
    return is_named or _is_named(table, column, COUNTS) or not table.layout.names


def counts_of(table: Table, classes: list[int], is_given: bool) -> list[int] | None:
    """The column that counts the members of ``classes``, or none if each row is one member.

    None if they are only labels, beside a column of sizes.
    """
    layout, cells = table.layout, table.filled(classes[0])
    repeat = len(set(cells)) < len(cells)
    holding = f"{layout.columns_in_words(classes)} holds size classes"
    others = [other for other in layout.numeric if other not in (*classes, *table.fixed)]
    counting = [other for other in others if counts_classes(table, classes[0], other)]
    if len(counting) > 1:
        others = counting = [c for c in counting if not why_labels(table, c, False)] or counting
    if repeat and is_given and not table.reading.bounds:  # each row may be one member
        counting = [other for other in counting if _is_named(table, other, COUNTS)]
    if not counting:
        if others and not is_given:
            return None
        if repeat:
            return []
        raise StablesizeError(f"{holding}, but no column of plain numbers counts their members")
    if len(others) > 1:
        raise StablesizeError(
            f"{holding}; say with --counts which of {layout.listing(others)} counts their members "
            "or, if a column has the size of each member, name it with --column"
        )
    words = set(layout.words(counting[0]))
    is_sum = words & vocabulary.SUMS and not words & vocabulary.MEMBERS
    if is_sum or words & vocabulary.SHARES or "%" in layout.name(counting[0]):
        raise StablesizeError(
            f"{holding}, and {layout.listing(counting)} may hold shares or the sum of the sizes; "
            "only if it counts the members of each class, name it with --counts"
        )
    return counting


def refuse_bounds(table: Table) -> None:
    """Where one column ends the classes that another begins, neither holds sizes."""
    for lower, upper in pairwise(table.layout.numeric):
        rows = [cells for _, cells in table.head if len(cells) > upper]
        ends = [limits_of(f"{cells[lower]}-{cells[upper]}".replace(".0", "")) for cells in rows]
        joins = [a[0] < a[1] <= b[0] <= a[1] + 1 for a, b in pairwise(filter(None, ends))]
        needed = 2 if len(rows) < 5 else max(3, len(rows) / 2 - 1)  # more than chance gives
        if sum(joins) >= needed:
            both = shlex.quote(f"{table.layout.handle(lower)},{table.layout.handle(upper)}")
            raise StablesizeError(
                f"columns {table.layout.listing([lower, upper])} hold the bounds of size classes; "
                f"pass --bounds {both}, and no --column"
            )
