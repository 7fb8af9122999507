"""The rows of a grid that hold the wanted data, and their columns as numbers."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stablesize.base.arrays import Bools
from stablesize.base.display import listed_lines, printable
from stablesize.base.errors import StablesizeError
from stablesize.inputs.grid import numerals
from stablesize.inputs.grid.cells import Cells
from stablesize.inputs.grid.grid import HEAD, Grid, Row, without
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.layout.layout import Layout, fold
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.table.numbers import NumberColumn, Numbers
from stablesize.inputs.unpack.stored import SEPARATOR

_CONDITION = re.compile(r"(.+?)(!?=)(.*)", re.DOTALL)
_LONGEST_LABEL = 60  # characters, of a row in a message


@dataclass(frozen=True)
class Table:
    """The rows of ``grid`` on ``lines``.

    ``chosen`` has the columns that --where names, and ``fixed`` those that it gives one value.
    ``excluded`` has the first lines that only a condition with != leaves out.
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
        """The rows below the header that --where selects. Several values of a column all count."""
        lines = grid.lines_after(layout.last_line)
        if not len(lines):
            raise StablesizeError("it has a header but no rows")
        table = cls(grid, layout, options, report, lines)
        conditions: dict[tuple[int, str], list[str]] = {}
        for condition in options.where:
            if not (found := _CONDITION.fullmatch(condition)):
                raise StablesizeError(f"--where takes COLUMN=VALUE, not {condition!r}")
            conditions.setdefault((layout.position(found[1]), found[2]), []).append(found[3])
        if not conditions:
            return table
        passes = {relation: np.ones(len(lines), bool) for relation in ("=", "!=")}
        for (column, relation), values in conditions.items():
            passes[relation] &= table._holds(column, values) == (relation == "=")
        selected = passes["="] & passes["!="]
        if not selected.any():
            raise StablesizeError(f"no row has {' and '.join(options.where)}")
        chosen = tuple(column for column, _ in conditions)
        fixed = tuple(column for column in chosen if len(conditions.get((column, "="), ())) == 1)
        excluded = lines[passes["="] & ~selected][:HEAD].tolist()
        return replace(table, lines=lines[selected], chosen=chosen, fixed=fixed, excluded=excluded)

    def _holds(self, column: int, values: list[str]) -> Bools:
        cells = self.cells(column)
        known = {_spelling(text) for text in cells.texts}
        for value in values:
            if _spelling(value) not in known:
                name, listing = self.layout.listing([column]), listed_values(cells)
                raise StablesizeError(f"column {name} has no {value!r}; it has {listing}")
        wanted = set(map(_spelling, values))
        return cells.where(lambda text: _spelling(text) in wanted)

    def where_flag(self, column: int, value: str, relation: str = "=") -> str:
        """The flag that selects ``value``, as it is typed in a shell."""
        condition = self.layout.handle(column) + relation + printable(value)
        return f"--where {shlex.quote(condition)}"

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
                    "around cells that hold the delimiter, or name the right one with --delimiter"
                )

    def numbers(self, column: int, what: str, repeats: bool = True) -> Numbers:
        """A column of sizes or of counts.

        A merged cell ``repeats`` in each of its rows, or else counts in the first one alone.
        """
        return NumberColumn(self.grid, self.lines, column, self.options, what).read(
            repeats, self.report
        )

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
        return f"leave out each with {self.where_flag(column, 'VALUE', '!=')}"

    def tell(self, used: dict[str, Sequence[int]], explained: bool = False) -> None:
        """Add the format, the header, the rows and the columns to the report.

        Skipped lines with numbers in them get a note, unless the caller has ``explained`` them.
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
        lost = [n for n, _ in skipped if all(numerals.is_number(self.cell(n, c)) for c in wanted)]
        if lost and not explained:
            self.report.notes.append(
                f"Above the data, {listed_lines(lost)} had numbers and went unread."
            )


def _spelling(value: str) -> str:
    """One spelling for a value that a user types and a file holds."""
    return re.sub(r"(?<=\d)\.0+$", "", fold(value))


def listed_values(cells: Cells, most: int = 8) -> str:
    """The first distinct cells, for a message."""
    texts = list(
        dict.fromkeys(repr(printable(text)[:40]) for text in cells.texts[1 : 2 * most + 2])
    )
    return ", ".join(texts[:most]) + (", …" if len(texts) > most else "")
