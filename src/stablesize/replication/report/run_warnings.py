"""The grid points whose simulations went wrong, for the end of a run."""

import csv
from collections.abc import Iterable
from pathlib import Path

from stablesize.replication.engine.store import read_checked

_KEYS = ("E", "turnover", "q", "urns", "nodes", "variant")
_MOST_LISTED = 20


def run_warnings(folder: Path, outputs: Iterable[str]) -> list[str]:
    """Lines that name each flagged point in the summaries among ``outputs``, if there are any."""
    summaries = [path for path in map(Path, outputs) if path.name == "summary.csv"]
    tables: dict[str, Path] = {}
    # The folders of the paper's cases repeat the rows of urns/, so they come last.
    for path in sorted(summaries, key=lambda path: (path.parent.name.startswith("case_"), path)):
        if not (folder / path).exists():
            continue
        for row in csv.DictReader(read_checked(folder / path).decode().splitlines(keepends=True)):
            if row.get("warning"):
                point = " ".join(f"{key}={row[key]}" for key in _KEYS if key in row)
                tables.setdefault(f"{point}: {row['warning']}", path)
    lines = [f"  {path.parent.name}, {finding}" for finding, path in tables.items()]
    if not lines:
        return []
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"  and {len(lines) - _MOST_LISTED} more"]
    return [
        "Warning: the runs at these points missed their mean size or drifted.",
        *lines,
        "The figures ring them, and their tables have the column `warning`. More urns hold the "
        "mean better, and a longer burn_in and span help against drift.",
    ]
