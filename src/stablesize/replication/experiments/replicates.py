"""The stored replicate runs of one grid point of urns or networks, as time series.

A grid point is one combination of parameters. A run stores snapshots of the sizes n of all members,
and counters of the events between snapshots. C is the mean of ln n, and the tail fit is the
maximum-likelihood fit of Eq. (5), P(n) ∝ n^−(α+1)·e^(−βn), to the sizes from ``tail_from`` on.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.inference.runs import averages
from stablesize.inference.runs.diagnostics import MAX_DRIFT
from stablesize.inference.runs.snapshots import MEASURED, SizeFunction, Snapshots
from stablesize.inference.runs.timeseries import autocorrelation_time, average, drift
from stablesize.replication.engine.simulations import StoredRun


def _tail_functions(tail_from: int) -> dict[str, SizeFunction]:
    """Return the functions 1, n and ln n, each set to 0 below ``tail_from``, for the tail fit.

    The means of the last two over the mean of the first are the means of n and ln n in the tail.
    """
    return {
        "tail": lambda n: n >= tail_from,
        "tail_size": lambda n: n * (n >= tail_from),
        "tail_log": lambda n: np.log(n) * (n >= tail_from),
    }


def _time_series(run: StoredRun, functions: Mapping[str, SizeFunction]) -> dict[str, Floats]:
    """Return each function's mean, the largest size, the shares and the counters, by snapshot."""
    sizes, counters = run.table("sizes"), run.table("counters")
    snapshots = Snapshots(sizes["step"], sizes["size"], sizes["count"])
    series = {name: snapshots.means(function) for name, function in functions.items()}
    series |= {"largest": snapshots.largest(), "shares": snapshots.shares()}
    return series | {name: counters[name].astype(float) for name in counters.dtype.names or ()}


class Replicates:
    """Independent ``runs`` of a system of so many ``members``, whose tail begins at ``tail_from``.

    ``phi`` is the function φ(n) whose mean the extended method constrains. Each entry of ``series``
    has the shape (replicate, snapshot). Its keys are "mean" (of n), "C", "p1" (the share of size
    1), "phi", "largest", those of `_tail_functions` and the names of the counters. ``shares`` has
    the share of the members in each logarithmic bin of size, in the shape (replicate, snapshot,
    bin).
    """

    def __init__(
        self, runs: Iterable[StoredRun], members: int, tail_from: int, phi: SizeFunction
    ) -> None:
        self.runs, self.members, self._tail_from = list(runs), members, tail_from
        functions = MEASURED | _tail_functions(tail_from) | {"phi": phi}
        by_run = [_time_series(run, functions) for run in self.runs]
        self.series = {name: np.array([each[name] for each in by_run]) for name in by_run[0]}
        self.shares = averages.occupied(self.series.pop("shares"))

    def summary(self) -> dict[str, Any]:
        """Return the columns of the time averages and the tail fit, with standard errors."""
        measured = {name: average(self.series[name]) for name in (*MEASURED, "largest")}
        share, size, log = (self.series[name] for name in _tail_functions(self._tail_from))
        fitted = averages.tail_fit(share, size, log, self._tail_from)
        return averages.columns(**measured) | fitted | {"tail_from": self._tail_from}

    def diagnostics(self) -> Iterator[dict[str, Any]]:
        """Yield a row for each run: its lengths, whether C is stationary, and its file.

        ``correlation_steps`` is the autocorrelation time of C, converted from snapshots to steps.
        ``C_change`` is the mean of C in the second half of the run minus that in the first, and
        ``drift`` is the same in standard errors.
        """
        for run, series in zip(self.runs, self.series["C"], strict=True):
            correlation = autocorrelation_time(series[None]) * run.about["steps"] / len(series)
            early, late = np.array_split(series, 2)
            yield {
                **run.about,
                "C": series.mean(),
                "correlation_steps": correlation,
                "drift": drift(series),
                "stationary": bool(np.abs(drift(series)) < MAX_DRIFT),
                "C_change": late.mean() - early.mean(),
                "simulation": run.simulation,
                "run": run.name,
            }
