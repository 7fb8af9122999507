"""Decide which columns hold the sizes and their counts, or ask the user if it is unclear.

A table has either exact sizes or *classes* of sizes, such as "5-9". Its *counts*, if it has any,
say how many observations (*members*) each row stands for. The `Limits` of a class are its smallest
and largest integer size, such as (5, 9) or (10, ∞).

Columns are numbered from 0, and are judged by their first rows (``table.head`` and
``table.first_values``). ``layout.numeric`` lists those that hold mostly numbers, and
``table.fixed_columns`` those that the option `where` restricts to a single value.
"""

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
from stablesize.inputs.sizes.labels import label_evidence
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import total_label_of

# A number with a unit, a currency or a footnote mark: "12 staff", "$12", "about 12", "12[1]".
_ANNOTATED = re.compile(
    r"\s*(?:[~≈$€£]|c\.|ca\.|about|approx\.?)?\s*\d[\d.,' ]*(?:[^\d]*|\s*[\[(].*)"
)
_MIN_CLASSES = 4  # adjacent classes, each listed once, that are clearly a table of classes
_WIDENING = 3  # the minimum ratio of the last finite size class's width to the narrowest one's
_MIN_TOTALS = 10  # so many totals, such as those of counties, may be meant as sizes


class Roles(NamedTuple):
    """The column of sizes or classes (or two of bounds), and the column of counts, if any."""

    sizes: list[int]
    counts: list[int]
    in_classes: bool


def choose(table: Table) -> Roles:
    """Return the roles of the columns: those that the user gave, and the rest as detected.

    Without options, `firm,staff⏎Oak,12⏎Elm,7` gives ``Roles([1], [], False)``, and
    `band,firms⏎1-9,700⏎10-49,605` gives ``Roles([0], [1], True)``.
    """
    layout = table.layout
    options = table.options
    names = options.bounds.split(",") if options.bounds else [options.column]
    given = [layout.position(name) for name in names if name is not None]
    counts = [] if options.counts is None else [layout.position(options.counts)]
    if len({*given, *counts}) < len(given + counts):
        message = "the sizes and their counts must be in different columns"
        raise StablesizeError(message, "bad_option", "counts")

    # First try to read the table as size classes.
    classes = given
    if not given:
        found = class_columns.class_column(table)
        classes = [] if found is None or found in counts else [found]
    if options.bounds or (classes and class_columns.holds_classes(table, classes[0])):
        counting = counts or class_columns.find_count_column(table, classes, bool(given))
        if counting is not None:
            return Roles(classes, counting, in_classes=True)

    # Otherwise it has exact sizes. Check that they are not the counts of overlooked classes.
    _check_bounds(table, given[0] if given else None)
    if table.fixed_columns and not given:
        _reject_group_without_classes(table)
    column = given[0] if given else _detect_size_column(table, counts)
    if given and not (counts or layout.name(column)) and layout.names:
        _check_row_names(table, column)
    if not counts:
        _check_unused_classes(table, column)
    return Roles([column], counts, in_classes=False)


def _has_annotated_numbers(table: Table, column: int) -> bool:
    """Return whether most cells of ``column`` are annotated numbers, such as "12 staff"."""
    cells = table.first_values(column)
    annotated = [cell for cell in cells if _ANNOTATED.fullmatch(cell[:80]) and not is_number(cell)]
    return len(annotated) > len(cells) / 2


