"""The rows of a grid that hold the wanted data, and their columns as numbers."""

import re
import shlex
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from stablesize.base import limits
from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.files.grid import numerals
from stablesize.files.grid.cells import Cells
from stablesize.files.grid.grid import HEAD, Grid, Row, without
from stablesize.files.grid.tokenizer import Indices
from stablesize.files.layout.layout import HEADER_HINT, Layout, fold
from stablesize.files.reading import Reading, ReadingReport
from stablesize.files.unpack.stored import MERGED
from stablesize.inference.samples.sample import NOT_WHOLE, size_problem

_CONDITION = re.compile(r"(.+?)(!?=)(.*)", re.DOTALL)
_LONGEST_MARK = 5  # characters. Longer text among numbers is more likely a slip than a mark.


class Numbers(NamedTuple):
    """Row i has the number ``values[codes[i]]``, which is NaN if missing. ``counts`` is by code."""

    codes: Indices
    values: Floats
    counts: Ints

    def by_row(self) -> Floats:
        """The number of each row."""
        return self.values[self.codes]

    def rows_with(self, wanted: Bools) -> Ints:
        """The rows whose number is ``wanted``, which is by code."""
        return np.flatnonzero(wanted[self.codes] if self.counts[wanted].any() else [])

    def without(self, rows: list[int]) -> "Numbers":
        """All the rows but these."""
        if not rows:
            return self
        counts = self.counts - np.bincount(self.codes[rows], minlength=len(self.counts))
        return Numbers(np.delete(self.codes, rows), self.values, counts)


