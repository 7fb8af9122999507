"""Choose the rows to add up when size classes repeat for groups, such as years or sectors.

In `sector,size,firms`, each sector has a row for each class. One sector is read, or several are
added up, but never a total together with its own parts. The user *selects* groups with the option
`where`. ``table.where_columns`` are the columns that it names, and ``table.fixed_columns`` are
those that it restricts to a single value.

`TotalLabel` ranks the labels of totals, and is 0 for any other label: ALL "All firms" < PART
"North total" < BARE "Total" < CERTAIN "Subtotal" or "Grand total".
"""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs import vocabulary
from stablesize.inputs.classes.class_labels import without_prefix
from stablesize.inputs.classes.size_classes import ROUNDING
from stablesize.inputs.layout.layout import words_of
from stablesize.inputs.sizes.class_columns import names_other_measure
from stablesize.inputs.sizes.margins import SUM_TOLERANCE
from stablesize.inputs.table.table import Table, listed_values
from stablesize.inputs.table.total_labels import TotalLabel, total_label_of

ClassesOf = Callable[[Table], Ints]  # returns a code for the class of each row, or −1 for none
_MAX_CANDIDATES = 200  # only so many of the largest groups are tested as totals


def group_label(label: str) -> TotalLabel:
    """Return how strongly a class or group such as "01: Total" suggests a total."""
    return total_label_of(without_prefix(label))


def _values(table: Table, column: int) -> NDArray[np.object_]:
    """Return the stripped text of ``column`` in each row. The rows of a merged cell are equal."""
    cells = table.cells(column)
    return np.array([text.strip() for text in cells.texts], object)[cells.codes[0]]


def _classes_repeat(table: Table, classes_of: ClassesOf, apart: Sequence[int] = ()) -> bool:
    """Return whether a class occurs twice among rows that agree in the columns ``apart``.

    If each sector has its own row for "1-9", the classes repeat, but not with the column of sectors
    in ``apart``.
    """
    rows = zip(classes_of(table).tolist(), *(_values(table, c) for c in apart), strict=True)
    keys = [row for row in rows if row[0] >= 0]
    return len(set(keys)) < len(keys)


def _total_by_name(table: Table, column: int) -> str | None:
    """Return a value such as "Total" in ``column`` that labels whole selected groups, or None.

    If the user selects the codes 0 and 2 of `code,sector,size,firms`, and every row of code 0 has
    the sector "Total", then that group is a total.
    """
    values = _values(table, column)
    total = max(dict.fromkeys(values), key=group_label)
    groups = np.array([_values(table, other) for other in table.where_columns]).T
    labelled = set(map(tuple, groups[values == total]))
    others = set(map(tuple, groups[values != total]))
    return total if group_label(total) and others and labelled.isdisjoint(others) else None


def _parts_of(group: int, counts: Floats) -> Ints:
    """Return the groups whose counts add up to those of ``group``, if there are two or more.

    ``counts`` has the shape (groups, classes). The parts are either all other groups, or a run of
    groups just after or before it. With the rows [9, 5], [4, 2], [5, 3] and [7, 7], the parts of
    group 0 are groups 1 and 2.

    The absolute differences, summed over the classes, must be below 2% of the group's count for all
    other groups, and below 0.2% for a run. The result is empty if there are no such parts.
    """
    groups = np.arange(len(counts))
    own = counts[group]
    others = np.delete(groups, group)
    if len(others) > 1 and abs(counts[others].sum(axis=0) - own).sum() < ROUNDING * own.sum():
        return others
    # Many runs are tried, so the tolerance is tighter.
    for run in (groups[group + 1 :], groups[:group][::-1]):
        errors = abs(counts[run].cumsum(axis=0) - own).sum(axis=1)
        ends = np.flatnonzero(errors < SUM_TOLERANCE * own.sum())
        if len(ends) and ends[0] > 0:
            return run[: ends[0] + 1]
    return groups[:0]


def _total_by_sum(
    table: Table, column: int, classes_of: ClassesOf, counts: Sequence[int]
) -> str | None:
    """Return a selected value of ``column`` that is a total including another one, or None.

    Suppose that the sector "Goods" has the counts of "Farming" plus "Making". Selecting Goods and
    Making would count Making twice. Farming is needed to see that, so unselected values of
    ``column`` are examined too. ``counts`` are the columns of counts.
    """
    # Undo the selection on this column, but keep those on the others.
    rows = table.unfiltered()
    for other in set(table.where_columns) - {column}:
        rows = rows.only(np.isin(_values(rows, other), list(set(_values(table, other)))))
    rows = rows.only(classes_of(rows) >= 0)

    # Tabulate the members by group and class. Unselected rows may hold anything, so only the
    # digits of a cell are read.
    values, cells, classes = _values(rows, column), rows.cells(*counts), classes_of(rows)
    index = {name: group for group, name in enumerate(dict.fromkeys(values))}
    groups = np.array([index[value] for value in values])
    numbers = np.array([float(re.sub(r"\.0+$|\D", "", text)[:20] or 0) for text in cells.texts])
    members = np.zeros((len(index), classes.max() + 1, len(counts)))
    np.add.at(members, (groups, classes), numbers[cells.codes].T)
    members = members.reshape(len(index), -1)

    selected = {index[value] for value in _values(table, column)}
    for group in sorted(selected, key=lambda group: -members[group].sum())[:_MAX_CANDIDATES]:
        if selected.intersection(_parts_of(group, members)):
            return list(index)[group]
    return None


