"""A column of a table as numbers. Each distinct cell is parsed once."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.display import listed_lines, printable
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference import limits
from stablesize.inference.samples.sample import LINES_KEPT, NOT_INTEGER, size_problem
from stablesize.inputs.grid import numerals
from stablesize.inputs.grid.grid import Grid
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.layout.layout import header_hint
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.periods.limits import INTEGER_TOLERANCE
from stablesize.inputs.unpack.stored import MERGED

_LONGEST_MARK = 5  # characters. Longer text among numbers is more likely a slip than a mark.
_LARGEST_BLUR = Decimal("0.01")  # in the units of the file, so that 2000000.5 is never rounded
_ROWS_SEEN = 100  # in which other columns may show the decimal mark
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


class NumberColumns:
    """The cells of ``columns`` on ``lines``. ``what`` is "size", "panel's size" or "count"."""

    def __init__(
        self, grid: Grid, lines: Indices, columns: Sequence[int], options: ReadOptions, what: str
    ) -> None:
        self._grid = grid
        self._cells = grid.columns(columns, lines)
        self._lines = lines
        self._options = options
        self._what = what
        self._continuous = options.continuous and what == "size"
        self._scale = Decimal(str(options.scale)) if options.scale and what != "count" else 1

    def read(self, merged_repeat: bool, report: ReadReport) -> Numbers:
        """The numbers, column after column. Warnings go to ``report``."""
        cells = self._cells
        # Mere digits have their value already. One of them stays, as evidence on the others.
        values = cells.spellings(self._options.missing).astype(float)
        unread = np.flatnonzero((values < 0) | (self._scale != 1)).tolist()
        texts = {code: cells.texts[code] for code in [*unread, int(values.argmax())]}
        values[unread] = np.nan
        # A letter that is joined to most numbers is their unit, and on a few of them it is a flag.
        joined = [code for code, text in texts.items() if numerals.has_joined_flags(text)]
        if cells.counts[joined].sum() < cells.codes.size / 2:
            texts |= {code: numerals.with_flags_apart(texts[code]) for code in joined}
        mark = self._options.decimal or self._decimal_mark(texts, report)
        for code, text in texts.items():
            if merged_repeat or not text.startswith(MERGED):
                values[code] = self._value(code, text, mark)
        self._note_marks(values, texts, report)
        return Numbers(cells.codes.ravel(), values, cells.counts)

    def _line_of(self, code: int) -> int:
        return int(self._lines[np.argmax((self._cells.codes == code).any(axis=0))])

    def _decimal_mark(self, texts: dict[int, str], report: ReadReport) -> str:
        """The mark that a cell shows, or else that of the cells which, like 1,200, allow both."""
        ambiguous = {code: text for code, text in texts.items() if numerals.is_ambiguous(text)}
        shown = numerals.shown_mark(ambiguous.values())
        if shown or not ambiguous:
            return shown or "."
        code, example = next(iter(ambiguous.items()))
        mark, other_mark = ",." if "," in example else ".,"
        delimiter = self._grid.delimiter
        # Nobody writes 1.2 as 1,200 in a column that has 9 and not 9,000.
        has_digits = any(map(numerals.is_digits, texts.values()))
        is_padded = has_digits and any(map(numerals.ends_in_zero, ambiguous.values()))
        is_usual = mark == ("," if delimiter == ";" else ".")  # as a decimal mark in such a file
        if all(mark in text for text in ambiguous.values()):
            if mark == delimiter:
                return other_mark
            if is_padded and not self._continuous and (mark == "," or delimiter == ";"):
                return other_mark
            if is_usual and delimiter == "," and (self._continuous or not has_digits):
                return mark
            if not is_padded and self._program_wrote(mark):
                return mark
            if not is_padded and is_usual and self._continuous:
                report.warn(
                    f"The {mark!r} of {example.strip()!r} was taken for a decimal mark. If it "
                    f"separates thousands, pass {spelled('decimal', other_mark)}.",
                    "decimal_mark",
                    "decimal",
                )
                return mark
        raise StablesizeError(
            f"line {self._line_of(code)}: {example.strip()!r} may hold a thousands separator or a "
            f"decimal mark; say which mark is decimal with {spelled('decimal', '.')} or "
            f"{spelled('decimal', ',')}",
            "decimal_mark",
            "decimal",
        )

    def _program_wrote(self, mark: str) -> bool:
        """Whether the file shows that ``mark`` is decimal, by another column or by R's quoting.

        R quotes the names in the first line, and writes no thousands separators.
        """
        cells = (cell for _, cells in self._grid.rows(self._lines[:_ROWS_SEEN]) for cell in cells)
        has_bare_numbers = re.search(rb"[\t ,;|\n]\d+[.,]\d{3}[\t ,;|\n]", self._grid.start)
        is_from_r = self._grid.start.startswith(b'"') and has_bare_numbers
        return bool(is_from_r) or numerals.shown_mark(cells) == mark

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
            raise self._no_size(cell, self._line_of(code), problem)
        return number

    def _scaled(self, number: Any) -> Any:
        """Times the scale. A whole number that floating point has blurred is made whole again.

        Examples are 5033.999999998, and 5.0409999 thousand in single precision.
        """
        number *= self._scale
        if self._continuous or not 0 < number <= limits.SIZE:
            return number
        error = abs(number - round(number))
        is_blurred = error / number <= INTEGER_TOLERANCE and error / self._scale < _LARGEST_BLUR
        return round(number) if is_blurred else number

    def _no_number(self, cell: str, line: int, mark: str) -> StablesizeError:
        numerals.refuse_unreadable(cell, line)
        text = printable(cell)[:_LONGEST_SHOWN]
        hint, option = "", None
        if numerals.is_number(cell):
            hint, option = f" with the decimal mark {mark!r} (see {spelled('decimal')})", "decimal"
        elif re.search(r"\d", text):  # a spoilt value, which no option should drop
            hint = "; correct it"
        elif len(text) <= _LONGEST_MARK:
            hint = f"; if it marks a missing value, pass {spelled('missing', text)}"
            option = "missing"
        elif line == self._lines[0] and self._what != "count":
            # Further down, or beside a class or a size, a header would drop rows of data.
            hint, option = header_hint(line), "header"
        return StablesizeError(f"line {line}: {text!r} is not a number{hint}", "no_number", option)

    def _no_size(self, cell: str, line: int, problem: str) -> StablesizeError:
        message = f"line {line}: the {self._what} {printable(cell)[:_LONGEST_SHOWN]} {problem}"
        if self._grid.delimiter == "" and "," in cell:
            message += f" (for two columns, pass {spelled('delimiter', ',')})"
        if problem != NOT_INTEGER or self._what == "count":
            advice = "check that this is the right column, or correct the cell"
            return StablesizeError(f"{message}; {advice}", "bad_value")
        advice = f"if the sizes are in thousands, pass {spelled('scale', 1000)}"
        if self._what == "panel's size":
            return StablesizeError(f"{message}; {advice}", "fraction", "scale")
        advice = f"to fit real numbers, pass {spelled('continuous', True)}, or {advice}"
        if self._options.sum:
            advice += f". To leave its column out, pass {spelled('column', 'FIRST:LAST')}"
        return StablesizeError(f"{message}; {advice}", "fraction", "continuous")

    def _note_marks(self, values: Floats, texts: dict[int, str], report: ReadReport) -> None:
        marks = self._options.missing
        missing = [code for code in texts if np.isnan(values[code])]
        withheld = [code for code in missing if numerals.is_withheld(texts[code], marks)]
        if withheld:
            lines = self._lines[np.isin(self._cells.codes, withheld).any(axis=0)][: LINES_KEPT + 1]
            report.warn(
                f"Cells marked {texts[withheld[0]].strip()!r} were left out, on "
                f"{listed_lines(lines)}. Withheld cells are seldom missing at random, so the fit "
                "may be biased.",
                "withheld",
            )
        flagged = [text for text in texts.values() if numerals.flags_of(text) and ":" not in text]
        if flagged:
            report.warn(f"Flags, as in {flagged[0].strip()!r}, were passed over.", "flags")
