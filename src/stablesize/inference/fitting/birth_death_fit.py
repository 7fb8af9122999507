"""The likelihood of the birth-death model, and its maximum.

In the model, each unit of a member's size gives birth at the rate b and dies at the rate d, and the
whole member *exits* at the rate κ. Its stationary distribution is fitted to the sizes from xmin to
xmax. Far in the tail it is P(n) ∝ n^-(α+1) e^(-βn), where α = κ/|b − d|, and β is ln(d/b) if d > b
and otherwise 0.

The coordinates are ``drift`` = (b − d)/b ≤ 1 and ``exit`` = κ/b ≥ 0. The two *edges* of the family
are then simple bounds: the Yule-Simon distribution at drift 1 (no deaths), and the log-series at
exit 0. Both coordinates can matter on any scale, from 1 down to the inverse of the maximum size.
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

MAX_RATE = 1e18  # of death or exit; at this rate even the largest allowed sample has only size 1
_MIN_CUTOFF = 1e-30  # a log-series with this β stands for P(n) ∝ 1/n, the flattest of the family
_DIFFERENCE_STEP = 1e-6  # the step of a derivative, in units of `scales`
_HESSIAN_STEP = 1e-4  # likewise; also the longest Newton step that is accepted
_MAX_MOVE = 10.0  # of one run of the search, in the same units
_NEARBY = 0.5  # a move within which those units stay about the same
_NEGLIGIBLE_GAIN = 1e-7  # a gain in log-likelihood that is not worth another run
_ROUNDING = 1e-13  # of the log-likelihood per observation
_MAX_RUNS = 200
_START_ALPHAS = (0.3, 1.0, 3.0)  # a heavy, an intermediate and a light tail


def _critical_width(exit_rate: float, xmin: float) -> float:
    """Return the |drift| below which the distribution is close to that with no drift."""
    return min(exit_rate, math.sqrt(exit_rate / xmin))


def scales(distribution: BirthDeathDistribution) -> Floats:
    """Return the changes in the drift and in the exit rate that alter the distribution markedly."""
    of_drift = abs(distribution.drift) + _critical_width(distribution.exit, distribution.xmin)
    of_exit = distribution.exit + max(-distribution.drift, 0)
    return np.maximum([of_drift, of_exit], 1 / distribution.xmax)


def _nearest_valid(drift: float, exit_rate: float, size_range: SizeRange) -> BirthDeathDistribution:
    """Return the distribution with these coordinates, after clipping them to the valid range.

    Without exit, deaths must outweigh births for a stationary distribution to exist, so the drift
    is then kept below 0.
    """
    drift = min(drift, 1.0)
    if exit_rate <= 0:
        drift = min(drift, -_MIN_CUTOFF)
        exit_rate = 0.0
    return BirthDeathDistribution(float(drift), float(exit_rate), size_range.xmin, size_range.xmax)


def _shifted(start: BirthDeathDistribution, changes: Floats) -> BirthDeathDistribution:
    """Return the nearest valid distribution after ``changes`` to the drift and the exit rate."""
    return _nearest_valid(start.drift + changes[0], start.exit + changes[1], start.size_range)


def derivatives(
    function: Callable[[BirthDeathDistribution], Floats | float], at: BirthDeathDistribution
) -> Floats:
    """Return the derivatives of ``function``: a row for the drift, and one for the exit rate.

    They are in units of `scales`, and come from one-sided differences that step away from the
    edges.
    """
    drift_step, exit_step = np.diag(_DIFFERENCE_STEP * scales(at))
    here = function(at)
    less_drift = function(_shifted(at, -drift_step))
    more_exit = function(_shifted(at, exit_step))
    return np.array([here - less_drift, more_exit - here]) / _DIFFERENCE_STEP


class BirthDeathLikelihood:
    """The likelihood of a sample that lies in ``size_range``.

    It is a weighted sum of ln P over a short list: the non-empty classes, or the nodes of a
    `LogGrid` in place of many exact sizes. ln P is smooth in ln n, so interpolation between those
    nodes gives the same sum. Each entry of the list stands for ``_widths`` consecutive sizes from
    ``_firsts`` on.
    """

    def __init__(self, sample: Sample, size_range: SizeRange) -> None:
        self.size_range = size_range
        self._max_size = sample.sizes[-1]
        self._min_gain = max(_NEGLIGIBLE_GAIN / sample.n, _ROUNDING)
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
        self.mean_loglik = cache(self._mean_loglik)

    def _mean_loglik(self, distribution: BirthDeathDistribution) -> float:
        """Return the mean log-likelihood per observation."""
        return float(self._weights @ distribution.log_probabilities(self._firsts, self._widths))

    def at_exit(self, exit_rate: float) -> "FixedExit":
        """Return the likelihood at a fixed ``exit_rate``."""
        return FixedExit(self, exit_rate)

    def _search_around(self, start: BirthDeathDistribution) -> BirthDeathDistribution:
        """Return the result of one run of L-BFGS-B from ``start``.

        The search works in the `scales` of ``start``, and stays within `_MAX_MOVE` of it.
        """
        units = scales(start)
        origin = np.array([start.drift, start.exit])
        to_edges = np.array([1 - start.drift, -start.exit]) / units

        def distribution_at(offsets: Floats) -> BirthDeathDistribution:
            coordinates = origin + offsets * units
            drift, exit_rate = np.where(offsets == to_edges, [1, 0], coordinates)  # exact edges
            return _nearest_valid(drift, exit_rate, self.size_range)

        def loss_and_gradient(offsets: Floats) -> tuple[float, Floats]:
            distribution = distribution_at(offsets)
            gradient = derivatives(self.mean_loglik, distribution) * units / scales(distribution)
            return self.mean_loglik(start) - self.mean_loglik(distribution), -gradient

        drift_to_edge, exit_to_edge = to_edges
        bounds = [(-_MAX_MOVE, min(drift_to_edge, _MAX_MOVE)), (exit_to_edge, _MAX_MOVE)]
        options = {"ftol": self._min_gain / 1000, "gtol": 0}
        found = minimize(
            loss_and_gradient, [0, 0], jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return distribution_at(found.x)

    def _local_maximum(self, distribution: BirthDeathDistribution) -> BirthDeathDistribution:
        """Return the local maximum of the likelihood that is reached from ``distribution``.

        The search restarts whenever it has moved so far that its `scales` no longer apply.
        """
        for _ in range(_MAX_RUNS):
            found = self._search_around(distribution)
            if self.mean_loglik(found) <= self.mean_loglik(distribution) + self._min_gain:
                return max(distribution, found, key=self.mean_loglik)
            moves = np.array([found.drift - distribution.drift, found.exit - distribution.exit])
            if np.all(np.abs(moves) < _NEARBY * scales(distribution)):
                return found
            distribution = found
        raise StablesizeError("the fit of the birth-death model did not converge", "no_fit")

    def _newton_refined(self, best: BirthDeathDistribution) -> BirthDeathDistribution:
        """Return an interior maximum after one Newton step towards the root of the gradient.

        A search that compares likelihoods stops at the square root of their rounding error. The
        root has several more correct digits, on which two machines then agree.
        """

        def distribution_at(offsets: Floats) -> BirthDeathDistribution:
            return _shifted(best, offsets * scales(best))

        def gradient(offsets: Floats) -> Floats:
            """Return the gradient by central differences; one-sided ones would bias the root."""
            steps = _DIFFERENCE_STEP * np.eye(2)
            above = np.array([self.mean_loglik(distribution_at(offsets + step)) for step in steps])
            below = np.array([self.mean_loglik(distribution_at(offsets - step)) for step in steps])
            return (above - below) / (2 * _DIFFERENCE_STEP)

        hessian = approx_fprime(np.zeros(2), gradient, _HESSIAN_STEP)
        newton_step, *_ = np.linalg.lstsq(hessian, -gradient(np.zeros(2)), rcond=None)
        return distribution_at(newton_step) if np.abs(newton_step).max() < _HESSIAN_STEP else best

    def _starts(self) -> list[BirthDeathDistribution]:
        """Return three starting points from coarse grids: the best on each edge, and inside."""
        rates = np.exp(-np.arange(0, np.log(self._max_size) + 3, 1.5))  # each is 1 over a size
        log_series = [(-rate, 0.0) for rate in rates]
        yule_simon = [(1.0, alpha) for alpha in _START_ALPHAS]
        interior = [(rate, alpha * rate) for rate in rates[1:] for alpha in _START_ALPHAS]
        starts = []
        for group in (log_series, yule_simon, interior):
            candidates = [_nearest_valid(drift, rate, self.size_range) for drift, rate in group]
            starts.append(max(candidates, key=self.mean_loglik))
        return starts

    def maximum(self, near: BirthDeathDistribution | None = None) -> BirthDeathDistribution:
        """Return the local maximum reached from ``near``, or else the best from all `_starts`."""
        if near is not None:
            return self._local_maximum(_nearest_valid(near.drift, near.exit, self.size_range))
        maxima = [self._local_maximum(start) for start in self._starts()]

        def ranking(distribution: BirthDeathDistribution) -> float:
            """Return the log-likelihood, with a bonus that lets the simpler edge win a tie."""
            return self.mean_loglik(distribution) + (self._min_gain if distribution.edge else 0)

        best = max(maxima, key=ranking)
        return best if best.edge else self._newton_refined(best)


class FixedExit:
    """The likelihood as a function of the drift, at one exit rate. It is a `LikelihoodSlice`.

    That is the form in which `profile_intervals` needs it. Its *inner* coordinate, which varies
    along the slice, is asinh(drift / unit). That is linear where the drift is too small to matter,
    and logarithmic on either side.
    """

    def __init__(self, likelihood: BirthDeathLikelihood, exit_rate: float) -> None:
        size_range = likelihood.size_range
        self._likelihood = likelihood
        self._exit = exit_rate if exit_rate > _MIN_CUTOFF else 0.0
        width = _critical_width(self._exit, size_range.xmin)
        self._unit = max(width, 1 / size_range.xmax, _MIN_CUTOFF)
        max_drift = 1 if self._exit else -_MIN_CUTOFF
        self.bounds = Interval(*np.arcsinh(np.array([-MAX_RATE, max_drift]) / self._unit))

    def _distribution(self, inner: float) -> BirthDeathDistribution:
        drift = 1.0 if inner >= self.bounds.high else self._unit * math.sinh(inner)
        return _nearest_valid(drift, self._exit, self._likelihood.size_range)

    def log_likelihood(self, inner: float) -> float:
        """Return the mean log-likelihood per observation."""
        return self._likelihood.mean_loglik(self._distribution(inner))

    @cached_property
    def best(self) -> float:
        """The maximum-likelihood inner coordinate, by Brent's method.

        That method never evaluates a bound, so the upper edge is compared separately.
        """
        found = minimize_scalar(
            lambda inner: -self.log_likelihood(inner), bounds=self.bounds, options={"xatol": 1e-6}
        )
        return max(found.x, self.bounds.high, key=self.log_likelihood)

    def parameters(self, inner: float) -> dict[str, float]:
        """Return the parameters by name, with drift/exit = ±1/α in place of α.

        The shape is κ/(κ + d), and the growth is b/(κ + d). α is infinite at drift 0, which may lie
        inside the confidence region.
        """
        here = self._distribution(inner)
        return {
            "shape": here.shape,
            "growth": here.growth,
            "drift/exit": here.drift / here.exit if here.exit else -math.inf,
            "beta": here.beta,
        }
