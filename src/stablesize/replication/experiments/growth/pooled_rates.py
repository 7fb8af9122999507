"""The growth rates of urns above a minimum size, pooled over steps, and the curves for them.

The growth rate g of an urn of size n is its size after growing and shrinking, divided by n. It has
the mean m, and is nearly Gaussian with a variance ∝ 1/n. Pooling mixes these Gaussians over the
sizes, which are taken to follow Eq. (5), P(n) ∝ n^−(α+1)·e^(−βn), continuously from half a ball
below the minimum size. The paper's curve is the mixture for α = 0.5 and β = 0, which is
K·Γ(0, a·(g − m)²) with the upper incomplete gamma function Γ.
"""

from typing import Any

import numpy as np

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.runs.averages import columns, distance_from
from stablesize.inference.runs.curve_fit import bulk_ratio, fit_gamma_curve
from stablesize.inference.runs.shapes import tent_scores
from stablesize.inference.runs.timeseries import average, average_finite
from stablesize.theory.cutoff import CutoffPowerLaw, solve_continuous_cutoff
from stablesize.theory.growth_density import pooled_growth_density
from stablesize.theory.support import piecewise

_PAPER_ALPHA = 0.5
_MIN_FITTED_SHARE = 1e-4  # of a bin under the paper's curve, for that bin to be fitted
_FINE_BINS = 121  # an odd number, so that one bin is centred on the peak
_POINTS_IN_A_BIN = 100  # for the mean of a curve; an even number, so that none lies on its pole


