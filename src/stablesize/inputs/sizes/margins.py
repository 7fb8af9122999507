"""Find the marginal totals in a table whose rows are added up by a key, a size or a name.

In `region,size,firms`, the rows of the region "Total" would count every firm again. There, the
*key* of a row is its size, and its *amount*, which is added up for each key, is its number of
firms. A plain column of sizes, with one observation in each row, is handled by `totals`.

`TotalLabel` ranks the labels: NONE < ALL "All firms" < PART "North total" < BARE "Total" < CERTAIN
"Subtotal". A *plain* label is BARE or CERTAIN.
"""

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.display import listed_lines
from stablesize.base.messages import spelled
from stablesize.inputs.classes.size_classes import ROUNDING
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import TotalLabel, rows_by_label, total_labels

SUM_TOLERANCE = 0.002  # the relative error allowed where a looser match could be a coincidence
MAX_LEVELS = 3  # of totals, such as the world, its continents and their regions
_MIN_KEYS = 3


def add_up_to_the_rest(amounts: Floats, is_labelled: Bools) -> bool:
    """Return whether the labelled rows sum to 1, 2 or 3 times the sum of all other rows.

    Each level of totals counts everything once, so subtotals and a grand total give a factor of 2.
    For example, the labelled rows 7, 30 and 37 sum to twice as much as the other rows 3, 4, 10 and
    20.
    """
    rest = np.nansum(amounts[~is_labelled])
    times = np.nansum(amounts[is_labelled]) / rest if rest else 0
    return bool(1 <= round(times) <= MAX_LEVELS and abs(times - round(times)) <= SUM_TOLERANCE)


def _cover_each_key(keys: Ints | Indices, amounts: Floats, is_labelled: Bools) -> bool:
    """Return whether, for each key, the labelled rows sum to at least as much as the others.

    For example, `Total,1,20` covers `North,1,9` and `South,1,7`, even if some region is not listed.
    A shortfall of 2% is allowed for rounding, and the other rows must have at least three keys.
    """
    _, key = np.unique(keys, return_inverse=True)
    amounts = np.nan_to_num(amounts)
    totals = np.bincount(key, amounts * is_labelled)
    parts = np.bincount(key, amounts * ~is_labelled)
    return int(np.count_nonzero(parts)) >= _MIN_KEYS and all(totals >= (1 - ROUNDING) * parts)


def margin_rows(table: Table, keys: Ints | Indices, amounts: Floats) -> Bools:
    """Return for each row whether it is labelled as a total, and its value or position agrees.

    ``keys`` and ``amounts`` have an entry for each row. Labelled rows that are kept get a warning
    if they are large.

    The first of three rules that applies decides. The labelled rows are totals if together they sum
    to a multiple of the rest, which is tried for all labels and then without the weaker ones. The
    rows with plain labels are totals if they cover each key. Otherwise only a plain label that
    occurs once is accepted, as in the last row of `1,9⏎2,7⏎Total,20`.
    """
    is_total = np.zeros(len(amounts), bool)
    by_line = {} if table.options.totals == "keep" else total_labels(table)
    if not by_line:
        return is_total
    labels = np.zeros(len(amounts), int)
    labels[table.lines.searchsorted(list(by_line))] = list(by_line.values())
    is_plain = labels >= TotalLabel.BARE
    if np.any(amounts != 1):  # if the rows are only counted, their sums are no evidence
        for weakest in (TotalLabel.ALL, TotalLabel.PART, TotalLabel.BARE):
            if add_up_to_the_rest(amounts, labels >= weakest):
                return labels >= weakest
        if _cover_each_key(keys, amounts, is_plain):
            return is_plain

    # A "Total" that occurs only once is accepted in the first or last row, or if it is the largest.
    largest = np.nanmax(amounts[~is_plain], initial=0)
    for row, *others in rows_by_label(table, by_line):
        stands_out = row in (0, len(amounts) - 1) or amounts[row] > largest
        is_total[row] = is_plain[row] and stands_out and not others
    is_kept = (labels >= TotalLabel.PART) & ~is_total
    if np.nansum(amounts[is_kept]) > np.nansum(amounts[labels == TotalLabel.NONE]) / 2:
        warn_of_possible_totals(table, table.lines[is_kept])
    return is_total


def warn_of_possible_totals(table: Table, lines: Indices) -> None:
    """Warn that the rows on ``lines`` were fitted, although they may be totals."""
    table.report.warn(
        f"There may be a total or subtotal on {listed_lines(lines[:11])}. The evidence is weak, so "
        f"every such row was fitted. If it is a total, exclude it with {spelled('where')}.",
        "possible_totals",
        "where",
    )
