"""Maximum likelihood for laws with a slope and a shape, for exact sizes and classes alike.

With v = ln n − log_centre, such a law has the weight

    w(n) = exp(base(v, shape) − slope · statistic(v, shape)).

At a fixed shape this is an exponential family, so Newton's method finds the best slope. That gives
the profile likelihood of the shape, whose maximum is the root of its derivative. The shape is 0 or
more, and at 0 the law lies on the boundary of its family. The centre is a typical size of the data,
and only keeps the numbers moderate.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple, Protocol

import numpy as np
from scipy.optimize import brentq

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.intervals import Interval
from stablesize.inference.fitting.quadrature import ClassQuadrature, Normalised
from stablesize.inference.samples.sample import Sample

LARGEST_SHAPE = 1e12
DIFFERENCE = 1e-5  # the step of a central difference
_MIN_GAIN = 1e-14  # in log-likelihood per item, for a shape to beat the boundary
_MOST_NEWTON_STEPS = 400


class Coordinates(NamedTuple):
    """Those of one distribution."""

    slope: float
    shape: float
    log_centre: float


class SlopeAndShape(Protocol):
    """What the search needs of a law. `SmoothFamily` describes each member."""

    least_shape: float

    def base(self, v: Floats, shape: float) -> Floats: ...
    def statistic(self, v: Floats, shape: float) -> Floats: ...
    def slope_bounds(self, shape: float) -> Interval: ...
    def log_centre(self, log_sizes: Floats, shares: Floats, shape: float) -> float: ...
    def parameters_at(self, at: Coordinates) -> dict[str, float]: ...


def log_weights(law: SlopeAndShape, at: Coordinates, log_sizes: Floats) -> Floats:
    """ln w at each of ``log_sizes``."""
    v = log_sizes - at.log_centre
    return law.base(v, at.shape) - at.slope * law.statistic(v, at.shape)


def shape_derivative(law: SlopeAndShape, at: Coordinates, log_sizes: Floats) -> Floats:
    """∂ ln w / ∂ ln shape, by a central difference of each term, since one can dwarf the other."""
    v = log_sizes - at.log_centre
    above = at.shape * (1 + DIFFERENCE)
    below = at.shape * (1 - DIFFERENCE)
    base_change = law.base(v, above) - law.base(v, below)
    statistic_change = law.statistic(v, above) - law.statistic(v, below)
    return (base_change - at.slope * statistic_change) / (2 * DIFFERENCE)


def _newton_root(score_and_information: Callable[[float], tuple[float, float]], x: float) -> float:
    """The root of a falling score, by safeguarded Newton steps from ``x``.

    The information is minus the derivative of the score. Once the root is bracketed, a step that
    leaves the bracket or fails to shrink gives way to bisection.
    """
    low = -np.inf
    high = np.inf
    last_step = np.inf
    for _ in range(_MOST_NEWTON_STEPS):
        score, information = score_and_information(x)
        longest = 1 + abs(x)
        step = np.clip(score / max(information, 1e-200), -longest, longest)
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
    raise StablesizeError(
        "no fit exists: the likelihood keeps rising as the exponent grows", "no_fit"
    )


class ProfileLikelihood:
    """The likelihood of ``sample`` under ``law``. ``quadrature`` covers the sizes of the law."""

    def __init__(self, law: SlopeAndShape, sample: Sample, quadrature: ClassQuadrature) -> None:
        self.law = law
        self.quadrature = quadrature
        self.in_classes = sample.in_classes
        self.log_sizes = np.log(sample.sizes)
        self.shares = sample.counts / sample.n
        self.last_slope = 2.0  # each search for a slope starts where the last one ended

    def at_shape(self, shape: float) -> "FixedShape":
        """The section at ``shape``, or the boundary if it cannot be told from that."""
        return FixedShape(self, shape if shape >= self.law.least_shape else 0.0)

    def mean_excess(self, law: Normalised, at_points: Floats, data_mean: float) -> float:
        """The mean of a function under ``law``, less its mean in the data.

        For exact sizes the latter is ``data_mean``. The members of a class are instead taken to be
        spread over it as the law has it, which makes the excess a derivative of the likelihood.
        """
        means = self.quadrature.class_means(law, at_points)
        if not self.in_classes:
            return float(means[0] - data_mean)
        return float((np.exp(law.log_probabilities) - self.shares) @ means)

    def variance_excess(self, law: Normalised, at_points: Floats) -> float:
        """The variance of a function under ``law``, less the part that the data's classes hide."""
        means = self.quadrature.class_means(law, at_points)
        squares = (at_points - means[self.quadrature.class_of]) ** 2
        within = self.quadrature.class_means(law, squares)
        if not self.in_classes:
            return float(within[0])
        probabilities = np.exp(law.log_probabilities)
        between = probabilities @ (means - probabilities @ means) ** 2
        return float(between + (probabilities - self.shares) @ within)

    def maximum(self) -> Coordinates:
        """The likeliest distribution, which may be that on the boundary."""
        section = self.at_shape(0.0)
        boundary = section.coordinates(section.best)
        log_shape = self._stationary_log_shape() if self.law.least_shape < np.inf else None
        if log_shape is None:
            return boundary
        section = self.at_shape(np.exp(log_shape))
        return self.likelier(boundary, section.coordinates(section.best))

    def likelier(self, boundary: Coordinates, other: Coordinates) -> Coordinates:
        """The likelier of two distributions. A tie within rounding goes to ``boundary``."""
        at_boundary = self.at_shape(boundary.shape).log_likelihood(boundary.slope)
        at_other = self.at_shape(other.shape).log_likelihood(other.slope)
        return other if at_other > at_boundary + _MIN_GAIN else boundary

    def _stationary_log_shape(self) -> float | None:
        """The root of the profile's derivative in ln shape; None if it rises to the boundary.

        Growing steps uphill bracket the root, and Brent's method finds it.
        """

        @cache
        def score(log_shape: float) -> float:
            return FixedShape(self, np.exp(log_shape)).shape_score()

        least = np.log(self.law.least_shape)
        near = -1.0
        rises = score(near) > 0
        step = 1.0 if rises else -1.0
        while True:
            far = max(near + step, least)
            if (score(far) > 0) != rises:
                return brentq(score, near, far, xtol=1e-10)
            if far > np.log(LARGEST_SHAPE):
                raise StablesizeError(
                    "no fit exists: the likelihood keeps rising as the law narrows", "no_fit"
                )
            if far <= least:
                return None
            near = far
            step = min(1.5 * step, 2.0)


