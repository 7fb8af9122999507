"""Sizes that have to be added up: over the rows of each name, or along a matrix."""

from collections.abc import Callable

import numpy as np

from stablesize.base.arrays import Bools, Floats
from stablesize.base.display import printable
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference import limits
from stablesize.inference.samples.sample import LINES_KEPT, Sample, tabulate
from stablesize.inputs import vocabulary
from stablesize.inputs.grid.numerals import is_number
from stablesize.inputs.layout.header import header_or_row
from stablesize.inputs.layout.layout import counts_up, fold, listed_names
from stablesize.inputs.options import SHOWN, Item
from stablesize.inputs.periods.rows import combined_ids
from stablesize.inputs.sizes.labels import YEARS
from stablesize.inputs.sizes.margins import margin_rows
from stablesize.inputs.table.node_names import Nodes, read_nodes
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import Label, label_of

_LABEL_WORDS = vocabulary.LABELS | vocabulary.SITES | {"no", "number"}
_FEWEST_PARTS = 3  # of a row or column that is taken for their sum without a label


def sums_by_name(table: Table) -> Sample:
    """For each name in the columns `by`, the number of its rows or their sum in `column`."""
    options, layout = table.options, table.layout
    options.refuse("a list of names", "counts", "bounds")
    by = [layout.position(name) for name in listed_names(table.grid, options.by or "")]
    _refuse_name_as_header(table)
    if options.column is None:
        options.refuse("a list of names whose rows are counted", "scale")
        table.tell({"names": by})
        table.report.measure = "rows"
        table.report.steps.append("the rows of each name counted")
        amounts = np.ones(len(table.lines))
    else:
        column = layout.position(options.column)
        if column in by:
            message = f"{spelled('by')} and {spelled('column')} must name different columns"
            raise StablesizeError(message, "bad_option", "by")
        table.tell({"names": by, "sizes": [column]})
        table.report.measure = layout.name(column) or "size"
        table.report.steps.append("the rows of each name added up")
        amounts = table.numbers(column, "size", repeats=False).by_row()

    parts = [read_nodes(table, [each]) for each in by]
    _warn_of_similar_names(table, parts)
    names = combined_ids([part.codes[0].astype(np.int64) - 1 for part in parts])
    is_total = margin_rows(table, names, amounts)
    is_missing = ~is_total & ((names < 0) | np.isnan(amounts))
    is_used = ~is_total & ~is_missing
    _warn_of_missing(table, int(np.sum(is_missing & (names >= 0))))
    _, first_rows, item = np.unique(names[is_used], return_index=True, return_inverse=True)
    first_lines = table.lines[is_used][first_rows]
    condition = table.condition(by[-1], "VALUE", "!=")
    table.report.way_to_leave_out = f"leave out each with {spelled('where', condition)}"
    return _sample(
        table,
        np.bincount(item, amounts[is_used]).astype(float),
        lambda i: ", ".join(printable(table.cell(first_lines[i], each)) for each in by),
        {"totals": int(is_total.sum()), "missing": int(is_missing.sum())},
        {"totals": table.lines[is_total].tolist(), "missing": table.lines[is_missing].tolist()},
    )


def _refuse_name_as_header(table: Table) -> None:
    """In a table of text alone, nothing shows a header unless the user gives a name from it."""
    layout = table.layout
    is_by_number = (table.options.by or "").replace(",", "").isdecimal()
    if is_by_number and layout.names and not layout.numeric and table.options.header is None:
        raise header_or_row(table.grid, layout.last_line, "a header")


def _warn_of_similar_names(table: Table, columns: list[Nodes]) -> None:
    """Names such as "Poa annua" and "poa annua." are kept apart, but may be meant as one."""
    for names in columns:
        seen: dict[str, str] = {}
        for code in np.flatnonzero(names.among(names.codes) & (names.numbers < 0)).tolist():
            name = names.name(code)
            first = seen.setdefault(fold(name).rstrip("."), name)
            if first != name:
                table.report.warn(
                    f"Names that differ only in case or spacing, as {first!r} and {name!r} do, "
                    "were kept apart. If they are one, write them alike.",
                    "similar_names",
                )
                return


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
    _warn_of_missing(table, int(is_missing.sum()))
    is_by_row = options.sum == "rows"
    if is_by_row:
        table.report.way_to_leave_out = table.way_to_leave_out(columns)
    return _sample(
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
    is_label_name = set(words) <= _LABEL_WORDS or words[-1] in ("id", "code")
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
    first = table.filled(columns[0])
    if len(columns) > 1 and len(set(first)) == len(first) and "0" not in first and columns[0] == 0:
        rest = f"{layout.handle(columns[1])}:{layout.handle(columns[-1])}"
        table.report.warn(
            f"Column {layout.listing([0])} was added up too. If it names the rows, pass "
            f"{spelled('column', rest)}.",
            "labels_as_sizes",
            "column",
        )
    return columns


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
    has_enough_parts = np.count_nonzero(rows.any(axis=1)) > _FEWEST_PARTS <= rows.shape[1]
    return np.isclose(rows, others, rtol=1e-9, atol=0).all(axis=1) & has_enough_parts


def _warn_of_missing(table: Table, cells: int) -> None:
    if cells:
        table.report.warn(
            f"Cells without a value: {cells:,}. They add nothing, so if they are unknown and not "
            "0, their sums are too small.",
            "missing_parts",
        )


def _sample(
    table: Table,
    sizes: Floats,
    label: Callable[[int], str],
    left_out: dict[str, int],
    lines: dict[str, list[int]],
) -> Sample:
    """The sample of items with these ``sizes``. ``label`` gives the name of each by its index."""
    if not table.options.continuous and sizes.max(initial=0) > limits.SIZE:
        raise StablesizeError(f"a sum is above the limit of {limits.SIZE:.0e}", "limit")
    largest = np.argsort(-sizes, kind="stable")[:SHOWN]
    table.report.largest = [Item(label(i)[:60], float(sizes[i])) for i in largest if sizes[i] > 0]
    first_lines = {reason: found[:LINES_KEPT] for reason, found in lines.items() if found}
    counts = {reason: int(count) for reason, count in left_out.items()}
    return tabulate(sizes, np.ones(len(sizes)), counts, first_lines)
