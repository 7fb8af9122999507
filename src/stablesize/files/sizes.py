"""From the rows of a user's file to a sample: a column of sizes, or a table of frequencies."""

import re
from collections import Counter

import numpy as np

from stablesize.errors import StablesizeError
from stablesize.files.edges import read_degrees
from stablesize.files.layout import Layout, find_layout
from stablesize.files.numerals import whole_numbers
from stablesize.files.table import Reading, Table
from stablesize.inference.sample import LINES_KEPT, Sample, tabulate

_TOTAL = re.compile(r"\s*(grand total|total|totals|sum|summe|gesamt|insgesamt|all)\W*", re.I)


def _choose(layout: Layout, reading: Reading) -> tuple[int, int | None]:
    """The columns of the sizes and of the counts."""
    counts = None if reading.counts is None else layout.position(reading.counts)
    if reading.column is not None:
        if layout.position(reading.column) == counts:
            raise StablesizeError("--column and --counts name the same column")
        return layout.position(reading.column), counts
    choices = [column for column in layout.numeric if column != counts]
    if len(choices) > 1:
        raise StablesizeError(
            f"it has several columns of numbers ({layout.listing(choices)}); choose the sizes "
            "with --column, and name a column of frequencies with --counts"
        )
    if not choices and (layout.width > 1 or counts is not None):
        raise StablesizeError(
            "it has no column with numbers for the sizes (for an edge list pass --edges)"
        )
    return (choices or [0])[0], counts


def _read_sizes(table: Table, reading: Reading) -> tuple[Sample, str]:
    layout = find_layout(table, reading)
    column, counted = _choose(layout, reading)
    # Only distinct cells are parsed, so a row costs little more than splitting it.
    tally: Counter[tuple[str, str]] = Counter()
    lines: dict[tuple[str, str], list[int]] = {}
    cells: list[str] = []
    width, line, key = layout.width, 0, ("", "")
    for line, cells in table.rows(layout.last_line):
        if len(cells) != width:
            cells = layout.squared(line, cells)
        key = cells[column], "1" if counted is None else cells[counted]
        seen = tally[key] = tally.get(key, 0) + 1
        if seen <= LINES_KEPT:
            lines.setdefault(key, []).append(line)
    if not tally:
        raise StablesizeError("it has a header but no rows of numbers")

    labelled_total = any(map(_TOTAL.fullmatch, cells))
    if labelled_total and _TOTAL.fullmatch(key[0]) and counted is not None:
        del tally[key]  # "Total" stands where the size would
    values = []
    for side, what in enumerate(("size", "count")):
        first_lines: dict[str, int] = {}
        for pair in tally:
            first_lines.setdefault(pair[side], lines[pair][0])
        numbers = whole_numbers(first_lines, what, reading.decimal, table.delimiter)
        values.append(np.array([numbers[pair[side]] for pair in tally]))
    sizes = np.where(np.isnan(values[1]), np.nan, values[0])
    counts = np.nan_to_num(values[1], nan=1) * np.array(list(tally.values()))

    where: dict[str, list[int]] = {}
    for reason, rows in (("zeros", (sizes == 0) & (counts > 0)), ("missing", np.isnan(sizes))):
        found = [at for pair, hit in zip(tally, rows, strict=True) if hit for at in lines[pair]]
        where |= {reason: sorted(found)[:LINES_KEPT]} if found else {}
    last = list(tally).index(key) if key in tally else None
    if labelled_total and (last is None or 2 * sizes[last] == np.nansum(sizes * counts)):
        if last is not None:
            counts[last] -= 1
        where["totals"] = [line]
    return tabulate(sizes, counts, {"totals": len(where.get("totals", []))}, where), layout.name(
        column
    )


def read_sample(path: str, reading: Reading) -> tuple[Sample, str]:
    """The sample in a file, and the name of what it measures. "-" is standard input."""
    if reading.edges and (reading.column or reading.counts):
        raise StablesizeError(
            "--edges reads two columns of nodes, and takes no --column or --counts"
        )
    try:
        table = Table(path, reading)
        if reading.edges:
            return read_degrees(table, reading), "degree"
        return _read_sizes(table, reading)
    except StablesizeError as error:
        raise StablesizeError(f"{'standard input' if path == '-' else path}: {error}") from error
