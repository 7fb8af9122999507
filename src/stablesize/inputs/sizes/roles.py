"""Which columns of a table hold the sizes and their counts. Without evidence, the user says."""

import math
import re
from typing import NamedTuple

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.classes.class_labels import Limits, limits_of
from stablesize.inputs.grid.numerals import is_number, parse
from stablesize.inputs.layout.layout import counts_up
from stablesize.inputs.layout.link_names import named_ends
from stablesize.inputs.sizes import class_columns
from stablesize.inputs.sizes.labels import why_labels
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import label_of

# A number with a unit, a currency or a footnote mark.
_MARKED = re.compile(r"\s*(?:[~≈$€£]|c\.|ca\.|about|approx\.?)?\s*\d[\d.,' ]*(?:[^\d]*|\s*[\[(].*)")
_FEWEST_CLASSES = 4  # each listed once, which make a table of classes
_WIDENING = 3  # the factor from the narrowest size class to the widest
_FEWEST_ITEMS = 10  # totals, such as those of counties, that may be meant as sizes


class Roles(NamedTuple):
    """The columns of the sizes or of the bounds of their classes, and any column of counts."""

    sizes: list[int]
    counts: list[int]
    in_classes: bool


def choose(table: Table) -> Roles:
    """The roles that the user has given, and for the rest those that the table shows."""
    layout = table.layout
    options = table.options
    names = options.bounds.split(",") if options.bounds else [options.column]
    given = [layout.position(name) for name in names if name is not None]
    counts = [] if options.counts is None else [layout.position(options.counts)]
    if len({*given, *counts}) < len(given + counts):
        raise StablesizeError(
            "the sizes and their counts must be in different columns", "bad_option", "counts"
        )

    classes = given
    if not given:
        found = class_columns.class_column(table)
        classes = [] if found is None or found in counts else [found]
    if options.bounds or (classes and class_columns.holds_classes(table, classes[0])):
        counting = counts or class_columns.counts_of(table, classes, bool(given))
        if counting is not None:
            return Roles(classes, counting, in_classes=True)

    _check_bounds(table, given[0] if given else None)
    if table.fixed and not given:
        _refuse_group_without_classes(table)
    column = given[0] if given else _only_sizes(table, counts)
    if given and not (counts or layout.name(column)) and layout.names:
        _check_row_names(table, column)
    if not counts:
        _check_unused_classes(table, column)
    return Roles([column], counts, in_classes=False)


def _has_marked_numbers(table: Table, column: int) -> bool:
    cells = table.filled(column)
    marked = [cell for cell in cells if _MARKED.fullmatch(cell[:80]) and not is_number(cell)]
    return len(marked) > len(cells) / 2


def _only_sizes(table: Table, counts: list[int]) -> int:
    """The column of sizes, if there is just one that can be."""
    layout = table.layout
    ends = named_ends(layout.names)
    if ends:
        raise StablesizeError(
            f"its columns {layout.listing(ends)} are named like the ends of links; to fit the "
            f"degrees of that network pass {spelled('edges', True)}, or else name the sizes with "
            + spelled("column"),
            "edge_list",
            "edges",
        )
    others = [column for column in range(layout.width) if column not in counts]
    numeric = [column for column in others if column in layout.numeric]
    choices = [column for column in numeric if column not in table.fixed] or numeric
    if len(choices) > 2 and len(table.head[-1][1]) < layout.width == len(choices):
        raise StablesizeError(
            "its last line is shorter than the others. If the file is one list, put each number on "
            f"a line of its own; if it is a table, choose the sizes with {spelled('column')}",
            "several_columns",
            "column",
        )
    if len(choices) > 1:
        raise StablesizeError(
            f"it has several columns of numbers ({layout.listing(choices)}); choose the sizes "
            f"with {spelled('column')}, and name a column of frequencies with {spelled('counts')}. "
            f"To count the rows of each name pass {spelled('by')}, and to add up a matrix "
            f"{spelled('sum', 'rows')} or {spelled('sum', 'columns')}",
            "several_columns",
            "column",
        )
    rivals = [c for c in others if c not in numeric and _has_marked_numbers(table, c)]
    if not choices and (layout.width > 1 or counts):
        raise _no_sizes(table, rivals)
    if not choices and len(set(table.filled(0))) < len(table.filled(0)) and not rivals:
        raise _no_sizes(table, rivals)  # a list of names
    column = choices[0] if choices else 0
    _check_only_column(table, column, rivals, has_counts=bool(counts))
    return column


def _no_sizes(table: Table, rivals: list[int]) -> StablesizeError:
    message = "it has no column with numbers for the sizes"
    if rivals:
        return StablesizeError(f"{message}; {_marks_in(table, rivals)}", "no_sizes")
    advice = f"to count the rows of each name pass {spelled('by')}"
    advice += f", and for links {spelled('edges', True)}"
    return StablesizeError(f"{message}; {advice}", "no_sizes", "by")


def _marks_in(table: Table, rivals: list[int]) -> str:
    name = table.layout.listing(rivals[:1])
    return f"column {name} has a unit or a mark beside its numbers, which must be removed"


