"""The likelihood of the law of the process, and its maximum.

The coordinates are the law's ``drift`` ≤ 1 and ``exit`` ≥ 0, so its two edges are plain bounds.
Both can matter on any scale, from 1 down to the inverse of the largest size.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from scipy.optimize import approx_fprime, minimize, minimize_scalar

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.samples.sample import Sample
from stablesize.theory.birth_death import BirthDeathDistribution
from stablesize.theory.log_grid import LogGrid
from stablesize.theory.support import SizeRange

LARGEST_RATE = 1e18  # of death or exit, at which none of the most items allowed would have grown
_MIN_CUTOFF = 1e-30  # a log-series with this β stands for P(n) ∝ 1/n, the flattest law of all
_DIFFERENCE = 1e-6  # the step of a derivative, in units of `scales`
_HESSIAN_STEP = 1e-4  # likewise; a longer Newton step would be no mere polish
_REACH = 10.0  # of one run of the search, in the same units
_NEARBY = 0.5  # a move within which those units stay about the same
_ENOUGH = 1e-7  # a gain in log-likelihood that is not worth another run
_ROUNDING = 1e-13  # of the log-likelihood for each item
_MOST_RUNS = 200
_START_ALPHAS = (0.3, 1.0, 3.0)  # a heavy, a middling and a light tail


def _critical_width(exit_rate: float, xmin: float) -> float:
    """The drift, on either side of 0, below which the law is like that with none."""
    return min(exit_rate, math.sqrt(exit_rate / xmin))


def scales(law: BirthDeathDistribution) -> Floats:
    """The changes of the drift and of the exit rate that alter the law markedly."""
    of_drift = abs(law.drift) + _critical_width(law.exit, law.xmin)
    of_exit = law.exit + max(-law.drift, 0)
    return np.maximum([of_drift, of_exit], 1 / law.xmax)


def _nearest_law(drift: float, exit_rate: float, size_range: SizeRange) -> BirthDeathDistribution:
    """The law with these coordinates, or else the nearest one that exists."""
    drift = min(drift, 1.0)
    if exit_rate <= 0:
        drift = min(drift, -_MIN_CUTOFF)
        exit_rate = 0.0
    return BirthDeathDistribution(float(drift), float(exit_rate), size_range.xmin, size_range.xmax)


def derivatives(
    function: Callable[[BirthDeathDistribution], Floats | float], law: BirthDeathDistribution
) -> Floats:
    """A row for the drift and one for the exit rate, each in units of `scales`.

    They are one-sided differences, which lead away from the edges.
    """
    drift_step, exit_step = _DIFFERENCE * scales(law)
    here = function(law)
    less_drift = function(_nearest_law(law.drift - drift_step, law.exit, law.size_range))
    more_exit = function(_nearest_law(law.drift, law.exit + exit_step, law.size_range))
    return np.array([here - less_drift, more_exit - here]) / _DIFFERENCE


class BirthDeathLikelihood:
    """The likelihood of a sample that lies in ``size_range``.

    It is a weighted sum of ln P over a short list: the classes that have members, or the nodes of
    a `LogGrid` in place of many exact sizes.
    """

    def __init__(self, sample: Sample, size_range: SizeRange) -> None:
        self.size_range = size_range
        self._largest = sample.sizes[-1]
        self._least_gain = max(_ENOUGH / sample.n, _ROUNDING)
        shares = sample.counts / sample.n
        if sample.in_classes:
            self._firsts = sample.sizes[shares > 0]
            self._widths = sample.widths[shares > 0]
            self._weights = shares[shares > 0]
        else:
            grid = LogGrid(sample.sizes)
            self._firsts = grid.nodes
            self._widths = np.ones(len(grid.nodes))
            self._weights = grid.node_weights(shares)
        self.per_item = cache(self._per_item)

    def _per_item(self, law: BirthDeathDistribution) -> float:
        """The log-likelihood for each item."""
        return float(self._weights @ law.log_probabilities(self._firsts, self._widths))

    def at_exit(self, exit_rate: float) -> "FixedExit":
        """The section at ``exit_rate``."""
        return FixedExit(self, exit_rate)

    def _search_around(self, start: BirthDeathDistribution) -> BirthDeathDistribution:
        """One run of L-BFGS-B, in the `scales` of ``start`` and within `_REACH` of it."""
        units = scales(start)
        origin = np.array([start.drift, start.exit])
        to_edges = np.array([1 - start.drift, -start.exit]) / units

        def law_at(offsets: Floats) -> BirthDeathDistribution:
            coordinates = origin + offsets * units
            drift, exit_rate = np.where(offsets == to_edges, [1, 0], coordinates)  # to the digit
            return _nearest_law(drift, exit_rate, self.size_range)

        def loss_and_gradient(offsets: Floats) -> tuple[float, Floats]:
            law = law_at(offsets)
            gradient = derivatives(self.per_item, law) * units / scales(law)
            return self.per_item(start) - self.per_item(law), -gradient

        drift_to_edge, exit_to_edge = to_edges
        bounds = [(-_REACH, min(drift_to_edge, _REACH)), (exit_to_edge, _REACH)]
        options = {"ftol": self._least_gain / 1000, "gtol": 0}
        found = minimize(
            loss_and_gradient, [0, 0], jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return law_at(found.x)

    def _local_maximum(self, law: BirthDeathDistribution) -> BirthDeathDistribution:
        """Search from ``law``, and again from each result for which the scales were wrong."""
        for _ in range(_MOST_RUNS):
            found = self._search_around(law)
            if self.per_item(found) <= self.per_item(law) + self._least_gain:
                return max(law, found, key=self.per_item)
            moves = np.array([found.drift - law.drift, found.exit - law.exit])
            if np.all(np.abs(moves) < _NEARBY * scales(law)):
                return found
            law = found
        raise StablesizeError(
            "no fit of the law of the process was found: the search did not end", "no_fit"
        )

    def _polished(self, law: BirthDeathDistribution) -> BirthDeathDistribution:
        """A maximum between the edges, after one Newton step to the root of the gradient.

        A search that compares likelihoods stops at the square root of their rounding error. The
        root has several more digits, on which two machines then agree.
        """

        def law_at(offsets: Floats) -> BirthDeathDistribution:
            drift_change, exit_change = offsets * scales(law)
            return _nearest_law(law.drift + drift_change, law.exit + exit_change, self.size_range)

        def gradient(offsets: Floats) -> Floats:
            """By central differences, since the bias of one-sided ones would move the root."""
            steps = _DIFFERENCE * np.eye(2)
            above = np.array([self.per_item(law_at(offsets + step)) for step in steps])
            below = np.array([self.per_item(law_at(offsets - step)) for step in steps])
            return (above - below) / (2 * _DIFFERENCE)

        hessian = approx_fprime(np.zeros(2), gradient, _HESSIAN_STEP)
        newton_step, *_ = np.linalg.lstsq(hessian, -gradient(np.zeros(2)), rcond=None)
        return law_at(newton_step) if np.abs(newton_step).max() < _HESSIAN_STEP else law

    def _starts(self) -> list[BirthDeathDistribution]:
        """The best of some rough laws on either edge, and the best of some between the edges."""
        rates = np.exp(-np.arange(0, np.log(self._largest) + 3, 1.5))  # each is 1 over a size
        log_series = [(-rate, 0.0) for rate in rates]
        yule_simon = [(1.0, alpha) for alpha in _START_ALPHAS]
        between = [(rate, alpha * rate) for rate in rates[1:] for alpha in _START_ALPHAS]
        starts = []
        for group in (log_series, yule_simon, between):
            laws = [_nearest_law(drift, exit_rate, self.size_range) for drift, exit_rate in group]
            starts.append(max(laws, key=self.per_item))
        return starts

    def maximum(self, near: BirthDeathDistribution | None = None) -> BirthDeathDistribution:
        """The local maximum that is reached from ``near``, or else the best from all `_starts`."""
        if near is not None:
            return self._local_maximum(_nearest_law(near.drift, near.exit, self.size_range))
        maxima = [self._local_maximum(start) for start in self._starts()]

        def merit(law: BirthDeathDistribution) -> float:
            """Of laws that are equally good, one on an edge is the simplest."""
            return self.per_item(law) + (self._least_gain if law.edge else 0)

        best = max(maxima, key=merit)
        return best if best.edge else self._polished(best)


class FixedExit:
    """The likelihood as a function of the drift, at one exit rate. It is a `Section` for intervals.

    Its inner coordinate is asinh(drift / unit). That is linear where the drift is too small to
    matter, and logarithmic on either side.
    """

    def __init__(self, likelihood: BirthDeathLikelihood, exit_rate: float) -> None:
        size_range = likelihood.size_range
        self._likelihood = likelihood
        self._exit = exit_rate if exit_rate > _MIN_CUTOFF else 0.0
        width = _critical_width(self._exit, size_range.xmin)
        self._unit = max(width, 1 / size_range.xmax, _MIN_CUTOFF)
        most_drift = 1 if self._exit else -_MIN_CUTOFF
        self.bounds = Interval(*np.arcsinh(np.array([-LARGEST_RATE, most_drift]) / self._unit))

    def _law(self, inner: float) -> BirthDeathDistribution:
        drift = 1.0 if inner >= self.bounds.high else self._unit * math.sinh(inner)
        return _nearest_law(drift, self._exit, self._likelihood.size_range)

    def log_likelihood(self, inner: float) -> float:
        """For each item."""
        return self._likelihood.per_item(self._law(inner))

    @cached_property
    def best(self) -> float:
        """The likeliest inner coordinate, by Brent's method. That never tries the edge itself."""
        found = minimize_scalar(
            lambda inner: -self.log_likelihood(inner), bounds=self.bounds, options={"xatol": 1e-6}
        )
        return max(found.x, self.bounds.high, key=self.log_likelihood)

    def parameters(self, inner: float) -> dict[str, float]:
        """α is infinite at drift 0, which may lie inside the region, so ±1/α stands in for it."""
        law = self._law(inner)
        return {
            "shape": law.shape,
            "growth": law.growth,
            "drift/exit": law.drift / law.exit if law.exit else -math.inf,
            "beta": law.beta,
        }
