"""From a file's text to its grid, with only the lines that hold a table."""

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


def grid_of(source: Source, options: ReadOptions) -> Grid:
    """The grid of a file, without its comments and footnotes."""
    if source.stored_as:
        grid = Grid(source.text, SEPARATOR, source.stored_as)
    else:
        grid = Grid(*text_and_delimiter(source.text, options))
    for line in grid.unusual[grid.spans_lines(grid.unusual)]:
        _refuse_stray_quote(grid, line)
    if grid.longest > limits.LINE_BYTES:
        message = f"it has a line above the limit of {limits.LINE_BYTES >> 20} MiB"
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
    """The numbers of a file that is one line of them, or one that wraps, as `9, 10, 1,⏎2, 3` does.

    Each line of such a list but the last ends in a delimiter. Any other file gives none.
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


def _refuse_stray_quote(grid: Grid, line: int) -> None:
    """A cell that holds whole rows, such as `B,2⏎C,3`, comes from a quote that was left open."""
    cells = grid.cells(line)
    parts = [part for cell in cells if "\r" in cell for part in cell.split("\r")]
    rows = [part.split(grid.delimiter or "\n") for part in parts]
    is_whole = len(cells) == grid.width  # as it is, if a program has quoted the cell
    fewest_cells = grid.width if is_whole else min(grid.width, 2)
    with_numbers = [row for row in rows if len(row) >= fewest_cells and is_number(row[-1])]
    if len(with_numbers) > (is_whole and grid.width > 1):
        message = f"line {line}: a quote opens here and runs on over other rows"
        raise StablesizeError(message, "stray_quote")


def _skip_comments(grid: Grid, options: ReadOptions) -> None:
    """Take the comments and footnotes out of ``grid.lines``, apart from those that are rows."""
    firsts = grid.columns([0], grid.unusual)
    is_marked = firsts.where(lambda cell: is_comment(cell, options) or _FOOTNOTE.match(cell))
    marked = grid.unusual[is_marked]
    if options.comments is None and len(marked):
        marked = np.setdiff1d(marked, _rows_among(marked, grid, options))
    grid.lines = without(grid.lines, marked)


def _rows_among(marked: Indices, grid: Grid, options: ReadOptions) -> list[int]:
    """Those of the lines that start like a comment or a footnote which are rows all the same.

    `"#1 hit",12` is a row, if the other rows are quoted too. `#news,12` may be one: it is read if
    the user has named a column, and otherwise the user has to say.
    """
    others = without(grid.lines, marked)
    width = int(np.median(grid.widths[others])) if len(others) else 0
    is_named = bool(options.column or options.by or options.sum) and not options.network
    rows = []
    for line, cells in grid.rows(marked):
        if not any(map(is_number, cells[1:])):
            continue
        is_whole = len(cells) == width
        if is_whole and grid.starts_with_quote(line) and grid.starts_with_quote(others[-1]):
            rows.append(line)
            continue
        # Where only a header would remain, as above `% of firms,12`, the marks belong to the rows.
        may_be_row = _may_be_row(grid, line, others, options) or (
            is_whole and others[-1] < line and len(others) == 1
        )
        if may_be_row and not is_named:
            raise _comment_or_row(line)
        if is_whole:
            grid.marked.append(line)
        if is_whole and may_be_row:
            rows.append(line)
    return rows


def _may_be_row(grid: Grid, line: int, others: Indices, options: ReadOptions) -> bool:
    """Whether a comment with a number begins with one word, as `#news,12` does."""
    cells = grid.cells(line)
    if not is_comment(cells[0], options):
        return False
    if grid.delimiter == " ":  # here any remark has cells
        return len(cells) == 2 and len(others) > 0 and line > others[0]
    return " " not in cells[0].strip()


def _comment_or_row(line: int) -> StablesizeError:
    return StablesizeError(
        f"line {line} starts like a comment but looks like a row; pass "
        f"{spelled('comments', 'skip')} to leave such lines out, or {spelled('comments', 'none')} "
        "to read them",
        "comment_or_row",
        "comments",
    )
