"""From the rows of an edge list to the degrees of its nodes."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from stablesize.errors import StablesizeError
from stablesize.files.layout import column_names, fold
from stablesize.files.numerals import is_number
from stablesize.files.table import Reading, Table
from stablesize.inference.sample import LINES_KEPT, Sample, degrees

Columns = tuple[int, int]
_NAME_PAIRS = (("source", "target"), ("from", "to"), ("src", "dst"), ("ego", "alter"))
_NUMBERED_NAME = re.compile(r"(node|vertex|id|person|user)[ _]?[1a]")
_NO_NODE = ("", "NA", "N/A", "#N/A", "nan", "NaN", "NULL", "null")
_AS_FLOAT = re.compile(r"(?<=\d)[.,]0+$")


def _named_columns(table: Table, line: int, pairs: Sequence[Sequence[str]]) -> Columns | None:
    names, indexed = column_names(table, line)
    names = [fold(name) for name in names]
    for source, target in pairs:
        if source in names and target in names:
            return names.index(source), names.index(target)
    return (1, 2) if indexed and len(names) > 2 and pairs is _NAME_PAIRS else None


def _layout(table: Table, reading: Reading) -> tuple[int, Columns, bool]:
    """The last line before the links, the two columns of nodes, and whether that is sure."""
    wanted = None if reading.column is None else [fold(name) for name in reading.column.split(",")]
    if wanted is not None and len(wanted) != 2:
        raise StablesizeError("with --edges, --column takes two columns, as in --column from,to")
    default = 0, 1
    if wanted is not None and all(
        name.isdecimal() and 0 < int(name) <= table.width for name in wanted
    ):
        default, wanted = (int(wanted[0]) - 1, int(wanted[1]) - 1), None
    lines = [line for line, _ in table.head[:50]] if reading.header is None else [reading.header]
    for line in filter(None, lines):
        if columns := _named_columns(table, line, [wanted] if wanted else _NAME_PAIRS):
            return line, default if reading.column and not wanted else columns, True
    if wanted:
        raise StablesizeError(f"it has no two columns named {reading.column!r}")
    if reading.header is not None:
        return reading.header, default, True
    a, b = default
    pairs = [row for row in table.head if len(row[1]) > max(a, b) and row[1][b].strip()]
    if not pairs:
        raise StablesizeError("an edge list needs two nodes on each line (see --delimiter)")
    numbered = [line for line, cells in pairs if is_number(cells[a]) and is_number(cells[b])]
    if 2 * len(numbered) > len(pairs):
        return numbered[0] - 1, default, True
    line = next((line for line, cells in pairs if len(cells) == table.width), pairs[0][0])
    return line - 1, default, False


def read_degrees(table: Table, reading: Reading) -> Sample:
    """The degrees, with links taken as undirected and further columns ignored."""
    last_line, (first, second), sure = _layout(table, reading)
    needed = max(first, second) + 1
    spellings: dict[str, int] = {}
    ends, lines = array("q"), array("q")
    for line, cells in table.rows(last_line):
        if len(cells) < needed:
            cells = cells + [""] * needed
        ends.append(spellings.setdefault(cells[first], len(spellings)))
        ends.append(spellings.setdefault(cells[second], len(spellings)))
        lines.append(line)

    labels = [_AS_FLOAT.sub("", normalize("NFKC", spelling).strip()) for spelling in spellings]
    nodes: dict[str, int] = {}
    number = [-1 if label in _NO_NODE else nodes.setdefault(label, len(nodes)) for label in labels]
    links, line_of = np.array(number, dtype=np.int64)[ends].reshape(-1, 2), np.array(lines)
    if not sure and np.isin(links, links[0]).sum() == 2:
        if not _NUMBERED_NAME.fullmatch(fold(labels[0])):
            raise StablesizeError(
                f"line {lines[0]} may be a header, as neither of its names comes again; "
                f"pass --header {lines[0]} if it is, or --header 0 if it is a link"
            )
        return read_degrees(table, replace(reading, header=lines[0]))
    whole = (links >= 0).all(axis=1)
    sample = degrees(links[whole], len(nodes), line_of[whole])
    if not whole.all():
        sample.left_out["missing"] = int((~whole).sum())
        sample.lines["missing"] = line_of[~whole][:LINES_KEPT].tolist()
    return sample
