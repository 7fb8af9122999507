"""The rows of a table that add up other rows.

A label alone is weak evidence, since "Total" is a firm and "all" is a word. So is a sum alone, as
small numbers add up by chance. The rules here weigh the two together.
"""

import re
from collections.abc import Iterator, Mapping
from enum import IntEnum

import numpy as np

from stablesize.base import vocabulary
from stablesize.base.arrays import Floats
from stablesize.base.vocabulary import any_of
from stablesize.files.table.numbers import Numbers
from stablesize.inference.samples.size_classes import ROUNDING

_WORD = any_of(vocabulary.TOTALS)
_ALWAYS = re.compile(
    rf"\b(?:{any_of(vocabulary.SUBTOTALS)}|{any_of(vocabulary.BEFORE_SUBTOTAL)}[- ]totals?)\b"
)
_BARE = re.compile(rf"\W*{_WORD}\W*(?:\(.*\)\W*|\d\W*)?")
_PART = re.compile(rf"\W*{_WORD}\b.*|.*\b{_WORD}\W*")
_ALL = re.compile(rf"\W*{any_of(vocabulary.ALL)}\b.*")
_FIRM = re.compile(rf"\b{any_of(vocabulary.LEGAL_FORMS)}\b\W*$")
_LONGEST = 100_000  # a table with more rows is not searched for subtotals without a label
_SUSPECTS = 200  # the largest rows, which alone are tried as sums without a label
_EXACT = 1e-14
_NEARLY_ALL = 0.9  # of the sum of its members, which a total reaches however it is rounded
_LEAST_COVERED = 0.25  # of the rows, which the subtotals of a table add up between them
_ODDS = 1000  # against such a sum being there by chance


class Label(IntEnum):
    """How plainly a row calls itself a total."""

    NONE = 0
    ALL = 1  # "All firms", or "All Saints"
    PART = 2  # "North total", or "Total Fitness"
    BARE = 3  # "Total"
    CERTAIN = 4  # "Subtotal north"


def label_of(cell: str) -> Label:
    """What one cell says."""
    text = " ".join(cell[:200].casefold().split())
    if _FIRM.search(text):
        return Label.NONE
    for label, test in (
        (Label.CERTAIN, _ALWAYS.search),
        (Label.BARE, _BARE.fullmatch),
        (Label.PART, _PART.fullmatch),
        (Label.ALL, _ALL.fullmatch),
    ):
        if test(text):
            return label
    return Label.NONE


def _adds_up(value: float, members: Floats, slack: float) -> bool:
    """Whether ``value`` is the sum of some rows, up to rounding.

    ``members`` has their number, their sum, and how many have no value. Those may hide ``slack``
    times the sum.
    """
    rows, total, missing = members
    rounding = max(ROUNDING * total, min(np.sqrt(rows), 5 * ROUNDING * total))
    hidden = slack * total if missing else 0
    return bool(rows > 1 and total - rounding <= value <= total + rounding + hidden)


def _borne_out(values: Floats, labels: Mapping[int, Label]) -> dict[int, Label]:
    """The labels that could be those of totals. In a list of words, "total" is one like any other.

    A table that ends or begins with its total is believed. Otherwise a row must exceed every
    unlabelled row, or be as large as those on one side of it are together, up to the next label.
    Unless the label is certain or the sum large and exact, such stretches must cover many rows.
    """
    rows = sorted(labels)
    if any(labels.get(end, Label.NONE) >= Label.BARE for end in (0, len(values) - 1)):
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
    if sum(covered.values()) >= _LEAST_COVERED * len(values):
        sure += covered
    return {row: labels[row] for row in sure}


