"""Parse the columns of a table as numbers. Each distinct string is parsed once.

The cells are dictionary-encoded: each distinct string has an integer code, and ``texts`` maps codes
to strings. A flag is a letter after a value, as in "120 p". The option `scale` is a factor for all
sizes, and `missing` lists the user's marks for missing values. In the examples, ⏎ stands for a line
break and ⇥ for a tab.
"""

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
from stablesize.inputs.layout.header import header_hint
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.periods.limits import INTEGER_TOLERANCE
from stablesize.inputs.unpack.stored import MERGED

_MAX_MARK_LENGTH = 5  # longer text among numbers is more likely a mistake than a missing-value mark
_MAX_ERROR = Decimal("0.01")  # in the units of the file, so that 2000000.5 is never rounded
_ROWS_SEARCHED = 100  # the first rows, in which other columns may reveal the decimal mark
_MAX_SHOWN = 40  # characters of a cell in a message


class Numbers(NamedTuple):
    """A dictionary-encoded column of numbers.

    Row i has the number ``values[codes[i]]``, which is NaN if it is missing. ``counts[code]`` is
    the number of rows with that code.
    """

    codes: Indices
    values: Floats
    counts: Ints

    def by_row(self) -> Floats:
        """Return the number in each row."""
        return self.values[self.codes]

    def rows_with(self, wanted: Bools) -> Ints:
        """Return the indices of the rows for which ``wanted[code]`` is true."""
        return np.flatnonzero(wanted[self.codes] if self.counts[wanted].any() else [])

    def largest_rows(self, count: int) -> Ints:
        """Return the rows of the ``count`` largest positive numbers, descending, ties in order."""
        seen = np.flatnonzero((self.counts > 0) & (self.values > 0))
        is_large = np.zeros(len(self.values), bool)
        is_large[seen[np.argsort(-self.values[seen])[:count]]] = True
        rows = self.rows_with(is_large)
        return rows[np.argsort(-self.values[self.codes[rows]], kind="stable")[:count]]

    def without(self, rows: list[int]) -> "Numbers":
        """Return the column without the given ``rows``."""
        if not rows:
            return self
        counts = self.counts - np.bincount(self.codes[rows], minlength=len(self.counts))
        return Numbers(np.delete(self.codes, rows), self.values, counts)


