"""Does a column that was not used divide the rows into groups, each with the same things again?

If so, the rows of one thing fall into different groups, far more surely than chance would have it.
A few namesakes, gaps or copies do not hide that.
"""

import re

import numpy as np
from scipy.special import pdtr

from stablesize.base.arrays import Ints
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.table.table import Table, listed_values

_WITH_YEAR = re.compile(r"(?<!\d)(18|19|20)\d\d(?!\d)")  # as in 2020, FY2020 and 31.12.2020
_MOST_ROWS = 200_000  # that are searched, so that a huge file stays quick
_MOST_COLUMNS = 12  # likewise
_MOST_THINGS = 500  # whose rows are looked at
_MOST_GROUPINGS = 3  # columns that make the groups together, as a year and a sex do
_MIN_REPEATS = 1.5  # rows for each thing, on average
_MIN_PRESENCE = 0.2  # the share of the groups that a thing is in. Namesakes are in far fewer.
_FAR_FEWER = 0.4  # of the meetings that chance would give
_CHANCE = 0.01  # so few meetings must also be less likely than this
_FEWEST_THINGS = 15  # fewer are the levels of a factor, as in a contingency table
_FEWEST_OVER_TIME = 4  # things, where the groups are periods
_FEWEST_IN_GROUP = 3  # rows on average. A column with fewer only tells the rows apart.
_FEWEST_IN_PERIOD = 10  # rows, for a period to be a sample of its own


def _crossed(first: Ints, second: Ints) -> Ints:
    """A code for each combination of two codes."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _meetings(things: Ints, groups: Ints) -> tuple[float, float]:
    """The rows that meet an earlier one of their thing in their group: as seen, and by chance.

    If its n rows fell into groups at random, a thing would be in Σ (1 − (1−p)ⁿ) of them, where p
    is each group's share of the rows.
    """
    shares = np.bincount(groups) / len(groups)
    rows_of_thing = np.bincount(things)
    occupied_by_chance = np.sum(1 - (1 - shares) ** rows_of_thing[:, None])
    occupied = _crossed(things, groups).max() + 1
    return len(things) - occupied, len(things) - occupied_by_chance


def _groupings(things: Ints, candidates: dict[int, Ints]) -> list[int]:
    """The fewest columns that together keep the rows of each thing apart, or none.

    They are chosen greedily. Each step adds the column that leaves the least share of meetings.
    """
    chosen: list[int] = []
    groups = np.zeros(len(things), np.int64)
    repeats = len(things) / len(np.unique(things))
    for _ in range(_MOST_GROUPINGS):
        options = {}
        for column, codes in candidates.items():
            finer = _crossed(groups, codes)
            if finer.max() > groups.max() and repeats >= _MIN_PRESENCE * (finer.max() + 1):
                seen, expected = _meetings(things, finer)
                options[column] = (seen / max(expected, 1), pdtr(seen, expected))
        if not options:
            break
        best = min(options, key=options.__getitem__)
        chosen.append(best)
        groups = _crossed(groups, candidates[best])
        share, chance = options[best]
        if share <= _FAR_FEWER and chance < _CHANCE:
            return chosen
    return []


def _has_years(table: Table, column: int) -> bool:
    cells = table.filled(column)
    return bool(cells) and all(map(_WITH_YEAR.search, cells))


def _may_name_things(table: Table, column: int, over_time: bool) -> bool:
    """Whether ``column`` may name things, unlike the doses or the days of an experiment.

    Numbers do so only ``over_time``, or under a name such as "id".
    """
    words = set(table.layout.words(column))
    if words & (vocabulary.PERIODS | vocabulary.TIMES):
        return False
    return over_time or column not in table.layout.numeric or bool(words & {"id", "code"})


def _find_groups(
    table: Table, codes: dict[int, Ints], used: list[int]
) -> tuple[list[int], int | None]:
    """The columns that make the groups, and any that names the things, which has many values."""
    distinct = {column: np.count_nonzero(np.bincount(each)) for column, each in codes.items()}
    unused = [column for column in codes if column not in used]
    named_periods = [c for c in unused if vocabulary.PERIODS.intersection(table.layout.words(c))]
    periods = named_periods or [column for column in unused if _has_years(table, column)]
    filled = [c for c in codes if distinct[c] * _FEWEST_IN_GROUP <= len(table.lines)]
    for column in sorted(codes.keys() - set(periods), key=distinct.__getitem__, reverse=True):
        if distinct[column] <= len(table.lines) / _MIN_REPEATS:
            rows = codes[column] <= _MOST_THINGS  # codes follow the order of first appearance
            # Groups are fewer than the things in them, though periods need not be.
            coarser = [c for c in filled if distinct[c] <= distinct[column] or c in periods]
            candidates = {c: codes[c][rows] for c in coarser if c not in (column, *used)}
            chosen = _groupings(codes[column][rows], candidates)
            are_periods = bool(set(chosen) & set(periods))
            fewest = _FEWEST_OVER_TIME if are_periods else _FEWEST_THINGS
            are_things = distinct[column] >= fewest and _may_name_things(table, column, are_periods)
            if chosen and (are_things or column in used):
                return chosen, column
    # If nothing names the things, large groups by period are suspect enough.
    if len(codes) == len(named_periods) == 1:
        return [
            c for c in named_periods if distinct[c] * _FEWEST_IN_PERIOD <= len(table.lines)
        ], None
    return [], None


def check_for_groups(table: Table, used: list[int]) -> None:
    """``used`` has the column of the sizes, and any of their counts, whose things are the sizes."""
    table = table.only(slice(_MOST_ROWS))
    columns = [c for c in range(table.layout.width) if c not in (used[-1], *table.fixed)]
    cells = {column: table.cells(column) for column in columns[:_MOST_COLUMNS]}
    codes = {column: each.codes[0].astype(np.int64) for column, each in cells.items()}
    codes = {column: each for column, each in codes.items() if np.ptp(each)}
    chosen, things = _find_groups(table, codes, used)
    if not chosen:
        return
    layout = table.layout
    groups = [f"{layout.listing([c])} ({listed_values(cells[c], 4)})" for c in chosen]
    conditions = [table.condition(column, "VALUE") for column in chosen]
    advice = f"To count each thing once, choose a value with {spelled('where', conditions)}."
    if things is not None and things not in used and len(used) == 1:
        advice = (
            f"To add up the rows of each, pass {spelled('by', layout.handle(things))}. {advice}"
        )
    table.report.warn(
        f"The same things seem to come again for each value of {' and '.join(groups)}, and all "
        f"rows were pooled. {advice}",
        "pooled_groups",
        "where",
    )
