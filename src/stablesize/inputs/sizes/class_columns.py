"""Detect which columns hold size classes such as "5-9", and which counts their members.

A *member* is one observation, such as a firm. `limits_of` gives the smallest and largest integer
size of a label: (5, 9) for "5-9", (10, ∞) for "10+", (2, 2) for "2", and None for other text. Only
the first rows are examined, which are ``table.head``, and ``table.first_values`` has their cells
that are not missing. ``table.fixed_columns`` are the columns that the option `where` restricts to a
single value.
"""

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
from stablesize.inputs.sizes.labels import YEARS, label_evidence
from stablesize.inputs.table.table import Table
from stablesize.inputs.vocabulary import COUNTS, SIZES

CLASS_GROWTH = 1.4  # the minimum ratio of the bound of one class to that of the previous one
_MAX_CLASSES = 20  # distinct values in a column of mostly single sizes, with a row for each member
_NEARLY_ALL = 0.8  # a share of the rows that is too large to be a coincidence
_MIN_JOINED = 0.25  # the share of labels with unknown words that must begin where another ends
_MIN_BOUNDS = 4  # labels with one number each. Fewer can grow steadily by coincidence.
_MIN_SPAN = 10  # the factor over which such bounds must grow, which numbered names do not
_MIN_CLASSES = 3
_SHORT_TABLE = 5  # with fewer rows, two adjacent pairs of classes are enough evidence


def _mostly(found: list[bool]) -> bool:
    """Return whether more than half of the values are true."""
    return 2 * sum(found) > len(found)


def _are_adjacent_ranges(amounts: list[list[float]]) -> bool:
    """Return whether the amounts in labels form adjacent ranges, as "1 od 4", "5 od 9", … do.

    ``amounts`` has the numbers in each label. Ranges of years are periods, and do not count. Two
    ranges are adjacent if the second starts at the end of the first, or 1 above it.
    """
    ranges = sorted(each[-2:] for each in amounts if len(each) > 1)
    joins = sum(
        low < high <= next_low <= high + 1 < next_high + 1 and high not in YEARS
        for (low, high), (next_low, next_high) in pairwise(ranges)
    )
    return joins >= max(2, _MIN_JOINED * len(amounts))


def _grow_like_bounds(amounts: list[list[float]]) -> bool:
    """Return whether the last amounts in labels grow geometrically, as "do 5", "do 20", … do.

    ``amounts`` has the numbers in each label, such as [[5], [20], [100], [100]] for "do 5",
    "do 20", "do 100" and "nad 100". The last class may be open and repeat a bound, as it does
    there. So the last step need not grow by `CLASS_GROWTH`, and nor need the first.
    """
    bounds = [each[-1] for each in amounts if each]
    if len(bounds) < max(_MIN_BOUNDS, len(amounts) - 1) or bounds != sorted(bounds):
        return False
    is_steady = all(upper >= CLASS_GROWTH * lower for lower, upper in pairwise(bounds[1:-1]))
    return is_steady and bounds[-2] >= _MIN_SPAN * bounds[0] > 0


def holds_classes(table: Table, column: int) -> bool:
    """Return whether ``column`` holds size classes, perhaps among single sizes: 1, 2, 3-4, 5+.

    A few cells such as "<5" in a long column of sizes are censored values, and not classes. Labels
    that cannot be parsed, such as "Small" or "5 od 9", may count as classes. That leads to an error
    later, which is better than fitting their counts as sizes.
    """
    cells = table.first_values(column)
    distinct = list(dict.fromkeys(cells))
    classes = [is_class(cell) for cell in cells]
    is_grouped = _mostly(classes) or len(distinct) == len(cells) or len(distinct) < _MAX_CLASSES
    if any(classes) and is_grouped and _mostly([limits_of(cell) is not None for cell in cells]):
        return True
    if column in table.layout.numeric:
        return False
    amounts = [amounts_in(label) for label in distinct if not is_number(label)]
    are_named = _mostly([cell.casefold() in vocabulary.NAMED_CLASSES for cell in cells])
    return are_named or _are_adjacent_ranges(amounts) or _grow_like_bounds(amounts)


def class_column(table: Table) -> int | None:
    """Return the column of size classes, or None if there is none.

    Among several, as in `age,size_band,firms`, prefer one that is named like sizes, and then one
    that starts at size 1. Raise an error if the remaining ones divide the rows differently.
    """

    def starts_at_one(column: int) -> bool:
        """Return whether a class in ``column`` starts at size 0 or 1."""
        return any(low <= 1 for low, _ in filter(None, map(limits_of, table.first_values(column))))

    found = [column for column in range(table.layout.width) if holds_classes(table, column)]
    found = [column for column in found if column not in table.fixed_columns] or found
    named = [c for c in found if any(word in table.layout.name(c).casefold() for word in SIZES)]
    found = named or list(filter(starts_at_one, found)) or found
    if not named and len({len(set(table.first_values(column))) for column in found}) > 1:
        listing = table.layout.listing(found)
        message = f"columns {listing} all hold classes; choose one with {spelled('column')}"
        raise StablesizeError(message, "several_columns", "column")
    return next(iter(found), None)


