"""Where the titles and the header of a table end, and what its columns are called."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from stablesize.base.errors import StablesizeError
from stablesize.files.grid.grid import HEAD, Grid, Row, is_comment
from stablesize.files.grid.numerals import is_missing, is_number
from stablesize.files.reading import Reading
from stablesize.files.unpack.stored import MERGED
from stablesize.inference.samples.class_labels import is_class, limits_of

HEADER_HINT = (
    "; correct it, or only if that line is no data but names the columns, pass --header {}"
)
TOP = 50  # rows among which a header is sought by its names
_MOST_HEADINGS = 3  # rows of a header above its last one
_YEAR = re.compile(r"\s*(19|20)\d\d\s*")
# Text that is more likely a spoilt value than the name of a column.
_SPOILT = re.compile(r"(?<![\w.])(?!(19|20)\d\d\b)\d|^#|^[-+]?inf(inity)?$", re.IGNORECASE)
# A number with something after it, which in a first row may be a value as well as a name.
_MARKED_VALUE = re.compile(r"\s*[~≈<>$€£]?\s*(?!(19|20)\d\d\b)\d[\d.,]*(\s|[^\w\s]|[^\W_]$|$)")
_MOST_NAMED = 4  # columns in the account of a reading
_LONGEST_NAME = 30  # of a column, in that account


def fold(name: str) -> str:
    """A name without its letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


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
        is_usable = name and self._named(name) == [column] and not re.search("[=,]", name)
        return name if is_usable else str(column + 1)

    def listing(self, columns: Iterable[int]) -> str:
        """The first few of ``columns``, for a message."""
        named = [repr(self.name(i)) if self.name(i) else str(i + 1) for i in columns]
        return ", ".join(named[:12]) + (", …" if len(named) > 12 else "")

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
                "choose one by its number"
            )
        if not found and not (wanted.isdecimal() and 1 <= int(wanted) <= self.width):
            listing = self.listing(range(self.width))
            raise StablesizeError(f"it has no column {wanted!r}; its columns are {listing}")
        return found[0] if found else int(wanted) - 1


def cells_of(rows: list[Row], column: int) -> list[str]:
    """The cells of one column."""
    return [cells[column] for _, cells in rows if len(cells) > column]


def counts_up(cells: list[str]) -> bool:
    """Whether ``cells`` are the whole numbers in turn, from 0 or from 1."""
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def _numeric_columns(rows: list[Row], width: int, marks: Sequence[str]) -> list[int]:
    """The columns in which, from the first number on, at least half the filled cells are one."""
    found = []
    for column in range(width):
        kinds = [is_number(cell) for cell in cells_of(rows, column) if not is_missing(cell, marks)]
        if any(kinds) and 2 * sum(kinds) >= len(kinds) - min(kinds.index(True), 10):
            found.append(column)
    return found


def _filled(cells: list[str]) -> int:
    return sum(map(bool, cells))


def _is_merged(cells: list[str]) -> bool:
    """Whether a row belongs with the one above, as the first row of data cannot."""
    return any(cell.startswith(MERGED) for cell in cells)


def names_classes(cells: list[str]) -> bool:
    """Whether a row is that of the names in a table with a column for each size class."""
    ends = sorted(set(filter(None, map(limits_of, cells))))
    joined = sum(0 <= b[0] - a[1] <= 1 and a[0] < b[0] for a, b in pairwise(ends))
    return any(map(is_class, cells)) and joined >= (1 if sum(map(is_class, cells)) > 1 else 2)


def _names_years(cells: list[str], following: list[str]) -> bool:
    """Whether a row's numbers are rising years, above numbers that are not."""
    numbers, below = (list(filter(is_number, row)) for row in (cells, following))
    rising = len(numbers) > 1 and any(a < b for a, b in pairwise(numbers))
    return rising and all(map(_YEAR.fullmatch, numbers)) and not all(map(_YEAR.fullmatch, below))


