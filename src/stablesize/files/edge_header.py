"""Where the links of an edge list begin, and what its header says about them."""

import re
from collections import Counter
from itertools import permutations

from stablesize.base.errors import StablesizeError
from stablesize.files.layout import Layout, column_names, fold, words_of
from stablesize.files.numerals import is_number
from stablesize.files.reading import Reading
from stablesize.files.table import Table

Pair = tuple[int, int]
_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("ego", "alter"),
    ("sender", "receiver"),
)
_NUMBERED_NAME = re.compile(r"(node|vertex|id|person|user)[ _]?[1a]")


def _named_ends(names: list[str]) -> Pair | None:
    """Two columns named like the ends of a link: source and target, or node_1 and node_2."""
    folded = [fold(name) for name in names[:50]]
    for source, target in _ENDS:
        if source in folded and target in folded:
            return folded.index(source), folded.index(target)
    for (i, first), (j, second) in permutations(enumerate(folded), 2):
        if _NUMBERED_NAME.fullmatch(first) and second == first[:-1] + chr(ord(first[-1]) + 1):
            return i, j
        for source, target in _ENDS:
            words = words_of(names[i])
            if source in words and words_of(names[j]) == [
                target if w == source else w for w in words
            ]:
                return i, j
    return None


def _header(table: Table, reading: Reading) -> tuple[int, Pair | None]:
    """A line whose names tell the columns of the nodes, and those columns; else 0 and None."""
    wanted = [] if reading.column is None else [fold(name) for name in reading.column.split(",")]
    if reading.column is not None and len(wanted) != 2:
        raise StablesizeError("with --edges, --column takes two columns, as in --column from,to")
    by_number = all(name.isdecimal() and 0 < int(name[:9]) <= table.width for name in wanted)
    given = (int(wanted[0]) - 1, int(wanted[1]) - 1) if wanted and by_number else None
    lines = [line for line, _ in table.head[:50]] if reading.header is None else [reading.header]
    for index, line in enumerate(filter(None, lines)):
        names, indexed = column_names(table, line)
        folded = [fold(name) for name in names]
        if not by_number:
            if set(wanted) <= set(folded):
                return line, (folded.index(wanted[0]), folded.index(wanted[1]))
            continue
        indexed = indexed and len(names) > 2 and not all(map(is_number, names[1:]))
        found = _named_ends(names) or ((1, 2) if indexed else None)
        # Further down, such names are two nodes, unless only titles stand above them.
        titles = all(sum(map(bool, cells)) < len(names) for _, cells in table.head[:index])
        if found and (titles or index < 3):
            return line, given or found
    if not by_number:
        raise StablesizeError(f"it has no two columns named {reading.column!r}")
    return 0, given


def _first_link(table: Table, pair: Pair) -> tuple[int, bool]:
    """The line of the first link, and whether it is sure that this is no header."""
    a, b = pair
    rows = [row for row in table.head if len(row[1]) > max(pair) and row[1][b].strip()]
    if not rows:
        raise StablesizeError("an edge list needs two nodes on each line (see --delimiter)")
    numbered = [line for line, cells in rows if is_number(cells[a]) and is_number(cells[b])]
    if 2 * len(numbered) > len(rows):
        return numbered[0], True
    seen = Counter(cells[column] for _, cells in rows for column in pair)
    links = (
        line
        for line, cells in rows
        if len(cells) == table.width or seen[cells[a]] + seen[cells[b]] > 2
    )
    return next(links, rows[0][0]), False


def two_sided_names(names: list[str]) -> bool:
    """Whether two column names speak of different things, as reader_id and book_id do."""
    first, second = ({w for w in words_of(name) if len(w) > 1 and w != "id"} for name in names)
    return bool(first and second and not first & second and not _named_ends(names))


def edge_layout(table: Table, reading: Reading) -> tuple[Layout, Pair | None, bool]:
    """The layout, the columns of the nodes if named, and whether the first row is surely a link."""
    line, pair = _header(table, reading)
    sure, named = True, bool(line or reading.header)
    if reading.header is not None:
        line = reading.header
    elif not line:
        first, sure = _first_link(table, pair or (0, 1))
        line = first - 1
        named = line > 0 and len(column_names(table, line)[0]) == table.width
    names = column_names(table, line)[0] if named else []
    return Layout(line, names, table.width, [], table.delimiter == " "), pair, sure
