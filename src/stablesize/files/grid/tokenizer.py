"""Text into cells, compiled. Every table is split by `_read_cell`, whatever its size or format.

The text ends in a line feed. A cell is copied without its quotes, and a line break in it becomes a
carriage return. With a space for the delimiter, any run of spaces and tabs sets cells apart.
"""

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Bools, Ints
from stablesize.base.jit import inline, kernel

Bytes = NDArray[np.uint8]
Indices = NDArray[np.int32]  # a file has at most 2^30 bytes
_TAB, _NEWLINE, _RETURN, _SPACE, _QUOTE, _HASH, _SLASH, _COLON, _ZERO = b'\t\n\r "#/:0'


@inline
def _past_spaces(text: Bytes, at: int, spaced: bool) -> int:
    while text[at] == _SPACE or (spaced and text[at] == _TAB):
        at += 1
    return at


@inline
def _find(text: Bytes, at: int, byte: int) -> int:
    """Where ``byte`` comes next, or else the end of the line."""
    while text[at] != byte and text[at] != _NEWLINE:
        at += 1
    return at


@inline
def _read_cell(
    text: Bytes, at: int, delimiter: int, quotes: bool, out: Bytes, used: int
) -> tuple[int, int, bool]:
    """Copy one cell to ``out[used:]``. Returns the new ``at`` and ``used``, and if its row ends."""
    spaced = delimiter == _SPACE
    at = _past_spaces(text, at, spaced)
    if (
        quotes
        and text[at] == _QUOTE
        and not (spaced and text[_find(text, at + 1, _QUOTE)] != _QUOTE)
    ):
        at += 1
        while at < len(text) - 1:
            if text[at] == _QUOTE:
                at += 1
                if text[at] != _QUOTE:  # two of them stand for one
                    break
            out[used] = _RETURN if text[at] == _NEWLINE else text[at]
            at, used = at + 1, used + 1
    while text[at] != delimiter and text[at] != _NEWLINE and not (spaced and text[at] == _TAB):
        out[used] = text[at]
        at, used = at + 1, used + 1
    if spaced:
        at = _past_spaces(text, at, spaced)
        mark = at + 1 if text[at] == _SLASH and text[at + 1] == _SLASH else at
        if (mark > at or text[at] == _HASH) and text[mark + 1] <= _SPACE:  # a remark follows
            at = _find(text, at, _NEWLINE)
        if text[at] != _NEWLINE:
            return at, used, False
    return at + 1, used, text[at] == _NEWLINE


@kernel
def index_rows(
    text: Bytes,
    delimiter: int,
    quotes: bool,
    row: Bytes,
    starts: Indices,
    widths: NDArray[np.uint16],
    unusual: Bools,
) -> int:
    """By line from 1: where its row starts and how many cells it has, or 0 if all are empty.

    A row is ``unusual`` if it spans lines, or may be a comment or a footnote. ``row`` is scratch.
    Returns the length of the longest row.
    """
    at, line, longest = 0, 1, 0
    while at < len(text):
        starts[line] = at
        at, first_cell, ended = _read_cell(text, at, delimiter, quotes, row, 0)
        used, width = first_cell, 1
        while not ended:
            at, used, ended = _read_cell(text, at, delimiter, quotes, row, used)
            width += 1
        filled, has_colon, has_break = width == 1 and text[starts[line]] == _QUOTE, False, False
        for i, byte in enumerate(row[:used]):
            filled |= byte > _SPACE
            has_colon |= (byte == _COLON) & (i < first_cell)
            has_break |= byte == _RETURN
        breaks = 0
        if has_break:
            for byte in text[starts[line] : at - 1]:
                breaks += byte == _NEWLINE
        widths[line] = min(width, 2**16 - 1) if filled else 0
        unusual[line] = (breaks > 0) | has_colon | (row[0] < _ZERO)  # as #, % and / are
        line, longest = line + 1 + breaks, max(longest, used)
    return longest


@kernel
def read_row(text: Bytes, at: int, delimiter: int, quotes: bool, out: Bytes) -> int:
    """Copy the cells of one row to ``out``, with a line feed after each. Returns the bytes used."""
    used, ended = 0, False
    while not ended:
        at, used, ended = _read_cell(text, at, delimiter, quotes, out, used)
        out[used] = _NEWLINE
        used += 1
    return used


@kernel
def read_columns(
    text: Bytes,
    starts: Indices,
    places: Ints,
    delimiter: int,
    quotes: bool,
    out: Bytes,
    spans: Indices,
) -> None:
    """Copy the rows at ``starts`` to ``out``. Column c goes to ``spans[places[c]]``, unless −1."""
    used = 0
    for row, start in enumerate(starts):
        at = int(start)
        for place in places:
            at, end, ended = _read_cell(text, at, delimiter, quotes, out, used)
            if place >= 0:
                spans[place, row, 0], spans[place, row, 1], used = used, end, end
            if ended:
                break


@kernel
def find_words(text: Bytes, starts: Indices, lines: Indices, words: Ints, found: Bools) -> None:
    """Mark the ``lines`` that hold one of ``words``, each of which is its last eight letters."""
    for row, line in enumerate(lines):
        at, word = starts[line], 0
        while True:
            letter = text[at] | 32  # in lower case
            if ord("a") <= letter <= ord("z"):
                word = (word << 8) | letter
            else:
                if word >> 16:  # none has fewer than three letters
                    for wanted in words:
                        found[row] |= word == wanted
                word = 0
                if text[at] == _NEWLINE:
                    break
            at += 1
