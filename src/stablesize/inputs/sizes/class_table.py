"""A table of size classes, with a row or a column for each class."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.samples.sample import LINES_KEPT, Sample
from stablesize.inputs import vocabulary
from stablesize.inputs.classes.class_labels import (
    interval_of,
    limits_of,
    stem_of,
    without_prefix,
)
from stablesize.inputs.classes.size_classes import ROUNDING, Entry, sample_of_classes
from stablesize.inputs.grid.numerals import is_missing, is_number, parse, refuse_unreadable
from stablesize.inputs.layout.layout import Layout, fold
from stablesize.inputs.sizes.class_groups import one_group, total_label
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import Label, label_of

_RANGE_WORDS = vocabulary.any_of(vocabulary.TO | vocabulary.BELOW | vocabulary.OVER | {"plus"})
_RANGE = re.compile(rf"[<>+]|\d ?-|- ?\d|\b{_RANGE_WORDS}\b", re.IGNORECASE)
_UNKNOWN = re.compile(vocabulary.any_of(vocabulary.UNKNOWN_CLASS), re.IGNORECASE)


def _labels(table: Table, columns: Sequence[int]) -> tuple[Ints, list[str]]:
    """A code for each row's class, and the label of each code. Two bounds make one label."""
    cells = table.cells(*columns)
    texts = [_whole(text) for text in cells.texts]
    distinct, codes = np.unique(cells.codes, axis=1, return_inverse=True)
    labels = [_between(*(texts[code] for code in each)) for each in distinct.T]
    first: dict[object, int] = {}  # two spellings of one class get one code
    meanings = [found[:4] if (found := interval_of(label)) else label for label in labels]
    same = [first.setdefault(meaning, code) for code, meaning in enumerate(meanings)]
    return np.array(same)[codes.ravel()], labels  # in NumPy 2.0.0, ``codes`` is a row of a matrix


def _whole(cell: str) -> str:
    """A bound as a class has it, also where a program wrote 50.0 or 5E+01."""
    number = parse(cell, ".") if "e" in cell.lower() else None
    text = cell.strip() if number is None else f"{float(number):.2f}"
    return re.sub(r"[.,]00?$", "", text) if is_number(text) else text


def _between(lower: str, upper: str | None = None) -> str:
    if upper is None or not (is_number(lower) or is_number(upper)):
        return lower
    if not re.search(r"\d", upper):
        return f"{lower}+"
    return f"{lower or 0}-{upper}"


def _counts(table: Table, column: int) -> Floats:
    """The count in each row, or NaN. A withheld one needs no note, as no fit can include it."""
    is_known = ~table.cells(column).where(lambda cell: is_missing(cell, table.options.missing))
    counts = np.full(len(table.lines), np.nan)
    counts[is_known] = table.only(is_known).numbers(column, "count").by_row()
    return counts


def read_rows(table: Table, columns: Sequence[int], counts: Sequence[int]) -> Sample:
    """From the ``columns`` that name a class in each row. Without ``counts``, a row is a member."""

    def classes_of(rows: Table) -> Ints:
        codes, labels = _labels(rows, columns)
        names_class = np.array([bool(limits_of(label)) for label in labels])
        return np.where(names_class[codes], codes, -1)

    if counts:
        others = [c for c in range(table.layout.width) if c not in (*columns, *counts)]
        table = one_group(table, classes_of, counts, others)
        is_labelled = table.cells(*columns).codes.any(axis=0)  # as a footnote may not be
        table = table.only(is_labelled | table.cells(*counts).where(is_number))
    codes, labels = _labels(table, columns)
    is_total = np.array([total_label(label) >= Label.BARE for label in labels])[codes]
    totals = table.lines[is_total].tolist()
    table, codes = table.only(~is_total), codes[~is_total]
    members = np.bincount(codes, _counts(table, counts[0]) if counts else None)
    first_rows = np.sort(np.unique(codes, return_index=True)[1])
    entries = [(labels[codes[i]], members[codes[i]], int(table.lines[i])) for i in first_rows]
    return _sample(table, entries, totals)


