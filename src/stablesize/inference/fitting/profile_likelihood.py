"""Maximum likelihood for families with a slope and a shape, for exact sizes and size classes.

With v = ln n − log_centre, such a family has the weight

    w(n) = exp(base(v, shape) − slope · statistic(v, shape)).

P(n) is proportional to w(n). For the log-normal, for example, the base is −shape·v² and the
statistic is v. At a fixed shape this is an exponential family, so Newton's method finds the best
slope. That gives the profile likelihood of the shape, whose maximum is the root of its derivative.
The shape is 0 or more, and at 0 the distribution lies on the boundary of its family. The centre is
a typical size of the data, and only keeps the numbers moderate.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.fitting.quadrature import ClassQuadrature, QuadratureDistribution
from stablesize.inference.samples.sample import Sample

MAX_SHAPE = 1e12
DIFFERENCE_STEP = 1e-5  # the step of a central difference
_MIN_GAIN = 1e-14  # in log-likelihood per observation, for a shape to be preferred to 0
_MAX_NEWTON_STEPS = 400


class Coordinates(NamedTuple):
    """The internal parameters of one distribution, as in the formula above."""

    slope: float
    shape: float
    log_centre: float


class SlopeShapeWeight(ABC):
    """The weight w(n) = exp(`base` − slope·`statistic`), with v = ln n − `log_centre`.

    A shape below ``min_shape`` cannot be distinguished from 0. If ``min_shape`` is infinite, the
    shape is always 0.
    """

    min_shape: float

    @abstractmethod
    def base(self, v: Floats, shape: float) -> Floats:
        """Return the part of ln w that does not depend on the slope."""

    def statistic(self, v: Floats, shape: float) -> Floats:
        """Return the factor of −slope in ln w. If it is v, the slope is a power-law exponent."""
        return v

    @abstractmethod
    def parameters_at(self, at: Coordinates) -> dict[str, float]:
        """Return the parameters that users see, by name. They may be infinite at shape 0."""

    def slope_bounds(self, shape: float) -> Interval:
        """Return the range of the slopes that are allowed at ``shape``."""
        return Interval(-np.inf, np.inf)

    def log_centre(self, log_sizes: Floats, shares: Floats, shape: float) -> float:
        """Return the logarithm of a typical size of the data, by default their geometric mean."""
        return float(shares @ log_sizes)

    def log_weights(self, at: Coordinates, log_sizes: Floats) -> Floats:
        """Return ln w at each of ``log_sizes``."""
        v = log_sizes - at.log_centre
        return self.base(v, at.shape) - at.slope * self.statistic(v, at.shape)

    def shape_derivative(self, at: Coordinates, log_sizes: Floats) -> Floats:
        """Return ∂ ln w / ∂ ln shape at each of ``log_sizes``, by central differences.

        The two terms are differenced separately, since one can be far larger than the other.
        """
        v = log_sizes - at.log_centre
        above = at.shape * (1 + DIFFERENCE_STEP)
        below = at.shape * (1 - DIFFERENCE_STEP)
        base_change = self.base(v, above) - self.base(v, below)
        statistic_change = self.statistic(v, above) - self.statistic(v, below)
        return (base_change - at.slope * statistic_change) / (2 * DIFFERENCE_STEP)


def _no_maximum(limit: str) -> StablesizeError:
    """Return the error for a likelihood without a maximum, which keeps rising as ``limit``."""
    return StablesizeError(f"no fit exists: the likelihood keeps rising as {limit}", "no_fit")


def _newton_root(score_and_information: Callable[[float], tuple[float, float]], x: float) -> float:
    """Return the root of a decreasing score function, by safeguarded Newton steps from ``x``.

    The information is minus the derivative of the score. Once the root is bracketed, a step that
    leaves the bracket or fails to shrink is replaced by bisection.
    """
    low = -np.inf
    high = np.inf
    last_step = np.inf
    for _ in range(_MAX_NEWTON_STEPS):
        score, information = score_and_information(x)
        max_step = 1 + abs(x)
        step = np.clip(score / max(information, 1e-200), -max_step, max_step)
        if score**2 <= 1e-18 * information:  # the log-likelihood has nothing more to gain
            return x + step
        if high - low <= 1e-15 * abs(x):
            return x
        if score > 0:
            low = x
        else:
            high = x
        converges = low < x + step < high and abs(step) < last_step / 2
        if np.isfinite(high - low) and not converges:
            step = (low + high) / 2 - x
        x += step
        last_step = abs(step)
    raise _no_maximum("the exponent grows")


class ProfileLikelihood:
    """The likelihood of ``sample`` under ``weight``, which ``quadrature`` normalises.

    The quadrature has points and weights for summing over each size class. For exact sizes it has a
    single class, at index 0, which covers the whole range. A `QuadratureDistribution` has ln P of
    each class, and the logarithm of the sum of w over all sizes as ``log_total``.
    """

    def __init__(
        self, weight: SlopeShapeWeight, sample: Sample, quadrature: ClassQuadrature
    ) -> None:
        self.weight = weight
        self.quadrature = quadrature
        self.in_classes = sample.in_classes
        self.log_sizes = np.log(sample.sizes)
        self.shares = sample.counts / sample.n
        self.last_slope = 2.0  # each search for a slope starts where the last one ended

    def at_shape(self, shape: float) -> "FixedShape":
        """Return the likelihood at a fixed ``shape``. A shape below ``min_shape`` counts as 0."""
        return FixedShape(self, shape if shape >= self.weight.min_shape else 0.0)

    def mean_excess(
        self, distribution: QuadratureDistribution, at_points: Floats, data_mean: float
    ) -> float:
        """Return the mean of a function under ``distribution``, minus its mean in the data.

        ``at_points`` has the function's values at the quadrature points. For exact sizes, its mean
        in the data is ``data_mean``. The observations in a class are instead taken to follow
        ``distribution`` within that class, which makes the result a derivative of the
        log-likelihood.
        """
        means = self.quadrature.class_means(distribution, at_points)
        if not self.in_classes:
            return float(means[0] - data_mean)
        return float((np.exp(distribution.log_probabilities) - self.shares) @ means)

    def variance_excess(self, distribution: QuadratureDistribution, at_points: Floats) -> float:
        """Return the variance of a function under ``distribution``, minus that hidden in classes.

        ``at_points`` has the function's values at the quadrature points. The hidden part is its
        variance within each class, averaged over the data. For the statistic, the result is the
        observed information on the slope.
        """
        means = self.quadrature.class_means(distribution, at_points)
        squares = (at_points - means[self.quadrature.class_of]) ** 2
        within = self.quadrature.class_means(distribution, squares)
        if not self.in_classes:
            return float(within[0])
        probabilities = np.exp(distribution.log_probabilities)
        between = probabilities @ (means - probabilities @ means) ** 2
        return float(between + (probabilities - self.shares) @ within)

    def maximum(self) -> Coordinates:
        """Return the maximum-likelihood coordinates, which may have shape 0."""
        on_boundary = self.at_shape(0.0)
        boundary = on_boundary.coordinates(on_boundary.best)
        log_shape = self._stationary_log_shape() if self.weight.min_shape < np.inf else None
        if log_shape is None:
            return boundary
        inside = self.at_shape(np.exp(log_shape))
        return self.more_likely(boundary, inside.coordinates(inside.best))

    def more_likely(self, boundary: Coordinates, other: Coordinates) -> Coordinates:
        """Return the coordinates of higher likelihood, or ``boundary`` in a tie within rounding."""
        at_boundary = self.at_shape(boundary.shape).log_likelihood(boundary.slope)
        at_other = self.at_shape(other.shape).log_likelihood(other.slope)
        return other if at_other > at_boundary + _MIN_GAIN else boundary

    def _stationary_log_shape(self) -> float | None:
        """Return the ln shape at which the derivative of the profile log-likelihood is 0.

        Growing steps uphill bracket the root, and Brent's method finds it. The result is None if
        the likelihood rises all the way to the boundary.
        """

        @cache
        def score(log_shape: float) -> float:
            return FixedShape(self, np.exp(log_shape)).shape_score()

        min_log_shape = np.log(self.weight.min_shape)
        near = -1.0
        rises = score(near) > 0
        step = 1.0 if rises else -1.0
        while True:
            far = max(near + step, min_log_shape)
            if (score(far) > 0) != rises:
                return brentq(score, near, far, xtol=1e-10)
            if far > np.log(MAX_SHAPE):
                raise _no_maximum("the distribution narrows")
            if far <= min_log_shape:
                return None
            near = far
            step = min(1.5 * step, 2.0)


class FixedShape:
    """The likelihood as a function of the slope, at one shape. It is a `LikelihoodSlice`.

    That is the form in which `profile_intervals` needs it.
    """

    def __init__(self, likelihood: ProfileLikelihood, shape: float) -> None:
        weight = likelihood.weight
        self._likelihood = likelihood
        self._shape = shape
        self._log_centre = weight.log_centre(likelihood.log_sizes, likelihood.shares, shape)
        self.bounds = weight.slope_bounds(shape)
        v_at_points = likelihood.quadrature.log_sizes - self._log_centre
        self._base = weight.base(v_at_points, shape)
        self._statistic = weight.statistic(v_at_points, shape)
        v_at_data = likelihood.log_sizes - self._log_centre
        self._mean_base = float(likelihood.shares @ weight.base(v_at_data, shape))
        self._mean_statistic = float(likelihood.shares @ weight.statistic(v_at_data, shape))

    def coordinates(self, slope: float) -> Coordinates:
        """Return the coordinates of the distribution with this slope."""
        return Coordinates(float(slope), float(self._shape), self._log_centre)

    def parameters(self, slope: float) -> dict[str, float]:
        """Return the parameters that users see of the distribution with this slope."""
        return self._likelihood.weight.parameters_at(self.coordinates(slope))

    def _distribution(self, slope: float) -> QuadratureDistribution:
        return self._likelihood.quadrature.normalise(self._base - slope * self._statistic)

    def log_likelihood(self, slope: float) -> float:
        """Return the mean log-likelihood per observation at this slope."""
        distribution = self._distribution(slope)
        if self._likelihood.in_classes:
            return float(self._likelihood.shares @ distribution.log_probabilities)
        return self._mean_base - slope * self._mean_statistic - distribution.log_total

    def _score_and_information(self, slope: float) -> tuple[float, float]:
        """Return the derivative of `log_likelihood`, and minus its second derivative."""
        distribution = self._distribution(slope)
        score = self._likelihood.mean_excess(distribution, self._statistic, self._mean_statistic)
        return score, self._likelihood.variance_excess(distribution, self._statistic)

    @cached_property
    def best(self) -> float:
        """The maximum-likelihood slope, at which model and data have the same mean statistic.

        The search starts from the likelihood's ``last_slope`` and updates it, because neighbouring
        shapes have similar slopes.
        """
        root = _newton_root(self._score_and_information, self._likelihood.last_slope)
        self._likelihood.last_slope = root
        return float(np.clip(root, *self.bounds))

    def shape_score(self) -> float:
        """Return the derivative of the profile log-likelihood with respect to ln shape.

        The slope is at its optimum, so by the envelope theorem it may be held fixed.
        """
        likelihood = self._likelihood
        at = self.coordinates(self.best)
        at_points = likelihood.weight.shape_derivative(at, likelihood.quadrature.log_sizes)
        at_data = likelihood.weight.shape_derivative(at, likelihood.log_sizes)
        data_mean = float(likelihood.shares @ at_data)
        return -likelihood.mean_excess(self._distribution(at.slope), at_points, data_mean)