def _check_only_column(table: Table, column: int, rivals: list[int], has_counts: bool) -> None:
    """Is the only column of plain numbers really that of the sizes? ``rivals`` have marked ones."""
    layout = table.layout
    named = [c for c in (column, *rivals) if vocabulary.SIZES.intersection(layout.words(c))]
    reason = None if has_counts else why_labels(table, column, bool(rivals))
    if not reason and named and column not in named:
        reason = "is not the one that is named like sizes"
    if reason and layout.width > 1:
        if rivals:
            reason += f", and {_marks_in(table, rivals)}"
        raise StablesizeError(
            f"its only column of plain numbers, {layout.listing([column])}, {reason}; only if that "
            f"column does hold the sizes, name it with {spelled('column')}. To count the rows of "
            f"each name, pass {spelled('by')}",
            "labels_as_sizes",
            "column",
        )
    if reason:
        table.report.warn(f"The only column {reason}, and may not hold sizes.", "labels_as_sizes")
    elif rivals and named != [column]:
        table.report.warn(f"The sizes may be elsewhere: {_marks_in(table, rivals)}.", "units")


def _check_row_names(table: Table, column: int) -> None:
    """R's row names have no heading, but count as column 1."""
    if counts_up(table.filled(column)):
        text = (
            f"Column {column + 1} only numbers the rows. Give {spelled('column')} a name instead."
        )
        table.report.warn(text, "labels_as_sizes", "column")


def _check_bounds(table: Table, column: int | None) -> None:
    """Do two columns hold the bounds of size classes? ``column`` is the one that the user named."""
    found = class_columns.bounds_of_classes(table)
    if not found:
        return
    bounds, classes = found
    layout = table.layout
    option = spelled("bounds", ",".join(map(layout.handle, bounds)))
    finding = f"{layout.listing(bounds)} hold the bounds of classes"
    advice = f"pass {option}, and no {spelled('column')}"
    is_plain = column is not None and column not in bounds and _is_plain(table, classes, column)
    if column is None or is_plain:
        raise StablesizeError(f"columns {finding}; {advice}", "class_counts", "bounds")
    if column in bounds or _may_count(table, column):
        text = f"Columns {finding}. If those are sizes, {advice}."
        table.report.warn(text, "class_counts", "bounds")


def _check_unused_classes(table: Table, column: int) -> None:
    """Does another column hold size classes, whose members ``column`` may only count?"""
    layout = table.layout
    for other in range(layout.width):
        if other == column or not class_columns.holds_classes(table, other):
            continue
        classes = list(filter(None, map(limits_of, table.filled(other))))
        distinct = sorted(set(classes))
        # Numbers such as 877-76317 look like classes too, but do not follow each other.
        if 2 * class_columns.count_joins(distinct) < len(distinct) - 1:
            continue
        if not (_may_count(table, column) and class_columns.counts_classes(table, other, column)):
            continue
        finding = f"{layout.listing([other])} lists classes"
        advice = f"pass {spelled('counts', layout.handle(column))}, and no {spelled('column')}"
        advice = f"{layout.listing([column])} counts their members, {advice}"
        if _is_plain(table, sorted(classes), column):
            raise StablesizeError(f"column {finding}; if {advice}", "class_counts", "counts")
        table.report.warn(f"Column {finding}. If {advice}.", "class_counts", "counts")
        return


def _may_count(table: Table, column: int) -> bool:
    """Whether ``column`` has whole numbers, under either decimal mark."""
    numbers = ([parse(cell, mark) or 0 for cell in table.filled(column)] for mark in ".,")
    is_whole = any(all(number == int(number) for number in each) for each in numbers)
    return is_whole and not table.options.continuous


def _is_plain(table: Table, classes: list[Limits], column: int) -> bool:
    """Whether ``column`` plainly counts size classes: these follow each other, and grow wider.

    So 1-4, 5-9, 10-49, 50+ are such classes, and the ages 20-24, 25-29, 30-34, 35+ are not.
    """
    widths = [high - low + 1 for low, high in classes if high < math.inf]
    if len(classes) < _FEWEST_CLASSES or class_columns.count_joins(classes) < len(classes) - 1:
        return False
    do_grow = widths[1:] == sorted(widths[1:]) and widths[-1] >= _WIDENING * min(widths)
    return do_grow and _may_count(table, column)


def _refuse_group_without_classes(table: Table) -> None:
    """Has the option `where` selected only the totals of a table of size classes?"""
    whole = table.unselected()
    for column in range(table.layout.width):
        labels = table.filled(column)
        are_totals = 0 < len(labels) < _FEWEST_ITEMS and all(map(label_of, labels))
        if are_totals and class_columns.holds_classes(whole, column):
            raise StablesizeError(
                f"the selected rows have only {labels[0]!r} in column "
                f"{table.layout.listing([column])}, and none of its size classes; select the "
                f"groups that have classes, as with {spelled('where', _opposite(table))}",
                "no_classes",
                "where",
            )


def _opposite(table: Table) -> list[str]:
    """The conditions of the option `where`, with != for the one that selects a total."""
    conditions = list(table.options.where)
    name, _, value = max(conditions, key=lambda c: label_of(c.partition("=")[2])).partition("=")
    return [f"{name}!={value}" if each == f"{name}={value}" else each for each in conditions]
