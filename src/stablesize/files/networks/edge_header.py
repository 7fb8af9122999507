"""Where the links of an edge list begin, and what its header says about them."""

import re
from collections import Counter
from itertools import permutations

import numpy as np

from stablesize.base import vocabulary
from stablesize.base.errors import StablesizeError
from stablesize.files.grid.grid import Grid
from stablesize.files.grid.numerals import is_number
from stablesize.files.layout.layout import TOP, Layout, fold, names_on, words_of
from stablesize.files.reading import Reading
from stablesize.files.table.node_names import Nodes
from stablesize.files.table.table import Table

Pair = tuple[int, int]
_NUMBERED_NAME = re.compile(rf"{vocabulary.any_of(vocabulary.NODES)}[ _]?[1a]")


def named_ends(names: list[str]) -> Pair | None:
    """Two columns named like the ends of a link: source and target, or node_1 and node_2."""
    folded = [fold(name) for name in names[:TOP]]
    for source, target in vocabulary.LINK_ENDS.items():
        if source in folded and target in folded:
            return folded.index(source), folded.index(target)
    for (i, first), (j, second) in permutations(enumerate(folded), 2):
        if _NUMBERED_NAME.fullmatch(first) and second == first[:-1] + chr(ord(first[-1]) + 1):
            return i, j
        other_end = [vocabulary.LINK_ENDS.get(word, word) for word in words_of(names[i])]
        if words_of(names[i]) != other_end == words_of(names[j]):
            return i, j
    return None


def _header(grid: Grid, reading: Reading) -> tuple[int, Pair | None]:
    """A line whose names tell the columns of the nodes, and those columns; else 0 and None."""
    wanted = [] if reading.column is None else [fold(name) for name in reading.column.split(",")]
    if reading.column is not None and not len(wanted) == len(set(wanted)) == 2:
        raise StablesizeError("with --edges, --column takes two columns, as in --column from,to")
    by_number = all(name.isdecimal() and 0 < int(name[:9]) <= grid.width for name in wanted)
    given = (int(wanted[0]) - 1, int(wanted[1]) - 1) if wanted and by_number else None
    lines = [line for line, _ in grid.head[:TOP]] if reading.header is None else [reading.header]
    for index, line in enumerate(filter(None, lines)):
        names, indexed = names_on(grid, line, reading)
        folded = [fold(name) for name in names]
        if not by_number:
            if set(wanted) <= set(folded):
                return line, (folded.index(wanted[0]), folded.index(wanted[1]))
            continue
        indexed = indexed and len(names) > 2 and not all(map(is_number, names[1:]))
        found = named_ends(names) or ((1, 2) if indexed else None)
        # Further down, such names are two nodes, unless only titles stand above them.
        titles = all(sum(map(bool, cells)) < len(names) for _, cells in grid.head[:index])
        if found and (titles or index < 3):
            return line, given or found
    if not by_number:
        raise StablesizeError(f"it has no two columns named {reading.column!r}")
    return 0, given


def _first_link(grid: Grid, pair: Pair) -> tuple[int, bool]:
    """The line of the first link, and whether it is sure that this is no header."""
    a, b = pair
    rows = [row for row in grid.head if len(row[1]) > max(pair) and row[1][b].strip()]
    if not rows:
        raise StablesizeError("an edge list needs two nodes on each line (see --delimiter)")
    numbered = [line for line, cells in rows if is_number(cells[a]) and is_number(cells[b])]
    if 2 * len(numbered) > len(rows):
        return numbered[0], True
    seen = Counter(cells[column] for _, cells in rows for column in pair)
    for line, cells in rows:
        if len(cells) == grid.width or seen[cells[a]] + seen[cells[b]] > 2:
            return line, False
    return rows[0][0], False


def two_sided_names(names: list[str]) -> bool:
    """Whether two column names speak of different things, as reader_id and book_id do."""
    first, second = ({w for w in words_of(name) if len(w) > 1 and w != "id"} for name in names)
    return bool(first and second and not first & second and not named_ends(names))


def edge_layout(grid: Grid, reading: Reading) -> tuple[Layout, Pair | None, bool]:
    """The layout, the columns of the nodes if named, and whether the first row is surely a link."""
    line, pair = _header(grid, reading)
    sure, named = True, bool(line or reading.header)
    if reading.header is not None:
        line = reading.header
    elif not line:
        first, sure = _first_link(grid, pair or (0, 1))
        line = first - 1
        named = line > 0 and len(names_on(grid, line, reading)[0]) == grid.width
    return Layout(line, names_on(grid, line, reading)[0] if named else [], grid.width), pair, sure


def _gives_counts(cells: list[str], width: int, links: int, named: np.ndarray) -> bool | None:
    """Whether a row is "nodes links" for the links below it, whose nodes are ``named`` so.

    None if that is in doubt.
    """
    numbers = [int(cell) for cell in map(str.strip, cells) if re.fullmatch("[0-9]{1,15}", cell)]
    if len(numbers) not in (2, 3) or len(numbers) < sum(map(bool, cells)) or links < 3:
        return False
    for nodes, stated in ((max(numbers[:-1]), numbers[-1]), (max(numbers[1:]), numbers[0])):
        if links in (stated, 2 * stated) and len(named) <= nodes:
            return None if stated in named and len(numbers) == width else True
    # The counts may be wrong, as in a file that was cut short.
    highest = named.max(initial=-1)
    beyond = numbers[1] > highest + 1 > 1 and numbers[0] in (highest, highest + 1)
    return None if beyond or len(numbers) < width else False


def counts_the_rest(table: Table, nodes: Nodes, sure: bool) -> bool:
    """Whether the first row counts the nodes and links. It is refused if it may be no link."""
    (line, cells), below = table.head[0], nodes.among(nodes.codes[:, 1:])
    counts = _gives_counts(cells, table.layout.width, len(table.lines) - 1, nodes.numbers[below])
    alone = not sure and not below[nodes.codes[:, 0]].any()
    if counts or not (counts is None or alone):
        return bool(counts)
    what = (
        "a header, as neither of its names comes again" if alone else "a count of nodes and links"
    )
    raise StablesizeError(
        f"line {line} may be {what}; pass --header {line} if it is, or --header {line - 1} if it "
        "is a link"
    )
