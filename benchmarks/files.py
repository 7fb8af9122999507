"""Benchmarks of `stablesize fit` on large files. The baseline only reads them with pandas."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import pandas as pd

from benchmarks.measuring import Row, Time, cost, duration
from stablesize.models.yule import barabasi_albert
from stablesize.theory.cutoff import CutoffPowerLaw

_ROWS = 5 * 10**6
_START_ROWS = 2000  # the command's cost on this many rows is taken as its start-up cost
_ENDS = ["source", "target"]


def _compare(
    name: str, make: Callable[[int], pd.DataFrame], columns: list[str], folder: str
) -> Row:
    """Return a row with the time and memory that a large file adds to the command.

    ``make`` returns a table with a given number of rows, of which pandas reads ``columns``.
    """
    whole, start = Path(folder, "whole.csv"), Path(folder, "start.csv")
    make(_ROWS).to_csv(whole, index=False)
    make(_START_ROWS).to_csv(start, index=False)
    fit = [sys.executable, "-m", "stablesize", "fit", "--resamples", "0"]
    fit += ["--edges"] * (len(columns) == 2)
    read = f"import pandas; pandas.read_csv({str(whole)!r}, usecols={columns})"
    commands = [[*fit, str(whole)], [*fit, str(start)], [sys.executable, "-c", read]]
    turns = [[cost(command) for command in commands] for _ in range(12)][1:]
    ours = Time.of(large.seconds - small.seconds for large, small, _ in turns)
    baseline = Time.of(pandas.seconds for _, _, pandas in turns)
    large, small, pandas = turns[0]
    return Row(
        name,
        f"{duration(ours)}, {large.megabytes - small.megabytes:.0f} MB",
        f"{duration(baseline)}, {pandas.megabytes:.0f} MB (pandas)",
        f"{ours / baseline:.1f}× as long",
    )


def _sizes(count: int) -> pd.DataFrame:
    """Return a table of ``count`` firms with their sizes."""
    names = [f"F{i}" for i in range(count)]
    return pd.DataFrame({"firm": names, "size": CutoffPowerLaw(1, 1e-6).rvs(count, 1)})


def _links(count: int) -> pd.DataFrame:
    """Return a shuffled edge list of about ``count`` links between numbered nodes."""
    links = pd.DataFrame(barabasi_albert(count // 5, 5, seed=1), columns=_ENDS)
    return links.sample(frac=1, random_state=1)


def _named_links(count: int) -> pd.DataFrame:
    """Return the same edge list as `_links`, with node names such as "n12"."""
    return "n" + _links(count).astype(str)


def rows() -> Iterator[Row]:
    """Yield the rows for a table of sizes and for two edge lists."""
    with tempfile.TemporaryDirectory() as folder:
        yield _compare("`fit`, 5·10^6 rows of sizes", _sizes, ["size"], folder)
        yield _compare("`fit`, 5·10^6 links between numbers", _links, _ENDS, folder)
        yield _compare("`fit`, 5·10^6 links between names", _named_links, _ENDS, folder)
