"""Build the grid of a file, and remove the lines that are not part of its table.

A `Grid` is a text split into cells. Its ``lines`` are the line numbers of its rows, ``unusual`` are
those of the rows that span lines or may be comments or footnotes, and ``width`` is the most common
number of cells. A comment starts with #, % or //, and a footnote starts like "Source:". In the
examples, ⏎ stands for a line break.
"""

import re

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import limits, vocabulary
from stablesize.inputs.grid.dialect import text_and_delimiter
from stablesize.inputs.grid.grid import Grid, is_comment, without
from stablesize.inputs.grid.numerals import is_number
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.unpack.source import Source
from stablesize.inputs.unpack.stored import SEPARATOR

_FOOTNOTE = re.compile(rf"\s*{vocabulary.any_of(vocabulary.FOOTNOTES)}\s*:", re.IGNORECASE)


def read_grid(source: Source, options: ReadOptions) -> Grid:
    """Return the grid of a file without its comments and footnotes.

    A plain list of numbers, such as `9, 10, 1`, becomes a single column. An error is raised for an
    unclosed quote, an overlong line or an empty file.
    """
    if source.stored_as:
        grid = Grid(source.text, SEPARATOR, source.stored_as)
    else:
        grid = Grid(*text_and_delimiter(source.text, options))
    for line in grid.unusual[grid.spans_lines(grid.unusual)]:
        _reject_unclosed_quote(grid, line)
    if grid.longest > limits.LINE_BYTES:
        message = f"it has a line longer than the limit of {limits.LINE_BYTES >> 20} MiB"
        raise StablesizeError(message, "limit")
    if options.comments != "none":
        _skip_comments(grid, options)
    if not len(grid.lines):
        raise StablesizeError("it is empty", "empty")
    is_table = options.network or options.sum or (options.column_names and len(grid.lines) > 1)
    numbers = [] if is_table else _as_one_list(grid)
    if numbers:
        lines = "line" if len(grid.lines) == 1 else "list"
        return Grid("\n".join([*numbers, ""]).encode(), "", f"one {lines} of {grid.format}")
    return grid


def _as_one_list(grid: Grid) -> list[str]:
    """Return the numbers of a file that is one list of them, or [] for any other file.

    The list may wrap, as in `9, 10, 1,⏎2, 3`. Each line but the last then ends in a delimiter. A
    list has at least three numbers.
    """
    numbers = grid.cells(grid.lines[-1])
    if not all(map(is_number, numbers)):
        return []
    wrapped = []
    for line in grid.lines[:-1]:
        *cells, last = grid.cells(line)
        if last.strip() or len(cells) < len(numbers) or not all(map(is_number, cells)):
            return []
        wrapped += cells
    return wrapped + numbers if len(wrapped + numbers) > 2 else []


def _reject_unclosed_quote(grid: Grid, line: int) -> None:
    """Raise an error if a multi-line cell on ``line`` contains what look like rows of the table.

    In `"B,2⏎C,3⏎D,4` the quote is never closed, so three rows would be read as one cell. The grid
    stores a line break within a cell as a carriage return.
    """
    cells = grid.cells(line)
    parts = [part for cell in cells if "\r" in cell for part in cell.split("\r")]
    rows = [part.split(grid.delimiter or "\n") for part in parts]
    # A row of full width was probably quoted by a program, so it takes more evidence to reject it.
    is_full = len(cells) == grid.width
    min_cells = grid.width if is_full else min(grid.width, 2)
    tolerated = 1 if is_full and grid.width > 1 else 0
    if sum(len(row) >= min_cells and is_number(row[-1]) for row in rows) > tolerated:
        message = f"line {line}: a quote opens here and is not closed before the next rows"
        raise StablesizeError(message, "stray_quote")


def _skip_comments(grid: Grid, options: ReadOptions) -> None:
    """Remove comments and footnotes from ``grid.lines``, except those that are rows of data.

    With ``comments="skip"`` there is no such exception, and all of them are removed.
    """
    firsts = grid.columns([0], grid.unusual)
    is_marked = firsts.where(lambda cell: is_comment(cell, options) or _FOOTNOTE.match(cell))
    marked = grid.unusual[is_marked]
    if options.comments is None and len(marked):
        marked = np.setdiff1d(marked, _data_rows_among(marked, grid, options))
    grid.lines = without(grid.lines, marked)


def _data_rows_among(marked: Indices, grid: Grid, options: ReadOptions) -> list[int]:
    """Return those ``marked`` lines that are data, although they start like a comment or footnote.

    `"#1 hit",12` is data if the other rows are quoted too. `#news,12` is ambiguous: it is read if
    the user has named a column, and otherwise raises an error. Marked lines of full width that are
    not clearly data are recorded in ``grid.comment_like``, for a later warning.
    """
    others = without(grid.lines, marked)
    width = int(np.median(grid.widths[others])) if len(others) else 0
    has_named_column = bool(options.column or options.by or options.sum) and not options.network
    rows = []
    for line, cells in grid.rows(marked):
        if not any(map(is_number, cells[1:])):
            continue
        is_full = len(cells) == width
        if is_full and grid.starts_with_quote(line) and grid.starts_with_quote(others[-1]):
            rows.append(line)
            continue
        # If every row is like `% of firms,12`, skipping them would leave only the header.
        is_below_lone_header = is_full and len(others) == 1 and others[0] < line
        may_be_row = is_below_lone_header or _starts_like_hashtag(grid, line, others, options)
        if may_be_row and not has_named_column:
            raise StablesizeError(
                f"line {line} may be a comment or a row; pass {spelled('comments', 'skip')} to "
                f"skip such lines, or {spelled('comments', 'none')} to read them",
                "comment_or_row",
                "comments",
            )
        if is_full:
            grid.comment_like.append(line)
        if is_full and may_be_row:
            rows.append(line)
    return rows


def _starts_like_hashtag(grid: Grid, line: int, others: Indices, options: ReadOptions) -> bool:
    """Return whether the comment on ``line`` starts with a single word, as `#news,12` does.

    Between spaces, any comment splits into cells. It must then have just two, as `#news 12` has,
    and come after the first of the ``others``, the lines that are not comments.
    """
    cells = grid.cells(line)
    if not is_comment(cells[0], options):
        return False
    if grid.delimiter == " ":
        return len(cells) == 2 and len(others) > 0 and line > others[0]
    return " " not in cells[0].strip()
