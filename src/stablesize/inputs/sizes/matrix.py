"""Sizes from a matrix such as sites by species, with the option `sum`: row or column sums.

For `site,Poa,Acer⏎A,3,0⏎B,1,5`, the sums of the rows are the sizes 3 and 6 of the sites, and the
sums of the columns are the sizes 4 and 5 of the species. ``table.first_values`` has the cells of a
column in the first rows, and ``table.where_columns`` are the columns that the option `where` names.
"""

import re
from itertools import takewhile

import numpy as np

from stablesize.base.arrays import Bools, Floats
from stablesize.base.display import printable
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.samples.sample import Sample
from stablesize.inputs import vocabulary
from stablesize.inputs.grid.numerals import is_number
from stablesize.inputs.layout.header import header_or_row
from stablesize.inputs.layout.layout import counts_up
from stablesize.inputs.sizes.labels import YEARS
from stablesize.inputs.sizes.margins import margin_rows
from stablesize.inputs.sizes.sums import sample_of_sums, warn_of_missing
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import TotalLabel, total_label_of

_MIN_PARTS = 3  # an unlabelled row or column is a total only if it sums at least so many


def sums_of_matrix(table: Table) -> Sample:
    """Return the sample of the row sums or column sums of a matrix, without its own totals.

    A row or column is a total if it equals the sum of all the others. So is a column with a plain
    name such as "Total" (`TotalLabel.BARE` or higher), and a labelled row that `margin_rows`
    confirms. A missing cell counts as 0, with a warning.
    """
    options, layout = table.options, table.layout
    options.reject_if_given("a matrix", "counts", "bounds", "by")
    columns = _named_range(table, options.column) if options.column else _matrix_columns(table)
    _reject_codes_as_first_row(table, columns)
    table.record_in_report({"a matrix": columns})
    table.report.steps.append(f"each of its {options.sum} added up")
    numbers = table.numbers(columns, "size", repeats=False)
    matrix = numbers.by_row().reshape(len(columns), -1).T

    if not options.column:
        _warn_of_other_columns(table, columns, matrix)

    is_total_column = np.zeros(len(columns), bool)
    is_total_row = np.zeros(len(matrix), bool)
    if options.totals != "keep":
        is_total_column |= [
            total_label_of(layout.name(column)) >= TotalLabel.BARE for column in columns
        ]
        is_total_column |= _is_sum_of_the_others(matrix.T)
        row_sums = np.nansum(matrix[:, ~is_total_column], axis=1)
        is_total_row |= margin_rows(table, np.arange(len(matrix)), row_sums)
        is_total_row |= _is_sum_of_the_others(matrix)
    matrix = matrix[~is_total_row][:, ~is_total_column]
    lines = table.lines[~is_total_row]
    names = [layout.name(c) or f"column {c + 1}" for c in np.compress(~is_total_column, columns)]

    is_missing = np.isnan(matrix)
    warn_of_missing(table, int(is_missing.sum()))
    is_by_row = options.sum == "rows"
    if is_by_row:
        table.report.exclusion_advice = table.exclusion_advice(columns)
    return sample_of_sums(
        table,
        np.nansum(matrix, axis=1 if is_by_row else 0),
        lambda i: table.label(lines[i], columns) if is_by_row else printable(names[i]),
        {"totals": is_total_row.sum() + is_total_column.sum(), "missing": is_missing.sum()},
        {
            "totals": table.lines[is_total_row].tolist(),
            "missing": lines[is_missing.any(axis=1)].tolist(),
        },
    )


def _named_range(table: Table, text: str) -> list[int]:
    """Return the columns from FIRST to LAST, for ``text`` of the form "FIRST:LAST"."""
    ends = [table.layout.position(name) for name in text.split(":")] if ":" in text else []
    if len(ends) != 2 or ends[0] > ends[1]:
        message = f"with {spelled('sum')}, {spelled('column')} takes a range of columns, FIRST:LAST"
        raise StablesizeError(message, "bad_option", "column")
    return list(range(ends[0], ends[1] + 1))