def _labelled(values: Floats, labels: Mapping[int, Label]) -> set[int]:
    """The labelled rows whose label is certain, or whose place or value bears it out."""
    ends = (0, len(values) - 1)
    bare = {row for row, label in labels.items() if label == Label.BARE}
    found = {row for row, label in labels.items() if label == Label.CERTAIN}
    found |= {row for row in bare if row in ends or np.isnan(values[row])}
    several = sum(label >= Label.PART for label in labels.values()) > 1

    # At each labelled row, the three numbers that `_adds_up` needs, for all rows before it.
    cuts = sorted({0, *labels, *(row + 1 for row in labels)} - {len(values)})
    missing = np.isnan(values)
    parts = [np.add.reduceat(x, cuts, dtype=float) for x in (np.where(missing, 0, values), missing)]
    running = np.cumsum([np.diff([*cuts, len(values)]), *parts], axis=1).T
    before = dict(zip([*cuts, len(values)], [np.zeros(3), *running], strict=True))

    def slack(row: int) -> float:
        return 10 if labels[row] == Label.BARE else 1 if several or row in ends else 0

    for step in (1, -1):  # a subtotal stands below its members, or above them
        order = sorted(labels)[::step]
        last_found = last_seen = -1 if step > 0 else len(values)
        for row in order:
            if row not in found and (labels[row] >= Label.PART or len(labels) > 2):
                spans = [sorted((edge, row)) for edge in {last_found, last_seen}]
                if any(
                    _adds_up(values[row], before[b] - before[a + 1], slack(row)) for a, b in spans
                ):
                    found.add(row)
            last_found, last_seen = row if row in found else last_found, row
    for row in sorted(labels.keys() - found, key=lambda row: -np.nan_to_num(values[row]))[:3]:
        others = before[len(values)] - sum(before[r + 1] - before[r] for r in (*found, row))
        if _adds_up(values[row], others, slack(row)):
            found.add(row)
    return found


def _beyond_chance(value: float, members: Floats, tries: int) -> bool:
    """Whether so exact a sum is unlikely to be a coincidence, even among round numbers."""
    grain = max(np.gcd.reduce(members.astype(np.int64)), np.gcd(int(value), 10**15))
    return len(members) > 2 and np.median(members) / grain > _ODDS * tries / 10


def _unlabelled(values: Floats) -> Iterator[int]:
    """Rows that are exactly the sum of those next to them, as a nation is of its regions."""
    suspects = np.argpartition(values, -min(_SUSPECTS, len(values)))[-_SUSPECTS:]
    for side, rows in ((values, suspects), (values[::-1], len(values) - 1 - suspects)):
        sums, found = np.cumsum(side), []
        for row in rows:
            middle, end = np.searchsorted(sums, sums[row] + side[row] * np.array([1, 2]))
            exact = middle < len(side) and sums[middle] == sums[row] + side[row]
            if exact and _beyond_chance(side[row], side[row + 1 : middle + 1], len(rows)):
                found.append(row)
                # If more and smaller rows make the same sum again, the first were its parts.
                again = end < len(side) and sums[end] == sums[middle] + side[row]
                found += range(row + 1, middle + 1) if again and end + row > 2 * middle else ()
        yield from (row if side is values else len(values) - 1 - row for row in found)


def _tiled(values: Floats) -> list[int]:
    """Rows that end or begin two or more stretches, each their sum, which cover the table."""
    for step in (1, -1):
        rows, total, members = [], 0.0, 0
        for row in range(len(values))[::step]:
            closes = members > 1 and values[row] == total
            if closes:
                rows.append(row)
            total, members = (0.0, 0) if closes else (total + values[row], members + 1)
        if len(rows) > 1 and members <= 1 and len(values) >= 4 * len(rows):
            return sorted(rows)
    return []


def _heads_or_ends(numbers: Numbers) -> tuple[int, float] | None:
    """The larger of the first and the last row of a long table, and the whole sum over it."""
    codes, values, counts = numbers
    known = ~np.isnan(values)
    if counts[known].sum() <= 10:
        return None
    rows = range(len(codes))
    ends = [next(row for row in order if known[codes[row]]) for order in (rows[::-1], rows)]
    row = max(ends, key=lambda row: values[codes[row]])
    return (row, np.nansum(values * counts) / values[codes[row]]) if values[codes[row]] else None


def find_totals(
    numbers: Numbers, labels: Mapping[int, Label]
) -> tuple[list[int], list[int], list[int]]:
    """The rows that are totals by label, those that are by their sums, and those in doubt."""
    labels = _borne_out(numbers.by_row(), labels) if labels else {}
    labelled = sorted(_labelled(numbers.by_row(), labels)) if labels else []
    doubtful = [row for row, label in labels.items() if label >= Label.PART and row not in labelled]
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
