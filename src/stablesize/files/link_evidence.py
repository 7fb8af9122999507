"""Whether two columns of a table really hold links, one to a row."""

import re
from itertools import combinations
from typing import NoReturn

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.files.layout import Layout, cells_of
from stablesize.files.numerals import is_number
from stablesize.files.reading import ReadingReport
from stablesize.files.source import Row
from stablesize.files.table import counts_up

_MOMENT = re.compile(r"\d{4}-\d\d-\d\d([T ].*)?|\d\d?[/.]\d\d?[/.]\d{4}( .*)?|\d\d?:\d\d(:[\d.]+)?")
_SECONDS = re.compile(r"1\d{9}(\d{3}|\.\d+)?")  # since 1970
_NO_NODES = {"time", "timestamp", "date", "day", "year", "t", "step", "weight", "action", "type"}
_ROW_NUMBERS = {"", "index", "row", "rank", "no", "nr", "#", "unnamed", "id"}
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


def judge_head(layout: Layout, rows: list[Row]) -> None:
    """Refuse what the first rows show to be no edge list in the first two columns."""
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
        named_so = bool(layout.names) and "".join(words) in _ROW_NUMBERS
        if counts_up(cells) and (named_so or (column == 0 and len(set(cells_of(rows, 2))) > 1)):
            _refuse(f"column {name} numbers the rows")
        clock = layout.width > 2 and cells == sorted(cells) and all(map(_SECONDS.fullmatch, cells))
        if clock or 2 * sum(bool(_MOMENT.fullmatch(cell)) for cell in cells) > len(cells):
            _refuse(f"column {name} holds times")
        if " ".join(words) in _NO_NODES and (words != ["t"] or layout.width > 2):
            _refuse(f"column {name} is not named like nodes")
        if layout.width > 2 and len(cells) > 2 and len(set(cells)) == 1:
            _refuse(f"column {name} has {cells[0][:30]!r} on every line")


def judge_uneven(layout: Layout, rows: list[Row], first_column: Ints) -> None:
    """Refuse a file whose ``rows`` of an odd length are more than links with a weight or a gap."""
    listed_once = bool(rows) and np.diff(np.sort(first_column)).all()
    lengths = {layout.width, *(len(cells) for _, cells in rows)}
    for line, cells in rows:
        further = [cell for cell in cells[2:] if cell.strip()]
        if layout.spaced and not all(map(is_number, further)) and not listed_once:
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


def _shared(first: Ints, second: Ints) -> float:
    """The share of the nodes in either column that are in both."""
    size = int(max(first.max(), second.max())) + 1
    seen = np.zeros((2, size + 1), dtype=bool)  # the last place takes −1, which is no node
    seen[0, first] = seen[1, second] = True
    here, there = seen[:, :-1]
    return int((here & there).sum()) / max(int((here | there).sum()), 1)


def judge_columns(layout: Layout, columns: list[Ints], report: ReadingReport) -> None:
    """Refuse the first two of ``columns`` if another pair is more like links.

    The two ends of links name the same nodes, and seldom the same one in one row.
    """
    varied = [i for i, column in enumerate(columns) if i < 2 or column.min() < column.max()]
    scores = {
        (i, j): (_shared(columns[i], columns[j]), np.count_nonzero(columns[i] == columns[j]))
        for i, j in combinations(varied, 2)
    }
    shared, loops = scores.pop((0, 1))
    listed_once = (
        np.bincount(columns[0][columns[0] >= 0]).max(initial=0) == 1 < len(columns[0]) // 2
    )
    for (i, j), (other, other_loops) in sorted(scores.items(), key=lambda item: -item[1][0]):
        fewer_loops = other >= min(shared, 0.2) and other_loops < loops
        many_values = np.count_nonzero(np.bincount(columns[j] + 1)) >= 10  # unlike most weights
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
        report.notes.append(
            "The first two columns were taken as the links, but another one has the same values "
            "in it. If that one holds nodes, name the two columns with --column."
        )


def has_two_sides(first: Ints, second: Ints) -> bool:
    """Whether no node is in both columns, among so many links that this is no chance."""
    return len(first) >= 10 and _shared(first, second) == 0
