"""The totals in a table whose rows are added up by a key, such as a size or a name.

In `region,size,firms`, the rows of the region "Total" would count every firm again.
"""

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.display import listed_lines
from stablesize.base.messages import spelled
from stablesize.inputs.classes.size_classes import ROUNDING
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import Label, rows_by_label, total_labels

_EXACT = 0.002  # the error that is allowed to one sum, which could be a match by chance
_MOST_LEVELS = 3  # of totals, as with those of the rows, of the columns and of the whole
_FEWEST_KEYS = 3


def add_up_to_the_rest(amounts: Floats, is_labelled: Bools) -> bool:
    """Whether the labelled rows have the same sum as all others, once for each level of totals."""
    rest = np.nansum(amounts[~is_labelled])
    times = np.nansum(amounts[is_labelled]) / rest if rest else 0
    return bool(1 <= round(times) <= _MOST_LEVELS and abs(times - round(times)) <= _EXACT)


def _cover_each_key(keys: Ints | Indices, amounts: Floats, is_labelled: Bools) -> bool:
    """Whether the labelled rows of each key hold at least as much as its other rows do."""
    _, key = np.unique(keys, return_inverse=True)
    amounts = np.nan_to_num(amounts)
    totals = np.bincount(key, amounts * is_labelled)
    parts = np.bincount(key, amounts * ~is_labelled)
    return int(np.count_nonzero(parts)) >= _FEWEST_KEYS and all(totals >= (1 - ROUNDING) * parts)


def margin_rows(table: Table, keys: Ints | Indices, amounts: Floats) -> Bools:
    """For each row, whether it is labelled as a total, and arithmetic or its place confirms that.

    ``keys`` and ``amounts`` have an entry for each row.
    """
    is_total = np.zeros(len(amounts), bool)
    by_line = {} if table.options.totals == "keep" else total_labels(table)
    if not by_line:
        return is_total
    labels = np.zeros(len(amounts), int)
    labels[table.lines.searchsorted(list(by_line))] = list(by_line.values())
    are_counted = bool(np.all(amounts == 1))  # then a sum shows nothing
    for least in () if are_counted else (Label.ALL, Label.PART, Label.BARE):
        if add_up_to_the_rest(amounts, labels >= least):
            return labels >= least
    is_plain = labels >= Label.BARE
    if not are_counted and _cover_each_key(keys, amounts, is_plain):
        return is_plain

    # A label that comes only once is believed at either end, or if no other row is as large.
    largest = np.nanmax(amounts[~is_plain], initial=0)
    for row, *others in rows_by_label(table, by_line):
        stands_out = row in (0, len(amounts) - 1) or amounts[row] > largest
        is_total[row] = is_plain[row] and stands_out and not others
    is_kept = (labels >= Label.PART) & ~is_total
    if np.nansum(amounts[is_kept]) > np.nansum(amounts[labels == 0]) / 2:
        warn_of_possible_totals(table, table.lines[is_kept])
    return is_total


def warn_of_possible_totals(table: Table, lines: Indices) -> None:
    """Say that the rows on ``lines`` were fitted, though they may be totals."""
    table.report.warn(
        f"There may be a total or subtotal on {listed_lines(lines[:11])}. The evidence is weak, so "
        f"every such row was fitted. If it is one, leave it out with {spelled('where')}.",
        "possible_totals",
        "where",
    )
