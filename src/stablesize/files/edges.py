"""From the rows of an edge list to the degrees of its nodes."""

import re
from array import array
from dataclasses import replace
from unicodedata import normalize

import numpy as np

from stablesize.errors import StablesizeError
from stablesize.files.layout import fold
from stablesize.files.numerals import is_number
from stablesize.files.table import Reading, Table
from stablesize.inference.sample import LINES_KEPT, Sample, degrees

_NAME_PAIRS = (("source", "target"), ("from", "to"), ("src", "dst"), ("ego", "alter"))
_NUMBERED_NAME = re.compile(r"(node|vertex|id|person|user)[ _]?[1a]")
_NO_NODE = ("", "NA", "N/A", "#N/A", "nan", "NaN", "NULL", "null")
_AS_FLOAT = re.compile(r"(?<=\d)[.,]0+$")


def _named_columns(cells: list[str]) -> tuple[int, int] | None:
    names = [fold(cell) for cell in cells]
    for pair in _NAME_PAIRS:
        if set(pair) <= set(names):
            return names.index(pair[0]), names.index(pair[1])
    return None


def _layout(table: Table, header: int | None) -> tuple[int, tuple[int, int], bool]:
    """The last line before the links, the two columns of nodes, and whether that is sure."""
    if header is not None:
        return header, (header and _named_columns(table.names_on(header))) or (0, 1), True
    for line, cells in table.head[:50]:
        if columns := _named_columns(cells):
            return line, columns, True
    pairs = [(line, cells) for line, cells in table.head if len(cells) > 1 and cells[1].strip()]
    if not pairs:
        raise StablesizeError("an edge list needs two nodes on each line (see --delimiter)")
    numbered = [line for line, cells in pairs if is_number(cells[0]) and is_number(cells[1])]
    if 2 * len(numbered) > len(pairs):
        return numbered[0] - 1, (0, 1), True
    line = next((line for line, cells in pairs if len(cells) == table.width), pairs[0][0])
    return line - 1, (0, 1), False


def read_degrees(table: Table, reading: Reading) -> Sample:
    """The degrees, with links taken as undirected and further columns ignored."""
    last_line, (first, second), sure = _layout(table, reading.header)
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