def _detect_size_column(table: Table, counts: list[int]) -> int:
    """Return the only column that can hold the sizes, or raise an error that says what to pass.

    That is the only numeric column apart from ``counts``, the column of counts that the user gave,
    if any. An example is "staff" in `firm,staff⏎Oak,12`. A column that `where` fixes, such as a
    year, is used only if there is no other.
    """
    layout = table.layout
    if ends := named_ends(layout.names):
        raise StablesizeError(
            f"its columns {layout.listing(ends)} are named like the ends of links; to fit the "
            f"degrees pass {spelled('edges', True)}, or name the sizes with {spelled('column')}",
            "edge_list",
            "edges",
        )
    others = [column for column in range(layout.width) if column not in counts]
    numeric = [column for column in others if column in layout.numeric]
    choices = [column for column in numeric if column not in table.fixed_columns] or numeric
    # `9,10,1,4⏎2,3` may be one list that wraps.
    if len(choices) > 2 and len(table.head[-1][1]) < layout.width == len(choices):
        raise StablesizeError(
            "its last line is shorter than the others. If the file is one list, put each number on "
            f"a line of its own; if it is a table, choose the sizes with {spelled('column')}",
            "list_or_table",
            "column",
        )
    if len(choices) > 1:
        raise StablesizeError(
            f"it has several columns of numbers ({layout.listing(choices)}); choose the sizes "
            f"with {spelled('column')}, and name a column of frequencies with {spelled('counts')}. "
            f"To count the rows with each name, pass {spelled('by')}. To sum a matrix, pass "
            f"{spelled('sum', 'rows')} or {spelled('sum', 'columns')}",
            "several_columns",
            "column",
        )
    annotated = [c for c in others if c not in numeric and _has_annotated_numbers(table, c)]
    if not choices:
        # A single column of other text goes on to be parsed, so that the error can name a line.
        is_list_of_names = not annotated and len(set(table.first_values(0))) < len(
            table.first_values(0)
        )
        if layout.width > 1 or counts or is_list_of_names:
            raise _no_sizes_error(table, annotated)
    column = choices[0] if choices else 0
    _check_only_column(table, column, annotated, has_counts=bool(counts))
    return column


def _no_sizes_error(table: Table, annotated: list[int]) -> StablesizeError:
    """Return the error for a table without a column of plain numbers.

    ``annotated`` has its columns of annotated numbers, such as "12 staff".
    """
    message = "it has no column with numbers for the sizes"
    if annotated:
        return StablesizeError(f"{message}; {_advice_on_units(table, annotated)}", "no_sizes")
    advice = f"to count the rows of each name pass {spelled('by')}"
    advice += f", and for links {spelled('edges', True)}"
    return StablesizeError(f"{message}; {advice}", "no_sizes", "by")


def _advice_on_units(table: Table, annotated: list[int]) -> str:
    """Return a phrase that asks for the units to be removed from the first ``annotated`` column."""
    name = table.layout.listing(annotated[:1])
    return f"column {name} has a unit or a mark beside its numbers, which must be removed"


def _check_only_column(table: Table, column: int, annotated: list[int], has_counts: bool) -> None:
    """Raise an error, or warn, if the only ``column`` of plain numbers may not hold the sizes.

    In `1001,Oak,12 staff` it holds ids, and the sizes are in one of the ``annotated`` columns.
    """
    layout = table.layout
    named = [c for c in (column, *annotated) if vocabulary.SIZES.intersection(layout.words(c))]
    reason = None if has_counts else label_evidence(table, column, bool(annotated))
    if not reason and named and column not in named:
        reason = "is not the one that is named like sizes"
    if reason and layout.width > 1:
        if annotated:
            reason += f", and {_advice_on_units(table, annotated)}"
        raise StablesizeError(
            f"its only column of plain numbers, {layout.listing([column])}, {reason}; if it does "
            f"hold the sizes, name it with {spelled('column')}. To count the rows of each name, "
            f"pass {spelled('by')}",
            "labels_as_sizes",
            "column",
        )
    if reason:
        table.report.warn(f"The only column {reason}, and may not hold sizes.", "labels_as_sizes")
    elif annotated and named != [column]:
        table.report.warn(
            f"The sizes may be elsewhere: {_advice_on_units(table, annotated)}.", "units"
        )


def _check_row_names(table: Table, column: int) -> None:
    """Warn if the unnamed ``column`` is 1, 2, 3, …, like R's row names, which count as column 1."""
    if counts_up(table.first_values(column)):
        text = f"Column {column + 1} only numbers the rows. Give {spelled('column')} a name."
        table.report.warn(text, "labels_as_sizes", "column")


