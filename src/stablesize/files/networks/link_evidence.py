"""Whether two columns of a table really hold links, one to a row."""

import re
from itertools import combinations
from typing import NoReturn

import numpy as np

from stablesize.base import vocabulary
from stablesize.base.arrays import Bools
from stablesize.base.errors import StablesizeError
from stablesize.files.grid.grid import HEAD, Row
from stablesize.files.grid.numerals import is_number
from stablesize.files.grid.tokenizer import Indices
from stablesize.files.layout.layout import cells_of, counts_up
from stablesize.files.table.node_names import Nodes, read_nodes
from stablesize.files.table.table import Table

_MOMENT = re.compile(r"\d{4}-\d\d-\d\d([T ].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d\d?:\d\d(:[\d.]+)?")
_SECONDS = re.compile(r"1\d{9}(\d{3}|\.\d+)?")  # since 1970
_RIVALS, _MOST_RIVALS = 4, 10  # columns among which links are sought
_ONE_TO_A_ROW = "an edge list has one link on each line"


def _refuse(reason: str, flag: str = "name the two columns of nodes with --column") -> NoReturn:
    raise StablesizeError(f"{reason}; {flag}")


def _is_matrix(rows: list[Row], width: int) -> bool:
    block = [cell for _, cells in rows for cell in cells[1:]]
    if width < 3 or not all(is_number(cell) or not cell.strip() for cell in block[:5000]):
        return False
    zeros = sum(not cell.strip("0. ") for cell in block) / max(len(block), 1)
    labelled = width - len(rows)
    if labelled in (0, 1) and all(len(cells) == width for _, cells in rows):
        diagonal = {cells[i + labelled] for i, (_, cells) in enumerate(rows)}
        if width > 5 or diagonal <= {"0", "0.0", ""}:
            return True
    return width > 4 and zeros > 0.3 and len(set(cells_of(rows, 1))) <= max(2, len(rows) / 4)


def _judge_head(table: Table) -> None:
    """Refuse what the first rows show to be no edge list in the first two columns."""
    layout, rows = table.layout, table.head
    width = max(len(cells) for _, cells in rows)
    if _is_matrix(rows, width) or (len(rows) > 2 and _is_matrix(rows[1:], width)):
        _refuse(
            f"it looks like a matrix, and {_ONE_TO_A_ROW}",
            "convert it, or save it as Matrix Market",
        )
    for column in (0, 1):
        cells = [cell.strip() for cell in cells_of(rows, column)]
        name, words = layout.listing([column]), layout.words(column)
        if 2 * sum(sum(map(c.count, "([")) != sum(map(c.count, ")]")) for c in cells) > len(cells):
            _refuse(
                f"column {name} holds halves of names, such as {cells[0][:30]!r}",
                "put quotes around the names, or set them apart with tabs",
            )
        named_so = bool(layout.names) and "".join(words) in vocabulary.ROW_NUMBERS
        if counts_up(cells) and (named_so or (column == 0 and len(set(cells_of(rows, 2))) > 1)):
            _refuse(f"column {name} numbers the rows")
        clock = layout.width > 2 and cells == sorted(cells) and all(map(_SECONDS.fullmatch, cells))
        if clock or 2 * sum(bool(_MOMENT.fullmatch(cell)) for cell in cells) > len(cells):
            _refuse(f"column {name} holds times")
        if " ".join(words) in vocabulary.NOT_NODES and (words != ["t"] or layout.width > 2):
            _refuse(f"column {name} is not named like nodes")
        if layout.width > 2 and len(cells) > 2 and len(set(cells)) == 1:
            _refuse(f"column {name} has {cells[0][:30]!r} on every line")


def _judge_uneven(table: Table, nodes: Nodes) -> None:
    """Refuse a file whose rows of an odd length are more than links with a weight or a gap."""
    layout, rows = table.layout, []
    for line, cells in table.grid.rows(
        table.lines[table.grid.widths[table.lines] != layout.width][:HEAD]
    ):
        remark = next((i for i, cell in enumerate(cells) if i > 1 and cell.startswith("#")), None)
        if len(cells[:remark]) != layout.width:
            rows.append((line, cells[:remark]))
    listed_once = bool(rows) and np.bincount(nodes.codes[0]).max() == 1
    lengths = {layout.width, *(len(cells) for _, cells in rows)}
    for line, cells in rows:
        further = [cell for cell in cells[2:] if cell.strip()]
        if table.grid.delimiter == " " and not all(map(is_number, further)) and not listed_once:
            _refuse(
                f"line {line} is not as long as most, as if a name had a space in it",
                "put quotes around such names; if the first two cells are always the link, pass "
                "--column 1,2",
            )
        if (
            (listed_once and (further or layout.width > 2))
            or len(lengths) > 2
            or len(further) > max(2, layout.width)
        ):
            _refuse(
                f"line {line} is not as long as most, as in a list of each node's "
                f"neighbours, or of names with spaces in them, and {_ONE_TO_A_ROW}",
                "convert it; only if the first two cells are always the link, pass --column 1,2",
            )


