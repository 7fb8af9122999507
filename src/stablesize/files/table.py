"""A user's file as rows of cells: its delimiter, and which of its lines are comments."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Any

from stablesize.base import limits
from stablesize.base.errors import StablesizeError, whole
from stablesize.files import workbook
from stablesize.files.numerals import is_missing, is_number
from stablesize.files.reading import Reading
from stablesize.files.source import Row

DELIMITERS = {"tab": "\t", ";": ";", "|": "|", ",": ",", "space": " ", "none": ""}
_FORMATS = {
    "\t": "tab-separated text",
    ";": "semicolon-separated text",
    "|": "text separated by |",
    ",": "comma-separated text",
    " ": "space-separated text",
    "": "one column of text",
}
HEAD = 1000  # rows from which the layout is judged
_COMMENT_MARKS = ("#", "%", "//")
FOOTNOTE = re.compile(r"\s*(sources?|notes?|quelle)\s*:", re.IGNORECASE)
_STRAY_QUOTE = re.compile(rb'^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"[^"\n]*+$', re.MULTILINE)
_ATTRIBUTES = re.compile(
    rb"^([^\n{]*)[ \t]\{.*\}[ \t]*$", re.MULTILINE
)  # as networkx ends the lines of an edge list
_WORDS = re.compile(r'"([^"]*)"|([^ \t\r\n]+)')


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds whole rows, which is the work of a stray quote."""
    inner = [line for cell in cells for line in cell.split("\n") if "\n" in cell]
    rows = [line for line in inner if delimiter in line]
    return any(is_number(line.rpartition(delimiter)[2] if delimiter else line) for line in rows)


def _words(line: str) -> list[str]:
    """The cells between spaces, up to a remark."""
    cells = [a or b for a, b in _WORDS.findall(line)] if '"' in line else line.split()
    if "#" in line or "//" in line:
        return cells[: next((i for i, c in enumerate(cells) if i and c in ("#", "//")), None)]
    return cells


def _split(
    lines: Iterable[str], delimiter: str, quotes: bool = True, first: int = 1
) -> Iterator[Row]:
    if delimiter == " ":
        yield from enumerate(map(_words, lines), start=first)
        return
    quoting: Any = csv.QUOTE_MINIMAL if quotes else csv.QUOTE_NONE
    reader = csv.reader(
        lines, delimiter=delimiter or "\x00", skipinitialspace=True, quoting=quoting
    )
    start = first
    try:
        for cells in reader:
            if first + reader.line_num > start + 1 and _swallows_rows(cells, delimiter):
                raise csv.Error("a quote opens here and runs on over other rows")
            yield start, cells
            start = first + reader.line_num
    except csv.Error as error:
        raise StablesizeError(f"line {start}: {error}") from error


def _is_comment(text: str) -> bool:
    return text.lstrip().startswith(_COMMENT_MARKS) and not is_missing(text)


def _guess_delimiter(lines: list[str], several_columns: bool, decimal_comma: bool) -> str:
    """The first delimiter that splits most lines; none if it would only cut numbers apart."""
    lines = [line for line in lines if not _is_comment(line)] or lines
    lines = [line for line in lines if line.strip()]
    data = [line for line in lines if re.search(r"\d", line)]
    data = data if 2 * len(data) >= len(lines) else lines
    for delimiter in ("\t", ";", "|", ",", " "):
        split = [len(next(_split([line], delimiter))[1]) > 1 for line in data]
        if 2 * sum(split) <= len(data):
            continue
        if delimiter in ", " and not several_columns:
            numbers = [line.strip() for line in lines if is_number(line)]
            others = [line for line in lines if not is_number(line) and not is_missing(line)]
            one_name = bool(others) and delimiter not in others[-1].strip()
            whole = all(re.search(r",00+$|^[^, ]*$", number) for number in numbers)
            uneven = len({number.count(delimiter) for number in numbers}) > 1
            told = decimal_comma and delimiter == ","
            if 2 * len(numbers) > len(data) and (one_name or whole or uneven or told):
                return ""
        return delimiter
    return ""


def counts_up(cells: list[str]) -> bool:
    """Whether ``cells`` are the whole numbers in turn, from 0 or from 1."""
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