def _holds_labels(table: Table, column: int) -> bool:
    """Return whether ``column`` labels the rows, and so is not part of the matrix.

    It does if it holds text, if the option `where` names it, or if it is named like "site". The
    first column also does if it has no name in the header, or holds years or row numbers.
    """
    layout = table.layout
    cells, name, words = table.first_values(column), layout.name(column), layout.words(column)
    if column in table.where_columns or (cells and column not in layout.numeric):
        return True
    if not cells:  # an empty column belongs to the matrix only if it has a name
        return not name
    # "site" and "plot id" name columns of labels, but "site 2" and "old site" do not.
    is_label_name = set(words) <= vocabulary.LABELS_OF_SITES or words[-1] in ("id", "code")
    if words and is_label_name and not re.search(r"\d", name):
        return True
    # The first column may also be an unnamed index, years, or the row numbers 1, 2, 3, 4.
    is_unnamed = bool(layout.names) and not name
    are_years = all(cell.isdecimal() and int(cell) in YEARS for cell in cells)
    return column == 0 and (is_unnamed or are_years or (len(cells) > 3 and counts_up(cells)))


def _matrix_columns(table: Table) -> list[int]:
    """Return the columns that do not hold labels, or raise an error if they are not adjacent."""
    layout = table.layout
    columns = [column for column in range(layout.width) if not _holds_labels(table, column)]
    if not columns:
        raise StablesizeError("it has no columns of numbers to add up", "no_sizes")
    between = sorted(set(range(columns[0], columns[-1])) - set(columns))
    if between:
        raise StablesizeError(
            f"{layout.columns_in_words(between)} may hold labels, and there are numbers on both "
            f"sides; name the columns to add up with {spelled('column', 'FIRST:LAST')}",
            "several_columns",
            "column",
        )
    return columns


def _warn_of_other_columns(table: Table, columns: list[int], matrix: Floats) -> None:
    """Warn if columns at either end of the matrix may describe the rows, and not hold sizes.

    Such a column is named like "depth" or "richness", or it has distinct positive values and either
    is the table's first column or exceeds every other cell, as codes such as 180543 do.
    """

    def is_suspect(index: int) -> bool:
        """Return whether column ``index`` of the matrix looks like a covariate or like codes."""
        if vocabulary.COVARIATES.intersection(table.layout.words(columns[index])):
            return True
        values = matrix[:, index]
        are_codes = len(np.unique(values)) == len(values) and values.min() > 0
        if not are_codes:
            return False
        largest_other = np.nanmax(np.delete(matrix, index, axis=1), initial=0)
        return bool(columns[index] == 0 or values.min() > largest_other)

    indices = range(len(columns))
    leading = list(takewhile(is_suspect, indices[:-1]))
    trailing = list(takewhile(is_suspect, reversed(indices[len(leading) + 1 :])))
    if leading or trailing:
        ends = columns[len(leading)], columns[-1 - len(trailing)]
        suspects = table.layout.listing(columns[index] for index in sorted(leading + trailing))
        table.report.warn(
            f"The sums include {suspects}, which may describe the rows. To exclude that, pass "
            f"{spelled('column', ':'.join(map(table.layout.identifier, ends)))}.",
            "labels_as_sizes",
            "column",
        )


def _reject_codes_as_first_row(table: Table, columns: list[int]) -> None:
    """Raise an error if a first row of distinct numbers, `site,101,205,340`, may be a header."""
    line = int(table.lines[0])
    cells = [table.cell(line, column) for column in columns]
    are_codes = len(set(cells)) == len(cells) and all(map(is_number, cells))
    if are_codes and not table.layout.names and table.options.header is None:
        raise header_or_row(table.grid, line, "a header that numbers the columns")


def _is_sum_of_the_others(rows: Floats) -> Bools:
    """Return for each of ``rows`` whether it equals the sum of all the others in every column.

    An example is [6, 3, 4] among [1, 0, 2], [2, 1, 1] and [3, 2, 1]. To rule out coincidence, there
    must be at least three columns, and three other rows that are not all 0.
    """
    rows = np.nan_to_num(rows)
    others = rows.sum(axis=0) - rows
    parts = np.count_nonzero(rows.any(axis=1)) - 1
    has_enough_parts = parts >= _MIN_PARTS and rows.shape[1] >= _MIN_PARTS
    return np.isclose(rows, others, rtol=1e-9, atol=0).all(axis=1) & has_enough_parts
