"""Detection of the header of an edge list, and of the line on which its links begin.

An edge list has one link in each row. The *ends* of a link are its two nodes, and ``ends`` is the
pair of columns that hold them, numbered from 0. Lines are numbered from 1, and ``grid.head`` has
the line and the cells of each of the first rows. The links follow the ``last_line`` of a `Layout`.

In `Nodes`, ``codes`` has the shape (2, rows), so ``codes[:, 0]`` is the first row and
``codes[:, 1:]`` the others. ``numbers[code]`` is the node's name if that is an integer, and is
negative if it is a *word*. ``among(codes)`` is a mask of the nodes that occur in ``codes``.
"""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs.grid.grid import Grid
from stablesize.inputs.grid.numerals import is_number
from stablesize.inputs.layout.header import header_or_row
from stablesize.inputs.layout.layout import TOP, Layout, cells_of, column_names_on, fold
from stablesize.inputs.layout.link_names import Pair, named_ends
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.table.node_names import Nodes
from stablesize.inputs.table.table import Table
from stablesize.inputs.unpack.stored import SEPARATOR

FIRST_TWO = (0, 1)
_COUNT = re.compile("[0-9]{1,15}")
_HEADER_ROWS = 3  # further down, "source target" is a link, unless only titles precede it
_MIN_COUNTED = 3  # with fewer links, a first row could equal their number by coincidence


class EdgeLayout(NamedTuple):
    """The ``layout`` of an edge list, and how certain it is.

    ``ends`` has the two columns of nodes if a header or an option names them, and is None
    otherwise. ``is_guessed`` is True unless a header or an option declares where the links begin.
    ``may_begin_with_header`` is True if the nodes are words, so that the first row could be a
    header.
    """

    layout: Layout
    ends: Pair | None
    is_guessed: bool = False
    may_begin_with_header: bool = False


def edge_layout(grid: Grid, options: ReadOptions) -> EdgeLayout:
    """Detect where the links begin, and which columns hold their nodes.

    Without a recognised header or the option `header`, the first link is guessed. The line above it
    then names the columns if it has a cell for each.
    """
    line, ends = _header_and_ends(grid, options)
    if line or options.header is not None:
        line = line or options.header or 0
        names = column_names_on(grid, line, options)[0] if line else []
        return EdgeLayout(Layout(line, names, grid.width), ends)
    first, is_numbered = _first_link(grid, ends or FIRST_TWO)
    above = column_names_on(grid, first - 1, options)[0] if first > 1 else []
    names = above if len(above) == grid.width else []
    layout = Layout(first - 1, names, grid.width)
    return EdgeLayout(layout, ends, is_guessed=True, may_begin_with_header=not is_numbered)


def _header_and_ends(grid: Grid, options: ReadOptions) -> tuple[int, Pair | None]:
    """Return the line of the header, or 0, and the columns of the nodes, or None if unknown.

    The columns are those that the option `column` gives, as in "2,3" or "who,whom". Without that
    option, they are those that a header such as "source,target" names.
    """
    lines = [line for line, _ in grid.head[:TOP]]
    if options.header is not None:
        lines = [options.header] if options.header else []
    if options.column is None:
        return _find_source_target_header(grid, options, lines)
    wanted = [fold(name) for name in options.column.split(",")]
    if len(wanted) != 2 or wanted[0] == wanted[1]:
        message = f"for an edge list, {spelled('column')} takes two columns, such as 1,2"
        raise StablesizeError(message, "bad_option", "column")
    if all(name.isdecimal() and 0 < int(name[:9]) <= grid.width for name in wanted):
        line, _ = _find_source_target_header(grid, options, lines)
        return line, (int(wanted[0]) - 1, int(wanted[1]) - 1)
    for line in lines:
        names = [fold(name) for name in column_names_on(grid, line, options)[0]]
        if set(wanted) <= set(names):
            return line, (names.index(wanted[0]), names.index(wanted[1]))
    first_full_line = next(line for line, cells in grid.head if len(cells) == grid.width)
    names = column_names_on(grid, options.header or first_full_line, options)[0]
    listing = Layout(0, names, grid.width).listing(range(grid.width))
    message = f"it has no pair of columns {options.column!r}; its columns begin {listing}"
    raise StablesizeError(message, "unknown_column", "column")


def _find_source_target_header(
    grid: Grid, options: ReadOptions, lines: list[int]
) -> tuple[int, Pair | None]:
    """Find a header whose names show which two columns hold the nodes.

    Return the first of ``lines`` that is such a header, and those two columns, or 0 and None if
    there is none. For example, "time,source,target" on line 1 gives 1 and (1, 2). So does
    ",who,whom" above rows that are numbered 0, 1, 2, …, as the nodes then follow the row numbers.
    Below the first three rows, a header counts only if all rows above it have fewer filled cells
    than it has names, as titles do.
    """
    for index, line in enumerate(lines):
        names, has_index = column_names_on(grid, line, options)
        ends = named_ends(names)
        if not ends and has_index and len(names) > 2 and not all(map(is_number, names[1:])):
            ends = (1, 2)  # the columns after the row numbers that pandas and R write
        is_below_titles = all(sum(map(bool, cells)) < len(names) for _, cells in grid.head[:index])
        if ends and (index < _HEADER_ROWS or is_below_titles):
            return line, ends
    return 0, None