class Table:
    """The rows of a file, which can be read more than once.

    ``data`` is a workbook, or else the text that `source.as_utf8` returns. Then ``text`` has it.
    """

    def __init__(self, data: bytes, reading: Reading) -> None:
        whole("--header", reading.header or 0, 0, limits.FILE_BYTES)
        self._comments = reading.comments
        self.text, self.quotes = b"", True
        self.delimiter: str | None = None
        self.quoted_rows = False  # whether the rows are numbered in quotes, as R does it
        self._all_rows: Callable[[], Iterator[Row]]
        if data.startswith(workbook.MARK):
            title, self._all_rows = workbook.sheet_rows(data, reading.sheet)
            self.format = f"sheet {title!r} of a workbook"
            return
        csv.field_size_limit(limits.LINE_BYTES)
        declared = re.match(rb'"?sep=([\t,;|])"?(?=\n)', data)
        data = data[declared.end() :] if declared else data
        if reading.network and b"{" in data:
            data = data.replace(b" {}\n", b"\n")
            data = _ATTRIBUTES.sub(rb"\1", data) if b"{" in data else data
        self.text = data
        if reading.delimiter is not None:
            self.delimiter = DELIMITERS[reading.delimiter]
        elif declared:
            self.delimiter = declared[1].decode()
        else:
            lines = filter(str.strip, map(bytes.decode, io.BytesIO(data)))
            head = list(itertools.islice(lines, HEAD))
            several = reading.network or reading.counts is not None
            self.delimiter = _guess_delimiter(head, several, reading.decimal == ",")
        self.format = _FORMATS[self.delimiter]
        # Between tabs, as in a list of words, a lone quote is a character like any other.
        self.quotes = not (self.delimiter == "\t" and b'"' in data and _STRAY_QUOTE.search(data))
        self._all_rows = lambda: self.split(io.BytesIO(data), 1)
        self.quoted_rows = re.search(rb'\n"1"[\t ,;]', data[:10_000]) is not None

    def split(self, lines: Iterable[bytes], first: int) -> Iterator[Row]:
        """The rows in some ``lines`` of the text, which begin with line ``first``."""
        return _split(map(bytes.decode, lines), self.delimiter or "", self.quotes, first)

    def _kept(self, row: Row, at_top: bool) -> bool:
        """Whether a row that may be empty, a comment or a footnote holds data."""
        line, cells = row
        if not "".join(cells).strip():
            return cells == [""] and self.delimiter == ""  # a quoted empty cell
        if self._comments == "none":
            return True
        if not _is_comment(cells[0]):
            return not FOOTNOTE.match(cells[0])
        numbers = any(map(is_number, cells[1:]))
        if self.delimiter == " ":  # here any remark has cells
            like_a_row = not at_top and len(cells) == 2 and numbers
        else:
            like_a_row = numbers and " " not in cells[0].strip()
        if like_a_row and self._comments is None:
            raise StablesizeError(
                f"line {line} starts like a comment but looks like a row; pass --comments skip "
                "to leave such lines out, or --comments none to read them"
            )
        return False

    def data_among(self, rows: Iterable[Row], at_top: bool) -> Iterator[Row]:
        """Those of ``rows`` that are neither empty, nor comments, nor footnotes."""
        for row in rows:
            if not row[1]:
                continue
            first = row[1][0]
            if (first[:1].isalnum() and ":" not in first) or self._kept(row, at_top):
                at_top = False
                yield row

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows of data past line ``after``."""
        return self.data_among((row for row in self._all_rows() if row[0] > after), at_top=True)

    def head_after(self, line: int) -> list[Row]:
        """The first rows past ``line``."""
        return list(itertools.islice(self.rows(line), HEAD))

    def row_numbers(self, after: int) -> bool:
        """Whether the first column counts the rows past line ``after``, from 0 or from 1."""
        return counts_up([cells[0].strip() for line, cells in self.head if line > after])

    @cached_property
    def head(self) -> list[Row]:
        """The first rows."""
        rows = self.head_after(0)
        if not rows:
            raise StablesizeError("it is empty")
        return rows

    @cached_property
    def width(self) -> int:
        """The usual number of cells in a row."""
        widths = Counter(len(cells) for _, cells in self.head)
        return max(widths, key=lambda width: (widths[width], width))

    def names_on(self, line: int) -> list[str]:
        """The cells of ``line``, less the comment mark that NumPy puts before a header."""
        cells = next((cells for at, cells in self._all_rows() if at >= line), [])
        if cells and _is_comment(cells[0]) and self._comments != "none":
            first = cells[0].lstrip("#%/ ")
            cells = [first, *cells[1:]] if first or self.delimiter != " " else cells[1:]
        return [cell.strip() for cell in cells]