def _guessed_header(grid: Grid, marks: Sequence[str]) -> tuple[int, bool]:
    """The last line before the data, and whether it names the columns."""
    head, width = grid.head, grid.width
    numeric = _numeric_columns(head, width, marks)
    if not numeric:
        return (head[0][0] - 1, False) if is_class(head[0][1][0]) else (head[0][0], True)
    with_classes = Counter(i for _, cells in head[:100] for i, c in enumerate(cells) if is_class(c))

    def is_a_class_row(cells: list[str]) -> bool:
        """A name may look like a class, but has no other below it and no number beside it."""
        at = [i for i, cell in enumerate(cells) if is_class(cell)]
        is_title = _filled(cells) < min(width, 2)
        if is_title or len(at) != 1 or (at[0] in numeric and names_classes(cells)):
            return False
        return with_classes[at[0]] > 1 or any(map(is_number, cells))

    def words(cells: list[str]) -> list[str]:
        """The text in a row where the table has numbers."""
        own = [cells[i] for i in numeric if i < len(cells)]
        return [cell for cell in own if not is_number(cell) and not is_missing(cell, marks)]

    def is_data(cells: list[str], following: list[str]) -> bool:
        beyond = "".join(cells[width:]).strip()
        spills = grid.delimiter == " " and bool(beyond) and not beyond.startswith("#")
        dated_title = width > 1 and any(map(_YEAR.fullmatch, cells)) and bool(words(following))
        numbers = any(is_number(cells[i]) for i in numeric if i < len(cells))
        return is_a_class_row(cells) or (numbers and not (words(cells) or spills or dated_title))

    above: list[Row] = []
    start = len(head)
    for index, ((line, cells), (_, following)) in enumerate(pairwise([*head, head[-1]])):
        is_header = _names_years(cells, following) or _is_merged(cells)
        if is_data(cells, following) and not is_header:
            start = index
            break
        if is_header or words(cells) or len(cells) < width:
            above.append((line, cells))

    if len(above) > 1 and _filled(above[-2][1]) == width and words(above[-2][1]):
        line, cells = above[-1]
        if spoilt := [cell for cell in words(cells) if _SPOILT.search(cell) and not is_class(cell)]:
            hint = HEADER_HINT.format(line)
            raise StablesizeError(f"line {line}: {spoilt[0][:40]!r} is not a number{hint}")
    for line, cells in (row for row in head[:start] if len(row[1]) >= width):
        value = next(filter(_MARKED_VALUE.match, words(cells) if width > 1 else cells[:1]), None)
        if value is not None and not (is_class(value) and (width > 1 or words_of(value))):
            raise StablesizeError(
                f"line {line}: {' '.join(cells).strip()[:40]!r} may be a value with a remark, or "
                f"stand above the data; if it is a title or names the columns, pass --header "
                f"{head[start - 1][0]}, and otherwise put # before the remark"
            )
    names_all = bool(above) and _filled(above[-1][1]) >= min(width, 2)
    first, cells = head[min(start, len(head) - 1)]
    has_year = any(map(_YEAR.fullmatch, cells)) and not is_a_class_row(cells)
    if has_year and not names_all and len(numeric) < width:
        raise StablesizeError(
            f"line {first} may be a header with a year in it, or the first row; "
            f"pass --header {first}, or --header {first - 1} if it is a row"
        )
    return (above[-1][0], True) if above else (head[0][0] - 1, False)


def names_on(grid: Grid, line: int, reading: Reading) -> tuple[list[str], bool]:
    """The names on ``line``, and whether the first column is surely an index of the rows."""
    names = grid.cells(line)
    if names and is_comment(names[0], reading):  # as NumPy writes a header
        first = names[0].lstrip("#%/ ")
        names = [first, *names[1:]] if first or grid.delimiter != " " else names[1:]
    names = [name.replace("\r", " ").strip() for name in names]
    counted = counts_up([cells[0].strip() for at, cells in grid.head if at > line])
    if len(names) == grid.width - 1 > 0 and (counted or grid.width == 2):  # as R writes it
        is_quoted = re.search(rb'\n"1"[\t ,;]', grid.start) is not None
        return ["", *names], is_quoted or (counted and grid.width > 2)
    frequencies = [fold(name) for name in names[1:]] in (["count"], ["frequency"])
    return names, counted and names[:1] in ([""], ["Unnamed: 0"]) and not frequencies


def _headings(grid: Grid, last_line: int, names: list[str]) -> list[str]:
    """A heading stands over the columns up to the next one. A cell at the left alone is a title."""
    parts: list[list[str]] = [[] for _ in names]
    for line in range(max(last_line - _MOST_HEADINGS, 1), last_line):
        cells, heading = [cell.strip() for cell in grid.cells(line)], ""
        for column, name in enumerate(names if any(cells[1:]) and grid.delimiter != " " else []):
            heading = "".join(cells[column : column + 1]) or (heading if column > 1 else "")
            if heading not in ("", name, *parts[column]):
                parts[column].append(heading)
    return [" ".join(each) for each in parts]


def _last_line(grid: Grid, reading: Reading, wanted: Sequence[str]) -> tuple[int, bool]:
    """The last line before the data, and whether it names the columns."""
    if reading.header is not None:
        return reading.header, reading.header > 0
    names = {fold(name) for name in wanted if not (name.isdecimal() and int(name) <= grid.width)}
    top = grid.head[:TOP]
    named = [
        index for index, (_, cells) in enumerate(top) if names and names <= {*map(fold, cells)}
    ]
    if named:  # a title may repeat the name, in a row of its own
        index = max(named, key=lambda index: min(_filled(top[index][1]), 2))
        following = top[min(index + 1, len(top) - 1)][1]
        if not (_is_merged(following) or names_classes(following)):  # or the header goes on
            return top[index][0], True
    line, has_names = _guessed_header(grid, reading.missing)
    return line, has_names or len(names_on(grid, line, reading)[0]) == grid.width > 0


def find_layout(grid: Grid, reading: Reading, wanted: Sequence[str | None]) -> Layout:
    """Judge the layout from the first rows. The ``wanted`` names help to find the header."""
    last_line, has_names = _last_line(grid, reading, [name for name in wanted if name])
    names, indexed = names_on(grid, last_line, reading) if has_names else ([], False)
    if grid.delimiter == " " and len(names) != grid.width and reading.header is None:
        names = []  # a title, or names with spaces in them
    width = len(names) if len(names) > 1 and grid.delimiter else max(len(names), grid.width)
    numeric = _numeric_columns(
        grid.rows(grid.lines_after(last_line)[:HEAD]), width, reading.missing
    )
    if indexed and len(numeric) > 1:
        numeric = numeric[1:]
    return Layout(last_line, names, width, numeric, _headings(grid, last_line, names))
