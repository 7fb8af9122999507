"""Are some rows of a table sums of others, as regions are among countries?"""

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inputs import vocabulary
from stablesize.inputs.grid.numerals import parse
from stablesize.inputs.layout.layout import words_of
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.table import Table

_LARGEST = 12  # rows that are examined
_FEWEST_ROWS = 2 * _LARGEST
_MOST_LEVELS = 3  # of sums, such as the world, its continents and their regions
_CHANCE = 1e-3  # an exact sum must be less likely than this by chance
_SURPLUS = 1.1  # by which the rows must exceed their total, which may be rounded or estimated


def _exact_sums(largest: Floats, total: float) -> list[int]:
    """The places of some of ``largest`` that add up to all other rows, once or a few times.

    Every subset is tried, so the total must be large enough to make a match by chance unlikely.
    """
    subsets = (np.arange(2**_LARGEST)[:, None] >> np.arange(_LARGEST)) & 1
    if np.any(largest % 1):
        return []
    grain = np.gcd.reduce(largest.astype(np.int64))
    if total * _CHANCE < grain * len(subsets) * _MOST_LEVELS:
        return []
    sums = subsets @ largest
    for levels in range(1, _MOST_LEVELS + 1):
        matches = np.flatnonzero(sums == levels * (total - sums))
        if len(matches):
            return np.flatnonzero(subsets[matches[0]]).tolist()
    return []


def _excluded_whole(table: Table, column: int) -> tuple[str, float] | None:
    """The name and the size of the largest row such as World that the option `where` left out."""
    wholes = []
    for line in table.excluded:
        names = [set(words_of(table.cell(line, chosen))) for chosen in table.chosen]
        size = parse(table.cell(line, column), table.options.decimal or ".")
        if size and any(name and name <= vocabulary.WORLD | vocabulary.TOTALS for name in names):
            wholes.append((float(size) * (table.options.scale or 1), line))
    if len(wholes) != 1:  # with several, the table has groups, and each has a whole of its own
        return None
    return table.label(wholes[0][1], [column]), wholes[0][0]


def check_for_sums(table: Table, column: int, sizes: Numbers) -> None:
    """Warn if arithmetic shows sums among the rows. ``sizes`` are the numbers in ``column``."""
    rows = sizes.largest_rows(_LARGEST)
    if len(table.lines) < _FEWEST_ROWS or len(rows) < _LARGEST:
        return
    values = sizes.values[sizes.codes[rows]]
    total = float(np.nansum(sizes.values * sizes.counts))
    exact = [table.lines[rows[place]] for place in _exact_sums(values, total)]
    whole = _excluded_whole(table, column)
    if len(exact) > 1:
        names = ", ".join(repr(table.label(line, [column])) for line in exact)
        finding = f"These add up to the other rows exactly, once or several times: {names}."
    elif whole and values[0] <= whole[1] < total / _SURPLUS:
        finding = f"The rows add up to {total / whole[1]:.2g} times {whole[0]!r}."
    else:
        return
    table.report.warn(
        f"Some of the largest items look like sums of others. {finding} All were fitted. If there "
        f"are sums among them, {table.way_to_leave_out([column])}.",
        "sums",
        "where",
    )
