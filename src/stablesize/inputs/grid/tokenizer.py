"""Text into cells. Every table is split by `_read_cell`, whatever its size or format.

The text ends in a line feed. A cell is copied without its quotes, and a line break in it becomes a
carriage return. With a space for the delimiter, any run of spaces and tabs sets cells apart.

Python interprets these kernels for a short text, so they keep to the rules of `jit.for_work`.
"""

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Bools, Ints
from stablesize.base.jit import inline, kernel

Bytes = NDArray[np.uint8]
Indices = NDArray[np.int32]  # a file has at most 2^30 bytes
_TAB, _NEWLINE, _RETURN, _SPACE, _QUOTE, _HASH, _SLASH, _COLON, _ZERO, _A, _Z = b'\t\n\r "#/:0az'
LOWER_CASE = 32  # the bit that sets an ASCII letter in lower case
_SEVEN_BYTES = 2**56 - 1
_MOST_CELLS = 2**16 - 1  # that are counted in a row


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
def _copy_quoted(text: Bytes, at: int, out: Bytes, used: int) -> tuple[int, int]:
    """Copy from ``at`` up to the closing quote, and pass it. Two quotes stand for one."""
    while at < len(text) - 1:
        if text[at] == _QUOTE:
            at += 1
            if text[at] != _QUOTE:
                break
        out[used] = _RETURN if text[at] == _NEWLINE else text[at]
        at += 1
        used += 1
    return at, used


@inline
def _past_remark(text: Bytes, at: int) -> int:
    """The end of the line if a # or // stands alone at ``at``, and else ``at`` itself."""
    if text[at] == _HASH and text[at + 1] <= _SPACE:
        return _find(text, at, _NEWLINE)
    if text[at] == _SLASH and text[at + 1] == _SLASH and text[at + 2] <= _SPACE:
        return _find(text, at, _NEWLINE)
    return at


@inline
def _read_cell(
    text: Bytes, at: int, delimiter: int, quotes: bool, out: Bytes, used: int
) -> tuple[int, int, bool]:
    """Copy one cell to ``out[used:]``. Returns the new ``at`` and ``used``, and if its row ends."""
    spaced = delimiter == _SPACE
    at = _past_spaces(text, at, spaced)
    is_quoted = quotes and text[at] == _QUOTE
    if is_quoted and spaced:  # between spaces, a quote counts only if it is closed on its line
        is_quoted = text[_find(text, at + 1, _QUOTE)] == _QUOTE
    if is_quoted:
        at, used = _copy_quoted(text, at + 1, out, used)
    other_delimiter = _TAB if spaced else delimiter
    at = max(at, 0)  # which spares the compiled loop its tests for negative indices
    used = max(used, 0)
    byte = text[at]
    while (byte != delimiter) & (byte != other_delimiter) & (byte != _NEWLINE):
        out[used] = byte
        at += 1
        used += 1
        byte = text[at]
    if spaced:
        at = _past_spaces(text, at, spaced)
        at = _past_remark(text, at)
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
    at = 0
    line = 1
    longest = 0
    while at < len(text):
        start = at
        at, first_length, ended = _read_cell(text, at, delimiter, quotes, row, 0)
        length = first_length
        width = 1
        while not ended:
            at, length, ended = _read_cell(text, at, delimiter, quotes, row, length)
            width += 1

        is_filled = width == 1 and text[start] == _QUOTE  # a lone "" is a row with an empty cell
        i = 0
        while i < length and not is_filled:
            is_filled = row[i] > _SPACE
            i += 1
        has_colon = False
        for byte in row[:first_length]:
            has_colon |= byte == _COLON
        breaks = 0
        if length + width < at - start:  # some bytes were not copied, so there may be quotes
            for byte in text[start : at - 1]:
                breaks += byte == _NEWLINE

        starts[line] = start
        widths[line] = min(width, _MOST_CELLS) if is_filled else 0
        unusual[line] = (breaks > 0) | has_colon | (row[0] < _ZERO)  # as #, % and / are
        line += 1 + breaks
        longest = max(longest, length)
    return longest


@kernel
def read_row(text: Bytes, at: int, delimiter: int, quotes: bool, out: Bytes) -> int:
    """Copy the cells of one row to ``out``, with a line feed after each. Returns the bytes used."""
    used = 0
    ended = False
    while not ended:
        at, used, ended = _read_cell(text, at, delimiter, quotes, out, used)
        out[used] = _NEWLINE
        used += 1
    return used


@kernel
def read_columns(
    text: Bytes,
    starts: Indices,
    lines: Indices,
    places: Ints,
    delimiter: int,
    quotes: bool,
    out: Bytes,
    spans: Indices,
) -> None:
    """Copy some cells of the rows on ``lines`` to ``out``. Column c is left out if places[c] < 0.

    ``spans[places[c], row]`` gets the start and the end of the cell in ``out``.
    """
    used = 0
    for row, line in enumerate(lines):
        at = int(starts[line])
        ended = False
        for place in places:
            end = used  # a row that has ended has empty cells
            if not ended:
                at, end, ended = _read_cell(text, at, delimiter, quotes, out, used)
            if place >= 0:
                spans[place, row, 0] = used
                spans[place, row, 1] = end
                used = end


@kernel
def find_words(text: Bytes, starts: Indices, lines: Indices, words: Ints, found: Bools) -> None:
    """Mark the ``lines`` that hold one of ``words``, each of which is its last eight letters.

    The letters pass through the eight bytes of an integer, as through a shift register.
    """
    for row, line in enumerate(lines):
        at = starts[line]
        word = 0
        while True:
            letter = text[at] | LOWER_CASE
            if _A <= letter <= _Z:
                word = ((word & _SEVEN_BYTES) << 8) | letter
            else:
                if word >> 16:  # none has fewer than three letters
                    for wanted in words:
                        found[row] |= word == wanted
                word = 0
                if text[at] == _NEWLINE:
                    break
            at += 1
