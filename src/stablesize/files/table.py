"""A user's file as rows of cells: its delimiter, and which of its lines are comments."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from stablesize import limits
from stablesize.errors import StablesizeError
from stablesize.files import source
from stablesize.files.numerals import is_missing, is_number
from stablesize.files.source import Row

DELIMITERS = {"tab": "\t", ";": ";", "|": "|", ",": ",", "space": " ", "none": ""}
HEAD = 1000  # rows from which the layout is judged
_COMMENT_MARKS = ("#", "%", "//")
_FOOTNOTE = re.compile(r"\s*(sources?|notes?|quelle)\s*:", re.IGNORECASE)
_STRAY_QUOTE = re.compile(rb'^[^"\n]*+(?:"[^"\n]*+"[^"\n]*+)*+"[^"\n]*+$', re.MULTILINE)
_ATTRIBUTES = re.compile(r"\s\{.*\}\s*$")  # as networkx ends the lines of an edge list
_WORDS = re.compile(r'"([^"]*)"|([^ \t\r\n]+)')


@dataclass(frozen=True)
class Reading:
    """How to read a file. What is None is worked out from the file."""

    column: str | None = None
    counts: str | None = None
    edges: bool = False
    delimiter: str | None = None
    decimal: str | None = None
    header: int | None = None
    comments: str | None = None
    sheet: str | None = None

    @classmethod
    def from_options(cls, options: object) -> "Reading":
        """From the attributes of the same names: the command's flags, or a data set's keys."""
        return cls(**{option.name: getattr(options, option.name) for option in fields(cls)})


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds whole rows, which is the work of a stray quote."""
    inner = [line for cell in cells for line in cell.split("\n") if "\n" in cell]
    rows = [line for line in inner if delimiter in line]
    return any(is_number(line.rpartition(delimiter)[2] if delimiter else line) for line in rows)


def _split(lines: Iterable[str], delimiter: str, quotes: bool = True) -> Iterator[Row]:
    if delimiter == " ":
        for number, line in enumerate(lines, start=1):
            yield number, [a or b for a, b in _WORDS.findall(line)] if '"' in line else line.split()
        return
    quoting: Any = csv.QUOTE_MINIMAL if quotes else csv.QUOTE_NONE
    reader = csv.reader(
        lines, delimiter=delimiter or "\x00", skipinitialspace=True, quoting=quoting
    )
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start and _swallows_rows(cells, delimiter):
                raise csv.Error("a quote opens here and runs on over other rows")
            yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise StablesizeError(f"line {start}: {error}") from error


def _is_comment(text: str) -> bool:
    return text.lstrip().startswith(_COMMENT_MARKS) and not is_missing(text)


def _guess_delimiter(lines: list[str], several_columns: bool) -> str:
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
            if 2 * len(numbers) > len(data) and (one_name or whole or uneven):
                return ""
        return delimiter
    return ""


class Table:
    """The rows of a file, which can be read more than once."""

    def __init__(self, path: str, reading: Reading) -> None:
        self._comments = reading.comments
        self.delimiter: str | None = None
        self.quoted_rows = False  # whether the rows are numbered in quotes, as R does it
        self._all_rows: Callable[[], Iterator[Row]]
        data = source.read_bytes(path)
        if data.startswith(b"PK\x03\x04"):
            self._all_rows = source.sheet_rows(data, reading.sheet)
            return
        data = source.as_utf8(data)
        csv.field_size_limit(limits.LINE_BYTES)
        declared = re.match(rb'"?sep=([\t,;|])"?(?=[\r\n])', data)
        data = data[declared.end() :] if declared else data

        def lines() -> Iterator[str]:
            text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8")
            return (
                (_ATTRIBUTES.sub("", x) for x in text) if reading.edges and b"{" in data else text
            )

        if reading.delimiter is not None:
            delimiter = DELIMITERS[reading.delimiter]
        elif declared:
            delimiter = declared[1].decode()
        else:
            head = list(itertools.islice(filter(str.strip, lines()), HEAD))
            delimiter = _guess_delimiter(head, reading.edges or reading.counts is not None)
        self.delimiter = delimiter
        # Between tabs, as in a list of words, a lone quote is a character like any other.
        quotes = not (delimiter == "\t" and b'"' in data and _STRAY_QUOTE.search(data))
        self._all_rows = lambda: _split(lines(), delimiter, quotes)
        self.quoted_rows = re.search(rb'\n"1"[\t ,;]', data[:10_000]) is not None

    def _kept(self, row: Row, at_top: bool) -> bool:
        """Whether a row that may be empty, a comment or a footnote holds data."""
        line, cells = row
        if not "".join(cells).strip():
            return cells == [""] and self.delimiter == ""  # a quoted empty cell
        if self._comments == "none":
            return True
        if not _is_comment(cells[0]):
            return not _FOOTNOTE.match(cells[0])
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

    def rows(self, after: int = 0) -> Iterator[Row]:
        """The rows past line ``after`` that are neither empty, nor comments, nor footnotes."""
        at_top = True
        for row in self._all_rows():
            if row[0] <= after or not row[1]:
                continue
            first = row[1][0]
            if (first[:1].isalnum() and ":" not in first) or self._kept(row, at_top):
                at_top = False
                yield row

    def row_numbers(self, after: int) -> bool:
        """Whether the first column counts the rows past line ``after``, from 0 or from 1."""
        first = [cells[0].strip() for line, cells in self.head if line > after]
        return any(first == [str(i + start) for i in range(len(first))] for start in (0, 1))

    @cached_property
    def head(self) -> list[Row]:
        """The first rows."""
        rows = list(itertools.islice(self.rows(), HEAD))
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