def _class_columns(layout: Layout, wanted: str | None) -> list[int]:
    """The columns of the classes. Of several blocks, ``wanted`` names the heading or the stem."""
    stems = {stem_of(name) for name in layout.names if limits_of(name)} - {""}
    first = next(
        c for c, name in enumerate(layout.names) if limits_of(name) or stem_of(name) in stems
    )
    blocks: dict[str, list[int]] = defaultdict(list)
    for column, name in enumerate(layout.names[first:], start=first):
        is_class = re.search(r"\d", name) or limits_of(name) or _UNKNOWN.fullmatch(name)
        if is_class and not label_of(name):
            blocks[layout.heading(column) or stem_of(name).rstrip("_")].append(column)
    every = sorted(column for columns in blocks.values() for column in columns)
    distinct = {limits_of(layout.names[column]) or column for column in every}
    if wanted is None and (len(blocks) == 1 or len(distinct) == len(every)):
        return every
    found = [heading for heading in blocks if wanted and fold(wanted) == fold(heading)]
    found = found or [heading for heading in blocks if wanted and fold(wanted) in fold(heading)]
    if len(found) != 1:
        headings = ", ".join(map(repr, list(blocks)[:20]))
        message = f"its classes stand under {headings}; choose one with {spelled('counts')}"
        raise StablesizeError(message, "several_columns", "counts")
    return blocks[found[0]]


def _unbounded_classes(table: Table, columns: list[int]) -> list[int]:
    """The columns next to ``columns`` whose class has a word for a bound, as 1_to_Limit has.

    Their members count as missing, since their sizes are unknown.
    """
    layout = table.layout

    def is_unbounded(column: int) -> bool:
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


def read_columns(table: Table) -> Sample:
    """From a table with a column for each class. The option `counts` picks among its headings."""
    layout = table.layout
    columns = _class_columns(layout, table.options.counts)
    unbounded = _unbounded_classes(table, columns)
    table.tell({"size classes": [*unbounded, *columns]})
    table.report.measure = "size"
    cells = table.cells(*columns)
    table = table.only(np.array([*map(is_number, cells.texts)])[cells.codes].sum(axis=0) > 0)
    if not len(table.lines):
        raise StablesizeError("it has a header but no rows of numbers", "empty")
    first = next(c for c, name in enumerate(layout.names) if limits_of(name))
    labels = [c for c in range(layout.width) if c < first or c not in layout.numeric]
    labels = [column for column in labels if column not in (*columns, *unbounded)]
    table = one_group(table, lambda rows: np.zeros(len(rows.lines), int), columns, labels)
    entries = [(layout.names[c], _counts(table, c).sum(), layout.last_line) for c in columns]
    entries += [("", np.nansum(_counts(table, c)), layout.last_line) for c in unbounded]
    return _sample(table, entries, [])


def _sample(table: Table, entries: list[Entry], totals: list[int]) -> Sample:
    """Entries that are no classes may be totals, unknown sizes or footnotes."""
    table.options.refuse("size classes, which are ranges of whole numbers", "continuous")
    rest = sum(count for label, count, _ in entries if count > 0 and limits_of(label))
    classes, missing, unknown = [], 0, []
    for label, count, line in entries:
        refuse_unreadable(label)
        if total_label(label) and count >= (1 - ROUNDING) * rest:  # "All firms"
            totals.append(line)
        elif is_missing(label, table.options.missing) or _UNKNOWN.fullmatch(without_prefix(label)):
            missing += int(np.nan_to_num(count))
            unknown.append(line)
        elif limits_of(label) or not np.isnan(count):
            classes.append((label, count, line))
    sample = sample_of_classes(classes, table.report.notes, table.options.scale or 1)
    totals = sorted(totals + sample.lines.get("totals", []))
    lines = sample.lines | {"totals": totals, "missing": unknown}
    return replace(
        sample,
        left_out=sample.left_out | {"totals": len(totals), "missing": missing},
        lines={reason: found[:LINES_KEPT] for reason, found in lines.items() if found},
    )
