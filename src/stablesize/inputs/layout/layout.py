"""What the columns of a table are called."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from stablesize.base.errors import StablesizeError
from stablesize.inputs.grid.grid import HEAD, Grid, Row, is_comment
from stablesize.inputs.grid.grid import TOP as TOP
from stablesize.inputs.layout import header
from stablesize.inputs.layout.header import cells_of as cells_of
from stablesize.inputs.layout.header import fold as fold
from stablesize.inputs.layout.header import header_hint as header_hint
from stablesize.inputs.layout.header import names_classes as names_classes
from stablesize.inputs.options import ReadOptions

_MOST_HEADINGS = 3  # rows of a header above its last one
_MOST_LISTED = 12  # columns in a message
_MOST_NAMED = 4  # columns in the account of a reading
_LONGEST_NAME = 30  # of a column, in that account


def words_of(name: str) -> list[str]:
    """The words in the name of a column, such as "firm" and "id" in FirmID."""
    return re.findall(r"[^\W\d_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


@dataclass(frozen=True)
class Layout:
    """The data follow ``last_line``. ``names`` is empty if there is no header.

    ``headings`` has what stands above each name, in a header of several rows.
    """

    last_line: int
    names: list[str]
    width: int
    numeric: Sequence[int] = ()
    headings: Sequence[str] = ()

    def heading(self, column: int) -> str:
        """What stands above the name of ``column``."""
        return "".join(self.headings[column : column + 1])

    def name(self, column: int) -> str:
        """The name of ``column``, with its heading if it is unclear alone. It may be empty."""
        name = "".join(self.names[column : column + 1])
        is_clear = name and self.names.count(name) == 1
        return name if is_clear else f"{self.heading(column)} {name}".strip()

    def words(self, column: int) -> list[str]:
        """The words in the name of ``column``."""
        return words_of(self.name(column))

    def handle(self, column: int) -> str:
        """How a flag can name ``column``."""
        name = " ".join(self.name(column).split())
        is_plain = name.isprintable() and not re.search("[=,]", name)
        is_usable = name and is_plain and self._named(name) == [column]
        return name if is_usable else str(column + 1)

    def listing(self, columns: Iterable[int]) -> str:
        """The first few of ``columns``, for a message."""
        named = [repr(self.name(i)) if self.name(i) else str(i + 1) for i in columns]
        return ", ".join(named[:_MOST_LISTED]) + (", …" if len(named) > _MOST_LISTED else "")

    def columns_in_words(self, columns: Sequence[int]) -> str:
        """As in "columns 'firm', 3". Many columns or long names are cut short, to fit a line."""
        names = [self._short_name(column) for column in columns]
        if len(names) > _MOST_NAMED:
            return f"{len(names)} columns ({names[0]}, …, {names[-1]})"
        return f"{'columns' if len(names) > 1 else 'column'} {', '.join(names)}"

    def _short_name(self, column: int) -> str:
        name = self.name(column)
        if len(name) > _LONGEST_NAME:
            name = name[: _LONGEST_NAME - 1] + "…"
        return repr(name) if name else str(column + 1)

    def _named(self, wanted: str) -> list[int]:
        found = [i for i, name in enumerate(self.names) if name == wanted]
        for names in (self.names, list(map(self.name, range(self.width))), self.headings):
            found = found or [i for i, name in enumerate(names) if fold(name) == fold(wanted)]
        return found

    def position(self, wanted: str) -> int:
        """The column with this name or heading, or at this position from 1."""
        found = self._named(wanted)
        if len(found) > 1:
            raise StablesizeError(
                f"columns {found[0] + 1} and {found[1] + 1} are both named {wanted!r}; "
                "choose one by its number",
                "unknown_column",
            )
        if not found and not (wanted.isdecimal() and 1 <= int(wanted) <= self.width):
            listing = self.listing(range(self.width))
            message = f"it has no column {wanted!r}; its columns are {listing}"
            raise StablesizeError(message, "unknown_column")
        return found[0] if found else int(wanted) - 1


def listed_names(grid: Grid, text: str) -> list[str]:
    """The names between the commas of ``text``, unless all of it is the name of one column."""
    is_one = any(fold(text) in map(fold, cells) for _, cells in grid.head[:TOP])
    return [text] if is_one else [name.strip() for name in text.split(",")]


def counts_up(cells: list[str]) -> bool:
    """Whether ``cells`` are the whole numbers in turn, from 0 or from 1."""
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _has_row_names(rows: list[Row], width: int) -> bool:
    """Whether the first cells all differ, in full rows that do not just end in a delimiter."""
    are_full = all(len(cells) == width for _, cells in rows) and any(cells[-1] for _, cells in rows)
    return are_full and len({cells[0] for _, cells in rows}) == len(rows)


def names_on(grid: Grid, line: int, options: ReadOptions) -> tuple[list[str], bool]:
    """The names on ``line``, and whether the first column is surely an index of the rows."""
    names = grid.cells(line)
    if names and is_comment(names[0], options) and names[0] not in options.column_names:  # NumPy's
        first = names[0].lstrip("#%/ ")
        names = [first, *names[1:]] if first or grid.delimiter != " " else names[1:]
    names = [name.replace("\r", " ").strip() for name in names]
    rows = [row for row in grid.head if row[0] > line]
    counted = counts_up([cells[0].strip() for _, cells in rows])
    if rows and len(names) == grid.width - 1 > 0:  # R gives its row names no heading
        is_quoted = grid.starts_with_quote(line) and grid.starts_with_quote(rows[0][0])
        # Between commas, a cell too many may as well come from a number such as 1,200.
        is_named = bool({options.column, options.by} & {*names} or options.sum)
        is_named &= grid.delimiter != ","
        has_row_names = is_quoted or (is_named and _has_row_names(rows, grid.width))
        if has_row_names or counted or grid.width == 2:
            is_index = (is_quoted and rows[0][1][0].isdecimal()) or (counted and grid.width > 2)
            return ["", *names], is_index
    frequencies = [fold(name) for name in names[1:]] in (["count"], ["frequency"])
    return names, counted and names[:1] in ([""], ["Unnamed: 0"]) and not frequencies


def _headings(grid: Grid, last_line: int, names: list[str]) -> list[str]:
    """A heading stands over the columns up to the next one. A cell at the left alone is a title."""
    parts: list[list[str]] = [[] for _ in names]
    for line in range(max(last_line - _MOST_HEADINGS, 1), last_line):
        cells, heading = [cell.strip() for cell in grid.cells(line)], ""
        if grid.delimiter == " " or not any(cells[1:]):
            continue
        for column, name in enumerate(names):
            heading = "".join(cells[column : column + 1]) or (heading if column > 1 else "")
            if heading not in ("", name, *parts[column]):
                parts[column].append(heading)
    return [" ".join(each) for each in parts]


def _last_line(grid: Grid, options: ReadOptions, wanted: Sequence[str]) -> tuple[int, bool]:
    """The last line before the data, and whether it names the columns."""
    if options.header is not None:
        return options.header, options.header > 0
    first_line, cells = grid.head[0]
    if cells[:2] == ["", "0"] and counts_up(cells[1:]):  # pandas numbers columns that lack names
        return first_line, True
    if line := header.named_header(grid, wanted, not (options.column or options.by)):
        return line, True
    numbered = cells if cells[0] == "0" else cells[1:]  # as in `0,1,2` and in `id,0,1`
    if len(cells) > 2 and numbered[0] == "0" and counts_up(numbered) and options.column in numbered:
        raise header.header_or_row(grid, first_line, "a header that numbers the columns")
    line = first_line - 1  # a header may start like a comment, as `% share,mass` does
    names = [name for name in wanted if not name.isdecimal()]
    if names and set(names) <= set(names_on(grid, line, options)[0]):
        return line, True
    line, has_names = header.guessed_header(grid, options.missing)
    return line, has_names or len(names_on(grid, line, options)[0]) == grid.width > 0


def find_layout(grid: Grid, options: ReadOptions, wanted: Sequence[str | None]) -> Layout:
    """Judge the layout from the first rows. The ``wanted`` names help to find the header."""
    last_line, has_names = _last_line(grid, options, [name for name in wanted if name])
    names, indexed = names_on(grid, last_line, options) if has_names else ([], False)
    if grid.delimiter == " " and len(names) != grid.width and options.header is None:
        names = []  # a title, or names with spaces in them
    width = len(names) if len(names) > 1 and grid.delimiter else max(len(names), grid.width)
    rows = grid.rows(grid.lines_after(last_line)[:HEAD])
    numeric = header.numeric_columns(rows, width, options.missing)
    if indexed and len(numeric) > 1:
        numeric = numeric[1:]
    return Layout(last_line, names, width, numeric, _headings(grid, last_line, names))
