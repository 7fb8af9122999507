"""`stablesize fit` on large files, against a process that only reads them with pandas."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Row, Time, cost, duration
from stablesize.models.yule import barabasi_albert
from stablesize.theory.cutoff import CutoffLaw

_ROWS = 5 * 10**6
_START_ROWS = 5000  # the same command on so few rows stands for its start


def _compare(name: str, frame: pd.DataFrame, columns: list[str], folder: str) -> Row:
    whole, start = Path(folder, "whole.csv"), Path(folder, "start.csv")
    frame.to_csv(whole, index=False)
    frame[:_START_ROWS].to_csv(start, index=False)
    fit = [sys.executable, "-m", "stablesize", "fit", "--resamples", "0"]
    fit += ["--edges"] * (len(columns) == 2)
    read = f"import pandas; pandas.read_csv({str(whole)!r}, usecols={columns})"
    commands = [[*fit, str(whole)], [*fit, str(start)], [sys.executable, "-c", read]]
    turns = [[cost(command) for command in commands] for _ in range(6)][1:]
    ours = Time.of(large.seconds - small.seconds for large, small, _ in turns)
    baseline = Time.of(pandas.seconds for _, _, pandas in turns)
    large, small, pandas = turns[0]
    return Row(
        name,
        f"{duration(ours)}, {large.megabytes - small.megabytes:.0f} MB",
        f"{duration(baseline)}, {pandas.megabytes:.0f} MB (pandas)",
        f"{ours / baseline:.1f}× as long",
    )


def rows() -> Iterator[Row]:
    """Ours is what the large file adds to the command's time and memory."""
    sizes = pd.DataFrame({"firm": np.arange(_ROWS), "size": CutoffLaw(1, 1e-6).rvs(_ROWS, 1)})
    sizes["firm"] = "F" + sizes.firm.astype(str)
    ends = ["source", "target"]
    links = pd.DataFrame(barabasi_albert(_ROWS // 5, 5, seed=1), columns=ends).sample(
        frac=1, random_state=1
    )
    with tempfile.TemporaryDirectory() as folder:
        yield _compare("`fit`, 5·10^6 rows of sizes", sizes, ["size"], folder)
        yield _compare("`fit`, 5·10^6 links between numbers", links, ends, folder)
        yield _compare("`fit`, 5·10^6 links between names", "n" + links.astype(str), ends, folder)