def _judge_words(table: Table, nodes: Nodes) -> None:
    """Among numbered nodes, two words on a line are a heading, and a word that recurs is a node."""
    lines, words = table.lines, are_words(nodes)
    headings = np.flatnonzero(words.all(axis=0))
    numbered = np.count_nonzero(~words.any(axis=0) & nodes.codes.all(axis=0))
    mixed = len(lines) - numbered - len(headings)
    if 0 < len(headings) < min(numbered / 3, 20) and not mixed:
        raise StablesizeError(
            f"line {lines[headings[0]]} has words where the others have numbered nodes; if it "
            "is no link, delete it or put # before it, and otherwise pass --column 1,2"
        )
    listed = int(np.argmax(~words[1] & (nodes.codes[1] > 0)))
    if listed > 2 and numbered == len(lines) - listed > 1 and not words[0].any():
        raise StablesizeError(
            f"the lines before line {lines[listed]} look like a list of nodes with their names; "
            f"if so pass --header {lines[listed] - 1}, and otherwise --column 1,2"
        )
    skipped = [row for row in table.grid.head if row[0] <= table.layout.last_line]
    if mixed and skipped and table.reading.header is None:
        names = set(map(nodes.name, np.flatnonzero(nodes.numbers < 0)[1:]))
        for line in (line for line, cells in skipped if len(cells) > 1 and names & {*cells[:2]}):
            raise StablesizeError(
                f"line {line} may be a link or a header; pass --header {line - 1} if it is a link, "
                f"or --header {skipped[-1][0]} if the links begin after that line"
            )


def are_words(nodes: Nodes) -> Bools:
    """By column and row, whether a word names the node."""
    return np.append(False, nodes.numbers[1:] < 0)[nodes.codes]


def _shared(first: Indices, second: Indices) -> float:
    """The share of the nodes in either column that are in both."""
    seen = np.zeros((2, int(max(first.max(), second.max())) + 1), dtype=bool)
    seen[0][first] = seen[1][second] = True
    here, there = seen[:, 1:]
    return int((here & there).sum()) / max(int((here | there).sum()), 1)


def _judge_columns(table: Table, columns: Indices) -> None:
    """Refuse the first two of ``columns`` if another pair is more like links.

    The two ends of links name the same nodes, and seldom the same one in one row.
    """
    layout = table.layout
    varied = [i for i, column in enumerate(columns) if i < 2 or column.min() < column.max()]
    scores = {
        (i, j): (_shared(columns[i], columns[j]), np.count_nonzero(columns[i] == columns[j]))
        for i, j in combinations(varied, 2)
    }
    shared, loops = scores.pop((0, 1))
    listed_once = np.bincount(columns[0])[1:].max(initial=0) == 1 < len(columns[0]) // 2
    for (i, j), (other, other_loops) in sorted(scores.items(), key=lambda item: -item[1][0]):
        fewer_loops = other >= min(shared, 0.2) and other_loops < loops
        many_values = np.count_nonzero(np.bincount(columns[j])) >= 10  # unlike most weights
        more_shared = other > (0.2 if many_values else shared + 0.3) and other_loops <= loops
        alone_shared = shared < 0.1 and other > max(2 * shared, 0.1)
        numbered = listed_once and i > 0 and other > 0.1
        if other and (fewer_loops or more_shared or alone_shared or numbered):
            _refuse(
                f"columns {layout.listing([i, j])} look as much like links as the first two do. "
                "One of those may hold row numbers, times, keywords or halves of names, or each "
                "line may list a node's neighbours",
                f"if each line is one link, name its columns, as in --column {i + 1},{j + 1} or "
                "--column 1,2",
            )
    if any(other > 0.2 for other, _ in scores.values()):
        table.report.notes.append(
            "The first two columns were taken as the links, but another one has the same values "
            "in it. If that one holds nodes, name the two columns with --column."
        )


def judged_nodes(table: Table) -> Nodes:
    """The nodes in the first two columns, unless something speaks against them."""
    _judge_head(table)
    # Where one column only names the other again, the links may be far to the right.
    pairs = {(cells[0], cells[1]) for _, cells in table.head if len(cells) > 1}
    names_twice = any(
        0.9 * len(pairs) <= len(set(column)) < len(table.head) / 2
        for column in zip(*pairs, strict=True)
    )
    rivals = min(table.layout.width, _MOST_RIVALS if names_twice else _RIVALS)
    nodes = read_nodes(table, range(max(rivals, 2)))
    if rivals > 2:
        _judge_columns(table, nodes.codes)
    return nodes._replace(codes=nodes.codes[:2])


def judge_rows(table: Table, nodes: Nodes) -> None:
    """Refuse rows that are no links."""
    _judge_uneven(table, nodes)
    _judge_words(table, nodes)
    if 2 * np.count_nonzero(nodes.codes.all(axis=0)) <= len(table.lines):
        raise StablesizeError("half of its lines or more lack a second node, so it is no edge list")


def has_two_sides(first: Indices, second: Indices) -> bool:
    """Whether no node is in both columns, among so many links that this is no chance."""
    return len(first) >= 10 and _shared(first, second) == 0