def _check_bounds(table: Table, column: int | None) -> None:
    """Raise an error, or warn, if two columns hold class bounds, as in `1,4,410⏎5,9,130`.

    ``column`` is the column of sizes, if the user named one. That makes it only a warning, unless
    the column clearly counts the members of the classes.
    """
    found = class_columns.bounds_of_classes(table)
    if not found:
        return
    bounds, classes = found
    layout = table.layout
    option = spelled("bounds", ",".join(map(layout.identifier, bounds)))
    finding = f"{layout.listing(bounds)} hold the bounds of classes"
    advice = f"pass {option}, and no {spelled('column')}"
    is_clear = (
        column is not None and column not in bounds and _clearly_counts(table, classes, column)
    )
    if column is None or is_clear:
        raise StablesizeError(f"columns {finding}; {advice}", "class_counts", "bounds")
    if column in bounds or _may_count(table, column):
        text = f"Columns {finding}. If those are sizes, {advice}."
        table.report.warn(text, "class_counts", "bounds")


def _check_unused_classes(table: Table, column: int) -> None:
    """Raise an error, or warn, if ``column`` seems to count the classes in another column.

    In `band,n⏎1-9,700⏎10-49,605⏎…`, the column "n" holds counts and must not be fitted as sizes.
    """
    layout = table.layout
    for other in range(layout.width):
        if other == column or not class_columns.holds_classes(table, other):
            continue
        classes = list(filter(None, map(limits_of, table.first_values(other))))
        distinct = sorted(set(classes))
        # Numbers such as 877-76317 look like classes too, but do not follow each other.
        if 2 * class_columns.count_joins(distinct) < len(distinct) - 1:
            continue
        if not (_may_count(table, column) and class_columns.counts_classes(table, other, column)):
            continue
        finding = f"{layout.listing([other])} lists classes"
        advice = f"pass {spelled('counts', layout.identifier(column))}, and no {spelled('column')}"
        advice = f"{layout.listing([column])} counts their members, {advice}"
        if _clearly_counts(table, sorted(classes), column):
            raise StablesizeError(f"column {finding}; if {advice}", "class_counts", "counts")
        table.report.warn(f"Column {finding}. If {advice}.", "class_counts", "counts")
        return


def _may_count(table: Table, column: int) -> bool:
    """Return whether ``column`` may hold counts: it has integers, and the sizes are discrete.

    The cells may be integers with either a point or a comma as the decimal mark. A cell that cannot
    be parsed does not count against the column.
    """
    numbers = ([parse(cell, mark) or 0 for cell in table.first_values(column)] for mark in ".,")
    are_integers = any(all(number == int(number) for number in each) for each in numbers)
    return are_integers and not table.options.continuous


def _clearly_counts(table: Table, classes: list[Limits], column: int) -> bool:
    """Return whether ``column`` may hold counts, and ``classes`` are adjacent and grow wider.

    1-4, 5-9, 10-49, 50+ are clearly size classes, but the ages 20-24, 25-29, 30-34, 35+ are not.
    The widths must never decrease from the second class on, and the last finite class must be at
    least three times as wide as the narrowest.
    """
    widths = [high - low + 1 for low, high in classes if high < math.inf]
    if len(classes) < _MIN_CLASSES or class_columns.count_joins(classes) < len(classes) - 1:
        return False
    do_grow = widths[1:] == sorted(widths[1:]) and widths[-1] >= _WIDENING * min(widths)
    return do_grow and _may_count(table, column)


def _reject_group_without_classes(table: Table) -> None:
    """Raise an error if the option `where` selects only the totals of a table of size classes.

    An example is "sector=all", if the only row of that sector is `all,Grand total,6060`.
    """
    all_rows = table.unfiltered()
    for column in range(table.layout.width):
        labels = table.first_values(column)
        are_totals = 0 < len(labels) < _MIN_TOTALS and all(map(total_label_of, labels))
        if are_totals and class_columns.holds_classes(all_rows, column):
            raise StablesizeError(
                f"the selected rows have only {labels[0]!r} in column "
                f"{table.layout.listing([column])}, and none of its size classes; select the "
                f"groups that have classes, as with {spelled('where', _negated_where(table))}",
                "no_classes",
                "where",
            )


def _negated_where(table: Table) -> list[str]:
    """Return the conditions of the option `where`, with != in the one that selects a total.

    For example, ["year=2020", "sector=all"] becomes ["year=2020", "sector!=all"].
    """
    conditions = list(table.options.where)
    name, _, value = max(conditions, key=lambda c: total_label_of(c.partition("=")[2])).partition(
        "="
    )
    return [f"{name}!={value}" if each == f"{name}={value}" else each for each in conditions]
