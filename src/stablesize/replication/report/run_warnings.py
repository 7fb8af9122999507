"""The closing warning of a run about grid points whose simulations missed their mean or drifted.

A grid point is one combination of parameters, and one row of a summary.csv. A simulation drifts if
its averages still change over the part of the run that should be stationary.
"""

import csv
from collections.abc import Iterable
from pathlib import Path

from stablesize.base.display import indented_list
from stablesize.replication.engine.store import read_checked

_KEYS = ("E", "turnover", "q", "urns", "nodes", "variant")
_MAX_POINTS = 20


def run_warnings(folder: Path, outputs: Iterable[str]) -> list[str]:
    """Return the lines of a warning that names each flagged grid point, or no lines if none is.

    The points are read from the files summary.csv among ``outputs``, which are paths relative to
    ``folder``.

    A point is flagged if its column ``warning`` is not empty. Its line has the folder of the table,
    the point and that text, as in "urns, E=2 turnover=1 q=0.1 urns=1000: …". The same warning about
    the same point is listed only once.
    """
    summaries = [path for path in map(Path, outputs) if path.name == "summary.csv"]
    table_of_warning: dict[str, Path] = {}
    # The folders of the paper's cases repeat the rows of urns/, so they come last.
    for path in sorted(summaries, key=lambda path: (path.parent.name.startswith("case_"), path)):
        if not (folder / path).exists():
            continue
        for row in csv.DictReader(read_checked(folder / path).decode().splitlines(keepends=True)):
            if row.get("warning"):
                point = " ".join(f"{key}={row[key]}" for key in _KEYS if key in row)
                table_of_warning.setdefault(f"{point}: {row['warning']}", path)
    entries = [f"{path.parent.name}, {warning}" for warning, path in table_of_warning.items()]
    if not entries:
        return []
    return [
        "Warning: the runs at these points missed their mean size or drifted.",
        *indented_list(entries, _MAX_POINTS),
        "The figures circle them in red, and the tables flag them in the column `warning`. Use "
        "more urns to keep the mean size, and a longer burn_in and span to reduce drift.",
    ]
