"""A text as a grid of cells.

A grid records where each row starts, and splits a row into cells only when it is asked for. It does
not know yet which rows are titles or the header. The delimiter "" stands for a single column, and
`SEPARATOR` is the delimiter of text that was made from stored cells, as in a workbook. In the
examples, ⇥ stands for a tab.
"""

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
HEAD = 1000  # the number of first rows from which the layout is detected
TOP = 50  # the number of first rows that are searched for a header with given names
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
    """Count line feeds in cache-sized blocks, which is several times faster than `bytes.count`."""
    blocks = (text[at : at + 2**17] for at in range(0, len(text), 2**17))
    return sum(int(np.count_nonzero(block == ord("\n"))) for block in blocks)


def _quotes_are_text(text: bytes) -> bool:
    """Return whether the quotes in a tab-separated text are ordinary characters.

    A list of word counts may have the row `"⇥12`. A line with an odd number of quotes is then a
    complete row. If a quoted cell spans two lines instead, one of them has fewer tabs than a row.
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
    """Return whether each cell that opens with a quote closes with one, as in RFC 4180."""
    end = re.escape(delimiter.encode()) + b"\n"
    cell = rb'"(?:[^"]++|"")*+"|(?!")[^%b]*+' % end
    return re.fullmatch(rb"(?:(?:%b)[%b])*+" % (cell, end), text) is not None


class Grid:
    """The rows of a delimited text. A row is identified by the number of its first line, from 1.

    ``lines`` lists the rows that are not empty, including titles and the header. `lines.read_grid`
    then removes comments and footnotes from it. ``widths[line]`` is the number of cells in a row,
    or 0 if it is empty. ``unusual`` lists the rows that span several lines or may be comments or
    footnotes. ``comment_like`` lists the rows that start like a comment or footnote but have a full
    set of cells, whether they are in ``lines`` or not. ``longest`` is the number of bytes in the
    cells of the longest row, ``start`` is the beginning of the text, and ``format`` describes it
    for the report.
    """

    def __init__(self, text: bytes, delimiter: str, description: str = "") -> None:
        self.delimiter, self.format = delimiter, description or _FORMATS[delimiter]
        self.start = text[:10_000]
        self._first_rows: dict[int, tuple[str, ...]] = {}  # a cache, as every stage reads them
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
        self.comment_like: list[int] = []
        self._read_row = for_work(tokenizer.read_row, len(text))

    def cells(self, line: int) -> list[str]:
        """Return the cells of the row that starts on ``line``, or [] if none does."""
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
        """Return whether the first cell of the row on ``line`` is quoted."""
        return bool(self._text[self._starts[line]] == ord('"'))

    def spans_lines(self, lines: Indices) -> Bools:
        """Return for each of ``lines`` whether its row has a line break within a cell.

        No row then starts on the next line, so that its entry in ``_starts`` is −1.
        """
        return self._starts[np.minimum(lines + 1, len(self._starts) - 1)] < 0

    def lines_after(self, line: int) -> Indices:
        """Return those of ``lines`` that are below ``line``."""
        return self.lines[bisect(self.lines, line) :]

    def rows(self, lines: Iterable[int]) -> list[Row]:
        """Return the line number and the cells of each of ``lines``."""
        return [(int(line), self.cells(line)) for line in lines]

    def columns(self, columns: Sequence[int], lines: Indices) -> Cells:
        """Return the dictionary-encoded cells of the distinct ``columns`` on ``lines``.

        Each distinct string has an integer code, and ``codes[i, j]`` of the result is that of
        ``columns[i]`` on ``lines[j]``.
        """
        places = np.full(max(columns) + 1, -1)
        places[list(columns)] = range(len(columns))
        return encode(self._text, self._starts, lines, places, *self._dialect)

    def lines_with(self, words: Iterable[str], lines: Indices) -> Indices:
        """Return those ``lines`` that contain one of ``words``, in any letter case.

        Only the last eight letters of a word are compared.
        """
        found = np.zeros(len(lines), bool)
        keys = np.array([int.from_bytes(word.encode()[-8:]) for word in words], dtype=np.int64)
        steps = len(lines) * len(self._text) // len(self._starts)
        for_work(tokenizer.find_words, steps)(self._text, self._starts, lines, keys, found)
        return lines[found]

    @cached_property
    def head(self) -> list[Row]:
        """The first `HEAD` rows in ``lines``, each as its line number and its cells."""
        return self.rows(self.lines[:HEAD])

    @cached_property
    def width(self) -> int:
        """The most common number of cells among the first rows. In a tie, the larger wins."""
        widths = Counter(len(cells) for _, cells in self.head)
        return max(widths, key=lambda width: (widths[width], width))


def is_comment(cell: str, options: ReadOptions) -> bool:
    """Return whether a row that starts with ``cell`` is a comment. "#N/A" does not start one."""
    if options.comments == "none" or not cell.lstrip().startswith(("#", "%", "//")):
        return False
    return not (is_missing(cell, options.missing) or is_number(cell))


def without(lines: Indices, others: Sequence[int] | Indices) -> Indices:
    """Return the sorted ``lines`` without ``others``, all of which must be among them."""
    rows = lines.searchsorted(np.array(others, lines.dtype))
    return np.delete(lines, rows) if len(rows) else lines