def _reject_totals(
    table: Table, classes_of: ClassesOf, counts: Sequence[int], columns: Sequence[int]
) -> None:
    """Raise an error if a selected group is a total of others, by its name or by its counts."""
    table = table.only(classes_of(table) >= 0)
    found = [(c, _total_by_name(table, c), "may be their total") for c in columns]
    for column in set(table.where_columns).intersection(columns).difference(table.fixed_columns):
        total = _total_by_sum(table, column, classes_of, counts)
        found.append((column, total, "is the sum of other groups"))
    for column, total, reason in found:
        if total is not None:
            raise StablesizeError(
                f"the selected groups would be added up, but {total!r} {reason}; leave it out "
                f"with {spelled('where', table.condition(column, total, '!='))}, or pass "
                f"{spelled('totals', 'keep')} if it is an ordinary group",
                "total_among_groups",
                "where",
            )


def _default_group(values: list[str]) -> str | None:
    """Return the one value that a user most likely wants among the groups ``values``, or None.

    That is a plain "Total", or else a "Grand total", or else a count among other measures, such as
    "Enterprises" beside "Wages".
    """
    bare = [value for value in values if group_label(value) == TotalLabel.BARE]
    grand = [value for value in values if group_label(value) == TotalLabel.CERTAIN]
    measures = [value for value in values if names_other_measure(value)]
    counting = vocabulary.COUNTS - vocabulary.TOTALS
    counts = [v for v in values if measures and v not in measures and counting & {*words_of(v)}]
    found = bare or grand or counts
    return found[0] if len(found) == 1 else None


def _select_total_group(table: Table, classes_of: ClassesOf, columns: Sequence[int]) -> Table:
    """Return the rows of the total, where classes repeat for groups that the user did not select.

    With the sectors "Total", "Farming" and "Trade", the rows of "Total" are returned, with a
    warning. With the years 2020 and 2021 there is no total, so an error says what to select.
    """
    conditions, choices, are_all_totals = [], [], True
    # Restrict one column after another to a single value, until no class repeats.
    for column in (column for column in columns if column not in table.where_columns):
        rows = table.only(classes_of(table) >= 0)
        values = list(dict.fromkeys(_values(rows, column)))
        default = _default_group(values)
        group = table.only(_values(table, column) == (default or values[0]))
        # A value of a grouping column has most of the classes. A value of a measure has only one.
        has_most_classes = 2 * len(set(classes_of(group)) - {-1}) > len(set(classes_of(rows)))
        if len(values) > 1 and has_most_classes:
            table = group
            conditions.append(table.condition(column, default or "VALUE"))
            name = table.layout.listing([column])
            choices.append(f"{name} ({listed_values(rows.cells(column))})")
            are_all_totals &= group_label(default or "") >= TotalLabel.BARE
        if not _classes_repeat(table, classes_of, table.where_columns):
            break
    else:
        classes = classes_of(table)
        first, second = table.lines[classes == np.bincount(classes[classes >= 0]).argmax()][:2]
        raise StablesizeError(
            f"the classes on line {first} and line {second} are the same, and no column tells "
            "their groups apart; keep the rows of one group, or add them up",
            "overlap",
        )
    where = spelled("where", conditions)
    if not are_all_totals:
        raise StablesizeError(
            f"its classes repeat for each value of {' and '.join(choices)}; select one group that "
            f"counts members, with {where}. Several values of a column are added up",
            "several_groups",
            "where",
        )
    table.report.warn(f"Only the total of the groups was read, as with {where}.", "total_of_groups")
    return table


def rows_to_add(
    table: Table, classes_of: ClassesOf, counts: Sequence[int], columns: Sequence[int]
) -> Table:
    """Return the rows whose ``counts`` are to be added up by class, so that none counts twice.

    ``counts`` are the columns of counts, and ``columns`` are those that may define groups.
    ``classes_of`` returns a code for the class of each row. If the classes still repeat within the
    selected groups, only the rows of the total are kept. If several groups remain, a warning says
    that they are added up.
    """
    if _classes_repeat(table, classes_of, table.where_columns):
        table = _select_total_group(table, classes_of, columns)
    if _classes_repeat(table, classes_of):
        if table.options.totals != "keep":
            _reject_totals(table, classes_of, counts, columns)
        text = "The counts of the selected groups were added up."
        table.report.warn(text, "added_groups", "where")
    return table
