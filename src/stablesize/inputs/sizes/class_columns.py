"""Which columns of a table hold size classes, and which one counts their members."""

import math
from itertools import pairwise

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.classes.class_labels import (
    Limits,
    amounts_in,
    interval_of,
    is_class,
    limits_of,
)
from stablesize.inputs.grid.numerals import is_number
from stablesize.inputs.layout.layout import words_of
from stablesize.inputs.sizes.labels import YEARS, why_labels
from stablesize.inputs.table.table import Table
from stablesize.inputs.vocabulary import COUNTS, SIZES

CLASS_GROWTH = 1.4  # the least factor from the bound of one class to that of the next
_MOST_CLASSES = 20  # in a column with a row for each member, and mostly single sizes
_NEARLY_ALL = 0.8  # of the rows. So many counts do not lie within their own class by chance.
_MIN_JOINED = 0.25  # the share of labels that must continue another, where their words are odd
_FEWEST_BOUNDS = 4  # labels with one number each. Fewer can grow steadily by chance.
_MIN_SPAN = 10  # the factor over which such bounds grow, as numbered names do not
_FEWEST_CLASSES = 3
_SHORT_TABLE = 5  # rows. With fewer, two joins are all that classes can show.


def _mostly(found: list[bool]) -> bool:
    return 2 * sum(found) > len(found)


def _join_up(amounts: list[list[float]]) -> bool:
    """Whether labels with two amounts begin where others end. Ranges of years are periods."""
    ranges = sorted(each[-2:] for each in amounts if len(each) > 1)
    joins = sum(
        low < high <= next_low <= high + 1 < next_high + 1 and high not in YEARS
        for (low, high), (next_low, next_high) in pairwise(ranges)
    )
    return joins >= max(2, _MIN_JOINED * len(amounts))


def _grow(amounts: list[list[float]]) -> bool:
    """Whether the labels' last amounts grow as bounds do. An open class may repeat one."""
    bounds = [each[-1] for each in amounts if each]
    if len(bounds) < max(_FEWEST_BOUNDS, len(amounts) - 1) or bounds != sorted(bounds):
        return False
    is_steady = all(upper >= CLASS_GROWTH * lower for lower, upper in pairwise(bounds[1:-1]))
    return is_steady and bounds[-2] >= _MIN_SPAN * bounds[0] > 0


def holds_classes(table: Table, column: int) -> bool:
    """Whether the cells of ``column`` are size classes, perhaps among single sizes.

    A few odd cells in a long column of sizes, such as "<5" for a withheld value, are not classes.
    Labels that the grammar does not know can be, so that their counts are not fitted as sizes.
    """
    cells = table.filled(column)
    distinct = list(dict.fromkeys(cells))
    classes = [is_class(cell) for cell in cells]
    is_table = _mostly(classes) or len(distinct) == len(cells) or len(distinct) < _MOST_CLASSES
    if any(classes) and is_table and _mostly([limits_of(cell) is not None for cell in cells]):
        return True
    if column in table.layout.numeric:
        return False
    amounts = [amounts_in(label) for label in distinct if not is_number(label)]
    are_named = _mostly([cell.casefold() in vocabulary.NAMED_CLASSES for cell in cells])
    return are_named or _join_up(amounts) or _grow(amounts)


def class_column(table: Table) -> int | None:
    """The column of size classes. Of several, it is named like sizes, or begins with size 1."""

    def starts_at_one(column: int) -> bool:
        return any(low <= 1 for low, _ in filter(None, map(limits_of, table.filled(column))))

    found = [column for column in range(table.layout.width) if holds_classes(table, column)]
    found = [column for column in found if column not in table.fixed] or found
    named = [c for c in found if any(word in table.layout.name(c).casefold() for word in SIZES)]
    found = named or list(filter(starts_at_one, found)) or found
    if not named and len({len(set(table.filled(column))) for column in found}) > 1:
        listing = table.layout.listing(found)
        message = f"columns {listing} all hold classes; choose one with {spelled('column')}"
        raise StablesizeError(message, "several_columns", "column")
    return next(iter(found), None)