def _first_link(grid: Grid, ends: Pair) -> tuple[int, bool]:
    """Return the line of the first link, and whether most links join two numbers.

    If most do, the first link is the first that does. Otherwise it is the first row that is not a
    title. A title, such as "Friends in 2020" above rows of two names, has an unusual number of
    cells, and its words in the columns of the nodes occur nowhere else.
    """
    a, b = ends
    rows = [row for row in grid.head if len(row[1]) > max(ends) and row[1][b].strip()]
    if not rows:
        # `SEPARATOR` joins the cells of a workbook or a data frame, which has no delimiter to set.
        hint = "" if grid.delimiter == SEPARATOR else f" (see {spelled('delimiter')})"
        message = f"an edge list needs two nodes on each line{hint}"
        raise StablesizeError(message, "no_links", "delimiter")
    numbered = [line for line, cells in rows if is_number(cells[a]) and is_number(cells[b])]
    if 2 * len(numbered) > len(rows):
        return numbered[0], True
    seen = Counter(cells[column] for _, cells in rows for column in ends)
    for line, cells in rows:
        is_title = len(cells) != grid.width and seen[cells[a]] == seen[cells[b]] == 1
        if not is_title:
            return line, False
    return rows[0][0], False


def has_count_line(table: Table, nodes: Nodes) -> bool:
    """Return whether the first row gives the numbers of nodes and links in the rows below.

    An example is "40 76" above 76 links among 40 nodes. The links may be counted first or last, and
    the nodes twice, as the sides of a matrix ("40 40 76"). An error is raised if the row could be
    either a count or a link, as "6 5" could above 5 links among the nodes 1 to 6.
    """
    line, cells = table.head[0]
    links = len(table.lines) - 1
    filled = [cell.strip() for cell in cells if cell]
    if links < _MIN_COUNTED or len(filled) not in (2, 3) or not all(map(_COUNT.fullmatch, filled)):
        return False
    counts = [int(cell) for cell in filled]
    numbers = nodes.numbers[nodes.among(nodes.codes[:, 1:])]
    for node_count, link_count in ((max(counts[:-1]), counts[-1]), (max(counts[1:]), counts[0])):
        # A link may be listed from both of its ends, and a node may have no link.
        if links in (link_count, 2 * link_count) and len(numbers) <= node_count:
            if len(counts) == table.layout.width and link_count in numbers:
                raise header_or_row(table.grid, line, "a count of nodes and links")
            return True
    # In a truncated file the counts do not match, but "40 76" cannot link the nodes 1 to 40.
    highest = numbers.max(initial=-1)
    looks_like_counts = (
        highest > 0 and counts[0] in (highest, highest + 1) and counts[1] > highest + 1
    )
    if looks_like_counts or len(counts) < table.layout.width:
        raise header_or_row(table.grid, line, "a count of nodes and links")
    return False


def reject_possible_header(table: Table, nodes: Nodes) -> None:
    """Raise an error if neither name in the first row occurs in any other row.

    Such a row may be a header with unfamiliar names, such as "who,whom".
    """
    is_below = nodes.among(nodes.codes[:, 1:])
    if not is_below[nodes.codes[:, 0]].any():
        raise header_or_row(table.grid, table.lines[0], "a header, as neither name occurs again")


def reject_skipped_link(table: Table, nodes: Nodes, ends: Pair) -> None:
    """Raise an error if a line that was skipped as a title or a header may be a link.

    This can happen if only some nodes are words, as with "x,1" above "1,2" and "2,y". A skipped
    line is suspect if it names a node that also occurs below.
    """
    skipped = [row for row in table.grid.head if row[0] <= table.layout.last_line]
    if not skipped:
        return
    is_word = nodes.among(nodes.codes) & (nodes.numbers < 0)
    words = set(map(nodes.name, np.flatnonzero(is_word).tolist()))
    first_nodes = {cell for column in ends for cell in cells_of(table.head, column)}
    for line, cells in skipped:
        names = {cells[column] for column in ends} if len(cells) > max(ends) else set()
        is_like_a_link = len(cells) == table.layout.width and names & first_nodes
        if names & words or (words and is_like_a_link):
            raise StablesizeError(
                f"line {line} may be a link or a header; pass {spelled('header', line - 1)} if it "
                f"is a link, or {spelled('header', skipped[-1][0])} if the links begin after line "
                f"{skipped[-1][0]}",
                "header_or_row",
                "header",
            )
