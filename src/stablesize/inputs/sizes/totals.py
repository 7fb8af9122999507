"""Find the totals and subtotals in a column of sizes that has one observation in each row.

A label alone is weak evidence, since "Total" is a firm and "all" is a word. So is a sum alone,
since small numbers add up by coincidence. The rules here weigh the two together. Tables whose rows
are added up by a key are handled by `margins`.

Throughout, ``values`` has the size in each row, or NaN, and ``labels`` maps the index of a row to
its `TotalLabel`: ALL "All firms" < PART "North total" < BARE "Total" < CERTAIN "Subtotal". A
*plain* label is BARE or CERTAIN. A *block* is a run of consecutive rows, and the *members* of a
total are the rows that it sums. A *withheld* row has no value, although its total may include it.
The *tally* of some rows is an array of their number, their sum, and the number withheld.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.display import listed_lines
from stablesize.base.messages import spelled
from stablesize.inputs.classes.size_classes import ROUNDING
from stablesize.inputs.sizes.margins import add_up_to_the_rest, warn_of_possible_totals
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import TotalLabel, rows_by_label

# For labelled rows.
_MAX_ROUNDING = 5 * ROUNDING  # the relative error of a sum of many small rounded numbers
_MAX_WITHHELD = 10  # withheld rows may add this multiple of the known ones to a bare "Total"
_NEARLY_ALL = 0.9  # a total reaches this share of the sum of its members, however it is rounded
_MIN_COVERED = 0.25  # the share of all rows that the subtotals of a table must cover
_MIN_EXACT_SUM = 1000  # a smaller exact sum may be a coincidence
_MAX_GRAND_TOTALS = 3  # only so many of the largest rows are tested as the sum of all others
_MIN_ADDING_UP = 2 / 3  # the share of the rows with one repeated label that must be sums
_FEW_REPEATS = 3  # a label in only so many rows is not a category
_MANY_MEMBERS = 5  # a single row seldom exceeds the sum of so many by coincidence
_MAX_UNLISTED = 0.25  # unlisted members may add this share to the sum of the listed ones
_MAX_FOOTER = 4  # rows below a grand total, such as "Average" and "Median"

# For unlabelled rows.
_MAX_ROWS = 100_000  # a longer table is not searched for subtotals
_MIN_ROWS = 11  # among fewer rows, one may be half of the total by coincidence
_MAX_CANDIDATES = 200  # only so many of the largest rows are tested as sums
_ODDS_PER_CANDIDATE = 100  # the required odds against a coincidence, for each row that is tested
_ROWS_PER_SUBTOTAL = 4  # on average, including itself. Shorter blocks add up by coincidence.
_FLOAT_ERROR = 1e-14  # the relative error of a sum in floating point


def total_rows(table: Table, numbers: Numbers, labels_by_line: dict[int, TotalLabel]) -> list[int]:
    """Return the indices of the rows that are totals, given the sizes ``numbers`` of ``table``.

    In `Ayr,30⏎Bath,40⏎Total,70`, the result is [2]. ``labels_by_line`` has the labels by line of
    the file, and ``table.lines`` has the line of each row. Warn of totals that have no label, and
    of rows that are kept but may be totals.
    """
    labels = {bisect_left(table.lines, line): label for line, label in labels_by_line.items()}
    labelled: list[int] = []
    possible: list[int] = []
    if labels:
        groups = rows_by_label(table, labels_by_line)
        labelled, possible = _labelled_totals(numbers.by_row(), labels, groups)
    # A few rows below the only total are probably summaries, such as "Average".
    if len(labelled) == 1 and labelled[0] >= max(_MIN_ROWS, len(numbers.codes) - 1 - _MAX_FOOTER):
        possible += range(labelled[0] + 1, len(numbers.codes))
    unlabelled, possibly_unlabelled = _unlabelled_totals(numbers, labelled)
    if unlabelled:
        table.report.warn(
            f"Unlabelled totals or subtotals of other rows were left out, on "
            f"{listed_lines(table.lines[unlabelled])}. If such rows are data, pass "
            f"{spelled('totals', 'keep')}.",
            "unlabelled_totals",
            "totals",
        )
    if possible := sorted({*possible, *possibly_unlabelled} - {*unlabelled}):
        warn_of_possible_totals(table, table.lines[possible])
    return [*labelled, *unlabelled]


def _labelled_totals(
    values: Floats, labels: dict[int, TotalLabel], groups: list[list[int]]
) -> tuple[list[int], list[int]]:
    """Return the labelled rows that are totals, and those that only may be.

    Each of ``groups`` lists the rows with the same label. A repeated label marks totals only if
    most of its rows are sums, or if together they equal the sum of the rest. Otherwise it is an
    ordinary category, as in a column of "early", "late" and "overall".
    """
    groups = [rows for rows in groups if len(rows) > 1]
    plausible = _plausible_labels(values, labels)
    repeated = {row for rows in groups for row in rows}
    found = _confirmed_totals(values, plausible, repeated) if plausible else set()
    possible = {row for row, label in plausible.items() if label >= TotalLabel.PART}

    boundaries = [-1, *sorted(labels), len(values)]
    is_labelled = np.zeros(len(values), bool)
    is_labelled[list(labels)] = True
    for rows in groups:
        is_plain = labels[rows[0]] >= TotalLabel.BARE
        is_in_group = np.zeros(len(values), bool)
        is_in_group[rows] = True
        without_other_labels = np.where(is_labelled & ~is_in_group, 0, values)
        loose = [row for row in rows if is_plain and _is_loose_subtotal(values, boundaries, row)]
        if len(found.intersection(rows).union(loose)) >= _MIN_ADDING_UP * len(rows):
            found.update(loose)  # a "Total" below each region
        elif is_plain and add_up_to_the_rest(without_other_labels, is_in_group):
            found.update(rows)  # the "men" of all towns, then the "women", then the "Total"
        elif len(rows) > _FEW_REPEATS:  # a category, so any sum was a coincidence
            found.difference_update(rows)
            is_large = np.nansum(values[rows]) >= _NEARLY_ALL * np.nansum(values[~is_in_group])
            if labels[rows[0]] < TotalLabel.CERTAIN and not is_large:
                possible.difference_update(rows)
    return sorted(found), sorted(possible - found)


def _plausible_labels(values: Floats, labels: dict[int, TotalLabel]) -> dict[int, TotalLabel]:
    """Return the ``labels`` whose rows are large enough to be totals.

    In a list of word counts, `total,3` is an ordinary word. All labels pass if the table starts or
    ends with a total. Otherwise a row must exceed every unlabelled row, or nearly reach the sum of
    the block on one side of it. Unless its label is CERTAIN or its sum is large and exact, such
    blocks must together cover much of the table.
    """
    if _has_total_at_an_end(values, labels):
        return labels
    rows = sorted(labels)
    # blocks[i] has the unlabelled rows just above rows[i], and blocks[i + 1] those just below it.
    blocks = np.split(np.nan_to_num(values), rows)
    blocks[1:] = [block[1:] for block in blocks[1:]]
    largest = max(block.max(initial=0) for block in blocks)
    passed = [row for row in rows if values[row] > largest or np.isnan(values[row])]
    covered: dict[int, int] = {}  # the number of rows that each labelled row may sum
    for i, row in enumerate(rows):
        for block in blocks[i : i + 2]:
            if len(block) > 1 and values[row] >= _NEARLY_ALL * block.sum():
                covered[row] = max(len(block), covered.get(row, 0))
                is_exact = values[row] == block.sum() >= _MIN_EXACT_SUM
                if is_exact or labels[row] == TotalLabel.CERTAIN:
                    passed.append(row)
    if sum(covered.values()) >= _MIN_COVERED * len(values):
        passed += covered
    # If one plain label passes, so do all of its strength, such as a subtotal of a single member.
    strengths = {labels[row] for row in passed if labels[row] >= TotalLabel.BARE}
    passed += [row for row in rows if labels[row] in strengths]
    return {row: labels[row] for row in passed}


def _has_total_at_an_end(values: Floats, labels: dict[int, TotalLabel]) -> bool:
    """Return whether the first or last row has a plain label, and a value that may be a total.

    The value may be a mean or a count instead of a sum. But it must not be at or just below the
    minimum of the other rows, as that of the word "total" is at the end of a sorted list.

    "At or just below" means from half of that minimum up to the minimum itself. So
    `the,90⏎of,40⏎total,38` has no total, but `Ayr,90⏎Bath,40⏎Total,2` has one.
    """
    minimum = np.nanmin(np.delete(values, list(labels)), initial=np.inf)
    ends = [
        row for row in (0, len(values) - 1) if labels.get(row, TotalLabel.NONE) >= TotalLabel.BARE
    ]
    return any(not minimum / 2 <= values[row] <= minimum for row in ends)


def _confirmed_totals(
    values: Floats, labels: dict[int, TotalLabel], repeated: set[int]
) -> set[int]:
    """Return the labelled rows that are sums of other rows, or whose label alone is enough.

    ``repeated`` has the rows whose label occurs more than once in its column. There are three
    steps, and each uses the totals that were found before it. Sums need only match up to rounding.

    1. Accept a label that needs no sum of a block, such as a single "Total" in the last row.
    2. Accept a subtotal that sums the block just above or below it, as in
       `a,3⏎b,4⏎North total,7⏎c,10⏎d,20⏎South total,30`. The weakest label, ALL, counts here only if
       there are three labelled rows or more.
    3. Accept a grand total that sums all other rows that are not totals, wherever it stands, as in
       `a,30⏎All firms,100⏎b,50⏎c,20`.
    """
    # A label that occurs once is enough for a "Subtotal", and a "Total" at an end or with no value.
    ends = (0, len(values) - 1)
    bare = {row for row, label in labels.items() if label == TotalLabel.BARE}
    found = {row for row, label in labels.items() if label == TotalLabel.CERTAIN}
    found |= {row for row in bare if row in ends or np.isnan(values[row])}
    found -= repeated
    # A spreadsheet's sum of a whole column includes the subtotals, so it is half of all values.
    found |= {row for row in bare.intersection(ends) if 2 * values[row] == np.nansum(values)}

    has_several = sum(label >= TotalLabel.PART for label in labels.values()) > 1
    above = _cumulative_tallies(values, labels)  # above[i] is the tally of all rows above row i

    def is_sum_of(row: int, tally: Floats) -> bool:
        """Return whether the value in ``row`` is the sum of the rows with this ``tally``.

        If some of them are withheld, a BARE "Total" may be up to 11 times the known sum. Another
        label may be up to twice that sum if it is in the first or last row, or if the table has
        several labels of PART or above. Otherwise nothing is allowed for withheld rows.
        """
        slack = 1 if has_several or row in ends else 0
        return _matches_tally(values[row], tally, _MAX_WITHHELD if row in bare else slack)

    def between(first: int, second: int) -> Floats:
        """Return the tally of the rows strictly between two rows."""
        return above[max(first, second)] - above[min(first, second) + 1]

    # A subtotal stands below its members or above them, so scan in both directions. The members
    # reach back to the last total that was found, or to the last labelled row.
    for edge, order in ((-1, sorted(labels)), (len(values), sorted(labels, reverse=True))):
        last_found = last_seen = edge
        for row in order:
            may_be_subtotal = labels[row] >= TotalLabel.PART or len(labels) > 2
            tallies = (between(row, last_found), between(row, last_seen))
            if may_be_subtotal and any(is_sum_of(row, tally) for tally in tallies):
                found.add(row)
            if row in found:
                last_found = row
            last_seen = row

    # A grand total may stand anywhere. It sums all rows except itself and the other totals.
    largest_first = sorted(labels.keys() - found, key=lambda row: -np.nan_to_num(values[row]))
    for row in largest_first[:_MAX_GRAND_TOTALS]:
        totals = sum(above[total + 1] - above[total] for total in (*found, row))
        if is_sum_of(row, above[len(values)] - totals):
            found.add(row)
    return found


def _cumulative_tallies(values: Floats, rows: Iterable[int]) -> dict[int, Floats]:
    """Return the tally of ``values[:i]`` for i at both ends and on both sides of each of ``rows``.

    The difference of two such tallies is the tally of the block between them. For the values 3, NaN
    and 7, and the row 2, the result is {0: [0, 0, 0], 2: [2, 3, 1], 3: [3, 10, 1]}.
    """
    stops = sorted({0, len(values)} | {row + side for row in rows for side in (0, 1)})
    is_missing = np.isnan(values)
    sums = np.add.reduceat(np.where(is_missing, 0, values), stops[:-1])
    missing = np.add.reduceat(is_missing, stops[:-1], dtype=float)
    tallies = np.cumsum([np.diff(stops), sums, missing], axis=1).T
    return dict(zip(stops, [np.zeros(3), *tallies], strict=True))


def _matches_tally(value: float, tally: Floats, slack: float) -> bool:
    """Return whether ``value`` is the sum of two or more rows, up to rounding.

    ``tally`` has the number of rows, their sum, and the number of them that are withheld. The
    rounding error may be 2% of the sum, or else √rows, up to 10% of the sum. So 21 matches four
    rows that sum to 20. If any row is withheld, ``value`` may also be larger by ``slack`` times the
    sum.
    """
    rows, total, missing = tally
    rounding = max(ROUNDING * total, min(np.sqrt(rows), _MAX_ROUNDING * total))
    withheld = slack * total if missing else 0
    return bool(rows > 1 and total - rounding <= value <= total + rounding + withheld)


def _is_loose_subtotal(values: Floats, boundaries: list[int], row: int) -> bool:
    """Return whether ``row`` is the subtotal of one member, or of many with a few unlisted.

    An example is `g,3⏎Total,3`. The members are the block on either side of the row, up to the next
    of ``boundaries``, which are the labelled rows and the two ends of the table.
    """
    at = bisect_left(boundaries, row)
    before, after = boundaries[at - 1], boundaries[at + 1]
    for members in (values[before + 1 : row], values[row + 1 : after]):
        total = np.nansum(members)
        maximum = total * (1 + _MAX_UNLISTED) if len(members) >= _MANY_MEMBERS else total
        if len(members) and total <= values[row] <= maximum:
            return True
    return False


def _unlabelled_totals(numbers: Numbers, labelled: list[int]) -> tuple[list[int], list[int]]:
    """Return the rows that exact arithmetic shows to be totals, and those that only may be.

    ``labelled`` has the totals that are already known. Among integers, a row is a total if it sums
    the rows just below or above it, beyond coincidence.

    Without a labelled total, three more rules apply. The larger of the first and last rows is a
    total if it is half of the sum of all rows, and a possible total if it is a third. Subtotals
    whose blocks cover the whole table are possible totals too.
    """
    found: set[int] = set()
    possible = []
    values = np.nan_to_num(numbers.by_row()) if len(numbers.codes) <= _MAX_ROWS else None
    if values is not None and np.all(values % 1 == 0) and values.sum() < 2**62:  # sums are exact
        values[labelled] = 0
        largest = np.argpartition(values, -min(_MAX_CANDIDATES, len(values)))[-_MAX_CANDIDATES:]
        last = len(values) - 1
        found.update(_sums_of_next_rows(values, largest))
        found.update(last - row for row in _sums_of_next_rows(values[::-1], last - largest))
        found = {int(row) for row in found if values[row]}
        possible += [] if labelled else _subtotals_covering_table(values)
    if not labelled and (end := _larger_end(numbers)):
        row, ratio = end
        if abs(ratio - 2) < _FLOAT_ERROR:  # a total and its members
            found.add(row)
        elif abs(ratio - 3) < _FLOAT_ERROR:  # a total, its subtotals, and their members
            possible.append(row)
    return sorted(found), possible


def _sums_of_next_rows(values: Floats, candidates: Ints) -> Iterator[int]:
    """Yield the ``candidates`` that equal the sum of the rows just below, beyond coincidence.

    ``candidates`` are indices of rows. An example is a nation above its regions, as row 0 is in
    60011, 10001, 20003, 30007. If more, smaller rows then make the same sum again, as its states
    would, the regions are yielded too.
    """
    running = np.cumsum(values)
    for row in candidates:
        once = running[row] + values[row]
        twice = once + values[row]
        last_part, last_again = np.searchsorted(running, [once, twice])
        if last_part == len(values) or running[last_part] != once:
            continue
        parts = range(row + 1, last_part + 1)
        if _is_no_coincidence(values[row], values[parts], len(candidates)):
            yield row
            is_again = last_again < len(values) and running[last_again] == twice
            if is_again and last_again - last_part > len(parts):
                yield from parts


def _is_no_coincidence(value: float, members: Floats, candidates: int) -> bool:
    """Return whether ``value`` is unlikely to equal the sum of ``members`` by coincidence.

    A running sum hits a given value with a probability of about unit / (median member), where the
    unit is, say, 1000 for numbers rounded to thousands. Each of the ``candidates`` had such a try.
    """
    unit = max(np.gcd.reduce(members.astype(np.int64)), np.gcd(int(value), 10**15))
    return len(members) > 2 and np.median(members) / unit > _ODDS_PER_CANDIDATE * candidates


def _subtotals_covering_table(values: Floats) -> list[int]:
    """Return two or more rows that each sum a block, if those blocks cover the whole table.

    In 5, 2, 1, 8, 4, 9, 3, 16 they are the rows of 8 and 16. They may also stand above their
    blocks.
    """
    for step in (1, -1):
        rows = []
        total = members = 0
        for row in range(len(values))[::step]:
            if members > 1 and values[row] == total:
                rows.append(row)
                total = members = 0
            else:
                total += values[row]
                members += 1
        if len(rows) > 1 and members <= 1 and len(values) >= _ROWS_PER_SUBTOTAL * len(rows):
            return sorted(rows)
    return []


def _larger_end(numbers: Numbers) -> tuple[int, float] | None:
    """Return the larger of the first and last known rows, and the sum of all rows divided by it.

    The ratio is 2 if that row is the total of the others. The result is None for a short table, or
    if that row is 0. In ``numbers``, row i has the size ``values[codes[i]]``, and ``counts[code]``
    rows have that code.
    """
    codes, values, counts = numbers
    known = ~np.isnan(values)
    if counts[known].sum() < _MIN_ROWS:
        return None
    rows = range(len(codes))
    ends = [next(row for row in order if known[codes[row]]) for order in (rows[::-1], rows)]
    row = max(ends, key=lambda row: values[codes[row]])
    return (row, np.nansum(values * counts) / values[codes[row]]) if values[codes[row]] else None
