"""The analysis that urns and networks share: each prediction compared with one point's runs.

A grid point is one combination of parameters, such as the mean size E and the number of members.
The paper's method predicts its sizes n from E and C, the mean of ln n, as Eq. (5), the power law
with cutoff P(n) ∝ n^−(α+1)·e^(−βn). A prediction has two kinds of error. The Kolmogorov-Smirnov
(KS) distance from the runs measures the common sizes. The ratios of the predicted to the simulated
tail, at the size that one member in 10³ or 10⁴ reaches, measure the rare ones.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.runs import averages
from stablesize.inference.runs.diagnostics import table_warning
from stablesize.inference.runs.fitted_runs import fit_curve_to_runs, planned_shares, shares_to_fit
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


def _error_factor(ratio: float) -> float:
    """Return the factor by which ``ratio`` is off 1 in either direction, such as 2 for 0.5."""
    return max(ratio, 1 / ratio)


def _solve_variant(
    variant: MethodVariant, q: float, bound: float, mean: float, mean_log: float, p1: float
) -> CutoffPowerLaw:
    """Return the distribution that a variant of the method predicts from the measured means.

    ``mean`` is E, ``mean_log`` is C, and ``p1`` is the share of size 1.
    """
    return variant.solve(Measured(mean, mean_log, p1, q, bound))


class GridPoint:
    """The tables of one grid point, built by comparing one prediction after another with ``runs``.

    ``keys`` are the columns that identify the point. Callers may add columns to ``summary``.
    """

    def __init__(self, runs: Replicates, keys: Mapping[str, Any]) -> None:
        self._runs = runs
        self._keys = {name: value for name, value in keys.items() if name != "replicate"}
        self._curves = averages.distribution(runs.shares)
        self._predictions: dict[str, dict[str, Any]] = {}
        self.summary = runs.summary()

    def add_curve(self, name: str, predicted: bins.Distribution | None) -> ValueWithError:
        """Add ``predicted`` as the column P_<name>, and return its KS distance from the runs.

        The column has the probability per size in each logarithmic bin. The column and the distance
        are NaN if ``predicted`` is None.
        """
        count = self._runs.shares.shape[2]
        expected = np.full(count, np.nan)
        if predicted is not None:
            expected = bins.bin_probabilities(predicted, count)
        self._curves[f"P_{name}"] = bins.per_size(expected)
        return averages.distance_from(self._runs.shares, expected)

    def add_variants(self, q: float, bound: float) -> None:
        """Add the prediction of each variant of the paper's method from the runs' own means.

        The variants are plain (Eq. (5) with the means E and C), corrected (C also counts an entropy
        for size 1) and shortcut (α is 1 over that corrected C). ``q`` is the growth probability,
        and ``bound`` the largest possible size.
        """
        series = [self._runs.series[name] for name in MEASURED]
        for variant in METHOD_VARIANTS:
            solve = partial(_solve_variant, variant, q, bound)
            self._add_method(variant.name, variant.column, solve, series, ("alpha", "beta"))

    def add_extended(self, rates: LinearRates, bound: float) -> None:
        """Add the extended method, given the runs' means of ln n and φ(n) but not of n.

        It predicts P(n) ∝ n^−(α+1)·exp(−γ·φ(n)) up to the size ``bound``, where φ follows from the
        drift, the variance and the exit rate in ``rates``. Its β is the rate of its cutoff, and its
        mean is a prediction too.
        """
        solve = partial(solve_extended, rates, xmax=bound)
        series = [self._runs.series[name] for name in ("C", "phi")]
        self._add_method("extended", "extended", solve, series, ("alpha", "beta", "gamma", "mean"))

    def _add_method(
        self,
        name: str,
        curve: str,
        solve: Callable[..., Any],
        series: list[Floats],
        attributes: tuple[str, ...],
    ) -> None:
        """Add the prediction ``name``, which ``solve`` computes from the means of ``series``.

        Its row has these ``attributes`` of the predicted distribution, its KS distance from the
        runs and its errors in the tail. Its probabilities become the column P_<curve>.
        """
        solve = cache(solve)  # every standard error below takes the same finite-difference steps

        def attribute_values(*means: float) -> list[float]:
            return [getattr(solve(*means), attribute) for attribute in attributes]

        try:
            predicted = solve(*(each.mean() for each in series))
        except StablesizeError:  # the sizes vary too little to determine a distribution
            predicted = None
        self._predictions[name] = (
            averages.derived(attributes, attribute_values, *series)
            | averages.columns(distance=self.add_curve(curve, predicted))
            | simulated_ratios(solve, series, self._runs.shares, self._runs.members)
        )

    def add_errors_against(self, reference: str, errors: Mapping[str, Mapping[str, float]]) -> None:
        """Add each variant's ``errors`` against a computed distribution, as <reference>_<error>.

        ``errors`` is keyed by the variant and then by the error. For example, the reference "exact"
        and the error "distance" give the column exact_distance. Call `add_variants` first.
        """
        for variant, row in errors.items():
            for name, value in row.items():
                self._predictions[variant][f"{reference}_{name}"] = value

    def add_finite(self, finite: BoundedDistribution, mean: float) -> None:
        """Add the finite-size approximation for a system of this size and this ``mean``.

        ``finite`` is the stationary distribution that our theory gives for so many members. It
        takes nothing from the runs, and its α and β are those of Eq. (5) with its E and C.

        finite_tail_ratio is its P(size > n) over the simulated one, at the size where the two
        differ most. The sizes n are the upper ends of all bins but the last, beyond which the runs
        have no member. Only those up to finite_largest, the predicted median of the largest size,
        count.
        """
        runs, described = self._runs, describe_distribution(finite, mean)
        self._predictions["finite"] = (
            {"alpha": described["alpha"], "beta": described["beta"]}
            | averages.columns(distance=self.add_curve("finite", finite))
            | simulated_ratios(lambda: finite, [], runs.shares, runs.members)
        )
        simulated_sf = bins.tail_shares(runs.shares.mean(axis=(0, 1)))[1:-1]
        sizes = self._curves["high"][:-1]
        ratios = (finite.sf(sizes) / simulated_sf)[sizes <= finite.largest]
        self.summary |= {
            "finite_C": described["C"],
            "finite_p1": described["p1"],
            "finite_largest": finite.largest,
            "finite_tail_ratio": max([1, *ratios], key=_error_factor),
        }

    def add_curve_fit(self, finite: BoundedDistribution | None) -> None:
        """Add the least-squares fit of Eq. (5), over the bins that ``finite`` fixes in advance.

        The fit is to the logarithm of the time-averaged histogram. It ends at the size beyond which
        a tenth of a member is expected. If there is no finite-size approximation, the simulated
        shares fix the bins by the same rule.
        """
        shares, members = self._runs.shares, self._runs.members
        if finite is None:
            planned = shares_to_fit(bins.tail_shares(shares.mean(axis=(0, 1))), members)
        else:
            planned = planned_shares(finite, members)
        curve, self._predictions["curve_fit"] = fit_curve_to_runs(shares, planned, members)
        self._curves["P_curve_fit"] = curve(self._curves["size"])

    def tables(self) -> dict[str, Rows]:
        """Return the rows of the tables predictions, summary, distribution and runs.

        They have a row for each prediction, for the point, for each bin and for each replicate. The
        first three have the column ``warning``, so that no number is read without it. It is empty
        unless the runs missed their mean size or C drifted.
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
        warning = table_warning(self._keys["E"], series["mean"], series["C"])
        return with_columns(averaged, warning=warning) | {"runs": list(self._runs.diagnostics())}
