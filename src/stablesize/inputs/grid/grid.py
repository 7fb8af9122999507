"""A text as a grid of cells."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from stablesize.base.arrays import Bools
from stablesize.base.jit import for_work
from stablesize.inputs.grid import tokenizer
from stablesize.inputs.grid.cells import Cells, encode
from stablesize.inputs.grid.numerals import is_missing, is_number
from stablesize.inputs.grid.tokenizer import Bytes, Indices
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.unpack.stored import SEPARATOR

Row = tuple[int, list[str]]  # a line number and its cells
HEAD = 1000  # rows from which the layout is judged
TOP = 50  # rows among which a header is sought by its names
_FORMATS = {
    "\t": "tab-separated text",
    ";": "semicolon-separated text",
    "|": "text separated by |",
    ",": "comma-separated text",
    " ": "space-separated text",
    "": "one column of text",
}
_ODD_QUOTES = re.compile(rb'^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"[^"\n]*+$', re.MULTILINE)


def _count_line_feeds(text: Bytes) -> int:
    """In blocks that fit the cache, which is several times quicker than `bytes.count`."""
    blocks = (text[at : at + 2**17] for at in range(0, len(text), 2**17))
    return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def _quotes_are_text(text: bytes) -> bool:
    """Whether a tab-separated text has quotes that enclose nothing, as a list of words may.

    A line with an odd number of quotes is then a whole row, such as `"⇥12`. If a quoted cell spans
    two lines instead, one of them has fewer tabs than a row has.
    """
    odd_lines = _ODD_QUOTES.findall(text) if b'"' in text else []
    if not odd_lines:
        return False
    if not is_well_quoted(text, "\t"):
        return True
    lines = [line for line in text[:100_000].splitlines() if line.count(b'"') % 2 == 0]
    tabs = Counter(line.count(b"\t") for line in lines)
    usual = max(tabs.keys() - {0}, key=tabs.__getitem__, default=1)
    has_quoted_header = re.match(rb'"[^"\n]*"[\t\n]', text)
    return not has_quoted_header and all(line.count(b"\t") >= usual for line in odd_lines)


def is_well_quoted(text: bytes, delimiter: str) -> bool:
    """Whether each cell that opens with a quote closes with one, as RFC 4180 asks."""
    end = re.escape(delimiter.encode()) + b"\n"
    cell = rb'"(?:[^"]++|"")*+"|(?!")[^%b]*+' % end
    return re.fullmatch(rb"(?:(?:%b)[%b])*+" % (cell, end), text) is not None


class Grid:
    """The rows of a text, each under the number of its first line.

    ``lines`` has those of the data. ``marked`` has those that start like a comment or a footnote
    but have the cells of a row, whether they are among the data or not.
    """

    def __init__(self, text: bytes, delimiter: str, description: str = "") -> None:
        self.delimiter, self.format = delimiter, description or _FORMATS[delimiter]
        self.start = text[:10_000]
        self._first_rows: dict[int, tuple[str, ...]] = {}  # which every stage looks at again
        has_quoting = delimiter != SEPARATOR and not (delimiter == "\t" and _quotes_are_text(text))
        self._dialect = ord(delimiter or SEPARATOR), has_quoting
        self._text = np.frombuffer(text, np.uint8)
        lines = _count_line_feeds(self._text) + 1
        self._starts, self.widths = np.full(lines, -1, np.int32), np.zeros(lines, np.uint16)
        self._scratch, unusual = np.empty(len(text) + 1, np.uint8), np.zeros(lines, bool)
        self.longest = for_work(tokenizer.index_rows, len(text))(
            self._text, *self._dialect, self._scratch, self._starts, self.widths, unusual
        )
        self.unusual = np.flatnonzero(unusual & (self.widths > 0)).astype(np.int32)
        self.lines = np.arange(lines, dtype=np.int32)[self.widths > 0]
        self.marked: list[int] = []
        self._read_row = for_work(tokenizer.read_row, len(text))

    def cells(self, line: int) -> list[str]:
        """The cells of the row that starts on ``line``, if one does."""
        if not 0 < line < len(self._starts) or self._starts[line] < 0:
            return []
        if line in self._first_rows:
            return list(self._first_rows[line])
        used = self._read_row(self._text, int(self._starts[line]), *self._dialect, self._scratch)
        cells = self._scratch[: used - 1].tobytes().decode().split("\n")
        if line <= 2 * HEAD:
            self._first_rows[line] = tuple(cells)
        return cells

    def starts_with_quote(self, line: int) -> bool:
        """Whether the first cell of the row on ``line`` is quoted."""
        return bool(self._text[self._starts[line]] == ord('"'))

    def spans_lines(self, lines: Indices) -> Bools:
        """Which of the rows on ``lines`` have a line break in a cell."""
        return self._starts[np.minimum(lines + 1, len(self._starts) - 1)] < 0

    def lines_after(self, line: int) -> Indices:
        """The lines of data below ``line``."""
        return self.lines[bisect(self.lines, line) :]

    def rows(self, lines: Iterable[int]) -> list[Row]:
        """The cells of each of ``lines``."""
        return [(int(line), self.cells(line)) for line in lines]

    def columns(self, columns: Sequence[int], lines: Indices) -> Cells:
        """The cells of different ``columns`` on ``lines``, with each distinct one listed once."""
        places = np.full(max(columns) + 1, -1)
        places[list(columns)] = range(len(columns))
        return encode(self._text, self._starts, lines, places, *self._dialect)

    def lines_with(self, words: Iterable[str], lines: Indices) -> Indices:
        """Those of ``lines`` that hold one of ``words``, in any letter case."""
        found = np.zeros(len(lines), bool)
        keys = np.array([int.from_bytes(word.encode()[-8:]) for word in words], dtype=np.int64)
        steps = len(lines) * len(self._text) // len(self._starts)
        for_work(tokenizer.find_words, steps)(self._text, self._starts, lines, keys, found)
        return lines[found]

    @cached_property
    def head(self) -> list[Row]:
        """The first rows of data."""
        return self.rows(self.lines[:HEAD])

    @cached_property
    def width(self) -> int:
        """The usual number of cells in a row."""
        widths = Counter(len(cells) for _, cells in self.head)
        return max(widths, key=lambda width: (widths[width], width))


def is_comment(cell: str, options: ReadOptions) -> bool:
    """Whether a row that begins with ``cell`` is a comment."""
    if options.comments == "none" or not cell.lstrip().startswith(("#", "%", "//")):
        return False
    return not (is_missing(cell, options.missing) or is_number(cell))


def without(lines: Indices, others: Sequence[int] | Indices) -> Indices:
    """``lines`` less some of them."""
    rows = lines.searchsorted(np.array(others, lines.dtype))
    return np.delete(lines, rows) if len(rows) else lines
