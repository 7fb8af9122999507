"""From a user's file to a panel: its columns of ids, periods and sizes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.files import source, totals, workbook
from stablesize.files.bulk import read_columns
from stablesize.files.column_numbers import column_numbers
from stablesize.files.layout import find_layout
from stablesize.files.node_names import node_keys, numbered
from stablesize.files.numerals import is_missing, refuse_uncalculated
from stablesize.files.reading import Reading, ReadingReport
from stablesize.files.table import Table
from stablesize.inference.panels.histories import Histories, histories


def _read(path: str, names: list[str], reading: Reading, report: ReadingReport) -> Histories:
    data = source.read_bytes(path)
    reading = replace(reading, column=names[0], counts=names[1])  # they help to find the header
    table = Table(data if data.startswith(workbook.MARK) else source.as_utf8(data), reading)
    layout = find_layout(table, reading)
    columns = [layout.position(name) for name in names]
    if len(set(columns)) < len(columns):
        raise StablesizeError("--id, --period and --size must name different columns")
    roles = zip(("ids", "periods", "sizes"), ([column] for column in columns), strict=False)
    layout.tell(table, dict(roles), report)
    report.measure = layout.name(columns[2]) if names[2:] else "rows"
    report.steps += ["rows counted"] * (not names[2:])
    body = read_columns(
        table, layout.last_line, columns, layout.width, layout.squared, totals.WORDS
    )
    if not len(body.lines):
        raise StablesizeError("it has a header but no rows")

    lines = [
        line
        for line, cells in body.watched.items()
        if any(
            totals.label_of(cell) >= totals.Label.BARE
            for i, cell in enumerate(cells)
            if i in columns[:2]
        )
    ]
    passed = np.searchsorted(body.lines, lines).tolist()
    if lines:
        report.notes.append(f"As totals of other rows, {listed_lines(lines)} went unused.")
    kept = np.ones(len(body.lines), dtype=bool)
    kept[passed] = False
    (members,), _ = numbered(node_keys(replace(body, keys=body.keys[:1])))
    periods, keys = pd.factorize(body.keys[1][kept])
    labels = [str(key) if key >= 0 else body.texts[~key].removesuffix(" 00:00:00") for key in keys]
    for label in labels:
        refuse_uncalculated(label)
    periods[np.isin(periods, [i for i, label in enumerate(labels) if is_missing(label)])] = -1
    sizes = (
        column_numbers(body, 2, "panel's size", table, reading, passed)[kept] if names[2:] else None
    )
    return histories(members[kept], periods, labels, sizes)


def read_panel(path: str, names: list[str], reading: Reading) -> tuple[Histories, ReadingReport]:
    """The panel in the columns ``names``: ids, periods and perhaps sizes."""
    report = ReadingReport()
    with source.named(path):
        panel = _read(path, names, reading, report)
    return replace(panel, notes=[*report.notes, *panel.notes]), report
