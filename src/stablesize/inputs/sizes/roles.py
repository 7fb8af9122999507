"""Which columns of a table hold the sizes and their counts. Without evidence, the user says."""

import re
import shlex
from typing import NamedTuple

from stablesize.base.errors import StablesizeError
from stablesize.inputs import vocabulary
from stablesize.inputs.classes.class_labels import is_class
from stablesize.inputs.layout.link_names import named_ends
from stablesize.inputs.sizes import class_columns
from stablesize.inputs.sizes.labels import why_labels
from stablesize.inputs.table.table import Table

# A number with a unit, a currency or a footnote mark.
_MARKED = re.compile(r"\s*(?:[~≈$€£]|c\.|ca\.|about|approx\.?)?\s*\d[\d.,' ]*(?:[^\d]*|\s*[\[(].*)")
_FEWEST_CLASSES = 4  # each listed once, which make a table of classes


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
        raise StablesizeError("the sizes and their counts must be in different columns")

    classes = given
    if not given:
        found = class_columns.class_column(table)
        classes = [] if found is None or found in counts else [found]
    if options.bounds or (classes and class_columns.holds_classes(table, classes[0])):
        counting = counts or class_columns.counts_of(table, classes, bool(given))
        if counting is not None:
            return Roles(classes, counting, in_classes=True)

    class_columns.refuse_bounds(table)
    column = given[0] if given else _only_sizes(table, counts)
    if not counts:
        _check_unused_classes(table, column)
    return Roles([column], counts, in_classes=False)


def _has_marked_numbers(table: Table, column: int) -> bool:
    cells = table.filled(column)
    return sum(bool(_MARKED.fullmatch(cell[:80])) for cell in cells) > len(cells) / 2


def _only_sizes(table: Table, counts: list[int]) -> int:
    """The column of sizes, if there is just one that can be."""
    layout = table.layout
    ends = named_ends(layout.names)
    if ends:
        raise StablesizeError(
            f"its columns {layout.listing(ends)} are named like the ends of links; to fit the "
            "degrees of that network pass --edges, or else name the sizes with --column"
        )
    others = [column for column in range(layout.width) if column not in counts]
    numeric = [column for column in others if column in layout.numeric]
    choices = [column for column in numeric if column not in table.fixed] or numeric
    if len(choices) > 1:
        raise StablesizeError(
            f"it has several columns of numbers ({layout.listing(choices)}); choose the sizes "
            "with --column, and name a column of frequencies with --counts"
        )
    rivals = [c for c in others if c not in numeric and _has_marked_numbers(table, c)]
    if not choices and (layout.width > 1 or counts):
        hint = f"; {_marks_in(table, rivals)}" if rivals else " (for links pass --edges)"
        raise StablesizeError(f"it has no column with numbers for the sizes{hint}")
    column = choices[0] if choices else 0
    _check_only_column(table, column, rivals, has_counts=bool(counts))
    return column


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
            "column does hold the sizes, name it with --column"
        )
    if reason:
        table.report.notes.append(f"The only column {reason}, and may not hold sizes.")
    elif rivals and named != [column]:
        table.report.notes.append(f"The sizes may be elsewhere: {_marks_in(table, rivals)}.")


def _check_unused_classes(table: Table, column: int) -> None:
    """Does another column hold size classes, whose members ``column`` may only count?"""
    layout = table.layout
    own = layout.listing([column])
    for other in range(layout.width):
        if other == column or not class_columns.holds_classes(table, other):
            continue
        if not class_columns.counts_classes(table, other, column):
            continue
        labels = table.filled(other)
        lists_each_once = len(set(labels)) == len(labels) >= _FEWEST_CLASSES
        if lists_each_once and sum(map(is_class, labels)) > len(labels) / 2:
            raise StablesizeError(
                f"column {layout.listing([other])} lists size classes, so {own} holds no sizes; "
                f"if it counts their members, pass --counts {shlex.quote(layout.handle(column))}, "
                "and no --column"
            )
        table.report.notes.append(
            f"Column {layout.listing([other])} holds size classes. If {own} counts their members, "
            "it holds no sizes."
        )
