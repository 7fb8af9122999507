"""Where the links of an edge list begin, and what its header says about them."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs.grid.grid import Grid
from stablesize.inputs.grid.numerals import is_number
from stablesize.inputs.layout.header import header_or_row
from stablesize.inputs.layout.layout import TOP, Layout, cells_of, fold, names_on
from stablesize.inputs.layout.link_names import Pair, named_ends
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.table.node_names import Nodes
from stablesize.inputs.table.table import Table
from stablesize.inputs.unpack.stored import SEPARATOR

FIRST_TWO = (0, 1)
_COUNT = re.compile("[0-9]{1,15}")
_HEADER_ROWS = 3  # below these, "source target" is a link, unless only titles stand above it
_FEWEST_COUNTED = 3  # a first row could match fewer links than this by chance


class EdgeLayout(NamedTuple):
    """``ends`` has the columns of the nodes, if a header or a flag names them.

    The start ``is_guessed`` unless a header or a flag declares it. Where nodes are words, as a
    header's names are too, the rows ``may_begin_with_header``.
    """

    layout: Layout
    ends: Pair | None
    is_guessed: bool = False
    may_begin_with_header: bool = False


def edge_layout(grid: Grid, options: ReadOptions) -> EdgeLayout:
    """Where the links begin, and which columns hold them."""
    line, ends = _header_and_ends(grid, options)
    if line or options.header is not None:
        line = line or options.header or 0
        names = names_on(grid, line, options)[0] if line else []
        return EdgeLayout(Layout(line, names, grid.width), ends)
    first, is_numbered = _first_link(grid, ends or FIRST_TWO)
    above = names_on(grid, first - 1, options)[0] if first > 1 else []
    names = above if len(above) == grid.width else []
    layout = Layout(first - 1, names, grid.width)
    return EdgeLayout(layout, ends, is_guessed=True, may_begin_with_header=not is_numbered)


def _header_and_ends(grid: Grid, options: ReadOptions) -> tuple[int, Pair | None]:
    """The line that names the columns of the nodes, or 0, and those columns if they are known."""
    lines = [line for line, _ in grid.head[:TOP]]
    if options.header is not None:
        lines = [options.header] if options.header else []
    if options.column is None:
        return _header_naming_ends(grid, options, lines)
    wanted = [fold(name) for name in options.column.split(",")]
    if len(wanted) != 2 or wanted[0] == wanted[1]:
        message = f"for an edge list, {spelled('column')} takes two columns with a comma between"
        raise StablesizeError(message, "bad_option", "column")
    if all(name.isdecimal() and 0 < int(name[:9]) <= grid.width for name in wanted):
        line, _ = _header_naming_ends(grid, options, lines)
        return line, (int(wanted[0]) - 1, int(wanted[1]) - 1)
    for line in lines:
        names = [fold(name) for name in names_on(grid, line, options)[0]]
        if set(wanted) <= set(names):
            return line, (names.index(wanted[0]), names.index(wanted[1]))
    full = next(line for line, cells in grid.head if len(cells) == grid.width)
    names = names_on(grid, options.header or full, options)[0]
    listing = Layout(0, names, grid.width).listing(range(grid.width))
    message = f"it has no two columns {options.column!r}; its columns begin {listing}"
    raise StablesizeError(message, "unknown_column", "column")


def _header_naming_ends(
    grid: Grid, options: ReadOptions, lines: list[int]
) -> tuple[int, Pair | None]:
    """The first of ``lines`` whose names show the ends of links, and those; else 0 and None."""
    for index, line in enumerate(lines):
        names, has_index = names_on(grid, line, options)
        ends = named_ends(names)
        if not ends and has_index and len(names) > 2 and not all(map(is_number, names[1:])):
            ends = (1, 2)  # after the row numbers of pandas or R
        is_below_titles = all(sum(map(bool, cells)) < len(names) for _, cells in grid.head[:index])
        if ends and (index < _HEADER_ROWS or is_below_titles):
            return line, ends
    return 0, None


def _first_link(grid: Grid, ends: Pair) -> tuple[int, bool]:
    """The line of the first link, and whether most links join two numbers."""
    a, b = ends
    rows = [row for row in grid.head if len(row[1]) > max(ends) and row[1][b].strip()]
    if not rows:
        hint = "" if grid.delimiter == SEPARATOR else f" (see {spelled('delimiter')})"
        raise StablesizeError(
            f"an edge list needs two nodes on each line{hint}", "no_links", "delimiter"
        )
    numbered = [line for line, cells in rows if is_number(cells[a]) and is_number(cells[b])]
    if 2 * len(numbered) > len(rows):
        return numbered[0], True
    seen = Counter(cells[column] for _, cells in rows for column in ends)
    for line, cells in rows:
        is_title = len(cells) != grid.width and seen[cells[a]] == seen[cells[b]] == 1
        if not is_title:
            return line, False
    return rows[0][0], False


def counts_the_rest(table: Table, nodes: Nodes) -> bool:
    """Whether the first row is "nodes links" for the rows below. It is refused if in doubt.

    The links may be counted first or last, and the nodes twice, as the sides of a matrix.
    """
    (line, cells), links = table.head[0], len(table.lines) - 1
    filled = [cell.strip() for cell in cells if cell]
    if len(filled) not in (2, 3) or not all(map(_COUNT.fullmatch, filled)):
        return False
    if links < _FEWEST_COUNTED:
        return False
    counts = [int(cell) for cell in filled]
    numbers = nodes.numbers[nodes.among(nodes.codes[:, 1:])]
    for node_count, link_count in ((max(counts[:-1]), counts[-1]), (max(counts[1:]), counts[0])):
        # A link may be listed from both of its ends, and a node may have no link.
        if links in (link_count, 2 * link_count) and len(numbers) <= node_count:
            if len(counts) == table.layout.width and link_count in numbers:
                raise header_or_row(table.grid, line, "a count of nodes and links")
            return True
    # Counts that do not match, as in a file that was cut short, still make an odd link.
    highest = numbers.max(initial=-1)
    is_beyond = highest > 0 and counts[0] in (highest, highest + 1) and counts[1] > highest + 1
    if is_beyond or len(counts) < table.layout.width:
        raise header_or_row(table.grid, line, "a count of nodes and links")
    return False


def refuse_unknown_header(table: Table, nodes: Nodes) -> None:
    """Is the first row a header? It may be, if no other row has either of its names."""
    is_below = nodes.among(nodes.codes[:, 1:])
    if not is_below[nodes.codes[:, 0]].any():
        raise header_or_row(
            table.grid, table.lines[0], "a header, as neither of its names comes again"
        )


def refuse_skipped_link(table: Table, nodes: Nodes, ends: Pair) -> None:
    """Where some nodes are words, was a link taken for a title? It would name a node below."""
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
