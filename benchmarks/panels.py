"""A benchmark of the command `stablesize panel` on a million rows."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.measuring import Row, Time, cost, duration
from stablesize.models.panels import from_process
from stablesize.theory.process import calibrate


def rows() -> Iterator[Row]:
    """Yield the command's time. The baseline is a process that only reads the file with pandas."""
    frame = pd.DataFrame(from_process(calibrate(10, 0.1, 0.01), 10**5, 10, 10, seed=1))
    frame["id"] = "F" + frame["id"].astype(str)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "panel.csv"))
        frame.to_csv(path, index=False)
        flags = ["--id", "id", "--period", "period", "--size", "size"]
        commands = [
            [sys.executable, "-m", "stablesize", "panel", path, *flags],
            [sys.executable, "-c", f"import pandas; pandas.read_csv({path!r})"],
        ]
        turns = [[cost(command).seconds for command in commands] for _ in range(4)][1:]
    ours, baseline = map(Time.of, zip(*turns, strict=True))
    theirs = f"{duration(baseline)} (pandas)"
    yield Row("`panel`, 10^6 rows", duration(ours), theirs, f"{ours / baseline:.1f}× as long")
