"""From a table to a sample: a column of sizes, perhaps with counts, or size classes."""

from bisect import bisect_left
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.samples.sample import LINES_KEPT, Sample, tabulate
from stablesize.inputs.layout.layout import names_classes
from stablesize.inputs.options import SHOWN, Item, ReadReport
from stablesize.inputs.sizes import class_table, roles, totals
from stablesize.inputs.sizes.margins import margin_rows, warn_of_possible_totals
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import Label, label_of, rows_by_label, total_labels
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
    # These totals have no value: their label stands in its place, or it was never calculated.
    valueless = [
        line
        for line, label in labels.items()
        if (counts and label_of(table.cell(line, column)))
        or (label >= Label.BARE and UNREADABLE in table.cell(line, (counts or [column])[0]))
    ]
    table = table.without(valueless)
    if not len(table.lines):
        raise StablesizeError("it has a header but no rows of numbers", "empty")
    numbers = table.numbers(column, "size", repeats=bool(counts))
    labels = {line: labels[line] for line in sorted(labels.keys() - set(valueless))}
    rows = []
    if counts and labels:
        weights = replace(table, report=ReadReport()).numbers(counts[0], "count").by_row()
        rows = np.flatnonzero(margin_rows(table, numbers.codes, weights)).tolist()
    elif not (counts or keeps_totals):
        rows = _total_rows(table, numbers, labels)
    lines = table.lines[rows].tolist()
    kept = SizeRows(table.without(lines), column, numbers.without(rows), counts)
    return kept, sorted(valueless + lines)


def _total_rows(table: Table, numbers: Numbers, labels: dict[int, Label]) -> list[int]:
    by_row = {bisect_left(table.lines, line): label for line, label in labels.items()}
    labelled, by_sum, doubtful = totals.find_totals(numbers, by_row, rows_by_label(table, labels))
    if by_sum:
        table.report.warn(
            f"As totals or subtotals of other rows, {listed_lines(table.lines[by_sum])} went "
            f"unused, though no label says so. Pass {spelled('totals', 'keep')} if such rows are "
            "data.",
            "unlabelled_totals",
            "totals",
        )
    if doubtful:
        warn_of_possible_totals(table, table.lines[doubtful])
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
