"""The analysis that urns and networks share: each prediction, compared with one point's runs."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.runs import averages
from stablesize.inference.runs.diagnostics import in_brief, missed_mean, not_stationary
from stablesize.inference.runs.fitted_runs import fitted_to_runs, planned_shares, shares_to_fit
from stablesize.inference.runs.snapshots import MEASURED
from stablesize.inference.runs.tails import simulated_ratios
from stablesize.inference.runs.timeseries import ValueWithError
from stablesize.replication.engine.store import Rows, rows_of, with_columns
from stablesize.replication.experiments.replicates import Replicates
from stablesize.replication.experiments.wide_columns import wide_columns
from stablesize.theory.bounded import BoundedDistribution
from stablesize.theory.cutoff import CutoffPowerLaw, describe_distribution
from stablesize.theory.extended import LinearRates, solve_extended
from stablesize.theory.method_variants import METHOD_VARIANTS, Measured, MethodVariant


def _factor(ratio: float) -> float:
    return max(ratio, 1 / ratio)


def _predicted(
    reading: MethodVariant, q: float, bound: float, mean: float, mean_log: float, p1: float
) -> CutoffPowerLaw:
    return reading.law(Measured(mean, mean_log, p1, q, bound))


class GridPoint:
    """The tables of the point at which ``runs`` were made. Callers add to ``summary``."""

    def __init__(self, runs: Replicates, keys: Mapping[str, Any]) -> None:
        self._runs = runs
        self._keys = {name: value for name, value in keys.items() if name != "replicate"}
        self._curves = averages.distribution(runs.shares)
        self._predictions: dict[str, dict[str, Any]] = {}
        self.summary = runs.summary()

    def add_curve(self, name: str, law: bins.Distribution | None) -> ValueWithError:
        """Add ``law`` as the curve P_<name>. Returns its distance from the runs; NaN for None."""
        count = self._runs.shares.shape[2]
        expected = np.full(count, np.nan) if law is None else bins.bin_probabilities(law, count)
        self._curves[f"P_{name}"] = bins.per_size(expected)
        return averages.distance_from(self._runs.shares, expected)

    def add_variants(self, q: float, bound: float) -> None:
        """Add what each variant of the paper's method predicts from the runs' own means."""
        series = [self._runs.series[name] for name in MEASURED]
        for reading in METHOD_VARIANTS:
            law_of = partial(_predicted, reading, q, bound)
            self._add_method(reading.name, reading.column, law_of, series, ("alpha", "beta"))

    def add_extended(self, rates: LinearRates, bound: float) -> None:
        """Add our extension, from the runs' means of ln n and φ(n). It has to predict the mean."""
        law_of = partial(solve_extended, rates, xmax=bound)
        series = [self._runs.series[name] for name in ("C", "phi")]
        self._add_method("extended", "extended", law_of, series, ("alpha", "beta", "gamma", "mean"))

    def _add_method(
        self,
        name: str,
        curve: str,
        law_of: Callable[..., Any],
        series: list[Floats],
        attributes: tuple[str, ...],
    ) -> None:
        """Add the law that ``law_of`` makes of the means of ``series``, with these attributes."""
        law_of = cache(law_of)  # each of the errors below asks for the same nudged means

        def numbers(*means: float) -> list[float]:
            return [getattr(law_of(*means), attribute) for attribute in attributes]

        try:
            law = law_of(*(each.mean() for each in series))
        except StablesizeError:  # the sizes are too alike for a law
            law = None
        self._predictions[name] = (
            averages.derived(attributes, numbers, *series)
            | averages.columns(distance=self.add_curve(curve, law))
            | simulated_ratios(law_of, series, self._runs.shares, self._runs.members)
        )

    def add_errors_against(self, law: str, errors: Mapping[str, Mapping[str, float]]) -> None:
        """Add each variant's ``errors`` against one of our laws, whose name leads their columns."""
        for variant, row in errors.items():
            self._predictions[variant] |= {f"{law}_{name}": value for name, value in row.items()}

    def add_finite(self, law: BoundedDistribution, mean: float) -> None:
        """Add our prediction for a system of this size."""
        runs, described = self._runs, describe_distribution(law, mean)
        self._predictions["finite"] = (
            {"alpha": described["alpha"], "beta": described["beta"]}
            | averages.columns(distance=self.add_curve("finite", law))
            | simulated_ratios(lambda: law, [], runs.shares, runs.members)
        )
        above = bins.tail_shares(runs.shares.mean(axis=(0, 1)))[1:-1]
        sizes = self._curves["high"][:-1]
        ratios = (law.sf(sizes) / above)[sizes <= law.largest]
        self.summary |= {
            "finite_C": described["C"],
            "finite_p1": described["p1"],
            "finite_largest": law.largest,
            "finite_tail_ratio": max([1, *ratios], key=_factor),
        }

    def add_curve_fit(self, law: BoundedDistribution | None) -> None:
        """Add Eq. (5) as fitted to the curve, over the bins that ``law`` fixes.

        Without a law, the sizes of the runs fix them by the same rule.
        """
        shares, members = self._runs.shares, self._runs.members
        if law is None:
            planned = shares_to_fit(bins.tail_shares(shares.mean(axis=(0, 1))), members)
        else:
            planned = planned_shares(law, members)
        curve, self._predictions["curve_fit"] = fitted_to_runs(shares, planned, members)
        self._curves["P_curve_fit"] = curve(self._curves["size"])

    def tables(self) -> dict[str, Rows]:
        """The rows of predictions, summary, distribution and runs.

        The first three have the column ``warning``, so that no number is read without it.
        """
        predictions = [
            self._keys | {"prediction": name} | row for name, row in self._predictions.items()
        ]
        averaged = {
            "predictions": predictions,
            "summary": [self._keys | self.summary | wide_columns(predictions)],
            "distribution": rows_of(self._curves, **self._keys),
        }
        series = self._runs.series
        problems = [*missed_mean(self._keys["E"], series["mean"]), *not_stationary(series["C"])]
        tables = with_columns(averaged, warning=in_brief(*problems))
        return tables | {"runs": list(self._runs.diagnostics())}
