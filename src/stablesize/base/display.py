"""Results as short tables, in a terminal and in Jupyter."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import fields
from html import escape
from typing import Any

LabelledRows = Iterable[tuple[str, str]]


def aligned(rows: LabelledRows) -> str:
    """Labels and their texts, as two columns."""
    rows = list(rows)
    width = max((len(label) for label, _ in rows), default=0)
    return "\n".join(f"{label:<{width}}  {text}" for label, text in rows)


def listed_lines(lines: Iterable[int], most: int = 10, more: bool = False) -> str:
    """As in "line 3" or "lines 3, 8, …". ``more`` says that there are others."""
    numbers = [str(line) for line in lines]
    shown = numbers[:most]
    if more or len(numbers) > most:
        shown.append("…")
    word = "lines" if len(numbers) > 1 else "line"
    return f"{word} {', '.join(shown)}"


def printable(text: str) -> str:
    """``text`` on one line, with single spaces and no control characters."""
    return "".join(filter(str.isprintable, " ".join(text.split())))


def with_error(value: float, error: float) -> str:
    """As in "0.295 ± 0.009". An error keeps one digit, or two if they are below 35."""
    if not (0 < error < math.inf and math.isfinite(value)):
        return f"{value:.3g} ± {error:.1g}"
    decimals = -math.floor(math.log10(error / 3.5))
    power = math.floor(math.log10(max(abs(value), error)))
    if not -5 < power < 6:
        value, error, decimals = value / 10**power, error / 10**power, decimals + power
    both = " ± ".join(f"{round(x, decimals) + 0.0:.{max(decimals, 0)}f}" for x in (value, error))
    return both if -5 < power < 6 else f"({both})e{power}"


def significant(value: float, digits: int) -> str:
    """A number with so many significant digits. Only a very small or large one has an exponent."""
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    power = math.floor(math.log10(abs(value)))
    if not -5 < power < 9:
        return f"{value:.{digits - 1}e}"
    decimals = digits - 1 - power
    return f"{round(value, decimals):,.{max(decimals, 0)}f}"


def with_interval(value: float, interval: Sequence[float]) -> str:
    """As in "0.32 (95% interval 0.23 to 0.42)". The digits tell the value from its nearer end."""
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


def p_in_words(p_value: float) -> str:
    """As in "p = 0.026". A p-value is never 0, though a double may not hold it."""
    return f"p = {p_value:.2g}" if p_value >= 1e-300 else "p < 1e-300"


def parameters_label(mean: float, turnover: float, q: float) -> str:
    """The parameters of the process for a legend, as in "E = 10, μ = 0.25, q = 0.1"."""
    return f"E = {mean:g}, μ = {turnover:.4g}, q = {q:g}"


def listed(items: Sequence[str], joint: str = "and") -> str:
    """As in "a and b", or "a, b, and c"."""
    if len(items) < 3:
        return f" {joint} ".join(items)
    return f"{', '.join(items[:-1])}, {joint} {items[-1]}"


def shown_fields(result: Any) -> dict[str, Any]:
    """The fields of a dataclass, less those that it keeps to itself."""
    return {field.name: getattr(result, field.name) for field in fields(result) if field.repr}


class Tabular:
    """A result that prints as its `_rows`. A dataclass must be declared with ``repr=False``."""

    def _rows(self) -> LabelledRows:
        raise NotImplementedError

    def __repr__(self) -> str:
        return aligned(self._rows())

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        left = 'style="text-align: left"'
        rows = (
            f"<tr><th {left}>{escape(a)}</th><td {left}>{escape(b)}</td></tr>"
            for a, b in self._rows()
        )
        return f"<table>{''.join(rows)}</table>"


def labelled_rows(result: Tabular) -> list[tuple[str, str]]:
    """The table of ``result``. It is no method, so that users do not meet it among the members."""
    return list(result._rows())
