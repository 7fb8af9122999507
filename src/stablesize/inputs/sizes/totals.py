"""The rows of a table that add up other rows.

A label alone is weak evidence, since "Total" is a firm and "all" is a word. So is a sum alone, as
small numbers add up by chance. The rules here weigh the two together.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inputs.classes.size_classes import ROUNDING
from stablesize.inputs.sizes.margins import add_up_to_the_rest
from stablesize.inputs.table.numbers import Numbers
from stablesize.inputs.table.total_labels import Label

_LONGEST = 100_000  # a table with more rows is not searched for subtotals without a label
_SHORTEST = 11  # among fewer rows, one may well be half of the whole by chance
_SUSPECTS = 200  # the largest rows, which alone are tried as sums without a label
_GRAND_TOTALS = 3  # the largest labelled rows, which alone are tried as the sum of all others
_EXACT = 1e-14  # the error of a sum in floating point
_MOST_ROUNDING = 5 * ROUNDING  # of a sum of many small numbers, each of which is rounded
_MOST_HIDDEN = 10  # times the known rows, that withheld ones may add to a plain "Total"
_NEARLY_ALL = 0.9  # of the sum of its members, which a total reaches however it is rounded
_MIN_COVERED = 0.25  # of the rows, which the subtotals of a table add up between them
_ROWS_PER_SUBTOTAL = 4  # on average, with itself. Shorter stretches add up by chance.
_MOST = 2 / 3  # of the rows with one label, which must add up
_MANY_MEMBERS = 5  # of a subtotal, which a single row then seldom exceeds by chance
_UNLISTED = 0.25  # of their sum, that unlisted members may add
_FOOTER = 4  # rows below a grand total, such as "Average" and "Median"
_FEW_REPEATS = 3  # rows with one label, which are too few to make it a category
_ODDS = 1000  # against a labelled row being an exact sum by chance
_ODDS_PER_TRY = 100  # likewise without a label, for each row that is tried


def _adds_up(value: float, tally: Floats, slack: float) -> bool:
    """Whether ``value`` is the sum of some rows, up to rounding, whose error grows as √rows.

    ``tally`` has their number, their sum, and how many have no value. Those may hide ``slack``
    times the sum.
    """
    rows, total, missing = tally
    rounding = max(ROUNDING * total, min(np.sqrt(rows), _MOST_ROUNDING * total))
    hidden = slack * total if missing else 0
    return bool(rows > 1 and total - rounding <= value <= total + rounding + hidden)


def _tallies_above(values: Floats, rows: Iterable[int]) -> dict[int, Floats]:
    """The tally of all rows above a place, for the places before and after ``rows`` and the end."""
    places = sorted({0, len(values)} | {row + side for row in rows for side in (0, 1)})
    is_missing = np.isnan(values)
    sums = np.add.reduceat(np.where(is_missing, 0, values), places[:-1])
    missing = np.add.reduceat(is_missing, places[:-1], dtype=float)
    tallies = np.cumsum([np.diff(places), sums, missing], axis=1).T
    return dict(zip(places, [np.zeros(3), *tallies], strict=True))


def _ends_with_total(values: Floats, labels: Mapping[int, Label]) -> bool:
    """Whether the first or the last row is plainly called a total, and can be one.

    It may hold a mean or a count in place of a sum. But it does not just continue the least of the
    other rows, as the word "total" does at the end of a sorted list.
    """
    least = np.nanmin(np.delete(values, list(labels)), initial=np.inf)
    ends = [row for row in (0, len(values) - 1) if labels.get(row, Label.NONE) >= Label.BARE]
    return any(not least / 2 <= values[row] <= least for row in ends)


def _borne_out(values: Floats, labels: Mapping[int, Label]) -> dict[int, Label]:
    """The labels that could be those of totals. In a list of words, "total" is one like any other.

    A table that ends or begins with its total is believed. Otherwise a row must exceed every
    unlabelled row, or be as large as those on one side of it are together, up to the next label.
    Unless the label is certain or the sum large and exact, such stretches must cover many rows.
    """
    rows = sorted(labels)
    if _ends_with_total(values, labels):
        return dict(labels)
    stretches = np.split(np.nan_to_num(values), rows)
    stretches[1:] = [stretch[1:] for stretch in stretches[1:]]  # each began with its labelled row
    largest = max(stretch.max(initial=0) for stretch in stretches)
    sure = [row for row in rows if values[row] > largest or np.isnan(values[row])]
    covered: dict[int, int] = {}
    for place, row in enumerate(rows):
        for stretch in stretches[place : place + 2]:
            if len(stretch) > 1 and values[row] >= _NEARLY_ALL * stretch.sum():
                covered[row] = max(len(stretch), covered.get(row, 0))
                is_exact = values[row] == stretch.sum() >= _ODDS
                if is_exact or labels[row] == Label.CERTAIN:
                    sure.append(row)
    if sum(covered.values()) >= _MIN_COVERED * len(values):
        sure += covered
    # One plain label that is borne out vouches for its like, as below a group of one member.
    vouched = {labels[row] for row in sure if labels[row] >= Label.BARE}
    sure += [row for row in rows if labels[row] in vouched]
    return {row: labels[row] for row in sure}


def _labelled(values: Floats, labels: Mapping[int, Label], repeated: set[int]) -> set[int]:
    """The labelled rows that are the sum of others, or have a plain label that comes only once.

    ``repeated`` has the rows whose label comes again in its column.
    """
    ends = (0, len(values) - 1)
    bare = {row for row, label in labels.items() if label == Label.BARE}
    found = {row for row, label in labels.items() if label == Label.CERTAIN}
    found |= {row for row in bare if row in ends or np.isnan(values[row])}
    found -= repeated
    # A spreadsheet's sum of a whole column takes in its subtotals too.
    found |= {row for row in bare.intersection(ends) if 2 * values[row] == np.nansum(values)}
    several = sum(label >= Label.PART for label in labels.values()) > 1
    above = _tallies_above(values, labels)

    def is_sum_of(row: int, tally: Floats) -> bool:
        """The plainer its label, the more may be hidden in withheld rows."""
        slack = 1 if several or row in ends else 0
        return _adds_up(values[row], tally, _MOST_HIDDEN if row in bare else slack)

    def between(first: int, second: int) -> Floats:
        return above[max(first, second)] - above[min(first, second) + 1]

    # A subtotal stands below its members, or above them. They reach back to the last total that
    # was found, or to the last labelled row.
    for edge, order in ((-1, sorted(labels)), (len(values), sorted(labels, reverse=True))):
        last_found = last_seen = edge
        for row in order:
            may_be_subtotal = labels[row] >= Label.PART or len(labels) > 2
            stretches = (between(row, last_found), between(row, last_seen))
            if may_be_subtotal and any(is_sum_of(row, stretch) for stretch in stretches):
                found.add(row)
            if row in found:
                last_found = row
            last_seen = row

    # A grand total may stand anywhere.
    largest_first = sorted(labels.keys() - found, key=lambda row: -np.nan_to_num(values[row]))
    for row in largest_first[:_GRAND_TOTALS]:
        totals = sum(above[total + 1] - above[total] for total in (*found, row))
        if is_sum_of(row, above[len(values)] - totals):
            found.add(row)
    return found


def _totals_by_label(
    values: Floats, labels: Mapping[int, Label], groups: list[list[int]]
) -> tuple[list[int], list[int]]:
    """The labelled rows that are totals, and those that may be. Each of ``groups`` has one label.

    A label that comes again marks totals only if most of its rows add up, or if they do together.
    Otherwise it is a category like any other, as in a column of "early", "late" and "overall".
    """
    repeated = {row for rows in groups if len(rows) > 1 for row in rows}
    places = [-1, *sorted(labels), len(values)]
    is_labelled = np.zeros(len(values), bool)
    is_labelled[list(labels)] = True
    likely = _borne_out(values, labels)
    found = _labelled(values, likely, repeated) if likely else set()
    doubtful = {row for row, label in likely.items() if label >= Label.PART}
    for rows in (rows for rows in groups if len(rows) > 1):
        is_plain = labels[rows[0]] >= Label.BARE
        is_in_group = np.zeros(len(values), bool)
        is_in_group[rows] = True
        is_other = is_labelled & ~is_in_group
        loose = [row for row in rows if is_plain and _is_loose_subtotal(values, places, row)]
        adding_up = found.intersection(rows)
        if len(adding_up.union(loose)) >= _MOST * len(rows):
            found.update(loose)
        elif is_plain and add_up_to_the_rest(np.where(is_other, 0, values), is_in_group):
            found.update(rows)
        elif len(rows) > _FEW_REPEATS:
            found -= adding_up
            is_large = np.nansum(values[rows]) >= _NEARLY_ALL * np.nansum(values[~is_in_group])
            if labels[rows[0]] < Label.CERTAIN and not is_large:
                doubtful.difference_update(rows)
    return sorted(found), sorted(doubtful - found)


def _is_loose_subtotal(values: Floats, places: list[int], row: int) -> bool:
    """Whether ``row`` is the subtotal of a single member, or that of many with a few unlisted.

    Its members are the rows on one side of it, up to the next of the ``places`` of labels.
    """
    at = bisect_left(places, row)
    before, after = places[at - 1], places[at + 1]
    for members in (values[before + 1 : row], values[row + 1 : after]):
        total = np.nansum(members)
        most = total * (1 + _UNLISTED) if len(members) >= _MANY_MEMBERS else total
        if len(members) and total <= values[row] <= most:
            return True
    return False


def _beyond_chance(value: float, members: Floats, tries: int) -> bool:
    """Whether so exact a sum is unlikely to be a coincidence, even among round numbers."""
    grain = max(np.gcd.reduce(members.astype(np.int64)), np.gcd(int(value), 10**15))
    return len(members) > 2 and np.median(members) / grain > _ODDS_PER_TRY * tries


def _heading_their_parts(values: Floats, suspects: Iterable[int]) -> Iterator[int]:
    """Those ``suspects`` that are exactly the sum of the next rows, as a nation of its regions."""
    rows = list(suspects)
    running = np.cumsum(values)
    for row in rows:
        once = running[row] + values[row]
        twice = once + values[row]
        last_part, last_again = np.searchsorted(running, [once, twice])
        if last_part == len(values) or running[last_part] != once:
            continue
        parts = range(row + 1, last_part + 1)
        if _beyond_chance(values[row], values[parts], len(rows)):
            yield row
            # If more and smaller rows make the same sum again, the parts were sums of those.
            is_again = last_again < len(values) and running[last_again] == twice
            if is_again and last_again - last_part > len(parts):
                yield from parts


def _unlabelled(values: Floats) -> Iterator[int]:
    """Rows that are exactly the sum of those below them, or above them."""
    suspects = np.argpartition(values, -min(_SUSPECTS, len(values)))[-_SUSPECTS:]
    last = len(values) - 1
    yield from _heading_their_parts(values, suspects)
    yield from (last - row for row in _heading_their_parts(values[::-1], last - suspects))


def _tiled(values: Floats) -> list[int]:
    """Rows that end or begin two or more stretches, each their sum, which cover the table."""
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


def _heads_or_ends(numbers: Numbers) -> tuple[int, float] | None:
    """The larger of the first and the last row of a long table, and the whole sum over it."""
    codes, values, counts = numbers
    known = ~np.isnan(values)
    if counts[known].sum() < _SHORTEST:
        return None
    rows = range(len(codes))
    ends = [next(row for row in order if known[codes[row]]) for order in (rows[::-1], rows)]
    row = max(ends, key=lambda row: values[codes[row]])
    return (row, np.nansum(values * counts) / values[codes[row]]) if values[codes[row]] else None


def find_totals(
    numbers: Numbers, labels: Mapping[int, Label], groups: list[list[int]]
) -> tuple[list[int], list[int], list[int]]:
    """The rows that are totals by label, those that are by their sums, and those that may be.

    ``labels`` is by row, and each of ``groups`` has the rows with one and the same label.
    """
    labelled, doubtful = _totals_by_label(numbers.by_row(), labels, groups) if labels else ([], [])
    if len(labelled) == 1 and labelled[0] >= max(_SHORTEST, len(numbers.codes) - 1 - _FOOTER):
        doubtful += range(labelled[0] + 1, len(numbers.codes))
    by_sum: set[int] = set()
    rest = np.nan_to_num(numbers.by_row()) if len(numbers.codes) <= _LONGEST else None
    if rest is not None and np.all(rest % 1 == 0) and rest.sum() < 2**62:  # so sums are exact
        rest[labelled] = 0
        by_sum = {int(row) for row in _unlabelled(rest) if rest[row]}
        doubtful += [] if labelled else _tiled(rest)
    if not labelled and (found := _heads_or_ends(numbers)):
        row, times = found
        if abs(times - 2) < _EXACT:
            by_sum.add(row)
        elif abs(times - 3) < _EXACT:  # a total, its subtotals, and their members
            doubtful.append(row)
    return labelled, sorted(by_sum), sorted(set(doubtful) - by_sum)
