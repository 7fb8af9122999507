"""Warn if an unused column divides the rows into groups that each have the same entities.

In `firm,year,staff`, the entities are firms and the groups are years, so a fit of all rows counts
each firm several times. The evidence is a lack of collisions: two rows of one firm fall into the
same year far less often than they would at random. A few namesakes, gaps or duplicates do not hide
that.

Columns are handled as codes: an integer for each row, which is the same for equal cells.
"""

import re

import numpy as np
from scipy.special import pdtr

from stablesize.base.arrays import Ints
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.table.table import Table, listed_values

_WITH_YEAR = re.compile(r"(?<!\d)(18|19|20)\d\d(?!\d)")  # as in 2020, FY2020 and 31.12.2020
_MAX_ROWS = 200_000  # that are searched, so that a huge file stays fast
_MAX_COLUMNS = 12  # likewise
_MAX_ENTITIES = 500  # likewise
_MAX_GROUPINGS = 3  # columns that define the groups together, as year and sex do
_MIN_REPEATS = 1.5  # rows for each entity, on average
_MIN_PRESENCE = 0.2  # the share of the groups that an entity is in. Namesakes are in far fewer.
_MAX_COLLISION_RATIO = 0.4  # observed collisions over expected ones
_SIGNIFICANCE = 0.01  # the Poisson probability of so few collisions must also be below this
_MIN_ENTITIES = 15  # fewer are the levels of a factor, as in a contingency table
_MIN_OVER_TIME = 4  # entities, if the groups are periods
_MIN_IN_GROUP = 3  # rows on average. A column with fewer only identifies the rows.
_MIN_IN_PERIOD = 10  # rows, for a period to be a sample of its own


