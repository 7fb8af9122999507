"""Whether the first two columns of a table hold links, where no header or flag says so.

Many tables look like an edge list at a glance, and would give degrees that are plausible but
wrong. `judged_nodes` therefore questions the columns, and `judge_rows` the rows. Neither picks
other columns: they refuse, and the option `column` overrules them.
"""

import re
from itertools import combinations
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Bools
from stablesize.base.display import listed
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.grid.grid import HEAD, Row
from stablesize.inputs.grid.numerals import is_number
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.layout.layout import cells_of, counts_up
from stablesize.inputs.table.node_names import Nodes, read_nodes
from stablesize.inputs.table.table import Table
from stablesize.inputs.unpack.stored import SEPARATOR

_DATE_OR_TIME = re.compile(
    r"\d{4}-\d\d-\d\d([T ].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d\d?:\d\d(:[\d.]+)?"
)
_UNIX_TIME = re.compile(r"1\d{9}(\d{3}|\.\d+)?")
_ONE_TO_A_ROW = "an edge list has one link on each line"

_USUAL_COLUMNS = 4  # two nodes, a weight and a time: the most that a plain edge list has
_MOST_COLUMNS = 10  # that are searched for links, since each is read in full
_MATRIX_CELLS = 5000  # enough to see that a table is all numbers
_MATRIX_ZEROS = 0.3  # the least share of zeros: most pairs of nodes have no link
_MATRIX_ROWS_PER_VALUE = 4  # a matrix repeats its few entries, whereas nodes vary
_NEARLY_ALL = 0.9  # of the rows, which leaves room for a few slips
_FEWEST_NODES = 10  # a column with fewer values is more likely a weight or a rating
_MANY_LINKS = 100_000  # among which a node of both columns is nearly always found
_FEWEST_LINKS = 10  # among fewer, the two columns may have no node in common by chance
_MOST_HEADINGS = 20  # more lines of words than this are links among named nodes
_LINKS_PER_HEADING = 3  # a heading stands over more links than this

# The overlap of two columns is the share of their values that occur in both.
_SLIGHT_OVERLAP = 0.1  # unrelated columns of numbers reach this by chance
_CLEAR_OVERLAP = 0.2  # the ends of links usually exceed this, even if they are sorted
_CLEAR_LEAD = 0.3  # small weights overlap with low node numbers, but not by this much more


class _Likeness(NamedTuple):
    """How two columns resemble links, whose ends name the same nodes, but seldom in one row."""

    overlap: float
    loops: int

    @classmethod
    def of(cls, first: Indices, second: Indices) -> "_Likeness":
        return cls(_overlap(first, second), int(np.count_nonzero(first == second)))


def judged_nodes(table: Table) -> Nodes:
    """The nodes in the first two columns, unless the columns show that they hold no links."""
    _refuse_matrix(table.head)
    for column in (0, 1):
        _refuse_halves_of_names(table, column)
        if reason := _why_no_nodes(table, column):
            layout = table.layout
            raise StablesizeError(
                f"column {layout.listing([column])} {reason}; its columns are "
                f"{layout.listing(range(layout.width))}, so name the two of nodes with "
                + spelled("column"),
                "no_links",
                "column",
            )
    searched = _MOST_COLUMNS if _begins_with_synonyms(table.head) else _USUAL_COLUMNS
    nodes = read_nodes(table, range(np.clip(table.layout.width, 2, searched)))
    if len(nodes.codes) > 2:
        _compare_pairs(table, nodes.codes)
    return nodes._replace(codes=nodes.codes[:2])


def judge_rows(table: Table, nodes: Nodes) -> None:
    """Refuse a table with rows that are no links."""
    _refuse_uneven_rows(table, nodes)
    _refuse_words_among_numbers(table, nodes)
    if 2 * np.count_nonzero(nodes.codes.all(axis=0)) <= len(table.lines):
        raise StablesizeError(
            "half of its lines or more lack a second node, so it is no edge list", "no_links"
        )


def has_two_sides(first: Indices, second: Indices) -> bool:
    """Whether no node is in both columns, among so many links that this is no chance."""
    if len(first) < _FEWEST_LINKS or _overlap(first[:_MANY_LINKS], second[:_MANY_LINKS]):
        return False
    return _overlap(first, second) == 0


def are_words(nodes: Nodes) -> Bools:
    """By column and row, whether a word names the node."""
    return np.append(False, nodes.numbers[1:] < 0)[nodes.codes]


def _refuse_matrix(rows: list[Row]) -> None:
    """Is the table a matrix, with or without a first row of labels?"""
    width = max(len(cells) for _, cells in rows)
    if _is_matrix(rows, width) or (len(rows) > 2 and _is_matrix(rows[1:], width)):
        raise StablesizeError(
            f"it looks like a matrix, and {_ONE_TO_A_ROW}; convert it, or save it as Matrix Market",
            "no_links",
        )


