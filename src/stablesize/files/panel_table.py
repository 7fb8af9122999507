"""From a user's file to a panel: its columns of ids, periods and sizes."""

from dataclasses import replace

import numpy as np

from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.files import unpacking
from stablesize.files.grid import grid_of
from stablesize.files.layout import find_layout
from stablesize.files.node_names import read_nodes
from stablesize.files.numerals import is_missing, refuse_unreadable
from stablesize.files.reading import SHOWN, Item, Reading, ReadingReport
from stablesize.files.sizes import largest_items, total_labels
from stablesize.files.table import Table
from stablesize.files.totals import Label, label_of
from stablesize.inference.panels.histories import Histories, histories


def read_panel(path: str, names: list[str], reading: Reading) -> tuple[Histories, ReadingReport]:
    """The panel in the columns ``names``: ids, periods and perhaps sizes."""
    report = ReadingReport("rows")
    with unpacking.named(path):
        source = unpacking.unpack(path, reading.sheet)
        # With columns named, a comma sets cells apart, and is no decimal mark.
        reading = replace(reading, counts=names[1])
        grid = grid_of(source, reading)
        layout = find_layout(grid, reading.with_header(source.header), names[:2])
        panel = _read(Table.of(grid, layout, reading, report), names)
    return replace(panel, notes=[*report.notes, *panel.notes]), report


def _read(table: Table, names: list[str]) -> Histories:
    columns, report = [table.layout.position(name) for name in names], table.report
    if len(set(columns)) < len(columns):
        raise StablesizeError("--id, --period and --size must name different columns")
    table.check_widths()
    table.tell({what: [c] for what, c in zip(("ids", "periods", "sizes"), columns, strict=False)})
    left = [
        line
        for line in total_labels(table)
        if any(label_of(table.cell(line, column)) >= Label.BARE for column in columns[:2])
    ]
    if left:
        report.notes.append(f"As totals of other rows, {listed_lines(left)} went unused.")
        table = table.without(left)

    nodes = read_nodes(table, columns[:1])
    members = nodes.codes[0].astype(np.int64) - 1
    cells = table.cells(columns[1])
    labels = [text.strip().removesuffix(" 00:00:00") for text in cells.texts]
    for label in labels:
        refuse_unreadable(label)
    is_unknown = cells.where(lambda label: is_missing(label, table.reading.missing))
    periods = np.where(is_unknown, -1, cells.codes[0]).astype(np.int64)
    if len(columns) < 3:
        table.reading.refuse("a panel whose rows are counted", "scale")
        report.steps.append("rows counted")
        known = (members >= 0) & ~is_unknown
        pairs, rows = np.unique((members * len(labels) + periods)[known], return_counts=True)
        for at in np.argsort(-rows, kind="stable")[:SHOWN]:
            member, period = divmod(int(pairs[at]), len(labels))
            report.largest.append(
                Item(f"{nodes.name(member + 1)}, {labels[period]}", float(rows[at]))
            )
        return histories(members, periods, labels, None)
    report.measure = table.layout.name(columns[2]) or "size"
    sizes = table.numbers(columns[2], "panel's size")
    report.largest = largest_items(table, sizes, columns[:2], every=True)
    return histories(members, periods, labels, sizes.by_row())