class NumberColumns:
    """A parser of the cells in ``columns`` on ``lines``.

    ``what`` is "size", "panel's size" or "count". Only a "size" may be continuous, and a "count" is
    not multiplied by the option `scale`. A panel has the sizes of the same members in several
    periods.
    """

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

    def read(self, repeat_merged: bool, report: ReadReport) -> Numbers:
        """Return the numbers, column after column, and add any warnings to ``report``.

        The lower rows of a merged cell are missing, unless ``repeat_merged`` is true.
        """
        cells = self._cells
        # Plain integers need no parsing unless they are scaled. One of them is parsed anyway,
        # because its presence is evidence on the decimal mark of the other cells.
        # `classify` gives the value of a plain integer, and a negative number for any other cell.
        values = cells.classify(self._options.missing).astype(float)
        unread = np.flatnonzero((values < 0) | (self._scale != 1)).tolist()
        texts = {code: cells.texts[code] for code in [*unread, int(values.argmax())]}
        values[unread] = np.nan
        # The letter in "120p" is a flag if few cells have one, and otherwise a unit.
        joined = [code for code, text in texts.items() if numerals.has_joined_flags(text)]
        if cells.counts[joined].sum() < cells.codes.size / 2:
            texts |= {code: numerals.with_flags_apart(texts[code]) for code in joined}
        mark = self._options.decimal or self._decimal_mark(texts, report)
        for code, text in texts.items():
            if repeat_merged or not text.startswith(MERGED):
                values[code] = self._value(code, text, mark)
        self._warn_of_marks(values, texts, report)
        return Numbers(cells.codes.ravel(), values, cells.counts)

    def _line_of(self, code: int) -> int:
        """Return the first line on which ``code`` occurs."""
        return int(self._lines[np.argmax((self._cells.codes == code).any(axis=0))])

    def _decimal_mark(self, texts: dict[int, str], report: ReadReport) -> str:
        """Return the decimal mark of the cells ``texts``, or raise an error if it is ambiguous.

        A cell such as 0,25 settles it. If all cells with a mark are like 1,200, which is valid
        either way, the rest of the file decides.
        """
        ambiguous = {code: text for code, text in texts.items() if numerals.is_ambiguous(text)}
        shown = numerals.shown_mark(ambiguous.values())
        if shown or not ambiguous:
            return shown or "."
        code, example = next(iter(ambiguous.items()))
        mark, other_mark = (",", ".") if "," in example else (".", ",")
        delimiter = self._grid.delimiter
        has_integers = any(map(numerals.is_digits, texts.values()))
        # A column that has 9, and not 9,000, is not padded with zeros, so 1,200 is not 1.2 there.
        suggests_thousands = has_integers and any(map(numerals.ends_in_zero, ambiguous.values()))
        is_usual_decimal = mark == ("," if delimiter == ";" else ".")
        if all(mark in text for text in ambiguous.values()):
            # `Alby,"1,200"`: a file with commas between its cells has no decimal commas.
            if mark == delimiter:
                return other_mark
            # `9⏎1,200` or `a;9⏎b;1.200`, where the sizes are discrete.
            if suggests_thousands and not self._continuous and (mark == "," or delimiter == ";"):
                return other_mark
            # `a,1.250⏎b,2.375`: a comma-separated file has decimal points.
            if is_usual_decimal and delimiter == "," and (self._continuous or not has_integers):
                return mark
            if not suggests_thousands and self._file_shows_decimal(mark):
                return mark
            # `a⇥1.250⏎b⇥2.375`, where the sizes are continuous: probable, but not certain.
            if not suggests_thousands and is_usual_decimal and self._continuous:
                report.warn(
                    f"The {mark!r} in {example.strip()!r} was read as a decimal mark. If it "
                    f"separates thousands, pass {spelled('decimal', other_mark)}.",
                    "decimal_mark",
                    "decimal",
                )
                return mark
        raise StablesizeError(
            f"line {self._line_of(code)}: {example.strip()!r} may have a thousands separator or a "
            f"decimal mark; pass {spelled('decimal', '.')} or {spelled('decimal', ',')}",
            "decimal_mark",
            "decimal",
        )

    def _file_shows_decimal(self, mark: str) -> bool:
        """Return whether the rest of the file shows that ``mark`` is a decimal mark.

        Another column may have a number such as 12.25. Or the file may come from R, which quotes
        its header and writes no thousands separators, as in `"area"⏎1.250`.
        """
        cells = (
            cell for _, cells in self._grid.rows(self._lines[:_ROWS_SEARCHED]) for cell in cells
        )
        has_bare_numbers = re.search(rb"[\t ,;|\n]\d+[.,]\d{3}[\t ,;|\n]", self._grid.start)
        is_from_r = self._grid.start.startswith(b'"') and has_bare_numbers
        return bool(is_from_r) or numerals.shown_mark(cells) == mark

    def _value(self, code: int, cell: str, mark: str) -> Any:
        """Return the scaled number in ``cell``, or NaN if it is missing, or raise an error.

        The error is for text, and for a number that is negative, beyond the limits on sizes, or a
        fraction where an integer is needed. ``mark`` is the decimal mark, and ``code`` serves to
        find the cell's line.
        """
        number = numerals.parse(cell, mark)
        if numerals.is_marked(cell, self._options.missing):
            return np.nan
        if number is None:
            if numerals.is_missing(cell):
                return np.nan
            raise self._not_a_number_error(cell, self._line_of(code), mark)
        number = self._scaled(number)
        problem = size_problem(number, self._continuous)
        if problem:
            raise self._invalid_size_error(cell, self._line_of(code), problem)
        return number

    def _scaled(self, number: Any) -> Any:
        """Return ``number`` times the scale, with any floating-point error rounded away.

        A discrete size such as 5033.999999998, or 5.0409999 thousand in single precision, becomes
        an integer. The relative error must be at most `INTEGER_TOLERANCE` (1e-6), and the absolute
        error below 0.01 in the units of the file.
        """
        number *= self._scale
        if self._continuous or not 0 < number <= limits.SIZE:
            return number
        error = abs(number - round(number))
        is_close = error / number <= INTEGER_TOLERANCE and error / self._scale < _MAX_ERROR
        return round(number) if is_close else number

    def _not_a_number_error(self, cell: str, line: int, mark: str) -> StablesizeError:
        """Return the error for a ``cell`` that is not a number, with the advice that suits it."""
        numerals.reject_unreadable(cell, line)
        text = printable(cell)[:_MAX_SHOWN]
        hint, option = "", None
        if numerals.is_number(cell):
            hint, option = f" with the decimal mark {mark!r} (see {spelled('decimal')})", "decimal"
        elif re.search(r"\d", text):  # a malformed value such as "2b", which must not be dropped
            hint = "; correct it, or choose another column"
        elif len(text) <= _MAX_MARK_LENGTH:
            hint = f"; if it marks a missing value, pass {spelled('missing', text)}"
            option = "missing"
        elif line == self._lines[0] and self._what != "count":
            # Only a first size may be a column name. Elsewhere this advice would drop rows of data.
            hint, option = header_hint(line), "header"
        return StablesizeError(f"line {line}: {text!r} is not a number{hint}", "no_number", option)

    def _invalid_size_error(self, cell: str, line: int, problem: str) -> StablesizeError:
        """Return the error for a number that has a ``problem``, such as "is negative"."""
        message = f"line {line}: the {self._what} {printable(cell)[:_MAX_SHOWN]} {problem}"
        if self._grid.delimiter == "" and "," in cell:
            message += f" (for two columns, pass {spelled('delimiter', ',')})"
        if problem != NOT_INTEGER or self._what == "count":
            advice = "check that this is the right column, or correct the cell"
            return StablesizeError(f"{message}; {advice}", "bad_value")
        advice = f"if the sizes are in thousands, pass {spelled('scale', 1000)}"
        if self._what == "panel's size":
            return StablesizeError(f"{message}; {advice}", "fraction", "scale")
        advice = f"for continuous sizes, pass {spelled('continuous', True)}, or {advice}"
        if self._options.sum:
            advice += f". To leave its column out, pass {spelled('column', 'FIRST:LAST')}"
        return StablesizeError(f"{message}; {advice}", "fraction", "continuous")

    def _warn_of_marks(self, values: Floats, texts: dict[int, str], report: ReadReport) -> None:
        """Warn of withheld values such as "(D)", and of flags such as the "p" in "120 p"."""
        marks = self._options.missing
        missing = [code for code in texts if np.isnan(values[code])]
        withheld = [code for code in missing if numerals.is_withheld(texts[code], marks)]
        if withheld:
            lines = self._lines[np.isin(self._cells.codes, withheld).any(axis=0)][: LINES_KEPT + 1]
            report.warn(
                f"Cells marked {texts[withheld[0]].strip()!r} were left out, on "
                f"{listed_lines(lines)}. Withheld values are seldom missing at random, so the fit "
                "may be biased.",
                "withheld",
            )
        flagged = [text for text in texts.values() if numerals.flags_of(text) and ":" not in text]
        if flagged:
            report.warn(f"Flags, as in {flagged[0].strip()!r}, were ignored.", "flags")