def _is_matrix(rows: list[Row], width: int) -> bool:
    """Whether the rows are numbers that form a square, or that are often zero."""
    entries = [cell for _, cells in rows for cell in cells[1:]]  # the first may be a label
    is_numeric = all(is_number(cell) or not cell.strip() for cell in entries[:_MATRIX_CELLS])
    if width < 3 or not is_numeric:
        return False
    if _is_square(rows, width):
        return True
    zeros = sum(not cell.strip("0. ") for cell in entries)
    has_few_values = len(set(cells_of(rows, 1))) <= max(2, len(rows) / _MATRIX_ROWS_PER_VALUE)
    return width > _USUAL_COLUMNS and has_few_values and zeros > _MATRIX_ZEROS * len(entries)


def _is_square(rows: list[Row], width: int) -> bool:
    """Whether each row has a column. A short edge list may, so a small square needs no loops."""
    label_columns = width - len(rows)
    if label_columns not in (0, 1) or any(len(cells) != width for _, cells in rows):
        return False
    diagonal = {cells[label_columns + row] for row, (_, cells) in enumerate(rows)}
    return width > _USUAL_COLUMNS + 1 or diagonal <= {"0", "0.0", ""}


def _refuse_halves_of_names(table: Table, column: int) -> None:
    """Were names such as (0, 1) cut in two, so that most cells have a bracket without its mate?"""
    cells = cells_of(table.head, column)
    halves = [cell for cell in cells if sum(map(cell.count, "([")) != sum(map(cell.count, ")]"))]
    if 2 * len(halves) > len(cells):
        is_text = table.grid.delimiter != SEPARATOR
        remedy = "put quotes around the names" if is_text else "give each name one cell"
        raise StablesizeError(
            f"column {table.layout.listing([column])} holds halves of names, such as "
            f"{_shown(halves[0])}; {remedy}",
            "no_links",
        )


def _why_no_nodes(table: Table, column: int) -> str | None:
    """What shows that ``column`` holds something else than nodes, if anything does."""
    cells = [cell.strip() for cell in cells_of(table.head, column)]
    name = " ".join(table.layout.words(column))
    if counts_up(cells) and _may_number_rows(table, column):
        return "numbers the rows"
    if 2 * sum(bool(_DATE_OR_TIME.fullmatch(cell)) for cell in cells) > len(cells):
        return "holds times"
    if name in vocabulary.NOT_NODES and (name != "t" or table.layout.width > 2):  # not in "s,t"
        return "is not named like nodes"
    if table.layout.width <= 2:  # what follows may be true of nodes, and no others are on offer
        return None
    if cells == sorted(cells) and all(map(_UNIX_TIME.fullmatch, cells)):
        return "holds times"
    if len(cells) > 2 and len(set(cells)) == 1:
        return f"has {_shown(cells[0])} on every line"
    return None


def _may_number_rows(table: Table, column: int) -> bool:
    """Whether 1, 2, 3, … may be row numbers here. In a tree, they are each node in turn."""
    layout = table.layout
    is_named_so = bool(layout.names) and "".join(layout.words(column)) in vocabulary.ROW_NUMBERS
    two_columns_follow = len(set(cells_of(table.head, 2))) > 1
    return is_named_so or (column == 0 and two_columns_follow)


def _begins_with_synonyms(rows: list[Row]) -> bool:
    """Whether the first two columns name one recurring thing twice, as by its code and its id."""
    pairs = {(cells[0], cells[1]) for _, cells in rows if len(cells) > 1}
    distinct = [len(set(column)) for column in zip(*pairs, strict=True)]
    return any(_NEARLY_ALL * len(pairs) <= values < len(rows) / 2 for values in distinct)


def _compare_pairs(table: Table, columns: Indices) -> None:
    """Is another pair of ``columns`` as much like links as the first two are?"""
    further = [i for i in range(2, len(columns)) if _may_be_an_end(table, i, columns[i])]
    pairs = combinations([0, 1, *further], 2)
    others = {(i, j): _Likeness.of(columns[i], columns[j]) for i, j in pairs}
    first = others.pop((0, 1))
    values = [int(np.count_nonzero(np.bincount(column))) for column in columns]
    may_be_row_ids = _never_repeats(columns[0]) and len(columns[0]) >= _USUAL_COLUMNS
    rivals = [
        (i, j)
        for (i, j), other in others.items()
        if _is_rival(other, first, may_be_weights=values[j] < _FEWEST_NODES)
        or (may_be_row_ids and i > 0 and other.overlap > _SLIGHT_OVERLAP)
    ]
    if rivals:
        flags = [spelled("column", f"{i + 1},{j + 1}") for i, j in [(0, 1), *rivals]]
        raise StablesizeError(
            "several pairs of its columns look like links. A column may hold row numbers, times, "
            "keywords or halves of names, or each line may list a node's neighbours; if each line "
            f"is one link, say which columns hold its ends: {listed(flags, 'or')}",
            "several_columns",
            "column",
        )
    # Loops in the first pair may be real, or arise where a weight happens to equal a node.
    most_overlap = max((other.overlap for other in others.values()), default=0)
    if first.loops and most_overlap > max(first.overlap, _CLEAR_OVERLAP):
        table.report.warn(
            "The first two columns were taken as the links, but another one has the same values "
            f"in it. If that one holds nodes, name the two columns with {spelled('column')}.",
            "several_columns",
            "column",
        )


