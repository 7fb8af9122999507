"""The rows of a table of size classes: its classes, totals, unknowns and footnotes."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.files import totals
from stablesize.files.bulk import Columns
from stablesize.files.column_numbers import column_numbers
from stablesize.files.numerals import is_missing, refuse_uncalculated
from stablesize.files.reading import Reading
from stablesize.files.table import Table
from stablesize.inference.samples.sample import LINES_KEPT, Sample
from stablesize.inference.samples.size_classes import (
    CLASSES_ARE_WHOLE,
    SizeClass,
    names_sizes,
    sample_of_classes,
)

_UNKNOWN = re.compile(r"(?i)unknown|unclassified|unbekannt|not (?:stated|known|specified)")


def _classes(body: Columns, counts: Floats | None, left: list[int]) -> Sample:
    """From a row for each class and its count or, without ``counts``, a row for each member."""
    rows = np.setdiff1d(np.arange(len(body.lines)), left)
    members: Any
    if counts is None:
        _, firsts, members = np.unique(body.keys[0][rows], return_index=True, return_counts=True)
        rows = rows[firsts]
    else:
        while len(rows) and np.isnan(counts[rows[-1]]) and not names_sizes(body.cell(0, rows[-1])):
            rows = rows[:-1]  # a footnote
        members = counts[rows]
    classes: list[SizeClass] = []
    missing, lines = 0, {"totals": body.lines[sorted(set(left))].tolist()}
    for row, count in zip(rows, members, strict=True):
        label, line = body.cell(0, row), int(body.lines[row])
        refuse_uncalculated(label)
        if is_missing(label) or _UNKNOWN.fullmatch(label.strip()):
            missing += int(np.nan_to_num(count))
            lines.setdefault("missing", []).append(line)
        else:
            classes.append(SizeClass.labelled(label, count, f" on line {line}"))
    lines["zeros"] = body.lines[rows[body.keys[0][rows] == 0]].tolist()
    sample = sample_of_classes(classes)
    left_out = sample.left_out | {"totals": len(set(left)), "missing": missing}
    kept = {reason: found[:LINES_KEPT] for reason, found in lines.items() if found}
    return replace(sample, left_out=left_out, lines=kept)


def read_classes(body: Columns, suspects: list[int], table: Table, reading: Reading) -> Sample:
    """From a column of classes, and perhaps one of counts. The rows ``suspects`` may be totals."""
    counted = len(body.keys) > 1
    if reading.continuous:
        raise StablesizeError(CLASSES_ARE_WHOLE)
    own = {row: totals.label_of(body.cell(0, row)) for row in suspects}
    left = [row for row, label in own.items() if label >= totals.Label.BARE]
    counts = column_numbers(body, 1, "count", table, reading, left) if counted else None
    if counts is not None:  # "All firms" is a total only if it is as large as the rest together
        rest = 0.98 * np.nansum(np.delete(counts, [row for row in own if own[row]]))
        left += [row for row, label in own.items() if label and counts[row] >= rest]
    try:
        return _classes(body, counts, left)
    except StablesizeError as error:
        hint = " (if the sizes are in another column, name it with --column)"
        raise StablesizeError(f"{error}{hint * (counted and not reading.column)}") from error
