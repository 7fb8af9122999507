"""From a table to a sample: a column of sizes, perhaps with counts, or size classes."""

from bisect import bisect_left

import numpy as np

from stablesize.base import vocabulary
from stablesize.base.arrays import Floats
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.files.doubts.counts import doubt_the_counts
from stablesize.files.doubts.groups import doubt_the_groups
from stablesize.files.doubts.sums import doubt_the_sums
from stablesize.files.layout.layout import names_classes
from stablesize.files.reading import SHOWN, Item
from stablesize.files.sizes import class_table, roles, totals
from stablesize.files.sizes.totals import Label
from stablesize.files.table.numbers import Numbers
from stablesize.files.table.table import Table
from stablesize.files.unpack.stored import UNREADABLE
from stablesize.inference.samples.sample import LINES_KEPT, Sample, tabulate

_TOTAL_WORDS = vocabulary.TOTALS | vocabulary.SUBTOTALS | vocabulary.ALL


def read_sizes(table: Table) -> Sample:
    """The sample in a table that holds no links."""
    layout, reading = table.layout, table.reading
    table.check_widths()
    if names_classes(layout.names) and not (reading.column or reading.bounds):
        return class_table.read_columns(table)
    sizes, counts, in_classes = roles.choose(table)
    table.report.measure = "size" if reading.bounds else layout.name(sizes[0]) or "size"
    table.tell(
        {"size classes" if in_classes else "sizes": sizes} | ({"counts": counts} if counts else {})
    )
    if in_classes:
        return class_table.read_rows(table, sizes, counts)

    labels = {} if reading.totals == "keep" else total_labels(table)
    # These totals have no value to check: they count items, or their sum was never calculated.
    left = [
        line
        for line, label in labels.items()
        if (counts and totals.label_of(table.cell(line, sizes[0])))
        or (label >= Label.BARE and (counts or table.cell(line, sizes[0]).startswith(UNREADABLE)))
    ]
    table = table.without(left)
    if not len(table.lines):
        raise StablesizeError("it has a header but no rows of numbers")
    numbers = table.numbers(sizes[0], "size", repeats=bool(counts))
    if not counts and reading.totals != "keep":
        rows = _total_rows(table, numbers, {n: x for n, x in labels.items() if n not in left})
        left += table.lines[rows].tolist()
        table, numbers = table.without(table.lines[rows].tolist()), numbers.without(rows)
    doubt_the_groups(table, sizes + counts)
    if not counts:
        doubt_the_counts(table, sizes[0], numbers)
        doubt_the_sums(table, sizes[0], numbers)
    weights = table.numbers(counts[0], "count").by_row() if counts else None
    return _tabulated(table, numbers, weights, sorted(left), sizes + counts)


def total_labels(table: Table) -> dict[int, Label]:
    """The lines that have a word for a total in them.

    A word that every row has, as in a column of "All sectors", marks none of them.
    """
    texts = [" ".join(cells).lower() for _, cells in table.head]
    words = [word for word in sorted(_TOTAL_WORDS) if not all(word in text for text in texts)]
    lines = table.grid.lines_with(words, table.lines).tolist()
    labels = {line: max(map(totals.label_of, table.grid.cells(line))) for line in lines}
    return {line: label for line, label in labels.items() if label}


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


def _tabulated(
    table: Table, numbers: Numbers, weights: Floats | None, left: list[int], used: list[int]
) -> Sample:
    """A row whose count is missing counts as one missing item."""
    codes, values, counts = numbers
    lines = {"totals": left[:LINES_KEPT]}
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
    return tabulate(values, counts.astype(float), {"totals": len(left)}, lines)
