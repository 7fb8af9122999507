"""Read a table of size classes, which has either a row or a column for each class.

The *count* of a class is its number of *members*, which are the observations, such as firms.
`limits_of` gives the smallest and largest integer size of a label, such as (5, 9) for "5-9", or
None if it names no class or size. A label ranks as `TotalLabel.BARE` or higher if it is plainly
that of a total, as "Total" and "Subtotal" are.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.samples.sample import Sample
from stablesize.inputs import vocabulary
from stablesize.inputs.classes.class_labels import (
    interval_of,
    limits_of,
    stem_of,
    without_prefix,
)
from stablesize.inputs.classes.size_classes import ROUNDING, Entry, sample_of_classes
from stablesize.inputs.grid.numerals import is_missing, is_number, parse, reject_unreadable
from stablesize.inputs.layout.layout import Layout, fold
from stablesize.inputs.sizes.class_groups import group_label, rows_to_add
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import TotalLabel, total_label_of

_RANGE_WORDS = vocabulary.any_of(vocabulary.TO | vocabulary.BELOW | vocabulary.OVER | {"plus"})
_RANGE = re.compile(rf"[<>+]|\d ?-|- ?\d|\b{_RANGE_WORDS}\b", re.IGNORECASE)
_UNKNOWN = re.compile(vocabulary.any_of(vocabulary.UNKNOWN_CLASS), re.IGNORECASE)


def _class_labels(table: Table, columns: Sequence[int]) -> tuple[Ints, list[str]]:
    """Return a code for the class of each row, and the label of each code.

    ``columns`` is one column of labels or two of bounds. Labels of the same class, such as "5-9"
    and "5 to 9", get the same code. They are compared by the first four fields of their interval,
    which are its two ends and whether it includes each.
    """
    cells = table.cells(*columns)
    texts = [_plain_bound(text) for text in cells.texts]
    distinct, codes = np.unique(cells.codes, axis=1, return_inverse=True)
    labels = [_join_bounds(*(texts[code] for code in each)) for each in distinct.T]
    meanings = [found[:4] if (found := interval_of(label)) else label for label in labels]
    first: dict[object, int] = {}  # the first code with the same ends, or else the same text
    same = [first.setdefault(meaning, code) for code, meaning in enumerate(meanings)]
    return np.array(same)[codes.ravel()], labels  # in NumPy 2.0.0, ``codes`` is a row of a matrix


def _plain_bound(cell: str) -> str:
    """Return a bound as a label would have it: "50" for 50.0 or 5E+01. Other text is kept."""
    number = parse(cell, ".") if "e" in cell.lower() else None
    text = cell.strip() if number is None else f"{float(number):.2f}"
    return re.sub(r"[.,]00?$", "", text) if is_number(text) else text


def _join_bounds(lower: str, upper: str | None = None) -> str:
    """Return one label for two bounds: "5-9" for 5 and 9, and "100+" for 100 and a blank.

    Without ``upper``, or if neither is a number, as in a row of totals, the label is ``lower``.
    """
    if upper is None or not (is_number(lower) or is_number(upper)):
        return lower
    if not re.search(r"\d", upper):
        return f"{lower}+"
    return f"{lower or 0}-{upper}"


def _counts_by_row(table: Table, column: int) -> Floats:
    """Return the count in each row of ``column``, or NaN if it is missing.

    A withheld count needs no warning, because a fit that includes its class is rejected.
    """
    is_known = ~table.cells(column).where(lambda cell: is_missing(cell, table.options.missing))
    counts = np.full(len(table.lines), np.nan)
    counts[is_known] = table.only(is_known).numbers(column, "count").by_row()
    return counts


def read_classes_in_rows(table: Table, columns: Sequence[int], counts: Sequence[int]) -> Sample:
    """Return the sample of a table with a class in each row, as in `1-4,410⏎5-9,130`.

    ``columns`` is one column of labels or two of bounds. ``counts`` has the column of counts, or is
    empty if each row is one member.
    """

    def classes_of(rows: Table) -> Ints:
        """Return a code for the class of each of ``rows``, or −1 if its label is not a class."""
        codes, labels = _class_labels(rows, columns)
        names_class = np.array([bool(limits_of(label)) for label in labels])
        return np.where(names_class[codes], codes, -1)

    if counts:
        others = [c for c in range(table.layout.width) if c not in (*columns, *counts)]
        table = rows_to_add(table, classes_of, counts, others)
        # Drop the rows that have neither a label nor a count, such as `,All are rounded.`
        is_labelled = table.cells(*columns).codes.any(axis=0)
        table = table.only(is_labelled | table.cells(*counts).where(is_number))
    codes, labels = _class_labels(table, columns)
    is_total = np.array([group_label(label) >= TotalLabel.BARE for label in labels])[codes]
    totals = table.lines[is_total].tolist()
    table, codes = table.only(~is_total), codes[~is_total]
    members = np.bincount(codes, _counts_by_row(table, counts[0]) if counts else None)
    first_rows = np.sort(np.unique(codes, return_index=True)[1])
    entries = [(labels[codes[i]], members[codes[i]], int(table.lines[i])) for i in first_rows]
    return _sample_of_entries(table, entries, totals)


def _class_columns(layout: Layout, wanted: str | None) -> list[int]:
    """Return the columns that are named after classes. ``wanted`` chooses among several blocks.

    A block is the columns with one heading or stem. `n1_4,n5_9,emp1_4,emp5_9` has the blocks "n"
    and "emp". Blocks are read together if no class repeats.
    """
    stems = {stem_of(name) for name in layout.names if limits_of(name)} - {""}
    first = next(
        c for c, name in enumerate(layout.names) if limits_of(name) or stem_of(name) in stems
    )
    blocks: dict[str, list[int]] = defaultdict(list)
    for column, name in enumerate(layout.names[first:], start=first):
        is_class = re.search(r"\d", name) or limits_of(name) or _UNKNOWN.fullmatch(name)
        if is_class and not total_label_of(name):
            blocks[layout.heading(column) or stem_of(name).rstrip("_")].append(column)
    every = sorted(column for columns in blocks.values() for column in columns)
    distinct = {limits_of(layout.names[column]) or column for column in every}
    if wanted is None and (len(blocks) == 1 or len(distinct) == len(every)):
        return every
    found = [heading for heading in blocks if wanted and fold(wanted) == fold(heading)]
    found = found or [heading for heading in blocks if wanted and fold(wanted) in fold(heading)]
    if len(found) != 1:
        headings = ", ".join(map(repr, list(blocks)[:20]))
        message = f"its classes repeat under {headings}; choose one with {spelled('counts')}"
        raise StablesizeError(message, "several_columns", "counts")
    return blocks[found[0]]


def _unbounded_classes(table: Table, columns: list[int]) -> list[int]:
    """Return the columns next to ``columns`` whose class has an unknown bound, and warn of them.

    An example is 1_to_Limit. Their members count as missing, since their sizes are unknown.
    ``columns`` are the columns of classes. The search goes outwards from both ends of them, and
    stops at the first column that is not such a class.
    """
    layout = table.layout

    def is_unbounded(column: int) -> bool:
        """Return whether a numeric ``column`` is named like a range, but cannot be parsed."""
        name = layout.name(column).replace("_", " ")
        return column in layout.numeric and bool(_RANGE.search(name)) and not limits_of(name)

    before = takewhile(is_unbounded, reversed(range(columns[0])))
    after = takewhile(is_unbounded, range(columns[-1] + 1, layout.width))
    found = sorted([*before, *after])
    if found:
        table.report.warn(
            f"The bounds of the classes {layout.listing(found)} could not be read, so their "
            "members were left out. To fit them, write the bounds as numbers.",
            "unknown_bounds",
        )
    return found


def read_classes_in_columns(table: Table) -> Sample:
    """Return the sample of a table with a column for each class, as in `region,1-9,10-49,50+`.

    If there are several blocks of classes, the option `counts` chooses one by its heading. The
    count of a class is the sum of its column over the rows that `rows_to_add` keeps, which are the
    row of the total, or the rows that the user selected.
    """
    layout = table.layout
    columns = _class_columns(layout, table.options.counts)
    unbounded = _unbounded_classes(table, columns)
    table.record_in_report({"size classes": [*unbounded, *columns]})
    table.report.measure = "size"
    cells = table.cells(*columns)
    table = table.only(np.array([*map(is_number, cells.texts)])[cells.codes].sum(axis=0) > 0)
    if not len(table.lines):
        raise StablesizeError("it has a header but no rows of numbers", "empty")
    first = next(c for c, name in enumerate(layout.names) if limits_of(name))
    labels = [c for c in range(layout.width) if c < first or c not in layout.numeric]
    labels = [column for column in labels if column not in (*columns, *unbounded)]
    # Every row has all the classes, so any two rows count as repeating one and the same class.
    table = rows_to_add(table, lambda rows: np.zeros(len(rows.lines), int), columns, labels)
    entries = [(layout.names[c], _counts_by_row(table, c).sum(), layout.last_line) for c in columns]
    entries += [("", np.nansum(_counts_by_row(table, c)), layout.last_line) for c in unbounded]
    return _sample_of_entries(table, entries, [])


def _sample_of_entries(table: Table, entries: list[Entry], totals: list[int]) -> Sample:
    """Return the sample of ``entries``, without totals, unknown sizes and footnotes.

    An entry is a label, its count and its line, such as ("5-9", 130, 3). ``totals`` has the lines
    of the totals that were already removed, and more are appended to it. A label such as
    "All firms" is a total if its count reaches 98% of that of all classes. The members of a class
    such as "Unknown" count as missing.
    """
    table.options.reject_if_given("size classes, which are ranges of integers", "continuous")
    in_classes = sum(count for label, count, _ in entries if count > 0 and limits_of(label))
    classes, missing, unknown = [], 0, []
    for label, count, line in entries:
        reject_unreadable(label)
        if group_label(label) and count >= (1 - ROUNDING) * in_classes:  # "All firms"
            totals.append(line)
        elif is_missing(label, table.options.missing) or _UNKNOWN.fullmatch(without_prefix(label)):
            missing += int(np.nan_to_num(count))
            unknown.append(line)
        elif limits_of(label) or not np.isnan(count):  # text without a count is a footnote
            classes.append((label, count, line))
    sample = sample_of_classes(classes, table.report.notes, table.options.scale or 1)
    totals = sorted(totals + sample.lines.get("totals", []))
    lines = sample.lines | {"totals": totals, "missing": unknown}
    left_out = sample.left_out | {"totals": len(totals), "missing": missing}
    return replace(sample, left_out=left_out, lines=lines)