def _may_be_an_end(table: Table, column: int, codes: Indices) -> bool:
    """Whether a further column varies, and is not named as a weight or a time."""
    name = " ".join(table.layout.words(column))
    return codes.min() < codes.max() and name not in vocabulary.NOT_NODES - {"t"}


def _is_rival(other: _Likeness, first: _Likeness, may_be_weights: bool) -> bool:
    """Whether an ``other`` pair of columns is as much like links as the ``first``."""
    hardly_overlaps = first.overlap < _SLIGHT_OVERLAP
    if hardly_overlaps and other.overlap > max(2 * first.overlap, _SLIGHT_OVERLAP):
        return True
    if other.overlap == 0 or other.loops > first.loops:
        return False
    if other.loops < first.loops:
        return other.overlap >= min(first.overlap, _CLEAR_OVERLAP)
    if may_be_weights:
        return other.overlap > first.overlap + _CLEAR_LEAD
    return other.overlap > _CLEAR_OVERLAP


def _overlap(first: Indices, second: Indices) -> float:
    """The share of the nodes in either column that are in both."""
    seen = np.zeros((2, int(max(first.max(), second.max())) + 1), dtype=bool)
    seen[0][first] = seen[1][second] = True
    here, there = seen[:, 1:]  # code 0 is no node
    return int((here & there).sum()) / max(int((here | there).sum()), 1)


def _never_repeats(codes: Indices) -> bool:
    """Whether each node of a column is on one row only."""
    return bool(np.bincount(codes)[1:].max(initial=0) == 1)


def _refuse_uneven_rows(table: Table, nodes: Nodes) -> None:
    """Do rows differ in length by more than a weight or a time that only some links have?"""
    width, rows = table.layout.width, _uneven_rows(table)
    if not rows:
        return
    has_many_lengths = len({len(cells) for _, cells in rows}) > 1
    has_a_row_per_node = _never_repeats(nodes.codes[0])
    is_spaced = table.grid.delimiter == " "
    for line, cells in rows:
        further = [cell for cell in cells[2:] if cell.strip()]
        is_too_long = len(further) > max(2, width)
        if has_many_lengths or is_too_long or (has_a_row_per_node and (further or width > 2)):
            cause = f"it listed a node's neighbours, and {_ONE_TO_A_ROW}; convert it"
        elif is_spaced and not all(map(is_number, further)):
            cause = "a name had a space in it"
        else:
            continue
        quotes = "; put quotes around any names with spaces in them" if is_spaced else ""
        raise StablesizeError(
            f"line {line} is not as long as most, as if {cause}{quotes}. Only if the first two "
            f"cells are always the link, pass {spelled('column', '1,2')}",
            "uneven_row",
            "column",
        )


def _uneven_rows(table: Table) -> list[Row]:
    """The first rows that are not of the usual length, apart from a remark that begins with #."""
    grid, width, rows = table.grid, table.layout.width, []
    for line, cells in grid.rows(table.lines[grid.widths[table.lines] != width][:HEAD]):
        remark = next((i for i in range(2, len(cells)) if cells[i].startswith("#")), len(cells))
        if remark != width:
            rows.append((line, cells[:remark]))
    return rows


def _refuse_words_among_numbers(table: Table, nodes: Nodes) -> None:
    """Where links join numbers, are lines with words headings, or a list of the nodes' names?"""
    lines, words = table.lines, are_words(nodes)
    links = np.count_nonzero(~words.any(axis=0) & nodes.codes.all(axis=0))
    headings = lines[words.all(axis=0)]
    are_few = 0 < len(headings) < min(links / _LINKS_PER_HEADING, _MOST_HEADINGS)
    if are_few and len(headings) + links == len(lines):
        raise StablesizeError(
            f"line {headings[0]} has words where the others have numbered nodes; if it is no "
            f"link, delete it, and otherwise pass {spelled('column', '1,2')}",
            "words_as_nodes",
            "column",
        )
    first_link = int(np.argmax(~words[1] & (nodes.codes[1] > 0)))
    only_links_follow = first_link + links == len(lines)
    if first_link > 2 and links > 1 and only_links_follow and not words[0].any():
        raise StablesizeError(
            f"the lines before line {lines[first_link]} look like a list of nodes with their "
            f"names; if so pass {spelled('header', int(lines[first_link]) - 1)}, and otherwise "
            + spelled("column", "1,2"),
            "header_or_row",
            "header",
        )


def _shown(cell: str) -> str:
    """The start of a cell, on one line and in quotes."""
    return repr(" ".join(cell.split())[:30])
