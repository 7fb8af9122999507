"""The layout of a table: its header line, the names of its columns, and which are numeric.

A ``grid`` is the text split into cells. Its ``head`` is its first `HEAD` (1,000) rows, each as a
line number and cells, and its ``width`` is the most common number of cells. `fold` puts a name in
lower case with single spaces. In the examples, ⏎ stands for a line break.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from stablesize.base.errors import StablesizeError
from stablesize.inputs.grid.grid import HEAD, Grid, Row, is_comment
from stablesize.inputs.grid.grid import TOP as TOP
from stablesize.inputs.layout import header
from stablesize.inputs.layout.header import cells_of as cells_of
from stablesize.inputs.layout.header import fold as fold
from stablesize.inputs.options import ReadOptions

_MAX_HEADINGS = 3  # rows of a header above its last one
_MAX_LISTED = 12  # columns in a message
_MAX_NAMED = 4  # columns in the report of how a file was read
_MAX_NAME_LENGTH = 30  # characters of a column's name in that report


def words_of(name: str) -> list[str]:
    """Return the words of a column name in lower case, such as "firm" and "id" for FirmID.

    Digits and punctuation are dropped, except that "#" counts as a word.
    """
    return re.findall(r"[^\W\d_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


@dataclass(frozen=True)
class Layout:
    """The layout of a table, whose columns are numbered from 0.

    The data follow ``last_line``. ``names`` is empty if there is no header. ``numeric`` lists the
    columns that hold mostly numbers. In a header of several rows, ``headings`` has the text above
    each name.
    """

    last_line: int
    names: list[str]
    width: int
    numeric: Sequence[int] = ()
    headings: Sequence[str] = ()

    def heading(self, column: int) -> str:
        """Return the text above the name of ``column``, or ""."""
        return "".join(self.headings[column : column + 1])

    def name(self, column: int) -> str:
        """Return the name of ``column``, or "". A blank or repeated name gets its heading too."""
        name = "".join(self.names[column : column + 1])
        is_clear = name and self.names.count(name) == 1
        return name if is_clear else f"{self.heading(column)} {name}".strip()

    def words(self, column: int) -> list[str]:
        """Return the words in the name of ``column``, in lower case."""
        return words_of(self.name(column))

    def identifier(self, column: int) -> str:
        """Return the value by which an option can refer to ``column``: its name or its number.

        The number, from 1, is used if the name is blank, ambiguous or unprintable, or has a "=" or
        ",", which are separators in options.
        """
        name = " ".join(self.name(column).split())
        is_plain = name.isprintable() and not re.search("[=,]", name)
        is_usable = name and is_plain and self._matching_columns(name) == [column]
        return name if is_usable else str(column + 1)

    def listing(self, columns: Iterable[int]) -> str:
        """Format the first few of ``columns`` for a message, as in "'firm', 'size', 3"."""
        named = [repr(self.name(i)) if self.name(i) else str(i + 1) for i in columns]
        return ", ".join(named[:_MAX_LISTED]) + (", …" if len(named) > _MAX_LISTED else "")

    def columns_in_words(self, columns: Sequence[int]) -> str:
        """Format ``columns`` for the report, as in "columns 'firm', 3", shortened to fit a line."""
        names = [self._short_name(column) for column in columns]
        if len(names) > _MAX_NAMED:
            return f"{len(names)} columns ({names[0]}, …, {names[-1]})"
        return f"{'columns' if len(names) > 1 else 'column'} {', '.join(names)}"

    def _short_name(self, column: int) -> str:
        """Return the quoted name of ``column``, truncated if it is long, or else its number."""
        name = self.name(column)
        if len(name) > _MAX_NAME_LENGTH:
            name = name[: _MAX_NAME_LENGTH - 1] + "…"
        return repr(name) if name else str(column + 1)

    def _matching_columns(self, wanted: str) -> list[int]:
        """Return the columns that match ``wanted`` under the strictest rule that matches any.

        The rules are the exact name and then, ignoring case, the name, the heading with the name,
        and the heading alone.
        """
        found = [i for i, name in enumerate(self.names) if name == wanted]
        for names in (self.names, list(map(self.name, range(self.width))), self.headings):
            found = found or [i for i, name in enumerate(names) if fold(name) == fold(wanted)]
        return found

    def position(self, wanted: str) -> int:
        """Return the index of the column with this name or heading, or this number from 1.

        A name takes precedence over a number. An error is raised unless exactly one column matches.
        """
        found = self._matching_columns(wanted)
        if len(found) > 1:
            message = f"columns {found[0] + 1} and {found[1] + 1} are both named {wanted!r}"
            raise StablesizeError(f"{message}; choose one by its number", "unknown_column")
        if not found and not (wanted.isdecimal() and 1 <= int(wanted) <= self.width):
            listing = self.listing(range(self.width))
            message = f"it has no column {wanted!r}; its columns are {listing}"
            raise StablesizeError(message, "unknown_column")
        return found[0] if found else int(wanted) - 1


def split_column_names(grid: Grid, text: str) -> list[str]:
    """Split ``text`` at commas into column names, unless it is one name, as "area, km2" may be."""
    is_one = any(fold(text) in map(fold, cells) for _, cells in grid.head[:TOP])
    return [text] if is_one else [name.strip() for name in text.split(",")]


def counts_up(cells: list[str]) -> bool:
    """Return whether ``cells`` are consecutive integers that start at 0 or 1."""
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _has_row_names(rows: list[Row], width: int) -> bool:
    """Return whether the first cells are all distinct, in rows that have ``width`` cells.

    Rows that only reach that width by a trailing delimiter, as `a;5;` does, do not count.
    """
    are_full = all(len(cells) == width for _, cells in rows) and any(cells[-1] for _, cells in rows)
    return are_full and len({cells[0] for _, cells in rows}) == len(rows)


def column_names_on(grid: Grid, line: int, options: ReadOptions) -> tuple[list[str], bool]:
    """Return the column names on ``line``, and whether the first column is an index of the rows.

    An index numbers the rows, as R and pandas do when they write a table. If the header has no cell
    for the first column, that column gets the name "".
    """
    names = grid.cells(line)
    # NumPy writes the header as a comment: `# name size`.
    if names and is_comment(names[0], options) and names[0] not in options.column_names:
        first = names[0].lstrip("#%/ ")
        names = [first, *names[1:]] if first or grid.delimiter != " " else names[1:]
    names = [name.replace("\r", " ").strip() for name in names]
    rows = [row for row in grid.head if row[0] > line]
    is_numbered = counts_up([cells[0].strip() for _, cells in rows])

    # R gives its row names no heading, so the header is one cell short: `"size"⏎"1" 19⏎"2" 4`.
    if rows and len(names) == grid.width - 1 > 0:
        is_quoted = grid.starts_with_quote(line) and grid.starts_with_quote(rows[0][0])
        # Without quotes, the user must have named a column. Between commas even that is not
        # enough, because the extra cell may come from a number such as 1,200.
        is_named = bool({options.column, options.by} & {*names} or options.sum)
        is_named &= grid.delimiter != ","
        has_row_names = is_quoted or (is_named and _has_row_names(rows, grid.width))
        if has_row_names or is_numbered or grid.width == 2:
            is_index = (is_quoted and rows[0][1][0].isdecimal()) or (is_numbered and grid.width > 2)
            return ["", *names], is_index

    # pandas gives its index a blank name: `,size⏎0,19⏎1,4`. But under `,count` it holds the sizes.
    has_frequencies = [fold(name) for name in names[1:]] in (["count"], ["frequency"])
    return names, is_numbered and names[:1] in ([""], ["Unnamed: 0"]) and not has_frequencies


def _headings(grid: Grid, last_line: int, names: list[str]) -> list[str]:
    """Return the text above each of ``names``, from the lines just above the header.

    A heading applies to the columns up to the next one. In `,Firms,,Sites,⏎land,1-4,5+,1-4,5+`,
    "Firms" heads the second and third columns. A line with only a first cell is a title.
    """
    parts: list[list[str]] = [[] for _ in names]
    for line in range(max(last_line - _MAX_HEADINGS, 1), last_line):
        cells, heading = [cell.strip() for cell in grid.cells(line)], ""
        if grid.delimiter == " " or not any(cells[1:]):
            continue
        for column, name in enumerate(names):
            heading = "".join(cells[column : column + 1]) or (heading if column > 1 else "")
            if heading not in ("", name, *parts[column]):
                parts[column].append(heading)
    return [" ".join(each) for each in parts]


def _find_header(grid: Grid, options: ReadOptions, wanted: Sequence[str]) -> tuple[int, bool]:
    """Return the last line before the data, and whether that line names the columns.

    The user's option `header` comes first, then a row that has the ``wanted`` column names, and
    then detection from where the numbers start. The line is 0 if nothing precedes the data.
    """
    if options.header is not None:
        return options.header, options.header > 0
    first_line, cells = grid.head[0]
    if cells[:2] == ["", "0"] and counts_up(cells[1:]):  # pandas numbers unnamed columns: `,0,1,2`
        return first_line, True
    may_head_classes = not (options.column or options.by)
    if line := header.find_named_header(grid, wanted, may_head_classes):
        return line, True
    # With a first row `0,1,2` or `id,0,1`, the column "1" could be a name or a position.
    numbered = cells if cells[0] == "0" else cells[1:]
    if len(cells) > 2 and numbered[0] == "0" and counts_up(numbered) and options.column in numbered:
        raise header.header_or_row(grid, first_line, "a header that numbers the columns")
    # A header such as `% share,mass` has been skipped as a comment, so look one line up.
    names = [name for name in wanted if not name.isdecimal()]
    if names and set(names) <= set(column_names_on(grid, first_line - 1, options)[0]):
        return first_line - 1, True
    line, has_names = header.detect_header(grid, options.missing)
    # A comment just above the data is their header if it has a name for each column.
    return line, has_names or len(column_names_on(grid, line, options)[0]) == grid.width > 0


def find_layout(grid: Grid, options: ReadOptions, wanted: Sequence[str | None]) -> Layout:
    """Detect the layout from the first rows. The ``wanted`` names help to find the header."""
    last_line, has_names = _find_header(grid, options, [name for name in wanted if name])
    names, has_index = column_names_on(grid, last_line, options) if has_names else ([], False)
    if grid.delimiter == " " and len(names) != grid.width and options.header is None:
        names = []  # a title, or names with spaces in them
    width = len(names) if len(names) > 1 and grid.delimiter else max(len(names), grid.width)
    rows = grid.rows(grid.lines_after(last_line)[:HEAD])
    numeric = header.numeric_columns(rows, width, options.missing)
    if has_index and len(numeric) > 1:  # an index is not a candidate for the sizes
        numeric = numeric[1:]
    return Layout(last_line, names, width, numeric, _headings(grid, last_line, names))