class FixedShape:
    """The likelihood as a function of the slope, at one shape. It is a `Section` for intervals."""

    def __init__(self, likelihood: ProfileLikelihood, shape: float) -> None:
        law = likelihood.law
        self._likelihood = likelihood
        self._shape = shape
        self._log_centre = law.log_centre(likelihood.log_sizes, likelihood.shares, shape)
        self.bounds = law.slope_bounds(shape)
        at_points = likelihood.quadrature.log_sizes - self._log_centre
        self._base = law.base(at_points, shape)
        self._statistic = law.statistic(at_points, shape)
        at_data = likelihood.log_sizes - self._log_centre
        self._mean_base = float(likelihood.shares @ law.base(at_data, shape))
        self._mean_statistic = float(likelihood.shares @ law.statistic(at_data, shape))

    def coordinates(self, slope: float) -> Coordinates:
        """Those of the distribution with this slope."""
        return Coordinates(float(slope), float(self._shape), self._log_centre)

    def parameters(self, slope: float) -> dict[str, float]:
        """What a user is shown of that distribution."""
        return self._likelihood.law.parameters_at(self.coordinates(slope))

    def _normalised(self, slope: float) -> Normalised:
        return self._likelihood.quadrature.normalise(self._base - slope * self._statistic)

    def log_likelihood(self, slope: float) -> float:
        """For each item."""
        law = self._normalised(slope)
        if self._likelihood.in_classes:
            return float(self._likelihood.shares @ law.log_probabilities)
        return self._mean_base - slope * self._mean_statistic - law.log_total

    def _score_and_information(self, slope: float) -> tuple[float, float]:
        """The derivative of `log_likelihood`, and minus its second derivative."""
        law = self._normalised(slope)
        score = self._likelihood.mean_excess(law, self._statistic, self._mean_statistic)
        return score, self._likelihood.variance_excess(law, self._statistic)

    @cached_property
    def best(self) -> float:
        """The likeliest slope, at which the law and the data have the same mean statistic."""
        root = _newton_root(self._score_and_information, self._likelihood.last_slope)
        self._likelihood.last_slope = root
        return float(np.clip(root, *self.bounds))

    def shape_score(self) -> float:
        """The derivative of the profile log-likelihood in ln shape.

        The slope is at its best, so by the envelope theorem it may be held fixed.
        """
        likelihood = self._likelihood
        at = self.coordinates(self.best)
        at_points = shape_derivative(likelihood.law, at, likelihood.quadrature.log_sizes)
        at_data = shape_derivative(likelihood.law, at, likelihood.log_sizes)
        data_mean = float(likelihood.shares @ at_data)
        return -likelihood.mean_excess(self._normalised(at.slope), at_points, data_mean)
