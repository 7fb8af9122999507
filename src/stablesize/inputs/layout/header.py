"""Find the line on which the titles and the header of a table end.

A numeric column is one that holds mostly numbers. A size class is a label such as "5-9" or "250+".
A ``grid`` is the text split into cells. Its ``head`` is its first 1,000 rows, each a `Row` of a
line number and cells, and its ``width`` is the most common number of cells. `MERGED` is the prefix
of a workbook's cell that is merged with the one above.

`is_class` accepts only unmistakable classes. `class_limits` also accepts names such as "n5_9", and
`interval_of` single sizes too. In the examples, ⏎ stands for a line break.
"""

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

_MAX_TITLES = 10  # rows of text above a column's first number that do not count against it
_CLASS_ROWS = 100  # the number of first rows that are searched for size classes
_YEAR = re.compile(r"\s*(19|20)\d\d\s*")
# Text that is more likely a malformed value than a column name: "about 9", "#REF", "inf".
_MALFORMED = re.compile(r"(?<![\w.])(?!(19|20)\d\d\b)\d|^#|^[-+]?inf(inity)?$", re.IGNORECASE)
# A number other than a year with an annotation: "12*", "~88", "88 (the largest)".
_ANNOTATED = re.compile(r"\s*[~≈<>$€£]?\s*(?!(19|20)\d\d\b)\d[\d.,]*(\s|[^\w\s]|[^\W_]$|$)")


def header_hint(line: int) -> str:
    """Return the advice for a cell on ``line`` that is not a number and may be a column name.

    It ends a message: "; correct it, or if that line is the header and not data, pass header=3".
    """
    option = spelled("header", int(line))
    return f"; correct it, or if that line is the header and not data, pass {option}"


