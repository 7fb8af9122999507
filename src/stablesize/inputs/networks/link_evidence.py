"""Checks that the first two columns of a table hold links, if no header or option says so.

Many tables resemble an edge list, and would give degrees that are plausible but wrong. So
`checked_nodes` checks the columns, and `check_rows` checks the rows. Neither chooses other columns.
They raise an error instead, and the option `column` overrides them.

The *overlap* of two columns is the share of all their distinct values that occur in both, and a
*loop* is a row in which they are equal. Columns are stored as codes, with one code for each name
and 0 for a missing one. `Nodes` has such ``codes``, with the shape (columns, rows), and
``numbers[code]``, which is negative if the name is a *word* and not an integer. ``table.head`` has
the line and the cells of each of the first rows.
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

_USUAL_COLUMNS = 4  # a plain edge list has at most two nodes, a weight and a time
_MAX_COLUMNS = 10  # the columns that are searched for links, each of which is read in full
_MATRIX_CELLS = 5000  # enough to see that a table is all numbers
_MATRIX_ZEROS = 0.3  # the minimum share of zeros in a matrix, as most pairs have no link
_MATRIX_ROWS_PER_VALUE = 4  # a matrix repeats its few entries, whereas nodes vary
_NEARLY_ALL = 0.9  # a share that leaves room for a few mistakes
_MIN_NODES = 10  # a column with fewer values is more likely a weight or a rating
_MANY_LINKS = 100_000  # enough to find a node that is in both columns, nearly always
_MIN_LINKS = 10  # among fewer, the two columns may have no node in common by chance
_MAX_HEADINGS = 20  # more lines of words than this are links among named nodes
_LINKS_PER_HEADING = 3  # a heading is followed by more links than this, on average

# The overlap of two columns is the share of their values that occur in both.
_SLIGHT_OVERLAP = 0.1  # unrelated columns of numbers reach this by chance
_CLEAR_OVERLAP = 0.2  # the ends of links usually exceed this, even if they are sorted
_CLEAR_LEAD = 0.3  # small weights overlap with low node numbers, but not by this much more


class _PairStatistics(NamedTuple):
    """The `_overlap` of two columns, and the number of rows in which they are equal.

    The two ends of links have a large overlap, but few such self-loops.
    """

    overlap: float
    loops: int


def _pair_statistics(first: Indices, second: Indices) -> _PairStatistics:
    """Return the overlap and the number of loops of two columns of codes."""
    return _PairStatistics(_overlap(first, second), int(np.count_nonzero(first == second)))


def checked_nodes(table: Table) -> Nodes:
    """Return the nodes in the first two columns, or raise an error if those do not hold links.

    Up to four columns are read, to see whether another pair looks like links too. Up to ten are
    read if the first two seem to be two ids of the same thing.
    """
    layout = table.layout
    _reject_matrix(table.head)
    for column in (0, 1):
        _reject_split_names(table, column)
        if reason := _why_not_nodes(table, column):
            message = (
                f"column {layout.listing([column])} {reason}; choose the two columns of nodes "
                f"among {layout.listing(range(layout.width))} with {spelled('column')}"
            )
            raise StablesizeError(message, "no_links", "column")
    searched = _MAX_COLUMNS if _begins_with_two_ids(table.head) else _USUAL_COLUMNS
    nodes = read_nodes(table, range(np.clip(layout.width, 2, searched)))
    if len(nodes.codes) > 2:
        _reject_ambiguous_columns(table, nodes.codes)
    return nodes._replace(codes=nodes.codes[:2])


def check_rows(table: Table, nodes: Nodes) -> None:
    """Raise an error if some rows are not links, such as headings or lists of neighbours."""
    _reject_uneven_rows(table, nodes)
    _reject_words_among_numbers(table, nodes)
    if 2 * np.count_nonzero(nodes.codes.all(axis=0)) <= len(table.lines):
        message = "at least half of its lines lack a second node, so it is not an edge list"
        raise StablesizeError(message, "no_links")


def are_disjoint(first: Indices, second: Indices) -> bool:
    """Return whether no node is in both columns, among enough links to rule out coincidence.

    In a long list, the first rows usually show a common node, so they are tried first.
    """
    if len(first) < _MIN_LINKS or _overlap(first[:_MANY_LINKS], second[:_MANY_LINKS]):
        return False
    return _overlap(first, second) == 0


def are_words(nodes: Nodes) -> Bools:
    """Return whether each node is named by a word, in an array of shape (columns, rows)."""
    return np.append(False, nodes.numbers[1:] < 0)[nodes.codes]


def _reject_matrix(rows: list[Row]) -> None:
    """Raise an error if the rows form a matrix, with or without a first row of labels."""
    width = max(len(cells) for _, cells in rows)
    if _is_matrix(rows, width) or (len(rows) > 2 and _is_matrix(rows[1:], width)):
        message = "it looks like a matrix; convert it to an edge list or to Matrix Market"
        raise StablesizeError(message, "no_links")


def _is_matrix(rows: list[Row], width: int) -> bool:
    """Return whether the rows are numbers that form a square, or a wide table with many zeros.

    An example is an adjacency matrix, with rows such as "0 1 0 0 1 0". Only the first rows of a
    large matrix are seen, and those do not form a square.
    """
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
    """Return whether there is a column for each row, apart from any first column of labels.

    Three links with weights form a square too, so a small one must also have zeros on its diagonal.
    An example is `0 1 1⏎1 0 0⏎1 0 0`, unlike the weighted links `1 2 5⏎2 3 1⏎3 1 4`.
    """
    label_columns = width - len(rows)
    if label_columns not in (0, 1) or any(len(cells) != width for _, cells in rows):
        return False
    diagonal = {cells[label_columns + row] for row, (_, cells) in enumerate(rows)}
    return width > _USUAL_COLUMNS + 1 or diagonal <= {"0", "0.0", ""}


def _reject_split_names(table: Table, column: int) -> None:
    """Raise an error if most cells of ``column`` have an unmatched bracket.

    This happens if the delimiter splits the names. The line "(0, 1) (0, 2)" links two points of a
    grid, but has four cells.
    """
    cells = cells_of(table.head, column)
    halves = [cell for cell in cells if sum(map(cell.count, "([")) != sum(map(cell.count, ")]"))]
    if 2 * len(halves) > len(cells):
        is_text = table.grid.delimiter != SEPARATOR
        remedy = "put quotes around the names" if is_text else "give each name one cell"
        name, example = table.layout.listing([column]), _quoted(halves[0])
        message = f"column {name} holds parts of names, such as {example}; {remedy}"
        raise StablesizeError(message, "no_links")


def _why_not_nodes(table: Table, column: int) -> str | None:
    """Return the reason why ``column`` cannot hold nodes, or None if there is none.

    The column may hold row numbers (1, 2, 3), dates (2024-05-01), sorted Unix times, or a keyword
    (the "e" of "e 1 2"). It may also have a name such as "weight".
    """
    cells = [cell.strip() for cell in cells_of(table.head, column)]
    name = " ".join(table.layout.words(column))
    if counts_up(cells) and _may_number_rows(table, column):
        return "numbers the rows"
    if 2 * sum(bool(_DATE_OR_TIME.fullmatch(cell)) for cell in cells) > len(cells):
        return "holds times"
    is_target = name == "t" and table.layout.width <= 2  # in the header "s,t", t is not a time
    if name in vocabulary.NOT_NODES and not is_target:
        return "is not named like nodes"
    if table.layout.width <= 2:  # the tests below can hold for nodes, and there is no other column
        return None
    if cells == sorted(cells) and all(map(_UNIX_TIME.fullmatch, cells)):
        return "holds times"
    if len(cells) > 2 and len(set(cells)) == 1:
        return f"has {_quoted(cells[0])} on every line"
    return None


def _may_number_rows(table: Table, column: int) -> bool:
    """Return whether a column of 1, 2, 3, … may hold row numbers rather than nodes.

    It may if it is named like row numbers, or if it comes first and a third column varies. With
    only two columns, it may well list each node of a tree beside its parent.
    """
    layout = table.layout
    is_named_so = bool(layout.names) and "".join(layout.words(column)) in vocabulary.ROW_NUMBERS
    two_columns_follow = len(set(cells_of(table.head, 2))) > 1
    return is_named_so or (column == 0 and two_columns_follow)


def _begins_with_two_ids(rows: list[Row]) -> bool:
    """Return whether the first two columns seem to identify the same recurring thing.

    In rows such as "C1,701,n3,903,n5,905", each thing has a code and a number. A value in one of
    the two columns then nearly determines the other, and the links may be in later columns.
    """
    pairs = {(cells[0], cells[1]) for _, cells in rows if len(cells) > 1}
    distinct = [len(set(column)) for column in zip(*pairs, strict=True)]
    return any(_NEARLY_ALL * len(pairs) <= values < len(rows) / 2 for values in distinct)


def _reject_ambiguous_columns(table: Table, columns: Indices) -> None:
    """Raise an error if another pair of ``columns`` resembles links as much as the first two do.

    An example is a list of "time source target", in which columns 2 and 3 share many more values
    than columns 1 and 2. If the evidence for another pair is weaker, only a warning is given.

    ``columns`` has the codes of three columns or more. If the first column never repeats, it may
    hold ids of the rows, so more than a slight overlap between two later columns is enough for the
    error.
    """
    further = [i for i in range(2, len(columns)) if _may_hold_nodes(table, i, columns[i])]
    pairs = combinations([0, 1, *further], 2)
    others = {(i, j): _pair_statistics(columns[i], columns[j]) for i, j in pairs}
    first = others.pop((0, 1))
    values = [int(np.count_nonzero(np.bincount(column))) for column in columns]
    may_be_row_ids = _never_repeats(columns[0]) and len(columns[0]) >= _USUAL_COLUMNS
    alternatives = [
        (i, j)
        for (i, j), other in others.items()
        if _is_alternative_pair(other, first, may_be_weights=values[j] < _MIN_NODES)
        or (may_be_row_ids and i > 0 and other.overlap > _SLIGHT_OVERLAP)
    ]
    if alternatives:
        flags = [spelled("column", f"{i + 1},{j + 1}") for i, j in [(0, 1), *alternatives]]
        raise StablesizeError(
            "several pairs of its columns look like links. A column may hold row numbers, times, "
            "keywords or parts of names, or each line may list a node's neighbours; if each line "
            f"is one link, say which columns hold its ends: {listed(flags, 'or')}",
            "several_columns",
            "column",
        )
    # Loops in the first pair may be real, or arise where a weight happens to equal a node.
    max_overlap = max((other.overlap for other in others.values()), default=0)
    if first.loops and max_overlap > max(first.overlap, _CLEAR_OVERLAP):
        table.report.warn(
            "The first two columns were read as the links, but another column has the same "
            f"values. If it holds nodes, name the two columns with {spelled('column')}.",
            "several_columns",
            "column",
        )


def _may_hold_nodes(table: Table, column: int, codes: Indices) -> bool:
    """Return whether a further column varies, and is not named as a weight or a time."""
    name = " ".join(table.layout.words(column))
    return codes.min() < codes.max() and name not in vocabulary.NOT_NODES - {"t"}


def _is_alternative_pair(
    other: _PairStatistics, first: _PairStatistics, may_be_weights: bool
) -> bool:
    """Return whether an ``other`` pair of columns resembles links as much as the ``first`` does.

    ``first`` describes columns 1 and 2. The two ends of links share many nodes but are seldom
    equal, so a large overlap speaks for a pair, and loops speak against it. The first rule that
    applies decides. In the examples, the other pair is columns 2 and 3.

    1. The first pair hardly overlaps, and the other does much more: yes. In
       `901 1 2⏎902 2 3⏎903 3 1`, which starts with times, the overlaps are 0 and 1.
    2. The other pair has no overlap, or more loops: no. In `1 2 2⏎2 3 1⏎3 1 1`, which ends with
       weights, it has two loops and the first pair has none.
    3. The other pair has fewer loops: yes, if its overlap is clear or reaches that of the first. In
       `1 1 2⏎1 2 3⏎2 3 1`, which starts with weights, only the first pair has a loop.
    4. Both have equally many loops: yes, if the other's overlap is clear. But ``may_be_weights``
       says that its later column has only a few distinct values, and then its overlap must exceed
       that of the first by `_CLEAR_LEAD`.
    """
    hardly_overlaps = first.overlap < _SLIGHT_OVERLAP
    if hardly_overlaps and other.overlap > max(2 * first.overlap, _SLIGHT_OVERLAP):
        return True  # as in "time source target", where the times are not nodes
    if other.overlap == 0 or other.loops > first.loops:
        return False  # as in "source target weight", where a weight sometimes equals a node
    if other.loops < first.loops:  # as in "weight source target"
        return other.overlap >= min(first.overlap, _CLEAR_OVERLAP)
    if may_be_weights:  # as with ratings from 1 to 5, which are also the numbers of five nodes
        return other.overlap > first.overlap + _CLEAR_LEAD
    return other.overlap > _CLEAR_OVERLAP  # as with three columns of nodes


def _overlap(first: Indices, second: Indices) -> float:
    """Return the Jaccard index of two columns: the share of their nodes that occur in both.

    For example, the columns 1, 2, 3 and 2, 3, 4 have the overlap 2/4.
    """
    seen = np.zeros((2, int(max(first.max(), second.max())) + 1), dtype=bool)
    seen[0][first] = seen[1][second] = True
    in_first, in_second = seen[:, 1:]  # code 0 stands for a missing node
    return int((in_first & in_second).sum()) / max(int((in_first | in_second).sum()), 1)


def _never_repeats(codes: Indices) -> bool:
    """Return whether each node of a column occurs in only one row."""
    return bool(np.bincount(codes)[1:].max(initial=0) == 1)


def _reject_uneven_rows(table: Table, nodes: Nodes) -> None:
    """Raise an error if rows differ in length by more than an optional weight or time.

    "1 2 0.5" among rows such as "2 3" is accepted. "1 2 7 8 9 10" is rejected as a row of an
    adjacency list, and "Ann Lee Bo" because a name seems to have a space in it.
    """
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
            cause = "it listed a node's neighbours; convert it to one link on each line"
        elif is_spaced and not all(map(is_number, further)):
            cause = "a name had a space in it"
        else:
            continue
        quotes = "; put quotes around any names with spaces in them" if is_spaced else ""
        raise StablesizeError(
            f"line {line} has an unusual number of cells, as if {cause}{quotes}. If the first "
            f"two cells are always the link, pass {spelled('column', '1,2')}",
            "uneven_row",
            "column",
        )


def _uneven_rows(table: Table) -> list[Row]:
    """Return the first rows of unusual length, ignoring any comment that begins with #.

    Each is a line number and its cells. The usual length is the width of the table, so "1 2 # old"
    is not unusual among rows such as "2 3".
    """
    grid, width, rows = table.grid, table.layout.width, []
    for line, cells in grid.rows(table.lines[grid.widths[table.lines] != width][:HEAD]):
        remark = next((i for i in range(2, len(cells)) if cells[i].startswith("#")), len(cells))
        if remark != width:
            rows.append((line, cells[:remark]))
    return rows


def _reject_words_among_numbers(table: Table, nodes: Nodes) -> None:
    """Raise an error if lines with words, among links between numbers, seem not to be links.

    They may be a few headings, such as "more links" between two blocks. They may also be a list of
    the nodes with their names, such as "1 Ann" and "2 Bo", that precedes the links.
    """
    lines, words = table.lines, are_words(nodes)
    links = np.count_nonzero(~words.any(axis=0) & nodes.codes.all(axis=0))
    headings = lines[words.all(axis=0)]
    are_few = 0 < len(headings) < min(links / _LINKS_PER_HEADING, _MAX_HEADINGS)
    if are_few and len(headings) + links == len(lines):
        raise StablesizeError(
            f"line {headings[0]} has words where the others have numbered nodes; if it is not a "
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


def _quoted(cell: str) -> str:
    """Return the start of a cell for a message, on one line and in quotes."""
    return repr(" ".join(cell.split())[:30])
