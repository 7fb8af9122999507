"""Formatting of numbers and lists, and the display of results in a terminal and in Jupyter."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import fields
from html import escape
from itertools import zip_longest
from typing import Any

LabelledRows = Iterable[tuple[str, str]]
TableRow = Sequence[str]  # the cells of a row; a sentence is a row with one cell
TableRows = Iterable[TableRow]
TableSections = dict[str, list[TableRow]]  # by heading; a section without rows is not shown
_MAX_COLUMNS = 4


def aligned(rows: TableRows, indent: str = "") -> str:
    """Return ``rows`` as lines of text in aligned columns.

    The first cell of a row is a label, and is padded on the right. The last cell is not padded.
    Any cells between them are numbers, and are padded on the left.
    """
    rows = list(rows)
    padded_columns = zip_longest(*(row[:-1] for row in rows), fillvalue="")
    widths = [max(map(len, column)) for column in padded_columns]
    lines = []
    for *padded, last in rows:
        cells = [label.ljust(widths[0]) for label in padded[:1]]
        cells += map(str.rjust, padded[1:], widths[1:])
        lines.append(indent + "  ".join([*cells, last]))
    return "\n".join(lines)


def listed_lines(lines: Iterable[int], max_shown: int = 10, more: bool = False) -> str:
    """Return line numbers as "line 3" or "lines 3, 8, …". ``more`` says that the list goes on."""
    numbers = [str(line) for line in lines]
    shown = numbers[:max_shown]
    if more or len(numbers) > max_shown:
        shown.append("…")
    word = "lines" if len(numbers) > 1 else "line"
    return f"{word} {', '.join(shown)}"


def printable(text: str) -> str:
    """Return ``text`` on one line, with single spaces and no control characters."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def with_error(value: float, error: float) -> str:
    """Return a value with its standard error, as in "0.295 ± 0.009".

    The error keeps one significant digit, or two if they are below 35. The value is rounded to the
    same place. Extreme values share an exponent, as in "(1.235 ± 0.020)e-7".
    """
    if not (0 < error < math.inf and math.isfinite(value)):
        return f"{value:.3g} ± {error:.1g}"
    decimals = -math.floor(math.log10(error / 3.5))
    power = math.floor(math.log10(max(abs(value), error)))
    has_exponent = not -5 < power < 6
    if has_exponent:
        value, error, decimals = value / 10**power, error / 10**power, decimals + power
    # Adding 0.0 turns −0.0 into 0.0.
    both = " ± ".join(f"{round(x, decimals) + 0.0:.{max(decimals, 0)}f}" for x in (value, error))
    return f"({both})e{power}" if has_exponent else both


def significant(value: float, digits: int) -> str:
    """Return ``value`` to ``digits`` significant digits, with an exponent only if it is extreme.

    With two digits, 12345 is "12,000", 0.012345 is "0.012", and 1.2345e-7 is "1.2e-07".
    """
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    power = math.floor(math.log10(abs(value)))
    if not -5 < power < 9:
        return f"{value:.{digits - 1}e}"
    decimals = digits - 1 - power
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def with_interval(value: float, interval: Sequence[float]) -> str:
    """Return a value with its interval, as in "0.32 (95% interval 0.23 to 0.42)".

    There are enough digits to distinguish the value from the nearer end of the interval.
    """
    low, high = interval
    gaps = [abs(end - value) for end in interval if 0 < abs(end - value) < math.inf]
    digits = 2
    if gaps and abs(value) > min(gaps):
        digits += math.floor(math.log10(abs(value) / min(gaps)) + 0.3)
    shown = significant(value, digits) if math.isfinite(value) else "no finite value"
    if low == high:
        return shown
    if math.isinf(low) and math.isinf(high):
        return f"{shown} (any value is in the 95% interval)"
    if math.isinf(high):
        return f"{shown} (95% interval {significant(low, digits)} or more)"
    if math.isinf(low):
        return f"{shown} (95% interval {significant(high, digits)} or less)"
    return f"{shown} (95% interval {significant(low, digits)} to {significant(high, digits)})"


def format_p_value(p_value: float) -> str:
    """Return a p-value as in "0.026", or as "< 1e-300" if it may have underflowed."""
    return f"{p_value:.2g}" if p_value >= 1e-300 else "< 1e-300"


def parameters_label(mean: float, turnover: float, q: float) -> str:
    """Return the parameters of the process for a legend, as in "E = 10, μ = 0.25, q = 0.1"."""
    return f"E = {mean:g}, μ = {turnover:.4g}, q = {q:g}"


def listed(items: Sequence[str], conjunction: str = "and") -> str:
    """Return ``items`` as a list in prose, as in "a and b" or "a, b, and c"."""
    if len(items) < 3:
        return f" {conjunction} ".join(items)
    return f"{', '.join(items[:-1])}, {conjunction} {items[-1]}"


def indented_list(entries: Sequence[str], max_entries: int) -> list[str]:
    """Return an indented line for each of the first entries, and one that counts any others."""
    lines = [f"  {entry}" for entry in entries[:max_entries]]
    if len(entries) > max_entries:
        lines.append(f"  and {len(entries) - max_entries} more")
    return lines


def shown_fields(result: Any) -> dict[str, Any]:
    """Return the fields of a dataclass by name, except those declared with ``repr=False``."""
    return {field.name: getattr(result, field.name) for field in fields(result) if field.repr}


class Tabular:
    """A result that prints as a table.

    A subclass defines `_rows`, or `_sections` for a table with headings. A dataclass must be
    declared with ``repr=False``.
    """

    def _rows(self) -> TableRows:
        raise NotImplementedError

    def _sections(self) -> TableSections:
        return {"": list(self._rows())}

    def __repr__(self) -> str:
        return "\n\n".join(
            f"{heading}\n{aligned(rows, indent='  ')}" if heading else aligned(rows)
            for heading, rows in self._sections().items()
            if rows
        )

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        sections = self._sections().items()
        blocks = [_html_section(heading, rows) for heading, rows in sections if rows]
        return f"<table>{'<tr><td></td></tr>'.join(blocks)}</table>"


def _html_section(heading: str, rows: TableRows) -> str:
    """Return the HTML rows of a section, aligned as by `aligned`.

    The last cell of a row spans all the remaining columns.
    """
    html = f"<tr>{_html_cell('th', heading, 'left', _MAX_COLUMNS)}</tr>" if heading else ""
    for *padded, last in rows:
        cells = [_html_cell("td" if heading else "th", label, "left") for label in padded[:1]]
        cells += [_html_cell("td", number, "right") for number in padded[1:]]
        cells += [_html_cell("td", last, "left", _MAX_COLUMNS - len(padded))]
        html += f"<tr>{''.join(cells)}</tr>"
    return html


def _html_cell(tag: str, text: str, align: str, span: int = 1) -> str:
    return f'<{tag} colspan="{span}" style="text-align: {align}">{escape(text)}</{tag}>'


def labelled_rows(result: Tabular) -> list[tuple[str, str]]:
    """Return the table of ``result`` as pairs of a label and a text.

    A heading has no text, and a sentence has no label. This is a function and not a method, so that
    users do not see it among the members of a result.
    """
    pairs = []
    for heading, rows in result._sections().items():
        if heading and rows:
            pairs.append((heading, ""))
        for first, *rest in rows:
            pairs.append((first, " | ".join(rest)) if rest else ("", first))
    return pairs
