"""Where the titles and the header of a table end."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs.classes.class_labels import class_limits, interval_of, is_class
from stablesize.inputs.grid.grid import TOP, Grid, Row
from stablesize.inputs.grid.numerals import is_missing, is_number
from stablesize.inputs.unpack.stored import MERGED

_MOST_TITLES = 10  # rows of text above a column's first number that do not count against it
_CLASS_ROWS = 100  # rows in which a label must find another, to be a class and not a name
_YEAR = re.compile(r"\s*(19|20)\d\d\s*")
# Text that is more likely a spoilt value than the name of a column.
_SPOILT = re.compile(r"(?<![\w.])(?!(19|20)\d\d\b)\d|^#|^[-+]?inf(inity)?$", re.IGNORECASE)
# A number with something after it, which in a first row may be a value as well as a name.
_MARKED_VALUE = re.compile(r"\s*[~≈<>$€£]?\s*(?!(19|20)\d\d\b)\d[\d.,]*(\s|[^\w\s]|[^\W_]$|$)")


def header_hint(line: int) -> str:
    """The advice on a cell in ``line`` that is no number, and may be the name of its column."""
    option = spelled("header", int(line))
    return f"; correct it, or only if that line is no data but names the columns, pass {option}"


def fold(name: str) -> str:
    """A name without its letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def cells_of(rows: list[Row], column: int) -> list[str]:
    """The cells of one column."""
    return [cells[column] for _, cells in rows if len(cells) > column]


def numeric_columns(rows: list[Row], width: int, marks: Sequence[str]) -> list[int]:
    """The columns in which, from the first number on, at least half the filled cells are one."""
    found = []
    for column in range(width):
        kinds = [is_number(cell) for cell in cells_of(rows, column) if not is_missing(cell, marks)]
        if any(kinds) and 2 * sum(kinds) >= len(kinds) - min(kinds.index(True), _MOST_TITLES):
            found.append(column)
    return found


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_merged(cells: list[str]) -> bool:
    """Whether a row belongs with the one above, as the first row of data cannot."""
    return any(cell.startswith(MERGED) for cell in cells)


def names_classes(cells: list[str]) -> bool:
    """Whether a row is that of the names in a table with a column for each size class."""
    ends = sorted(set(filter(None, map(interval_of, cells))))
    joins = sum(
        lower.left < upper.left and 0 <= upper.left - lower.right <= max(lower.step, 1)
        for lower, upper in pairwise(ends)
    )
    needed = 1 if sum(map(is_class, cells)) > 1 else 2
    return joins >= needed and any(map(class_limits, cells))


def _names_years(cells: list[str], following: list[str]) -> bool:
    """Whether a row's numbers are rising years, above numbers that are not."""
    numbers, below = (list(filter(is_number, row)) for row in (cells, following))
    rising = len(numbers) > 1 and any(a < b for a, b in pairwise(numbers))
    return rising and all(map(_YEAR.fullmatch, numbers)) and not all(map(_YEAR.fullmatch, below))


