"""The base class of the families whose weight has a slope and a shape.

Such a family has P(n) ∝ exp(base(v, shape) − slope·statistic(v, shape)), where v = ln(n/centre) and
the centre is a typical size of the data. `Coordinates` holds the slope, the shape and ln centre.
The shape is 0 on the *boundary* of the family, where it reduces to a simpler one. A ``tail`` is the
part of a sample that is fitted, as exact sizes or as counts in size classes.

For example, the power law with cutoff reports α and β. Its shape is β·centre, and its slope is
α + 1 + shape.

A subclass defines ``min_shape``, ``base`` and ``parameters_at``, which `SlopeShapeWeight`
describes. It inherits the fit, the standard errors, the intervals and the random draws.
"""

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.family import Family, describe_range
from stablesize.inference.fitting.information import fisher_standard_errors
from stablesize.inference.fitting.intervals import Interval, profile_intervals
from stablesize.inference.fitting.profile_likelihood import (
    DIFFERENCE_STEP,
    MAX_SHAPE,
    Coordinates,
    ProfileLikelihood,
    SlopeShapeWeight,
)
from stablesize.inference.fitting.quadrature import ClassQuadrature, quadrature_of_classes
from stablesize.inference.fitting.slope_shape_distribution import SlopeShapeDistribution
from stablesize.inference.samples.sample import Sample
from stablesize.theory.smooth_distribution import SmoothDistribution
from stablesize.theory.support import SizeRange, Support


class SmoothFamily(SlopeShapeWeight, Family[SmoothDistribution]):
    """A family with a `SlopeShapeWeight`. ``at_shape_zero`` describes its boundary to users."""

    at_shape_zero = "the best fit of this model is a pure power law"

    def _distribution(self, at: Coordinates, size_range: SizeRange) -> SmoothDistribution:
        """Return the distribution on ``size_range`` that has the coordinates ``at``."""
        return SlopeShapeDistribution(self, at, *size_range)

    def _coordinates(self, fitted: SmoothDistribution, tail: Sample) -> Coordinates:
        """Return the coordinates of ``fitted``. This is the inverse of `_distribution`."""
        assert isinstance(fitted, SlopeShapeDistribution)
        return fitted.coordinates

    def _support(self, tail: Sample, size_range: SizeRange) -> Support:
        """Return quadrature points that resolve a distribution fitted to these exact sizes."""
        return size_range.support_for(*tail.mean_and_mean_log())

    def _quadrature(self, tail: Sample, size_range: SizeRange) -> ClassQuadrature:
        """Return a quadrature over the classes of ``tail``, or over the range of exact sizes."""
        if tail.in_classes:
            return quadrature_of_classes(tail)
        return ClassQuadrature.of([self._support(tail, size_range)], size_range.xmax == np.inf)

    def _likelihood(self, tail: Sample, size_range: SizeRange) -> ProfileLikelihood:
        return ProfileLikelihood(self, tail, self._quadrature(tail, size_range))

    def _check_that_a_fit_exists(self, tail: Sample, size_range: SizeRange) -> None:
        """Also reject two adjacent sizes, as in [3, 4, 4], if the family has two parameters."""
        super()._check_that_a_fit_exists(tail, size_range)
        sizes = tail.sizes[tail.counts > 0]
        can_narrow = len(self.free_parameters) > 1
        if can_narrow and sizes[-1] - sizes[0] == 1 and not size_range.continuous:
            raise StablesizeError(
                f"the only sizes{describe_range(size_range)} are {sizes[0]:.0f} and "
                f"{sizes[1]:.0f}. No fit exists for two adjacent sizes: the likelihood keeps "
                "rising as the distribution narrows",
                "no_fit",
            )

    def _maximise(
        self, tail: Sample, size_range: SizeRange, near: SmoothDistribution | None
    ) -> SmoothDistribution:
        return self._distribution(self._likelihood(tail, size_range).maximum(), size_range)

    def parameters(self, fitted: SmoothDistribution) -> dict[str, float]:
        assert isinstance(fitted, SlopeShapeDistribution)
        return self.parameters_at(fitted.coordinates)

    def boundary(self, fitted: SmoothDistribution) -> str | None:
        assert isinstance(fitted, SlopeShapeDistribution)
        return None if fitted.coordinates.shape else self.at_shape_zero

    def log_probabilities(self, fitted: SmoothDistribution, tail: Sample) -> Floats:
        if not tail.in_classes:
            return fitted.logpmf(tail.sizes)
        quadrature = quadrature_of_classes(tail)
        return quadrature.normalise(fitted.log_weight_at(quadrature.log_sizes)).log_probabilities

    def standard_errors(self, fitted: SmoothDistribution, tail: Sample) -> dict[str, float]:
        """Return the standard errors, from the Fisher information on the slope and on ln shape.

        The scores are the derivatives of ln P, up to a constant, first for the slope and then for
        ln shape. The score of a class is the mean score within it. A coordinate on its bound counts
        as fixed, which a score of 0 signals. That is set here for a slope at an end of its
        `slope_bounds`, and holds of itself at shape 0.
        """
        at = self._coordinates(fitted, tail)
        quadrature = self._quadrature(tail, fitted.size_range)
        distribution = quadrature.normalise(self.log_weights(at, quadrature.log_sizes))
        scores = [
            -self.statistic(quadrature.log_sizes - at.log_centre, at.shape),
            self.shape_derivative(at, quadrature.log_sizes),
        ]
        if at.slope in self.slope_bounds(at.shape):
            scores[0] = np.zeros_like(scores[0])
        probabilities = distribution.within_class
        if tail.in_classes:
            scores = [quadrature.class_means(distribution, score) for score in scores]
            probabilities = np.exp(distribution.log_probabilities)
        return fisher_standard_errors(np.array(scores), probabilities, tail.n, self._gradients(at))

    def _gradients(self, at: Coordinates) -> dict[str, Floats]:
        """Return each parameter's gradient in (slope, ln shape), by central differences."""

        def parameters_after(slope_change: float, shape_change: float) -> Floats:
            moved = at._replace(slope=at.slope + slope_change, shape=at.shape * (1 + shape_change))
            return np.array(list(self.parameters_at(moved).values()))

        with np.errstate(invalid="ignore"):  # a parameter can be infinite on the boundary
            in_slope = parameters_after(DIFFERENCE_STEP, 0) - parameters_after(-DIFFERENCE_STEP, 0)
            in_shape = parameters_after(0, DIFFERENCE_STEP) - parameters_after(0, -DIFFERENCE_STEP)
        gradients = np.column_stack([in_slope, in_shape]) / (2 * DIFFERENCE_STEP)
        return dict(zip(self.parameters_at(at), gradients, strict=True))

    def intervals(self, fitted: SmoothDistribution, tail: Sample) -> dict[str, Interval]:
        """Return the 95% profile-likelihood intervals, from slices at fixed shapes."""
        likelihood = self._likelihood(tail, fitted.size_range)
        max_shape = MAX_SHAPE if self.min_shape < np.inf else 0.0
        shape = self._coordinates(fitted, tail).shape
        return profile_intervals(likelihood.at_shape, shape, max_shape, tail.n)