def lists_each_class_once(table: Table, classes: int, counts: int) -> bool:
    """Return whether each class has one row, either overall or within each of some groups.

    The groups are the values of one other column, of all text columns, or of all other columns, as
    the years are in `year,band,value`. Nearly all groups must have nearly all classes. ``classes``
    is the column of classes, and ``counts`` is the column that may count their members.
    """
    others = [c for c in range(table.layout.width) if c not in (classes, counts)]
    texts = [column for column in others if column not in table.layout.numeric]
    lines = [line for line, _ in table.head if limits_of(table.cell(line, classes))]
    labels = [table.cell(line, classes) for line in lines]
    if len(set(labels)) < _MIN_CLASSES:
        return False
    for columns in ([], others, texts, *([column] for column in others)):
        groups = [tuple(table.cell(line, column) for column in columns) for line in lines]
        is_once = len(set(zip(groups, labels, strict=True))) == len(lines)
        if is_once and len(lines) >= _NEARLY_ALL * len(set(groups)) * len(set(labels)):
            return True
    return False


def counts_classes(table: Table, classes: int, column: int) -> bool:
    """Return whether ``column`` counts the members of the size classes in column ``classes``.

    It does in `1-9,700⏎10-49,605`. The alternative is that each row is one member, and that
    ``column`` has its exact size or some other measure.
    """
    layout = table.layout
    rows = [cells for _, cells in table.head if len(cells) > max(classes, column)]
    ends = [limits_of(cells[classes]) for cells in rows]
    # In `7,1-9⏎12,10-49` each number lies within its class, so it is one member's size.
    within = [
        bool(limits and limits[0] <= float(cells[column]) <= limits[1])
        for limits, cells in zip(ends, rows, strict=True)
        if cells[column].isdecimal() and not (limits and limits[1] == math.inf)
    ]
    if within and sum(within) >= _NEARLY_ALL * len(within):
        return False
    # In `1-9,700⏎10-49,605` no class is repeated.
    labels = table.first_values(classes)
    if len(set(labels)) == len(labels):
        return True
    # In `7,Small⏎3,Small⏎90,Large` the classes repeat and only have names, so a row is a member.
    if not any(ends):
        return False
    if lists_each_class_once(table, classes, column):
        return True
    # Otherwise the header decides, as `size,firms` does.
    names_sizes = "size" in layout.name(classes).casefold() or SIZES & {*layout.words(classes)}
    return bool(names_sizes or COUNTS & {*layout.words(column)} or not layout.names)


def names_other_measure(name: str) -> bool:
    """Return whether ``name`` suggests shares, money or summed sizes, and so not counts.

    Examples are "per cent", "Wages" and "employees".
    """
    words = set(words_of(name))
    is_sum = words & (vocabulary.SUMS | vocabulary.MONEY) and not words & vocabulary.MEMBERS
    return bool(is_sum or words & vocabulary.SHARES or {"%", "$", *vocabulary.CURRENCIES} & {*name})


def find_count_column(table: Table, classes: list[int], is_given: bool) -> list[int] | None:
    """Return a list with the column that counts the members of the columns ``classes``.

    The list is empty if each row is one member. The result is None if the classes only describe the
    rows, and another column has exact sizes. ``is_given`` says that the user named ``classes``.

    For example, the counts in `band,firms⏎1-9,700⏎10-49,605` are in [1]. An error is raised if
    several columns may hold the counts, if the only one is named like shares or sums, or if a table
    with one row for each class has none.
    """
    layout, labels = table.layout, table.first_values(classes[0])
    classes_repeat = len(set(labels)) < len(labels)
    finding = f"{layout.columns_in_words(classes)} holds size classes"
    others = [other for other in layout.numeric if other not in (*classes, *table.fixed_columns)]
    counting = [other for other in others if counts_classes(table, classes[0], other)]
    if len(counting) > 1:  # in `year,size,firms`, ignore the years
        others = counting = [c for c in counting if not label_evidence(table, c, False)] or counting
    # If the user's classes repeat, each row may be one member, so counts must be named as such.
    if classes_repeat and is_given and not table.options.bounds:
        counting = [other for other in counting if COUNTS.intersection(layout.words(other))]
    if not counting:
        if others and not is_given:
            return None
        if classes_repeat:
            return []
        message = f"{finding}, but no column of plain numbers counts their members"
        raise StablesizeError(message, "no_counts")
    if len(others) > 1:
        raise StablesizeError(
            f"{finding}; choose their counts among {layout.listing(others)} with "
            f"{spelled('counts')}, or choose a column of exact sizes with {spelled('column')}",
            "several_columns",
            "counts",
        )
    if names_other_measure(layout.name(counting[0])):
        raise StablesizeError(
            f"{finding}, but {layout.listing(counting)} may hold shares or summed sizes; if it "
            f"does count the members of each class, name it with {spelled('counts')}",
            "no_counts",
            "counts",
        )
    return counting


def bounds_of_classes(table: Table) -> tuple[list[int], list[Limits]] | None:
    """Return two adjacent columns that hold the bounds of classes, and those classes, or None.

    An example is `lower,upper,firms⏎1,4,410⏎5,9,130⏎10,19,70`, which gives the columns [0, 1] and
    the classes (1, 4), (5, 9) and (10, 19). The evidence is that enough rows begin where the
    previous one ends.
    """
    for lower, upper in pairwise(table.layout.numeric):
        rows = [cells for _, cells in table.head if len(cells) > upper]
        found = filter(None, (interval_of(f"{cells[lower]}-{cells[upper]}") for cells in rows))
        ends = [interval.limits for interval in found if interval.left % 1 == 0]
        min_joins = 2 if len(rows) < _SHORT_TABLE else max(3, len(rows) / 2 - 1)
        if count_joins(ends) >= min_joins:
            return [lower, upper], ends
    return None


def count_joins(classes: list[Limits]) -> int:
    """Return how many ``classes`` begin where the previous one ends, as 10-19 does after 5-9."""
    return sum(
        low <= high <= start <= high + 1 and low < start
        for (low, high), (start, _) in pairwise(classes)
    )
