"""Do the largest rows of a table look like sums of others, as regions do among countries?

Such sums often overlap, so their names count as evidence as well as their values.
"""

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inputs import vocabulary
from stablesize.inputs.grid.numerals import parse
from stablesize.inputs.layout.layout import words_of
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import Label, label_of

_LARGEST = 12  # rows that are examined
_FEWEST_ROWS = 2 * _LARGEST
_TIMES_AS_OFTEN = 5  # that the largest rows must be named like groups, as the rows at large are
_MOST_LEVELS = 3  # of sums, such as the world, its continents and their regions
_CHANCE = 1e-3  # an exact sum must be less likely than this by chance
_SURPLUS = 1.1  # by which the rows must exceed their total, which may be rounded or estimated


def _words_on(table: Table, line: int) -> set[str]:
    return set(words_of(" ".join(table.grid.cells(line))))


def _named_like_groups(table: Table, largest_lines: list[int]) -> list[int]:
    """Those with a word such as "union" or "income", if several have one and few others do."""
    words = vocabulary.AGGREGATES | vocabulary.GROUPS
    named = [line for line in largest_lines if words & _words_on(table, line)]
    if len(named) < 2:
        return []
    others = [line for line, _ in table.head if line not in largest_lines]
    usual_share = np.mean([bool(words & _words_on(table, line)) for line in others])
    return named if len(named) >= _TIMES_AS_OFTEN * usual_share * _LARGEST else []


def _exact_sums(largest: Floats, total: float) -> list[int]:
    """The places of some of ``largest`` that add up to all other rows, once or a few times.

    Every subset is tried, so the total must be large enough to make a match by chance unlikely.
    """
    subsets = (np.arange(2**_LARGEST)[:, None] >> np.arange(_LARGEST)) & 1
    grain = np.gcd.reduce(largest.astype(np.int64))
    if np.any(largest % 1) or total * _CHANCE < grain * len(subsets) * _MOST_LEVELS:
        return []
    sums = subsets @ largest
    for levels in range(1, _MOST_LEVELS + 1):
        matches = np.flatnonzero(sums == levels * (total - sums))
        if len(matches):
            return np.flatnonzero(subsets[matches[0]]).tolist()
    return []


def _exceeds_excluded_total(table: Table, column: int, total: float, largest: float) -> bool:
    """Whether --where left out a row for the whole, and the rest add up to more than that."""
    for line in table.excluded[:_LARGEST]:
        cells = table.grid.cells(line)
        is_whole = vocabulary.AGGREGATES & _words_on(table, line) or (
            max(map(label_of, cells)) > Label.NONE
        )
        value = parse(table.cell(line, column), table.options.decimal or ".") or 0
        if is_whole and largest <= float(value) * (table.options.scale or 1) < total / _SURPLUS:
            return True
    return False


def doubt_the_sums(table: Table, column: int, sizes: Numbers) -> None:
    """``sizes`` are the numbers in ``column``, of which each row is one item."""
    rows = sizes.largest_rows(_LARGEST)
    if len(table.lines) < _FEWEST_ROWS or len(rows) < _LARGEST:
        return
    values = sizes.values[sizes.codes[rows]]
    lines = table.lines[rows].tolist()
    total = float(np.nansum(sizes.values * sizes.counts))
    exact = [lines[place] for place in _exact_sums(values, total)]
    named = _named_like_groups(table, lines)
    if len(exact) > 1:
        suspects, reason = exact, "they add up to the other rows exactly"
    elif named:
        suspects, reason = named, "they are named like groups"
    elif _exceeds_excluded_total(table, column, total, values[0]):
        suspects, reason = lines, "the rows add up to more than the total that was left out"
    else:
        return
    names = ", ".join(repr(table.label(line, [column])) for line in suspects[:6])
    table.report.notes.append(
        f"Some of the largest items look like sums of others, since {reason}: {names}. All were "
        f"fitted. If they are sums, {table.way_to_leave_out([column])}."
    )