def _crossed(first: Ints, second: Ints) -> Ints:
    """Return for each row a code for its combination of the codes ``first`` and ``second``."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _collisions(entities: Ints, groups: Ints) -> tuple[float, float]:
    """Return the observed and expected numbers of rows that repeat an (entity, group) pair.

    If its n rows fell into groups at random, an entity would be in Σ (1 − (1−p)ⁿ) of them on
    average, where p is each group's share of the rows.
    """
    shares = np.bincount(groups) / len(groups)
    rows_of_entity = np.bincount(entities)
    expected_occupied = np.sum(1 - (1 - shares) ** rows_of_entity[:, None])
    occupied = _crossed(entities, groups).max() + 1
    return len(entities) - occupied, len(entities) - expected_occupied


def _separating_columns(entities: Ints, candidates: dict[int, Ints]) -> list[int]:
    """Return a few columns that together separate the rows of each entity, or [] if none do.

    ``candidates`` has the codes of each column. Each greedy step adds the column that leaves the
    lowest ratio of observed to expected collisions. The search succeeds once that ratio is at most
    `_MAX_COLLISION_RATIO`, and a Poisson count with the expected mean is that low with a
    probability (`pdtr`) below `_SIGNIFICANCE`.
    """
    chosen: list[int] = []
    groups = np.zeros(len(entities), np.int64)
    repeats = len(entities) / len(np.unique(entities))
    for _ in range(_MAX_GROUPINGS):
        scores = {}
        for column, codes in candidates.items():
            finer = _crossed(groups, codes)
            if finer.max() > groups.max() and repeats >= _MIN_PRESENCE * (finer.max() + 1):
                observed, expected = _collisions(entities, finer)
                scores[column] = (observed / max(expected, 1), pdtr(observed, expected))
        if not scores:
            break
        best = min(scores, key=scores.__getitem__)
        chosen.append(best)
        groups = _crossed(groups, candidates[best])
        ratio, p_value = scores[best]
        if ratio <= _MAX_COLLISION_RATIO and p_value < _SIGNIFICANCE:
            return chosen
    return []


def _has_years(table: Table, column: int) -> bool:
    """Return whether each of the first values of ``column`` contains a year."""
    cells = table.first_values(column)
    return bool(cells) and all(map(_WITH_YEAR.search, cells))


def _may_name_entities(table: Table, column: int, over_time: bool) -> bool:
    """Return whether ``column`` may identify entities, unlike the doses or days of an experiment.

    A numeric column can do so only if the groups are periods (``over_time``), or under a name such
    as "id".
    """
    words = set(table.layout.words(column))
    if words & (vocabulary.PERIODS | vocabulary.TIMES):
        return False
    return over_time or column not in table.layout.numeric or bool(words & {"id", "code"})


def _find_groups(
    table: Table, codes: dict[int, Ints], used: list[int]
) -> tuple[list[int], int | None]:
    """Return the columns that define groups, and the column of entities, or None if there is none.

    ``codes`` has the code in each row for every column that varies. ``used`` has the fitted
    columns.
    """
    distinct = {column: np.count_nonzero(np.bincount(each)) for column, each in codes.items()}
    unused = [column for column in codes if column not in used]
    named_periods = [c for c in unused if vocabulary.PERIODS.intersection(table.layout.words(c))]
    periods = named_periods or [column for column in unused if _has_years(table, column)]
    groupings = [c for c in unused if distinct[c] * _MIN_IN_GROUP <= len(table.lines)]
    # Try each column as that of the entities, starting with the one that has the most values.
    for column in sorted(codes.keys() - set(periods), key=distinct.__getitem__, reverse=True):
        if distinct[column] > len(table.lines) / _MIN_REPEATS:
            continue
        rows = codes[column] <= _MAX_ENTITIES  # codes follow the order of first appearance
        # There are fewer groups than entities, unless the groups are periods.
        coarser = [c for c in groupings if distinct[c] <= distinct[column] or c in periods]
        candidates = {c: codes[c][rows] for c in coarser if c != column}
        chosen = _separating_columns(codes[column][rows], candidates)
        are_periods = bool(set(chosen) & set(periods))
        minimum = _MIN_OVER_TIME if are_periods else _MIN_ENTITIES
        are_entities = distinct[column] >= minimum and _may_name_entities(
            table, column, are_periods
        )
        if chosen and (are_entities or column in used):
            return chosen, column
    # `year,staff` has no entities, but many rows for each year are enough for a warning.
    is_by_period = len(codes) == len(named_periods) == 1
    if is_by_period and distinct[named_periods[0]] * _MIN_IN_PERIOD <= len(table.lines):
        return named_periods, None
    return [], None


def check_for_groups(table: Table, used: list[int]) -> None:
    """Warn if the rows pool several groups, such as years, that have the same entities.

    ``used`` has the column of sizes and then any column of counts. In a frequency table, the sizes
    themselves are the entities. The last of ``used`` is what was measured, so it can define neither
    entities nor groups. Nor can the ``fixed_columns``, which the option `where` restricts to one
    value.
    """
    table = table.only(slice(_MAX_ROWS))
    columns = [c for c in range(table.layout.width) if c not in (used[-1], *table.fixed_columns)]
    cells = {column: table.cells(column) for column in columns[:_MAX_COLUMNS]}
    codes = {column: each.codes[0].astype(np.int64) for column, each in cells.items()}
    codes = {column: each for column, each in codes.items() if np.ptp(each)}
    chosen, entities = _find_groups(table, codes, used)
    if not chosen:
        return
    layout = table.layout
    groups = [f"{layout.listing([c])} ({listed_values(cells[c], 4)})" for c in chosen]
    conditions = [table.condition(column, "VALUE") for column in chosen]
    advice = f"To count each once, choose a value with {spelled('where', conditions)}."
    if entities is not None and entities not in used and len(used) == 1:
        by = spelled("by", layout.identifier(entities))
        advice = f"To add up the rows of each, pass {by}. {advice}"
    table.report.warn(
        f"The same entities seem to repeat for each value of {' and '.join(groups)}, and all "
        f"rows were pooled. {advice}",
        "pooled_groups",
        "where",
    )
