"""From a table to a sample: a column of sizes, perhaps with counts, or size classes."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.inference.samples.sample import LINES_KEPT, Sample, tabulate
from stablesize.inputs.layout.layout import names_classes
from stablesize.inputs.options import SHOWN, Item
from stablesize.inputs.sizes import class_table, roles, totals
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import Label, label_of, total_labels
from stablesize.inputs.unpack.stored import UNREADABLE


class SizeRows(NamedTuple):
    """The rows that make a sample: the column of their sizes, its numbers, and any of counts."""

    table: Table
    column: int
    sizes: Numbers
    counts: list[int]


def read_sizes(table: Table) -> tuple[Sample, SizeRows | None]:
    """The sample in a table that holds no links, and its rows unless they are classes."""
    layout, options = table.layout, table.options
    table.check_widths()
    if names_classes(layout.names) and not (options.column or options.bounds):
        return class_table.read_columns(table), None
    sizes, counts, in_classes = roles.choose(table)
    table.report.measure = "size" if options.bounds else layout.name(sizes[0]) or "size"
    table.tell(
        {"size classes" if in_classes else "sizes": sizes} | ({"counts": counts} if counts else {})
    )
    if in_classes:
        return class_table.read_rows(table, sizes, counts), None
    rows, total_lines = _without_totals(table, sizes[0], counts)
    return _tabulated(rows, total_lines), rows


def _without_totals(table: Table, column: int, counts: list[int]) -> tuple[SizeRows, list[int]]:
    """The rows that are no totals, and the lines of those that are."""
    keeps_totals = table.options.totals == "keep"
    labels = {} if keeps_totals else total_labels(table)
    # These totals have no value to check: they count items, or their sum was never calculated.
    left_out = [
        line
        for line, label in labels.items()
        if (counts and label_of(table.cell(line, column)))
        or (label >= Label.BARE and (counts or table.cell(line, column).startswith(UNREADABLE)))
    ]
    table = table.without(left_out)
    if not len(table.lines):
        raise StablesizeError("it has a header but no rows of numbers")
    numbers = table.numbers(column, "size", repeats=bool(counts))
    if not (counts or keeps_totals):
        labels = {line: label for line, label in labels.items() if line not in left_out}
        rows = _total_rows(table, numbers, labels)
        lines = table.lines[rows].tolist()
        left_out += lines
        table = table.without(lines)
        numbers = numbers.without(rows)
    return SizeRows(table, column, numbers, counts), sorted(left_out)


def _total_rows(table: Table, numbers: Numbers, labels: dict[int, Label]) -> list[int]:
    by_row = {bisect_left(table.lines, line): label for line, label in labels.items()}
    labelled, by_sum, doubtful = totals.find_totals(numbers, by_row)
    if by_sum:
        table.report.notes.append(
            f"As totals or subtotals of other rows, {listed_lines(table.lines[by_sum])} went "
            "unused, though no label says so. Pass --totals keep if such rows are data."
        )
    if doubtful:
        table.report.notes.append(
            f"There may be a total or subtotal on {listed_lines(table.lines[doubtful])}. The "
            "evidence is weak, so every such row was fitted. If it is one, delete it."
        )
    return [*labelled, *by_sum]


def _tabulated(rows: SizeRows, total_lines: list[int]) -> Sample:
    """A row whose count is missing counts as one missing item."""
    table, numbers = rows.table, rows.sizes
    used = [rows.column, *rows.counts]
    weights = table.numbers(rows.counts[0], "count").by_row() if rows.counts else None
    codes, values, counts = numbers
    lines = {"totals": total_lines[:LINES_KEPT]}
    zeros, missing = numbers.rows_with(values == 0), numbers.rows_with(np.isnan(values))
    if weights is not None:
        zeros = zeros[weights[zeros] > 0]
        missing = np.union1d(missing, np.flatnonzero(np.isnan(weights)))
        codes = np.where(np.isnan(weights), 0, codes)
        counts = np.bincount(codes, np.nan_to_num(weights, nan=1), len(values))
    lines["zeros"] = table.lines[zeros[:LINES_KEPT]].tolist()
    lines["missing"] = table.lines[missing[:LINES_KEPT]].tolist()
    table.report.way_to_leave_out = table.way_to_leave_out(used)
    table.report.largest = [
        Item(table.label(table.lines[row], used), float(values[codes[row]]))
        for row in Numbers(codes, values, counts).largest_rows(SHOWN)
    ]
    lines = {reason: found for reason, found in lines.items() if found}
    return tabulate(values, counts.astype(float), {"totals": len(total_lines)}, lines)
