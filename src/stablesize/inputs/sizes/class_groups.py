"""Classes that repeat belong to groups, such as years or sectors. Which rows are added up?"""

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
from stablesize.inputs.sizes.class_columns import names_no_counts
from stablesize.inputs.table.table import Table, listed_values
from stablesize.inputs.table.total_labels import Label, label_of

ClassesOf = Callable[[Table], Ints]  # a number for the class of each row, or −1 for none
_EXACT = 0.002  # the misfit allowed to a subtotal, for which many runs of groups are tried
_SUSPECTS = 200  # the largest groups, which alone are tried as sums


def total_label(label: str) -> Label:
    """How plainly a class or a group calls itself a total."""
    return label_of(without_prefix(label))


def _values(table: Table, column: int) -> NDArray[np.object_]:
    """The cell of each row, where the rows of a merged cell agree."""
    cells = table.cells(column)
    return np.array([text.strip() for text in cells.texts], object)[cells.codes[0]]


def _repeat(table: Table, classes_of: ClassesOf, apart: Sequence[int] = ()) -> bool:
    """Whether a class comes twice among rows that agree in the columns ``apart``."""
    rows = zip(classes_of(table).tolist(), *(_values(table, c) for c in apart), strict=True)
    keys = [row for row in rows if row[0] >= 0]
    return len(set(keys)) < len(keys)


def _named_total(table: Table, column: int) -> str | None:
    """A word for a total in ``column``, if it marks some of the selected groups as a whole."""
    values = _values(table, column)
    total = max(dict.fromkeys(values), key=total_label)
    groups = np.array([_values(table, chosen) for chosen in table.chosen]).T
    named, others = ({*map(tuple, groups[rows])} for rows in (values == total, values != total))
    return total if total_label(total) and others and named.isdisjoint(others) else None


def _parts_of(group: int, counts: Floats) -> Ints:
    """The groups that add up to ``group`` in each class: all others, or a run next to it."""
    groups = np.arange(len(counts))
    own = counts[group]
    others = np.delete(groups, group)
    if len(others) > 1 and abs(counts[others].sum(axis=0) - own).sum() < ROUNDING * own.sum():
        return others
    for run in (groups[group + 1 :], groups[:group][::-1]):
        misfits = abs(counts[run].cumsum(axis=0) - own).sum(axis=1)
        ends = np.flatnonzero(misfits < _EXACT * own.sum())
        if len(ends) and ends[0] > 0:
            return run[: ends[0] + 1]
    return groups[:0]


def _summed_total(
    table: Table, column: int, classes_of: ClassesOf, counts: Sequence[int]
) -> str | None:
    """A selected value of ``column`` whose counts include those of another one.

    Its other parts may not have been selected, so the rows of all values are looked at.
    """
    whole = table.unselected()
    for other in set(table.chosen) - {column}:
        whole = whole.only(np.isin(_values(whole, other), list(set(_values(table, other)))))
    whole = whole.only(classes_of(whole) >= 0)
    values, cells, classes = _values(whole, column), whole.cells(*counts), classes_of(whole)
    places = {name: place for place, name in enumerate(dict.fromkeys(values))}
    # Rows that were not selected may hold anything, so only the digits of a cell are read.
    numbers = np.array([float(re.sub(r"\.0+$|\D", "", text)[:20] or 0) for text in cells.texts])
    members = np.zeros((len(places), classes.max() + 1, len(counts)))
    groups = np.array([places[value] for value in values])
    np.add.at(members, (groups, classes), numbers[cells.codes].T)
    members = members.reshape(len(places), -1)
    selected = {places[value] for value in _values(table, column)}
    for group in sorted(selected, key=lambda group: -members[group].sum())[:_SUSPECTS]:
        if selected.intersection(_parts_of(group, members)):
            return list(places)[group]
    return None


def _refuse_totals(
    table: Table, classes_of: ClassesOf, counts: Sequence[int], columns: Sequence[int]
) -> None:
    """Groups are not added to their own total, whether a name or only the numbers show it."""
    table = table.only(classes_of(table) >= 0)
    found = [(c, _named_total(table, c), "may be their total") for c in columns]
    for column in set(table.chosen).intersection(columns).difference(table.fixed):
        total = _summed_total(table, column, classes_of, counts)
        found.append((column, total, "has the counts of a total of others"))
    for column, total, reason in found:
        if total is not None:
            raise StablesizeError(
                f"the selected groups would be added up, but {total!r} {reason}; leave it out "
                f"with {spelled('where', table.condition(column, total, '!='))}, or pass "
                f"{spelled('totals', 'keep')} if it is a group like the others",
                "total_among_groups",
                "where",
            )


def _meant(values: list[str]) -> str | None:
    """The one value that is a total, or that counts members beside other measures."""
    bare = [value for value in values if total_label(value) == Label.BARE]
    grand = [value for value in values if total_label(value) == Label.CERTAIN]
    measures = [value for value in values if names_no_counts(value)]
    counting = vocabulary.COUNTS - vocabulary.TOTALS
    counts = [v for v in values if measures and v not in measures and counting & {*words_of(v)}]
    found = bare or grand or counts
    return found[0] if len(found) == 1 else None


def _narrowed(table: Table, classes_of: ClassesOf, columns: Sequence[int]) -> Table:
    """The total of the groups that the user has not chosen. Without one, the user has to choose."""
    conditions, choices, all_totals = [], [], True
    for column in (column for column in columns if column not in table.chosen):
        rows = table.only(classes_of(table) >= 0)
        values = list(dict.fromkeys(_values(rows, column)))
        meant = _meant(values)
        group = table.only(_values(table, column) == (meant or values[0]))
        has_most_classes = 2 * len(set(classes_of(group)) - {-1}) > len(set(classes_of(rows)))
        if len(values) > 1 and has_most_classes:
            table = group
            conditions.append(table.condition(column, meant or "VALUE"))
            choices.append(
                f"{table.layout.listing([column])} ({listed_values(rows.cells(column))})"
            )
            all_totals &= total_label(meant or "") >= Label.BARE
        if not _repeat(table, classes_of, table.chosen):
            break
    else:
        classes = classes_of(table)
        first, second = table.lines[classes == np.bincount(classes[classes >= 0]).argmax()][:2]
        raise StablesizeError(
            f"the classes on line {first} and line {second} overlap, as they are the same, and no "
            "column tells their groups apart; keep the rows of one group, or add them up",
            "overlap",
        )
    where = spelled("where", conditions)
    if not all_totals:
        raise StablesizeError(
            f"its classes repeat for each value of {' and '.join(choices)}; select one group that "
            f"counts members, with {where}. Several values of a column are added up",
            "several_groups",
            "where",
        )
    table.report.warn(f"Only the total of the groups was read, as with {where}.", "total_of_groups")
    return table


def one_group(
    table: Table, classes_of: ClassesOf, counts: Sequence[int], columns: Sequence[int]
) -> Table:
    """The rows whose ``counts`` are added up. Some of ``columns`` tell the groups apart."""
    if _repeat(table, classes_of, table.chosen):
        table = _narrowed(table, classes_of, columns)
    if _repeat(table, classes_of):
        if table.options.totals != "keep":
            _refuse_totals(table, classes_of, counts, columns)
        text = "The counts of the groups that were selected are added up."
        table.report.warn(text, "added_groups", "where")
    return table
