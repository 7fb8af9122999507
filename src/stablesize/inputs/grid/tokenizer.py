"""Split text into cells. Every table goes through `_read_cell`, whatever its size or format.

The text must end in a line feed. A cell is copied without its quotes, and a line break within it
becomes a carriage return. If the delimiter is a space, any run of spaces and tabs separates cells.
Throughout, ``text`` is an array of bytes, ``at`` is a position in it, and ``used`` is the number of
bytes written to ``out``. ``delimiter`` is a byte, and ``quotes`` says whether a double quote can
enclose a cell. ``starts[line]`` is the position of the row that starts on that line.

The functions are kernels, which numba compiles and which write their results into arrays that the
caller supplies. For short texts they run as plain Python, so they follow the rules of
`jit.for_work`.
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
_MAX_CELLS = 2**16 - 1  # the width of a row is capped at this


@inline
def _past_spaces(text: Bytes, at: int, spaced: bool) -> int:
    """Return the first position from ``at`` that is not a space, nor a tab if ``spaced``."""
    while text[at] == _SPACE or (spaced and text[at] == _TAB):
        at += 1
    return at


@inline
def _find(text: Bytes, at: int, byte: int) -> int:
    """Return the next position of ``byte`` from ``at``, or else that of the end of the line."""
    while text[at] != byte and text[at] != _NEWLINE:
        at += 1
    return at


@inline
def _copy_quoted(text: Bytes, at: int, out: Bytes, used: int) -> tuple[int, int]:
    """Copy a quoted cell up to its closing quote, and return the new ``at`` and ``used``.

    Two quotes in a row stand for one.
    """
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
def _past_comment(text: Bytes, at: int) -> int:
    """Return the end of the line if a comment, `# …` or `// …`, starts at ``at``; else ``at``."""
    if text[at] == _HASH and text[at + 1] <= _SPACE:
        return _find(text, at, _NEWLINE)
    if text[at] == _SLASH and text[at + 1] == _SLASH and text[at + 2] <= _SPACE:
        return _find(text, at, _NEWLINE)
    return at


@inline
def _read_cell(
    text: Bytes, at: int, delimiter: int, quotes: bool, out: Bytes, used: int
) -> tuple[int, int, bool]:
    """Copy one cell to ``out``. Return the new ``at`` and ``used``, and whether the row ended.

    The new ``at`` is the start of the next cell or row. Leading spaces are dropped, and any text
    after a closing quote is kept. Between spaces, a trailing comment such as `# note` ends the row.
    """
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
        at = _past_comment(text, at)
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
    """Fill in ``starts``, ``widths`` and ``unusual``, and return the length of the longest row.

    The three arrays are indexed by line number, from 1. They get the position at which a row
    starts, its number of cells (0 if all are empty), and whether it spans lines or may be a comment
    or a footnote such as "Source: census". ``row`` is scratch space.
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
        widths[line] = min(width, _MAX_CELLS) if is_filled else 0
        unusual[line] = (breaks > 0) | has_colon | (row[0] < _ZERO)  # as #, % and / are
        line += 1 + breaks
        longest = max(longest, length)
    return longest


@kernel
def read_row(text: Bytes, at: int, delimiter: int, quotes: bool, out: Bytes) -> int:
    """Copy the cells of one row to ``out``, each with a line feed, and return the bytes used."""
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

    ``spans[places[c], row]`` gets the start and the end of the cell in ``out``, where ``row`` is an
    index into ``lines``. With ``places`` = [−1, 0], only the second column is kept, in
    ``spans[0]``.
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
    """Set ``found`` for each of ``lines`` that contains one of ``words``.

    A word is encoded as an integer whose bytes are its last eight letters, in lower case. The
    letters of the text pass through such an integer as through a shift register.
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
