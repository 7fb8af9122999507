"""Where the titles and the header of a table end, and which of its columns hold numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.files.numerals import HEADER_HINT, is_missing, is_number
from stablesize.files.reading import Reading, ReadingReport
from stablesize.files.source import Row
from stablesize.files.table import Table
from stablesize.inference.samples.size_classes import is_class

# Text that is more likely a spoilt value than the name of a column.
_SPOILT = re.compile(r"(?<![\w.])(?!(19|20)\d\d\b)\d|^#|^[-+]?inf(inity)?$", re.IGNORECASE)
# A number with something after it, which in a first row may be a value as well as a name.
_MARKED_VALUE = re.compile(r"\s*[~≈<>$€£]?\s*(?!(19|20)\d\d\b)\d[\d.,]*(\s|[^\w\s]|[^\W_]$|$)")


def fold(name: str) -> str:
    """A column's name without its letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def words_of(name: str) -> list[str]:
    """The words in the name of a column, such as "firm" and "id" in FirmID."""
    return re.findall(r"[^\W\d_]+|#", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


@dataclass(frozen=True)
class Layout:
    """The data follow ``last_line``. ``names`` is empty if there is no header."""

    last_line: int
    names: list[str]
    width: int
    numeric: list[int]
    spaced: bool = False  # whether spaces set the cells apart

    def name(self, column: int) -> str:
        """The header of ``column``, or a stand-in."""
        return (self.names[column : column + 1] or [""])[0] or "size"

    def words(self, column: int) -> list[str]:
        """The words in the header of ``column``, if it has one."""
        return words_of("".join(self.names[column : column + 1]))

    def listing(self, columns: Iterable[int]) -> str:
        """The first few of ``columns`` as --column would name them."""
        named = [repr(self.name(i)) if any(self.names[i : i + 1]) else str(i + 1) for i in columns]
        return ", ".join(named[:12]) + (", …" if len(named) > 12 else "")

    def position(self, wanted: str) -> int:
        """The column with this name, or at this position from 1."""
        exact = [i for i, name in enumerate(self.names) if name == wanted]
        found = exact or [i for i, name in enumerate(self.names) if fold(name) == fold(wanted)]
        if len(found) > 1:
            raise StablesizeError(
                f"columns {found[0] + 1} and {found[1] + 1} are both named {wanted!r}; "
                "choose one by its number"
            )
        if not found and not (wanted.isdecimal() and 1 <= int(wanted) <= self.width):
            listing = self.listing(range(self.width))
            raise StablesizeError(f"it has no column {wanted!r}; its columns are {listing}")
        return found[0] if found else int(wanted) - 1

    def squared(self, line: int, cells: list[str]) -> list[str]:
        """A row of another length than the table's: padded if short, refused if it spills."""
        if "".join(cells[self.width :]).strip() and not cells[self.width].lstrip().startswith("#"):
            raise StablesizeError(
                f"line {line} has {len(cells)} cells where the table has {self.width}; put quotes "
                "around cells that hold the delimiter, or name the right one with --delimiter"
            )
        shifted = is_number(cells[-1]) and len(cells) - 1 not in self.numeric
        if self.spaced and len(cells) < self.width and shifted:
            raise StablesizeError(
                f"line {line} has {len(cells)} cells where the table has {self.width}; put quotes "
                "around names with spaces in them, or name the delimiter with --delimiter"
            )
        return cells + [""] * (self.width - len(cells))

    def tell(
        self,
        table: Table,
        used: Mapping[str, Sequence[int]],
        report: ReadingReport,
        explained: bool = False,
    ) -> None:
        """Add the format, the header and the columns to ``report``.

        Skipped lines with numbers in them get a note, unless the caller has ``explained`` them.
        """
        skipped = [line for line, _ in table.head if line < self.last_line + (not self.names)]
        header = f"header on line {self.last_line}" if self.names else "no header"
        report.steps += [
            table.format,
            header + f", {listed_lines(skipped, 3)} skipped" * bool(skipped),
        ]
        report.steps += [f"{what} from {self._columns(at)}" for what, at in used.items()]
        if ignored := [i for i in range(self.width) if all(i not in at for at in used.values())]:
            report.steps.append(f"{self._columns(ignored)} ignored")
        wanted = [column for at in used.values() for column in at]
        if lost := [
            line
            for line, cells in table.head
            if line in skipped
            and not explained
            and all(is_number("".join(cells[i : i + 1])) for i in wanted)
        ]:
            report.notes.append(
                f"Above the data, {listed_lines(lost)} had numbers and went unread."
            )

    def _columns(self, columns: Sequence[int]) -> str:
        return f"column{'s' * (len(columns) > 1)} {self.listing(columns)}"


def cells_of(rows: list[Row], column: int) -> list[str]:
    """The cells of one column."""
    return [cells[column] for _, cells in rows if len(cells) > column]


def _numeric_columns(rows: list[Row], width: int) -> list[int]:
    """The columns in which, from the first number on, at least half the filled cells are one."""
    found = []
    for column in range(width):
        kinds = [is_number(cell) for cell in cells_of(rows, column) if not is_missing(cell)]
        if any(kinds) and 2 * sum(kinds) >= len(kinds) - min(kinds.index(True), 10):
            found.append(column)
    return found


def _has_year(cells: list[str]) -> bool:
    return any(re.fullmatch(r"(19|20)\d\d", cell.strip()) for cell in cells)


def _header_line(table: Table, reading: Reading) -> tuple[int, bool]:
    """The last line before the data, and whether it names the columns."""
    head = table.head
    wanted = {fold(name) for name in (reading.column, reading.counts) if name is not None}
    wanted = {name for name in wanted if not (name.isdecimal() and int(name) <= table.width)}
    named = [line for line, cells in head[:50] if wanted and wanted <= set(map(fold, cells))]
    if named:  # a title may repeat the name, in a row of its own
        filled = {line: sum(map(bool, cells)) for line, cells in head[:50]}
        return max(named, key=lambda line: min(filled[line], 2)), True

    numeric = _numeric_columns(head, table.width)
    if not numeric:
        return (head[0][0] - 1, False) if is_class(head[0][1][0]) else (head[0][0], True)

    with_classes = Counter(i for _, cells in head[:100] for i, c in enumerate(cells) if is_class(c))

    def is_a_class_row(cells: list[str]) -> bool:
        """A name may look like a class, but has no other below it and no number beside it."""
        at = [i for i, cell in enumerate(cells) if is_class(cell)]
        is_title = sum(map(bool, cells)) < min(table.width, 2)
        return (
            len(at) == 1
            and not is_title
            and (with_classes[at[0]] > 1 or any(map(is_number, cells)))
        )

    def words(cells: list[str]) -> list[str]:
        """The text in a row where the table has numbers."""
        own = [cells[i] for i in numeric if i < len(cells)]
        return [cell for cell in own if not is_number(cell) and not is_missing(cell)]

    def is_data(index: int) -> bool:
        cells, following = head[index][1], head[min(index + 1, len(head) - 1)][1]
        beyond = "".join(cells[table.width :]).strip()
        spills = table.delimiter == " " and bool(beyond) and not beyond.startswith("#")
        dated_title = table.width > 1 and _has_year(cells) and bool(words(following))
        numbers = any(is_number(cells[i]) for i in numeric if i < len(cells))
        return is_a_class_row(cells) or (numbers and not (words(cells) or spills or dated_title))

    start = next((index for index in range(len(head)) if is_data(index)), len(head))
    above = [row for row in head[:start] if words(row[1]) or len(row[1]) < table.width]
    if len(above) > 1 and sum(map(bool, above[-2][1])) == table.width and words(above[-2][1]):
        line, spoilt = above[-1][0], list(filter(_SPOILT.search, words(above[-1][1])))
        if spoilt:
            hint = HEADER_HINT.format(line)
            raise StablesizeError(f"line {line}: {spoilt[0][:40]!r} is not a number{hint}")
    for line, cells in head[:start]:
        own = cells[:1] if table.width == 1 else words(cells) if len(cells) >= table.width else []
        value = next(filter(_MARKED_VALUE.match, own), None)
        if value is not None and not (is_class(value) and (table.width > 1 or words_of(value))):
            raise StablesizeError(
                f"line {line}: {' '.join(cells).strip()[:40]!r} may be a value with a remark, or "
                f"stand above the data; if it is a title or names the columns, pass --header "
                f"{head[start - 1][0]}, and otherwise put # before the remark"
            )
    named_all = bool(above) and sum(map(bool, above[-1][1])) >= min(table.width, 2)
    first, cells = head[min(start, len(head) - 1)]
    if not named_all and _has_year(cells) and len(numeric) < table.width:
        raise StablesizeError(
            f"line {first} may be a header with a year in it, or the first row; "
            f"pass --header {first}, or --header {first - 1} if it is a row"
        )
    if above:
        return above[-1][0], True
    commented = table.names_on(head[0][0] - 1) if head[0][0] > 1 else []
    return head[0][0] - 1, len(commented) == table.width


def column_names(table: Table, line: int) -> tuple[list[str], bool]:
    """The names on ``line``, and whether the first column is surely an index of the rows."""
    names, counted = table.names_on(line), table.row_numbers(line)
    if len(names) == table.width - 1 > 0 and (counted or table.width == 2):
        return ["", *names], table.quoted_rows or (counted and table.width > 2)  # as R writes it
    frequencies = [fold(name) for name in names[1:]] in (["count"], ["frequency"])
    return names, counted and names[:1] in ([""], ["Unnamed: 0"]) and not frequencies


def find_layout(table: Table, reading: Reading) -> Layout:
    """Judge the layout from the first rows."""
    given = reading.header
    last_line, has_names = _header_line(table, reading) if given is None else (given, given > 0)
    names, indexed = column_names(table, last_line) if has_names else ([], False)
    if table.delimiter == " " and len(names) != table.width and given is None:
        names = []  # a title, or names with spaces in them
    rows = table.head_after(last_line)
    width = len(names) if len(names) > 1 and table.delimiter else max(len(names), table.width)
    numeric = _numeric_columns(rows, width)
    if indexed and len(numeric) > 1:
        numeric = numeric[1:]
    return Layout(last_line, names, width, numeric, table.delimiter == " ")