@dataclass(frozen=True)
class Table:
    """The rows of ``grid`` on ``lines``.

    ``chosen`` has the columns that --where names, and ``fixed`` those that it gives one value.
    """

    grid: Grid
    layout: Layout
    reading: Reading
    report: ReadingReport
    lines: Indices
    chosen: tuple[int, ...] = ()
    fixed: tuple[int, ...] = ()

    @classmethod
    def of(cls, grid: Grid, layout: Layout, reading: Reading, report: ReadingReport) -> "Table":
        """The rows below the header that --where selects. Several values of a column all count."""
        lines = grid.lines_after(layout.last_line)
        if not len(lines):
            raise StablesizeError("it has a header but no rows")
        table = cls(grid, layout, reading, report, lines)
        conditions: dict[tuple[int, str], list[str]] = {}
        for condition in reading.where:
            if not (found := _CONDITION.fullmatch(condition)):
                raise StablesizeError(f"--where takes COLUMN=VALUE, not {condition!r}")
            conditions.setdefault((layout.position(found[1]), found[2]), []).append(found[3])
        selected = np.ones(len(lines) if conditions else 0, bool)
        for (column, relation), values in conditions.items():
            selected &= table._holds(column, values) == (relation == "=")
        if not conditions:
            return table
        if not selected.any():
            raise StablesizeError(f"no row has {' and '.join(reading.where)}")
        chosen = tuple(column for column, _ in conditions)
        fixed = tuple(column for column in chosen if len(conditions.get((column, "="), ())) == 1)
        return replace(table, lines=lines[selected], chosen=chosen, fixed=fixed)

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
        condition = self.layout.handle(column) + relation + " ".join(value.split())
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
        return [cell for cell in cells if not numerals.is_missing(cell, self.reading.missing)]

    def cells(self, *columns: int) -> Cells:
        """Whole columns, as text."""
        return self.grid.columns(columns, self.lines)

    def cell(self, line: int, column: int) -> str:
        """One cell, which is empty if its row is too short."""
        return "".join(self.grid.cells(line)[column : column + 1])

    def check_widths(self) -> None:
        """Refuse a row that spills over the table's width, or whose cells may have shifted."""
        width, numeric = self.layout.width, self.layout.numeric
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
        """A column of sizes or of counts. Each distinct cell is parsed once.

        A merged cell ``repeats`` in each of its rows, or else counts in the first one alone.
        """
        cells, reading, marks = self.cells(column), self.reading, self.reading.missing
        continuous = reading.continuous and what == "size"
        scale = Decimal(str(reading.scale)) if reading.scale and what != "count" else 1

        def line_of(code: int) -> int:
            return int(self.lines[np.argmax(cells.codes[0] == code)])

        # Mere digits have their value already. One of them stays, as evidence on the others.
        values = cells.spellings(marks).astype(float)
        unread = np.flatnonzero(values < 0 if scale == 1 else np.ones(len(values))).tolist()
        texts = {code: cells.texts[code] for code in [*unread, int(values.argmax())]}
        values[unread] = np.nan
        mark, doubtful = reading.decimal, None
        if mark is None:
            mark, doubtful = numerals.decimal_mark(
                [*texts.values()], self.grid.delimiter, continuous
            )
        if doubtful:
            raise StablesizeError(
                f"line {line_of(cells.texts.index(doubtful))}: {doubtful.strip()!r} may hold a "
                "thousands separator or a decimal mark; say which mark is decimal with "
                "--decimal . or --decimal ,"
            )
        for code, cell in texts.items():
            if numerals.is_marked(cell, marks) or (cell.startswith(MERGED) and not repeats):
                continue
            number = numerals.parse(cell, mark)
            if number is None:
                if not numerals.is_missing(cell):
                    raise self._no_number(cell, line_of(code), mark)
            elif problem := size_problem(number := _scaled(number, scale, continuous), continuous):
                hint = self._hint(cell, what, problem)
                raise StablesizeError(
                    f"line {line_of(code)}: the {what} {cell.strip()[:40]} {problem}{hint}"
                )
            else:
                values[code] = number
        self._note_marks(cells, values, texts.values())
        return Numbers(cells.codes[0], values, cells.counts)

    def _no_number(self, cell: str, line: int, mark: str) -> StablesizeError:
        numerals.refuse_unreadable(cell)
        text, hint = cell.strip()[:40], ""
        if numerals.is_number(cell):
            hint = f" with the decimal mark {mark!r} (see --decimal)"
        elif len(text) <= _LONGEST_MARK and not re.search(r"\d", text):
            hint = f"; if it marks a missing value, pass --missing={shlex.quote(text)}"
        elif line == self.lines[0]:  # further down, --header would drop the rows above
            hint = HEADER_HINT.format(line)
        return StablesizeError(f"line {line}: {text!r} is not a number{hint}")

    def _hint(self, cell: str, what: str, problem: str) -> str:
        hint = ""
        if self.grid.delimiter == "" and "," in cell:
            hint += " (for two columns, pass --delimiter ,)"
        if what == "size" and problem == NOT_WHOLE:
            hint += "; to fit real numbers, pass --continuous, or for thousands --scale 1000"
        elif what == "panel's size" and problem == NOT_WHOLE:
            hint += "; if the sizes are in thousands, pass --scale 1000"
        elif cell.strip().startswith("-"):
            hint += f"; if it marks a missing value, pass --missing={cell.strip()}"
        return hint

    def _note_marks(self, cells: Cells, values: Floats, texts: Iterable[str]) -> None:
        missing = np.flatnonzero(np.isnan(values))
        withheld = [
            c for c in missing if numerals.is_withheld(cells.texts[c], self.reading.missing)
        ]
        if withheld:
            lines = listed_lines(self.lines[np.isin(cells.codes[0], withheld)][:11])
            self.report.notes.append(
                f"Cells marked {cells.texts[withheld[0]].strip()!r} were left out, on {lines}. "
                "Withheld cells are seldom missing at random, so the fit may be biased."
            )
        if flagged := next((t for t in texts if numerals.flags_of(t) and ":" not in t), None):
            self.report.notes.append(f"Flags, as in {flagged.strip()!r}, were passed over.")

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
            steps.append(f"{len(self.lines):,} rows with {', '.join(self.reading.where)}")
        steps += [f"{what} from {layout.columns_in_words(at)}" for what, at in used.items()]
        if self.reading.scale:
            steps.append(f"sizes multiplied by {self.reading.scale:g}")
        wanted = [column for columns in used.values() for column in columns]
        if ignored := [c for c in range(layout.width) if c not in (*wanted, *self.chosen)]:
            steps.append(f"{layout.columns_in_words(ignored)} ignored")
        lost = [n for n, _ in skipped if all(numerals.is_number(self.cell(n, c)) for c in wanted)]
        if lost and not explained:
            self.report.notes.append(
                f"Above the data, {listed_lines(lost)} had numbers and went unread."
            )


def _scaled(number: Any, scale: Decimal | int, continuous: bool) -> Any:
    """Thousands such as 5.0409999 were whole before they were stored in single precision."""
    number *= scale
    if scale == 1 or continuous or not 0 < number <= limits.SIZE:
        return number
    return round(number) if abs(number - round(number)) / number <= limits.NEARLY_WHOLE else number


def _spelling(value: str) -> str:
    """One spelling for a value that a user types and a file holds."""
    return re.sub(r"(?<=\d)\.0+$", "", fold(value))


def listed_values(cells: Cells, most: int = 8) -> str:
    """The first distinct cells, for a message."""
    texts = list(dict.fromkeys(repr(text.strip()[:40]) for text in cells.texts[1 : 2 * most + 2]))
    return ", ".join(texts[:most]) + (", …" if len(texts) > most else "")
