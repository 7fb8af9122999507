"""From a user's file to a sample: a column of sizes, a table of counts, or a network."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stablesize.base.arrays import Floats
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.files import graph_formats, source, totals, workbook
from stablesize.files.bulk import Columns, read_columns
from stablesize.files.class_table import read_classes
from stablesize.files.column_numbers import column_numbers
from stablesize.files.edges import read_edge_list
from stablesize.files.layout import find_layout
from stablesize.files.numerals import UNCALCULATED
from stablesize.files.reading import Reading, ReadingReport
from stablesize.files.size_column import choose, holds_classes
from stablesize.files.table import Table
from stablesize.inference.samples.sample import LINES_KEPT, Sample, tabulate


def _labels(body: Columns) -> dict[int, totals.Label]:
    """The rows that have a word for a total in them."""
    rows = np.searchsorted(body.lines, list(body.watched)).tolist()
    found = (max(map(totals.label_of, cells)) for cells in body.watched.values())
    return {row: label for row, label in zip(rows, found, strict=True) if label}


def _total_rows(
    values: Floats, labels: dict[int, totals.Label], body: Columns, report: ReadingReport
) -> list[int]:
    labelled, by_sum, doubtful = totals.find_totals(values, labels)
    if by_sum:
        report.notes.append(
            f"As totals or subtotals of other rows, {listed_lines(body.lines[by_sum])} went "
            "unused, though no label says so. Pass --totals keep if such rows are data."
        )
    if doubtful:
        report.notes.append(
            f"There may be a total or subtotal on {listed_lines(body.lines[doubtful])}. The "
            "evidence is weak, so every such row was fitted; delete it if it is one."
        )
    return [*labelled, *by_sum]


def _tabulated(sizes: Floats, counts: Floats | None, left: list[int], body: Columns) -> Sample:
    """The sample without the totals in the rows ``left``, and the lines of all that is left out."""
    left = sorted(set(left))
    sizes[left] = -1  # neither a size, nor zero, nor missing
    zeros = sizes == 0 if counts is None else (sizes == 0) & (counts > 0)
    rows = {"totals": left, "zeros": zeros, "missing": np.isnan(sizes)}
    lines = {reason: body.lines[at][:LINES_KEPT].tolist() for reason, at in rows.items()}
    if counts is None:
        tally = pd.Series(sizes, copy=False).value_counts(sort=False, dropna=False)
        sizes, counts = tally.index.to_numpy(), tally.to_numpy(float)
    where = {reason: found for reason, found in lines.items() if found}
    return tabulate(sizes[~(sizes < 0)], counts[~(sizes < 0)], {"totals": len(left)}, where)


def _read_sizes(table: Table, reading: Reading, report: ReadingReport) -> Sample:
    layout = find_layout(table, reading)
    head = table.head_after(layout.last_line)
    columns = choose(layout, head, reading, report)
    in_classes = holds_classes(head, columns[0])
    report.measure = layout.name(columns[0])
    roles = ("size classes" if in_classes else "sizes", "counts")
    layout.tell(table, dict(zip(roles, ([c] for c in columns), strict=False)), report)
    # A word that every row has, as in a column of "All sectors", marks none of them.
    texts = [" ".join(cells).lower() for _, cells in head]
    words = [word for word in totals.WORDS if not all(word in text for text in texts)]
    watched = [] if reading.totals == "keep" else words
    body = read_columns(table, layout.last_line, columns, layout.width, layout.squared, watched)
    labels, counted = _labels(body), len(columns) > 1

    # These totals have no value to check: their label stands for the size, or their sum is unknown.
    left = [row for row in labels if counted and totals.label_of(body.cell(0, row))]
    left += [
        row
        for row, label in labels.items()
        if label >= totals.Label.BARE and body.cell(-1, row).startswith(UNCALCULATED)
    ]
    if len(set(left)) == len(body.lines):
        raise StablesizeError("it has a header but no rows of numbers")
    if in_classes:
        return read_classes(body, list(labels), table, reading)
    sizes, *more = (
        column_numbers(body, i, what, table, reading, left)
        for i, what in enumerate(("size", "count")[: len(columns)])
    )
    if counted:
        sizes[np.isnan(more[0])] = np.nan
        left += [r for r in labels if labels[r] >= totals.Label.BARE]
    elif reading.totals != "keep":
        left += _total_rows(sizes, labels, body, report)
    return _tabulated(sizes, np.nan_to_num(more[0], nan=1) if counted else None, left, body)


def _read(path: str, reading: Reading, report: ReadingReport) -> Sample:
    data = source.read_bytes(path)
    if not data.startswith(workbook.MARK):
        data = source.as_utf8(data)
        if name := graph_formats.recognise(data, path):
            return graph_formats.read_graph(name, data, reading, report)
        reading = replace(reading, edges=reading.edges or graph_formats.konect(data) is not None)
    if reading.network and reading.counts:
        raise StablesizeError("--edges counts each link once, and takes no --counts")
    table = Table(data, reading)
    return (read_edge_list if reading.network else _read_sizes)(table, reading, report)


def read_sample(path: str, reading: Reading) -> tuple[Sample, ReadingReport]:
    """The sample in a file, and the report of how it was read. "-" is standard input."""
    report = ReadingReport()
    with source.named(path):
        return replace(_read(path, reading, report), continuous=reading.continuous), report
