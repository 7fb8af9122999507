"""Build a sample from a table with a column of sizes, perhaps with counts, or of classes.

Without counts, each row is one observation. With them, the table is one of frequencies, in which
the row `3,120` stands for 120 observations of size 3. A column of `Numbers` is stored by code: row
i has the size ``values[codes[i]]``, which is NaN if it is missing, and ``counts[code]`` rows have
that code.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.samples.sample import LINES_KEPT, Sample, tabulate
from stablesize.inputs.layout.header import names_classes
from stablesize.inputs.options import SHOWN, LabelledSize, ReadReport
from stablesize.inputs.sizes import class_table, roles, totals
from stablesize.inputs.sizes.margins import margin_rows
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import TotalLabel, total_label_of, total_labels
from stablesize.inputs.unpack.stored import UNREADABLE


class SizeRows(NamedTuple):
    """The rows of a sample: their table, the column of sizes, its numbers, and any of counts."""

    table: Table
    column: int
    sizes: Numbers
    counts: list[int]


def read_sizes(table: Table) -> tuple[Sample, SizeRows | None]:
    """Return the sample in a table of sizes, and its rows, which are None for size classes.

    The table has a column for each class (`region,1-9,10-49,50+`), a column of classes
    (`1-9,700⏎10-49,605`), or a column of exact sizes. The rows are returned for further checks.
    """
    layout, options = table.layout, table.options
    if names_classes(layout.names) and not (options.column or options.bounds):
        return class_table.read_classes_in_columns(table), None
    sizes, counts, in_classes = roles.choose(table)
    table.report.measure = "size" if options.bounds else layout.name(sizes[0]) or "size"
    role = "size classes" if in_classes else "sizes"
    table.record_in_report({role: sizes, "counts": counts} if counts else {role: sizes})
    if in_classes:
        return class_table.read_classes_in_rows(table, sizes, counts), None
    rows, total_lines = _without_totals(table, sizes[0], counts)
    return _sample_of_rows(rows, total_lines), rows


def _without_totals(table: Table, column: int, counts: list[int]) -> tuple[SizeRows, list[int]]:
    """Return the rows that are not totals, and the line numbers of those that are.

    ``column`` has the sizes, and ``counts`` has the column of their frequencies, if any. A table of
    frequencies is searched by `margin_rows`, and a plain column of sizes by `total_rows`. The
    option `totals` with the value "keep" turns both off.
    """
    keeps_totals = table.options.totals == "keep"
    labels = {} if keeps_totals else total_labels(table)
    # Drop the totals that cannot be parsed: `Total,100` in a frequency table has its label in the
    # column of sizes, and `Total,=SUM(B2:B9)` may never have been calculated.
    valueless = [
        line
        for line, label in labels.items()
        if (counts and total_label_of(table.cell(line, column)))
        or (label >= TotalLabel.BARE and UNREADABLE in table.cell(line, (counts or [column])[0]))
    ]
    table = table.without(valueless)
    if not len(table.lines):
        raise StablesizeError("it has a header but no rows of numbers", "empty")
    numbers = table.numbers(column, "size", repeats=bool(counts))
    labels = {line: labels[line] for line in sorted(labels.keys() - set(valueless))}
    rows = []
    if counts and labels:
        # The counts are parsed again without the totals. Only that pass may add warnings.
        weights = replace(table, report=ReadReport()).numbers(counts[0], "count").by_row()
        rows = np.flatnonzero(margin_rows(table, numbers.codes, weights)).tolist()
    elif not (counts or keeps_totals):
        rows = totals.total_rows(table, numbers, labels)
    lines = table.lines[rows].tolist()
    kept = SizeRows(table.without(lines), column, numbers.without(rows), counts)
    return kept, sorted(valueless + lines)


def _sample_of_rows(rows: SizeRows, total_lines: list[int]) -> Sample:
    """Return the sample of ``rows``, and record the largest observations in the report.

    A row whose count is missing counts as one missing observation.
    """
    table, numbers = rows.table, rows.sizes
    used = [rows.column, *rows.counts]
    weights = table.numbers(rows.counts[0], "count").by_row() if rows.counts else None
    codes, values, counts = numbers
    lines = {"totals": total_lines}
    zeros, missing = numbers.rows_with(values == 0), numbers.rows_with(np.isnan(values))
    if weights is not None:
        zeros = zeros[weights[zeros] > 0]
        missing = np.union1d(missing, np.flatnonzero(np.isnan(weights)))
        codes = np.where(np.isnan(weights), 0, codes)  # 0 is the code of an empty cell
        counts = np.bincount(codes, np.nan_to_num(weights, nan=1), len(values))
    lines["zeros"] = table.lines[zeros[:LINES_KEPT]].tolist()
    lines["missing"] = table.lines[missing[:LINES_KEPT]].tolist()
    table.report.exclusion_advice = table.exclusion_advice(used)
    table.report.largest = [
        LabelledSize(table.label(table.lines[row], used), float(values[codes[row]]))
        for row in Numbers(codes, values, counts).largest_rows(SHOWN)
    ]
    return tabulate(values, counts.astype(float), {"totals": len(total_lines)}, lines)
