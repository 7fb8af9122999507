"""A table of size classes, with a row or a column for each class."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from stablesize.base import vocabulary
from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.files.grid.numerals import is_missing, is_number, parse, refuse_unreadable
from stablesize.files.layout.layout import fold
from stablesize.files.sizes.totals import Label, label_of
from stablesize.files.table.table import Table, listed_values
from stablesize.inference.samples.class_labels import limits_of, without_prefix
from stablesize.inference.samples.sample import LINES_KEPT, Sample
from stablesize.inference.samples.size_classes import ROUNDING, SizeClass, sample_of_classes

_UNKNOWN = re.compile(vocabulary.any_of(vocabulary.UNKNOWN_CLASS), re.IGNORECASE)
Entry = tuple[str, float, int]  # a label, its count, and the line where it first stands


def _have_repeats(*keys: Ints) -> bool:
    return np.unique(keys, axis=1).shape[1] < len(keys[0])


def _kind(label: str) -> Label:
    return label_of(without_prefix(label))


def _allow_adding_up(table: Table) -> None:
    """The groups that --where has selected are added up, unless one is the total of the others."""
    for column in table.chosen:
        groups = table.cells(column).texts[1:]
        if len(groups) > 1 and _kind(total := max(groups, key=_kind)):
            raise StablesizeError(
                f"the selected groups would be added up, but {total.strip()!r} may be their total; "
                f"select it alone, or leave it out with {table.where_flag(column, total, '!=')}"
            )
    table.report.notes.append("The counts of the groups that were selected are added up.")


def one_group(table: Table, classes: Ints, columns: Iterable[int]) -> Table:
    """The rows to add up, where ``classes`` numbers the class of each row, or is −1 for none.

    Classes that repeat belong to groups, such as years, which some of ``columns`` tell apart. A
    group that is the total of the others stands for them. Otherwise the user has to choose.
    """
    is_class_row = classes >= 0
    chosen = [table.cells(column).codes[0][is_class_row] for column in table.chosen]
    if not _have_repeats(classes[is_class_row], *chosen):
        if _have_repeats(classes[is_class_row]):
            _allow_adding_up(table.only(is_class_row))
        return table
    kept, flags, choices, all_totals = np.ones(len(classes), bool), [], [], True
    for column in columns:
        cells = table.cells(column)
        codes = list(dict.fromkeys(cells.codes[0][kept & is_class_row].tolist()))
        code = max(codes, key=lambda code: _kind(cells.text(code)))
        fewer = kept & (cells.codes[0] == code)
        before, after = (len(set(classes[rows & is_class_row])) for rows in (kept, fewer))
        if len(codes) > 1 and 2 * after > before:
            kept = fewer
            flags.append(table.where_flag(column, cells.text(code)))
            choices.append(f"{table.layout.listing([column])} ({listed_values(cells, 4)})")
            all_totals &= _kind(cells.text(code)) >= Label.BARE
        if not _have_repeats(classes[kept & is_class_row]):
            break
    else:
        commonest = np.bincount(classes[kept & is_class_row]).argmax()
        first, second = table.lines[kept & (classes == commonest)][:2]
        raise StablesizeError(
            f"the classes on line {first} and line {second} overlap, as they are the same, and no "
            "column tells their groups apart; keep the rows of one group, or add them up"
        )
    if not all_totals:
        raise StablesizeError(
            f"its classes repeat for each value of {' and '.join(choices)}; select one group, as "
            f"in {' '.join(flags)}. Several values that are selected for a column are added up"
        )
    table.report.notes.append(f"Only the total of the groups was read, as with {' '.join(flags)}.")
    return table.only(kept)


def _labels(table: Table, columns: Sequence[int]) -> tuple[Ints, list[str]]:
    """A code for each row's class, and the label of each code. Two bounds make one label."""
    cells = table.cells(*columns)
    texts = [_whole(text) for text in cells.texts]
    distinct, codes = np.unique(cells.codes, axis=1, return_inverse=True)
    labels = [_between(*(texts[code] for code in each)) for each in distinct.T]
    first: dict[object, int] = {}  # two spellings of one class get one code
    same = [first.setdefault(limits_of(label) or label, i) for i, label in enumerate(labels)]
    return np.array(same)[codes.ravel()], labels  # in NumPy 2.0.0, ``codes`` is a row of a matrix


def _whole(cell: str) -> str:
    """A bound as a class has it, also where a program wrote 50.0 or 5E+01."""
    number = parse(cell, ".") if "e" in cell.lower() else None
    return re.sub(r"[.,]00?$", "", cell.strip() if number is None else f"{float(number):.2f}")


