"""The sums of the rows or of the columns of a matrix, such as one of sites by species."""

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
from stablesize.inputs.table.total_labels import Label, label_of

_FEWEST_PARTS = 3  # of a row or column that is taken for their sum without a label


def sums_of_matrix(table: Table) -> Sample:
    """The sum of each row or of each column of a matrix, less any totals that it has already."""
    options, layout = table.options, table.layout
    options.refuse("a matrix", "counts", "bounds", "by")
    columns = _named_range(table, options.column) if options.column else _matrix_columns(table)
    _refuse_codes_as_first_row(table, columns)
    table.tell({"a matrix": columns})
    table.report.steps.append(f"each of its {options.sum} added up")
    numbers = table.numbers(columns, "size", repeats=False)
    matrix = numbers.by_row().reshape(len(columns), -1).T

    if not options.column:
        _warn_of_other_columns(table, columns, matrix)

    is_total_column = np.zeros(len(columns), bool)
    is_total_row = np.zeros(len(matrix), bool)
    if options.totals != "keep":
        is_total_column |= [label_of(layout.name(column)) >= Label.BARE for column in columns]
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
        table.report.way_to_leave_out = table.way_to_leave_out(columns)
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
    """The columns from FIRST to LAST of "FIRST:LAST"."""
    ends = [table.layout.position(name) for name in text.split(":")] if ":" in text else []
    if len(ends) != 2 or ends[0] > ends[1]:
        raise StablesizeError(
            f"with {spelled('sum')}, {spelled('column')} takes the first and the last column of "
            "the matrix, as FIRST:LAST",
            "bad_option",
            "column",
        )
    return list(range(ends[0], ends[1] + 1))


def _holds_labels(table: Table, column: int) -> bool:
    """Whether a column names or dates the rows, as text, years or the numbers of plots do."""
    cells, words = table.filled(column), table.layout.words(column)
    if column in table.chosen or (cells and column not in table.layout.numeric):
        return True
    if not cells:
        return not table.layout.name(column)
    is_numbered = any(character.isdecimal() for character in table.layout.name(column))
    is_label_name = set(words) <= vocabulary.LABELS_OF_SITES or words[-1] in ("id", "code")
    if words and is_label_name and not is_numbered:  # "site" is one, but not "site 2" or "old site"
        return True
    has_no_heading = bool(table.layout.names) and not table.layout.name(column)
    are_years = all(cell.isdecimal() and int(cell) in YEARS for cell in cells)
    return column == 0 and (has_no_heading or are_years or (len(cells) > 3 and counts_up(cells)))


def _matrix_columns(table: Table) -> list[int]:
    """The columns that hold no labels, which must stand side by side."""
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
    """Does a column at an end of the matrix describe the rows, as a depth or a code does?"""

    def is_suspect(place: int) -> bool:
        if vocabulary.COVARIATES.intersection(table.layout.words(columns[place])):
            return True
        values = matrix[:, place]
        are_codes = len(np.unique(values)) == len(values) and values.min() > 0
        if not are_codes:
            return False
        largest_other = np.nanmax(np.delete(matrix, place, axis=1), initial=0)
        return bool(columns[place] == 0 or values.min() > largest_other)

    places = range(len(columns))
    leading = list(takewhile(is_suspect, places[:-1]))
    trailing = list(takewhile(is_suspect, reversed(places[len(leading) + 1 :])))
    if leading or trailing:
        ends = columns[len(leading)], columns[-1 - len(trailing)]
        suspects = table.layout.listing(columns[place] for place in sorted(leading + trailing))
        table.report.warn(
            f"The matrix was taken to include {suspects}. To leave that out, pass "
            f"{spelled('column', ':'.join(map(table.layout.handle, ends)))}.",
            "labels_as_sizes",
            "column",
        )


def _refuse_codes_as_first_row(table: Table, columns: list[int]) -> None:
    """Without a header, a first row of distinct numbers, as in `site,101,205,340`, may be one."""
    line = int(table.lines[0])
    cells = [table.cell(line, column) for column in columns]
    are_codes = len(set(cells)) == len(cells) and all(map(is_number, cells))
    if are_codes and not table.layout.names and table.options.header is None:
        raise header_or_row(table.grid, line, "a header that numbers the columns")


def _is_sum_of_the_others(rows: Floats) -> Bools:
    """For each of ``rows``, whether it is the sum of all the others in every place."""
    rows = np.nan_to_num(rows)
    others = rows.sum(axis=0) - rows
    parts = np.count_nonzero(rows.any(axis=1)) - 1
    has_enough_parts = parts >= _FEWEST_PARTS and rows.shape[1] >= _FEWEST_PARTS
    return np.isclose(rows, others, rtol=1e-9, atol=0).all(axis=1) & has_enough_parts