def lists_each_class_once(table: Table, classes: int, counts: int) -> bool:
    """Whether the table has a row for each class, or one for each class in each of some groups.

    The groups are the values of one other column or of all together, such as years and sectors.
    """
    others = [c for c in range(table.layout.width) if c not in (classes, counts)]
    texts = [column for column in others if column not in table.layout.numeric]
    lines = [line for line, _ in table.head if limits_of(table.cell(line, classes))]
    labels = [table.cell(line, classes) for line in lines]
    if len(set(labels)) < _FEWEST_CLASSES:
        return False
    for columns in ([], others, texts, *([column] for column in others)):
        groups = [tuple(table.cell(line, column) for column in columns) for line in lines]
        is_once = len(set(zip(groups, labels, strict=True))) == len(lines)
        if is_once and len(lines) >= _NEARLY_ALL * len(set(groups)) * len(set(labels)):
            return True
    return False


def counts_classes(table: Table, classes: int, column: int) -> bool:
    """Whether ``column`` counts the members of the classes in the column ``classes``."""
    layout = table.layout
    rows = [cells for _, cells in table.head if len(cells) > max(classes, column)]
    ends = [limits_of(cells[classes]) for cells in rows]
    within = [
        bool(limits and limits[0] <= float(cells[column]) <= limits[1])
        for limits, cells in zip(ends, rows, strict=True)
        if cells[column].isdecimal() and not (limits and limits[1] == math.inf)
    ]
    if within and sum(within) >= _NEARLY_ALL * len(within):
        return False  # each row is one member, with its own size and its class
    labels = table.filled(classes)
    if len(set(labels)) == len(labels):
        return True
    if not any(ends):
        return False  # the same, where the classes only have names
    if lists_each_class_once(table, classes, column):
        return True
    names_sizes = "size" in layout.name(classes).casefold() or SIZES & {*layout.words(classes)}
    return bool(names_sizes or COUNTS & {*layout.words(column)} or not layout.names)


def names_no_counts(name: str) -> bool:
    """Whether a column or a group is named like shares, money or a sum of sizes."""
    words = set(words_of(name))
    is_sum = words & (vocabulary.SUMS | vocabulary.MONEY) and not words & vocabulary.MEMBERS
    return bool(is_sum or words & vocabulary.SHARES or {"%", "$", *vocabulary.CURRENCIES} & {*name})


def counts_of(table: Table, classes: list[int], is_given: bool) -> list[int] | None:
    """The column that counts the members of ``classes``, or none if each row is one member.

    None if they are only labels, beside a column of sizes.
    """
    layout, labels = table.layout, table.filled(classes[0])
    repeat = len(set(labels)) < len(labels)
    holding = f"{layout.columns_in_words(classes)} holds size classes"
    others = [other for other in layout.numeric if other not in (*classes, *table.fixed)]
    counting = [other for other in others if counts_classes(table, classes[0], other)]
    if len(counting) > 1:
        others = counting = [c for c in counting if not why_labels(table, c, False)] or counting
    if repeat and is_given and not table.options.bounds:  # each row may be one member
        counting = [other for other in counting if COUNTS.intersection(layout.words(other))]
    if not counting:
        if others and not is_given:
            return None
        if repeat:
            return []
        message = f"{holding}, but no column of plain numbers counts their members"
        raise StablesizeError(message, "no_counts")
    if len(others) > 1:
        raise StablesizeError(
            f"{holding}; say with {spelled('counts')} which of {layout.listing(others)} counts "
            "their members or, if a column has the size of each member, name it with "
            + spelled("column"),
            "several_columns",
            "counts",
        )
    if names_no_counts(layout.name(counting[0])):
        raise StablesizeError(
            f"{holding}, and {layout.listing(counting)} may hold shares or the sum of the sizes; "
            f"only if it counts the members of each class, name it with {spelled('counts')}",
            "no_counts",
            "counts",
        )
    return counting


def bounds_of_classes(table: Table) -> tuple[list[int], list[Limits]] | None:
    """Two columns of which one ends the classes that the other begins, and those classes."""
    for lower, upper in pairwise(table.layout.numeric):
        rows = [cells for _, cells in table.head if len(cells) > upper]
        found = filter(None, (interval_of(f"{cells[lower]}-{cells[upper]}") for cells in rows))
        ends = [interval.limits for interval in found if interval.left % 1 == 0]
        beyond_chance = 2 if len(rows) < _SHORT_TABLE else max(3, len(rows) / 2 - 1)
        if count_joins(ends) >= beyond_chance:
            return [lower, upper], ends
    return None


def count_joins(classes: list[Limits]) -> int:
    """How many of ``classes`` begin where the one before ends, as 10-19 does after 5-9."""
    return sum(
        low <= high <= start <= high + 1 and low < start
        for (low, high), (start, _) in pairwise(classes)
    )
