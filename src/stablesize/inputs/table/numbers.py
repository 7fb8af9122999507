"""A column of a table as numbers. Each distinct cell is parsed once."""

import re
import shlex
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.display import listed_lines, printable
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note
from stablesize.inference import limits
from stablesize.inference.samples.sample import LINES_KEPT, NOT_WHOLE, size_problem
from stablesize.inputs.grid import numerals
from stablesize.inputs.grid.grid import Grid
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.layout.layout import HEADER_HINT
from stablesize.inputs.limits import NEARLY_WHOLE
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.unpack.stored import MERGED

_LONGEST_MARK = 5  # characters. Longer text among numbers is more likely a slip than a mark.
_LONGEST_SHOWN = 40  # characters, of a cell in a message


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

    def largest_rows(self, most: int) -> Ints:
        """The rows of the ``most`` largest numbers above 0, from the top. Ties keep their order."""
        seen = np.flatnonzero((self.counts > 0) & (self.values > 0))
        is_large = np.zeros(len(self.values), bool)
        is_large[seen[np.argsort(-self.values[seen])[:most]]] = True
        rows = self.rows_with(is_large)
        return rows[np.argsort(-self.values[self.codes[rows]], kind="stable")[:most]]

    def without(self, rows: list[int]) -> "Numbers":
        """All the rows but these."""
        if not rows:
            return self
        counts = self.counts - np.bincount(self.codes[rows], minlength=len(self.counts))
        return Numbers(np.delete(self.codes, rows), self.values, counts)


class NumberColumn:
    """The cells of one column on ``lines``. ``what`` is "size", "panel's size" or "count"."""

    def __init__(
        self, grid: Grid, lines: Indices, column: int, options: ReadOptions, what: str
    ) -> None:
        self._cells = grid.columns([column], lines)
        self._delimiter = grid.delimiter
        self._lines = lines
        self._options = options
        self._what = what
        self._continuous = options.continuous and what == "size"
        self._scale = Decimal(str(options.scale)) if options.scale and what != "count" else 1

    def read(self, merged_repeat: bool, report: ReadReport) -> Numbers:
        """The numbers. Notes on withheld and flagged cells go to ``report``."""
        cells = self._cells
        # Mere digits have their value already. One of them stays, as evidence on the others.
        values = cells.spellings(self._options.missing).astype(float)
        unread = np.flatnonzero((values < 0) | (self._scale != 1)).tolist()
        texts = {code: cells.texts[code] for code in [*unread, int(values.argmax())]}
        values[unread] = np.nan
        # A letter that is joined to most numbers is their unit, and on a few of them it is a flag.
        joined = [code for code, text in texts.items() if numerals.has_joined_flags(text)]
        if cells.counts[joined].sum() < len(self._lines) / 2:
            texts |= {code: numerals.with_flags_apart(texts[code]) for code in joined}
        mark = self._options.decimal or self._decimal_mark(texts)
        for code, text in texts.items():
            if merged_repeat or not text.startswith(MERGED):
                values[code] = self._value(code, text, mark)
        self._note_marks(values, texts, report)
        return Numbers(cells.codes[0], values, cells.counts)

    def _line_of(self, code: int) -> int:
        return int(self._lines[np.argmax(self._cells.codes[0] == code)])

    def _decimal_mark(self, texts: dict[int, str]) -> str:
        mark, doubtful = numerals.decimal_mark([*texts.values()], self._delimiter, self._continuous)
        if doubtful:
            code = next(code for code, text in texts.items() if text == doubtful)
            raise StablesizeError(
                f"line {self._line_of(code)}: {doubtful.strip()!r} may hold a thousands separator "
                "or a decimal mark; say which mark is decimal with --decimal . or --decimal ,"
            )
        return mark

    def _value(self, code: int, cell: str, mark: str) -> Any:
        """The number in ``cell``, or NaN if it is missing. Anything else is refused."""
        number = numerals.parse(cell, mark)
        if numerals.is_marked(cell, self._options.missing):
            return np.nan
        if number is None:
            if numerals.is_missing(cell):
                return np.nan
            raise self._no_number(cell, self._line_of(code), mark)
        number = self._scaled(number)
        problem = size_problem(number, self._continuous)
        if problem:
            raise StablesizeError(
                f"line {self._line_of(code)}: the {self._what} {printable(cell)[:_LONGEST_SHOWN]} "
                f"{problem}{self._hint(cell, problem)}"
            )
        return number

    def _scaled(self, number: Any) -> Any:
        """Thousands such as 5.0409999 were whole before they were stored in single precision."""
        number *= self._scale
        if self._scale == 1 or self._continuous or not 0 < number <= limits.SIZE:
            return number
        is_nearly_whole = abs(number - round(number)) / number <= NEARLY_WHOLE
        return round(number) if is_nearly_whole else number

    def _no_number(self, cell: str, line: int, mark: str) -> StablesizeError:
        numerals.refuse_unreadable(cell, line)
        text = printable(cell)[:_LONGEST_SHOWN]
        hint = ""
        if numerals.is_number(cell):
            hint = f" with the decimal mark {mark!r} (see --decimal)"
        elif re.search(r"\d", text):  # a spoilt value, which no flag should drop
            hint = "; correct it"
        elif len(text) <= _LONGEST_MARK:
            hint = f"; if it marks a missing value, pass --missing={shlex.quote(text)}"
        elif line == self._lines[0] and self._what != "count":
            # Further down, or beside a class or a size, --header would drop rows of data.
            hint = HEADER_HINT.format(line)
        return StablesizeError(f"line {line}: {text!r} is not a number{hint}")

    def _hint(self, cell: str, problem: str) -> str:
        hint = ""
        if self._delimiter == "" and "," in cell:
            hint += " (for two columns, pass --delimiter ,)"
        if problem != NOT_WHOLE:
            return f"{hint}; check that this is the right column, or correct the cell"
        if self._what == "size":
            hint += "; to fit real numbers, pass --continuous, or for thousands --scale 1000"
        elif self._what == "panel's size":
            hint += "; if the sizes are in thousands, pass --scale 1000"
        return hint

    def _note_marks(self, values: Floats, texts: dict[int, str], report: ReadReport) -> None:
        marks = self._options.missing
        missing = [code for code in texts if np.isnan(values[code])]
        withheld = [code for code in missing if numerals.is_withheld(texts[code], marks)]
        if withheld:
            lines = self._lines[np.isin(self._cells.codes[0], withheld)][: LINES_KEPT + 1]
            warning = (
                f"Cells marked {texts[withheld[0]].strip()!r} were left out, on "
                f"{listed_lines(lines)}. Withheld cells are seldom missing at random, so the fit "
                "may be biased."
            )
            report.notes.append(Note(warning, "withheld"))
        flagged = [text for text in texts.values() if numerals.flags_of(text) and ":" not in text]
        if flagged:
            warning = f"Flags, as in {flagged[0].strip()!r}, were passed over."
            report.notes.append(Note(warning, "flags"))
