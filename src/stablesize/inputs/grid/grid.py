"""A text as a grid of cells: its delimiter, and which of its lines hold data."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from stablesize.base.arrays import Bools
from stablesize.base.errors import StablesizeError
from stablesize.base.jit import for_work
from stablesize.inputs import limits, vocabulary
from stablesize.inputs.grid import tokenizer
from stablesize.inputs.grid.cells import Cells, encode
from stablesize.inputs.grid.numerals import is_missing, is_number
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.options import DELIMITERS, ReadOptions
from stablesize.inputs.unpack.source import Source
from stablesize.inputs.unpack.stored import SEPARATOR

Row = tuple[int, list[str]]  # a line number and its cells
HEAD = 1000  # rows from which the layout is judged
_FORMATS = {
    "\t": "tab-separated text",
    ";": "semicolon-separated text",
    "|": "text separated by |",
    ",": "comma-separated text",
    " ": "space-separated text",
    "": "one column of text",
}
_FOOTNOTE = re.compile(rf"\s*{vocabulary.any_of(vocabulary.FOOTNOTES)}\s*:", re.IGNORECASE)
_EUROSTAT = re.compile(rb"((?:\w+,)+\w+)\\\w+(?= *\t)")  # as in "unit,geo\time"
_EUROSTAT_FLAGS = re.compile(rf"(\t[\d.:]+)([{vocabulary.FLAGS}]+)(?=\s)".encode())
_STRAY_QUOTE = re.compile(rb'^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"[^"\n]*+$', re.MULTILINE)


class Grid:
    """The rows of a text, each under the number of its first line. ``lines`` has the data."""

    def __init__(self, text: bytes, delimiter: str, description: str = "") -> None:
        self.delimiter, self.format = delimiter, description or _FORMATS[delimiter]
        self.start = text[:10_000]
        self._first_rows: dict[int, tuple[str, ...]] = {}  # which every stage looks at again
        # Between tabs, as in a list of words, a lone quote is a character like any other.
        has_stray_quote = delimiter == "\t" and b'"' in text and _STRAY_QUOTE.search(text)
        self._dialect = ord(delimiter or SEPARATOR), not has_stray_quote and delimiter != SEPARATOR
        self._text, lines = np.frombuffer(text, np.uint8), text.count(b"\n") + 1
        self._starts, self.widths = np.full(lines, -1, np.int32), np.zeros(lines, np.uint16)
        self._scratch, unusual = np.empty(len(text) + 1, np.uint8), np.zeros(lines, bool)
        self.longest = for_work(tokenizer.index_rows, len(text))(
            self._text, *self._dialect, self._scratch, self._starts, self.widths, unusual
        )
        self.unusual = np.flatnonzero(unusual & (self.widths > 0)).astype(np.int32)
        self.lines = np.arange(lines, dtype=np.int32)[self.widths > 0]

    def cells(self, line: int) -> list[str]:
        """The cells of the row that starts on ``line``, if one does."""
        if not 0 < line < len(self._starts) or self._starts[line] < 0:
            return []
        if line in self._first_rows:
            return list(self._first_rows[line])
        read_row = for_work(tokenizer.read_row, len(self._text) // len(self._starts))
        used = read_row(self._text, int(self._starts[line]), *self._dialect, self._scratch)
        cells = self._scratch[: used - 1].tobytes().decode().split("\n")
        if line <= 2 * HEAD:
            self._first_rows[line] = tuple(cells)
        return cells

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


def grid_of(source: Source, options: ReadOptions) -> Grid:
    """The grid of a file, without its comments and footnotes."""
    if source.stored_as:
        grid = Grid(source.text, SEPARATOR, source.stored_as)
    else:
        grid = Grid(*_text_and_delimiter(source.text, options))
    for line in grid.unusual[grid.spans_lines(grid.unusual)]:
        _refuse_stray_quote(grid, line)
    if grid.longest > limits.LINE_BYTES:
        raise StablesizeError(f"it has a line above the limit of {limits.LINE_BYTES >> 20} MiB")
    if options.comments != "none":
        firsts = grid.columns([0], grid.unusual)
        comments = grid.unusual[firsts.where(lambda cell: is_comment(cell, options))]
        footnotes = grid.unusual[firsts.where(_FOOTNOTE.match)]
        grid.lines = without(grid.lines, np.union1d(comments, footnotes))
        if options.comments is None:
            _refuse_commented_rows(grid, comments)
    if not len(grid.lines):
        raise StablesizeError("it is empty")
    cells = grid.cells(grid.lines[0])
    is_one_list = len(grid.lines) == 1 and len(cells) > 2 and all(map(is_number, cells))
    if is_one_list and not options.network:
        return Grid("\n".join([*cells, ""]).encode(), "", f"one line of {grid.format}")
    return grid


def without(lines: Indices, others: Sequence[int] | Indices) -> Indices:
    """``lines`` less some of them."""
    rows = lines.searchsorted(np.array(others, lines.dtype))
    return np.delete(lines, rows) if len(rows) else lines


def _refuse_stray_quote(grid: Grid, line: int) -> None:
    """A cell of several lines that holds whole rows is the work of a stray quote."""
    inner = [part for cell in grid.cells(line) if "\r" in cell for part in cell.split("\r")]
    ends = (part.rpartition(grid.delimiter or "\n")[2] for part in inner if grid.delimiter in part)
    if any(map(is_number, ends)):
        raise StablesizeError(f"line {line}: a quote opens here and runs on over other rows")


def _refuse_commented_rows(grid: Grid, comments: Indices) -> None:
    for line, cells in grid.rows(comments):
        if grid.delimiter == " ":  # here any remark has cells
            like_a_row = len(cells) == 2 and len(grid.lines) and line > grid.lines[0]
        else:
            like_a_row = " " not in cells[0].strip()
        if like_a_row and any(map(is_number, cells[1:])):
            raise StablesizeError(
                f"line {line} starts like a comment but looks like a row; pass --comments skip "
                "to leave such lines out, or --comments none to read them"
            )


def _text_and_delimiter(text: bytes, options: ReadOptions) -> tuple[bytes, str]:
    """Some programs add to a table what must go before it is split."""
    if declared := re.match(rb'"?sep=([\t,;|])"?(?=\n)', text):  # Excel
        text = text[declared.end() :]
    if options.network and b"{" in text:  # networkx, for the attributes of a link
        text = re.sub(rb"(?m)[ \t]\{.*\}[ \t]*$", b"", text.replace(b" {}\n", b"\n"))
    by_number = any(re.fullmatch(r"\d\d?", name or "") for name in (options.column, options.counts))
    if _EUROSTAT.match(text):  # there, any letters after a value are flags
        text = _EUROSTAT_FLAGS.sub(rb"\1 \2", text)
    if (keys := _EUROSTAT.match(text)) and not by_number:  # each key gets a column of its own
        commas = {line.count(b",") for line in text.splitlines() if b"\t" in line}
        if len(commas) == 1:  # or the cells of some rows would shift
            text = (keys[1] + text[keys.end() :]).replace(b",", b"\t")
    if options.delimiter is not None:
        return text, DELIMITERS[options.delimiter]
    return text, declared[1].decode() if declared else _guess_delimiter(text, options)


def _guess_delimiter(text: bytes, options: ReadOptions) -> str:
    """The first delimiter that splits most lines; none if it would only cut numbers apart."""
    found = re.finditer(rb".*\S.*", text)
    lines = [line[0].decode() for _, line in zip(range(HEAD), found, strict=False)]
    lines = [line for line in lines if not is_comment(line, options)] or lines
    data = [line for line in lines if re.search(r"\d", line)]
    data = data if 2 * len(data) >= len(lines) else lines
    data = [line.replace('"', "") if line.count('"') % 2 else line for line in data]  # stray quotes
    sample = "\n".join([*data, ""])
    for delimiter in ("\t", ";", "|", ",", " "):
        if delimiter != " " and delimiter not in sample:
            continue
        widths = Grid(sample.encode(), delimiter).widths
        if 2 * np.count_nonzero(widths > 1) <= np.count_nonzero(widths):
            continue
        if delimiter in ", " and not (options.network or options.counts or options.bounds):
            numbers = [line.strip() for line in lines if is_number(line)]
            others = [line for line in lines if not is_number(line) and not is_missing(line)]
            one_name = bool(others) and delimiter not in others[-1].strip()
            whole = all(re.search(r",00+$|^[^, ]*$", number) for number in numbers)
            uneven = len({number.count(delimiter) for number in numbers}) > 1
            told = options.decimal == delimiter
            if 2 * len(numbers) > len(data) and (one_name or whole or uneven or told):
                return ""
        return delimiter
    return ""
