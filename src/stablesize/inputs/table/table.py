"""The rows of a grid that hold the wanted data, and their columns as numbers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stablesize.base.arrays import Bools
from stablesize.base.display import listed_lines, printable
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs.grid import numerals
from stablesize.inputs.grid.cells import Cells
from stablesize.inputs.grid.grid import HEAD, Grid, Row, without
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.layout.layout import Layout, fold
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.table.numbers import NumberColumns, Numbers
from stablesize.inputs.unpack.stored import SEPARATOR

_CONDITION = re.compile(r"(.+?)(!?=)(.*)", re.DOTALL)
Values = dict[int, list[str]]  # by column
_LONGEST_LABEL = 60  # characters, of a row in a message


@dataclass(frozen=True)
class Table:
    """The rows of ``grid`` on ``lines``.

    ``chosen`` has the columns that the option `where` names, and ``fixed`` those that it gives one
    value. ``excluded`` has the first lines that only a condition with != leaves out.
    """

    grid: Grid
    layout: Layout
    options: ReadOptions
    report: ReadReport
    lines: Indices
    chosen: tuple[int, ...] = ()
    fixed: tuple[int, ...] = ()
    excluded: Sequence[int] = ()

    @classmethod
    def of(cls, grid: Grid, layout: Layout, options: ReadOptions, report: ReadReport) -> "Table":
        """The rows below the header that the option `where` selects."""
        lines = grid.lines_after(layout.last_line)
        if not len(lines):
            raise StablesizeError("it has a header but no rows", "empty")
        table = cls(grid, layout, options, report, lines)
        return table._selected(*_conditions(layout, options.where)) if options.where else table

    def _selected(self, wanted: Values, unwanted: Values) -> "Table":
        """The rows with a ``wanted`` value in each of those columns, and no ``unwanted`` one."""
        is_wanted = np.ones(len(self.lines), bool)
        for column, values in wanted.items():
            is_wanted &= self._has_any(column, values)
        is_unwanted = np.zeros(len(self.lines), bool)
        for column, values in unwanted.items():
            is_unwanted |= self._has_any(column, values)
        lines = self.lines[is_wanted & ~is_unwanted]
        if not len(lines):
            message = f"no row has {' and '.join(self.options.where)}"
            raise StablesizeError(message, "empty", "where")
        return replace(
            self,
            lines=lines,
            chosen=tuple(wanted | unwanted),
            fixed=tuple(column for column, values in wanted.items() if len(values) == 1),
            excluded=self.lines[is_wanted & is_unwanted][:HEAD].tolist(),
        )

    def _has_any(self, column: int, values: list[str]) -> Bools:
        """For each row, whether ``column`` has one of ``values``, each of which must occur."""
        cells = self.cells(column)
        known = {_normalised(text) for text in cells.texts}
        for value in values:
            if _normalised(value) not in known:
                name, listing = self.layout.listing([column]), listed_values(cells)
                message = f"column {name} has no {value!r}; it has {listing}"
                raise StablesizeError(message, "unknown_value", "where")
        wanted = set(map(_normalised, values))
        return cells.where(lambda text: _normalised(text) in wanted)

    def condition(self, column: int, value: str, relation: str = "=") -> str:
        """What the option `where` takes to select ``value``, such as "year=2020"."""
        return self.layout.handle(column) + relation + printable(value)

    def unselected(self) -> "Table":
        """All the rows below the header, whatever the option `where` says."""
        return replace(self, lines=self.grid.lines_after(self.layout.last_line))

    def only(self, kept: Bools | slice) -> "Table":
        """Some of the rows."""
        return replace(self, lines=self.lines[kept])

    def without(self, lines: Sequence[int]) -> "Table":
        """All the rows but those on ``lines``."""
        return replace(self, lines=without(self.lines, sorted(set(lines))))

    @cached_property
    def head(self) -> list[Row]:
        """The first rows."""
        return self.grid.rows(self.lines[:HEAD])

    def filled(self, column: int) -> list[str]:
        """The first cells of a column, less those that are missing."""
        cells = (cells[column].strip() for _, cells in self.head if len(cells) > column)
        return [cell for cell in cells if not numerals.is_missing(cell, self.options.missing)]

    def cells(self, *columns: int) -> Cells:
        """Whole columns, as text."""
        return self.grid.columns(columns, self.lines)

    def cell(self, line: int, column: int) -> str:
        """One cell, which is empty if its row is too short."""
        return "".join(self.grid.cells(line)[column : column + 1])

    def check_widths(self) -> None:
        """Refuse a row that spills over the table's width, or whose cells may have shifted.

        Stored cells cannot shift, and those beyond the width are remarks beside the table.
        """
        if self.grid.delimiter == SEPARATOR:
            return
        width = self.layout.width
        numeric = self.layout.numeric
        widths = self.grid.widths
        odd = (widths != width) & (widths > 0) if self.grid.delimiter == " " else widths > width
        for line, cells in self.grid.rows(self.lines[odd[self.lines]] if odd.any() else []):
            beyond = "".join(cells[width:]).strip()
            is_shifted = numerals.is_number(cells[-1]) and len(cells) - 1 not in numeric
            if (beyond and not beyond.startswith("#")) or (len(cells) < width and is_shifted):
                raise StablesizeError(
                    f"line {line} has {len(cells)} cells where the table has {width}; put quotes "
                    "around cells that hold the delimiter, or name the right one with "
                    + spelled("delimiter"),
                    "uneven_row",
                    "delimiter",
                )

    def numbers(self, columns: int | list[int], what: str, repeats: bool = True) -> Numbers:
        """A column of sizes or of counts, or several one after another.

        A merged cell ``repeats`` in each of its rows, or else counts in the first one alone.
        """
        columns = columns if isinstance(columns, list) else [columns]
        cells = NumberColumns(self.grid, self.lines, columns, self.options, what)
        return cells.read(repeats, self.report)

    def _label_columns(self, used: Sequence[int]) -> list[int]:
        """The columns that may tell the rows apart. Those with words come first."""
        others = [c for c in range(self.layout.width) if c not in (*used, *self.fixed)]
        return [column for column in others if column not in self.layout.numeric] or others[:1]

    def label(self, line: int, used: Sequence[int]) -> str:
        """What the row on ``line`` is called outside the ``used`` columns, or else its line."""
        cells = [printable(self.cell(line, column)) for column in self._label_columns(used)]
        return ", ".join([cell for cell in cells if cell][:2])[:_LONGEST_LABEL] or f"line {line}"

    def way_to_leave_out(self, used: Sequence[int]) -> str:
        """The advice on dropping rows, by the column that tells them apart best."""
        columns = self._label_columns(used) or used[:1]
        column = max(columns, key=lambda column: len(set(self.filled(column))))
        return f"leave out each with {spelled('where', self.condition(column, 'VALUE', '!='))}"

    def tell(self, used: dict[str, Sequence[int]], explained: bool = False) -> None:
        """Add the format, the header, the rows and the columns to the report.

        Skipped lines with numbers in them get a warning, unless the caller has ``explained`` them.
        """
        layout, steps = self.layout, self.report.steps
        last_skipped = layout.last_line - 1 if layout.names else layout.last_line
        skipped = [(line, cells) for line, cells in self.grid.head if line <= last_skipped]
        header = f"header on line {layout.last_line}" if layout.names else "no header"
        if skipped:
            header += f", {listed_lines([line for line, _ in skipped], 3)} skipped"
        steps += [self.grid.format, header]
        if self.chosen:
            steps.append(f"{len(self.lines):,} rows with {', '.join(self.options.where)}")
        steps += [f"{what} from {layout.columns_in_words(at)}" for what, at in used.items()]
        if self.options.scale:
            steps.append(f"sizes multiplied by {self.options.scale:g}")
        wanted = [column for columns in used.values() for column in columns]
        if ignored := [c for c in range(layout.width) if c not in (*wanted, *self.chosen)]:
            steps.append(f"{layout.columns_in_words(ignored)} ignored")
        if not explained:
            self._warn_of_skipped_lines([line for line, _ in skipped], wanted)

    def _warn_of_skipped_lines(self, titles: list[int], columns: list[int]) -> None:
        """Titles and comments that have numbers in all the ``columns`` may be rows of data."""

        def with_numbers(lines: Iterable[int]) -> list[int]:
            return [n for n in lines if all(numerals.is_number(self.cell(n, c)) for c in columns)]

        titles = with_numbers(titles)
        if titles:
            text = f"Above the data, {listed_lines(titles)} had numbers and went unread."
            self.report.warn(text, "skipped_titles", "header")
        data = self.unselected().lines
        marked = np.array(with_numbers(self.grid.marked), np.int32)
        marked = marked[marked > self.layout.last_line]
        is_read = data[np.minimum(data.searchsorted(marked), len(data) - 1)] == marked
        for lines, outcome, choice in (
            (marked[is_read], "were read as rows", "skip"),
            (marked[~is_read], "were skipped", "none"),
        ):
            if len(lines):
                self.report.warn(
                    f"Lines that start like a comment but look like a row {outcome}: "
                    f"{listed_lines(lines)}. If that is wrong, pass {spelled('comments', choice)}.",
                    "comment_or_row",
                    "comments",
                )
        self.report.skipped = [*titles, *marked[~is_read].tolist()]


def _conditions(layout: Layout, where: Sequence[str]) -> tuple[Values, Values]:
    """The values that conditions such as "year=2020" ask for, and those that != rules out."""
    by_relation: dict[str, Values] = {"=": {}, "!=": {}}
    for condition in where:
        found = _CONDITION.fullmatch(condition)
        if not found:
            message = f"{spelled('where')} takes COLUMN=VALUE, not {condition!r}"
            raise StablesizeError(message, "bad_option", "where")
        name, relation, value = found.groups()
        by_relation[relation].setdefault(layout.position(name), []).append(value)
    return by_relation["="], by_relation["!="]


def _normalised(value: str) -> str:
    """One string for a value that a user types and a file holds, as for 2020 and 2020.0."""
    return re.sub(r"(?<=\d)\.0+$", "", fold(value))


def listed_values(cells: Cells, most: int = 8) -> str:
    """The first distinct cells, for a message."""
    texts = list(
        dict.fromkeys(repr(printable(text)[:40]) for text in cells.texts[1 : 2 * most + 2])
    )
    return ", ".join(texts[:most]) + (", …" if len(texts) > most else "")
