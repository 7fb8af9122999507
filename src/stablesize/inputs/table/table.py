"""The selected rows of a grid, with access to their columns as text or as numbers.

The grid is the file's text split into cells, and the layout has the header's line (``last_line``),
the names of the columns and which are ``numeric``. Rows are identified by their line numbers, from
1, and columns by their indices, from 0. `HEAD` is 1,000: checks that need only a part of the table
look at so many first rows. The option `where` selects rows by conditions such as "year=2020" and
"area!=World".
"""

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
Values = dict[int, list[str]]  # some values for each of some columns
_MAX_LABEL_LENGTH = 60  # characters of a row's label in a message


@dataclass(frozen=True)
class Table:
    """The rows of ``grid`` on ``lines``, with the layout, options and report of their file.

    ``where_columns`` are the columns that the option `where` names, and ``fixed_columns`` are those
    of them that it restricts to a single value. ``excluded_lines`` are the first `HEAD` lines that
    only a condition with != leaves out. They are kept because an excluded row such as "World"
    states a total: `warnings.sums` warns if the remaining rows add up to clearly more than that.
    """

    grid: Grid
    layout: Layout
    options: ReadOptions
    report: ReadReport
    lines: Indices
    where_columns: tuple[int, ...] = ()
    fixed_columns: tuple[int, ...] = ()
    excluded_lines: Sequence[int] = ()

    @classmethod
    def of(cls, grid: Grid, layout: Layout, options: ReadOptions, report: ReadReport) -> "Table":
        """Return the table of the rows below the header that the option `where` selects."""
        lines = grid.lines_after(layout.last_line)
        if not len(lines):
            raise StablesizeError("it has a header but no rows", "empty")
        table = cls(grid, layout, options, report, lines)
        return table._filtered() if options.where else table

    def _filtered(self) -> "Table":
        """Return the rows that satisfy the conditions of the option `where`.

        Several values for one column are alternatives. So "year=2020", "year=2021" and
        "area!=World" select the rows of both years, except those of the area World.
        """
        wanted, unwanted = _parse_conditions(self.layout, self.options.where)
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
            where_columns=tuple(wanted | unwanted),
            fixed_columns=tuple(column for column, values in wanted.items() if len(values) == 1),
            excluded_lines=self.lines[is_wanted & is_unwanted][:HEAD].tolist(),
        )

    def _has_any(self, column: int, values: list[str]) -> Bools:
        """Return for each row whether ``column`` has one of ``values``, all of which must occur."""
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
        """Return the condition for the option `where` that selects ``value``, as "year=2020"."""
        return self.layout.identifier(column) + relation + printable(value)

    def unfiltered(self) -> "Table":
        """Return the table of all rows below the header, ignoring the option `where`."""
        return replace(self, lines=self.grid.lines_after(self.layout.last_line))

    def only(self, kept: Bools | slice) -> "Table":
        """Return the table of the rows that the mask or slice ``kept`` selects."""
        return replace(self, lines=self.lines[kept])

    def without(self, lines: Sequence[int]) -> "Table":
        """Return the table without the rows on ``lines``."""
        return replace(self, lines=without(self.lines, sorted(set(lines))))

    @cached_property
    def head(self) -> list[Row]:
        """The first `HEAD` rows, each as its line number and its cells."""
        return self.grid.rows(self.lines[:HEAD])

    def first_values(self, column: int) -> list[str]:
        """Return the cells of ``column`` in the first `HEAD` rows, except the missing ones."""
        cells = (cells[column].strip() for _, cells in self.head if len(cells) > column)
        return [cell for cell in cells if not numerals.is_missing(cell, self.options.missing)]

    def cells(self, *columns: int) -> Cells:
        """Return the dictionary-encoded text of ``columns`` in all rows.

        Each distinct string has an integer code. ``codes[i, row]`` is the code of a cell in
        ``columns[i]``, and ``texts[code]`` is its string.
        """
        return self.grid.columns(columns, self.lines)

    def cell(self, line: int, column: int) -> str:
        """Return the text of one cell, or "" if its row is too short."""
        return "".join(self.grid.cells(line)[column : column + 1])

    def check_widths(self) -> None:
        """Raise an error for a row that has too many cells, or whose cells may have shifted.

        Under `firm,size`, the row `B,2,450` has too many, although a trailing # comment is allowed.
        Between spaces, `Boston 6` among rows like `New York 80` has its number in a column of text.
        Stored cells, as in a workbook, cannot shift, and those beside the table are ignored.
        """
        if self.grid.delimiter == SEPARATOR:
            return
        width = self.layout.width
        numeric = self.layout.numeric
        widths = self.grid.widths
        differs = (widths != width) & (widths > 0) if self.grid.delimiter == " " else widths > width
        for line, cells in self.grid.rows(self.lines[differs[self.lines]] if differs.any() else []):
            extra = "".join(cells[width:]).strip()
            is_shifted = numerals.is_number(cells[-1]) and len(cells) - 1 not in numeric
            if (extra and not extra.startswith("#")) or (len(cells) < width and is_shifted):
                raise StablesizeError(
                    f"line {line} has {len(cells)} cells where the table has {width}; quote cells "
                    f"that contain the delimiter, or choose another with {spelled('delimiter')}",
                    "uneven_row",
                    "delimiter",
                )

    def numbers(self, columns: int | list[int], what: str, repeats: bool = True) -> Numbers:
        """Parse a column as numbers, or several columns one after another.

        ``what`` is "size", "panel's size" or "count". If ``repeats`` is true, a merged cell counts
        in each of its rows, and otherwise only in the first. Only a "size" may be continuous, and a
        "count" is not multiplied by the option `scale`.
        """
        columns = columns if isinstance(columns, list) else [columns]
        cells = NumberColumns(self.grid, self.lines, columns, self.options, what)
        return cells.read(repeats, self.report)

    def _label_columns(self, used: Sequence[int]) -> list[int]:
        """Return the columns that can label a row: unused text columns, or else one other."""
        others = [c for c in range(self.layout.width) if c not in (*used, *self.fixed_columns)]
        return [column for column in others if column not in self.layout.numeric] or others[:1]

    def label(self, line: int, used: Sequence[int]) -> str:
        """Return a label for the row on ``line`` from its unused cells, or else "line N".

        ``used`` are the columns that hold the data. At most two cells are joined, so the row
        `Alby,North,12` has the label "Alby, North".
        """
        cells = [printable(self.cell(line, column)) for column in self._label_columns(used)]
        return ", ".join([cell for cell in cells if cell][:2])[:_MAX_LABEL_LENGTH] or f"line {line}"

    def exclusion_advice(self, used: Sequence[int]) -> str:
        """Return advice on excluding rows, by the label column with the most distinct values.

        An example is "exclude each with where='town!=VALUE'". ``used`` are the columns that hold
        the data.
        """
        columns = self._label_columns(used) or used[:1]
        column = max(columns, key=lambda column: len(set(self.first_values(column))))
        return f"exclude each with {spelled('where', self.condition(column, 'VALUE', '!='))}"

    def record_in_report(self, used: dict[str, Sequence[int]], explained: bool = False) -> None:
        """Record the format, the header, and the selected rows and columns in the report.

        ``used`` maps each role, such as "sizes", to its columns. Skipped lines that contain numbers
        get a warning, unless the caller has ``explained`` them. The report then reads like
        "comma-separated text; header on line 1; sizes from column 'people'; column 'town' ignored".
        """
        layout, steps = self.layout, self.report.steps
        last_skipped = layout.last_line - 1 if layout.names else layout.last_line
        skipped = [line for line, _ in self.grid.head if line <= last_skipped]
        header = f"header on line {layout.last_line}" if layout.names else "no header"
        if skipped:
            header += f", {listed_lines(skipped, 3)} skipped"
        steps += [self.grid.format, header]
        if self.where_columns:
            steps.append(f"{len(self.lines):,} rows with {', '.join(self.options.where)}")
        steps += [f"{what} from {layout.columns_in_words(at)}" for what, at in used.items()]
        if self.options.scale:
            steps.append(f"sizes multiplied by {self.options.scale:g}")
        wanted = [column for columns in used.values() for column in columns]
        if ignored := [c for c in range(layout.width) if c not in (*wanted, *self.where_columns)]:
            steps.append(f"{layout.columns_in_words(ignored)} ignored")
        if not explained:
            self._warn_of_skipped_lines(skipped, wanted)

    def _warn_of_skipped_lines(self, titles: list[int], columns: list[int]) -> None:
        """Warn of titles and comments that have numbers in all ``columns``, and so may be data.

        ``titles`` are the lines above the header or the data. ``grid.comment_like`` are the lines
        that start like a comment but have a full set of cells, and each gets a warning whether it
        was read or not. The lines that were skipped are stored in ``report.skipped``.
        """

        def with_numbers(lines: Iterable[int]) -> list[int]:
            """Return those ``lines`` that have a number in each of the columns."""
            return [n for n in lines if all(numerals.is_number(self.cell(n, c)) for c in columns)]

        titles = with_numbers(titles)
        if titles:
            text = f"Numbers above the data were skipped, on {listed_lines(titles)}."
            self.report.warn(text, "skipped_titles", "header")
        data = self.unfiltered().lines
        comments = np.array(with_numbers(self.grid.comment_like), np.int32)
        comments = comments[comments > self.layout.last_line]
        # This is `np.isin(comments, data)`, but faster, since ``data`` is sorted and may be long.
        is_read = data[np.minimum(data.searchsorted(comments), len(data) - 1)] == comments
        for lines, outcome, choice in (
            (comments[is_read], "were read as rows", "skip"),
            (comments[~is_read], "were skipped", "none"),
        ):
            if len(lines):
                self.report.warn(
                    f"Lines that start like a comment but look like a row {outcome}: "
                    f"{listed_lines(lines)}. If that is wrong, pass {spelled('comments', choice)}.",
                    "comment_or_row",
                    "comments",
                )
        self.report.skipped = [*titles, *comments[~is_read].tolist()]


def _parse_conditions(layout: Layout, where: Sequence[str]) -> tuple[Values, Values]:
    """Parse conditions such as "year=2020" into the wanted (=) and the unwanted (!=) values."""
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
    """Return ``value`` in a form for comparison, in which 2020.0 is 2020 and case is ignored."""
    return re.sub(r"(?<=\d)\.0+$", "", fold(value))


def listed_values(cells: Cells, count: int = 8) -> str:
    """Format the first ``count`` distinct values of ``cells`` for a message.

    An example is "'2019', '2020', …". The empty cell, which has the code 0, is left out.
    """
    quoted = (repr(printable(text)[:40]) for text in cells.texts[1 : 2 * count + 2])
    texts = list(dict.fromkeys(quoted))
    return ", ".join(texts[:count]) + (", …" if len(texts) > count else "")