class _Top:
    """The first rows of a grid, in which titles and a header stand above the data."""

    def __init__(self, grid: Grid, marks: Sequence[str]) -> None:
        self.grid, self.marks = grid, marks
        self.numeric = numeric_columns(grid.head, grid.width, marks)
        rows = (cells for _, cells in grid.head[:_CLASS_ROWS])
        self.classes = Counter(i for row in rows for i, cell in enumerate(row) if is_class(cell))

    def words(self, cells: list[str]) -> list[str]:
        """The text in a row where the table has numbers."""
        own = [cells[i] for i in self.numeric if i < len(cells)]
        return [cell for cell in own if not is_number(cell) and not is_missing(cell, self.marks)]

    def is_class_row(self, cells: list[str]) -> bool:
        """A name may look like a class, but has no other below it and no number beside it."""
        at = [i for i, cell in enumerate(cells) if is_class(cell)]
        is_title = _filled(cells) < min(self.grid.width, 2)
        if is_title or len(at) != 1 or (at[0] in self.numeric and names_classes(cells)):
            return False
        return self.classes[at[0]] > 1 or any(map(is_number, cells))

    def is_data(self, cells: list[str], following: list[str]) -> bool:
        """Whether a row has a class, or numbers and no text where the table has numbers."""
        if self.is_class_row(cells):
            return True
        beyond = "".join(cells[self.grid.width :]).strip()
        spills = self.grid.delimiter == " " and beyond and not beyond.startswith("#")
        has_year = self.grid.width > 1 and any(map(_YEAR.fullmatch, cells))
        is_dated_title = has_year and self.words(following)
        has_number = any(is_number(cells[i]) for i in self.numeric if i < len(cells))
        return has_number and not (self.words(cells) or spills or is_dated_title)

    def split(self) -> tuple[list[Row], int]:
        """The rows of titles and names, and the index of the first row of data."""
        head = self.grid.head
        above: list[Row] = []
        for index, ((line, cells), (_, following)) in enumerate(pairwise([*head, head[-1]])):
            is_header = _names_years(cells, following) or _is_merged(cells)
            if not is_header and self.is_data(cells, following):
                return above, index
            if is_header or self.words(cells) or len(cells) < self.grid.width:
                above.append((line, cells))
        return above, len(head)

    def refuse_spoilt_row(self, above: list[Row]) -> None:
        """Below a full row of names, text with digits is more likely a value than another name."""
        if len(above) < 2:
            return
        (_, names), (line, cells) = above[-2:]
        if _filled(names) != self.grid.width or not self.words(names):
            return
        for cell in self.words(cells):
            if _SPOILT.search(cell) and not class_limits(cell):
                message = f"line {line}: {cell.strip()[:40]!r} is not a number{header_hint(line)}"
                raise StablesizeError(message, "no_number", "header")

    def refuse_marked_values(self, skipped: list[Row]) -> None:
        """A number with a remark must not vanish as a title."""
        width = self.grid.width
        for line, cells in (row for row in skipped if len(row[1]) >= width):
            texts = self.words(cells) if width > 1 else cells[:1]
            value = next(filter(_MARKED_VALUE.match, texts), None)
            if value is None or (
                class_limits(value) and (width > 1 or re.search(r"[^\W\d_]", value))
            ):
                continue
            shown = " ".join(cell.strip() for cell in cells).strip()[:40]
            raise StablesizeError(
                f"line {line}: {shown!r} may be a value with a remark, or stand above the data; "
                f"if it is a title or names the columns, pass {spelled('header', skipped[-1][0])}, "
                "and otherwise put # before the remark",
                "header_or_row",
                "header",
            )

    def refuse_lone_year(self, row: Row) -> None:
        """Without names above it, a ``row`` such as `firm,2024` could be the header or data.

        `7,2024,A` is data if the next row has the same year, since it has another number too.
        """
        line, cells = row
        following = [cells for _, cells in self.grid.rows(self.grid.lines_after(line)[:1])]
        years = [i for i, cell in enumerate(cells) if _YEAR.fullmatch(cell)]
        is_repeated = any(row[i : i + 1] == [cells[i]] for row in following for i in years)
        has_other_number = sum(map(is_number, cells)) > len(years) and is_repeated
        is_data = has_other_number or self.is_class_row(cells)
        if years and not is_data and len(self.numeric) < self.grid.width:
            raise header_or_row(self.grid, line, "a header with a year in it")


def header_or_row(grid: Grid, line: int, what: str) -> StablesizeError:
    """The refusal of a first ``line`` that may be ``what``, or a row of data."""
    before = max((at for at, _ in grid.head if at < line), default=0)
    return StablesizeError(
        f"line {line} may be {what}; pass {spelled('header', int(line))} if it is, or "
        f"{spelled('header', before)} if it is a row of data",
        "header_or_row",
        "header",
    )


def guessed_header(grid: Grid, marks: Sequence[str]) -> tuple[int, bool]:
    """The last line before the data, and whether it names the columns."""
    head, top = grid.head, _Top(grid, marks)
    first_line, first_cells = head[0]
    if not top.numeric:
        return (first_line - 1, False) if class_limits(first_cells[0]) else (first_line, True)
    above, start = top.split()
    names = above[-1][1] if above else []
    has_own_number = any(is_number(cell) and not cell.startswith(MERGED) for cell in names)
    if has_own_number or not _is_merged(names):  # a merged heading may hold any text
        top.refuse_spoilt_row(above)
        top.refuse_marked_values(head[:start])
    if _filled(names) < min(grid.width, 2):
        top.refuse_lone_year(head[min(start, len(head) - 1)])
    return (above[-1][0], True) if above else (first_line - 1, False)


def named_header(grid: Grid, wanted: Sequence[str], may_head_classes: bool) -> int | None:
    """The line that has all the ``wanted`` names, unless the header goes on below it.

    It does in merged cells or, if a name ``may_head_classes``, in a row of size classes.
    """
    names = {
        fold(name) for name in wanted if not (name.isdecimal() and 0 < int(name) <= grid.width)
    }
    top = grid.head[:TOP]
    found = [i for i, (_, cells) in enumerate(top) if names and names <= {*map(fold, cells)}]
    if not found:
        return None
    index = max(found, key=lambda i: min(_filled(top[i][1]), 2))  # a title may repeat the name
    is_numeric = all(name.isdecimal() and not _YEAR.fullmatch(name) for name in names)
    columns = [i for i, cell in enumerate(top[index][1]) if fold(cell) in names]
    if is_numeric and any(map(is_number, cells_of(top[:index], columns[0])[-1:])):
        return None  # the 4 that a user asks for in a table of three columns is one of its sizes
    _, following = top[min(index + 1, len(top) - 1)]
    goes_on = _is_merged(following) or (may_head_classes and names_classes(following))
    return None if goes_on else top[index][0]
