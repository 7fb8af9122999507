"""What urns and networks share: replicate runs, and the three tables that describe them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.inference.runs import averages
from stablesize.inference.runs.curve_fit import curve_through
from stablesize.inference.runs.tails import exact_ratios, fitted_to_runs, simulated_ratios
from stablesize.inference.runs.timeseries import autocorrelation_time, average, drift
from stablesize.models.recording import Recording, System
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.effort import Effort
from stablesize.replication.experiments.exact.description import distance_between
from stablesize.theory.bounded import BoundedLaw
from stablesize.theory.cutoff import CutoffLaw, cutoff_law, describe_law

_STATIONARY = 5  # standard errors of drift
_LEAST_STEPS = 1000


def _factor(ratio: float) -> float:
    return max(ratio, 1 / ratio)


def describe_large(law: BoundedLaw, mean: float) -> dict[str, float]:
    """How far Eq. (5) is from ``law``, which is that of a system of `LARGE_SYSTEM` members."""
    summary = cutoff_law(mean, law.mean_log)
    found = exact_ratios(law, summary) | {"distance_maxent": distance_between(law, summary)}
    return {f"large_{name}": value for name, value in found.items()}


class Replicates:
    """Independent runs at the grid point ``keys``. Callers add to ``summary`` and ``curves``."""

    def __init__(
        self, job: Job, keys: dict[str, Any], make: Callable[[int], System], effort: Effort
    ) -> None:
        self._keys = keys
        self._seeds = [job.seed(**keys, replicate=i) for i in range(effort.replicates)]
        self.recordings: list[Recording] = []
        for seed in self._seeds:
            self.last_system = system = make(seed)
            burn_in = math.ceil(effort.burn_in * system.relaxation)
            steps = max(_LEAST_STEPS, math.ceil(effort.span * system.relaxation))
            self.recordings.append(job.record(system, seed, burn_in, steps, effort.tail_from))
        self.shares = averages.occupied_shares(self.recordings)
        self.curves = averages.distribution(self.shares)
        self.summary = averages.summarise(self.recordings)
        self.summary |= averages.tail_fit(self.recordings, effort.tail_from)
        self.summary |= averages.columns(largest=average(self.pooled("largest")))
        self.summary["tail_from"] = effort.tail_from
        alpha, beta = self.summary["alpha"], self.summary["beta"]
        self.compare("maxent", CutoffLaw(alpha, beta) if np.isfinite(alpha) else None)

    def pooled(self, observable: str) -> Floats:
        """The series of ``observable``, one row for each replicate."""
        return averages.pooled(self.recordings, observable)

    def compare(self, name: str, law: bins.Law | None) -> None:
        """Add ``law`` as the curve P_<name>, and its distance from the runs; NaN for None."""
        count = self.shares.shape[2]
        expected = np.full(count, np.nan) if law is None else bins.law_shares(law, count)
        self.curves[f"P_{name}"] = bins.per_size(expected)
        self.summary |= averages.columns(
            **{f"distance_{name}": averages.distance_from(self.shares, expected)}
        )

    def compare_tails(self) -> None:
        """Add how far Eq. (5) is off, as E and C predict it and as fitted to the curve."""
        members = self.last_system.members
        self.summary |= simulated_ratios(self.recordings, members)
        self.summary |= fitted_to_runs(self.shares, members)
        self.curves["P_curve_fit"] = curve_through(self.curves)

    def compare_finite(self, law: BoundedLaw, mean: float) -> None:
        """Add the prediction for a system of this size."""
        self.compare("finite", law)
        above = bins.tail_shares(self.shares.mean(axis=(0, 1)))[1:-1]
        sizes = self.curves["high"][:-1]
        ratios = (law.sf(sizes) / above)[sizes <= law.largest]
        numbers = describe_law(law, mean)
        numbers |= {"largest": law.largest, "tail_ratio": max([1, *ratios], key=_factor)}
        self.summary |= {f"finite_{name}": value for name, value in numbers.items()}

    def tables(self) -> dict[str, Rows]:
        """The rows of summary, distribution and runs."""
        diagnostics = []
        for i, (seed, recording) in enumerate(zip(self._seeds, self.recordings, strict=True)):
            series = recording.series("C")
            correlation = autocorrelation_time(series[None]) * recording.steps / len(series)
            row = {"replicate": i, "seed": seed, "relaxation": self.last_system.relaxation}
            row |= {"burn_in": recording.burn_in, "steps": recording.steps, "C": series.mean()}
            row |= {"correlation_steps": correlation, "drift": drift(series)}
            row["stationary"] = bool(np.abs(row["drift"]) < _STATIONARY)
            early, late = np.array_split(series, 2)
            diagnostics.append(self._keys | row | {"C_change": late.mean() - early.mean()})
        return {
            "summary": [self._keys | self.summary],
            "distribution": rows_of(self.curves, **self._keys),
            "runs": diagnostics,
        }
