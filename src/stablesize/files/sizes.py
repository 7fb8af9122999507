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

_TOTAL = re.compile(r"\s*(grand total|totals?|sum|summe|gesamt|insgesamt|all)\b.*", re.I)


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


def _is_total(table: Table, line: int, lines: list[list[int]]) -> bool:
    """Whether a row that equals the sum of all others says so, or heads or ends a long table."""
    if any(map(_TOTAL.fullmatch, table.names_on(line))):
        return True
    firsts = [found[0] for found in lines]
    return sum(map(len, lines)) > 10 and line in (min(firsts), max(max(found) for found in lines))


def _read_sizes(table: Table, reading: Reading) -> tuple[Sample, str]:
    layout = find_layout(table, reading)
    column, counted = _choose(layout, reading)
    # Only distinct cells are parsed, so a row costs little more than splitting it.
    tally: Counter[tuple[str, str]] = Counter()
    lines: dict[tuple[str, str], list[int]] = {}
    width = layout.width
    for line, cells in table.rows(layout.last_line):
        if len(cells) != width:
            cells = layout.squared(line, cells)
        key = cells[column], "1" if counted is None else cells[counted]
        seen = tally[key] = tally.get(key, 0) + 1
        if seen <= LINES_KEPT:
            lines.setdefault(key, []).append(line)

    totals = [pair for pair in tally if counted is not None and _TOTAL.fullmatch(pair[0])]
    where = {"totals": [at for pair in totals for at in lines[pair]]} if totals else {}
    for pair in totals:  # "Total" stands where the size would
        del tally[pair]
    if not tally:
        raise StablesizeError("it has a header but no rows of numbers")
    values = []
    for side, what in enumerate(("size", "count")):
        first_lines: dict[str, int] = {}
        for pair in tally:
            first_lines.setdefault(pair[side], lines[pair][0])
        numbers = whole_numbers(first_lines, what, reading.decimal, table.delimiter)
        values.append(np.array([numbers[pair[side]] for pair in tally]))
    sizes = np.where(np.isnan(values[1]), np.nan, values[0])
    counts = np.nan_to_num(values[1], nan=1) * np.array(list(tally.values()))

    for reason, rows in (("zeros", (sizes == 0) & (counts > 0)), ("missing", np.isnan(sizes))):
        found = [at for pair, hit in zip(tally, rows, strict=True) if hit for at in lines[pair]]
        where |= {reason: sorted(found)[:LINES_KEPT]} if found else {}
    largest, pairs = int(np.nan_to_num(sizes).argmax()), list(tally)
    if counted is None and 0 < 2 * sizes[largest] == np.nansum(sizes * counts):
        line = lines[pairs[largest]][-1]
        if _is_total(
            table, line, [lines[p] for p, size in zip(pairs, sizes, strict=True) if size >= 0]
        ):
            counts[largest] -= 1
            where["totals"] = [line]
    left_out = {"totals": len(where.get("totals", []))}
    return tabulate(sizes, counts, left_out, where), layout.name(column)


def read_sample(path: str, reading: Reading) -> tuple[Sample, str]:
    """The sample in a file, and the name of what it measures. "-" is standard input."""
    if reading.edges and reading.counts:
        raise StablesizeError("--edges counts each link once, and takes no --counts")
    try:
        table = Table(path, reading)
        if reading.edges:
            return read_degrees(table, reading), "degree"
        return _read_sizes(table, reading)
    except StablesizeError as error:
        raise StablesizeError(f"{'standard input' if path == '-' else path}: {error}") from error