def fold(name: str) -> str:
    """Return ``name`` in lower case with single spaces, for comparison with other names."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def cells_of(rows: list[Row], column: int) -> list[str]:
    """Return the cells of one ``column``, skipping the rows that are too short to have it."""
    return [cells[column] for _, cells in rows if len(cells) > column]


def numeric_columns(rows: list[Row], width: int, marks: Sequence[str]) -> list[int]:
    """Return the columns in which at least half of the cells are numbers.

    Missing values, which include the user's ``marks``, do not count. Nor do a few titles above the
    first number, so a column of "Table 1", "Firms", "size", "12" is numeric.
    """
    found = []
    for column in range(width):
        is_numeric = [is_number(c) for c in cells_of(rows, column) if not is_missing(c, marks)]
        if any(is_numeric):
            titles = min(is_numeric.index(True), _MAX_TITLES)
            if 2 * sum(is_numeric) >= len(is_numeric) - titles:
                found.append(column)
    return found


def _count_filled(cells: list[str]) -> int:
    """Return the number of cells that are not empty."""
    return sum(map(bool, cells))


def _is_merged(cells: list[str]) -> bool:
    """Return whether a cell is merged with the one above, as none is in the first row of data."""
    return any(cell.startswith(MERGED) for cell in cells)


def names_classes(cells: list[str]) -> bool:
    """Return whether a row is a header of size classes, as `region,1-9,10-49,50+` is.

    Some classes must begin where the previous one ends. One such pair is enough among unmistakable
    classes, and two are needed among names such as `n1_4,n5_9,n10_19`. A class joins the previous
    one if its left end is at most 1, or one ``step``, above that one's right end. The ``step`` is
    the place value of the last digit, such as 1,000 in "5k-9k".
    """
    ends = sorted(set(filter(None, map(interval_of, cells))))
    joins = sum(
        lower.left < upper.left and 0 <= upper.left - lower.right <= max(lower.step, 1)
        for lower, upper in pairwise(ends)
    )
    needed = 1 if sum(map(is_class, cells)) > 1 else 2
    return joins >= needed and any(map(class_limits, cells))


def _is_header_of_years(cells: list[str], following: list[str]) -> bool:
    """Return whether a row is a header of years, as `town,2020,2021` is above `Alby,12,15`.

    Its numbers must all be years, some of them increasing, unlike those of the ``following`` row.
    """
    numbers, below = (list(filter(is_number, row)) for row in (cells, following))
    rising = len(numbers) > 1 and any(a < b for a, b in pairwise(numbers))
    return rising and all(map(_YEAR.fullmatch, numbers)) and not all(map(_YEAR.fullmatch, below))


class _FirstRows:
    """The first rows of a grid, in which any titles and header stand above the data.

    ``numeric`` lists the numeric columns, and ``marks`` are the user's marks for missing values.
    ``classes_in_column`` counts the size classes in each column of the first `_CLASS_ROWS` rows.
    """

    def __init__(self, grid: Grid, marks: Sequence[str]) -> None:
        self.grid, self.marks = grid, marks
        self.numeric = numeric_columns(grid.head, grid.width, marks)
        rows = (cells for _, cells in grid.head[:_CLASS_ROWS])
        columns = (column for row in rows for column, cell in enumerate(row) if is_class(cell))
        self.classes_in_column = Counter(columns)

    def misplaced_text(self, cells: list[str]) -> list[str]:
        """Return the cells of a row that are text in a numeric column, as "size" in `name,size`."""
        own = [cells[i] for i in self.numeric if i < len(cells)]
        return [cell for cell in own if not is_number(cell) and not is_missing(cell, self.marks)]

    def is_class_row(self, cells: list[str]) -> bool:
        """Return whether a row is the data of one size class, as `1-4,5210` is.

        A column name may look like a class too, as in `town,65+`. It has no number beside it, and
        no other class in its column.
        """
        columns = [column for column, cell in enumerate(cells) if is_class(cell)]
        is_title = _count_filled(cells) < min(self.grid.width, 2)
        if is_title or len(columns) != 1 or (columns[0] in self.numeric and names_classes(cells)):
            return False
        return self.classes_in_column[columns[0]] > 1 or any(map(is_number, cells))

    def is_data(self, cells: list[str], following: list[str]) -> bool:
        """Return whether a row is data, and not a title or header. ``following`` is the next."""
        if self.is_class_row(cells):
            return True
        # Data such as `Alby,12` have a number in the numeric columns, and no text there.
        has_number = any(is_number(cells[i]) for i in self.numeric if i < len(cells))
        if not has_number or self.misplaced_text(cells):
            return False
        # Split at spaces, the title `Table 3 Firms by size` has more cells than `Alby 12`.
        extra = "".join(cells[self.grid.width :]).strip()
        if self.grid.delimiter == " " and extra and not extra.startswith("#"):
            return False
        # The title `Firm sizes, 2024` has a year, and a header such as `firm,size` below it.
        has_year = self.grid.width > 1 and any(map(_YEAR.fullmatch, cells))
        return not (has_year and self.misplaced_text(following))

    def split(self) -> tuple[list[Row], int]:
        """Return the rows of titles and names, and the index of the first row of data.

        A full row whose values are only missing, such as `Alby,NA`, is not a title. The index is
        into ``grid.head``, and is its length if no row is data.
        """
        head = self.grid.head
        above: list[Row] = []
        for index, ((line, cells), (_, following)) in enumerate(pairwise([*head, head[-1]])):
            is_header = _is_header_of_years(cells, following) or _is_merged(cells)
            if not is_header and self.is_data(cells, following):
                return above, index
            if is_header or self.misplaced_text(cells) or len(cells) < self.grid.width:
                above.append((line, cells))
        return above, len(head)

    def reject_malformed_first_row(self, above: list[Row]) -> None:
        """Raise an error if the last row ``above`` the data is really data with a malformed value.

        In `firm,size⏎A,about 9⏎B,2` the first row is a complete header, so the second is more
        likely data than a second header.
        """
        if len(above) < 2:
            return
        (_, names), (line, cells) = above[-2:]
        if _count_filled(names) != self.grid.width or not self.misplaced_text(names):
            return
        for cell in self.misplaced_text(cells):
            if _MALFORMED.search(cell) and not class_limits(cell):
                message = f"line {line}: {cell.strip()[:40]!r} is not a number{header_hint(line)}"
                raise StablesizeError(message, "no_number", "header")

    def reject_annotated_values(self, skipped: list[Row]) -> None:
        """Raise an error if a row that was ``skipped`` as a title may be data, as `Alder,12*`."""
        width = self.grid.width
        for line, cells in skipped:
            texts = self.misplaced_text(cells) if width > 1 else cells[:1]
            value = next(filter(_ANNOTATED.match, texts), None)
            if value is None or len(cells) < width:
                continue
            # A class may name a column: `town,65+`, or `0-4 years` above a single column.
            if class_limits(value) and (width > 1 or re.search(r"[^\W\d_]", value)):
                continue
            shown = " ".join(cell.strip() for cell in cells).strip()[:40]
            raise StablesizeError(
                f"line {line}: {shown!r} may be a value with a comment; put # before the comment, "
                f"or pass {spelled('header', skipped[-1][0])} if the line is a title or header",
                "header_or_row",
                "header",
            )

    def reject_ambiguous_year(self, row: Row) -> None:
        """Raise an error if the first ``row`` of a table without a header is like `firm,2024`.

        That could be a header or data. `7,2024,A` is data if the next row has the same year, since
        it has another number too.
        """
        line, cells = row
        following = [cells for _, cells in self.grid.rows(self.grid.lines_after(line)[:1])]
        years = [i for i, cell in enumerate(cells) if _YEAR.fullmatch(cell)]
        is_repeated = any(row[i : i + 1] == [cells[i]] for row in following for i in years)
        has_other_number = sum(map(is_number, cells)) > len(years)
        is_data = (has_other_number and is_repeated) or self.is_class_row(cells)
        if years and not is_data and len(self.numeric) < self.grid.width:
            raise header_or_row(self.grid, line, "a header with a year in it")


def header_or_row(grid: Grid, line: int, what: str) -> StablesizeError:
    """Return the error for a ``line`` that may be a row of data or ``what``, such as "a header".

    The message gives the value of the option `header` for each case: that line, or else the row
    before it, which is 0 if there is none.
    """
    before = max((at for at, _ in grid.head if at < line), default=0)
    return StablesizeError(
        f"line {line} may be {what}; pass {spelled('header', int(line))} if it is, or "
        f"{spelled('header', before)} if it is a row of data",
        "header_or_row",
        "header",
    )


def detect_header(grid: Grid, marks: Sequence[str]) -> tuple[int, bool]:
    """Return the last line before the data, and whether that line names the columns.

    For `Survey⏎firm,size⏎Alby,12` the result is (2, True), and for `Alby,12` it is (0, False).
    ``marks`` are the user's marks for missing values.
    """
    head, first_rows = grid.head, _FirstRows(grid, marks)
    first_line, first_cells = head[0]
    if not first_rows.numeric:  # then the first row is a header, unless it is a class like `1-4`
        return (first_line - 1, False) if class_limits(first_cells[0]) else (first_line, True)
    above, start = first_rows.split()
    names = above[-1][1] if above else []
    has_own_number = any(is_number(cell) and not cell.startswith(MERGED) for cell in names)
    if has_own_number or not _is_merged(names):  # a merged heading may be like "1,000 euros"
        first_rows.reject_malformed_first_row(above)
        first_rows.reject_annotated_values(head[:start])
    if _count_filled(names) < min(grid.width, 2):  # there is at most a title
        first_rows.reject_ambiguous_year(head[min(start, len(head) - 1)])
    return (above[-1][0], True) if above else (first_line - 1, False)


def find_named_header(grid: Grid, wanted: Sequence[str], may_head_classes: bool) -> int | None:
    """Return the line that has all the ``wanted`` column names and ends the header, or None.

    The header continues below that line if the next row has merged cells. If the names
    ``may_head_classes``, it also continues in a row of size classes, as in
    `,Firms,,⏎land,1-4,5-9,10+`. In both cases the result is None. Only the first `TOP` (50) rows
    are searched, and a wanted name that is a valid column number is ignored.
    """
    positions = {name for name in wanted if name.isdecimal() and 0 < int(name) <= grid.width}
    names = {fold(name) for name in wanted if name not in positions}
    top = grid.head[:TOP]
    found = [i for i, (_, cells) in enumerate(top) if names and names <= {*map(fold, cells)}]
    if not found:
        return None
    # In `Employees⏎firm,employees` a title repeats the name, so prefer a row of several cells.
    index = max(found, key=lambda i: min(_count_filled(top[i][1]), 2))
    # If column "4" is asked for in `name,size⏎a,7⏎b,4`, the 4 below the 7 is a size, not a name.
    are_numbers = all(name.isdecimal() and not _YEAR.fullmatch(name) for name in names)
    columns = [i for i, cell in enumerate(top[index][1]) if fold(cell) in names]
    if are_numbers and any(map(is_number, cells_of(top[:index], columns[0])[-1:])):
        return None
    _, following = top[min(index + 1, len(top) - 1)]
    continues = _is_merged(following) or (may_head_classes and names_classes(following))
    return None if continues else top[index][0]