class PooledRates:
    """The histograms and shape statistics of the growth rates of urns of size ``smallest`` or more.

    ``variance`` is the nominal variance of the number of balls that one ball leaves in a step. It
    sets the bins, which cover ±5 standard deviations of the growth rate at the size ``smallest``.
    """

    def __init__(self, smallest: int, variance: float) -> None:
        self._smallest = smallest
        self._nominal_variance = variance
        self._paper_sizes = CutoffPowerLaw(_PAPER_ALPHA, 0, smallest - 0.5, continuous=True)
        self._edges = np.linspace(-5, 5, 41) * np.sqrt(variance / smallest)
        self._fine_edges = np.linspace(self._edges[0], self._edges[-1], _FINE_BINS + 1)
        self._histograms: list[Floats] = []
        self._fine_histograms: list[Floats] = []
        self._sum_of_squares = 0.0
        self._scores: list[tuple[float, float]] = []
        self._sums = np.zeros(3)  # over the urns: size, its logarithm, and one ball's variance
        self.count = 0

    def add(self, sizes: Ints, deviations: Floats, variance: float) -> None:
        """Add one step, given each urn's size and the deviation g − m of its growth rate.

        ``variance`` is that of one ball's offspring in this step.
        """
        counted = sizes >= self._smallest
        sizes, deviations = sizes[counted], deviations[counted]
        self._histograms.append(_shares(deviations, self._edges))
        self._fine_histograms.append(_shares(deviations, self._fine_edges))
        self._sum_of_squares += float(deviations @ deviations)
        self._scores.append(tent_scores(sizes, deviations))
        self._sums += sizes.sum(), np.log(sizes).sum(), variance * len(sizes)
        self.count += len(sizes)

    def _expected_shares(self, sizes: CutoffPowerLaw, variance: float) -> Floats:
        """Return each bin's share if the ``sizes`` follow Eq. (5) and each step is Gaussian."""
        half = self._edges[len(self._edges) // 2 :]
        # The curve is symmetric with a spike at 0, so the first bin is subdivided towards it.
        towards_zero = half[1] * 0.25 ** np.arange(24, 0, -1)
        points, weights = piecewise(np.concatenate([towards_zero, half[1:]]))
        mass = weights * pooled_growth_density(sizes, points, variance)
        shares = np.histogram(points, half, weights=mass)[0]
        return np.concatenate([shares[::-1], shares])

    def describe(self) -> tuple[dict[str, Floats], dict[str, Any]]:
        """Return the columns of the histogram with its curves, and the columns of the summary.

        P_paper is the curve for α = 0.5 and β = 0, and P_general that for the α and β of the pooled
        sizes. P_curve_fit is the paper's curve with its height and width fitted.

        distance_paper and distance_general are the Kolmogorov-Smirnov distances from the first two
        curves. tent_aggregate is the log-likelihood per rate of a Laplace distribution minus that
        of a Gaussian, and tent_individual is the same after each g − m is multiplied by √n.
        curve_fit_bulk_ratio is the fitted over the observed share, in the common bin where they
        differ most.
        """
        shares, widths = np.array(self._histograms)[None], np.diff(self._edges)
        table = _density(self._histograms, self._edges)

        mean, mean_log, variance = self._sums / self.count
        general = solve_continuous_cutoff(mean, mean_log, self._smallest - 0.5)
        aggregate, individual = map(average_finite, np.transpose(self._scores))
        summary = columns(tent_aggregate=aggregate, tent_individual=individual)
        summary |= {"smallest": self._smallest, "alpha": general.alpha, "beta": general.beta}
        for name, sizes in (("paper", self._paper_sizes), ("general", general)):
            expected = self._expected_shares(sizes, variance)
            table[f"P_{name}"] = expected / widths
            summary |= columns(**{f"distance_{name}": distance_from(shares, expected)})

        centres, planned = table["deviation"], self._planned_shares()
        used = planned >= _MIN_FITTED_SHARE

        def fitted_shares(observed: Floats) -> Floats:
            return fit_gamma_curve(centres[used], observed[used])(centres)

        table["P_curve_fit"] = fitted_shares(table["P"] * widths) / widths
        summary |= columns(curve_fit_bulk_ratio=bulk_ratio(fitted_shares, shares, planned))
        return table, summary

    def _planned_shares(self) -> Floats:
        """Return each bin's share under the paper's curve, or 0 if the bin stayed empty.

        These shares choose the bins of a fit in advance, so that the choice is not random.
        """
        is_occupied = np.any(self._histograms, axis=0)
        return self._expected_shares(self._paper_sizes, self._nominal_variance) * is_occupied

    def fine_histogram(self) -> dict[str, Floats]:
        """Return the columns of a histogram that resolves the peak, and two curves' bin means.

        One curve is the paper's as `describe` fits it, and one the Gaussian of the same variance.
        """
        coarse = _density(self._histograms, self._edges)
        used = self._planned_shares() >= _MIN_FITTED_SHARE
        fitted = fit_gamma_curve(coarse["deviation"][used], coarse["P"][used])
        variance = self._sum_of_squares / self.count

        table = _density(self._fine_histograms, self._fine_edges)
        slices = np.linspace(self._edges[0], self._edges[-1], _FINE_BINS * _POINTS_IN_A_BIN + 1)
        points = _centres(slices).reshape(_FINE_BINS, _POINTS_IN_A_BIN)
        gaussian = np.exp(-(points**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
        table["P_curve_fit"] = np.mean([fitted(column) for column in points.T], axis=0)
        table["P_gaussian"] = gaussian.mean(axis=1)
        return table


def _centres(edges: Floats) -> Floats:
    """Return the midpoint of each bin."""
    return (edges[1:] + edges[:-1]) / 2


def _shares(deviations: Floats, edges: Floats) -> Floats:
    """Return the share of the ``deviations`` that falls into each bin."""
    return np.histogram(deviations, edges)[0] / max(len(deviations), 1)


def _density(histograms: list[Floats], edges: Floats) -> dict[str, Floats]:
    """Return the time average of the steps' histograms, as a density with its standard error.

    ``[None]`` makes a bin's time series the only replicate, which is the shape that `average`
    takes.
    """
    averages = [average(series[None]) for series in np.transpose(histograms)]
    p, se = np.transpose(averages) / np.diff(edges)
    return {"deviation": _centres(edges), "P": p, "P_se": se}