def _between(lower: str, upper: str | None = None) -> str:
    if upper is None or not (is_number(lower) or is_number(upper)):
        return lower
    if not re.search(r"\d", upper):
        return f"{lower}+"
    return f"{lower or 0}-{upper}"


def read_rows(table: Table, columns: Sequence[int], counts: Sequence[int]) -> Sample:
    """From the ``columns`` that name a class in each row. Without ``counts``, a row is a member."""
    codes, labels = _labels(table, columns)
    if counts:
        classes = np.where(np.array([bool(limits_of(label)) for label in labels])[codes], codes, -1)
        others = [c for c in range(table.layout.width) if c not in (*columns, *counts)]
        table = one_group(table, classes, others)
        is_unlabelled = ~table.cells(*columns).codes.any(axis=0)  # as a footnote may be
        table = table.only(~is_unlabelled | table.cells(*counts).where(is_number))
        codes, labels = _labels(table, columns)
    is_total = np.array([_kind(label) >= Label.BARE for label in labels])[codes]
    totals, table, codes = table.lines[is_total].tolist(), table.only(~is_total), codes[~is_total]
    members = np.bincount(codes, table.numbers(counts[0], "count").by_row() if counts else None)
    firsts = zip(*np.unique(codes, return_index=True), strict=True)
    entries = [(labels[code], members[code], int(table.lines[row])) for code, row in firsts]
    return _sample(table, sorted(entries, key=lambda entry: entry[2]), totals)


def read_columns(table: Table) -> Sample:
    """From a table with a column for each class. --counts picks among its headings."""
    layout, wanted = table.layout, table.reading.counts
    first = next(c for c, name in enumerate(layout.names) if limits_of(name))
    blocks: dict[str, list[int]] = defaultdict(list)
    for column, name in enumerate(layout.names[first:], start=first):
        is_class = re.search(r"\d", name) or limits_of(name) or _UNKNOWN.fullmatch(name)
        if is_class and not label_of(name):
            blocks[layout.heading(column)].append(column)
    found = [heading for heading in blocks if wanted is None or fold(wanted) == fold(heading)]
    found = found or [heading for heading in blocks if fold(str(wanted)) in fold(heading)]
    every = [column for columns in blocks.values() for column in columns]
    repeat = len({layout.names[column] for column in every}) < len(every)
    if (repeat or wanted) and len(found) != 1:
        headings = ", ".join(map(repr, list(blocks)[:20]))
        raise StablesizeError(f"its classes stand under {headings}; choose one with --counts")
    columns = blocks[found[0]] if repeat or wanted else every
    table.tell({"size classes": columns})
    table.report.measure = "size"
    cells = table.cells(*columns)
    table = table.only(np.array([*map(is_number, cells.texts)])[cells.codes].sum(axis=0) > 0)
    if not len(table.lines):
        raise StablesizeError("it has a header but no rows of numbers")
    labels = [c for c in range(layout.width) if c < first or c not in layout.numeric]
    table = one_group(table, np.zeros(len(table.lines), int), labels)
    entries = [
        (layout.names[column], table.numbers(column, "count").by_row().sum(), layout.last_line)
        for column in columns
    ]
    return _sample(table, entries, [])


def _sample(table: Table, entries: list[Entry], totals: list[int]) -> Sample:
    """Entries that are no classes may be totals, unknown sizes or footnotes."""
    table.reading.refuse("size classes, which are ranges of whole numbers", "continuous")
    rest = sum(count for label, count, _ in entries if count > 0 and limits_of(label))
    classes, missing, unknown = [], 0, []
    for label, count, line in entries:
        refuse_unreadable(label)
        if _kind(label) and count >= (1 - ROUNDING) * rest:  # "All firms"
            totals.append(line)
        elif is_missing(label, table.reading.missing) or _UNKNOWN.fullmatch(without_prefix(label)):
            missing += int(np.nan_to_num(count))
            unknown.append(line)
        elif limits_of(label) or not np.isnan(count):
            classes.append(SizeClass.labelled(label, count, line))
    sample = sample_of_classes(classes, table.reading.scale or 1)
    totals = sorted(totals + sample.lines.get("totals", []))
    lines = sample.lines | {"totals": totals, "missing": unknown}
    return replace(
        sample,
        left_out=sample.left_out | {"totals": len(totals), "missing": missing},
        lines={reason: found[:LINES_KEPT] for reason, found in lines.items() if found},
    )
