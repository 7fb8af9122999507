"""Warn if some of the fitted rows seem to be sums of others, as regions are among countries.

The totals that can be identified were already removed by `sizes.totals`. These checks find sums
whose members are not adjacent, and they remove nothing. `MAX_LEVELS` (3) is the greatest number of
levels of totals, such as the world, its continents and their regions. Each level counts every
ordinary row once.
"""

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inputs import vocabulary
from stablesize.inputs.grid.numerals import parse
from stablesize.inputs.layout.layout import words_of
from stablesize.inputs.sizes.margins import MAX_LEVELS
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.table import Table

_LARGEST = 12  # the number of largest rows that are examined
_MIN_ROWS = 2 * _LARGEST
_SIGNIFICANCE = 1e-3  # the probability of an exact sum by coincidence must be below this
_SURPLUS = 1.1  # the rows must exceed their stated total, which may be inexact, by this factor


def _exact_sums(largest: Floats, total: float) -> list[int]:
    """Return the indices of a subset of ``largest`` that sums to 1, 2 or 3 times all other rows.

    An example is the continents in a list of countries. ``total`` is the sum of all rows. Every
    subset is tried, so the total must be large enough to make a coincidence unlikely. Its
    probability is taken to be the number of subsets, times `MAX_LEVELS`, times the greatest common
    divisor of ``largest``, over ``total``. The result is [] if it is too high, if a value is not an
    integer, or if no subset matches.
    """
    # Row i has the binary digits of i, so that the rows are the indicators of all subsets.
    subsets = (np.arange(2**_LARGEST)[:, None] >> np.arange(_LARGEST)) & 1
    if np.any(largest % 1):
        return []
    unit = np.gcd.reduce(largest.astype(np.int64))
    if total * _SIGNIFICANCE < unit * len(subsets) * MAX_LEVELS:
        return []
    sums = subsets @ largest
    for levels in range(1, MAX_LEVELS + 1):
        matches = np.flatnonzero(sums == levels * (total - sums))
        if len(matches):
            return np.flatnonzero(subsets[matches[0]]).tolist()
    return []


def _excluded_total(table: Table, column: int) -> tuple[str, float] | None:
    """Return the label and size of a row such as "World" that `where` excluded, or None.

    ``table.excluded_lines`` are the rows that a condition such as "area!=World" left out, and
    ``table.where_columns`` are the columns that the conditions name. The size is that in
    ``column``, times the option `scale`.
    """
    totals = []
    for line in table.excluded_lines:
        names = [set(words_of(table.cell(line, other))) for other in table.where_columns]
        size = parse(table.cell(line, column), table.options.decimal or ".")
        if size and any(name and name <= vocabulary.WORLD | vocabulary.TOTALS for name in names):
            totals.append((float(size) * (table.options.scale or 1), line))
    if len(totals) != 1:  # with several, the table has groups, each with its own total
        return None
    return table.label(totals[0][1], [column]), totals[0][0]


def check_for_sums(table: Table, column: int, sizes: Numbers) -> None:
    """Warn if the largest rows sum to the rest, or all rows exceed an excluded "World" row.

    ``sizes`` are the numbers in ``column``: row i has ``values[codes[i]]``, and ``counts`` has the
    number of rows with each code. The excluded row is taken for a total only if it is at least as
    large as the largest row that was fitted.
    """
    rows = sizes.largest_rows(_LARGEST)
    if len(table.lines) < _MIN_ROWS or len(rows) < _LARGEST:
        return
    values = sizes.values[sizes.codes[rows]]
    total = float(np.nansum(sizes.values * sizes.counts))
    exact = [table.lines[rows[place]] for place in _exact_sums(values, total)]
    stated = _excluded_total(table, column)
    if len(exact) > 1:
        names = ", ".join(repr(table.label(line, [column])) for line in exact)
        finding = f"These add up to the other rows exactly, once or several times: {names}."
    elif stated and values[0] <= stated[1] < total / _SURPLUS:
        finding = f"The rows add up to {total / stated[1]:.2g} times {stated[0]!r}."
    else:
        return
    table.report.warn(
        f"Some of the largest rows look like sums of others. {finding} All were fitted. If there "
        f"are sums among them, {table.exclusion_advice([column])}.",
        "sums",
        "where",
    )
